"""One run at the console, from its start to its report, and the answers to its pages."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import get_args

from atolab.console import asks
from atolab.console.by_hand import ACTIONS, ByHand, clock_of
from atolab.console.desks import PATIENCE_S, Attendance, desk_view
from atolab.console.journal import Journal
from atolab.console.layout import Json, line_of
from atolab.console.packets import PacketList, Row, explain, variants_of
from atolab.console.scene import Scene
from atolab.console.source import Source
from atolab.errors import InputError
from atolab.outcome import Outcome
from atolab.report import write_report
from atolab.scenario.events import AnyAction
from atolab.trace import FILE_NAME, EventRecord, PacketRecord, read_trace
from protocol import KINDS
from rail_model.actor import WAYSIDE, TrainAddresses
from rail_model.signalling import SignallingPlan
from rail_model.timetable import format_clock
from remote_driving.actions import AnyDrivingInput, EmergencyBrake, GiveUpControl
from train_sim import Vehicle
from train_sim.actions import AnyFormationAction

SCENARIO_FILE, REPORT_FILE = "scenario.yaml", "report.html"
_WATCH_EVERY_S = 0.1
_NOT_BY_HAND = get_args(AnyFormationAction)
"""These bear on how a run is set up."""


class Session:
    """`outcome` is set once the report is written. `is_complete` tells whether the run came to its own end."""

    def __init__(self, source: Source, folder: Path, patience_s: float = PATIENCE_S) -> None:
        self.outcome: Outcome | None = None
        self.is_complete = False
        self._source, self._folder = source, folder
        self._scenario = scenario = source.scenario
        self._scene, self._journal, self._packets = Scene(scenario), Journal(), PacketList(scenario.wire_profile)
        self._by_hand = ByHand(scenario)
        self._attendance = Attendance(patience_s)
        self._is_over = False

    @asynccontextmanager
    async def opened(self) -> AsyncIterator[None]:
        """Whatever happens inside, the trace is closed and what was done by hand is saved."""
        try:
            await self._source.open(self._read, self._folder / FILE_NAME)
            self._by_hand.save(self._folder / SCENARIO_FILE)
            yield
        finally:
            await self._close()

    async def play(self) -> None:
        """Until the run has ended by itself, and its report is written."""
        watching = asyncio.create_task(self._watch_desks())
        try:
            await self._source.play()
        finally:
            watching.cancel()
        self.is_complete = True
        await self._close()
        await asyncio.to_thread(self.write_report)

    def write_report(self) -> None:
        """A role that has waited for its cue in vain has no trace."""
        if self.outcome is None and (self._folder / FILE_NAME).exists():
            self.outcome = write_report(read_trace(self._folder), self._folder / REPORT_FILE)

    def answer(self, page: object, ask: asks.Ask) -> Json:
        """Raises `InputError` with the reason for a refusal."""
        match ask:
            case asks.Look():
                return self._look(page, ask)
            case asks.Explain():
                return explain(ask.kind, ask.text, ask.variant)
            case asks.Plain(ask="hello"):
                return self._hello()
            case asks.Plain():
                path = self._folder / SCENARIO_FILE
                return {"text": self._by_hand.save(path), "path": str(path), "actions": len(self._by_hand.events)}
            case _ if self._is_over:
                raise InputError("the run has ended")
            case asks.Act():
                self._act(page, ask.do)
            case asks.SetPace() if ask.pace > 1 and self._attendance and self._source.owns_time:
                raise InputError("while a person has a remote desk, time runs no faster than the clock")
            case asks.SetPace():
                self._source.set_pace(ask.pace)
            case asks.Step():
                self._source.step(round(1000 * ask.seconds))
        return {}

    def part(self, page: object) -> None:
        """A page has gone."""
        for train in self._attendance.trains_of(page):
            self._stop_deserted(train)

    async def _close(self) -> None:
        if not self._is_over:
            self._is_over = True
            await self._source.aclose()
            self._by_hand.save(self._folder / SCENARIO_FILE)

    def _read(self, record: PacketRecord | EventRecord) -> None:
        if isinstance(record, PacketRecord):
            self._scene.add_packet(record)
            self._packets.add(record)
        else:
            self._scene.add_event(record)
            self._journal.add(record)

    def _act(self, page: object, given: Json) -> None:
        source = self._source
        action = self._by_hand.read(given, source.runtime.now_ms)
        if action.action not in self._offered():
            raise InputError(f"{action.action} cannot be done by hand in this run")
        if isinstance(action, GiveUpControl):
            self._attendance.leave(action.train)
        elif isinstance(action, AnyDrivingInput):
            self._attendance.take(action.train, page)
            if source.owns_time and source.pace > 1:
                source.set_pace(1.0)
        before = self._journal.count
        self._perform(action)
        time_ms = source.runtime.now_ms - source.start_ms
        for entry in self._journal.since(before):
            if entry.is_refusal and entry.time_ms == time_ms:
                raise InputError(entry.says)

    def _perform(self, action: AnyAction) -> None:
        """One that an actor refuses is kept too, since the trace has it."""
        self._source.perform(action)
        self._by_hand.keep(action, self._source.runtime.now_ms)

    async def _watch_desks(self) -> None:
        while True:
            await asyncio.sleep(_WATCH_EVERY_S)
            if self._source.pace:
                for train in self._attendance.deserted():
                    self._stop_deserted(train)

    def _stop_deserted(self, train: str) -> None:
        self._attendance.leave(train)
        if not self._is_over:
            self._perform(EmergencyBrake(train=train))
            self._perform(GiveUpControl(train=train))

    def _offered(self) -> list[str]:
        return [name for name, kind in ACTIONS.items() if kind not in _NOT_BY_HAND and self._source.offers(kind)]

    def _hello(self) -> Json:
        scenario, source = self._scenario, self._source
        return {
            "name": scenario.name,
            "title": source.title,
            "owns_time": source.owns_time,
            "has_signalling": WAYSIDE in source.runtime.actors,
            "actions": self._offered(),
            "line": line_of(scenario, SignallingPlan(scenario.network)),
            "trains": [
                {
                    "number": number,
                    "max_speed": scenario.train(number).max_speed,
                    "stations": [placed.call.station for placed in scenario.itineraries[number].calls],
                    "is_remote": setup.remote is not None,
                }
                for number, setup in scenario.setups.items()
            ],
            "kinds": {name: variants_of(name) for name in KINDS},
            "profile": scenario.wire_profile,
        }

    def _look(self, page: object, ask: asks.Look) -> Json:
        source, number = self._source, ask.train
        if (train := self._scene.trains.get(number)) is None:
            raise InputError(f"no train {number}")
        time_ms = source.runtime.now_ms - source.start_ms
        vehicle = source.runtime.actors.get(TrainAddresses.of(number).vehicle)
        display = vehicle.display if isinstance(vehicle, Vehicle) else None
        has_desk = self._attendance.look(number, page)
        rows = self._packets.latest(**dict(ask.packets)) if ask.packets else []
        outcome = self.outcome
        return {
            "clock": self._clock(time_ms),
            "pace": source.pace,
            "is_over": self._is_over,
            "verdict": outcome and {"says": outcome.verdict, "failures": outcome.failures, "folder": str(self._folder)},
            "actions": len(self._by_hand.events),
            "scene": self._scene.view(time_ms, source.reports()),
            "train": {"number": number, "style": train.style, "doors": train.doors, "lever": train.lever},
            "cab": self._scene.cabs[number].view(time_ms, display),
            "has_desk": has_desk,
            "desk": desk_view(source.runtime, number) if ask.desk or has_desk else None,
            "journal": [e._asdict() | {"clock": self._clock(e.time_ms)} for e in self._journal.since(ask.journal)],
            "packets": list(map(self._row, rows)),
        }

    def _row(self, row: Row) -> Json:
        time_ms, sender, receiver, kind, data, lost = row.record
        told = {"id": row.id, "since": self._clock(row.first_ms), "clock": self._clock(time_ms), "count": row.count}
        return told | {
            "title": row.title,
            "from": sender,
            "to": receiver,
            "kind": kind,
            "hex": data.hex(),
            "lost": lost,
        }

    def _clock(self, time_ms: int) -> str:
        utc_ms = self._source.start_ms + time_ms
        return f"{format_clock(clock_of(self._scenario.timetable, utc_ms) % 86400)}.{utc_ms % 1000:03}"
