"""Every kind of node, in a small language shaped like that of ETCS."""

from random import Random

import pytest

from protocol import Codec, LayoutError, PacketError
from protocol.declare import (
    Bitset,
    Check,
    Constant,
    Crc,
    CrcAlgorithm,
    Filler,
    Length,
    OneOf,
    Opaque,
    Packet,
    PaddedText,
    Record,
    Repeat,
    Series,
    Spare,
    Text,
    Variable,
    When,
    among,
    this,
)
from protocol.sampling import random_value
from tests.protocol.agreement import assert_round_trip, assert_same_verdict, damaged

NID = Variable("NID", 8)
L_PACKET = Variable("L_PACKET", 13)
Q_SCALE = Variable("Q_SCALE", 2, codes={0: "10 cm", 1: "1 m", 2: "10 m"})
D = Variable("D", 16, unit="m", signed=True, scaled=True)
V = Variable("V", 7, unit="km/h", resolution=5, maximum=120, special={127: "end"})
N_ITER = Variable("N_ITER", 5)
FLAG = Variable("FLAG", 1)

PROFILE = Packet(
    27,
    "Profile",
    NID,
    Length(L_PACKET),
    Q_SCALE,
    When(this.Q_SCALE == 1, D, otherwise=[V]),
    Repeat("changes", N_ITER, D, When(among(this._.Q_SCALE, 0, 2) & ~(this.D < 0), V)),
    "V_end" / V,
    "neighbour" / Record(V, FLAG),
)
WORDS = Packet(72, "Words", NID, Length(L_PACKET), Text(Variable("L_TEXT", 8), Variable("X_TEXT", 8)))
UNKNOWN = Packet(None, "Unknown", NID, Length(L_PACKET), Opaque())
TRACK = OneOf(NID, [PROFILE, WORDS], unknown=UNKNOWN, excluding=[3])
MESSAGE = Packet(
    3,
    "Message",
    NID,
    Length(Variable("L_MESSAGE", 10), unit=8),
    "first" / OneOf(NID, [WORDS]),
    Series("packets", TRACK),
    Check("packets", lambda value: "at most two" if len(value["packets"]) > 2 else None),
)
TELEGRAM = Packet(None, "Telegram", FLAG, Series("packets", TRACK, until=255), Filler())


def envelope(*members, little_endian=False):
    def word(name, bits, **more):
        return Variable(name, bits, little_endian=little_endian, **more)

    return Packet(
        1,
        "Envelope",
        Constant(Variable("STX", 8), 2),
        NID,
        Length(word("LENGTH", 16), unit=8, uncounted=4),
        Bitset("SET", FLAG, Q_SCALE, Spare(6), V, little_endian=little_endian),
        When(this.FLAG == 1, word("SIGNED", 32, signed=True), PaddedText(Variable("NAME", 32))),
        Repeat("items", Variable("N", 8, maximum=9), word("X", 16), Text(Variable("L", 8), Variable("T", 8))),
        *members,
        Crc(word("CRC", 32), CrcAlgorithm()),
    )


LAYOUTS = {
    "packets": TRACK,
    "message": OneOf(NID, [MESSAGE]),
    "telegram": TELEGRAM,
    "words": envelope(),
    "words, little-endian": envelope(little_endian=True),
    "bits": OneOf(NID, [envelope(Variable("ODD", 24), Opaque(trailer=32, whole_bytes=True))]),
    "bits, little-endian": envelope(Variable("ODD", 21, little_endian=True), little_endian=True),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_generated_code_agrees_with_construct(name):
    codec, random = Codec(name, LAYOUTS[name]), Random(1)
    for longest in [3] * 60 + [31] * 5:
        data = assert_round_trip(codec, random_value(codec, random, longest=longest))
        for bad in damaged(data, random):
            assert_same_verdict(codec, bad)


def test_bits_lie_in_declared_order_and_lengths_are_worked_out():
    value = {"NID": 27, "Q_SCALE": 1, "D": -2, "changes": [], "V_end": 127, "neighbour": {"V": 1, "FLAG": 1}}
    bits = f"{27:08b}{59:013b}01{0xFFFE:016b}00000{127:07b}{1:07b}1" + "00000"
    assert Codec("test", TRACK).encode(value) == int(bits, 2).to_bytes(8)


def test_listing_applies_the_enclosing_scale_and_names_special_values():
    codec = Codec("test", TRACK)
    value = {"NID": 27, "Q_SCALE": 0, "V": 8, "changes": [{"D": -25}], "V_end": 127, "neighbour": {"V": 0, "FLAG": 0}}
    fields = codec.explain(codec.encode(value)).fields
    assert [field.meaning for field in fields[3:7]] == ["40 km/h", "changes", "-2.5 m", "end"]
    assert fields[5][:4] == (35, 16, "D", 0x10000 - 25)
    assert fields[5].path == "changes[0]"


def test_unknown_packet_keeps_its_odd_bits():
    codec, value = Codec("test", TRACK), {"NID": 99, "DATA": "abc0", "DATA_bits": 10}
    assert codec.decode(codec.encode(value)) == value
    with pytest.raises(PacketError, match="bits set beyond"):
        codec.encode({**value, "DATA": "abc1"})
    with pytest.raises(PacketError, match="3 is not a known packet"):
        codec.encode({**value, "NID": 3})


def test_check_applies_in_both_directions():
    codec = Codec("test", MESSAGE)
    words = {"NID": 72, "X_TEXT": "é"}
    value = {"NID": 3, "first": words, "packets": [words] * 3}
    with pytest.raises(PacketError, match="at most two"):
        codec.encode(value)
    with pytest.raises(PacketError, match="at most two"):
        codec.decode(codec.reference_encode(value, strict=False))


@pytest.mark.parametrize(
    ("members", "complaint"),
    [
        ((V, V), "twice"),
        ((When(this.V == 1, FLAG), V), "not sure to precede"),
        ((FLAG, When(this.FLAG == 1, V), When(this.V == 1, D)), "not sure to precede"),
        ((Repeat("items", N_ITER, V), Length(L_PACKET)), "fixed width"),
    ],
)
def test_contradictory_declaration_is_refused(members, complaint):
    with pytest.raises(LayoutError, match=complaint):
        Codec("test", Packet(None, "Bad", *members)).decode(b"\0\0\0")


@pytest.mark.parametrize(
    ("algorithm", "check"),
    [
        (CrcAlgorithm(), 0xCBF43926),
        (CrcAlgorithm(final_xor=0), 0x340BC6D9),
        (CrcAlgorithm(reflected=False), 0xFC891918),
        (CrcAlgorithm(initial=0xC704DD7B, reflected=False, final_xor=0), 0x373C5870),
        (CrcAlgorithm(polynomial=0x1EDC6F41), 0xE3069283),
        (CrcAlgorithm(16, 0x1021, 0xFFFF, False, 0), 0x29B1),
    ],
)
def test_crc_check_values(algorithm, check):
    assert algorithm.compute(b"123456789") == algorithm.by_table(b"123456789") == check
