"""What the rest of the ATO on-board and the driving function tell each other."""

import math
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, Final, NamedTuple, Protocol

from rail_model.profile import Section

Fields = Mapping[str, Any]
"""A decoded packet: raw values by the names of its variables."""


class Report(Protocol):
    """Records an event, like `Actor.report`."""

    def __call__(self, kind: str, /, **details: object) -> None: ...


class Duty(Enum):
    """What the ATO state demands of the driving function."""

    ADVISE = auto()
    """The driver drives. Ask nothing of the train, but keep estimates and advice current."""
    DRIVE = auto()
    DRIVE_WITHOUT_TRACTION = auto()
    """Coast, and brake where limits and stops require it."""
    FULL_SERVICE_BRAKE = auto()
    HOLD = auto()
    """Keep the train at rest with the holding brake."""


class Location(NamedTuple):
    """Where the front of the train is, and how the ETCS position counter maps onto the journey.

    It may be as old as the last SUBSET-130 packet 6: the driving function carries it forward from `time_ms`.
    """

    time_ms: int
    """When the front was at `position`, on the clock of `now_ms`."""
    position: float
    """Metres along the journey."""
    counter: int
    """The raw position counter (N_LOC_REF) at that same moment."""
    metres_per_count: float
    """Nominally 0.01, corrected for the odometer's scale; negative if the counter falls as the train advances."""


class Advice(NamedTuple):
    """For a driver who drives by hand (SUBSET-125 7.11)."""

    speed: float | None
    """The target advice speed in m/s; None while coasting is advised."""
    coast: bool
    distance: float | None
    """Metres to the next change of advice, if there is one before the next stop."""


class Limits(NamedTuple):
    """What a driverless train's view of the track allows, beside the journey and ETCS. In journey positions."""

    stop: float = math.inf
    speeds: tuple[Section, ...] = ()
    """For the front."""


NO_LIMITS: Final = Limits()
