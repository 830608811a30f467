from random import Random

import pytest

from protocol import ss126
from protocol.ss126 import ConstraintType, JourneyStatus, PassStopDepart, Range, StopSkipPass
from rail_model.forces import Adhesion
from rail_model.infrastructure import Alignment, Direction
from rail_model.messages.trackside import CrossingDetected, TrainLocated
from rail_model.messages.traffic import CallKind, Constraint, ConstraintKind, ConstraintLifted
from tests.ato_ts.peer import LINE, START_MS, TRACKS, Site, Train, ids_of, journey, points_of
from tests.tms.lines import single_track

VIA_LOOP = ("line0", "loop1", *TRACKS[2:])
EIGHT = 8 * 3600


def located(position):
    return TrainLocated("1", "any", position, Direction.UP, 20.0, 100.0)


def constraints_of(entries):
    return [constraint for entry in entries for constraint in entry["constraints"]]


def served(profile, network, the_journey):
    site = Site(profile, network)
    site.tell(the_journey)
    train = Train(site)
    train.shake_hands()
    return site, train


def long_line(profile, calls_at_all=True):
    """It takes several journey profiles in either layout."""
    network = single_track(loops=130)
    tracks = ("line0", *(name for n in range(1, 131) for name in (f"main{n}", f"line{n}")))
    stations = [f"S{n}" for n in range(132)]
    whole = journey(stations=stations, tracks=tracks)
    if not calls_at_all:
        whole = journey(stations=stations[::131], tracks=tracks, S131={"arrival_ms": START_MS + 36_000_000})
    return *served(profile, network, whole), whole


def test_the_profile_carries_the_calls(site, train):
    details = {"arrival_window": 20.9, "min_dwell": 20.1, "summer_time": True, "alignment": Alignment.MIDDLE}
    site.tell(journey(S1=details, S2={"kind": CallKind.PASS}))
    profile = train.ask_journey()
    _, stop, passing, last = points_of(profile)
    expected = {
        "T_Latest_Arrival_Seconds": EIGHT + 270,
        "T_Departure_Seconds": EIGHT + 300,
        "T_Arrival_Window": 20,
        "T_Minimum_Dwell_Time": 21,
        "Q_Day_Light_Saving": 1,
        "Q_TP_Alignment": ss126.Alignment.MIDDLE,
        "Q_Opening_Door_Side": ss126.DoorSide.RIGHT,
        "Q_Train_Hold": 0,
    }
    assert {key: stop[key] for key in expected} == expected
    assert passing["Q_Stop_Skip_Pass"] == StopSkipPass.PASS
    assert [point["Q_TP_Information"] for point in points_of(profile)] == [0, 0, 0, 1]
    assert last["T_Latest_Arrival_Seconds"] == EIGHT + 870


@pytest.mark.parametrize(
    ("direction", "places"), [("up", [555, 6555, 12555, 18555]), ("down", [18445, 12445, 6445, 445])]
)
def test_timing_points_lie_at_the_stopping_points_of_their_direction(site, train, direction, places):
    direction = Direction(direction)
    way = slice(None, None, direction.sign)
    site.tell(journey(stations=("S0", "S1", "S2", "S3")[way], tracks=TRACKS[way], direction=direction))
    profile, start, found = train.ask_journey(), 0, {}
    for segment in train.ask_segments(ids_of(profile))[way]:
        found |= {point["NID_TP"]: (start + point["D_Location"]) / 100 for point in segment["timing_points"]}
        start += segment["L_SP"]
    assert [found[point["NID_TP"]] for point in points_of(profile)] == places
    assert {entry["Q_SP_DIR"] for entry in profile["segments"]} == {int(direction is Direction.UP)}
    assert points_of(profile)[1]["Q_Opening_Door_Side"] == (1 if direction is Direction.UP else 2)


def test_the_profile_starts_under_the_rear_and_leaves_out_what_is_passed(site, train):
    whole = ids_of(train.ask_journey())
    site.tell(located(6950))
    train.held = []
    profile = train.ask_journey()
    assert ids_of(profile) == whole[1:]
    assert [point["T_Latest_Arrival_Seconds"] for point in points_of(profile)] == [EIGHT + 570, EIGHT + 870]


def test_a_stop_is_kept_until_the_train_has_departed(site, train):
    profile = train.ask_journey()
    segment, point = ids_of(profile)[0], points_of(profile)[0]["NID_TP"]
    counts = []
    for progress in (PassStopDepart.STOPPED, PassStopDepart.DEPARTED):
        train.report(segment, 555_00, (point, progress))
        counts.append(len(points_of(train.ask_journey())))
    assert counts == [4, 3]


@pytest.mark.parametrize(("segment", "nid_c"), [(9999, 1), (3, 1), (1, 2)])
def test_a_request_from_a_segment_off_the_journey_is_invalid(train, segment, nid_c):
    assert 3 not in ids_of(train.ask_journey())
    assert train.ask_journey(segment, nid_c)["Q_JP_Status"] == JourneyStatus.INVALID


