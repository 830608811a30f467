"""Timers, points, jumps and restarts."""

import pytest

from etcs_stub.trackside.htd.layout import Layout
from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.table import FREE, UNKNOWN
from etcs_stub.trackside.htd.trains import Integrity, Report
from rail_model.infrastructure import Direction
from rail_model.signalling import SignallingPlan
from tests.etcs_trackside.lines import passing_loop
from tests.htd.rig import LOST, SILENT, TIMERS, Rig, annex_line


def test_at_start_up_only_a_free_ttd_frees_its_vss():
    network = annex_line()
    machine = VssMachine(Layout(SignallingPlan(network), network.htd))
    machine.detect(0, "TTD 1", True)
    machine.detect(0, "TTD 2", False)
    assert "".join(state.letter for state in machine.picture.states.values()) == "UUFFFUUU"
    assert machine.deadline_ms is None


def test_a_restart_forgets_trains_and_timers():
    rig = Rig().enter(350)
    rig.machine.restart(rig.now_ms)
    assert (rig.states, rig.machine.deadline_ms) == ("FFUUUFFF", None)
    rig.report(350)
    assert rig.states == "FFUAUFFF"


def test_a_train_enters_as_ambiguous_and_leaves_no_trace():
    rig = Rig()
    rig.occupy(0, 10)
    rig.report(20)
    assert rig.states[0] == "A"
    rig = Rig().enter(790, 1300)
    rig.occupy(40)
    rig.report(900)
    rig.free(30)
    rig.grant(860, 1300)
    rig.wait(600)
    assert rig.states == "FFFFFFFF"


def test_a_train_that_falls_mute_before_the_area_makes_its_authority_unknown():
    rig = Rig()
    rig.occupy(0)
    rig.report(-100)
    rig.grant(-140, 100)
    rig.wait(30)
    rig.occupy(10)
    assert rig.states == "UFFFFFFF"


@pytest.mark.parametrize(("integrity", "expected"), [(Integrity.CONFIRMED, "FFOFFFFF"), (LOST, "FFAFFFFF")])
def test_a_train_jumps_when_its_ttd_becomes_free(integrity, expected):
    rig = Rig().enter(150)
    rig.report(150, integrity)
    rig.occupy(20)
    rig.free(10)
    assert rig.states == expected


def test_a_front_that_was_only_possibly_on_a_ttd_is_located_there_again():
    rig = Rig().enter(250, 400)
    rig.occupy(0)
    rig.report(-1, train="2")
    rig.grant(-40, 100, train="2")
    rig.occupy(10)
    rig.free(10)
    rig.occupy(10)
    rig.report(30, train="2")
    assert rig.states == "AFOFFFFF"


def test_a_first_location_grows_onto_a_ttd_that_shows_the_train_late():
    rig = Rig().start(220, 10)
    rig.grant(180, 500)
    rig.occupy(20)
    assert rig.states == "UAAFFFFF"


def test_a_location_passes_over_a_short_ttd_that_is_free_again():
    rig = Rig(ttd_borders=[{"position": 200}, {"position": 300}]).enter(150)
    rig.wait(5)
    rig.occupy(30)
    rig.report(350, LOST, length=200)
    assert rig.states == "FAFAFFFF"


def test_a_max_safe_front_end_does_not_hide_a_ghost_train():
    rig = Rig().start(199, 10)
    rig.occupy(20)
    assert rig.states == "UAAUUFFF"


def test_a_min_safe_rear_end_does_not_hide_a_ghost_train():
    rig = Rig().start(240, 20)
    rig.occupy(10)
    assert rig.states == "UUAUUFFF"


def test_a_ghost_timer_expires_at_once_when_its_ttd_becomes_free():
    rig = Rig().enter(450)
    rig.occupy(10)
    rig.free(10)
    assert rig.states == "FFUUAFFF"


