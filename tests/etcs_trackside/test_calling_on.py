"""Entry into occupied track, on fixed blocks. tests/htd has the same for VSS."""

import pytest

from protocol.etcs import Mode
from rail_model.actor import WAYSIDE
from rail_model.infrastructure import PointsPosition
from rail_model.messages.trackside import CallOn, MovePoints, PointsDetected, SetRoute
from tests.etcs_trackside.lines import passing_loop, plain_line
from tests.etcs_trackside.rig import Rig


def call_on(rig, number, to, tracks=("main",)):
    rig.order(CallOn(number, tracks, to))


def reasons(rig):
    return [event.details["reason"] for event in rig.events if "reason" in event.details]


@pytest.fixture
def queue():
    """Train 1 stands before the marker at 3000 m, and train 2 a block behind it."""
    rig = Rig(plain_line(6000))
    rig.set_line(1, 3)
    first = rig.train(900, "1")
    first.run_to(2900)
    rig.set_line(1, 2)
    second = rig.train(900, "2")
    second.run_to(1950)
    assert second.end == 2000
    return rig, first, second


def test_it_leads_on_sight_up_to_the_marker_before_which_the_other_train_stands(queue):
    rig, first, second = queue
    call_on(rig, "2", 2800)
    assert (second.end, second.mode, second.authority.on_sight_until) == (3000, Mode.OS, 3000)
    second.run_to(2800, 8)
    assert (first.end, first.mode, second.mode, second.stops) == (3000, Mode.FS, Mode.OS, set())
    assert not [event for event in rig.events if event.kind == "emergency_stop"]


def test_an_order_for_another_train_changes_nothing(queue):
    rig, _, second = queue
    call_on(rig, "3", 2800)
    assert (second.end, second.mode) == (2000, Mode.FS)


@pytest.mark.parametrize("mover", [1, 2])
def test_it_waits_until_both_trains_stand(queue, mover):
    rig, _, second = queue
    queue[mover].speed = 2.0
    queue[mover].report()
    call_on(rig, "2", 2800)
    assert second.end == 2000
    queue[mover].speed = 0.0
    queue[mover].report()
    second.report()
    assert second.end == 3000


def test_a_train_that_has_long_been_silent_can_be_reached(queue):
    rig, first, second = queue
    first.speed = 2.0
    first.report()
    call_on(rig, "2", 2800)
    rig.wait(31)
    second.report()
    assert second.end == 3000


def test_the_train_ahead_can_leave_and_the_track_stays_held_for_the_other(queue):
    rig, first, second = queue
    call_on(rig, "2", 2800)
    rig.set_line(3, 5)
    assert (first.end, first.mode, second.end) == (5000, Mode.FS, 3000)
    first.run_to(4900)
    opposing = rig.train(3050, "3", way="down", length=40)
    assert opposing.end is None


def test_a_parked_train_can_start_ahead_of_one_that_is_called_on(queue):
    rig, first, second = queue
    first.end_mission()
    call_on(rig, "2", 2800)
    second.run_to(2790, 8)
    rig.wait(20)
    first.connect()
    first.start()
    assert (first.end, second.end) == (3000, 3000)


def test_it_never_leads_towards_a_train_with_an_authority():
    rig = Rig(plain_line(6000))
    oncoming, train = rig.train(2200, "1", way="down"), rig.train(900, "2")
    call_on(rig, "2", 2100)
    assert (oncoming.end, train.end) == (-2000, 1000)
    assert "held for etcs-ob/1" in reasons(rig)[-1]
    oncoming.end_mission()
    assert train.end == 3000


def test_it_never_leads_against_a_locked_route():
    rig = Rig(plain_line(6000))
    train = rig.train(900)
    rig.set_routes("D3", "D2")
    call_on(rig, "1", 2500)
    assert train.end == 1000


@pytest.fixture
def before_loop():
    rig = Rig(passing_loop())
    rig.wagon(3600, "loop")
    cab = rig.train(2750, tracks=("west", "loop"))
    call_on(rig, "1", 3500, ("west", "loop", "east"))
    return rig, cab


def test_points_are_thrown_and_stay_until_the_train_has_passed(before_loop):
    rig, cab = before_loop
    assert (rig.to_wayside, cab.end, cab.mode) == ([MovePoints("W", PointsPosition.REVERSE)], 3850, Mode.OS)
    rig.order(SetRoute("UW2 to UT"))
    assert reasons(rig)[-1] == "points W cannot move, as a train is called on over them"
    cab.run_to(3500, 8)
    rig.order(SetRoute("UW2 to UT"))
    assert rig.state("UW2 to UT") == "locked"


def test_points_that_lose_detection_stop_the_train(before_loop):
    rig, cab = before_loop
    rig.tell(PointsDetected("W", None), WAYSIDE)
    rig.wait(1)
    assert cab.end < 3000
