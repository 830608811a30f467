"""Splitting, joining and breaking apart: what becomes of the vehicles, and what the driver then does."""

from dataclasses import dataclass
from typing import Final

from rail_model.actor import WAYSIDE, TrainAddresses
from rail_model.messages.driver import EnterLength
from rail_model.train import Train
from rail_model.units import KMH
from train_sim.actions import SHORTEST_PART, BreakTrain, EnterTrainLength, JoinTrain, SplitTrain
from train_sim.body import Body
from train_sim.consists import resized
from train_sim.driver import Driver
from train_sim.footprint import Footprint
from train_sim.loose_parts import COUPLER_GAP, LoosePart

ENTERING_MS: Final = 10_000
"""From uncoupling or coupling until the driver has entered the new length."""
COUPLING_SPEED: Final = 5 * KMH
"""Any faster, and it is a collision."""


@dataclass(frozen=True, slots=True)
class Uncoupled:
    """To the vehicle of a service: it is this part of another train, and begins its mission."""

    part: Footprint


@dataclass(frozen=True, slots=True)
class Coupled:
    """To a standing train: this one now hangs on its rear."""

    name: str
    train: Train


FormationInput = BreakTrain | SplitTrain | JoinTrain | EnterTrainLength | Coupled


class Formation:
    def __init__(self, body: Body, driver: Driver) -> None:
        self.is_busy = False
        """Whether `cycle` has anything to do."""
        self.is_whole = True
        """Whether it is still the train that ETCS was last told of."""
        self.is_absorbed = False
        """It has become the rear of another."""
        self._body = body
        self._driver = driver
        self._split: SplitTrain | None = None
        self._entry_ms: int | None = None
        self._parts_lost = 0
        self._last_lost: LoosePart | None = None

    def receive(self, now_ms: int, message: FormationInput) -> None:
        body = self._body
        match message:
            case BreakTrain():
                if self._divide(now_ms, message.keeps, "broke_apart"):
                    body.tcms.brake_pipe_open |= not message.unnoticed
            case SplitTrain():
                self._split = message
            case JoinTrain():
                self._driver.lookout.couples_to = message.to
            case EnterTrainLength():
                self._entry_ms = now_ms
            case Coupled(name, other):
                own = body.dynamics.train
                body.refit(resized(own, own.length + other.length, own.mass + other.mass))
                body.report("joined", other=name, length=body.footprint.length)
                self._await_entry(now_ms)
                self.is_whole = False
        self.is_busy = True

    def cycle(self, now_ms: int) -> None:
        """Both a planned split and the entry of a length wait for standstill."""
        if self._body.dynamics.speed:
            return
        if split := self._split:
            self._split = None
            if self._divide(now_ms, split.keeps, "split", split.leaves):
                self._await_entry(now_ms)
        if self._entry_ms is not None and now_ms >= self._entry_ms:
            self._entry_ms, self.is_whole, self._body.tcms.brake_pipe_open = None, True, False
            self._driver.enter(EnterLength(self._body.footprint.length))
        self.is_busy = self._entry_ms is not None

    def couple_on_contact(self) -> None:
        """With the train that the driver was told to join, if this one has just met its rear gently."""
        body, own, name = self._body, self._body.footprint, self._driver.lookout.couples_to
        other = next((train for train in own.ground.trains if train.name == name), None)
        if other is None or other.speed or other.path.direction is not own.path.direction:
            return
        if body.dynamics.speed > COUPLING_SPEED or not own.overlaps(other):
            return
        own.front = other.front - other.length
        body.report("coupled", other=name)
        body.dynamics.speed = body.dynamics.acceleration = 0.0
        body.tcms.brake_pipe_open = self.is_absorbed = True
        self._driver.lookout.couples_to = None
        own.leave()
        body.vehicle.send(TrainAddresses.of(other.name).vehicle, Coupled(own.name, body.dynamics.train))

    def _await_entry(self, now_ms: int) -> None:
        self._entry_ms, self._body.tcms.brake_pipe_open = now_ms + ENTERING_MS, True

    def _divide(self, now_ms: int, keeps: float, kind: str, service: str | None = None) -> bool:
        body, own, whole = self._body, self._body.footprint, self._body.dynamics.train
        if keeps > own.length - SHORTEST_PART:
            body.vehicle.report("action_refused", reason=f"{own.length:g} m are too short to keep {keeps:g} m")
            return False
        self._parts_lost += 1
        name = service or f"{own.name}/rear{self._parts_lost if self._parts_lost > 1 else ''}"
        part = Footprint(name, own.ground, own.path, own.front - keeps - COUPLER_GAP, own.length - keeps)
        if not service:
            part.resize(part.length - COUPLER_GAP)  # so that it does not touch a part that was lost before it
        part.axles = max(round(own.axles * part.length / own.length), 2)
        part.is_loose = True
        dynamics = body.dynamics.copy_for(resized(whole, part.length))
        if service:
            body.vehicle.send(TrainAddresses.of(service).vehicle, Uncoupled(part))
        else:
            if self._last_lost:
                self._last_lost.ahead = part
            self._last_lost = LoosePart(now_ms, part, dynamics, ahead=own)
            body.vehicle.send(WAYSIDE, self._last_lost)
        body.refit(resized(whole, keeps))
        body.report(kind, other=name, length=keeps)
        self.is_whole = False
        return True
