"""A step function of speed, the form of every deceleration and correction factor (3.13.2.2.3.1)."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator

from rail_model.step_tables import Step


class SpeedSteps:
    """Each value holds above its speed, up to and including the next speed. The last is open ended."""

    __slots__ = ("edges", "values")

    def __init__(self, steps: Iterable[tuple[float, float]]) -> None:
        """Take (above, value) pairs. The lowest reaches down to standstill; of two at one speed the later holds."""
        self.edges: list[float] = []
        """The speeds between the values."""
        self.values: list[float] = []
        for above, value in sorted(dict(steps).items()):
            if not self.values:
                self.values.append(value)
            elif value != self.values[-1]:
                self.edges.append(above)
                self.values.append(value)
        if not self.values:
            raise ValueError("a step function needs at least one value")

    @classmethod
    def of(cls, steps: Iterable[Step]) -> "SpeedSteps":
        return cls((step.above, step.value) for step in steps)

    def __call__(self, speed: float) -> float:
        return self.values[bisect_left(self.edges, speed)]

    def between(self, low: float, high: float) -> list[float]:
        """The values that apply from one speed to another, both included."""
        return self.values[bisect_left(self.edges, low) : bisect_left(self.edges, max(low, high)) + 1]

    def mapped(self, function: Callable[[float], float]) -> "SpeedSteps":
        return SpeedSteps((above, function(value)) for above, value in self)

    def combined(self, other: "SpeedSteps", function: Callable[[float, float], float]) -> "SpeedSteps":
        """Apply `function` to the values of both at each speed."""
        edges = sorted({*self.edges, *other.edges})
        tops = [*edges, float("inf")]
        return SpeedSteps(zip([0.0, *edges], (function(self(top), other(top)) for top in tops), strict=True))

    def __iter__(self) -> Iterator[tuple[float, float]]:
        """The (above, value) pairs, the first at 0."""
        return zip([0.0, *self.edges], self.values, strict=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SpeedSteps) and (self.edges, self.values) == (other.edges, other.values)

    def __repr__(self) -> str:
        return f"SpeedSteps({list(self)})"
