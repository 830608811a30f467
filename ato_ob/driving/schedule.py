"""The optimum speed profile to the next stop, and when it brings the train where (TTSM, SUBSET-125 7.1.2).

The planner's train changes its force in an instant. The seconds that a real one loses when it starts, begins to
brake and stops are set aside before planning, and added to the planned times afterwards.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import Final, NamedTuple

import numpy as np

from ato_ob.course import Goal
from ato_ob.driving.envelope import Envelope
from ato_ob.driving.handling import BRAKE_FORCE_SHARE, RELEASED, Handling, coupler_limit
from ato_ob.planner import Outcome, Plan, PlanningError, Task, Vehicle, Waypoint, plan_run
from ato_ob.planner.model import Floats
from rail_model.profile import Section
from rail_model.train import BrakeControl, Train

CROSSING_WAIT: Final = 3.0
"""How long the train stands before an unprotected level crossing."""
COASTING: Final = 0.012
"""A planned force below this, in m/s², is none."""

_EASING: Final = 0.25
"""What is lost by easing into the braking curve of a stop."""
_INSIDE_WINDOW: Final = 0.5
_COUPLER_SPEED_STEP: Final = 1.5
_SHORTEST_RUN: Final = 0.5
_FALLBACK_SPACING: Final = 20.0


class Regime(Enum):
    FULL_TRACTION = auto()
    TRACTION = auto()
    COASTING = auto()
    BRAKING = auto()


class Departure(NamedTuple):
    """The state that a plan starts from. `time` is in seconds, on the clock of the goals."""

    time: float
    position: float
    speed: float = 0.0


class Schedule:
    """One plan. `goals` reach up to the next stop, and `crossings` are the enforced stops on the way."""

    def __init__(
        self,
        envelope: Envelope,
        vehicle: Vehicle,
        departure: Departure,
        goals: Sequence[Goal],
        crossings: Sequence[float] = (),
        *,
        exact: bool = False,
    ) -> None:
        """A plan to drive by has a coarse grid, since it is soon replaced. An `exact` one is for comparisons."""
        self.departure = departure
        self.goals = goals
        self.failure: str | None = None
        """Why this is the fastest safe run rather than an optimal one."""
        self._envelope = envelope
        self._handling = handling = Handling.of(envelope.terrain.train)
        self._vehicle = vehicle._replace(
            deceleration=1.01 * handling.deceleration,
            friction_force=BRAKE_FORCE_SHARE * vehicle.friction_force,
        )
        self._stopping = bool(goals) and goals[-1].stop and goals[-1].position <= envelope.stop.position
        self._end = max(envelope.stop.aim, departure.position + _SHORTEST_RUN)
        self._crossings = [x for x in crossings if departure.position + _SHORTEST_RUN < x < self._end - _SHORTEST_RUN]
        try:
            there = envelope.stop.aim < self._end  # or past it, which leaves nothing to plan
            plan = self._along_the_envelope() if there else self._plan(goals, exact)
            if plan.outcome is Outcome.FALLBACK and not there:
                self.failure = "the solver did not converge"
        except PlanningError as error:
            plan, self.failure = self._along_the_envelope(), str(error)
        self.energy = plan.energy
        self.has_time_in_hand = plan.outcome is Outcome.OPTIMAL
        self.positions: list[float] = plan.positions.tolist()
        self.speeds: list[float] = plan.speeds.tolist()
        self.regimes = self._regimes(plan)
        """One for each interval."""
        self._times: list[float] = (departure.time + plan.times + self._lost_before(plan.positions)).tolist()
        self.arrival: float = self._times[-1] + self._lost_at_the_stop()

    def interval(self, position: float) -> int:
        return bisect_right(self.positions, position, 1, len(self.positions) - 1) - 1

    def beyond(self, position: float) -> tuple[Floats, Floats]:
        """The points and their speeds."""
        first = self.interval(position) + 1
        return np.array(self.positions[first:]), np.array(self.speeds[first:])

    def kinetic(self, position: float) -> float:
        """The planned v²/2. It goes on beyond both ends, below zero at a stop."""
        index, positions, speeds = self.interval(position), self.positions, self.speeds
        share = (position - positions[index]) / (positions[index + 1] - positions[index])
        return (speeds[index] ** 2 + share * (speeds[index + 1] ** 2 - speeds[index] ** 2)) / 2

    def speed_at(self, position: float) -> float:
        return math.sqrt(2 * max(self.kinetic(position), 0.0))

    def time_at(self, position: float) -> float:
        if position >= self._end:
            return self.arrival
        index = self.interval(position)
        way = max(position - self.positions[index], 0.0)
        return self._times[index] + 2 * way / max(self.speeds[index] + self.speed_at(position), 1e-3)

    def _plan(self, goals: Sequence[Goal], exact: bool) -> Plan:
        start = self.departure.position
        waypoints = [self._waypoint(goal) for goal in goals if not goal.stop and start + 1 < goal.position < self._end]
        waypoints += [Waypoint(position, speed=0.0) for position in self._crossings]
        time, end_speed = self._finish(goals)
        in_order = tuple(sorted(waypoints, key=lambda waypoint: waypoint.position))
        task = Task(start, self._end, time, self.departure.speed, end_speed, in_order, lenient=True)
        intervals, refinements = (300, 2) if exact else (min(40 + (self._end - start) / 80, 250), 0)

        def planned(dynamic_limits: Sequence[Section] = ()) -> Plan:
            road = self._envelope.road(stopping=self._stopping, dynamic_limits=dynamic_limits)
            return plan_run(road, self._vehicle, task, intervals=intervals, refinements=refinements)

        plan, train = planned(), self._envelope.terrain.train
        if coupler_limit(train, 0.0) < self._vehicle.dynamic_force:
            # The planner knows no limit by speed, so it gets those at the speeds of a first plan, by place.
            return planned(list(_coupler_limits(train, plan)))
        return plan

    def _finish(self, goals: Sequence[Goal]) -> tuple[float, float]:
        """The running time and the final speed. Where no stop is in reach, the pace to the next goal sets them."""
        start, end = self.departure.position, self._end
        if self._stopping:
            return max(self._seconds_until(goals[-1].latest_ms, end) - self._lost_at_the_stop(), 0.0), 0.0
        ahead = [goal for goal in goals if goal.position > start + 1]
        if not ahead:
            return 0.0, self._vehicle.max_speed
        pacer = next((goal for goal in ahead if goal.position >= end), ahead[-1])
        before = [(g.position, self._seconds_until(g.latest_ms, g.position)) for g in ahead if g is not pacer]
        place, time = max((passing for passing in before if passing[0] < pacer.position), default=(start, 0.0))
        pace = max(self._seconds_until(pacer.latest_ms, pacer.position) - time, 1e-3) / (pacer.position - place)
        return max(time + (end - place) * pace, 0.0), min(1 / pace, self._vehicle.max_speed)

    def _waypoint(self, goal: Goal) -> Waypoint:
        earliest, latest = (self._seconds_until(ms, goal.position) for ms in (goal.earliest_ms, goal.latest_ms))
        inside = min(_INSIDE_WINDOW, (latest - earliest) / 2 - 0.1)
        return Waypoint(goal.position, earliest + inside, latest - inside, goal.speed)

    def _seconds_until(self, time_ms: int, position: float) -> float:
        """The time that the planner may spend up to a place."""
        return time_ms / 1000 - self.departure.time - float(self._lost_before(np.array([position]))[0])

    def _lost_before(self, positions: Floats) -> Floats:
        start = self.departure.position
        lost = np.full(len(positions), 0.0 if self.departure.speed else self._lost_at_a_start(start))
        for crossing in self._crossings:
            standing = self._envelope.halt_at(crossing).flare.delay + CROSSING_WAIT + self._lost_at_a_start(crossing)
            lost[positions > crossing] += standing
        return lost

    def _lost_at_a_start(self, position: float) -> float:
        vehicle, terrain = self._vehicle, self._envelope.terrain
        train, gravity = terrain.train, vehicle.weight * terrain.slope(position)
        pull = min(vehicle.traction_force, terrain.at(position).traction)
        surplus = max(pull - gravity, 0.01 * vehicle.inertia)
        lost = train.traction.lag + surplus / vehicle.inertia / self._handling.jerk / 2
        if train.brake_control is BrakeControl.SEPARATE:
            # The air brake that held the train on a gradient has to release: against traction uphill, before it down.
            holding = abs(gravity) / (RELEASED * vehicle.inertia)
            lags = math.log1p(gravity / surplus) if gravity > 0 else math.log(max(holding, 1.0)) * pull / surplus
            lost += train.traction.lag * (gravity > 0) * math.log(pull / min(surplus, pull))
            lost += train.friction_brake.delay + lags * train.friction_brake.release_lag
        return lost

    def _lost_at_the_stop(self) -> float:
        return self._envelope.stop.flare.delay + _EASING if self._stopping else 0.0

    def _regimes(self, plan: Plan) -> list[Regime]:
        vehicle = self._vehicle
        speeds = (plan.speeds[1:] + plan.speeds[:-1]) / 2
        most = vehicle.traction_at(speeds)
        none = COASTING * vehicle.inertia
        codes = (plan.forces > -none).astype(int) + (plan.forces > none) + (plan.forces > 0.98 * most)
        ascending = (Regime.BRAKING, Regime.COASTING, Regime.TRACTION, Regime.FULL_TRACTION)
        return [ascending[code] for code in codes.tolist()]

    def _along_the_envelope(self) -> Plan:
        """When there is no plan at all: full traction wherever the limits allow it, with crawling for stalling."""
        envelope, vehicle, start = self._envelope, self._vehicle, self.departure.position
        positions = np.linspace(start, self._end, math.ceil((self._end - start) / _FALLBACK_SPACING) + 2)
        step, speeds = float(positions[1] - positions[0]), [self.departure.speed]
        for position in positions[1:].tolist():
            pull = float(vehicle.traction_at(max(speeds[-1], 1.0)))
            gain = step * (pull - vehicle.resistance_a - vehicle.weight * envelope.terrain.slope(position))
            most = min(envelope.limit(position), envelope.towards(envelope.stop, position))
            speeds.append(math.sqrt(max(min(speeds[-1] ** 2 + 2 * gain / vehicle.inertia, 2 * most), 1.0)))
        run = np.array(speeds)
        times = np.concatenate(([0.0], np.cumsum(2 * step / (run[1:] + run[:-1]))))
        forces = np.full(len(positions) - 1, vehicle.traction_force)
        return Plan(Outcome.FALLBACK, positions, run, times, forces, math.nan, float(times[-1]))


def _coupler_limits(train: Train, plan: Plan) -> Iterator[Section]:
    """They change in steps at points of the plan."""
    steps = (plan.speeds[1:] + plan.speeds[:-1]) / 2 // _COUPLER_SPEED_STEP
    changes = [0, *(np.flatnonzero(np.diff(steps)) + 1).tolist(), len(steps)]
    for first, last in pairwise(changes):
        limit = coupler_limit(train, (steps.item(first) + 0.5) * _COUPLER_SPEED_STEP)
        yield Section(plan.positions.item(first), plan.positions.item(last), limit)
