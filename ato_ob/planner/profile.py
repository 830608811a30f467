"""What follows from the speeds on a grid: times, forces, energy, and where the grid is too coarse."""

from functools import cached_property

import numpy as np

from ato_ob.planner.grid import Constants, Grid
from ato_ob.planner.model import Floats

PEAK_POWER = 1.1
"""Power is limited as a mean over each interval. Its peak may be this much more."""
_MOST_PARTS = 16
_QUARTERS = np.array([[-0.25], [0.25]])


class Profile:
    """Forces and energies are per kilogram of inertia."""

    def __init__(self, grid: Grid, train: Constants, kinetic: Floats) -> None:
        self.grid, self.train, self.kinetic = grid, train, kinetic
        self.speeds = np.sqrt(2 * kinetic)
        self.mean_speeds = (self.speeds[1:] + self.speeds[:-1]) / 2
        self.durations = grid.intervals.length / self.mean_speeds
        self.times = np.concatenate(([0.0], np.cumsum(self.durations)))

    @property
    def time(self) -> float:
        return float(self.times[-1])

    @cached_property
    def forces(self) -> Floats:
        """The mean of each interval."""
        cells, before, after = self.grid.intervals, self.kinetic[:-1], self.kinetic[1:]
        resistance = cells.drag + self.train.rolling * self.mean_speeds + cells.air * (before + after) / 2
        return np.asarray((after - before) / cells.length + resistance)

    @cached_property
    def energies(self) -> Floats:
        """Net electrical energy by interval. Resistance and the dynamic brake's limit vary within each."""
        gains = self.speeds[1:] - self.speeds[:-1]
        spread = gains * (self.train.rolling + self.grid.intervals.air * self.mean_speeds)
        speeds = np.sqrt(self.kinetic[1:] * (1 + 2 * _QUARTERS) + self.kinetic[:-1] * (1 - 2 * _QUARTERS))
        return np.asarray(self._energies(self.forces + _QUARTERS * spread, speeds).sum(axis=0) / 2)

    def parts(self, price: float, allowance: float) -> Floats:
        """Into how many parts to cut each interval, so that the grid wastes no more energy than `allowance`.

        Constant acceleration wastes in two ways. A coasting train has to pull and brake a little in each interval.
        And where the acceleration should change within one, a corner is cut, which loses time worth `price` a
        second. Both losses fall with the number of parts, and are least in sum if that goes with their root.
        """
        gains = self.speeds[1:] - self.speeds[:-1]
        bends = np.abs(np.diff(gains / self.durations))
        bend = np.maximum(np.append(bends, 0.0), np.append(0.0, bends))
        lost_time = bend * self.durations**2 / (24 * self.mean_speeds)
        waste = np.maximum(self.energies - self._energies(self.forces, self.mean_speeds), 0.0) + price * lost_time
        parts = np.ones(len(waste))
        if waste.sum() > allowance:
            roots = np.sqrt(waste)
            parts = np.ceil(np.maximum(roots * (1.5 * roots.sum() / allowance), 1.0))
        peaks = self.forces * (self.mean_speeds + np.abs(gains) / 2) > PEAK_POWER * self.grid.intervals.power + 1e-3
        parts[peaks] = np.maximum(parts[peaks], 4)
        return np.asarray(np.minimum(parts, _MOST_PARTS))

    def _energies(self, forces: Floats, speeds: Floats) -> Floats:
        cells, train = self.grid.intervals, self.train
        regenerated = np.minimum(-forces, np.minimum(cells.dynamic, train.dynamic_power / speeds))
        return np.asarray(np.maximum(train.traction_cost * forces, -train.dynamic_yield * regenerated) * cells.length)
