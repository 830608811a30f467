import pytest
from pydantic import ValidationError

from atolab.simulation import simulate
from atolab.simulation.radio import Disturbed, RadioNetwork
from atolab.trace import PacketRecord, read_trace
from benchmarks.link_faults import MODERATE
from rail_model.actor import Interface, Packet
from tests.samples import shuttle

ETCS = ("etcs-ob/12", "rbc", Packet(Interface.RADIO, b"etcs"))
ATO = ("ato-ts/1.1", "ato-ob/12", Packet(Interface.SS126, b"ato"))


class Standing:
    class footprint:  # noqa: N801
        chainage = 0.0


def radio_with(**faults):
    events = []
    return RadioNetwork(shuttle(radio={"faults": faults}), {"12": Standing}, events.append), events


@pytest.mark.parametrize(("affects", "arrives"), [("etcs", [0, 1]), ("ato", [1, 0]), ("both", [0, 0])])
def test_faults_strike_the_system_that_they_affect(affects, arrives):
    radio, _ = radio_with(loss=1, affects=affects)
    assert [len(radio.carry(0, *sent)) for sent in (ETCS, ATO)] == arrives


def test_the_layers_below_discard_what_is_corrupted():
    radio, events = radio_with(corruption=1)
    assert radio.carry(0, *ETCS) == radio.carry(0, *ATO) == []
    assert [(event.details["faults"], event.details["delay"]) for event in events] == [(["corrupted"], None)] * 2


def test_only_the_ato_link_can_do_without_that_check():
    radio, _ = radio_with(corruption=1, delay=1, affects="ato", integrity_check=False)
    ((delay_ms, packet),) = radio.carry(0, *ATO)
    assert (delay_ms, packet.faults, packet.data != b"ato") == (1250, ("corrupted",), True)
    assert not isinstance(radio.carry(0, *ETCS)[0][1], Disturbed)
    with pytest.raises(ValidationError, match="can be false only with 'affects: ato'"):
        radio_with(integrity_check=False)


@pytest.mark.parametrize("bearer", ["direct", "packet-44"])
def test_a_journey_passes_under_moderate_faults_and_the_trace_shows_them(bearer, tmp_path):
    assert simulate(shuttle(radio={"bearer": bearer, "faults": MODERATE}), tmp_path / "trace").failures == ()
    records = list(read_trace(tmp_path / "trace"))
    assert any(isinstance(record, PacketRecord) and record.lost for record in records)
    refusals = {fault for record in records if record.kind == "bad_packet" for fault in record.details["link_faults"]}
    assert {"duplicated"} <= refusals <= {"duplicated", "reordered"}
    copied = next(r.details for r in records if r.kind == "link_fault" and r.details["faults"] == ["duplicated"])
    assert sum(isinstance(record, PacketRecord) and record.data.hex() == copied["sent"] for record in records) == 2
