"""Plays a history against the trackside and the wayside, and judges the VSS states that the RBC records."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from atolab.conformance.case import Case, Fault, Role
from atolab.conformance.histories.cab import STEP_MS, ScriptedTrain
from atolab.conformance.histories.script import (
    Action,
    Appear,
    CallOn,
    History,
    HistoryStep,
    Join,
    Operate,
    Run,
    SetDetection,
    SetIntegrity,
    SetRoutes,
    Split,
    Wait,
)
from atolab.conformance.interference import with_fault
from atolab.conformance.observations import FAULT_SHOWN
from atolab.conformance.results import CaseResult, Check
from atolab.scenario import Scenario
from atolab.simulation.bench import BENCH
from atolab.simulation.runtime import Runtime
from atolab.trace import EventRecord, TraceWriter
from etcs_stub.trackside import Trackside, program_balises
from etcs_stub.trackside.htd.table import State
from rail_model.actor import RBC, TMS, WAYSIDE, Address, Event, Packet
from rail_model.messages import trackside
from train_sim import Ground, Wayside, actions
from train_sim.footprint import Footprint
from train_sim.wayside import WheelsMoved

_DIALOGUE_TRIPS = 10
"""A start of mission is over after so many one-way trips by radio, and any other dialogue sooner."""
_COUPLING = 1.0


class _StuckError(Exception):
    """A train cannot do what the history asks."""


class _Change(NamedTuple):
    vss: str
    letter: str
    rule: str
    run: int


def play_history(case: Case, scenario: Scenario, fault: Fault | None, trace: Path) -> CaseResult:
    assert isinstance(case.script, History)
    start_ms = scenario.timetable.utc_ms(scenario.timetable.services[0].first_departure)
    with TraceWriter(trace, scenario, start_ms) as writer:
        player = _Player(scenario, fault, writer, start_ms)
        checks = tuple(player.play(case.script.history))
    return CaseResult(
        case.id,
        case.script.title,
        "pass" if all(check.status == "pass" for check in checks) else "fail",
        checks,
        simulated_s=player.time_ms / 1000,
        fault_shown_ms=player.fault_shown_ms,
        vss_states=tuple(player.rows),
    )


class _Player:
    def __init__(self, scenario: Scenario, fault: Fault | None, writer: TraceWriter, start_ms: int) -> None:
        self.rows: list[str] = []
        self.fault_shown_ms: int | None = None
        self._scenario = scenario
        self._writer = writer
        self._start_ms = start_ms
        self._delay_ms = round(1000 * scenario.radio.delay)
        self._ground = Ground(scenario.network, program_balises(scenario.network))
        self._letters = dict.fromkeys(self._ground.plan.vss, State.UNKNOWN.letter)
        self._changes: list[_Change] = []
        self._trains: dict[str, ScriptedTrain] = {}
        self._runtime = Runtime(self, start_ms)
        rbc = Trackside(scenario.network)
        self._runtime.add(with_fault(rbc, fault, scenario) if fault and fault.role is Role.RBC else rbc)
        self._runtime.add(Wayside(self._ground))

    @property
    def time_ms(self) -> int:
        return self._runtime.now_ms - self._start_ms

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        self._writer.packet(self.time_ms, sender, receiver, packet)
        return [(self._delay_ms, packet)]

    def observe(self, now_ms: int, sender: Address, event: Event) -> None:
        record = EventRecord(self.time_ms, sender, *event)
        self._writer.event(record)
        if record.kind == FAULT_SHOWN:
            self.fault_shown_ms = record.time_ms
        elif record.kind == "vss":
            details = record.details
            self._changes.append(
                _Change(details["vss"], State(details["state"]).letter, details["rule"], details["run"])
            )

    def play(self, steps: tuple[HistoryStep, ...]) -> Iterator[Check]:
        is_stuck = False
        for number, step in enumerate(steps, 1):
            label, expected = f"step {number}", _described(step.states, step.rules, step.modes)
            if is_stuck:
                yield Check(label, step.says, Role.RBC, "not reached")
                continue
            try:
                rules = self._play_step(step)
            except _StuckError as error:
                is_stuck = True
                yield Check(label, step.says, Role.RBC, "fail", self.time_ms, expected, str(error))
                continue
            modes = {train: self._trains[train].mode.name for train in step.modes}
            holds = self.rows[-1] == step.states and set(rules) >= set(step.rules) and modes == step.modes
            seen = _described(self.rows[-1], rules, modes)
            yield Check(label, step.says, Role.RBC, "pass" if holds else "fail", self.time_ms, expected, seen)
        self.observe(self._runtime.now_ms, BENCH, Event("end_of_run", {}))

    def _play_step(self, step: HistoryStep) -> tuple[str, ...]:
        """Adds a row, and returns the rules that led to it."""
        before_last = 0
        for action in step.do:
            before_last = len(self._changes)
            self._do(action)
        count = len(self._changes)
        if step.front_end_only and (caused := self._changes[before_last:]):
            count = before_last + sum(change.run == caused[0].run for change in caused)
        shown, self._changes = self._changes[:count], self._changes[count:]
        self._letters.update((change.vss, change.letter) for change in shown)
        self.rows.append("".join(self._letters.values()))
        return tuple(dict.fromkeys(change.rule for change in shown))

    def _do(self, action: Action) -> None:
        match action:
            case Wait():
                self._wait(round(1000 * action.duration))
            case Appear():
                self._add(action.train, self._running(action.train, action.at), action.length)
                self._wait(self._detection_ms)
            case Operate():
                self._trains[action.train].operate(action.action)
                is_dialogue = action.action in ("start-mission", "override", "enter-length")
                self._wait(STEP_MS + self._delay_ms * (_DIALOGUE_TRIPS if is_dialogue else 1))
            case SetIntegrity():
                self._trains[action.train].integrity = action.status
            case SetRoutes():
                self._set_routes(action)
            case Split():
                self._split(action)
            case Join():
                self._join(action)
            case CallOn():
                tracks = tuple(self._scenario.itineraries[action.train].path.track_ids)
                self._order(trackside.CallOn(action.train, tracks, action.to))
                self._wait(STEP_MS + self._delay_ms * _DIALOGUE_TRIPS)
            case SetDetection():
                failure = actions.SetDetection(position=action.at, track=action.track, failed=action.failed)
                self._runtime.post(self._runtime.now_ms, BENCH, WAYSIDE, failure)
                self._wait(self._detection_ms)
            case Run():
                self._run(action)

    @property
    def _detection_ms(self) -> int:
        htd = self._scenario.network.htd
        return 2 * STEP_MS + self._delay_ms + round(1000 * (htd.release_delay if htd else 0))

    def _running(self, train: str, position: float) -> float:
        return self._scenario.itineraries[train].path.running(position)

    def _footprint(self, train: str, front: float, length: float) -> Footprint:
        return Footprint(train, self._ground, self._scenario.itineraries[train].path, front, length)

    def _add(self, number: str, front: float, length: float) -> None:
        engine = self._scenario.setups[number].engine or 0
        train = ScriptedTrain(self._footprint(number, front, length), engine, self._runtime.now_ms)
        self._trains[number] = train
        self._runtime.add(train)

    def _set_routes(self, action: SetRoutes) -> None:
        footprint, end = self._trains[action.train].footprint, self._running(action.train, action.to)
        path = self._scenario.itineraries[action.train].path
        for route in self._ground.plan.routes_along(path):
            if footprint.front <= path.running(route.entry.position) and path.running(route.exit.position) <= end:
                self._order(trackside.SetRoute(route.id))
        self._wait(STEP_MS + self._delay_ms * _DIALOGUE_TRIPS)

    def _split(self, action: Split) -> None:
        train = self._trains[action.train]
        whole, sections = train.footprint, train.footprint.sections
        if action.keeps >= whole.length:
            raise _StuckError(f"train {action.train} is only {whole.length:g} m long")
        whole.leave()
        train.cover(self._footprint(action.train, whole.front, action.keeps))
        self._add(action.leaves, whole.front - action.keeps, whole.length - action.keeps)
        self._trains[action.leaves].cover(self._trains[action.leaves].footprint)
        self._runtime.post(self._runtime.now_ms, BENCH, WAYSIDE, WheelsMoved(sections))

    def _join(self, action: Join) -> None:
        behind, ahead = self._trains[action.train], self._trains[action.to_train]
        front, length = ahead.footprint.front, ahead.footprint.length
        gap = front - length - ahead.footprint.path.running(behind.footprint.chainage)
        if abs(gap) > _COUPLING or behind.footprint.path.direction is not ahead.footprint.path.direction:
            raise _StuckError(f"train {action.train} does not stand at the rear of train {action.to_train}")
        behind.vanish()
        ahead.footprint.leave()
        ahead.cover(self._footprint(action.to_train, front, length + gap + behind.footprint.length))

    def _order(self, order: object) -> None:
        self._runtime.post(self._runtime.now_ms, TMS, RBC, order)

    def _run(self, action: Run) -> None:
        train = self._trains[action.train]
        goal = self._running(action.train, action.to if action.until is None else action.until)
        train.run(self._running(action.train, action.to), action.speed)
        self._wait_while(lambda: train.is_moving and train.footprint.front < goal)
        if train.footprint.front < goal:
            raise _StuckError(
                f"train {action.train} stopped at {train.footprint.chainage:g} m, with no authority to go on"
            )
        if action.until is None:
            self._wait(self._detection_ms)

    def _wait(self, duration_ms: int) -> None:
        self._runtime.run(self._runtime.now_ms + duration_ms)
        for number, train in self._trains.items():
            if train.accident:
                raise _StuckError(f"that train {number} {train.accident}")

    def _wait_while(self, holds: Callable[[], bool]) -> None:
        while holds():
            self._wait(STEP_MS)


def _described(states: str, rules: tuple[str, ...], modes: Mapping[str, str]) -> str:
    by_rules = f" by {', '.join(rules)}" if rules else ""
    return states + by_rules + "".join(f"; train {train} in {mode}" for train, mode in modes.items())
