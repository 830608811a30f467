"""What is assumed of a train whose file was not written for ETCS."""

import math

from rail_model.brake_data import GammaBrakes
from rail_model.train import Train

EMERGENCY_OVER_SERVICE = 1.2
UNKNOWN_BRAKES = GammaBrakes.model_validate({"emergency_deceleration": 1.0, "service_deceleration": 1.0})
"""Lets a train be built, from whose forces `with_etcs_brakes` then takes the real figures."""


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
