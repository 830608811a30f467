"""SSEM, and what the journey restricts (SUBSET-125 7.1.3, 7.1.5.2)."""

from dataclasses import replace

import pytest

from ato_ob.course import AdhesionArea, SpeedLimit
from ato_ob.driving import Duty
from ato_ob.driving.terrain import Terrain
from benchmarks.trains import FREIGHT, UNIT
from protocol.ss130.codes import NO_INT32, NO_UINT16
from rail_model.forces import LEAST_FRICTION, Adhesion
from rail_model.profile import Section
from rail_model.units import KMH
from tests.driving.rig import Rig, line
from train_sim.model_errors import Deviation

BOTH = pytest.mark.parametrize("train", [UNIT, FREIGHT], ids=lambda train: train.name)
WEAK_FOR_ETCS = UNIT.revised(etcs_brakes=UNIT.etcs_brakes.revised(emergency_deceleration=0.55))


@pytest.mark.parametrize("train", [WEAK_FOR_ETCS, FREIGHT], ids=["unit", "freight"])
@pytest.mark.parametrize("gradient", [-25, 0])
def test_a_late_train_keeps_short_of_every_ebi(train, gradient):
    rig = Rig(train, line([(0, 100), (1300, 40), (1400, 100)], [(0, gradient)]), Deviation(-0.05, -0.2, 0.01))
    rig.authorise(eoa=2850, overlap=50)
    rig.drive(rig.goal(2800, 0))
    assert not rig.overspeeds
    assert rig.front == pytest.approx(2800, abs=0.25)
    assert 38 * KMH < max(s.speed for s in rig.between(1300, 1400 + train.length)) <= 40 * KMH


def test_a_limit_for_the_front_ends_with_the_front():
    limits = (SpeedLimit(-1000, 40_000, 30.0, True), SpeedLimit(500, 600, 8.0, False))
    rig = Rig(UNIT, line(), speed_limits=limits)
    rig.drive(rig.goal(1500, 0))
    assert rig.passing(600).speed <= 8
    assert rig.passing(600 + UNIT.length).speed > 12


def test_obeys_and_plans_for_a_restriction_that_only_etcs_knows():
    rig = Rig(UNIT, line())
    rig.authorise(restrictions=[Section(1500, 1700, 30 * KMH)])
    goal = rig.goal(3000, 270)
    rig.drive(goal)
    assert not rig.overspeeds
    assert rig.now == pytest.approx(goal.latest_ms / 1000, abs=1)


def test_the_last_limit_of_an_authority_is_not_taken_to_hold_beyond_it():
    rig = Rig(UNIT, line([(0, 100), (500, 40), (1000, 100)]))
    rig.authorise(eoa=700)
    goal = rig.goal(5000, 330)
    rig.ato.set_journey(rig.course, [goal])
    rig.run(Duty.HOLD, 1)
    assert rig.ato.arrival_estimates(rig.now_ms) == [pytest.approx(goal.latest_ms, abs=100)]


@BOTH
def test_waits_short_of_an_end_of_authority_and_goes_on_when_it_is_extended(train):
    rig = Rig(train, line())
    rig.authorise(eoa=1000, release=(15 * KMH, 850))
    goal = rig.goal(2000, 150)
    rig.drive(goal)
    rig.run(Duty.DRIVE, 10)
    assert rig.front == pytest.approx(990, abs=0.25)
    assert (rig.ato.may_move, rig.ato.held) == (False, True)
    rig.authorise()
    rig.drive(goal)
    assert rig.front == pytest.approx(2000, abs=0.25)
    assert not rig.overspeeds


def test_without_release_speed_or_overlap_it_stops_before_the_ebi():
    rig = Rig(UNIT, line())
    rig.authorise(eoa=800, overlap=0)
    rig.drive(rig.goal(2000, 0))
    assert 770 < rig.front < 790
    assert not rig.overspeeds


@pytest.mark.parametrize("category", Adhesion)
def test_neither_slips_nor_slides_in_any_adhesion_category(category):
    rig = Rig(UNIT, line(), Deviation(mass=-0.05), adhesion_areas=(AdhesionArea(-500, 2000, category),))
    rig.friction = lambda position: LEAST_FRICTION[category]
    rig.ato.set_journey(rig.course, [rig.goal(600, 0)])
    rig.run(Duty.DRIVE, 200, until=lambda: rig.dynamics.slipping or rig.dynamics.sliding)
    assert rig.front == pytest.approx(600, abs=0.1)
    assert not rig.dynamics.speed


