"""What ETCS knows of a train's brakes (SUBSET-026 3.13.2.2).

A gamma train has a fixed composition and comes with its decelerations. A lambda train has only a brake
percentage, from which the conversion model derives them. SUBSET-026 gives no defaults for train data; those
here are ours, chosen to suit a multiple unit.
"""

from enum import StrEnum
from typing import Annotated, Final, Literal, Self

from pydantic import AfterValidator, Field, PlainSerializer, model_validator

from rail_model.base import InconsistencyError, Model, require_unique
from rail_model.step_tables import NUMBER, OR_ONE_VALUE, SpeedStep, ascending, shorthand
from rail_model.units import ACCELERATION, DURATION, SHARE, Acceleration, Dimension, Duration, Share, within

__all__ = ["BrakeData", "BrakePosition", "GammaBrakes", "LambdaBrakes", "ReducedBrakes", "SpecialBrake"]

HIGHEST_CONFIDENCE_LEVEL: Final = 9
_PERCENTAGE = Dimension("brake percentage", {"%": 1})


class BrakePosition(StrEnum):
    """3.13.2.2.4"""

    PASSENGER_P = "passenger-p"
    FREIGHT_P = "freight-p"
    FREIGHT_G = "freight-g"


class SpecialBrake(StrEnum):
    """The brakes that a track condition can inhibit (3.13.2.3.4)."""

    REGENERATIVE = "regenerative"
    EDDY_CURRENT = "eddy-current"
    MAGNETIC_SHOE = "magnetic-shoe"


class DecelerationStep(SpeedStep):
    value: Annotated[Acceleration, within(ACCELERATION, 0.01, 5)]


class FactorStep(SpeedStep):
    value: Annotated[float, Field(gt=0, le=1.5), NUMBER]


class GradientCorrectionStep(SpeedStep):
    value: Annotated[Acceleration, within(ACCELERATION, 0, 10)]


Decelerations = Annotated[tuple[DecelerationStep, ...], ascending(most=7), OR_ONE_VALUE]
Factors = Annotated[tuple[FactorStep, ...], ascending(most=7), OR_ONE_VALUE]
GradientCorrections = Annotated[tuple[GradientCorrectionStep, ...], ascending(most=5), OR_ONE_VALUE]
BrakeTime = Annotated[Duration, within(DURATION, 0, 60)]
ConfidenceLevel = Annotated[int, Field(ge=0, le=HIGHEST_CONFIDENCE_LEVEL), NUMBER]
"""M_NVEBCL, which counts the nines: 0 is 50 %, 1 is 90 %, 2 is 99 %, and 9 is 99.9999999 %."""


class DryFactor(Model):
    """Kdry_rst for a confidence level, and for the lower ones that have no factor of their own."""

    level: ConfidenceLevel = HIGHEST_CONFIDENCE_LEVEL
    factor: Factors


def _names_no_level(given: object) -> bool:
    items = given if isinstance(given, list | tuple) else ()
    return not any(
        isinstance(item, DryFactor) or (isinstance(item, dict) and {"level", "factor"} & item.keys()) for item in items
    )


def _covers_every_level(factors: tuple[DryFactor, ...]) -> tuple[DryFactor, ...]:
    for index in range(1, len(factors)):
        if factors[index].level <= factors[index - 1].level:
            raise InconsistencyError("must be higher than the level before", index, "level")
    if factors[-1].level != HIGHEST_CONFIDENCE_LEVEL:
        raise ValueError(f"must end with level {HIGHEST_CONFIDENCE_LEVEL}, which trackside may ask for")
    return factors


DryFactors = Annotated[tuple[DryFactor, ...], shorthand(_names_no_level, "factor"), AfterValidator(_covers_every_level)]


