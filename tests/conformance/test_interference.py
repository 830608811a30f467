"""What each key of a rule does to an actor's packets."""

import pytest

from atolab.conformance import find_cases
from atolab.conformance.case import Fault
from atolab.conformance.interference import with_fault, with_interference
from atolab.conformance.rules import Rule
from protocol import codec
from rail_model.actor import Actor, Interface, Packet
from tests.conformance.rig import EIGHT_O_CLOCK

CODEC = codec("ss126")
REQUEST = "ss126/segment-profile-request"
(CASE,) = find_cases("SS125_OB_overwrite")
START_MS = CASE.scenario.timetable.utc_ms(EIGHT_O_CLOCK)


class Echo(Actor):
    def receive(self, now_ms, sender, payload):
        self.send(sender, payload)

    def wake(self, now_ms):
        raise AssertionError("it has no deadline")


def request(counter, segments=(1, 2)):
    header = {"NID_OPERATIONAL": 0x12FFFFFF, "NID_ENGINE": 1, "T_Timestamp_Date": 5848, "T_Timestamp_Seconds": 0}
    body = {"N_Packet_Counter": counter, "segments": [{"NID_C": 1, "NID_SP": number} for number in segments]}
    return CODEC.encode({"NID_PACKET_ATO": 6, **header, **body})


def echoed(actor, packets):
    """One packet a second goes in. What comes out, with its second."""
    out = []
    for second in range(len(packets) + 5):
        now_ms = START_MS + 1000 * second
        if actor.deadline_ms is not None and actor.deadline_ms <= now_ms:
            actor.wake(now_ms)
        if second < len(packets):
            actor.receive(now_ms, "peer", Packet(Interface.SS126, packets[second]))
        out += [(second, packet.data) for _, packet in actor.outbox]
        actor.outbox.clear()
    return out


def interfering(*rules):
    given = {index: Rule.model_validate({"packet": REQUEST, **rule}) for index, rule in enumerate(rules)}
    return with_interference(Echo("ato-ob/12"), given, CASE.scenario)


@pytest.mark.parametrize(
    ("when", "survivors"),
    [
        ({}, []),
        ({"packet": "ss126/status-report"}, [0, 1, 2, 3]),
        ({"where": {"N_Packet_Counter": [1, 3]}}, [0, 2]),
        ({"start": "08:00:02"}, [0, 1]),
        ({"start": "00:00", "end": "08:00:02"}, [2, 3]),
        ({"end": "00:00"}, [0, 1, 2, 3]),
        ({"skip": 1, "times": 2}, [0, 3]),
        ({"once": {"packet": REQUEST, "where": {"N_Packet_Counter": 2}}}, [0, 1]),
    ],
)
def test_when_a_rule_applies(when, survivors):
    actor = interfering({"drop": True, **when})
    assert echoed(actor, list(map(request, range(4)))) == [(second, request(second)) for second in survivors]
    assert len(actor.events) == 4 - len(survivors)


@pytest.mark.parametrize(
    ("rule", "out"),
    [
        ({"delay": 2}, [(2, request(7))]),
        ({"original": "kept"}, [(0, request(7))] * 2),
        ({"original": "kept", "delay": 1, "set": {"N_Packet_Counter": 9}}, [(0, request(7)), (1, request(9))]),
        ({"set": {"N_Packet_Counter": {"add": -3}}}, [(0, request(4))]),
        ({"set": {"N_Packet_Counter": {"scale": 100}}}, [(0, request(255))]),
        ({"set": {"segments": {"NID_SP": 5}}}, [(0, request(7, (5, 5)))]),
        ({"set": {"segments": {"if": {"NID_SP": 2}, "NID_SP": 5}}}, [(0, request(7, (1, 5)))]),
        ({"set": {"segments": {"remove": {"NID_SP": 1}}}}, [(0, request(7, (2,)))]),
        ({"overwrite": {0: 99}}, [(0, b"\x63" + request(7)[1:])]),
        ({"truncate": 2}, [(0, request(7)[:-2])]),
        ({"truncate": 30}, [(0, b"")]),
    ],
)
def test_what_a_rule_does(rule, out):
    assert echoed(interfering(rule), [request(7)]) == out


def test_a_packet_can_become_another_and_carry_a_spare_value():
    ((_, data),) = echoed(interfering({"set": {"NID_PACKET_ATO": 11, "Q_Termination_Reason": 15}}), [request(7)])
    listing = CODEC.explain(data)
    assert (listing.value["NID_PACKET_ATO"], listing.value["Q_Termination_Reason"]) == (11, 15)
    assert len(listing.problems) == 1


def test_a_rule_can_repeat_the_previous_value():
    actor = interfering({"set": {"N_Packet_Counter": {"as": "previous.N_Packet_Counter"}}})
    assert [data for _, data in echoed(actor, [request(1), request(2), request(3)])] == [request(1)] * 3


def test_the_first_rule_that_is_not_used_up_applies():
    actor = interfering({"times": 1, "set": {"N_Packet_Counter": 8}}, {"set": {"N_Packet_Counter": 9}})
    assert [data for _, data in echoed(actor, [request(1), request(2)])] == [request(8), request(9)]
    assert [event.details["index"] for event in actor.events] == [0, 1]


@pytest.mark.parametrize("rule", [{"set": {"segments": {"if": {"NID_SP": 9}, "NID_SP": 5}}}, {"overwrite": {99: 1}}])
def test_a_rule_that_changes_nothing_has_not_taken_place(rule):
    actor = interfering(rule)
    assert echoed(actor, [request(7)]) == [(0, request(7))]
    assert actor.events == []


def test_a_fault_changes_what_is_heard_and_shows_once():
    hears = [{"packet": "undecodable", "overwrite": {0: 6}}]
    fault = Fault.model_validate({"name": "lax", "role": "ato-ob", "description": "", "hears": hears})
    actor = with_fault(Echo("ato-ob/12"), fault, CASE.scenario)
    assert [data for _, data in echoed(actor, [b"\x86" + request(7)[1:]] * 2)] == [request(7)] * 2
    assert [event.kind for event in actor.events] == ["fault_shown"]
