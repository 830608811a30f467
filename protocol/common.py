"""Variables that several ATO interfaces take from ETCS (SUBSET-026 7.5.1, SUBSET-027 4.2.3), and their conversions."""

from enum import IntEnum
from random import Random

from protocol.declare import PaddedText, Rule, Variable
from protocol.declare.wording import Clock, Digits
from protocol.errors import PacketError

UNKNOWN_DRIVER = "?" * 16
CANT_DEFICIENCIES_MM = (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300)
AXLE_LOAD_CATEGORIES = ("A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5")

clock_text = Clock()


class Mode(IntEnum):
    """M_MODE (SUBSET-026 7.5.1.72). AD needs version 2.2, and SM 2.3."""

    FS = 0
    OS = 1
    SR = 2
    SH = 3
    UN = 4
    SL = 5
    SB = 6
    TR = 7
    PT = 8
    SF = 9
    IS = 10
    NL = 11
    LS = 12
    SN = 13
    RV = 14
    PS = 15
    AD = 16
    SM = 17


class AtoState(IntEnum):
    """The states of SUBSET-125 chapter 9. In a status report, code 0 means unknown."""

    NP = 0
    CO = 1
    NA = 2
    AV = 3
    RE = 4
    EG = 5
    DE = 6
    FA = 7


def train_number_to_wire(number: str | int) -> int:
    """NID_OPERATIONAL for a train running number of 1 to 8 digits."""
    digits = str(number)
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 8):
        raise PacketError("NID_OPERATIONAL", 0, f"a train running number has 1 to 8 digits, unlike {number!r}")
    return int(digits.ljust(8, "f"), 16)


def train_number_from_wire(raw: int) -> str:
    """The digits of NID_OPERATIONAL."""
    return f"{raw:08x}".replace("f", "")


def flags_text(raw: int, flags: type[IntEnum]) -> str:
    """The names of the bits that are set."""
    return ", ".join(flag.name.lower().replace("_", " ") for flag in flags if raw & flag) or "none"


def _is_train_number(raw: int) -> bool:
    return f"{raw:08x}".replace("f", "").isdigit()


def _random_train_number(random: Random) -> int:
    return train_number_to_wire("".join(random.choices("0123456789", k=random.randint(1, 8))))


NID_OPERATIONAL = Variable(
    "NID_OPERATIONAL",
    32,
    "Train running number",
    rule=Rule("1 to 8 BCD digits, filled with F", _is_train_number, _random_train_number),
    show=Digits(8, "train "),
)
NID_ENGINE = Variable("NID_ENGINE", 24, "ETCS identity of the train")
DRIVER_ID = PaddedText(Variable("DRIVER_ID", 128, "Driver identity; sixteen question marks mean unknown"))
M_AXLELOADCAT = Variable("M_AXLELOADCAT", 7, "Axle load category", codes=dict(enumerate(AXLE_LOAD_CATEGORIES)))
CANT_DEFICIENCY_CODES = {code: f"{millimetres} mm" for code, millimetres in enumerate(CANT_DEFICIENCIES_MM)}


GRADES = {number: f"GoA{number}" for number in range(1, 5)}
"""The codes of a grade of automation, in our own extension for driverless trains."""


class HaltCause(IntEnum):
    """Why a driverless train brakes or stands out of course, in that extension."""

    NONE = 0
    OBSTACLE = 1
    FIRE = 2
    NO_SIGHT = 3
    PERCEPTION_FAILED = 4
    NO_STAFF = 5
    NO_REPOSITORY = 6
    NOT_IN_CONTROL = 7
