"""Judges a speed profile by the equation of motion, in steps of 2 m, without any of the planner's code."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ato_ob.planner import Limit
from rail_model.forces import curve_resistance
from rail_model.profile import StepProfile

LEVEL = StepProfile([(0.0, 0.0)])


@dataclass
class Line:
    limits: dict
    gradients: StepProfile = field(default_factory=lambda: LEVEL)
    curvatures: StepProfile = field(default_factory=lambda: LEVEL)
    air_factor: StepProfile = field(default_factory=lambda: StepProfile([(0.0, 1.0)]))


class Replay(NamedTuple):
    time: float
    energy: float
    broken: set


def sample(profile, positions):
    return np.array(profile.values)[np.searchsorted(profile.starts[1:], positions, side="right")]


def replay(line, train, positions, speeds):
    positions, speeds = np.asarray(positions), np.asarray(speeds)
    if not (np.all(np.diff(positions) > 0) and np.all(speeds[1:-1] > 0)):
        return Replay(math.inf, math.inf, {"forward motion"})
    profiles = [*line.limits.values(), line.gradients, line.curvatures, line.air_factor]
    cuts = np.concatenate([positions, np.arange(positions[0], positions[-1], 2.0), *(p.starts for p in profiles)])
    cuts = np.unique(cuts[(cuts >= positions[0]) & (cuts <= positions[-1])])
    cuts = cuts[np.append(True, np.diff(cuts) > 1e-6)]
    width, middle = np.diff(cuts), (cuts[1:] + cuts[:-1]) / 2
    interval = np.searchsorted(positions, middle) - 1
    at_cuts, v = (np.sqrt(np.interp(x, positions, speeds**2)) for x in (cuts, middle))
    acceleration = (np.diff(speeds**2) / (2 * np.diff(positions)))[interval]
    durations = 2 * np.diff(positions) / (speeds[1:] + speeds[:-1])

    def limit(name, own):
        return np.minimum(sample(line.limits[name], middle), own) if name in line.limits else np.full(len(v), own)

    curves = StepProfile(zip(line.curvatures.starts, map(curve_resistance, line.curvatures.values), strict=True))
    force = train.inertia * acceleration + train.resistance_a + train.resistance_b * v
    force += train.resistance_c * v**2 * sample(line.air_factor, middle)
    force += train.weight * (sample(line.gradients, middle) + sample(curves, middle))
    dynamic = np.minimum(limit(Limit.DYNAMIC_FORCE, train.dynamic_force), train.dynamic_power / v)
    power = limit(Limit.TRACTION_POWER, train.traction_power)
    # Constant acceleration makes the force vary within an interval, also where none is allowed.
    ripple = 0.003 * train.inertia
    mean_excess = np.bincount(interval, (force - ripple / 10) * width, len(durations))
    mean_excess -= 1.005 * durations * power[np.searchsorted(interval, np.arange(len(durations)))]
    kept = {
        "speed": np.maximum(at_cuts[1:], at_cuts[:-1]) <= limit(Limit.SPEED, train.max_speed) + 0.01,
        "traction force": force <= np.maximum(1.02 * limit(Limit.TRACTION_FORCE, train.traction_force), ripple),
        "peak power": force <= np.maximum(1.15 * power / v, ripple),
        "mean power": mean_excess <= 0,
        "brake force": -force <= 1.02 * limit(Limit.BRAKE_FORCE, math.inf).clip(max=dynamic + train.friction_force),
        "deceleration": acceleration >= -1.005 * train.deceleration,
    }
    drawn = np.maximum(force, 0) / train.traction_efficiency - train.dynamic_efficiency * np.clip(-force, 0, dynamic)
    return Replay(durations.sum(), (drawn * width).sum(), {name for name, holds in kept.items() if not holds.all()})
