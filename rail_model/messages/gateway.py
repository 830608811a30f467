"""Between a vehicle and its gateway for remote driving, which is our own extension."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from rail_model.automation import ObjectClass
from rail_model.infrastructure import Side

GATEWAY_CYCLE_MS: Final = 100
"""Of `VehicleStatus` and `CabView`."""
GATEWAY_TIMEOUT_MS: Final = 500
"""Under remote control, a vehicle that gets no `RemoteDemand` for longer applies the emergency brake."""


class Controller(StrEnum):
    """Who has control of a vehicle: exactly one at a time."""

    DRIVER = "driver"
    ATO = "ato"
    REMOTE = "remote"
    ATTENDANT = "attendant"
    """Whoever is on board has overridden all others."""
    NOBODY = "nobody"
    """No driver is on board and the ATO does not drive. The vehicle brakes and stands."""


class EtcsHealth(StrEnum):
    WORKING = "working"
    FAILED = "failed"
    """It holds the emergency brake on."""
    ISOLATED = "isolated"
    """It is cut off from the brakes, and protects nothing."""


@dataclass(frozen=True, slots=True)
class TakeControl:
    """To the vehicle. It is granted at standstill, unless the attendant overrides."""


@dataclass(frozen=True, slots=True)
class ReleaseControl:
    """To the vehicle. If it is moving, it first brakes to a stand."""


@dataclass(frozen=True, slots=True)
class IsolateEtcs:
    """To the vehicle. It is obeyed under remote control, at standstill, once ETCS has failed."""


@dataclass(frozen=True, slots=True)
class RemoteDemand:
    """To the vehicle, again and again while it is under remote control."""

    lever: float = 0.0
    """From -1, the full service brake, to 1, full traction."""
    emergency_brake: bool = False
    """Once applied, it holds until standstill."""
    horn: bool = False


@dataclass(frozen=True, slots=True)
class VehicleStatus:
    """From the vehicle, each cycle. `speed` and `distance` are the odometer's, counted from power-up."""

    controller: Controller
    etcs: EtcsHealth
    speed: float
    distance: float
    effort: float
    emergency_brake: bool
    doors_closed: bool
    horn: bool
    malfunction: str | None = None


@dataclass(frozen=True, slots=True)
class Sighting:
    """A thing as it truly lies ahead. Speeds are over the ground: `along` away from the train, `across` rightwards."""

    id: str
    kind: ObjectClass
    distance: float
    """From the train's front to its near edge."""
    offset: float
    """From the track's centre to its centre, positive to the train's right."""
    length: float
    width: float
    height: float
    along: float = 0.0
    across: float = 0.0


@dataclass(frozen=True, slots=True)
class BoardInView:
    """A marker board that faces the train."""

    id: str
    distance: float


class CrossingSignal(StrEnum):
    """What a level crossing shows to a train."""

    NONE = "none"
    """It is passive and has no flagman."""
    LIGHTS_DARK = "lights-dark"
    """It is open to the road, still closing, or has failed."""
    LIGHTS_ON = "lights-on"
    """The road is warned and closed."""
    FLAG_STOP = "flag-stop"
    FLAG_PROCEED = "flag-proceed"


@dataclass(frozen=True, slots=True)
class CrossingInView:
    id: str
    distance: float
    """To its near edge; negative while the front is on it."""
    length: float
    signal: CrossingSignal


@dataclass(frozen=True, slots=True)
class PlatformInView:
    distance: float
    """To its near end; negative while the front is beside it."""
    length: float
    side: Side


@dataclass(frozen=True, slots=True)
class CabView:
    """From the vehicle to the camera, each cycle: what truly lies ahead, nearest first and within `visibility`."""

    time_ms: int
    front: float
    """The true running position, for drawing the track. An operator does not know it."""
    speed: float
    visibility: float
    objects: tuple[Sighting, ...] = ()
    boards: tuple[BoardInView, ...] = ()
    crossings: tuple[CrossingInView, ...] = ()
    platforms: tuple[PlatformInView, ...] = ()
