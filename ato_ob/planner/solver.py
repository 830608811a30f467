"""The run of least energy, by a primal-dual interior-point method with Mehrotra's corrector. Compiled.

The unknowns are e = v²/2 at the inner points, and the electrical energy per metre, the *cost*, of each interval.
Every constraint but the timetable's ties only two neighbouring points. So once the costs are eliminated, a Newton
step is a tridiagonal system plus one rank for each time limit, and takes time linear in the number of points.

Running time is convex in e. The few concave terms (power over speed, resistance linear in speed, earliest times)
are linearised afresh in each step, and their curvature is left out, which keeps the system positive definite.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ato_ob.planner.compiling import helper, kernel
from ato_ob.planner.grid import Constants, Intervals
from ato_ob.planner.model import Floats
from ato_ob.planner.motion import tabled_effort

# The constraints of an interval, each in the form value <= 0. The first four bound its cost from below.
PULLING, REGENERATING, DYNAMIC_FORCE, DYNAMIC_POWER, FORCE, POWER, BRAKES, DECELERATION, CEILING, FLOOR = range(10)
COST_ROWS, ROWS = 4, 10

MAX_ITERATIONS = 300
_TO_BOUNDARY = 0.995
_ENERGY_SCALE = 1 / 200
"""Per metre. It brings bounds on e to the size of the accelerations in the other rows."""
_FIRST_SLACK = 0.03
_FIRST_BARRIER = 0.02
_FORCE_TOLERANCE = 2e-5
_TIME_TOLERANCE = 1e-3


class TimeLimits(NamedTuple):
    """sign × (time at a point − limit) <= 0. Each may be broken at a price, so that a run always exists."""

    point: NDArray[np.int64]
    sign: Floats
    limit: Floats
    price: Floats
    """In J/kg for each second."""


class _Pairs(NamedTuple):
    """All slacks with their multipliers, in one vector: ROWS blocks of intervals, then two for each time limit.

    The two are the time to spare with the price of time, and the time in excess with what is left of its penalty.
    """

    slack: Floats
    dual: Floats
    weight: Floats
    """Its share of the barrier: the length of the interval, so that the path followed is that of any other grid."""
    inverse: Floats
    """1 / slack"""
    aim: Floats
    """What slack × dual is to become in this step."""
    slack_step: Floats
    dual_step: Floats


class _Linear(NamedTuple):
    """The problem linearised at the present point. Rows are laid out like the pairs."""

    value: Floats
    left: Floats
    """The derivative by the e at the start of the interval."""
    right: Floats
    speed: Floats
    time_left: Floats
    """The derivative of the interval's duration."""
    time_right: Floats
    time: Floats
    """At each point."""


class _System(NamedTuple):
    """The factorised Newton system."""

    pivot: Floats
    coupling: Floats
    cost_left: Floats
    """How the cost of an interval follows the e at its start."""
    cost_right: Floats
    cost_compliance: Floats
    time_gradient: Floats
    """One row for each time limit."""
    time_response: Floats
    """The step that a unit price on that limit causes, scaled for the update of Sherman and Morrison."""


@helper
def _zeros(count: int) -> Floats:
    return np.zeros(count)


@helper
def _force_of_power(power: float, per_speed: float, max_force: float) -> tuple[float, float]:
    """Power over speed and how fast it falls with speed, cut off well above the force that binds instead."""
    force, most = power * per_speed, 2 * max_force + 1
    return (force, force * per_speed) if force < most else (most, 0.0)


