from itertools import pairwise

import pytest

from atolab.importers import load_line
from protocol.etcs import Message, Mode
from rail_model.brake_data import LambdaBrakes
from rail_model.braking import Braking, Target, TargetKind, Track
from rail_model.engineering import with_default_equipment
from rail_model.infrastructure import Direction, PointsPosition
from rail_model.messages.trackside import CancelRoute, EmergencyStop, PointsDetected, SetRoute, SpeedRestriction
from rail_model.national_values import NationalValues
from rail_model.path import Path
from rail_model.profile import StepProfile
from rail_model.track_description import authority_reach
from rail_model.units import KMH
from tests.etcs_trackside.lines import passing_loop, plain_line
from tests.etcs_trackside.rig import AUTHORITIES, Cab, Rig


@pytest.fixture
def rig():
    return Rig(plain_line())


def never():
    return False


def always():
    return True


def test_an_authority_grows_as_routes_lock(rig):
    cab = rig.train(950)
    rig.set_line(2, 3)
    assert cab.end == 1000
    rig.set_line(1, 2)
    assert (cab.end, cab.danger_point) == (3000, 3100)
    assert cab.authority.message["NID_MESSAGE"] == Message.MOVEMENT_AUTHORITY


@pytest.mark.parametrize(("way", "first", "last"), [("up", 1, 19), ("down", 19, 1)])
def test_on_a_free_line_the_end_stays_out_of_sight_and_no_further(way, first, last, rig):
    rig.set_line(first, last, way[0].upper())
    sign, reach = Direction(way).sign, authority_reach(100 / 3.6)
    cab = rig.train(1000 * first - sign * 50, way=way)
    for step in range(1, 100):
        cab.run_to(1000 * first + sign * 125 * step, stop=False)
        assert reach + 125 <= cab.end - cab.front <= reach + 1200
    assert len([number for number in cab.numbers() if number in AUTHORITIES]) <= 14


@pytest.mark.parametrize("gradient", [0, -0.01, -0.02])
@pytest.mark.parametrize(
    ("percentage", "position", "category", "speed"), [(65, "freight-g", 2, 100), (135, "passenger-p", 4, 200)]
)
def test_a_train_at_line_speed_never_reaches_the_indication_curve(percentage, position, category, speed, gradient):
    limits, gradients = [{"start": 0, "speed": speed * KMH}], [{"start": 0, "gradient": gradient}]
    rig = Rig(plain_line(30_000, block=250, speed_limits=limits, gradients=gradients))
    rig.set_line(4, 119)
    cab = rig.train(950, length=700)
    cab.give_train_data(category)
    brakes = LambdaBrakes(brake_percentage=percentage, position=position)
    braking = Braking(brakes, 700, track=Track(StepProfile([(0, gradient)])))
    for goal in range(1000, 3000, 100):
        cab.run_to(goal, stop=False)
        indication = braking.curves(Target(TargetKind.SVL, cab.danger_point)).limits(speed * KMH).indication
        assert cab.front + 5 * speed * KMH < indication


def test_the_description_is_rounded_to_the_safe_side():
    network = plain_line(
        speed_limits=[{"start": at, "speed": f"{v} km/h"} for at, v in ((0, 104), (1500.5, 63), (2200.5, 80))],
        gradients=[{"start": at, "gradient": g} for at, g in ((0, "2.9 ‰"), (1700.5, "-4.1 ‰"), (2500.5, "0 ‰"))],
    )
    rig = Rig(network)
    rig.set_line(1, 3)
    up = rig.train(950).authority
    assert up.speeds == [(750, 100), (1500, 60), (2201, 80), (3110, None)]
    assert up.gradients == [(750, 2), (1700, -5), (2501, 0), (3110, None)]
    assert up.links == [(1250, 3), (1750, 4), (2250, 5), (2750, 6)]

    rig = Rig(network)
    rig.set_line(3, 1, "D")
    down = rig.train(3050, way="down").authority
    assert down.speeds == [(-3250, 80), (-2201, 60), (-1500, 100), (-890, None)]
    assert down.gradients == [(-3250, 0), (-2500, 4), (-1701, -3), (-890, None)]
    assert {link["Q_LINKORIENTATION"] for link in down.packets[5]["links"]} == {0}


