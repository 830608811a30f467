"""Between the ETCS trackside, the wayside equipment and the TMS. A SignallingPlan names routes and sections."""

from dataclasses import dataclass
from enum import StrEnum

from rail_model.infrastructure import Direction, PointsPosition


@dataclass(frozen=True, slots=True)
class MovePoints:
    """Interlocking to wayside."""

    points: str
    position: PointsPosition


@dataclass(frozen=True, slots=True)
class PointsDetected:
    """Wayside to interlocking, at the start and on change. No position while they move."""

    points: str
    position: PointsPosition | None


@dataclass(frozen=True, slots=True)
class SectionDetected:
    """Wayside to interlocking, at the start and on change; passed on to the TMS. Until then a section is occupied.

    With Hybrid Train Detection the wayside names a TTD, and the TMS hears of each VSS in which a train is seen.
    """

    section: str
    occupied: bool


@dataclass(frozen=True, slots=True)
class RestartDetection:
    """To the RBC: its Hybrid Train Detection starts anew, knowing nothing but the TTD."""


@dataclass(frozen=True, slots=True)
class AxlesCounted:
    """Wayside to interlocking, at the start and on change, on a line that proves track ahead free by them.

    With Hybrid Train Detection the wayside names a TTD.
    """

    section: str
    axles: int


@dataclass(frozen=True, slots=True)
class CrossingDetected:
    """Wayside to interlocking, at the start and on change; passed on to the TMS."""

    crossing: str
    protected: bool


@dataclass(frozen=True, slots=True)
class SetRoute:
    """TMS to interlocking, which answers with a RouteStatus."""

    route: str


@dataclass(frozen=True, slots=True)
class CancelRoute:
    """TMS to interlocking. A route under a movement authority is freed only once the train has given that up."""

    route: str


class RouteState(StrEnum):
    REFUSED = "refused"
    """It conflicts with another route, or its points cannot move. Nothing is remembered; ask again."""
    SETTING = "setting"
    LOCKED = "locked"
    """A train may be authorised over it as soon as its sections are free."""
    OCCUPIED = "occupied"
    """A train has passed its entry marker. It serves no second train."""
    RELEASED = "released"


@dataclass(frozen=True, slots=True)
class RouteStatus:
    """Interlocking to TMS, in answer to a request and on change."""

    route: str
    state: RouteState


@dataclass(frozen=True, slots=True)
class TrainLocated:
    """RBC to TMS, for each position report. `position` is the chainage of the estimated front."""

    running_number: str
    track: str
    position: float
    direction: Direction
    speed: float
    length: float


@dataclass(frozen=True, slots=True)
class MissionEnded:
    """RBC to TMS."""

    running_number: str


@dataclass(frozen=True, slots=True)
class SpeedRestriction:
    """TMS to RBC: a temporary restriction on all tracks, for both directions. No speed lifts it."""

    id: str
    start: float
    end: float
    speed: float | None


@dataclass(frozen=True, slots=True)
class SlipperyArea:
    """TMS to RBC: an area for packet 71, or its end when `slippery` is false."""

    id: str
    start: float
    end: float
    slippery: bool


@dataclass(frozen=True, slots=True)
class EmergencyStop:
    """TMS to RBC: stop a train unconditionally, or revoke that order."""

    running_number: str
    revoke: bool = False


@dataclass(frozen=True, slots=True)
class CallOn:
    """TMS to RBC: a train may run on sight into track that is not free, to join what stands there or to sweep it.

    It holds up to the first marker at or beyond the chainage `position`, on the way over `tracks`.
    """

    running_number: str
    tracks: tuple[str, ...]
    position: float
