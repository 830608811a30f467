"""A deceleration that depends on speed and location: A_safe, A_expected or A_normal_service (3.13.6)."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from rail_model.braking.speed_steps import SpeedSteps
from rail_model.profile import StepProfile


class Zone(NamedTuple):
    """A stretch of track over which the deceleration depends on speed alone."""

    brake: SpeedSteps
    gradient: float


class Deceleration:
    """min(brake(V, d), adhesion_limit(d)) + gradient(d), as in 3.13.6.2.1.3."""

    __slots__ = ("_extremes", "_speed_edges", "edges", "zones")

    def __init__(
        self,
        brake: SpeedSteps | Sequence[tuple[float, SpeedSteps]],
        gradient: StepProfile | None = None,
        adhesion_limit: StepProfile | None = None,
    ) -> None:
        """Take the tables that SUBSET-130 packets 6 and 11 carry, all in m/s².

        `brake` is one model, or ascending (position, model) pairs of which the first holds from the beginning.
        `gradient` is A_gradient(d), and `adhesion_limit` is A_MAXREDADH(d), infinite where there is none.
        """
        models = [(-math.inf, brake)] if isinstance(brake, SpeedSteps) else brake
        model_starts = [start for start, _ in models]
        gradient = gradient or StepProfile([(0.0, 0.0)])
        adhesion_limit = adhesion_limit or StepProfile([(0.0, math.inf)])

        self.edges = sorted({*model_starts[1:], *gradient.starts[1:], *adhesion_limit.starts[1:]})
        """The positions between the zones."""
        self.zones: list[Zone] = []
        for start in (-math.inf, *self.edges):
            _, model = models[bisect_right(model_starts, start, 1) - 1]
            limit = adhesion_limit.at(start)
            self.zones.append(
                Zone(model if limit == math.inf else model.mapped(partial(min, limit)), gradient.at(start))
            )
        self._speed_edges = sorted({edge for _, model in models for edge in model.edges})
        self._extremes: dict[tuple[int, int, int, int], tuple[float, float]] = {}

    def at(self, speed: float, position: float) -> float:
        brake, gradient = self.zones[bisect_right(self.edges, position)]
        return brake(speed) + gradient

    def extremes(self, start: float, end: float, low_speed: float, high_speed: float) -> tuple[float, float]:
        """The weakest deceleration of the brake alone, and the strongest with the gradient (A.3.12.2)."""
        last = bisect_left(self.edges, end)
        first = bisect_right(self.edges, start, 0, last)
        # The on-board asks in every cycle, and the answer changes only from cell to cell.
        cells = first, last, bisect_left(self._speed_edges, low_speed), bisect_left(self._speed_edges, high_speed)
        if cells not in self._extremes:
            zones = [(brake.between(low_speed, high_speed), slope) for brake, slope in self.zones[first : last + 1]]
            weakest = min(min(values) for values, _ in zones)
            self._extremes[cells] = weakest, max(max(values) + slope for values, slope in zones)
        return self._extremes[cells]
