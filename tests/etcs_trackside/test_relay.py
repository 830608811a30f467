"""The RBC between a train and an ATO-TS, and with a link that loses or copies the opening of a session."""

import pytest

from etcs_stub import packet44
from protocol.ato44 import wrap
from protocol.etcs import Message
from rail_model.actor import Interface, Packet
from rail_model.messages.relay import Relayed
from tests.etcs_trackside.lines import plain_line
from tests.etcs_trackside.rig import Cab, Rig

ATO_TS = "ato-ts/1.2"


def data(payload=b"ato", engine=1):
    return Relayed(Interface.ATO44, payload, (1, 2), engine)


def kinds(rig):
    return [event.kind for event in rig.events if "packet" in event.kind]


@pytest.fixture
def rig():
    return Rig(plain_line())


def test_ato_data_waits_behind_an_authority_and_keeps_its_order(rig):
    cab, payloads = rig.train(950), [bytes([n]) * packet44.LONGEST_PAYLOAD_BYTES for n in range(5)]
    heard = len(cab.heard)
    for payload in payloads:
        rig.tell(data(payload), ATO_TS)
    rig.set_line(1, 2)
    assert cab.numbers()[heard:] == [Message.MOVEMENT_AUTHORITY] + [Message.GENERAL] * 5
    arrived = [found for later in cab.heard[-5:] for found in packet44.from_packets(later.message["packets"], 1)]
    assert arrived == list(map(data, payloads))
    assert max(cab.sizes) <= 500


@pytest.mark.parametrize(
    ("sender", "packet", "kind"),
    [
        (ATO_TS, data(engine=2), "packet_disregarded"),
        ("ato-ts/1.3", data(), "bad_packet"),
        (ATO_TS, Packet(Interface.ATO44, b"ato"), "bad_packet"),
        (ATO_TS, data(bytes(packet44.LONGEST_PAYLOAD_BYTES + 1)), "bad_packet"),
    ],
)
def test_what_cannot_be_relayed_is_reported(rig, sender, packet, kind):
    cab = rig.train(950)
    heard = len(cab.heard)
    rig.tell(packet, sender)
    rig.wait(1)
    assert (kinds(rig), len(cab.heard)) == ([kind], heard)


def test_a_payload_without_a_sound_address_is_for_nobody():
    address, payload = packet44.to_packets(data())
    short = wrap(b"\1", nid_xuser=packet44.ADDRESS_XUSER)
    assert list(packet44.from_packets([payload, address, short, payload])) == []


def test_a_train_whose_message_159_was_lost_is_not_at_fault(rig):
    cab = Cab(rig, 950)
    cab.say(Message.INITIATE_SESSION)
    cab.report()
    assert (kinds(rig), rig.trackside.bad_packets) == (["packet_disregarded"], 0)


def test_a_late_copy_of_message_155_does_not_end_the_session(rig):
    cab = Cab(rig, 950)
    stamp = cab.clock
    cab.connect()
    cab.say(Message.INITIATE_SESSION, T_TRAIN=stamp)
    cab.start()
    assert (kinds(rig), cab.numbers().count(Message.SYSTEM_VERSION), cab.end) == (["bad_packet"], 1, 1000)
