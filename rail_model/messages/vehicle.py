"""Between the vehicle and its on-board equipment: power, odometry, balises and the ETCS train interface."""

from dataclasses import dataclass

from rail_model.actor import Packet

ODOMETRY_CYCLE_MS = 100


@dataclass(frozen=True, slots=True)
class Power:
    """To the ETCS on-board or the ATO-OB. Both begin switched off."""

    on: bool


@dataclass(frozen=True, slots=True)
class EtcsFault:
    """To the ETCS on-board, which then detects a fault that affects safety (SUBSET-026 4.4.5)."""


@dataclass(slots=True)
class Odometry:
    """To the ETCS on-board each cycle, as measured at that moment. Forwards is positive."""

    distance: float
    speed: float
    acceleration: float
    uncertainty: float
    """It only grows: between two readings, `distance` errs by at most the difference of their uncertainties."""


@dataclass(slots=True)
class BalisePassage(Packet):
    """A telegram, with the time and the odometry at which the antenna was over the balise's centre."""

    passed_ms: int
    distance: float
    uncertainty: float


@dataclass(frozen=True, slots=True)
class CabStatus:
    """To the ETCS on-board, after power-up and on change."""

    active: bool
    direction_controller: int
    """1 forwards, 0 neutral, -1 backwards."""


@dataclass(frozen=True, slots=True)
class TrainIntegrity:
    """To the ETCS on-board, from a train that monitors its integrity. `whole` is None while that cannot be told."""

    whole: bool | None
    distance: float
    uncertainty: float
    """The odometry at the moment for which `whole` holds."""


@dataclass(frozen=True, slots=True)
class EtcsCommands:
    """From the ETCS on-board, on change."""

    emergency_brake: bool = False
    service_brake: bool = False
    traction_cut_off: bool = False
    automatic_driving: bool = False
    """The train obeys the ATO only while this is set (SUBSET-125 6.3.1.4)."""


@dataclass(frozen=True, slots=True)
class StoredPosition:
    """What an ETCS on-board remembers of its last mission, confirmed by cold movement detection.

    The train has passed the group forwards, and its odometry reads 0 at power-up.
    """

    nid_c: int
    nid_bg: int
    faces_nominal: bool
    antenna_distance: float
    """From the group's first balise to the antenna, as measured."""
    uncertainty: float
