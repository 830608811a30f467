"""`atolab monitor` on traces and captures of real runs."""

import pytest

from atolab.captures import export_pcapng
from atolab.captures.export import PcapngWriter
from atolab.captures.ports import Service
from atolab.conformance import find_cases, run_case
from atolab.live.proxy import Capture
from atolab.scenario.faults import RadioFaults
from atolab.simulation import simulate
from atolab.trace import FILE_NAME, PacketRecord, read_trace
from protocol import codec
from tests.conformance.rig import write_case


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """A run in which the ATO-TS misaddresses the train."""
    folder = tmp_path_factory.mktemp("faulty")
    run_case(*find_cases("SS125_TS_engine"), folder, fault="ts-truncates-engine", profile="ktcs")
    return folder


def tried(outcome, clause):
    return next(rule["tried"] for rule in outcome.json["rules"] if rule["clause"] == clause)


@pytest.mark.parametrize("faults", [{"loss": 0.2, "jitter": 1.5}, {"duplication": 0.2}, {"reordering": 0.1}])
def test_it_blames_nobody_for_a_bad_radio(atolab, tmp_path, faults):
    (case,) = find_cases("SS125_OB_overwrite")
    radio = case.scenario.radio.revised(faults=RadioFaults(affects="ato", **faults))
    simulate(case.scenario.revised(radio=radio, limits=case.scenario.limits.revised(overtime=0)), tmp_path / FILE_NAME)
    outcome = atolab("monitor", tmp_path, "--json")
    assert outcome.json["breaches"] == []
    assert tried(outcome, "10.1.7.2 a, d") > 10


@pytest.mark.parametrize("named", [True, False])
def test_a_capture_of_a_handover_is_clean(atolab, tmp_path, monkeypatch, named):
    run_case(*find_cases("SS125_handover"), tmp_path)
    if not named:
        monkeypatch.setattr(PcapngWriter, "name", lambda *_: None)
    export_pcapng(tmp_path, capture := tmp_path / "run.pcapng")
    outcome = atolab("monitor", capture, "--json")
    assert (outcome.status, outcome.json["breaches"]) == (0, [])
    assert not any(rule["doubtful"] for rule in outcome.json["rules"])
    assert [tried(outcome, clause) for clause in ("10.1.3.3", "9.10.9 [5]")] == [2, 1]


def test_it_finds_the_same_breach_in_a_trace_and_in_its_capture(atolab, faulty, tmp_path):
    export_pcapng(faulty, capture := tmp_path / "run.pcapng")
    for record in (faulty, capture):
        outcome = atolab("monitor", record)
        assert outcome.status == 1
        assert "rule 10.1.7.2 e, f (ato-ts)" in outcome.out
        assert "saw a packet for train 12, engine 65320, from ato-ts/1.1 at 08:00:00" in outcome.out


def test_the_bits_of_an_agreed_extension_are_no_breach(atolab, tmp_path):
    extensions = {"extensions": ["on-request-stops"]}
    calls = [
        {"station": "Ash", "departure": "08:01"},
        {"station": "Birch", "arrival": "08:02", "departure": "08:03", "action": "on-request"},
        {"station": "Cedar", "arrival": "08:04"},
    ]
    timetable = {"rules": extensions, "services": [{"number": 12, "calls": calls}]}
    scenario = {"base": "protocol", "timetable": timetable, "train_types": {"unit": extensions}}
    run_case(*find_cases(write_case(tmp_path, scenario=scenario)), tmp_path)
    export_pcapng(tmp_path, capture := tmp_path / "run.pcapng")
    radio = [one.data for one in read_trace(tmp_path) if isinstance(one, PacketRecord) and one.kind == "ss126"]
    assert any(codec("ss126").explain(data).problems for data in radio)
    assert atolab("monitor", capture, "--json").json["breaches"] == []


def test_it_reads_what_the_proxy_records(atolab, faulty, tmp_path):
    with (path := tmp_path / "proxy.pcapng").open("wb") as file:
        capture = Capture(file, Service("ss126", "ktcs"), "their-trackside")
        for record in read_trace(faulty):
            if isinstance(record, PacketRecord) and record.kind == "ss126":
                capture.write("their-train", record.data, is_answer=record.sender.startswith("ato-ts"))
    (breach,) = atolab("monitor", path, "--json").json["breaches"]
    assert (breach["label"], breach["role"]) == ("rule 10.1.7.2 e, f", "ato-ts")


def test_a_capture_in_another_profile_does_not_pass(atolab, faulty, tmp_path):
    export_pcapng(faulty, capture := tmp_path / "run.pcapng")
    outcome = atolab("monitor", capture, "--port", "30126=ss126,profile=b1", "--json")
    assert outcome.status == 1
    assert {breach["label"] for breach in outcome.json["breaches"]} == {"rule 10.1.7.2 a, d"}


def test_unusable_input_gets_one_message(atolab, faulty, tmp_path):
    (text := tmp_path / "notes.txt").write_text("hello\n")
    with (empty := tmp_path / "empty.pcapng").open("wb") as file:
        PcapngWriter(file)
    for arguments, message in [
        ((text,), "not the header of an atolab trace"),
        ((tmp_path / "missing",), "No such file"),
        ((empty,), "no packet of SUBSET-126"),
        ((faulty, "--delay", "-1"), "--delay must be between"),
        ((faulty, "--profile", "b1"), "are for a capture"),
    ]:
        outcome = atolab("monitor", *arguments)
        assert (outcome.status, outcome.out) == (2, "")
        assert message in outcome.err
