"""The equation of motion on a grid, and the fastest run that follows from it. Compiled.

The state at each point is the kinetic energy per kilogram, e = v²/2. Constant acceleration makes it linear in
distance, and air resistance is linear in it too.
"""

import math

import numpy as np

from ato_ob.planner.compiling import helper, kernel
from ato_ob.planner.grid import Constants, Intervals
from ato_ob.planner.model import Floats

_CRAWL = 1e-6
_SWEEPS = 8
_SETTLED = 1e-9


@helper
def _mean_speed(before: float, after: float) -> float:
    return max((math.sqrt(2 * before) + math.sqrt(2 * after)) / 2, _CRAWL)


@helper
def tabled_effort(speeds: Floats, forces: Floats, speed: float) -> tuple[float, float]:
    """The force that a table gives, and how fast it falls with speed."""
    low, high = 0, len(speeds) - 1
    if speed <= speeds[low] or speed >= speeds[high]:
        return forces[low if speed <= speeds[low] else high], 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if speeds[middle] <= speed else (low, middle)
    fade = (forces[low] - forces[high]) / (speeds[high] - speeds[low])
    return forces[low] - fade * (speed - speeds[low]), fade


@kernel
def braking_envelope(grid: Intervals, train: Constants, ceiling: Floats) -> Floats:
    """The highest e at each point from which the brakes still keep every ceiling ahead. Negative if none does."""
    energy = np.empty(len(ceiling))
    energy[-1] = ceiling[-1]
    for j in range(len(grid.length) - 1, -1, -1):
        after = max(energy[j + 1], 0.0)
        before = reach = after
        for _ in range(_SWEEPS):
            speed = _mean_speed(before, after)
            brakes = min(grid.brake[j], train.friction + min(grid.dynamic[j], train.dynamic_power / speed))
            resistance = grid.drag[j] + train.rolling * speed + grid.air[j] * (before + after) / 2
            reach = min(after + grid.length[j] * min(train.deceleration, brakes + resistance), ceiling[j])
            if abs(reach - before) <= _SETTLED * before:
                break
            before = max(reach, 0.0)
        energy[j] = reach
    return energy


@kernel
def full_traction(grid: Intervals, train: Constants, ceiling: Floats, start: float) -> Floats:
    """The e at each point of a train that pulls as hard as it can under a ceiling. Negative where it stalls."""
    energy = np.empty(len(ceiling))
    energy[0] = start
    for j in range(len(grid.length)):
        before, length = max(energy[j], 0.0), grid.length[j]
        after = reach = max(min(before + length * grid.traction[j], ceiling[j + 1]), 0.0)
        for _ in range(_SWEEPS):  # Newton's method, since power over speed is steep at low speed
            speed = _mean_speed(before, after)
            pull = min(grid.traction[j], grid.power[j] / speed)
            fade = pull / speed if pull < grid.traction[j] else 0.0
            if len(train.effort):
                tabled = tabled_effort(train.effort_speeds, train.effort, speed)
                pull, fade = tabled if tabled[0] < pull else (pull, fade)
            resistance = grid.drag[j] + train.rolling * speed + grid.air[j] * (before + after) / 2
            slope = grid.air[j] / 2 + max(fade, 0.0) / (2 * max(math.sqrt(2 * after), speed))
            reach = after + (before + length * (pull - resistance) - after) / (1 + length * slope)
            reach = min(reach, ceiling[j + 1])
            if abs(reach - after) <= _SETTLED * after:
                break
            after = max(reach, 0.0)
        energy[j + 1] = reach
    return energy
