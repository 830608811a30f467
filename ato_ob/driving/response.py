"""How traction and brakes follow their commands, by the lags of the data sheet."""

import math
from collections import deque
from typing import NamedTuple

from rail_model.train import Train

_INSTANT = 1e-3


class Forces(NamedTuple):
    """Magnitudes in N."""

    traction: float = 0.0
    dynamic_brake: float = 0.0
    air_brake: float = 0.0


class Response:
    def __init__(self, train: Train) -> None:
        self.demand = Forces()
        self.traction = self.dynamic_brake = self.air_brake = 0.0
        self._traction_lag = max(train.traction.lag, _INSTANT)
        self._dynamic_lag = max(train.dynamic_brake.lag if train.dynamic_brake else 0.0, _INSTANT)
        self._delay = train.friction_brake.delay
        self._apply_lag = train.friction_brake.lag or _INSTANT
        self._release_lag = train.friction_brake.release_lag or _INSTANT
        self._clock = 0.0
        # What the air brake would give without its delay, by the time at which it will.
        self._coming = deque([(0.0, 0.0), (self._delay, 0.0)])

    @property
    def force(self) -> float:
        return self.traction - self.dynamic_brake - self.air_brake

    def advance(self, duration: float) -> float:
        """Let time pass under the present demand, and return the impulse given meanwhile."""
        (traction, dynamic_brake, air_brake), coming, before = self.demand, self._coming, self.force
        self.traction = traction + (self.traction - traction) * math.exp(-duration / self._traction_lag)
        fading = math.exp(-duration / self._dynamic_lag)
        self.dynamic_brake = dynamic_brake + (self.dynamic_brake - dynamic_brake) * fading
        self._clock += duration
        latest = air_brake + (coming[-1][1] - air_brake) * math.exp(-duration / self._air_lag)
        coming.append((self._clock + self._delay, latest))
        while coming[1][0] < self._clock:
            coming.popleft()
        (start, first), (end, second) = coming[0], coming[1]
        self.air_brake = second if end <= start else first + (second - first) * (self._clock - start) / (end - start)
        return (before + self.force) / 2 * duration

    def ahead(self, horizon: float) -> tuple[float, float]:
        """The first and second integral of the force over a time, if the demand stays as it is."""
        traction, dynamic_brake, air_brake = self.demand
        pulled, pulled_twice = _integrals(self.traction, traction, self._traction_lag, horizon)
        braked, braked_twice = _integrals(self.dynamic_brake, dynamic_brake, self._dynamic_lag, horizon)
        delay, latest = self._delay, self._coming[-1][1]
        known = min(delay, horizon)
        impulse = (self.air_brake + (latest - self.air_brake) * known / (2 * delay)) * known if known else 0.0
        later, later_twice = _integrals(latest, air_brake, self._air_lag, horizon - known)
        air_twice = impulse * (horizon - known / 2) + later_twice
        return pulled - braked - impulse - later, pulled_twice - braked_twice - air_twice

    @property
    def _air_lag(self) -> float:
        return self._apply_lag if self.demand.air_brake > self._coming[-1][1] else self._release_lag


def _integrals(present: float, final: float, lag: float, time: float) -> tuple[float, float]:
    excess = present - final
    if -1.0 < excess < 1.0:
        return final * time, final * time * time / 2
    settled = lag * -math.expm1(-time / lag)
    return final * time + excess * settled, final * time * time / 2 + excess * lag * (time - settled)