class ReducedBrakes(Model):
    """What is left of a gamma train's brakes `without` some special brakes (3.13.2.2.3.1.7, 3.13.2.2.9.1.2).

    What is not given is as for the whole train.
    """

    without: Annotated[frozenset[SpecialBrake], Field(min_length=1), PlainSerializer(sorted, when_used="json")]
    emergency_deceleration: Decelerations | None = None
    service_deceleration: Decelerations | None = None
    normal_service_deceleration: Decelerations | None = None
    k_dry: DryFactors | None = None
    k_wet: Factors | None = None


class _Brakes(Model):
    position: BrakePosition = BrakePosition.PASSENGER_P
    traction_cut_off_time: BrakeTime = 1.0
    """T_traction_cut_off, from the command until traction has gone."""
    traction_cut_off_interface: bool = True
    service_brake_interface: bool = True
    service_brake_feedback: bool = False
    adhesion_independent_brakes: bool = False
    """Whether such a brake counts on slippery rail, which selects A_NVMAXREDADH1 (3.13.2.2.6.4)."""
    rotating_mass: Annotated[Share, within(SHARE, 0, 1)] | None = None
    """M_rotating_nom. If unknown, ETCS assumes 15 % uphill and 2 % downhill."""
    normal_service_deceleration: Decelerations | None = None
    """A_brake_normal_service(V). Without it there is no guidance curve."""
    kn_plus: GradientCorrections = (GradientCorrectionStep(value=0.0),)
    """Kn+(V), the correction of the normal service deceleration uphill."""
    kn_minus: GradientCorrections = (GradientCorrectionStep(value=0.0),)
    """Kn-(V), the same downhill."""


class GammaBrakes(_Brakes):
    """Braking models given as train data."""

    kind: Literal["gamma"] = "gamma"
    emergency_deceleration: Decelerations
    """A_brake_emergency(V), the nominal value."""
    service_deceleration: Decelerations
    """A_brake_service(V), for the full service brake."""
    k_dry: DryFactors = (DryFactor(factor=(FactorStep(value=0.8),)),)
    """Kdry_rst: a value or steps for any confidence level, or a list of `{level, factor}`."""
    k_wet: Factors = (FactorStep(value=1.0),)
    """Kwet_rst(V)"""
    emergency_build_up_time: BrakeTime = 2.5
    """T_brake_emergency, the equivalent time: reaction plus half of the rise."""
    service_build_up_time: BrakeTime = 2.5
    """T_brake_service, likewise."""
    emergency_reaction_time: BrakeTime | None = None
    """T_brake_emergency_react, until the force starts to rise. By default 40 % of the build-up time."""
    service_reaction_time: BrakeTime | None = None
    """T_brake_service_react, likewise."""
    reduced: tuple[ReducedBrakes, ...] = ()
    """Decelerations without special brakes. A brake that none of these names does not count in the first place."""

    @model_validator(mode="after")
    def _reacts_before_build_up(self) -> Self:
        for brake in ("emergency", "service"):
            reaction, build_up = getattr(self, f"{brake}_reaction_time"), getattr(self, f"{brake}_build_up_time")
            if reaction is not None and reaction > build_up:
                raise InconsistencyError(f"exceeds {brake}_build_up_time ({build_up:g} s)", f"{brake}_reaction_time")
        return self

    @model_validator(mode="after")
    def _covers_every_inhibition(self) -> Self:
        combinations = [reduced.without for reduced in self.reduced]
        require_unique((", ".join(sorted(brakes)) for brakes in combinations), "reduced", "without")
        every = frozenset[SpecialBrake]().union(*combinations)
        if combinations and every not in combinations:
            raise InconsistencyError(f"needs an entry without all of {', '.join(sorted(every))}", "reduced")
        return self


class LambdaBrakes(_Brakes):
    """A brake percentage, within the validity of the conversion model (3.13.3.2.1)."""

    kind: Literal["lambda"] = "lambda"
    brake_percentage: Annotated[float, _PERCENTAGE.reader, within(_PERCENTAGE, 30, 250)]


BrakeData = Annotated[GammaBrakes | LambdaBrakes, Field(discriminator="kind")]
