import json
from random import Random

import pytest

from atolab.fuzzing.campaign import Bounds, Campaign
from atolab.fuzzing.cases import Case, Failure, Finding, Input, Symptom
from atolab.fuzzing.findings import Origin, save
from atolab.fuzzing.shrinking import simpler_bytes
from atolab.fuzzing.sources import Layout

VERSION_1 = {
    "format": "atolab-finding",
    "version": 1,
    "target": "decoders",
    "failure": "crash",
    "place": "IndexError in example",
    "setting": {"kind": "etcs-packet-track", "version": "3.0"},
    "inputs": [{"hex": "39c06229ff8500", "mutation": "spare value"}],
}
MOMENT = {"agent": "rbc", "interface": "etcs-message", "nth": 10**6, "steps": 1}


class Toy:
    """It fails if a 1 opens an input and a 2 a later one."""

    def draw(self, random: Random):
        return Case(Layout(kind="ss126"), [Input(bytes([random.randrange(9), 7, 7]), "toy") for _ in range(30)])

    def check(self, case):
        firsts = b"".join(given.data[:1] for given in case.inputs)
        return Symptom(Failure.CRASH, "toy", "") if 2 in firsts.partition(b"\1")[2] else None

    def simpler(self, setting, data):
        return simpler_bytes(data)

    def label(self, setting):
        return "toy"


def test_like_symptoms_are_one_finding_with_the_fewest_inputs():
    reported = []
    (finding,) = Campaign(Toy(), reported.append).run(1, Bounds(300, 600))
    assert [given.data for given in finding.case.inputs] == [b"\1", b"\2"]
    assert finding.times > 1
    assert reported == [finding]


def test_a_campaign_ends_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.campaign.time", type("Clock", (), {"monotonic": iter(range(99)).__next__}))
    monkeypatch.setattr(Toy, "check", lambda self, case: None)
    campaign = Campaign(Toy())
    campaign.run(1, Bounds(10**9, 4))
    assert campaign.inputs.total() == 3 * 30


def test_an_interrupted_campaign_keeps_its_finding(atolab, tmp_path, monkeypatch):
    class Interrupted(Toy):
        def simpler(self, setting, data):
            raise KeyboardInterrupt

    monkeypatch.setattr("atolab.commands.fuzz.Decoders", lambda *_: Interrupted())
    outcome = atolab("fuzz", "decoders", "--out", tmp_path)
    (file,) = tmp_path.iterdir()
    assert (outcome.status, file.name in outcome.out) == (130, True)
    assert len(json.loads(file.read_text())["inputs"]) == 2


def test_no_file_is_overwritten(tmp_path):
    finding = Finding(Case(Layout(kind="ss126"), [Input(b"\1", "toy")]), Symptom(Failure.HANG, "here", ""))
    first = save(finding, Origin("decoders", 1), tmp_path)
    assert save(finding, Origin("decoders", 1), tmp_path) == first
    first.write_text("my notes")
    assert save(finding, Origin("decoders", 1), tmp_path) != first
    assert first.read_text() == "my notes"


def replay(atolab, folder, **changes):
    (folder / "finding.json").write_text(json.dumps(VERSION_1 | changes, indent=1))
    return atolab("fuzz", "replay", folder / "finding.json")


def test_version_1_is_read(atolab, tmp_path):
    assert replay(atolab, tmp_path).out == f"{tmp_path / 'finding.json'}: passes\n"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 2}, "line 3, version: version 2 needs a newer atolab"),
        ({"inputs": [{"hex": "39c"}]}, "line 13, inputs[0].hex: "),
        ({"inputs": []}, "inputs: expected at least 1"),
        ({"setting": {"kind": "ss127"}}, "line 7, setting: unknown kind 'ss127'"),
        ({"program": ["reboot"]}, "program: unknown key"),
        ({"target": "command"}, "name the decoder to replay it against"),
        ({"target": "device"}, "name the device to replay it against"),
        ({"target": "agents", "setting": MOMENT}, "setting: in this run, rbc takes no packet number 1000000"),
        ({"target": "agents", "setting": MOMENT, "scenario": {}}, "scenario: the key 'network' is missing"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(atolab, tmp_path, recorded_once, changes, words):
    outcome = replay(atolab, tmp_path, **changes)
    assert outcome.status == 2
    assert words in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("decoders", "ss12"), "unknown kind 'ss12'; did you mean"),
        (("decoders", "ss130", "--etcs-version", "2.1"), "ss130 has no version"),
        (("decoders", "--inputs", 0), "expected a number above 0"),
        (("decoders", "--time", "nan"), "expected a number above 0"),
        (("decoders", "--out", __file__), "not a folder"),
        (("agents", "tms"), "unknown role 'tms'; the roles are"),
    ],
)
def test_a_wrong_call_is_refused(atolab, arguments, words):
    outcome = atolab("fuzz", *arguments)
    assert (outcome.status, words in outcome.err) == (2, True)
