import json
import math

import pytest

from protocol import PacketError, codec, decode, encode, etcs
from tests.protocol.etcs.values import POSITION, packed, packet, restriction

TRACK, TRAIN = "etcs-packet-track", "etcs-packet-train"


def numbers(text):
    return set(map(int, text.split()))


ALWAYS = numbers("3 5 12 15 16 21 27 39 41 42 44 45 46 49 51 57 58 63 65 66 67 68 70 71 79 80 90 131 132 133 134 136")
ALWAYS |= numbers("137 138 139 140 141 254 255")
FROM_2_0 = ALWAYS | numbers("0 2 6 13 40 52 64 69 88 135 143 145 180 181")


@pytest.mark.parametrize(
    ("version", "to_train", "to_track"),
    [
        ("1.0", ALWAYS | {72}, "0 1 3 4 9 11 44"),
        ("1.1", ALWAYS | numbers("2 6 72 135 145 200 203 206 207 239"), "0 1 3 4 9 11 44"),
        ("2.0", FROM_2_0 | {72, 76}, "0 1 3 4 5 9 11 44"),
        ("2.1", FROM_2_0 | {72, 76}, "0 1 2 3 4 5 9 11 44"),
        ("2.2", FROM_2_0 | {73, 74}, "0 1 2 4 5 9 11 44"),
        ("2.3", FROM_2_0 | {31, 32, 73, 74, 245}, "0 1 2 4 5 9 10 11 12 44"),
        ("3.0", FROM_2_0 | {31, 32, 73, 74}, "0 1 2 4 5 9 10 11 12 44"),
    ],
)
def test_each_version_has_the_packets_of_its_tables(version, to_train, to_track):
    assert set(codec(TRACK, version=version).layout.packets) == to_train
    assert set(codec(TRAIN, version=version).layout.packets) == numbers(to_track)


def test_vectors_of_independent_implementations(shared):
    vectors = [json.loads(line) for line in (shared / "vectors/etcs.jsonl").read_text().splitlines()]
    assert vectors
    for vector in vectors:
        language, data = codec(vector["kind"], version=vector["version"]), bytes.fromhex(vector["hex"])
        fields = [[field.name, field.bits, field.raw] for field in language.explain(data).fields]
        assert fields == vector["fields"], vector["name"]
        assert language.encode(language.decode(data)) == data, vector["name"]


NETWORK = packet(45, Q_NETWORKTYPE=2, NID_MN=0x26210F)
AXLE_LOAD = {"D_SUITABILITY": 9, "Q_SUITABILITY": 1, "M_AXLELOAD": 45, "M_AXLELOADCAT": 7, "M_LINEAXLELOADCAT": 255}
SUITABILITY = packet(70, Q_SCALE=1, Q_TRACKINIT=0, changes=[AXLE_LOAD])
RESET = packet(51, Q_SCALE=1, Q_TRACKINIT=1, D_TRACKINIT=9)
NATIONAL_SYSTEM = packet(44, NID_XUSER=102, NID_NTC=5, DATA="ab")


@pytest.mark.parametrize(
    ("version", "value", "body"),
    [
        ("2.3", NETWORK, [(24, 0x26210F)]),
        ("3.0", NETWORK, [(2, 2), (24, 0x26210F)]),
        ("3.0", NETWORK | {"Q_NETWORKTYPE": 0}, [(2, 0)]),
        ("1.0", SUITABILITY, [(2, 1), (1, 0), (15, 9), (2, 1), (7, 45), (5, 0)]),
        ("2.3", SUITABILITY, [(2, 1), (1, 0), (15, 9), (2, 1), (7, 7), (5, 0)]),
        ("3.0", SUITABILITY, [(2, 1), (1, 0), (15, 9), (2, 1), (16, 255), (5, 0)]),
        ("1.1", RESET, [(2, 1), (1, 1)]),
        ("2.0", RESET, [(2, 1), (1, 1), (15, 9)]),
        ("1.1", NATIONAL_SYSTEM, [(9, 102), (8, 0xAB)]),
        ("2.0", NATIONAL_SYSTEM, [(9, 102), (8, 5), (8, 0xAB)]),
    ],
)
def test_layouts_that_changed(version, value, body):
    length = 23 + sum(width for width, _ in body)
    assert encode(TRACK, value, version=version) == packed((8, value["NID_PACKET"]), (2, 1), (13, length), *body)


