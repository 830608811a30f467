"""The rules that every packet obeys: its size, its header, and when it is not valid (SUBSET-125 10.1.7.2)."""

from collections.abc import Iterable
from typing import NamedTuple

from protocol import Value, codec, ss126
from protocol.ktcs_udp import LARGEST_FRAME_BYTES
from protocol.ss126 import PacketNumber
from rail_model.actor import Address

KTCS_ENVELOPE_BYTES = 13
LARGEST_PACKET_BYTES = 0xFFFF // 8
"""What a length of 16 bits can count. Profile b1 has no such field; keeping to it there is our choice."""
MOST_SEGMENTS = {PacketNumber.JOURNEY_PROFILE: 255, PacketNumber.SEGMENT_PROFILE: ss126.MOST_ENTRIES}


class InvalidPacketError(ValueError):
    """A packet that decodes, but must be ignored (10.1.7.1)."""


class Stamp(NamedTuple):
    """What tells a packet from others of its number, and what its acknowledgement repeats."""

    date: int
    seconds: int
    counter: int

    @classmethod
    def of(cls, packet: Value) -> "Stamp":
        return cls(packet["T_Timestamp_Date"], packet["T_Timestamp_Seconds"], packet["N_Packet_Counter"])

    def seconds_after(self, other: "Stamp") -> int:
        return (self.date - other.date) * 86400 + self.seconds - other.seconds


def with_header(number: int, train: int, engine: int, stamp: Stamp, body: Value) -> Value:
    return {
        "NID_PACKET_ATO": number,
        "NID_OPERATIONAL": train,
        "NID_ENGINE": engine,
        "T_Timestamp_Date": stamp.date,
        "T_Timestamp_Seconds": stamp.seconds,
        "N_Packet_Counter": stamp.counter,
        **body,
    }


class PacketFormat:
    """The codec of a profile, and how much one of its packets can carry."""

    def __init__(self, profile: str, largest_bytes: int = LARGEST_PACKET_BYTES) -> None:
        self.codec = codec("ss126", profile=profile)
        self._largest = LARGEST_FRAME_BYTES - KTCS_ENVELOPE_BYTES if profile == "ktcs" else largest_bytes

    def how_many_fit(self, number: PacketNumber, segments: Iterable[Value], spare_bytes: int = 0) -> int:
        """How many of the first segments one journey or segment profile packet can hold."""
        empty = self._size(number, [])
        room = self._largest - empty - spare_bytes
        fitting = 0
        for segment in segments:
            room -= self._size(number, [segment]) - empty + 1  # padding hides up to a byte
            if room < 0 or fitting == MOST_SEGMENTS[number]:
                break
            fitting += 1
        return fitting

    def _size(self, number: PacketNumber, segments: list[Value]) -> int:
        body = {"Q_JP_Status": ss126.JourneyStatus.VALID, "segments": segments}
        return len(self.codec.encode(with_header(number, 0, 0, Stamp(0, 0, 0), body)))


class Link:
    """The packets exchanged with one engine. It outlives a session, as the train may still remember our counters."""

    __slots__ = ("_counters", "_received", "address", "engine", "heard_ms", "running_number")

    def __init__(self, engine: int) -> None:
        self.engine = engine
        self.address: Address = ""
        self.running_number = 0
        """NID_OPERATIONAL of the latest handshake."""
        self.heard_ms = 0
        self._received: dict[int, Stamp] = {}
        self._counters: dict[int, int] = {}

    def admit_handshake(self, now_ms: int, sender: Address, packet: Value, timeout_s: int) -> None:
        """Begin afresh. A train that has lost its session or restarted may begin its counters afresh too."""
        stamp, previous = Stamp.of(packet), self._received.get(PacketNumber.HANDSHAKE_REQUEST)
        same_train = packet["NID_OPERATIONAL"] == self.running_number
        if previous and (since := stamp.seconds_after(previous)) < timeout_s and (same_train or since < 0):
            _require_newer(stamp, previous)
        self.address, self.running_number, self.heard_ms = sender, packet["NID_OPERATIONAL"], now_ms
        self._received = {PacketNumber.HANDSHAKE_REQUEST: stamp}

    def admit(self, now_ms: int, sender: Address, packet: Value) -> None:
        """Raise InvalidPacketError unless the packet follows on from the handshake."""
        if sender != self.address:
            raise InvalidPacketError(f"engine {self.engine} has its session from another address (10.1.7.2 f)")
        if packet["NID_OPERATIONAL"] != self.running_number:
            train = ss126.train_number_from_wire(self.running_number)
            raise InvalidPacketError(f"engine {self.engine} has its session as train {train} (10.1.7.2 e)")
        number, stamp = packet["NID_PACKET_ATO"], Stamp.of(packet)
        if previous := self._received.get(number):
            _require_newer(stamp, previous)
        elif stamp.seconds_after(self._received[PacketNumber.HANDSHAKE_REQUEST]) < 0:
            raise InvalidPacketError("its timestamp is older than the handshake (10.1.7.2 b)")
        self._received[number] = stamp
        self.heard_ms = now_ms

    def next_stamp(self, now_ms: int, number: int) -> Stamp:
        date, seconds = ss126.time_to_wire(now_ms // 1000)
        # Starting from the clock makes it unlikely that a restarted ATO-TS repeats its last counter.
        counter = self._counters[number] = (self._counters.get(number, seconds) + 1) % 256
        return Stamp(date, seconds, counter)


def _require_newer(stamp: Stamp, previous: Stamp) -> None:
    if stamp.seconds_after(previous) < 0:
        raise InvalidPacketError("its timestamp is older than that of the previous packet (10.1.7.2 b)")
    if stamp.counter == previous.counter:
        raise InvalidPacketError(f"its counter is {stamp.counter} like that of the previous packet (10.1.7.2 c)")
