"""The coding of a Eurobalise telegram on the air gap (SUBSET-036 4.3).

Strings of bits and binary polynomials are both integers here: bit i is b_i, the coefficient of x^i.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, reduce
from itertools import chain, product
from operator import xor
from typing import NamedTuple

from protocol.errors import PacketError
from protocol.etcs.composition import Fault

# Annex B2, in octal. The other half of the valid words are the inverses of these.
_LOWER_WORDS = """
    101-135 141-176 201 206 211 214 216-220 222-226 231 233 244-246 253 257-261 272-276 301 303 315 317-321 332 334
    341-344 346 352-353 357-360 374 376 401 403-413 416-420 424-427 432-433 442-443 445 456-461 464-465 470-472
    474-476 501-507 516-525 530-535 544-563 571 573 576 601-602 604-605 610-630 634-635 644-663 666-667 672 674-676
    701 712-713 716-723 730-735 742-761 764-767 772-773 776 1001 1004-1005 1016-1025 1030-1035 1043-1047 1054
    1057-1062 1075-1076 1101-1103 1110 1114-1133 1142-1147 1151-1160 1164 1166-1167 1176 1201 1214 1217-1233
    1243-1245 1253-1261 1272-1276 1301-1303 1305-1307 1317-1321 1332 1334-1335 1342-1345 1350-1353 1355-1361
    1364-1365 1370-1374 1376 1401 1403 1406-1407 1414-1420 1424-1425 1431 1433-1435 1443 1445 1456-1460 1462
    1474-1476 1501-1505 1516-1520 1524 1532-1533 1544 1546 1550-1554 1557-1563 1566-1567 1576 1601 1603-1626
    1630-1633 1635 1643-1645 1650-1661 1672 1674-1676 1701 1720 1744-1775
