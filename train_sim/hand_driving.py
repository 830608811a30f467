"""Driving by hand: a steady speed that meets the timetable, within the route's limits and what ETCS shows."""

import math
from itertools import pairwise

from rail_model.messages.driver import Display
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.units import KMH
from train_sim.dynamics import Dynamics

BRAKING_SHARE = 0.7
"""Of the train's normal deceleration, so that there is some in hand."""
BELOW_LIMIT = 1.5 * KMH
LIMIT_LEAD = 8.0
"""A lower limit is met this many seconds early, as the permitted speed of ETCS does."""
SHORT_OF_AUTHORITY = 15.0
PACING_INTERVAL_MS = 10_000


class HandDriving:
    """The driver knows the route, sees where the train is and feels how it responds."""

    def __init__(self, dynamics: Dynamics, path: Path) -> None:
        self.train = train = dynamics.train
        self.path = path
        self._dynamics = dynamics
        brake = train.friction_brake
        strongest = (brake.max_force + train.dynamic_brake_force(train.max_speed)) / train.inertia
        self._deceleration = BRAKING_SHARE * min(train.max_deceleration, 0.8 * strongest)
        self._lag = brake.delay + brake.lag
        # ETCS has speeds in steps of 5 km/h, and keeps each until the rear has passed.
        limits = [
            Section(start, end + train.length, min(math.floor(speed / KMH / 5 + 1e-6) * 5 * KMH, train.max_speed))
            for start, end, speed in path.speed_limits.sections(path.start, path.end)
        ]
        self._limits = StepProfile.lowest(limits, train.max_speed)
        self._cruise = math.inf
        self._paced: tuple[float, int] = (math.nan, 0)

    def lever(self, now_ms: int, front: float, display: Display, stop: float, arrival_ms: int) -> float:
        if self._paced[0] != stop or now_ms >= self._paced[1]:
            self._paced = (stop, now_ms + PACING_INTERVAL_MS)
            self._cruise = self._pace(front, stop, (arrival_ms - now_ms) / 1000)
        dynamics = self._dynamics
        speed = max(dynamics.speed + dynamics.acceleration * self._lag, 0.0)
        ahead = front + (dynamics.speed + speed) / 2 * self._lag
        ceiling = min(self._cruise, self._limits.at(front) - BELOW_LIMIT)
        targets = [(stop, 0.0), *self._reductions(front, front + speed**2 / self._deceleration + 400)]
        if display.permitted_speed is not None:
            ceiling = min(ceiling, max(display.permitted_speed, display.release_speed or 0.0) - BELOW_LIMIT)
        if display.target_speed and display.target_distance is not None:
            targets.append(self._early(front + display.target_distance, display.target_speed))
        if display.authority_distance is not None:
            targets.append((front + display.authority_distance - SHORT_OF_AUTHORITY, 0.0))
        towards = (self._towards(speed, place - ahead, final) for place, final in targets)
        return self._lever_for(min((max(ceiling, 0.0) - speed) / self._settling_time, *towards))

    @property
    def _settling_time(self) -> float:
        return max(1.0, self._lag)

    def _reductions(self, start: float, end: float) -> list[tuple[float, float]]:
        steps = pairwise(self._limits.sections(start, end))
        return [self._early(after.start, after.value) for before, after in steps if after.value < before.value]

    def _early(self, position: float, speed: float) -> tuple[float, float]:
        return position - LIMIT_LEAD * speed, speed - BELOW_LIMIT

    def _towards(self, speed: float, distance: float, final: float) -> float:
        """The acceleration that brings the train onto the braking parabola of a target."""
        if distance <= 0:
            return (final - speed) / self._settling_time if final else -self._deceleration
        curve = math.sqrt(final**2 + 2 * self._deceleration * distance)
        return (curve - speed) / self._settling_time - self._deceleration * speed / curve

    def _lever_for(self, acceleration: float) -> float:
        dynamics = self._dynamics
        force = acceleration * dynamics.inertia + dynamics.gravity + dynamics.resistance
        if not dynamics.speed:
            # Only traction releases the holding brake, also downhill.
            force = max(force, 1000.0) if acceleration > 0 else min(force, -abs(dynamics.gravity))
        if force > 0:
            return min(force / max(dynamics.available_traction, 1.0), 1.0)
        return max(force / (dynamics.available_dynamic_brake + dynamics.train.friction_brake.max_force), -1.0)

    def _pace(self, front: float, stop: float, time_left: float) -> float:
        """The lowest steady speed that arrives in time, by bisection."""
        if stop - front < 50:
            return max(self._cruise, 10 * KMH)
        count = min(max(round((stop - front) / 20), 10), 200)
        places = [front + (stop - front) * index / count for index in range(count + 1)]
        envelope = [0.0]
        for here, following in reversed(list(pairwise(places))):
            limit = min(self._limits.at(here), self._limits.at(here + LIMIT_LEAD * envelope[-1])) - BELOW_LIMIT
            envelope.append(min(limit, math.sqrt(envelope[-1] ** 2 + 2 * self._deceleration * (following - here))))
        envelope.reverse()
        low, high = 10 * KMH, self._dynamics.train.max_speed
        for _ in range(10):
            cruise = (low + high) / 2
            low, high = (cruise, high) if self._running_time(places, envelope, cruise) > time_left else (low, cruise)
        return high

    def _running_time(self, places: list[float], envelope: list[float], cruise: float) -> float:
        dynamics, train = self._dynamics, self._dynamics.train
        speed, step, time = max(dynamics.speed, 0.0), places[1] - places[0], 0.0
        for place, limit in zip(places[1:], envelope[1:], strict=True):
            gravity = dynamics.weight * self.path.gradients.at(place - train.length / 2)
            force = train.traction.force(speed) - train.resistance.force(speed) - gravity
            reached = min(math.sqrt(max(speed**2 + 2 * step * force / dynamics.inertia, 1.0)), limit, cruise)
            time += 2 * step / max(speed + reached, 0.1)
            speed = reached
        return time
