"""What fuzzing has brought to light in our agents."""

import pytest

from atolab.fuzzing.history import play
from protocol import codec, ss126
from protocol.ss126 import PacketNumber
from protocol.ss126.extensions import as_version
from rail_model.actor import Interface, Packet

EXTENDED = codec("ss126", profile="b1-extended")
BOTH_EXTENSIONS = as_version(["on-request-stops", "adhesion-categories"])


def first(history, number):
    """The index of the step that brings the first such packet of SUBSET-126, and its value."""
    for index, (_, _, payload) in enumerate(history.steps):
        if isinstance(payload, Packet) and payload.interface is Interface.SS126 and payload.data[0] == number:
            return index, EXTENDED.decode(payload.data)
    raise AssertionError(f"the run has no packet {number}")


def complaints(history, index, *values):
    """About these values, given in the place of that step."""
    steps = [history.steps[index]._replace(payload=Packet(Interface.SS126, EXTENDED.encode(each))) for each in values]
    events = (output.payload for output in play(history.before(index), steps) if output.receiver is None)
    return " ".join(event.details["reason"] for event in events if event.kind == "bad_packet")


@pytest.mark.parametrize(
    "flaw",
    [{"NID_OPERATIONAL": ss126.train_number_to_wire(9)}, {"N_Packet_Counter": 7}],
    ids=["for another train", "not asked for"],
)
def test_a_stray_acknowledgement_opens_no_extension_on_board(histories, flaw):
    history = histories["ato-ob/7"]
    _, acknowledgement = first(history, PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT)
    index, journey = first(history, PacketNumber.JOURNEY_PROFILE)
    journey["segments"][0]["timing_points"][0]["Q_On_Request"] = 1
    stray = {**acknowledgement, "M_ATO_Version": BOTH_EXTENSIONS, **flaw}
    assert "is a spare value" in complaints(history, index, stray, journey)


def test_a_train_cannot_grant_itself_an_extension(histories):
    history = histories["ato-ts/1.1"]
    _, acknowledgement = first(histories["ato-ob/7"], PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT)
    index, report = first(history, PacketNumber.STATUS_REPORT)
    forged = {**acknowledgement, "M_ATO_Version": BOTH_EXTENSIONS}
    assert "is a spare value" in complaints(history, index, forged, {**report, "Q_Measured_Adhesion": 3})
