"""What the page is told of the line, the cab and the packets."""

import pytest

from atolab.console import packets
from atolab.console.authorities import Authorities
from atolab.console.cab import Cab
from atolab.console.layout import lanes_of
from atolab.console.packets import PacketList, explain
from atolab.errors import InputError
from atolab.scenario import load_scenario
from atolab.trace import PacketRecord, read_trace
from protocol import codec
from tests.console.rig import ROOT, Person, attended, base
from tests.live.rig import short

SS130, RADIO = codec("ss130"), codec("etcs-message")


def dmi(time_ms=0, lost=False, **changes):
    flags = "M_ATOSTATUS Q_STOPACCURACY Q_DWELLTIME_INFO Q_DOORINFO Q_SKIPSTP Q_COASTING Q_WARNINGSOUND"
    value = {"NID_PACKET": 1, "T_TIMESTAMP": time_ms, **dict.fromkeys(flags.split(), 0), "T_DWELLTIME": 42}
    value |= {"V_TAS": 1500, "D_NEXTADVICE": 2**32 - 1, "T_NEXT_STP_ARRIVAL_TIME": 28_800, "X_TEXT_STP": "Ash"}
    data = SS130.encode(value | {"stops": [{"D_STPDISTANCE": 12_300}]} | changes)
    return PacketRecord(time_ms, "ato-ob/12", "etcs-ob/12", "ss130", data, lost)


def shown(record, time_ms=0):
    (cab := Cab()).hear(record)
    return cab.view(time_ms, None)["ato"]


def test_the_indications_are_those_of_the_packet():
    record = dmi(M_ATOSTATUS=1, Q_STOPACCURACY=3, Q_DWELLTIME_INFO=1, Q_DOORINFO=4, Q_SKIPSTP=2, Q_COASTING=1)
    assert shown(record) == {
        "status": "ready",
        "warning": False,
        "accuracy": "overshoot",
        "dwell": 42,
        "hold": False,
        "doors": "request-open-left",
        "skip": "by-trackside",
        "stops": [123],
        "next_stop": "Ash",
        "arrival": 28_800,
        "advice_speed": 15,
        "coasting": True,
        "advice_change": None,
    }
    assert (shown(dmi(Q_DWELLTIME_INFO=2))["hold"], shown(dmi(Q_DWELLTIME_INFO=2))["dwell"]) == (True, None)


def test_a_failure_is_shown_alone_and_an_old_or_damaged_packet_not_at_all():
    assert shown(dmi(M_ATOSTATUS=4, Q_WARNINGSOUND=1)) == {"status": "failure", "warning": True}
    assert shown(dmi(), time_ms=1000)
    assert shown(dmi(), time_ms=1001) is None
    assert shown(dmi()._replace(data=dmi().data[:-1])) is None


@pytest.mark.asyncio
async def test_authorities_in_both_directions_are_the_rbcs_and_follow_the_points(tmp_path):
    seen = {"4101": [], "4102": []}
    async with attended(load_scenario(), tmp_path) as person:
        for _ in range(15):
            person.ask("step", seconds=15)
            for number, ways in seen.items():
                if (frame := Person(person.session, number).look()).placed and (way := frame.placed["authority"]):
                    ways.append(way)
                    assert frame.cab["authority"] == pytest.approx(abs(way[-1][2] - frame.placed["front"]), abs=15)
    given = [record.details for record in read_trace(tmp_path).events() if record.kind == "authority"]
    for number, ways in seen.items():
        ends = {(way[-1][0], round(way[-1][2])) for way in ways}
        assert len(ends) >= 2
        assert ends <= {(one["track"], round(one["end"])) for one in given if one["train"] == number}
    assert ["east", "loop"] in [[leg[0] for leg in way] for way in seen["4102"]]


