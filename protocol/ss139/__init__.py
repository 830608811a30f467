"""SUBSET-139, between the ATO on-board and the train: kind `ss139`. Provisional.

`packets` has the layouts and so the keys of each value; `variables` converts each to and from SI units.
"""

from protocol.common import AtoState
from protocol.envelope import timestamp
from protocol.ss139 import variables
from protocol.ss139.codes import (
    CYCLE_S,
    FULL_EFFORT,
    INVALID_EFFORT,
    BrakeLevers,
    BrakePosition,
    BrakeStatus,
    DirectionController,
    DoorStatus,
    DriveStatus,
    Lever,
    PacketNumber,
    Request,
    SlipSlide,
    StaffOnBoard,
)

__all__ = [
    "CYCLE_S",
    "FULL_EFFORT",
    "INVALID_EFFORT",
    "AtoState",
    "BrakeLevers",
    "BrakePosition",
    "BrakeStatus",
    "DirectionController",
    "DoorStatus",
    "DriveStatus",
    "Lever",
    "PacketNumber",
    "Request",
    "SlipSlide",
    "StaffOnBoard",
    "timestamp",
    "variables",
]
