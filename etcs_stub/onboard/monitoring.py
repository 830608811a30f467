"""Speed and distance monitoring: the commands of 3.13.10."""

import math
from bisect import bisect_right
from enum import IntEnum, StrEnum
from typing import Final, NamedTuple

from etcs_stub.onboard.plan import Plan, Release
from etcs_stub.onboard.position import Group
from etcs_stub.onboard.state import State
from rail_model.braking import Limits, Target, TargetCurves, TargetKind, dv_ebi, dv_sbi, dv_warning, ebi_speed

_HIGHEST_ACCELERATION: Final = 2.0
"""Up to this, and to the ceiling EBI, a target that is still out of reach need not be looked at."""


class Monitoring(StrEnum):
    CEILING = "ceiling-speed"
    TARGET = "target-speed"
    RELEASE = "release-speed"


class Excess(IntEnum):
    """The highest limit that the train is beyond."""

    NONE = 0
    INDICATION = 1
    PERMITTED = 2
    WARNING = 3
    SBI = 4
    EBI = 5


CSM, TSM, RSM = Monitoring
NONE, INDICATION, PERMITTED, WARNING, SBI, EBI = Excess


class Thresholds(NamedTuple):
    """The speeds up to which each limit does not apply."""

    permitted: float
    warning: float
    sbi: float
    ebi: float

    @classmethod
    def above(cls, speed: float) -> "Thresholds":
        return cls(speed, speed + dv_warning(speed), speed + dv_sbi(speed), speed + dv_ebi(speed))

    def excess(self, speed: float) -> Excess:
        """Table 5"""
        if speed <= self.warning:
            return PERMITTED if speed > self.permitted else NONE
        return EBI if speed > self.ebi else SBI if speed > self.sbi else WARNING


class Watched(NamedTuple):
    curves: TargetCurves
    thresholds: Thresholds
    by_estimate: bool
    """An EoA is met with the estimated front end, all else with the max safe one."""
    reach: float

    def excess(self, speed: float, front: float, limits: Limits) -> Excess:
        """Tables 8 and 9"""
        permitted, warning, sbi, ebi = self.thresholds
        if front <= limits.indication or speed <= permitted:
            return NONE
        if front > limits.ebi and speed > ebi:
            return EBI
        if front > limits.sbi and speed > sbi:
            return SBI
        if front > limits.warning and speed > warning:
            return WARNING
        return PERMITTED if front > limits.permitted else INDICATION


