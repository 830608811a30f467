"""Orders and calls that change what the ATO-TS gives a train, seen on the bench."""

import pytest

from atolab.simulation.bench import Bench
from rail_model.actor import Actor
from rail_model.messages.driver import EnterData
from tests.samples import shuttle
from tests.tms.lines import EIGHT


class Keypad(Actor):
    """Enters a running number at train 12's desk."""

    def __init__(self, time_ms, number):
        super().__init__("keypad")
        self.deadline_ms, self.number = time_ms, number

    def receive(self, now_ms, sender, payload):
        raise AssertionError(payload)

    def wake(self, now_ms):
        self.deadline_ms = None
        self.send("etcs-ob/12", EnterData("D12", self.number))


def run(scenario, *actors):
    bench, events = Bench(scenario), []
    bench.observers.append(events.append)
    for actor in actors:
        bench.place(actor)
    return bench.run(), events


def details(events, kind):
    return [record.details for record in events if record.kind == kind]


def once_engaged(*actions, after=10):
    return [{"when": {"train": "12", "ato_state": "EG"}, "after": after, "do": action} for action in actions]


def start_ms(scenario):
    return scenario.timetable.utc_ms(scenario.timetable.services[0].first_departure or EIGHT)


def test_a_renumbered_train_is_served_to_the_end_of_its_journey():
    scenario = shuttle(events=once_engaged({"action": "renumber", "train": "12", "number": "14"}))
    outcome, events = run(scenario, Keypad(start_ms(scenario) + 25_000, "14"))
    assert outcome.failures == ()
    assert len(details(events, "session_opened")) == 2
    reached = [point["name"] for point in details(events, "timing_point") if point["status"] == "reached"]
    assert len(reached) == 3


def test_a_number_of_the_timetable_cannot_be_given_again():
    with pytest.raises(ValueError, match="already has a train 12"):
        shuttle(events=once_engaged({"action": "renumber", "train": "12", "number": "12"}))


@pytest.mark.parametrize("is_permitted_again", [False, True])
def test_the_ato_drives_no_farther_than_its_profile(is_permitted_again):
    events = once_engaged({"action": "withhold-profile", "train": "12", "station": "Market"})
    if is_permitted_again:
        events += once_engaged({"action": "permit-profile", "train": "12"}, after=40)
    _, records = run(shuttle(events=events))
    reached = [point for point in details(records, "timing_point") if point["status"] == "reached"]
    assert details(records, "order_refused") == details(records, "bad_packet") == []
    assert len(reached) == (3 if is_permitted_again else 2)
