from itertools import pairwise

import pytest

from atolab.campaigns.parameters import varied
from atolab.campaigns.plan import Plan, Subject, read_seeds, read_sweeps
from atolab.conformance import find_cases
from atolab.errors import InputError
from atolab.running_times import fastest_running_times
from atolab.scenario import load_scenario
from atolab.simulation import Bench
from rail_model.infrastructure import Direction


@pytest.fixture(scope="module")
def regional():
    return load_scenario()


def events_of(scenario):
    bench, events = Bench(scenario), []
    bench.observers.append(events.append)
    return bench.run(), events


def test_a_plan_has_every_combination_once_and_the_seed_changes_slowest():
    subjects = tuple(Subject(name=name, kind="fuzz", document={}) for name in "ab")
    plan = Plan(subjects=subjects, seeds=read_seeds("7, 1..2,2"), sweeps=read_sweeps(["x=1,2,3", "y = a, b"]))
    runs = [plan.run(number) for number in range(1, plan.size + 1)]
    assert len({(run.subject.name, run.seed, *run.values.items()) for run in runs}) == len(runs) == 36
    assert [run.seed for run in runs] == [7] * 12 + [1] * 12 + [2] * 12
    assert list(runs[1].values.items()) == [("x", "1"), ("y", "b")]


def test_an_announced_category_slows_the_train_and_a_bare_friction_is_a_surprise(hop):
    scenario = load_scenario(hop)
    (dry, _), (told, _), (untold, _) = (
        events_of(varied(scenario, {"adhesion": v})) for v in ("dry", "Very-Low", "0.03")
    )
    assert told.trains[0].stops[0].lateness_s > dry.trains[0].stops[0].lateness_s + 10
    assert abs(told.trains[0].stops[0].error_m) < 0.5
    assert untold.verdict == "fail"
    assert not any(abs(stop.error_m) < 0.5 for stop in untold.trains[0].stops)


def test_the_odometry_error_reaches_trains_that_the_file_does_not_list(regional):
    scenario = varied(regional.revised(trains=()), {"odometry-error": "3 %", "link-loss": "5%"})
    assert {setup.errors.odometry for setup in scenario.setups.values()} == {0.03}
    assert scenario.radio.faults.loss == 0.05


def test_a_supplement_keeps_the_first_departure_and_the_dwells(regional):
    scenario = varied(regional, {"supplement": "20%"})
    before, after = regional.timetable.services[0], scenario.timetable.services[0]
    fastest = fastest_running_times(scenario.network, scenario.train(after.number), after)
    running = [call.arrival - (previous.departure or previous.arrival) for previous, call in pairwise(after.calls)]
    assert running == pytest.approx([1.2 * time for time in fastest], abs=0.5)
    assert after.first_departure == before.first_departure
    dwells = [[c.departure - c.arrival for c in one.calls if c.arrival and c.departure] for one in (before, after)]
    assert dwells[0] == dwells[1] != []


def test_fixed_blocks_can_be_made_shorter_and_longer(pytestconfig):
    scenario = load_scenario(pytestconfig.rootpath / "examples" / "shuttle.yaml")

    def markers(scenario):
        return sorted(marker.position for marker in scenario.network.markers if marker.direction is Direction.UP)

    short = varied(scenario, {"block-length": "300 m"})
    long = varied(short, {"block-length": "50 km"})
    assert 200 < max(after - before for before, after in pairwise(markers(short))) <= 301
    assert set(markers(long)) <= set(markers(scenario))
    assert len(markers(long)) >= len(scenario.network.stations)
    assert Bench(short).run().verdict == "pass"


def test_with_htd_the_block_length_is_that_of_the_vss():
    scenario = next(case.scenario for case in find_cases("HTD_*") if case.scenario.network.htd.areas)
    network = varied(scenario, {"block-length": "120 m"}).network
    assert {area.vss_length for area in network.htd.areas} == {120}
    assert network.markers == scenario.network.markers


def test_any_key_of_a_scenario_can_be_set(regional):
    scenario = varied(regional, {"radio.delay": "2 s", "train_types.*.mass": "99 t", "limits.etcs_interventions": "3"})
    assert (scenario.radio.delay, scenario.limits.etcs_interventions) == (2, 3)
    assert {train.mass for train in scenario.train_types.values()} == {99_000}


@pytest.mark.parametrize(
    ("parameter", "value", "cause"),
    [
        ("adhesion", "wet", "expected a friction such as 0.08, or one of dry,"),
        ("adhesion", "3", "friction: expected less than or equal to 0.6"),
        ("link-loss", "5", "needs its unit, as in '5 %'"),
        ("supplement", "-5%", "must be between 0 % and 1000 %"),
        ("block-length", "100 m", "a block needs at least 200 m"),
        ("linkloss", "5%", "did you mean 'link-loss'"),
        ("radio.dealy", "1 s", "did you mean 'delay'"),
        ("radio.delay.more", "1 s", "has no key 'more'"),
        ("timetable.services.99.number", "1", "'99' fits none"),
    ],
)
def test_a_wrong_value_is_named(regional, parameter, value, cause):
    with pytest.raises(InputError) as refusal:
        varied(regional, {parameter: value})
    assert str(refusal.value).startswith(f"{parameter}={value}: ")
    assert cause in str(refusal.value)
