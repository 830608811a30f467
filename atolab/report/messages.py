"""The packets and events of the chart, with cyclic ones folded as they are read.

Nothing here lists what is cyclic, so a new interface needs no entry. A *stream* is one type of packet on one link.
Its packets form a *fold* for as long as they keep coming and none of their coded variables changes.
"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cache

from atolab.packets.listing import title
from atolab.report.scope import Scope, train_of
from atolab.scenario.model import Scenario
from atolab.trace import EventRecord, PacketRecord
from protocol import KINDS, Codec, PacketError, Value, codec
from protocol.declare import Node, OneOf, Variable
from protocol.declare.structure import walk
from rail_model.actor import Address, Interface

MOST_ENTRIES = 30_000
LONGEST_CYCLE_MS = 1500
"""Packets that follow each other faster for `_SETTLING_MS` are only counted. Slower ones are all kept."""
_SETTLING_MS = 5000
_LONGEST_PERIOD_MS = 30_000
_LONGEST_UNFOLDED = 8
_DRAWN_ELSEWHERE = ("motion", "supervision", "plan")

Record = PacketRecord | EventRecord


@dataclass(slots=True)
class Fold:
    signature: Hashable
    first: Record
    last: Record
    title: str
    value: Value
    """Of the first packet; empty for an event, and for a packet that does not decode."""
    count: int = 1


@dataclass(slots=True)
class Entry:
    record: Record
    fold: Fold
    stream: "Stream"
    is_kept: bool = True
    is_pinned: bool = False
    """It is the latest of its stream at a moment of interest, and stays in view when the rest is folded."""


@dataclass(slots=True)
class Stream:
    train: str
    codec: Codec | None = None
    coded: tuple[str, ...] = ()
    folds: list[Fold] = field(default_factory=list)
    is_cyclic: bool = False
    quick_since_ms: int = 0
    on_trial: list[Entry] = field(default_factory=list)
    """Repeats that are dropped if the stream keeps up its pace."""
    latest_entry: Entry | None = None


class _Link:
    def __init__(self, record: PacketRecord, profile: str, scope: Scope) -> None:
        self.train = train_of(record.sender) or train_of(record.receiver)
        self.is_charted = not self.train or scope.charts(self.train)
        self.codec = codec_of(record.kind, profile)
        layout = self.codec and self.codec.layout
        self.selector = layout.selector.name if isinstance(layout, OneOf) else ""
        self.streams: dict[int | None, Stream] = {}

    def open(self, number: int | None) -> Stream:
        layout = self.codec and self.codec.layout
        declared = layout.select(-1 if number is None else number) if isinstance(layout, OneOf) else layout
        stream = self.streams[number] = Stream(self.train, self.codec, coded_in(declared) if declared else ())
        return stream


class Messages:
    def __init__(self, scenario: Scenario, scope: Scope, pins_ms: Iterable[int] = ()) -> None:
        self.entries: list[Entry] = []
        self.full_at_ms: int | None = None
        self._profile = scenario.wire_profile
        self._numbers = {str(setup.engine): number for number, setup in scenario.setups.items()}
        self._scope = scope
        self._heard_ms = -math.inf
        self._keeps_all = scope.keeps_every_packet
        self._pins_ms = [math.inf, *sorted(pins_ms, reverse=True)]
        self._links: dict[tuple[Address, Address, str], _Link] = {}
        self._events: dict[tuple[Address, str, str], Stream] = {}

    @property
    def streams(self) -> list[Stream]:
        """Those of packets."""
        return [stream for link in self._links.values() for stream in link.streams.values() if stream.folds]

    def add_packet(self, record: PacketRecord) -> None:
        if (link := self._links.get(record[1:4])) is None:
            link = self._links[record[1:4]] = _Link(record, self._profile, self._scope)
        if not link.is_charted or self.full_at_ms is not None:
            return
        self._heard_ms = record.time_ms
        try:
            value = link.codec.decode(record.data) if link.codec else {}
        except PacketError as error:
            self._add(link.streams.get(None) or link.open(None), record, (record.lost, error.field), {})
            return
        number = value.get(link.selector, -1)
        stream = link.streams.get(number) or link.open(number)
        signature = (record.lost, *map(value.get, stream.coded))
        if "packets" in value:
            signature += tuple((inner.get("NID_PACKET"), *map(inner.get, stream.coded)) for inner in value["packets"])
        self._add(stream, record, signature, value)

    def add_event(self, record: EventRecord) -> None:
        if record.kind in _DRAWN_ELSEWHERE or self.full_at_ms is not None:
            return
        train = train_of(record.sender) or str(record.details.get("train") or "")
        train = train or self._numbers.get(str(record.details.get("engine")), "")
        if self._scope.charts(train) if train else self._is_amid_charted_traffic(record.time_ms):
            stream = self._events.setdefault((record.sender, record.kind, train), Stream(train))
            unmeasured = {key: value for key, value in record.details.items() if not isinstance(value, float)}
            self._add(stream, record, repr(unmeasured), {})

    def close(self) -> None:
        if len(self._pins_ms) > 1:
            self._pin_latest()
        self.entries = sorted((entry for entry in self.entries if entry.is_kept), key=lambda e: e.record.time_ms)

    def _is_amid_charted_traffic(self, time_ms: int) -> bool:
        """The line's own events would fill the chart of a long run with what concerns other trains."""
        return not self._scope.uncharted or time_ms - self._heard_ms <= _LONGEST_PERIOD_MS

    def _add(self, stream: Stream, record: Record, signature: Hashable, value: Value) -> None:
        time_ms = record.time_ms
        while time_ms > self._pins_ms[-1]:
            self._pin_latest()
        fold = stream.folds[-1] if stream.folds else None
        gap_ms = time_ms - fold.last.time_ms if fold else math.inf
        has_settled = fold is not None and fold.last.time_ms - stream.quick_since_ms >= _SETTLING_MS
        if gap_ms > LONGEST_CYCLE_MS:
            stream.quick_since_ms, stream.on_trial = time_ms, []
        longest_gap_ms = LONGEST_CYCLE_MS if has_settled else _LONGEST_PERIOD_MS
        if fold is None or signature != fold.signature or gap_ms > longest_gap_ms:
            named = title(stream.codec, value) if stream.codec and value else ""
            stream.folds.append(fold := Fold(signature, record, record, named, value))
            self._keep(Entry(record, fold, stream))
            return
        fold.last = record
        fold.count += 1
        if has_settled and not self._keeps_all:
            stream.is_cyclic = True
            while stream.on_trial:
                entry = stream.on_trial.pop()
                entry.is_kept = entry.is_pinned
            return
        stream.is_cyclic |= fold.count > _LONGEST_UNFOLDED
        self._keep(entry := Entry(record, fold, stream))
        if gap_ms <= LONGEST_CYCLE_MS:
            stream.on_trial.append(entry)

    def _keep(self, entry: Entry) -> None:
        self.entries.append(entry)
        entry.stream.latest_entry = entry
        if len(self.entries) >= MOST_ENTRIES:
            self.full_at_ms = entry.record.time_ms

    def _pin_latest(self) -> None:
        pin_ms = self._pins_ms.pop()
        for stream in self.streams:
            fold, entry = stream.folds[-1], stream.latest_entry
            if pin_ms - fold.last.time_ms <= LONGEST_CYCLE_MS:
                if entry is None or entry.record is not fold.last:
                    self._keep(entry := Entry(fold.last, fold, stream))
                entry.is_kept = entry.is_pinned = True


def codec_of(kind: str, profile: str) -> Codec | None:
    """None for an interface that a later release has added."""
    return codec(kind, profile=profile if kind == Interface.SS126 else None) if kind in KINDS else None


@cache
def coded_in(declared: Node) -> tuple[str, ...]:
    """The variables that tell a state rather than measure something: enumerations and qualifiers."""
    variables = (node for node in walk(declared) if isinstance(node, Variable))
    return tuple(dict.fromkeys(v.name for v in variables if v.codes or v.name.startswith("Q_")))
