"""The generated dissector in real tshark: its fields must equal ours."""

import json
import re
from itertools import groupby
from random import Random
from xml.etree import ElementTree

import pytest

from atolab.captures.lua_nodes import literal
from protocol import KINDS, codec
from protocol.declare import Opaque, PaddedText, Text, Variable, walk
from protocol.etcs import shaping
from protocol.framing import framing_of
from protocol.sampling import random_value
from tests.captures.building import cut, packets, udp, write
from tests.protocol.agreement import VARIANTS, damaged, numbers_of, wraps_telegrams

FIRST_PORT = 20000
EXPERT = ("invalid", "malformed")


def prefix(kind):
    return "etcs" if kind.startswith("etcs-") else kind.replace("-", "_")


def spelt(octets):
    return re.sub("[\x00-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", octets.decode("latin-1"))


class Expectation:
    """Our listing in the terms of Wireshark: one field for a text or for opaque bits, and numbers with their sign."""

    def __init__(self, chosen):
        self.codec = chosen
        nodes = set(walk(chosen.layout))
        self.texts = {node.character.label for node in nodes if isinstance(node, Text)}
        self.padded = {node.variable.label for node in nodes if isinstance(node, PaddedText)}
        self.opaque = {node.key for node in nodes if isinstance(node, Opaque)}
        self.signed = {node.label for node in nodes if isinstance(node, Variable) and node.signed}

    def fields(self, listing):
        for (name, _), run in groupby(listing.fields, key=lambda field: (field.name, field.path)):
            if name in self.texts | self.opaque:
                octets = bytes(field.raw << 8 - field.bits for field in run)
                yield name, spelt(octets) if name in self.texts else octets.hex(":"), None
            else:
                for field in run:
                    worded = name not in self.padded and field.bits <= 52  # a number of Lua holds no more
                    yield name.replace(" ", "_"), self.shown(field), field.meaning if worded else None

    def shown(self, field):
        if field.name in self.padded:
            return spelt(field.raw.to_bytes(field.bits // 8).rstrip(b"\0"))
        if field.bits > 64:
            return field.raw.to_bytes((field.bits + 7) // 8).hex(":")
        return str(field.raw - (field.raw >> field.bits - 1 << field.bits) * (field.name in self.signed))


@pytest.fixture
def dissect(dissector, tshark, tmp_path):
    """For each pair of a codec and data: tshark's fields as (name, value, line), and its complaints."""

    def run(samples):
        ports = {chosen: FIRST_PORT + index for index, chosen in enumerate(dict.fromkeys(c for c, _ in samples))}
        options = [
            f"--port={port}={chosen.kind}"
            + "".join(f",{key}={getattr(chosen, key)}" for key in ("version", "profile") if getattr(chosen, key))
            for chosen, port in ports.items()
        ]
        capture = write(tmp_path / "samples.pcap", [udp(ports[chosen], data) for chosen, data in samples])
        names = {kind.replace("-", "_") for kind in KINDS}
        pdml = ElementTree.fromstring(tshark(capture, *dissector(*options), "-T", "pdml"))
        for (chosen, _), packet in zip(samples, pdml.iter("packet"), strict=True):
            found = [field.attrib for field in packet.iter("field")]
            assert names & {proto.get("name") for proto in packet}
            assert "Lua Error" not in str(found)
            own = [field for field in found if field["name"].startswith(f"{prefix(chosen.kind)}.")]
            fields = [(field["name"].partition(".")[2], field["show"], field["showname"]) for field in own]
            expert = [f"{chosen.kind.replace('-', '_')}.{name}" for name in EXPERT]
            complaints = [field["showname"] for field in found if field["name"] in expert]
            yield [field for field in fields if field[0] not in EXPERT], complaints

    return lambda samples: list(run(samples))


def assert_equal_fields(samples, dissected):
    expectations = {chosen: Expectation(chosen) for chosen in {chosen for chosen, _ in samples}}
    worded = 0
    for (chosen, data), (fields, complaints) in zip(samples, dissected, strict=True):
        ours = list(expectations[chosen].fields(chosen.explain(data)))
        assert [field[:2] for field in fields] == [field[:2] for field in ours], (chosen, data.hex())
        assert not complaints, (chosen, data.hex())
        for (name, shown, meaning), (_, _, line) in zip(ours, fields, strict=True):
            if meaning is not None and (found := re.fullmatch(rf"{name}: {re.escape(shown)} \((.*)\)", line)):
                assert found[1] == meaning, name
                worded += 1
            elif meaning and chosen.kind.startswith("ss1"):
                assert "_ITER" in name  # our listing names the list beside its count
    assert worded > len(samples)


def test_every_packet_of_every_kind_version_and_profile(dissect):
    samples, random = [], Random(1)
    for kind, version, profile in VARIANTS:
        if not wraps_telegrams(kind):
            chosen = codec(kind, version=version, profile=profile)
            numbers = numbers_of(chosen) * (1 if KINDS[kind].versions else 4)
            samples += [(chosen, chosen.encode(random_value(chosen, random, number=n, longest=2))) for n in numbers]
    assert_equal_fields(samples, dissect(samples))


def test_third_party_vectors(dissect, shared):
    samples = []
    for name in ("etcs", "ss126", "ss126-ktcs-udp", "ss036"):
        for vector in map(json.loads, (shared / "vectors" / f"{name}.jsonl").read_text().splitlines()):
            if "shaped" in vector:
                samples.append((codec("etcs-shaped"), bytes.fromhex(vector["shaped"])))
            else:
                chosen = codec(vector["kind"], version=vector.get("version"), profile=vector.get("profile"))
                samples.append((chosen, bytes.fromhex(vector["hex"])))
    assert len(samples) >= 180
    assert_equal_fields(samples, dissect(samples))


def test_shaped_telegrams_in_any_rotation_and_groups(dissect):
    shaped, group, random = codec("etcs-shaped"), codec("etcs-group"), Random(1)
    header = {"M_VERSION": 0x30, "N_TOTAL": 1, "M_DUP": 0, "M_MCOUNT": 255, "NID_C": 1, "NID_BG": 2, "Q_LINK": 1}
    telegrams = [{**header, "N_PIG": position, "packets": []} for position in (0, 1)]
    forms = [{**each, "shaping": {"format": form.name}} for each, form in zip(telegrams, shaping.FORMATS, strict=True)]
    samples = [(group, group.encode({"telegrams": each})) for each in (telegrams, forms)]
    for telegram in packets("etcs-telegram", 8):
        data = shaped.encode(codec("etcs-telegram").decode(telegram))
        size = next(form.bits for form in shaping.FORMATS if form.bits > 8 * len(data) - 8)
        bits, turn = f"{int.from_bytes(data):0{8 * len(data)}b}"[:size], random.randrange(size)
        inverted = int(bits[turn:] + bits[:turn], 2) ^ (1 << size) - 1
        samples += [(shaped, data), (shaped, (inverted << -size % 8).to_bytes(len(data)))]
    assert_equal_fields(samples, dissect(samples))
    ((_, complaints),) = dissect([(shaped, bytes([data[0] ^ 1]) + data[1:])])
    assert "parity check" in complaints[0]


def test_damage_is_marked_where_we_mark_it(dissect):
    random = Random(1)
    kinds = ("ss130", "ss139", "ktcs-udp", "etcs-packet-track", "etcs-message", "ss126")
    samples = [(codec(k), bad) for k in kinds for data in packets(k, 30) for bad in damaged(data, random) if bad]
    compared = 0
    for (chosen, data), (_, complaints) in zip(samples, dissect(samples), strict=True):
        problems = chosen.explain(data).problems
        assert problems or not complaints, (chosen, data.hex())
        # Rules that are Python functions, and the end of the data inside a text, are worded by `decode` alone.
        if problems and re.match(r"says|must be \d+,|is 0x|\d+ (is a spare|is no|more byte)", problems[0].cause):
            place = f"{problems[0].field} at bit {problems[0].offset}: "
            assert any(complaint.startswith(place) for complaint in complaints), (chosen, data.hex(), complaints)
            compared += 1
    assert compared > 200


def test_profile_file_with_awkward_words_and_words_of_every_size(dissect, tmp_path):
    profile = tmp_path / "lab.toml"
    profile.write_text(
        """
        format = "atolab-profile"
        version = 1
        [[correction]]
        kind = ["ss130", "ss139"]
        byte_order = "little"
        crc = { bits = 16, polynomial = 0x8005, initial = 0xFFFF, reflected = true, final_xor = 1 }
        variables.T_TIMESTAMP = { bits = 64, unit = "µs" }
        edit = [
            { add = "X_SIGNED", after = "T_TIMESTAMP", as = { bits = 48, signed = true } },
            { add = "X_WIDE", after = "T_TIMESTAMP", as = { bits = 72 } },
            { add = "end", after = "T_TIMESTAMP", as = { bits = 8, codes = { 1 = '"]] error() -- é %s' } } },
            { add = "X_MAYBE", after = "end", when = "end != 2", as = { bits = 8 } },
        ]
        """,
        encoding="utf-8",
    )
    kinds = ("ss130", "ss139")
    samples = [(codec(kind, profile=profile), data) for kind in kinds for data in packets(kind, 20, profile=profile)]
    dissected = dissect(samples)
    assert ("end", "1", 'end: 1 ("]] error() -- é %s)') in dissected[0][0]
    widened = [([(name.removesuffix("_uint64"), *rest) for name, *rest in f], c) for f, c in dissected]
    assert_equal_fields(samples, widened)


@pytest.mark.parametrize(("kind", "framing"), [("ss126", "ale"), ("ss130", "own"), ("etcs-message", "length32")])
def test_frames_split_and_joined_over_tcp(dissector, tshark, tmp_path, kind, framing):
    chosen, sent = codec(kind), packets(kind, 30)
    stream = b"".join(framing_of(chosen, framing).frame(data, index) for index, data in enumerate(sent))
    capture = write(tmp_path / "stream.pcap", cut(5000, stream, Random(1), longest=90))
    selector = chosen.layout.selector.name
    name = kind.replace("-", "_")
    options = ("-T", "fields", "-e", f"{prefix(kind)}.{selector}", "-Y", f"!{name}.invalid && !{name}.malformed")
    shown = tshark(capture, *dissector("--port", f"5000={kind},framing={framing}"), *options)
    assert re.findall(r"\d+", shown) == [str(chosen.decode(data)[selector]) for data in sent]


def test_decode_as_preferences_and_the_packet_in_an_envelope(dissector, tshark, tmp_path):
    (inner,) = packets("ss126", 1, profile="ktcs")
    envelope = codec("ktcs-udp").encode({"SEQUENCE": 1, "OPCODE": 0x21, "SACEPID": 1, "DATA": inner.hex()})
    capture = write(tmp_path / "lab.pcap", [udp(5000, inner), udp(30127, envelope)])
    options = ("-d", "udp.port==5000,ss126", "-o", "ss126.layout:ktcs", "-T", "fields", "-e", "ss126.L_PACKET_ATO")
    length = codec("ss126", profile="ktcs").explain(inner).fields[1].raw
    assert tshark(capture, *dissector(), *options).split() == [str(length)] * 2


def test_text_stays_text_in_lua():
    assert literal('a"\\\n]]é1') == r'"a\034\092\010]]\195\1691"'


def test_command_prints_or_replaces_only_its_own_file(atolab, tmp_path):
    source, path = atolab("dissector").out, tmp_path / "plugin.lua"
    path.write_text("-- somebody's work")
    assert atolab("dissector", path).status == 2
    assert path.read_text() == "-- somebody's work"
    path.write_text(source[:200])
    assert atolab("dissector", path, "--json").json["ports"]["7914"]["kind"] == "ss126"
    assert path.read_text() == source
