"""From the TMS to the passenger information on the platforms."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from rail_model.actor import Address

PLATFORMS: Final[Address] = "platform"


class Announcement(StrEnum):
    BLANK = "blank"
    ON_REQUEST = "on-request"
    WILL_STOP = "will-stop"


@dataclass(frozen=True, slots=True)
class PlatformNotice:
    """What a station's display is to say about a train that stops there on request."""

    train: str
    station: str
    announcement: Announcement
