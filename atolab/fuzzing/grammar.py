"""What the declarations say about bytes: where each variable lies in them, and which values are worth a try."""

from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from functools import cache, cached_property
from random import Random
from typing import NamedTuple

from protocol import Codec, Value
from protocol.declare import Crc, Length, OneOf, Packet, Variable, walk
from protocol.fast.decoding import decoder_of
from protocol.sampling import random_value


class Role(Enum):
    VALUE = auto()
    COUNT = auto()
    LENGTH = auto()
    CRC = auto()


class Slot(NamedTuple):
    """A variable at a bit `offset`."""

    variable: Variable
    offset: int

    def read(self, data: bytes) -> int:
        variable = self.variable
        pattern = int.from_bytes(data) >> 8 * len(data) - self.offset - variable.bits & (1 << variable.bits) - 1
        raw = _swapped(pattern, variable) if variable.swapped else pattern
        return raw - (1 << variable.bits) if raw > variable.highest else raw

    def write(self, data: bytes, raw: int) -> bytes:
        """The data with this value, cut to the variable's width. Data that ends too soon stays as it is."""
        variable = self.variable
        shift, mask = 8 * len(data) - self.offset - variable.bits, (1 << variable.bits) - 1
        if shift < 0:
            return data
        pattern = _swapped(raw & mask, variable) if variable.swapped else raw & mask
        return (int.from_bytes(data) & ~(mask << shift) | pattern << shift).to_bytes(len(data))


def _swapped(pattern: int, variable: Variable) -> int:
    return int.from_bytes(pattern.to_bytes(variable.bits // 8), "little")


@cache
def boundaries(variable: Variable) -> tuple[int, ...]:
    """Legal values at and beside the ends of each range, around zero, and where a sign would turn."""
    ends = [*(end for span in variable.legal for end in span), *variable.special, 0, variable.highest // 2]
    return tuple(sorted({end + step for end in ends for step in (-1, 0, 1) if variable.is_legal(end + step)}))


@cache
def spares(variable: Variable) -> tuple[int, ...]:
    """Values that fit but are not legal: those beside each legal range, and some that a rule refuses."""
    beside = [raw for first, last in variable.legal for raw in (first - 1, last + 1)]
    refused = [0xA, 0xE << max(variable.bits - 4, 0)] if variable.rule else []
    tried = {*beside, *refused, variable.lowest, variable.highest}
    return tuple(
        sorted(raw for raw in tried if variable.lowest <= raw <= variable.highest and not variable.is_legal(raw))
    )


class Grammar:
    """Of a codec whose data is just its declaration. Get one from `grammar_of`."""

    def __init__(self, codec: Codec) -> None:
        self.codec = codec
        layout = codec.layout
        self.packets = dict(layout.packets) if isinstance(layout, OneOf) else {}
        # All the packets of a kind have their length and CRC in the same place, if they have them.
        packet = layout.children[0] if isinstance(layout, OneOf) else layout
        self._length = next(_lengths(packet), None)
        self._crc = next(_crcs(packet), None)

    def specimen(self, data: bytes) -> "Specimen":
        """The fields of the data, as far as it can be read."""
        slots: dict[Role, list[Slot]] = {role: [] for role in Role}
        for field in self.codec.explain(data).fields:
            role, variable = self._variables.get((field.name, field.bits)) or (
                Role.VALUE,
                _plain(field.name, field.bits),
            )
            slots[role].append(Slot(variable, field.offset))
        with_spares = [slot for role in (Role.VALUE, Role.COUNT) for slot in slots[role] if spares(slot.variable)]
        return Specimen(self, data, slots[Role.VALUE], with_spares, slots[Role.COUNT], slots[Role.LENGTH])

    def draw(self, random: Random, number: int | None = None) -> "Specimen":
        """A legal packet, most often with short lists."""
        longest = random.choice((1, 1, 2, 2, 3, 5))
        return self.specimen(self.codec.encode(random_value(self.codec, random, number=number, longest=longest)))

    def with_crc(self, data: bytes) -> bytes:
        """With its CRC put right, so that a decoder looks at what it covers."""
        if self._crc is None:
            return data
        crc, bits_from_end = self._crc
        offset = 8 * len(data) - bits_from_end
        return (
            data if offset < 0 else Slot(crc.variable, offset).write(data, crc.algorithm.compute(data[: offset // 8]))
        )

    def resized(self, data: bytes) -> bytes:
        """With its outermost length and its CRC put right."""
        if self._length is not None:
            length, offset = self._length
            data = Slot(length.variable, offset).write(data, 8 * len(data) // length.unit - length.uncounted)
        return self.with_crc(data)

    def value_of(self, data: bytes) -> Value | None:
        """None for bad data, without the time that it takes to word the reason."""
        try:
            return self._generated(data)
        except Exception:
            return None

    @cached_property
    def _generated(self) -> Callable[[bytes], Value]:
        return decoder_of(self.codec.layout)

    @cached_property
    def _variables(self) -> dict[tuple[str, int], tuple[Role, Variable]]:
        """By what a listing tells of each: its name and width."""
        found: dict[tuple[str, int], tuple[Role, Variable]] = {}
        for node in walk(self.codec.layout):
            role, variable = Role.VALUE, node
            if isinstance(node, Length | Crc):
                role, variable = Role.LENGTH if isinstance(node, Length) else Role.CRC, node.variable
            elif hasattr(node, "count"):
                role, variable = Role.COUNT, node.count
            if isinstance(variable, Variable):
                found.setdefault((variable.label, variable.bits), (role, variable))
        return found


grammar_of = cache(Grammar)


@cache
def _plain(name: str, bits: int) -> Variable:
    return Variable(name, bits)


def _lengths(packet: Packet) -> Iterator[tuple[Length, int]]:
    offset = packet.offset_of(lambda member: isinstance(member, Length))
    return ((member, offset) for member in packet.members if isinstance(member, Length) and offset is not None)


def _crcs(packet: Packet) -> Iterator[tuple[Crc, int]]:
    for index, member in enumerate(packet.members):
        if isinstance(member, Crc):
            yield member, sum(later.width or 0 for later in packet.members[index:])


class Specimen(NamedTuple):
    """Data to mutate, and its fields by the lie that each can tell."""

    grammar: Grammar
    data: bytes
    values: list[Slot]
    with_spares: list[Slot]
    counts: list[Slot]
    lengths: list[Slot]

    def slot(self, name: str) -> Slot | None:
        """The first variable of that name."""
        return next((slot for slot in self.values if slot.variable.label == name), None)

    def having(self, changes: Mapping[str, int]) -> "Specimen":
        """With other values for the first variable of each name, where it has one."""
        data, left = self.data, dict(changes)
        for slot in self.values:
            if (raw := left.pop(slot.variable.label, None)) is not None:
                data = slot.write(data, raw)
                if not left:
                    break
        return Specimen(self.grammar, self.grammar.with_crc(data), *self[2:])
