"""A quantity that is constant by sections along a line."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple


class Section(NamedTuple):
    start: float
    end: float
    value: float


class StepProfile:
    """Each value holds from its start up to the next start. The first and the last value hold without end."""

    __slots__ = ("_integrals", "starts", "values")

    def __init__(self, steps: Iterable[tuple[float, float]]) -> None:
        """Take (start, value) pairs in ascending order. Of two at one place the later holds."""
        self.starts: list[float] = []
        self.values: list[float] = []
        for start, value in dict(steps).items():
            if not self.values or value != self.values[-1]:
                self.starts.append(start)
                self.values.append(value)
        if not self.starts:
            raise ValueError("a profile needs at least one value")
        areas = (value * (end - start) for (start, end), value in zip(pairwise(self.starts), self.values, strict=False))
        self._integrals = list(accumulate(areas, initial=0.0))

    @classmethod
    def lowest(cls, sections: Iterable[Section], elsewhere: float = math.inf) -> "StepProfile":
        """The lowest of overlapping finite sections at each place, and `elsewhere` where there is none."""
        waiting = sorted(sections, reverse=True)
        edges = sorted({edge for section in waiting for edge in (section.start, section.end)})
        steps = [(edges[0] - 1 if edges else 0.0, elsewhere)]
        active: list[Section] = []
        for edge in edges:
            while waiting and waiting[-1].start <= edge:
                active.append(waiting.pop())
            active = [section for section in active if section.end > edge]
            steps.append((edge, min((section.value for section in active), default=elsewhere)))
        return cls(steps)

    def at(self, position: float) -> float:
        return self.values[bisect_right(self.starts, position, 1) - 1]

    def mean(self, start: float, end: float) -> float:
        """The average over a stretch, such as the gradient under a whole train."""
        if end <= start:
            return self.at(start)
        return (self._integral(end) - self._integral(start)) / (end - start)

    def sections(self, start: float, end: float) -> Iterator[Section]:
        """The sections between two positions, clipped to them."""
        index = bisect_right(self.starts, start, 1) - 1
        while start < end:
            until = min(self.starts[index + 1], end) if index + 1 < len(self.starts) else end
            yield Section(start, until, self.values[index])
            start, index = until, index + 1

    def mirrored(self, factor: float = 1.0) -> "StepProfile":
        """The same profile over negated positions. A gradient also needs `factor` -1."""
        ends = [*self.starts[1:], self.starts[-1] + 1]
        return StepProfile((-end, value * factor) for end, value in zip(ends[::-1], self.values[::-1], strict=True))

    def _integral(self, position: float) -> float:
        index = bisect_right(self.starts, position, 1) - 1
        return self._integrals[index] + self.values[index] * (position - self.starts[index])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StepProfile) and (self.starts[1:], self.values) == (other.starts[1:], other.values)

    def __repr__(self) -> str:
        return f"StepProfile({list(zip(self.starts, self.values, strict=True))})"
