"""The TMS and the ATO tracksides with the real trains, RBC and interlocking."""

from atolab.scenario import Scenario
from atolab.simulation.bench import Bench
from rail_model.signalling import SignallingPlan
from tests.samples import branch_line, shuttle, suburban_unit
from tests.tms.lines import EIGHT, service, single_track, timetable


def run(scenario):
    bench, events = Bench(scenario), []
    bench.observers.append(lambda record: record.kind == "motion" or events.append(record))
    outcome = bench.run()
    assert [record for record in events if record.kind in ("bad_packet", "order_refused", "deadlock")] == []
    return outcome, events


def test_a_train_is_handed_over_twice_in_the_profile_that_has_no_flag_for_it():
    areas = [{"id": n, "start": 1200 * n, "end": 1200 * (n + 1)} for n in range(3)]
    outcome, events = run(shuttle(network=branch_line(ato={"areas": areas}), radio={"profile": "ktcs"}))
    assert outcome.failures == ()
    assert [record.sender for record in events if record.kind == "session_opened"] == [
        f"ato-ts/1.{n}" for n in range(3)
    ]


def test_a_train_is_rerouted_under_its_authority_and_another_follows_it():
    services = [service(number, 0, 2, departure, running_time=320) for number, departure in ((1, 0), (2, 300))]
    reroute = {"action": "reroute", "train": "1", "station": "S1", "platform": "2"}
    scenario = Scenario(
        network=single_track(loops=1),
        train_types={"unit": suburban_unit()},
        timetable=timetable(*services),
        events=[{"when": {"time": EIGHT + 225}, "do": reroute}],
        limits={"lateness": 5},
    )
    outcome, events = run(scenario)
    assert outcome.failures == ()
    assert [train.stops[0].platform for train in outcome.trains] == ["2", "1"]
    routes = SignallingPlan(scenario.network).route_by_id.values()
    (route,) = [route.id for route in routes if route.tracks == ("line0", "main1")]
    into_main = [r.details["state"] for r in events if r.kind == "route" and r.details["route"] == route]
    assert into_main == ["locked", "released", "setting", "locked", "occupied", "released"]


def test_a_train_runs_through_a_radio_hole_longer_than_its_warning_distance():
    network = single_track(loops=0, radio_holes=[{"start": 1200, "end": 5900}])
    services = timetable(service(1, 0, 1, 0, running_time=320))
    outcome, _ = run(Scenario(network=network, train_types={"unit": suburban_unit()}, timetable=services))
    assert outcome.failures == ()
