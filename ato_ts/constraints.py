"""Temporary constraints, as the journey profile lists them for each segment (SUBSET-125 6.4.2.1 d)."""

import math
from itertools import pairwise
from typing import NamedTuple

from ato_ts.repository import grade_spans
from ato_ts.segments import Segment
from ato_ts.spans import Span, cm
from protocol import Value, ss126
from protocol.ss126 import ConstraintType
from protocol.ss126 import variables as v
from rail_model.messages.traffic import Constraint, ConstraintKind
from rail_model.network import Network

_LEVEL_KEYS = {
    ConstraintType.SPEED_RESTRICTION: "V_Speed_Level",
    ConstraintType.LOW_ADHESION: "Q_Adhesion_Category",
    ConstraintType.CURRENT_LIMIT: "M_CURRENT",
}


class _Zone(NamedTuple):
    type: ConstraintType
    span: Span
    level: int = 0

    def joined(self, other: "_Zone") -> "_Zone":
        """One zone that is nowhere less restrictive than the two."""
        stricter = max if self.type is ConstraintType.LOW_ADHESION else min
        span = Span(min(self.span.start, other.span.start), max(self.span.end, other.span.end))
        return _Zone(self.type, span, stricter(self.level, other.level))

    def seen_from(self, segment: Span) -> Value:
        value = self.span.seen_from(segment, "D_TC_Start_Location", "D_TC_End_Location")
        if self.type in _LEVEL_KEYS:
            value[_LEVEL_KEYS[self.type]] = self.level
        return {**value, "Q_TC_Type": self.type, "Q_FRONT": ss126.TrainEnd.REAR}


class Constraints:
    """Those that the TMS has set. ATO is also inhibited under a class B system, and where a line allows only GoA1."""

    def __init__(self, network: Network) -> None:
        by_hand = [*map(Span.of, network.class_b_areas), *(span for span, grade in grade_spans(network) if grade == 1)]
        self._permanent = [_Zone(ConstraintType.ATO_INHIBITED, span) for span in by_hand]
        self._zones: dict[str, _Zone] = {}
        self._by_segment: dict[int, list[Value]] = {}

    def impose(self, constraint: Constraint) -> None:
        kind = ConstraintType(list(ConstraintKind).index(constraint.kind))
        start = cm(constraint.start)
        self._zones[constraint.id] = _Zone(kind, Span(start, max(cm(constraint.end), start + 1)), _level(constraint))
        self._by_segment.clear()

    def lift(self, name: str) -> None:
        self._zones.pop(name, None)
        self._by_segment.clear()

    def within(self, segment: Segment) -> list[Value]:
        if segment.id not in self._by_segment:
            zones = [zone for zone in (*self._permanent, *self._zones.values()) if zone.span.overlaps(segment.span)]
            ascending = sorted(_few_enough(zones), key=lambda zone: zone.span)
            self._by_segment[segment.id] = [zone.seen_from(segment.span) for zone in ascending]
        return self._by_segment[segment.id]


def _level(constraint: Constraint) -> int:
    match constraint.kind:
        case ConstraintKind.SPEED:
            return v.V_Speed_Level.from_si(constraint.limit, math.floor, clamp=True)
        case ConstraintKind.CURRENT:
            return v.M_CURRENT.from_si(constraint.limit, math.floor, clamp=True)
        case ConstraintKind.ADHESION:
            return constraint.adhesion.rank
    return 0


def _few_enough(zones: list[_Zone]) -> list[_Zone]:
    """Join the closest neighbours of one type until the list can be counted. None is ever dropped."""
    zones = sorted(zones)
    while len(zones) > ss126.MOST_ENTRIES:
        gaps = ((b.span.start - a.span.end, n) for n, (a, b) in enumerate(pairwise(zones)) if a.type is b.type)
        _, index = min(gaps)
        zones[index : index + 2] = [zones[index].joined(zones[index + 1])]
    return zones
