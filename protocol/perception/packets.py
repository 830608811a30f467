"""The object list, in the on-board envelope."""

from protocol.declare import Constant, OneOf, Repeat
from protocol.envelope import NID_PACKET, enveloped
from protocol.perception import variables as v
from protocol.perception.codes import LAYOUT_VERSION, PacketNumber

# fmt: off
OBJECT_LIST = enveloped(
    PacketNumber.OBJECT_LIST, "Object list",
    Constant(v.M_LAYOUT, LAYOUT_VERSION), v.T_AGE, v.D_VISIBLE,
    Repeat(
        "objects", v.N_OBJECTS,
        v.M_OBJECT_CLASS, v.D_AHEAD, v.D_LATERAL, v.L_ALONG, v.L_ACROSS, v.V_ALONG, v.V_LATERAL,
        v.D_AHEAD_SIGMA, v.D_LATERAL_SIGMA, v.V_SIGMA,
    ),
    sender="perception", source="FP6 D3.1 (the idea)", evidence="our own",
)
# fmt: on


def layout(kind: str, version: str | None, profile: str | None) -> OneOf:
    """The declaration of kind `perception`."""
    return OneOf(NID_PACKET, [OBJECT_LIST], refusal="is no packet of the perception interface")
