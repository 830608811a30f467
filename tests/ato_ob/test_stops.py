import pytest

from ato_ob.driving import Advice, Duty
from protocol import ss126, ss130
from protocol.ss126 import ConstraintType, Indicator, PacketNumber, PassStopDepart, StopSkipPass
from protocol.ss130 import DoorInfo, DwellInfo, SkipInfo, StopAccuracy
from tests.ato_ob.profiles import COUNTRY, call, cm, constraint, entry, segment, stops, when


def last_point(rig):
    point = rig.ts.report["last_point"]
    return point["NID_TP"], point["Q_Pass_Stop_Depart"], point.get("Q_Accurate_Stopping")


def indicates(rig, indicator):
    return bool(rig.ts.report["Q_STR_Indicators"] & indicator)


def until(rig, seconds):
    return rig.run(seconds - rig.seconds)


@pytest.mark.parametrize(
    ("error", "shown", "reported", "doors"),
    [
        (0.4, StopAccuracy.ACCURATE, ss126.StopAccuracy.ACCURATE, {"Lrel", "LOp"}),
        (-0.6, StopAccuracy.UNDERSHOOT, ss126.StopAccuracy.SHORT, set()),
        (9.0, StopAccuracy.OVERSHOOT, ss126.StopAccuracy.BEYOND, set()),
    ],
)
def test_a_stop_within_reach_is_reached_but_only_an_accurate_one_opens_doors(engaged, error, shown, reported, doors):
    engaged.go_to(1290).go_to(1300 + error, speed=2, stop=True)
    assert (engaged.state, engaged.display["Q_STOPACCURACY"], engaged.door_commands) == ("AV", shown, doors)
    assert last_point(engaged) == (2, PassStopDepart.STOPPED, reported)


def test_a_stop_short_of_reach_stays_engaged(engaged):
    assert (engaged.go_to(1289, stop=True).state, engaged.driving.duty) == ("EG", Duty.DRIVE)
    assert last_point(engaged) == (1, PassStopDepart.DEPARTED, None)


def test_jogging_keeps_the_stop_and_judges_it_again(rig):
    rig.run(1).go_to(1297, stop=True).go_to(1299, speed=1)
    assert (rig.display["Q_STOPACCURACY"], rig.display["Q_DOORINFO"]) == (StopAccuracy.NONE, DoorInfo.NONE)
    rig.go_to(1300, speed=1, stop=True)
    assert (rig.display["Q_STOPACCURACY"], rig.display["Q_DOORINFO"]) == (
        StopAccuracy.ACCURATE,
        DoorInfo.REQUEST_OPEN_LEFT,
    )
    assert not rig.door_commands


@pytest.mark.parametrize(("speed", "front", "how"), [(2, 309, "STOPPED"), (2, 312, "DEPARTED"), (3, 303, "DEPARTED")])
def test_leaving_by_hand(rig, speed, front, how):
    assert last_point(rig.run(2).go_to(front, speed))[:2] == (1, PassStopDepart[how])


def test_the_doors_open_and_close_in_time_for_the_departure(engaged):
    engaged.go_to(1300, stop=True).doors_closed = False
    assert (engaged.run(1).door_commands, engaged.display["Q_DOORINFO"]) == ({"Lrel"}, DoorInfo.OPEN)
    assert (until(engaged, 115.5).display["T_DWELLTIME"], engaged.door_commands) == (5, {"Lrel"})
    assert until(engaged, 116.5).door_commands == {"LCl", "RCl"}
    assert engaged.display["Q_DOORINFO"] == DoorInfo.CLOSING_BY_ATO
    engaged.doors_closed = True
    assert (until(engaged, 119.9).state, engaged.display["Q_DOORINFO"]) == ("AV", DoorInfo.CLOSED)
    assert (until(engaged, 125).state, engaged.display["T_DWELLTIME"], engaged.door_commands) == ("RE", 0, set())


