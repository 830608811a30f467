"""The TMS in a shell: it takes durable orders, and knows the trains by their status reports alone."""

import sqlite3
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from atolab.live.shell import Shell
from atolab.live.tms.store import Store, StoredOrder
from atolab.scenario.model import Scenario
from rail_model.actor import RBC, TMS, Actor, Address, Event
from rail_model.messages.trackside import CancelRoute, RouteState, RouteStatus, SetRoute, TrainLocated
from rail_model.messages.traffic import SessionChanged, TrainStatus
from rail_model.orders import AnyOrder, EndAtoSession, Renumber
from tms_stub import TrafficManagement
from tms_stub.refusal import RefusalError

DISPATCHER: Address = "dispatcher"
KEPT_REPORTS = 20


@dataclass(slots=True)
class TrainView:
    calls: list[dict[str, Any]] = field(default_factory=list)
    sessions: set[int] = field(default_factory=set)
    """The NID_ATOTS of each."""
    reports: deque[tuple[int, TrainStatus]] = field(default_factory=lambda: deque(maxlen=KEPT_REPORTS))
    """Each with the time at which it came, the latest last."""


class Traffic:
    """Call `start` once the ATO tracksides, or what stands for them, are in the shell."""

    def __init__(self, shell: Shell, store: Store) -> None:
        self.store = store
        self.trains = {number: TrainView() for number in shell.scenario.setups}
        self.on_order: list[Callable[[StoredOrder], None]] = []
        self.on_report: list[Callable[[TrainStatus], None]] = []
        self._shell = shell
        self._areas = shell.scenario.network.ato_areas
        self._area_of: dict[str, int] = {}
        self._refusals: list[object] = []
        self._by_number = dict(self.trains)
        """Also under the numbers that trains are given on their way."""
        shell.observers.append(self._observe)
        shell.runtime.add(_OverheardTms(shell.scenario, self._overhear))
        shell.runtime.add(_AgreeingInterlocking(shell.scenario))

    def start(self) -> None:
        """Publish the journeys, give the stored orders again in their old order, and put the trains in their areas."""
        self._shell.pump.settle(DISPATCHER, TMS, None)
        for stored in self.store.orders():
            if not isinstance(order := stored.order, EndAtoSession):  # that session has gone
                self._give(order)
        for train, position, length in self.store.places():
            self._shell.pump.settle(TMS, RBC, TrainStatus(train, None, position, 0.0, length))

    def order(self, order: AnyOrder, event: int | None = None) -> StoredOrder:
        """It is on the disk before any train hears of it. Raises `RefusalError`, and then nothing is kept."""
        self._shell.pump.settle(DISPATCHER, TMS, None)
        stored = self.store.add(self._shell.runtime.now_ms, order, event)
        if not self._give(order):
            self.store.remove(stored)
            raise RefusalError(self._refusals[0])
        details = {"id": stored.id, "order": order.model_dump(mode="json", exclude_none=True)}
        self._shell.observe(stored.time_ms, TMS, Event("order_taken", details))
        for listener in self.on_order:
            listener(stored)
        return stored

    def _give(self, order: AnyOrder) -> bool:
        """Whether it was taken."""
        self._refusals.clear()
        self._shell.pump.settle(DISPATCHER, TMS, order)
        if isinstance(order, Renumber) and not self._refusals:
            self._by_number[order.number] = self.trains[order.train]
        return not self._refusals

    def _observe(self, event: Event) -> None:
        details: dict[str, Any] = event.details
        if event.kind == "order_refused":
            self._refusals.append(details["cause"])
        elif event.kind == "journey":
            self.trains[details["train"]].calls = details["calls"]

    def _overhear(self, now_ms: int, message: TrainStatus | SessionChanged) -> None:
        if (view := self._by_number.get(message.train)) is None:
            return
        if isinstance(message, SessionChanged):
            (view.sessions.add if message.established else view.sessions.discard)(message.trackside)
            return
        view.reports.append((now_ms, message))
        if len(self._areas) > 1 and message.position is not None:
            self._note_area(message.train, message.position, message.length)
        for listener in self.on_report:
            listener(message)

    def _note_area(self, train: str, position: float, length: float) -> None:
        """After a restart, only the ATO-TS in charge of a train may accept it (SUBSET-125 10.1.3.10)."""
        area = next((area.id for area in self._areas if area.covers(position)), None)
        if area is not None and area != self._area_of.get(train):
            self._area_of[train] = area
            try:
                self.store.place(train, position, length)
            except sqlite3.Error as error:
                self._shell.sockets.log(TMS, "not_stored", train=train, reason=str(error))


class _OverheardTms(TrafficManagement):
    def __init__(self, scenario: Scenario, overhear: Callable[[int, TrainStatus | SessionChanged], None]) -> None:
        super().__init__(scenario.network, scenario.timetable)
        self._overhear = overhear
        self._has_borders = len(scenario.network.ato_areas) > 1

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        super().receive(now_ms, sender, payload)
        if isinstance(payload, TrainStatus | SessionChanged):
            self._overhear(now_ms, payload)
            if self._has_borders:
                self.send(RBC, payload)


class _AgreeingInterlocking(Actor):
    """Stands for the ETCS trackside, which belongs to whoever brings the train.

    It sets every route. It also locates trains by their reports, as each ATO-TS must know who is in charge of them.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(RBC)
        self._itineraries = scenario.itineraries

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        match payload:
            case SetRoute(route):
                self.send(TMS, RouteStatus(route, RouteState.LOCKED))
            case CancelRoute(route):
                self.send(TMS, RouteStatus(route, RouteState.RELEASED))
            case TrainStatus(train, position=float(position)) if train in self._itineraries:
                direction = self._itineraries[train].path.direction
                self.send(TMS, TrainLocated(train, "", position, direction, payload.speed, payload.length))

    def wake(self, now_ms: int) -> None:
        """It has no deadlines."""
