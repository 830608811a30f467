import pytest

from atolab.errors import InputError
from atolab.importers import Options, load
from atolab.importers.gtfs.geometry import Point, metres_between
from atolab.scenario.assembled import assemble
from atolab.simulation import simulate
from rail_model.itinerary import Itinerary
from rail_model.units import KMH
from tests.gtfs.feeds import EXAMPLES, MONDAY, STOPS, imported, middles, noted, times

SHAPE = "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
DETOUR = [(0, -0.005), (0, 0.01), (0.005, 0.01), (0.005, 0.02), (0, 0.02), (0, 0.025)]
"""It begins before Alder, and between Birch and Cedar goes 552.87 m north and back."""


def shape(points):
    return SHAPE + "".join(f"s,{n},{lat},{lon}\n" for n, (lat, lon) in reversed(list(enumerate(points))))


@pytest.mark.parametrize(
    ("one", "other", "metres"),
    [((0, 0), (0, 0.1), 11_132), ((59.95, 0), (60.05, 0), 11_141), ((60, 179.95), (60, -179.95), 5_580)],
)
def test_a_tenth_of_a_degree_is_as_long_as_on_the_ellipsoid(one, other, metres):
    assert metres_between(Point(*one), Point(*other)) == pytest.approx(metres, abs=1)


@pytest.mark.parametrize("points", [DETOUR, DETOUR[::-1]])
def test_distances_follow_the_shape(feed, points):
    found = imported(feed(shapes=shape(points)))
    assert middles(found.network) == {"Alder": 0, "Birch": 1113, "Cedar": 3332}
    assert noted(found, "along the shapes")


@pytest.mark.parametrize("shapes", [None, "", shape([(1, 0), (1, 0.02)])], ids=["none", "empty", "elsewhere"])
def test_without_a_fitting_shape_distances_are_straight(feed, shapes):
    found = imported(feed(shapes=shapes))
    assert middles(found.network) == {"Alder": 0, "Birch": 1113, "Cedar": 2226}
    assert noted(found, "in straight lines")


@pytest.mark.parametrize(
    ("unit", "metres"), [("metres", 1), ("kilometres", 1e3), ("miles", 1609.344), ("feet", 0.3048)]
)
def test_the_unit_of_stated_distances_is_found(feed, unit, metres):
    rows = (
        f"t1,{n},{stop},08:0{n}:00,{x / metres}" for n, (stop, x) in enumerate({"A": 50, "B": 1250, "C": 2650}.items())
    )
    found = imported(
        feed(stop_times="\n".join(["trip_id,stop_sequence,stop_id,arrival_time,shape_dist_traveled", *rows]))
    )
    assert middles(found.network) == {"Alder": 0, "Birch": 1200, "Cedar": 2600}
    assert noted(found, f"taken to be in {unit}")


def test_platforms_belong_to_their_parent_and_namesakes_are_told_apart(feed):
    stops = """stop_id,stop_name,stop_lat,stop_lon,parent_station
        P,Alder,0,0,
        A1,Alder platform 1,0,0,P
        A2,Alder platform 2,0,0,P
        B1,Birch,0,0.01,
        B2,Birch,0.0001,0.01,
        B3,Birch,0,0.02,
    """
    found = imported(feed({"t1": "A1 08:00, B1 08:02, B3 08:04", "t2": "B2 08:00, A2 08:02"}, stops=stops))
    assert list(middles(found.network)) == ["Alder", "Birch", "Birch (B3)"]
    assert [[call.platform for call in s.calls] for s in found.timetable.services] == [["1"] * 3, ["2"] * 2]


def test_patterns_that_skip_stops_or_continue_others_make_one_line(feed):
    found = imported(feed({"t1": "A 08:00, C 08:04", "t2": "C 09:00, B 09:02, A 09:04", "t3": "D 07:00, C 07:02"}))
    assert (list(middles(found.network)), found.network.points) == (["Damson", "Cedar", "Birch", "Alder"], ())


def test_a_station_that_the_longest_pattern_skips_is_put_between_its_neighbours(feed):
    found = imported(feed({"t1": "A 08:00, C 08:04, D 08:06", "t2": "A 09:00, B 09:02, C 09:04"}))
    assert middles(found.network) == {"Alder": 0, "Birch": 1113, "Cedar": 2226, "Damson": 3340}


