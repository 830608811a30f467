"""Between the driver and the ETCS display, which also carries the ATO's indications (SUBSET-125 chapter 8)."""

from dataclasses import dataclass
from enum import StrEnum


@dataclass(frozen=True, slots=True)
class EnterData:
    """The driver enters these two and validates the train data. During a mission it changes them."""

    driver_id: str
    running_number: str


@dataclass(frozen=True, slots=True)
class EnterLength:
    """The driver changes the train data after splitting or joining (SUBSET-026 5.14.2.2, 5.14.3.3)."""

    length: float


class Button(StrEnum):
    """Sent as it is to the ETCS on-board."""

    START = "start"
    ACKNOWLEDGE = "acknowledge"
    OVERRIDE = "override"
    SLIPPERY_RAIL = "slippery-rail"
    NON_SLIPPERY_RAIL = "non-slippery-rail"
    ATO_ON = "ato-on"
    ATO_STAND_BY = "ato-stand-by"
    ATO_ENGAGE = "ato-engage"
    ATO_DISENGAGE = "ato-disengage"
    SKIP_STOP = "skip-stop"
    REVOKE_SKIP = "revoke-skip"
    CONFIRM_INTEGRITY = "confirm-integrity"
    ISOLATE = "isolate"


class Prompt(StrEnum):
    """What the ETCS on-board waits for."""

    ENTER_DATA = "enter-data"
    START = "start"
    ACKNOWLEDGE = "acknowledge"


class AtoStatus(StrEnum):
    """In the order of M_ATOSTATUS."""

    SELECTED = "selected"
    READY = "ready"
    ENGAGED = "engaged"
    DISENGAGING = "disengaging"
    FAILURE = "failure"


class DoorAdvice(StrEnum):
    """In the order of Q_DOORINFO."""

    NONE = "none"
    CLOSE = "close"
    OPEN_BOTH = "open-both"
    OPEN_RIGHT = "open-right"
    OPEN_LEFT = "open-left"
    ARE_OPEN = "are-open"
    ARE_CLOSED = "are-closed"
    CLOSING = "closing"


class StopAccuracy(StrEnum):
    """In the order of Q_STOPACCURACY."""

    NONE = "none"
    ACCURATE = "accurate"
    SHORT = "short"
    BEYOND = "beyond"


class CrossingPhase(StrEnum):
    """While the driver is told of an unprotected crossing (SUBSET-026 5.16.1)."""

    APPROACH = "approach"
    """The authority ends at the crossing."""
    PASSING = "passing"
    """The crossing's speed has taken the place of that."""


@dataclass(slots=True)
class Display:
    """From the ETCS on-board, at least twice a second. Speeds are None in a mode that supervises none."""

    mode: str
    """The two letters of SUBSET-026 chapter 4."""
    prompt: Prompt | None = None
    permitted_speed: float | None = None
    intervention_speed: float | None = None
    """The speed at which the emergency brake is commanded here."""
    release_speed: float | None = None
    target_speed: float | None = None
    target_distance: float | None = None
    authority_distance: float | None = None
    """To the end of authority, temporary ones included, as the planning area shows it."""
    crossing: CrossingPhase | None = None
    ato_status: AtoStatus | None = None
    """None while the ATO selector is at stand-by or no ATO has spoken."""
    stop_accuracy: StopAccuracy = StopAccuracy.NONE
    door_advice: DoorAdvice = DoorAdvice.NONE
    dwell_time: int | None = None
    train_hold: bool = False
    advice_speed: float | None = None
    coasting_advice: bool = False
