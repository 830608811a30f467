"""Set PLANNER_SEEDS to try more cases than the default."""

import json
import os

import numpy as np
import pytest

from ato_ob.planner import Limit, Outcome, PlanningError, Task, Vehicle
from atolab.importers import load_line, load_train
from rail_model.units import KWH
from tests.planner.cases import Case, faults, random_case, random_line, resumed, with_wild_waypoints
from tests.planner.replay import Line

SEEDS = int(os.environ.get("PLANNER_SEEDS", "60"))


def read_line(path):
    network, _ = load_line(path)
    line = Line({Limit.SPEED: network.speed_profile}, network.gradient_profile, network.curvature_profile)
    return line, network.stations[-1].platforms[0].stop_up


@pytest.fixture(scope="module", params=["invented", "ttobench"])
def draw(request):
    """Yields seeded cases on lines of one kind."""
    tracks = []
    if request.param == "ttobench":
        tracks = list(map(read_line, sorted(request.getfixturevalue("shared").glob("data/ttobench/tracks/*.json"))))

    def cases(count=SEEDS, **options):
        drawn = 0
        for seed in range(count):
            rng = np.random.default_rng(seed)
            if case := random_case(rng, *(tracks[seed % len(tracks)] if tracks else random_line(rng)), **options):
                drawn += 1
                yield seed, rng, case
        assert drawn > 0.8 * count

    return cases


@pytest.mark.parametrize(
    "options", [{}, {"restricted": True}, {"waypoints": True}], ids=["plain", "restricted", "waypoints"]
)
def test_plans_keep_every_limit_and_time(draw, options):
    assert not {seed: found for seed, _, case in draw(**options) if (found := faults(case, case.plan()))}


def test_a_far_finer_grid_saves_next_to_nothing(draw):
    assert not {seed: found for seed, _, case in draw(SEEDS // 3) if (found := faults(case, case.plan(), finer=True))}


def test_a_run_can_be_planned_again_under_way(draw):
    for seed, rng, whole in draw():
        case = resumed(rng, whole)
        plan = case.plan()
        assert plan.outcome is not Outcome.FALLBACK, seed
        assert not case.replay(plan).broken, seed
        assert plan.time <= max(case.task.time, plan.shortest_time) + 0.02, seed


def test_waypoints_that_contradict_each_other_break_no_limit(draw):
    outcomes = []
    for seed, rng, plain in draw(SEEDS // 2):
        case = with_wild_waypoints(rng, plain)
        try:
            plan = case.plan()
        except PlanningError:  # a halt on a climb can stall the train
            outcomes.append(None)
        else:
            outcomes.append(plan.outcome)
            assert not case.replay(plan).broken, seed
    assert outcomes.count(Outcome.FALLBACK) + outcomes.count(None) <= 0.02 * len(outcomes)


def test_the_optima_of_an_independent_solver_are_reached(shared):
    folder = shared / "data/ttobench"
    references = json.loads((folder / "optima.json").read_text())["cases"]
    assert references
    for reference in references:
        task = Task(*(reference[key] for key in ("from_m", "to_m", "time_s", "v_start_ms", "v_end_ms")))
        train = Vehicle.of(load_train(folder / "trains" / reference["train"])[0])
        case = Case(read_line(folder / "tracks" / reference["track"])[0], train, task)
        plan, best = case.plan(), reference["energy_kwh"]
        assert not faults(case, plan), reference
        assert abs(case.replay(plan).energy / KWH - best) <= 0.001 * abs(best) + 0.01, reference
