"""Inputs for a decoder of any kind. Two kinds wrap telegrams, and get mutations of the wrapping as well."""

from collections.abc import Iterator
from functools import cache
from random import Random

from atolab.fuzzing.cases import Input
from atolab.fuzzing.grammar import Grammar, grammar_of
from atolab.fuzzing.mutation import flipped, mutant
from atolab.packets.options import chosen_codec
from protocol import Codec
from protocol.etcs import shaping
from rail_model.base import Model

SHAPED, GROUP = "etcs-shaped", "etcs-group"
_MUTANTS_OF_A_SHAPING = 16
"""Shaping is a search, so each result is used several times."""


class Layout(Model):
    """What `protocol.codec` takes."""

    kind: str
    version: str | None = None
    profile: str | None = None

    @property
    def codec(self) -> Codec:
        return _codec(self.kind, self.version, self.profile)

    @property
    def wraps_telegrams(self) -> bool:
        return self.kind in (SHAPED, GROUP)

    @property
    def grammar(self) -> Grammar:
        """Of the telegrams, if the kind wraps them."""
        return grammar_of(_unwrapped(self.codec) if self.wraps_telegrams else self.codec)


_codec = cache(chosen_codec)


@cache
def _unwrapped(codec: Codec) -> Codec:
    return Codec(codec.kind, codec.layout)


def family(layout: Layout, random: Random) -> Iterator[Input]:
    """A legal input, and then its mutants without end."""
    return {SHAPED: _shaped_family, GROUP: _group_family}.get(layout.kind, _plain_family)(layout.grammar, random)


def _plain_family(grammar: Grammar, random: Random) -> Iterator[Input]:
    specimen = grammar.draw(random)
    yield Input(specimen.data, "none")
    while True:
        yield mutant(specimen, random)


def _group_family(grammar: Grammar, random: Random) -> Iterator[Input]:
    size = random.randint(1, 3)
    header = {"N_TOTAL": size - 1, "M_DUP": 0, "M_MCOUNT": 255, "NID_C": 1, "NID_BG": 1, "Q_LINK": 1}
    version = random.choice(list(grammar.packets))
    specimens = [grammar.draw(random, version).having({**header, "N_PIG": place}) for place in range(size)]
    yield Input(b"".join(specimen.data for specimen in specimens), "none")
    while True:
        telegrams, place = [specimen.data for specimen in specimens], random.randrange(size)
        if random.random() < 0.2:
            yield Input(b"".join(random.choices(telegrams, k=random.randint(1, 9))), "wrong order")
        else:
            telegrams[place], mutation, _ = mutant(specimens[place], random)
            yield Input(b"".join(telegrams), mutation)


def _shaped_family(grammar: Grammar, random: Random) -> Iterator[Input]:
    for telegram, mutation, _ in _plain_family(grammar, random):
        form = shaping.SHORT if 8 * len(telegram) <= shaping.SHORT.user_bits else shaping.LONG
        filled = _bits(telegram).ljust(form.user_bits, "1")[: form.user_bits]
        shaped = shaping.shape(_bytes(filled))
        yield Input(shaped, mutation)
        for _ in range(_MUTANTS_OF_A_SHAPING):
            yield _over_the_air_gap(_bits(shaped)[: form.bits], random)


def _over_the_air_gap(bits: str, random: Random) -> Input:
    start = random.randrange(len(bits))
    match random.randrange(5):
        case 0:
            return Input(_bytes(bits[start:] + bits[:start]), "rotation")
        case 1:
            return Input(_bytes(bits.translate(str.maketrans("01", "10"))), "inversion")
        case 2:
            return Input(_bytes((bits * 3)[start : random.randint(start + 1, 3 * len(bits))]), "recording")
        case 3:
            return Input(_bytes(bits[:start]), "truncation")
    return Input(flipped(_bytes(bits), random), "flipped bit")


def _bits(data: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in data)


def _bytes(bits: str) -> bytes:
    size = (len(bits) + 7) // 8
    return int("0" + bits.ljust(8 * size, "0"), 2).to_bytes(size)
