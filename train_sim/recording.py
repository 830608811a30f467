"""Object lists that somebody has recorded, replayed in the place of the sensor model."""

from bisect import bisect_right
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from rail_model.automation import ObjectClass
from rail_model.base import InconsistencyError, Model
from rail_model.messages.gateway import Sighting
from rail_model.units import DURATION, LENGTH, Length, Position, within
from train_sim.actions import ObjectShape
from train_sim.footprint import Footprint
from train_sim.scenery import size_of
from train_sim.sensor import Scene

_Distance = Annotated[Length, within(LENGTH, 0, 5000)]


class RecordedObject(ObjectShape):
    """As seen from the train: `along` is away from it, `offset` and `across` are to its right."""

    kind: ObjectClass = ObjectClass.UNKNOWN
    distance: _Distance
    """From the front to the near edge."""
    offset: Annotated[Position, within(LENGTH, -300, 300)]


class RecordedList(Model):
    """It holds from its `time` after the planned departure, or from where the front reaches its `position`."""

    time: Annotated[float, Field(ge=-1e6, le=1e6), DURATION.reader, DURATION.writer] | None = None
    position: Position | None = None
    visible: _Distance | None = None
    """How far an obstacle would have been seen. Without it, the sensor's range."""
    objects: tuple[RecordedObject, ...] = ()

    @model_validator(mode="after")
    def _has_one_key(self) -> Self:
        if (self.time is None) == (self.position is None):
            raise InconsistencyError("expected either a time or a position")
        return self

    def key(self, sign: int) -> float:
        """It grows during a run in the direction of this sign."""
        return sign * self.position if self.position is not None else self.time or 0.0


def check_recording(lists: tuple[RecordedList, ...], sign: int) -> None:
    """Raises InconsistencyError with the index of the first list that a train would not meet after the one before."""
    for index, (before, found) in enumerate(pairwise(lists), 1):
        if (found.time is None) != (before.time is None):
            raise InconsistencyError("the lists must all have a time, or all a position", index)
        if found.key(sign) < before.key(sign):
            if found.time is not None:
                raise InconsistencyError("must not be earlier than the list before it", index, "time")
            raise InconsistencyError("must not lie behind the list before it, as the train runs", index, "position")


class Replay:
    """While a list holds, its objects stay put and the train closes in on them. Before the first, nothing is seen."""

    def __init__(self, lists: tuple[RecordedList, ...], footprint: Footprint, departure_ms: int, reach: float) -> None:
        self._lists = lists
        self._keys = [found.key(footprint.path.direction.sign) for found in lists]
        self._by_time = lists[0].time is not None
        self._footprint = footprint
        self._departure_ms = departure_ms
        self._reach = reach
        self._holding = (-1, 0.0)
        """The index of a list, and the running position from which it was seen."""

    def capture(self, now_ms: int) -> Scene:
        front = self._footprint.front
        index = bisect_right(self._keys, (now_ms - self._departure_ms) / 1000 if self._by_time else front) - 1
        if index < 0:
            return Scene(self._reach, [])
        if index != self._holding[0]:
            self._holding = (index, front if self._by_time else self._keys[index])
        found, run = self._lists[index], front - self._holding[1]
        objects = [
            Sighting("", o.kind, o.distance - run, o.offset, *size_of(o), o.along, o.across) for o in found.objects
        ]
        return Scene(self._reach if found.visible is None else found.visible, objects)
