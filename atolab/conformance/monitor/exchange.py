"""The packets that one end of a session sends: their headers, and which of them the other end must take as valid."""

from typing import NamedTuple

from atolab.conformance.monitor.findings import Findings
from atolab.conformance.monitor.rules import Rule
from atolab.conformance.observations import Observation
from protocol import Value, ss126

UTC_TOLERANCE_MS = 1000


class Stamp(NamedTuple):
    """What tells a packet from others of its number, and what its acknowledgement repeats."""

    date: int
    seconds: int
    counter: int

    @classmethod
    def of(cls, packet: Value, reference: str = "") -> "Stamp":
        """The packet's own stamp, or with `reference` JP or STR the one that it acknowledges."""
        infix = f"{reference}_Reference_" if reference else ""
        names = f"T_{infix}Timestamp_Date", f"T_{infix}Timestamp_Seconds", f"N_{infix}Packet_Counter"
        return cls(*(packet[name] for name in names))

    def __str__(self) -> str:
        return f"day {self.date}, second {self.seconds}, counter {self.counter}"


class Stream:
    """One direction of a session. A sender answers for what it sent, a receiver only for what has arrived."""

    def __init__(self, findings: Findings, start_ms: int | None) -> None:
        self._findings = findings
        self._start_ms = start_ms
        self._sent: dict[str, Stamp] = {}
        self._received: dict[str, Stamp] = {}
        self._latest: dict[str, Observation] = {}

    def begin_afresh(self, *, at_receiver: bool = True) -> None:
        """Either end may have restarted before a handshake."""
        self._sent.clear()
        if at_receiver:
            self._received.clear()

    def is_copy(self, seen: Observation) -> bool:
        """Whether the receiver already has these very bytes. Call it once for each packet."""
        last = self._latest.get(seen.name)
        if not seen.value["lost"]:
            self._latest[seen.name] = seen
        return last is not None and last.data == seen.data

    def judge_header(self, seen: Observation) -> None:
        judge, stamp, vantage = self._findings.judge, Stamp.of(seen.value), self._findings.vantage
        if last := self._sent.get(seen.name):
            words = f"{stamp} after {last}"
            judge(Rule.TIMESTAMP, seen.sender, seen, stamp[:2] >= last[:2], words)
            judge(Rule.COUNTER, seen.sender, seen, stamp.counter != last.counter, words)
        self._sent[seen.name] = stamp
        if self._start_ms is not None:
            stated_s = ss126.time_from_wire(stamp.date, stamp.seconds)
            behind_ms = self._start_ms + seen.time_ms - 1000 * (stated_s or 0)
            # A timestamp drops its fraction, and a foreign device's packet is recorded on arrival.
            is_true = -UTC_TOLERANCE_MS <= behind_ms < UTC_TOLERANCE_MS + 1000 + vantage.delay_ms
            words = "an undefined timestamp" if stated_s is None else f"a timestamp off by {-behind_ms / 1000:+.0f} s"
            judge(Rule.UTC, seen.sender, seen, is_true, words)

    def arrives_valid(self, seen: Observation) -> bool:
        """10.1.7.2 b and c."""
        stamp, last = Stamp.of(seen.value), self._received.get(seen.name)
        if seen.value["lost"] or (last and (stamp[:2] < last[:2] or stamp.counter == last.counter)):
            return False
        self._received[seen.name] = stamp
        return True