def test_safe_consist_lengths_come_nominal_first():
    lengths = enumerate(f"L_CONSIST{end}ENGINE{kind}" for end in ("FRONT", "REAR") for kind in ("NOM", "MIN", "MAX"))
    value = {"NID_PACKET": 10, "Q_SAFECONSISTLENGTH": 1, **{name: place for place, name in lengths}}
    assert encode(TRAIN, value) == packed((8, 10), (13, 94), (1, 1), *((12, place) for place in range(6)))


@pytest.mark.parametrize(
    ("name", "raw", "refused_in", "legal_in"),
    [
        ("M_MODE", 15, "1.1", "2.0"),
        ("M_MODE", 16, "2.1", "2.2"),
        ("M_MODE", 17, "2.2", "2.3"),
        ("V_TRAIN", 127, "2.2", "2.3"),
        ("M_LEVEL", 4, "3.0", "2.3"),
    ],
)
def test_a_value_is_legal_in_its_versions_only(name, raw, refused_in, legal_in):
    report = POSITION | {name: raw}
    assert decode(TRAIN, encode(TRAIN, report, version=legal_in), version=legal_in)[name] == raw
    with pytest.raises(PacketError, match=name):
        encode(TRAIN, report, version=refused_in)


def test_a_spare_value_is_an_error_at_its_bit():
    data = codec(TRACK).reference_encode(restriction(V_TSR=121), strict=False)
    with pytest.raises(PacketError, match="V_TSR at bit 64: 121 is a spare value"):
        decode(TRACK, data)


@pytest.mark.parametrize(
    ("kind", "data"),
    [(TRACK, packed((8, 99), (2, 1), (13, 34), (11, 0x5A5))), (TRAIN, packed((8, 99), (13, 32), (11, 0x5A5)))],
)
def test_an_unknown_packet_stays_as_it_is(kind, data):
    value = decode(kind, data)
    assert (value["DATA"], value["DATA_bits"]) == ("b4a0", 11)
    assert encode(kind, value) == data


@pytest.mark.parametrize(("q_scale", "distance"), [(0, "10 m"), (1, "100 m"), (2, "1000 m")])
def test_meanings_apply_the_scale(q_scale, distance):
    listing = codec(TRACK).explain(encode(TRACK, restriction(255, Q_SCALE=q_scale)))
    meanings = {field.name: field.meaning for field in listing.fields}
    assert (meanings["D_TSR"], meanings["V_TSR"], meanings["NID_TSR"]) == (distance, "40 km/h", "not revocable")


@pytest.mark.parametrize(
    ("name", "raw", "q_scale", "quantity"),
    [
        ("V_STATIC", 24, None, 120 / 3.6),
        ("D_REF", -15, 2, -150),
        ("G_A", 25, None, 0.025),
        ("T_TRAIN", 1250, None, 12.5),
        ("T_VBC", 2, None, 172800),
        ("M_NVKVINT", 35, None, 0.7),
        ("L_NVKRINT", 31, None, 2700),
        ("M_NVEBCL", 3, None, 0.999),
        ("D_SR", 32767, 1, math.inf),
    ],
)
def test_units(name, raw, q_scale, quantity):
    assert etcs.to_si(name, raw, q_scale) == pytest.approx(quantity)
    assert etcs.from_si(name, quantity, q_scale, rounding=math.floor) == raw


@pytest.mark.parametrize(
    ("convert", "arguments", "cause"),
    [
        (etcs.to_si, ("D_LEVELTR", 32767, 1), "means: now"),
        (etcs.to_si, ("V_TSR", 121), "spare"),
        (etcs.to_si, ("D_TSR", 5), "needs a Q_SCALE"),
        (etcs.from_si, ("D_SR", 32767, 1), "cannot say"),
        (etcs.from_si, ("V_TSR", math.nan), "cannot say"),
        (etcs.finest_scale, (400_000,), "no Q_SCALE"),
        (etcs.from_digits, ("NID_OPERATIONAL", "12a"), "decimal digits"),
        (etcs.join_lrbg, (1, 16384), "16384"),
        (etcs.version_number, ("2",), "X.Y"),
    ],
)
def test_conversions_refuse_what_they_cannot_say(convert, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        convert(*arguments)


def test_identities_and_scales():
    assert etcs.from_digits("NID_OPERATIONAL", "0123") == 0x0123FFFF
    assert etcs.to_digits("NID_OPERATIONAL", 0x0123FFFF) == "0123"
    assert etcs.split_lrbg(etcs.join_lrbg(84, 7)) == (84, 7)
    assert [etcs.finest_scale(metres, math.inf) for metres in (3276, 3277, 32767)] == [0, 1, 2]
