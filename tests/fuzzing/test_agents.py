import json
from functools import partialmethod
from pathlib import Path

import pytest

from atolab.conformance import find_cases
from atolab.fuzzing.agents import JOURNEY, Agents
from atolab.fuzzing.campaign import Bounds, Campaign
from atolab.fuzzing.history import History, play, record
from atolab.fuzzing.snapshots import Snapshot
from atolab.scenario.files import load_scenario
from atolab.simulation import Bench
from protocol import Codec, PacketError, codec
from protocol.ss126 import PacketNumber
from rail_model.actor import Actor, Interface, Packet

ATO_OB, ETCS_OB, ATO_TS, RBC = "ato-ob/7", "etcs-ob/7", "ato-ts/1.1", "rbc"
LIMIT_S = 60
SHUTTLE = Path(__file__).parents[2] / "examples" / "shuttle.yaml"


def test_a_seeded_round_over_all_agents_finds_nothing(atolab, tmp_path, recorded_once):
    outcome = atolab("fuzz", "agents", "--inputs", 4000, "--timeout", LIMIT_S, "--out", tmp_path, "--json")
    assert (outcome.status, outcome.json["findings"], outcome.json["inputs"]) == (0, [], 4000)
    assert {part.split()[0] for part in outcome.json["by_part"]} == {"ato-ob", "ato-ts", "etcs-ob", "rbc"}


@pytest.mark.parametrize(("agent", "peer"), [(ATO_OB, ATO_TS), (ATO_TS, ATO_OB), (ETCS_OB, RBC), (RBC, ETCS_OB)])
def test_a_copy_from_the_middle_sends_what_the_agent_sent_in_the_run(histories, agent, peer):
    history = histories[agent]
    start = len(history.steps) // 3
    outputs = play(history.before(start), history.steps[start : start + 2500])
    sent = b"|".join(output.payload.data for output in outputs if output.receiver == peer)
    arrived = b"|".join(step.payload.data for step in histories[peer].steps if step.sender == agent)
    assert sent.count(b"|") >= 2
    assert sent in arrived


def test_a_round_over_packet_44_finds_nothing_although_etcs_carries_bad_data(monkeypatch):
    scenario = load_scenario(JOURNEY)
    scenario = scenario.revised(radio=scenario.radio.revised(bearer="packet-44"))
    until_ms = scenario.timetable.utc_ms(scenario.timetable.services[0].first_departure)
    monkeypatch.setattr(Bench, "run", partialmethod(Bench.run, until_ms=until_ms))
    campaign = Campaign(Agents([history for history in record(scenario) if history.address == RBC], "b1", LIMIT_S))
    assert campaign.run(1, Bounds(3000, 600)) == []
    assert campaign.inputs["rbc ato44"] > 500


class Counting(Actor):
    def __init__(self):
        super().__init__("counting")
        self.wake = lambda now_ms: self.report("woken")

    def receive(self, now_ms, sender, payload): ...

    def wake(self, now_ms): ...


def test_the_closures_of_a_copy_work_on_the_copy():
    original = Counting()
    snapshot = Snapshot(original)
    copy = snapshot.restore()
    copy.wake(0)
    assert (len(copy.events), len(original.events), len(snapshot.restore().events)) == (1, 0, 0)


def test_what_the_codec_of_one_copy_learns_stays_in_that_copy():
    class Learning(Codec):
        has_learnt = False

    actor = Counting()
    actor.codec = Learning("ss126", codec("ss126").layout)
    snapshot = Snapshot(actor)
    snapshot.restore().codec.has_learnt = True
    assert not snapshot.restore().codec.has_learnt


class Planted(Actor):
    """A sound agent behind a faulty `take`."""

    def __init__(self, inner):
        super().__init__(inner.address)
        self.inner, self.outbox, self.events, self.deadline_ms = inner, inner.outbox, inner.events, inner.deadline_ms

    def receive(self, now_ms, sender, payload):
        if isinstance(payload, Packet):
            payload = self.take(payload, codec(payload.interface))
        self.inner.receive(now_ms, sender, payload)
        self.deadline_ms = self.inner.deadline_ms

    def wake(self, now_ms):
        self.inner.wake(now_ms)
        self.deadline_ms = self.inner.deadline_ms

    def take(self, packet, coding):
        return packet


def value_of(packet, coding):
    try:
        return coding.decode(packet.data)
    except PacketError:
        return {}


class IgnoresTrailingBytes(Planted):
    def take(self, packet, coding):
        listing = coding.explain(packet.data) if not value_of(packet, coding) else None
        if listing and [problem.field for problem in listing.problems] == ["end of packet"]:
            return Packet(packet.interface, coding.encode(listing.value))
        return packet


class IgnoresTheCounter(Planted):
    def __init__(self, inner):
        super().__init__(inner)
        self.counters = {}

    def take(self, packet, coding):
        if value := value_of(packet, coding):
            number, counter = value["NID_PACKET_ATO"], value["N_Packet_Counter"]
            previous, self.counters[number] = self.counters.get(number), counter
            if counter == previous:
                return Packet(packet.interface, coding.encode({**value, "N_Packet_Counter": previous ^ 128}))
        return packet


