"""Follows the session between one train and one ATO-TS from its packets (SUBSET-125 10.1)."""

from enum import Enum, auto
from typing import NamedTuple

from atolab.conformance.evidence import when
from atolab.conformance.monitor.exchange import Stamp, Stream
from atolab.conformance.monitor.findings import Findings
from atolab.conformance.monitor.rules import Rule
from atolab.conformance.observations import Observation
from protocol import Value, ss126
from protocol.common import AtoState
from protocol.ss126 import JourneyStatus, PacketNumber, PointInformation, RejectReason, SegmentStatus
from rail_model.actor import Address

HANDSHAKE_REPEAT_MS = 30_000
"""10.1.3.4."""
LONGEST_TIMEOUT_MS = 255_000
"""What a handshake can state, and so what holds where the record has missed it."""
REACTION_MS = 1000
"""Ours: how long a device may go on as if a packet or a time-out had not come."""
ANSWER_MS = 10_000
"""Ours: how long the train may take to answer, as the standard sets no limit."""

_AWAITED = {
    PacketNumber.JOURNEY_PROFILE_REQUEST: Rule.JOURNEY_ANSWERED,
    PacketNumber.SEGMENT_PROFILE_REQUEST: Rule.SEGMENTS_ANSWERED,
    PacketNumber.STATUS_REPORT: Rule.REPORT_ACKNOWLEDGED,
}


class _State(Enum):
    """As the train sees it (10.1.8.1)."""

    NONE = auto()
    REQUESTED = auto()
    ESTABLISHED = auto()


class _Debt(NamedTuple):
    """An answer that is owed."""

    debtor: Address
    cause: Observation
    due_ms: int


