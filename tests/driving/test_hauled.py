"""Trains whose air brake is commanded on its own (SUBSET-125 7.1.5.7 to 7.1.5.27)."""

import pytest

from ato_ob.course import BrakeArea
from ato_ob.driving import Duty
from benchmarks.trains import FREIGHT, UNIT
from protocol.ss139 import DriveStatus, Request
from rail_model.messages.vehicle import EtcsCommands
from rail_model.units import KMH
from tests.driving.rig import Rig, line


def requests_while_driving(rig, goal, seconds):
    rig.ato.set_journey(rig.course, [goal])
    for _ in range(5 * seconds):
        rig.run(Duty.DRIVE, 0.2)
        yield rig.fields


def test_the_dynamic_brake_keeps_its_limits_and_the_air_brake_makes_the_stop():
    rig = Rig(FREIGHT, line(gradients=[(0, -25)]), dynamic_brake_limits=(BrakeArea(1500, 1600, 60e3),))
    rig.drive(rig.goal(3500, 270))
    assert max(s.dynamic_brake for s in rig.samples) > 200e3
    assert max(s.dynamic_brake for s in rig.between(1500, 2000)) < 70e3
    assert max(s.dynamic_brake for s in rig.samples if s.speed < 28 * KMH) < 152e3
    assert rig.samples[-1].air_brake > 100e3
    assert not rig.overspeeds


def test_the_air_brake_stands_in_for_a_dynamic_brake_that_does_not_answer():
    rig = Rig(FREIGHT, line([(0, 60)], [(0, -10)]))
    rig.dynamics._dynamic_response = 0.0
    rig.tamper = lambda status: status | {"Q_RST_SupTB": status["Q_RST_SupTB"] & ~DriveStatus.DYNAMIC_BRAKE_APPLIED}
    rig.drive(rig.goal(2500, 0))
    assert max(s.speed for s in rig.samples) < 62 * KMH
    assert rig.front == pytest.approx(2500, abs=0.25)


def test_starts_uphill_with_traction_over_the_brake():
    rig = Rig(FREIGHT, line(gradients=[(0, 25)]))
    requests = list(requests_while_driving(rig, rig.goal(2000, 0), 20))
    assert any(r["M_ATO_RTBRq"] > 0 and r["M_ATO_TraBrRq"] > 0 for r in requests)
    assert all(r["Q_ATO_SupTB"] & Request.TRACTION_OVER_BRAKE for r in requests if r["M_ATO_TraBrRq"])
    assert all(r["M_ATO_LocoBrRq"] == 0 for r in requests)
    assert (rig.rollback, rig.front > 5) == (0, True)


def test_starts_downhill_by_releasing_and_pulls_once_the_brake_is_off():
    rig = Rig(FREIGHT, line(gradients=[(0, -25)]))
    requests = list(requests_while_driving(rig, rig.goal(3000, 0), 40))
    assert requests[1]["Q_ATO_SupTB"] == Request.QUICK_RELEASE
    pulling = next(sample for sample in rig.samples if sample.traction > 1e3)
    assert pulling.speed > 1
    assert pulling.air_brake < 20e3


@pytest.mark.parametrize("train", [FREIGHT, UNIT], ids=lambda train: train.name)
@pytest.mark.parametrize("seconds", [1, 4])
def test_traction_returns_within_the_jerk_limit_after_etcs_has_cut_it(train, seconds):
    rig = Rig(train, line(gradients=[(0, 15)]))
    rig.drive(rig.goal(4000, 0), at_most=30)
    pulled = rig.dynamics.traction
    rig.tcms.etcs = EtcsCommands(automatic_driving=True, traction_cut_off=True)
    rig.run(Duty.DRIVE, seconds)
    assert rig.dynamics.traction < pulled / 2
    rig.tcms.etcs, rig.samples = EtcsCommands(automatic_driving=True), []
    rig.run(Duty.DRIVE, 8)
    assert rig.peak_jerk <= train.max_jerk
    assert rig.dynamics.traction == pytest.approx(min(pulled, rig.dynamics.available_traction), rel=0.02)


def test_without_feedback_it_waits_for_the_release_time_of_table_3():
    rig = Rig(FREIGHT, line(gradients=[(0, -25)]))
    rig.tamper, start = lambda status: status | {"M_RST_TraBrEff": 0xFF}, rig.now
    rig.ato.set_journey(rig.course, [rig.goal(5000, 0)])
    rig.run(Duty.DRIVE, 100, until=lambda: rig.dynamics.traction > 0)
    assert rig.now - start == pytest.approx(60, abs=1)


def test_stops_a_train_without_a_dynamic_brake():
    rig = Rig(FREIGHT.revised(dynamic_brake=None), line([(0, 80), (1200, 50)], [(0, -8)]))
    rig.drive(rig.goal(2500, 260))
    assert rig.front == pytest.approx(2500, abs=0.25)
    assert not rig.overspeeds
