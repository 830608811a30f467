"""What both ends of the link do: number their packets, and tell fresh ones from old."""

from protocol import PacketError, Value, codec
from protocol.remote import PacketNumber
from rail_model.actor import Actor, Address, Interface, Packet

_WRAP = 1 << 32


def stamp(now_ms: int) -> int:
    return now_ms % _WRAP


def elapsed_ms(since: int, until: int) -> int:
    """Between two readings of one clock, as times or stamps. Negative if `since` is the later."""
    return (until - since + _WRAP // 2) % _WRAP - _WRAP // 2


class LinkEnd:
    """`actor`'s end of the link to `peer`, both of which speak for one `engine`.

    The last sequence number is forgotten after `memory_ms` without a valid packet, so that a peer can restart.
    """

    def __init__(self, actor: Actor, peer: Address, engine: int, memory_ms: int = 0) -> None:
        self.heard_ms: int | None = None
        """When the last valid packet came."""
        self._actor = actor
        self._peer = peer
        self._engine = engine
        self._memory_ms = memory_ms
        self._codec = codec(Interface.REMOTE.value)
        self._sent = self._heard = 0

    def send(self, now_ms: int, number: PacketNumber, **variables: object) -> None:
        self._sent = (self._sent + 1) % _WRAP
        header = {"NID_PACKET": number, "T_TIMESTAMP": stamp(now_ms), "NID_ENGINE": self._engine}
        data = self._codec.encode({**header, "N_SEQUENCE": self._sent, **variables})
        self._actor.send(self._peer, Packet(Interface.REMOTE, data))

    def read(self, sender: Address, packet: Packet, number: PacketNumber) -> Value | None:
        """None, after a report, for anything but a sound packet of this number and engine from the peer."""
        try:
            value = self._codec.decode(packet.data)
        except PacketError as error:
            self._actor.reject(sender, packet, error)
            return None
        if sender != self._peer:
            self._actor.reject(sender, packet, f"only {self._peer} may send here")
        elif value["NID_PACKET"] != number:
            self._actor.reject(sender, packet, f"packet {value['NID_PACKET']} is no {number.name.lower()}")
        elif value["NID_ENGINE"] != self._engine:
            self._actor.reject(sender, packet, f"it is for engine {value['NID_ENGINE']}, not {self._engine}")
        else:
            return value
        return None

    def admit(self, now_ms: int, value: Value) -> bool:
        """Whether the packet is newer than every one admitted before."""
        if not self.is_silent(now_ms, self._memory_ms) and elapsed_ms(self._heard, value["N_SEQUENCE"]) <= 0:
            return False
        self.heard_ms, self._heard = now_ms, value["N_SEQUENCE"]
        return True

    def is_silent(self, now_ms: int, for_ms: float) -> bool:
        return self.heard_ms is None or now_ms - self.heard_ms > for_ms