def test_linking_widens_the_accuracy_of_a_group_between_two_metres():
    groups = [{"id": 1, "position": 900}, {"id": 2, "position": 1200.4}, {"id": 3, "position": 1500, "accuracy": 5}]
    rig = Rig(plain_line(balise_groups=groups))
    rig.set_line(1, 2)
    assert [link["Q_LOCACC"] for link in rig.train(950).authority.packets[5]["links"]] == [2, 5]


def test_an_authority_into_the_loop_has_its_speed_and_its_groups():
    rig = Rig(passing_loop())
    rig.set_routes("UW2", "UL")
    authority = rig.train(2750, tracks=["loop"]).authority
    assert authority.speeds[1:] == [(3000, 40), (3960, None)]
    assert authority.links == [(3320, 8), (3720, 9)]


def test_a_rear_on_either_leg_gets_the_lower_speed():
    network = passing_loop()
    rig = Rig(
        network.revised(markers=(*network.markers, {"id": "X", "track": "east", "position": 4400, "direction": "up"}))
    )
    assert rig.train(4350, tracks=["through"], length=400).authority.speeds[:2] == [(3937, 40), (4000, 100)]


@pytest.mark.parametrize(("release", "code"), [(None, 126), ("18 km/h", 3)])
def test_the_release_speed_is_the_markers(release, code):
    rig = Rig(plain_line(markers=[{"id": "A", "position": 1000, "direction": "up", "release_speed": release}]))
    assert rig.train(950).authority.packets[15]["V_RELEASEDP"] == code


def test_track_conditions_are_announced():
    network = plain_line(
        radio_holes=[{"start": 1300, "end": 1500}, {"start": 1600, "end": 1700, "affects": "ato"}],
        current_limits=[{"start": 1400, "end": 1450, "current": 0}, {"start": 100, "end": 3000, "current": 300}],
        brake_restrictions=[{"start": 500, "end": 1200, "brake": "magnetic-shoe"}],
    )
    rig = Rig(network)
    rig.set_line(1, 2)
    conditions = rig.train(950).authority.entries(68, "conditions", "D_TRACKCOND")
    found = [(at, at + entry["L_TRACKCOND"], entry["M_TRACKCOND"]) for at, entry in conditions]
    assert found == [(750, 1200, 8), (1300, 1500, 4), (1400, 1450, 9)]


def test_national_values_are_sent_on_the_safe_side():
    values = NationalValues.model_validate(
        {
            "v_nvrel": "17 km/h",
            "t_nvcontact": 40,
            "m_nvcontact": "service-brake",
            "d_nvroll": None,
            "d_nvstff": 5000,
            "m_nvktint": 1.12,
            "m_nvkrint": [{"value": 0.97}, {"above": 250, "value": 0.8}],
            "m_nvkvint_passenger": [{"value": 0.9, "value_b": 0.8}],
        }
    )
    cab = Cab(Rig(plain_line(national_values=values)), 950)
    cab.connect()
    packet = cab.last(24).packets[3]
    expected = {"V_NVREL": 3, "T_NVCONTACT": 40, "M_NVCONTACT": 1, "D_NVROLL": 32767, "M_NVKTINT": 23, "M_NVEBCL": 9}
    assert {name: packet[name] for name in expected} == expected
    assert (packet["Q_SCALE"], packet["D_NVSTFF"], packet["D_NVOVTRP"]) == (1, 5000, 200)
    assert packet["kr_steps"] == [{"L_NVKRINT": 0, "M_NVKRINT": 19}, {"L_NVKRINT": 6, "M_NVKRINT": 16}]
    assert packet["kv_sets"][1]["steps"] == [{"V_NVKVINT": 0, "M_NVKVINT": 45, "M_NVKVINT_high": 40}]


def check_description(cab):
    """The last authority fits its packets, and nowhere promises more than the line has."""
    authority, path = cab.authority, cab.path
    assert max(cab.sizes) <= 500
    assert len(authority.links) <= 30
    for (start, speed), (end, _) in pairwise(authority.speeds):
        real = path.speed_limits.sections(max(start, path.start), min(end, path.end))
        assert all(speed <= section.value * 3.6 + 1e-6 for section in real)
    for (start, gradient), (end, _) in pairwise(authority.gradients):
        real = path.gradients.sections(max(start, path.start), min(end, path.end))
        assert all(gradient <= section.value * 1000 + 1e-6 for section in real)


