from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.ss126 import PacketNumber
from rail_model.actor import Interface
from tests.ato_ob.rig import ADDRESSES, Rig


@pytest.mark.parametrize(("packet", "cycle_ms"), [(0, 100), (1, 100), (31, 50)])
def test_cyclic_packets_keep_their_cycles(engaged, packet, cycle_ms):
    stamps = [sent["T_TIMESTAMP"] for sent in engaged.sent[packet]]
    assert {later - earlier for earlier, later in pairwise(stamps)} == {cycle_ms}


def test_an_older_packet_is_ignored(engaged):
    engaged.tell(6, T_TIMESTAMP=engaged.clock - 1000, M_MODE=1)
    assert engaged.run(0.05).state == "EG"
    assert "10.2.3.2 b" in engaged.told("bad_packet", "reason")[0]


def test_a_packet_of_the_wrong_direction_or_interface_is_counted(engaged):
    engaged.tell(0, Q_AD_MODE_REQUEST=1)
    engaged.deliver(ADDRESSES.etcs, Interface.RADIO, b"\x18")
    engaged.deliver("ato-ts/9.9", Interface.SS126, engaged.ts.packet(PacketNumber.SESSION_TERMINATION_REQUEST))
    assert (engaged.ato.bad_packets, engaged.ts.terminations) == (3, [])


@settings(max_examples=30)
@given(st.sampled_from([Interface.SS126, Interface.SS130, Interface.SS139]), st.binary(max_size=40))
def test_rubbish_is_counted_and_changes_nothing(interface, data):
    rig = Rig().run(1)
    rig.deliver(rig.ts.address, interface, data)
    assert (rig.ato.bad_packets, rig.run(0.5).state) == (1, "AV")


def test_it_needs_no_specific_data_and_says_so(rig):
    assert [packet["Q_ATO_DATAENTRY"] for packet in rig.sent[2]] == [0]
    rig.run(1.1).tell(9, M_ATO_DATAENTRYFLAG=1)
    assert not rig.sent[3]
    assert [packet["data"] for packet in rig.run(3).sent[3]] == [[]]
    rig.tell(10)
    assert [packet["data"] for packet in rig.sent[4]] == [[]]


def test_an_aborted_data_entry_gets_no_answer(rig):
    rig.run(1.1).tell(9, M_ATO_DATAENTRYFLAG=1)
    rig.tell(9, M_ATO_DATAENTRYFLAG=0)
    assert not rig.run(2).sent[3]
