"""Places and stretches in whole centimetres of chainage, so that segments join exactly (SUBSET-125 6.4.3.6)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

from protocol import Value, ss126
from rail_model.infrastructure import Stretch

ItemT = TypeVar("ItemT")

_RANGES = {
    (True, False): ss126.Range.STARTS,
    (False, True): ss126.Range.ENDS,
    (True, True): ss126.Range.STARTS_AND_ENDS,
    (False, False): ss126.Range.WHOLE_SEGMENT,
}


def cm(metres: float) -> int:
    return round(metres * 100)


class Span(NamedTuple):
    start: int
    end: int

    @classmethod
    def of(cls, stretch: Stretch) -> "Span":
        return cls(cm(stretch.start), cm(stretch.end))

    @property
    def length(self) -> int:
        return self.end - self.start

    def overlaps(self, other: "Span") -> bool:
        return max(self.start, other.start) < min(self.end, other.end)

    def contains(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def seen_from(self, segment: "Span", start_key: str, end_key: str) -> Value:
        """Q_Range, and those ends of this area that lie in a segment."""
        starts, ends = self.start >= segment.start, self.end <= segment.end
        value: Value = {"Q_Range": _RANGES[starts, ends]}
        if starts:
            value[start_key] = self.start - segment.start
        if ends:
            value[end_key] = self.end - segment.start
        return value


class SpanIndex(Generic[ItemT]):
    """Items along the line, found by place without looking at them all."""

    def __init__(self, items: Iterable[tuple[Span, ItemT]]) -> None:
        self._items = sorted(items, key=lambda item: item[0])
        self._farthest = list(accumulate((span.end for span, _ in self._items), max))

    def touching(self, wanted: Span) -> list[tuple[Span, ItemT]]:
        """Those that share at least one place with a span, in ascending order."""
        first = bisect_left(self._farthest, wanted.start)
        last = bisect_right(self._items, wanted.end, key=lambda item: item[0].start)
        return [(span, item) for span, item in self._items[first:last] if span.end >= wanted.start]