def test_an_unavailable_journey_follows_as_an_update():
    site = Site("b1")
    train = Train(site)
    train.shake_hands(handover=True)
    assert train.ask_journey()["Q_JP_Status"] == JourneyStatus.UNAVAILABLE
    (update,) = site.tell(journey())
    assert (update["Q_JP_Status"], len(points_of(update))) == (JourneyStatus.UPDATE, 4)


def test_nothing_is_sent_before_the_first_request_or_without_a_change(site, train):
    assert site.tell(journey(S1={"held": True})) == []
    train.ask_journey()
    assert site.tell(journey(S1={"held": True})) + site.tell(located(7000)) + site.tell(journey()) == []


@pytest.mark.parametrize(
    ("change", "key", "value"),
    [({"held": True}, "Q_Train_Hold", 1), ({"kind": CallKind.SKIP}, "Q_Stop_Skip_Pass", StopSkipPass.SKIP)],
)
def test_an_update_starts_at_the_first_change_and_can_be_revoked(site, train, change, key, value):
    original = train.ask_journey()
    (update,) = train.accept(site.tell(journey(S2=change)))
    assert (update["Q_JP_Status"], ids_of(update)) == (JourneyStatus.UPDATE, ids_of(original)[3:])
    assert points_of(update)[0][key] == value
    train.accept(site.tell(journey()))
    assert (train.held, site.wait(60)) == (original["segments"], [])


def test_a_reroute_starts_at_a_segment_that_the_train_knows(site, train):
    before = ids_of(train.ask_journey())
    (update,) = site.tell(journey(tracks=VIA_LOOP, S1={"platform": "2"}))
    assert [old == new for old, new in zip(before, ids_of(update), strict=True)] == [True, False, True, True, True]


def test_a_train_that_is_already_on_another_way_gets_an_overwrite(site, train):
    train.ask_journey()
    site.tell(located(6400))
    (overwrite,) = site.tell(journey(tracks=VIA_LOOP, S1={"platform": "2"}))
    (repeated,) = train.accept(site.wait(5))
    assert overwrite["Q_JP_Status"] == repeated["Q_JP_Status"] == JourneyStatus.OVERWRITE
    assert site.wait(60) == []


def test_an_update_is_repeated_until_any_copy_is_acknowledged(site, train):
    train.ask_journey()
    copies = site.tell(journey(S2={"held": True})) + site.wait(10)
    assert len({copy["N_Packet_Counter"] for copy in copies}) == 3
    assert copies[0]["segments"] == copies[2]["segments"]
    assert train.acknowledge(copies[0]) + site.wait(60) + train.acknowledge(copies[1]) == []
    assert site.trackside.bad_packets == 0


def test_a_later_update_takes_in_a_lost_one(site, train):
    train.ask_journey()
    (first,) = site.tell(journey(S1={"held": True}))
    (second,) = site.tell(journey(S1={"held": True}, S2={"held": True}))
    assert [point["Q_Train_Hold"] for point in points_of(second)[:2]] == [1, 1]
    train.acknowledge(first)
    assert len(site.wait(5)) == 1


@pytest.mark.parametrize("key", ["N_Packet_Counter", "T_Timestamp_Seconds", "T_Timestamp_Date"])
def test_an_acknowledgement_of_something_else_is_invalid(site, train, key):
    train.ask_journey()
    (update,) = site.tell(journey(S2={"held": True}))
    train.acknowledge(update | {key: update[key] ^ 1})
    assert "10.1.7.3" in site.reported("bad_packet")[0]["reason"]
    assert len(site.wait(5)) == 1


def test_a_train_that_returns_without_asking_gets_what_it_missed(site, train):
    segment = ids_of(train.ask_journey())[0]
    site.tell(journey(S2={"held": True}))
    site.wait(40)
    train.shake_hands()
    _, overwrite = train.report(segment, 2000_00)
    assert overwrite["Q_JP_Status"] == JourneyStatus.OVERWRITE
    assert [point.get("Q_Train_Hold") for point in points_of(overwrite)] == [0, 1, None]


@pytest.mark.parametrize(
    ("details", "expected"),
    [
        ({"kind": ConstraintKind.SPEED, "limit": 44 / 3.6}, {"Q_TC_Type": 0, "V_Speed_Level": 8, "Q_FRONT": 0}),
        ({"kind": ConstraintKind.ADHESION, "adhesion": Adhesion.VERY_LOW}, {"Q_TC_Type": 1, "Q_Adhesion_Category": 4}),
        ({"kind": ConstraintKind.ATO_INHIBITED}, {"Q_TC_Type": 2}),
        ({"kind": ConstraintKind.DAS_INHIBITED}, {"Q_TC_Type": 3}),
        ({"kind": ConstraintKind.CURRENT, "limit": 309}, {"Q_TC_Type": 4, "M_CURRENT": 30}),
        ({"kind": ConstraintKind.CURRENT, "limit": 0}, {"Q_TC_Type": 4, "M_CURRENT": 0}),
    ],
)
def test_a_constraint_is_listed_in_each_segment_that_it_touches(site, train, details, expected):
    train.ask_journey()
    train.accept(site.tell(Constraint("a", start=6000, end=7000, **details)))
    starts, covers, ends = parts = constraints_of(train.held)
    assert (starts["Q_Range"], covers["Q_Range"], ends["Q_Range"]) == (Range.STARTS, Range.WHOLE_SEGMENT, Range.ENDS)
    assert (starts["D_TC_Start_Location"], ends["D_TC_End_Location"]) == (6000_00, 100_00)
    assert all(part.items() >= expected.items() for part in parts)
    train.accept(site.tell(ConstraintLifted("a")))
    assert constraints_of(train.held) == []


