"""Running without a driver: grades of automation, the train's sensor, and what a line's repository knows.

All of it is our own extension, after use case groups 6, 7 and 9 of FP6-FutuRe D3.1. The defaults switch it off.
"""

from enum import StrEnum
from typing import Annotated, Final, Self

from pydantic import Field, StrictInt, model_validator

from rail_model.base import InconsistencyError, Model, Name, require_unique
from rail_model.infrastructure import LineSpeed, Side, Stretch
from rail_model.units import DURATION, LENGTH, SHARE, SPEED, Duration, Length, Share, Speed, within

Grade = Annotated[StrictInt, Field(ge=1, le=4)]
"""1: a driver drives. 2: the ATO drives, with a driver. 3: with an attendant. 4: with nobody."""
STANDARD_GRADE: Final = 2
DRIVERLESS: Final = 3
"""From this grade on, the sensor watches the track."""

_Chance = Annotated[Share, within(SHARE, 0, 1)]


class ObjectClass(StrEnum):
    UNKNOWN = "unknown"
    PERSON = "person"
    ANIMAL = "animal"
    CAR = "car"
    TRAIN = "train"
    FIRE = "fire"
    SMOKE = "smoke"
    DEBRIS = "debris"


class PlaceKind(StrEnum):
    CROSSING = "crossing"
    """An open one, of which ETCS knows nothing."""
    ANIMAL_ZONE = "animal-zone"
    FIRE_PRONE = "fire-prone"
    PARKING_LOT = "parking-lot"


class GradeArea(Stretch):
    """The highest grade that trains may use here."""

    grade: Grade


class KnownPlace(Stretch):
    """An entry of the repository. `side` is for a train running up, `offset` from the track's centre to its edge."""

    id: Name
    kind: PlaceKind
    side: Side = Side.BOTH
    offset: Annotated[Length, within(LENGTH, 0, 100)] = 3.0
    speed: LineSpeed | None = None
    """The limit for a driverless train."""
    on_sight: bool = False
    """Whether a driverless train enters only as far as it sees. At a crossing it always does."""


class LineAutomation(Model):
    grade: Grade = STANDARD_GRADE
    """The highest, outside the `areas`."""
    areas: tuple[GradeArea, ...] = ()
    places: tuple[KnownPlace, ...] = ()

    def grade_at(self, position: float) -> int:
        """Where areas overlap, the lowest counts."""
        return min((area.grade for area in self.areas if area.covers(position)), default=self.grade)

    @model_validator(mode="after")
    def _places_have_their_own_names(self) -> Self:
        require_unique((place.id for place in self.places), "places", "id")
        return self


class Sensor(Model):
    """The forward-looking sensor. The defaults are our assumptions, not a product's data."""

    range: Annotated[Length, within(LENGTH, 10, 2000)] = 600.0
    field: Annotated[Length, within(LENGTH, 2, 100)] = 30.0
    """How far it looks to each side of the track's centre."""
    cycle: Annotated[Duration, within(DURATION, 0.1, 0.5)] = 0.2
    latency: Annotated[Duration, within(DURATION, 0, 2)] = 0.2
    distance_noise: Annotated[Share, within(SHARE, 0, 0.2)] = 0.01
    """This and the next two are standard deviations."""
    offset_noise: Annotated[Length, within(LENGTH, 0, 5)] = 0.1
    speed_noise: Annotated[Speed, within(SPEED, 0, 5)] = 0.1
    misses: _Chance = 0.05
    """The chance, for each object and list, that it is left out."""
    false_alarms: _Chance = 0.01
    """The chance that a list holds an object which is not there."""
    confusion: _Chance = 0.02
    """The chance, for each object and list, of a wrong class."""


class TrainAutomation(Model):
    grade: Grade = STANDARD_GRADE
    """The highest that the train can run in. The grade in force is the lower of this and the line's."""
    sensor: Sensor | None = None

    @model_validator(mode="after")
    def _driverless_needs_a_sensor(self) -> Self:
        if self.grade >= DRIVERLESS and self.sensor is None:
            raise InconsistencyError(f"grade {self.grade} needs a sensor; 'sensor: {{}}' gives the default", "grade")
        return self
