"""Every row of the table, in both directions: once where it fires, and once where it just does not.

Each story takes `fires`, which changes one detail, and is registered with the states that it ends in either way.
"""

import pytest

from etcs_stub.trackside.htd.table import TABLE
from etcs_stub.trackside.htd.trains import NO_GRANT
from tests.htd.rig import CONFIRMED, LOST, SILENT, Rig

STORIES = {}


def story(label, fired, spared, detail=""):
    def register(function):
        STORIES[f"{label} {detail}".strip()] = label, function, fired, spared
        return function

    return register


@story("#1A", "FOUUUFFF", "FOFFFFFF")
def ttd_is_occupied_beyond_the_authority(rig, fires):
    rig.enter(190, 200 if fires else 300).occupy(20)


@story("#1A", "FOUUUFFF", "FOFFFFFF", "on sight")
def ttd_is_occupied_under_an_authority_on_sight(rig, fires):
    rig.enter(190).grant(150, 300, on_sight_until=300 if fires else 200)
    rig.occupy(20)


@story("#1A", "OFFFFUUU", "OFFFFFFF", "out of reach")
def ttd_is_occupied_that_the_train_cannot_have_reached(rig, fires):
    rig.enter(50).wait(5 if fires else 10)
    rig.occupy(30)


@story("#1B", "FFUUFFFF", "FFUFFFFF")
def train_falls_mute(rig, fires):
    rig.enter(250, 400 if fires else 300).wait(30)


@story("#1B", "FUUUFFFF", "FUFFFFFF", "later")
def mute_train_reaches_the_next_ttd(rig, fires):
    rig.enter(150, 400).wait(30)
    rig.rules()
    if fires:
        rig.occupy(20)


@story("#1C", "FFUUUFFF", "FFFUFFFF")
def disconnect_timer_expires(rig, fires):
    rig.enter(350).end_mission()
    rig.wait(20 if fires else 19.9)


@story("#1D", "UUUUAFFF", "UUFFOFFF")
def disconnect_timer_reaches_the_next_ttd(rig, fires):
    rig.enter(450, 500).enter(150, 200, train="2").end_mission("2")
    if not fires:
        rig.grant(200, 500)
    rig.wait(20)


@story("#1E", "FFUUAFFF", "FFFUAFFF")
def integrity_loss_timer_expires(rig, fires):
    rig.enter(350).report(350, LOST)
    rig.report(450, LOST)
    rig.wait(20 if fires else 19.9)


@story("#1F", "UUUUAFFF", "UUFFOFFF")
def ghost_timer_expires(rig, fires):
    rig.enter(450).occupy(10)
    rig.wait(20 if fires else 19.9)


@story("#1F", "UUUUAFFF", "UUFFFOFF", "across")
def ghost_timer_stops_at_a_free_ttd(rig, fires):
    rig.enter(450 if fires else 550).occupy(10)
    rig.wait(20)


@story("#2A", "FFOOFFFF", "FFOFFFFF")
def max_safe_front_end_passes_a_border(rig, fires):
    rig.enter(250).report(299 if fires else 298)


@story("#2A", "FFOOFFFF", "FFOFFFFF", "at the end of authority")
def min_safe_front_end_passes_the_end_of_authority(rig, fires):
    rig.enter(250, 300).report(303 if fires else 302)


@story("#2A", "FOOFFFFF", "FOFFFFFF", "on a free TTD")
def front_is_reported_before_the_ttd_shows_it(rig, fires):
    rig.enter(150).report(210)
    if fires:
        rig.occupy(20)


@story("#3A", "FFAAFFFF", "FFOOFFFF")
def train_moves_on_from_an_ambiguous_vss(rig, fires):
    rig.enter(250).report(250, LOST if fires else CONFIRMED)
    rig.report(310)


@story("#4A", "FFFFFFFF", "UUFFFFFF")
def ttd_of_unknown_vss_becomes_free(rig, fires):
    rig.occupy(10, 40)
    rig.rules()
    rig.free(10 if fires else 40)


@story("#4B", "FFFOFFFF", "FFFOUFFF")
def train_reconnects_with_an_fs_authority(rig, fires):
    rig.enter(350).grant(300, 500, on_sight_until=400 if fires else 500)
    rig.wait(30)
    rig.report(350)


@story("#4B", "FFFOFFFF", "FFUAUUUU", "after propagation")
def nothing_else_has_made_it_unknown(rig, fires):
    rig.enter(350, 500).wait(30)
    if not fires:
        rig.occupy(30)
        rig.wait(20)
    rig.report(350)


@story("#5A", "FFUAUFFF", "FFFFFFFF")
def train_starts_a_mission(rig, fires):
    if fires:
        rig.occupy(20)
    rig.report(350)


@story("#6A", "FFFOFFFF", "FFOOFFFF")
def confirmed_rear_end_leaves(rig, fires):
    rig.enter(250).report(390, rear=300 if fires else 299)


@story("#6A", "FFFOFFFF", "FFOOFFFF", "without information")
def only_a_confirmation_moves_the_rear_end(rig, fires):
    rig.enter(250).report(390, CONFIRMED if fires else SILENT)


@story("#7A", "FFUFFFFF", "FFOFFFFF")
def mute_timer_expires(rig, fires):
    rig.enter(250, 300).wait(30 if fires else 29.9)


@story("3.3.4.3.1", "FFUUAFFF", "FFFFOFFF")
def broken_train_jumps_a_vss(rig, fires):
    rig.enter(250).report(450, LOST if fires else CONFIRMED)


