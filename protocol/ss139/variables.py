"""The variables of SUBSET-139. Each converts to and from SI units: ``M_ATO_RTBRq.from_si(-0.4)`` is 40 % brake.

Provisional: the text was not available. Names and offsets are cited from OCORA-TWS04-012, and the scale of the two
relative efforts comes from one implementation. All other units, codes and special values are our choice.
"""

from enum import IntEnum

from protocol.common import GRADES, AtoState, HaltCause, flags_text
from protocol.declare import Variable
from protocol.declare.wording import Printed
from protocol.ss126.variables import Q_Measured_Adhesion
from protocol.ss139.codes import (
    FULL_EFFORT,
    INVALID_EFFORT,
    BrakeLevers,
    BrakePosition,
    BrakeStatus,
    DirectionController,
    DoorStatus,
    DriveStatus,
    Lever,
    PassengerInformation,
    Request,
    SlipSlide,
    StaffOnBoard,
)

_UNKNOWN = {0xFFFF: "unknown"}


def _effort(name: str, description: str) -> Variable:
    return Variable(
        name,
        16,
        description,
        unit="%",
        resolution=100 / FULL_EFFORT,
        signed=True,
        minimum=-FULL_EFFORT,
        maximum=FULL_EFFORT,
        special={INVALID_EFFORT: "invalid"},
        show=Printed("%.2f %%", 100 / FULL_EFFORT),
    )


def _percent(name: str, description: str) -> Variable:
    return Variable(name, 8, description, unit="%", maximum=100, special={0xFF: "not used"})


def _force(name: str, description: str) -> Variable:
    return Variable(name, 16, description, unit="kN", resolution=0.1, special=_UNKNOWN)


def _flag(name: str, description: str, bits: int = 8) -> Variable:
    return Variable(name, bits, description, codes={0: "no", 1: "yes"})


def _bits(name: str, description: str, flags: type[IntEnum]) -> Variable:
    return Variable(name, 8, description, show=lambda raw: flags_text(raw, flags))


def _brake_position_text(raw: int) -> str:
    names = {position.value: position.name.replace("_", " ").lower() for position in BrakePosition}
    return f"position {names.get(raw & 15, raw & 15)}, EP brake kind {raw >> 4}"


# Packet 31
M_ATO_RTBRq = _effort("M_ATO_RTBRq", "Share of the available force asked for: traction if positive, else brake")
M_ATO_TraBrRq = _percent("M_ATO_TraBrRq", "Train air brake asked for")
M_ATO_LocoBrRq = _percent("M_ATO_LocoBrRq", "Locomotive air brake asked for")
M_ATO_State = Variable("M_ATO_State", 8, "ATO state", codes=AtoState)
Q_ATO_SupTB = _bits("Q_ATO_SupTB", "Traction and brake requests", Request)
M_ATO_DoorLrel = _flag("M_ATO_DoorLrel", "Release the left doors")
M_ATO_DoorRrel = _flag("M_ATO_DoorRrel", "Release the right doors")
M_ATO_DoorLOp = _flag("M_ATO_DoorLOp", "Open the left doors")
M_ATO_DoorROp = _flag("M_ATO_DoorROp", "Open the right doors")
M_ATO_DoorLCl = _flag("M_ATO_DoorLCl", "Close the left doors")
M_ATO_DoorRCl = _flag("M_ATO_DoorRCl", "Close the right doors")

# Packet 32
M_RST_TBsetVal = _effort("M_RST_TBsetVal", "Share of the available force that the train has set")
M_RST_TraBrEff = _percent("M_RST_TraBrEff", "Effect of the train brake")
M_RST_LocoBrEff = _percent("M_RST_LocoBrEff", "Effect of the locomotive brake")
M_RST_FcurAva = _force("M_RST_FcurAva", "Traction force available at this speed")
M_RST_FcurAvaDB = _force("M_RST_FcurAvaDB", "Dynamic brake force available at this speed")
M_RST_FcurAvaSB = _force("M_RST_FcurAvaSB", "Service brake force available at this speed")
Q_RST_DoorStat = _bits("Q_RST_DoorStat", "State of the doors", DoorStatus)
Q_RST_SupTB = _bits("Q_RST_SupTB", "State of traction and brake", DriveStatus)
Q_RST_BrakeStat = _bits("Q_RST_BrakeStat", "State of the brakes", BrakeStatus)
M_RST_TBLpos = Variable("M_RST_TBLpos", 8, "Traction and brake lever", codes=Lever)
M_RST_BLpos = Variable("M_RST_BLpos", 8, "Brake levers", codes=BrakeLevers)
M_RST_SlipSlide = _bits("M_RST_SlipSlide", "Wheel slip and slide", SlipSlide)

