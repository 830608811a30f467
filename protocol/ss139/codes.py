"""Packet numbers, cycles and coded values of SUBSET-139.

The bit numbers are cited from OCORA-TWS04-012; the names of the bits and every enumeration code are ours.
Bit masks are `IntEnum`s rather than flags, so that ``&`` and ``|`` are plain, fast integer operations.
"""

from enum import IntEnum


class PacketNumber(IntEnum):
    """NID_PACKET."""

    COMMAND = 31
    FAST_STATUS = 32
    SLOW_STATUS = 33
    # Ours, for the extensions
    ADHESION = 240
    STOP_BUTTON = 241
    PASSENGER_INFORMATION = 242
    AUTOMATION = 243
    STAFF = 244


CYCLE_S = {31: 0.05, 32: 0.05, 33: 0.5, 240: 0.5, 241: 0.5, 242: 0.5, 243: 0.5, 244: 0.5}

FULL_EFFORT = 16384
"""M_ATO_RTBRq and M_RST_TBsetVal at 100 % traction; its negative is 100 % brake."""

INVALID_EFFORT = 32767


class Request(IntEnum):
    """The bits of Q_ATO_SupTB."""

    TRACTION = 1 << 0
    BRAKE = 1 << 1
    HOLDING_BRAKE = 1 << 2
    QUICK_RELEASE = 1 << 3
    INHIBIT_DYNAMIC_BRAKE = 1 << 4
    TRACTION_OVER_BRAKE = 1 << 5


class DoorStatus(IntEnum):
    """The bits of Q_RST_DoorStat."""

    CONTROL_AVAILABLE = 1 << 0
    LEFT_CLOSED_AND_LOCKED = 1 << 1
    RIGHT_CLOSED_AND_LOCKED = 1 << 3


class DriveStatus(IntEnum):
    """The bits of Q_RST_SupTB."""

    TRACTION_READY = 1 << 0
    DYNAMIC_BRAKE_AVAILABLE = 1 << 1
    DYNAMIC_BRAKE_READY = 1 << 2
    ENGAGEMENT_CONDITIONS_MET = 1 << 3
    TRACTION_APPLIED = 1 << 4
    DYNAMIC_BRAKE_APPLIED = 1 << 5
    BRAKE_APPLIED = 1 << 6
    STANDSTILL = 1 << 7


class BrakeStatus(IntEnum):
    """The bits of Q_RST_BrakeStat."""

    EMERGENCY_BRAKE_RELEASED = 1 << 0
    HOLDING_BRAKE_APPLIED = 1 << 1
    TRACTION_OVER_BRAKE = 0b11 << 2
    OVERCHARGING = 1 << 4
    FILLING_STROKE = 1 << 5


class SlipSlide(IntEnum):
    """The bits of M_RST_SlipSlide."""

    SLIPPING = 1 << 0
    SLIDING = 1 << 1


class Lever(IntEnum):
    """M_RST_TBLpos: the traction and brake lever."""

    ZERO = 0
    TRACTION = 1
    BRAKE = 2
    UNKNOWN = 3


class BrakeLevers(IntEnum):
    """M_RST_BLpos."""

    ALL_AT_ZERO = 0
    NOT_ALL_AT_ZERO = 1
    UNKNOWN = 2


class BrakePosition(IntEnum):
    """Bits 0 to 3 of Q_RST_BrPos."""

    G = 0
    FREIGHT_P = 1
    PASSENGER_P = 2
    R = 3


class DirectionController(IntEnum):
    """M_RST_DirContr."""

    NEUTRAL = 0
    FORWARD = 1
    BACKWARD = 2
    UNKNOWN = 3


class PassengerInformation(IntEnum):
    """M_ATO_PIS, of our own extension: what passengers are told of the next stop."""

    BLANK = 0
    NEXT_STOP = 1
    ON_REQUEST = 2
    LAST_CALL = 3
    WILL_STOP = 4


class StaffOnBoard(IntEnum):
    """M_RST_Staff, of our own extension."""

    NOBODY = 0
    ATTENDANT = 1
    DRIVER = 2
