"""What the journey and segment profiles say about the way ahead, as the driving function needs it.

Positions are metres along the journey and grow in the direction of travel. They keep their origin when a journey
profile is extended or updated.
"""

from dataclasses import dataclass
from typing import NamedTuple

from rail_model.forces import Adhesion
from rail_model.profile import Section, StepProfile


class SpeedLimit(NamedTuple):
    start: float
    end: float
    speed: float
    until_rear: bool
    """It holds until the rear has left it, not the front."""


class AdhesionArea(NamedTuple):
    start: float
    end: float
    category: Adhesion


class BrakeArea(NamedTuple):
    """Where the dynamic brake may give at most `force`, which is 0 where it is switched off."""

    start: float
    end: float
    force: float


@dataclass(frozen=True, eq=False)
class Course:
    """It is replaced whole when anything in it changes, so identity tells whether it is still the same."""

    start: float
    end: float
    speed_limits: tuple[SpeedLimit, ...]
    """Static, axle load and additional restrictions that apply to this train. They may overlap."""
    gradients: StepProfile
    curvatures: StepProfile
    eoa_offsets: StepProfile
    """How far short of an end of authority to stop (SUBSET-125 7.1.3.9)."""
    air_factors: tuple[Section, ...] = ()
    """Tunnels, by how much they multiply the air resistance."""
    power_limits: tuple[Section, ...] = ()
    """Electrical power in W that the train may draw; 0 in a powerless section."""
    dynamic_brake_limits: tuple[BrakeArea, ...] = ()
    adhesion_areas: tuple[AdhesionArea, ...] = ()
    crossing_stops: tuple[float, ...] = ()
    """Where the front must stop before an unprotected level crossing."""
    train_length: float | None = None
    """That of ETCS, which differs from the data sheet's after splitting or joining. 0 is no length to plan with."""


@dataclass(frozen=True)
class Goal:
    """A timing point ahead. `position` is where the front is when the train is aligned with it."""

    position: float
    stop: bool
    latest_ms: int
    earliest_ms: int
    speed: float | None = None
    """The speed to pass at, where an extension of the journey profile gives one."""
