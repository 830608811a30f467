"""The step between SUBSET-126 values and what travels. Nothing else on board knows bytes or addresses of an ATO-TS."""

from collections.abc import Callable

from ato_ob.journey.profiles import Id
from ato_ob.links import InvalidPacketError
from protocol import Value, codec
from protocol.ato44 import Reassembler, split
from protocol.ss126 import PacketNumber
from protocol.ss126.extensions import SessionCodec
from rail_model.actor import Address, Interface, Packet, ato_ts_address
from rail_model.messages.relay import MESSAGE_BYTES, Relayed

Send = Callable[[Address, object], None]
_NOT_CALLED = "the train has not called this sender"
_ACKNOWLEDGEMENT = bytes([PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT])


class RadioBearer:
    """One packet at a time, to and from the address of an ATO-TS."""

    interface = Interface.SS126

    def __init__(self, profile: str, send: Send) -> None:
        self._profile = profile
        self._send = send
        self._called: dict[Address, tuple[Id, SessionCodec]] = {}
        """Each has its own codec, as only one of two may have agreed to an extension."""
        self._asked: set[Address] = set()
        """Those whose handshake acknowledgement is awaited."""

    def transmit(self, trackside: Id, packet: Value) -> None:
        address = ato_ts_address(*trackside)
        if address not in self._called:
            self._called[address] = trackside, SessionCodec(self._profile)
        if packet["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_REQUEST:
            self._asked.add(address)
        self._send(address, Packet(Interface.SS126, self._called[address][1].encode(packet)))

    def read(self, sender: Address, packet: Packet) -> tuple[Id, Value]:
        """Unknown numbers and spare values raise PacketError (10.1.7.2 a and d)."""
        if sender not in self._called:
            raise InvalidPacketError(_NOT_CALLED)
        trackside, packets = self._called[sender]
        if packet.data.startswith(_ACKNOWLEDGEMENT):
            return trackside, codec(Interface.SS126.value, profile=self._profile).decode(packet.data)
        return trackside, packets.decode(packet.data)

    def note_valid(self, sender: Address, packet: Packet) -> None:
        """Only an acknowledgement that is valid and awaited may teach the codec an extension (10.1.7.1)."""
        if packet.data.startswith(_ACKNOWLEDGEMENT) and sender in self._asked:
            self._asked.remove(sender)
            self._called[sender][1].decode(packet.data)


class Packet44Bearer:
    """In parts that fit a radio message, to and from the ETCS on-board. This hop is ours."""

    interface = Interface.ATO44

    def __init__(self, etcs: Address, send: Send) -> None:
        self._etcs = etcs
        self._send = send
        self._called: dict[Id, Reassembler] = {}

    def transmit(self, trackside: Id, packet: Value) -> None:
        if trackside not in self._called:
            self._called[trackside] = Reassembler()
        for payload in split(packet, message_bytes=MESSAGE_BYTES):
            self._send(self._etcs, Relayed(Interface.ATO44, payload, trackside))

    def read(self, sender: Address, packet: Packet) -> tuple[Id, Value] | None:
        """None while parts are missing."""
        if sender != self._etcs or not isinstance(packet, Relayed):
            raise InvalidPacketError("packet 44 comes from the ETCS on-board only")
        if (trackside := Id(*packet.trackside)) not in self._called:
            raise InvalidPacketError(_NOT_CALLED)
        value = self._called[trackside].add(packet.data)
        return None if value is None else (trackside, value)

    def note_valid(self, sender: Address, packet: Packet) -> None:
        """Packet 44 carries no extensions."""
