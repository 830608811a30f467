"""What makes a driver take over from the ATO: an unprotected crossing, or a restriction that ETCS does not show."""

import math
from dataclasses import replace

from rail_model.messages.driver import CrossingPhase, Display
from train_sim.actions import NoticeRestriction
from train_sim.footprint import Footprint
from train_sim.hand_driving import SHORT_OF_AUTHORITY

LOOKING_MS = 5000
"""How long the driver stands before a crossing to see that the road is clear."""
CLOSEST_TO_CROSSING = 1.0
CAUTIOUS_DECELERATION = 0.35
RESTRICTION_LEAD = 5.0
"""Seconds by which the speed of a restriction is met early."""


class Cautions:
    """After `observe`, the attributes say what the rules ask of the driver."""

    def __init__(self, footprint: Footprint) -> None:
        self.by_hand = False
        self.must_stand = False
        self.restrictions: list[tuple[float, float, float]] = []
        """Each from the front's entry to the rear's exit, with its speed."""
        self._footprint = footprint
        self._reengages_on_crossing = footprint.path.network.ato.reengage == "on-crossing"
        self._looked_ms: int | None = None

    def notice(self, restriction: NoticeRestriction) -> None:
        start, end = sorted(map(self._footprint.path.running, (restriction.start, restriction.end)))
        self.restrictions.append((start, end + self._footprint.length, restriction.speed))

    def observe(self, now_ms: int, display: Display, standing: bool) -> None:
        front, permitted = self._footprint.front, display.permitted_speed
        self.restrictions = [restriction for restriction in self.restrictions if front < restriction[1]]
        unsupervised = any(
            front < start or permitted is None or permitted > speed + 1e-6 for start, _, speed in self.restrictions
        )
        passing = display.crossing is CrossingPhase.PASSING
        if not passing:
            self._looked_ms = None
        elif self._looked_ms is None:
            self._looked_ms = now_ms + (LOOKING_MS if standing else 0)
        self.must_stand = self._looked_ms is not None and now_ms < self._looked_ms
        may_reengage = passing and self._reengages_on_crossing and not self.must_stand
        self.by_hand = unsupervised or (display.crossing is not None and not may_reengage)

    def heeded(self, display: Display) -> Display:
        """The display as the driver takes it, with what the view from the cab adds."""
        front = self._footprint.front
        for start, _, speed in self.restrictions:
            room = max(start - RESTRICTION_LEAD * speed - front, 0.0)
            allowed = math.sqrt(speed**2 + 2 * CAUTIOUS_DECELERATION * room)
            if display.permitted_speed is None or allowed < display.permitted_speed:
                display = replace(display, permitted_speed=allowed, release_speed=None)
        if display.crossing is CrossingPhase.APPROACH and (distance := display.authority_distance) is not None:
            display = replace(display, authority_distance=distance + self._closer_than_usual(front + distance))
        return display

    def _closer_than_usual(self, end_of_authority: float) -> float:
        """ETCS lifts its stop only in the stopping area, or close to the crossing (SUBSET-026 5.16.2.1, 5.16.3.1)."""
        path = self._footprint.path
        spans = path.spans(path.network.level_crossings)
        _, _, crossing = min(spans, key=lambda span: abs(span[0] - end_of_authority))
        gap = CLOSEST_TO_CROSSING if crossing.stop_within is None else crossing.stop_within / 2
        return max(SHORT_OF_AUTHORITY - gap, 0.0)
