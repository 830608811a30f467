"""Default equipment, detection sections, routes and balise telegrams."""

from itertools import pairwise

import pytest

from etcs_stub.trackside import program_balises
from protocol import decode, etcs
from rail_model.engineering import with_default_equipment
from rail_model.infrastructure import Direction, PointsPosition
from rail_model.network import Network
from rail_model.path import Path
from rail_model.signalling import SignallingPlan
from tests.etcs_trackside.lines import bare_loop, equipped, passing_loop, plain_line

BARE = {
    "tracks": [{"id": "main", "start": 0, "end": 12_000}],
    "speed_limits": [{"start": 0, "speed": "100 km/h"}],
    "stations": [
        {"name": "A", "platforms": [{"start": 300, "end": 500}]},
        {"name": "B", "platforms": [{"start": 7000, "end": 7200}]},
    ],
}


def positions(network, direction):
    return [marker.position for marker in Path(network, direction, ["main"]).markers]


def test_default_markers_stand_beyond_platforms_before_buffers_and_every_two_kilometres():
    network = equipped(**BARE)
    up, down = positions(network, Direction.UP), positions(network, Direction.DOWN)
    assert {540, 7240, 11_880} <= set(up)
    assert {6960, 260} <= set(down)
    assert max(abs(a - b) for places in (up, down) for a, b in pairwise(places)) <= 2000
    assert {marker.overlap for marker in network.markers} == {100}


def test_default_groups_lie_before_stops_and_markers_and_every_half_kilometre():
    places = [group.position for group in equipped(**BARE).balise_groups]
    assert {7175, 7045, 7025, 7155} <= set(places)
    assert 11_820 in places
    assert all(15 <= b - a <= 500 for a, b in pairwise(places))


def test_what_is_added_is_said_and_what_is_there_is_kept():
    network, notes = with_default_equipment(Network.model_validate(BARE))
    assert [note.split(":")[0] for note in notes] == ["markers", "balise groups"]
    assert with_default_equipment(network) == (network, [])


def test_a_class_b_border_without_a_group_gets_one():
    network, notes = with_default_equipment(plain_line(class_b_areas=[{"start": 3260, "end": 9000}]))
    assert [group.position for group in network.balise_groups[40:]] == [9000]
    assert notes == ["balise groups: 1 placed at the borders of class B areas"]


def test_default_overlaps_keep_clear_of_points():
    plan = SignallingPlan(equipped(**bare_loop()))
    assert not {section for route in plan.route_by_id.values() for section in route.overlap} & set(
        plan.section_of_points.values()
    )
    assert len([route for route in plan.route_by_id.values() if route.points]) == 8


def test_a_section_runs_on_through_points():
    plan = SignallingPlan(passing_loop())
    pieces = [
        piece[:3] for found in plan.pieces.values() for piece in found if piece.section == plan.section_of_points["W"]
    ]
    assert pieces == [("west", 2900, 3000), ("through", 3000, 3050), ("loop", 3000, 3050)]


def test_routes_lead_from_marker_to_marker_over_each_leg():
    plan = SignallingPlan(passing_loop())
    through, loop = plan.routes_from["UW2"]
    assert (through.id, loop.id) == ("UW2 to UT", "UW2 to UL via W")
    assert (loop.tracks, loop.points) == (("west", "loop"), (("W", PointsPosition.REVERSE),))
    assert loop.sections[1:] == (plan.section_of_points["W"], "loop/2", "loop/3")
    assert loop.overlap == ("loop/4",)
    assert plan.routes_from["UE2"] == []


@pytest.mark.parametrize("direction", Direction)
def test_the_routes_along_a_path_join_up(direction):
    network = passing_loop()
    routes = SignallingPlan(network).routes_along(Path.through(network, direction, ["loop"]))
    assert len(routes) == 4
    assert all(before.exit == after.entry for before, after in pairwise(routes))


def telegrams(network):
    return {
        group: [decode("etcs-telegram", data) for data in found] for group, found in program_balises(network).items()
    }


def test_a_plain_group_tells_its_identity_and_no_more():
    first, second = telegrams(plain_line(nid_c=84))[3]
    assert [(t["NID_C"], t["NID_BG"], t["N_PIG"], t["N_TOTAL"], t["packets"]) for t in (first, second)] == [
        (84, 3, 0, 1, []),
        (84, 3, 1, 1, []),
    ]


def test_the_groups_of_a_class_b_area_order_the_levels_and_the_session():
    groups = telegrams(plain_line(class_b_areas=[{"start": 3250, "end": 9250}]))
    assert not any(etcs.check_balise_group(group) for group in groups.values())

    def orders(group, q_dir):
        return {packet["NID_PACKET"]: packet for packet in groups[group][0]["packets"] if packet["Q_DIR"] == q_dir}

    leaving, announcing, entering = orders(7, 1), orders(17, 1), orders(19, 1)
    assert (leaving[41]["D_LEVELTR"], leaving[41]["levels"][0]["M_LEVELTR"]) == (32767, etcs.Level.NTC)
    assert etcs.to_si("D_LEVELTR", announcing[41]["D_LEVELTR"], announcing[41]["Q_SCALE"]) == 1000
    assert announcing[42]["Q_RBC"] == 1
    assert (entering[41]["D_LEVELTR"], entering[41]["levels"][0]["M_LEVELTR"]) == (32767, etcs.Level.LEVEL_2)
    assert orders(19, 0)[41]["levels"][0]["M_LEVELTR"] == etcs.Level.NTC
    assert orders(6, 1) == orders(13, 1) == {}
