"""From a task to a plan: the grid, the fastest run, and then the cheapest."""

import math
from functools import cache

import numpy as np

from ato_ob.planner.grid import Constants, Grid, breakpoints, graded_positions, pilot_positions
from ato_ob.planner.model import Floats, Outcome, Plan, PlanningError, Polyline, Road, Task, Vehicle
from rail_model.units import KMH

DEFAULT_INTERVALS = 300
LOWEST_SPEED = 1.0
"""A plan goes no slower than this between its ends, and arrives early instead."""
HALT_SPEED = 0.2
"""What stands in for rest at a waypoint."""
SPEED_TOLERANCE = 1 * KMH
"""How far under its speed a waypoint may be passed."""

_SHORTEST_RUN = 0.01
_NO_TIME_TO_SPARE = 0.005
_LATENESS_PRICE = 1e4
_WAYPOINT_PRICE = 200.0
_EARLINESS_PRICE = 30.0
_GAP_PER_METRE = 4e-7


def plan_run(road: Road, vehicle: Vehicle, task: Task, intervals: float = DEFAULT_INTERVALS) -> Plan:
    """The run of least net energy that keeps the task's times, or else misses them by the least.

    Raises `PlanningError` if the train cannot make the run at all.
    """
    prepare()
    return _plan(road, vehicle, task, intervals)


@cache
def prepare() -> None:
    """Load the compiled code, or compile it and log a warning. Planning does this by itself when needed."""
    from ato_ob.planner.compiling import announcing_compilation

    level = Road.of({}, Polyline(np.zeros(1), np.zeros(1)))
    vehicle = Vehicle(1.0, 9.0, 0.01, 0.0, 0.0, 1.0, 10.0, 0.9, 1.0, 10.0, 0.7, 1.0, 1.0, 30.0)
    announcing_compilation(lambda: _plan(level, vehicle, Task(0.0, 1000.0, 100.0), 10))


def _plan(road: Road, vehicle: Vehicle, task: Task, intervals: float) -> Plan:
    if not task.end - task.start >= _SHORTEST_RUN:
        raise PlanningError(f"the end, {task.end:g} m, must lie beyond the start, {task.start:g} m")
    train = Constants.of(vehicle)
    breaks = breakpoints(road, task)
    pilot = Grid.of(road, vehicle, pilot_positions(breaks))
    speeds = np.sqrt(2 * _fastest(pilot, train, task._replace(lenient=True)))
    grid = Grid.of(road, vehicle, graded_positions(breaks, pilot.positions, speeds, intervals))
    fastest = _fastest(grid, train, task)
    times = _times(grid, np.sqrt(2 * fastest))
    shortest = float(times[-1])

    waits = any(point.earliest > times[grid.index(point.position)] for point in task.waypoints)
    if task.time <= shortest + _NO_TIME_TO_SPARE and not waits:
        return _as_plan(Outcome.FASTEST, grid, train, vehicle, fastest, shortest)
    energy, iterations = _cheapest(grid, train, task, fastest, times)
    if not iterations:
        return _as_plan(Outcome.FALLBACK, grid, train, vehicle, fastest, shortest)
    return _as_plan(Outcome.OPTIMAL, grid, train, vehicle, energy, shortest, iterations)


def _fastest(grid: Grid, train: Constants, task: Task) -> Floats:
    from ato_ob.planner.motion import braking_envelope, full_traction

    first, last = task.start_speed**2 / 2, task.end_speed**2 / 2
    ceiling = grid.ceiling.copy()
    ceiling[-1] = min(ceiling[-1], last)
    for point in task.waypoints:
        if point.speed is not None:
            index = grid.index(point.position)
            ceiling[index] = min(ceiling[index], max(point.speed, HALT_SPEED) ** 2 / 2)
    envelope = braking_envelope(grid.intervals, train, ceiling)
    if envelope[1:-1].min() <= 0 or envelope[0] < 0:
        place = grid.positions[np.flatnonzero(envelope[:-1] <= 0)[-1]]
        raise PlanningError(f"the brakes cannot hold the train on the gradient at {place:.0f} m")
    energy = full_traction(grid.intervals, train, envelope, min(first, envelope[0]))
    if energy[1:-1].min() <= 0:
        raise PlanningError(f"the train stalls at {grid.positions[1 + np.argmax(energy[1:] <= 0)]:.0f} m")
    energy[-1] = max(energy[-1], 0.0)
    if not task.lenient:
        for end, wanted, possible in (("start", first, energy[0]), ("end", last, energy[-1])):
            if wanted > possible * (1 + 1e-4):
                cause = f"the limits and the train allow at most {math.sqrt(2 * possible):.2f} m/s there"
                raise PlanningError(f"the {end} speed of {math.sqrt(2 * wanted):g} m/s is too high: {cause}")
    return energy


