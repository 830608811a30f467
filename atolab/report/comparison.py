"""Where two runs differ. The report calls them A and B, and pairs their trains by running number."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest
from typing import NamedTuple

import numpy as np

from atolab.report.chart import Chart, meaning_of
from atolab.report.history import MACHINES, History
from atolab.report.messages import Stream
from atolab.report.recording import Recording
from atolab.report.scope import role_of
from atolab.trace import PacketRecord, Trace
from protocol import Field

_INCIDENTAL = re.compile(r"Timestamp|TIMESTAMP|Packet_Counter|^T_TRAIN$|^CRC|^L_PACKET$|^L_MESSAGE$")
"""Clocks and counters differ between any two runs, and lengths and checksums follow from the rest."""
_TIME_OF_DAY = re.compile(r"^T_.*_(Date|Seconds)$")
_MOST_FIELDS_NAMED = 3
_NOTHING = "nothing more"


class Side(NamedTuple):
    """What one run has where the two part."""

    says: str
    time_ms: int | None = None
    """Since the start of its own trace."""
    row: int | None = None
    """In its chart."""


@dataclass(frozen=True)
class Difference:
    train: str
    subject: str
    a: Side
    b: Side


def timetable_shift_ms(a: Trace, b: Trace) -> int:
    """What to add to a time of B so that both timetables agree: a live run departs whenever it was started."""
    common = [number for number in a.scenario.setups if number in b.scenario.setups]

    def departure_ms(trace: Trace) -> int:
        timetable = trace.scenario.timetable
        services = [service for service in timetable.services if service.number in common[:1]] or timetable.services
        return timetable.utc_ms(services[0].first_departure) - trace.start_ms

    return departure_ms(a) - departure_ms(b)


class Comparison:
    def __init__(self, recordings: Sequence[Recording], charts: Sequence[Chart]) -> None:
        self._a, self._b = recordings
        self._charts = charts
        self.shift_ms = timetable_shift_ms(self._a.trace, self._b.trace)
        self._is_same_time = self._a.trace.start_ms + self.shift_ms == self._b.trace.start_ms
        self.trains = [number for number in self._a.histories if number in self._b.histories]
        self.remarks = list(self._unpaired_trains())
        self.compared = {"states": 0, "messages": 0}
        self.states = [found for number in self.trains for found in self._state_differences(number)]
        self.messages = sorted(self._message_differences(), key=self._moment)

    @property
    def extent(self) -> str:
        """So that "no difference" can be weighed."""
        return "{states} sequences of states and {messages} of packets".format_map(self.compared)

    def widest_speed_gap(self, number: str) -> tuple[float, float] | None:
        """B's speed less A's where they differ most, and that place. It is taken at the sparser run's samples."""
        histories = self._a.histories[number], self._b.histories[number]
        dense, sparse = sorted(histories, key=lambda history: -len(history.motion))
        (places, speeds), (own_places, own_speeds) = _advancing(dense, dense.sign), _advancing(sparse, dense.sign)
        if not len(places) or not (shared := (own_places >= places[0]) & (own_places <= places[-1])).any():
            return None
        gaps = own_speeds[shared] - np.interp(own_places[shared], places, speeds)
        widest = np.abs(gaps).argmax()
        return float(gaps[widest] if sparse is histories[1] else -gaps[widest]), dense.sign * own_places[shared][widest]

    def _unpaired_trains(self) -> Iterator[str]:
        for name, recording in (("A", self._a), ("B", self._b)):
            if alone := [number for number in recording.histories if number not in self.trains]:
                yield f"Trains only in {name}: {', '.join(alone)}."

    def _remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def _moment(self, difference: Difference) -> float:
        sides = (difference.a, 0), (difference.b, self.shift_ms)
        return min(side.time_ms + shift_ms for side, shift_ms in sides if side.time_ms is not None)

    def _state_differences(self, number: str) -> Iterator[Difference]:
        """The order counts, not the times. Sources must agree, since reports by radio miss the briefer states."""
        for machine, subject in MACHINES.items():
            timelines = [recording.histories[number].timelines[machine] for recording in (self._a, self._b)]
            if not all(timeline.changes for timeline in timelines):
                continue
            if len(sources := dict.fromkeys(timeline.source for timeline in timelines)) > 1:
                self._remark(f"The order of {subject}s is not compared: A tells it by {' and B by '.join(sources)}.")
                continue
            self.compared["states"] += 1
            known = ([Side(state, time_ms) for time_ms, state in timeline.changes if state] for timeline in timelines)
            sequences = [[next(same) for _, same in groupby(sides, lambda side: side.says)] for sides in known]
            for a, b in zip_longest(*sequences, fillvalue=Side(_NOTHING)):
                if a.says != b.says:
                    yield Difference(number, subject, a, b)
                    break

    def _message_differences(self) -> Iterator[Difference]:
        a, b = (_streams_by_type(recording, self.trains) for recording in (self._a, self._b))
        kinds_a, kinds_b = ({key.kind for key in streams} for streams in (a, b))
        for name, alone in (("A", kinds_a - kinds_b), ("B", kinds_b - kinds_a)):
            if alone:
                self._remark(f"Interfaces only in {name}, and so not compared: {', '.join(sorted(alone))}.")
        charted = [n for n in self.trains if self._a.scope.charts(n) and self._b.scope.charts(n)]
        for key in dict.fromkeys([*a, *b]):
            if key.kind in kinds_a & kinds_b and key.train in charted:
                self.compared["messages"] += 1
                if sides := self._first_difference(a[key], b[key]):
                    yield Difference(key.train, f"{key.title} ({key.sender} to {key.receiver})", *sides)

    def _first_difference(self, a: list[Stream], b: list[Stream]) -> tuple[Side, Side] | None:
        """Cyclic packets are compared by the changes of their coded variables, the others one by one in all fields."""
        is_cyclic = any(stream.is_cyclic for stream in (*a, *b))
        packets = (
            self._packets(streams, chart, is_cyclic) for streams, chart in zip((a, b), self._charts, strict=True)
        )
        agreed = None
        for of_a, of_b in zip_longest(*packets):
            if of_a is None or of_b is None:
                return _surplus(of_a, agreed), _surplus(of_b, agreed)
            if of_a.values != of_b.values:
                return of_a.against(of_b), of_b.against(of_a)
            agreed = of_a if is_cyclic else None
        return None

    def _packets(self, streams: list[Stream], chart: Chart, is_cyclic: bool) -> Iterator["_Packet"]:
        coded, previous = {name for stream in streams for name in stream.coded}, None
        for row in chart.rows_of(streams, repeats=not is_cyclic):
            fields = [field for field in chart.fields_at(row) if not self._is_incidental(field.name)]
            telling = [field for field in fields if not is_cyclic or field.name in coded or field.name == "NID_PACKET"]
            packet = _Packet(Side("sent", chart.rows[row]["t"], row), _by_name(telling))
            if not is_cyclic or packet.values != previous:
                yield packet
            previous = packet.values

    def _is_incidental(self, name: str) -> bool:
        return bool(_INCIDENTAL.search(name) or (not self._is_same_time and _TIME_OF_DAY.search(name)))


