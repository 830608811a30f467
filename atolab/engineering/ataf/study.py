"""The contents of a file of the format `atolab-ataf`. Clause numbers are those of EUG 16E156."""

from typing import Annotated, Final, Generic, Self, TypeVar

from pydantic import model_validator

from rail_model.base import InconsistencyError, Model, Name
from rail_model.units import (
    ACCELERATION,
    DURATION,
    KMH,
    LENGTH,
    SHARE,
    SPEED,
    Acceleration,
    Duration,
    Length,
    Share,
    Speed,
    within,
)

FORMAT: Final = "atolab-ataf"
VERSION: Final = 1

QuantityT = TypeVar("QuantityT", bound=float)
_Delay = Annotated[Duration, within(DURATION, 0, 60)]
_Distance = Annotated[Length, within(LENGTH, 0, 20_000)]
_Part = Annotated[Share, within(SHARE, 0, 1)]
_SlowSpeed = Annotated[Speed, within(SPEED, 1 * KMH, 100 * KMH)]
_Overhang = Annotated[Length, within(LENGTH, 0, 10)]


class Range(Model, Generic[QuantityT]):
    """The formulas take the worst end, and the trials draw evenly."""

    min: QuantityT
    max: QuantityT

    @model_validator(mode="before")
    @classmethod
    def _of_one_value(cls, given: object) -> object:
        return {"min": given, "max": given} if isinstance(given, str | int | float) else given

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.max < self.min:
            raise InconsistencyError("must not be less than min", "max")
        return self


class Site(Model):
    """The distances of figure 8."""

    group_to_limit: _Distance
    """D_MBBG_TSL: from the marker's balise group to the limit of the replacement section."""
    previous_group: _Distance
    """D_PREVBG_TSL: from the group before to the marker's."""
    turnback: _Distance = 0.0
    """D_TurnBack: what a train that turns back before the marker runs in addition."""
    location_accuracy: Annotated[Length, within(LENGTH, 0, 63)] = 12.0
    """Q_LOCACC, or Q_NVLOCACC where there may be no linking (3.4.1.1.1)."""


class ReadingError(Model):
    """By default the most that SUBSET-041 5.3.1.1 allows."""

    fixed: Annotated[Length, within(LENGTH, 0, 100)] = 5.0
    share: Annotated[Share, within(SHARE, 0.001, 0.5)] = 0.05


class Odometry(Model):
    under_reading: ReadingError = ReadingError()
    over_reading: ReadingError = ReadingError()
    used: Range[_Part] = Range[_Part](min=0.3, max=1.0)
    """How much of these amounts the trains of the trials admit to."""
    antenna: Annotated[Length, within(LENGTH, 0, 50)] = 12.5
    """The longest way from the front to the balise antenna."""


class Traffic(Model):
    shortest_vehicle: Annotated[Length, within(LENGTH, 1, 4095)]
    speed: Range[_SlowSpeed] = Range[_SlowSpeed](min=5 * KMH, max=30 * KMH)
    overhang: Range[_Overhang] = Range[_Overhang](min=1.5, max=4.2)
    """From the front to the first axle."""
    deceleration: Annotated[Acceleration, within(ACCELERATION, 0.1, 3)] = 1.0
    separation_kept: _Part = 0.5
    """The least share of the stopping distance that a driver leaves to the vehicle ahead (3.4.1.8)."""

    @property
    def stopping_distance(self) -> float:
        return self.speed.max**2 / (2 * self.deceleration)

    @property
    def least_separation(self) -> float:
        return self.separation_kept * self.stopping_distance


class Delays(Model):
    report: Range[_Delay]
    """T_PRTrainRBC (3.5.1.2)."""
    detection: Range[_Delay]
    """T_Detect."""
    emergency_stop: Range[_Delay]
    """From the RBC's decision until the on-board has evaluated the stop (4.2.1.2)."""
    balise: _Delay = 1.5
    """From passing a group until the odometry refers to it."""
    report_cycle: Annotated[Duration, within(DURATION, 1, 254)] = 5.0


class Study(Model):
    name: Name | None = None
    site: Site
    odometry: Odometry = Odometry()
    traffic: Traffic
    delays: Delays