"""
_WORD, _BLOCK = 11, 10
_WORD_MASK, _BLOCK_MASK = (1 << _WORD) - 1, (1 << _BLOCK) - 1

# The lowest bit of each part of the tail (4.3.1.2).
DATA_END, CONTROL_END, SCRAMBLING_END, EXTRA_END = 110, 107, 95, 85
_CONTROL_BITS = 0b001
_INVERSION_BIT = 109
_LONG_SEARCH = 7500  # bits, after which a whole telegram must repeat (4.3.4.1)


def _polynomial(*exponents: int) -> int:
    return sum(1 << exponent for exponent in exponents)


# The scrambler of 4.3.2.2: its polynomial h, and what turns the scrambling bits into its first state.
SCRAMBLER_FEEDBACK = _polynomial(32, 31, 30, 29, 27, 25, 0)
SCRAMBLER_MULTIPLIER = 2801775573


class Format(NamedTuple):
    """The long or the short telegram."""

    name: str
    bits: int
    user_bits: int
    f: int
    g: int
    longest_off_synch_run: int
    repeated_bits: int
    """How many bits beyond one telegram a receiver compares (4.3.4.1)."""


# fmt: off
SHORT = Format(
    "short", 341, 210,
    f=_polynomial(10, 8, 7, 5, 3, 1, 0),
    g=_polynomial(
        75, 72, 71, 70, 69, 68, 66, 65, 64, 63, 60, 55, 54, 49, 47, 46, 45, 44, 43, 42, 41, 39, 38, 37, 36, 34, 33, 32,
        31, 30, 27, 25, 22, 19, 17, 13, 12, 11, 10, 6, 3, 1, 0,
    ),
    longest_off_synch_run=6, repeated_bits=121,
)
LONG = Format(
    "long", 1023, 830,
    f=_polynomial(10, 9, 7, 6, 4, 3, 2, 1, 0),
    g=_polynomial(
        75, 73, 72, 71, 67, 62, 61, 60, 57, 56, 55, 52, 51, 49, 46, 45, 44, 43, 41, 37, 35, 34, 33, 31, 30, 28, 26, 24,
        21, 17, 16, 15, 13, 12, 11, 9, 4, 1, 0,
    ),
    longest_off_synch_run=10, repeated_bits=77,
)
# fmt: on
FORMATS = (SHORT, LONG)


class Reception(NamedTuple):
    """A telegram as it was sent, and how it arrived: `rotation` of its bits had gone by, and perhaps `inverted`."""

    format: Format
    telegram: int
    rotation: int
    inverted: bool

    @property
    def scrambling_bits(self) -> int:
        return _slice(self.telegram, CONTROL_END, SCRAMBLING_END)

    @property
    def extra_shaping_bits(self) -> int:
        return _slice(self.telegram, SCRAMBLING_END, EXTRA_END)

    @property
    def user_data(self) -> bytes:
        """The user bits, left-aligned."""
        blocks = [block_of_word()[word] for word in _words(self.telegram, self.format.bits)[: -DATA_END // _WORD]]
        user = _descramble(_joined(blocks, _BLOCK), self.format.user_bits, self.scrambling_bits)
        return _left_aligned(user, self.format.user_bits)


def shape(user_data: bytes, *, prefer: tuple[int, int] | None = None) -> bytes:
    """The telegram for 210 user bits in 27 bytes, or 830 in 104. Both input and output are left-aligned.

    Many telegrams are valid. This is the one with the lowest scrambling bits and extra shaping bits, unless the
    pair in `prefer` gives a valid one.
    """
    format = next((each for each in FORMATS if len(user_data) == _bytes_for(each.user_bits)), None)
    if format is None:
        raise PacketError("user data", 0, f"takes 27 bytes (short) or 104 (long), not {len(user_data)}")
    user, beyond = divmod(int.from_bytes(user_data), 1 << -format.user_bits % 8)
    if beyond:
        raise PacketError("user data", format.user_bits, f"has bits set beyond the {format.user_bits} that count")
    searches = chain([(prefer[0], [prefer[1]])] if prefer else [], product(range(1 << 12), [range(1 << 10)]))
    for scrambling_bits, extra_shaping_bits in searches:
        for telegram in _candidates(user, format, scrambling_bits, extra_shaping_bits):
            if not any(broken_conditions(telegram, format)):
                return _left_aligned(telegram, format.bits)
    raise PacketError("user data", 0, "no choice of scrambling and extra shaping bits meets SUBSET-036 4.3.2.5")


def deshape(data: bytes) -> bytes:
    """The user bits of a received telegram, left-aligned in 27 or 104 bytes.

    `data` is one left-aligned telegram (43 or 128 bytes) or a longer recording, which may start at any bit of the
    telegram and be inverted.
    """
    return receive(data).user_data


def check_shaping(data: bytes) -> list[Fault]:
    """The conditions on a sender (4.3.2.5) that a telegram breaks, although a receiver accepts it."""
    reception = receive(data)
    return list(broken_conditions(reception.telegram, reception.format))


def receive(data: bytes) -> Reception:
    """The first telegram in the data that the receiver of 4.3.4.1 accepts."""
    received = f"{int.from_bytes(data):0{8 * len(data)}b}"
    whole = [(0, format) for format in FORMATS if len(data) == _bytes_for(format.bits)]
    repeated = sorted((start, format) for format in FORMATS for start in _repetitions(received, format))
    refusal = None
    for start, format in whole + repeated:
        try:
            return _accept(int(received[start : start + format.bits], 2), format)
        except PacketError as error:
            refusal = refusal or error
    cause = f"{len(data)} bytes are neither one telegram (43 or 128 bytes) nor a recording in which one repeats"
    raise refusal or PacketError("shaped data", 0, cause)


def _repetitions(received: str, format: Format) -> Iterator[int]:
    """Where a window begins whose extra bits repeat its first. The windows that follow it only rotate it."""
    if (compared := len(received) - format.bits) <= 0:
        return
    differences = f"{int(received[:compared], 2) ^ int(received[format.bits :], 2):0{compared}b}"
    for run in re.finditer(f"0{{{format.repeated_bits},}}", differences):
        if run.start() <= _LONG_SEARCH or len(run[0]) >= format.bits:
            yield run.start()


def _accept(window: int, format: Format) -> Reception:
    check_bits = format.bits - EXTRA_END
    if _remainder(window, format.g):
        raise PacketError("check bits", check_bits, f"the parity check of the {format.name} format fails")
    rotation = rotation_by_syndrome(format).get(_remainder(window, format.f))
    if rotation is None:
        raise PacketError("check bits", check_bits, "they do not tell where the telegram starts")
    telegram = _rotated(window, -rotation, format.bits)
    for index, word in enumerate(_words(telegram, format.bits)):
        if word not in block_of_word():
            raise PacketError("shaped data", index * _WORD, f"{word:05o} (octal) is not a valid word")
    inverted = bool(telegram >> _INVERSION_BIT & 1)
    if inverted:
        telegram ^= (1 << format.bits) - 1
    if (control := _slice(telegram, DATA_END, CONTROL_END)) != _CONTROL_BITS:
        raise PacketError("control bits", format.bits - DATA_END, f"{control:03b} is an unknown telegram format")
    return Reception(format, telegram, rotation, inverted)


def _candidates(user: int, format: Format, scrambling_bits: int, extra_shaping_bits: Iterable[int]) -> Iterator[int]:
    """Telegrams with correct check bits, less those that a quick look rules out."""
    valid = block_of_word()
    settings = (_CONTROL_BITS << CONTROL_END) | (scrambling_bits << SCRAMBLING_END)
    if settings >> DATA_END - _WORD not in valid:
        return
    scrambled = _scramble(user, format.user_bits, scrambling_bits)
    data = _joined([_alphabet()[block] for block in _words(scrambled, format.user_bits, _BLOCK)], _WORD)
    head = data << DATA_END | settings
    # Division is linear, so the check bits of the head and of the extra shaping bits add up (4.3.2.4).
    unshaped = head ^ _remainder(head, _product(format.f, format.g)) ^ format.g
    for extra in extra_shaping_bits:
        telegram = unshaped ^ _extra_shaping(format)[extra]
        tail = telegram & (1 << DATA_END) - 1
        if all(tail >> shift & _WORD_MASK in valid for shift in range(0, DATA_END, _WORD)):
            yield telegram


def broken_conditions(telegram: int, format: Format) -> Iterator[Fault]:
    """The tests of 4.3.2.5 that a candidate fails. All of them wrap around its ends."""
    bits = format.bits
    if _longest_valid_run(telegram, bits, 0) < bits // _WORD:
        yield Fault("SUBSET-036 4.3.2.5.2", "a word is not in the alphabet")
    for shift in (1, 10, *range(2, 10)):
        limit = 2 if shift in (1, 10) else format.longest_off_synch_run
        if (run := _longest_valid_run(telegram, bits, shift)) > limit:
            yield Fault("SUBSET-036 4.3.2.5.3", f"read {shift} bits late, {run} words in a row are valid")
    if format is LONG:
        for slip in range(-3, 4):
            differences = _words(telegram ^ _rotated(telegram, SHORT.bits + slip, bits), bits)
            pairs = zip(differences, differences[1:] + differences[:1], strict=True)
            if (distance := min(a.bit_count() + b.bit_count() for a, b in pairs)) < (2 if slip else 3):
                cause = f"two words differ in only {distance} bits from those {SHORT.bits + slip} bits later"
                yield Fault("SUBSET-036 4.3.2.5.4", cause)
    sampled = f"{telegram:0{bits}b}"[::-1]
    for factor in (2, 4, 8, 16):
        sampled = (sampled * 2)[::2]
        run = max(_longest_valid_run(int(sampled[::-1], 2), bits, shift) for shift in range(_WORD))
        if run > 30:
            yield Fault("SUBSET-036 4.3.2.5.5", f"under-sampled by {factor}, {run} words in a row are valid")


def _longest_valid_run(telegram: int, bits: int, shift: int) -> int:
    valid = block_of_word()
    runs = "".join("v" if word in valid else " " for word in _words(_rotated(telegram, shift, bits), bits))
    return min(len(runs), max(map(len, (runs * 2).split()), default=0))


def _scramble(user: int, bits: int, scrambling_bits: int) -> int:
    """4.3.2.2."""
    blocks = _words(user, bits, _BLOCK)
    summed = _joined([sum(blocks) & _BLOCK_MASK, *blocks[1:]], _BLOCK)
    return _through_register(summed, bits, scrambling_bits, scrambled_input=False)


def _descramble(scrambled: int, bits: int, scrambling_bits: int) -> int:
    total, *rest = _words(_through_register(scrambled, bits, scrambling_bits, scrambled_input=True), bits, _BLOCK)
    return _joined([total - sum(rest) & _BLOCK_MASK, *rest], _BLOCK)


def _through_register(given: int, bits: int, scrambling_bits: int, *, scrambled_input: bool) -> int:
    """The shift register of figure 5. It feeds the scrambled bit back, whether that is its input or its output."""
    state, output = SCRAMBLER_MULTIPLIER * scrambling_bits % (1 << 32), 0
    for index in reversed(range(bits)):
        bit_in = given >> index & 1
        bit_out = bit_in ^ state >> 31
        output = output << 1 | bit_out
        state = (state << 1 ^ SCRAMBLER_FEEDBACK * (bit_in if scrambled_input else bit_out)) % (1 << 32)
    return output


@cache
def _alphabet() -> list[int]:
    spans = (span.split("-") for span in _LOWER_WORDS.split())
    lower = [word for span in spans for word in range(int(span[0], 8), int(span[-1], 8) + 1)]
    return lower + [word ^ _WORD_MASK for word in reversed(lower)]


@cache
def block_of_word() -> dict[int, int]:
    """The 10 bits that each valid word of 11 stands for."""
    return {word: block for block, word in enumerate(_alphabet())}


@cache
def _extra_shaping(format: Format) -> list[int]:
    """Each choice of extra shaping bits in its place, with its share of the check bits."""
    modulus = _product(format.f, format.g)
    return [extra << EXTRA_END | _remainder(extra << EXTRA_END, modulus) for extra in range(1 << 10)]


@cache
def rotation_by_syndrome(format: Format) -> dict[int, int]:
    """How far a telegram is rotated, by its remainder after division by f (annex A1.2.1)."""
    syndrome, rotations = _remainder(format.g, format.f), {}
    for rotation in range(format.bits):
        rotations[syndrome] = rotation
        syndrome = _remainder(syndrome << 1, format.f)
    return rotations


def _remainder(dividend: int, divisor: int) -> int:
    while (excess := dividend.bit_length() - divisor.bit_length()) >= 0:
        dividend ^= divisor << excess
    return dividend


def _product(one: int, other: int) -> int:
    return reduce(xor, (other << index for index in range(one.bit_length()) if one >> index & 1))


def _slice(string: int, top: int, bottom: int) -> int:
    return string >> bottom & (1 << top - bottom) - 1


def _rotated(string: int, leftwards: int, bits: int) -> int:
    return _slice(string << bits | string, 2 * bits - leftwards % bits, bits - leftwards % bits)


def _words(string: int, bits: int, width: int = _WORD) -> list[int]:
    mask = (1 << width) - 1
    return [string >> shift & mask for shift in range(bits - width, -1, -width)]


def _joined(words: list[int], width: int) -> int:
    return reduce(lambda string, word: string << width | word, words, 0)


def _bytes_for(bits: int) -> int:
    return (bits + 7) // 8


def _left_aligned(string: int, bits: int) -> bytes:
    return (string << -bits % 8).to_bytes(_bytes_for(bits))
