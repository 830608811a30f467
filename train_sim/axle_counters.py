"""Axle counters that tell the interlocking their counts, for a line that proves track ahead free by them."""

import math
from collections.abc import Iterable, Iterator

from rail_model.messages.trackside import AxlesCounted
from rail_model.train import Train
from train_sim.ground import Ground

_VEHICLE_LENGTH, _AXLES_OF_A_VEHICLE = 25.0, 4


def true_axles(train: Train) -> int:
    """Where a train's data do not say, it is made of bogie vehicles."""
    if train.axles:
        return train.axles.engine + train.axles.hauled
    return _AXLES_OF_A_VEHICLE * math.ceil(train.length / _VEHICLE_LENGTH)


class AxleCounters:
    """A train counts whole in every TTD that it touches, so a count is never too low."""

    def __init__(self, ground: Ground) -> None:
        self._ground = ground
        self._counts: dict[str, int] = {}

    def changes(self, sections: Iterable[str]) -> Iterator[AxlesCounted]:
        plan, occupants = self._ground.plan, self._ground.occupants
        for ttd in dict.fromkeys(plan.ttd_of[section] for section in sections):
            axles = sum(train.axles for train in {train for section in plan.ttds[ttd] for train in occupants[section]})
            if axles != self._counts.get(ttd):
                self._counts[ttd] = axles
                yield AxlesCounted(ttd, axles)
