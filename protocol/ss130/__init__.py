"""SUBSET-130, between the ATO and ETCS on-boards: kind `ss130`.

`packets` has the layouts and so the keys of each value; `variables` converts each to and from SI units.
"""

from protocol.common import UNKNOWN_DRIVER, Mode, train_number_from_wire, train_number_to_wire
from protocol.envelope import timestamp
from protocol.ss130 import variables
from protocol.ss130.codes import (
    CYCLE_S,
    DRIVERLESS_TIMEOUT_S,
    END_OF_ADHESION_PROFILE,
    NO_INT16,
    NO_INT32,
    NO_UINT8,
    NO_UINT16,
    NO_UINT32,
    SUPERVISED_MODES,
    TIMEOUT_S,
    AtoStatus,
    BaliseIdentity,
    BrakePosition,
    CounterSense,
    Direction,
    DoorInfo,
    DwellInfo,
    PacketNumber,
    SkipInfo,
    StopAccuracy,
    TrainCategory,
)

__all__ = [
    "CYCLE_S",
    "DRIVERLESS_TIMEOUT_S",
    "END_OF_ADHESION_PROFILE",
    "NO_INT16",
    "NO_INT32",
    "NO_UINT8",
    "NO_UINT16",
    "NO_UINT32",
    "SUPERVISED_MODES",
    "TIMEOUT_S",
    "UNKNOWN_DRIVER",
    "AtoStatus",
    "BaliseIdentity",
    "BrakePosition",
    "CounterSense",
    "Direction",
    "DoorInfo",
    "DwellInfo",
    "Mode",
    "PacketNumber",
    "SkipInfo",
    "StopAccuracy",
    "TrainCategory",
    "timestamp",
    "train_number_from_wire",
    "train_number_to_wire",
    "variables",
]
