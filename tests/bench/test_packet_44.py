"""ATO over packet 44, from end to end."""

from collections import Counter, defaultdict

import pytest
from pydantic import ValidationError

from atolab.simulation import simulate
from atolab.trace import PacketRecord, read_trace
from protocol import codec
from protocol.ato44 import PLATFORM_DATA, Reassembler, unwrap
from rail_model.timetable import Call
from tests.samples import KMH, branch_line, shuttle

RELAYED = {"bearer": "packet-44"}
PART = 14


def passing_market(radio):
    """Two ATO-TS, and so many gradients that the segment profiles need several messages."""
    areas = [{"id": 1, "start": 0, "end": 2000}, {"id": 2, "start": 2000, "end": 3600}]
    gradients = [{"start": x, "gradient": x % 100 / 25_000} for x in range(0, 3600, 25)]
    calls = [
        {"station": "Harbour", "departure": "08:00"},
        {"station": "Market", "action": "pass", "arrival": "08:01:50", "speed": "30 km/h"},
        {"station": "Lighthouse", "arrival": "08:04:20"},
    ]
    network = branch_line(ato={"areas": areas}, gradients=gradients)
    return shuttle(network=network, timetable={"services": [{"number": "12", "calls": calls}]}, radio=radio)


def recorded(scenario, folder):
    assert simulate(scenario, folder / "trace").failures == ()
    return list(read_trace(folder / "trace"))


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return recorded(passing_market(RELAYED), tmp_path_factory.mktemp("relayed"))


def packets(records, kind):
    return [record for record in records if isinstance(record, PacketRecord) and record.kind == kind]


def speed_at_market(records):
    motion = (record.details for record in records if record.kind == "motion")
    return next(details["speed"] for details in motion if details["position"] >= 1595)


def test_every_payload_crosses_both_hops_and_a_message_24_or_136(records):
    hops, by_radio = defaultdict(list), defaultdict(list)
    for packet in packets(records, "ato44"):
        hops[packet.sender.partition("/")[0], packet.receiver.partition("/")[0]].append(packet.data)
    for packet in packets(records, "etcs-message"):
        message = codec(packet.kind).decode(packet.data)
        by_radio[message["NID_MESSAGE"]] += filter(None, map(unwrap, message.get("packets", ())))
        assert len(packet.data) <= 500
    assert hops["ato-ts", "rbc"] == by_radio[24] == hops["etcs-ob", "ato-ob"] != []
    assert hops["ato-ob", "etcs-ob"] == by_radio[136] == hops["rbc", "ato-ts"] != []
    assert packets(records, "ss126") == []
    assert PART in {codec("ato44").decode(data)["NID_ATO_HEADER"] for data in by_radio[24]}


def test_the_train_is_handed_over(records):
    sessions = [(r.sender, r.details.get("reason")) for r in records if r.kind in ("session_opened", "session_closed")]
    first, second = "ato-ts/1.1", "ato-ts/1.2"
    assert sessions == [(first, None), (second, None), (first, "last segment left"), (second, "end of journey")]


def test_the_platform_data_reach_the_train(records):
    arrived = (packet.data for packet in packets(records, "ato44") if packet.receiver == "ato-ob/12")
    values = [value for value in map(Reassembler().add, arrived) if value and value["NID_PACKET_ATO"] == PLATFORM_DATA]
    centimetres = Counter()
    for platform in (platform for value in values for platform in value["platforms"]):
        centimetres["left" if platform["Q_PLATFORM_SIDE"] == 0 else "right"] += platform["L_PLATFORM"]
    assert centimetres == {"left": 10_000, "right": 20_000}
    assert values[0]["platforms"][0]["D_Start_Location"] == 10_000


def test_a_passing_speed_is_kept_over_this_bearer_only(records, tmp_path):
    assert speed_at_market(records) == pytest.approx(30 * KMH, abs=3 * KMH)
    assert speed_at_market(recorded(passing_market({}), tmp_path)) > 40 * KMH


def test_only_a_pass_has_a_speed():
    with pytest.raises(ValidationError, match="only a call with 'action: pass' has a speed"):
        Call(station="Market", speed=10)


def test_the_bundled_line(atolab, tmp_path):
    result = atolab("run", "--bearer", "packet-44", "--out", tmp_path, "--json")
    assert (result.status, [len(train["stops"]) for train in result.json["trains"]]) == (0, [3, 3])
    assert read_trace(tmp_path).scenario.radio.bearer == "packet-44"


def test_the_bearer_refuses_what_it_cannot_do(atolab):
    result = atolab("run", "--bearer", "packet-44", "--profile", "ktcs")
    assert (result.status, "packet 44 carries the profile b1, not ktcs" in result.err) == (2, True)
    with pytest.raises(ValidationError, match="no radio of its own"):
        shuttle(radio={**RELAYED, "faults": {"affects": "ato"}})
