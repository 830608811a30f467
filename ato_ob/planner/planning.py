"""From a task to a plan: the grid, the fastest run, then the cheapest, and a finer grid if that pays."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ato_ob.planner.grid import Constants, Grid, breakpoints, graded_positions, pilot_positions, subdivided
from ato_ob.planner.model import Floats, Outcome, Plan, PlanningError, Polyline, Road, Task, Vehicle
from ato_ob.planner.profile import Profile
from rail_model.units import KMH, KWH

LOWEST_SPEED = 1.0
"""A plan goes no slower than this between its ends, and arrives early instead."""
HALT_SPEED = 0.2
"""What stands in for rest at a waypoint."""
SPEED_TOLERANCE = 1 * KMH
"""How far under its speed a waypoint may be passed."""

_SHORTEST_RUN = 0.01
_PILOT_INTERVALS = 200
_CLOSER_LOOK = 5
_NO_TIME_TO_SPARE = 0.002
_RELATIVE_ALLOWANCE, _ABSOLUTE_ALLOWANCE = 6e-4, 0.006 * KWH
_GAP_PER_METRE = 2e-7
# What a second costs in J/kg when a time limit is broken. Keeping one usually costs under 10.
_LATENESS_PRICE, _WAYPOINT_PRICE, _EARLINESS_PRICE = 1e4, 200.0, 150.0


class _StallError(PlanningError):
    pass


class _Solution(NamedTuple):
    outcome: Outcome
    profile: Profile
    shortest_time: float
    iterations: int = 0
    price: float = _WAYPOINT_PRICE


def plan_run(road: Road, vehicle: Vehicle, task: Task, *, intervals: float = 300, refinements: int = 2) -> Plan:
    """The run of least net energy that keeps the task's times, or else misses them by little.

    The grid starts with about `intervals`. It is refined up to `refinements` times, while it is estimated to waste
    more than 0.06 % of the energy plus 0.006 kWh. Raises `PlanningError` if the train cannot make the run at all.
    """
    _check(task)
    prepare()
    try:
        return _plan(road, vehicle, task, intervals, refinements)
    except _StallError:
        # Over a long interval, a train that slows to a crawl on a climb seems to come to rest.
        return _plan(road, vehicle, task, intervals * _CLOSER_LOOK, refinements, _PILOT_INTERVALS * _CLOSER_LOOK**2)


@cache
def prepare() -> None:
    """Load the compiled code, or compile it and log a warning. Planning does this by itself when needed."""
    from ato_ob.planner.compiling import announcing_compilation

    level = Road.of({}, Polyline(np.zeros(1), np.zeros(1)))
    vehicle = Vehicle(1.0, 9.0, 0.01, 0.0, 0.0, 1.0, 10.0, 0.9, 1.0, 10.0, 0.7, 1.0, 1.0, 30.0)
    announcing_compilation(lambda: _plan(level, vehicle, Task(0.0, 1000.0, 100.0), 10, 0))


def _check(task: Task) -> None:
    for name in ("start", "end", "time", "start_speed", "end_speed"):
        if not math.isfinite(getattr(task, name)):
            raise PlanningError(f"{name} must be finite, found {getattr(task, name)}")
    if task.end - task.start < _SHORTEST_RUN:
        raise PlanningError(f"the end, {task.end:g} m, must lie beyond the start, {task.start:g} m")
    if min(task.start_speed, task.end_speed) < 0:
        raise PlanningError(f"a speed cannot be negative, found {min(task.start_speed, task.end_speed):g} m/s")
    for point in task.waypoints:
        if not task.start <= point.position <= task.end:
            raise PlanningError(f"the waypoint is off the run, {task.start:g} to {task.end:g} m", point.position)


def _plan(
    road: Road,
    vehicle: Vehicle,
    task: Task,
    intervals: float,
    refinements: int,
    pilot_intervals: int = _PILOT_INTERVALS,
) -> Plan:
    train = Constants.of(vehicle)
    intervals = min(intervals, 8 + 20 * (task.end - task.start))  # or else some would be microscopic
    breaks = breakpoints(road, task)
    pilot = Grid.of(road, vehicle, pilot_positions(breaks, pilot_intervals))
    speeds = np.sqrt(2 * _fastest(pilot, train, _ceiling(pilot, task), task._replace(lenient=True)))
    best = _solve(Grid.of(road, vehicle, graded_positions(breaks, pilot.positions, speeds, intervals)), train, task)

    for _ in range(refinements):
        allowance = _RELATIVE_ALLOWANCE * abs(best.profile.energies.sum()) + _ABSOLUTE_ALLOWANCE / vehicle.inertia
        parts = best.profile.parts(best.price, allowance)
        if parts.max() == 1 and best.outcome is not Outcome.FALLBACK:
            break
        finer = _solve(Grid.of(road, vehicle, subdivided(best.profile.grid.positions, parts)), train, task)
        if finer.outcome is Outcome.FALLBACK:
            break
        best = finer

    run = best.profile
    forces, energy = run.forces * vehicle.inertia, float(run.energies.sum()) * vehicle.inertia
    return Plan(
        best.outcome, run.grid.positions, run.speeds, run.times, forces, energy, best.shortest_time, best.iterations
    )


def _solve(grid: Grid, train: Constants, task: Task) -> _Solution:
    from ato_ob.planner.solver import TimeLimits, minimise_energy

    ceiling = _ceiling(grid, task)
    fastest = Profile(grid, train, _fastest(grid, train, ceiling, task))
    limits = _time_limits(fastest, task)
    if task.time <= fastest.time + _NO_TIME_TO_SPARE and all(sign > 0 for _, sign, _, _ in limits):
        return _Solution(Outcome.FASTEST, fastest, fastest.time)

    points, *columns = zip(*limits, strict=True)
    time_limits = TimeLimits(np.array(points, np.int64), *(np.array(column, float) for column in columns))
    floor = _floor(fastest, task)
    kinetic = _first_guess(fastest, floor, pace=min(fastest.time / max(task.time, fastest.time), 0.99))
    gap = _GAP_PER_METRE * (task.end - task.start + 2000)
    iterations, price = minimise_energy(grid.intervals, train, floor, ceiling, time_limits, kinetic, gap)
    if not iterations:
        return _Solution(Outcome.FALLBACK, fastest, fastest.time)
    return _Solution(Outcome.OPTIMAL, Profile(grid, train, kinetic), fastest.time, iterations, price)


def _ceiling(grid: Grid, task: Task) -> Floats:
    ceiling = grid.ceiling.copy()
    ceiling[-1] = min(ceiling[-1], task.end_speed**2 / 2)
    for point in task.waypoints:
        if point.speed is not None:
            index = grid.point_at(point.position)
            ceiling[index] = min(ceiling[index], max(point.speed, HALT_SPEED) ** 2 / 2)
    return ceiling


def _floor(fastest: Profile, task: Task) -> Floats:
    floor = np.minimum(fastest.kinetic / 4, LOWEST_SPEED**2 / 2)
    for point in task.waypoints:
        if point.speed is not None and point.speed > HALT_SPEED + SPEED_TOLERANCE:
            index = fastest.grid.point_at(point.position)
            floor[index] = min((point.speed - SPEED_TOLERANCE) ** 2 / 2, 0.999 * fastest.kinetic[index])
    return floor


def _fastest(grid: Grid, train: Constants, ceiling: Floats, task: Task) -> Floats:
    from ato_ob.planner.motion import braking_envelope, full_traction

    first, last = task.start_speed**2 / 2, task.end_speed**2 / 2
    envelope = braking_envelope(grid.intervals, train, ceiling)
    if envelope[1:-1].min() <= 0 or envelope[0] < 0:
        place = grid.positions[np.flatnonzero(envelope[:-1] <= 0)[-1]]
        raise PlanningError("the brakes cannot hold the train on the gradient", float(place))
    kinetic = full_traction(grid.intervals, train, envelope, min(first, envelope[0]))
    if kinetic[1:-1].min() <= 0:
        raise _StallError("the train stalls", float(grid.positions[1 + np.argmax(kinetic[1:] <= 0)]))
    kinetic[-1] = max(kinetic[-1], 0.0)
    if not task.lenient:
        for end, wanted, possible in (("start", first, kinetic[0]), ("end", last, kinetic[-1])):
            if wanted > possible * (1 + 1e-4):
                cause = f"the limits and the train allow at most {math.sqrt(2 * possible):.2f} m/s there"
                raise PlanningError(f"the {end} speed of {math.sqrt(2 * wanted):g} m/s is too high: {cause}")
    return kinetic


def _time_limits(fastest: Profile, task: Task) -> list[tuple[int, float, float, float]]:
    """The rows of `TimeLimits`, with the arrival first. An earliest time that no run can break is left out."""
    price = _LATENESS_PRICE if task.time > fastest.time and not task.waypoints else _WAYPOINT_PRICE
    limits = [(len(fastest.times) - 1, 1.0, max(task.time, fastest.time), price)]
    for point in task.waypoints:
        index = fastest.grid.point_at(point.position)
        if index and point.latest < math.inf:
            limits.append((index, 1.0, max(point.latest, fastest.times[index]), _WAYPOINT_PRICE))
        if index and point.earliest > fastest.times[index]:
            limits.append((index, -1.0, point.earliest, _EARLINESS_PRICE))
    return limits


def _first_guess(fastest: Profile, floor: Floats, pace: float) -> Floats:
    """The fastest run slowed down to a share of its speed, and joined to the fixed speeds at both ends."""
    most, positions, deceleration = fastest.kinetic, fastest.grid.positions, fastest.train.deceleration
    from_start = most[0] - deceleration / 2 * (positions - positions[0])
    to_end = most[-1] - deceleration / 4 * (positions[-1] - positions)
    kinetic: Floats = np.maximum(most * pace**2, np.minimum(np.maximum(from_start, to_end), most))
    np.maximum(kinetic, np.minimum(2 * floor, (floor + most) / 2), out=kinetic)
    kinetic[0], kinetic[-1] = most[0], most[-1]
    return kinetic
