"""TTSM, arrival estimates and advice (SUBSET-125 7.1.2, 7.11)."""

import subprocess
import sys
from dataclasses import replace

import pytest

from ato_ob.driving import Duty, schedule
from ato_ob.planner import Outcome, PlanningError, Vehicle, plan_run
from atolab.running_times import ENGAGING_TIME, fastest_running_times
from benchmarks.trains import FREIGHT, UNIT
from rail_model.engineering import with_default_equipment
from rail_model.timetable import Service
from tests.driving.rig import Rig, line
from train_sim.model_errors import Deviation

HILLS = [(0, 0), (600, 15), (1400, -20), (2100, 5)]


def stations(*stops):
    return [{"name": str(x), "platforms": [{"start": x - 400, "end": x + 5}]} for x in stops]


def service(*stops, passing=()):
    calls = [
        {"station": str(x), "arrival": 100 * n, "departure": 100 * n + 1, "action": "pass" if x in passing else "stop"}
        for n, x in enumerate(stops)
    ]
    return Service(number="1", calls=calls)


@pytest.mark.parametrize("train", [UNIT, FREIGHT], ids=lambda train: train.name)
def test_an_impossible_timetable_gives_the_fastest_run_and_an_honest_estimate(train):
    network = line([(0, 90), (1200, 50), (1500, 110)], HILLS, stations=stations(0, 3000))
    rig = Rig(train, network)
    goal, start = rig.goal(3000, 30), rig.now
    rig.ato.set_journey(rig.course, [goal])
    (estimate,) = rig.ato.arrival_estimates(rig.now_ms)
    rig.drive(goal)
    (fastest,) = fastest_running_times(network, train, service(0, 3000))
    assert estimate / 1000 == pytest.approx(rig.now, abs=1)
    assert fastest - ENGAGING_TIME == pytest.approx(rig.now - start, abs=1)


def test_running_times_split_at_passing_points_and_heed_the_last_authority():
    network = line(stations=stations(0, 1000, 3000))
    (whole,) = fastest_running_times(network, FREIGHT, service(0, 3000))
    parts = fastest_running_times(network, FREIGHT, service(0, 1000, 3000, passing=[1000]))
    (signalled,) = fastest_running_times(with_default_equipment(network)[0], FREIGHT, service(0, 3000))
    assert len(parts) == 2
    assert sum(parts) == pytest.approx(whole)
    assert signalled > whole + 2


def test_running_times_refuse_a_climb_too_steep():
    network = line(gradients=[(0, 0), (100, 90)], stations=stations(0, 3000))
    with pytest.raises(ValueError, match=r"freight cannot run from 0 to 3000: .*stalls"):
        fastest_running_times(network, FREIGHT, service(0, 3000))


def test_uses_little_more_energy_than_the_optimum():
    rig = Rig(UNIT, line([(0, 100)], HILLS))
    goal, start = rig.goal(4000, 250), rig.now
    rig.drive(goal)
    departure = schedule.Departure(start, 0.0)
    optimum = schedule.Schedule(rig.ato._leg.envelope, Vehicle.of(UNIT), departure, [goal], exact=True)
    assert rig.dynamics.energy == pytest.approx(optimum.energy, rel=0.02)


@pytest.mark.parametrize(("latest", "window"), [(115, 10), (190, 10), (150, 0)])
def test_passes_a_timing_point_within_its_window(latest, window):
    rig = Rig(UNIT, line(), Deviation(0.05, 0.2))
    start, passing, stop = rig.now, rig.goal(1700, latest, window, stop=False), rig.goal(3500, 330)
    rig.drive(passing, stop)
    slack = 0.0 if window else 1.0
    assert latest - window - slack <= rig.passing(1700).time - start <= latest + slack
    assert rig.now - start == pytest.approx(330, abs=1)


@pytest.mark.parametrize("speed", [8.0, 20.0])
def test_passes_a_timing_point_at_its_speed(speed):
    rig = Rig(UNIT, line())
    rig.drive(rig.goal(1500, 200, 200, stop=False, speed=speed), rig.goal(3000, 250))
    assert rig.passing(1500).speed == pytest.approx(speed, abs=0.5)


