"""The contents of a file of the format `atolab-curves`."""

from typing import Annotated, Final, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from rail_model.base import InconsistencyError, Model, Name
from rail_model.brake_data import BrakeData, SpecialBrake
from rail_model.braking import brake_model
from rail_model.infrastructure import GradientStep, LineSpeed, Stretch
from rail_model.national_values import NationalValues
from rail_model.step_tables import EtcsSpeed
from rail_model.units import ACCELERATION, LENGTH, SPEED, Acceleration, Length, Position, within

FORMAT: Final = "atolab-curves"
VERSION: Final = 1


class StudyTrain(Model):
    length: Annotated[Length, within(LENGTH, 1, 4095)]
    brakes: BrakeData
    max_speed: LineSpeed | None = None
    acceleration: Annotated[Acceleration, within(ACCELERATION, -5, 5)] = 0.0
    """A_est, at every speed."""
    position_error: Annotated[Length, within(LENGTH, 0, 1000)] = 0.0
    """How far the max safe front end is ahead of the estimated one, and the min safe one behind."""

    @model_validator(mode="after")
    def _has_a_brake_model(self) -> Self:
        try:
            brake_model(self.brakes, self.length, self.max_speed)
        except ValueError as invalid:
            raise InconsistencyError(str(invalid), "brakes") from None
        return self


class StudyTrack(Model):
    speed_limit: LineSpeed
    gradients: tuple[GradientStep, ...] = ()
    """The first also holds before its start."""
    slippery: tuple[Stretch, ...] = ()
    slippery_everywhere: bool = False
    inhibited_from: dict[SpecialBrake, Position] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _gradients_ascend(self) -> Self:
        for index in range(1, len(self.gradients)):
            if self.gradients[index].start <= self.gradients[index - 1].start:
                raise InconsistencyError("must lie beyond the start before", "gradients", index, "start")
        return self


def _or_word(given: object, validate: ValidatorFunctionWrapHandler) -> object:
    """Let the two words pass, so that anything else gets the message of a speed and not those of a union."""
    if given in ("national", "on-board"):
        return given
    if isinstance(given, str) and not any(char.isdigit() for char in given):
        raise ValueError(f"expected a speed, 'national' or 'on-board', found {given!r}")
    return validate(given)


class EndOfAuthority(Model):
    kind: Literal["eoa"]
    position: Position
    svl_beyond: Annotated[Length, within(LENGTH, 0, 10_000)] = 0.0
    """From the EoA to the supervised location."""
    release_speed: Annotated[EtcsSpeed, WrapValidator(_or_word)] | None = None
    """A speed, or the word `national` or `on-board`."""
    last_balise_before: Length = 100.0
    """From the reference balise group to the EoA, for a release speed calculated on board."""


class SpeedTarget(Model):
    kind: Literal["mrsp", "loa"]
    position: Position
    speed: EtcsSpeed


class StaffResponsibleEnd(Model):
    kind: Literal["sr-distance"]
    position: Position


class Rules(Model):
    """Switches to compare with results under editions before 4.0.0."""

    reduced_build_up_times: bool = True
    driver_time_in_indication: bool = True


class Study(Model):
    name: Name | None = None
    train: StudyTrain
    track: StudyTrack
    target: Annotated[EndOfAuthority | SpeedTarget | StaffResponsibleEnd, Field(discriminator="kind")]
    national_values: NationalValues = NationalValues()
    rules: Rules = Rules()

    @property
    def ceiling_speed(self) -> float:
        return min(self.track.speed_limit, self.train.max_speed or self.track.speed_limit)

    @model_validator(mode="after")
    def _is_a_braking(self) -> Self:
        if isinstance(self.target, SpeedTarget) and self.target.speed >= self.ceiling_speed:
            ceiling = SPEED.write(self.ceiling_speed)
            raise InconsistencyError(f"must be below the speed of the approach, {ceiling}", "target", "speed")
        try:
            brake_model(self.train.brakes, self.train.length, self.ceiling_speed)
        except ValueError as invalid:
            raise InconsistencyError(str(invalid), "track", "speed_limit") from None
        return self