@helper
def _linearise(
    grid: Intervals, train: Constants, floor: Floats, ceiling: Floats, energy: Floats, cost: Floats, at: _Linear
) -> None:
    n = len(cost)
    value, left, right, speed = at.value, at.left, at.right, at.speed
    for i in range(n + 1):
        speed[i] = math.sqrt(2 * energy[i])
    for j in range(n):
        mean, per_length = (speed[j] + speed[j + 1]) / 2, 1 / grid.length[j]
        per_mean = 1 / mean
        # The ends of the run are fixed, and may be at rest.
        mean_left = 0.5 / speed[j] if j > 0 else 0.0
        mean_right = 0.5 / speed[j + 1] if j < n - 1 else 0.0
        duration = grid.length[j] * per_mean
        at.time[j + 1] = at.time[j] + duration
        at.time_left[j], at.time_right[j] = -duration * per_mean * mean_left, -duration * per_mean * mean_right

        gain = (energy[j + 1] - energy[j]) * per_length
        force = gain + grid.drag[j] + train.rolling * mean + grid.air[j] * (energy[j] + energy[j + 1]) / 2
        force_left = grid.air[j] / 2 + train.rolling * mean_left - per_length
        force_right = grid.air[j] / 2 + train.rolling * mean_right + per_length
        pull, pull_fade = _force_of_power(grid.power[j], per_mean, grid.traction[j])
        if len(train.effort):
            tabled = tabled_effort(train.effort_speeds, train.effort, mean)
            pull, pull_fade = tabled if tabled[0] < pull else (pull, pull_fade)
        dynamic, dynamic_fade = _force_of_power(train.dynamic_power, per_mean, grid.dynamic[j])
        brakes = min(grid.brake[j], train.friction + min(grid.dynamic[j], dynamic))
        brakes_fade = dynamic_fade if brakes < grid.brake[j] and dynamic < grid.dynamic[j] else 0.0

        # Each of these rows is: its value, and its derivatives by the force and by the mean speed.
        rows = (
            (train.traction_cost * force - cost[j], train.traction_cost, 0.0),
            (train.dynamic_yield * force - cost[j], train.dynamic_yield, 0.0),
            (-train.dynamic_yield * grid.dynamic[j] - cost[j], 0.0, 0.0),
            (-train.dynamic_yield * dynamic - cost[j], 0.0, train.dynamic_yield * dynamic_fade),
            (force - grid.traction[j], 1.0, 0.0),
            (force - pull, 1.0, pull_fade),
            (-force - brakes, -1.0, brakes_fade),
        )
        for row in range(DECELERATION):
            k = row * n + j
            value[k], by_force, by_mean = rows[row]
            left[k] = by_force * force_left + by_mean * mean_left
            right[k] = by_force * force_right + by_mean * mean_right
        k = DECELERATION * n + j
        value[k], left[k], right[k] = -gain - train.deceleration, per_length, -per_length
        k = CEILING * n + j
        value[k], right[k] = (energy[j + 1] - ceiling[j + 1]) * _ENERGY_SCALE, _ENERGY_SCALE
        k = FLOOR * n + j
        value[k], right[k] = (floor[j + 1] - energy[j + 1]) * _ENERGY_SCALE, -_ENERGY_SCALE
    value[CEILING * n + n - 1] = value[FLOOR * n + n - 1] = -1.0


@helper
def _start(grid: Intervals, limits: TimeLimits, cost: Floats, at: _Linear, pairs: _Pairs) -> None:
    """Choose costs, slacks and multipliers that are well inside their bounds."""
    n = len(cost)
    for j in range(n):
        cost[j] = max(at.value[j], at.value[n + j], at.value[2 * n + j], at.value[3 * n + j]) + 2 * _FIRST_SLACK
        for row in range(ROWS):
            k = row * n + j
            if row < COST_ROWS:
                at.value[k] -= cost[j]
            pairs.slack[k] = -at.value[k] if row == FLOOR else max(-at.value[k], _FIRST_SLACK)
            pairs.weight[k] = grid.length[j]
            pairs.dual[k] = _FIRST_BARRIER * grid.length[j] / pairs.slack[k]
    for m in range(len(limits.point)):
        k, point = ROWS * n + 2 * m, limits.point[m]
        distance = 0.0
        for j in range(point):
            distance += grid.length[j]
        spare = max(limits.sign[m] * (limits.limit[m] - at.time[point]), 0.02 * at.time[point])
        pairs.weight[k] = pairs.weight[k + 1] = distance / 10
        barrier = _FIRST_BARRIER * pairs.weight[k]
        pairs.slack[k], pairs.dual[k] = spare, min(barrier / spare, limits.price[m] / 2)
        pairs.dual[k + 1] = limits.price[m] - pairs.dual[k]
        pairs.slack[k + 1] = barrier / pairs.dual[k + 1]


@helper
def _eliminate_costs(at: _Linear, pairs: _Pairs, system: _System) -> None:
    """Each cost follows the weighted mean of its bounds, so measure their gradients from that mean."""
    n = len(system.cost_left)
    for j in range(n):
        total = left = right = 0.0
        for row in range(COST_ROWS):
            k = row * n + j
            stiffness = pairs.dual[k] * pairs.inverse[k]
            total += stiffness
            left += stiffness * at.left[k]
            right += stiffness * at.right[k]
        compliance = system.cost_compliance[j] = 1 / total
        system.cost_left[j], system.cost_right[j] = left * compliance, right * compliance
        for row in range(COST_ROWS):
            at.left[row * n + j] -= left * compliance
            at.right[row * n + j] -= right * compliance


