from unittest.mock import patch

import pytest

from ato_ob.course import AdhesionArea, BrakeArea, SpeedLimit
from ato_ob.journey.profiles import Id
from ato_ob.trackside.bearer import RadioBearer
from protocol import ss126
from protocol.ss126 import ConstraintType, Indicator, JourneyStatus, PacketNumber, Range, StopSkipPass
from rail_model.actor import Interface
from rail_model.forces import Adhesion
from rail_model.units import KMH
from tests.ato_ob.peers import reference
from tests.ato_ob.profiles import COUNTRY, START_MS, area, call, cm, constraint, entry, group, segment, stops

pytestmark = pytest.mark.parametrize("profile", ["b1", "ktcs"])
UNDEFINED = ss126.UNDEFINED_ID


def requested_segments(rig):
    requests = rig.ts.heard[PacketNumber.SEGMENT_PROFILE_REQUEST]
    return [wanted["NID_SP"] for request in requests for wanted in request["segments"]]


def goals(rig):
    return [(goal.position, goal.stop) for goal in rig.driving.goals]


def test_a_long_journey_comes_in_parts_and_only_two_stops_are_in_sight(rig):
    rig.ts.journey, rig.ts.most_entries = stops(1, 7), 3
    assert rig.run(2).ts.journey_requests == [UNDEFINED]
    rig.go_to(4400, speed=50)
    assert (rig.ts.journey_requests, requested_segments(rig)) == ([UNDEFINED, 3, 5], [1, 2, 3, 4, 5, 6, 7])
    assert (goals(rig), rig.driving.course.start) == ([(5300, True), (6300, True)], 4000)


def test_more_segments_than_one_request_can_name(rig):
    rig.ts.journey = [*stops(1, 1, ends=False), *map(entry, range(2, 50)), *stops(50, 50)]
    assert goals(rig.run(2)) == [(49_300, True)]
    assert requested_segments(rig) == list(range(1, 51))


def test_the_driving_function_is_briefed_only_on_change(engaged):
    briefings = engaged.driving.briefings
    assert engaged.go_to(1200).driving.briefings == briefings


def test_after_unavailable_it_waits_for_an_update(rig):
    rig.ts.journey_answers = [{"Q_JP_Status": JourneyStatus.UNAVAILABLE}]
    assert (rig.run(40).ts.journey_requests, rig.state) == ([UNDEFINED], "NA")
    assert not rig.ts.heard[PacketNumber.STATUS_REPORT]
    rig.ts.revise(stops())
    assert rig.state == "RE"


def test_after_invalid_it_asks_from_another_segment_and_then_from_none(rig):
    first = {"Q_JP_Status": JourneyStatus.VALID, "segments": stops(1, 2, ends=False)}
    rig.ts.journey_answers = [first, *2 * [{"Q_JP_Status": JourneyStatus.INVALID}]]
    assert rig.run(2).ts.journey_requests == [UNDEFINED, 2, 1, UNDEFINED]
    assert goals(rig) == [(1300, True), (2300, True)]


def test_endless_refusals_are_asked_again_slowly(rig):
    rig.ts.journey_answers = 10 * [{"Q_JP_Status": JourneyStatus.INVALID}]
    assert len(rig.run(65).ts.journey_requests) == 3


def test_an_update_is_acknowledged_and_replaces_all_from_its_first_segment(engaged):
    update = engaged.ts.revise([entry(3, call(3, arrival=250, last=True))])
    (acknowledgement,) = engaged.ts.heard[PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT]
    assert reference(update, "JP").items() <= acknowledgement.items()
    assert [goal.latest_ms - START_MS for goal in engaged.driving.goals] == [100_000, 250_000]
    assert (requested_segments(engaged), engaged.state) == ([1, 2, 3, 4], "EG")


def test_an_update_that_starts_behind_the_train_keeps_the_positions(engaged):
    engaged.go_to(1500).ts.revise(stops())
    assert (goals(engaged), engaged.state) == ([(2300, True), (3300, True)], "EG")
    assert engaged.driving.location.position == pytest.approx(engaged.front, abs=5)


def test_the_old_journey_stays_in_use_until_the_segments_of_an_update_are_there(engaged):
    engaged.ts.ignores = {PacketNumber.SEGMENT_PROFILE_REQUEST}
    engaged.ts.revise([entry(1), entry(12, call(12, arrival=100, last=True))])
    assert (goals(engaged), engaged.state) == ([(1300, True), (2300, True)], "EG")
    engaged.ts.send(PacketNumber.SEGMENT_PROFILE, {"segments": [segment(12)]})
    assert (goals(engaged.run(0.5)), engaged.state) == ([(1300, True)], "EG")


def test_an_overwrite_discards_at_once_while_the_train_keeps_to_its_last_plan(engaged):
    engaged.ts.ignores = {PacketNumber.SEGMENT_PROFILE_REQUEST}
    engaged.ts.revise([entry(1, M_SP_Version=2), *stops(2, 2)], JourneyStatus.OVERWRITE)
    assert (engaged.state, len(engaged.driving.goals)) == ("DE", 2)
    assert engaged.ts.heard[PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT]
    engaged.ts.send(PacketNumber.SEGMENT_PROFILE, {"segments": [segment(1, M_SP_Version=2)]})
    assert (engaged.run(0.5).state, goals(engaged)) == ("EG", [(1300, True)])


