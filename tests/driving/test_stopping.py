"""ATSM and the control of traction and brakes (SUBSET-125 7.1.4, 7.1.5)."""

from itertools import groupby

import pytest

from ato_ob.driving import Duty
from ato_ob.driving.stopping import Flare
from benchmarks.trains import FREIGHT, UNIT
from protocol.ss139 import FULL_EFFORT, BrakeStatus, Request
from tests.driving.rig import Rig, line
from train_sim.model_errors import Deviation

HEAVY, LIGHT = Deviation(0.05, 0.2, 0.01), Deviation(-0.05, -0.2, -0.01)


@pytest.mark.parametrize("train", [UNIT, FREIGHT], ids=lambda train: train.name)
@pytest.mark.parametrize(("gradient", "deviation"), [(-35, HEAVY), (0, LIGHT), (35, HEAVY)])
def test_stops_on_the_mark_and_on_time_without_jerking_or_rolling(train, gradient, deviation):
    rig = Rig(train, line([(0, 80)], [(0, gradient)]), deviation)
    goal = rig.goal(900, 200 if gradient > 0 else 125)
    rig.drive(goal)
    assert rig.now == pytest.approx(goal.latest_ms / 1000, abs=1)
    rig.run(Duty.HOLD, 30)
    assert rig.front == pytest.approx(900, abs=0.1)
    assert rig.ato.held
    assert rig.rollback == 0
    assert rig.peak_jerk <= train.max_jerk
    assert not rig.overspeeds


def with_air_brake(**changes):
    return UNIT.revised(friction_brake=UNIT.friction_brake.revised(**changes))


@pytest.mark.parametrize(
    "train",
    [
        pytest.param(with_air_brake(delay=0, lag=0, release_lag=0), id="instant air brake"),
        pytest.param(with_air_brake(delay=1, lag=2.5, release_lag=5), id="slow blended air brake"),
        pytest.param(UNIT.revised(dynamic_brake=None), id="no dynamic brake"),
        pytest.param(UNIT.revised(max_jerk=0.1), id="very gentle"),
    ],
)
def test_stops_unusual_trains_on_the_mark(train):
    rig = Rig(train, line([(0, 80)], [(0, 0), (300, 20)]), HEAVY)
    rig.drive(rig.goal(1000, 130))
    assert rig.front == pytest.approx(1000, abs=0.1)
    assert rig.peak_jerk <= train.max_jerk


def test_does_not_mistake_curves_for_running_resistance():
    rig = Rig(UNIT, line(curves=[{"start": 200, "radius": 250}]))
    rig.drive(rig.goal(2000, 180))
    assert rig.ato._motion.learnt.resistance == pytest.approx(1, abs=0.06)


def test_learns_mass_and_resistance():
    rig = Rig(UNIT, line(), Deviation(mass=0.25, resistance=-0.3))
    rig.drive(rig.goal(3000, 210))
    learnt = rig.ato._motion.learnt
    assert learnt.mass == pytest.approx(1.25, abs=0.01)
    assert learnt.resistance == pytest.approx(0.7, abs=0.06)
    assert rig.front == pytest.approx(3000, abs=0.1)


def test_does_not_hunt_between_traction_and_brake():
    rig = Rig(UNIT, line([(0, 80)]), HEAVY)
    rig.drive(rig.goal(5000, 290))
    acting = (s.traction > 2e3 for s in rig.samples if max(s.traction, s.dynamic_brake) > 2e3)
    assert [pulling for pulling, _ in groupby(acting)] == [True, False]


def test_pulls_again_rather_than_stop_short_on_an_unknown_climb():
    rig = Rig(UNIT, line(gradients=[(0, 0), (820, 35)]), gradients=line().gradient_profile)
    rig.drive(rig.goal(1000, 190))
    assert any(sample.traction > 20e3 for sample in rig.between(850, 1000))
    assert rig.front == pytest.approx(1000, abs=0.25)


