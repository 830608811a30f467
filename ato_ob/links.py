"""What the two on-board interfaces share: which packets are valid, and whether the connection is active (10.2)."""

from collections.abc import Container, Mapping

from protocol import Value, codec
from rail_model.actor import Interface, Packet

_HALF_RANGE = 1 << 31


class InvalidPacketError(ValueError):
    """A packet that decodes, but must be ignored (10.1.7.1, 10.2.3.1)."""


def wrapped(difference: int) -> int:
    """The difference of two 32-bit counters or clocks, of which one may have wrapped around (10.2.5.10)."""
    return (difference + _HALF_RANGE) % (2 * _HALF_RANGE) - _HALF_RANGE


class OnboardLink:
    """`timeouts_ms` names the cyclic packets among those `expected`. The ATO's clock reads 0 at `epoch_ms`."""

    def __init__(
        self, interface: Interface, expected: Container[int], timeouts_ms: Mapping[int, int], epoch_ms: int
    ) -> None:
        self._interface = interface
        self._codec = codec(interface.value)
        self._expected = expected
        self._timeouts_ms = timeouts_ms
        self._epoch_ms = epoch_ms
        self._stamps: dict[int, int] = {}
        self._expiries_ms = dict.fromkeys(timeouts_ms, -1)

    def is_active(self, now_ms: int) -> bool:
        """Every cyclic packet has come within its time-out (10.2.2.4 to 10.2.2.6)."""
        return now_ms <= min(self._expiries_ms.values())

    def read(self, now_ms: int, data: bytes) -> Value:
        """Raise PacketError or InvalidPacketError unless the packet is valid (10.2.3.2)."""
        packet = self._codec.decode(data)
        number, stamp = packet["NID_PACKET"], packet["T_TIMESTAMP"]
        if number not in self._expected:
            raise InvalidPacketError(f"packet {number} is not one for the ATO on-board")
        # Once the connection is down, the sender may have restarted its clock.
        if (stamp - self._stamps.get(number, stamp)) & _HALF_RANGE and self.is_active(now_ms):
            raise InvalidPacketError(f"packet {number} is older than the previous one (10.2.3.2 b)")
        self._stamps[number] = stamp
        if timeout_ms := self._timeouts_ms.get(number):
            self._expiries_ms[number] = now_ms + timeout_ms
        return packet

    def write(self, now_ms: int, packet: Value) -> Packet:
        """Stamp the value, which has its NID_PACKET, and encode it."""
        packet["T_TIMESTAMP"] = (now_ms - self._epoch_ms) & 0xFFFF_FFFF
        return Packet(self._interface, self._codec.encode(packet))
