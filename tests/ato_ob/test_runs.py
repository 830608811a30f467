"""The on-board on the whole bench, with the real driving function, ETCS, ATO-TS and TMS."""

import pytest

from atolab.scenario import Scenario
from atolab.simulation import Bench
from tests.samples import suburban_unit

BOTH_PROFILES = pytest.mark.parametrize("profile", ["b1", "ktcs"])
NETWORK = {
    "tracks": [
        {"id": "west", "start": 0, "end": 800},
        {"id": "through", "start": 800, "end": 1400},
        {"id": "loop", "start": 800, "end": 1400},
        {"id": "east", "start": 1400, "end": 2500},
    ],
    "points": [
        {"id": "W1", "toe": "west", "normal": "through", "reverse": "loop"},
        {"id": "W2", "toe": "east", "normal": "through", "reverse": "loop"},
    ],
    "speed_limits": [{"start": 0, "speed": "80 km/h"}],
    "gradients": [{"start": 0, "gradient": "0 permille"}, {"start": 400, "gradient": "8 permille"}],
    "stations": [
        {"name": "Ash", "platforms": [{"track": "west", "start": 100, "end": 220}]},
        {
            "name": "Birch",
            "platforms": [
                {"id": "1", "track": "through", "start": 1040, "end": 1160, "side": "right"},
                {"id": "2", "track": "loop", "start": 1060, "end": 1180, "side": "left"},
            ],
        },
        {"name": "Cedar", "platforms": [{"track": "east", "start": 2100, "end": 2220}]},
    ],
}
TWO_AREAS = {"areas": [{"id": 1, "start": 0, "end": 1700}, {"id": 2, "start": 1700, "end": 2500}]}


class Run:
    def __init__(self, *events, profile="b1", birch=None, ends=("Ash", "Cedar"), setup=None, **network):
        calls = [
            {"station": ends[0], "departure": "08:00"},
            {"station": "Birch", "platform": "1", **(birch or {"arrival": "08:01:30", "departure": "08:01:50"})},
            {"station": ends[1], "arrival": "08:03:30"},
        ]
        scenario = {
            "network": {**NETWORK, **network},
            "train_types": {"unit": suburban_unit()},
            "timetable": {"services": [{"number": "12", "calls": calls}]},
            "trains": [{"number": "12", "preparation": 20, **(setup or {})}],
            "radio": {"profile": profile},
            "limits": {"stop_error": 0.25, "overtime": 200},
            "events": events,
        }
        self.records = []
        bench = Bench(Scenario.model_validate(scenario))
        bench.observers.append(lambda record: record.kind == "motion" or self.records.append(record))
        self.outcome = bench.run()
        self.stops = {stop.name: stop for stop in self.outcome.trains[0].stops}

    def told(self, kind, *keys):
        found = [[record.details.get(key) for key in keys] for record in self.records if record.kind == kind]
        return [values[0] if len(keys) == 1 else tuple(values) for values in found]

    def passed(self, *stops):
        """Assert a clean run under the ATO alone."""
        assert (self.outcome.failures, tuple(self.stops)) == ((), stops)
        assert self.told("ato_state", "state").count("EG") == len(stops)
        assert not {"DE", "FA"} & set(self.told("ato_state", "state"))
        return self


def at(place, action, after=0, **details):
    return {"when": {"train": "12", "passes": place}, "after": after, "do": {"action": action, **details}}


def order(place, action, after=0, **details):
    return at(place, action, after, train="12", **details)


@BOTH_PROFILES
@pytest.mark.parametrize("ends", [("Ash", "Cedar"), ("Cedar", "Ash")])
def test_a_journey_across_a_border(profile, ends):
    run = Run(profile=profile, ends=ends, ato=TWO_AREAS).passed("Birch", ends[1])
    first, second = ("1.1", "1.2") if ends[0] == "Ash" else ("1.2", "1.1")
    assert run.told("ato_session", "trackside", "condition") == [
        (first, 1),
        (first, 2),
        (second, 11),
        (second, 2),
        (first, 13),
        (second, 3),
    ]


def test_the_dispatcher_skips_a_stop():
    run = Run(order(300, "skip-stop", station="Birch")).passed("Cedar")
    assert ("Birch", "passed") in run.told("timing_point", "name", "status")


