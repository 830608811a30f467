import pytest

from rail_model.infrastructure import PointsPosition
from rail_model.messages.trackside import CancelRoute, MovePoints, PointsDetected, SectionDetected, SetRoute
from tests.etcs_trackside.lines import passing_loop, plain_line
from tests.etcs_trackside.rig import Rig

THROUGH, INTO_LOOP = "UW2 to UT", "UW2 to UL via W"


@pytest.fixture
def rig():
    return Rig(passing_loop(), points_move=False)


def refusal(rig):
    return [event.details["reason"] for event in rig.events if event.details.get("state") == "refused"][-1]


def roll(rig, *places):
    """Move a vehicle, which has no radio, so that it covers the sections of these places."""
    rig.cover("vehicle", [rig.section_at(position, track) for track, position in places])


def test_a_route_whose_points_lie_right_locks_at_once(rig):
    rig.order(SetRoute(THROUGH))
    assert (rig.state(THROUGH), rig.to_wayside) == ("locked", [])


def test_a_route_locks_when_its_points_are_detected(rig):
    cab = rig.train(2750, tracks=["loop"])
    rig.order(SetRoute(INTO_LOOP), PointsDetected("W", None))
    assert (rig.state(INTO_LOOP), cab.end) == ("setting", 2800)
    assert rig.to_wayside == [MovePoints("W", PointsPosition.REVERSE)]
    rig.order(PointsDetected("W", PointsPosition.REVERSE))
    assert (rig.state(INTO_LOOP), cab.end) == ("locked", 3850)


def test_points_that_were_sent_away_are_not_trusted_until_they_are_sent_back(rig):
    rig.order(SetRoute(INTO_LOOP), CancelRoute(INTO_LOOP), PointsDetected("W", None), SetRoute(THROUGH))
    assert rig.state(THROUGH) == "setting"
    assert rig.to_wayside[-1] == MovePoints("W", PointsPosition.NORMAL)


@pytest.mark.parametrize("other", [INTO_LOOP, "DT to DW1", "DE2 to DT", "DL to DW1 via W"])
def test_a_conflicting_route_is_refused_until_the_first_is_released(rig, other):
    rig.order(SetRoute(THROUGH), SetRoute(other))
    assert rig.state(other) == "refused"
    assert THROUGH in refusal(rig)
    rig.order(CancelRoute(THROUGH), SetRoute(other))
    assert (rig.state(THROUGH), rig.state(other) in ("setting", "locked")) == ("released", True)


def test_two_trains_may_enter_the_loop_at_once(rig):
    rig.order(SetRoute(THROUGH), SetRoute("DE2 to DL via E"))
    assert (rig.state(THROUGH), rig.state("DE2 to DL via E")) == ("locked", "setting")


def test_an_overlap_is_shared_with_the_route_onwards_but_not_with_one_against_it():
    rig = Rig(plain_line())
    rig.order(SetRoute("U1 to U2"), SetRoute("D3 to D2"))
    assert rig.state("D3 to D2") == "refused"
    assert "overlap" in refusal(rig)
    rig.order(SetRoute("U2 to U3"))
    assert rig.state("U2 to U3") == "locked"


def test_points_do_not_move_under_a_vehicle(rig):
    rig.wagon(2950, "west")
    rig.order(SetRoute(INTO_LOOP))
    assert (rig.state(INTO_LOOP), rig.to_wayside) == ("refused", [])
    assert refusal(rig).startswith("points W cannot move")


def test_an_unknown_route_is_refused(rig):
    rig.order(SetRoute("A to B"))
    assert (rig.state("A to B"), refusal(rig)) == ("refused", "there is no such route")


def test_a_route_is_released_section_by_section_behind_a_train(rig):
    rig.order(SetRoute(THROUGH))
    roll(rig, ("west", 2750))
    roll(rig, ("west", 2750), ("west", 2850))
    assert rig.state(THROUGH) == "occupied"
    roll(rig, ("west", 2850), ("west", 2950))
    roll(rig, ("west", 2950), ("through", 3100))
    rig.order(SetRoute(INTO_LOOP))
    assert rig.state(INTO_LOOP) == "refused"
    roll(rig, ("through", 3100), ("through", 3500))
    rig.order(SetRoute(INTO_LOOP))
    assert (rig.state(THROUGH), rig.state(INTO_LOOP)) == ("occupied", "setting")
    roll(rig, ("through", 3500), ("through", 3900))
    roll(rig, ("through", 3900))
    assert rig.state(THROUGH) == "released"


def test_a_train_that_vanishes_from_detection_releases_nothing(rig):
    rig.order(SetRoute(THROUGH))
    roll(rig, ("west", 2750), ("west", 2850))
    roll(rig)
    rig.order(SetRoute(INTO_LOOP))
    assert (rig.state(THROUGH), rig.state(INTO_LOOP)) == ("occupied", "refused")
    rig.order(CancelRoute(THROUGH))
    assert rig.state(THROUGH) == "released"


def test_an_occupation_without_an_approach_is_no_train_entering(rig):
    rig.order(SetRoute(THROUGH))
    roll(rig, ("west", 2850))
    assert rig.state(THROUGH) == "locked"


def test_a_route_with_a_vehicle_in_it_cannot_be_cancelled(rig):
    rig.order(SetRoute(THROUGH))
    roll(rig, ("west", 2750), ("west", 2850))
    rig.order(CancelRoute(THROUGH))
    assert rig.state(THROUGH) == "occupied"


def test_detection_is_passed_on_to_the_tms(rig):
    rig.wagon(500, "west")
    assert rig.told(SectionDetected)[-1] == SectionDetected(rig.section_at(500, "west"), True)
