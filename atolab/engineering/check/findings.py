"""What a rule has to say."""

from enum import StrEnum
from typing import NamedTuple


class Level(StrEnum):
    ERROR = "error"
    """Trains are endangered, or cannot run as planned."""
    WARNING = "warning"
    """A recommendation is not followed."""
    NOTE = "note"
    """The guideline allows it, if the project accepts the risk."""


class Finding(NamedTuple):
    level: Level
    rule: str
    clause: str
    text: str
    track: str | None = None
    position: float | None = None
