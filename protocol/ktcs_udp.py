"""The UDP envelope of one Korean (KTCS) ATO trackside: kind `ktcs-udp`. It is no part of SUBSET-126.

A data frame holds one `ss126` packet of profile `ktcs`, as hex under ``DATA``.
"""

from enum import IntEnum

from protocol.declare import Constant, Crc, CrcAlgorithm, Length, Node, OneOf, Opaque, Packet, Record, Variable
from protocol.declare.wording import Printed

__all__ = ["LARGEST_FRAME_BYTES", "Opcode", "PartyType"]

LARGEST_FRAME_BYTES = 1024


class Opcode(IntEnum):
    """OPCODE."""

    CONNECT_REQUEST = 0x00
    DATA_REQUEST = 0x01
    DISCONNECT_REQUEST = 0x02
    CONNECT_CONFIRM = 0x10
    CONNECT_INDICATION = 0x20
    DATA_INDICATION = 0x21
    DISCONNECT_INDICATION = 0x22
    CONNECT_RESPONSE = 0x30
    TRAIN_ALIVE = 0xFE
    TRACKSIDE_ALIVE = 0xFF


class PartyType(IntEnum):
    """ETCS_ID_TYPE."""

    TRACKSIDE = 1
    ENGINE = 2


CRC = CrcAlgorithm(initial=0xC704DD7B, reflected=False, final_xor=0)

_OPCODE = Variable("OPCODE", 8, "Kind of frame", codes=Opcode)
_HEADER = (
    Constant(Variable("STX", 8, "Start of the frame"), 2),
    Length(Variable("LENGTH", 16, "Length from STX to ETX", unit="bytes", maximum=LARGEST_FRAME_BYTES), unit=8),
    Variable("SEQUENCE", 8, "Counts frames from 1 to 255"),
    _OPCODE,
)
_TRAILER = (
    Crc(Variable("CRC32", 32, "CRC from STX to the end of the body", show=Printed("0x%08x")), CRC),
    Constant(Variable("ETX", 8, "End of the frame"), 3),
)
_SACEPID = Variable("SACEPID", 24, "Identifies the connection")
_PARTY = Record(
    Variable("ETCS_ID_TYPE", 8, "Kind of party", special={party.value: party.name.lower() for party in PartyType}),
    Variable("ETCS_ID", 24, "NID_ENGINE, or NID_C × 16384 + NID_ATOTS"),
)
_CALL = ("called" / _PARTY, "calling" / _PARTY, Variable("APPLICATION_TYPE", 8, "Application that is called"))
_ANSWER = (_SACEPID, "called" / _PARTY)
_DATA = (_SACEPID, Opaque("DATA", trailer=sum(member.width for member in _TRAILER), whole_bytes=True))
_DISCONNECT = (_SACEPID, Variable("REASON", 8, "Why"), Variable("SUB_REASON", 8, "Why, in detail"))
_BODIES: dict[Opcode, tuple[Node, ...]] = {
    Opcode.CONNECT_REQUEST: _CALL,
    Opcode.DATA_REQUEST: _DATA,
    Opcode.DISCONNECT_REQUEST: _DISCONNECT,
    Opcode.CONNECT_CONFIRM: _ANSWER,
    Opcode.CONNECT_INDICATION: (_SACEPID, *_CALL),
    Opcode.DATA_INDICATION: _DATA,
    Opcode.DISCONNECT_INDICATION: _DISCONNECT,
    Opcode.CONNECT_RESPONSE: _ANSWER,
    Opcode.TRAIN_ALIVE: (),
    Opcode.TRACKSIDE_ALIVE: (
        Variable("ALIVE_COUNT", 8, "Equal to SEQUENCE"),
        Variable("UNIT", 8, "Unit that sends"),
        Variable("SESSION_COUNT", 8, "Number of sessions"),
    ),
}


def layout(kind: str, version: str | None, profile: str | None) -> OneOf:
    """The declaration of kind `ktcs-udp`."""
    frames = [
        Packet(opcode, _OPCODE.meaning(opcode).capitalize(), *_HEADER, *body, *_TRAILER, evidence="one implementation")
        for opcode, body in _BODIES.items()
    ]
    return OneOf(_OPCODE, frames, refusal="is no opcode")
