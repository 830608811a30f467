"""A short round of the search, the proof that it can find hazards, and the hazards that the concept leaves."""

import pytest

from etcs_stub.trackside.htd.table import TABLE
from tests.htd.search.histories import History, Incident, draw, shrink
from tests.htd.search.world import World


def test_no_vss_is_free_under_a_vehicle():
    fired = set()
    for seed in range(500):
        world = World(draw(seed))
        assert world.play() is None, f"python -m tests.htd.search --first {seed}"
        fired.update(change.rule for change in world.machine.changes)
    assert fired >= {row.label for row in TABLE if row.label.startswith("#")}


FIRST_SEEDS = {"#1A": 3, "#1B": 132, "#1C": 132, "#1D": 2743, "#1E": 618, "#1F": 349, "#8A": 386, "#8B": 705}
"""At which `python -m tests.htd.search --without RULE` stops."""


@pytest.mark.parametrize(("rule", "seed"), FIRST_SEEDS.items())
def test_the_search_finds_the_hazard_without_a_protecting_rule(rule, seed):
    table = [row for row in TABLE if row.label != rule]
    smallest = shrink(draw(seed), lambda history: World(history, table).play())
    assert World(smallest, table).play() is not None
    assert World(smallest).play() is None
    assert len(smallest.incidents) < len(draw(seed).incidents)


def plain(ttds, *incidents):
    """Without delays. Whatever happens to a train, happens to the last one that it can."""
    return History(
        ttds, None, "up", 0, 0, 0, False, tuple(Incident(tick, kind, -1, size) for tick, kind, size in incidents)
    )


def test_without_8c_a_train_frees_the_vss_that_it_has_shared():
    history = plain((4, 2, 2), (0, "train", 3), (9, "train", 3), (22, "call-on", 1), (28, "end-mission", 1))
    history = history._replace(incidents=tuple(sorted((*history.incidents, Incident(14, "halt", 0, 10)))))
    assert World(history, [row for row in TABLE if row.label != "#8C"]).play() is not None
    assert World(history).play() is None


COUNTER_EXAMPLES = {
    "keeps-within-propagation": plain((2, 3, 2), (0, "ghost", 3), (8, "train", 12), (24, "drift-back", 1)),
    "keeps-out-of-authorities": plain((2, 3, 2), (0, "ghost", 3), (8, "train", 12), (20, "drift-back", 1)),
    "keeps-its-distance": plain((3, 2, 2), (0, "train", 3), (4, "ghost", 3)),
}


@pytest.mark.parametrize("assumption", COUNTER_EXAMPLES)
def test_the_concept_leaves_a_hazard_without_each_assumption(assumption):
    history = COUNTER_EXAMPLES[assumption]
    assert World(history, lifted=assumption).play() is not None
    assert World(history).play() is None
