"""What the packets tell of a train. A supplier's device reports no events, and its recording may lack the truth."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from atolab.conformance.facts import add_facts
from atolab.conformance.observations import Observation
from atolab.report.history import History, Machine, Table, Timeline
from atolab.report.messages import LONGEST_CYCLE_MS, Stream, codec_of
from atolab.trace import PacketRecord, Trace
from etcs_stub.trackside.location import Locator
from protocol import PacketError, Value, ss126
from protocol.common import AtoState, Mode
from protocol.ss126.variables import V_TRAIN_ATO
from rail_model.actor import Interface

_ON_BOARD: dict[Machine, tuple[Interface, str, type[AtoState | Mode], str]] = {
    "ato": (Interface.SS139, "M_ATO_State", AtoState, "SUBSET-139 packets"),
    "etcs": (Interface.SS130, "M_MODE", Mode, "SUBSET-130 packets"),
}
_POSITION_REPORTS, _STATUS_REPORTS = "ETCS position reports", "ATO status reports"


def read_on_board_states(history: History, streams: Iterable[Stream]) -> None:
    """Where the train's cyclic packets carry a state, they replace what its agents say of themselves."""
    folds = sorted((fold for stream in streams for fold in stream.folds), key=lambda fold: fold.first.time_ms)
    for machine, (interface, variable, states, source) in _ON_BOARD.items():
        timeline, heard_ms = Timeline(source, []), None
        for fold in (fold for fold in folds if fold.first.kind == interface and variable in fold.value):
            if heard_ms is not None and fold.first.time_ms - heard_ms > LONGEST_CYCLE_MS:
                timeline.note(heard_ms, None)
            timeline.note(fold.first.time_ms, states(fold.value[variable]).name)
            heard_ms = fold.last.time_ms
        if heard_ms is not None:
            if history.last_ms - heard_ms > LONGEST_CYCLE_MS:
                timeline.note(heard_ms, None)
            history.timelines[machine] = timeline


class RadioReports:
    """Position, speed and states as trains report them by radio."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._locator = Locator(trace.scenario.network, defaultdict(lambda: None))
        self._segment_profiles: dict[tuple[int, ...], Observation] = {}
        self._located: dict[str, Table] = defaultdict(lambda: Table("time", "position", "speed"))
        self._status: dict[str, Table] = defaultdict(lambda: Table("time", "segment", "distance", "speed"))
        self._timelines: dict[str, dict[Machine, Timeline]] = defaultdict(
            lambda: {"ato": Timeline(_STATUS_REPORTS, []), "etcs": Timeline(_POSITION_REPORTS, [])}
        )

    def add(self, train: str, record: PacketRecord, *, is_shown: bool) -> None:
        codec = codec_of(record.kind, self._trace.scenario.wire_profile)
        if codec is None or record.kind not in (Interface.SS126, Interface.RADIO):
            return
        with suppress(PacketError):  # the chart shows it
            value = codec.decode(record.data)
            if value.get("NID_PACKET_ATO") == ss126.PacketNumber.SEGMENT_PROFILE:
                numbers = tuple(segment["NID_SP"] for segment in value["segments"])
                self._segment_profiles[numbers] = Observation(0, "ss126/segment-profile", train, value, "")
            elif is_shown and value.get("NID_PACKET_ATO") == ss126.PacketNumber.STATUS_REPORT:
                self._hear_status(train, record.time_ms, value)
            elif is_shown:
                for report in (inner for inner in value.get("packets", ()) if "Q_DIRLRBG" in inner):
                    self._hear_position(train, record.time_ms, report)

    def complete(self, train: str, history: History) -> None:
        """Fill in what the history lacks."""
        for machine, timeline in self._timelines[train].items():
            if not history.timelines[machine].changes:
                history.timelines[machine] = timeline
        if len(history.motion):
            return
        located = self._located[train]
        by_etcs = list(zip(located["time"], located["position"], located["speed"], strict=True))
        history.motion_source = _POSITION_REPORTS if by_etcs else _STATUS_REPORTS
        for sample in by_etcs or self._placed_status_reports(train):
            history.motion.append(*sample, None, None)

    def _hear_status(self, train: str, time_ms: int, report: Value) -> None:
        state, position = report["M_ATO_State"], report["position"]
        self._timelines[train]["ato"].note(time_ms, AtoState(state).name if state else None)
        speed = V_TRAIN_ATO.to_si_or_none(report["V_TRAIN_ATO"])
        self._status[train].append(time_ms, position["NID_SP"], position["D_Sending_Position"], speed)

    def _hear_position(self, train: str, time_ms: int, report: Value) -> None:
        with suppress(ValueError):  # a value that tells nothing
            self._timelines[train]["etcs"].note(time_ms, Mode(report["M_MODE"]).name)
            if found := self._locator.locate(time_ms, report, ()):
                self._located[train].append(time_ms, found.direction.sign * found.front, found.speed)

    def _placed_status_reports(self, train: str) -> Iterator[tuple[float, float, float]]:
        """A segment's number is the trackside's own, so its profile must have been recorded too."""
        status = self._status[train]
        places = [
            {"NID_SP": int(segment), "D_Sending_Position": int(distance)}
            for segment, distance in zip(status["segment"], status["distance"], strict=True)
        ]
        rest = {"last_point": {"NID_TP": None}, "estimates": []}
        reports = [Observation(0, "ss126/status-report", train, {"position": place, **rest}, "") for place in places]
        profiles = [seen for seen in self._segment_profiles.values() if reports]
        add_facts([*profiles, *reports], self._trace.scenario, self._trace.start_ms)
        samples = zip(status["time"], places, status["speed"], strict=True)
        return ((time_ms, place["at"], speed) for time_ms, place, speed in samples if "at" in place)
