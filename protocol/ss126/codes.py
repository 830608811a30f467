"""Packet numbers and coded values of SUBSET-126. Provisional: the codes are those of one implementation."""

from enum import IntEnum

UNDEFINED_ID = 0xFFFF_FFFF
"""NID_SP or NID_TP when there is none."""

UNDEFINED_POSITION = 0xFF_FFFF
UNDEFINED_SECONDS = 86400
NO_CURRENT_LIMIT = 1023
NO_TOLERANCE = 31
MOST_ENTRIES = 31
"""What N_ITER can count."""


class PacketNumber(IntEnum):
    """NID_PACKET_ATO."""

    HANDSHAKE_REQUEST = 0
    HANDSHAKE_ACKNOWLEDGEMENT = 1
    HANDSHAKE_REJECT = 2
    JOURNEY_PROFILE_REQUEST = 3
    JOURNEY_PROFILE = 4
    JOURNEY_PROFILE_ACKNOWLEDGEMENT = 5
    SEGMENT_PROFILE_REQUEST = 6
    SEGMENT_PROFILE = 7
    STATUS_REPORT = 8
    STATUS_REPORT_ACKNOWLEDGEMENT = 9
    SESSION_TERMINATION_REQUEST = 10
    SESSION_TERMINATION = 11
    # Ours, for the extension `driverless`
    REPOSITORY_REQUEST = 240
    REPOSITORY = 241
    AUTOMATION_REPORT = 242
    CONTINUE_ORDER = 243


SENT_BY_TRAIN = frozenset({0, 3, 5, 6, 8, 11, 240, 242})
DRIVERLESS_PACKETS = range(PacketNumber.REPOSITORY_REQUEST, PacketNumber.CONTINUE_ORDER + 1)
EXTENDED = "-extended"
"""The suffix of the profiles that have our own extensions."""


class RejectReason(IntEnum):
    """Q_Reject_Reason."""

    INCOMPATIBLE_VERSIONS = 0
    ANOTHER_TRACKSIDE_IN_CHARGE = 1
    TRACKSIDE_IN_CHARGE_UNKNOWN = 2


class TerminationReason(IntEnum):
    """Q_Termination_Reason."""

    END_OF_JOURNEY = 0
    ASKED_BY_TRACKSIDE = 1
    LAST_SEGMENT_LEFT = 2
    CAB_CLOSED = 3
    TRAIN_DATA_INVALID = 4
    NON_LEADING = 5
    SHUNTING = 6
    HANDOVER_CANCELLED = 7


class JourneyStatus(IntEnum):
    """Q_JP_Status."""

    INVALID = 0
    VALID = 1
    UNAVAILABLE = 2
    UPDATE = 3
    OVERWRITE = 4


class SegmentStatus(IntEnum):
    """Q_SP_Status."""

    INVALID = 0
    VALID = 1


class Direction(IntEnum):
    """Q_SP_DIR."""

    REVERSE = 0
    NOMINAL = 1


class Alignment(IntEnum):
    """Q_TP_Alignment: the part of the train that a timing point is meant for."""

    FRONT = 0
    MIDDLE = 1
    REAR = 2


class StopSkipPass(IntEnum):
    """Q_Stop_Skip_Pass."""

    STOP = 0
    SKIP = 1
    PASS = 2


class PointInformation(IntEnum):
    """Q_TP_Information."""

    NONE = 0
    END_OF_JOURNEY = 1


class DoorSide(IntEnum):
    """Q_Opening_Door_Side, in the direction of travel."""

    NONE = 0
    RIGHT = 1
    LEFT = 2
    BOTH = 3


class ConstraintType(IntEnum):
    """Q_TC_Type."""

    SPEED_RESTRICTION = 0
    LOW_ADHESION = 1
    ATO_INHIBITED = 2
    DAS_INHIBITED = 3
    CURRENT_LIMIT = 4


class Range(IntEnum):
    """Q_Range: what an area does in this segment."""

    STARTS = 0
    ENDS = 1
    STARTS_AND_ENDS = 2
    WHOLE_SEGMENT = 3


class TrainEnd(IntEnum):
    """Q_FRONT: the end of the train that must have left a limit."""

    REAR = 0
    FRONT = 1


class AdhesionCategory(IntEnum):
    """Q_Adhesion_Category."""

    DRY = 0
    DRY_MEDIUM = 1
    DRY_LOW = 2
    LOW = 3
    VERY_LOW = 4
    EXTREMELY_LOW = 5


class ContactDirection(IntEnum):
    """Q_ATOTS_Contact_Info_Dir."""

    NONE = 0
    NOMINAL = 1
    REVERSE = 2


class Slope(IntEnum):
    """Q_GDIR and Q_GDIR_PBD."""

    DOWNHILL = 0
    UPHILL = 1


class Voltage(IntEnum):
    """M_VOLTAGE."""

    NOT_ELECTRIFIED = 0
    AC_25_KV = 1
    AC_15_KV = 2
    DC_3_KV = 3
    DC_1500_V = 4
    DC_750_V = 5


class TunnelCategory(IntEnum):
    """Q_Tunnel_Category."""

    SINGLE_TRACK = 0
    DOUBLE_TRACK = 1
    WIDE = 2


class Indicator(IntEnum):
    """The bits of Q_STR_Indicators."""

    PROFILES_INCONSISTENT = 1 << 0
    ROUTING_ERROR = 1 << 1
    NEXT_STOP_SKIPPED = 1 << 2
    LOW_ADHESION = 1 << 3
    OPERATIONAL_CONDITIONS_MET = 1 << 4
    MOVING = 1 << 5
    UNABLE_TO_STOP = 1 << 6
    SLIP_OR_SLIDE = 1 << 7


class StopRequest(IntEnum):
    """Q_Stop_Request, of our own extension."""

    NONE = 0
    SHALL_STOP = 1
    CAN_PASS = 2


class PassStopDepart(IntEnum):
    """Q_Pass_Stop_Depart."""

    PASSED = 0
    STOPPED = 1
    DEPARTED = 2
    UNDEFINED = 3


class StopAccuracy(IntEnum):
    """Q_Accurate_Stopping."""

    SHORT = 0
    ACCURATE = 1
    BEYOND = 2


class EntryKind(IntEnum):
    """Q_Entry, of our own extension: what an entry of the repository describes."""

    GRADE = 0
    CROSSING = 1
    ANIMAL_ZONE = 2
    FIRE_PRONE = 3
    PARKING_LOT = 4


class PlaceSide(IntEnum):
    """Q_Place_Side, of our own extension, as seen in the nominal direction."""

    LEFT = 1
    RIGHT = 2
    BOTH = 3
