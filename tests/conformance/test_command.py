"""`atolab conform` with our own agents, on cases of a few simulated seconds."""

import json
import multiprocessing
import os
import re
from unittest import SkipTest
from xml.etree import ElementTree

import pytest

from atolab.conformance import find_cases, run_case, runner
from atolab.conformance.files import find_fault
from atolab.conformance.proof import catching_checks
from atolab.conformance.results import CaseResult, Check
from atolab.errors import InputError
from atolab.trace import read_trace
from tests.conformance.rig import step, write_case

HOSTILE = "<script>alert(1)</script> \x1b[2J & ]]>"
CANNOT_BE_ENCODED = {"sender": "ato-ob", "packet": "ss126/handshake-request", "set": {"NID_PACKET_ATO": 8}}


@pytest.fixture
def mixed(tmp_path):
    """A case for each way of ending."""
    (folder := tmp_path / "cases").mkdir()
    write_case(folder, "a_breaks", interference=[CANNOT_BE_ENCODED])
    write_case(folder, "b_fails", title=HOSTILE, steps=[{**step("train/moving", 3), "says": HOSTILE}])
    write_case(folder, "c_passes", requirements=["R_01_1_8_6", "10.1.3.2"])
    write_case(folder, "d_other_profile", profiles=["ktcs"])
    return folder


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_case_gets_its_own_verdict(atolab, mixed, tmp_path, jobs):
    outcome = atolab("conform", mixed, "--profile", "b1", "--jobs", jobs, "--out", tmp_path / "out", "--json")
    assert outcome.status == 1
    cases = outcome.json["cases"]
    assert [(case["id"], case["verdict"]) for case in cases] == [
        *(("a_breaks", "fail"), ("b_fails", "fail"), ("c_passes", "pass"), ("d_other_profile", "unsupported"))
    ]
    assert cases[0]["reason"].startswith("not judged: ")
    assert cases[1]["checks"][0]["seen"] == "no train/moving"
    assert read_trace(cases[2]["trace"]).scenario.name == "c_passes: My case"
    assert json.loads((tmp_path / "out" / "results.json").read_text()) == outcome.json
    assert re.findall(r"^\[(\d)/4\] ", outcome.err, re.MULTILINE) == ["1", "2", "3", "4"]


def test_reports_keep_users_text_as_text(atolab, mixed, tmp_path):
    outcome = atolab("conform", mixed, "--profile", "b1", "--jobs", 1, "--out", tmp_path / "out")
    assert "\x1b" not in outcome.out
    assert "1 pass, 2 fail, 1 unsupported" in outcome.out
    assert "ato-ob/12 > ato-ts/1.1 ss126/" in outcome.out

    suite = ElementTree.parse(tmp_path / "out" / "junit.xml").find("testsuite")
    assert [suite.get(total) for total in ("tests", "failures", "errors", "skipped")] == ["4", "1", "1", "1"]
    assert [[inner.tag for inner in case] for case in suite.iter("testcase")] == [
        ["error"],
        ["failure"],
        [],
        ["skipped"],
    ]
    assert "<script>alert(1)</script>" in suite.find("testcase/failure").get("message")

    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert "Expected within 3 s of the start: train/moving<br>Saw no train/moving" in page
    assert "http" not in page.replace("http-equiv", "")
    verdict_of = dict(re.findall(r"<b>(\S+)</b>[^<]*</td>\s*<td><span[^>]*>([^<]+)", page))
    assert (verdict_of["10.1.3.2"], verdict_of["R_01_1_8_6"]) == ("pass", "partly")
    assert verdict_of["R_01_1_5_1"] in ("not run", "no case")


@pytest.mark.skipif(multiprocessing.get_start_method() != "fork", reason="the workers must inherit the patch")
def test_a_process_that_dies_fails_its_case_alone(atolab, tmp_path, monkeypatch):
    judge = runner.judge_case
    monkeypatch.setattr(runner, "judge_case", lambda case, *more: os._exit(9) if case.id == "b" else judge(case, *more))
    paths = [write_case(tmp_path, name) for name in "abc"]
    cases = atolab("conform", *paths, "--jobs", 2, "--out", tmp_path / "out", "--json").json["cases"]
    assert [case["verdict"] for case in cases] == ["pass", "fail", "pass"]
    assert cases[1]["reason"] == "not judged: its process died"


