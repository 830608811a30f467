"""Members other than plain variables: what the encoder works out, text, bit sets and opaque bits."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from construct.lib import bytes2bits

from protocol.declare.checksums import CrcAlgorithm
from protocol.declare.stream import MISSING, BitsInteger, BitStream, Node, Scope, brief, expect
from protocol.declare.variables import Variable
from protocol.errors import LayoutError, PacketError

TEXT_ENCODING = "latin-1"  # ISO 8859-1 as in ETCS; every byte survives a round trip


class Derived(Node):
    """A variable that is on the wire but not in the value."""

    def __init__(self, variable: Variable) -> None:
        super().__init__()
        self.variable = variable

    @property
    def width(self) -> int:
        return self.variable.bits

    @property
    def children(self) -> Sequence[Node]:
        return (self.variable,)

    def _overwrite(self, offset: int, raw: int, stream: BitStream, path: str) -> None:
        end = stream.tell()
        stream.seek(offset)
        self.variable._build(raw, stream, None, path)
        stream.seek(end)


class Constant(Derived):
    """A variable that always has one value, such as a start byte."""

    def __init__(self, variable: Variable, raw: int) -> None:
        super().__init__(variable)
        self.raw = raw

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        offset = stream.tell()
        if (raw := self.variable._parse(stream, context, path)) != self.raw:
            stream.complain(self.variable.label, offset, f"must be {self.raw}, not {raw}", path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        self.variable._build(self.raw, stream, context, path)


class Spare(Derived):
    """Unused bits: sent as zeros, ignored on receipt."""

    def __init__(self, bits: int) -> None:
        super().__init__(Variable("spare", bits, "Unused bits"))

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        self.variable._parse(stream, context, path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        self.variable._build(0, stream, context, path)


class Length(Derived):
    """The length of the whole packet, at a fixed offset in it.

    `unit` is 1 for bits, or 8 for bytes, and then the packet is padded to a whole byte. The count leaves out
    `uncounted` units, such as a trailing CRC.
    """

    def __init__(self, variable: Variable, *, unit: int = 1, uncounted: int = 0) -> None:
        if unit not in (1, 8):
            raise LayoutError(f"{variable.label}: a length counts bits (unit 1) or bytes (unit 8)")
        super().__init__(variable)
        self.unit = unit
        self.uncounted = uncounted

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        frame, offset, label = stream.frames[-1], stream.tell(), self.variable.label
        stated = self.variable._parse(stream, context, path)
        units = "bits" if self.unit == 1 else "bytes"
        end = frame.start + (stated + self.uncounted) * self.unit
        if end > frame.end:
            present = (frame.end - frame.start) // self.unit - self.uncounted
            stream.complain(label, offset, f"says {stated} {units}, but only {present} are there", path)
            return
        frame.end = end

        def compare() -> None:
            if (taken := self._count(stream.tell() - frame.start)) != stated:
                stream.complain(label, offset, f"says {stated} {units}, but the content takes {taken}", path)
            stream.seek(max(end, stream.tell()))

        frame.on_close.append(compare)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        frame, offset = stream.frames[-1], stream.tell()
        stream.write(bytes(self.width))

        def fill_in() -> None:
            stream.write(bytes(-(stream.tell() - frame.start) % self.unit))
            self._overwrite(offset, self._count(stream.tell() - frame.start), stream, path)

        frame.on_close.append(fill_in)

    def _count(self, bits: int) -> int:
        return -(-bits // self.unit) - self.uncounted


class Crc(Derived):
    """A CRC over the packet from its start up to here. Only members of fixed width may follow."""

    def __init__(self, variable: Variable, algorithm: CrcAlgorithm) -> None:
        super().__init__(variable)
        self.algorithm = algorithm

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        offset = stream.tell()
        found = self.variable._parse(stream, context, path)
        due = self.algorithm.compute(stream.octets(stream.frames[-1].start, offset))
        if found != due:
            stream.complain(self.variable.label, offset, f"is {found:#x}, but the data gives {due:#x}", path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        frame, offset = stream.frames[-1], stream.tell()
        stream.write(bytes(self.width))

        def fill_in() -> None:
            self._overwrite(offset, self.algorithm.compute(stream.octets(frame.start, offset)), stream, path)

        frame.on_close.append(fill_in)


class Bitset(Node):
    """One word whose members are listed from its least significant bit up, as on-board interfaces number them."""

    def __init__(self, label: str, *members: Node, little_endian: bool = False) -> None:
        super().__init__()
        self.label = label
        self.members = tuple(m for m in members if isinstance(m, Spare) or (isinstance(m, Variable) and not m.signed))
        if not members or len(self.members) < len(members):
            raise LayoutError(f"{label}: a bit set holds unsigned variables and spare bits, without conditions")
        self.little_endian = little_endian

    @property
    def width(self) -> int:
        return sum(member.width for member in self.members)

    @property
    def children(self) -> Sequence[Node]:
        return self.members[::-1]

    @property
    def word(self) -> Variable:
        """The set as one unsigned integer."""
        return Variable(self.label, self.width, little_endian=self.little_endian)

    @property
    def shifts(self) -> list[tuple[Variable | Spare, int]]:
        """Each member with the number of its lowest bit, from the most significant member down."""
        widths = [member.width for member in self.members]
        return [(member, sum(widths[:index])) for index, member in enumerate(self.members)][::-1]

    def _integer(self) -> BitsInteger:
        return BitsInteger(self.width, swapped=self.little_endian and self.width % 8 == 0)

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        stream.require(self.width, self.label, path)
        word = self._integer()._parse(stream, context, path)
        for member, shift in self.shifts:
            raw = word >> shift & (1 << member.width) - 1
            variable = member.variable if isinstance(member, Spare) else member
            variable.observe(raw, stream.tell() - shift - member.width, stream, context, path)
            if member.name:
                context[member.name] = raw

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        start, word = stream.tell(), 0
        for member, shift in self.shifts:
            if isinstance(member, Variable):
                stream.seek(start + self.width - shift - member.width)
                context[member.name] = member.accept(obj.get(member.name, MISSING), stream, path)
                word |= context[member.name] << shift
        stream.seek(start)
        self._integer()._build(word, stream, context, path)


class Text(Node):
    """A length, then so many characters of one byte. The value is a `str` under the character variable's name."""

    name: str

    def __init__(self, count: Variable, character: Variable) -> None:
        if character.bits != 8:
            raise LayoutError(f"{character.label}: a character has 8 bits")
        super().__init__()
        self.name = character.name
        self.count = count
        self.character = character.but(show=lambda raw: repr(chr(raw)), codes=None, maximum=None, spare=())

    @property
    def children(self) -> Sequence[Node]:
        return (self.count, self.character)

    def _parse(self, stream: BitStream, context: Scope, path: str) -> str:
        count = self.count._parse(stream, context, path)
        return bytes(self.character._parse(stream, context, path) for _ in range(count)).decode(TEXT_ENCODING)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        octets = _text_octets(obj, self.name, stream, path)
        build_count(self.count, len(octets), "characters", self.name, stream, path)
        for octet in octets:
            self.character._build(octet, stream, context, path)
        return obj


