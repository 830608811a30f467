"""The communication session with one ATO-TS: its states (10.1.8), and the requests that await an answer."""

from enum import IntEnum, StrEnum
from typing import Final

from ato_ob.driving.interface import Report
from ato_ob.journey.profiles import Id, segment_id
from ato_ob.links import InvalidPacketError
from ato_ob.trackside.channel import Channel, Stamp
from protocol import Value, ss126
from protocol.ss126 import PacketNumber, TerminationReason
from protocol.ss126.extensions import as_version

SYSTEM_VERSIONS: Final = {1: 1}
"""The highest minor version of each major one that is supported (7.9.3.1, 7.9.4.2.1)."""
HANDSHAKE_REPEAT_MS: Final = 30_000


class SessionState(StrEnum):
    NCE = "NCE"
    """No communication established."""
    CSR = "CSR"
    """Requested."""
    CSE = "CSE"
    """Established."""
    CST = "CST"
    """Terminated."""


class Cause(IntEnum):
    """The conditions of table 10."""

    READY_TO_CALL = 1
    ACKNOWLEDGED = 2
    END_OF_JOURNEY = 3
    RUNNING_NUMBER_CHANGED = 4
    LOST_WITH_TARGET = 5
    INCOMPATIBLE = 6
    NOBODY_IN_CHARGE = 7
    ANOTHER_IN_CHARGE = 8
    NOT_IN_SERVICE = 9
    LOST_WITHOUT_TARGET = 10
    BORDER_AHEAD = 11
    TERMINATION_REQUESTED = 12
    BORDER_LEFT = 13
    UNANSWERED_WITH_TARGET = 14
    UNANSWERED_WITHOUT_TARGET = 15


NCE, CSR, CSE, CST = SessionState
TRANSITIONS: Final[dict[SessionState, dict[int, SessionState]]] = {
    NCE: dict.fromkeys((1, 8, 11), CSR),
    CSR: {2: CSE, 14: CSR} | dict.fromkeys((3, 4, 6, 9, 13), CST) | dict.fromkeys((7, 8, 15), NCE),
    CSE: {5: CSR, 10: NCE} | dict.fromkeys((3, 4, 9, 12, 13), CST),
    CST: {},
}
"""Table 9. A session has one ATO-TS, so condition 8 releases one session and requests another."""


