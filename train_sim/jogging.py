"""Putting a train on its mark by hand, at walking pace: drawing up, or setting back (SUBSET-125 7.1.4.4)."""

import math

from train_sim.tcms import Tcms

WALKING_PACE = 0.8
GENTLE_RATE = 0.25
MOST_ATTEMPTS = 4
_RELEASING_FORCE = 1000.0
"""Only traction releases the holding brake, also downhill."""


class Jog:
    """It works the direction controller, and is `done` once the train stands near enough with that forwards again."""

    def __init__(self, tcms: Tcms, near_enough: float) -> None:
        self.done = False
        self._tcms = tcms
        self._near_enough = near_enough
        self._brake = tcms.dynamics.train.friction_brake
        self._attempts = 0
        self._braking = True

    def lever(self, distance: float) -> float:
        """`distance` is to the mark, and negative beyond it."""
        dynamics, desk = self._tcms.dynamics, self._tcms.desk
        if self._braking and not dynamics.speed:
            self.done = abs(distance) <= self._near_enough or self._attempts == MOST_ATTEMPTS
            desk.direction = 1 if self.done or distance > 0 else -1
            self._attempts, self._braking = self._attempts + 1, self.done
            return self._lever_for(-GENTLE_RATE)
        distance, speed = desk.direction * distance, desk.direction * dynamics.speed
        self._braking |= self._stopping_distance(max(speed, 0.0)) >= distance
        if self._braking:
            return self._lever_for(-GENTLE_RATE)
        pace = min(WALKING_PACE, math.sqrt(GENTLE_RATE * distance))
        return self._lever_for(min((pace - speed) / max(self._brake.delay + self._brake.lag, 1.0), GENTLE_RATE))

    def _stopping_distance(self, speed: float) -> float:
        """At this pace a train may well stand before its brake has built up."""
        dynamics, delay, lag = self._tcms.dynamics, self._brake.delay, self._brake.lag
        if (dynamic := dynamics.train.dynamic_brake) and dynamics.available_dynamic_brake:
            delay, lag = 0.0, dynamic.lag  # the lever uses it first
        building_up = min(lag, math.sqrt(speed * lag / GENTLE_RATE) * 2 / 3)
        return speed * (delay + building_up) + speed**2 / (2 * GENTLE_RATE)

    def _lever_for(self, acceleration: float) -> float:
        dynamics = self._tcms.dynamics
        force = acceleration * dynamics.inertia + self._tcms.desk.direction * dynamics.gravity + dynamics.resistance
        if not dynamics.speed:
            force = max(force, _RELEASING_FORCE) if acceleration > 0 else min(force, -abs(dynamics.gravity))
        if force > 0:
            return min(force / max(dynamics.available_traction, 1.0), 1.0)
        return max(force / (dynamics.available_dynamic_brake + dynamics.friction_brake_force), -1.0)
