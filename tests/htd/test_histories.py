"""Cases with a history: against the independent reading of annex A, and with mistakes in their files."""

import json

import pytest

from atolab.conformance import find_cases, run_case
from atolab.conformance.files import load_case
from atolab.errors import InputError

HEAD = "format: atolab-case\nversion: 1\nid: mine\ntitle: Mine\nscenario: {base: annex-a}\n"
APPEAR = "{action: appear, train: 1, at: 900 m}"


def case(tmp_path, do, states="FFFFFFFF", more=""):
    path = tmp_path / "mine.yaml"
    path.write_text(f"{HEAD}history:\n  - {{says: It happens, do: [{do}], states: {states}}}\n{more}", encoding="utf-8")
    return load_case(path)


def test_the_observed_states_are_those_of_the_vectors(shared):
    scenarios = json.loads((shared / "vectors" / "hl3-scenarios.json").read_text(encoding="utf-8"))["scenarios"]
    for scenario, played in zip(scenarios, find_cases("HL3_*"), strict=True):
        rows = run_case(played).vss_states
        for step, row in zip(scenario["steps"], rows, strict=True):
            assert all(wanted in ("?", seen) for wanted, seen in zip(step["states"], row, strict=True)), (played, step)


def test_the_states_are_observed_and_not_copied(tmp_path):
    result = run_case(case(tmp_path, "{action: appear, train: 1, at: 1300 m}", "OFFFFFFF"))
    assert (result.verdict, result.vss_states) == ("fail", ("UUFFFFFF",))


def test_the_modes_are_observed_too(tmp_path):
    assert "train 1 in SB" in run_case(case(tmp_path, APPEAR, "FFFFFFFF, modes: {1: FS}")).explain()


def test_trains_join_only_where_they_touch(tmp_path):
    do = f"{APPEAR}, {{action: appear, train: 2, at: 790 m}}, {{action: join, train: 2, to_train: 1}}"
    assert "does not stand at the rear of train 1" in run_case(case(tmp_path, do)).explain()


def test_a_train_stops_at_the_end_of_its_authority(tmp_path):
    do = f"{APPEAR}, {{action: start-mission, train: 1}}, {{action: run, train: 1, to: 1300 m}}"
    assert "train 1 stopped at 1000 m, with no authority" in run_case(case(tmp_path, do)).explain()


@pytest.mark.parametrize(
    ("do", "states", "more", "cause"),
    [
        ("{action: report, train: 1}", "FFFFFFFF", "", "train 1 has not appeared"),
        (f"{APPEAR}, {APPEAR}", "FFFFFFFF", "", "on the line already"),
        ("{action: appear, train: 3, at: 900 m}", "FFFFFFFF", "", "no train 3 in the timetable"),
        ("{action: appear, train: 1, at: 9 km}", "FFFFFFFF", "", "9000 m is off the line"),
        (f"{APPEAR}, {{action: join, train: 1, to_train: 1}}", "FFFFFFFF", "", "no other train 1 is on the line"),
        ("{action: set-detection, at: 1 km, track: loop, failed: true}", "FFFFFFFF", "", "not on a track 'loop'"),
        (APPEAR, "FFFFFFFF, modes: {2: FS}", "", "train 2 is not on the line"),
        (APPEAR, "FFF", "", "each of the line's 8 VSS"),
        (APPEAR, "FFFFFFFF, rules: ['#13A']", "", "no rule '#13A'"),
        (APPEAR, "FFFFFFFF", "until: 08:00\n", "does not go with a history"),
    ],
)
def test_a_mistake_is_named(tmp_path, do, states, more, cause):
    with pytest.raises(InputError, match=cause):
        case(tmp_path, do, states, more)
