import math
from dataclasses import replace

import numpy as np
import pytest

from ato_ob.planner import Limit, Outcome, PlanningError, Polyline, Task, Vehicle, Waypoint, train_height
from rail_model.profile import StepProfile
from rail_model.units import KMH, KWH
from tests.planner.cases import INTERCITY, TRAINS, Case, faults
from tests.planner.replay import LEVEL, Line

FLAT = Line({Limit.SPEED: StepProfile([(0, 120 * KMH)])})
RUN = Case(FLAT, INTERCITY, Task(0, 10_000, 480))
# 1 m/s² of traction, 0.5 m/s² of braking, no resistance and no losses: its runs are trapezia.
IDEAL = Vehicle(1e5, 1e6, 0, 0, 0, 1e5, 1e9, 1, 0, 0, 0, 1e6, 0.5, 30)


def at(plan, position):
    return np.interp(position, plan.positions, plan.times), np.interp(position, plan.positions, plan.speeds)


def restricted(limit, start, end, value):
    profile = StepProfile([(0, math.inf), (start, value), (end, math.inf)])
    return replace(RUN, line=replace(FLAT, limits=FLAT.limits | {limit: profile}))


def test_the_fastest_run_of_an_ideal_train_has_its_closed_form():
    plan = Case(FLAT, IDEAL, Task(0, 3000)).plan()
    assert plan.outcome is Outcome.FASTEST
    assert plan.time == pytest.approx(3000 / 30 + 1.5 * 30, abs=0.01)


@pytest.mark.parametrize("speed", [5, 15, 28])
def test_an_ideal_train_pays_only_for_the_lowest_top_speed_that_is_on_time(speed):
    plan = Case(FLAT, IDEAL, Task(0, 3000, 3000 / speed + 1.5 * speed)).plan()
    assert plan.energy == pytest.approx(IDEAL.inertia * speed**2 / 2, rel=1e-3)


def test_a_crawl_up_a_climb_is_no_stall():
    # The table leaves 95 kN, which the climb takes, at 1 m/s.
    train = IDEAL._replace(effort_speeds=(0.0, 10.0, 30.0), effort_forces=(1e5, 5e4, 2e4))
    climb = replace(FLAT, gradients=StepProfile([(0, 0), (1000, 0.095), (3000, 0)]))
    plan = Case(climb, train, Task(0, 200_000)).plan()
    assert at(plan, 2800)[1] == pytest.approx(1, rel=0.02)


def test_on_level_track_a_run_pulls_holds_coasts_and_brakes():
    plan = RUN.with_task(end=40_000, time=1500).plan()
    pull, hold, coast, brake = np.interp([500, 15_000, 38_000, 39_950], plan.positions[:-1], plan.forces)
    assert pull * at(plan, 500)[1] == pytest.approx(INTERCITY.traction_power, rel=0.05)
    speed = at(plan, 15_000)[1]
    assert hold == pytest.approx(6000 + 70 * speed + 13 * speed**2, rel=0.01)
    assert abs(coast) < 100
    assert brake <= -0.99 * INTERCITY.dynamic_force


def test_an_impossible_time_gives_the_fastest_run():
    plan = RUN.with_task(time=200).plan()
    assert plan.outcome is Outcome.FASTEST
    assert plan.time == plan.shortest_time == RUN.with_task(time=0).plan().time


def test_an_endless_time_is_not_spent_crawling():
    case = RUN.with_task(time=1e6)
    plan = case.plan()
    assert not faults(case, plan)
    assert plan.time < 10_100


def test_a_failing_solver_leaves_the_fastest_run(monkeypatch):
    monkeypatch.setattr("ato_ob.planner.solver.minimise_energy", lambda *_: (0, 0.0))
    plan = RUN.plan()
    assert faults(RUN, plan) == {"fallback"}
    assert plan.time == plan.shortest_time


@pytest.mark.parametrize(("window", "expected"), [((-math.inf, 200), 200), ((270, math.inf), 270)])
def test_a_window_moves_the_passing_time_no_further_than_it_must(window, expected):
    case = RUN.with_task(waypoints=(Waypoint(5000, *window),))
    plan = case.plan()
    assert at(plan, 5000)[0] == pytest.approx(expected, abs=0.05)
    assert not faults(case, plan)
    assert plan.energy > RUN.plan().energy