def test_reconnecting_stops_the_disconnect_timer():
    rig = Rig().enter(250, 400)
    rig.grant(200, 400, on_sight_until=400)
    rig.wait(45)
    rig.report(250)
    rig.wait(20)
    assert rig.states == "FFAUFFFF"


def test_the_timers_of_a_mute_train_count_from_when_it_fell_mute():
    rig = Rig().enter(150, 300)
    rig.wait(45)
    rig.occupy(20)
    rig.free(10)
    rig.wait(5)
    assert rig.states == "FFUUUFFF"


@pytest.mark.parametrize(("length", "expected"), [(40, "FFFUAFFF"), (30, "FFUUAFFF")])
def test_only_the_old_length_stops_the_integrity_loss_timer(length, expected):
    rig = Rig().enter(350)
    rig.report(350, LOST)
    rig.report(450, SILENT, length=length)
    rig.report(450, length=length)
    rig.wait(20)
    assert rig.states == expected


def test_a_shadow_check_does_not_outlive_a_loss_of_integrity():
    rig = Rig()
    rig.occupy(0, 10)
    rig.report(20)
    rig.free(0)
    rig.report(45, LOST)
    rig.report(50)
    assert rig.states[0] == "A"


def test_joining_extends_the_location_to_the_rear():
    rig = Rig().enter(350)
    rig.report(350, length=120)
    assert rig.states == "FFAAFFFF"


@pytest.mark.parametrize(("value", "expected"), [(5, "FFUUUFFF"), (None, "FFFUFFFF")])
def test_a_local_timer_replaces_the_general_one(value, expected):
    rig = Rig(local_timers=[{"start": 300, "end": 400, "timer": "disconnect_propagation", "value": value}])
    rig.enter(350).end_mission()
    rig.wait(5 if value else 3600)
    assert rig.states == expected


@pytest.mark.parametrize(("later", "expected"), [(20, ["FFUUFFFF", "FFUUUFFF"]), (None, ["FFUUFFFF", "FFUUFFFF"])])
def test_a_timer_can_expire_sooner_for_one_direction(later, expected):
    local = {"start": 300, "end": 400, "timer": "disconnect_propagation"}
    rig = Rig(local_timers=[local | {"value": 5, "towards": "down"}, local | {"value": later, "towards": "up"}])
    rig.enter(350).end_mission()
    for seconds, states in zip((5, 15), expected, strict=True):
        rig.wait(seconds)
        assert rig.states == states


@pytest.mark.parametrize(("age", "states"), [(0.9, "FOUUUFFF"), (1, "FOFFFFFF")])
def test_an_authority_explains_no_occupation_from_before_it_was_given(age, states):
    rig = Rig(detection_delay=1)
    rig.enter(190, end=200)
    rig.grant(150, 500)
    rig.wait(age)
    rig.occupy(20)
    assert rig.states == states


def junction_machine():
    """One TTD covers the western points and both legs up to 3500 m."""
    borders = [{"track": "west", "position": 2500}, *({"track": leg, "position": 3500} for leg in ("through", "loop"))]
    network = passing_loop(htd={"ttd_borders": borders, "timers": TIMERS})
    plan = SignallingPlan(network)
    machine = VssMachine(Layout(plan, network.htd))
    for ttd in plan.ttds:
        machine.detect(0, ttd, False)
    return plan, machine


def test_unknown_spreads_over_both_legs_of_points():
    plan, machine = junction_machine()
    ttd = plan.ttd_of[plan.section_of_points["W"]]
    machine.detect(0, ttd, True)
    machine.picture.states.update(dict.fromkeys(plan.ttds[ttd], FREE))  # as if it had been swept
    machine.hear(0, "1", Report(0, Direction.UP, "west", ("west",), 2700, 2698, 2702, 0, 40))
    machine.forget(0, "1")
    machine.changes.clear()
    machine.advance(20_000)
    assert {change.vss.partition("/")[0] for change in machine.changes} == {"west", "through", "loop"}
    assert {vss for vss, state in machine.picture.states.items() if state is UNKNOWN} == set(plan.ttds[ttd])
