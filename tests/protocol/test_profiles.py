"""A lab's own profile files."""

from pathlib import Path
from random import Random

import pytest

from protocol import LayoutError, PacketError, codec
from protocol.declare import CrcAlgorithm
from protocol.sampling import random_value
from tests.protocol.agreement import assert_round_trip, assert_same_verdict, damaged, numbers_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "lab-profile.toml"
OPENING = 'format = "atolab-profile"\nversion = 1\n[[correction]]\n'

B1_TO_KTCS = """kind = "ss126"
variables.L_TRAIN = { bits = 16 }
variables.Q_Termination_Reason = { bits = 3 }
edit = [
    { add = "L_PACKET_ATO", after = "NID_PACKET_ATO", counts = "bits", as = { bits = 16 } },
    { remove = "Q_Handover" },
    { packet = 2, recondition = "NID_ATOTS", when = "always" },
    { recondition = "T_Departure_Date", when = "always" },
    { within = "constraints", recondition = "D_TC_Start_Location", when = "always" },
    { within = "constraints", recondition = "D_TC_End_Location", when = "always" },
]
"""


@pytest.fixture
def profile(tmp_path):
    def write(correction):
        (path := tmp_path / "lab.toml").write_text(OPENING + correction, encoding="utf-8")
        return path

    return write


def names(chosen, value):
    return [field.name for field in chosen.explain(chosen.encode(value)).fields]


def test_a_file_can_turn_one_built_in_profile_into_the_other(profile):
    corrected, ktcs, random = codec("ss126", profile=profile(B1_TO_KTCS)), codec("ss126", profile="ktcs"), Random(1)
    for number in numbers_of(ktcs) * 4:
        value = random_value(ktcs, random, number=number)
        assert assert_round_trip(corrected, value) == ktcs.encode(value)


@pytest.mark.parametrize("kind", ["ss126", "ss130", "ss139"])
def test_properties_hold_under_the_example(kind):
    corrected, random = codec(kind, profile=EXAMPLE), Random(1)
    for number in numbers_of(corrected) * 4:
        data = assert_round_trip(corrected, random_value(corrected, random, number=number))
        for bad in damaged(data, random):
            assert_same_verdict(corrected, bad)


def test_byte_order_length_and_crc():
    data = codec("ss130", profile=EXAMPLE).encode({"NID_PACKET": 0, "T_TIMESTAMP": 0x01020304, "Q_AD_MODE_REQUEST": 1})
    covered = bytes.fromhex("00 0800 04030201 01")
    assert data == covered + CrcAlgorithm(polynomial=0x1EDC6F41).compute(covered).to_bytes(4, "little")


def test_other_kinds_and_the_built_in_layouts_stay_as_they_are():
    request = random_value(codec("ss126"), Random(1), number=3)
    assert names(codec("ss126", profile=EXAMPLE), request) == [*names(codec("ss126"), request), "Q_Urgent"]
    assert codec("etcs-message", profile=EXAMPLE) is codec("etcs-message")


def test_guard_constant_and_change(profile):
    edits = """kind = "ss130"
    edit = [
        { packet = 7, guard = "N_SKIPSTPREV_SELECTION", when = "N_ATOENGAGE_SELECTION not in (0, 1)" },
        { packet = "ETCS_ATO_Driver_Inputs", add = "END", at = "end", constant = 3, as = { bits = 8 } },
        { packet = 7, change = "T_TIMESTAMP", to = { unit = "s", resolution = 0.5 } },
    ]"""
    corrected = codec("ss130", profile=profile(edits))
    value = {"NID_PACKET": 7, "T_TIMESTAMP": 3, "N_ATOENGAGE_SELECTION": 1, "N_SKIPSTPREQ_SELECTION": 9}
    fields = corrected.explain(assert_round_trip(corrected, value)).fields
    assert [(field.name, field.raw) for field in fields[4:6]] == [("N_SKIPSTPREQ_SELECTION", 9), ("END", 3)]
    assert fields[2].meaning == "1.5 s"


def test_etcs_correction_of_one_version_reaches_packets_in_messages(profile):
    path = profile('kind = "etcs-message"\netcs_version = "2.1"\nvariables.T_MAR = { bits = 12 }')
    packet = {"NID_PACKET": 57, "Q_DIR": 1, "T_MAR": 4000, "T_TIMEOUTRQST": 1, "T_CYCRQST": 1}
    message = {"NID_MESSAGE": 24, "T_TRAIN": 0, "M_ACK": 0, "NID_LRBG": 0, "packets": [packet]}
    corrected = codec("etcs-message", version="2.1", profile=path)
    assert_round_trip(corrected, message)
    assert corrected.decode(corrected.encode({"NID_MESSAGE": 155, "T_TRAIN": 0, "NID_ENGINE": 1}))["packets"] == []
    assert codec("etcs-message", version="3.0", profile=path) is codec("etcs-message", version="3.0")


