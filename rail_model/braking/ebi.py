"""The EBD of a target and the emergency brake intervention before it (3.13.8.3, 3.13.9.3.2).

These take bare numbers, so that an ATO on-board can predict the EBI from what SUBSET-130 tells it.
"""

import math

from rail_model.braking.curve import BrakingCurve
from rail_model.braking.deceleration import Deceleration
from rail_model.braking.fixed_values import A_EST2_MAX, dv_ebi


def emergency_curve(safe: Deceleration, position: float, speed: float = 0.0) -> BrakingCurve:
    """The EBD. It stops at a target of speed zero, and passes any other at the ceiling EBI of its speed."""
    return BrakingCurve(safe, position, speed + dv_ebi(speed) if speed > 0 else 0.0, foot_speed=speed)


def run_on(
    speed: float, acceleration: float, t_traction: float, t_berem: float, target_speed: float = 0.0
) -> tuple[float, float]:
    """V_bec and D_bec: the speed when the brake bites, and the way until then. `speed` includes V_delta0."""
    if acceleration <= 0:
        v_bec = speed if speed > target_speed else target_speed
        return v_bec, v_bec * (t_traction + t_berem)
    v_delta1 = acceleration * t_traction
    v_delta2 = min(acceleration, A_EST2_MAX) * t_berem
    at_cut_off = max(speed + v_delta1, target_speed)
    d_bec = max(speed + v_delta1 / 2, target_speed) * t_traction + (at_cut_off + v_delta2 / 2) * t_berem
    return at_cut_off + v_delta2, d_bec


def ebi_position(
    ebd: BrakingCurve,
    speed: float,
    *,
    t_traction: float,
    t_berem: float,
    acceleration: float = 0.0,
    v_delta0: float = 0.0,
    front: float = -math.inf,
) -> float:
    """Where the emergency brake is commanded if the max safe front end gets there at `speed`."""
    v_bec, d_bec = run_on(speed + v_delta0, acceleration, t_traction, t_berem, ebd.foot_speed)
    return ebd.position_at(v_bec, front) - d_bec


def ebi_speed(
    ebd: BrakingCurve,
    position: float,
    *,
    t_traction: float,
    t_berem: float,
    acceleration: float = 0.0,
    v_delta0: float = 0.0,
) -> float:
    """The exact inverse of `ebi_position`, but never below the target speed.

    Up to the ceiling EBI of the target speed, ETCS does not intervene whatever this gives (3.13.10.4).
    """
    delay = t_traction + t_berem
    gained, way_from_rest = run_on(0.0, acceleration, t_traction, t_berem)
    v_bec = ebd.speed_before(position + way_from_rest - gained * delay, delay)
    return max(v_bec - gained - v_delta0, ebd.foot_speed)