@pytest.mark.parametrize("entries", [[], [entry(2), entry(3), entry(2)]])
def test_an_update_that_cannot_be_a_journey_is_ignored(engaged, entries):
    engaged.ts.revise(entries)
    assert (engaged.ato.bad_packets, goals(engaged)) == (1, [(1300, True), (2300, True)])


def change(at, **fields):
    return {"D_Location": cm(at), **fields}


@pytest.mark.parametrize(
    ("clause", "third_call", "third_segment"),
    [
        ("a", call(9, arrival=200), {}),
        ("b", call(3), {"Q_SP_Status": 0}),
        ("c", call(3, arrival=100), {}),
        ("c", call(3, departure=199), {}),
        ("d", call(3), {"curve_changes": [change(500, Q_Radius_Category=1), change(400, Q_Radius_Category=2)]}),
        ("d", call(3), {"platforms": [area(300, 200)]}),
        ("e", call(3), {"balise_groups": [group(30, 999)]}),
        ("f", call(3), {"L_SP": 0}),
        ("g", call(3), {"M_SP_Version": 2}),
    ],
)
def test_an_inconsistency_is_reported_at_once_and_disengages_when_it_comes_next(rig, clause, third_call, third_segment):
    rig.ts.journey[2], rig.ts.segments[3] = entry(3, third_call), segment(3, **third_segment)
    rig.depart().go_to(1200)
    assert rig.ts.report["Q_STR_Indicators"] & Indicator.PROFILES_INCONSISTENT
    assert (rig.state, goals(rig), requested_segments(rig)) == ("EG", [(1300, True)], [1, 2, 3, 4])
    (cause,) = rig.told("inconsistency", "cause")
    assert f"7.8.3.1 {clause}" in cause
    assert rig.go_to(1320).told("ato_state", "state", "unmet")[-1] == ("DE", ["data_consistent"])


def test_a_corrected_segment_ends_the_inconsistency(rig):
    rig.ts.segments[1] = segment(1, Q_SP_Status=0)
    assert rig.run(2).state == "NA"
    rig.ts.segments[1] = segment(1)
    rig.ts.revise(stops())
    assert (rig.state, rig.ts.report["Q_STR_Indicators"] & Indicator.PROFILES_INCONSISTENT) == ("AV", 0)


@pytest.mark.parametrize(("alignment", "front"), [(0, 1300), (1, 1350), (2, 1400)])
def test_alignment_and_arrival_window(rig, alignment, front):
    rig.ts.journey[1] = entry(2, call(2, StopSkipPass.PASS, Q_TP_Alignment=alignment, T_Arrival_Window=30))
    goal = rig.run(2).driving.goals[0]
    assert (goal.position, goal.stop, goal.earliest_ms, goal.latest_ms) == (
        front,
        False,
        START_MS + 70_000,
        START_MS + 100_000,
    )


@pytest.mark.parametrize("reverse", [False, True])
def test_the_course_in_either_direction(rig, reverse):
    def placed(start, end):
        return (2000 - end, 2000 - start) if reverse else (1000 + start, 1000 + end)

    rig.ts.segments[2] = segment(
        2,
        speed_changes=[change(400, V_STATIC=12, Q_FRONT=1, category_speeds=[])],
        gradient_changes=[change(800, G_New_Gradient=125, Q_GDIR=1)],
        curve_changes=[change(800, Q_Radius_Category=17)],
        current_changes=[change(900, M_CURRENT=0)],
        tunnels=[{"Q_Range": Range.ENDS, "D_End_Location": cm(50), "Q_Tunnel_Category": 0}],
        no_regenerative_brake=[{"Q_Range": Range.STARTS, "D_Start_Location": cm(700)}],
        dynamic_brake_limits=[area(10, 20, M_Dynamic_Brake_Force_Limit=60)],
        axle_load_limits=[area(1, 2, M_AXLELOADCAT=c, V_New_Speed_Level=c, Q_FRONT=0) for c in (4, 5)],
        unprotected_crossings=[{"D_UnprotectedLx_Stop_Nominal": cm(440), "D_UnprotectedLx_Stop_Reverse": cm(470)}],
    )
    constraints = [
        constraint(ConstraintType.SPEED_RESTRICTION, 100, 200, V_Speed_Level=8, Q_FRONT=0),
        constraint(ConstraintType.LOW_ADHESION, 100, 300, Q_Adhesion_Category=4),
        constraint(ConstraintType.CURRENT_LIMIT, 100, 400, M_CURRENT=50),
    ]
    rig.ts.journey[1] = entry(2, call(2), Q_SP_DIR=int(not reverse), constraints=constraints)
    course = rig.run(2).driving.course
    limits = {
        limit._replace(speed=round(limit.speed / KMH)) for limit in course.speed_limits if 1000 <= limit.start < 2000
    }
    assert limits == {
        SpeedLimit(*placed(0, 400), 100, True),
        SpeedLimit(*placed(400, 1000), 60, False),
        SpeedLimit(*placed(1, 2), 20, True),
        SpeedLimit(*placed(100, 200), 40, True),
    }
    on_slope = sum(placed(800, 1000)) / 2
    assert course.gradients.at(on_slope) == pytest.approx(-0.0125 if reverse else 0.0125)
    assert (course.gradients.at(1500), course.curvatures.at(on_slope), course.eoa_offsets.at(1500)) == (0, 1 / 300, 10)
    assert set(course.power_limits) == {(*placed(900, 1000), 0), (*placed(100, 400), 750e3)}
    assert course.air_factors == ((*placed(0, 50), 2.0),)
    assert set(course.dynamic_brake_limits) == {BrakeArea(*placed(700, 1000), 0), BrakeArea(*placed(10, 20), 60e3)}
    assert course.adhesion_areas == (AdhesionArea(*placed(100, 300), Adhesion.VERY_LOW),)
    assert (course.crossing_stops, rig.driving.goals[0].position) == (((1530,), 1700) if reverse else ((1440,), 1300))


