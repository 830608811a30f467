"""Whole runs in which sight, perception or the radio let the train down."""

from pathlib import Path
from random import Random

import pytest

from atolab.scenario import load_scenario
from atolab.simulation import Bench
from protocol import codec
from protocol.sampling import random_value
from protocol.ss126 import DRIVERLESS_PACKETS
from rail_model.actor import Interface, Packet
from tests.driverless.rig import Run, at, passing, thing

ON_SIGHT = {
    "markers": [{"id": "S1", "position": 1000, "direction": "up"}, {"id": "S2", "position": 1850, "direction": "up"}],
    "ataf": [{"methods": ["position-report"], "distance": 20, "timer": 2}],
}


def fog(distance):
    return at(-5, "set-visibility", distance=distance)


def waits(run):
    return [halt["cause"] for halt in run.events("train_halt") if halt.get("waiting")]


@pytest.mark.parametrize(("visibility", "slope"), [(30, 0), (80, -0.03)])
def test_on_sight_normal_braking_stops_the_train_short_of_what_comes_into_view(visibility, slope):
    line = {**ON_SIGHT, "gradients": [{"start": 0, "gradient": slope}]}
    run = Run(fog(visibility), thing("debris", 200 + 2 * visibility), line=line, until=45).run()
    assert run.column("standstill", "margin") == [pytest.approx(15, abs=1)]
    assert not any(run.column("halt", "emergency_brake"))


def test_on_sight_a_train_whose_perception_falls_silent_stops_within_what_it_saw():
    run = Run(fog(60), passing(260, "fail-sensor", train=12, duration=30), line=ON_SIGHT, until=55).run()
    (position,) = run.column("standstill", "position")
    assert 260 < position <= 260 + 60 - 15
    assert waits(run) == ["perception-failed"]
    assert len(run.events("moving")) == 1


def test_at_line_speed_a_short_silence_only_slows_the_train():
    run = Run(passing(600, "fail-sensor", train=12, duration=4), until=50).run()
    assert run.column("train_halt", "cause") == ["perception-failed", None]
    assert not run.events("standstill")


def test_a_train_that_sees_nothing_waits_for_the_fog_to_lift():
    run = Run(fog(10), at(10, "set-visibility", distance=200), line=ON_SIGHT, until=15).run()
    assert run.column("train_halt", "cause") == ["no-sight", None]
    assert 10 < run.times("moving")[0] < 13


def test_a_train_stays_engaged_through_an_unprotected_crossing_of_etcs():
    line = {"level_crossings": [{"id": "lane", "start": 330, "end": 338, "passive": True}]}
    run = Run(line=line, until=55).run()
    assert run.column("standstill", "position") == [pytest.approx(305, abs=1)]
    assert run.column("etcs_mode", "mode") == ["SB", "FS", "AD"]
    assert run.events("motion")[-1]["position"] > 340
    assert run.events("horn")


def test_it_passes_slowly_a_person_close_to_the_clearance():
    run = Run(thing("person", 450, offset=2.8), until=45).run()
    assert 25 < 3.6 * run.top_speed(440, 455) <= 30
    assert not run.events("halt")


def test_it_runs_through_a_fire_before_which_it_cannot_stop():
    fire = passing(500, "place-object", id="fire", kind="fire", position=600, offset=5, length=10)
    run = Run(fire, until=38).run()
    assert not run.events("halt")
    assert run.top_speed(610, 700) > 18


def test_it_brakes_for_a_fire_in_the_clearance_however_late():
    fire = passing(400, "place-object", id="fire", kind="fire", position=575)
    run = Run(fire, until=40).run()
    assert waits(run) == ["fire"]
    assert not run.events("accident")


@pytest.mark.parametrize(("slope", "halts"), [(0.04, True), (-0.04, False)])
def test_whether_it_can_stop_before_a_fire_depends_on_the_gradient(slope, halts):
    fire = passing(500, "place-object", id="fire", kind="fire", position=760, offset=5, length=10)
    line = {"gradients": [{"start": 0, "gradient": 0}, {"start": 380, "gradient": slope}]}
    assert bool(Run(fire, line=line, until=35).run().events("halt")) is halts


def call_at_alder(obstacle, platform_start=255):
    """Its stopping point is at 350 m."""
    ends = {"Ash": (105, 205), "Alder": (platform_start, 355), "Birch": (1705, 1805)}
    stations = [{"name": name, "platforms": [{"start": start, "end": end}]} for name, (start, end) in ends.items()]
    calls = [
        {"station": "Ash", "departure": "08:00"},
        {"station": "Alder", "arrival": "08:00:30", "departure": "08:01"},
        {"station": "Birch", "arrival": "08:03"},
    ]
    timetable = {"services": [{"number": 12, "calls": calls}]}
    run = Run(thing("debris", obstacle), line={"stations": stations}, timetable=timetable, until=40).run()
    return run.column("standstill", "position"), run.column("doors", "state")[-1]


def test_a_stop_is_served_although_an_obstacle_lies_just_beyond_it():
    assert call_at_alder(obstacle=361) == ([pytest.approx(350, abs=0.5)], "open")


