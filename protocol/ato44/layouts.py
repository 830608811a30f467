"""The payloads of ATO over packet 44: what follows NID_XUSER.

The twelve packets of SUBSET-126 are taken from its profile `b1`, under the header of the paper. Platform data,
screen door data and the parts of a long payload are declared here.
"""

from collections.abc import Iterator, Sequence

from protocol.ato44 import variables as v
from protocol.declare import Check, Constant, Node, OneOf, Opaque, Packet, Repeat, Spare, Value, Variable
from protocol.profiles.rewriting import Place, Rewriter
from protocol.ss126 import packets as ss126_packets
from protocol.ss126 import variables as ss126
from protocol.ss126.codes import PacketNumber

INTERFACE_VERSION = 1

_SAID_BY_THE_HEADER = {ss126.NID_PACKET_ATO.name, ss126.T_Timestamp_Date.name, ss126.T_Timestamp_Seconds.name}
_SEGMENT_FOR_A_TRAIN = (ss126.NID_OPERATIONAL, ss126.NID_ENGINE, ss126.N_Packet_Counter, ss126.NID_C, ss126.NID_SP)


def _payload(number: int, title: str, sender: str, *body: Node) -> Packet:
    return Packet(
        number,
        title,
        Constant(v.NID_SYS, *v.NID_SYS.special),
        Constant(v.M_INTERFACE_VERSION, INTERFACE_VERSION),
        v.T_TIME,
        v.NID_ATO_HEADER.but(special={number: title}),
        *body,
        sender=sender,
        source="Emery 2017, annex I (header)",
        evidence="header from a paper, body our own",
    )


def _with_end_of_area(variable: Variable, place: Place) -> Variable:
    return v.Q_TP_Information if variable.name == v.Q_TP_Information.name else variable


def _with_speed(members: tuple[Node, ...], place: Place) -> Sequence[Node]:
    return (*members, v.V_TP) if place.scope == "timing_points" and place.whole else members


def _from_ss126() -> Iterator[Packet]:
    for number, packet in ss126_packets.layout("ss126", None, "b1").packets.items():
        journey = number == PacketNumber.JOURNEY_PROFILE
        members = (Rewriter(_with_end_of_area, _with_speed).rewrite(packet) if journey else packet).members
        body = [member for member in members if member.name not in _SAID_BY_THE_HEADER]
        yield _payload(number, packet.title, packet.sender, *body)


def _beyond_the_last(part: Value) -> str | None:
    return f"is {part['N_PART']}, but the last is {part['N_PARTS'] - 1}" if part["N_PART"] >= part["N_PARTS"] else None


# fmt: off
def _added() -> Iterator[Packet]:
    yield _payload(v.PLATFORM_DATA, "Platform Data", "ATO-TS",
        *_SEGMENT_FOR_A_TRAIN,
        Repeat("platforms", ss126.N_ITER,
            v.NID_PLATFORM, v.Q_PLATFORM_SIDE, ss126.D_Start_Location, v.L_PLATFORM,
            ss126.Q_Stop_Location_Tolerance, ss126.T_Minimum_Dwell_Time, v.Q_REVERSAL,
        ),
    )
    yield _payload(v.SCREEN_DOOR_DATA, "Platform Screen Door Data", "ATO-TS",
        *_SEGMENT_FOR_A_TRAIN,
        Repeat("platforms", ss126.N_ITER, v.NID_PLATFORM, Repeat("doors", v.N_PSD, v.D_PSD)),
    )
    yield _payload(v.PART, "Part", "ATO-TS, ATO-OB",
        Spare(1), v.NID_TRANSFER, v.N_PART, v.N_PARTS, Check("N_PART", _beyond_the_last), Opaque(whole_bytes=True),
    )
# fmt: on


def layout(kind: str, version: str | None, profile: str | None) -> OneOf:
    """The declaration of kind `ato44`."""
    return OneOf(v.NID_ATO_HEADER, [*_from_ss126(), *_added()], refusal="is no kind of ATO information")
