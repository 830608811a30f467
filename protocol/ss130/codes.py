"""Packet numbers, cycles and coded values of SUBSET-130 v1.0.0."""

from enum import IntEnum
from typing import NamedTuple

from protocol.common import Mode


class PacketNumber(IntEnum):
    """NID_PACKET (table 2). The ATO on-board sends 0 to 4, and 240."""

    STATUS = 0
    DMI = 1
    DATA_ENTRY_NEED = 2
    DATA_ENTRY_REQUEST = 3
    DATA_VIEW_VALUES = 4
    STATIC = 5
    DYNAMIC = 6
    DRIVER_INPUTS = 7
    DATA_ENTRY_VALUES = 8
    DATA_ENTRY_FLAG = 9
    DATA_VIEW_VALUES_REQUEST = 10
    BRAKE_DECELERATIONS = 11
    # Ours, for driverless trains
    LOOKOUT = 240
    ON_SIGHT = 241


CYCLE_S = {0: 0.1, 1: 0.1, 5: 1.0, 6: 0.2, 7: 0.2, 11: 0.2, 240: 0.5, 241: 0.2}
"""The longest transmitting cycle of each process data packet (table 2)."""

TIMEOUT_S = {0: 1.0, 1: 1.0, 5: 3.0, 6: 1.0, 7: 1.0, 11: 1.0}
DRIVERLESS_TIMEOUT_S = 1.5
"""Of packets 240 and 241."""

NO_UINT8 = 0xFF
NO_UINT16 = 0xFFFF
NO_UINT32 = 0xFFFF_FFFF
NO_INT16 = 0x7FFF
NO_INT32 = 0x7FFF_FFFF
"""The highest value of each type stands for "unknown" or "none" where a variable has such a value."""

END_OF_ADHESION_PROFILE = 0xFFFE

SUPERVISED_MODES = (Mode.AD, Mode.FS, Mode.OS)
"""The modes in which packet 6 carries supervision information."""


class AtoStatus(IntEnum):
    """M_ATOSTATUS."""

    SELECTED = 0
    READY = 1
    ENGAGED = 2
    DISENGAGING = 3
    FAILURE = 4


class StopAccuracy(IntEnum):
    """Q_STOPACCURACY."""

    NONE = 0
    ACCURATE = 1
    UNDERSHOOT = 2
    OVERSHOOT = 3


class DwellInfo(IntEnum):
    """Q_DWELLTIME_INFO."""

    NONE = 0
    REMAINING_TIME = 1
    TRAIN_HOLD = 2


class DoorInfo(IntEnum):
    """Q_DOORINFO."""

    NONE = 0
    REQUEST_CLOSE = 1
    REQUEST_OPEN_BOTH = 2
    REQUEST_OPEN_RIGHT = 3
    REQUEST_OPEN_LEFT = 4
    OPEN = 5
    CLOSED = 6
    CLOSING_BY_ATO = 7


class SkipInfo(IntEnum):
    """Q_SKIPSTP."""

    NONE = 0
    BY_DRIVER = 1
    BY_TRACKSIDE = 2
    INACTIVE = 3


class CounterSense(IntEnum):
    """Q_RC: what the position counter does when the train moves the way it faces."""

    UNKNOWN = 0
    INCREASES = 1
    DECREASES = 2


class Direction(IntEnum):
    """Q_DIRSOLR and Q_DSOLR (SUBSET-027 4.2.3.5)."""

    REVERSE = 0
    NOMINAL = 1
    UNKNOWN = 2


class BrakePosition(IntEnum):
    """M_BRAKE_POSITION_ATO."""

    PASSENGER_P = 0
    FREIGHT_P = 1
    FREIGHT_G = 2


class TrainCategory(IntEnum):
    """The bits of NC_TRAIN (SUBSET-026 7.5.1.84)."""

    FREIGHT_P = 1
    FREIGHT_G = 2
    PASSENGER = 4


class BaliseIdentity(NamedTuple):
    """What NID_REFBALISE, NID_BALISERUNOVER1 and 2 and NID_LINKNBG hold."""

    nid_c: int
    nid_bg: int
    n_pig: int = 0

    def to_wire(self) -> int:
        if self.nid_c >> 10 or self.nid_bg >> 14 or self.n_pig >> 3:
            raise ValueError(f"{self} does not fit 10, 14 and 3 bits")
        return self.nid_c << 17 | self.nid_bg << 3 | self.n_pig

    @classmethod
    def from_wire(cls, raw: int) -> "BaliseIdentity | None":
        """None if the balise is unknown."""
        return None if raw == NO_UINT32 else cls(raw >> 17 & 0x3FF, raw >> 3 & 0x3FFF, raw & 7)
