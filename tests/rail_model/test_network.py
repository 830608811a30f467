import pytest

from atolab.scenario import load_scenario
from rail_model.base import InconsistencyError
from rail_model.infrastructure import Alignment, Direction, Platform, Side
from rail_model.itinerary import Itinerary
from rail_model.path import Path
from rail_model.timetable import Call, Service, Timetable
from tests.samples import KMH


@pytest.fixture(scope="module")
def network():
    return load_scenario().network


def service(*stations, platform=None):
    calls = [
        Call(station=name, arrival=100 * n, departure=100 * n + 30, platform=platform if name == "Millbrook" else None)
        for n, name in enumerate(stations)
    ]
    return Service(number="1", calls=calls)


def test_a_path_takes_the_normal_way_unless_told(network):
    assert Path.through(network, Direction.UP, ["west"]).track_ids == ("west", "through", "east")
    assert Path.through(network, Direction.DOWN, ["loop"]).track_ids == ("east", "loop", "west")


def test_no_path_leads_from_one_leg_to_the_other(network):
    with pytest.raises(ValueError, match="no way leads up from track 'loop' to track 'through'"):
        Path.through(network, Direction.UP, ["loop", "through"])


def test_a_train_running_down_sees_the_line_mirrored(network):
    path = Path.through(network, Direction.DOWN, ["loop"])
    assert path.gradients.at(path.running(4000)) == pytest.approx(-0.016)
    assert path.speed_limits.at(path.running(6000)) == pytest.approx(60 * KMH)
    assert path.speed_limits.at(path.running(6500)) == pytest.approx(100 * KMH)


@pytest.mark.parametrize(
    ("direction", "alignment", "point"),
    [("up", "front", 295), ("down", "front", 105), ("up", "middle", 200), ("up", "rear", 105), ("down", "rear", 295)],
)
def test_stopping_points(direction, alignment, point):
    assert Platform(start=100, end=300).stopping_point(Direction(direction), Alignment(alignment)) == point


def test_the_door_side_swaps_with_the_direction():
    assert Platform(start=0, end=100, side=Side.LEFT).door_side(Direction.DOWN) is Side.RIGHT


def test_an_itinerary_follows_its_platforms(network):
    itinerary = Itinerary(network, service("Alder Head", "Millbrook", "Aldermouth", platform="2"))
    assert itinerary.path.track_ids == ("east", "loop", "west")
    assert [call.position for call in itinerary.calls] == [-12115, -5935, -155]


def test_a_service_cannot_turn_back(network):
    with pytest.raises(InconsistencyError, match="runs in one direction") as refusal:
        Itinerary(network, service("Aldermouth", "Millbrook", "Heron Marsh"))
    assert refusal.value.place == ("calls", 2, "station")


def test_the_clock_follows_summer_time():
    timetable = Timetable(date="2026-03-28", time_zone="Europe/Zurich", services=[service("A", "B")])
    before_the_change, after = timetable.utc_ms(25 * 3600), timetable.utc_ms(28 * 3600)
    assert after - before_the_change == 2 * 3_600_000
