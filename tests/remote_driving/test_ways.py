"""A permission holds only while the TMS has the way secured."""

import pytest

from tests.remote_driving.test_runs import BASE, PERMIT, at, run, stops

LOOP = {
    "tracks": [
        {"id": "main", "start": 0, "end": 400},
        {"id": "through", "start": 400, "end": 1800},
        {"id": "loop", "start": 400, "end": 1800, "speed": "20 km/h"},
    ],
    "points": [{"id": "P", "toe": "main", "normal": "through", "reverse": "loop"}],
    "balise_groups": [],
    "stations": [
        {"name": "Ash", "platforms": [{"start": 105, "end": 205}]},
        {"name": "Birch", "platforms": [{"track": "loop", "start": 1305, "end": 1405}]},
    ],
    "markers": [
        {"id": "A", "position": 245, "direction": "up"},
        {"id": "B", "position": 450, "direction": "up", "track": "loop"},
        {"id": "C", "position": 1445, "direction": "up", "track": "loop"},
        {"id": "D", "position": 1445, "direction": "up", "track": "through"},
    ],
}


def ways(seen):
    return [(way["state"], way.get("cause")) for way in seen["remote_way"]]


def top_speed_kmh(seen):
    return 3.6 * max(motion["speed"] for motion in seen["motion"])


def test_the_train_waits_for_its_points_and_keeps_to_their_speed():
    withheld, given = at(-3, action="withhold-route", marker="A"), at(8, action="permit-route", marker="A")
    seen = run(70, withheld, given, network=BASE.network.revised(**LOOP))
    assert ways(seen)[0] == ("waiting", "the route from A is withheld")
    assert ways(seen)[-1] == ("secured", None)
    assert len(seen["moving"]) == 1
    assert 18 < top_speed_kmh(seen) <= 20
    assert (stops(seen), seen["standstill"][0]["track"]) == ([pytest.approx(440, abs=3)], "loop")


def test_it_does_not_move_while_the_route_is_withheld():
    assert "moving" not in run(8, at(-3, action="withhold-route", marker="A"))


def test_a_temporary_restriction_caps_the_permission():
    seen = run(16, at(-1, action="restrict-speed", id="works", start=500, end=550, speed="15 km/h"))
    assert 13 < top_speed_kmh(seen) <= 15


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ({"action": "withhold-route", "marker": "A"}, "the route from A is withheld"),
        ({"action": "emergency-stop", "train": "12"}, "the dispatcher has ordered an emergency stop"),
        (
            {"action": "restrict-speed", "id": "works", "start": 500, "end": 550, "speed": "15 km/h"},
            "a lower speed limit has been imposed",
        ),
    ],
)
def test_an_order_that_etcs_cannot_pass_on_stops_the_train_and_leaves_its_route_locked(order, cause):
    seen = run(14, at(7, **order))
    assert ways(seen)[-1] == ("withdrawn", cause)
    assert seen["remote_control"][-1] == {"control": "stopped", "hindrance": "no-permission"}
    assert stops(seen)[0] < 245
    assert [route["state"] for route in seen["route"] if route["route"] == "A to B"] == ["locked"]


def test_a_person_who_drives_past_the_board_is_stopped():
    inputs = at(1, action="remote-take-control", train="12"), at(3, action="remote-lever", train="12", position=0.3)
    seen = run(28, *inputs, permit={**PERMIT, "past": None}, remote={"operator": "person"})
    assert ways(seen)[-1] == ("withdrawn", "the train has passed the board")
    assert 245 < stops(seen)[0] < 270


def test_no_permission_leads_towards_the_buffers():
    network = BASE.network.revised(markers=[{"id": "A", "position": 1445, "direction": "up"}])
    seen = run(5, network=network)
    assert ways(seen) == [("refused", "no marker board lies ahead")]
    assert "moving" not in seen


def test_a_route_is_set_for_a_train_that_the_tms_takes_to_be_far_from_it():
    markers = [{"id": name, "position": place, "direction": "up"} for name, place in (("A", 1200), ("B", 1445))]
    network = BASE.network.revised(markers=markers, speed_limits=[{"start": 0, "speed": "30 km/h"}])
    assert ways(run(2, network=network)) == [("waiting", "route A to B is not locked"), ("secured", None)]


def test_a_permission_runs_down_the_line_too():
    markers = [{"id": name, "position": place, "direction": "down"} for name, place in (("A", 1270), ("B", 1150))]
    network = BASE.network.revised(markers=[*markers, {"id": "C", "position": 102, "direction": "down"}])
    calls = [{"station": "Birch", "departure": "08:00"}, {"station": "Ash", "arrival": "08:02"}]
    works = at(-1, action="restrict-speed", id="works", start=1160, end=1170, speed="25 km/h")
    seen = run(45, works, network=network, timetable={"services": [{"number": 12, "calls": calls}]})
    assert stops(seen) == [pytest.approx(1160, abs=3)]
    assert 23 < top_speed_kmh(seen) <= 25
