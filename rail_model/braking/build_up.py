"""The times between a brake command and braking (3.13.6.2.2, 3.13.6.3.2, 3.13.9.3), and their reduction (A.3.12).

The curves assume that a brake does nothing until its build-up time, and then everything. A real brake rises
along a ramp, which alone may take off the last few km/h. A.3.12 finds the shorter step that is as safe as the ramp.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from rail_model.braking.fixed_values import A_EST2_MAX, T_WARNING


@dataclass(frozen=True)
class BrakeTimes:
    """The times for one kind of target, before any reduction, as SUBSET-130 packet 6 reports them."""

    t_be_react: float
    t_be: float
    t_bs_react: float
    t_bs: float
    t_traction_cut_off: float
    cuts_traction: bool
    """The on-board can cut traction, and does so at the warning limit."""
    service_brake: bool
    """The service brake command is available for use."""
    feedback: bool
    """The service brake feedback is available for use."""

    def traction_time(self, t_bs2: float) -> float:
        """T_traction (3.13.9.3.2.3). `t_bs2` counts only if the service brake is available."""
        if not self.cuts_traction:
            return self.t_traction_cut_off
        left = self.t_traction_cut_off - T_WARNING - (t_bs2 if self.service_brake else 0.0)
        return left if left > 0 else 0.0

    @cached_property
    def t_traction(self) -> float:
        """How long traction lasts after the emergency brake command; also T_traction_min of A.3.12.2.6."""
        return self.traction_time(self.t_bs)

    @cached_property
    def t_traction_max(self) -> float:
        """A.3.12.2.7"""
        return self.traction_time(self.t_bs_react)

    @cached_property
    def t_berem(self) -> float:
        """How long the train then coasts (3.13.9.3.2.6)."""
        return max(self.t_be - self.t_traction, 0.0)


def reduced_emergency_time(
    times: BrakeTimes, speed: float, acceleration: float, target_speed: float, a_eb: float, a_safe_max: float
) -> float:
    """T_be_reduced. `speed` includes V_delta0."""
    if times.t_traction >= times.t_be:  # A.3.12.1.5, which takes in Kt_int = 0
        return times.t_be
    return _equivalent_step(
        times.t_be_react,
        times.t_be,
        speed,
        target_speed,
        a_eb,
        a_safe_max,
        acceleration if acceleration > 0 else 0.0,
        times.t_traction,
        times.t_traction_max,
    )


def reduced_service_time(
    times: BrakeTimes, speed: float, target_speed: float, a_sb: float, a_expected_max: float
) -> float:
    """T_bs_reduced: the same without acceleration or traction (A.3.12.9.19)."""
    return _equivalent_step(times.t_bs_react, times.t_bs, speed, target_speed, a_sb, a_expected_max)


def _equivalent_step(
    reaction: float,
    build_up: float,
    speed: float,
    target_speed: float,
    a_ramp: float,
    a_step: float,
    a_est1: float = 0.0,
    t_traction_min: float = 0.0,
    t_traction_max: float = 0.0,
) -> float:
    a_est2 = a_est1 if a_est1 < A_EST2_MAX else A_EST2_MAX
    surplus = a_est1 - a_est2  # what acts only while there is traction

    # A.3.12.3: the train is slow enough before the brake starts to act.
    if (
        speed + a_est2 * reaction + surplus * (t_traction_max if t_traction_max < reaction else reaction)
        <= target_speed
    ):
        return reaction

    # A.3.12.4: the whole ramp is needed.
    rise = 2 * (build_up - reaction)
    excess = speed + a_est2 * reaction + surplus * t_traction_max - target_speed
    if excess + (a_est2 - a_ramp / 2) * rise >= 0 or a_step <= 0:
        return build_up

    # A.3.12.5 and A.3.12.6: when and where the ramp reaches the target speed.
    jerk = a_ramp / rise
    on_ramp = (a_est2 + math.sqrt(a_est2**2 + 2 * jerk * excess)) / jerk
    enough = reaction + on_ramp
    way = speed * enough + a_est2 * enough**2 / 2 + surplus * t_traction_max * (enough - t_traction_max / 2)
    way -= jerk * on_ramp**3 / 6

    # A.3.12.7: the step that reaches it at the same place, after traction, coasting and full braking.
    at_cut_off = speed + a_est1 * t_traction_min
    way -= (speed + at_cut_off) / 2 * t_traction_min + (at_cut_off**2 - target_speed**2) / (2 * a_step)
    coasting_way = way * a_step / (a_step + a_est2)
    at_step = math.sqrt(max(at_cut_off**2 + 2 * a_est2 * coasting_way, 0.0))
    same_way = t_traction_min + (2 * coasting_way / (at_cut_off + at_step) if at_cut_off + at_step else 0.0)

    # A.3.12.8: no earlier than the step that takes off the same speed.
    return min(max(same_way, (reaction + enough) / 2), build_up)