@story("#8A", "FFAFFFFF", "FFOFFFFF")
def wait_integrity_timer_has_expired(rig, fires):
    rig.enter(250).wait(12 if fires else 11.9)
    rig.report(250, SILENT)


@story("#8A", "FFAFFFFF", "FFOFFFFF", "length")
def length_changes(rig, fires):
    rig.enter(250).report(250, length=39 if fires else 40)


@story("#8B", "UUAFFFFF", "FFOUUUUU")
def propagation_reaches_a_train_from_the_rear(rig, fires):
    rig.enter(250, 300).occupy(10 if fires else 30)
    rig.wait(20)


@story("#8C", "FFAAFFFF", "FFOOFFFF")
def second_train_enters_the_vss(rig, fires):
    rig.enter(390).enter(250, train="2").report(299 if fires else 298, train="2")


@story("#9A", "FFFFFFFF", "FFUAUFFF")
def ttd_of_an_ambiguous_vss_becomes_free(rig, fires):
    rig.start(350, 20).free(20 if fires else 10)


@story("#10A", "FFUUAFFF", "FFUAAFFF")
def assumed_rear_end_leaves(rig, fires):
    rig.start(350, 20).report(442 if fires else 441, SILENT)


@story("#10B", "FFUUUFFF", "FFUAUFFF")
def last_connected_train_ends_its_mission(rig, fires):
    rig.start(390, 20)
    if not fires:
        rig.report(345, train="2")
    rig.end_mission()


def crosses_as_ambiguous(rig):
    rig.start(190, 10).grant(150, 500)
    rig.occupy(20)
    rig.report(220)


@story("#11A", "FFOFFFFF", "FFAFFFFF")
def report_comes_within_timer_a(rig, fires):
    crosses_as_ambiguous(rig)
    rig.free(10)
    rig.wait(4.9 if fires else 5)
    rig.report(280)


@story("#11A", "FFOFFFFF", "FFAFFFFF", "distance")
def rear_end_is_within_the_distance_of_timer_a(rig, fires):
    crosses_as_ambiguous(rig)
    rig.free(10)
    rig.wait(2)
    rig.report(292 if fires else 293, speed=10)


@story("#11A", "FFOFFFFF", "FFAFFFFF", "late report")
def report_is_not_from_long_before_timer_a(rig, fires):
    crosses_as_ambiguous(rig)
    rig.wait(6)
    rig.free(10)
    rig.report(242, age=4.9 if fires else 5)


@story("#11A", "FFOFFFFF", "FFAFFFFF", "integrity")
def only_an_integer_train_passes_check_a(rig, fires):
    crosses_as_ambiguous(rig)
    rig.free(10)
    rig.report(280, CONFIRMED if fires else LOST)


@story("4.5.1.7", "FFFFOFFF", "FFFUOFFF")
def short_vss_is_passed_before_check_a(rig, fires):
    crosses_as_ambiguous(rig)
    rig.free(10)
    rig.wait(2)
    rig.report(450, speed=50, rear=400 if fires else 399)


@story("#11B", "FFOFFFFF", "FFAFFFFF")
def ttd_becomes_free_within_timer_b(rig, fires):
    """The rear end is one second beyond the border, and the report another second old."""
    crosses_as_ambiguous(rig)
    rig.report(262, age=1)
    rig.wait(2.9 if fires else 3)
    rig.free(10)


@story("#12A", "FFFOFFFF", "FFAFFFFF")
def train_reconnects_with_a_free_vss_behind(rig, fires):
    rig.enter(350 if fires else 250).wait(30)
    rig.report(350 if fires else 250)


@story("#12A", "FFFOFFFF", "FFFAFFFF", "length")
def train_reconnects_with_its_length(rig, fires):
    rig.enter(350).wait(30)
    rig.report(350, length=40 if fires else 39)


@story("#12A", "FFFOFFFF", "FFFAFFFF", "shadow")
def train_was_not_ambiguous_before(rig, fires):
    rig.enter(350).report(350, CONFIRMED if fires else LOST)
    rig.report(350)
    rig.wait(30)
    rig.report(350)


@story("#12A", "FFFOFFFF", "FFFAFFFF", "authority")
def train_still_has_its_authority(rig, fires):
    rig.enter(350, 400).wait(30)
    if not fires:
        rig.machine.grant(rig.now_ms, "1", NO_GRANT)
    rig.report(350)


@story("#12B", "FOOUUFFF", "FAAUUFFF")
def train_sweeps_an_unknown_vss(rig, fires):
    rig.enter(190, 200).report(190, CONFIRMED if fires else LOST)
    rig.occupy(20)
    rig.report(210)


@pytest.mark.parametrize("way", ["up", "down"])
@pytest.mark.parametrize("fires", [True, False], ids=["fires", "just not"])
@pytest.mark.parametrize("name", STORIES)
def test_rule(name, fires, way):
    label, play, fired, spared = STORIES[name]
    rig = Rig(way)
    rig.rules()
    play(rig, fires)
    assert rig.states == (fired if fires else spared)
    assert (label in rig.rules()) is fires


def test_every_row_has_a_story():
    assert {row.label for row in TABLE} == {label for label, *_ in STORIES.values()}


def test_the_labels_are_those_of_table_2(shared):
    text = (shared / "sources" / "eug-16E042-hybrid-level-3-principles.txt").read_text(encoding="utf-8")
    labels = {line.split()[1] for line in text.splitlines() if line.startswith("| #") and line[3].isdigit()}
    assert {row.label for row in TABLE if row.label.startswith("#")} == labels