class IgnoresTheRadioSequence(Planted):
    stamp = 0

    def take(self, packet, coding):
        if packet.interface is not Interface.RADIO or not (value := value_of(packet, coding)):
            return packet
        self.stamp = max(self.stamp + 1, value["T_TRAIN"])
        return Packet(packet.interface, coding.encode({**value, "T_TRAIN": self.stamp % 2**32}))


class CrashesOnAStateThatNoRunHas(Planted):
    """It takes a report of a very long train, and then the end of a session."""

    has_odd_report = False

    def take(self, packet, coding):
        value = value_of(packet, coding)
        self.has_odd_report |= value.get("NID_PACKET_ATO") == PacketNumber.STATUS_REPORT and value["L_TRAIN"] > 1000
        if self.has_odd_report and value.get("NID_PACKET_ATO") == PacketNumber.SESSION_TERMINATION:
            raise KeyError("no such length")
        return packet


class StopsItsClock(Planted):
    is_stuck = False

    def receive(self, now_ms, sender, payload):
        super().receive(now_ms, sender, payload)
        self.is_stuck |= self.inner.bad_packets > 0 and isinstance(payload, Packet) and len(payload.data) < 4
        self.deadline_ms = now_ms if self.is_stuck else self.deadline_ms

    def wake(self, now_ms):
        if not self.is_stuck:
            super().wake(now_ms)


class EchoesWhatItGets(Planted):
    def take(self, packet, coding):
        self.send(ATO_OB, packet)
        return packet


def first_finding(history, planted, monkeypatch):
    monkeypatch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)
    target = Agents([History(planted(history.before(0)), history.steps)], "b1", LIMIT_S)
    (finding,) = Campaign(target).run(1, Bounds(20_000, 600))
    assert Agents([history], "b1", LIMIT_S).check(finding.case) is None
    return finding


@pytest.mark.parametrize(
    ("planted", "failure", "words"),
    [
        (IgnoresTrailingBytes, "acted-on-invalid", "(it does not decode), yet it"),
        (IgnoresTheCounter, "acted-on-invalid", "(SUBSET-125 10.1.7.2 c), yet it"),
        (StopsItsClock, "hang", "does not move its deadline on"),
        (EchoesWhatItGets, "disagreement", "sends a packet that does not decode"),
    ],
)
def test_a_bug_planted_in_the_ato_ts_is_found(histories, monkeypatch, planted, failure, words):
    finding = first_finding(histories[ATO_TS], planted, monkeypatch)
    assert finding.symptom.failure == failure
    assert words in finding.symptom.detail
    assert len(finding.case.inputs) == 1


def test_an_etcs_on_board_that_takes_old_messages_is_found(histories, monkeypatch):
    steps = histories[ETCS_OB].steps
    early = History(histories[ETCS_OB].before(0), steps[: len(steps) // 6])
    assert (
        "(SUBSET-026 3.16.3.3.3), yet it" in first_finding(early, IgnoresTheRadioSequence, monkeypatch).symptom.detail
    )


def test_a_crash_after_two_packets_is_shrunk_to_those(histories, monkeypatch):
    finding = first_finding(histories[ATO_TS], CrashesOnAStateThatNoRunHas, monkeypatch)
    assert finding.symptom.place == "KeyError in fuzzing/test_agents.py:take"
    assert [given.data[0] for given in finding.case.inputs] in ([8], [8, 11])


def test_a_finding_is_saved_with_its_scenario_and_replayed(atolab, tmp_path, histories, monkeypatch):
    history, scenarios = histories[ATO_TS], []
    chosen = [History(IgnoresTheCounter(history.before(0)), history.steps)]
    for module in ("atolab.commands.fuzz", "atolab.fuzzing.replay"):
        monkeypatch.setattr(f"{module}.record", lambda scenario: scenarios.append(scenario) or chosen)
    monkeypatch.setattr("atolab.fuzzing.campaign.MOST_FINDINGS", 1)
    assert atolab("fuzz", "agents", "ato-ts", "--scenario", SHUTTLE, "--out", tmp_path).status == 1
    (file,) = tmp_path.iterdir()
    assert json.loads(file.read_text())["setting"]["agent"] == ATO_TS
    assert atolab("fuzz", "replay", file, "--json").json["findings"][0]["symptom"]["failure"] == "acted-on-invalid"
    assert scenarios[1].model_dump() == scenarios[0].model_dump()
    chosen[:] = [history]
    assert atolab("fuzz", "replay", file).status == 0


def test_a_round_over_both_ends_of_remote_driving_finds_nothing(monkeypatch):
    scenario = find_cases("UC_01_1_9_4")[0].scenario
    monkeypatch.setattr(Bench, "run", partialmethod(Bench.run, until_ms=scenario.timetable.utc_ms(8 * 3600 + 12)))
    histories = [history for history in record(scenario) if history.address in ("gateway/12", "centre/12")]
    campaign = Campaign(Agents(histories, "b1", LIMIT_S))
    assert campaign.run(1, Bounds(2000, 600)) == []
    assert min(campaign.inputs["gateway remote"], campaign.inputs["centre remote"]) > 200


def test_a_role_that_the_scenario_lacks_is_named(atolab):
    outcome = atolab("fuzz", "agents", "rbc", "gateway")
    assert (outcome.status, "gateway: it needs a --scenario with remote driving" in outcome.err) == (2, True)