class _Packet(NamedTuple):
    side: Side
    values: dict[tuple[str, int], str]
    """Meanings by name and occurrence."""

    def against(self, other: "_Packet") -> Side:
        names = [key for key in {**self.values, **other.values} if self.values.get(key) != other.values.get(key)]
        words = [f"{key[0]} {self.values.get(key, 'absent')}" for key in names[:_MOST_FIELDS_NAMED]]
        more = f" and {len(names) - len(words)} more" * (len(names) > len(words))
        return self.side._replace(says=", ".join(words) + more)


class _Type(NamedTuple):
    train: str
    kind: str
    sender: str
    receiver: str
    title: str


def _surplus(packet: _Packet | None, before: _Packet | None) -> Side:
    """Where one run has no more to send. Of a cyclic packet, the news is what has changed in it."""
    if packet is None:
        return Side(_NOTHING)
    return packet.against(before) if before else packet.side


def _streams_by_type(recording: Recording, trains: Sequence[str]) -> dict[_Type, list[Stream]]:
    """By role, since a trackside's address holds its own number."""
    found = defaultdict(list)
    for stream in recording.messages.streams:
        fold = stream.folds[0]
        if stream.train in trains and isinstance(first := fold.first, PacketRecord):
            title = fold.title.partition(", with")[0] or f"Undecoded {first.kind}"
            found[_Type(stream.train, first.kind, role_of(first.sender), role_of(first.receiver), title)].append(stream)
    return found


def _by_name(fields: Sequence[Field]) -> dict[tuple[str, int], str]:
    seen: dict[str, int] = defaultdict(int)
    values = {}
    for field in fields:
        values[field.name, seen[field.name]] = meaning_of(field)
        seen[field.name] += 1
    return values


def _advancing(history: History, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """Running positions and speeds of the samples that lie beyond all earlier ones."""
    places, speeds = sign * history.motion["position"], history.motion["speed"]
    is_new = (np.diff(np.maximum.accumulate(places), prepend=-np.inf) > 0) & ~np.isnan(speeds)
    return places[is_new], speeds[is_new]