# Packet 33
V_RST_Vmax = Variable("V_RST_Vmax", 32, "Highest speed possible now", unit="cm/s", special={0xFFFF_FFFF: "unknown"})
M_RST_Fmax = _force("M_RST_Fmax", "Maximum traction force")
M_RST_Pmax = Variable("M_RST_Pmax", 16, "Maximum traction power", unit="kW", special=_UNKNOWN)
M_RST_FmaxDB = _force("M_RST_FmaxDB", "Maximum dynamic brake force")
M_RST_PmaxDB = Variable("M_RST_PmaxDB", 16, "Maximum dynamic brake power", unit="kW", special=_UNKNOWN)
M_RST_FmaxSB = _force("M_RST_FmaxSB", "Maximum service brake force")
M_RST_TrnMass = Variable("M_RST_TrnMass", 16, "Train mass", unit="t", special=_UNKNOWN)
Q_RST_BrPos = Variable("Q_RST_BrPos", 8, "Brake position (bits 0 to 3) and kind of EP brake", show=_brake_position_text)
M_RST_LastRel = _percent("M_RST_LastRel", "Last release step of the air brake")
M_RST_FirstBr = _percent("M_RST_FirstBr", "First application step of the air brake")
M_RST_LastPossBr = _percent("M_RST_LastPossBr", "Last linear step of the air brake")
M_RST_MinChang = _percent("M_RST_MinChang", "Smallest change of the air brake")
M_RST_DirContr = Variable("M_RST_DirContr", 2, "Direction controller", codes=DirectionController)
Q_RST_Cab1 = _flag("Q_RST_Cab1", "Cab 1 is active (our name for bit 4 of M_RST_21)", bits=1)
Q_RST_Cab2 = _flag("Q_RST_Cab2", "Cab 2 is active (our name for bit 5 of M_RST_21)", bits=1)
M_RST_BrForceHB = _force("M_RST_BrForceHB", "Holding brake force")

# Packets 240 to 244, which are ours
M_RST_Adhesion = Variable("M_RST_Adhesion", 8, "Adhesion under the front", codes=Q_Measured_Adhesion.codes)
N_RST_StopReq = Variable("N_RST_StopReq", 8, "How often a stop button has been pressed since power-up, modulo 256")
M_ATO_PIS = Variable("M_ATO_PIS", 8, "What passengers are told of the next stop", codes=PassengerInformation)
L_ATO_StopName = Variable("L_ATO_StopName", 8, "Length of the stop's name")
X_ATO_StopName = Variable("X_ATO_StopName", 8, "Name of the stop, as in the segment profile")
M_ATO_GoA = Variable("M_ATO_GoA", 8, "Grade of automation in force", codes=GRADES)
M_ATO_GoAOffer = Variable("M_ATO_GoAOffer", 8, "Grade that staff are asked to confirm", codes={0: "none", **GRADES})
Q_ATO_Horn = _flag("Q_ATO_Horn", "Sound the horn")
Q_ATO_EmergencyBrake = _flag("Q_ATO_EmergencyBrake", "Apply the emergency brake")
M_ATO_Halt = Variable("M_ATO_Halt", 8, "Why the ATO brakes or stands out of course", codes=HaltCause)
Q_ATO_Waiting = _flag("Q_ATO_Waiting", "The ATO has stopped for that, and waits for leave to continue")
M_RST_Staff = Variable("M_RST_Staff", 8, "Who is on board", codes=StaffOnBoard)
M_RST_GoAConfirmed = M_ATO_GoAOffer.but(name="M_RST_GoAConfirmed", description="The offer that staff have confirmed")
N_RST_Continue = Variable("N_RST_Continue", 8, "How often staff have pressed Continue since power-up, modulo 256")