@pytest.mark.parametrize(("platform_start", "doors"), [(255, "open"), (285, "closed")])
def test_short_of_its_mark_a_train_without_crew_opens_its_doors_only_if_all_are_at_the_platform(platform_start, doors):
    assert call_at_alder(352, platform_start) == ([pytest.approx(336.5, abs=1)], doors)


def test_driving_on_by_hand_gives_the_ato_no_leave_to_continue():
    override, hand_back = at(22, "override-control", train=12, then="drive"), at(30, "hand-back-control", train=12)
    events = thing("car", 260), override, at(23, "remove-object", id="car"), hand_back
    run = Run(*events, setup={"crew": "attendant"}, until=42).run()
    assert run.column("control", "controller")[-3:] == ["nobody", "attendant", "nobody"]
    assert len(run.events("moving")) == len(run.events("standstill")) == 2


def test_leave_to_continue_survives_a_radio_gap_and_does_not_move_the_train_against_an_obstacle():
    events = at(24, "cut-radio", train=12, duration=3, affects="ato"), at(25, "continue", train=12)
    run = Run(thing("car", 260), *events, at(45, "remove-object", id="car"), until=50).run()
    assert waits(run) == ["obstacle"]
    assert [round(time) for time in run.times("moving")] == [1, pytest.approx(47, abs=1)]


def test_an_order_to_continue_is_not_kept_for_a_later_halt():
    run = Run(thing("car", 260), at(2, "continue", train=12), at(25, "remove-object", id="car"), until=35).run()
    assert "has not reported" in run.column("order_refused", "cause")[0]
    assert len(run.events("moving")) == 1


def test_a_moving_train_that_the_ato_no_longer_drives_is_stopped_and_waits():
    run = Run(passing(300, "press", train=12, button="ato-stand-by"), until=40).run()
    assert waits(run) == ["not-in-control"]
    assert run.column("train_halt", "position")[-1] == pytest.approx(run.column("standstill", "position")[0], abs=3)


def test_a_repository_of_several_pages_is_read_in_the_reverse_direction():
    """The lot lies to the right of a train running up, and so to this train's left."""
    lots = [
        {"id": n, "kind": "parking-lot", "start": 1100 + 10 * n, "end": 1110 + 10 * n, "side": "right", "offset": 2.3}
        for n in range(40)
    ]
    calls = [{"station": "Birch", "departure": "08:00"}, {"station": "Ash", "arrival": "08:01:50"}]
    car = thing("car", 1455, offset=3.3, length=4.4, width=1.8)
    line, timetable = {"automation": {"grade": 4, "places": lots}}, {"services": [{"number": 12, "calls": calls}]}
    run = Run(car, line=line, timetable=timetable, until=28).run()
    assert [page["N_First_Entry"] for page in run.packets("ss126") if "N_Entries" in page] == [0, 31]
    assert run.top_speed(1440, 1470) > 17


def test_a_standard_train_sees_nothing_of_the_extension():
    run = Run(train={"automation": {}}, until=5).run()
    assert run.events("moving")
    assert not [packet for packet in run.packets("ss126") if packet["NID_PACKET_ATO"] in DRIVERLESS_PACKETS]
    assert max(packet["NID_PACKET"] for kind in ("ss130", "ss139") for packet in run.packets(kind)) < 240


def test_it_stops_at_once_for_a_fire_that_it_sees_late():
    run = Run(fog(60), thing("fire", 330, offset=4), line=ON_SIGHT, until=35).run()
    assert waits(run) == ["fire"]
    assert run.column("standstill", "position")[0] < 300


def test_the_example_passes_across_two_tracksides_over_a_faulty_radio():
    example = load_scenario(Path(__file__).parents[2] / "examples" / "driverless.yaml")
    areas = [{"id": 1, "start": 0, "end": 2200}, {"id": 2, "start": 2200, "end": 4000}]
    radio = {"profile": "ktcs", "faults": {"affects": "ato", "loss": "5 %", "duplication": "5 %", "jitter": "0.3 s"}}
    bench, halts = Bench(example.revised(network=example.network.revised(ato={"areas": areas}), radio=radio)), []
    bench.observers.append(lambda record: record.kind == "train_halt" and halts.append(record.details))
    assert bench.run().failures == ()
    assert {(halt["object"], round(halt["position"], -1)) for halt in halts if halt["cause"]} == {
        ("large-animal", 2700)
    }


def test_legal_nonsense_from_perception_stops_the_train_and_breaks_nothing():
    run, random, lists = Run(until=30), Random(1), codec("perception")
    scenes = [random_value(lists, random, longest=20)["objects"] for _ in range(8)]
    scenes = [[{**each, "D_AHEAD": each["D_AHEAD"] % 2000, "D_LATERAL": 0} for each in scene] for scene in scenes]

    def garble(now_ms, sender, receiver, packet):
        value = lists.decode(packet.data)
        if run.events("moving") and run.events("motion")[-1]["speed"] > 5:
            value["objects"] = scenes[now_ms // 2000 % len(scenes)]
        return [(0, Packet(packet.interface, lists.encode(value)))]

    run.bench.links[Interface.PERCEPTION] = garble
    assert run.run().events("standstill")
    assert not run.events("bad_packet")