def test_follows_a_changed_arrival_time_and_reports_both_plans():
    rig = Rig(UNIT, line())
    rig.ato.set_journey(rig.course, [rig.goal(4000, 330)])
    rig.run(Duty.DRIVE, 70)
    goal = rig.goal(4000, 170)
    rig.drive(goal)
    assert rig.now == pytest.approx(goal.latest_ms / 1000, abs=1)
    first, second = rig.reported("plan")
    assert first["distance"][0] == 0
    assert first["distance"][-1] == pytest.approx(4000, abs=1)
    assert len(first["distance"]) == len(first["speed"]) <= 60
    assert max(second["speed"]) > max(first["speed"]) + 2


def test_estimates_start_from_the_departure_time():
    rig = Rig(UNIT, line())
    passing, stop = rig.goal(1000, 150, 150, stop=False), rig.goal(2000, 200)
    rig.ato.set_journey(rig.course, [passing, stop, rig.goal(5000, 900)])
    at_passing, at_stop = rig.ato.arrival_estimates(rig.now_ms, rig.now_ms + 20_000)
    assert rig.now_ms + 20_000 < at_passing < at_stop == pytest.approx(stop.latest_ms, abs=100)
    assert rig.ato.arrival_estimates(rig.now_ms, rig.now_ms + 150_000)[1] > stop.latest_ms + 60_000


def no_convergence(road, vehicle, task, **options):
    return replace(plan_run(road, vehicle, task._replace(time=0.0), **options), outcome=Outcome.FALLBACK)


def no_plan(road, vehicle, task, **options):
    raise PlanningError("no way")


@pytest.mark.parametrize(("planner", "cause"), [(no_convergence, "converge"), (no_plan, "no way")])
def test_a_failing_solver_is_reported_and_the_train_still_stops_safely(monkeypatch, planner, cause):
    monkeypatch.setattr(schedule, "plan_run", planner)
    rig = Rig(UNIT, line([(0, 100), (900, 40)]))
    rig.drive(rig.goal(1500, 300))
    (fallback,) = rig.reported("plan_fallback")
    assert cause in fallback["cause"]
    assert rig.front == pytest.approx(1500, abs=0.25)
    assert not rig.overspeeds


def test_advice_is_to_speed_up_then_coast_then_stop():
    rig = Rig(UNIT, line())
    assert rig.ato.advice() is None
    rig.ato.set_journey(rig.course, [rig.goal(3000, 220)])
    rig.run(Duty.ADVISE, 1)
    first = rig.ato.advice()
    assert not first.coast
    rig.run(Duty.DRIVE, 200, until=lambda: rig.front > first.distance + 30)
    second = rig.ato.advice()
    assert rig.dynamics.speed == pytest.approx(first.speed, abs=0.7)
    assert (second.coast, second.speed) == (True, None)
    braking_from = rig.front + second.distance
    rig.run(Duty.DRIVE, 200, until=lambda: rig.front > braking_from + 30)
    assert rig.ato.advice() == (0.0, False, None)


def test_a_driver_above_the_permitted_speed_is_not_advised_to_coast():
    rig = Rig(UNIT, line())
    rig.ato.set_journey(rig.course, [rig.goal(3000, 220)])
    rig.run(Duty.DRIVE, 100)
    assert rig.ato.advice().coast
    rig.tamper_etcs = lambda dynamic: dynamic | {"V_PERMITTED": 1000}
    rig.run(Duty.ADVISE, 1)
    assert rig.ato.advice()[:2] == (10.0, False)


@pytest.mark.parametrize("stop", [0.3, -5, -900])
def test_a_stop_at_or_behind_the_train_is_no_failure_to_plan(stop):
    rig = Rig(UNIT, line())
    rig.ato.set_journey(rig.course, [rig.goal(stop, 0)])
    rig.run(Duty.DRIVE, 2)
    assert len(rig.ato.arrival_estimates(rig.now_ms)) == 1
    assert (rig.front, rig.events) == (0, [])


def test_importing_the_on_board_does_not_load_the_compiler():
    check = "import sys, ato_ob; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
