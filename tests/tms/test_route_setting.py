from random import Random

import pytest

from rail_model import orders
from rail_model.brake_data import LambdaBrakes
from rail_model.braking import Braking, Target, TargetKind, Track
from rail_model.itinerary import Itinerary
from rail_model.messages.trackside import MissionEnded, SetRoute
from rail_model.messages.traffic import JourneyEnded
from rail_model.signalling import SignallingPlan
from tests.tms.lines import EIGHT, SPEED, service, single_track, timetable
from tests.tms.railway import Railway
from tms_stub.course import Course

LINE = single_track(loops=2)


def crossing_at_s1():
    return timetable(service(1, 0, 3, 300), service(2, 3, 0, 0))


def arrival(railway, train, station):
    return (railway.trains[train].stops[station] - railway.timetable.utc_ms(EIGHT)) / 1000


@pytest.mark.parametrize(("first", "last"), [(0, 3), (3, 0)])
def test_a_lone_train_always_has_its_braking_distance_free(first, last):
    railway = Railway(LINE, timetable(service(1, first, last, 0))).run()
    assert railway.arrived == ["1"]
    assert railway.trains["1"].least_free_way > SPEED**2 / (2 * 0.35) + 30 * SPEED
    assert railway.routes == {}
    assert railway.messages(JourneyEnded) == [JourneyEnded("1")]


@pytest.mark.parametrize("gradient", [0.0, -0.01, -0.025])
@pytest.mark.parametrize(("kmh", "brake_percentage"), [(40, 70), (100, 70), (160, 135), (200, 150)])
def test_a_route_is_needed_before_etcs_would_indicate_its_marker(kmh, brake_percentage, gradient):
    speed = kmh / 3.6
    line = single_track(speed_limits=[{"start": 0, "speed": speed}], gradients=[{"start": 0, "gradient": gradient}])
    leg = Course(SignallingPlan(line), Itinerary(line, service(1, 0, 3, 0))).legs[-1]
    braking = Braking(LambdaBrakes(brake_percentage=brake_percentage), 200, track=Track(line.gradient_profile))
    limits = braking.curves(Target(TargetKind.SVL, leg.start)).limits(speed, front=leg.needed_from)
    assert leg.needed_from + 10 * speed < limits.indication


def test_routes_are_not_set_long_before_they_are_needed():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0))).run(20)
    farthest = max(railway.plan.route_by_id[route].entry.position for route in railway.routes)
    assert railway.trains["1"].front < farthest < 3000


def test_trains_cross_as_planned_without_a_signal_stop():
    railway = Railway(LINE, crossing_at_s1()).run()
    assert sorted(railway.arrived) == ["1", "2"]
    assert [train.signal_stops_s for train in railway.trains.values()] == [0, 0]


def test_a_late_train_is_waited_for_at_the_planned_loop():
    railway = Railway(LINE, crossing_at_s1())
    railway.trains["2"].delays["S3"] = 900
    railway.run()
    assert arrival(railway, "1", "S2") > arrival(railway, "2", "S1") > 1300


def test_retiming_moves_the_meet():
    railway = Railway(LINE, crossing_at_s1())
    railway.order(orders.Retime(train="2", station="S2", departure=EIGHT + 900))
    railway.run()
    assert arrival(railway, "1", "S2") < 900 < arrival(railway, "2", "S1")
    assert railway.trains["1"].signal_stops_s == 0


def test_a_fast_train_overtakes_where_the_timetable_says():
    slow = service(1, 0, 3, 0, platforms={1: "2"}, waits={1: 500})
    railway = Railway(LINE, timetable(slow, service(2, 0, 3, 240)))
    railway.trains["2"].delays["S0"] = 600
    assert railway.run().arrived == ["2", "1"]


def test_a_follower_enters_the_single_line_behind_its_leader():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0), service(2, 0, 3, 200))).run()
    assert railway.arrived == ["1", "2"]
    assert railway.trains["2"].signal_stops_s == 0


def test_a_meet_planned_between_two_loops_is_moved_to_a_loop():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0), service(2, 3, 0, 20))).run()
    assert sorted(railway.arrived) == ["1", "2"]


def test_trains_planned_onto_one_platform_meet_elsewhere():
    railway = Railway(LINE, timetable(service(1, 0, 3, 300), service(2, 3, 0, 0, platforms={1: "1"}))).run()
    assert sorted(railway.arrived) == ["1", "2"]


def test_two_flights_do_not_overfill_a_loop():
    ups = [service(n, 0, 3, 200 * n) for n in (1, 2)]
    downs = [service(10 + n, 3, 0, 200 * n - 300) for n in (1, 2)]
    railway = Railway(single_track(loops=2), timetable(*ups, *downs)).run()
    assert len(railway.arrived) == 4


def test_a_train_waits_for_one_that_has_yet_to_start_from_its_terminus():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0), service(2, 3, 0, 800))).run()
    assert sorted(railway.arrived) == ["1", "2"]
    assert arrival(railway, "1", "S3") > arrival(railway, "2", "S2")


def test_trains_too_long_for_the_planned_loop_meet_at_a_longer_one():
    line = single_track(loops=2)
    short = {"main1": (6350, 6650), "loop1": (6350, 6650), "line0": (0, 6350), "line1": (6650, 12100)}
    tracks = [t.revised(start=short[t.id][0], end=short[t.id][1]) if t.id in short else t for t in line.tracks]
    line = single_track(loops=2, tracks=tracks)
    railway = Railway(line, timetable(service(1, 0, 3, 300), service(2, 3, 0, 0)), length=280).run()
    assert sorted(railway.arrived) == ["1", "2"]
    assert arrival(railway, "1", "S2") < arrival(railway, "2", "S1")


