"""Things on and beside the line, crossings and other trains, as a train meets and sees them."""

import pytest

from atolab.scenario import load_scenario
from rail_model.infrastructure import Direction
from rail_model.messages.gateway import Sighting
from rail_model.path import Path
from tests.train_sim.rig import START, Rig
from train_sim import Ground
from train_sim.actions import BreakTrain, PlaceObject, RemoveObject, SetCrossing, SetVisibility
from train_sim.encounters import is_cause_to_stop
from train_sim.footprint import Footprint
from train_sim.scenery import TYPICAL_SIZES, Thing
from train_sim.sight import Sight


def thing(kind="debris", ahead=10, **keys):
    return PlaceObject(id="it", kind=kind, position=START + ahead, **keys)


@pytest.mark.parametrize(
    ("placed", "is_hit"),
    [
        (thing(), True),
        (thing(offset=-2.2), True),
        (thing(offset=-2.3), False),
        (thing(height=0.1), False),
        (thing("smoke"), False),
        (thing("car", ahead=-30, offset=9, across=-1), True),
        (thing("car", ahead=-30, offset=9, across=-1, moves_for=5), False),
        (thing("person", across=1), False),
    ],
)
def test_a_train_hits_what_its_body_touches(placed, is_hit):
    rig = Rig().under_remote_control().tell(placed).demand(7, lever=1)
    assert rig.values("accident", "cause") == [f"hit the {placed.kind} 'it'"] * is_hit


def test_a_stop_has_its_margin_and_the_obstruction_ends_with_the_object():
    rig = Rig().under_remote_control().tell(thing(ahead=50, length=2)).demand(2, lever=1).demand(4, lever=-1)
    (stop,) = rig.events("standstill")
    assert (stop["object"], stop["position"] + stop["margin"]) == ("it", pytest.approx(START + 49, abs=0.01))
    assert (rig.values("obstructed", "distance"), rig.events("way_clear")) == ([49], [])
    assert rig.tell(RemoveObject(id="it")).values("way_clear", "object") == ["it"]


@pytest.mark.parametrize(
    ("kind", "near", "far"), [("person", 2.2, 2.3), ("animal", 4.2, 4.4), ("fire", 6.4, 6.6), ("car", 3.6, 3.8)]
)
def test_how_near_is_cause_to_stop(kind, near, far):
    placed = thing(kind)
    seen = [Sighting("it", placed.kind, 100, offset, *TYPICAL_SIZES[placed.kind]) for offset in (near, -far)]
    assert list(map(is_cause_to_stop, seen)) == [True, False]


@pytest.mark.parametrize(
    ("ahead", "on_horn", "offset"), [(390, "flee", -10), (390, "stop", -1.3), (390, "ignore", -2), (410, "flee", -2)]
)
def test_what_hears_the_horn_reacts(ahead, on_horn, offset):
    animal = thing("animal", ahead, offset=-1, across=-0.2, moves_for=5, on_horn=on_horn, reaction=1.2)
    rig = Rig().under_remote_control().tell(animal).demand(0.1).demand(1, horn=True).demand(6)
    assert rig.values("horn", "on") == [True, False]
    assert [(seen.offset, seen.across) for seen in rig.view.objects] == [(pytest.approx(offset, abs=0.03), 0)]


def test_fog_hides_objects_and_boards_from_the_camera():
    rig = Rig().tell(thing(ahead=300))
    assert ([seen.id for seen in rig.view.objects], rig.view.boards[0].distance) == (["it"], 45)
    view = rig.tell(SetVisibility(distance=40)).view
    assert (view.visibility, view.objects, view.boards, len(view.platforms)) == (40, (), (), 1)


def test_a_flagman_waves_a_train_on_some_time_after_it_has_come_near():
    crossings = [
        {"id": name, "start": START + ahead, "end": START + ahead + 8, "passive": True, "flagman": flagman}
        for name, ahead, flagman in (("near", 5, 8), ("bare", 50, None), ("far", 300, 0))
    ]
    rig = Rig(level_crossings=crossings).under_remote_control().demand(4, lever=1)
    assert [crossing.signal for crossing in rig.view.crossings] == ["flag-stop", "none", "flag-stop"]
    assert rig.values("on_crossing", "signal") == ["flag-stop"]
    assert rig.demand(0.5, lever=-1).view.crossings[0].signal == "flag-proceed"


def test_lights_show_once_a_sound_crossing_has_closed():
    crossings = [{"id": name, "start": start, "end": start + 8} for name, start in (("A", 400), ("B", 500))]
    rig = Rig(level_crossings=crossings, crossing_triggers=[{"crossings": ["A"], "distance": 300, "closing_time": 3}])
    assert [crossing.signal for crossing in rig.view.crossings] == ["lights-dark", "lights-on"]
    rig.tell(SetCrossing(crossing="B", protected=False)).wait(3)
    assert [crossing.signal for crossing in rig.view.crossings] == ["lights-on", "lights-dark"]


def test_a_train_running_down_sees_everything_mirrored_and_a_loop_beside_its_way():
    network = load_scenario().network
    points = network.points[0]
    main, loop = network.track_by_id[points.normal], network.track_by_id[points.reverse]
    ground, middle = Ground(network, {}), (main.start + main.end) / 2
    ground.points = dict.fromkeys(ground.points)

    def train(name, direction, track, chainage):
        path = Path.through(network, direction, [track.id])
        footprint = Footprint(name, ground, path, path.running(chainage), 40)
        assert footprint.update() is None
        return footprint

    own = train("own", Direction.DOWN, main, middle + 50)
    train("other", Direction.UP, loop, middle).speed = 3
    ground.scenery.things["it"] = Thing(0, PlaceObject(id="it", kind="person", position=middle, offset=2, along=1))
    person, other = Sight(own).ahead(1000, 500)
    assert (person.distance, person.offset, person.along) == (48.75, -2, -1)
    assert (other.kind, other.distance, other.length, abs(other.offset), other.along) == ("train", 50, 40, 4.5, -3)
    assert not list(Sight(own).in_the_way(1000, 500))


@pytest.mark.parametrize("seconds_of_traction", [0, 4])
def test_a_train_can_break_twice_without_its_parts_colliding(seconds_of_traction):
    rig = Rig().under_remote_control().demand(seconds_of_traction, lever=1)
    rig.tell(BreakTrain(train=12, keeps=43.1)).tell(BreakTrain(train=12, keeps=17.3)).demand(8, lever=-1)
    parts = sorted((part["name"], part["length"], part["accident"]) for part in rig.events("loose_part"))
    assert (parts, rig.events("accident")) == ([("12/rear", 16.9, None), ("12/rear2", 25.8, None)], [])
    assert rig.tell(BreakTrain(train=12, keeps=10)).values("action_refused", "reason") == [
        "17.3 m are too short to keep 10 m"
    ]
