"""The mutations. Each makes one input of a specimen, and most put the CRC right afterwards."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from atolab.fuzzing.cases import Input
from atolab.fuzzing.grammar import Slot, Specimen, boundaries, spares
from protocol import PacketError, Value

Mutation = Callable[[Specimen, Random], bytes | None]
"""It gives None if the specimen lacks what it changes."""

_LONGEST_LIST = 32
"""One more than N_ITER counts, as some lists have a first entry before it."""


def boundary_value(specimen: Specimen, random: Random) -> bytes | None:
    return _rewritten(specimen, specimen.values, random, lambda slot: random.choice(boundaries(slot.variable) or (0,)))


def nearby_value(specimen: Specimen, random: Random) -> bytes | None:
    """A plausible value gets past the checks that a wild one fails."""

    def nearby(slot: Slot) -> int:
        step = 1 + random.getrandbits(random.randrange(slot.variable.bits) // 2)
        return slot.read(specimen.data) + (step if random.getrandbits(1) else -step)

    return _rewritten(specimen, specimen.values, random, nearby)


def several_boundaries(specimen: Specimen, random: Random) -> bytes | None:
    """Narrow variables are left alone: most of them decide what follows."""
    data, wide = specimen.data, [slot for slot in specimen.values[1:] if slot.variable.bits > 5]
    if len(wide) < 2:
        return None
    for slot in random.choices(wide, k=random.randint(2, 6)):
        data = slot.write(data, random.choice(boundaries(slot.variable) or (0,)))
    return specimen.grammar.with_crc(data)


def spare_value(specimen: Specimen, random: Random) -> bytes | None:
    return _rewritten(specimen, specimen.with_spares, random, lambda slot: random.choice(spares(slot.variable)))


def lying_length(specimen: Specimen, random: Random) -> bytes | None:
    return _rewritten(specimen, specimen.lengths, random, lambda slot: _lie(slot, specimen.data, random))


def lying_count(specimen: Specimen, random: Random) -> bytes | None:
    return _rewritten(specimen, specimen.counts, random, lambda slot: _lie(slot, specimen.data, random))


def truncation(specimen: Specimen, random: Random) -> bytes | None:
    return _perhaps_resized(specimen, specimen.data[: random.randrange(len(specimen.data))], random)


def extension(specimen: Specimen, random: Random) -> bytes | None:
    return _perhaps_resized(specimen, specimen.data + random.randbytes(random.choice((1, 1, 2, 4, 40))), random)


def flipped_bit(specimen: Specimen, random: Random) -> bytes | None:
    return specimen.grammar.with_crc(flipped(specimen.data, random))


def wrong_crc(specimen: Specimen, random: Random) -> bytes | None:
    data = flipped(specimen.data, random)
    return None if specimen.grammar.with_crc(data) == data else data


def rearranged_list(specimen: Specimen, random: Random) -> bytes | None:
    """A list that is empty, full, out of order or has an entry twice, with true counts and lengths."""
    value = specimen.grammar.value_of(specimen.data)
    if value is None or not (lists := [entries for entries in lists_in(value) if entries]):
        return None
    entries = random.choice(lists)
    match random.randrange(5):
        case 0:
            entries.clear()
        case 1:
            entries.pop(random.randrange(len(entries)))
        case 2:
            entries.insert(random.randrange(len(entries)), random.choice(entries))
        case 3:
            random.shuffle(entries)
        case _:
            entries[:] = (entries * _LONGEST_LIST)[: _LONGEST_LIST - random.getrandbits(1)]
    return encoded(specimen, value)


WEIGHTS: dict[Mutation, int] = {
    boundary_value: 34,
    nearby_value: 22,
    several_boundaries: 12,
    spare_value: 8,
    lying_length: 4,
    lying_count: 4,
    truncation: 4,
    extension: 1,
    flipped_bit: 8,
    wrong_crc: 1,
    rearranged_list: 2,
}
_URN = [(mutation, mutation.__name__.replace("_", " ")) for mutation, weight in WEIGHTS.items() for _ in range(weight)]


def mutant(specimen: Specimen, random: Random) -> Input:
    """An input that differs from the specimen."""
    while True:
        mutation, name = random.choice(_URN)
        if (data := mutation(specimen, random)) is not None and data != specimen.data:
            return Input(data, name)


def flipped(data: bytes, random: Random) -> bytes:
    return (int.from_bytes(data) ^ 1 << random.randrange(8 * len(data))).to_bytes(len(data))


def lists_in(value: Any) -> Iterator[list[Any]]:
    """Outer lists come before those inside them."""
    if isinstance(value, list):
        yield value
    for member in value.values() if isinstance(value, dict) else value:
        if isinstance(member, dict | list):
            yield from lists_in(member)


def encoded(specimen: Specimen, value: Value) -> bytes | None:
    """Even if it breaks a rule; None if it does not fit."""
    codec = specimen.grammar.codec
    try:
        return codec.encode(value)
    except PacketError:
        pass
    try:
        return codec.reference_encode(value, strict=False)
    except PacketError:
        return None


def _rewritten(specimen: Specimen, slots: list[Slot], random: Random, raw: Callable[[Slot], int]) -> bytes | None:
    if not slots:
        return None
    slot = random.choice(slots)
    return specimen.grammar.with_crc(slot.write(specimen.data, raw(slot)))


def _lie(slot: Slot, data: bytes, random: Random) -> int:
    true = slot.read(data)
    return random.choice((0, 1, true - 1, true + 1, true - 8, true + 8, 2 * true, slot.variable.highest))


def _perhaps_resized(specimen: Specimen, data: bytes, random: Random) -> bytes:
    return specimen.grammar.resized(data) if random.getrandbits(1) else data
