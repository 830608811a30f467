"""The VSS state machine: each event is a fixed sequence of location updates and runs of the table (5.1.1.2)."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Final, Literal, NamedTuple

from etcs_stub.trackside.htd.layout import Cell, Layout
from etcs_stub.trackside.htd.locations import Locations
from etcs_stub.trackside.htd.propagation import spread
from etcs_stub.trackside.htd.table import AMBIGUOUS, OCCUPIED, TABLE, UNKNOWN, Picture, Run, State, Transition
from etcs_stub.trackside.htd.timers import Timers
from etcs_stub.trackside.htd.trains import NO_GRANT, Grant, Report, ShadowTimer, TrackedTrain
from rail_model.htd import PropagationTimer
from rail_model.infrastructure import Direction

TimerKey = tuple[PropagationTimer | Literal["mute"], str]

_DISCONNECT: Final = "disconnect_propagation"
_GHOST: Final = "ghost_propagation"
_INTEGRITY_LOSS: Final = "integrity_loss_propagation"


class Change(NamedTuple):
    vss: str
    before: State
    after: State
    rule: str
    run: int
    """The changes of one run of the table share this number."""


class VssMachine:
    """Every method takes the time, and first lets the timers expire that are due by then."""

    def __init__(self, layout: Layout, table: Sequence[Transition] = TABLE) -> None:
        self.picture = Picture(layout)
        self.locations = Locations(self.picture)
        self.trains: dict[str, TrackedTrain] = {}
        self.changes: list[Change] = []
        """Its reader empties it."""
        self._layout = layout
        self._rows = {state: [row for row in table if row.source is state] for state in State}
        self._runs = 0
        self._timers: Timers[TimerKey] = Timers()
        self._spreads_ms: dict[TimerKey, dict[Direction, int]] = {}
        """By propagation timer, when it expires for each direction that it has yet to spread in (3.4.2.5)."""
        self._started_for: dict[TimerKey, set[TrackedTrain]] = {}
        self._started_by: dict[TrackedTrain, set[TimerKey]] = {}

    @property
    def deadline_ms(self) -> int | None:
        return self._timers.next_ms

    def advance(self, now_ms: int) -> None:
        picture = self.picture
        while expired := self._timers.pop_expired(now_ms):
            due_ms, (kind, name) = expired
            picture.now_ms = max(picture.now_ms, due_ms)
            if kind == "mute":
                self._fall_mute(self.trains[name])
            else:
                self._propagate(kind, name)
        picture.now_ms = now_ms

    def detect(self, now_ms: int, ttd: str, occupied: bool) -> None:
        """TTD information. Until the first, a TTD counts as occupied."""
        self.advance(now_ms)
        if occupied == (ttd in self.picture.free_ttds):
            (self._occupy if occupied else self._clear)(ttd)
            self.advance(now_ms)

    def hear(self, now_ms: int, name: str, report: Report) -> None:
        """PTD information."""
        self.advance(now_ms)
        train, timers = self.trains.get(name), self._layout.htd.timers
        if train is not None and not self.locations.fits(train, report):
            self.forget(now_ms, name)
            train = None
        is_new = train is None
        if train is None:
            head = self._layout.cell_at(report.track, report.direction, report.front)
            train = self.trains[name] = TrackedTrain(name, report, head)
        is_reconnecting, train.mute_since_ms, length = train.is_mute, None, train.report.length
        may_have_split = train.take_integrity(report, now_ms + round(1000 * timers.wait_integrity), now_ms)
        train.report = report
        self._timers.start(("mute", name), now_ms + round(1000 * timers.mute))
        if is_new:
            self.locations.place(train)
        elif is_reconnecting:
            self.locations.set(train, train.cells)
            self._stop_timers_of(train, _DISCONNECT)

        run = Run(reporting=train, is_reconnecting=is_reconnecting)
        run.follows_occupied = self.locations.advance_front(train)
        whole = train.sections
        self._run(run, [*self._around(train), *(train.grant.sections if is_reconnecting else ())])
        self._move_rear(train)

        if is_reconnecting:
            train.silenced.clear()
        if may_have_split:
            train.whole_length = train.whole_length or length
            self._start_timers(_INTEGRITY_LOSS, whole, train, now_ms)
        elif train.is_integer and train.whole_length is not None and train.whole_length == report.length:
            train.whole_length = None
            self._stop_timers_of(train, _INTEGRITY_LOSS)

    def grant(self, now_ms: int, name: str, grant: Grant) -> None:
        """The authority that a train may hold from now on. That of a train without a location is ignored."""
        self.advance(now_ms)
        if (train := self.trains.get(name)) is None:
            return
        granted, ttd_of = self.picture.granted, self._layout.ttd_of
        before, after = ({ttd_of[section] for section in one.sections} for one in (train.grant, grant))
        for ttd in before - after:
            granted[ttd].remove(train)
            del train.granted_ms[ttd]
        for ttd in after - before:
            granted[ttd].append(train)
            train.granted_ms[ttd] = now_ms
        on_trial, train.grant = train.grant.on_trial, grant
        if train.owes_proof and on_trial is not None and on_trial != grant.on_trial:
            train.owes_proof = False
            if not grant.supervises_fully(on_trial) and self.picture.is_detected(on_trial):
                self._suspect(ttd_of[on_trial])
        if train.is_mute:
            self._silence(train, Run(), grant.sections)
            self.advance(now_ms)

    def disconnect(self, now_ms: int, name: str) -> None:
        """The session of a train has ended, but it may go on using its authority."""
        self.advance(now_ms)
        if (train := self.trains.get(name)) is not None and not train.is_mute:
            self._timers.stop(("mute", name))
            self._fall_mute(train)

    def forget(self, now_ms: int, name: str) -> None:
        """End of mission. The VSS under the train stay unknown, and their timers run on."""
        self.grant(now_ms, name, NO_GRANT)
        self.disconnect(now_ms, name)
        if (train := self.trains.pop(name, None)) is not None:
            self.locations.set(train, [])
            self._started_by.pop(train, None)

    def restart(self, now_ms: int) -> None:
        """5.1.1.4. Trains and timers are forgotten, and all that is not on a free TTD is unknown."""
        picture = self.picture
        for train in self.trains.values():
            self.locations.set(train, [])
        for trains in picture.granted.values():
            trains.clear()
        self.trains.clear()
        self._timers, self._spreads_ms, self._started_for, self._started_by = Timers(), {}, {}, {}
        picture.now_ms, self._runs = now_ms, self._runs + 1
        for vss, state in picture.states.items():
            if state is not UNKNOWN and picture.is_detected(vss):
                picture.states[vss] = UNKNOWN
                self.changes.append(Change(vss, state, UNKNOWN, "5.1.1.4", self._runs))

    # Events

    def _occupy(self, ttd: str) -> None:
        picture, sections = self.picture, self._layout.sections_of[ttd]
        picture.free_ttds.remove(ttd)
        for train in self.locations.waiting_for(ttd):
            if not train.is_mute and self.trains.get(train.name) is train:
                follows_occupied = self.locations.advance_front(train)
                self._run(Run(follows_occupied=follows_occupied), self._around(train))
                self._run(Run(), self._around(train))
        for train in picture.granted[ttd]:
            if train.is_mute:
                self._silence(train, Run(), sections, is_sole_cause=self._is_expected(ttd))
        for train in picture.granted[ttd]:
            if (section := train.grant.on_trial) in sections and self._can_have_entered(train, section):
                train.owes_proof = True
                return
        if not (self._is_expected(ttd) or self._has_reported_train(ttd)):
            self._suspect(ttd)

    def _suspect(self, ttd: str) -> None:
        """4.2.2.1."""
        sections = self._layout.sections_of[ttd]
        self._run(Run(unexpected=set(sections)), sections)
        if sections[0] in self.picture.states:
            self._start_timer((_GHOST, ttd), self._layout.propagation_ms(_GHOST, sections), self.picture.now_ms)

    def _is_expected(self, ttd: str) -> bool:
        """An FS authority leads onto the TTD."""
        return any(
            train.grant.supervises_fully(section) and self._can_have_entered(train, section)
            for train in self.picture.granted[ttd]
            for section in self._layout.sections_of[ttd]
        )

    def _can_have_entered(self, train: TrackedTrain, section: str) -> bool:
        """Ours: it can have come so far, and had its authority by the time that the wheels were there."""
        now_ms, given_ms = self.picture.now_ms, train.granted_ms[self._layout.ttd_of[section]]
        is_in_time = given_ms <= now_ms - 1000 * self._layout.htd.detection_delay
        return is_in_time and train.grant.sections.get(section, math.inf) <= train.farthest_by(now_ms)

    def _has_reported_train(self, ttd: str) -> bool:
        """Ours: a confidence interval alone does not explain an occupation, or it could hide a ghost train."""
        trains = (train for train in self.locations.on(ttd) if not train.is_mute)
        return any(cell.ttd == ttd and train.report.is_surely_on(cell) for train in trains for cell in train.cells)

    def _clear(self, ttd: str) -> None:
        picture, sections, trains = self.picture, self._layout.sections_of[ttd], self.locations.on(ttd)
        picture.free_ttds.add(ttd)
        from_occupied = [train for train in trains if self.locations.leads_from_occupied(train)]
        for train in trains:
            for cell in train.cells:
                if cell.ttd == ttd and not train.is_mute and self._needs_shadow_check(cell):  # 3.4.1.4.1
                    train.shadow_a = ShadowTimer(cell, picture.now_ms + 1000 * self._layout.htd.timers.shadow_a)
        self._run(Run(), sections)

        for train in trains:
            self.locations.leave_ttd(train, ttd)
        follows_occupied = [section for train in from_occupied for section in train.sections]
        cells = (cell for section in sections for cell in self._layout.cells_of[section])
        beyond = (following.ttd for cell in cells for following in cell.ahead if following.ttd != ttd)
        near = [train for other in dict.fromkeys(beyond) for train in self.locations.on(other) if not train.is_mute]
        candidates = [vss for train in near for vss in train.sections]
        self._run(Run(follows_occupied=follows_occupied, released=set(sections)), [*sections, *candidates])
        self._run(Run(), candidates)
        for train in near:
            self._end_shadow_check(train)
        if (_GHOST, ttd) in self._timers:  # 3.4.2.3.3
            self._start_timer((_GHOST, ttd), dict.fromkeys(self._spreads_ms[_GHOST, ttd], 0), picture.now_ms)

    def _move_rear(self, train: TrackedTrain) -> None:
        states, report = self.picture.states, train.report
        left = self.locations.advance_rear(train)
        run = Run(reporting=train)
        if left:
            confirmed = [cell for cell in left if train.is_integer and cell.end <= train.confirmed_rear]
            run.released = [cell.section for cell in confirmed if states.get(cell.section) is OCCUPIED]
            run.abandoned = [cell.section for cell in left]
            run.passed = [cell.section for cell in confirmed if cell.ttd == train.cells[0].ttd]
        for cell in left:
            if train.is_integer and self._needs_shadow_check(cell) and not self.picture.located[cell.section]:
                duration_ms = 1000 * self._layout.htd.timers.shadow_b
                train.shadow_b = ShadowTimer(cell, report.time_of_rear_at(cell.end) + duration_ms)
        self._run(run, [*run.abandoned, *self._around(train)])
        self._end_shadow_check(train)

    def _needs_shadow_check(self, cell: Cell) -> bool:
        """Ours: the section before an area counts as ambiguous, so a train is checked as it enters (3.11.1.1)."""
        return cell.ends_ttd and self.picture.states.get(cell.section, AMBIGUOUS) is AMBIGUOUS

    def _end_shadow_check(self, train: TrackedTrain) -> None:
        """One that has succeeded must not dispel a doubt that arises later."""
        if (train.shadow_a or train.shadow_b) and self.locations.leads_from_occupied(train):
            train.shadow_a = train.shadow_b = None

    def _fall_mute(self, train: TrackedTrain) -> None:
        states = self.picture.states
        train.was_alone = all(states.get(vss) is OCCUPIED for vss in train.sections)
        train.mute_since_ms, train.wait_integrity_ms = self.picture.now_ms, -math.inf
        train.shadow_a = train.shadow_b = None
        self.locations.set(train, train.cells)
        self._silence(train, Run(memorised=train.sections), [*train.sections, *train.grant.sections])
        self._start_timers(_DISCONNECT, train.sections, train, self.picture.now_ms)

    def _silence(self, train: TrackedTrain, run: Run, candidates: Iterable[str], *, is_sole_cause: bool = True) -> None:
        """The timers of a mute train all count from when it fell mute, however late it reaches their VSS."""
        assert train.mute_since_ms is not None
        own = (vss for vss in candidates if vss in train.grant.sections or vss in run.memorised)
        changed = [change.vss for change in self._run(run, own) if change.after is UNKNOWN]
        if is_sole_cause:
            train.silenced.update(changed)
        self._start_timers(_DISCONNECT, changed, train, train.mute_since_ms)

    def _propagate(self, timer: PropagationTimer, name: str) -> None:
        picture = self.picture
        origin = self._layout.sections_of[name] if timer == _GHOST else (name,)
        key, due_ms = (timer, name), self._spreads_ms.pop((timer, name))
        later = {way: time_ms for way, time_ms in due_ms.items() if time_ms > picture.now_ms}
        causes = self._started_for.get(key, set()) if later else self._started_for.pop(key, set())
        self._start_timer(key, later, 0)
        reached, caught_up = spread(picture, timer, origin, due_ms.keys() - later.keys())
        doubted = [*origin, *(vss for sections in reached.values() for vss in sections)]
        for ttd in {self._layout.ttd_of[vss] for vss in doubted}:
            for train in (*picture.granted[ttd], *self.locations.on(ttd)):
                if timer != _DISCONNECT or causes != {train}:
                    train.silenced.difference_update(doubted)
        under_trains = (vss for train in caught_up for vss in train.sections)
        self._run(Run(reached=reached, caught_up=caught_up), [*doubted, *under_trains])

    # The table and its timers

    def _around(self, train: TrackedTrain) -> list[str]:
        """The VSS under a train, and under those with which it shares one."""
        sections, located = train.sections, self.picture.located
        others = (other for own in sections for other in located[own] if other is not train)
        return sections + [vss for other in others for vss in other.sections]

    def _run(self, run: Run, candidates: Iterable[str]) -> list[Change]:
        """Each VSS changes once at most. The candidates are all those whose conditions the event can have touched."""
        picture, states, changes = self.picture, self.picture.states, []
        self._runs += 1
        for vss in dict.fromkeys(candidates):
            if (state := states.get(vss)) is not None:
                for row in self._rows[state]:
                    if row.holds(picture, run, vss):
                        changes.append(Change(vss, state, row.target, row.label, self._runs))
                        break
        for vss, before, after, _, _ in changes:
            states[vss] = after
            if after is not UNKNOWN:  # 3.4.2.2.2 b and 3.4.2.4.2 b
                self._stop_timer((_DISCONNECT, vss))
                self._stop_timer((_INTEGRITY_LOSS, vss))
            if before is UNKNOWN:
                for train in (*picture.granted[ttd := self._layout.ttd_of[vss]], *self.locations.on(ttd)):
                    train.silenced.discard(vss)
        self.changes += changes
        return changes

    def _start_timers(self, timer: PropagationTimer, vss: Collection[str], train: TrackedTrain, since_ms: int) -> None:
        """One that is running is not restarted (3.4.2.1.4)."""
        for section in vss:
            key: TimerKey = (timer, section)
            if section in self.picture.states and (durations_ms := self._layout.propagation_ms(timer, (section,))):
                if key not in self._timers:
                    self._start_timer(key, durations_ms, since_ms)
                self._started_for.setdefault(key, set()).add(train)
                self._started_by.setdefault(train, set()).add(key)

    def _start_timer(self, key: TimerKey, durations_ms: Mapping[Direction, int], since_ms: int) -> None:
        if durations_ms:
            self._spreads_ms[key] = {way: since_ms + duration for way, duration in durations_ms.items()}
            self._timers.start(key, min(self._spreads_ms[key].values()))

    def _stop_timer(self, key: TimerKey) -> None:
        if self._started_for.pop(key, None) is not None:
            self._timers.stop(key)

    def _stop_timers_of(self, train: TrackedTrain, timer: PropagationTimer) -> None:
        """3.4.2.2.2 a and 3.4.2.4.2 a: each stops once no train is left for which it was started."""
        keys = self._started_by.get(train, set())
        for key in [key for key in keys if key[0] == timer]:
            keys.remove(key)
            trains = self._started_for.get(key, set())
            trains.discard(train)
            if not trains:
                self._stop_timer(key)