def test_the_driver_skips_a_stop():
    run = Run(order(300, "press", button="skip-stop")).passed("Cedar")
    assert ("Birch", "skip requested") in run.told("timing_point", "name", "status")


def test_the_dispatcher_adds_a_stop():
    added = order(250, "add-stop", station="Birch", arrival="08:01:30", departure="08:01:50")
    Run(added, birch={"action": "pass", "arrival": "08:01:30"}).passed("Birch", "Cedar")


def test_a_stop_added_too_late_is_refused_and_reported():
    run = Run(order(1125, "add-stop", station="Birch"), birch={"action": "pass", "arrival": "08:01:30"})
    assert list(run.stops) == ["Cedar"]
    assert ("Birch", "refused") in run.told("timing_point", "name", "status")


@BOTH_PROFILES
def test_a_held_train_leaves_when_it_is_released(profile):
    release = {"when": {"time": "08:02:05"}, "do": {"action": "release", "train": "12", "station": "Birch"}}
    run = Run(order(300, "hold", station="Birch"), release, profile=profile).passed("Birch", "Cedar")
    first, second = (record.time_ms for record in run.records if record.kind == "moving")
    assert 124_000 < second - first < 133_000


@BOTH_PROFILES
def test_an_order_given_during_a_lost_session_arrives_after_it(profile):
    cut = order(230, "cut-radio", duration=12, affects="ato")
    slow = {"arrival": "08:01:50", "departure": "08:02:00"}
    run = Run(cut, order(260, "skip-stop", station="Birch"), profile=profile, birch=slow).passed("Cedar")
    assert 5 in run.told("ato_session", "condition")


def test_a_rerouted_train_stops_at_the_other_platform():
    reroute = {"action": "reroute", "train": "12", "station": "Birch", "platform": "2"}
    run = Run({"when": {"train": "12", "ato_state": "AV"}, "do": reroute}).passed("Birch", "Cedar")
    assert run.stops["Birch"].platform == "2"


def test_a_reroute_that_the_train_does_not_hear_of_is_a_routing_error():
    cut = {"action": "cut-radio", "train": "12", "duration": 110, "affects": "ato"}
    reroute = {"action": "reroute", "train": "12", "station": "Birch", "platform": "2"}
    run = Run(*({"when": {"train": "12", "ato_state": "AV"}, "do": action} for action in (cut, reroute)))
    assert "7.8.2.1" in run.told("inconsistency", "cause")[0]
    assert ("DE", ["data_consistent"]) in run.told("ato_state", "state", "unmet")
    assert (run.stops["Birch"].platform, abs(run.stops["Cedar"].error_m) < 0.25) == ("2", True)


def test_the_driver_takes_the_train_through_an_inhibition_zone():
    run = Run(at(230, "inhibit-ato", id="works", start=500, end=600))
    assert run.told("ato_state", "state")[4:9] == ["EG", "DE", "NA", "RE", "EG"]
    assert (run.outcome.failures, tuple(run.stops)) == ((), ("Birch", "Cedar"))


def test_a_restarted_ato_finds_its_place_and_drives_on():
    run = Run(order(300, "switch-ato", on=False), order(300, "switch-ato", after=3, on=True))
    assert run.told("ato_state", "state").count("EG") == 3
    assert run.outcome.failures == ()


def test_the_train_runs_into_an_area_without_ato_and_the_driver_takes_over():
    run = Run(ato={"areas": [{"id": 1, "start": 0, "end": 1700}]})
    assert run.told("ato_state", "state")[-4:] == ["EG", "DE", "NA", "NP"]
    assert (list(run.stops), run.outcome.trains[0].etcs_interventions) == (["Birch", "Cedar"], 0)
    assert [record.kind for record in run.records].count("standstill") == 2


def test_a_train_from_an_area_without_ato_calls_until_it_is_served():
    run = Run(ato={"areas": [{"id": 1, "start": 300, "end": 2500}]})
    assert run.told("ato_session", "condition")[-4:] == [7, 1, 2, 3]
    assert (run.outcome.failures, run.told("ato_state", "previous", "state")[-2]) == ((), ("EG", "NA"))


def test_a_train_that_does_not_know_its_position_starts_by_hand():
    run = Run(setup={"position_known": False}, birch={"arrival": "08:01:45", "departure": "08:02:00"})
    assert (run.outcome.failures, run.told("ato_state", "state").count("EG")) == ((), 2)
