"""Between a remote control centre and a train: kind `remote`. The layout is our own.

Each side sends its whole state in every cycle, so a lost packet needs no repetition.
"""

from protocol.remote import variables
from protocol.remote.codes import (
    CYCLE_MS,
    VERSION,
    Alert,
    Control,
    Hindrance,
    PacketNumber,
    PictureState,
    Signal,
)

__all__ = [
    "CYCLE_MS",
    "VERSION",
    "Alert",
    "Control",
    "Hindrance",
    "PacketNumber",
    "PictureState",
    "Signal",
    "variables",
]
