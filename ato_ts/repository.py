"""What a driverless train is told in advance about each segment: grades, crossings and known places (our extension)."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from ato_ts.segments import Segment
from ato_ts.spans import Span, SpanIndex, cm
from protocol import Value
from protocol.ss126 import MOST_ENTRIES, EntryKind, PlaceSide
from protocol.ss126 import variables as v
from rail_model.automation import DRIVERLESS
from rail_model.infrastructure import Side
from rail_model.network import Network

_SIDES = {Side.LEFT: PlaceSide.LEFT, Side.RIGHT: PlaceSide.RIGHT}


def grade_spans(network: Network) -> list[tuple[Span, int]]:
    """The whole line, cut where the highest grade changes."""
    line, whole = network.automation, Span.of(network.extent)
    borders = (place for area in line.areas for place in Span.of(area) if whole.start < place < whole.end)
    spans: list[tuple[Span, int]] = []
    for start, end in pairwise(sorted({*whole, *borders})):
        grade = line.grade_at((start + end) / 2 / cm(1))
        first = spans.pop()[0].start if spans and spans[-1][1] == grade else start
        spans.append((Span(first, end), grade))
    return spans


class Repository:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._grades = grade_spans(network)
        self.is_in_use = any(grade >= DRIVERLESS for _, grade in self._grades)

    def page(self, segment: Segment | None, first: int) -> Value:
        """The entries from `first` on, as many as a packet holds. Another ATO-TS's segment has none."""
        entries = list(self._entries_of(segment.span)) if segment else []
        return {"N_Entries": len(entries), "N_First_Entry": first, "entries": entries[first : first + MOST_ENTRIES]}

    def _entries_of(self, segment: Span) -> Iterator[Value]:
        for span, fields in self._index.touching(segment):
            if span.overlaps(segment):
                yield span.seen_from(segment, "D_Start_Location", "D_End_Location") | fields

    @cached_property
    def _index(self) -> SpanIndex[Value]:
        network = self._network
        entries: list[tuple[Span, Value]] = [
            (span, {"Q_Entry": EntryKind.GRADE, "M_GoA": grade}) for span, grade in self._grades
        ]
        entries += [(Span.of(each), _place(EntryKind.CROSSING)) for each in network.level_crossings if each.passive]
        for place in network.automation.places:
            fields = _place(EntryKind[place.kind.name], place.side, place.offset, place.speed, place.on_sight)
            entries.append((Span.of(place), fields))
        return SpanIndex(entries)


def _place(
    kind: EntryKind, side: Side = Side.BOTH, offset: float = 0.0, speed: float | None = None, on_sight: bool = False
) -> Value:
    return {
        "Q_Entry": kind,
        "Q_Place_Side": _SIDES.get(side, PlaceSide.BOTH),
        "D_Place_Offset": v.D_Place_Offset.from_si(offset, math.ceil),
        "Q_On_Sight": int(on_sight or kind is EntryKind.CROSSING),
        "V_Place": v.V_Place.from_si(speed, math.floor),
    }