class Session:
    """`accepting` marks the session with the ATO-TS beyond a border, until the handover is complete.

    `offered` names the extensions that the train has.
    """

    def __init__(self, channel: Channel, report: Report, offered: frozenset[str], *, accepting: bool) -> None:
        self.channel = channel
        self.trackside = channel.trackside
        self.accepting = accepting
        self.state = NCE
        self.extensions = frozenset[str]()
        self.timeout_ms = HANDSHAKE_REPEAT_MS
        self._report = report
        self._offered = offered
        self._reporting_ms = 0
        self._due_ms: dict[PacketNumber, int] = {}
        """By when each awaited packet must come."""
        self._awaited_segments: set[Id] = set()
        self._report_stamp: Stamp | None = None
        self._reported: tuple[object, int] | None = None
        """The gist and the time of the last status report."""

    def change(self, now_ms: int, cause: Cause) -> None:
        """Any transition but those to CST, which `terminate` makes."""
        self._enter(TRANSITIONS[self.state][cause], cause)
        if self.state is CSR:
            versions = [ss126.version_to_wire(*version) for version in SYSTEM_VERSIONS.items()]
            if self._offered:
                versions.append(as_version(self._offered))
            request = {"versions": [{"M_ATO_Version": one} for one in versions], "Q_Handover": int(self.accepting)}
            self.channel.send(now_ms, PacketNumber.HANDSHAKE_REQUEST, request)
            self._due_ms[PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT] = now_ms + HANDSHAKE_REPEAT_MS  # 10.1.3.4

    def terminate(self, now_ms: int, cause: Cause | None, reason: TerminationReason) -> None:
        """10.1.6.2. Table 10 has no condition for a cancelled handover (10.1.4.9)."""
        self._enter(TRANSITIONS[self.state][cause] if cause else CST, cause, reason=reason.name.lower())
        self.channel.send(now_ms, PacketNumber.SESSION_TERMINATION, {"Q_Termination_Reason": reason})

    def take_handshake(self, now_ms: int, packet: Value) -> None:
        self.timeout_ms = 1000 * max(packet["T_Timeout_ATOTS_Response"], 1)
        self._reporting_ms = 1000 * packet["T_Reporting_Time"]
        self.change(now_ms, Cause.ACKNOWLEDGED)

    def supervise(self, now_ms: int, *, has_target: bool) -> None:
        """10.1.5.1 to 10.1.5.3."""
        if not self._due_ms or now_ms < min(self._due_ms.values()):
            return
        if self.state is CSE:
            self.change(now_ms, Cause.LOST_WITH_TARGET if has_target else Cause.LOST_WITHOUT_TARGET)
        else:
            self.change(now_ms, Cause.UNANSWERED_WITH_TARGET if has_target else Cause.UNANSWERED_WITHOUT_TARGET)

    def awaits(self, number: PacketNumber) -> bool:
        return number in self._due_ms

    def request_journey(self, now_ms: int, first: Id | None) -> None:
        """From a segment on (10.1.7.8), or from wherever the train is (10.1.7.4)."""
        country, number = first or (self.trackside.country, ss126.UNDEFINED_ID)
        self.channel.send(now_ms, PacketNumber.JOURNEY_PROFILE_REQUEST, {"NID_C": country, "NID_SP": number})
        self._due_ms[PacketNumber.JOURNEY_PROFILE] = now_ms + self.timeout_ms

    def note_journey(self) -> None:
        self._due_ms.pop(PacketNumber.JOURNEY_PROFILE, None)

    def request_segments(self, now_ms: int, wanted: list[Id]) -> None:
        wanted = wanted[: ss126.MOST_ENTRIES]
        segments = [{"NID_C": country, "NID_SP": number} for country, number in wanted]
        self.channel.send(now_ms, PacketNumber.SEGMENT_PROFILE_REQUEST, {"segments": segments})
        self._awaited_segments = set(wanted)
        self._due_ms[PacketNumber.SEGMENT_PROFILE] = now_ms + self.timeout_ms

    def note_segments(self, now_ms: int, profiles: list[Value]) -> None:
        """An answer may take several packets, each of which restarts the time-out."""
        if answered := self._awaited_segments.intersection(map(segment_id, profiles)):
            self._awaited_segments -= answered
            self._due_ms[PacketNumber.SEGMENT_PROFILE] = now_ms + self.timeout_ms
            if not self._awaited_segments:
                del self._due_ms[PacketNumber.SEGMENT_PROFILE]

    def has_reported(self, gist: object) -> bool:
        """Whether the ATO-TS has acknowledged this status."""
        return self._reported is not None and self._reported[0] == gist and self._report_stamp is None

    def is_report_due(self, now_ms: int, gist: object) -> bool:
        """7.7.1.3, 10.1.5.4."""
        if self._report_stamp is not None:
            return False
        if self._reported is None or self._reported[0] != gist:
            return True
        return bool(self._reporting_ms) and now_ms >= self._reported[1] + self._reporting_ms

    def send_report(self, now_ms: int, gist: object, body: Value) -> None:
        self._report_stamp = self.channel.send(now_ms, PacketNumber.STATUS_REPORT, body)
        self._reported = gist, now_ms
        self._due_ms[PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT] = now_ms + self.timeout_ms

    def take_report_acknowledgement(self, packet: Value) -> None:
        if Stamp.of(packet, "STR") != self._report_stamp:
            raise InvalidPacketError("packet 9: no status report of that time and counter awaits it (10.1.7.3)")
        self._report_stamp = None
        del self._due_ms[PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT]

    def _enter(self, state: SessionState, cause: Cause | None, **details: object) -> None:
        self.state = state
        self._due_ms.clear()
        self._awaited_segments.clear()
        self._report_stamp = self._reported = None  # 10.1.5.5
        condition = int(cause) if cause else None
        self._report("ato_session", trackside=str(self.trackside), state=state.value, condition=condition, **details)
