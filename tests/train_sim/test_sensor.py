"""The sensor model against its own data, and recorded lists in its place."""

from random import Random
from statistics import fmean, stdev

import pytest

from protocol.perception import MOST_OBJECTS, ObjectClass
from rail_model.automation import Sensor
from tests.train_sim.rig import START, Rig
from train_sim.actions import FailSensor, PlaceObject, SetVisibility
from train_sim.recording import RecordedList
from train_sim.sensor import SensorModel
from train_sim.sight import Sight

IDEAL = dict.fromkeys(("distance_noise", "offset_noise", "speed_noise", "misses", "false_alarms", "confusion"), 0)


def fitted(recorded=(), **sensor):
    return Rig(automation={"grade": 4, "sensor": {**IDEAL, **sensor}}, recorded=recorded)


def thing(name, ahead, kind="person", **keys):
    return PlaceObject(id=name, kind=kind, position=START + ahead, **keys)


def lists(rig):
    return rig.sent_to_ato("perception", 1)


def test_a_list_tells_of_the_scene_as_it_was_a_latency_ago():
    rig = fitted(latency=0.6, cycle=0.5).tell(thing("a", 100, "animal", offset=-5, across=1, height=0.3)).wait(2)
    assert [found["T_TIMESTAMP"] for found in lists(rig)] == [600, 1100, 1600, 2100, 2600, 3100]
    (seen,) = lists(rig)[-1]["objects"]
    assert lists(rig)[-1]["T_AGE"] == 600
    assert (seen["M_OBJECT_CLASS"], seen["D_AHEAD"], seen["L_ACROSS"]) == (ObjectClass.SMALL_ANIMAL, 1000, 16)
    assert (seen["D_LATERAL"], seen["V_LATERAL"]) == (-350, 100)


def test_range_field_and_visibility_bound_what_is_seen():
    things = thing("near", 90), thing("far", 290), thing("beyond", 310), thing("aside", 50, offset=11)
    rig = fitted(range=300, field=10).tell(*things).wait(0.5)
    assert (lists(rig)[-1]["D_VISIBLE"], [seen["D_AHEAD"] for seen in lists(rig)[-1]["objects"]]) == (3000, [900, 2900])
    rig.tell(SetVisibility(distance=100)).wait(0.5)
    assert (lists(rig)[-1]["D_VISIBLE"], [seen["D_AHEAD"] for seen in lists(rig)[-1]["objects"]]) == (1000, [900])


def test_of_too_many_objects_the_nearest_are_sent():
    rig = fitted().tell(*(thing(f"p{n}", 100 - n) for n in range(70))).wait(0.5)
    assert [seen["D_AHEAD"] for seen in lists(rig)[-1]["objects"]] == [310 + 10 * n for n in range(MOST_OBJECTS)]


def test_a_failed_sensor_is_silent_for_its_time():
    rig = fitted().tell(FailSensor(train=12, duration=2))
    assert rig.status.malfunction == "sensor failed"
    rig.wait(3)
    assert [found["T_TIMESTAMP"] for found in lists(rig)][4:7] == [1000, 3000, 3200]


def test_the_errors_have_the_stated_sizes_and_follow_the_seed():
    sight = Sight(fitted().tell(thing("a", 200.25)).vehicle.footprint)
    sensor = Sensor(distance_noise=0.02, offset_noise=0.3, misses=0.2, false_alarms=0.1, confusion=0.3)

    def scenes(seed):
        model = SensorModel(sensor, sight, Random(seed))
        return [seen for _ in range(2000) for seen in model.capture(0).objects]

    real = [seen for seen in scenes(1) if seen.id]
    assert (len(real), len(scenes(1)) - len(real)) == (pytest.approx(1600, abs=60), pytest.approx(200, abs=45))
    assert fmean(seen.kind != "person" for seen in real) == pytest.approx(0.3, abs=0.04)
    assert fmean(seen.distance for seen in real) == pytest.approx(200, abs=0.4)
    assert stdev(seen.distance for seen in real) == pytest.approx(4, rel=0.06)
    assert stdev(seen.offset for seen in real) == pytest.approx(0.3, rel=0.06)
    assert scenes(1) == scenes(1) != scenes(2)


def test_recorded_lists_replace_the_truth_from_their_times_on():
    car = {"kind": "car", "distance": 80, "offset": 1, "length": 2}
    rig = fitted((RecordedList(time=2, visible=150, objects=[car]), RecordedList(time=3)))
    rig.tell(thing("unseen", 50)).wait(2.5)
    told = {found["T_TIMESTAMP"]: (found["D_VISIBLE"], len(found["objects"])) for found in lists(rig)}
    assert [told[time_ms] for time_ms in (2000, 2200, 3000, 3200)] == [(6000, 0), (1500, 1), (1500, 1), (6000, 0)]


def test_the_train_closes_in_on_what_was_recorded_at_a_position():
    recorded = (RecordedList(position=START + 5, objects=[{"distance": 100, "offset": 0, "length": 2}]),)
    rig = fitted(recorded).under_remote_control()
    assert lists(rig)[-1]["objects"] == []
    rig.demand(4, lever=1).demand(6, lever=-1)
    (stop,) = rig.values("standstill", "position")
    assert stop > START + 10
    assert stop + lists(rig)[-1]["objects"][0]["D_AHEAD"] / 10 == pytest.approx(START + 106, abs=0.06)
