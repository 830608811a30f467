"""`atolab decode` on captures."""

import gzip
import json
import struct
from random import Random

import dpkt
import pytest

from protocol import PacketError, codec
from protocol.framing import ALE_HEADER, framing_of
from tests.captures.building import SYN, cut, ethernet, ip, packets, tcp, udp, write


def framed(kind, sent, framing=None):
    return [framing_of(codec(kind), framing).frame(data, index) for index, data in enumerate(sent)]


def read(outcome):
    return [bytes.fromhex(packet["hex"]) for packet in outcome.json["packets"] if "value" in packet]


def errors(outcome):
    return [packet["error"] for packet in outcome.json["packets"] if "error" in packet]


@pytest.mark.parametrize("header", ["001E011A000001011089", "0011011A000101038D12", "000B011A0003010457A0"])
def test_ale_headers_that_are_cited_from_subset_098(header):
    data = bytes.fromhex(header)
    assert ALE_HEADER.encode(ALE_HEADER.decode(data)) == data
    assert framing_of(codec("ss126")).size(data) == 2 + data[1]


def test_packet_too_long_for_its_frame_is_refused():
    with pytest.raises(PacketError, match="65528 bytes does not fit framing ale"):
        framing_of(codec("ss126")).frame(bytes(65528), 0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("kind", "framing"),
    [("ss126", "ale"), ("ss126", "length16"), ("ss126", "length32"), ("ss130", "own"), ("etcs-message", "own")],
)
def test_stream_out_of_order_retransmitted_split_and_joined(atolab, tmp_path, kind, framing, seed):
    random, sent = Random(seed), packets(kind, 20)
    stream, first = b"".join(framed(kind, sent, framing)), 2**32 - 100  # so that the numbers wrap around
    opening, *segments = cut(5000, stream, random, first=first, longest=[3, 30, 100, 900][seed])
    segments += cut(5000, stream, random, first=first, longest=70)[1::3]
    random.shuffle(segments)
    capture = write(tmp_path / "stream.pcapng", [opening, opening, *segments])
    outcome = atolab("decode", capture, "--port", f"5000={kind},framing={framing}", "--json")
    assert (outcome.status, read(outcome), errors(outcome)) == (0, sent, [])


def test_both_directions_and_a_second_connection(atolab, tmp_path):
    sent = packets("ss126", 3)
    one, two, three = framed("ss126", sent)
    request = ALE_HEADER.encode({"LENGTH": 17, "SEQUENCE": 0, "TYPE": 1}) + bytes(9)
    frames = [
        *(tcp(7914, 10, flags=SYN), tcp(7914, 70, flags=SYN, back=True), tcp(7914, 11, request + one[:5], ack=71)),
        *(tcp(7914, 71, two, back=True), tcp(7914, 35, one[5:], ack=71), tcp(7914, 5, flags=SYN), tcp(7914, 6, three)),
    ]
    found = atolab("decode", write(tmp_path / "two.pcap", frames), "--json").json["packets"]
    assert [(each["frame"], each["kind"]) for each in found] == [(3, "ale"), (4, "ss126"), (5, "ss126"), (7, "ss126")]
    assert [bytes.fromhex(each["hex"]) for each in found[1:]] == [sent[1], sent[0], sent[2]]
    assert (found[1]["source"], found[1]["time_s"]) == ("192.0.2.2:7914", 1_700_000_000.75)
    assert atolab("decode", tmp_path / "two.pcap").out.splitlines()[0].endswith("Connect request")


@pytest.mark.parametrize("kind", ["ss126", "ss130"])
def test_gap_is_reported_and_reading_goes_on(atolab, tmp_path, kind):
    sent, segments, at = packets(kind, 6), [tcp(5000, 0, flags=SYN)], 1
    for frame in framed(kind, sent):
        segments += [tcp(5000, at, frame[:4]), tcp(5000, at + 4, frame[4:])]
        at += len(frame)
    del segments[5]
    outcome = atolab("decode", kind, write(tmp_path / "gap.pcap", segments), "--port", "5000", "--json")
    assert (outcome.status, read(outcome)) == (1, sent[:2] + sent[3:])
    assert errors(outcome)[0] == "4 bytes of the stream are not in the capture"


def test_capture_that_begins_and_ends_inside_a_frame(atolab, tmp_path):
    sent = packets("ss126", 9)
    segments = cut(7914, b"".join(framed("ss126", sent))[7:-3], Random(1))[1:]
    segments[:2] = segments[1::-1]
    outcome = atolab("decode", write(tmp_path / "middle.pcap", segments), "--json")
    assert read(outcome) == sent[1:-1]
    assert errors(outcome) == [
        f"{len(sent[0]) + 3} bytes belong to no whole frame of framing ale",
        f"the stream ends after {len(sent[-1]) + 7} bytes of a frame",
    ]


def test_wrong_framing_and_tls_are_named(atolab, tmp_path):
    stream = b"".join(framed("ss126", packets("ss126", 9), "length16"))
    outcome = atolab("decode", write(tmp_path / "a.pcap", cut(7914, stream, Random(1))), "--json")
    assert errors(outcome)[0].startswith("not a frame of framing ale")
    hello = [tcp(7914, 0, flags=SYN), tcp(7914, 1, b"\x16\x03\x01" + bytes(99)), tcp(7914, 103, bytes(50))]
    (error,) = errors(atolab("decode", write(tmp_path / "b.pcap", hello), "--json"))
    assert "TLS" in error


def ether_type(packet):
    return ethernet(packet)[12:14]


