"""Grades of automation, who does what in each, and what a line tells a driverless train about its surroundings.

The grades are those of UITP. Everything else here is our own, after Europe's Rail FP6 D3.1, groups 6 and 7.
"""

from enum import IntEnum, StrEnum
from itertools import pairwise
from typing import Annotated, Final, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from rail_model.base import InconsistencyError, Model
from rail_model.infrastructure import LineSpeed, Side, Stretch
from rail_model.units import LENGTH, Length, within


class Grade(IntEnum):
    GOA1 = 1
    GOA2 = 2
    GOA3 = 3
    GOA4 = 4

    @property
    def is_driverless(self) -> bool:
        return self >= Grade.GOA3


def _grade_number(written: object) -> object:
    if isinstance(written, bool):
        raise ValueError("a grade is 1 to 4, or GoA1 to GoA4")
    return written.strip().lower().removeprefix("goa") if isinstance(written, str) else written


WrittenGrade = Annotated[Grade, BeforeValidator(_grade_number)]
"""3, or GoA3."""


class Staff(StrEnum):
    """Who is on board, in the order of M_RST_Staff. Each can do whatever those before can."""

    NOBODY = "nobody"
    ATTENDANT = "attendant"
    DRIVER = "driver"

    def suffices_for(self, grade: Grade) -> bool:
        ranks = list(Staff)
        return ranks.index(self) >= ranks.index(DUTIES[grade].staff)


class Party(StrEnum):
    DRIVER = "driver"
    ATTENDANT = "attendant"
    ATO = "ato"
    DISPATCHER = "dispatcher"


class Duties(NamedTuple):
    """The least `staff` that a grade needs, and the owner of each task."""

    staff: Staff
    starting: Party
    driving: Party
    watching: Party
    closing_doors: Party
    disruption: Party


DUTIES: Final = {
    Grade.GOA1: Duties(Staff.DRIVER, Party.DRIVER, Party.DRIVER, Party.DRIVER, Party.DRIVER, Party.DRIVER),
    Grade.GOA2: Duties(Staff.DRIVER, Party.DRIVER, Party.ATO, Party.DRIVER, Party.DRIVER, Party.DRIVER),
    Grade.GOA3: Duties(Staff.ATTENDANT, Party.ATO, Party.ATO, Party.ATO, Party.ATTENDANT, Party.ATTENDANT),
    Grade.GOA4: Duties(Staff.NOBODY, Party.ATO, Party.ATO, Party.ATO, Party.ATO, Party.DISPATCHER),
}
"""At GoA2 a journey profile may leave the closing of the doors to the ATO (SUBSET-125 7.2.2.6)."""


class TrainAutomation(Model):
    """How a train with the extension `driverless` is fitted."""

    grade: WrittenGrade = Grade.GOA4
    """The highest at which it can run."""
    half_width: Annotated[Length, within(LENGTH, 0.5, 5)] = 1.7
    """From the centre of the track to the edge of the clearance."""
    stop_short: Annotated[Length, within(LENGTH, 2, 200)] = 15.0
    """How far before an obstacle it aims to stop."""


class GradeArea(Stretch):
    """The highest grade that is allowed on all tracks of a stretch."""

    grade: WrittenGrade


class PlaceKind(StrEnum):
    """In the order of Q_Place_Kind."""

    CROSSING = "crossing"
    ANIMALS = "animals"
    FIRE = "fire"
    PARKING = "parking"


class Place(Stretch):
    """An entry of the repository. `side` is as seen from a train running up."""

    kind: PlaceKind
    side: Side = Side.BOTH
    offset: Annotated[Length, within(LENGTH, 0, 100)] = 0.0
    """From the centre of the track to the near edge of a parking lot or of the gardens."""
    speed: LineSpeed | None = None
    """For a driverless train, while its front is in the place."""
    on_sight: bool | None = None
    """Whether a driverless train enters only as far as it has seen. By default a crossing is so, and nothing else."""

    @model_validator(mode="after")
    def _lies_somewhere(self) -> Self:
        if self.side is Side.NONE:
            raise InconsistencyError("a place lies left, right or on both sides", "side")
        return self

    @property
    def is_on_sight(self) -> bool:
        return self.kind is PlaceKind.CROSSING if self.on_sight is None else self.on_sight


class LineAutomation(Model):
    """Outside its `grades` a line allows GoA2. Passive level crossings are in the repository without being listed."""

    grades: tuple[GradeArea, ...] = ()
    places: tuple[Place, ...] = ()

    @model_validator(mode="after")
    def _grades_do_not_overlap(self) -> Self:
        ordered = sorted(enumerate(self.grades), key=lambda entry: entry[1].start)
        for (_, before), (index, area) in pairwise(ordered):
            if area.start < before.end:
                cause = f"{area.start:g} m lies in the area from {before.start:g} to {before.end:g} m"
                raise InconsistencyError(cause, "grades", index, "start")
        return self

    def grade_at(self, position: float) -> Grade:
        return next((area.grade for area in self.grades if area.start <= position < area.end), Grade.GOA2)