def test_the_fullest_authority_fits_one_message_and_is_renewed_on_the_way():
    network = plain_line(
        block=6000,
        balise_gap=50,
        speed_limits=[{"start": 70 * n, "speed": f"{40 + 10 * (n % 3)} km/h"} for n in range(280)],
        gradients=[{"start": 45 * n, "gradient": f"{n * 7 % 23 - 11} ‰"} for n in range(440)],
        brake_restrictions=[{"start": 100 * n, "end": 100 * n + 50, "brake": "regenerative"} for n in range(190)],
        class_b_areas=[{"start": 11_500, "end": 19_000}],
    )
    rig = Rig(network)
    rig.set_line(1, 2)
    rig.order(*(SpeedRestriction(f"{n}", 7000 + 100 * n, 7050 + 100 * n, 10) for n in range(8)))
    cab = rig.train(5500, length=400)
    assert len(cab.speed_restrictions) == 8
    packets = cab.authority.packets
    assert [len(packets[n][key]) for n, key in ((5, "links"), (21, "gradients"), (27, "speeds"))] == [30, 32, 32]
    assert (len(packets[68]["conditions"]), {41, 80} <= set(packets)) == (20, True)
    for goal in range(5600, 11_000, 100):
        cab.run_to(goal, stop=False)
        check_description(cab)
        assert (
            min(cab.authority.links[-1][0], cab.authority.entries(68, "conditions", "D_TRACKCOND")[-1][0]) > goal + 900
        )


def test_a_block_too_long_for_metres_is_given_in_tens():
    groups = [{"id": 1, "position": 903}, {"id": 2, "position": 20_000}]
    markers = [{"id": f"U{n}", "position": at, "direction": "up"} for n, at in enumerate((1000, 41_000), 1)]
    rig = Rig(plain_line(50_000, markers=markers, balise_groups=groups))
    rig.set_line(1, 2)
    cab = rig.train(950)
    assert (cab.end, cab.danger_point) == (40_993, 41_093)
    assert (cab.authority.links, cab.authority.packets[5]["links"][0]["Q_LOCACC"]) == ([(20_003, 2)], 4)


@pytest.mark.parametrize("way", ["up", "down"])
@pytest.mark.parametrize(
    "name",
    [
        "CH_Fribourg_Bern",
        "CH_StGallen_Wil",
        "CH_Stadelhofen_Altstetten",
        "CN_Songjiazhuang_Yizhuang",
        "SE_Vasteras_Kolback",
    ],
)
def test_real_lines_are_described_safely_within_the_limits(shared, name, way):
    network = with_default_equipment(load_line(shared / "data/ttobench/tracks" / f"{name}.json")[0])[0]
    rig, path = Rig(network), Path(network, Direction(way), ["main"])
    rig.order(*(SetRoute(route.id) for route in rig.plan.routes_along(path)))
    first, last = (path.running(marker.position) for marker in (path.markers[0], path.markers[-1]))
    cab = rig.train(path.chainage(first - 45), way=way)
    while cab.front < last - 300:
        cab.run_to(path.chainage(cab.front + 250), stop=False)
        check_description(cab)
        assert cab.end >= min(last - 1, cab.front + authority_reach(max(network.speed_profile.values)))


def test_a_follower_gets_a_block_once_the_leader_has_cleared_its_overlap(rig):
    leader, follower = rig.train(2950, "1"), rig.train(950, "2")
    rig.set_line(1, 5)
    assert (leader.end, follower.end) == (5000, 2000)
    leader.run_to(3190)
    assert follower.end == 2000
    leader.run_to(3210)
    assert follower.end == 3000


def test_a_train_that_falls_silent_frees_the_track_by_detection(rig):
    leader, follower = rig.train(2950, "1"), rig.train(950, "2")
    rig.set_line(1, 5)
    leader.mute = always
    leader.run_to(3400)
    assert follower.end == 3000