class PaddedText(Node):
    """Text in a variable of fixed width, filled with zero bytes on the right. The value is a `str`."""

    name: str

    def __init__(self, variable: Variable) -> None:
        if variable.bits % 8:
            raise LayoutError(f"{variable.label}: text takes whole bytes")
        super().__init__()
        self.name = variable.name
        self.size = variable.bits // 8
        self.variable = variable.but(show=lambda raw: repr(self._text(raw)), little_endian=False)

    @property
    def width(self) -> int:
        return self.variable.bits

    @property
    def children(self) -> Sequence[Node]:
        return (self.variable,)

    def _text(self, raw: int) -> str:
        return raw.to_bytes(self.size).rstrip(b"\0").decode(TEXT_ENCODING)

    def _parse(self, stream: BitStream, context: Scope, path: str) -> str:
        return self._text(self.variable._parse(stream, context, path))

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        octets = _text_octets(obj, self.name, stream, path)
        if len(octets) > self.size:
            raise PacketError(self.name, stream.tell(), f"{len(octets)} characters, but {self.size} fit", path)
        self.variable._build(int.from_bytes(octets.ljust(self.size, b"\0")), stream, context, path)
        return obj


class Opaque(Node):
    """The rest of the packet by its length, short of a `trailer` of so many bits.

    The value has the bits as hex under `key`, filled with zeros to a whole byte. If they are no whole number of
    bytes, `key` + ``_bits`` says how many there are; `whole_bytes` forbids that.
    """

    def __init__(self, key: str = "DATA", *, trailer: int = 0, whole_bytes: bool = False) -> None:
        super().__init__()
        self.key = key
        self.bits_key = f"{key}_bits"
        self.trailer = trailer
        self.whole_bytes = whole_bytes
        self._pieces = {bits: Variable(key, bits) for bits in range(1, 9)}

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        start, end = stream.tell(), stream.frames[-1].end - self.trailer
        if end < start or (self.whole_bytes and (end - start) % 8):
            raise PacketError(self.key, start, f"the packet's length leaves {end - start} bits for it", path)
        context[self.key] = stream.octets(start, end).hex()
        if (end - start) % 8:
            context[self.bits_key] = end - start
        for offset in range(start, end, 8):
            self._pieces[min(8, end - offset)]._parse(stream, context, path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        text = obj.get(self.key, MISSING)
        expect(str, "a string of hex digits", text, self.key, stream, path)
        try:
            octets, bits = opaque_octets(text, obj.get(self.bits_key), self.whole_bytes)
        except ValueError as error:
            raise PacketError(self.key, stream.tell(), str(error), path) from None
        stream.write(bytes2bits(octets)[:bits])


class Filler(Node):
    """Whatever follows the content, such as the ones that fill a telegram: skipped on receipt, and not sent."""

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        stream.seek(max(stream.tell(), stream.frames[-1].end))

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        return None


def opaque_octets(text: str, bits: object, whole_bytes: bool) -> tuple[bytes, int]:
    """The bytes of an opaque value and how many of their bits count."""
    try:
        octets = bytes.fromhex(text)
    except ValueError:
        raise ValueError(f"must be pairs of hex digits, not {brief(text)}") from None
    size = 8 * len(octets)
    if bits is None:
        return octets, size
    if not isinstance(bits, int) or not max(0, size if whole_bytes else size - 7) <= bits <= size:
        raise ValueError(f"{len(octets)} bytes do not hold {brief(bits)} bits")
    if bits < size and octets[-1] & (1 << size - bits) - 1:
        raise ValueError(f"has bits set beyond the {bits} that count")
    return octets, bits


def build_count(count: Variable, number: int, things: str, name: str, stream: BitStream, path: str) -> None:
    """Write the count of a list or a text; too long a one is the fault of the list."""
    if not count.is_legal(number) and (stream.strict or number > count.highest):
        allowed = f"{count.legal[0][0]} to {count.legal[-1][1]}"
        raise PacketError(name, stream.tell(), f"{number} {things}, but {count.label} allows {allowed}", path)
    count._build(number, stream, None, path)


def _text_octets(obj: Any, name: str, stream: BitStream, path: str) -> bytes:
    expect(str, "text", obj, name, stream, path)
    composed = unicodedata.normalize("NFC", obj)  # macOS writes ü as u and a diaeresis
    try:
        return composed.encode(TEXT_ENCODING)
    except UnicodeEncodeError as error:
        raise PacketError(name, stream.tell(), f"{composed[error.start]!r} is not in ISO 8859-1", path) from None
