"""Packets 31 to 33 of SUBSET-139 v1.0.0, in the on-board envelope. Provisional throughout.

Packets 240 to 244 are our own, and are sent only in a train that is fitted with their extension.
"""

from protocol.declare import Bitset, Node, OneOf, Packet, Spare, Text
from protocol.envelope import NID_PACKET, enveloped
from protocol.ss139 import variables as v
from protocol.ss139.codes import PacketNumber


def _packet(number: PacketNumber, title: str, *user_data: Node) -> Packet:
    return enveloped(
        number,
        title,
        *user_data,
        sender="ATO-OB" if number is PacketNumber.COMMAND else "train",
        source=f"OCORA-TWS04-012, citing SUBSET-139 7.4.{number - 30}",
        evidence="provisional: offsets cited; units, codes, header and CRC ours",
    )


def _ours(number: PacketNumber, title: str, sender: str, *user_data: Node) -> Packet:
    return enveloped(number, title, *user_data, sender=sender, source="FP6 D3.1 (the idea)", evidence="our own")


# fmt: off
PACKETS = (
    _packet(
        PacketNumber.COMMAND, "ATO to train",
        v.M_ATO_RTBRq, v.M_ATO_TraBrRq, v.M_ATO_LocoBrRq, v.M_ATO_State, v.Q_ATO_SupTB,
        v.M_ATO_DoorLrel, v.M_ATO_DoorRrel, v.M_ATO_DoorLOp, v.M_ATO_DoorROp, v.M_ATO_DoorLCl, v.M_ATO_DoorRCl,
    ),
    _packet(
        PacketNumber.FAST_STATUS, "Train to ATO, fast",
        v.M_RST_TBsetVal, v.M_RST_TraBrEff, v.M_RST_LocoBrEff,
        v.M_RST_FcurAva, v.M_RST_FcurAvaDB, v.M_RST_FcurAvaSB,
        v.Q_RST_DoorStat, v.Q_RST_SupTB, v.Q_RST_BrakeStat, v.M_RST_TBLpos, v.M_RST_BLpos, v.M_RST_SlipSlide,
    ),
    _packet(
        PacketNumber.SLOW_STATUS, "Train to ATO, slow",
        v.V_RST_Vmax, v.M_RST_Fmax, v.M_RST_Pmax, v.M_RST_FmaxDB, v.M_RST_PmaxDB, v.M_RST_FmaxSB, v.M_RST_TrnMass,
        v.Q_RST_BrPos, v.M_RST_LastRel, v.M_RST_FirstBr, v.M_RST_LastPossBr, v.M_RST_MinChang,
        Bitset("M_RST_21", v.M_RST_DirContr, Spare(2), v.Q_RST_Cab1, v.Q_RST_Cab2, Spare(2)),
        v.M_RST_BrForceHB,
    ),
    _ours(PacketNumber.ADHESION, "Adhesion", "train", v.M_RST_Adhesion),
    _ours(PacketNumber.STOP_BUTTON, "Stop button", "train", v.N_RST_StopReq),
    _ours(
        PacketNumber.PASSENGER_INFORMATION, "Passenger information", "ATO-OB",
        v.M_ATO_PIS, Text(v.L_ATO_StopName, v.X_ATO_StopName),
    ),
    _ours(
        PacketNumber.AUTOMATION, "Automation", "ATO-OB",
        v.M_ATO_GoA, v.M_ATO_GoAOffer, v.Q_ATO_Horn, v.Q_ATO_EmergencyBrake, v.M_ATO_Halt, v.Q_ATO_Waiting,
    ),
    _ours(PacketNumber.STAFF, "Staff", "train", v.M_RST_Staff, v.M_RST_GoAConfirmed, v.N_RST_Continue),
)
# fmt: on


def layout(kind: str, version: str | None, profile: str | None) -> OneOf:
    """The declaration of kind `ss139`."""
    return OneOf(NID_PACKET, PACKETS, refusal="is no packet of SUBSET-139")