@pytest.mark.parametrize("train", [UNIT, FREIGHT], ids=lambda train: train.name)
@pytest.mark.parametrize("distance", [2, 15])
def test_draws_up_a_few_metres(train, distance):
    rig = Rig(train, line())
    rig.drive(rig.goal(distance, 0), at_most=90)
    assert rig.front == pytest.approx(distance, abs=0.25)


def test_stays_at_a_stop_until_it_is_taken_off_the_list():
    rig = Rig(UNIT, line())
    first, second = rig.goal(300, 60), rig.goal(700, 160)
    rig.drive(first, second)
    rig.run(Duty.DRIVE, 20)
    assert rig.front == pytest.approx(300, abs=0.1)
    rig.drive(second)
    assert rig.front == pytest.approx(700, abs=0.1)


def test_a_stop_can_be_added_exactly_while_the_brakes_allow_it():
    rig = Rig(UNIT, line([(0, 80)]))
    rig.ato.set_journey(rig.course, [rig.goal(5000, 0)])
    rig.run(Duty.DRIVE, 100)
    nearest = next(x for x in range(round(rig.front), 5000) if rig.ato.can_stop_at(x))
    assert nearest - rig.front == pytest.approx(rig.dynamics.speed**2 / (2 * UNIT.max_deceleration), rel=0.15)
    rig.drive(rig.goal(nearest, 0))
    assert rig.front == pytest.approx(nearest, abs=0.25)


@pytest.mark.parametrize("train", [UNIT, FREIGHT], ids=lambda train: train.name)
def test_full_service_brake_and_lost_location_bring_the_train_to_rest(train):
    def braked(duty, located):
        rig = Rig(train, line([(0, 60)], [(0, -10)]))
        rig.ato.set_journey(rig.course, [rig.goal(5000, 0)])
        rig.run(Duty.DRIVE, 60)
        rig.located, start = located, rig.front
        rig.run(duty, 8)
        fields = rig.fields
        rig.run(duty, 60)
        assert rig.ato.held
        return rig.front - start, fields

    (short, fields), (long, _) = braked(Duty.FULL_SERVICE_BRAKE, True), braked(Duty.DRIVE, False)
    assert short < long
    assert fields["M_ATO_TraBrRq"] == 100 if train is FREIGHT else fields["M_ATO_RTBRq"] == -FULL_EFFORT


def test_without_traction_it_still_brakes_for_the_stop():
    rig = Rig(UNIT, line(gradients=[(0, -5)]))
    rig.ato.set_journey(rig.course, [rig.goal(1500, 0)])
    rig.run(Duty.DRIVE, 40)
    rig.run(Duty.DRIVE_WITHOUT_TRACTION, 200)
    assert all(sample.traction < 1e3 for sample in rig.samples if sample.time > 105)
    assert rig.front == pytest.approx(1500, abs=0.25)


def test_the_service_brake_stands_in_for_an_unconfirmed_holding_brake():
    rig = Rig(UNIT, line(gradients=[(0, 20)]))
    assert rig.fields["M_ATO_RTBRq"] == 0
    rig.tamper = lambda status: status | {"Q_RST_BrakeStat": BrakeStatus.EMERGENCY_BRAKE_RELEASED}
    rig.dynamics.holding_force = 0.0
    rig.run(Duty.HOLD, 3, settling=True)
    rig.run(Duty.HOLD, 10)
    assert rig.fields["Q_ATO_SupTB"] & Request.HOLDING_BRAKE
    assert (rig.front, rig.ato.held) == (0, True)


def test_asks_nothing_while_advising_and_repeats_the_same_object():
    rig = Rig(UNIT, line())
    rig.run(Duty.ADVISE, 1)
    fields = rig.fields
    rig.run(Duty.ADVISE, 1)
    assert rig.fields is fields
    assert (fields["M_ATO_RTBRq"], fields["Q_ATO_SupTB"]) == (0, 0)


def test_the_flare_joins_the_braking_curve_smoothly():
    flare = Flare.after(0.6, duration=4.0)
    speed = (2 * 0.6 * (flare.length - flare.short)) ** 0.5
    assert flare.acceleration(flare.length, speed) == pytest.approx(-0.6)
    assert flare.acceleration(flare.length, 0.0) > 0