def cant(category, speed):
    return {"Q_DIFF": 0, "NC_CDDIFF": category, "V_DIFF": speed // 5}


def other(category, speed, replaces):
    return {"Q_DIFF": 1 if replaces else 2, "NC_DIFF": category, "V_DIFF": speed // 5}


@pytest.mark.parametrize(
    ("categories", "speed"),
    [
        ([cant(3, 130)], 100),
        ([cant(0, 105), cant(1, 110), cant(3, 130)], 110),
        ([cant(2, 120), other(0, 60, True)], 120),
        ([cant(2, 120), other(2, 140, True)], 140),
        ([cant(2, 120), other(2, 140, False)], 120),
    ],
)
def test_the_static_speed_of_a_passenger_train_of_cant_category_2(rig, categories, speed):
    rig.ts.segments[1] = segment(1, category_speeds=categories)
    assert rig.run(2).driving.course.speed_limits[0].speed == pytest.approx(speed * KMH)


def test_a_new_train_length_moves_the_goals_and_is_reported(rig):
    rig.ts.journey[1] = entry(2, call(2, Q_TP_Alignment=2))
    rig.run(1.5).static = {"L_TRAIN": 120}
    assert (rig.run(1).driving.goals[0].position, rig.ts.report["L_TRAIN"]) == (1420, 120)


def test_timing_points_listed_against_the_direction_of_travel_are_inconsistent(rig):
    (point,) = segment(2)["timing_points"]
    rig.ts.segments[2] = segment(2, timing_points=[point, {**point, "NID_TP": 9, "D_Location": cm(500)}])
    rig.ts.journey[1] = entry(2, call(9, arrival=50), call(2))
    assert "timing point 7.2 is out of order" in rig.run(2).told("inconsistency", "cause")[0]


def test_a_passing_point_beside_a_standing_train_is_no_goal(rig):
    (point,) = segment(2)["timing_points"]
    rig.ts.segments[2] = segment(2, timing_points=[point, {**point, "NID_TP": 9, "D_Location": cm(350)}])
    rig.ts.journey[1] = entry(2, call(2, Q_TP_Alignment=2), call(9, StopSkipPass.PASS, arrival=121))
    assert goals(rig.run(2)) == [(1400, True), (2300, True)]
    assert rig.go_to(1400, speed=50, stop=True).driving.goals[0].position == 2300


def test_while_disengaging_the_location_stays_that_of_the_last_plan(engaged):
    recut = segment(21, L_SP=cm(5000), balise_groups=[group(10, 2100), group(11, 2600)], timing_points=[])
    engaged.ts.segments[21] = recut
    engaged.ts.revise([entry(21, call(5))], JourneyStatus.OVERWRITE)
    assert (engaged.state, goals(engaged)[0]) == ("DE", (1300, True))
    assert engaged.driving.location.position == pytest.approx(engaged.front, abs=5)


@pytest.mark.parametrize(
    ("kind", "given", "speed"),
    [
        (StopSkipPass.PASS, 72, 20.0),
        (StopSkipPass.SKIP, 72, 20.0),
        (StopSkipPass.PASS, 1023, None),
        (StopSkipPass.STOP, 72, None),
    ],
)
def test_the_speed_of_packet_44_is_that_of_a_passing_point(rig, kind, given, speed):
    body = {"Q_JP_Status": JourneyStatus.UPDATE, "segments": [entry(2, call(2, kind, V_TP=given)), *stops(3)]}
    update = rig.run(2).ts.packet(PacketNumber.JOURNEY_PROFILE, body)
    with patch.object(RadioBearer, "read", return_value=(Id(COUNTRY, 1), update)):
        rig.deliver(rig.ts.address, Interface.SS126, update)
    assert [goal.speed for goal in rig.run(0.5).driving.goals[:2]] == [pytest.approx(speed), None]
