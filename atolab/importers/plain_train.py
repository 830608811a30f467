"""What is assumed of a train whose file was not written for ETCS."""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import Any

from rail_model.brake_data import GammaBrakes
from rail_model.train import EffortPoint, Train

MASS_PER_METRE = 2400.0
FUEL_EFFICIENCY = 0.3
EMERGENCY_OVER_SERVICE = 1.2
UNKNOWN_BRAKES = GammaBrakes.model_validate({"emergency_deceleration": 1.0, "service_deceleration": 1.0})
"""Lets a train be built, from whose forces `with_etcs_brakes` then takes the real figures."""


def traction_from_table(table: Sequence[EffortPoint], top_speed: float, electric: bool = True) -> dict[str, Any]:
    """The keys of a `Traction` whose highest force and power take nothing away from its table."""
    powers = [table[0].force * table[0].speed, *starmap(_peak_power, pairwise(table)), table[-1].force * top_speed]
    return {
        "max_force": max(point.force for point in table),
        "max_power": 1000 * math.ceil(max(powers) / 1000),
        "effort": _corners(table),
        **({} if electric else {"electric": False, "efficiency": FUEL_EFFICIENCY}),
    }


def _peak_power(low: EffortPoint, high: EffortPoint) -> float:
    """Where the force falls in a straight line, the power can peak between two points."""
    fade = (low.force - high.force) / (high.speed - low.speed)
    speed = min(max((low.force / fade + low.speed) / 2, low.speed), high.speed) if fade > 0 else high.speed
    return speed * (low.force - fade * (speed - low.speed))


def _corners(table: Sequence[EffortPoint]) -> list[EffortPoint]:
    """Without the inner points of a constant force."""
    last = len(table) - 1
    return [p for n, p in enumerate(table) if n in (0, last) or not table[n - 1].force == p.force == table[n + 1].force]


def with_etcs_brakes(train: Train, notes: list[str]) -> Train:
    full_service = (train.friction_brake.max_force + train.dynamic_brake_force(train.max_speed)) / train.inertia
    service = min(max(math.floor(full_service * 100) / 100, 0.01), 1.25)
    emergency = round(service * EMERGENCY_OVER_SERVICE, 2)
    brakes = {
        "emergency_deceleration": emergency,
        "service_deceleration": service,
        "rotating_mass": train.rotating_mass,
    }
    notes += [
        f"ETCS brake data: gamma train, service {service:g} m/s² from the brake forces, emergency {emergency:g} m/s², "
        "default correction factors and build-up times",
        f"lags, doors and antenna: the defaults, and a jerk limit of {train.max_jerk:g} m/s³",
    ]
    return train.revised(etcs_brakes=GammaBrakes.model_validate(brakes))
