"""Expected values are worked by hand from EUG 16E156."""

import pytest

from atolab.documents import Document
from atolab.engineering.ataf.formulas import ataf_distance, travel_for, values_for
from atolab.engineering.ataf.study import FORMAT, VERSION, Study
from atolab.engineering.ataf.trials import Trials


@pytest.fixture
def study(example):
    def read(**changes):
        document = Document.read(example("ataf.yaml", **changes))
        return document.validate(Study, document.body(FORMAT, VERSION))

    return read


@pytest.mark.parametrize(("accuracy", "travelled"), [(1, 70), (12, 500), (0, 2000)])
def test_the_distance_is_that_of_the_worked_example(study, accuracy, travelled):
    expected = (2 * accuracy + 10) + 0.1 * (travelled - accuracy - 5) / 1.05  # 3.4.1.2
    assert ataf_distance(study(site={"location_accuracy": accuracy}), travelled) == pytest.approx(expected)


def test_under_and_over_reading_are_kept_apart(study):
    odometry = {"under_reading": {"fixed": 2, "share": "2 %"}, "over_reading": {"fixed": 4, "share": "6 %"}}
    uneven = study(odometry=odometry)
    assert ataf_distance(uneven, 105) == pytest.approx(2 + 2 + 4 + 0.08 * 100)
    assert travel_for(uneven, 16) == pytest.approx(105)


def test_the_timer_takes_the_worst_case_and_is_never_negative(study):
    assert values_for(study()).timer == pytest.approx(2.5 - 0.5 - 1.5 / (30 / 3.6))
    assert values_for(study(delays={"detection": "3 s"})).timer == 0


def test_the_reference_is_the_group_before_if_the_markers_is_too_near_the_limit(study):
    # The front is 12.5 + 12.5 m past the group, 225 m from the one before, where it can have measured 231 / 0.95 m.
    assert values_for(study()).marker_group_needs == pytest.approx(25 + 12 + 0.1 * 231 / 0.95)
    assert values_for(study(site={"group_to_limit": 62})).travelled == 62
    assert values_for(study(site={"group_to_limit": 61})).travelled == 261
    assert values_for(study(site={"turnback": 300})).travelled == 570


def test_d_safe_cuts_the_distance_short(study):
    values = values_for(study(site={"group_to_limit": 400}))
    stays_back = 30 + (30 / 3.6) ** 2 / 4 - 4.2 - 30 / 3.6 * (1.5 + 1.82 - 0.5)
    assert values.distance == pytest.approx(stays_back)
    assert values.d_safe == pytest.approx((stays_back - 12) * 10.5 + 6)


def test_the_shift_is_the_interval_less_what_the_slowest_train_runs(study):
    values = values_for(study())
    assert values.stop_shift == pytest.approx(values.interval - 1.5 - 5 / 3.6)


def test_the_trials_confirm_that_the_formulas_are_bounds_and_tight_ones(study):
    """With every range at its worst end, only the real front and the gap are left to chance."""
    delays = {"report": "2 s", "detection": "1 s", "emergency_stop": "1 s"}
    traffic = {"speed": "30 km/h", "overhang": 2, "shortest_vehicle": 60}
    worst = study(delays=delays, traffic=traffic, odometry={"used": "100 %"})
    values = values_for(worst)
    trials = Trials(worst, values.travelled, 50_000, seed=3)
    assert trials.by_report(values.distance + 1e-6, values.timer) == (1, 0)
    assert trials.by_report(values.distance - 0.5, values.timer).success < 0.5
    assert 0.5 < trials.by_report(values.distance + 1e-6, values.timer - 0.2).success < 1
    assert trials.by_report(values.longest_safe_distance, values.timer).hazard == 0
    assert trials.by_report(values.longest_safe_distance + 4, values.timer).hazard > 0
    assert trials.by_report(values.distance, values.timer + 8).hazard > 0
    assert trials.by_stop(values.longest_safe_shift).hazard == 0
    assert trials.by_stop(values.longest_safe_shift + 4).hazard > 0


def test_a_shorter_shift_trips_slow_trains(study):
    slow = study(traffic={"speed": "5 km/h"}, odometry={"used": "100 %"})
    values = values_for(slow)
    trials = Trials(slow, values.travelled, 50_000, seed=3)
    assert trials.by_stop(values.stop_shift).success == 1
    assert trials.by_stop(values.stop_shift - 4).success < 1


def test_the_command_is_repeatable_and_follows_its_seed(atolab, example):
    path = example("ataf.yaml", site={"group_to_limit": 400})
    first, again, other = (atolab("ataf", path, "--json", "--trials", 5000, "--seed", seed)[1] for seed in (1, 1, 2))
    assert first == again
    assert 0 < first["position_report"]["success"] != other["position_report"]["success"]
    assert any("D_Safe cuts" in warning for warning in first["warnings"])


def test_no_safe_distance_is_a_failed_verdict_with_a_plot(atolab, example, tmp_path):
    path = example("ataf.yaml", name="<b>\x1b[31m", traffic={"shortest_vehicle": 8})
    status, out, _ = atolab("ataf", path, "--trials", 500, "--plot", tmp_path / "plot.html")
    assert status == 1
    assert "No ATAF distance is safe" in out
    assert "\x1b" not in out
    assert "<h1>Automatic Track Ahead Free: &lt;b&gt;" in (tmp_path / "plot.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"delays": {"report": {"min": "3 s"}}}, (), "delays.report.max: must not be less than min"),
        ({"traffic": {"speed": 30}}, (), "needs its unit"),
        ({"site": {"turn_back": 5}}, (), "turnback"),
        ({}, ("--trials", 0), "--trials must be between"),
        ({}, ("--seed", -1), "--seed must not be negative"),
        ({}, ("--plot", "plot.png"), "must end in .html"),
    ],
)
def test_unusable_input_is_named(atolab, example, changes, options, message):
    status, _, err = atolab("ataf", example("ataf.yaml", **changes), *options)
    assert status == 2
    assert message in err
