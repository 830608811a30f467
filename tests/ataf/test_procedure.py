"""The RBC against a scripted train, whose confidence interval reaches 3 m each way. Clauses are those of 16E156."""

import pytest

from protocol.etcs import Message, Mode
from rail_model.actor import WAYSIDE
from rail_model.messages.trackside import AxlesCounted
from tests.etcs_trackside.lines import passing_loop
from tests.etcs_trackside.rig import AUTHORITIES, Rig

REPORT = {"methods": ["position-report"], "distance": 10, "timer": 2}
STOP = {"methods": ["conditional-stop"], "stop_shift": 10}
PRE_CHECK = {"methods": ["pre-check"], "stop_shift": 10, "timer": 2}
FREE = {"methods": ["free-distance"], "free_distance": 30}
MANUAL = {"methods": ["manual"], "request_distance": 50}
AXLES = {"methods": ["axle-count"]}


def be_at(cab, chainage):
    cab.step(cab.path.running(chainage), 8.0)
    cab.report()


def proofs(rig):
    return [
        (event.details["marker"], event.details["proof"]) for event in rig.events if event.kind == "track_ahead_free"
    ]


def report_places(cab):
    return [at for heard in cab.heard for at, _ in heard.entries(58, "locations", "D_LOC")]


@pytest.mark.parametrize(("way", "marker", "near"), [("up", 1000, 997), ("down", 5000, 5003)])
def test_a_report_before_the_occupation_counts_once_that_comes(start, way, marker, near):
    rig, cab = start(REPORT, way=way)
    assert report_places(cab) == [cab.path.running(marker)]
    assert cab.authority.on_sight_until >= cab.end
    be_at(cab, near)
    rig.wait(30)
    assert cab.mode is Mode.OS
    cab.step(cab.path.running(marker) + 1, 8.0)
    rig.wait(0.2)
    assert cab.mode is Mode.FS


@pytest.mark.parametrize(("delay", "mode"), [(2.0, Mode.FS), (2.001, Mode.OS)])
def test_a_report_after_the_occupation_must_beat_the_timer(start, delay, mode):
    rig, cab = start(REPORT)
    be_at(cab, 980)
    cab.step(1001, 8.0)
    rig.wait(delay)
    cab.report()
    assert cab.mode is mode


@pytest.mark.parametrize(("distance", "front", "mode"), [(6, 997, Mode.FS), (5, 997, Mode.OS), (50, 996, Mode.OS)])
def test_both_ends_of_the_confidence_interval_count(start, distance, front, mode):
    rig, cab = start(REPORT | {"distance": distance})
    be_at(cab, front)
    rig.wagon(1050)
    assert cab.mode is mode


def test_after_a_failure_the_train_stays_on_sight_up_to_the_next_marker_with_a_rule(start):
    rig, cab = start(REPORT | {"markers": ["U1", "U3"]})
    be_at(cab, 980)
    cab.step(1010, 8.0)
    rig.wait(3)
    cab.run_to(2990, stop=False)
    assert cab.mode is Mode.OS
    assert report_places(cab) == [1000, 3000]
    be_at(cab, 3001)
    assert proofs(rig) == [("U1", None), ("U3", "position-report")]
    assert cab.mode is Mode.FS


def test_a_marker_without_a_rule_is_as_on_any_line(start):
    rig, cab = start(REPORT | {"markers": ["U2"]})
    assert (cab.mode, report_places(cab), proofs(rig)) == (Mode.FS, [], [])


def test_nothing_is_proved_before_the_route_is_locked(start):
    rig, cab = start(FREE, front=990, routes=False)
    assert (cab.mode, cab.end) == (Mode.OS, 1000)
    rig.set_line(1, 2)
    assert (cab.mode, cab.end) == (Mode.FS, 2000)


def test_a_vehicle_farther_on_spoils_the_proof(start):
    rig, cab = start(REPORT)
    cab.step(997, 25.0)
    cab.report()
    rig.wagon(1150)  # near enough to be taken for the train itself
    be_at(cab, 1001)
    assert proofs(rig) == [("U1", None)]
    assert cab.mode is Mode.OS


def test_a_lost_request_for_the_report_is_repeated(start):
    rig, cab = start(REPORT, routes=False)
    cab.deaf = lambda: True
    rig.set_line(1, 3)
    cab.deaf = lambda: False
    assert report_places(cab) == []
    rig.wait(20)
    assert report_places(cab) == [1000]


def test_a_new_session_renews_the_request_that_its_parameters_replace(start):
    _, cab = start(REPORT)
    cab.open_session()
    cab.give_train_data()
    last = [heard.packets[58] for heard in cab.heard if 58 in heard.packets][-1]
    assert report_places(cab) == [1000, 1000]
    assert last["locations"]


