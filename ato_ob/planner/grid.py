"""Cuts a run into intervals, and describes each to the solver."""

from typing import NamedTuple

import numpy as np

from ato_ob.planner.model import Floats, Limit, Polyline, Road, Task, Vehicle

SHORTEST_SECTION = 1e-3
EXTRA_DENSITY = 5.0
"""How much denser the points lie in time for each m/s² of the fastest run."""
SHARP_CORNER = 0.05
"""A ceiling whose slope rises by more m/s² than this gets a point there."""


class Intervals(NamedTuple):
    """One value for each interval. Forces and powers are per kilogram of inertia."""

    length: Floats
    drag: Floats
    """The resistance that does not depend on speed, gradient and curves included."""
    air: Floats
    """The resistance per v²/2."""
    traction: Floats
    power: Floats
    dynamic: Floats
    brake: Floats


class Constants(NamedTuple):
    """What is the same in all intervals, in the same units."""

    rolling: float
    """The resistance per speed."""
    dynamic_power: float
    friction: float
    deceleration: float
    traction_cost: float
    """Electrical energy per work done by traction."""
    dynamic_yield: float
    effort_speeds: Floats
    effort: Floats
    """The train's table of tractive effort, which may be empty."""

    @classmethod
    def of(cls, vehicle: Vehicle) -> "Constants":
        forces = (vehicle.resistance_b, vehicle.dynamic_power, vehicle.friction_force)
        rolling, dynamic_power, friction = (force / vehicle.inertia for force in forces)
        cost, regained = 1 / vehicle.traction_efficiency, float(vehicle.dynamic_efficiency)
        table = np.array(vehicle.effort_speeds, float), np.array(vehicle.effort_forces, float) / vehicle.inertia
        return cls(rolling, dynamic_power, friction, float(vehicle.deceleration), cost, regained, *table)


class Grid(NamedTuple):
    positions: Floats
    ceiling: Floats
    """The highest v²/2 at each point."""
    intervals: Intervals

    @classmethod
    def of(cls, road: Road, vehicle: Vehicle, positions: Floats) -> "Grid":
        length = positions[1:] - positions[:-1]
        section = np.searchsorted(road.edges, positions[:-1] + length / 2)
        per_kg = 1 / vehicle.inertia

        def least(limit: Limit, own: float) -> Floats:
            return np.asarray(np.minimum(road.limits[limit][section], own))

        speed = least(Limit.SPEED, vehicle.max_speed)
        ceiling = np.append(speed, speed[-1])
        np.minimum(ceiling[1:], speed, out=ceiling[1:])
        ceiling *= ceiling / 2
        if road.ceiling:
            ceiling = _beneath(road.ceiling, positions, ceiling)
        height = road.height.at(positions)
        intervals = Intervals(
            length,
            drag=(vehicle.resistance_a + vehicle.weight * (height[1:] - height[:-1]) / length) * per_kg,
            air=road.air_factor[section] * (2 * vehicle.resistance_c * per_kg),
            traction=least(Limit.TRACTION_FORCE, vehicle.traction_force) * per_kg,
            power=least(Limit.TRACTION_POWER, vehicle.traction_power) * per_kg,
            dynamic=least(Limit.DYNAMIC_FORCE, vehicle.dynamic_force) * per_kg,
            brake=least(Limit.BRAKE_FORCE, vehicle.dynamic_force + vehicle.friction_force) * per_kg,
        )
        return cls(positions, ceiling, intervals)

    def point_at(self, position: float) -> int:
        """The point at one of the breakpoints."""
        return int(np.searchsorted(self.positions, position - SHORTEST_SECTION))


def _beneath(curve: Polyline, positions: Floats, values: Floats) -> Floats:
    """The values, lowered so that the straight lines between them stay under the curve too."""
    values = np.minimum(values, curve.at(positions))
    first, last = np.searchsorted(curve.positions, (positions[0], positions[-1]), side="right")
    places, allowed = curve.positions[first:last], np.maximum(curve.values[first:last], 0.0)
    chords = np.interp(places, positions, values)
    cut = chords > allowed + 1e-6
    if cut.any():
        interval, share = np.searchsorted(positions[1:-1], places[cut]), allowed[cut] / chords[cut]
        shares = np.ones(len(values))
        np.minimum.at(shares, interval, share)
        np.minimum.at(shares, interval + 1, share)
        values *= shares
    return np.asarray(values)


def _sharp_corners(curve: Polyline) -> Floats:
    slopes = np.diff(curve.values) / np.maximum(np.diff(curve.positions), SHORTEST_SECTION)
    return np.asarray(curve.positions[np.diff(slopes, prepend=0.0, append=0.0) > SHARP_CORNER])


def breakpoints(road: Road, task: Task) -> Floats:
    """The ends of the run and all places between them that need a point."""
    inner = road.edges
    if task.waypoints:
        inner = np.sort(np.append(inner, [waypoint.position for waypoint in task.waypoints]))
    if road.ceiling:
        inner = np.sort(np.append(inner, _sharp_corners(road.ceiling)))
    inner = inner[(inner > task.start + SHORTEST_SECTION) & (inner < task.end - SHORTEST_SECTION)]
    points = np.concatenate(([task.start], inner, [task.end]))
    return points[np.concatenate(([True], points[1:] - points[:-1] >= SHORTEST_SECTION))]


def pilot_positions(breaks: Floats, count: float) -> Floats:
    """Even intervals, good enough to see where the train is slow."""
    counts = np.ceil((breaks[1:] - breaks[:-1]) * (count / (breaks[-1] - breaks[0])))
    return subdivided(breaks, counts)


def graded_positions(breaks: Floats, pilot: Floats, speeds: Floats, count: float) -> Floats:
    """About `count` intervals, even in the time of a pilot run and denser where its speed changes.

    The error of an interval grows with its change of speed relative to the speed, so this is where points pay.
    """
    durations = 2 * (pilot[1:] - pilot[:-1]) / (speeds[1:] + speeds[:-1])
    gains = speeds[1:] - speeds[:-1]
    weights = durations + EXTRA_DENSITY * np.abs(gains)
    measure = np.concatenate(([0.0], np.cumsum(weights)))
    at_breaks = measure[np.searchsorted(pilot, breaks)]
    counts = np.ceil((at_breaks[1:] - at_breaks[:-1]) * (count / measure[-1]))
    wanted = subdivided(at_breaks, counts)
    cell = np.searchsorted(measure[1:-1], wanted, side="right")
    share = (wanted - measure[cell]) / weights[cell]
    positions: Floats = pilot[cell] + share * durations[cell] * (speeds[cell] + share * gains[cell] / 2)
    positions[-1] = breaks[-1]
    return positions


def subdivided(edges: Floats, counts: Floats) -> Floats:
    """Cut the stretch between each edge and the next into its count of equal parts."""
    indices = np.concatenate(([0.0], np.cumsum(counts)))
    return np.asarray(np.interp(np.arange(indices[-1] + 1), indices, edges))
