"""Object lists from a perception system to the ATO on-board: kind `perception`. The layout is our own.

`packets` has the layout and so the keys of the value; `variables` converts each to and from SI units.
"""

from protocol.envelope import timestamp
from protocol.perception import variables
from protocol.perception.codes import CYCLE_S, LAYOUT_VERSION, MOST_OBJECTS, TIMEOUT_S, ObjectClass, PacketNumber

__all__ = [
    "CYCLE_S",
    "LAYOUT_VERSION",
    "MOST_OBJECTS",
    "TIMEOUT_S",
    "ObjectClass",
    "PacketNumber",
    "timestamp",
    "variables",
]
