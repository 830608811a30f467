"""Learns a train's mass and resistance from how it answers to the forces on it.

A Kalman filter takes the change of speed over each second. With F, R and G per kilogram of the data sheet's inertia,

    acceleration + G = lightness × F − drag × R + disturbance.

The disturbance is whatever else acts, such as wind or a gradient that the profile lacks, and it fades with time.
"""

from typing import Final

import numpy as np

from ato_ob.planner import Vehicle
from rail_model.train import Train
from rail_model.units import GRAVITY

_WINDOW: Final = 1.0
_LEAST_SPEED: Final = 1.0
_FIRST_DOUBT: Final = np.diag([0.12, 0.2, 0.002]) ** 2
_CHANGE_PER_WINDOW: Final = np.diag([2e-4, 1e-3, 8e-4]) ** 2
_FADING: Final = np.array([1.0, 1.0, 0.95])
_CARRIED_DOUBT: Final = np.outer(_FADING, _FADING)
_NOISE: Final = 0.006
_OUTLIER: Final = 3.0
"""In standard deviations."""
_BOUNDS: Final = np.array([[0.4, 0.05, -0.5], [2.5, 5.0, 0.5]])


class LearntTrain:
    def __init__(self, train: Train) -> None:
        self._train = train
        self._resistance = train.resistance.force
        self._nominal = train.inertia
        self._gravity = GRAVITY * train.mass / train.inertia
        self.inertia = train.inertia
        self._drag, self._disturbance = 1.0, 0.0
        self._estimate = np.array([1.0, 1.0, 0.0])
        self._doubt = _FIRST_DOUBT
        self._first_speed: float | None = None
        self._time = self._impulse = self._resisted = self._climbed = 0.0

    @property
    def mass(self) -> float:
        """Over that of the data sheet."""
        return self.inertia / self._nominal

    @property
    def resistance(self) -> float:
        """Over that of the data sheet."""
        return self._drag * self.mass

    def vehicle(self) -> Vehicle:
        sheet, factor = Vehicle.of(self._train), self.resistance
        return sheet._replace(
            inertia=self.inertia,
            weight=sheet.weight * self.mass,
            resistance_a=sheet.resistance_a * factor,
            resistance_b=sheet.resistance_b * factor,
            resistance_c=sheet.resistance_c * factor,
        )

    def gravity(self, slope: float) -> float:
        return self.inertia * self._gravity * slope

    def load(self, speed: float, slope: float, air_factor: float) -> float:
        """The force that keeps the speed as it is."""
        resistance = self._drag * self._resistance(speed, air_factor) / self._nominal
        return self.inertia * (resistance + self._gravity * slope - self._disturbance)

    def observe(self, duration: float, impulse: float, speed: float, slope: float, air_factor: float) -> None:
        """Take a stretch of time in which the forces are known. `speed` is that at its end."""
        if self._first_speed is None or speed < _LEAST_SPEED:
            self._first_speed = speed if speed >= _LEAST_SPEED else None
            self._time = self._impulse = self._resisted = self._climbed = 0.0
            return
        self._time += duration
        self._impulse += impulse
        self._resisted += self._resistance(speed, air_factor) * duration
        self._climbed += self._gravity * slope * duration
        if self._time >= _WINDOW:
            per_kg = 1 / (self._nominal * self._time)
            measured = (speed - self._first_speed + self._climbed) / self._time
            self._update(self._impulse * per_kg, self._resisted * per_kg, measured)
            self._first_speed = speed
            self._time = self._impulse = self._resisted = self._climbed = 0.0

    def look_away(self) -> None:
        """Say that the forces are not known now."""
        self._first_speed = None

    def _update(self, force: float, resistance: float, measured: float) -> None:
        estimate, doubt = self._estimate * _FADING, self._doubt * _CARRIED_DOUBT + _CHANGE_PER_WINDOW
        effects = np.array([force, -resistance, 1.0])
        surprise, spread = measured - effects.dot(estimate), doubt.dot(effects)
        if surprise**2 > _OUTLIER**2 * (effects.dot(spread) + _NOISE**2):
            doubt[2, 2] += surprise**2  # no error of mass or resistance explains it, so the disturbance has changed
            spread = doubt.dot(effects)
        gain = spread / (effects.dot(spread) + _NOISE**2)
        self._estimate = np.minimum(np.maximum(estimate + gain * surprise, _BOUNDS[0]), _BOUNDS[1])
        self._doubt = doubt - gain[:, None] * spread
        lightness, self._drag, self._disturbance = self._estimate.tolist()
        self.inertia = self._nominal / lightness
