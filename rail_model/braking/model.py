"""The brakes of a train on level track: nominal, and as far as they can be relied on (3.13.6.2.1.4)."""

from collections.abc import Set
from dataclasses import dataclass
from operator import mul
from typing import Final

from rail_model.brake_data import BrakeData, BrakePosition, GammaBrakes, LambdaBrakes, SpecialBrake
from rail_model.braking import conversion
from rail_model.braking.speed_steps import SpeedSteps
from rail_model.national_values import NationalValues

_DEFAULT_REACTION_SHARE: Final = 0.4


@dataclass(frozen=True)
class BrakeModel:
    """Nominal performance, without correction factors.

    A brake's force starts to rise after its reaction time and is full at twice the build-up time less the
    reaction time (3.13.2.2.3.2).
    """

    emergency: SpeedSteps
    """A_brake_emergency: call it with a speed."""
    service: SpeedSteps
    """A_brake_service"""
    normal_service: SpeedSteps | None
    emergency_reaction_time: float
    emergency_build_up_time: float
    service_reaction_time: float
    service_build_up_time: float
    kto: float = 1.0
    """The factor on both build-up times when braking to a speed above zero (A.3.8.4)."""


def brake_model(brakes: BrakeData, train_length: float, max_speed: float | None = None) -> BrakeModel:
    """The nominal model of a train. Raises `ValueError` for a lambda train too long or too fast to have one."""
    normal = SpeedSteps.of(brakes.normal_service_deceleration) if brakes.normal_service_deceleration else None
    if isinstance(brakes, GammaBrakes):
        return BrakeModel(
            SpeedSteps.of(brakes.emergency_deceleration),
            SpeedSteps.of(brakes.service_deceleration),
            normal,
            *_given_times(brakes.emergency_reaction_time, brakes.emergency_build_up_time),
            *_given_times(brakes.service_reaction_time, brakes.service_build_up_time),
        )
    conversion.check_validity(brakes.position, train_length, max_speed)
    emergency, service = conversion.EMERGENCY_RULES[brakes.position], conversion.SERVICE_RULES[brakes.position]
    return BrakeModel(
        conversion.basic_deceleration(brakes.brake_percentage),
        conversion.basic_deceleration(min(brakes.brake_percentage, conversion.MAX_SERVICE_PERCENTAGE)),
        normal,
        emergency.reaction,
        emergency.basic_time(train_length),
        service.reaction,
        service.basic_time(train_length),
        conversion.KTO[brakes.position],
    )


def _given_times(reaction: float | None, build_up: float) -> tuple[float, float]:
    return _DEFAULT_REACTION_SHARE * build_up if reaction is None else reaction, build_up


def brakes_without(brakes: BrakeData, inhibited: Set[SpecialBrake]) -> BrakeData:
    """The data that apply when some special brakes do not. Those of a lambda train never change (3.13.2.2.6.3)."""
    if isinstance(brakes, LambdaBrakes):
        return brakes
    missed = {brake for reduced in brakes.reduced for brake in reduced.without if brake in inhibited}
    if not missed:
        return brakes
    # Where this very combination has no data, one that lacks still more brakes errs on the safe side.
    closest = min((each for each in brakes.reduced if missed <= each.without), key=lambda each: len(each.without))
    return brakes.revised(**{name: value for name, value in closest if name != "without" and value is not None})


def safe_brake_deceleration(
    brakes: BrakeData, train_length: float, max_speed: float | None, national: NationalValues
) -> SpeedSteps:
    """A_brake_safe(V)"""
    emergency = brake_model(brakes, train_length, max_speed).emergency
    if isinstance(brakes, GammaBrakes):
        k_dry = SpeedSteps.of(next(each.factor for each in brakes.k_dry if each.level >= national.m_nvebcl))
        k_wet = SpeedSteps.of(brakes.k_wet)
        factor = k_dry.combined(k_wet, lambda dry, wet: dry * (wet + national.m_nvavadh * (1 - wet)))
    else:
        a_ebmax = max(emergency.between(0, conversion.MAX_SPEED if max_speed is None else max_speed))
        kr_int = SpeedSteps.of(national.m_nvkrint)(train_length)
        factor = _kv_int(brakes.position, a_ebmax, national).mapped(lambda kv_int: kv_int * kr_int)
    return emergency.combined(factor, mul)


def _kv_int(position: BrakePosition, a_ebmax: float, national: NationalValues) -> SpeedSteps:
    """3.13.6.2.1.8"""
    if position is not BrakePosition.PASSENGER_P:
        return SpeedSteps.of(national.m_nvkvint_freight)
    low, high = national.a_nvp12, national.a_nvp23
    share_of_b = 0.0 if a_ebmax <= low else 1.0 if a_ebmax >= high else (a_ebmax - low) / (high - low)
    return SpeedSteps(
        (step.above, step.value if step.value_b is None else step.value + share_of_b * (step.value_b - step.value))
        for step in national.m_nvkvint_passenger
    )
