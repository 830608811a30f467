"""The judge on made-up events, so that each way to fail is shown to fail."""

import pytest

from atolab.judge import Judge
from atolab.trace import EventRecord
from tests.samples import shuttle

SCENARIO = shuttle()
START_MS = SCENARIO.timetable.utc_ms(8 * 3600)


def motion(seconds, kind, position, energy=0.0, **more):
    details = {"track": "main", "position": position, "energy_kwh": energy, "peak_jerk": 0.5, **more}
    return EventRecord(round(seconds * 1000), "train/12", kind, details)


def event(seconds, kind, sender="train/12", /, **details):
    return EventRecord(round(seconds * 1000), sender, kind, details)


GOOD_RUN = {
    "start": motion(0, "moving", 195),
    "arrive": motion(111.5, "standstill", 1595.2, 12),
    "open": event(113, "doors", state="opening", side="left"),
    "leave": motion(161, "moving", 1595.2, 12),
    "arrive last": motion(299, "standstill", 3294.9, 20),
    "open last": event(301, "doors", state="opening", side="right"),
    "end": motion(320, "journey_end", 3294.9, 20),
    "end of run": event(320, "end_of_run", "bench"),
}
RUNS_THROUGH = {"arrive": None, "open": None, "leave": None}


def judged(changes=None, *more, scenario=SCENARIO):
    judge = Judge(scenario, START_MS)
    for record in sorted(filter(None, [*{**GOOD_RUN, **(changes or {})}.values(), *more]), key=lambda r: r.time_ms):
        judge.observe(record)
    return judge.outcome()


def test_a_good_run_passes_with_its_figures():
    outcome = judged()
    (train,) = outcome.trains
    assert (outcome.verdict, outcome.simulated_s, train.energy_kwh) == ("pass", 320, 20)
    assert [(s.name, s.arrival, s.error_m, s.lateness_s, s.energy_kwh) for s in train.stops] == [
        ("Market", "08:01:52", 0.2, 1.5, 12),
        ("Lighthouse", "08:04:59", -0.1, -1, 8),
    ]


@pytest.mark.parametrize(
    ("changes", "failure"),
    [
        ({"arrive": motion(110, "standstill", 1594.4)}, "stopped 0.60 m short of its mark at Market"),
        ({"arrive": motion(70, "standstill", 1595)}, "arrived 40.0 s early at Market"),
        ({"open": None}, "did not open its doors at Market"),
        ({"open": event(113, "doors", state="opening", side="both")}, "doors on the wrong side at Market"),
        ({"stray": event(200, "doors", state="opening", side="left")}, "doors away from a stop at 08:03:20"),
        ({"leave": motion(150, "moving", 1595.2)}, "left Market 10 s early"),
        (RUNS_THROUGH, "did not stop at Market"),
        ({"brake": motion(50, "braked_by_etcs", 800)}, "braked by ETCS 1 times"),
        ({"crash": motion(310, "accident", 3294, cause="collided with train 7")}, "collided with train 7 at 3294 m"),
        ({"end": None}, "did not end its journey"),
        ({"end of run": None}, "the trace ends before the run does"),
        ({"bad": event(5, "bad_packet", "rbc", reason="it is short")}, "rbc refused 1 packets"),
    ],
)
def test_each_fault_fails_the_run(changes, failure):
    outcome = judged(changes)
    assert outcome.verdict == "fail"
    assert [failure in found for found in outcome.failures] == [True]


def test_a_train_may_draw_up_until_its_doors_open():
    assert judged({"short": motion(100, "standstill", 1590)}).trains[0].stops[0].error_m == 0.2
    too_late = {"arrive": motion(110, "standstill", 1590), "again": motion(130, "standstill", 1595)}
    assert judged(too_late).trains[0].stops[0].error_m == -5


def journey(kind, arrival_s):
    call = {"station": "Market", "kind": kind, "arrival_ms": START_MS + arrival_s * 1000, "departure_ms": START_MS}
    return event(10, "journey", "tms", train="12", calls=[call])


def test_stops_and_times_are_those_of_the_latest_journey():
    assert judged(RUNS_THROUGH, journey("skip", 110)).verdict == "pass"
    assert judged({}, journey("stop", 60)).failures == ("train 12 arrived 51.5 s late at Market; the limit is 30 s",)


def test_a_needless_stop_at_a_skipped_request_stop_has_no_time_to_keep_but_its_doors_count():
    (service,) = SCENARIO.timetable.services
    first, market, last = service.calls
    service = service.revised(calls=(first, market.revised(action="on-request"), last))
    scenario = SCENARIO.revised(timetable=SCENARIO.timetable.revised(services=(service,)))
    wrong_side = {"open": event(113, "doors", state="opening", side="right")}
    assert judged({}, journey("skip", 60), scenario=scenario).verdict == "pass"
    assert judged({}, journey("stop", 60), scenario=scenario).verdict == "fail"
    assert judged(wrong_side, journey("skip", 60), scenario=scenario).verdict == "fail"


def test_refusing_what_the_scenario_has_disturbed_is_no_fault():
    assert judged({}, event(5, "bad_packet", "rbc", reason="it is old", link_faults=["reordered"])).verdict == "pass"


def test_the_driver_may_skip_a_stop_unless_that_is_revoked():
    skip, revoke = event(20, "driver", input="skip-stop"), event(30, "driver", input="revoke-skip")
    assert judged(RUNS_THROUGH, skip).verdict == "pass"
    assert judged(RUNS_THROUGH, skip, revoke).verdict == "fail"
