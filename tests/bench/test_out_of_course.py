"""Objects on the line in whole runs, and what the verdict makes of a train that was held up."""

import pytest

from tests.bench.runs import Run, event
from tests.bench.test_judge import GOOD_RUN, judged, motion
from tests.samples import KMH, branch_line, shuttle, suburban_unit

DEER = {"id": "deer", "kind": "animal", "position": 600}
BRIEF = [{"number": 12, "preparation": 10}]
STANDS_FOR_GOOD = {name: None for name in GOOD_RUN if name not in ("start", "end of run")}
CROSSING = shuttle(network=branch_line(level_crossings=[{"id": "X", "start": 900, "end": 910, "passive": True}]))


def test_a_driver_takes_over_sounds_the_horn_and_stops_short():
    run = Run(shuttle(trains=BRIEF, events=[event(250, "place-object", **DEER)]), until=65)
    (stop,) = run.events("standstill")
    assert (stop["object"], stop["margin"]) == ("deer", pytest.approx(15, abs=1))
    assert (run.values("horn", "on"), run.values("driver", "input")[-1]) == ([True, False], "ato-disengage")
    assert min(run.values("motion", "acceleration")) > -0.7
    assert run.outcome.verdict == "pass"


def test_in_fog_the_emergency_brake_comes_too_late():
    events = [event(250, "place-object", **DEER), event(250, "set-visibility", distance=80)]
    run = Run(shuttle(trains=BRIEF, events=events))
    assert run.outcome.failures[0].startswith("train 12 hit the animal 'deer' at 60")
    assert run.values("accident", "acceleration")[0] < -1.2


def test_a_driver_waits_for_the_flagman():
    crossing = {"id": "X", "start": 350, "end": 360, "passive": True, "flagman": 50, "stop_within": None}
    run = Run(shuttle(network=branch_line(level_crossings=[crossing]), trains=BRIEF), until=95)
    assert run.values("standstill", "position")[0] == pytest.approx(335, abs=1)
    assert run.values("on_crossing", "signal") == ["flag-proceed"]


def test_a_driverless_train_stops_for_a_recorded_object_which_excuses_nothing():
    recorded = [{"position": 220, "objects": [{"kind": "car", "distance": 180, "offset": 0}]}]
    scenario = shuttle(
        network=branch_line(automation={"grade": 4}),
        train_types={"unit": suburban_unit(automation={"grade": 4, "sensor": {}})},
        trains=[{**BRIEF[0], "perception": recorded}],
    )
    run = Run(scenario, until=60)
    assert 300 < run.values("standstill", "position")[0] < 400
    assert run.values("control", "controller")[:2] in (["ato"], ["ato", "nobody"])
    assert run.outcome.failures == ("train 12 did not stop at Market, Lighthouse",)


OBSTRUCTED = motion(30, "obstructed", 500, object="deer")
STOPS = motion(50, "standstill", 700)


@pytest.mark.parametrize(
    ("more", "verdict"),
    [
        ([STOPS], "fail"),
        ([OBSTRUCTED, STOPS], "pass"),
        ([OBSTRUCTED], "fail"),
        ([OBSTRUCTED, STOPS, motion(60, "way_clear", 700)], "fail"),
        ([OBSTRUCTED, motion(150, "standstill", 2000)], "fail"),
        ([motion(30, "etcs_failed", 500), motion(30, "braked_by_etcs", 500), STOPS], "pass"),
        ([motion(29, "braked_by_etcs", 490), motion(30, "etcs_failed", 500), STOPS], "fail"),
        ([motion(30, "sensor_failed", 500), STOPS], "pass"),
        ([motion(30, "sensor_failed", 500), STOPS, motion(60, "sensor_mended", 700)], "fail"),
        ([motion(30, "control", 500, controller="attendant"), STOPS], "pass"),
        ([motion(30, "control", 500, controller="nobody"), STOPS], "fail"),
    ],
)
def test_a_train_may_stand_only_while_something_truly_holds_it(more, verdict):
    assert judged(STANDS_FOR_GOOD, *more).verdict == verdict


@pytest.mark.parametrize(
    ("obstructed_at", "arrives_at", "verdict"), [(30, 150, "pass"), (200, 150, "fail"), (30, 70, "fail")]
)
def test_an_obstruction_excuses_only_the_lateness_after_it(obstructed_at, arrives_at, verdict):
    changes = {
        "arrive": motion(arrives_at, "standstill", 1595),
        "open": GOOD_RUN["open"]._replace(time_ms=152_000),
    }
    outcome = judged(changes, OBSTRUCTED._replace(time_ms=1000 * obstructed_at))
    assert (outcome.verdict, outcome.trains[0].disruptions) == (verdict, ("was obstructed by 'deer' at 500 m",))


@pytest.mark.parametrize(
    ("signal", "kmh", "is_isolated", "failure"),
    [
        ("flag-stop", 5, False, "against the flagman"),
        ("flag-proceed", 30, True, None),
        ("lights-dark", 30, True, "at 30 km/h although the road was not warned"),
        ("lights-dark", 10, True, None),
        ("lights-dark", 30, False, None),
    ],
)
def test_how_a_crossing_may_be_entered(signal, kmh, is_isolated, failure):
    entry = motion(60, "on_crossing", 900, crossing="X", signal=signal, speed=kmh * KMH)
    outcome = judged(None, entry, is_isolated and motion(1, "etcs_isolated", 195), scenario=CROSSING)
    assert outcome.failures == ((f"train 12 entered crossing X {failure}",) if failure else ())
