import contextlib
from fractions import Fraction
from random import Random

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atolab.video import rtp
from atolab.video.codec import Encoder
from atolab.video.reordering import PATIENCE_MS, ReorderBuffer
from atolab.video.srtp import Protection
from tests.video.rig import KEY, OTHER_KEY, TINY

PACKET = rtp.RtpPacket(0x1234, 0x01020304, True, b"\x65 a picture")


def test_the_header_is_that_of_figure_1():
    assert PACKET.encode() == bytes.fromhex("80e0 1234 01020304 00000001") + PACKET.payload
    assert rtp.RtpPacket.decode(PACKET.encode()) == PACKET


def test_feedback_is_that_of_rfc_4585():
    assert rtp.Feedback().encode() == bytes.fromhex("81ce 0002 00000002 00000001")
    assert rtp.Feedback((7,)).encode() == bytes.fromhex("81cd 0003 00000002 00000001 0007 0000")
    assert rtp.Feedback.decode(bytes.fromhex("81cd 0003 00000002 00000001 fffe 8005")).missing == (65534, 65535, 1, 14)


@pytest.mark.parametrize(("size", "packets"), [(1, 1), (1200, 1), (1201, 2), (2397, 2), (2398, 3)])
def test_a_unit_of_any_size_comes_back(size, packets):
    unit = b"\x65" + Random(size).randbytes(size - 1)
    payloads = list(rtp.packetise([unit]))
    assert len(payloads) == packets
    assert max(map(len, payloads)) <= rtp.MOST_PAYLOAD_BYTES
    assert list(rtp.depacketise(payloads)) == [unit]


def test_ffmpeg_cuts_a_picture_into_the_same_fragments():
    class Wire(list):
        write = list.append

    noise = av.VideoFrame.from_bytes(Random(1).randbytes(128 * 72 * 4), 128, 72).reformat(format="yuv420p")
    units, wire = Encoder(TINY.revised(kbit_per_s=800)).encode(noise, as_keyframe=True), Wire()
    with av.open(wire, "w", format="rtp", options={"packetsize": "1212", "rtpflags": "skip_rtcp"}) as container:
        packet = av.Packet(rtp.join_units(units))
        packet.stream = container.add_mux_stream("h264", width=128, height=72)
        packet.time_base, packet.pts, packet.dts = Fraction(1, 10), 0, 0
        container.mux(packet)
    theirs = [rtp.RtpPacket.decode(datagram).payload for datagram in wire]
    fragments = [payload for payload in theirs if rtp.unit_type(payload) == 28]
    assert rtp.unit_type(theirs[0]) == 24
    assert list(rtp.depacketise(theirs)) == units
    assert len(fragments) > 2
    assert fragments == list(rtp.packetise(units[-1:]))


@pytest.mark.parametrize("part", [slice(1, None), slice(-1)])
def test_a_unit_without_one_of_its_ends_is_refused(part):
    with pytest.raises(rtp.StreamError, match="lacks its"):
        list(rtp.depacketise(list(rtp.packetise([b"\x65" * 4000]))[part]))


@given(st.lists(st.builds(bytes.__add__, st.sampled_from([b"\x18", b"\x1c", b"\x00", b"\x61"]), st.binary())))
def test_any_payloads_give_units_or_the_one_error(payloads):
    with contextlib.suppress(rtp.StreamError):
        assert all(rtp.depacketise(payloads))


def test_a_time_stamp_is_read_across_its_wrap():
    wrap_ms = 37_000 * 2**32 // 90
    assert rtp.timestamp_of(wrap_ms + 50) < rtp.timestamp_of(wrap_ms - 50)
    assert rtp.time_of(rtp.timestamp_of(wrap_ms - 50), wrap_ms + 50) == wrap_ms - 50


def test_srtp_hides_a_packet_and_opens_it_once_with_the_right_key():
    camera, screen = Protection(KEY, own_ssrc=1, peer_ssrc=2), Protection(KEY, own_ssrc=2, peer_ssrc=1)
    datagram, stranger = camera.seal(PACKET), Protection(OTHER_KEY, own_ssrc=2, peer_ssrc=1)
    assert b"picture" not in datagram
    damaged = [datagram[:at] + bytes([datagram[at] ^ 1]) + datagram[at + 1 :] for at in range(len(datagram))]
    for end, data in [(stranger, datagram), (camera, datagram), *((screen, d) for d in (*damaged, b"", bytes(2000)))]:
        with pytest.raises(rtp.StreamError):
            end.open_packet(data)
    assert screen.open_packet(datagram) == PACKET
    with pytest.raises(rtp.StreamError, match="replay"):
        screen.open_packet(datagram)


def test_the_order_is_restored_across_the_wrap_of_the_sequence():
    def add(*numbers):
        for number in numbers:
            buffer.add(0, PACKET._replace(sequence=number))

    buffer = ReorderBuffer()
    add(30_000, 60_000, 65_533)
    assert buffer.release(0)[-1].sequence == 65_533
    add(65_534, 2, 0)
    assert [packet.sequence for packet in buffer.release(0)] == [65_534]
    assert buffer.to_ask_for(0) == (65_535, 1)
    add(65_535)
    assert [packet.sequence for packet in buffer.release(PATIENCE_MS - 1)] == [65_535, 0]
    assert [packet and packet.sequence for packet in buffer.release(PATIENCE_MS)] == [None, 2]
    assert buffer.deadline_ms is None
