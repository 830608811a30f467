"""What ETCS supervises, in journey positions, and the EBI limits that follow from it (SUBSET-125 7.1.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Final, NamedTuple

from rail_model.braking import Deceleration, SpeedSteps, ebi_position, ebi_speed, emergency_curve, speed_inaccuracy
from rail_model.profile import Section, StepProfile

POSITION_MARGIN: Final = 15.0
"""How far from the estimated front end the max and min safe ones are expected to lie."""
CREEP_SPEED: Final = 1.0
"""An EBI limit is not followed below this speed: the train stops there instead."""

Curve = list[tuple[float, float]]
"""Speeds by ascending position."""


class EmergencyBrake(NamedTuple):
    """What the EBI limits depend on, apart from the track."""

    model: SpeedSteps
    """A_BRAKE_SAFE(V)"""
    stop_delay: float
    """T_TRACTION + T_BEREM"""
    speed_delay: float
    """The same towards a target speed above zero."""


@dataclass(frozen=True, eq=False)
class Supervision:
    """Speed limits, and the braking by which ETCS enforces them."""

    speeds: StepProfile
    """The MRSP."""
    safe: Deceleration
    brake: EmergencyBrake
    margin: float = POSITION_MARGIN
    v_delta0: float = 0.0
    """The allowance for the speed measurement, where it is more than SUBSET-041 permits."""

    def decreases(self, start: float, end: float) -> Iterator[Section]:
        """The sections of a stretch whose start is a target."""
        return (after for before, after in pairwise(self.speeds.sections(start, end)) if after.value < before.value)

    def ebi_curve(self, target: float, speed: float, *, lead: float, start: float, top_speed: float) -> Curve:
        """The speeds at which a train that does not accelerate is `lead` seconds short of the EBI (7.1.3.7, .8).

        It reaches back to `start` or up to `top_speed`, and ends at the target speed or at `CREEP_SPEED`.
        """
        ebd = emergency_curve(self.safe, target, speed)
        delay = lead + (self.brake.speed_delay if speed else self.brake.stop_delay)
        speed = max(speed, CREEP_SPEED)
        front = ebi_position(ebd, speed, t_traction=0.0, t_berem=delay, v_delta0=self._v_delta0(speed))
        curve = [(front - self.margin, speed)]
        while speed < top_speed and front - self.margin > start:
            front -= 2 * max(speed, CREEP_SPEED)
            speed = ebi_speed(ebd, front, t_traction=0.0, t_berem=delay, v_delta0=self._v_delta0(speed + 2))
            curve.append((front - self.margin, max(speed, CREEP_SPEED)))
        return curve[::-1]

    def _v_delta0(self, speed: float) -> float:
        return max(self.v_delta0, speed_inaccuracy(speed))


class Authority(NamedTuple):
    """A movement authority. Places that it does not have are infinitely far away."""

    supervision: Supervision
    end: float = math.inf
    """The EoA or LoA."""
    end_speed: float = 0.0
    supervised_location: float = math.inf
    release_speed: float = 0.0
    release_start: float = math.inf
    """Where release speed monitoring begins."""
