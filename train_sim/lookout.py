"""What a driver does about the things in view: stops short of them, sounds the horn, or closes up to couple."""

import math
from dataclasses import replace
from typing import Final

from rail_model.automation import ObjectClass
from rail_model.messages.driver import Display
from rail_model.messages.gateway import CrossingSignal, Sighting
from rail_model.units import KMH
from train_sim.dynamics import Dynamics
from train_sim.hand_driving import SHORT_OF_AUTHORITY
from train_sim.sight import EYESIGHT, Sight

NOTICING_MS: Final = 1000
WARNING_MS: Final = 2000
CLOSING_UP: Final = 3.5 * KMH
"""The limit for the last `CREEPING` metres before a train to couple to."""
CREEPING: Final = 5.0
GENTLE_DECELERATION: Final = 0.25

ISOLATED: Final = "IS"
ON_SIGHT: Final = ("OS", "SR", ISOLATED)
_CAN_HEAR: Final = (ObjectClass.PERSON, ObjectClass.ANIMAL, ObjectClass.CAR)


class Lookout:
    """After `watch`, the attributes say what the driver must do. Trains in service count only on sight."""

    def __init__(self, sight: Sight, dynamics: Dynamics) -> None:
        self.couples_to: str | None = None
        self._sight = sight
        self._dynamics = dynamics
        self.look_away()

    def look_away(self) -> None:
        self.by_hand = self.must_stand = self.brakes_hard = self.sounds_horn = False
        self._seen: Sighting | None = None
        self._noticed_ms: int | None = None
        self._room = math.inf

    def watch(self, now_ms: int, mode: str) -> None:
        reach, speed = min(self._sight.visibility, EYESIGHT), self._dynamics.speed
        seen = next(self._sight.in_the_way(now_ms, reach, trains=mode in ON_SIGHT), None)
        self._noticed_ms = (self._noticed_ms or now_ms + NOTICING_MS * bool(speed)) if seen else None
        noticed_for_ms = now_ms - self._noticed_ms if self._noticed_ms else -1
        self._seen = seen = seen if noticed_for_ms >= 0 else None
        stops = (CrossingSignal.FLAG_STOP, *([CrossingSignal.LIGHTS_DARK] if mode == ISOLATED else []))
        closed = (c.distance for c in self._sight.crossings(now_ms, reach) if c.signal in stops and c.distance > 0)
        self._room = min((*closed, seen.distance if seen and not self._is_partner(seen) else math.inf))
        self.by_hand = seen is not None or self._room < math.inf
        self.must_stand = self._room < SHORT_OF_AUTHORITY + CREEPING
        self.brakes_hard = speed**2 > 2 * self._dynamics.train.max_deceleration * max(self._room - speed, 0.0)
        self.sounds_horn = seen is not None and seen.kind in _CAN_HEAR and noticed_for_ms < WARNING_MS

    def heeded(self, display: Display) -> Display:
        """The display as the driver takes it: what is in the way ends the authority."""
        if self._room < (math.inf if display.authority_distance is None else display.authority_distance):
            return replace(display, authority_distance=self._room)
        if self._seen and self._is_partner(self._seen):
            gap = self._seen.distance
            limit = math.sqrt(CLOSING_UP**2 + 2 * GENTLE_DECELERATION * max(gap - CREEPING, 0.0))
            limit = min(limit, math.inf if display.permitted_speed is None else display.permitted_speed)
            authority = display.authority_distance
            if authority is not None and gap < authority:
                authority += 2 * SHORT_OF_AUTHORITY
            return replace(display, permitted_speed=limit, release_speed=None, authority_distance=authority)
        return display

    def _is_partner(self, seen: Sighting) -> bool:
        return seen.id == f"train {self.couples_to}" and not seen.along
