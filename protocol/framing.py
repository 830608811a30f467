"""How packets are told apart in a byte stream.

Provisional: SUBSET-148 and -143 define this for ATO, and their texts were not available. The ALE header is that of
SUBSET-098 as two implementations of ETCS have it; SUBSET-037-3 6.3.2 puts it under ATO too.
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from protocol.coding import Codec
from protocol.declare import Crc, CrcAlgorithm, Length, OneOf, Packet, Variable
from protocol.errors import LayoutError, PacketError


class AleType(IntEnum):
    CONNECT_REQUEST = 1
    CONNECT_CONFIRM = 2
    DATA = 3
    DISCONNECT = 4


_ALE_CRC = CrcAlgorithm(16, 0x1021, 0xFFFF, reflected=False, final_xor=0)
ALE_HEADER_BYTES = 10
ALE_HEADER = Codec(
    "ale",
    Packet(
        None,
        "ALE header",
        Variable("LENGTH", 16, "Length of the frame after this field", unit="bytes", minimum=ALE_HEADER_BYTES - 2),
        Variable("VERSION", 8, "Version of ALE", default=1),
        Variable("APPLICATION_TYPE", 8, "Application", special={0x30: "ATO"}, default=0x30),
        Variable("SEQUENCE", 16, "Counts frames from 0"),
        Variable("LINK", 8, "Normal or redundant link", special={1: "normal"}, default=1),
        Variable("TYPE", 8, "Kind of frame", codes=AleType),
        Crc(Variable("CRC", 16, "CRC of the header"), _ALE_CRC),
    ),
)


def ale_openings(data: bytes) -> Iterator[int]:
    """Where an ALE header may begin: its CRC holds, or the data ends too soon to tell."""
    for start in range(len(data)):
        header = data[start : start + ALE_HEADER_BYTES]
        if len(header) < ALE_HEADER_BYTES or not _ALE_CRC.compute(header):  # with its CRC, a header leaves 0
            yield start


class Framing(NamedTuple):
    """A frame begins with `header_bytes` that are no part of the packet, and has its `length` at bit `offset`."""

    name: str
    length: Length
    offset: int = 0
    header_bytes: int = 0

    @property
    def telling_bytes(self) -> int:
        """How many bytes tell the size of a frame. None is shorter."""
        return max(self.header_bytes, (self.offset + self.length.width + 7) // 8)

    def size(self, opening: bytes) -> int:
        """The bytes of the frame that opens with these `telling_bytes`. Raises `PacketError` if none can."""
        variable = self.length.variable
        if self.name == "ale":
            ALE_HEADER.decode(opening)
        stated = int.from_bytes(opening) >> 8 * len(opening) - self.offset - variable.bits & variable.highest
        if variable.swapped:
            stated = int.from_bytes(stated.to_bytes(variable.bits // 8), "little")
        size = ((stated + self.length.uncounted) * self.length.unit + 7) // 8
        if size < len(opening) or not variable.is_legal(stated):
            raise PacketError(variable.label, self.offset, f"no frame has the length {stated}")
        return size

    def frame(self, packet: bytes, sequence: int) -> bytes:
        """The frame that carries a packet as the sender's frame number `sequence`."""
        if not self.header_bytes:
            return packet
        variable, stated = self.length.variable, self.header_bytes + len(packet) - self.length.uncounted
        if not variable.is_legal(stated):
            raise PacketError(variable.label, 0, f"a packet of {len(packet)} bytes does not fit framing {self.name}")
        if self.name == "ale":
            return ALE_HEADER.encode({"LENGTH": stated, "SEQUENCE": sequence % 2**16, "TYPE": AleType.DATA}) + packet
        return stated.to_bytes(self.header_bytes) + packet


def _prefix(name: str, length_bytes: int, header_bytes: int) -> Framing:
    length = Variable("frame length", 8 * length_bytes, maximum=2**24)  # far above the largest packet
    return Framing(name, Length(length, unit=8, uncounted=length_bytes), header_bytes=header_bytes)


PREFIXES = {
    framing.name: framing
    for framing in (_prefix("ale", 2, ALE_HEADER_BYTES), _prefix("length16", 2, 2), _prefix("length32", 4, 4))
}
FRAMINGS = (*PREFIXES, "own")


def framing_of(codec: Codec, name: str | None = None) -> Framing:
    """The framing of that name. Without one: ALE for SUBSET-126, else the packets' own length, else a prefix."""
    own = _own_framing(codec)
    name = name or ("ale" if codec.kind == "ss126" else "own" if own else "length16")
    if name not in FRAMINGS:
        raise LayoutError(f"unknown framing {name!r}; the framings are {', '.join(FRAMINGS)}")
    if chosen := PREFIXES.get(name, own):
        return chosen
    raise LayoutError(f"not every packet of {codec.kind} states its own length, so it needs another framing")


def _own_framing(codec: Codec) -> Framing | None:
    found: dict[tuple[int, ...], Framing] = {}
    for packet in codec.layout.children if isinstance(codec.layout, OneOf) else [codec.layout]:
        length = next((member for member in packet.members if isinstance(member, Length)), None)
        if length is None:
            return None
        offset = packet.offset_of(lambda member: isinstance(member, Length)) or 0
        found[offset, length.width, length.unit, length.uncounted] = Framing("own", length, offset)
    return found.popitem()[1] if len(found) == 1 else None