@pytest.mark.parametrize(
    ("asked", "commands"),
    [
        ({"Q_Opening_Door_Side": 0}, set()),
        ({"Q_Opening_Door_Side": 1}, {"Rrel", "ROp"}),
        ({"Q_Opening_Door_Side": 3, "Q_Centralised_Opening": 0}, {"Lrel", "Rrel"}),
    ],
)
def test_the_journey_profile_says_which_doors_open_and_how(rig, asked, commands):
    rig.ts.journey[1] = entry(2, call(2, **asked))
    assert rig.depart().go_to(1300, stop=True).door_commands == commands


@pytest.mark.parametrize(("managed", "shown"), [(1, DoorInfo.REQUEST_CLOSE), (0, DoorInfo.OPEN)])
def test_outside_mode_ad_the_driver_closes_the_doors(rig, managed, shown):
    rig.ts.journey[0], rig.doors_closed = entry(1, call(1, Q_Automatic_Closing=managed)), False
    assert (rig.run(17).display["Q_DOORINFO"], rig.door_commands) == (shown, set())


def test_a_late_train_stays_for_the_minimum_dwell_time(engaged):
    engaged.go_to(1300, speed=8, stop=True)
    assert engaged.seconds > 120
    assert (engaged.run(9).state, engaged.run(1).state) == ("AV", "RE")


@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_train_hold_and_its_release(rig):
    rig.run(21).ts.revise([entry(1, call(1, Q_Train_Hold=1)), *stops(2)])
    assert (rig.run(30).state, rig.display["Q_DWELLTIME_INFO"]) == ("AV", DwellInfo.TRAIN_HOLD)
    rig.ts.revise([entry(1, call(1, departure=60)), *stops(2)])
    assert (until(rig, 59.5).state, until(rig, 60.5).state) == ("AV", "RE")


def test_a_dwell_of_100_minutes_shows_as_a_hold(rig):
    rig.ts.journey = [entry(1, call(1, departure=6005)), entry(2, call(2, arrival=7000, last=True))]
    assert rig.run(2).display["Q_DWELLTIME_INFO"] == DwellInfo.TRAIN_HOLD
    assert rig.run(5).display["Q_DWELLTIME_INFO"] == DwellInfo.REMAINING_TIME


def test_the_trackside_skips_a_stop(engaged):
    engaged.ts.revise([entry(2, call(2, StopSkipPass.SKIP)), *stops(3)])
    assert [goal.stop for goal in engaged.driving.goals] == [False, True, True]
    assert (engaged.display["Q_SKIPSTP"], engaged.display["X_TEXT_STP"]) == (SkipInfo.BY_TRACKSIDE, "Station 2")
    assert engaged.go_to(1310).display["Q_SKIPSTP"] == SkipInfo.INACTIVE
    assert last_point(engaged) == (2, PassStopDepart.PASSED, None)


@pytest.mark.parametrize(("front", "stops_there"), [(1200, True), (1270, False), (1400, False)])
def test_an_added_stop_counts_only_if_the_train_can_still_make_it(rig, front, stops_there):
    rig.ts.journey[1] = entry(2)
    rig.depart().go_to(front).ts.revise(stops(2))
    assert any(goal.stop and goal.position == 1300 for goal in rig.driving.goals) == stops_there
    assert indicates(rig, Indicator.UNABLE_TO_STOP) != stops_there
    assert not indicates(rig.go_to(1700), Indicator.UNABLE_TO_STOP)


def test_a_repeated_update_does_not_refuse_the_stop_that_the_train_is_braking_for(engaged):
    engaged.go_to(1280).ts.revise(stops())
    assert (engaged.driving.goals[0].position, engaged.driving.goals[0].stop) == (1300, True)
    assert not indicates(engaged, Indicator.UNABLE_TO_STOP)


def test_the_driver_skips_and_revokes(engaged):
    assert engaged.press("skip").display["Q_SKIPSTP"] == SkipInfo.BY_DRIVER
    assert (engaged.driving.goals[0].stop, indicates(engaged, Indicator.NEXT_STOP_SKIPPED)) == (False, True)
    assert engaged.press("revoke").display["Q_SKIPSTP"] == SkipInfo.INACTIVE
    assert (engaged.driving.goals[0].stop, indicates(engaged, Indicator.NEXT_STOP_SKIPPED)) == (True, False)


