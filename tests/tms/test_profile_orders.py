"""Orders and calls that change what the ATO-TS gives a train, seen on the bench."""

import pytest

from atolab.simulation.bench import Bench
from atolab.trace import PacketRecord, read_trace
from protocol import decode
from tests.samples import shuttle


def run(scenario):
    bench, events = Bench(scenario), []
    bench.observers.append(events.append)
    return bench.run(), events


def details(events, kind):
    return [record.details for record in events if record.kind == kind]


def once_engaged(*actions, after=10):
    return [{"when": {"train": "12", "ato_state": "EG"}, "after": after, "do": action} for action in actions]


def test_a_renumbered_train_is_served_to_the_end_of_its_journey():
    actions = ({"action": action, "train": "12", "number": "14"} for action in ("renumber", "enter-number"))
    outcome, events = run(shuttle(events=once_engaged(*actions, after=25)))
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


def test_manual_doors_are_only_released(tmp_path):
    timetable = shuttle().timetable
    (service,) = timetable.services
    manual = service.revised(calls=tuple(call.revised(doors="manual") for call in service.calls))
    outcome = Bench(shuttle(timetable=timetable.revised(services=(manual,)))).run(tmp_path / "trace.jsonl.gz")
    assert outcome.failures == ()
    sent = (r.data for r in read_trace(tmp_path) if isinstance(r, PacketRecord) and r.receiver == "train/12")
    commands = [decode("ss139", data) for data in sent]
    used = {key[len("M_ATO_DoorL") :] for command in commands for key in command if "Door" in key and command[key]}
    assert used == {"rel"}
