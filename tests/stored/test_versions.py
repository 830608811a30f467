"""Files as earlier releases wrote them. They are never written again: a new version gets a folder of its own."""

import shutil
from pathlib import Path

import pytest

from atolab.scenario import load_scenario
from atolab.simulation import simulate
from atolab.trace import read_trace

V1 = Path(__file__).parent / "v1"


def test_a_trace_opens_whole(atolab, tmp_path):
    path = shutil.copy(V1 / "trace.jsonl.gz", tmp_path)
    assert sum(1 for _ in read_trace(path)) == 7354
    (stop,) = atolab("report", path, "--json").json["trains"][0]["stops"]
    assert (stop["name"], stop["error_m"], stop["lateness_s"]) == ("B", 0.046, 0.45)


def test_a_saved_scenario_is_that_of_its_trace_and_runs():
    scenario = load_scenario(V1 / "scenario.yaml")
    assert scenario.model_dump() == read_trace(V1 / "trace.jsonl.gz").scenario.model_dump()
    assert simulate(scenario).failures == ()


@pytest.mark.parametrize(("name", "runs"), [("scenarios", 2), ("cases", 1)])
def test_a_campaign_gives_its_results_and_replays(atolab, tmp_path, name, runs):
    shutil.copy(V1 / f"{name}.sqlite", tmp_path / "campaign.sqlite")
    assert atolab("campaign", "resume", tmp_path, "--json").json["verdicts"] == {"pass": runs}
    assert atolab("campaign", "replay", tmp_path, runs, "--out", tmp_path / "again", "--json").json["verdict"] == "pass"
