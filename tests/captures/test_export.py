"""A run's trace as pcapng, read back by `decode` and by tshark."""

import gzip
import json

import pytest

from atolab.captures import export_pcapng
from atolab.conformance import find_cases, run_case
from atolab.scenario import load_scenario
from atolab.trace import FILE_NAME, TraceWriter, read_trace
from protocol import codec
from rail_model.actor import Interface, Packet
from tests.captures.building import packets

SCENARIO = load_scenario()
START_MS = 1_700_000_000_000
LINKS = {
    "ss126": ("ato-ob/1", "ato-ts/1.1"),
    "ss130": ("ato-ob/1", "etcs-ob/1"),
    "ss139": ("ato-ob/1", "train/1"),
    "etcs-message": ("etcs-ob/1", "rbc"),
    "etcs-telegram": ("wayside", "etcs-ob/1"),
    "ato44": ("ato-ts/1.1", "rbc"),
    "perception": ("train/1", "ato-ob/1"),
    "remote": ("centre/1", "gateway/1"),
}


def test_every_interface_is_covered():
    assert set(LINKS) == set(Interface) - {Interface.VIDEO}


def traffic(profile):
    """Time, sender, receiver, kind and bytes. The last packet takes several TCP segments."""
    sent = [
        (*parties[:: -1 if index % 2 else 1], kind, data)
        for kind, parties in LINKS.items()
        for index, data in enumerate(packets(kind, 6, **({"profile": profile} if kind == "ss126" else {})))
    ]
    journey = codec("ss126", profile=profile)
    segment = {"NID_C": 1, "NID_SP": 2, "M_SP_Version": 3, "Q_SP_DIR": 1, "timing_points": [], "constraints": []}
    long = {**journey.decode(sent[0][3]), "NID_PACKET_ATO": 4, "Q_JP_Status": 1, "segments": [segment] * 255}
    sent.append(("ato-ts/1.1", "ato-ob/1", "ss126", journey.encode(long)))
    return [(50 * index, *packet) for index, packet in enumerate(sent)]


def record(folder, sent, profile="b1"):
    scenario = SCENARIO.model_copy(update={"radio": SCENARIO.radio.model_copy(update={"profile": profile})})
    with TraceWriter(folder / FILE_NAME, scenario, START_MS) as writer:
        for time_ms, sender, receiver, kind, data in sent:
            writer.packet(time_ms, sender, receiver, Packet(Interface(kind), data), lost=time_ms == 50)


@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_decode_finds_every_packet_again(atolab, tmp_path, profile):
    record(tmp_path, sent := traffic(profile), profile)
    assert atolab("export", tmp_path, tmp_path / "run.pcapng", "--json").json["packets"] == len(sent)
    outcome = atolab("decode", tmp_path / "run.pcapng", "--json")
    found = outcome.json["packets"]
    assert outcome.status == 0
    assert [(round(p["time_s"] * 1000) - START_MS, p["kind"], bytes.fromhex(p["hex"])) for p in found] == [
        (time_ms, kind, data) for time_ms, _, _, kind, data in sent
    ]
    assert [index for index, packet in enumerate(found) if "lost" in packet.get("comment", "")] == [1]
    lines = atolab("decode", tmp_path / "run.pcapng").out.splitlines()
    assert [line.split()[2:5] for line in lines] == [[sender, ">", receiver] for _, sender, receiver, _, _ in sent]


def test_tshark_sees_a_sound_network(dissector, tshark, tmp_path):
    record(tmp_path, sent := traffic("b1"))
    export_pcapng(read_trace(tmp_path), capture := tmp_path / "run.pcapng")
    checks = [f"-o{name}.check_checksum:TRUE" for name in ("ip", "tcp", "udp")]
    fields = [f"-e{name}" for name in ("ip.src_host", "ip.dst_host", "_ws.col.Protocol", "_ws.expert.severity")]
    rows = [
        line.split("\t") for line in tshark(capture, *dissector(), *checks, "-Nn", "-Tfields", *fields).splitlines()
    ]
    assert [tuple(row[:3]) for row in rows if row[2] != "TCP"] == [packet[1:4] for packet in sent]
    comment_and_chat = {"", str(0x100000), str(0x200000)}
    assert {severity for row in rows for severity in row[3].split(",")} <= comment_and_chat


def test_nothing_is_overwritten_or_left_half_written(atolab, tmp_path):
    record(tmp_path, [*traffic("b1"), (9000, "ato-ts/1.1", "ato-ob/1", "ss126", bytes(70_000))])
    (earlier := tmp_path / "earlier.pcapng").write_text("kept")
    assert atolab("export", tmp_path, earlier).status == 2
    assert earlier.read_text() == "kept"
    outcome = atolab("export", tmp_path, tmp_path / "run.pcapng")
    assert outcome.status == 2
    assert "packet at 9000 ms" in outcome.err
    assert not (tmp_path / "run.pcapng").exists()


def test_packets_of_our_extensions_decode_from_the_trace_and_the_capture(atolab, tmp_path):
    run_case(find_cases(["UC_01_1_1_6"])[0], tmp_path)
    lines = [json.loads(line) for line in gzip.decompress((tmp_path / FILE_NAME).read_bytes()).splitlines()]
    values = [
        codec("ss126", profile=line["profile"]).decode(bytes.fromhex(line["hex"]))
        for line in lines
        if "profile" in line
    ]
    assert any(value.get("Q_Stop_Request") for value in values)
    export_pcapng(tmp_path, tmp_path / "run.pcapng")
    assert atolab("decode", "ss126", tmp_path / "run.pcapng").status == 0
    assert atolab("monitor", tmp_path / "run.pcapng").status == 0