class Monitor:
    def __init__(self, state: State) -> None:
        self.kind = CSM
        self.ceiling = Thresholds.above(state.train.max_speed)
        self.release: Release | None = None
        self.displayed: TargetCurves | None = None
        """The most relevant displayed target (3.13.10.4.2)."""
        self.traction_cut_off = self.service_brake = self.emergency_brake = False
        self._state = state
        self._instead_of_service_brake = False
        self._emergency_brake = False
        self._watched: list[Watched] = []
        self._reach = math.inf
        self._near: list[tuple[Watched, float, Limits]] = []
        self._basis: tuple[Plan, Group | None] | None = None
        self._elements = (0, 0)

    def update(self, plan: Plan) -> None:
        if not plan.supervises:
            if self._basis:
                self._stand_down()
            return
        position, starts = self._state.position, plan.mrsp.starts
        elements = bisect_right(starts, position.min_front, 1) - 1, bisect_right(starts, position.max_front, 1)
        basis = self._basis
        relisted = basis is None or basis[0] is not plan or basis[1] is not position.solr
        if relisted or elements != self._elements or (self.release and position.doubt > self.release.highest_doubt):
            self._list_targets(plan, elements)

        speed = abs(position.speed)
        at_ceiling, at_targets = self.ceiling.excess(speed), self._meet_targets(speed)
        self._choose_kind(at_targets, relisted)
        if self.kind is RSM and self.release:
            self._command(EBI if speed > self.release.speed else PERMITTED, speed)  # Tables 13 and 14
        elif (excess := max(at_ceiling, at_targets)) > PERMITTED or self._commands_anything:
            self._command(excess, speed)

    @property
    def permitted_speed(self) -> float:
        """3.13.10.3.1, 3.13.10.4.3 and 3.13.10.5.3"""
        speed = self.ceiling.permitted
        if self.kind is not CSM:
            for watched, front, limits in self._near:
                speed = min(speed, watched.curves.speeds(front, limits).permitted)
        return speed

    def intervention_speed(self, plan: Plan) -> float:
        """The EBI at this place, without the reduced build-up times of A.3.12."""
        if self.kind is RSM and self.release:
            return self.release.speed
        position, lowest = self._state.position, self.ceiling.ebi
        for (curves, thresholds, by_estimate, _), front, _ in self._near:
            if not by_estimate:
                speed = ebi_speed(
                    curves.curve,
                    front,
                    t_traction=curves.times.t_traction,
                    t_berem=curves.times.t_berem,
                    acceleration=position.acceleration,
                    v_delta0=plan.braking.v_delta0(abs(position.speed)),
                )
                lowest = min(lowest, max(speed, thresholds.ebi))
        return lowest

    def closest_ebi(self) -> float | None:
        """Where the max safe front end would meet an EBI at the present speed."""
        position, closest = self._state.position, math.inf
        speed = abs(position.speed)
        known = {watched.curves: limits for watched, _, limits in self._near}
        for curves, thresholds, by_estimate, _ in self._watched:
            if not by_estimate and (speed > thresholds.ebi or not curves.target.speed):
                limits = known.get(curves) or curves.limits(speed, position.acceleration, front=position.front)
                closest = min(closest, limits.ebi)
        return None if closest == math.inf else closest

    @property
    def _commands_anything(self) -> bool:
        return self.traction_cut_off or self.service_brake or self.emergency_brake

    def _stand_down(self) -> None:
        self.kind, self.release, self.displayed, self._basis = CSM, None, None, None
        self._watched, self._near = [], []
        self._emergency_brake = self._instead_of_service_brake = False
        self.traction_cut_off = self.service_brake = self.emergency_brake = False

    def _list_targets(self, plan: Plan, elements: tuple[int, int]) -> None:
        """3.13.7.2 and 3.13.8.2"""
        position = self._state.position
        self._basis, self._elements = (plan, position.solr), elements
        ceiling = min(plan.mrsp.values[elements[0] : elements[1]])
        self.ceiling, self.release = Thresholds.above(ceiling), plan.release()
        released = self.release.speed if self.release and self.release.speed < ceiling else 0.0  # 3.13.10.4.13
        self._watched = []
        for target in (*plan.speed_targets(elements[1], ceiling), *plan.final_targets):
            if target.speed and target.speed >= ceiling:
                continue
            curves = plan.curves(target)
            by_speed = target.kind in (TargetKind.MRSP, TargetKind.LOA)
            thresholds = Thresholds.above(target.speed) if by_speed else Thresholds(*[released] * 4)
            reach = curves.limits(self.ceiling.ebi, _HIGHEST_ACCELERATION, front=position.front).indication
            self._watched.append(Watched(curves, thresholds, target.kind is TargetKind.EOA, reach))
        self._reach = min((watched.reach for watched in self._watched), default=math.inf)
        if self.displayed:
            former = self.displayed.target
            self.displayed = next((each.curves for each in self._watched if _same(each.curves.target, former)), None)

    def _meet_targets(self, speed: float) -> Excess:
        position = self._state.position
        usual = speed <= self.ceiling.ebi and position.acceleration <= _HIGHEST_ACCELERATION
        self._near = []
        if usual and position.max_front < self._reach:
            return NONE
        worst, indicated = NONE, []
        for watched in self._watched:
            if usual and position.max_front < watched.reach:
                continue
            front = position.front if watched.by_estimate else position.max_front
            limits = watched.curves.limits(speed, position.acceleration, None, position.front)
            self._near.append((watched, front, limits))
            if excess := watched.excess(speed, front, limits):
                worst = max(worst, excess)
                indicated.append(watched.curves)
        for curves in indicated:
            # The lowest target that is indicated; a higher one does not take its place (3.13.10.4.5).
            if self.displayed is None or curves.target.speed < self.displayed.target.speed:
                self.displayed = curves
        return worst

    def _choose_kind(self, at_targets: Excess, relisted: bool) -> None:
        """Table 16"""
        position, former = self._state.position, self.kind
        if self.release and ((former is RSM and not relisted) or position.front > self.release.start(position.doubt)):
            self.kind = RSM
            self.displayed = next(watched.curves for watched in self._watched if watched.by_estimate)
        elif at_targets or (former is TSM and self.displayed):
            self.kind = TSM
        else:
            self.kind, self.displayed = CSM, None
        if former is TSM and self.kind is not TSM:
            self.traction_cut_off = False  # 3.13.10.6.3
        if former is not RSM and self.kind is RSM:
            self.service_brake = self._instead_of_service_brake = False  # 3.13.10.6.4

    def _command(self, excess: Excess, speed: float) -> None:
        state, brakes = self._state, self._state.train.brakes
        before = self.service_brake, self.emergency_brake
        if excess < PERMITTED:  # r1 and r3
            self.traction_cut_off = self.service_brake = self._instead_of_service_brake = False
        if not speed or (excess < PERMITTED and state.national.q_nvemrrls):
            self._emergency_brake = False
        if self.kind is TSM and excess >= WARNING:
            self.traction_cut_off = brakes.traction_cut_off_interface
        if excess is EBI:
            self._emergency_brake = True
        elif excess is SBI and not (self.kind is TSM and state.ato_drives) and not self.service_brake:  # 4.4.16.1.4
            available = brakes.service_brake_interface and (self.kind is CSM or state.national.q_nvsbtsmperm)
            self.service_brake, self._instead_of_service_brake = available, not available  # 3.13.10.2.3
        self.emergency_brake = self._emergency_brake or self._instead_of_service_brake
        if self.service_brake > before[0] or self.emergency_brake > before[1]:
            permitted = round(self.permitted_speed, 2)
            state.report_intervention(self.kind, emergency=self.emergency_brake, permitted_speed=permitted)


def _same(one: Target, other: Target) -> bool:
    """A message that repeats a target may round its place differently."""
    return one.kind is other.kind and one.speed == other.speed and abs(one.position - other.position) < 2.0
