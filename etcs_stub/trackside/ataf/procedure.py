"""Keeps a new authority on sight, or back, until the track ahead is proved free. Clauses are those of EUG 16E156."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Final, get_args

from etcs_stub.trackside.ataf.passage import Passage
from etcs_stub.trackside.ataf.prompts import AskDriver, Prompt, ReportAt, RunInSr
from etcs_stub.trackside.authority import Authority, Limit
from etcs_stub.trackside.interlocking import Interlocking
from etcs_stub.trackside.link import Order
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.orders import Briefing
from etcs_stub.trackside.parameters import REPORT_CYCLE
from etcs_stub.trackside.supervision import Supervision
from etcs_stub.trackside.train import STOP_ALREADY_PASSED, Train
from protocol import Value
from protocol.etcs import Message, Mode
from rail_model.actor import Actor, Address
from rail_model.ataf import STOPPING_METHODS, AtafRule, Method
from rail_model.infrastructure import Marker
from rail_model.path import Path
from rail_model.signalling import SignallingPlan
from rail_model.subsections import VirtualMarker

_WITHOUT_AUTHORITY: Final = (Mode.SB, Mode.SR, Mode.PT)


@dataclass(eq=False)
class _Progress:
    """How far the procedure has come for one authority."""

    authority: Authority
    is_over: bool
    marker: Marker | None = None
    """The last one that was approached. None while no route leads to the first."""
    passage: Passage | None = None
    is_withheld: bool = False
    """The track is held for the train, but it is sent no authority."""
    acknowledged: set[object] = field(default_factory=set)
    counted: set[str] = field(default_factory=set)
    """The TTDs whose axle count was the proof."""
    left_on_sight_until: float = -math.inf
    """Of the authority when the procedure was over. More On Sight after that starts it again (3.1.3.2)."""


class TrackAheadFree:
    def __init__(
        self, plan: SignallingPlan, interlocking: Interlocking, supervision: Supervision, actor: Actor
    ) -> None:
        self.axles: dict[str, int] = {}
        """By TTD, what its counters last reported."""
        self._plan = plan
        self._rules = rules_in_force(plan)
        self._interlocking = interlocking
        self._supervision = supervision
        self._actor = actor
        self._progress: dict[Address, _Progress] = {}
        national = plan.network.national_values
        self._approach_speed = max(national.v_nvonsight, national.v_nvstff, 1.0)

    def hear(self, train: Train, message: Value) -> None:
        """Note a train's answers. They take effect at the next review, with the position that came with them."""
        if (progress := self._open(train)) is None:
            return
        number, passage = message["NID_MESSAGE"], progress.passage
        if number == Message.ACKNOWLEDGEMENT:
            if prompt := train.link.answered(message["T_TRAIN_ref"], get_args(Prompt)):
                progress.acknowledged.add(prompt)
        elif passage and number == Message.TRACK_AHEAD_FREE_GRANTED:
            passage.driver_confirmed = True
        elif passage and passage.stop and number == Message.EMERGENCY_STOP_ACKNOWLEDGED:
            is_its_answer = train.conditional_stop is passage.stop and message["NID_EM"] == passage.stop.number
            if is_its_answer and message["Q_EMERGENCYSTOP"] == STOP_ALREADY_PASSED:
                passage.stop_ignored = True
            elif is_its_answer and not passage.has_failed:
                passage.has_failed = True
                self._report(train, progress, None)

    def review(self, now_ms: int, train: Train) -> None:
        """After the authority has been brought up to date, and before any of it is sent."""
        authority, location, progress = train.authority, train.location, self._progress.get(train.address)
        if progress and progress.authority is not authority:
            self._end(train, self._progress.pop(train.address))
        if authority is None or location is None:
            return
        # A national system has proved the way of a train that comes from it.
        progress = self._progress.setdefault(train.address, _Progress(authority, is_over=train.mode is Mode.SN))
        self._watch_count(train, progress)
        if progress.is_over and authority.on_sight_until > progress.left_on_sight_until:
            progress = self._progress[train.address] = _Progress(authority, is_over=False, counted=progress.counted)
        if progress.is_over or (progress.marker is None and not self._begin(progress, location)):
            progress.left_on_sight_until = authority.on_sight_until
            return
        if "parameters" in train.notices:  # their packet 58 replaces ours
            progress.acknowledged.clear()
        if method := self._proof(now_ms, train, progress, location):
            self._report(train, progress, method)
            self._end(train, progress)
            _set_on_sight(authority, -math.inf)
            progress.left_on_sight_until = authority.on_sight_until
        elif (passage := progress.passage) and passage.is_granted_in_advance and not progress.is_withheld:
            _set_on_sight(authority, passage.limit)
        else:
            _set_on_sight(authority, authority.limit.danger_point)

    def section_on_trial(self, train: Train) -> str | None:
        """The replacement section whose occupation is yet to be shown to be the train's own."""
        passage = (progress := self._open(train)) and progress.passage
        return passage.section if passage and not passage.has_failed else None

    def orders(self, now_ms: int, train: Train, standing: Iterable[Order]) -> Iterator[Order]:
        """The `standing` orders with the prompts among them. These go first, so that no train sets off without."""
        progress, location = self._open(train), train.location
        if progress is None:
            yield from standing
            return
        for order in standing:
            if not isinstance(order.content, Briefing):
                yield order
                continue
            yield from self._prompt_orders(now_ms, train, progress, location)
            if not progress.is_withheld:
                yield order
            return
        yield from self._prompt_orders(now_ms, train, progress, location)

    def _open(self, train: Train) -> _Progress | None:
        progress = self._progress.get(train.address)
        return progress if progress and progress.authority is train.authority and not progress.is_over else None

    def _begin(self, progress: _Progress, location: Location) -> bool:
        """The first marker ahead decides. At one without a rule, the authority stays as it was made."""
        marker = next(self._markers_ahead(progress.authority, location.front), None)
        if marker and marker.id in self._rules:
            progress.marker = marker
        elif marker:
            progress.is_over = True
        return progress.marker is not None

    def _end(self, train: Train, progress: _Progress) -> None:
        progress.is_over = True
        if any(isinstance(prompt, ReportAt) and prompt.cycle != REPORT_CYCLE for prompt in progress.acknowledged):
            train.told_parameters = False
        progress.acknowledged.clear()

    def _proof(self, now_ms: int, train: Train, progress: _Progress, location: Location) -> str | None:
        self._follow(train, progress, location)
        rule = self._rules.get(progress.marker.id) if progress.marker else None
        authority, occupied = progress.authority, self._interlocking.occupied
        alone_in = self._counted_alone(train, location) if rule and Method.AXLE_COUNT in rule.methods else set()
        if alone_in and alone_in.issuperset(authority.doubtful):
            authority.proved_free = set(filter(occupied.__getitem__, alone_in))
            progress.counted = {self._plan.ttd_of[section] for section in alone_in}
            return Method.AXLE_COUNT
        if (passage := progress.passage) is None or passage.has_failed:
            return None
        approach = {section for section, start in authority.sections.items() if start < passage.limit}
        if passage.has_taken_up(train.mode, location):
            authority.proved_free = approach
            return Method.CONDITIONAL_STOP if Method.CONDITIONAL_STOP in passage.rule.methods else "signal"
        if passage.occupied_ms is None and self._interlocking.is_detected(passage.section):
            passage.occupied_ms = now_ms
            self._send_stop(train, authority, passage)
        passage.take_report(location)
        method = passage.proof(now_ms, location)
        if method and self._is_free_beyond(authority, passage, location):
            authority.proved_free = approach
            return method
        awaits_fs = passage.is_granted_in_advance and not progress.is_withheld
        if method or (passage.is_late(now_ms) and not awaits_fs):
            passage.has_failed = True
            self._report(train, progress, None)
        return None

    def _follow(self, train: Train, progress: _Progress, location: Location) -> None:
        """Keep a passage for the marker that the train approaches. After a failure that is the next (3.1.4.7)."""
        authority, passage = progress.authority, progress.passage
        if (
            passage
            and passage.limit < authority.limit.end
            and not (passage.has_failed and location.min_front > passage.limit)
        ):
            return
        progress.passage = None
        ahead = (marker for marker in self._markers_ahead(authority, location.min_front) if marker.id in self._rules)
        if (marker := next(ahead, None)) is None:
            return
        passage = Passage(marker, self._rules[marker.id], self._plan.sections_beside(marker)[1])
        has_none_yet = train.mode in _WITHOUT_AUTHORITY and not authority.confirmed_edition
        progress.marker, progress.is_withheld = marker, has_none_yet and passage.is_approached_in_sr(location)
        if passage.limit < authority.limit.end and not self._interlocking.is_detected(passage.section):
            progress.passage = passage
            progress.acknowledged.clear()

    def _markers_ahead(self, authority: Authority, position: float) -> Iterator[Marker]:
        """The real ones, up to the first that is not short of the end of authority."""
        for track in authority.tracks:
            while marker := self._plan.next_marker(track, authority.direction, position):
                position = math.nextafter(Limit.at(marker).end, math.inf)
                if not isinstance(marker, VirtualMarker):
                    yield marker
                    if position > authority.limit.end:
                        return

    def _send_stop(self, train: Train, authority: Authority, passage: Passage) -> None:
        if STOPPING_METHODS.isdisjoint(passage.rule.methods):
            return
        if train.conditional_stop:  # one for another cause stands, and must not be replaced
            passage.has_failed = True
            return
        self._supervision.stop_short_of(train, authority, passage.stop_position)
        passage.stop = train.conditional_stop

    def _counted_alone(self, train: Train, location: Location) -> set[str]:
        """The sections of every TTD that a standing train may reach into, if those count its axles alone (B.1.1.4)."""
        if train.axles is None or location.speed or not location.certain:
            return set()
        path = Path(self._plan.network, location.direction, location.tracks)
        rear = location.min_front - (train.length or 0.0)
        if rear < path.start and self._plan.network.points_at_exit.get((path.track_ids[0], path.direction.opposite)):
            return set()  # some of its axles may be on a track that the report does not name
        ttds = {self._plan.ttd_of[section] for section in self._plan.sections_under(path, rear, location.max_front)}
        if sum(self.axles.get(ttd, math.inf) for ttd in ttds) != train.axles:
            return set()
        return {section for ttd in ttds for section in self._plan.ttds[ttd]}

    def _watch_count(self, train: Train, progress: _Progress) -> None:
        """Ours: a count lapses once it exceeds the train's axles. An unknown VSS ahead then calls for a stop."""
        authority = progress.authority
        for ttd in [ttd for ttd in progress.counted if self.axles[ttd] > (train.axles or 0)]:
            progress.counted.remove(ttd)
            for section in authority.proved_free.intersection(self._plan.ttds[ttd]):
                authority.proved_free.remove(section)
                authority.doubtful.pop(section, None)
            self._interlocking.changes += self._plan.ttds[ttd]

    def _is_free_beyond(self, authority: Authority, passage: Passage, location: Location) -> bool:
        """Ours: while the train ran on sight, something ahead of it may have run on into the track held for it."""
        ahead = (name for name, start in authority.sections.items() if start > max(location.max_front, passage.limit))
        return not any(self._interlocking.occupied[name] for name in ahead)

    def _prompt_orders(
        self, now_ms: int, train: Train, progress: _Progress, location: Location | None
    ) -> Iterator[Order]:
        is_listening = train.in_session and not (train.notices or train.stop_ordered or train.mode is Mode.TR)
        if is_listening and location and progress.authority.can_refer_to(location):
            for prompt in self._prompts(progress):
                if prompt not in progress.acknowledged:
                    yield Order(type(prompt).__name__, prompt, partial(prompt.write, now_ms, location))

    def _prompts(self, progress: _Progress) -> Iterator[Prompt]:
        if (passage := progress.passage) and not passage.has_failed:
            methods = passage.rule.methods
            if Method.POSITION_REPORT in methods or Method.FREE_DISTANCE in methods:
                yield ReportAt(passage.limit, self._report_cycle(passage.rule))
            if Method.MANUAL in methods:
                yield AskDriver(passage.request_start, passage.limit)
        if progress.is_withheld:
            yield RunInSr(progress.authority.limit.end)

    def _report_cycle(self, rule: AtafRule) -> int:
        """Short enough for one report to come from within the distance guaranteed free (5.2.1.7)."""
        if Method.FREE_DISTANCE not in rule.methods:
            return REPORT_CYCLE
        return min(max(math.floor((rule.free_distance or 0.0) / self._approach_speed), 1), REPORT_CYCLE)

    def _report(self, train: Train, progress: _Progress, proof: str | None) -> None:
        marker = progress.marker and progress.marker.id
        self._actor.report("track_ahead_free", train=train.running_number, marker=marker, proof=proof and str(proof))


def rules_in_force(plan: SignallingPlan) -> dict[str, AtafRule]:
    """By marker. Inside a TTD no occupation can be compared with a report, so no rule holds there (1.2.1.6)."""
    rules = plan.network.ataf_by_marker
    beside = {name: plan.sections_beside(plan.marker_by_id[name]) for name in rules}
    return {name: rules[name] for name, (a, b) in beside.items() if a == b or plan.ttd_of[a] != plan.ttd_of[b]}


def _set_on_sight(authority: Authority, until: float) -> None:
    until = max(until, authority.doubtful_until)
    if until != authority.on_sight_until:
        authority.on_sight_until = until
        authority.renew()
