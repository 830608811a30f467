"""What is to be supervised: the MRSP, the targets and the release speed (3.13.7 to 3.13.9.4, 3.13.11).

A plan lasts until the stored data or the mode change, and computes each curve when it is first needed.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from etcs_stub.onboard.authority import Authority, ReleaseRule
from etcs_stub.onboard.locating import FAR
from etcs_stub.onboard.modes import OS, SR, UNDER_AUTHORITY
from etcs_stub.onboard.state import State
from etcs_stub.onboard.track_data import OnSightArea
from rail_model.braking import (
    Braking,
    Target,
    TargetCurves,
    TargetKind,
    Track,
    onboard_release_speed,
    release_speed_under_mrsp,
    trip_location,
)
from rail_model.profile import Section, StepProfile


class Release(NamedTuple):
    """The release speed, and where its monitoring starts for the estimated and for the max safe front end."""

    speed: float
    from_eoa: float
    from_svl: float
    highest_doubt: float
    """Beyond this the confidence interval is wider than was assumed (3.13.9.4.8.2.1)."""

    def start(self, doubt: float) -> float:
        return min(self.from_eoa, self.from_svl - doubt)


class Ending(NamedTuple):
    """How the way ahead ends, temporary EoAs and SvLs included (3.13.1.5)."""

    eoa: float | None = None
    svl: float | None = None
    release: float | ReleaseRule | None = None
    loa: Target | None = None
    trip_at: float = math.inf
    """For the min safe front end."""
    doubt: float = 0.0
    """How far relocation has put the trip beyond the EoA (Table 2a of 3.6.4.2.4)."""


class Plan:
    def __init__(self, state: State, authority: Authority | None) -> None:
        self._state = state
        self._curves: dict[Target, TargetCurves] = {}
        self.supervises = state.mode in UNDER_AUTHORITY or state.mode is SR
        self.described_from, self.described_to = state.track.described_around(state.position.front)
        self.ending = _ending(state, authority) if authority and state.mode in UNDER_AUTHORITY else Ending()
        self.final_targets = list(self._final_targets())
        ends = [target.position for target in self.final_targets if target.kind is not TargetKind.SVL]
        self.end = min(ends, default=None)
        """The nearest EoA, LoA or end of the SR distance."""

    @cached_property
    def mrsp(self) -> StepProfile:
        state, national = self._state, self._state.national
        track, everywhere = state.track, [state.train.max_speed]
        limits = [*track.restrictions, *(() if state.mode is SR else track.speeds)]
        sections = [Section(limit.start, limit.end + limit.delay, limit.value) for limit in limits]
        if state.mode is SR:
            everywhere += [national.v_nvstff, national.v_nvsupovtrp if state.override else math.inf]
        else:
            sections += self._on_sight_sections()
            sections += [
                Section(crossing.restricted_from, crossing.end, crossing.speed)
                for crossing in track.crossings.values()
                if crossing.restricted_from is not None
            ]
        top = min(everywhere)
        # An element without length is still a target (3.6.3.2.2 e).
        lower = (Section(start, max(end, start + 0.01), speed) for start, end, speed in sections if speed < top)
        return StepProfile.lowest(lower, top)

    @cached_property
    def braking(self) -> Braking:
        state, train, data = self._state, self._state.train, self._state.track
        track = Track(
            StepProfile.lowest((Section(*gradient[:3]) for gradient in data.gradients), elsewhere=0.0),
            [(area.start, area.end) for area in data.slippery],
            state.slippery_by_driver,
            data.inhibited_brakes(),
        )
        return Braking(train.brakes, train.length, state.national, track, max_speed=train.max_speed)

    def curves(self, target: Target) -> TargetCurves:
        if target not in self._curves:
            self._curves[target] = self.braking.curves(target)
        return self._curves[target]

    def speed_targets(self, first: int, ceiling: float) -> Iterator[Target]:
        """The reductions from the MRSP's element `first` on. One behind a lower reduction cannot matter yet."""
        last = FAR if self.ending.svl is None else self.ending.svl
        for start, speed in zip(self.mrsp.starts[first:], self.mrsp.values[first:], strict=True):
            if speed < ceiling and start < last:
                ceiling = speed
                yield Target(TargetKind.MRSP, start, speed)

    def release(self) -> Release | None:
        """3.13.9.4. It depends on the reference group, so ask again after passing one, or as `Release` says."""
        (eoa, svl, rule, _, _, doubt), position = self.ending, self._state.position
        if eoa is None or svl is None or rule is None or position.solr is None:
            return None
        interval = 2 * position.doubt
        trip = trip_location(
            eoa,
            reference=position.solr.location,
            location_accuracy=position.solr.accuracy,
            confidence_interval=interval,
        )
        highest_doubt, trip = max((trip - eoa) / 2, position.doubt), trip + doubt
        targets = [self.curves(Target(TargetKind.SVL, svl))]
        if rule is ReleaseRule.ON_BOARD:
            beyond = (section for section in self.mrsp.sections(trip, svl) if section.start > trip)
            targets += [self.curves(Target(TargetKind.MRSP, start, speed)) for start, _, speed in beyond]
            speed = onboard_release_speed(targets, trip)
        else:
            speed = self._state.national.v_nvrel if rule is ReleaseRule.NATIONAL else rule
        presumed = Release(speed, *self._release_starts(speed, eoa, targets), highest_doubt)
        start = presumed.start(position.doubt)
        lowered = release_speed_under_mrsp(speed, self.mrsp, start=start, trip=trip, confidence_interval=interval)
        if not lowered:
            return None
        if lowered == speed:
            return presumed
        return Release(lowered, *self._release_starts(lowered, eoa, targets), highest_doubt)

    @cached_property
    def perturbations(self) -> tuple[float, float]:
        """Where a train at the MRSP would meet an indication, with its estimated and its max safe front end."""
        places = {target.kind: self._perturbation(target) for target in self.final_targets}
        by_max_front = (places.get(kind, math.inf) for kind in (TargetKind.SVL, TargetKind.LOA))
        return places.get(TargetKind.EOA, math.inf), min(by_max_front)

    def _perturbation(self, target: Target) -> float:
        for start, end, speed in self.mrsp.sections(self._state.position.min_front, target.position):
            if (
                speed > target.speed
                and (indication := self.curves(target).limits(speed, front=start).indication) <= end
            ):
                return max(indication, start)
        return target.position

    def _release_starts(self, speed: float, eoa: float, targets: list[TargetCurves]) -> tuple[float, float]:
        front = self._state.position.front
        sbi1 = self.curves(Target(TargetKind.EOA, eoa)).limits(speed, front=front).sbi
        relevant = (curves for curves in targets if curves.target.speed <= speed)
        return sbi1, min(curves.limits(speed, front=front).sbi for curves in relevant)

    def _final_targets(self) -> Iterator[Target]:
        eoa, svl, _, loa, *_ = self.ending
        if eoa is not None and svl is not None:
            yield from (Target(TargetKind.EOA, eoa), Target(TargetKind.SVL, svl))
        if loa:
            yield loa
        staff_responsible = self._state.staff_responsible
        if self._state.mode is SR and staff_responsible and staff_responsible.end < math.inf:
            yield Target(TargetKind.SR_DISTANCE, staff_responsible.end)

    def _on_sight_sections(self) -> Iterator[Section]:
        """Once in OS, the speed of the next area holds at once."""
        state = self._state
        for index, area in enumerate(state.track.on_sight):
            yield Section(-FAR if state.mode is OS and not index else area.start, area.end, on_sight_speed(area, state))


def on_sight_speed(area: OnSightArea, state: State) -> float:
    return state.national.v_nvonsight if area.speed is None else area.speed


def _ending(state: State, authority: Authority) -> Ending:
    stops = [crossing.start for crossing in state.track.crossings.values() if crossing.restricted_from is None]
    eoas, svls = stops.copy(), stops.copy()  # 3.12.5.8
    for area in () if state.mode is OS else state.track.on_sight:  # 3.12.4.7
        eoas.append(area.start)
        if area.start_is_svl or (authority.speed and authority.end < area.start):
            svls.append(area.start)
        elif authority.speed:
            svls.append(authority.svl + authority.protection.length)
    trip_at = min([authority.end + authority.doubt, *stops])
    if authority.speed:
        loa = Target(TargetKind.LOA, authority.svl, authority.speed)
        return Ending(min(eoas, default=None), min(svls, default=None), None, loa, trip_at)
    svl = min([authority.svl, *svls])
    release = None if svl in svls else authority.protection.release
    return Ending(min([authority.end, *eoas]), svl, release, None, trip_at, authority.doubt)
