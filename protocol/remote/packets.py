"""The packets of the remote driving link, in the envelope of the on-board interfaces."""

from protocol.common import NID_ENGINE
from protocol.declare import Node, OneOf, Packet, Repeat, Text
from protocol.envelope import NID_PACKET, enveloped
from protocol.remote import variables as v
from protocol.remote.codes import PacketNumber


def _packet(number: PacketNumber, title: str, sender: str, *user_data: Node) -> Packet:
    header = (v.M_RD_VERSION, NID_ENGINE, v.N_SEQUENCE)
    return enveloped(
        number, title, *header, *user_data, sender=sender, source="FP6 D3.1 (the idea)", evidence="our own"
    )


# fmt: off
PACKETS = (
    _packet(
        PacketNumber.COMMAND, "Remote command", "control centre",
        v.T_ECHO, v.NID_PERMISSION, v.V_PERMITTED, v.D_PERMITTED, v.N_CLAIM,
        v.M_LEVER, v.Q_EMERGENCY, v.Q_HORN, v.Q_PICTURE, v.T_PICTURE,
        v.M_CAMERA, v.N_STREAM, Text(v.L_KEY, v.X_KEY),
    ),
    _packet(
        PacketNumber.STATUS, "Remote status", "gateway",
        v.M_CONTROL, v.M_HINDRANCE, v.N_GRANTED, v.Q_ALERTS, v.V_SPEED, v.D_ODOMETER, v.T_AGE, v.N_STREAM,
    ),
    _packet(
        PacketNumber.SKETCH, "Sketch of the view", "camera",
        v.D_VISIBILITY,
        Repeat("objects", v.N_ITER, v.D_AHEAD, v.D_OFFSET, v.L_WIDTH, v.V_ACROSS),
        Repeat("boards", v.N_ITER, v.D_AHEAD, Text(v.L_BOARD, v.X_BOARD)),
        Repeat("crossings", v.N_ITER, v.D_AHEAD, v.L_CROSSING, v.M_SIGNAL),
    ),
)
# fmt: on


def layout(kind: str, version: str | None, profile: str | None) -> OneOf:
    """The declaration of kind `remote`."""
    return OneOf(NID_PACKET, PACKETS, refusal="is no packet of the remote driving link")