def test_a_train_that_appears_before_a_late_one_goes_first():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0), service(2, 1, 3, 600)))
    railway.trains["1"].delays["S0"] = 400
    assert railway.run().arrived == ["2", "1"]


def test_a_train_that_appears_where_nothing_can_help_is_reported():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0), service(2, 3, 0, 1200)))
    railway.trains["1"].delays["S2"] = 500
    railway.run(3600)
    assert railway.arrived == []
    assert railway.reported("deadlock") == [{"trains": ["1", "2"]}]


def test_trains_without_radio_are_followed_by_train_detection():
    railway = Railway(LINE, timetable(service(1, 0, 3, 300), service(2, 3, 0, 0), service(3, 3, 0, 1500)))
    for train in railway.trains.values():
        train.has_radio = False
    railway.run()
    assert len(railway.messages(JourneyEnded)) == 3
    assert [train.signal_stops_s for train in railway.trains.values()] == [0, 0, 0]


def test_a_refused_route_is_asked_for_again_once_a_second_at_most():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0)))
    route = railway.plan.routes_along(railway.trains["1"].path)[2].id
    railway.jammed.add(route)
    railway.run(300)
    assert railway.trains["1"].signal_stops_s > 0
    assert 50 < railway.messages(SetRoute).count(SetRoute(route)) <= 300
    railway.jammed.clear()
    assert railway.run().arrived == ["1"]


def test_a_mission_that_ends_on_the_way_does_not_end_the_journey():
    railway = Railway(LINE, timetable(service(1, 0, 3, 0))).run(320)
    railway.tell(MissionEnded("1"))
    assert railway.messages(JourneyEnded) == []
    assert railway.run().arrived == ["1"]


@pytest.mark.parametrize("seed", range(12))
def test_any_timetable_with_any_delays_gets_every_train_home(seed):
    """Each train has sidings of its own to start from and end in, as nothing can keep a train from appearing."""
    random = Random(seed)
    line, services = with_yards(single_track(loops=3), 6), []
    for number in range(6):
        first, last = random.choice([(0, 4), (4, 0)])
        platforms = {n: random.choice("12") for n in (1, 2, 3)} | dict.fromkeys((0, 4), str(number + 1))
        waits = {random.randint(1, 3): random.randint(0, 600)}
        services.append(service(number, first, last, random.randint(0, 1500), platforms, waits))
    railway = Railway(line, timetable(*services))
    for train in railway.trains.values():
        train.delays[f"S{random.randint(0, 4)}"] = random.randint(0, 900)
    assert len(railway.run().arrived) == 6
    assert railway.reported("deadlock") == []


def with_yards(line, sidings):
    """The two end stations become fans of tracks with one platform each."""
    tracks, points, stations = {t.id: t for t in line.tracks}, list(line.points), list(line.stations[2:])
    for station, track, sign in ((line.stations[0], "line0", -1), (line.stations[1], "line3", 1)):
        buffer, toe, platforms = tracks[track].start if sign < 0 else tracks[track].end, track, []
        for n in range(sidings):
            points_at, last = buffer + sign * 60 * n, n == sidings - 1
            lead, siding = f"{station.name} lead {n}", f"{station.name} siding {n}"
            for name, end in ((siding, buffer + sign * 1000), (lead, points_at + sign * (700 if last else 60))):
                tracks[name] = {"id": name, "start": min(points_at, end), "end": max(points_at, end)}
            points.append({"id": siding, "toe": toe, "normal": lead, "reverse": siding})
            centre, toe = buffer + sign * 700, lead
            platforms.append({"id": n + 1, "track": siding, "start": centre - 60, "end": centre + 60})
        stations.append({"name": station.name, "platforms": platforms})
    limits = [{"start": -1000, "speed": SPEED}]
    return single_track(loops=3, tracks=list(tracks.values()), points=points, stations=stations, speed_limits=limits)


def legs_with(*holes, first=0, last=3, affects="both"):
    line = single_track(radio_holes=[{"start": start, "end": end, "affects": affects} for start, end in holes])
    return Course(SignallingPlan(line), Itinerary(line, service(1, first, last, 0))).legs


@pytest.mark.parametrize(("first", "last", "entrance", "exit_"), [(0, 3, 7000, 11_700), (3, 0, -11_700, -7000)])
@pytest.mark.parametrize("holes", [[(7000, 11_700)], [(7000, 9000), (9100, 11_700)]])
def test_routes_in_and_just_beyond_radio_holes_are_needed_before_them(holes, first, last, entrance, exit_):
    concerned = [leg for leg in legs_with(*holes, first=first, last=last) if entrance < leg.start < exit_ + 900]
    assert len(concerned) >= 3
    assert max(leg.needed_from for leg in concerned) <= entrance - 30 * SPEED


def test_a_hole_for_the_ato_alone_changes_no_route():
    assert [leg.needed_from for leg in legs_with((7000, 11_700), affects="ato")] == [
        leg.needed_from for leg in legs_with()
    ]


def test_the_routes_to_a_last_stop_in_a_radio_hole_lead_on_out_of_it():
    assert legs_with(last=1)[-1].end < 9000 < legs_with((6000, 9000), last=1)[-1].end
