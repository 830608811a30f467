"""Between the TMS and the ATO trackside. No standard defines this interface. Times are milliseconds of UTC.

The TMS also passes `TrainLocated` and `CrossingDetected` on to every ATO-TS.
"""

from dataclasses import dataclass
from enum import StrEnum

from rail_model.forces import Adhesion
from rail_model.infrastructure import Alignment, Direction
from rail_model.operation import Extension


@dataclass(frozen=True, slots=True)
class TimeZone:
    """TMS to ATO-TS: local standard time less UTC, in seconds. Summer time comes with each call."""

    utc_offset: int


class CallKind(StrEnum):
    STOP = "stop"
    SKIP = "skip"
    PASS = "pass"


@dataclass(frozen=True, slots=True)
class JourneyCall:
    """`departure_ms` equals `arrival_ms` at a passing point and at the end of the journey.

    A skipped stop keeps both its times, as a train that is not told will make it. It is to be passed by its departure,
    and `arrival_window` then counts back from that.
    """

    station: str
    platform: str
    kind: CallKind
    arrival_ms: int
    departure_ms: int
    arrival_window: float = 0.0
    min_dwell: float = 0.0
    alignment: Alignment = Alignment.FRONT
    held: bool = False
    summer_time: bool = False
    speed: float | None = None
    """At which to pass."""
    manual_doors: bool = False
    on_request: bool = False
    """Not decided yet. It is set only where the trackside has that extension."""


@dataclass(frozen=True, slots=True)
class Journey:
    """TMS to every ATO-TS, at the start and on change: a whole journey, over `tracks` from buffer to buffer."""

    train: str
    direction: Direction
    tracks: tuple[str, ...]
    calls: tuple[JourneyCall, ...]
    later_numbers: tuple[str, ...] = ()
    """Running numbers under which the train is served too."""
    goes_on: bool = False
    """The last of these calls is not the end of the journey, but the rest is withheld."""
    extensions: tuple[Extension, ...] = ()
    """Those that the ATO-TS accepts if the train offers them."""


@dataclass(frozen=True, slots=True)
class JourneyEnded:
    """TMS to every ATO-TS."""

    train: str


class ConstraintKind(StrEnum):
    """In the order of Q_TC_Type."""

    SPEED = "speed"
    ADHESION = "adhesion"
    ATO_INHIBITED = "ato-inhibited"
    DAS_INHIBITED = "das-inhibited"
    CURRENT = "current"


@dataclass(frozen=True, slots=True)
class Constraint:
    """TMS to every ATO-TS: a temporary constraint on all tracks. It replaces an earlier one of the same `id`."""

    id: str
    kind: ConstraintKind
    start: float
    end: float
    limit: float = 0.0
    """A speed or a current, by `kind`."""
    adhesion: Adhesion = Adhesion.DRY


@dataclass(frozen=True, slots=True)
class ConstraintLifted:
    """TMS to every ATO-TS."""

    id: str


@dataclass(frozen=True, slots=True)
class EndSession:
    """TMS to ATO-TS: ask the train to terminate its session."""

    train: str


@dataclass(frozen=True, slots=True)
class SessionChanged:
    """ATO-TS to TMS, which passes it on to the others. `trackside` is the NID_ATOTS."""

    train: str
    trackside: int
    established: bool
    extensions: tuple[Extension, ...] = ()
    """Those that are agreed."""


class CallProgress(StrEnum):
    """In the order of Q_Pass_Stop_Depart."""

    PASSED = "passed"
    STOPPED = "stopped"
    DEPARTED = "departed"


class StopRequest(StrEnum):
    """In the order of Q_Stop_Request, from 1."""

    SHALL_STOP = "shall-stop"
    CAN_PASS = "can-pass"


@dataclass(frozen=True, slots=True)
class TrainStatus:
    """ATO-TS to TMS, for each status report (SUBSET-125 7.7.1.6)."""

    train: str
    state: str | None
    """Such as EG."""
    position: float | None
    """The chainage of the estimated front."""
    speed: float
    length: float
    last_call: tuple[str, CallProgress] | None = None
    """The station last reached or passed."""
    estimates: tuple[tuple[str, int], ...] = ()
    """Stations with the expected arrival."""
    indicators: tuple[str, ...] = ()
    """Those that are set, such as routing_error and low_adhesion."""
    has_latest_journey: bool = True
    """The train has acknowledged every change of its journey."""
    stop_request: tuple[str, StopRequest] | None = None
    """What it says of its next stop, by our extension."""
    adhesion: Adhesion | None = None
    """What it measures, by our extension."""


@dataclass(frozen=True, slots=True)
class Halt:
    """Why a driverless train brakes or stands out of course."""

    cause: str
    """Such as obstacle, fire or perception-failed."""
    object: str | None
    """What perception takes an obstacle or a fire for."""
    position: float | None
    """The chainage of that, or else of the place where the train stops."""
    waiting: bool
    """It has stopped and disengaged, and needs leave to continue."""
    number: int
    """Tells one wait from the next."""


@dataclass(frozen=True, slots=True)
class AutomationStatus:
    """ATO-TS to TMS, for each automation report of our extension."""

    train: str
    grade: int
    halt: Halt | None = None


@dataclass(frozen=True, slots=True)
class Continue:
    """TMS to every ATO-TS: leave for a train to go on after the halt of this number."""

    train: str
    halt: int