def test_a_new_mission_needs_a_new_proof(start):
    _, cab = start(FREE, front=990)
    assert cab.mode is Mode.FS
    cab.run_to(1500)
    cab.end_mission()
    cab.connect()
    cab.start()
    assert cab.mode is Mode.OS


@pytest.mark.parametrize(("front", "mode"), [(974, Mode.FS), (973, Mode.OS)])
def test_the_free_distance_counts_from_the_min_safe_front_end(start, front, mode):
    assert start(FREE, front=front)[1].mode is mode


def test_the_report_cycle_is_restored_after_the_proof(start):
    _, cab = start(FREE)
    be_at(cab, 980)
    cab.report()
    assert [heard.packets[58]["T_CYCLOC"] for heard in cab.heard if 58 in heard.packets] == [5, 2, 5]


def test_no_stop_is_sent_to_a_train_that_has_already_reported_fs_beyond_the_marker(start):
    rig, cab = start(STOP)
    assert cab.authority.on_sight_until == 1000
    cab.front, cab.mode = 1004, Mode.FS  # detection lags
    cab.report()
    cab.step(1010, 8.0)
    rig.wait(1)
    assert Message.CONDITIONAL_EMERGENCY_STOP not in cab.numbers()
    assert proofs(rig) == [("U1", "conditional-stop")]


def test_a_follower_that_was_stopped_tries_again_once_the_section_is_free(start):
    rig, cab = start(STOP)
    be_at(cab, 970)
    rig.wagon(1050)
    assert cab.end == 990
    rig.wagon(None)
    rig.wait(1)
    assert cab.end == 1000
    assert cab.authority.on_sight_until >= 1000
    assert cab.mode is Mode.OS


@pytest.mark.parametrize(("lost_for", "mode"), [(0, Mode.FS), (1, Mode.OS)])
def test_the_pre_check_takes_no_late_answer(start, lost_for, mode):
    rig, cab = start(PRE_CHECK)
    be_at(cab, 980)
    until_ms = rig.now_ms + 1000 * lost_for
    cab.deaf = lambda: rig.now_ms < until_ms
    cab.step(1001, 8.0)
    rig.wait(6)
    assert Message.CONDITIONAL_EMERGENCY_STOP in cab.numbers()
    assert cab.mode is mode


@pytest.mark.parametrize(("front", "mode"), [(960, Mode.FS), (940, Mode.OS)])
def test_the_drivers_word_counts_only_where_it_was_asked_for(start, front, mode):
    _, cab = start(MANUAL)
    cab.step(front, 8.0)
    cab.say(Message.TRACK_AHEAD_FREE_GRANTED, cab.position())
    be_at(cab, 990)
    assert cab.mode is mode


@pytest.mark.parametrize(
    ("front", "counts", "mode"),
    [
        (900, {850: 4, 950: 0}, Mode.FS),
        (900, {850: 6, 950: 0}, Mode.OS),
        (900, {850: 4}, Mode.OS),
        (1150, {1050: 2, 1150: 2}, Mode.FS),
        (1150, {1050: 2, 1150: 4}, Mode.OS),
    ],
)
def test_the_axles_under_the_whole_train_must_be_its_own(start, front, counts, mode):
    rig, cab = start(AXLES, front=front)
    for position, axles in counts.items():
        rig.tell(AxlesCounted(rig.section_at(position), axles), WAYSIDE)
    rig.wait(0.2)
    assert cab.mode is mode


def test_axles_prove_nothing_of_a_moving_train(start):
    rig, cab = start(AXLES, front=500)
    be_at(cab, 510)
    rig.tell(AxlesCounted(rig.section_at(510), 4), WAYSIDE)
    rig.wait(0.2)
    assert cab.mode is Mode.OS
    cab.run_to(520)
    assert cab.mode is Mode.FS


def test_one_method_stands_in_for_another(start):
    rig, cab = start(REPORT | {"methods": ["axle-count", "position-report"]})
    be_at(cab, 1001)
    assert proofs(rig) == [("U1", "position-report")]


def test_in_sr_a_train_may_run_as_far_as_track_is_held_for_it(start):
    rig, cab = start(REPORT | {"approach": "staff-responsible"}, routes=False)
    assert cab.last(Message.SR_AUTHORISATION).message["D_SR"] == 97
    rig.set_line(1, 2)
    assert cab.last(Message.SR_AUTHORISATION).message["D_SR"] == 1097
    assert cab.mode is Mode.SR
    assert not set(AUTHORITIES) & set(cab.numbers())


def test_the_next_marker_may_lie_beyond_points():
    rig = Rig(passing_loop(ataf=[REPORT]))
    rig.set_routes("UW2", "UL", "UE1")
    cab = rig.train(2700, tracks=("west", "loop"))
    be_at(cab, 2780)
    cab.step(2810, 8.0)
    rig.wait(3)
    cab.run_to(3840, stop=False)
    be_at(cab, 3851)
    assert proofs(rig) == [("UW2", None), ("UL", "position-report")]