def test_correction_of_one_version_follows_the_version_that_a_telegram_states(profile):
    corrected = codec(
        "etcs-telegram", profile=profile('kind = "etcs-telegram"\netcs_version = "2.1"\nvariables.NID_BG.bits = 22')
    )
    telegram = {
        "N_PIG": 0,
        "N_TOTAL": 0,
        "M_DUP": 0,
        "M_MCOUNT": 0,
        "NID_C": 1,
        "NID_BG": 2,
        "Q_LINK": 0,
        "packets": [],
    }
    assert [len(corrected.encode({**telegram, "M_VERSION": stated})) for stated in (0x20, 0x21, 0x30)] == [8, 9, 8]


def test_etcs_correction_reaches_lists_that_open_with_an_entry(profile):
    path = profile('kind = "etcs-packet-track"\nvariables.G_A = { bits = 10 }')
    value = {"NID_PACKET": 21, "Q_DIR": 1, "Q_SCALE": 1, "gradients": [{"D_GRADIENT": 1, "Q_GDIR": 0, "G_A": 900}] * 2}
    assert len(assert_round_trip(codec("etcs-packet-track", profile=path), value)) == 11


def test_correction_keeps_a_lenient_reader_going_past_a_misplaced_packet(profile):
    path = profile('kind = "etcs-message"\nvariables.T_MAR = { bits = 12 }')
    misplaced = {"NID_PACKET": 63, "Q_DIR": 1}
    stated = codec("etcs-packet-track").decode(bytes.fromhex("3f403800"))
    message = {"NID_MESSAGE": 24, "T_TRAIN": 0, "M_ACK": 0, "NID_LRBG": 0, "packets": [stated | misplaced]}
    listing = codec("etcs-message", profile=path).explain(codec("etcs-message").reference_encode(message, strict=False))
    assert (listing.value, len(listing.problems)) == (message, 1)


def test_rule_on_a_removed_field_is_a_packet_error(profile):
    corrected = codec("etcs-message", profile=profile('kind = "etcs-message"\nedit = [{ remove = "M_ACK" }]'))
    with pytest.raises(PacketError, match="needs M_ACK"):
        corrected.encode({"NID_MESSAGE": 39, "T_TRAIN": 0, "NID_LRBG": 0})


def test_an_edited_file_is_read_again(profile):
    for bits in (13, 14):
        corrected = codec("ss126", profile=profile(f'kind = "ss126"\nvariables.L_TRAIN = {{ bits = {bits} }}'))
        fields = corrected.explain(corrected.encode(random_value(corrected, Random(1), number=8))).fields
        assert [field.bits for field in fields if field.name == "L_TRAIN"] == [bits]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_file_as_windows_saves_it(tmp_path, encoding):
    (path := tmp_path / "lab.toml").write_text(EXAMPLE.read_text(), encoding=encoding, newline="\r\n")
    request = random_value(codec("ss126"), Random(1), number=3)
    assert names(codec("ss126", profile=path), request)[-1] == "Q_Urgent"


@pytest.mark.parametrize(
    ("correction", "complaint"),
    [
        ("variables.L_TRAINS = { bits = 16 }", "correction 1, variables, L_TRAINS: nothing in ss126 matches"),
        ("variables.L_TRAIN = { bitz = 16 }", "L_TRAIN, bitz: unknown key"),
        ("variables.L_TRAIN = { bits = 0 }", "bits: Input should be greater"),
        ("variables.L_TRAIN = { special = { 5000 = 'x' } }", "5000 does not fit the 12 bits"),
        ("variables.L_TRAIN = { minimum = 9, maximum = 1 }", "no legal value left"),
        ("base = 'b2'", "no built-in profile 'b2'"),
        ("edit = [{ remove = 'Q_JP_Status' }]", "a condition needs Q_JP_Status"),
        ("edit = [{ add = 'NID_C', after = 'NID_SP', as = { bits = 1 } }]", "occurs twice"),
        ("edit = [{ add = 'X', as = { bits = 1 } }]", "edit 1: add needs exactly one of"),
        ("edit = [{ guard = 'NID_SP', when = 'exit()' }]", "is no condition"),
        ("edit = [", "not valid TOML"),
    ],
)
def test_faulty_file_names_place_and_cause(atolab, profile, correction, complaint):
    path = profile(f'kind = "ss126"\n{correction}')
    with pytest.raises(LayoutError) as refusal:
        codec("ss126", profile=path)
    assert str(refusal.value).startswith(str(path))
    assert complaint in str(refusal.value)
    assert atolab("decode", "ss126", "00", "--profile", path).status == 2
