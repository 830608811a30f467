import copy
import json
import re
import textwrap
from pathlib import Path

import pytest
import yaml

from atolab.commands import curves

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("curves-*.yaml"))
STUDY = """\
format: atolab-curves
version: 1
train:
  length: 100 m
  brakes:
    kind: gamma
    emergency_deceleration: 1.25
    service_deceleration: 1.0
track:
  speed_limit: 72 km/h
target: {kind: eoa, position: 1000 m}
national_values: {q_nvinhsmicperm: true}
"""
GAMMA = "kind: gamma\n    emergency_deceleration: 1.25\n    service_deceleration: 1.0"
CASE = {
    "id": "plain",
    "train": {"type": "gamma", "length_m": 100, "A_brake_emergency": [[0, 1.25]], "A_brake_service": [[0, 1]]},
    "track": {"target": "EOA_SvL", "target_position_m": 1000, "target_speed_kmh": 0, "ceiling_speed_kmh": 72},
    "national_values": {"Q_NVINHSMICPERM": True},
}
AT_72 = {"EBD": 200, "SBD": 200, "EBI": 250, "SBI1": 250, "SBI2": 300, "SBI": 300, "W": 340, "P": 380, "I": 560}


@pytest.fixture
def run(atolab, tmp_path):
    def call(content, *options):
        path = tmp_path / ("study.yaml" if isinstance(content, str) else "cases.json")
        path.write_text(content if isinstance(content, str) else json.dumps(content, indent=1))
        return atolab("curves", path, *options)

    return call


def top_row(outcome):
    return outcome.json["cases"][0]["distances_m"][-1]


@pytest.mark.parametrize("content", [STUDY, yaml.safe_load(STUDY), CASE, {"cases": [CASE]}])
def test_every_layout_gives_the_same_distances(run, content):
    assert top_row(run(content, "--json")) == {"speed_kmh": 72, **AT_72}


def test_table(run):
    lines = [line.split() for line in run(STUDY, "--step", 36).out.splitlines()]
    assert lines[-4] == ["km/h", *AT_72]
    assert (lines[-2][0], lines[-1]) == ("36", ["72", *(f"{distance}.0" for distance in AT_72.values())])


def test_an_overlap_and_a_position_error_move_the_limits_of_the_svl_alone(run):
    study = STUDY.replace("1000 m}", "1000 m, svl_beyond: 100 m}").replace(
        "  brakes:", "  position_error: 20\n  brakes:"
    )
    row = top_row(run(study, "--json"))
    assert [row[name] for name in ("EBD", "EBI", "SBI2", "SBI1", "SBI", "P")] == [100, 170, 220, 250, 250, 330]


@pytest.mark.parametrize(
    ("release", "speed", "start"), [("36 km/h", 36, 75), ("national", 40, 89.506), ("on-board", 36, 75)]
)
def test_release_speed(run, release, speed, start):
    # On board: the trip lies 2 × 12 m + 10 m + 10 m beyond the EoA, which leaves 75 m.
    study = STUDY.replace("1000 m}", f"1000 m, svl_beyond: 119 m, release_speed: {release}}}")
    [result] = run(study, "--json").json["cases"]
    assert (result["release_speed_kmh"], result["start_of_release_speed_monitoring_m"]) == pytest.approx((speed, start))
    assert [row["SBI"] is None for row in result["distances_m"][2:5:2]] == [True, False]


def test_no_intervention_within_the_margins_of_a_speed_target(run):
    study = STUDY.replace("kind: eoa", "kind: loa, speed: 44 km/h")
    first = run(study, "--json").json["cases"][0]["distances_m"][0]
    assert (first["speed_kmh"], first["EBI"], first["SBI"] > 0) == (50, None, True)


def test_older_rules_are_followed_and_named(run):
    case = {**CASE, "srs": "3.3.0", "T_indication_includes_T_driver": False}
    assert top_row(run(case, "--json"))["I"] == 480
    assert "not reduced; the I limit lacks T_driver" in run(case).out


def test_choosing_a_case(run, tmp_path):
    cases = {"cases": [CASE, {**CASE, "id": "other"}]}
    assert [case["name"] for case in run(cases, "--json").json["cases"]] == ["plain", "other"]
    assert [case["name"] for case in run(cases, "--json", "--case", "other").json["cases"]] == ["other"]
    assert "did you mean 'other'" in run(cases, "--case", "othr").err
    assert "choose it with --case" in run(cases, "--plot", tmp_path / "plot.html").err