def test_a_revocation_that_comes_too_late_is_refused(engaged):
    engaged.press("skip").go_to(1270).press("revoke")
    assert (engaged.driving.goals[0].stop, indicates(engaged, Indicator.UNABLE_TO_STOP)) == (False, True)


def test_the_driver_cannot_skip_while_at_a_stop(rig):
    assert rig.run(2).press("skip").display["Q_SKIPSTP"] == SkipInfo.NONE
    assert rig.driving.goals[0].stop


@pytest.mark.parametrize(
    ("second", "shown"),
    [(call(2), SkipInfo.BY_DRIVER), (call(2, StopSkipPass.SKIP), SkipInfo.BY_TRACKSIDE), (None, SkipInfo.INACTIVE)],
)
def test_what_an_update_does_to_the_drivers_skip(engaged, second, shown):
    engaged.press("skip").ts.revise([entry(2, second) if second else entry(2), *stops(3)])
    assert engaged.display["Q_SKIPSTP"] == shown
    engaged.ts.revise(stops(2))
    assert engaged.driving.goals[0].stop == (shown != SkipInfo.BY_DRIVER)


def test_a_status_report(engaged):
    engaged.dynamic, engaged.slips = {"M_ADHESION_DRIVER": 0}, 2
    report = engaged.run(0.3).ts.report
    assert (report["M_ATO_State"], report["V_TRAIN_ATO"], report["L_TRAIN"], report["DRIVER_ID"]) == (5, 72, 100, "D17")
    assert report["Q_STR_Indicators"] == (
        Indicator.LOW_ADHESION | Indicator.SLIP_OR_SLIDE | Indicator.OPERATIONAL_CONDITIONS_MET | Indicator.MOVING
    )
    assert (report["position"]["NID_SP"], report["position"]["D_Sending_Position"]) == (
        1,
        pytest.approx(50_300, abs=300),
    )
    assert report["estimates"] == [{"NID_C": COUNTRY, "NID_TP": 2, **when("T_Arrival", 103)}]


@pytest.mark.parametrize(("cycle", "reports"), [(5, 4), (0, 0)])
def test_cyclic_reports_follow_the_handshake(rig, cycle, reports):
    rig.ts.handshake["T_Reporting_Time"] = cycle
    rig.depart().go_to(500).ts.heard.clear()
    assert len(rig.run(20).ts.heard[PacketNumber.STATUS_REPORT]) == reports


def test_the_next_stops_are_shown_in_local_time(rig):
    rig.ts.journey[1] = entry(2, call(2, Q_Day_Light_Saving=1))
    shown = rig.run(2).display
    assert (shown["X_TEXT_STP"], shown["T_NEXT_STP_ARRIVAL_TIME"]) == ("Station 2", 10 * 3600 + 103)
    assert [stop["D_STPDISTANCE"] for stop in shown["stops"]] == [100_000, 200_000]
    assert rig.go_to(1306, speed=10).display["stops"][0] == {"D_STPDISTANCE": 0}


def test_advice_is_for_driving_by_hand_outside_a_das_inhibition_zone(rig):
    def advice():
        return rig.display["V_TAS"], rig.display["Q_COASTING"], rig.display["D_NEXTADVICE"]

    none = (ss130.NO_UINT16, 0, ss130.NO_UINT32)
    zones = [constraint(ConstraintType.ATO_INHIBITED, 400, 450), constraint(ConstraintType.DAS_INHIBITED, 600, 700)]
    rig.ts.journey[0] = entry(1, call(1), constraints=zones)
    assert (rig.run(2).go_to(430).state, advice()) == ("NA", (2000, 0, 12_300))
    assert (rig.go_to(790).display["stops"], advice()) == ([], none)
    rig.driving.advised = Advice(None, True, None)
    assert (rig.go_to(820).state, advice()) == ("RE", (ss130.NO_UINT16, 1, ss130.NO_UINT32))
    assert (rig.press("engage").state, advice()) == ("EG", none)


