"""The coded values of the remote driving link."""

from enum import IntEnum

VERSION = 1
CYCLE_MS = 100


class PacketNumber(IntEnum):
    COMMAND = 1
    STATUS = 2
    SKETCH = 3


class PictureState(IntEnum):
    """What the operator has on the screen."""

    NONE = 0
    GOOD = 1
    DEGRADED = 2
    FROZEN = 3


class Control(IntEnum):
    """Whom the train obeys."""

    LOCAL = 0
    """Its driver or ATO, if it has one that works."""
    CENTRE = 1
    STOPPED = 2
    """The gateway has taken control from the centre, and brakes."""
    ATTENDANT = 3


class Hindrance(IntEnum):
    """Why the gateway has stopped the train, or does not grant a claim."""

    NONE = 0
    NO_COMMANDS = 1
    STALE_COMMANDS = 2
    REPLAYED_COMMANDS = 3
    NO_PERMISSION = 4
    POOR_PICTURE = 5
    OLD_PICTURE = 6
    OVERSPEED = 7
    END_OF_PERMISSION = 8
    RELEASED = 9
    """While the train was moving."""
    ATTENDANT = 10
    MOVING = 11
    LEVER_IN_TRACTION = 12
    ETCS_FAILURE = 13
    """It has failed since control was granted."""


class Signal(IntEnum):
    """What a level crossing shows to the train."""

    NONE = 0
    LIGHTS_DARK = 1
    LIGHTS_ON = 2
    FLAG_STOP = 3
    FLAG_PROCEED = 4


class Alert(IntEnum):
    """Bits."""

    ETCS_FAILED = 1
    MALFUNCTION = 2
    OVERRIDE = 4
    DOORS_OPEN = 8
