"""SUBSET-130 user data packed by hand from the types in the tables of 6.2, and the cited offsets of SUBSET-139."""

import struct
import zlib
from random import Random

import pytest

from protocol import PacketError, codec, decode, ss130
from protocol.sampling import random_value


def enveloped(number, types, *values):
    user_data = struct.pack(f">{types}", *values)
    covered = struct.pack(">BHI", number, 11 + len(user_data), 1000) + user_data
    return covered + zlib.crc32(covered).to_bytes(4)


def raw_values(value):
    for member in value.values() if isinstance(value, dict) else value:
        yield from raw_values(member) if isinstance(member, dict | list) else [member]


def test_bit_sets_count_from_the_least_significant_bit():
    indicators = 2 | 1 << 3 | 2 << 5 | 7 << 7 | 3 << 10 | 0 << 12 | 1 << 13
    value = decode("ss130", enveloped(1, "HHHIIB2sBI", indicators, 30, 2222, 9, 86400, 2, b"Ab", 1, 5))
    assert value == {
        "NID_PACKET": 1,
        "T_TIMESTAMP": 1000,
        "M_ATOSTATUS": 2,
        "Q_STOPACCURACY": 1,
        "Q_DWELLTIME_INFO": 2,
        "Q_DOORINFO": 7,
        "Q_SKIPSTP": 3,
        "Q_COASTING": 0,
        "Q_WARNINGSOUND": 1,
        "T_DWELLTIME": 30,
        "V_TAS": 2222,
        "D_NEXTADVICE": 9,
        "T_NEXT_STP_ARRIVAL_TIME": 86400,
        "X_TEXT_STP": "Ab",
        "stops": [{"D_STPDISTANCE": 5}],
    }


def test_static_data():
    always, train = (4321, 0, 250, 1, 1, 900), (160, 32, 2, 4, 7, 16, 135, 0, 255)
    data = enveloped(5, "B" + "IBHBBH" + "HBBHBBBBB" + "I16s", 3, *always, *train, 0x12FFFFFF, b"Jo")
    assert list(raw_values(decode("ss130", data)))[4:] == [4321, 0, 250, 1, 900, *train, 0x12FFFFFF, "Jo"]
    assert "L_TRAIN" not in decode("ss130", enveloped(5, "BIBHBBH", 0, *always))


@pytest.mark.parametrize("mode", ss130.Mode)
def test_dynamic_data_has_supervision_in_three_modes(mode):
    position = (-1, 2, *(-3, 0, 4, 5), *(-6, 1, 7, 8), *(-9, 2, 10, 11), 12, 13, mode)
    types, supervision = "BB" + "iI" + "iBII" * 3 + "IIB", ()
    if mode.name in ("FS", "AD", "OS"):
        types += "ihBih" + "HBiH" * 2 + "iHi" + "H" * 7 + "i"
        supervision = (-14, -15, 1, -16, -17, 18, 1, -19, 20, 21, 1, -22, 23, -24, 25, -26, *range(27, 34), -34)
    data = enveloped(6, types + "HHhBiI", 0, 0, *position, *supervision, 35, 36, -37, 1, -38, 39)
    without_counts = [raw for raw in supervision if raw != 1]
    assert list(raw_values(decode("ss130", data)))[7:] == [*position, *without_counts, 35, 36, -37, -38, 39]


def test_brake_decelerations():
    data = enveloped(11, "iIHBHH" + "BiHBHH", -2, 3, 4, 1, 5, 6, 1, -7, 8, 1, 9, 10)
    assert list(raw_values(decode("ss130", data)))[2:] == [-2, 3, 4, 5, 6, -7, 8, 9, 10]
    with pytest.raises(PacketError, match=r"speed_steps\[0\].V_CHANGE_BRAKE at bit 144: 65535 is a spare"):
        decode("ss130", enveloped(11, "iIHBHHB", -2, 3, 4, 1, 65535, 6, 0))


@pytest.mark.parametrize(
    ("number", "offsets"),
    [
        (31, {"M_ATO_RTBRq": 0, "M_ATO_State": 4, "Q_ATO_SupTB": 5, "M_ATO_DoorRCl": 11}),
        (32, {"M_RST_FcurAva": 4, "Q_RST_DoorStat": 10, "M_RST_SlipSlide": 15}),
        (33, {"M_RST_Fmax": 4, "M_RST_TrnMass": 14, "M_RST_LastRel": 17, "M_RST_BrForceHB": 22}),
    ],
)
def test_offsets_into_the_user_data_of_subset_139(number, offsets):
    chosen = codec("ss139")
    fields = chosen.explain(chosen.encode(random_value(chosen, Random(1), number=number))).fields
    assert {field.name: field.offset / 8 - 7 for field in fields if field.name in offsets} == offsets