class Session:
    """It outlives what the standard calls a session: it sees every packet between the two."""

    def __init__(self, train: Address, trackside: Address, findings: Findings, start_ms: int | None) -> None:
        self._train, self._trackside = train, trackside
        self._judge = findings.judge
        self._delay_ms = findings.vantage.delay_ms
        self._up, self._down = Stream(findings, start_ms), Stream(findings, start_ms)
        self._state = _State.NONE if findings.vantage.is_complete else _State.ESTABLISHED
        self._saw_the_start = findings.vantage.is_complete
        self._trackside_agrees = not self._saw_the_start
        self._timeout_ms = LONGEST_TIMEOUT_MS
        self._handshake: Observation | None = None
        self._identities: dict[tuple[int, int], float] = {}
        """Running number and engine, with the time until which the ATO-TS may use them."""
        self._debts: dict[tuple[Rule, object], _Debt] = {}
        self._awaited: dict[Rule, Observation] = {}
        """The train's requests whose answers have not reached it."""
        self._acknowledgeable: set[tuple[str, Stamp]] = set()
        self._listed: set[tuple[int, int]] = set()
        self._no_more_requests: dict[Rule, Observation] = {}
        self._reported_state: int | None = None
        self.refusal: Observation | None = None
        """The rejection of the train's version, while that holds."""

    def take(self, seen: Observation) -> None:
        """One packet that decodes."""
        number, from_train = seen.value["NID_PACKET_ATO"], seen.sender == self._train
        self.call_in_debts(seen.time_ms, train_is_alive=from_train and number != PacketNumber.HANDSHAKE_REQUEST)
        if (stream := self._up if from_train else self._down).is_copy(seen):
            stream.judge_header(seen)  # it breaks the rule of the counter, and no other a second time
        elif self._judge(Rule.DIRECTION, seen.sender, seen, from_train == (number in ss126.SENT_BY_TRAIN), seen.name):
            (self._from_train if from_train else self._from_trackside)(PacketNumber(number), seen)

    def call_in_debts(self, now_ms: int, *, train_is_alive: bool) -> None:
        """A train that has been switched off or has failed owes nothing, so its debts wait for a sign of life."""
        for key, debt in list(self._debts.items()):
            if now_ms >= debt.due_ms and (train_is_alive or debt.debtor == self._trackside):
                self._default(key, debt.due_ms)

    def train_starts_afresh(self) -> None:
        """It has been switched off, has failed, or has new operational data (10.1.3.15)."""
        self._debts = {key: debt for key, debt in self._debts.items() if debt.debtor != self._train}
        self._handshake = self.refusal = self._reported_state = None

    # What the train sends

    def _from_train(self, number: PacketNumber, seen: Observation) -> None:
        if number is PacketNumber.HANDSHAKE_REQUEST:
            self._request_handshake(seen)
            return
        self._up.judge_header(seen)
        arrives = self._up.arrives_valid(seen)
        if number is PacketNumber.SESSION_TERMINATION:
            self._pay(Rule.TERMINATES_ON_REQUEST, seen)
            self._end(seen)
            self._handshake = None
            return
        self._judge_standing(seen)
        if number in ss126.DRIVERLESS_PACKETS:  # ours, to which the standard's answers and time-outs do not apply
            return
        if number is PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT:
            self._pay(Rule.UPDATE_ACKNOWLEDGED, seen, self._judge_reference("JP", seen))
            return
        if number is PacketNumber.STATUS_REPORT:
            self._judge_report(seen)
        elif number is PacketNumber.JOURNEY_PROFILE_REQUEST:
            self._judge_journey_request(seen)
        self._awaited.setdefault(_AWAITED[number], seen)
        if arrives:
            self._charge_trackside(number, seen)

    def _request_handshake(self, seen: Observation) -> None:
        identity, last = _identity(seen.value), self._handshake
        if self._state is _State.REQUESTED and last and _identity(last.value) == identity:
            waited_ms = seen.time_ms - last.time_ms
            kept = waited_ms >= HANDSHAKE_REPEAT_MS - self._delay_ms
            self._judge(Rule.HANDSHAKE_PAUSE, self._train, seen, kept, f"a repetition after {waited_ms / 1000:g} s")
        self._end(seen)
        self._state, self._handshake = _State.REQUESTED, seen
        self._up.begin_afresh(at_receiver=not seen.value["lost"])
        self._down.begin_afresh()
        self._up.judge_header(seen)
        if self._up.arrives_valid(seen):
            in_flight_until_ms = seen.time_ms + 2 * self._delay_ms + REACTION_MS
            self._identities = {old: min(ms, in_flight_until_ms) for old, ms in self._identities.items()}
            self._identities[identity] = float("inf")
            self._owe(self._trackside, Rule.HANDSHAKE_ANSWERED, seen, HANDSHAKE_REPEAT_MS)

    def _end(self, seen: Observation) -> None:
        """The train has left the session. What it had given up waiting for is a breach, the rest is void."""
        for key, debt in list(self._debts.items()):
            had_time = seen.time_ms - debt.cause.time_ms > 2 * self._delay_ms + REACTION_MS
            if debt.debtor == self._trackside and had_time and seen.time_ms >= debt.due_ms - self._delay_ms:
                self._default(key, seen.time_ms)
        for held in (self._debts, self._awaited, self._no_more_requests, self._listed):
            held.clear()
        self._state, self._trackside_agrees, self._reported_state = _State.NONE, False, None

    def _judge_standing(self, seen: Observation) -> None:
        if seen.value.get("M_ATO_State") == AtoState.FA:  # it reports regardless (7.7.1.2)
            return
        established = self._state is _State.ESTABLISHED
        self._judge(Rule.SESSION_FIRST, self._train, seen, established, f"{seen.name} without a session")
        for request in self._awaited.values():
            kept = seen.time_ms <= request.time_ms + self._timeout_ms + self._delay_ms + REACTION_MS
            words = f"{seen.name}, although the {request.name} of {when(request)} had no answer in time"
            self._judge(Rule.TIMEOUT_ENDS_SESSION, self._train, seen, kept, words)

    def _judge_report(self, seen: Observation) -> None:
        state, last = seen.value["M_ATO_State"], self._reported_state
        unanswered = self._awaited.pop(Rule.REPORT_ACKNOWLEDGED, None)
        words = f"a report before the acknowledgement of that of {when(unanswered)}" if unanswered else ""
        self._judge(Rule.ONE_REPORT_AT_A_TIME, self._train, seen, not unanswered or state == AtoState.FA, words)
        if state == AtoState.FA:
            self.train_starts_afresh()
        if state and last and state != last:
            words = f"{AtoState(state).name} after {AtoState(last).name} within one session"
            self._judge(Rule.NEEDS_POWER_CYCLE, self._train, seen, state != AtoState.CO and last != AtoState.FA, words)
        self._reported_state = state

    def _judge_journey_request(self, seen: Observation) -> None:
        for rule in (Rule.WAITS_WHEN_UNAVAILABLE, Rule.NO_REQUEST_AFTER_END):
            profile = self._no_more_requests.get(rule)
            kept = profile is None or self.has_crossed(seen, profile)
            words = f"a request after the journey profile of {when(profile)}" if profile else ""
            self._judge(rule, self._train, seen, kept, words)

    def has_crossed(self, seen: Observation, earlier: Observation) -> bool:
        """Whether the sender of one packet may not yet have known of an earlier one to it."""
        return seen.time_ms <= earlier.time_ms + 2 * self._delay_ms + REACTION_MS

    def _charge_trackside(self, number: PacketNumber, seen: Observation) -> None:
        subjects: list[object] = [None]
        if number is PacketNumber.STATUS_REPORT:
            subjects = [Stamp.of(seen.value)]
            self._acknowledgeable.add(("STR", Stamp.of(seen.value)))
        elif number is PacketNumber.SEGMENT_PROFILE_REQUEST:
            subjects = list(map(_segment_id, seen.value["segments"]))
        if self._trackside_agrees and self._identities.get(_identity(seen.value), 0 if self._identities else 1):
            for subject in subjects:
                self._owe(self._trackside, _AWAITED[number], seen, self._timeout_ms, subject)

    # What the ATO-TS sends

    def _from_trackside(self, number: PacketNumber, seen: Observation) -> None:
        self._down.judge_header(seen)
        arrives = self._judge_identity(seen) and self._down.arrives_valid(seen)
        if number in (PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT, PacketNumber.HANDSHAKE_REJECT):
            self._answer_handshake(seen, arrives=arrives and self._state is _State.REQUESTED)
            return
        binds = arrives and self._state is _State.ESTABLISHED
        if number is PacketNumber.JOURNEY_PROFILE:
            self._send_journey(seen, arrives=arrives, binds=binds)
        elif number is PacketNumber.SEGMENT_PROFILE:
            self._send_segments(seen, binds=binds)
        elif number is PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT:
            stamp, report = self._judge_reference("STR", seen), self._awaited.get(Rule.REPORT_ACKNOWLEDGED)
            self._pay(Rule.REPORT_ACKNOWLEDGED, seen, stamp)
            if binds and report and Stamp.of(report.value) == stamp:
                del self._awaited[Rule.REPORT_ACKNOWLEDGED]
        elif binds and number not in ss126.DRIVERLESS_PACKETS:
            self._owe(self._train, Rule.TERMINATES_ON_REQUEST, seen, ANSWER_MS)

    def _judge_identity(self, seen: Observation) -> bool:
        if not self._identities:
            return True
        number, engine = identity = _identity(seen.value)
        words = f"a packet for train {ss126.train_number_from_wire(number)}, engine {engine}"
        kept = seen.time_ms <= self._identities.get(identity, -1)
        self._judge(Rule.IDENTITY, self._trackside, seen, kept, words)
        return kept and (self._handshake is None or identity == _identity(self._handshake.value))

    def _answer_handshake(self, seen: Observation, *, arrives: bool) -> None:
        packet, request = seen.value, self._handshake.value if self._handshake else None
        self._pay(Rule.HANDSHAKE_ANSWERED, seen)
        if "Q_Reject_Reason" in packet:
            incompatible = packet["Q_Reject_Reason"] == RejectReason.INCOMPATIBLE_VERSIONS
            if request and request.get("Q_Handover"):
                self._judge(Rule.HANDOVER_ACCEPTED, self._trackside, seen, incompatible, "a rejection")
            if arrives:
                self._state, self.refusal = _State.NONE, seen if incompatible else None
            return
        self._trackside_agrees = True
        if request:
            major, _ = ss126.version_from_wire(packet["M_ATO_Version"])
            offered = [ss126.version_from_wire(one["M_ATO_Version"])[0] for one in request["versions"]]
            self._judge(Rule.COMMON_VERSION, self._trackside, seen, major in offered, f"{major}, not one of {offered}")
        if arrives:
            self._state, self._timeout_ms = _State.ESTABLISHED, 1000 * packet["T_Timeout_ATOTS_Response"]

    def _send_journey(self, seen: Observation, *, arrives: bool, binds: bool) -> None:
        status, segments = seen.value["Q_JP_Status"], seen.value.get("segments", [])
        ids, points = list(map(_segment_id, segments)), [p for one in segments for p in one["timing_points"]]
        self._pay(Rule.JOURNEY_ANSWERED, seen)
        self._listed.update(ids)
        is_sound = self._judge(Rule.SEGMENT_ONCE, self._trackside, seen, len(set(ids)) == len(ids), f"segments {ids}")
        if status == JourneyStatus.VALID:
            is_sound &= self._judge(Rule.JOURNEY_HAS_POINT, self._trackside, seen, bool(points), "no timing point")
        is_revision = status in (JourneyStatus.UPDATE, JourneyStatus.OVERWRITE)
        if arrives and is_revision:
            self._acknowledgeable.add(("JP", Stamp.of(seen.value)))
        if not binds:
            return
        self._awaited.pop(Rule.JOURNEY_ANSWERED, None)
        self._no_more_requests.clear()
        if status == JourneyStatus.UNAVAILABLE:
            self._no_more_requests[Rule.WAITS_WHEN_UNAVAILABLE] = seen
        elif is_sound and points and points[-1]["Q_TP_Information"] == PointInformation.END_OF_JOURNEY:
            self._no_more_requests[Rule.NO_REQUEST_AFTER_END] = seen
        if is_revision and is_sound and segments:
            self._owe(self._train, Rule.UPDATE_ACKNOWLEDGED, seen, ANSWER_MS, Stamp.of(seen.value))

    def _send_segments(self, seen: Observation, *, binds: bool) -> None:
        for profile in seen.value["segments"]:
            self._pay(Rule.SEGMENTS_ANSWERED, seen, segment := _segment_id(profile))
            if segment in self._listed:
                exists = profile["Q_SP_Status"] == SegmentStatus.VALID
                self._judge(Rule.SEGMENTS_EXIST, self._trackside, seen, exists, f"segment {segment[1]} as invalid")
        if binds:
            self._awaited.pop(Rule.SEGMENTS_ANSWERED, None)

    # Answers

    def _judge_reference(self, kind: str, seen: Observation) -> Stamp:
        stamp = Stamp.of(seen.value, kind)
        is_known = (kind, stamp) in self._acknowledgeable
        if is_known or self._saw_the_start or self._handshake:
            words = f"an acknowledgement of {stamp}, which no valid packet awaits"
            self._judge(Rule.REFERENCE, seen.sender, seen, is_known, words)
        self._acknowledgeable.discard((kind, stamp))
        return stamp

    def _owe(self, debtor: Address, rule: Rule, cause: Observation, within_ms: int, subject: object = None) -> None:
        due_ms = cause.time_ms + max(within_ms, 2 * self._delay_ms + REACTION_MS)
        self._debts.setdefault((rule, subject), _Debt(debtor, cause, due_ms))

    def _pay(self, rule: Rule, seen: Observation, subject: object = None) -> None:
        if self._debts.pop((rule, subject), None):
            self._judge(rule, seen.sender, seen, True)

    def _default(self, key: tuple[Rule, object], time_ms: int) -> None:
        debtor, cause, _ = self._debts.pop(key)
        words = f"no answer for {(time_ms - cause.time_ms) / 1000:g} s to the {cause.name} of {when(cause)}"
        self._judge(key[0], debtor, cause, False, words, time_ms)


def _identity(packet: Value) -> tuple[int, int]:
    return packet["NID_OPERATIONAL"], packet["NID_ENGINE"]


def _segment_id(entry: Value) -> tuple[int, int]:
    return entry["NID_C"], entry["NID_SP"]
