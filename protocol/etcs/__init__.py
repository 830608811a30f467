"""The ETCS language of SUBSET-026: packets, radio messages, balise telegrams and loop messages.

Codecs come from `protocol.codec`; this package names the codes and converts the units::

    radio = protocol.codec("etcs-message", version="3.0")
    data = radio.encode({
        "NID_MESSAGE": Message.GENERAL, "T_TRAIN": from_si("T_TRAIN", 12.5), "M_ACK": 0, "NID_LRBG": join_lrbg(84, 7),
        "packets": [{
            "NID_PACKET": TrackPacket.GRADIENT_PROFILE, "Q_DIR": Direction.NOMINAL, "Q_SCALE": 1,
            "gradients": [{"D_GRADIENT": 0, "Q_GDIR": 1, "G_A": 5}, {"D_GRADIENT": 900, "Q_GDIR": 1, "G_A": 255}],
        }],
    })

- `packets` holds all the packets of a message or telegram, the mandatory ones first, and never packet 255.
- Where the specification gives a first entry, N_ITER and further entries, the value has one list of them all.
- The time stamp that a message answers is `T_TRAIN_ref`.
- A telegram states its own version in M_VERSION, so its codec needs none.

The keys of each packet are in `track_packets`, `train_packets`, `messages` and `telegrams`.
"""

from protocol.coding import Codec
from protocol.common import Mode
from protocol.declare import Layout
from protocol.etcs.codes import Direction, Level, MaRequestReason, Message, TrackPacket, TrainPacket
from protocol.etcs.composition import Fault
from protocol.etcs.group_codec import GroupCodec
from protocol.etcs.groups import check_balise_group
from protocol.etcs.messages import radio_messages
from protocol.etcs.shaped_codec import ShapedCodec
from protocol.etcs.shaping import check_shaping, deshape, shape
from protocol.etcs.telegrams import balise_telegram, loop_message
from protocol.etcs.track_packets import packets_to_train
from protocol.etcs.train_packets import packets_to_track
from protocol.etcs.units import (
    UNKNOWN_LRBG,
    finest_scale,
    from_digits,
    from_si,
    join_lrbg,
    split_lrbg,
    to_digits,
    to_si,
)
from protocol.etcs.versions import version_name, version_number
from protocol.registry import ETCS_VERSIONS

__all__ = [
    "UNKNOWN_LRBG",
    "Direction",
    "Fault",
    "Level",
    "MaRequestReason",
    "Message",
    "Mode",
    "TrackPacket",
    "TrainPacket",
    "check_balise_group",
    "check_shaping",
    "deshape",
    "finest_scale",
    "from_digits",
    "from_si",
    "join_lrbg",
    "shape",
    "split_lrbg",
    "to_digits",
    "to_si",
    "version_name",
    "version_number",
]


def layout(kind: str, version: str | None, profile: str | None) -> Layout | Codec:
    """The declaration of one of the ETCS kinds, for `protocol.registry`."""
    if kind == "etcs-telegram":
        return balise_telegram(version)
    if kind == "etcs-shaped":
        return ShapedCodec(kind, balise_telegram(version), version=version)
    if kind == "etcs-group":
        return GroupCodec(kind, balise_telegram(version), version=version)
    if kind == "etcs-loop":
        return loop_message(version)
    declare = {
        "etcs-packet-track": packets_to_train,
        "etcs-packet-train": packets_to_track,
        "etcs-message": radio_messages,
    }
    return declare[kind](version or ETCS_VERSIONS[-1])
