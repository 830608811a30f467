"""The conversion model: decelerations and times of a lambda train (3.13.3, A.3.7 to A.3.9)."""

import math
from typing import Final, NamedTuple

from rail_model.brake_data import BrakePosition
from rail_model.braking.speed_steps import SpeedSteps
from rail_model.units import KMH

MAX_SPEED: Final = 200 * KMH
MAX_SERVICE_PERCENTAGE: Final = 135

# A.3.7.5 and A.3.7.6: the speed in km/h up to which a step holds, and its a3, a2, a1, a0.
_POLYNOMIALS: Final = (
    (100, (-6.30e-07, 6.10e-05, 4.72e-03, 0.0663)),
    (120, (2.73e-07, -4.54e-06, 5.14e-03, 0.1300)),
    (150, (5.58e-08, -6.76e-06, 5.81e-03, 0.0479)),
    (180, (3.00e-08, -3.85e-06, 5.52e-03, 0.0480)),
    (math.inf, (3.23e-09, 1.66e-06, 5.06e-03, 0.0559)),
)


class BuildUpRule(NamedTuple):
    """The times of one brake in one brake position."""

    reaction: float
    shortest_length: float
    up_to_900_m: tuple[float, float, float]
    above_900_m: tuple[float, float, float] | None = None

    def basic_time(self, train_length: float) -> float:
        a, b, c = self.above_900_m if self.above_900_m and train_length > 900 else self.up_to_900_m
        hectometres = max(train_length, self.shortest_length) / 100
        return a + b * hectometres + c * hectometres**2


EMERGENCY_RULES: Final = {  # A.3.8
    BrakePosition.PASSENGER_P: BuildUpRule(1.42, 400, (2.30, 0.00, 0.17)),
    BrakePosition.FREIGHT_P: BuildUpRule(2.99, 400, (2.30, 0.00, 0.17), (-0.40, 1.60, 0.03)),
    BrakePosition.FREIGHT_G: BuildUpRule(9.30, 0, (12.00, 0.00, 0.05), (-0.40, 1.60, 0.03)),
}
SERVICE_RULES: Final = {  # A.3.9
    BrakePosition.PASSENGER_P: BuildUpRule(1.06, 0, (3.00, 1.50, 0.10)),
    BrakePosition.FREIGHT_P: BuildUpRule(2.07, 0, (3.00, 2.77, 0.00), (10.50, 0.32, 0.18)),
    BrakePosition.FREIGHT_G: BuildUpRule(5.70, 400, (3.00, 2.77, 0.00), (10.50, 0.32, 0.18)),
}
KTO: Final = {BrakePosition.PASSENGER_P: 1.20, BrakePosition.FREIGHT_P: 1.20, BrakePosition.FREIGHT_G: 1.16}  # A.3.8.5


def check_validity(position: BrakePosition, train_length: float, max_speed: float | None) -> None:
    """Refuse a train outside the limits of 3.13.3.2.1. `LambdaBrakes` has checked the percentage."""
    longest = 900 if position is BrakePosition.PASSENGER_P else 1500
    if train_length > longest:
        limit = f"{longest} m in brake position {position}, and the train is {train_length:g} m long"
    elif max_speed is not None and max_speed > MAX_SPEED + 1e-9:
        limit = f"200 km/h, and the train runs at up to {max_speed / KMH:g} km/h"
    else:
        return
    raise ValueError(f"a brake percentage holds only up to {limit}; give gamma brakes")


def basic_deceleration(percentage: float) -> SpeedSteps:
    """A_basic(V) for λo (A.3.7)."""
    steps = [(0.0, 0.0075 * percentage + 0.076)]
    above = 16.85 * percentage**0.428
    for up_to, (a3, a2, a1, a0) in _POLYNOMIALS:
        if above < up_to:
            steps.append((above * KMH, a3 * percentage**3 + a2 * percentage**2 + a1 * percentage + a0))
            above = up_to
    return SpeedSteps(steps)
