from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ato_ob import AtoOnboard
from protocol.sampling import random_value
from protocol.ss126 import PacketNumber
from rail_model.actor import Interface
from tests.ato_ob.rig import ADDRESSES, TRAIN, Rig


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


@pytest.mark.parametrize("seed", range(10))
def test_legal_packets_of_any_content_never_stop_the_cycles(seed):
    random = Random(seed)
    rig = Rig(random.choice(["b1", "ktcs"])).run(1)
    for _ in range(40):
        number = random.choice([1, 2, 4, 4, 7, 9, 10])
        body = random_value(rig.codecs[Interface.SS126], random, number=number)
        header = rig.ts.packet(number)
        for listed in body.get("segments", ()):
            listed.update(NID_C=7, NID_SP=random.randint(1, 6), M_SP_Version=1)
        rig.deliver(rig.ts.address, Interface.SS126, {**body, **header})
        number = random.choice([5, 6, 6, 7, 8, 9, 10, 11, 32, 33])
        body = random_value(rig.codecs[Interface.SS139 if number > 30 else Interface.SS130], random, number=number)
        rig.tell(number, **{**body, "T_TIMESTAMP": rig.clock})
        rig.run(0.35)
    assert len(rig.sent[31]) == 20 * rig.seconds


def test_a_home_that_is_no_ato_ts_is_refused():
    with pytest.raises(ValueError, match=r"home \(1024, 1\) is no ATO-TS"):
        AtoOnboard(ADDRESSES, TRAIN, (1024, 1))