LINKS = {
    "ethernet, padded": (1, lambda packet: ethernet(packet) + bytes(9)),
    "vlan": (1, lambda packet: bytes(12) + b"\x81\0\0\7" + ethernet(packet)[12:]),
    "linux any": (113, lambda packet: bytes(14) + ether_type(packet) + bytes(packet)),
    "linux any 2": (276, lambda packet: ether_type(packet) + bytes(18) + bytes(packet)),
    "loopback": (0, lambda packet: b"\2\0\0\0" + bytes(packet)),
    "raw": (101, bytes),
}


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("name", LINKS)
def test_links_and_ip_versions(atolab, tmp_path, name, version):
    (link_type, link), sent = LINKS[name], packets("ss139", 2)
    frames = [udp(30139, sent[0], version), tcp(30139, 1, sent[1], version=version)]
    assert read(atolab("decode", write(tmp_path / "a.pcap", frames, link_type=link_type, link=link), "--json")) == sent


@pytest.mark.parametrize("version", [4, 6])
def test_fragmented_datagram(atolab, tmp_path, version):
    data = max(packets("ss130", 20), key=len)
    whole = udp(30130, data, version)
    datagram, frames = bytes(whole.data), []
    for start in range(0, len(datagram), 24):
        piece, more = datagram[start : start + 24], start + 24 < len(datagram)
        if version == 4:
            header = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(piece), 7, more << 13 | start // 8, 64, 17, 0)
            frames.append(header + whole.src + whole.dst + piece)
        else:
            header = struct.pack(">IHBB", 6 << 28, 8 + len(piece), 44, 64) + whole.src + whole.dst
            frames.append(header + struct.pack(">BBHI", 17, 0, start | more, 7) + piece)
    capture = write(tmp_path / "a.pcap", frames[::-1], link_type=101, link=bytes)
    assert read(atolab("decode", capture, "--json")) == [data]
    assert "lack a fragment" in atolab("decode", write(capture, frames[1:], link_type=101, link=bytes)).err


def test_sections_with_different_links_gzipped_and_from_a_pipe(atolab, stdin, tmp_path):
    sent = packets("ss139", 2)
    one = write(tmp_path / "one.pcapng", [udp(30139, sent[0])])
    two = write(tmp_path / "two.pcapng", [udp(30139, sent[1])], link_type=101, link=bytes)
    stdin(gzip.compress(one.read_bytes() + two.read_bytes()))
    assert read(atolab("decode", "-", "--json")) == sent


def test_envelope_shows_its_packet_and_lines_feed_encode(atolab, stdin, tmp_path):
    (inner,) = packets("ss126", 1, profile="ktcs")
    envelope = codec("ktcs-udp").encode({"SEQUENCE": 1, "OPCODE": 0x21, "SACEPID": 1, "DATA": inner.hex()})
    capture = write(tmp_path / "a.pcap", [udp(30127, envelope)])
    stdin(atolab("decode", capture, "--jsonl").out)
    assert [json.loads(line)["hex"] for line in atolab("encode", "--jsonl").out.splitlines()] == [
        envelope.hex(),
        inner.hex(),
    ]
    assert read(atolab("decode", "ss126", capture, "--json")) == [inner]


def test_readable_output_marks_a_bad_packet_and_goes_on(atolab, tmp_path):
    good = codec("ss130").encode({"NID_PACKET": 0, "T_TIMESTAMP": 5, "Q_AD_MODE_REQUEST": 1})
    capture = write(tmp_path / "a.pcap", [udp(30130, good[:-1] + b"\0"), udp(30130, good), udp(53, b"?")])
    strict = atolab("decode", capture)
    assert strict.status == 1
    assert "!! CRC32 at bit 64" in strict.out.splitlines()[0]
    assert strict.out.splitlines()[1].split() == [
        *("2", "0.250", "192.0.2.1:50000", ">", "192.0.2.2:30130", "ss130", "ATO_ETCS_Status")
    ]
    assert "packets: 2; faults: 1; frames passed over: udp port 53 (1)" in strict.err
    lenient = atolab("decode", capture, "--lenient", "--fields")
    assert (lenient.status, lenient.out.count("Q_AD_MODE_REQUEST")) == (0, 2)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ((), "no packets on the known ports; frames passed over: udp port 5000 (1)"),
        (("--port", "5000"), "say what the port carries"),
        (("--port", "70000=ss126"), "expected a port"),
        (("--port", "5000=ss127"), "unknown kind"),
        (("--port", "5000=ss126,ktcs"), "after the kind come"),
        (("--port", "5000=ss126,framing=own"), "needs another framing"),
        (("--port", "5000=ss126,framing=slip"), "unknown framing"),
    ],
)
def test_unusable_ports(atolab, tmp_path, options, complaint):
    outcome = atolab("decode", write(tmp_path / "a.pcap", [udp(5000, b"\0")]), *options)
    assert outcome.status == 2
    assert complaint in outcome.err


@pytest.mark.parametrize("name", ["a.pcap", "a.pcapng"])
def test_file_cut_short_or_damaged(atolab, tmp_path, name):
    sent, random = packets("ss126", 4), Random(1)
    frames = [*cut(7914, b"".join(framed("ss126", sent)), random), udp(7914, sent[0], 6), ip(dpkt.udp.UDP())]
    capture = write(tmp_path / name, frames)
    whole = capture.read_bytes()
    capture.write_bytes(whole[:-5])
    outcome = atolab("decode", capture, "--json")
    assert (outcome.status, read(outcome)) == (1, [*sent, sent[0]])
    assert outcome.json["remarks"] == [f"the file is cut short at frame {len(frames)}"]
    statuses = set()
    for _ in range(150):
        content = bytearray(whole)
        for _ in range(3):
            content[random.randrange(len(content))] = random.choice((0, 255, random.randrange(256)))
        capture.write_bytes(content)
        statuses.add(atolab("decode", capture, "--json").status)
    assert statuses == {0, 1, 2}