def _cheapest(grid: Grid, train: Constants, task: Task, fastest: Floats, times: Floats) -> tuple[Floats, int]:
    from ato_ob.planner.solver import TimeLimits, minimise_energy

    floor = np.minimum(fastest / 4, LOWEST_SPEED**2 / 2)
    limits = [(len(fastest) - 1, 1.0, task.time, _LATENESS_PRICE if task.time > times[-1] else _WAYPOINT_PRICE)]
    for point in task.waypoints:
        index = grid.index(point.position)
        if index == 0:
            continue
        if point.latest < math.inf:
            limits.append((index, 1.0, point.latest, _WAYPOINT_PRICE))
        if point.earliest > times[index]:
            limits.append((index, -1.0, point.earliest, _EARLINESS_PRICE))
        if point.speed is not None and point.speed > LOWEST_SPEED + SPEED_TOLERANCE:
            floor[index] = min((point.speed - SPEED_TOLERANCE) ** 2 / 2, 0.98 * fastest[index])
    points, signs, seconds, prices = zip(*limits, strict=True)
    time_limits = TimeLimits(np.array(points, np.int64), np.array(signs), np.array(seconds, float), np.array(prices))

    energy = _first_guess(grid, train, fastest, floor, min(times[-1] / max(task.time, times[-1]), 0.99))
    gap = _GAP_PER_METRE * (task.end - task.start + 1000)
    # No run is faster than the fastest anywhere, but the looser ceiling leaves the solver an interior.
    ceiling = grid.ceiling.copy()
    for point in task.waypoints:
        if point.speed is not None:
            ceiling[grid.index(point.position)] = fastest[grid.index(point.position)]
    return energy, minimise_energy(grid.intervals, train, floor, ceiling, time_limits, energy, gap)


def _first_guess(grid: Grid, train: Constants, fastest: Floats, floor: Floats, pace: float) -> Floats:
    """The fastest run slowed down to a share of its speed, and joined to the fixed speeds at both ends."""
    from_start = fastest[0] - train.deceleration / 2 * (grid.positions - grid.positions[0])
    to_end = fastest[-1] - train.deceleration / 4 * (grid.positions[-1] - grid.positions)
    energy: Floats = np.maximum(fastest * pace**2, np.minimum(np.maximum(from_start, to_end), fastest))
    np.maximum(energy, np.minimum(2 * floor, (floor + fastest) / 2), out=energy)
    energy[0], energy[-1] = fastest[0], fastest[-1]
    return energy


def _times(grid: Grid, speeds: Floats) -> Floats:
    return np.concatenate(([0.0], np.cumsum(2 * grid.intervals.length / (speeds[1:] + speeds[:-1]))))


def _as_plan(
    outcome: Outcome, grid: Grid, train: Constants, vehicle: Vehicle, energy: Floats, shortest: float, steps: int = 0
) -> Plan:
    cells, speeds = grid.intervals, np.sqrt(2 * energy)
    before, after, mean_speed = energy[:-1], energy[1:], (speeds[1:] + speeds[:-1]) / 2
    force = (after - before) / cells.length + cells.drag + train.rolling * mean_speed + cells.air * (before + after) / 2
    regenerated = np.minimum(-force, np.minimum(cells.dynamic, train.dynamic_power / mean_speed))
    cost = np.maximum(train.traction_cost * force, -train.dynamic_yield * regenerated)
    net = float(cost @ cells.length) * vehicle.inertia
    return Plan(outcome, grid.positions, speeds, _times(grid, speeds), force * vehicle.inertia, net, shortest, steps)