def test_an_emergency_stop_shortens_an_authority_once_the_train_accepts_it():
    network = short().network
    group, authorities = network.balise_groups[0], Authorities(network)
    authorities.ends["12"] = 1000.0
    to_train = {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": network.nid_c << 14 | group.id, "NID_EM": 1, "packets": []}
    stop = {"NID_MESSAGE": 15, **to_train, "Q_SCALE": 1, "D_REF": 10, "Q_DIR": 1, "D_EMERGENCYSTOP": 300}
    zeros = "Q_SCALE NID_LRBG D_LRBG Q_DIRLRBG Q_DLRBG L_DOUBTOVER L_DOUBTUNDER Q_INTEGRITY V_TRAIN Q_DIRTRAIN M_MODE"
    position = {"NID_PACKET": 0, **dict.fromkeys(zeros.split(), 0), "M_LEVEL": 3}
    answer = {"NID_MESSAGE": 147, "T_TRAIN": 2, "NID_ENGINE": 1001, "NID_EM": 1, "packets": [position]}

    def end_after(*messages, lost=False):
        for message in messages:
            ends = ("etcs-ob/12", "rbc") if "NID_ENGINE" in message else ("rbc", "etcs-ob/12")
            authorities.hear(PacketRecord(0, *ends, "etcs-message", RADIO.encode(message), lost))
        return authorities.ends.get("12")

    assert end_after(stop, answer | {"Q_EMERGENCYSTOP": 3}) == 1000
    assert end_after(stop, answer | {"Q_EMERGENCYSTOP": 0}) == group.position + 310
    assert end_after({"NID_MESSAGE": 16, **to_train}, lost=True) == group.position + 310
    assert end_after({"NID_MESSAGE": 16, **to_train}) is None


@pytest.mark.asyncio
async def test_lost_integrity_objects_and_areas_show_on_the_line(tmp_path):
    async with attended(base("hybrid"), tmp_path) as person:
        sections = person.ask("hello")["line"]["sections"]

        def under_the_rear(frame):
            section = next(one for one in sections if one["start"] <= frame.placed["front"] - 60 < one["end"])
            return section["ttd"] in frame.scene["occupied"], frame.scene["vss"][section["section"]]

        frame = person.step_until(lambda frame: frame.placed["front"] > 700, seconds=5)
        assert under_the_rear(frame) == (True, "occupied")

        person.on_train("set-integrity", status="lost")
        person.do("place-object", id="cow", kind="animal", position="2.5 km")
        person.do("set-adhesion", id="leaves", start="2 km", end="2.2 km", category="low")
        scene = person.step_until(lambda frame: under_the_rear(frame) == (True, "ambiguous"), most_s=15).scene
        assert [(one["id"], one["position"]) for one in scene["objects"]] == [("cow", 2500)]
        assert scene["areas"] == [{"id": "leaves", "start": 2000, "end": 2200, "says": "adhesion low"}]

        person.do("remove-object", id="cow")
        person.do("lift", id="leaves")
        assert person.look().scene["objects"] == person.look().scene["areas"] == []


def test_a_loop_has_a_lane_of_its_own():
    assert lanes_of(load_scenario().network) == {"west": 0, "through": 0, "east": 0, "loop": 1}


def rows(packet_list, **changes):
    return packet_list.latest(**{"kind": "", "train": "", "text": "", "folded": True} | changes)


def test_cyclic_packets_fold_until_a_coded_variable_changes_and_can_be_filtered():
    packet_list = PacketList("b1")
    for record in (dmi(0), dmi(100, T_DWELLTIME=41), dmi(200, lost=True), dmi(300), dmi(400, M_ATOSTATUS=1)):
        packet_list.add(record)
    packet_list.add(PacketRecord(500, "ato-ob/7", "ato-ts/1.1", "ss126", b"\x08", False))
    assert [(row.first_ms, row.count) for row in rows(packet_list)] == [(500, 1), (400, 1), (200, 1), (0, 3)]
    assert rows(packet_list)[0].title.startswith("does not decode")
    assert len(rows(packet_list, folded=False)) == 6
    assert [row.first_ms for row in rows(packet_list, text="dmi LOST")] == [200]
    assert [row.first_ms for row in rows(packet_list, train="7")] == [500]
    assert len(rows(packet_list, kind="ss130")) == 3


def test_old_packets_are_forgotten_and_a_forgotten_fold_begins_anew(monkeypatch):
    monkeypatch.setattr(packets, "KEPT_ROWS", 5)
    packet_list = PacketList("b1")
    packet_list.add(dmi(0))
    for time_ms in range(1, 20):
        packet_list.add(PacketRecord(time_ms, "ato-ob/7", "ato-ts/1.1", "ss126", b"", False))
    packet_list.add(dmi(20))
    for folded in (True, False):
        assert [row.first_ms for row in rows(packet_list, folded=folded)] == [20, 19, 18, 17, 16]


def test_pasted_bytes_are_listed_as_far_as_they_go():
    data = dmi().data
    listing = explain("ss130", "\ufeff" + ", ".join(f"0x{byte:X}" for byte in data) + "\r\n", None)
    assert (listing["title"], listing["error"]) == ("ATO_ETCS_DMI", None)
    assert "".join(field["pattern"] for field in listing["fields"]) == "".join(f"{byte:08b}" for byte in data)
    cut = explain("ss130", data[:9].hex(), None)
    assert cut["error"]
    assert cut["fields"][0]["name"] == "NID_PACKET"
    with pytest.raises(InputError, match="hex digit 3"):
        explain("ss130", "01 g2", None)


@pytest.mark.parametrize("variant", ["../ktcs", "lab-profile.toml", "9.9"])
@pytest.mark.parametrize("kind", ["ss126", "etcs-message", "nonsense"])
def test_a_page_can_name_only_built_in_layouts(kind, variant, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    with pytest.raises(InputError, match="no built-in"):
        explain(kind, "00", variant)
