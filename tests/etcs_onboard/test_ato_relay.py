"""Packet 44 between the RBC and the ATO on-board."""

import pytest

from etcs_stub import packet44
from rail_model.actor import Interface
from rail_model.messages.driver import EnterData
from rail_model.messages.relay import Relayed
from tests.etcs_onboard.rig import ADDRESSES, Rig

DATA = Relayed(Interface.ATO44, b"ato", (1023, 16383))


class RelayRig(Rig):
    def __init__(self, **options):
        self.relayed = []
        super().__init__(**options)

    def uplinked(self):
        return [found for report in self.sent(136) for found in packet44.from_packets(report["packets"])]

    def _collect(self):
        self.relayed += [payload for _, payload in self.etcs.outbox if isinstance(payload, Relayed)]
        self.etcs.outbox[:] = [entry for entry in self.etcs.outbox if not isinstance(entry[1], Relayed)]
        super()._collect()


@pytest.mark.parametrize(
    ("known", "q_dir", "accepted"),
    [(True, 2, True), (True, 1, True), (True, 0, False), (False, 2, True), (False, 1, False)],
)
def test_packet_44_is_accepted_for_the_direction_of_the_train(known, q_dir, accepted):
    rig = RelayRig(known=known).connect()
    rig.radio(24, *({**packet, "Q_DIR": q_dir} for packet in packet44.to_packets(DATA)))
    assert (rig.mode, rig.relayed) == ("SB", [DATA] * accepted)


def test_it_is_accepted_in_a_trip_but_not_out_of_sequence():
    rig = RelayRig().start()
    rig.radio(16, NID_EM=1)
    stamp = rig.radio(24, *packet44.to_packets(DATA))
    rig.radio(24, *packet44.to_packets(DATA), T_TRAIN=stamp)
    assert (rig.mode, rig.relayed, rig.etcs.bad_packets) == ("TR", [DATA], 1)


@pytest.mark.parametrize(("seconds", "sent"), [(5, [DATA]), (11, [])])
def test_the_ato_data_wait_a_while_for_a_session(seconds, sent):
    rig = RelayRig()
    rig.give(EnterData("Driver", "4711"))
    rig.give(DATA, ADDRESSES.ato)
    rig.wait(seconds)
    rig.answer_call()
    assert rig.uplinked() == sent


def test_a_payload_that_fits_no_message_is_refused():
    rig = RelayRig().connect()
    rig.give(Relayed(Interface.ATO44, bytes(460), (1, 1)), ADDRESSES.ato)
    assert (rig.uplinked(), rig.etcs.bad_packets) == ([], 1)
