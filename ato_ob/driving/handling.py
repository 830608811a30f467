"""How hard a train is driven and how far ahead its control looks. SUBSET-125 7.1.5.4 leaves these figures to us."""

import math
from typing import Final, NamedTuple, Self

from rail_model.train import BrakeControl, Train
from rail_model.units import KMH

JERK_SHARE: Final = 0.7
"""Of the train's limit. Changing gradients and two brakes taking over from each other use the rest."""
DECELERATION_SHARE: Final = 0.92
BRAKE_FORCE_SHARE: Final = 0.82
"""Plans use these shares, and leave the rest for corrections and for a train heavier than is known yet."""
HOLDING_RESERVE: Final = 1.2
"""A brake holds a train if it is this much stronger than gravity."""
RELEASED: Final = 0.02
"""An air brake that gives less than this, in m/s², counts as released."""


def coupler_limit(train: Train, speed: float) -> float:
    """The most dynamic brake force that a locomotive may put on its train (7.1.5.13)."""
    if train.brake_control is BrakeControl.BLENDED:
        return math.inf
    return min(max(40e3 + 3670 * speed / KMH, 150e3), 260e3)


class Handling(NamedTuple):
    jerk: float
    deceleration: float
    horizon: float
    """The time until a change of command has taken effect."""
    air_brake_horizon: float
    """The same for the air brake. It is the longer one where that brake is commanded on its own."""
    electric_horizon: float
    """The same for traction and the dynamic brake. It is the shorter one where a slow air brake is blended in."""
    pursuit: float
    """The time in which the train closes in on a braking curve."""
    flare_time: float
    """How long the brake eases off before a stop."""
    etcs_lead: float
    """How many seconds the train keeps behind an emergency brake intervention limit."""

    @classmethod
    def of(cls, train: Train) -> Self:
        air = train.friction_brake.delay + train.friction_brake.lag
        electric = max(train.traction.lag, train.dynamic_brake.lag if train.dynamic_brake else 0.0, 0.2)
        separate = train.brake_control is BrakeControl.SEPARATE
        horizon = electric if separate else max(electric, air)
        air, jerk = max(air, horizon), JERK_SHARE * train.max_jerk
        deceleration = DECELERATION_SHARE * train.max_deceleration
        pursuit = max(1.5, 1.5 * horizon, deceleration / jerk)
        flare_time = max(4.0, 2 * air, 5 * horizon, 2.5 * pursuit)
        return cls(jerk, deceleration, horizon, air, electric, pursuit, flare_time, etcs_lead=1.2 + 0.3 * air)
