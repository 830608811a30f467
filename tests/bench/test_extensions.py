"""Stops on request and adhesion with all the real actors: what the conformance cases leave out."""

import pytest

from atolab.conformance import find_cases
from atolab.scenario.events import ScenarioEvent
from atolab.simulation import Bench
from atolab.trace import PacketRecord, read_trace
from protocol import decode

BOTH = ("on-request-stops", "adhesion-categories")
BUTTON = {"action": "press-stop-button", "train": "12"}
REQUEST = {"action": "request-stop", "train": "12", "station": "Birch"}
CUT = {"action": "cut-radio", "train": "12", "duration": 200, "affects": "ato"}


def scenario_of(case):
    (found,) = find_cases([case])
    return found.scenario


def run(scenario, events, seconds, trace=None):
    """`events` are actions, each with the position at which it happens."""
    events = [ScenarioEvent(when={"train": "12", "passes": position}, do=action) for position, action in events]
    bench, records = Bench(scenario.revised(events=tuple(events))), []
    bench.observers.append(records.append)
    outcome = bench.run(trace, until_ms=scenario.timetable.utc_ms(8 * 3600 + seconds))
    assert [record.details for record in records if record.kind == "bad_packet"] == []
    return outcome.trains[0], records


def request_stop(trackside_has, train_has):
    """Birch, at 1100 m, is on request."""
    scenario = scenario_of("UC_01_1_1_1")
    timetable = scenario.timetable.revised(rules={"extensions": trackside_has})
    train = scenario.train_types["unit"].revised(extensions=train_has)
    return scenario.revised(timetable=timetable, train_types={"unit": train})


def shown(records, where):
    return [record.details["shows"] for record in records if (record.sender, record.kind) == (where, "display")]


@pytest.mark.parametrize(
    ("events", "promised_on"),
    [
        ([(300, CUT), (500, BUTTON)], "train/12"),
        ([(300, CUT), (700, REQUEST)], "platform"),
    ],
    ids=["asked on board", "asked on the platform after the deadline"],
)
def test_without_its_link_the_train_stops(events, promised_on):
    train, records = run(request_stop(BOTH, BOTH), events, 95)
    assert [stop.name for stop in train.stops] == ["Birch"]
    assert [where for where in ("train/12", "platform") if "will-stop" in shown(records, where)] == [promised_on]


def test_a_stop_that_cannot_be_restored_for_want_of_a_link_is_not_promised():
    train, records = run(request_stop((), ()), [(580, CUT), (600, REQUEST)], 100)
    assert [record.kind for record in records if record.kind.startswith(("order", "request"))] == ["request_withdrawn"]
    assert (train.stops, shown(records, "platform")) == ((), ["on-request", "blank"])


@pytest.mark.parametrize(("trackside_has", "train_has"), [(BOTH, ()), ((), BOTH)])
def test_with_one_standard_end_all_packets_are_standard_and_the_button_works(trackside_has, train_has, tmp_path):
    train, records = run(request_stop(trackside_has, train_has), [(550, BUTTON)], 95, tmp_path / "trace.jsonl.gz")
    assert [stop.name for stop in train.stops] == ["Birch"]
    assert (shown(records, "train/12"), shown(records, "platform")[-1]) == ([], "will-stop")
    packets = (record for record in read_trace(tmp_path) if isinstance(record, PacketRecord))
    assert {decode("ss126", packet.data)["NID_PACKET_ATO"] for packet in packets if packet.kind == "ss126"} >= {4, 8}


def test_passengers_get_their_last_call_where_the_deadline_lies_behind_the_stop_before():
    scenario = request_stop(BOTH, BOTH)
    train = scenario.train_types["unit"].revised(stop_requests={"last_call": 2000, "deadline": 1500})
    _, records = run(scenario.revised(train_types={"unit": train}), [], 12)
    times = {
        record.details.get("shows", record.kind): record.time_ms for record in records if record.sender == "train/12"
    }
    assert times["moving"] <= times["last-call"] <= times["next-stop"] - 4500


def test_the_warned_train_stops_where_the_unwarned_one_slides_past():
    leaves = {"action": "set-friction", "start": 530, "end": 900, "friction": 0.035}
    warning = {"action": "report-weather", "start": 500, "end": 900, "category": "very-low"}
    errors = []
    for events in ([(205, leaves), (205, warning)], [(205, leaves)]):
        _, records = run(scenario_of("UC_01_1_8_3"), events, 95)
        errors += [next(record.details["position"] - 800 for record in records if record.kind == "standstill")]
    assert abs(errors[0]) < 0.5
    assert errors[1] > 20


def test_packet_44_refuses_the_extensions():
    with pytest.raises(ValueError, match="packet 44 does not carry them"):
        request_stop(BOTH, BOTH).revised(radio={"bearer": "packet-44"})