def test_of_two_trains_in_one_section_only_the_first_may_go(rig):
    first = Cab(rig, 1890, "1")
    first.connect()
    second = rig.train(1780, "2")
    first.start()
    assert (first.end, second.end) == (2000, None)
    rig.set_line(2, 3)
    first.run_to(2300)
    assert second.end == 2000


def test_trains_that_face_each_other_get_no_common_track():
    markers = [{"id": "A", "position": 1800, "direction": "up"}, {"id": "B", "position": 1200, "direction": "down"}]
    rig = Rig(plain_line(markers=markers))
    up, down = rig.train(1050, "1"), rig.train(2000, "2", way="down")
    assert (up.danger_point, down.danger_point) == (1900, -1900)


def test_a_lost_authority_is_repeated_from_the_latest_group(rig):
    rig.set_line(1, 3)
    cab = rig.train(950)
    cab.deaf = always
    rig.set_line(3, 4)
    cab.run_to(1800)
    cab.deaf = never
    rig.wait(5)
    assert (cab.end, cab.authority.origin) == (4000, 1750)
    count = cab.numbers().count(3)
    rig.wait(30)
    assert cab.numbers().count(3) == count


def test_an_authority_reaches_across_a_radio_hole_and_never_ends_in_it():
    rig = Rig(plain_line(radio_holes=[{"start": 2500, "end": 5980}]))
    cab = rig.train(950)
    rig.set_line(1, 6)
    cab.run_to(1950)
    assert cab.end == 2000
    assert [event.details["reason"] for event in rig.events if event.kind == "authority_limited"][-1] == (
        "no route is locked from marker U6, and it may not end in the radio hole before"
    )
    rig.set_line(6, 19)
    assert cab.end == 10_000


def test_an_authority_may_end_at_a_buffer_in_a_radio_hole():
    rig = Rig(plain_line(4000, radio_holes=[{"start": 1500, "end": 4000}]))
    rig.set_line(1, 3)
    assert rig.train(950).end == 3000


class TestShortening:
    @pytest.fixture
    def cab(self, rig):
        rig.set_line(1, 4)
        return rig.train(950)

    def test_a_cancelled_route_is_freed_once_the_train_has_given_it_up(self, rig, cab):
        cab.deaf = always
        rig.order(CancelRoute("U3 to U4"), CancelRoute("U2 to U3"))
        rig.wait(10)
        assert (rig.state("U2 to U3"), rig.state("U3 to U4"), cab.end) == ("locked", "locked", 4000)
        cab.deaf = never
        rig.wait(5)
        assert (rig.state("U2 to U3"), rig.state("U3 to U4")) == ("released", "released")
        assert (cab.end, cab.danger_point) == (2000, 2100)
        rig.set_line(2, 3)
        assert cab.end == 3000

    def test_a_train_that_is_too_close_keeps_its_route(self, rig, cab):
        cab.grants_shortening = False
        rig.order(CancelRoute("U2 to U3"))
        rig.wait(20)
        assert (rig.state("U2 to U3"), cab.end, cab.numbers().count(9)) == ("locked", 4000, 1)
        cab.end_mission()
        assert rig.state("U2 to U3") == "released"

    def test_a_lost_grant_followed_by_a_refusal_restores_the_authority(self, rig, cab):
        cab.mute = always
        rig.order(CancelRoute("U2 to U3"))
        assert cab.end == 2000
        cab.mute, cab.grants_shortening = never, False
        rig.wait(5)
        assert (rig.state("U2 to U3"), cab.end) == ("locked", 4000)

    def test_a_route_that_is_set_again_meanwhile_stays(self, rig, cab):
        cab.deaf = always
        rig.order(CancelRoute("U2 to U3"))
        rig.order(SetRoute("U2 to U3"))
        cab.deaf = never
        rig.wait(5)
        assert (rig.state("U2 to U3"), cab.end) == ("locked", 4000)

    def test_a_route_that_the_train_has_entered_stays(self, rig, cab):
        cab.run_to(1200)
        rig.order(CancelRoute("U1 to U2"))
        assert (rig.state("U1 to U2"), cab.end) == ("occupied", 4000)


