import json
import os
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pyarrow.parquet
import pytest

from atolab.campaigns import subjects, workers
from atolab.campaigns.plan import Run
from atolab.campaigns.store import FILE_NAME, open_store
from atolab.conformance import find_cases
from atolab.trace import read_trace
from tests.campaigns.conftest import GRID, NAME, RUNS, outcomes_of, results_in, rows_of, wait_until


def test_the_table_has_a_row_for_each_run_and_failures_do_not_end_it(finished):
    rows = rows_of(finished)
    assert [row["run"] for row in rows] == [str(number) for number in range(1, RUNS + 1)]
    assert {(row["adhesion"], row["verdict"]) for row in rows} == {("0.25", "pass"), ("0.02", "fail")}
    assert len({row["energy_kwh"] for row in rows if row["verdict"] == "pass"}) >= 3
    assert all(row["reason"] for row in rows if row["verdict"] == "fail")


def test_parquet_holds_the_same_with_numbers_as_numbers_and_a_name_is_no_formula(finished):
    rows, typed = rows_of(finished), pyarrow.parquet.read_table(finished / "results.parquet").to_pylist()
    assert {row.pop("subject") for row in rows} == {f"'{NAME}"}
    assert {row.pop("subject") for row in typed} == {NAME}
    assert [{key: "" if cell is None else str(cell) for key, cell in row.items()} for row in typed] == rows
    assert {row["link-loss (%)"] for row in typed} == {0.0, 2.0}


def test_the_command_in_the_table_replays_its_run(atolab, finished, tmp_path):
    row = rows_of(finished)[5]
    replayed = atolab(*shlex.split(row["replay"])[1:], "--out", tmp_path, "--json")
    assert (replayed.status, replayed.json["same"]) == (0, True)
    assert replayed.json["measures"]["energy_kwh"] == float(row["energy_kwh"])
    scenario = read_trace(tmp_path).scenario
    assert (scenario.seed, scenario.radio.faults.loss) == (2, 0.02)
    assert (tmp_path / "report.html").is_file()


def test_the_report_shows_distributions_and_the_worst_runs(finished, page):
    page.goto((finished / "report.html").as_uri())
    worst = max(rows_of(finished), key=lambda row: float(row["energy_kwh"]))
    first = page.locator("h2:text('Energy') ~ table").first.locator("tr").nth(1)
    assert first.locator("code").inner_text() == worst["replay"]
    assert NAME in first.inner_text()
    assert page.locator("h2:text('Energy') + div path.box").count() == 4
    assert page.locator("h2:text('Failed runs') + table code").count() == RUNS / 2


def cut_short(command, folder, ending):
    """The exit status, and the results that it left."""
    with subprocess.Popen([sys.executable, "-m", "atolab", *command], stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: len(results_in(folder)) >= 2)
        process.send_signal(ending)
    return process.returncode, results_in(folder)


def test_it_goes_on_after_a_kill_without_redoing_or_losing_a_run(atolab, hop, finished, tmp_path):
    command = ["campaign", "run", hop, *GRID, "--jobs", "1", "--out", tmp_path]
    status, before = cut_short(command, tmp_path, signal.SIGKILL)
    assert status == -signal.SIGKILL
    assert 2 <= len(before) < RUNS

    assert f"{RUNS - len(before)} of {RUNS} runs to do" in atolab(*command).err
    assert before.items() <= results_in(tmp_path).items()  # with the very same wall times
    assert outcomes_of(tmp_path) == outcomes_of(finished)


def test_the_same_command_finds_a_campaign_that_was_killed_before_its_report(atolab, hop, finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "001")
    (folder / "report.html").unlink()
    assert f"0 of {RUNS} runs to do" in atolab("campaign", "run", hop, *GRID, "--out", tmp_path).err
    assert (folder / "report.html").exists()


def test_a_worker_does_not_outlive_its_campaign():
    endless = Run(1, subjects.of_fuzzing("ss126", 10**9).model_dump(), 1, {})
    question = json.dumps(endless._asdict()) + "\n"
    assert subprocess.run(workers.COMMAND, input=question, text=True, timeout=120, check=False).returncode == 0