def test_an_earlier_run_is_never_overwritten(atolab, tmp_path):
    case, out = write_case(tmp_path), tmp_path / "out"
    assert atolab("conform", case, "--out", out).status == 0
    first = (out / "results.json").read_bytes()
    assert atolab("conform", case, "--out", out, "--seed", 7, "--profile", "ktcs").status == 0
    assert (out / "results.json").read_bytes() == first
    scenario = read_trace(out / "001" / "mine").scenario
    assert (scenario.seed, scenario.radio.profile) == (7, "ktcs")
    with pytest.raises(InputError, match="is not overwritten"):
        run_case(*find_cases(case), out / "mine")


def test_a_run_in_which_nothing_is_supported_has_not_passed(atolab, tmp_path):
    outcome = atolab("conform", write_case(tmp_path, profiles=["ktcs"]), "--profile", "b1", "--out", tmp_path / "out")
    assert outcome.status == 1
    assert "profile b1 cannot express it" in outcome.out


def test_a_fault_fails_its_case_and_an_idle_one_is_pointed_out(atolab, tmp_path):
    failed = atolab("conform", "SS125_TS_rejects_version", "--fault", "ts-accepts-any-version", "--out", tmp_path / "a")
    assert failed.status == 1
    assert "step 2 (ato-ts): The ATO-TS rejects it for its version" in failed.out
    idle = atolab("conform", write_case(tmp_path), "--fault", "ob-silent-at-border", "--out", tmp_path / "b")
    assert idle.status == 0
    assert "changed no packet" in idle.err


def test_the_monitor_fails_a_case_whose_own_steps_pass(tmp_path):
    (case,) = find_cases(write_case(tmp_path, until="08:00:20"))
    result = run_case(case, fault="ts-no-acknowledgement")
    assert result.checks[0].status == "pass"
    assert [(check.label, check.role) for check in result.failures] == [("rule 10.1.7.26 e", "ato-ts")]
    assert catching_checks(case, find_fault("ts-no-acknowledgement"), result) == []


@pytest.mark.parametrize(
    ("label", "role", "time_ms", "counts"),
    [
        ("step 1", "ato-ts", 2000, True),
        ("step 1", "ato-ob", 2000, True),
        ("step 1", "ato-ts", 999, False),
        ("step 1", "bench", 2000, False),
        ("rule 10.1.7.2 e, f", "ato-ts", 2000, True),
        ("rule 10.1.7.2 e, f", "ato-ob", 2000, False),
        ("rule 10.1.7.23", "ato-ts", 2000, False),
    ],
)
def test_which_failures_count_as_catching_a_fault(label, role, time_ms, counts):
    (case,), check = find_cases("SS125_TS_engine"), Check(label, "", role, "fail", time_ms)
    result = CaseResult(case.id, "", "fail", (check,), fault_shown_ms=1000)
    assert bool(catching_checks(case, find_fault("ts-truncates-engine"), result)) is counts


def test_lists(atolab):
    (listed,) = atolab("conform", "SS125_midnight", "--list", "--json").json["cases"]
    assert (listed["id"], listed["tests"]) == ("SS125_midnight", ["ato-ob", "ato-ts"])
    assert "A journey runs over midnight" in atolab("conform", "SS125_mid*", "--list").out
    faults = atolab("conform", "SS125_midnight", "--list-faults", "--json").json["faults"]
    assert {fault["name"] for fault in faults} == set(listed["catches"])
    assert "ts-date-stands-still" in atolab("conform", "SS125_midnight", "--list-faults").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("--jobs", 0), "--jobs must be at least 1"), (("--fault", "ignores-hol"), "did you mean 'ignores-hold'")],
)
def test_a_wrong_call_is_refused(atolab, arguments, message):
    outcome = atolab("conform", "SS125_midnight", *arguments)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_case_serves_as_a_test_in_a_users_own_suite(mixed):
    breaks, fails, passes, other_profile = (run_case(case, profile="b1") for case in find_cases(mixed))
    passes.require_pass()
    with pytest.raises(AssertionError, match="saw no train/moving"):
        fails.require_pass()
    with pytest.raises(AssertionError, match="not judged"):
        breaks.require_pass()
    with pytest.raises(SkipTest, match="cannot express it"):
        other_profile.require_pass()