@pytest.mark.parametrize("speed", [0, 1, 12, 120 * KMH])
def test_a_waypoint_is_passed_at_its_speed(speed):
    case = RUN.with_task(waypoints=(Waypoint(5000, speed=speed),))
    assert not faults(case, case.plan())


def test_a_window_that_has_closed_is_missed_by_little_and_the_arrival_is_kept():
    plan = RUN.with_task(waypoints=(Waypoint(5000, latest=60),)).plan()
    assert at(plan, 5000)[0] == pytest.approx(at(RUN.with_task(time=0).plan(), 5000)[0], abs=0.5)
    assert plan.time == pytest.approx(480, abs=0.02)


def test_a_powerless_section_is_coasted_through():
    plan = restricted(Limit.TRACTION_FORCE, 300, 600, 0).plan()
    assert plan.forces[(plan.positions[:-1] >= 300) & (plan.positions[1:] <= 600)].max() < 20
    assert at(plan, 600)[1] < at(plan, 300)[1]


@pytest.mark.parametrize(
    "case",
    [
        restricted(Limit.TRACTION_POWER, 0, 3000, 1e6),
        restricted(Limit.DYNAMIC_FORCE, 8000, 10_000, 0),
        restricted(Limit.BRAKE_FORCE, 8000, 10_000, 8e4),
        replace(RUN, line=replace(FLAT, air_factor=StepProfile([(0, 1), (2000, 2), (4000, 1)]))),
    ],
)
def test_a_restriction_is_kept_and_costs_energy(case):
    plan = case.plan()
    assert not faults(case, plan)
    assert plan.energy > RUN.plan().energy + 0.2 * KWH


@pytest.mark.parametrize(
    "ceiling",
    [
        Polyline(np.array([4000, 5000, 5001.0]), np.array([600, 50, 600.0])),
        Polyline(np.linspace(0, 10_000, 2001), 200 + 150 * np.cos(np.linspace(0, 30, 2001))),
    ],
)
def test_a_ceiling_holds_between_the_points_of_a_coarse_plan(ceiling):
    case = replace(RUN, ceiling=ceiling).with_task(time=0)
    assert "ceiling" not in faults(case, case.plan(intervals=40, refinements=0))


def test_a_lenient_task_lowers_speeds_that_cannot_be_had():
    plan = RUN.with_task(end=300, start_speed=50, lenient=True).plan()
    assert plan.speeds[0] == pytest.approx(math.sqrt(2 * 0.66 * 300))


def on_gradient(gradient):
    return Case(replace(FLAT, gradients=StepProfile([(0, 0), (1000, gradient)])), TRAINS["freight"], Task(0, 10_000))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (on_gradient(0.04), r"at \d+ m: the train stalls"),
        (on_gradient(-0.07), r"at \d+ m: the brakes cannot hold"),
        (RUN.with_task(start_speed=35), "start speed of 35 m/s is too high.* 33.33 m/s"),
        (RUN.with_task(end=100, end_speed=20), "end speed of 20 m/s is too high"),
        (RUN.with_task(end=0), "must lie beyond the start"),
        (RUN.with_task(time=math.nan), "time must be finite"),
        (RUN.with_task(start_speed=-1), "cannot be negative"),
        (RUN.with_task(waypoints=(Waypoint(10_001, latest=9),)), "at 10001 m: the waypoint is off the run"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused(case, message):
    with pytest.raises(PlanningError, match=message):
        case.plan()


def test_a_train_with_length_feels_the_mean_gradient_beneath_it():
    gradients = StepProfile([(0, 0), (1000, 0.02), (1100, -0.01)])
    height = train_height(gradients, LEVEL, 500, 2000, length=200)
    middles = (height.positions[1:] + height.positions[:-1]) / 2
    expected = [gradients.mean(front - 200, front) for front in middles]
    assert np.diff(height.values) / np.diff(height.positions) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("scale", "broken"), [(1.03, {"speed", "mean power", "deceleration"}), (1, set())])
def test_the_replay_notices_a_profile_that_is_too_fast(scale, broken):
    plan = RUN.with_task(time=0).plan()
    found = RUN.replay(replace(plan, speeds=plan.speeds * scale)).broken
    assert found >= broken
    assert bool(found) == bool(broken)