def test_an_interrupted_campaign_reports_what_it_has(tmp_path):
    command = ["campaign", "fuzz", "ss139", "--inputs", "100", "--seeds", "1..9000", "--jobs", "1", "--out", tmp_path]
    status, results = cut_short(command, tmp_path, signal.SIGINT)
    assert status == 130
    assert [row["verdict"] for row in rows_of(tmp_path)] == ["pass"] * len(results)
    assert f"Unfinished: {9000 - len(results)} runs" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_running_campaign_is_not_resumed_beside_itself(atolab, finished):
    with open_store(finished) as store, store.alone():
        refused = atolab("campaign", "resume", finished)
    assert refused.status == 2
    assert "is still running" in refused.err


# A worker that dies at seed 2, hangs at seed 3, and dies once at seed 4.
UNRELIABLE = """
import json, os, sys, time
for line in sys.stdin:
    seed = json.loads(line)["seed"]
    if seed == 2 or seed == 4 and not os.path.exists(sys.argv[1]) and not os.mkdir(sys.argv[1]):
        os.kill(os.getpid(), 9)
    time.sleep(600 * (seed == 3))
    print(json.dumps({"verdict": "pass"}), flush=True)
"""


def test_a_run_that_dies_or_hangs_harms_no_other_and_can_be_retried(atolab, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(workers, "COMMAND", (sys.executable, "-c", UNRELIABLE, os.fspath(tmp_path / "died")))
        options = ("--seeds", "1..5", "--inputs", 50, "--timeout", 3, "--out", tmp_path / "c", "--json")
        ran = atolab("campaign", "fuzz", "ss126", *options)
    assert (ran.status, ran.json["verdicts"]) == (1, {"pass": 3, "error": 2})
    reasons = [row["reason"] for row in rows_of(tmp_path / "c")]
    assert reasons == ["", "the program ends with SIGKILL", "no answer within 3 s", "", ""]

    assert atolab("campaign", "resume", tmp_path / "c", "--retry", "--jobs", 1).status == 0
    assert [row["inputs"] for row in rows_of(tmp_path / "c")] == ["", "50", "50", "", ""]


def test_a_case_is_run_with_the_values():
    case, history = (subjects.of_case(find_cases(name)[0]) for name in ("UC_01_1_10_1", "HL3_1"))
    verdicts = [
        subjects.perform(Run(1, subject, 5, values)).verdict
        for subject, values in ((case, {}), (case, {"link-loss": "100%"}), (history, {"link-loss": "1%"}))
    ]
    assert verdicts == ["pass", "fail", "unsupported"]


def test_a_finding_fails_the_run_and_its_replay_saves_it(tmp_path, monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.decoders._dissent", lambda *_: "a planted fault")
    result = subjects.perform(Run(1, subjects.of_fuzzing("ss139", 3), 1, {}), tmp_path)
    assert result.verdict == "fail"
    assert len(list(tmp_path.glob("*.json"))) == result.measures["findings"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("run", "--seeds", "9..1"), "runs backwards"),
        (("run", "--seeds", "1..99999999999"), "limit of 1,000,000"),
        (("run", "--seeds", "many"), "such as 1..20"),
        (("run", "--sweep", "link-loss"), "expected a parameter and its values"),
        (("run", "--sweep", "link-loss=1%", "--sweep", "link-loss=2%"), "swept twice"),
        (("run", "--sweep", "link-loss=1%,200%"), "--sweep link-loss=200%"),
        (("run", "--jobs", "0"), "--jobs must be above 0"),
        (("conform", "UC_01_1_10_1", "--sweep", "supplement=5%"), "its own times"),
        (("fuzz", "ss162"), "did you mean 'ss126'"),
        (("resume", "nowhere"), "not the folder of a campaign"),
    ],
)
def test_a_wrong_call_leaves_nothing_behind(atolab, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    refused = atolab("campaign", *arguments)
    assert (refused.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in refused.err


def test_a_store_of_a_later_version_or_a_damaged_one_is_refused(atolab, finished, tmp_path):
    path = shutil.copy(finished / FILE_NAME, tmp_path / FILE_NAME)
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 2")
    assert "version 2 needs a newer atolab" in atolab("campaign", "resume", tmp_path).err
    path.write_text("something else entirely, and long enough for a header")
    assert "not a database" in atolab("campaign", "resume", tmp_path).err
