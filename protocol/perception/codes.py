"""Packet numbers, times and coded values of the perception interface."""

from enum import IntEnum


class PacketNumber(IntEnum):
    """NID_PACKET."""

    OBJECT_LIST = 1


LAYOUT_VERSION = 1
CYCLE_S = 0.1
TIMEOUT_S = 1.0
"""Without an object list for this long, perception has failed."""
MOST_OBJECTS = 64


class ObjectClass(IntEnum):
    """M_OBJECT_CLASS."""

    UNKNOWN = 0
    PERSON = 1
    ROAD_VEHICLE = 2
    RAIL_VEHICLE = 3
    LARGE_ANIMAL = 4
    SMALL_ANIMAL = 5
    DEBRIS = 6
    FIRE = 7
    SMOKE = 8
