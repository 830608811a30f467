"""The curves of one target and the supervision limits derived from them (3.13.8, 3.13.9.3)."""

import math
from enum import StrEnum
from typing import NamedTuple

from rail_model.braking.build_up import BrakeTimes, reduced_emergency_time, reduced_service_time
from rail_model.braking.curve import BrakingCurve
from rail_model.braking.deceleration import Deceleration
from rail_model.braking.ebi import emergency_curve, run_on
from rail_model.braking.fixed_values import (
    T_BS2_LOCKED,
    T_DRIVER,
    T_INDICATION_MIN,
    T_WARNING,
    dv_sbi,
    speed_inaccuracy,
)


class TargetKind(StrEnum):
    """3.13.8.2.1"""

    MRSP = "mrsp"
    LOA = "loa"
    EOA = "eoa"
    SVL = "svl"
    SR_DISTANCE = "sr-distance"


class Target(NamedTuple):
    kind: TargetKind
    position: float
    speed: float = 0.0


class Limits(NamedTuple):
    """Where each limit lies for one speed and acceleration.

    Those of an EoA apply to the estimated front end, all others to the max safe front end.
    """

    ebi: float
    """Infinite for an EoA."""
    sbi: float
    """SBI1 for an EoA, else SBI2."""
    warning: float
    permitted: float
    indication: float
    speed: float
    """The V_est for which these hold."""
    speed_gain: float
    """V_delta0 + V_delta1 + V_delta2"""
    sbi_lead: float
    """The way from the SBI to the SBD or EBD, as the displayed speeds assume it."""
    reduced: bool
    """A.3.12 has shortened a build-up time, so displayed speeds must not rise (A.3.13)."""


class Speeds(NamedTuple):
    """The limits as the driver sees them, for one location."""

    permitted: float
    sbi: float


