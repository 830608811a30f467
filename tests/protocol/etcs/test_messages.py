import pytest

from protocol import PacketError, codec, decode, encode
from tests.protocol.etcs.values import (
    AUTHORITY,
    POSITION,
    gradient,
    packed,
    packet,
    restriction,
    telegram,
    to_track,
    to_train,
)

RADIO = "etcs-message"
OUTSIDE = packet(44, NID_XUSER=1, DATA="")
NETWORK = packet(45, NID_MN=0x26210F)
MASSES = packet(67, Q_SCALE=1, masses=[{"D_TRACKCOND": 1, "L_TRACKCOND": 2}])
ERROR = {"NID_PACKET": 4, "M_ERROR": 0}
LOOP = {"Q_UPDOWN": 1, "M_VERSION": 48, "Q_MEDIA": 1, "NID_C": 84, "NID_LOOP": 3}


@pytest.mark.parametrize(
    ("version", "message"),
    [
        ("3.0", to_train(3, AUTHORITY, gradient(0), gradient(1))),
        ("3.0", to_train(24, restriction(1), restriction(2), restriction(255), restriction(255), OUTSIDE, OUTSIDE)),
        ("3.0", to_train(24, MASSES)),
        ("3.0", to_train(24, packet(254), OUTSIDE)),
        ("3.0", to_train(24, packet(99, DATA="c0", DATA_bits=3), gradient())),
        ("2.3", to_train(24, packet(245, Q_NETWORKTYPE=2), NETWORK)),
        ("1.0", to_train(28, packet(66, NID_TSR=1), T_TRAIN_ref=0)),
        ("3.0", to_track(136, POSITION, ERROR, OUTSIDE, OUTSIDE)),
    ],
)
def test_a_message_carries_what_it_may(version, message):
    decoded = decode(RADIO, encode(RADIO, message, version=version), version=version)
    assert [each["NID_PACKET"] for each in decoded["packets"]] == [each["NID_PACKET"] for each in message["packets"]]


@pytest.mark.parametrize(
    ("version", "message", "cause"),
    [
        ("3.0", to_train(3, gradient()), "must be packet 15"),
        ("3.0", to_train(3, AUTHORITY, AUTHORITY | {"Q_DIR": 0}), "one too many"),
        ("3.0", to_train(24, AUTHORITY), "15 is not a packet of message 24"),
        ("2.3", to_train(24, MASSES), "67 is not a packet of message 24"),
        ("3.0", to_train(24, gradient(1), gradient(2)), "packet 21 occurs twice"),
        ("3.0", to_train(24, restriction(4), restriction(4)), "8.4.1.4.2"),
        ("3.0", to_train(24, packet(254), gradient()), "254 is an infill unit's, but packet 21 an RBC's"),
        ("2.3", to_train(24, packet(245, Q_NETWORKTYPE=1)), "6.5.2.4.4"),
        ("2.3", to_train(24, packet(245, Q_NETWORKTYPE=0), NETWORK), "6.5.2.4.5"),
        ("3.0", to_train(39, M_ACK=1), "8.4.4.6.3"),
        ("3.0", to_track(136), "must be packet 0 or 1"),
        ("3.0", to_track(136, POSITION, ERROR, ERROR), "8.4.1.5"),
        ("3.0", to_track(130, POSITION, ERROR), "4 is not a packet of message 130"),
    ],
)
def test_a_wrongly_composed_message_is_neither_sent_nor_accepted(version, message, cause):
    radio = codec(RADIO, version=version)
    with pytest.raises(PacketError, match=cause):
        radio.encode(message)
    data = radio.reference_encode(message, strict=False)
    with pytest.raises(PacketError, match=cause):
        radio.decode(data)
    assert len(radio.explain(data).value["packets"]) == len(message["packets"])


@pytest.mark.parametrize(("version", "shift"), [("1.1", []), ("2.0", [(16, 0xFFFE)])])
def test_an_emergency_stop_has_a_signed_shift_from_version_2(version, shift):
    stop = to_train(15, NID_EM=3, Q_SCALE=1, D_REF=-2, Q_DIR=1, D_EMERGENCYSTOP=500)
    header = [(8, 15), (10, 15 if shift else 13), (32, 1), (1, 0), (24, 7)]
    assert encode(RADIO, stop, version=version) == packed(*header, (4, 3), (2, 1), *shift, (2, 1), (15, 500))


@pytest.mark.parametrize(("number", "lacking", "having"), [(158, "1.1", "2.0"), (38, "2.2", "2.3"), (4, "2.2", "2.3")])
def test_a_message_belongs_to_its_versions(number, lacking, having):
    assert number in codec(RADIO, version=having).layout.packets
    with pytest.raises(PacketError, match=f"is not a message of version {lacking}"):
        decode(RADIO, bytes([number]) + bytes(12), version=lacking)


def test_a_message_is_as_long_as_it_says():
    with pytest.raises(PacketError, match="L_MESSAGE at bit 8"):
        decode(RADIO, encode(RADIO, to_train(24, gradient()))[:-1])


def test_a_loop_message():
    data = packed((1, 1), (7, 48), (1, 1), (10, 84), (14, 3), (8, 254), (2, 1), (13, 23), (8, 255))
    assert decode("etcs-loop", data) == LOOP | {"packets": [packet(254)]}
    assert encode("etcs-loop", LOOP | {"packets": [packet(254)]}) == data
    with pytest.raises(PacketError, match="marks a loop message"):
        decode("etcs-telegram", data)


@pytest.mark.parametrize(
    ("kind", "value", "cause"),
    [
        ("etcs-loop", LOOP | {"packets": [packet(145)]}, "cannot be sent by a loop"),
        ("etcs-loop", LOOP | {"packets": [gradient(), gradient()]}, "twice"),
        ("etcs-telegram", telegram(0, AUTHORITY), "cannot be sent by a balise"),
        ("etcs-telegram", telegram(0, gradient(), {"NID_PACKET": 0, "NID_VBCMK": 1}), "must come first"),
        ("etcs-telegram", telegram(0, *map(restriction, range(11))), "839 bits, but 830 fit"),
        ("etcs-telegram", telegram(M_VERSION=64), "none of the system versions"),
    ],
)
def test_a_medium_refuses_what_it_cannot_carry(kind, value, cause):
    with pytest.raises(PacketError, match=cause):
        encode(kind, value)


def test_a_telegram_is_read_in_the_version_that_it_states():
    data = encode("etcs-telegram", telegram(0, NETWORK, M_VERSION=33))
    assert decode("etcs-telegram", data + b"\xff" * 9)["packets"] == [NETWORK]
    with pytest.raises(PacketError, match=r"is 2\.1, but version 3\.0 was asked for"):
        decode("etcs-telegram", data, version="3.0")


def test_a_codec_of_one_version_fills_in_the_header():
    bare = {key: raw for key, raw in telegram().items() if key not in ("Q_UPDOWN", "M_VERSION", "Q_MEDIA")}
    assert decode("etcs-telegram", encode("etcs-telegram", bare, version="2.1")) == telegram(M_VERSION=33)
    assert list(codec("etcs-telegram", version="2.1").layout.packets) == [33]


def test_a_compatible_later_version_is_read_as_the_newest():
    later = telegram(0, packet(99, DATA="ab"), gradient(), M_VERSION=49)
    assert decode("etcs-telegram", encode("etcs-telegram", later)) == later
