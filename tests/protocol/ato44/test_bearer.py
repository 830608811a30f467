import json
import zlib
from random import Random

import pytest

from protocol import PacketError, codec, decode, encode
from protocol.ato44 import PLATFORM_DATA, SCREEN_DOOR_DATA, V_TP, Reassembler, split, unwrap, wrap
from protocol.declare import Repeat, Text
from protocol.sampling import random_value
from protocol.ss126 import SENT_BY_TRAIN
from tests.protocol.etcs.values import POSITION, gradient, packed, to_track, to_train

HEADER = {
    "NID_OPERATIONAL": 0x1234FFFF, "NID_ENGINE": 9, "T_Timestamp_Date": 5113, "T_Timestamp_Seconds": 3600,
    "N_Packet_Counter": 1,
}  # fmt: skip
TERMINATE = {"NID_PACKET_ATO": 10, **HEADER}
LONGEST_POSITION = POSITION | {
    "NID_PACKET": 1, "NID_PRVLRBG": 6, "Q_INTEGRITY": 1, "L_TRAININT": 90, "M_LEVEL": 1, "NID_NTC": 1,
}  # fmt: skip


def journey(counter=1, segments=8, **point_changes):
    point = {
        "NID_TP": 5, "T_Latest_Arrival_Date": 5113, "T_Latest_Arrival_Seconds": 4000, "T_Arrival_Window": 0,
        "Q_TP_Alignment": 0, "Q_Stop_Skip_Pass": 2, "Q_TP_Information": 0, "Q_Day_Light_Saving": 0, **point_changes,
    }  # fmt: skip
    segment = {"NID_C": 84, "M_SP_Version": 1, "Q_SP_DIR": 1, "timing_points": [point] * 31, "constraints": []}
    listed = [{**segment, "NID_SP": number} for number in range(segments)]
    return {"NID_PACKET_ATO": 4, **HEADER, "N_Packet_Counter": counter, "Q_JP_Status": 1, "segments": listed}


def received(payloads, reassembler=None):
    return list(filter(None, map((reassembler or Reassembler()).add, payloads)))


def part(whole, index=0, count=2, data=b"x"):
    identity = {"NID_TRANSFER": zlib.crc32(whole), "N_PART": index, "N_PARTS": count}
    return codec("ato44").reference_encode(
        {"T_TIME": 0, "NID_ATO_HEADER": 14, **identity, "DATA": data.hex()}, strict=False
    )


def test_the_header_has_the_widths_of_the_annex():
    header = [(18, 0xA70), (8, 1), (15, 5113), (17, 3600), (5, 10)]
    assert split(TERMINATE) == [packed(*header, (32, 0x1234FFFF), (24, 9), (8, 1))]


def test_a_part_is_laid_out_as_documented():
    (whole,) = split(journey(segments=1))
    header = [(18, 0xA70), (8, 1), (15, 5113), (17, 3600), (5, 14), (1, 0), (32, zlib.crc32(whole))]
    assert split(journey(segments=1), message_bytes=300)[1] == packed(*header, (16, 1), (16, 2)) + whole[250:]


@pytest.mark.parametrize("number", range(12))
@pytest.mark.parametrize("message_bytes", [66, 500, 1023])
def test_every_packet_crosses_the_radio(number, message_bytes):
    radio, random = codec("etcs-message"), Random(number)
    for longest in (0, 2, 3, 6):
        value = random_value(codec("ss126"), random, number=number, longest=longest)
        packets = map(wrap, split(value, message_bytes=message_bytes))
        upwards = number in SENT_BY_TRAIN
        sent = [radio.encode(to_track(136, LONGEST_POSITION, p) if upwards else to_train(24, p)) for p in packets]
        assert max(map(len, sent)) <= message_bytes
        assert received(unwrap(radio.decode(message)["packets"][-1]) for message in sent) == [value]


def test_a_full_part_just_fills_the_longest_message():
    assert len(encode("etcs-message", to_track(136, LONGEST_POSITION, wrap(split(journey())[0])))) == 1023


def test_values_of_the_other_profile_arrive_with_their_meaning():
    random = Random(0)
    for number in range(12):
        value = random_value(codec("ss126", profile="ktcs"), random, number=number)
        assert received(split(value)) == [decode("ss126", encode("ss126", value))]


def test_a_timing_point_may_have_a_speed_and_end_the_area():
    value = journey(segments=1, V_TP=V_TP.from_si(87 / 3.6), Q_TP_Information=2)
    (payload,) = split(value)
    assert received([payload]) == [value]
    meanings = {field.name: field.meaning for field in codec("ato44").explain(payload).fields}
    assert (meanings["V_TP"], meanings["Q_TP_Information"]) == ("87 km/h", "end of the ATO area")
    assert meanings["T_TIME"] == "2024-01-01 01:00:00 UTC"


