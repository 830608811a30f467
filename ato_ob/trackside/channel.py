"""The header of SUBSET-126 packets: filling it in, and what makes a packet invalid (10.1.7.2)."""

from collections.abc import Callable
from typing import NamedTuple

from ato_ob.etcs import Identity
from ato_ob.journey.profiles import Id
from ato_ob.links import InvalidPacketError
from protocol import Value, ss126
from protocol.ss126 import PacketNumber

Transmit = Callable[[Id, Value], None]


class Stamp(NamedTuple):
    """What tells a packet from others of its number, and what its acknowledgement repeats."""

    date: int
    seconds: int
    counter: int

    @classmethod
    def of(cls, packet: Value, reference: str = "") -> "Stamp":
        """The packet's own stamp, or with `reference` "JP" or "STR" the one that it acknowledges."""
        return cls(*(packet[name] for name in _names(reference)))

    def fields(self, reference: str = "") -> Value:
        return dict(zip(_names(reference), self, strict=True))


def _names(reference: str) -> tuple[str, str, str]:
    infix = f"{reference}_Reference_" if reference else ""
    return f"T_{infix}Timestamp_Date", f"T_{infix}Timestamp_Seconds", f"N_{infix}Packet_Counter"


class Channel:
    """The packets exchanged with one ATO-TS. It outlives a session, as the ATO-TS may remember our counters."""

    def __init__(self, trackside: Id, identity: Identity, transmit: Transmit) -> None:
        self.trackside = trackside
        self.identity = identity
        self._transmit = transmit
        self._counters: dict[int, int] = {}
        self._received: dict[int, Stamp] = {}

    def send(self, now_ms: int, number: PacketNumber, body: Value) -> Stamp:
        date, seconds = ss126.time_to_wire(now_ms // 1000)
        if number is PacketNumber.HANDSHAKE_REQUEST:
            self._received.clear()  # the ATO-TS may have restarted
        # Starting from the clock makes it unlikely that a restarted on-board repeats its last counter.
        self._counters[number] = (self._counters.get(number, seconds) + 1) % 256
        stamp = Stamp(date, seconds, self._counters[number])
        train = {"NID_OPERATIONAL": self.identity.running_number, "NID_ENGINE": self.identity.engine}
        self._transmit(self.trackside, {"NID_PACKET_ATO": number, **train, **stamp.fields(), **body})
        return stamp

    def admit(self, packet: Value) -> None:
        """Raise InvalidPacketError unless the packet is for this train and follows on from the last of its number."""
        number, stamp = packet["NID_PACKET_ATO"], Stamp.of(packet)
        if cause := self._objection(packet, stamp, self._received.get(number)):
            raise InvalidPacketError(f"packet {number}: {cause}")
        self._received[number] = stamp

    def _objection(self, packet: Value, stamp: Stamp, previous: Stamp | None) -> str | None:
        if packet["NID_PACKET_ATO"] in ss126.SENT_BY_TRAIN:
            return "only a train sends it (10.1.1.4)"
        if packet["NID_OPERATIONAL"] != self.identity.running_number:
            return f"it is for train {ss126.train_number_from_wire(packet['NID_OPERATIONAL'])} (10.1.7.2 e)"
        if packet["NID_ENGINE"] != self.identity.engine:
            return f"it is for engine {packet['NID_ENGINE']} (10.1.7.2 f)"
        if stamp.seconds == ss126.UNDEFINED_SECONDS:
            return "its timestamp is undefined"
        if previous and stamp[:2] < previous[:2]:
            return "its timestamp is older than that of the previous one (10.1.7.2 b)"
        if previous and stamp.counter == previous.counter:
            return f"its counter is {stamp.counter} like that of the previous one (10.1.7.2 c)"
        return None
