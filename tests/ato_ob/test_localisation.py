import pytest

from protocol import ss130
from protocol.ss126 import Indicator
from tests.ato_ob.profiles import call, entry, group, segment, stops


def position(rig):
    return rig.driving.location and rig.driving.location.position


@pytest.mark.parametrize("scale", [0.99, 1.01])
@pytest.mark.parametrize(("sense", "counter_at_zero"), [(1, 0), (-1, 0), (1, 2**31 - 80_000), (-1, 80_000 - 2**31)])
def test_the_odometers_scale_is_learnt_whichever_way_the_counter_runs_or_wraps(rig, scale, sense, counter_at_zero):
    rig.odometer_scale, rig.sense, rig.counter_at_zero = scale, sense, counter_at_zero
    assert abs(position(rig.run(2)) - 300) > 1
    assert position(rig.go_to(1590, speed=50, stop=True)) == pytest.approx(1590, abs=0.05)
    assert rig.driving.location.metres_per_count == pytest.approx(sense * 0.01 / scale, rel=2e-4)


def test_a_sliding_wheel_does_not_spoil_the_scale(rig):
    rig.run(1).go_to(900).counter_at_zero = -5000
    assert position(rig.go_to(1590, stop=True)) == pytest.approx(1590, abs=0.02)


def test_the_position_is_dated_by_when_the_counter_was_read(engaged):
    engaged.silent.add(6)
    engaged.tell(6, T_LOC_REF=engaged.clock - 150)
    assert engaged.run(0.05).driving.location.time_ms == engaged.now_ms - 200


ONLY_THE_REFERENCE = dict.fromkeys(("NID_BALISERUNOVER1", "NID_BALISERUNOVER2"), ss130.NO_UINT32)


@pytest.mark.parametrize(("orientation", "found"), [(1, 300), (0, None), (2, None)])
def test_the_reference_balise_alone_needs_the_trains_orientation(rig, orientation, found):
    rig.dynamic = {**ONLY_THE_REFERENCE, "Q_DIRSOLR": orientation}
    assert position(rig.run(2)) == found


def test_one_balise_that_is_not_the_reference_is_not_enough(rig):
    rig.dynamic = dict.fromkeys(("NID_REFBALISE", "NID_BALISERUNOVER2"), ss130.NO_UINT32)
    assert (position(rig.run(2)), rig.state) == (None, "NA")


def test_a_train_that_faces_away_from_its_journey_is_not_located(rig):
    rig.ts.journey[0] = entry(1, call(1), Q_SP_DIR=0)
    assert (position(rig.run(2)), rig.state) == (None, "NA")


def test_it_is_located_on_the_move_and_targets_the_first_point_ahead(rig):
    rig.ts.journey, rig.front = stops(2), 900.0
    assert rig.run(2).state == "NA"
    assert (rig.go_to(1130).state, rig.driving.goals[0].position) == ("RE", 300)


def test_a_linked_group_off_the_route_is_a_routing_error_until_the_journey_follows(engaged):
    engaged.balises = [(at, 900 + number if 1000 < at < 2000 else number, n) for at, number, n in engaged.balises]
    assert engaged.go_to(590).state == "EG"
    assert engaged.go_to(620).told("ato_state", "state", "unmet")[-1] == ("DE", ["data_consistent"])
    assert engaged.ts.report["Q_STR_Indicators"] & Indicator.ROUTING_ERROR
    engaged.ts.segments[12] = segment(12, balise_groups=[group(920, 100), group(921, 600)])
    engaged.ts.revise([entry(1), entry(12, call(12, arrival=100)), *stops(3)])
    assert (engaged.state, engaged.ts.report["Q_STR_Indicators"] & Indicator.ROUTING_ERROR) == ("EG", 0)


def test_the_routing_error_lasts_until_the_train_is_back_on_its_route(rig):
    rig.balises = [(at, 900 + number if 1000 < at < 2000 else number, n) for at, number, n in rig.balises]
    assert [rig.run(1).go_to(front, speed=50).state for front in (1200, 1900, 2150)] == ["NA", "NA", "RE"]


def test_a_linked_group_beyond_the_journey_or_of_unknown_identity_is_no_error(rig):
    rig.ts.journey = stops(1, 2)
    rig.ts.segments[2] = segment(2, balise_groups=[group(20, 100)], L_SP=59_900)
    rig.balises = [(at, 16383 if number == 11 else number, n) for at, number, n in rig.balises]
    assert (rig.depart().go_to(1250).state, rig.told("inconsistency", "cause")) == ("EG", [])


def test_a_segment_that_comes_round_again_does_not_move_the_train_there(rig):
    rig.ts.journey = stops(1, 3, ends=False)
    rig.depart().go_to(1102, stop=True)  # the rear has left segment 1, in which the last balises lie
    rig.ts.revise([entry(3, call(3)), entry(1, call(1, arrival=300, last=True))])
    assert (position(rig), rig.state) == (pytest.approx(1102), "EG")
    assert [goal.position for goal in rig.go_to(1400, speed=50).driving.goals] == [2300, 3300]
