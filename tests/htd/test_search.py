"""A short round of the search, the proof that it can find hazards, and the hazards that the concept leaves."""

import pytest

from etcs_stub.trackside.htd.table import TABLE
from tests.htd.search.histories import History, Incident, draw, shrink
from tests.htd.search.machine_alone import MachineAlone
from tests.htd.search.whole_trackside import WholeTrackside


def test_no_vss_is_free_under_a_vehicle():
    fired = set()
    for seed in range(400):
        world = MachineAlone(draw(seed))
        assert world.play() is None, f"python -m tests.htd.search --first {seed}"
        fired |= world.fired
    assert fired >= {row.label for row in TABLE if row.label.startswith("#")}


def test_the_rbc_gives_no_full_supervision_over_a_vehicle():
    grants = 0
    for seed in range(40):
        world = WholeTrackside(draw(seed))
        assert world.play() is None, f"python -m tests.htd.search --rbc --first {seed}"
        grants += world.grants
    assert grants > 400


FIRST_SEEDS = {"#1A": 3, "#1B": 20, "#1C": 20, "#1D": 1081, "#1E": 371, "#1F": 4, "#8A": 595, "#8B": 205, "#8C": 3197}
"""At which `python -m tests.htd.search --without RULE` stops."""


def without(rule):
    return [row for row in TABLE if row.label != rule]


@pytest.mark.parametrize(
    ("kind", "rule", "seed"), [*((MachineAlone, *first) for first in FIRST_SEEDS.items()), (WholeTrackside, "#1A", 9)]
)
def test_the_search_finds_the_hazard_without_a_protecting_rule(kind, rule, seed):
    smallest = shrink(draw(seed), lambda history: kind(history, without(rule)).play())
    assert kind(smallest, without(rule)).play() is not None
    assert kind(smallest).play() is None
    assert len(smallest.incidents) < len(draw(seed).incidents)


def plain(ttds, *incidents):
    """Without delays. Whatever happens to a train, happens to the last one that it can."""
    return History(
        ttds, None, "up", 0, 0, 0, False, tuple(Incident(tick, kind, -1, size) for tick, kind, size in incidents)
    )


COUNTER_EXAMPLES = {
    "keeps-within-propagation": plain((2, 3, 2), (0, "ghost", 3), (8, "train", 12), (24, "drift-back", 1)),
    "keeps-out-of-authorities": plain((2, 3, 2), (0, "ghost", 3), (8, "train", 12), (20, "drift-back", 1)),
    "keeps-its-distance": plain((3, 2, 2), (0, "train", 3), (4, "ghost", 3)),
}


@pytest.mark.parametrize("assumption", COUNTER_EXAMPLES)
def test_the_concept_leaves_a_hazard_without_each_assumption(assumption):
    history = COUNTER_EXAMPLES[assumption]
    assert MachineAlone(history, lifted=assumption).play() is not None
    assert MachineAlone(history).play() is None