@pytest.mark.parametrize("main", ["A 08:00, B 08:02, C 08:04, D 08:06", "D 08:00, C 08:02, B 08:04, A 08:06"])
def test_two_branches_at_one_station(feed, main):
    found = imported(
        feed(
            {"t1": main, "t2": "X 09:00, B 09:02, A 09:04", "t3": "A 09:00, Y 09:04", "t4": "Y 10:00, B 10:02, A 10:04"}
        )
    )
    paths = [Itinerary(found.network, service).path.track_ids for service in found.timetable.services]
    assert (len(found.network.points), len(set(paths))) == (4, 4)
    assert abs(middles(found.network)["Box"] - middles(found.network)["Birch"]) == pytest.approx(1108, abs=1)


def test_trains_run_through_a_junction_both_ways_and_begin_and_end_mid_line(feed):
    trips = {
        "t1": "A 08:00, B 08:02, C 08:04",
        "t2": "A 08:03, B 08:05, X 08:07",
        "t3": "X 08:00, B 08:02",
        "t4": "B 08:05, A 08:07",
        "t5": "C 08:05, B 08:07, A 08:09",
    }
    found = load(line=feed(trips), train=EXAMPLES / "light-rail-train.yaml")
    outcome = simulate(assemble(found, "woodland"))
    assert outcome.failures == ()
    assert [train.stops[-1].name for train in outcome.trains] == ["Cedar", "Birch", "Box", "Alder", "Alder"]


@pytest.mark.parametrize("calls", ["A 09:00, C 09:04, B 09:06", "A 09:00, B 09:02, A 09:04", "X 09:00, Y 09:04"])
def test_a_trip_that_does_not_fit_is_named_and_a_route_is_refused(feed, calls):
    trips = {"t1": "A 08:00, B 08:02, C 08:04, D 08:06", "odd": calls}
    found = imported(feed(trips))
    assert len(found.timetable.services) == 1
    assert noted(found, "lie apart from the rest: odd")
    routes = "route_id,route_type\nr,2\nq,2\n"
    with pytest.raises(InputError, match=r"the trips of q do not fit on one line: .* choose with --route"):
        imported(feed(trips, routes=routes, trips_file="route_id,service_id,trip_id\nr,daily,t1\nq,daily,odd\n"))


def test_the_line_speed_is_the_one_given_or_else_the_trains(feed):
    assert imported(feed(), line_speed=50 * KMH).network.speed_limits[0].speed == 50 * KMH
    found = load(line=feed(), train=EXAMPLES / "light-rail-train.yaml")
    assert found.network.speed_limits[0].speed == pytest.approx(80 * KMH)
    assert noted(found, "line speed: 80 km/h")


def test_a_feed_gives_the_timetable_for_a_line_of_ones_own(feed):
    stops = STOPS.replace("Birch", "HARBOUR").replace("Cedar", "Market")
    path = feed({"t1": "A 08:00, B 08:02/08:03, C 08:06, D 08:09", "t2": "C 09:00, D 09:03"}, stops=stops)
    found = load(line=EXAMPLES / "line.yaml", timetable=path, options=Options(date=MONDAY))
    (service,) = found.timetable.services
    assert ([call.station for call in service.calls], times(service)) == (
        ["Harbour", "Market"],
        ["08:03:00", "08:06:00"],
    )
    assert found.network.name == "Harbour branch"
    assert noted(found, "the line does not have: Alder, Damson")
    assert noted(found, "1 trips without two timed calls on the line")


def test_a_feed_for_another_line_is_refused(feed):
    with pytest.raises(InputError, match="the line has Harbour, Market, Lighthouse, and the feed Alder, Birch, Cedar"):
        load(line=EXAMPLES / "line.yaml", timetable=feed())


def test_a_second_way_of_the_same_length_is_not_laid_onto_the_first(feed):
    found = imported(feed({"north": "B 08:00, X 08:02, C 08:04", "south": "B 09:00, Y 09:02, C 09:04"}))
    assert list(middles(found.network)) == ["Birch", "Box", "Cedar"]
    assert noted(found, "lie apart from the rest: south")
