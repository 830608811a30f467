"""System versions, unknown packets and duplicated balises (3.16.2.4.8, 3.17.3, 7.3.3.4)."""

import pytest

from rail_model.actor import RBC, Interface, Packet
from rail_model.units import KMH
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import RADIO, Rig, telegram

VERSION_3_0, VERSION_3_1 = 48, 49
SLOW = p.tsr(1, 0, 2000, 50)


def in_session(m_version):
    rig = Rig().start()
    rig.wait(1)
    rig.radio(32, M_VERSION=m_version)
    rig.radio(38)
    rig.wait(1)
    return rig


def general_message(rig, *packets):
    header = {"NID_MESSAGE": 24, "T_TRAIN": 200, "M_ACK": 1, "NID_LRBG": rig.sent(136)[-1]["packets"][0]["NID_LRBG"]}
    return RADIO.encode({**header, "packets": list(packets)})


def with_spare_packet(rig):
    """Packet 66 follows the 75 bits of the header, and is renumbered to 99."""
    data = general_message(rig, p.packet(66, NID_TSR=9), SLOW)
    return (int.from_bytes(data) ^ (66 ^ 99) << 8 * len(data) - 83).to_bytes(len(data))


@pytest.mark.parametrize(("m_version", "errors", "kmh"), [(VERSION_3_0, [3], 100), (VERSION_3_1, [], 50)])
def test_an_unknown_packet_spoils_its_message_unless_the_rbc_is_newer(m_version, errors, kmh):
    rig = in_session(m_version)
    rig.give(Packet(Interface.RADIO, with_spare_packet(rig)), RBC)
    assert (rig.errors(), rig.shown().permitted_speed) == (errors, pytest.approx(kmh * KMH))
    assert len(rig.sent(146)) == 1 - len(errors)


@pytest.mark.parametrize(("m_version", "errors"), [(VERSION_3_0, [3]), (VERSION_3_1, [])])
def test_an_unknown_message_is_an_error_unless_the_rbc_is_newer(m_version, errors):
    rig = in_session(m_version)
    rig.give(Packet(Interface.RADIO, bytes([99]) + general_message(rig)[1:]), RBC)
    assert rig.errors() == errors


def test_a_newer_rbc_is_still_told_of_a_broken_message():
    rig = in_session(VERSION_3_1)
    rig.give(Packet(Interface.RADIO, general_message(rig, SLOW)[:-2]), RBC)
    assert rig.errors() == [3]


def pass_version(rig, m_version):
    rig.balises = [(500, bytes([0x80 | m_version]) + telegram(7, 0)[1:])]
    rig.run_to(540, kmh=36)
    return rig.causes(), rig.errors()


def test_a_telegram_of_version_0_is_ignored():
    assert pass_version(Rig().start(), 1) == ([], [])


def test_a_telegram_of_too_high_a_version_only_trips():
    assert pass_version(Rig().start(), 64) == (["trip"], [])


def test_a_telegram_of_too_high_a_version_is_ignored_in_level_ntc():
    rig = Rig().start()
    rig.radio(24, p.level(None, ntc=9))
    rig.press("acknowledge")
    assert pass_version(rig, 64) == ([], [])


DEFAULT = p.packet(254)


@pytest.mark.parametrize(
    ("first", "second", "kmh"),
    [([DEFAULT], [SLOW], 50), ([SLOW], [DEFAULT], 50), ([], [SLOW], 50), ([SLOW], [], 100)],
)
@pytest.mark.parametrize("nominal", [True, False])
def test_of_two_duplicates_the_later_counts_unless_it_has_default_information(first, second, kmh, nominal):
    rig = Rig().start()
    for place, n_pig, packets in zip((500, 503), (0, 1) if nominal else (1, 0), (first, second), strict=True):
        both_ways = [{**packet, "Q_DIR": 2} for packet in packets]
        rig.balises.append((place, telegram(7, n_pig, both_ways, M_DUP=n_pig + 1, Q_LINK=0)))
    rig.run_to(540, kmh=36)
    assert rig.shown().permitted_speed == pytest.approx(kmh * KMH)