@BOTH
def test_meets_the_timetable_through_power_limits_tunnels_and_brake_restrictions(train):
    network = line(
        current_limits=[{"start": 700, "end": 800, "current": 0}, {"start": 1400, "end": 1900, "current": 40}],
        tunnels=[{"start": 300, "end": 2500, "category": "single-track"}],
        brake_restrictions=[{"start": 2000, "end": 3100, "brake": "regenerative"}],
    )
    rig = Rig(train, network)
    goal = rig.goal(3000, 215)
    rig.ato.set_journey(rig.course, [goal])
    rig.run(Duty.DRIVE, 200, until=lambda: rig.front > 700)
    while rig.front < 800 + train.length:
        assert rig.fields["M_ATO_RTBRq"] <= 0
        rig.run(Duty.DRIVE, 1)
    rig.drive(goal)
    assert rig.now == pytest.approx(goal.latest_ms / 1000, abs=1)
    assert rig.front == pytest.approx(3000, abs=0.25)
    assert rig.peak_jerk <= train.max_jerk


def test_stops_before_a_level_crossing_and_still_arrives_on_time():
    rig = Rig(UNIT, line(), crossing_stops=(700.0,))
    goal = rig.goal(1500, 200)
    rig.drive(goal)
    assert rig.front == pytest.approx(700, abs=0.25)
    rig.drive(goal)
    assert rig.front == pytest.approx(1500, abs=0.25)
    assert rig.now == pytest.approx(goal.latest_ms / 1000, abs=1)


def test_stops_at_the_end_of_the_course():
    rig = Rig(UNIT, line(), end=900.0)
    goal = rig.goal(3000, 300)
    rig.ato.set_journey(rig.course, [goal])
    assert rig.ato.arrival_estimates(rig.now_ms) == []
    rig.drive(goal)
    assert rig.front == pytest.approx(900, abs=0.25)


def test_reaches_a_limit_of_authority_at_its_speed():
    rig = Rig(UNIT, line())
    rig.tamper_etcs = lambda dynamic: dynamic | {"N_LOC_EOALOA": 120_000, "V_EOALOA": 1000, "N_LOC_SVL": NO_INT32}
    rig.drive(rig.goal(1500, 0))
    assert 9.5 < rig.passing(1200).speed <= 10
    assert rig.front == pytest.approx(1500, abs=0.25)


def test_brakes_earlier_for_an_end_of_authority_where_etcs_counts_on_less_adhesion():
    def speed_before_the_end(a_maxredadh):
        rig = Rig(UNIT, line())
        rig.authorise(eoa=1500, overlap=20)
        rig.tamper_etcs = lambda dynamic: dynamic | {"A_MAXREDADH": a_maxredadh}
        rig.drive(rig.goal(3000, 0))
        return rig.passing(1220).speed

    assert speed_before_the_end(300) < (2 * 0.3 * 300) ** 0.5 < speed_before_the_end(NO_UINT16)


def test_the_position_counter_may_wrap_on_the_way():
    rig = Rig(UNIT, line())
    rig.counter_at_0 = 2**31 - 50_000
    rig.authorise(eoa=1000)
    rig.drive(rig.goal(2000, 0))
    assert rig.front == pytest.approx(990, abs=0.25)


def test_a_disengaging_ato_keeps_its_last_authority_and_an_engaged_one_brakes_without():
    def speed_lost(duty):
        rig = Rig(UNIT, line())
        rig.ato.set_journey(rig.course, [rig.goal(5000, 0)])
        rig.run(Duty.DRIVE, 30)
        rig.tamper_etcs, speed = lambda dynamic: dynamic | {"V_MRSP": NO_UINT16}, rig.dynamics.speed
        rig.run(duty, 5)
        return speed - rig.dynamics.speed

    assert speed_lost(Duty.DRIVE_WITHOUT_TRACTION) < 0.1
    assert speed_lost(Duty.DRIVE) > 1


@pytest.mark.parametrize("duty", [Duty.DRIVE_WITHOUT_TRACTION, Duty.FULL_SERVICE_BRAKE])
def test_a_disengaging_ato_gives_up_traction_at_once(duty):
    rig = Rig(UNIT, line())
    rig.ato.set_journey(rig.course, [rig.goal(5000, 0)])
    rig.run(Duty.DRIVE, 10)
    assert rig.fields["M_ATO_RTBRq"] > 0
    rig.run(duty, 0.05)
    assert rig.fields["M_ATO_RTBRq"] <= 0


def test_no_traction_is_asked_of_a_train_that_has_none():
    rig = Rig(UNIT, line())
    rig.ato.set_journey(rig.course, [rig.goal(5000, 0)])
    rig.run(Duty.DRIVE, 10)
    rig.tamper = lambda status: status | {"M_RST_FcurAva": 0}
    rig.run(Duty.DRIVE, 0.3)
    assert rig.fields["M_ATO_RTBRq"] == 0


@pytest.mark.parametrize(("from_etcs", "length"), [(40.0, 40), (0.0, UNIT.length)])
def test_a_limit_holds_for_the_length_that_etcs_gives(from_etcs, length):
    course = Rig(UNIT, line(), speed_limits=(SpeedLimit(500, 600, 10, until_rear=True),)).course
    limits = Terrain(replace(course, train_length=from_etcs), UNIT).speed_limits
    assert limits.at(600 + length - 1) == 10 < limits.at(600 + length + 1)
