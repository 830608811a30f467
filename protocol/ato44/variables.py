"""The variables that ATO over packet 44 adds to those of SUBSET-126."""

from random import Random

from protocol.common import clock_text
from protocol.declare import Rule, Variable
from protocol.ss126 import variables as ss126
from protocol.ss126.conversions import date_text

# NID_ATO_HEADER 0 to 11 are the packet numbers of SUBSET-126.
PLATFORM_DATA = 12
SCREEN_DOOR_DATA = 13
PART = 14

NO_SPEED = 1023

_PAPER = "name and width from a paper, values ours"
_OURS = "our own"
_DATE, _SECONDS = ss126.T_Timestamp_Date, ss126.T_Timestamp_Seconds


def join_time(date: int, seconds: int) -> int:
    """T_TIME for the time stamp of SUBSET-126, whose two variables take just 32 bits."""
    return date << _SECONDS.bits | seconds


def split_time(t_time: int) -> tuple[int, int]:
    """The date and the seconds."""
    return divmod(t_time, 1 << _SECONDS.bits)


def _time_text(t_time: int) -> str:
    date, seconds = split_time(t_time)
    return "undefined" if seconds in _SECONDS.special else f"{date_text(date)} {clock_text(seconds)} UTC"


def _random_time(random: Random) -> int:
    return join_time(random.randint(*_DATE.legal[0]), random.randint(*_SECONDS.legal[0]))


def _own(name: str, bits: int, description: str, *, minimum: int = 0) -> Variable:
    return Variable(name, bits, description, minimum=minimum, evidence=_OURS)


# Header
NID_SYS = Variable("NID_SYS", 18, "System outside ETCS", special={0xA70: "ATO"}, evidence=_PAPER)
M_INTERFACE_VERSION = Variable("M_INTERFACE_VERSION", 8, "Version of this layout", evidence=_PAPER)
T_TIME = Variable(
    "T_TIME",
    32,
    "Time of sending: days from 2010-01-01 in 15 bits, then seconds from midnight in 17",
    rule=Rule("at most 86400 in the last 17 bits", lambda raw: _SECONDS.is_legal(split_time(raw)[1]), _random_time),
    show=_time_text,
    evidence=_PAPER,
)
NID_ATO_HEADER = Variable("NID_ATO_HEADER", 5, "Kind of information", evidence=_PAPER)

# Journey profile
V_TP = Variable(
    "V_TP",
    10,
    "Speed at which to pass the timing point",
    unit="km/h",
    maximum=600,
    special={NO_SPEED: "none given"},
    default=NO_SPEED,
    evidence=_OURS,
)
Q_TP_Information = ss126.Q_TP_Information.but(
    codes=ss126.Q_TP_Information.codes | {2: "end of the ATO area"}, evidence=_OURS
)

# Platforms and their screen doors
NID_PLATFORM = _own("NID_PLATFORM", 16, "Platform within the segment")
Q_PLATFORM_SIDE = Variable(
    "Q_PLATFORM_SIDE", 2, "Side in the nominal direction", codes={0: "left", 1: "right", 2: "both"}, evidence=_OURS
)
L_PLATFORM = ss126.L_SP.but(name="L_PLATFORM", description="Usable length", evidence=_OURS)
Q_REVERSAL = Variable("Q_REVERSAL", 1, "Trains can reverse here", codes={0: "no", 1: "yes"}, evidence=_OURS)
N_PSD = _own("N_PSD", 8, "Number of platform screen doors")
D_PSD = ss126.D_Location.but(name="D_PSD", description="From the platform's start to the door's centre", evidence=_OURS)

# Parts
NID_TRANSFER = Variable("NID_TRANSFER", 32, "CRC-32 of the whole payload", show="{:#010x}".format, evidence=_OURS)
N_PART = _own("N_PART", 16, "Place of this part, from 0")
N_PARTS = _own("N_PARTS", 16, "Number of parts", minimum=2)