class TargetCurves:
    """One target, ready to be supervised. `Braking.curves` makes it."""

    def __init__(
        self,
        target: Target,
        times: BrakeTimes,
        *,
        safe: Deceleration,
        expected: Deceleration,
        normal_service: Deceleration | None,
        compensates_speed: bool,
        reduces_build_up: bool,
    ) -> None:
        if target.speed and target.kind not in (TargetKind.MRSP, TargetKind.LOA):
            raise ValueError(f"a target of kind {target.kind} has no speed")
        self.target = target
        self.times = times
        self.compensates_speed = compensates_speed
        self._safe, self._expected = safe, expected
        self._reduces_emergency = reduces_build_up
        self._reduces_service = reduces_build_up and not times.feedback  # 3.13.6.3.2.5
        self._is_eoa = target.kind is TargetKind.EOA
        self._lowest_sbi_speed = 0.0 if self._is_eoa else target.speed + dv_sbi(target.speed)

        self.curve = (
            BrakingCurve(expected, target.position)
            if self._is_eoa
            else emergency_curve(safe, target.position, target.speed)
        )
        """The SBD of an EoA, else the EBD."""
        self.permitted_foot = self._permitted_foot()
        """Where the permitted speed reaches the target speed; the displayed target distance runs to here."""
        self.guidance = BrakingCurve(normal_service, self.permitted_foot, target.speed) if normal_service else None
        """The GUI, if it is permitted and the train has a normal service model."""

    def limits(
        self, speed: float, acceleration: float = 0.0, v_ura: float | None = None, front: float = -math.inf
    ) -> Limits:
        """The limits for an estimated speed and acceleration.

        `v_ura` is how much the speed may be under-read; by default the most that SUBSET-041 allows. `front` is the
        estimated front end: A.3.12 looks only at the track from there on.
        """
        times, (_, position, target_speed) = self.times, self.target
        t_bs = times.t_bs
        if self._reduces_service:
            a_sb, a_expected_max = self._expected.extremes(front, position, target_speed, speed)
            t_bs = reduced_service_time(times, speed, target_speed, a_sb, a_expected_max)
        reduced = times.service_brake and t_bs < times.t_bs

        if self._is_eoa:
            ebi, speed_gain, sbi_lead = math.inf, 0.0, speed * t_bs if times.service_brake else 0.0
            sbi = self.curve.position_at(speed, front) - sbi_lead
        else:
            compensated = speed
            if self.compensates_speed:
                compensated += speed_inaccuracy(speed) if v_ura is None else v_ura
            t_be = self._t_be(compensated, acceleration, front) if self._reduces_emergency else times.t_be
            reduced = reduced or t_be < times.t_be
            t_bs2 = self._t_bs2(t_bs)
            t_traction = times.traction_time(t_bs2)
            t_berem = t_be - t_traction if t_be > t_traction else 0.0
            v_bec, d_bec = run_on(compensated, acceleration, t_traction, t_berem, target_speed)
            ebi = self.curve.position_at(v_bec, front) - d_bec
            sbi = ebi - speed * t_bs2
            if compensated < target_speed:  # D_bedisplay, unlike D_bec, does not round up to the target speed
                v_bec, d_bec = run_on(compensated, acceleration, t_traction, t_berem)
            speed_gain, sbi_lead = v_bec - speed, d_bec + speed * t_bs2

        latest = self.guidance.position_at(speed, front) if self.guidance else position
        permitted = min(sbi - speed * T_DRIVER, latest)
        t_indication = T_DRIVER + (T_INDICATION_MIN if times.feedback else max(0.8 * t_bs, T_INDICATION_MIN))
        indication = permitted - speed * t_indication
        return Limits(ebi, sbi, sbi - speed * T_WARNING, permitted, indication, speed, speed_gain, sbi_lead, reduced)

    def speeds(self, front: float, limits: Limits) -> Speeds:
        """The displayed P and SBI (3.13.9.3.3.7, .3.8, .5.5 to .5.8), given the `limits` of this cycle.

        `front` is the estimated front end for an EoA, else the max safe front end. The values are exact only for
        a train that is at the limit itself, and take no account of the MRSP or a release speed.
        """
        at_curve = front + limits.sbi_lead
        sbi = self.curve.speed_at(at_curve) - limits.speed_gain
        permitted = self.curve.speed_at(at_curve + limits.speed * T_DRIVER) - limits.speed_gain
        if self.guidance:
            permitted = min(permitted, self.guidance.speed_at(front))
        return Speeds(max(permitted, self.target.speed), max(sbi, self._lowest_sbi_speed))

    def _t_be(self, compensated: float, acceleration: float, front: float) -> float:
        times, (_, position, target_speed) = self.times, self.target
        v_bec, _ = run_on(compensated, acceleration, times.t_traction, times.t_berem, target_speed)
        a_eb, a_safe_max = self._safe.extremes(front, position, target_speed, v_bec)
        return reduced_emergency_time(times, compensated, acceleration, target_speed, a_eb, a_safe_max)

    def _t_bs2(self, t_bs: float) -> float:
        """3.13.9.3.3.3 to 3.13.9.3.3.5"""
        if not self.times.service_brake:
            return 0.0
        return max(t_bs, T_BS2_LOCKED) if self.times.feedback else t_bs

    def _permitted_foot(self) -> float:
        """3.13.8.5.2, 3.13.9.3.5.9 and 3.13.9.3.5.10"""
        times, (kind, position, speed) = self.times, self.target
        if kind in (TargetKind.EOA, TargetKind.SVL):
            return position
        t_bs_foot = self._t_bs2(times.t_bs_react if self._reduces_service else times.t_bs)
        if self._reduces_emergency:
            delay = max(times.t_be_react, times.t_traction_max)
        else:
            delay = times.t_traction + times.t_berem
        compensated = speed + (speed_inaccuracy(speed) if self.compensates_speed else 0.0)
        ebi = self.curve.position_at(compensated, position) - compensated * delay
        return min(ebi - speed * (T_DRIVER + t_bs_foot), position)
