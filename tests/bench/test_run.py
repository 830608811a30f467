import json
import signal
import subprocess
import sys
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest

from atolab.simulation import simulate
from atolab.trace import PacketRecord, read_trace
from protocol import codec
from tests.samples import EXAMPLES, shuttle

SHUTTLE = EXAMPLES / "shuttle.yaml"
REAL_LINES = ["CH_Fribourg_Bern", "CH_StGallen_Wil", "CH_Stadelhofen_Altstetten", "CN_Songjiazhuang_Yizhuang"]


def in_a_new_process(*arguments):
    command = [sys.executable, "-m", "atolab", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    out, _ = in_a_new_process("run", SHUTTLE, "--out", folder, "--json").communicate(timeout=300)
    return folder, json.loads(out)


def test_a_journey_from_power_up_to_its_end(first_run):
    folder, result = first_run
    assert (result["verdict"], result["report"]) == ("pass", str(folder / "report.html"))
    assert [stop["name"] for stop in result["trains"][0]["stops"]] == ["Market", "Lighthouse"]
    events = list(read_trace(folder).events())
    assert [e.details["mode"] for e in events if e.kind == "etcs_mode"][:3] == ["SB", "FS", "AD"]
    assert [e.details["state"] for e in events if e.kind == "ato_state"][:5] == ["CO", "NA", "AV", "RE", "EG"]
    assert [e.details["side"] for e in events if e.details.get("state") == "open"][-2:] == ["left", "right"]
    assert [e.details["action"] for e in events if e.kind == "action"] == ["hold", "release"]


def test_every_packet_decodes_and_cyclic_ones_keep_their_cycle(first_run):
    packets = [record for record in read_trace(first_run[0]) if isinstance(record, PacketRecord)]
    assert {packet.kind for packet in packets} == {"ss126", "ss130", "ss139", "etcs-message", "etcs-telegram"}
    times = {}
    for packet in packets:
        value = codec(packet.kind).decode(packet.data)
        times.setdefault((packet.kind, value.get("NID_PACKET")), []).append(packet.time_ms)
    cycles = {("ss139", 31): 50, ("ss139", 32): 50, ("ss139", 33): 500, ("ss130", 6): 200}
    for packet, cycle_ms in cycles.items():
        gaps = Counter(later - earlier for earlier, later in pairwise(times[packet]))
        assert max(gaps) <= cycle_ms, packet
        assert gaps.total() >= 300_000 / cycle_ms


def test_the_saved_scenario_gives_the_same_trace_and_another_seed_does_not(first_run, atolab, tmp_path):
    folder, result = first_run
    again = atolab("run", folder / "scenario.yaml", "--out", tmp_path, "--json").json
    other = atolab("run", folder / "scenario.yaml", "--out", tmp_path, "--seed", 2, "--json").json
    assert other["trace"] == str(tmp_path / "001" / "trace.jsonl.gz")
    assert Path(again["trace"]).read_bytes() == Path(result["trace"]).read_bytes()
    assert other["trains"][0]["energy_kwh"] != result["trains"][0]["energy_kwh"]


def test_the_report_is_made_again_from_the_trace_alone(first_run, atolab, tmp_path):
    folder, result = first_run
    (tmp_path / "copy.gz").write_bytes(Path(result["trace"]).read_bytes())
    assert atolab("report", tmp_path / "copy.gz", "--json").json["trains"] == result["trains"]
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()
    assert "report-2.html" in atolab("report", tmp_path / "copy.gz").out


def test_a_killed_run_leaves_a_trace_that_can_be_reported(atolab, tmp_path):
    trace = tmp_path / "trace.jsonl.gz"
    with in_a_new_process("run", "--out", tmp_path) as process:
        while process.poll() is None and (not trace.exists() or trace.stat().st_size < 100_000):
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    result = atolab("report", tmp_path, "--json")
    assert (result.status, result.json["failures"][0]) == (1, "the trace ends before the run does")
    assert result.json["simulated_s"] > 10


@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_the_bundled_line(atolab, tmp_path, profile):
    result = atolab("run", "--out", tmp_path, "--profile", profile, "--json")
    assert (result.status, result.json["failures"]) == (0, [])
    assert [[(stop["name"], stop["platform"]) for stop in train["stops"]] for train in result.json["trains"]] == [
        [("Heron Marsh", "1"), ("Millbrook", "1"), ("Alder Head", "1")],
        [("Millbrook", "2"), ("Heron Marsh", "1"), ("Aldermouth", "1")],
    ]
    assert any(isinstance(record, PacketRecord) and record.lost for record in read_trace(tmp_path))
    if profile == "b1":
        monitored = atolab("monitor", tmp_path, "--json")
        tried = {rule["clause"]: rule["tried"] for rule in monitored.json["rules"]}
        assert (monitored.status, monitored.json["breaches"]) == (0, [])
        assert tried["10.1.7.26 e"] > 100
        assert tried["9.10.9 [5]"] > 3


@pytest.mark.parametrize("name", [*REAL_LINES, "SE_Vasteras_Kolback"])
def test_a_real_line(atolab, shared, tmp_path, name):
    line, train = shared / f"data/ttobench/tracks/{name}.json", shared / "data/ttobench/trains/NL_Intercity_VIRM6.json"
    result = atolab("run", "--line", line, "--train", train, "--out", tmp_path, "--json").json
    stops = result["trains"][0]["stops"]
    assert (result["failures"], len(stops)) == ([], len(json.loads(line.read_text())["stops"]["values"]) - 1)
    assert max(abs(stop["error_m"]) for stop in stops) <= 0.25
    assert max(abs(stop["lateness_s"]) for stop in stops) <= 2


@pytest.mark.parametrize("setup", [{"driver": "manual"}, {"position_known": False}], ids=["by hand", "from SR"])
def test_other_ways_to_make_the_journey(setup):
    assert simulate(shuttle(trains=[{"number": "12", **setup}])).failures == ()


def test_an_event_at_a_place_or_a_state_takes_effect():
    restriction = {"action": "restrict-speed", "id": "works", "start": 2400, "end": 2600, "speed": 20 / 3.6}
    lifting = {"when": {"train": "12", "passes": 1000}, "do": {"action": "lift", "id": "works"}}
    imposing = {"when": {"train": "12", "ato_state": "EG"}, "do": restriction}
    slowed, lifted = (simulate(shuttle(events=events)) for events in ([imposing], [imposing, lifting]))
    assert slowed.trains[0].stops[-1].lateness_s > 10 > lifted.trains[0].stops[-1].lateness_s
    assert slowed.trains[0].etcs_interventions == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--line", "a.json"], "needs a scenario, or both --line and --train"),
        ([SHUTTLE, "--supplement", "5"], "a scenario has its own line"),
        (
            [
                "--line",
                SHUTTLE.with_name("line.yaml"),
                "--train",
                SHUTTLE.with_name("train.yaml"),
                "--supplement",
                "nan",
            ],
            "--supplement must be between",
        ),
        (["gone.yaml"], "gone.yaml: No such file or directory"),
        ([SHUTTLE, "--out", SHUTTLE], "shuttle.yaml: File exists"),
    ],
)
def test_a_wrong_call(atolab, arguments, message):
    result = atolab("run", *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
