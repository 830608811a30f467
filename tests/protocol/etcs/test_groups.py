import json
from random import Random

import pytest

from protocol import PacketError, codec, decode, encode
from protocol.etcs import check_balise_group, deshape
from tests.protocol.agreement import damaged
from tests.protocol.etcs.values import gradient, packet, restriction, telegram

NEXT, PREVIOUS = 1, 2  # M_DUP


def pair(first=(), second=(), **second_header):
    return [telegram(0, *first, of=2), telegram(1, *second, of=2, **second_header)]


def twins(first=(), second=(), counters=(255, 255)):
    return [
        telegram(0, *first, of=2, M_DUP=NEXT, M_MCOUNT=counters[0]),
        telegram(1, *second, of=2, M_DUP=PREVIOUS, M_MCOUNT=counters[1]),
    ]


def infill(group):
    return packet(136, Q_NEWCOUNTRY=0, NID_BG=group)


def clauses(telegrams, **options):
    return [fault.clause.removeprefix("SUBSET-026 ") for fault in check_balise_group(telegrams, **options)]


@pytest.mark.parametrize(
    "telegrams",
    [
        pair([gradient(0)], [gradient(1)]),
        pair([restriction(1)], [restriction(2)])[::-1],
        pair([packet(254), packet(145)], [packet(254), packet(145)]),
        pair([infill(8)], [infill(8)]),
        pair(M_MCOUNT=17),
        twins([gradient()], [gradient()]),
        twins([gradient()], [gradient()])[1:],
        twins([gradient()], [packet(254)], counters=(3, 254)),
        twins(counters=(254, 3)),
        [telegram(0, packet(99, DATA=""), M_VERSION=49)],
        [telegram(0, packet(76, DATA=""), M_VERSION=16)],
    ],
)
def test_a_sound_group_has_no_faults(telegrams):
    assert clauses(telegrams) == []


@pytest.mark.parametrize(
    ("telegrams", "clause"),
    [
        (pair(NID_BG=8), "3.4.1.1"),
        (pair(N_TOTAL=2), "3.4.1.2"),
        (pair(N_PIG=0), "3.4.1.3"),
        (pair(N_PIG=2), "3.4.1.3"),
        (pair(Q_LINK=0), "8.4.2.1"),
        ([telegram(NID_BG=16383)], "7.5.1.85"),
        (pair(M_DUP=NEXT), "7.5.1.63"),
        (pair(M_DUP=PREVIOUS), "7.5.1.63"),
        (pair()[:1], "3.16.2.4.1"),
        (pair(Q_LINK=0)[1:], "3.16.2.5.1"),
        ([telegram(0, of=2, M_MCOUNT=1), telegram(1, of=2, M_MCOUNT=2)], "3.16.2.4.7"),
        ([telegram(M_MCOUNT=254)], "3.16.2.4.7"),
        (twins(counters=(254, 3))[::-1], "3.16.2.4.7"),
        (pair([gradient(1)], [gradient(2)]), "8.4.1.4"),
        (pair([restriction(1)], [restriction(1)]), "8.4.1.4.2"),
        (pair([packet(66, NID_TSR=1)], [packet(66, NID_TSR=1)]), "8.4.1.4.3"),
        (pair([infill(8)], [infill(9)]), "8.4.1.4.4"),
        (pair([infill(8), infill(8)]), "8.4.1.4.4"),
        (pair([packet(88, NID_LX=1)], [packet(88, NID_LX=1)]), "8.4.1.4.5"),
        (pair([packet(6, NID_VBCMK=1, NID_C=2)], [packet(6, NID_VBCMK=1, NID_C=2)]), "8.4.1.4.9"),
        ([telegram(0, packet(203), M_VERSION=17)], "6.5.1.7.5"),
        ([telegram(0, packet(99, DATA=""))], "7.3.3.4"),
    ],
)
def test_a_fault_names_its_clause(telegrams, clause):
    assert clauses(telegrams) == [clause]


def test_an_unannounced_duplicate_alone_must_need_no_direction():
    assert clauses(twins([gradient(1)])[:1], announced=False) == ["3.16.2.4.4"]
    assert clauses(twins([gradient(2)])[:1], announced=False) == []


SHORT_AND_LONG = pair([gradient()], map(restriction, range(4)))


def as_shaped(value):
    return encode("etcs-shaped", value)


FORMS = {
    "bare": lambda value: encode("etcs-telegram", value),
    "filled with ones": lambda value: deshape(as_shaped(value)),
    "filled with zeros": lambda value: encode("etcs-telegram", value).ljust(104, b"\0"),
    "shaped": as_shaped,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("telegrams", [SHORT_AND_LONG, SHORT_AND_LONG[::-1]])
def test_the_codec_finds_each_telegram(form, telegrams):
    value = decode("etcs-group", b"".join(map(FORMS[form], telegrams)))
    assert decode("etcs-group", encode("etcs-group", value)) == value
    assert [each.pop("shaping", None) is not None for each in value["telegrams"]] == [form == "shaped"] * 2
    assert value == {"telegrams": telegrams}


@pytest.mark.parametrize(("byte", "place"), [(5, 0), (60, 1)])
def test_a_damaged_shaped_telegram_is_named(byte, place):
    data = bytearray(b"".join(map(as_shaped, SHORT_AND_LONG)))
    data[byte] ^= 1
    with pytest.raises(PacketError, match=rf"telegrams\[{place}\]\.check bits"):
        decode("etcs-group", data)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({"telegrams": pair([gradient()], [gradient()])}, "occurs twice"),
        ({"telegrams": pair([], [restriction(V_TSR=121)])}, r"telegrams\[1\]\.packets\[0\]\.V_TSR"),
        ({"telegrams": []}, "1 to 8 balises"),
        ({"telegrams": [1]}, "list of telegrams"),
        (telegram(), "list of telegrams"),
    ],
)
def test_the_encoder_refuses_a_bad_group(value, cause):
    with pytest.raises(PacketError, match=cause):
        encode("etcs-group", value)


def test_reading_ends_after_eight_telegrams():
    listing = codec("etcs-group").explain(FORMS["bare"](telegram()) * 10_000)
    assert [str(problem) for problem in listing.problems] == [
        "telegrams[8].N_PIG at bit 0: a group has at most 8 balises"
    ]


@pytest.mark.parametrize("form", FORMS)
def test_damage_gives_a_value_or_a_problem(form):
    data, random = b"".join(map(FORMS[form], SHORT_AND_LONG)), Random(form)
    listings = [codec("etcs-group").explain(bad) for _ in range(25) for bad in damaged(data, random)]
    assert all(listing.value or listing.problems for listing in listings)
    assert sum(bool(listing.problems) for listing in listings) > 25


def test_the_command_line_checks_a_group(atolab, tmp_path):
    file = tmp_path / "group.json"
    file.write_text(json.dumps({"telegrams": SHORT_AND_LONG}))
    assert atolab("decode", "etcs-group", atolab("encode", "etcs-group", file).out).status == 0
    faulty = [FORMS["bare"](each).hex() for each in pair([gradient()], [gradient()], M_MCOUNT=254)]
    assert atolab("decode", "etcs-group", *faulty).status == 1
    complaints = atolab("decode", "etcs-group", "--lenient", *faulty).err
    assert "SUBSET-026 3.16.2.4.7" in complaints
    assert "SUBSET-026 8.4.1.4" in complaints