@helper
def _factorise(limits: TimeLimits, at: _Linear, pairs: _Pairs, system: _System) -> None:
    n = len(system.cost_left)
    pivot, coupling = system.pivot, system.coupling
    carried = 0.0
    for j in range(n):
        price = 0.0
        for m in range(len(limits.point)):
            if j < limits.point[m]:
                price += limits.sign[m] * pairs.dual[ROWS * n + 2 * m]
        price = abs(price)
        # The Hessian of the interval's duration, written with its first derivatives.
        time_left, time_right = at.time_left[j], at.time_right[j]
        bend = 2 * price / (at.time[j + 1] - at.time[j])
        first = bend * time_left**2 - price * time_left / max(at.speed[j] ** 2, 1e-12)
        second = bend * time_right**2 - price * time_right / max(at.speed[j + 1] ** 2, 1e-12)
        mixed = bend * time_left * time_right
        for row in range(ROWS):
            k = row * n + j
            stiffness = pairs.dual[k] * pairs.inverse[k]
            first += stiffness * at.left[k] ** 2
            mixed += stiffness * at.left[k] * at.right[k]
            second += stiffness * at.right[k] ** 2
        pivot[j] = 1 / (carried + first) if j > 0 else 0.0
        coupling[j] = mixed * pivot[j]
        carried = second - mixed * coupling[j]


@helper
def _substitute(system: _System, vector: Floats) -> None:
    """Solve the tridiagonal part in place. Both ends stay zero."""
    n = len(system.cost_left)
    vector[0] = vector[n] = 0.0
    for i in range(1, n):
        vector[i] -= system.coupling[i - 1] * vector[i - 1]
    for i in range(n - 1, 0, -1):
        vector[i] = vector[i] * system.pivot[i] - system.coupling[i] * vector[i + 1]


@helper
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@helper
def _subtract(vector: Floats, factor: float, other: Floats) -> None:
    for i in range(len(vector)):
        vector[i] -= factor * other[i]


@helper
def _time_compliance(pairs: _Pairs, k: int) -> float:
    return float(pairs.slack[k] / pairs.dual[k] + pairs.slack[k + 1] / pairs.dual[k + 1])


@helper
def _add_time_limits(limits: TimeLimits, at: _Linear, pairs: _Pairs, system: _System) -> None:
    n = len(system.cost_left)
    for m in range(len(limits.point)):
        gradient, response = system.time_gradient[m], system.time_response[m]
        for i in range(1, n):
            before = at.time_right[i - 1] if i <= limits.point[m] else 0.0
            after = at.time_left[i] if i < limits.point[m] else 0.0
            gradient[i] = response[i] = limits.sign[m] * (before + after)
        _substitute(system, response)
        for other in range(m):
            _subtract(response, _dot(system.time_gradient[other], response), system.time_response[other])
        scale = 1 / (_time_compliance(pairs, ROWS * n + 2 * m) + _dot(gradient, response))
        for i in range(n):
            response[i] *= scale


@helper
def _direction(
    grid: Intervals, limits: TimeLimits, at: _Linear, pairs: _Pairs, system: _System, step: Floats, cost_step: Floats
) -> None:
    """The Newton step towards `pairs.aim`: for e, the costs, and all pairs."""
    n = len(cost_step)
    slack, dual, inverse, aim = pairs.slack, pairs.dual, pairs.inverse, pairs.aim
    slack_step, dual_step = pairs.slack_step, pairs.dual_step
    for k in range(ROWS * n):
        dual_step[k] = (aim[k] + dual[k] * (at.value[k] + slack[k])) * inverse[k]  # the multiplier if nothing moved
    step[0] = 0.0
    for j in range(n):
        left, right = grid.length[j] * system.cost_left[j], grid.length[j] * system.cost_right[j]
        for row in range(ROWS):
            left += dual_step[row * n + j] * at.left[row * n + j]
            right += dual_step[row * n + j] * at.right[row * n + j]
        step[j] -= left
        step[j + 1] = -right
        surplus = -grid.length[j]
        for row in range(COST_ROWS):
            surplus += dual_step[row * n + j]
        cost_step[j] = surplus * system.cost_compliance[j]
    _substitute(system, step)

    for m in range(len(limits.point)):
        k = ROWS * n + 2 * m
        excess = limits.sign[m] * (at.time[limits.point[m]] - limits.limit[m])
        excess += aim[k] / dual[k] - aim[k + 1] / dual[k + 1] + dual[k] * _time_compliance(pairs, k)
        dual_step[k] = excess
        _subtract(step, _dot(system.time_gradient[m], step) + excess, system.time_response[m])
    for m in range(len(limits.point)):
        k = ROWS * n + 2 * m
        change = (dual_step[k] + _dot(system.time_gradient[m], step)) / _time_compliance(pairs, k) - dual[k]
        dual_step[k], dual_step[k + 1] = change, -change
        for pair in range(k, k + 2):
            slack_step[pair] = (aim[pair] - slack[pair] * dual_step[pair]) / dual[pair] - slack[pair]

    for row in range(ROWS):
        block = slice(row * n, row * n + n)
        value, by_left, by_right, own, own_step = (
            at.value[block],
            at.left[block],
            at.right[block],
            slack[block],
            slack_step[block],
        )
        with_cost = 1.0 if row < COST_ROWS else 0.0
        for j in range(n):
            own_step[j] = (
                with_cost * cost_step[j] - value[j] - own[j] - by_left[j] * step[j] - by_right[j] * step[j + 1]
            )
    for k in range(ROWS * n):
        dual_step[k] = (aim[k] - dual[k] * slack_step[k]) * inverse[k] - dual[k]
    for j in range(n):
        cost_step[j] += system.cost_left[j] * step[j] + system.cost_right[j] * step[j + 1]