class TestEmergencies:
    @pytest.fixture
    def cab(self, rig):
        rig.set_line(1, 4)
        return rig.train(950)

    def test_an_intruder_stops_the_train_short_of_its_section_until_it_has_gone(self, rig, cab):
        rig.wagon(2500)
        assert 15 in cab.numbers()
        assert (cab.end, cab.danger_point, cab.stops) == (2100, 2100, set())
        rig.wagon(None)
        assert (cab.end, cab.stops) == (4000, set())

    def test_a_trains_own_axles_are_no_intruder(self, rig, cab):
        cab.mute = always
        cab.run_to(1500, 5)
        cab.mute = never
        cab.run_to(3950)
        assert 15 not in cab.numbers()

    def test_on_a_slow_radio_an_old_report_does_not_make_the_train_its_own_intruder(self, rig, cab):
        cab.mute = always
        rig.set_line(4, 5)
        stamp = cab.last(3).message["T_TRAIN"]
        rig.wait(40)
        cab.mute = never
        cab.say(Message.ACKNOWLEDGEMENT, T_TRAIN_ref=stamp)
        cab.report()
        cab.deaf = always
        cab.step(1150, 20)
        rig.wait(1)
        assert all(message["NID_MESSAGE"] != 15 for _, message in cab.sent_to_it)

    def test_points_that_lose_detection_stop_the_train_before_them(self):
        rig = Rig(passing_loop())
        rig.set_routes("UW1", "UW2", "UT")
        cab = rig.train(950, tracks=["through"])
        rig.order(PointsDetected("W", None))
        assert cab.danger_point == 2900
        rig.order(PointsDetected("W", PointsPosition.NORMAL))
        assert cab.end == 3850

    def test_an_unconditional_stop_is_repeated_until_answered_and_revoked_after_the_trip(self, rig, cab):
        cab.deaf = always
        rig.order(EmergencyStop("1"))
        cab.deaf = never
        rig.wait(20)
        assert (cab.mode, cab.numbers().count(16)) == (Mode.TR, 1)
        rig.order(EmergencyStop("1", revoke=True))
        assert 18 not in cab.numbers()
        cab.change_mode(Mode.PT)
        rig.wait(1)
        assert cab.numbers().index(6) < cab.numbers().index(18)
        assert cab.end is None
        cab.start()
        assert (cab.mode, cab.end) == (Mode.FS, 4000)

    def test_no_authority_while_the_stop_stands(self, rig, cab):
        rig.order(EmergencyStop("1"))
        cab.change_mode(Mode.PT)
        cab.heard.clear()
        cab.start()
        assert not {2, 3, 18, 33} & set(cab.numbers())

    def test_a_stop_waits_for_a_train_that_is_not_there_yet(self, rig):
        rig.order(EmergencyStop("7"))
        assert rig.train(950, "7").mode is Mode.TR

    def test_a_tripped_train_keeps_its_routes_until_it_stands(self, rig, cab):
        cab.change_mode(Mode.TR)
        rig.order(CancelRoute("U1 to U2"))
        assert rig.state("U1 to U2") == "locked"
        cab.change_mode(Mode.PT)
        assert rig.state("U1 to U2") == "released"

    def test_a_train_that_overran_its_marker_goes_on_in_the_route_set_afterwards(self, rig):
        cab = rig.train(950)
        cab.run_to(1030)
        cab.change_mode(Mode.TR)
        cab.change_mode(Mode.PT)
        rig.set_line(1, 3)
        cab.start()
        assert (cab.mode, cab.authority.on_sight_until, cab.end) == (Mode.OS, 1100, 3000)
        cab.run_to(2300)
        assert rig.state("U1 to U2") == "released"

    def test_override_is_not_undone_by_the_same_authority(self, rig):
        cab = rig.train(950)
        cab.change_mode(Mode.SR)
        cab.run_to(990, 5)
        assert (cab.mode, cab.end) == (Mode.SR, None)
        cab.run_to(1200, 5)
        assert (cab.mode, cab.end) == (Mode.OS, 2000)


def test_a_nearer_stop_does_not_wait_for_the_answer_to_a_farther_one():
    rig = Rig(plain_line())
    rig.set_line(1, 5)
    cab = rig.train(900)
    cab.mute = lambda: True
    rig.wagon(3500)
    rig.wagon(2500)
    assert cab.end == 2100
    cab.mute = lambda: False
    rig.wait(10)
    assert (cab.end, cab.stops) == (2100, set())
