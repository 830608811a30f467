"""What the planner is given, and what it returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rail_model.profile import StepProfile
from rail_model.train import Train
from rail_model.units import GRAVITY

Floats = NDArray[np.float64]

UNLIMITED = 1e12
"""A finite stand-in for no limit, which survives arithmetic."""


class PlanningError(ValueError):
    """The task makes no sense, or no run exists however long it may take."""

    def __init__(self, cause: str, position: float | None = None) -> None:
        super().__init__(cause if position is None else f"at {position:.0f} m: {cause}")
        self.cause, self.position = cause, position


class Polyline(NamedTuple):
    """Linear between its points, and constant beyond them."""

    positions: Floats
    values: Floats

    def at(self, positions: Floats) -> Floats:
        return np.asarray(np.interp(positions, self.positions, self.values))


class Vehicle(NamedTuple):
    """A train in the terms of the equation of motion, in SI units."""

    inertia: float
    weight: float
    resistance_a: float
    resistance_b: float
    resistance_c: float
    traction_force: float
    traction_power: float
    traction_efficiency: float
    dynamic_force: float
    dynamic_power: float
    dynamic_efficiency: float
    friction_force: float
    deceleration: float
    max_speed: float
    effort_speeds: tuple[float, ...] = ()
    effort_forces: tuple[float, ...] = ()
    """A table that bounds traction further: linear between its points, and constant beyond them."""

    @classmethod
    def of(cls, train: Train) -> Self:
        traction, dynamic, resistance = train.traction, train.dynamic_brake, train.resistance
        values = (
            *(train.inertia, train.mass * GRAVITY, resistance.a, resistance.b, resistance.c),
            *(traction.max_force, traction.max_power, traction.efficiency),
            *((dynamic.max_force, dynamic.max_power, dynamic.efficiency) if dynamic else (0, 0, 0)),
            *(train.friction_brake.max_force, train.max_deceleration, train.max_speed),
        )
        return cls._make((*map(float, values), *traction.effort_columns))

    def traction_at(self, speeds: Floats | float) -> Floats:
        """The most that it can pull at speeds above zero."""
        most = np.minimum(self.traction_force, self.traction_power / speeds)
        if self.effort_speeds:
            most = np.minimum(most, np.interp(speeds, self.effort_speeds, self.effort_forces))
        return np.asarray(most)


class Limit(StrEnum):
    """What a road may restrict by sections, by the position of the train's front."""

    SPEED = "speed"
    TRACTION_FORCE = "traction force"
    TRACTION_POWER = "traction power"
    DYNAMIC_FORCE = "dynamic brake force"
    BRAKE_FORCE = "force of all brakes"


@dataclass(frozen=True, eq=False)
class Road:
    """The line as the front of a train meets it. Each array holds one value more than there are `edges`."""

    edges: Floats
    """Where a value changes. Every plan has a point at each edge."""
    limits: Mapping[Limit, Floats]
    air_factor: Floats
    height: Polyline
    """Of the train's centre of mass, with the work against curve resistance counted as height."""
    ceiling: Polyline | None = None
    """A further limit on v²/2 that is no step function, such as a braking curve of ETCS."""

    @classmethod
    def of(
        cls,
        limits: Mapping[Limit, StepProfile],
        height: Polyline,
        *,
        air_factor: StepProfile | None = None,
        ceiling: Polyline | None = None,
        edges: tuple[float, ...] = (),
    ) -> Self:
        """`edges` are further places at which a plan needs a point."""
        profiles = [*limits.values(), *([air_factor] if air_factor else [])]
        changes = np.array(sorted({*edges, *(start for profile in profiles for start in profile.starts[1:])}), float)
        starts = np.concatenate(([-math.inf], changes))

        def sampled(profile: StepProfile | None, default: float) -> Floats:
            if profile is None:
                return np.full(len(starts), default)
            return np.minimum(profile.values, UNLIMITED)[np.searchsorted(profile.starts[1:], starts, side="right")]

        tables = {limit: sampled(limits.get(limit), UNLIMITED) for limit in Limit}
        return cls(changes, tables, sampled(air_factor, 1.0), height, ceiling)


class Waypoint(NamedTuple):
    """A place to pass within a window, in seconds from the start, and perhaps at a given speed."""

    position: float
    earliest: float = -math.inf
    latest: float = math.inf
    speed: float | None = None


class Task(NamedTuple):
    """A run to plan. Without a `time` it is the fastest."""

    start: float
    end: float
    time: float = 0.0
    start_speed: float = 0.0
    end_speed: float = 0.0
    waypoints: tuple[Waypoint, ...] = ()
    """Between `start` and `end`, in running order."""
    lenient: bool = False
    """Lower a start or end speed that cannot be had, rather than refuse it."""


class Outcome(StrEnum):
    OPTIMAL = "optimal"
    FASTEST = "fastest"
    """The time allows nothing slower than the fastest permitted run, which may be late."""
    FALLBACK = "fallback"
    """The solver failed. The run is the fastest permitted one: safe, but early and wasteful."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A speed profile with constant acceleration between its points."""

    outcome: Outcome
    positions: Floats
    speeds: Floats
    times: Floats
    forces: Floats
    """At the wheel between each point and the next, in N: positive for traction, negative for all brakes."""
    energy: float
    """Net electrical energy in J."""
    shortest_time: float
    """That of the fastest permitted run."""
    iterations: int = 0

    @property
    def time(self) -> float:
        return float(self.times[-1])