def test_platforms_and_their_screen_doors():
    platform = {
        "NID_PLATFORM": 2, "Q_PLATFORM_SIDE": 1, "D_Start_Location": 50_000, "L_PLATFORM": 21_000,
        "Q_Stop_Location_Tolerance": 4, "T_Minimum_Dwell_Time": 30, "Q_REVERSAL": 1,
    }  # fmt: skip
    doors = {"NID_PLATFORM": 2, "doors": [{"D_PSD": 80 * index} for index in range(255)]}
    for number, entry in ((PLATFORM_DATA, platform), (SCREEN_DOOR_DATA, doors)):
        value = {"NID_PACKET_ATO": number, **HEADER, "NID_C": 84, "NID_SP": 1, "platforms": [entry] * 2}
        assert received(split(value)) == [value]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({}, "NID_PACKET_ATO .* missing"),
        (TERMINATE | {"NID_PACKET_ATO": 14}, "NID_PACKET_ATO .* spare"),
        (TERMINATE | {"T_Timestamp_Seconds": 1 << 17}, "T_Timestamp_Seconds .* does not fit"),
        (journey(V_TP=601), r"timing_points\[0\]\.V_TP"),
    ],
)
def test_a_bad_value_is_refused(value, cause):
    with pytest.raises(PacketError, match=cause):
        split(value)


@pytest.mark.parametrize("message_bytes", [65, 1024])
def test_an_impossible_message_size_is_refused(message_bytes):
    with pytest.raises(ValueError, match="66 to 1023"):
        split(TERMINATE, message_bytes=message_bytes)


def test_other_packets_hold_no_payload():
    assert unwrap(gradient()) is None
    assert unwrap(wrap(b"x", nid_xuser=7)) is None
    assert unwrap(wrap(b"x", nid_xuser=7), nid_xuser=7) == b"x"


def test_shuffled_and_repeated_parts_give_each_value_once():
    values = [journey(1), journey(2), TERMINATE]
    payloads = [payload for value in values for payload in split(value)] * 3
    Random(0).shuffle(payloads)
    arrived = received(payloads)
    assert len(arrived) == 3
    assert all(value in arrived for value in values)


def test_a_lost_part_holds_up_its_own_value_only():
    reassembler, (lost, *others) = Reassembler(), split(journey(1))
    assert received(others + split(journey(2)), reassembler) == [journey(2)]
    assert reassembler.add(lost) == journey(1)


def test_a_counter_that_has_come_round_is_no_repeat():
    values = [TERMINATE | {"N_Packet_Counter": count % 256} for count in range(300)]
    assert received(split(value)[0] for value in values) == values


@pytest.mark.parametrize("limit", [{"most_transfers": 2}, {"most_bytes": 3500}])
def test_the_value_that_has_waited_longest_is_given_up(limit):
    reassembler = Reassembler(**limit)
    first, second, third = (split(journey(counter)) for counter in (1, 2, 3))
    assert received([first[0], second[0], first[1], third[0]], reassembler) == []
    assert reassembler.abandoned == 1
    assert received([first[-1], *first[2:-1], *second[1:]], reassembler) == [journey(1)]


def most_bits(node):
    """An upper bound: both branches of each condition count."""
    if isinstance(node, Repeat | Text):
        return node.count.bits + node.count.highest * sum(map(most_bits, node.children[1:]))
    return sum(map(most_bits, node.children)) if node.width is None else node.width


def test_the_default_bounds_hold_the_largest_packet_in_the_smallest_parts():
    largest = bytes(max(map(most_bits, codec("ato44").layout.packets.values())) // 8 + 1)
    assert len(largest) > 400_000
    count, reassembler = len(largest) // 16 + 1, Reassembler()
    first = part(largest, count=count, data=bytes(16))
    assert len(first) == len(split(journey(), message_bytes=66)[0])
    assert received((first[:12] + index.to_bytes(2) + first[14:] for index in range(count - 1)), reassembler) == []
    assert reassembler.abandoned == 0


INNER = part(b"")


@pytest.mark.parametrize(
    ("payloads", "cause"),
    [
        ([b""], "the data ends"),
        ([b"\xff" + split(TERMINATE)[0][1:]], "NID_SYS"),
        ([part(b"", index=2)], "the last is 1"),
        ([part(b"", count=0)], "N_PARTS"),
        ([part(b"xy"), part(b"xy", 1, data=b"z")], "NID_TRANSFER at bit 64"),
        ([part(INNER, 0, data=INNER[:9]), part(INNER, 1, data=INNER[9:])], "another part"),
    ],
)
def test_a_bad_payload_is_an_error_and_no_more(payloads, cause):
    reassembler = Reassembler()
    with pytest.raises(PacketError, match=cause):
        received(payloads, reassembler)
    assert received(split(journey()), reassembler) == [journey()]


def test_the_command_line_knows_the_kind(atolab, tmp_path):
    (payload,), file = split(journey(segments=1, V_TP=87)), tmp_path / "journey.json"
    assert "87 km/h" in atolab("decode", "ato44", payload.hex()).out
    file.write_text(json.dumps(decode("ato44", payload)))
    assert bytes.fromhex(atolab("encode", "ato44", file).out) == payload