@helper
def _longest_step(values: Floats, steps: Floats) -> float:
    """The largest share of a step, up to all of it, that keeps the values positive."""
    share = 1.0
    for k in range(len(values)):
        if values[k] + share * steps[k] < 0:
            share = -values[k] / steps[k]
    return share


@helper
def _is_feasible(limits: TimeLimits, at: _Linear, pairs: _Pairs) -> bool:
    count = len(at.value)
    for k in range(count):
        if not at.value[k] <= _FORCE_TOLERANCE:
            return False
    for m in range(len(limits.point)):
        excess = limits.sign[m] * (at.time[limits.point[m]] - limits.limit[m])
        k = count + 2 * m
        binds = excess > 0 or pairs.dual[k] > 1e-2
        if binds and not abs(excess + pairs.slack[k] - pairs.slack[k + 1]) <= _TIME_TOLERANCE:
            return False
    return True


@kernel
def minimise_energy(
    grid: Intervals, train: Constants, floor: Floats, ceiling: Floats, limits: TimeLimits, energy: Floats, gap: float
) -> tuple[int, float]:
    """Improve `energy` in place, to within `gap` J/kg of the optimum.

    The first guess must lie above `floor`, but need not keep any other constraint. Returns the number of
    iterations, 0 on failure, and what a second more for the first time limit would save in J/kg.
    """
    n, count = len(grid.length), ROWS * len(grid.length) + 2 * len(limits.point)
    cost, cost_step, step = _zeros(n), _zeros(n), _zeros(n + 1)
    at = _Linear(
        _zeros(ROWS * n), _zeros(ROWS * n), _zeros(ROWS * n), _zeros(n + 1), _zeros(n), _zeros(n), _zeros(n + 1)
    )
    pairs = _Pairs(
        _zeros(count), _zeros(count), _zeros(count), _zeros(count), _zeros(count), _zeros(count), _zeros(count)
    )
    shape = (len(limits.point), n + 1)
    system = _System(_zeros(n), _zeros(n), _zeros(n), _zeros(n), _zeros(n), np.zeros(shape), np.zeros(shape))
    slack, dual, slack_step, dual_step = pairs.slack, pairs.dual, pairs.slack_step, pairs.dual_step

    _linearise(grid, train, floor, ceiling, energy, cost, at)
    _start(grid, limits, cost, at, pairs)
    total_weight = 0.0
    for k in range(count):
        total_weight += pairs.weight[k]
    unbalanced = 1.0  # what is left of the first guess's error in the conditions of optimality
    for iteration in range(1, MAX_ITERATIONS + 1):
        present_gap = _dot(slack, dual)
        if not math.isfinite(present_gap):
            break
        if present_gap <= gap and unbalanced < 1e-3 and _is_feasible(limits, at, pairs):
            return iteration, dual[ROWS * n]
        for k in range(count):
            pairs.inverse[k], pairs.aim[k] = 1 / slack[k], 0.0
        _eliminate_costs(at, pairs, system)
        _factorise(limits, at, pairs, system)
        _add_time_limits(limits, at, pairs, system)

        _direction(grid, limits, at, pairs, system, step, cost_step)
        primal_share, dual_share = _longest_step(slack, slack_step), _longest_step(dual, dual_step)
        predicted_gap = 0.0
        for k in range(count):
            predicted_gap += (slack[k] + primal_share * slack_step[k]) * (dual[k] + dual_share * dual_step[k])
        barrier = max(present_gap * min(predicted_gap / present_gap, 1.0) ** 3, gap / 4) / total_weight
        trust = primal_share * dual_share
        for k in range(count):
            pairs.aim[k] = barrier * pairs.weight[k] - trust * slack_step[k] * dual_step[k]

        _direction(grid, limits, at, pairs, system, step, cost_step)
        primal_share = _TO_BOUNDARY * _longest_step(slack, slack_step)
        dual_share = _TO_BOUNDARY * _longest_step(dual, dual_step)
        _subtract(energy, -primal_share, step)
        _subtract(cost, -primal_share, cost_step)
        _subtract(slack, -primal_share, slack_step)
        _subtract(dual, -dual_share, dual_step)
        unbalanced *= 1 - dual_share
        _linearise(grid, train, floor, ceiling, energy, cost, at)
    return 0, 0.0