@pytest.mark.parametrize(("held", "shown"), [(0, DwellInfo.REMAINING_TIME), (1, DwellInfo.TRAIN_HOLD)])
def test_running_above_10_kmh_ends_the_dwell_time_until_the_train_stops_again(rig, held, shown):
    rig.ts.journey[0], rig.front, rig.driving.braking_distance = entry(1, call(1, Q_Train_Hold=held)), 291.0, 0
    assert rig.run(2).go_to(296, speed=3).state == "RE"
    assert (rig.go_to(300, speed=3, stop=True).state, rig.display["Q_DWELLTIME_INFO"]) == ("AV", shown)


def two_points(rig, place, *calls):
    """Segment 2 gets timing point 9 before its stop."""
    (point,) = segment(2)["timing_points"]
    rig.ts.segments[2] = segment(2, timing_points=[{**point, "NID_TP": 9, "D_Location": cm(place)}, point])
    rig.ts.journey[1] = entry(2, *calls)
    return rig


def test_a_stop_is_reached_though_the_rear_has_not_come_to_the_passing_point_before_it(rig):
    two_points(rig, 250, call(9, StopSkipPass.PASS, arrival=90, Q_TP_Alignment=2), call(2)).depart()
    assert [goal.position for goal in rig.driving.goals] == [1300, 2300]
    assert (rig.go_to(1300, stop=True).state, last_point(rig)[:2]) == ("AV", (2, PassStopDepart.STOPPED))


def test_a_passing_point_without_a_time_gets_an_estimate_too(rig):
    untimed = call(9, StopSkipPass.PASS, T_Latest_Arrival_Seconds=ss126.UNDEFINED_SECONDS)
    estimates = two_points(rig, 50, untimed, call(2)).run(8).ts.report["estimates"]
    # Three quarters of the way from the departure at 20 s to the arrival at 103 s.
    assert estimates == [{"NID_C": COUNTRY, "NID_TP": n, **when("T_Arrival", s)} for n, s in ((9, 82), (2, 103))]


def test_an_update_keeps_a_stop_at_the_place_of_the_point_just_passed(rig):
    two_points(rig, 300, call(9, StopSkipPass.PASS, arrival=90), call(2, Q_TP_Alignment=2)).depart().go_to(1310, 10)
    rig.ts.revise(stops(3))
    assert rig.driving.goals[0].position == 1400


def test_doors_that_the_driver_has_closed_stay_closed(engaged):
    engaged.go_to(1300, stop=True).doors_closed = False
    engaged.run(1).doors_closed = True
    assert (engaged.run(1).door_commands, engaged.display["Q_DOORINFO"]) == (set(), DoorInfo.CLOSED)


@pytest.mark.parametrize("is_new", [True, False])
def test_only_a_new_stop_is_refused_when_the_segments_of_an_overwrite_come_late(rig, is_new):
    rig.ts.journey[1] = entry(2) if is_new else entry(2, call(2))
    rig.depart().go_to(1260).go_to(1262, speed=2).ts.ignores = {PacketNumber.SEGMENT_PROFILE_REQUEST}
    rig.ts.revise([entry(2, call(2), M_SP_Version=2), *stops(3)], ss126.JourneyStatus.OVERWRITE)
    rig.ts.send(PacketNumber.SEGMENT_PROFILE, {"segments": [segment(2, M_SP_Version=2)]})
    assert (rig.run(0.5).state, indicates(rig, Indicator.UNABLE_TO_STOP)) == ("EG", is_new)
    assert rig.driving.goals[0].stop != is_new


def test_the_stop_that_the_train_is_braking_for_survives_an_overwrite_that_comes_in_parts(engaged):
    engaged.go_to(1260).go_to(1262, speed=2).ts.ignores = {PacketNumber.SEGMENT_PROFILE_REQUEST}
    engaged.ts.revise([entry(1), entry(2, call(2), M_SP_Version=2), *stops(3)], ss126.JourneyStatus.OVERWRITE)
    engaged.ts.send(PacketNumber.SEGMENT_PROFILE, {"segments": [segment(2, M_SP_Version=2)]})
    assert (engaged.run(0.5).state, engaged.driving.goals[0].stop) == ("EG", True)