def test_the_plot_shows_the_limits_and_keeps_the_name_as_text(run, tmp_path):
    assert run(STUDY + "name: <b>Loop</b>", "--plot", tmp_path / "plot.html").status == 0
    page = (tmp_path / "plot.html").read_text(encoding="utf-8")
    assert "<h1>Braking curves: &lt;b&gt;Loop&lt;/b&gt;</h1>" in page
    figure = json.loads(re.search(r'<script class="figure"[^>]*>(.*?)</script>', page)[1])
    [permitted] = [trace for trace in figure["data"] if trace["name"].startswith("P:")]
    assert [(permitted["x"][index], permitted["y"][index]) for index in (1, -1)] == [(620, 72), (1000, 0)]


def test_the_plot_cannot_replace_the_input(run, tmp_path):
    assert run(STUDY, "--plot", tmp_path / "study.yaml").status == 2
    assert (tmp_path / "study.yaml").read_text() == STUDY


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_examples(atolab, example, tmp_path):
    row = top_row(atolab("curves", example, "--json", "--plot", tmp_path / "plot.html"))
    assert row["EBD"] < row["EBI"] <= row["SBI"] < row["W"] < row["P"] < row["I"]


def test_the_file_in_the_help_runs(run):
    assert top_row(run(textwrap.dedent(curves.__doc__.split("\n\n")[2]), "--json"))["speed_kmh"] == 160


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "line 2, version: version 2 needs a newer atolab"),
        ("72 km/h", "72", "line 10, track.speed_limit: a speed needs its unit"),
        ("1.25", "12.5", "line 7, train.brakes.emergency_deceleration: must be between 0.01 m/s2 and 5 m/s2"),
        ("1.25", "[{value: 1}, {value: 2}]", "emergency_deceleration[1].above: must be higher"),
        ("1.0\n", "1.0\n    k_dry: [{value: 1}, {above: 9, value: 1}]\n", "line 9, train.brakes.k_dry[1].above: a"),
        ("service_deceleration", "service_decelaration", "did you mean 'service_deceleration'"),
        (f"100 m\n  brakes:\n    {GAMMA}", "950 m\n  brakes: {kind: lambda, brake_percentage: 90}", "up to 900 m"),
        (f"{GAMMA}\ntrack:\n  speed_limit: 72", "kind: lambda\n    brake_percentage: 90\ntrack:\n  speed_limit: 250",
         "track.speed_limit: a brake percentage holds only up to 200 km/h"),
        ("kind: eoa", "kind: mrsp, speed: 80 km/h", "line 11, target.speed: must be below"),
        ("1000 m}", "1000 m, release_speed: onboard}", "expected a speed, 'national' or 'on-board'"),
        ("72 km/h", "72 km/h\n  gradients: [{start: 5, gradient: 0 %}, {start: 5, gradient: 1 %}]", "[1].start: must"),
        ("track:", "    k_dry: 0.5\ntrack:\n  gradients: [{start: 0, gradient: -9 %}]", "too weak for the gradient"),
    ],
)  # fmt: skip
def test_a_wrong_study_gets_one_message(run, old, new, message):
    outcome = run(STUDY.replace(old, new))
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "study.yaml" in outcome.err
    assert message in outcome.err


@pytest.mark.parametrize(
    ("section", "key", "value", "message"),
    [
        ("train", "A_brake_service", [[0, 1], [50, 9]], "cases[0].train.A_brake_service[1]: must be between"),
        ("train", "A_brake_service", [1], "A_brake_service: expected a list of [from, value] pairs"),
        ("train", "lenght_m", 5, "unknown key; did you mean 'length_m'"),
        ("train", "type", "lambda", "train: the key 'brake_percentage' is missing"),
        ("track", "target", ["EOA"], "track.target: expected 'EOA_SvL' or 'LOA_MRSP'"),
        ("track", "target_speed_kmh", 40, "track.target_speed_kmh: expected 0 or null for EOA_SvL, found 40"),
        ("track", "brake_inhibition", True, "track.brake_inhibition: expected False"),
        ("national_values", "M_NVEBCL", 12, "national_values.M_NVEBCL: expected less than or equal to 9"),
    ],
)
def test_a_wrong_reference_case_is_reported_under_its_own_keys(run, section, key, value, message):
    case = copy.deepcopy(CASE)
    case[section][key] = value
    outcome = run({"cases": [case]})
    assert outcome.status == 2
    assert re.search(r"cases\.json, line \d+", outcome.err)
    assert message in outcome.err


@pytest.mark.parametrize("step", ["0", "-5", "nan"])
def test_a_wrong_step_is_refused(run, step):
    assert "--step must be between" in run(STUDY, f"--step={step}").err
