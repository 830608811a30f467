"""Trains that break apart, split and join, with ETCS and the ATO on board."""

from itertools import groupby

import pytest

from protocol import decode
from tests.bench.runs import Run, event, service
from tests.samples import branch_line, shuttle, suburban_unit
from train_sim.consists import resized

NEAR = [
    {"name": name, "platforms": [{"start": start, "end": start + 100}]}
    for name, start in (("Harbour", 100), ("Market", 500), ("Lighthouse", 900))
]
LINE = branch_line(stations=NEAR)
UNIT = suburban_unit(monitors_integrity=True)
FIRST_LEG = service(12, ("Harbour", None, "08:00"), ("Market", "08:01", None))


def scenario(*services, events, trains=(), line=LINE, **types):
    setups = trains or [{"number": s["number"], "preparation": 10} for s in services]
    parts = {"timetable": {"services": services}, "limits": {"overtime": 60}}
    return shuttle(network=line, train_types=types or {"unit": UNIT}, trains=setups, events=events, **parts)


def test_after_a_break_both_parts_stop_and_the_rear_stays_on_the_line():
    broken = scenario(FIRST_LEG, events=[event(300, "break-train", train=12, keeps=25)])
    run = Run(broken, until=45)
    (front,), (rear,) = run.events("standstill"), run.events("loose_part", "wayside")
    assert (rear["name"], rear["length"], rear["accident"]) == ("12/rear", 35, None)
    assert 300 < rear["position"] < front["position"] - 25 < 400
    assert run.outcome.verdict == "pass"
    assert [text.rpartition(" at ")[0] for text in run.outcome.trains[0].disruptions] == ["broke apart"]


def test_etcs_reports_the_loss_and_confirms_the_new_length():
    events = [event(300, "break-train", train=12, keeps=25), event(300, "enter-length", after=25, train=12)]
    run = Run(scenario(FIRST_LEG, events=events))
    messages = (decode("etcs-message", packet.data) for _, sender, _, packet in run.radio if sender == "etcs-ob/12")
    parts = (part for message in messages for part in message.get("packets", ()))
    reports = [(key, part[key]) for part in parts for key in ("Q_INTEGRITY", "L_TRAIN") if part.get(key)]
    assert [report for report, _ in groupby(reports)] == [
        ("L_TRAIN", 60),
        ("Q_INTEGRITY", 1),
        ("Q_INTEGRITY", 3),
        ("L_TRAIN", 25),
        ("Q_INTEGRITY", 1),
    ]
    assert (run.outcome.failures, [stop.name for stop in run.outcome.trains[0].stops]) == ((), ["Market"])


@pytest.mark.parametrize("driver", ["ato", "reckless"])
def test_the_part_left_behind_is_detected_and_seen_on_sight_or_else_hit(driver):
    second = service(14, ("Harbour", None, "08:01:40"), ("Market", "08:03", None))
    events = [
        event(380, "break-train", train=12, keeps=25, unnoticed=True),
        event("08:01:38", "call-on", train=14, to=595),
    ]
    trains = [{"number": 12, "preparation": 10}, {"number": 14, "preparation": 10, "driver": driver}]
    slow = branch_line(stations=NEAR, national_values={"v_nvonsight": 100 / 3.6})
    run = Run(scenario(FIRST_LEG, second, events=events, trains=trains, line=slow), until=165)
    assert run.events("journey_end")
    if driver == "reckless":
        assert run.values("accident", "cause", "train/14") == ["collided with train 12/rear"]
    else:
        (stop,) = run.events("standstill", "train/14")
        assert (stop["object"], stop["margin"]) == ("train 12/rear", pytest.approx(15, abs=1))


def test_the_rear_of_a_split_train_runs_back_as_another_service():
    front = service(12, ("Harbour", None, "08:00"), ("Market", "08:01", "08:01:30"), ("Lighthouse", "08:02:30", None))
    rear = service(13, ("Market", None, "08:02"), ("Harbour", "08:03:20", None))
    trains = [{"number": 12, "type": "whole", "preparation": 10}, {"number": 13, "type": "half"}]
    events = [event(500, "split-train", train=12, keeps=30, leaves=13)]
    run = Run(scenario(front, rear, events=events, trains=trains, whole=UNIT, half=UNIT.revised(length=30)))
    (split,) = run.events("split")
    assert (split["speed"], split["position"]) == (0, pytest.approx(595, abs=0.5))
    assert run.values("moving", "position", "train/13")[0] == pytest.approx(split["position"] - 60, abs=0.05)
    assert run.outcome.failures == ()
    assert [train.stops[-1].name for train in run.outcome.trains] == ["Lighthouse", "Harbour"]


def test_a_train_closes_up_on_sight_and_runs_on_as_the_rear_of_another():
    first = service(12, ("Harbour", None, "08:00"), ("Market", "08:01", "08:03:20"), ("Lighthouse", "08:04:20", None))
    second = service(14, ("Harbour", None, "08:01:10"), ("Market", "08:02:40", None))
    events = [event("08:01:05", "join-train", train=14, to=12), event("08:01:08", "call-on", train=14, to=595)]
    run = Run(scenario(first, second, events=events, unit=UNIT.revised(length=40)))
    (coupled,), (joined,) = run.events("coupled", "train/14"), run.events("joined")
    assert (coupled["position"], joined["length"]) == (pytest.approx(joined["position"] - 40), 80)
    assert 0 < coupled["speed"] < 1
    assert "enter-length" in run.values("driver", "input")
    assert run.values("mission_ended", "train", "rbc") == ["14", "12"]
    assert run.outcome.failures == ()


def test_a_unit_keeps_its_performance_and_a_hauled_train_its_locomotive():
    unit, hauled = resized(UNIT, 30), resized(UNIT.revised(brake_control="separate"), 120)
    assert (unit.mass, unit.traction.force(0), unit.friction_brake.max_force) == (55e3, 65e3, 65e3)
    assert (hauled.mass, hauled.traction.force(0), hauled.friction_brake.max_force) == (220e3, 130e3, 260e3)
    assert (unit.driven_mass, hauled.driven_mass) == (0.5, 0.25)


def test_failed_detection_shows_occupied_and_holds_a_train_until_it_is_mended():
    events = [
        event("07:59:52", "set-detection", position=450, failed=True),
        event("08:00:15", "set-detection", position=450, failed=False),
    ]
    run = Run(scenario(FIRST_LEG, events=events), until=25)
    told = [(r.time_ms, r.details["occupied"]) for r in run.records if r.kind == "section" and r.time_ms >= 3000]
    assert told[:2] == [(3000, True), (26_000, False)]
    assert next(r.time_ms for r in run.records if r.kind == "moving") > 26_000


def test_an_action_on_a_train_that_is_not_there_fails_the_run():
    run = Run(scenario(FIRST_LEG, events=[event("07:59:49", "break-train", train=12, keeps=25)]), until=1)
    assert "train 12 could not do as the scenario asks: the train is not in service" in run.outcome.failures
