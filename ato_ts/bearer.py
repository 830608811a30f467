"""The step between SUBSET-126 values and what travels: over the ATO's own link, or through the RBC in packet 44."""

from collections import defaultdict

from ato_ts.link import InvalidPacketError, Link, PacketFormat
from protocol import Value
from protocol.ato44 import Reassembler, split
from protocol.ss126 import PacketNumber
from protocol.ss126.extensions import SessionCodec
from rail_model.actor import RBC, Address, Interface, Packet
from rail_model.messages.relay import MESSAGE_BYTES, Relayed

LARGEST_RELAYED_BYTES = 2000
"""A value is lost with any of its parts, so none is made longer than about five radio messages."""


class DirectBearer:
    carries_extensions = True

    def __init__(self, profile: str) -> None:
        self.format = PacketFormat(profile)
        self._codec = SessionCodec(profile)

    def read(self, sender: Address, packet: Packet) -> tuple[Address, Value | None]:
        """The connection and the value. Unknown numbers and spare values raise PacketError (10.1.7.2 a and d)."""
        if packet.interface is not Interface.SS126:
            raise InvalidPacketError("this ATO-TS takes SUBSET-126 only")
        # The session's codec would learn extensions from an acknowledgement, which no train may send.
        is_acknowledgement = packet.data[:1] == bytes([PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT])
        return sender, (self.format.codec if is_acknowledgement else self._codec).decode(packet.data)

    def write(self, link: Link, value: Value) -> list[tuple[Address, Packet]]:
        return [(link.address, Packet(Interface.SS126, self._codec.encode(value)))]

    def forget(self, link: Link) -> None:
        self._codec.forget(link.engine)


class Packet44Bearer:
    """The RBC keeps one connection for each engine."""

    carries_extensions = False

    def __init__(self, nid_c: int, nid_atots: int) -> None:
        self.format = PacketFormat("b1", LARGEST_RELAYED_BYTES)
        self._identity = nid_c, nid_atots
        self._reassemblers: defaultdict[Address, Reassembler] = defaultdict(Reassembler)

    def read(self, sender: Address, packet: Packet) -> tuple[Address, Value | None]:
        """No value while parts are missing."""
        if sender != RBC or not isinstance(packet, Relayed):
            raise InvalidPacketError("this ATO-TS takes packet 44 from the RBC only")
        connection = f"{sender}/{packet.engine}"
        value = self._reassemblers[connection].add(packet.data)
        if value is not None and value["NID_ENGINE"] != packet.engine:
            raise InvalidPacketError(f"engine {packet.engine} sent it as engine {value['NID_ENGINE']} (10.1.7.2 f)")
        return connection, value

    def write(self, link: Link, value: Value) -> list[tuple[Address, Packet]]:
        payloads = split(value, message_bytes=MESSAGE_BYTES)
        return [(RBC, Relayed(Interface.ATO44, payload, self._identity, link.engine)) for payload in payloads]

    def forget(self, link: Link) -> None:
        self._reassemblers.pop(link.address, None)
