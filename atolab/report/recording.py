"""Reads a trace once, judges it, and keeps what the report shows."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from functools import cache

from atolab.errors import InputError
from atolab.judge import Judge, local_clock
from atolab.outcome import TrainOutcome
from atolab.report.ground import Ground
from atolab.report.history import MOTION_EVENTS, History
from atolab.report.messages import Messages, Stream
from atolab.report.reported import RadioReports, read_on_board_states
from atolab.report.scope import Scope, Selection, train_of
from atolab.trace import EventRecord, PacketRecord, Trace

_LONGEST_RUN_MS = 366 * 86_400_000


class Recording:
    def __init__(self, trace: Trace, selection: Selection, pins_ms: Iterable[int] = ()) -> None:
        self.trace = trace
        self.scenario = trace.scenario
        self.scope = Scope.of(trace, selection)
        self.histories: dict[str, History] = {}
        self.simulated: set[str] = set()
        """The trains whose true motion is recorded."""
        self.ground = Ground(self.scenario.network, selection.from_ms)
        self.messages = Messages(self.scenario, self.scope, pins_ms)
        self.end_ms = 0
        self.start = local_clock(self.scenario, trace.start_ms)
        self._judge = Judge(self.scenario, trace.start_ms)
        self._reports = RadioReports(trace)
        self._train_of = cache(train_of)
        self._read()
        self._complete()
        self.outcome = self._judge.outcome()

    @property
    def origin_ms(self) -> int:
        """The start as a browser must be told it to show the local clock, whatever its own zone."""
        return self.trace.start_ms + (self.start.utcoffset() or timedelta()) // timedelta(milliseconds=1)

    @property
    def clock_name(self) -> str:
        return f"UTC{self.start.isoformat()[19:]}"

    @property
    def period_ms(self) -> tuple[float, float]:
        selection = self.scope.selection
        return max(selection.from_ms, 0), min(selection.until_ms, self.end_ms)

    def clock(self, time_ms: float) -> str:
        return f"{local_clock(self.scenario, (self.trace.start_ms + time_ms) // 1000 * 1000):%H:%M:%S}"

    def outcome_of(self, number: str) -> TrainOutcome | None:
        """None without the train's true motion."""
        return next(
            (train for train in self.outcome.trains if train.number == number and number in self.simulated), None
        )

    @property
    def failures(self) -> list[str]:
        """Without the truth, the judge finds fault with every train, which tells nothing."""
        return [why for why in self.outcome.failures if self.simulated or not why.startswith(("train ", "the trace "))]

    def _read(self) -> None:
        from_ms, until_ms = self.scope.selection.from_ms, self.scope.selection.until_ms
        simulated_addresses: set[str] = set()
        add_packet, record = self.messages.add_packet, None
        for record in self.trace.skim(self.scope.charted, from_ms, until_ms):
            is_shown = from_ms <= record.time_ms <= until_ms
            if isinstance(record, EventRecord):
                self._add_event(record, is_shown=is_shown, is_past=record.time_ms > until_ms)
                continue
            if is_shown:
                add_packet(record)
            if record.sender in simulated_addresses:
                continue
            if self._train_of(record.sender) in self.simulated:
                simulated_addresses.add(record.sender)
            else:
                self._add_report(record, is_shown=is_shown)
        self.end_ms = record.time_ms if record else 0
        if not 0 <= self.end_ms <= _LONGEST_RUN_MS:
            raise InputError(
                f"{self.trace.path}: its last record has the time {self.end_ms}; expected ms since the start"
            )

    def _add_event(self, record: EventRecord, *, is_shown: bool, is_past: bool) -> None:
        try:
            self._judge.observe(record)
            if (train := self._train_of(record.sender)) and record.kind in MOTION_EVENTS:
                self.simulated.add(train)
            if is_past:
                return
            if not train:
                self.ground.add(record)
            elif self.scope.shows(train):
                self._history(train).add(record, is_shown=is_shown)
            if is_shown:
                self.messages.add_event(record)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            place = f"{self.trace.path}, event {record.kind!r} of {record.sender} at {record.time_ms} ms"
            raise InputError(f"{place}: a detail is missing or unusable: {error}") from None

    def _add_report(self, record: PacketRecord, *, is_shown: bool) -> None:
        train = self._train_of(record.sender) or self._train_of(record.receiver)
        if train and train not in self.simulated and self.scope.shows(train):
            self._reports.add(train, record, is_shown=is_shown)
            history = self._history(train)
            if is_shown:
                history.see(record.time_ms)

    def _history(self, train: str) -> History:
        if train not in self.histories:
            itinerary = self.scenario.itineraries.get(train)
            self.histories[train] = History(itinerary.path.direction.sign if itinerary else 1, self.scope.step_ms)
        return self.histories[train]

    def _complete(self) -> None:
        self.known_trains = {*self.scenario.setups, *self.histories}
        self.histories = {n: history for n, history in self.histories.items() if history.first_ms <= history.last_ms}
        self.ground.close(int(self.period_ms[1]))
        self.messages.close()
        streams: dict[str, list[Stream]] = defaultdict(list)
        for stream in self.messages.streams:
            streams[stream.train].append(stream)
        full_at_ms = self.messages.full_at_ms
        for train, history in self.histories.items():
            self._reports.complete(train, history)
            if full_at_ms is None or history.last_ms < full_at_ms:
                read_on_board_states(history, streams[train])
