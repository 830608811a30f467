"""A journey as the signalling sees it: a row of detection sections, claimed leg by leg.

Positions are running positions, as in `rail_model.path`.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from rail_model.infrastructure import Alignment, Marker
from rail_model.itinerary import Itinerary
from rail_model.path import Path
from rail_model.signalling import STOPS_SHORT, Route, SignallingPlan

GRAVITY = 9.81
WEAKEST_BRAKING = 0.35
"""In m/s² on the level. With the warning time it lies outside the ETCS indication curve of a freight train."""
WEAKEST_BRAKING_DOWNHILL = 0.1
WARNING_TIME_S = 40.0
LONGEST_APPROACH = 10_000.0
"""How far before a marker the speeds and gradients count towards its warning distance."""


class Leg(NamedTuple):
    """The way to the marker at `end`. The first leg has no route: the train appears in it."""

    route: Route | None
    start: float
    end: float
    reach: int
    """How many sections of the course are needed up to here, the overlap included."""
    needed_from: float
    """A train at line speed would be slowed if the route were set any later than this."""


class Course:
    def __init__(self, plan: SignallingPlan, itinerary: Itinerary) -> None:
        self.path = path = itinerary.path
        first, last = itinerary.calls[0], itinerary.calls[-1]
        self.origin = first.position
        self.last_platform = path.span(last.platform)[0]
        self.destination = last.position if last.call.alignment is Alignment.FRONT else path.span(last.platform)[1]

        spans = _section_spans(plan, path, path.span(first.platform)[0])
        self.sections = list(spans)
        self.index = {section: index for index, section in enumerate(spans)}
        self.entrances = [start for start, _ in spans.values()]
        self._exits = list(accumulate((end for _, end in spans.values()), max))
        holes = (hole for hole in plan.network.radio_holes if hole.affects != "ato")
        self._holes = sorted(map(path.span, holes), key=lambda span: span[1], reverse=True)
        self.legs = list(self._legs(plan))
        self.leg_of_route = {leg.route.id: number for number, leg in enumerate(self.legs) if leg.route}

    def meets(self, other: "Course") -> bool:
        """Whether the two lead in opposite directions."""
        return self.path.direction is not other.path.direction

    def claims(self, leg: int) -> list[str]:
        """The sections that a leg needs beyond those of the legs before it."""
        return self.sections[self.reach(leg) : self.reach(leg + 1)]

    def reach(self, legs: int) -> int:
        """How many sections the first so many legs need."""
        return self.legs[legs - 1].reach if legs else 0

    def leg_claiming(self, section: str) -> int:
        return bisect_right(self.legs, self.index[section], key=lambda leg: leg.reach)

    def legs_entered(self, front: float) -> int:
        return max(bisect_left(self.legs, front, key=lambda leg: leg.start), 1)

    def cleared(self, rear: float) -> int:
        """How many sections lie wholly behind the rear of a train."""
        return bisect_right(self._exits, rear)

    def section_at(self, position: float) -> int:
        return max(bisect_right(self.entrances, position) - 1, 0)

    def beyond(self, section: int) -> float:
        """Where the section after this one begins."""
        return self.entrances[section + 1] if section + 1 < len(self.entrances) else self.path.end

    def _legs(self, plan: SignallingPlan) -> Iterator[Leg]:
        path, on_path = self.path, set(self.path.track_ids)
        markers = (plan.next_marker(track, path.direction, self.origin) for track in path.track_ids)
        marker = next(filter(None, markers), None)
        if marker is None:
            yield Leg(None, self.origin, path.end, len(self.sections), -math.inf)
            return
        leg = self._leg(None, self.origin, marker)
        yield leg
        while leg.end < self.destination + plan.network.ato.eoa_offset or self._is_without_radio(leg.end):
            route = next((route for route in plan.routes_from[marker.id] if on_path.issuperset(route.tracks)), None)
            if route is None:
                return
            marker = route.exit
            following = self._leg(route, leg.end, marker)
            if self._is_without_radio(leg.end):  # no authority ends there, so the leg before is no use without this one
                following = following._replace(needed_from=min(leg.needed_from, following.needed_from))
            yield (leg := following._replace(reach=max(leg.reach, following.reach)))

    def _leg(self, route: Route | None, start: float, exit_: Marker) -> Leg:
        reach = max(bisect_left(self.entrances, self.path.running(exit_.supervised_location)), 1)
        return Leg(route, start, self.path.running(exit_.position), reach, self._needed_from(start))

    def _needed_from(self, marker: float) -> float:
        """An authority that would fall due in a radio hole must reach the train before the hole."""
        speed = _approach_speed(self.path, marker)
        notice = speed * WARNING_TIME_S
        position = marker - _braking_distance(self.path, marker, speed) - notice
        for start, end in self._holes:
            if start < position + notice and position < end:
                position = start - notice
        return position

    def _is_without_radio(self, marker: float) -> bool:
        return any(start <= marker < end + STOPS_SHORT for start, end in self._holes)


def _section_spans(plan: SignallingPlan, path: Path, start: float) -> dict[str, tuple[float, float]]:
    """Where the path first enters and last leaves each section from `start` on, in the order of travel."""
    spans: dict[str, tuple[float, float]] = {}
    for track in path.track_ids:
        for piece in plan.pieces[track][:: path.direction.sign]:
            enters, leaves = sorted((path.running(piece.start), path.running(piece.end)))
            if leaves > start:
                spans[piece.section] = (spans.get(piece.section, (enters,))[0], leaves)
    return spans


def _approach_speed(path: Path, marker: float) -> float:
    approach = sorted((path.chainage(marker - LONGEST_APPROACH), path.chainage(marker)))
    return max(section.value for section in path.network.speed_profile.sections(*approach))


def _braking_distance(path: Path, marker: float, speed: float) -> float:
    """Of a poorly braked train that must stop at a marker."""
    network, sign = path.network, path.direction.sign
    on_the_level = speed**2 / (2 * WEAKEST_BRAKING)
    gradient = sign * network.gradient_profile.mean(*sorted((sign * (marker - on_the_level), sign * marker)))
    braking = max(WEAKEST_BRAKING + GRAVITY * min(gradient, 0.0), WEAKEST_BRAKING_DOWNHILL)
    return speed**2 / (2 * braking)
