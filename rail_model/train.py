"""A train as its data sheet describes it, and the forces that follow."""

from bisect import bisect_right
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import model_validator

from rail_model.ataf import Axles
from rail_model.automation import TrainAutomation
from rail_model.base import InconsistencyError, Model, Name
from rail_model.brake_data import BrakeData
from rail_model.braking import brake_model
from rail_model.operation import Extension, RequestDistances
from rail_model.units import (
    ACCELERATION,
    DURATION,
    FORCE,
    KMH,
    LENGTH,
    MASS,
    POWER,
    SHARE,
    SPEED,
    Acceleration,
    Duration,
    Force,
    ForcePerSpeed,
    ForcePerSpeedSquared,
    Jerk,
    Length,
    Mass,
    Power,
    Share,
    Speed,
    within,
)

Lag = Annotated[Duration, within(DURATION, 0, 60)]
AxleLoadCategory = Literal["A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5"]
CantDeficiency = Literal[80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300]


class BrakeControl(StrEnum):
    """How an ATO asks for braking: the C-type and S-type trains of SUBSET-125 7.1.5."""

    BLENDED = "blended"
    """One request, which the train shares out between its brakes."""
    SEPARATE = "separate"
    """The dynamic brake and the air brake are asked separately, as on a locomotive-hauled train."""


class Drive(Model):
    """Traction or the dynamic brake, at the wheel. `lag` is the time constant of its response."""

    max_force: Annotated[Force, within(FORCE, 1e3, 3e6)]
    max_power: Annotated[Power, within(POWER, 1e4, 32e6)]
    efficiency: Annotated[Share, within(SHARE, 0, 1)]
    lag: Lag = 0.4

    def force(self, speed: float) -> float:
        """The most that is available at a speed."""
        return self.max_force if speed * self.max_force <= self.max_power else self.max_power / speed


class EffortPoint(Model):
    speed: Annotated[Speed, within(SPEED, 0, 600 * KMH)]
    force: Annotated[Force, within(FORCE, 0, 3e6)]


class Traction(Drive):
    efficiency: Annotated[Share, within(SHARE, 0.1, 1)] = 0.85
    effort: tuple[EffortPoint, ...] = ()
    """A table that bounds the force further. It is linear between its points, and constant beyond them."""
    electric: bool = True
    """If not, the train has its energy on board, and the limits of the supply do not concern it."""

    @model_validator(mode="after")
    def _speeds_ascend(self) -> Self:
        for index, (before, point) in enumerate(pairwise(self.effort), 1):
            if point.speed <= before.speed:
                cause = f"{SPEED.write(point.speed)} must be above the speed before it, {SPEED.write(before.speed)}"
                raise InconsistencyError(cause, "effort", index, "speed")
        return self

    @cached_property
    def effort_columns(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The speeds and the forces of the table."""
        return tuple(point.speed for point in self.effort), tuple(point.force for point in self.effort)

    def force(self, speed: float) -> float:
        most = self.max_force if speed * self.max_force <= self.max_power else self.max_power / speed
        return min(most, _interpolated(speed, *self.effort_columns)) if self.effort else most


def _interpolated(speed: float, speeds: tuple[float, ...], forces: tuple[float, ...]) -> float:
    above = bisect_right(speeds, speed)
    if above in (0, len(speeds)):
        return forces[max(above - 1, 0)]
    share = (speed - speeds[above - 1]) / (speeds[above] - speeds[above - 1])
    return forces[above - 1] + share * (forces[above] - forces[above - 1])


class DynamicBrake(Drive):
    """Its efficiency is the share of the work that returns to the supply."""

    efficiency: Annotated[Share, within(SHARE, 0, 1)] = 0.7


class FrictionBrake(Model):
    """The service brake. It answers after `delay`, with the time constants `lag` and `release_lag`."""

    max_force: Annotated[Force, within(FORCE, 1e3, 3e7)]
    delay: Lag = 0.2
    lag: Lag = 0.6
    release_lag: Lag = 0.6


class Resistance(Model):
    """Running resistance a + b v + c v²."""

    a: Force
    b: ForcePerSpeed = 0.0
    c: ForcePerSpeedSquared = 0.0

    def force(self, speed: float, air_factor: float = 1.0) -> float:
        return self.a + speed * (self.b + speed * self.c * air_factor)


class Doors(Model):
    opening_time: Lag = 3.0
    closing_time: Lag = 4.0


class Train(Model):
    name: Name = "unnamed train"
    length: Annotated[Length, within(LENGTH, 10, 4095)]
    mass: Annotated[Mass, within(MASS, 5e3, 2e7)]
    rotating_mass: Annotated[Share, within(SHARE, 0, 0.5)] = 0.06
    max_speed: Annotated[Speed, within(SPEED, 10 * KMH, 600 * KMH)]
    resistance: Resistance
    traction: Traction
    dynamic_brake: DynamicBrake | None = None
    friction_brake: FrictionBrake
    brake_control: BrakeControl = BrakeControl.BLENDED
    max_deceleration: Annotated[Acceleration, within(ACCELERATION, 0.05, 3)] = 0.7
    """The most that normal driving may use, net of resistance and gradient."""
    max_jerk: Jerk = 0.6
    driven_mass: Annotated[Share, within(SHARE, 0.01, 1)] = 0.5
    """The share of the mass on driven axles, which bounds traction and the dynamic brake by adhesion."""
    doors: Doors | None = Doors()
    """None for a freight train."""
    etcs_brakes: BrakeData
    antenna: Annotated[Length, within(LENGTH, 2, 12.5)] = 5.0
    """From the front to the balise antenna."""
    axles: Axles | None = None
    axle_load_category: AxleLoadCategory = "C2"
    cant_deficiency: CantDeficiency = 130
    monitors_integrity: bool = False
    """Whether a device confirms to ETCS that the train is whole."""
    extensions: tuple[Extension, ...] = ()
    """Those that both its ATO-OB and its train control have."""
    stop_requests: RequestDistances = RequestDistances()
    automation: TrainAutomation = TrainAutomation()

    @model_validator(mode="after")
    def _has_a_brake_model(self) -> Self:
        try:
            brake_model(self.etcs_brakes, self.length, self.max_speed)
        except ValueError as error:
            raise InconsistencyError(str(error), "etcs_brakes") from None
        return self

    @property
    def inertia(self) -> float:
        """The mass to accelerate, rotating parts included."""
        return self.mass * (1 + self.rotating_mass)

    def dynamic_brake_force(self, speed: float) -> float:
        return self.dynamic_brake.force(speed) if self.dynamic_brake else 0.0
