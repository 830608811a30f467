"""The plan in the few steps that a driver can follow (SUBSET-125 7.11)."""

from bisect import bisect_right
from itertools import groupby
from typing import Final, NamedTuple

from ato_ob.driving.interface import Advice
from ato_ob.driving.schedule import Regime, Schedule

_SHORTEST_STEP: Final = 5.0
"""In seconds."""
_SAME_SPEED: Final = 0.7
_STEADY: Final = 0.01
"""In m/s²."""


class _Step(NamedTuple):
    end: float
    speed: float | None
    """The speed to reach and hold, or None to coast."""


class Adviser:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._steps = _steps(schedule)
        self._ends = [step.end for step in self._steps[:-1]]

    def at(self, front: float, present: float, permitted: float) -> Advice:
        """Unlike the ATO, a driver has to keep to the permitted speed of ETCS on a braking curve too."""
        index = bisect_right(self._ends, front)
        end, speed = self._steps[index]
        distance = end - front if index < len(self._ends) else None
        if speed is None and present <= permitted:
            return Advice(None, True, distance)
        return Advice(permitted if speed is None else min(speed, permitted), False, distance)


def _steps(schedule: Schedule) -> list[_Step]:
    positions, speeds = schedule.positions, schedule.speeds

    def trend(index: int) -> int | None:
        if schedule.regimes[index] is Regime.COASTING:
            return None
        gain = (speeds[index + 1] ** 2 - speeds[index] ** 2) / (2 * (positions[index + 1] - positions[index]))
        return (gain > _STEADY) - (gain < -_STEADY)

    steps: list[_Step] = []
    for kind, group in groupby(range(len(schedule.regimes)), key=trend):
        indices = list(group)
        start, last = positions[indices[0]], indices[-1] + 1
        step = _Step(positions[last], None if kind is None else speeds[last])
        brief = schedule.time_at(step.end) - schedule.time_at(start) < _SHORTEST_STEP and last < len(positions) - 1
        if steps and (brief or _is_same(steps[-1].speed, step.speed)):
            steps[-1] = steps[-1]._replace(end=step.end)
        else:
            steps.append(step)
    return steps


def _is_same(first: float | None, second: float | None) -> bool:
    return first is second if first is None or second is None else abs(first - second) < _SAME_SPEED