def test_too_many_constraints_are_joined_on_the_safe_side(site, train):
    limits = {1000 + 100 * n: 30 + 5 * (n % 7) for n in range(45)}
    for start, kmh in limits.items():
        site.tell(Constraint(str(start), ConstraintKind.SPEED, start, start + 50, kmh / 3.6))
    listed = constraints_of(train.ask_journey()["segments"])
    assert len(listed) == 31
    for start, kmh in limits.items():
        (over,) = [c for c in listed if c["D_TC_Start_Location"] <= start * 100 <= c["D_TC_End_Location"] - 50_00]
        assert over["V_Speed_Level"] * 5 <= kmh


def test_ato_is_inhibited_under_a_class_b_system(profile):
    _, train = served(profile, LINE.revised(class_b_areas=[{"start": 1000, "end": 2000}]), journey())
    (zone,) = constraints_of(train.ask_journey()["segments"])
    assert (zone["Q_TC_Type"], zone["D_TC_End_Location"]) == (ConstraintType.ATO_INHIBITED, 2000_00)


def test_an_unprotected_crossing_makes_a_new_version_of_its_segment(profile):
    site, train = served(profile, LINE.revised(level_crossings=[{"id": "X", "start": 2000, "end": 2010}]), journey())
    original = train.ask_journey()["segments"][0]
    (update,) = train.accept(site.tell(CrossingDetected("X", protected=False)))
    (segment,) = train.ask_segments([original["NID_SP"]])
    assert segment["M_SP_Version"] == update["segments"][0]["M_SP_Version"] != original["M_SP_Version"]
    stops = {"D_UnprotectedLx_Stop_Nominal": 1975_00, "D_UnprotectedLx_Stop_Reverse": 2035_00}
    assert segment["unprotected_crossings"] == [stops]
    train.accept(site.tell(CrossingDetected("X", protected=True)))
    assert train.held[0] == original


@pytest.mark.parametrize("calls_at_all", [True, False])
def test_a_long_journey_comes_in_parts_that_each_add_a_timing_point(profile, calls_at_all):
    site, train, _ = long_line(profile, calls_at_all)
    parts = train.fetch_all()
    assert len(parts) > 1
    assert all(points_of({"segments": part["segments"][1:]}) for part in parts)
    points = points_of({"segments": train.held})
    times = [(point["T_Latest_Arrival_Date"], point["T_Latest_Arrival_Seconds"]) for point in points]
    assert times == sorted(set(times))
    assert sum(point["Q_Stop_Skip_Pass"] == StopSkipPass.STOP for point in points) == (132 if calls_at_all else 2)
    assert len(train.held) == len({entry["NID_SP"] for entry in train.held}) == 261
    assert max(site.sizes) <= (1011 if profile == "ktcs" else 8191)


def test_the_copy_of_the_train_ends_up_true_whatever_is_lost(profile):
    site, train, whole = long_line(profile)
    train.fetch_all()
    random, stations = Random(4), [call.station for call in whole.calls]
    for round_ in range(25):
        start = random.uniform(0, 780_000)
        change = journey(stations=stations, tracks=whole.tracks, **{random.choice(stations): {"held": True}})
        if round_ % 2:
            change = Constraint(str(round_ % 5), ConstraintKind.SPEED, start, start + 9000, 10)
        pending = site.tell(change) + site.wait(random.choice([0, 5]))
        for revision in pending:
            if random.random() < 0.7:
                train.take(revision)
                pending += train.acknowledge(revision) if random.random() < 0.7 else []
    train.accept(site.wait(5))
    assert site.wait(60) == []
    newcomer = Train(site, engine=8)
    newcomer.shake_hands()
    newcomer.fetch_all()
    assert train.held == newcomer.held


def test_an_accepting_trackside_does_not_overwrite_the_way_to_its_border():
    areas = [{"id": 1, "start": 0, "end": 6100}, {"id": 2, "start": 6100, "end": 19000}]
    site = Site("b1", single_track(ato={"areas": areas}), area=1)
    site.tell(journey())
    train = Train(site)
    train.shake_hands(handover=True)
    train.ask_journey()
    (revision,) = site.tell(journey(tracks=VIA_LOOP, S1={"platform": "2"}))
    assert revision["Q_JP_Status"] == JourneyStatus.UPDATE


def test_a_skipped_stop_is_to_be_passed_by_its_departure(site, train):
    site.tell(journey(S1={"kind": CallKind.SKIP, "arrival_window": 2000}))
    skipped = points_of(train.ask_journey())[1]
    assert (skipped["T_Latest_Arrival_Seconds"], skipped["T_Arrival_Window"]) == (EIGHT + 300, 1023)
