"""Random passages of a marker: how often a train alone gets full supervision, and how often one that follows does.

Each passage is at a steady speed, and its clock starts when the max safe front end is at the section limit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atolab.engineering.ataf.study import Range, Study

_Samples = NDArray[np.float64]
_ALONE = np.zeros(1)


class Rates(NamedTuple):
    success: float
    """Among trains that are alone."""
    hazard: float
    """Among trains that closely follow the shortest vehicle, of which the RBC knows nothing (16E156 3.2.1.4)."""


class Trials:
    """The same passages judge every choice of values, so that two choices differ by more than noise."""

    def __init__(self, study: Study, travelled: float, count: int, seed: int) -> None:
        random = np.random.default_rng(seed)

        def draw(between: Range[float]) -> _Samples:
            return random.uniform(between.min, between.max, count)

        traffic, delays, accuracy = study.traffic, study.delays, study.site.location_accuracy
        under, over, used = study.odometry.under_reading, study.odometry.over_reading, draw(study.odometry.used)
        measured = np.maximum((travelled - accuracy - used * under.fixed) / (1 + used * under.share), 0)
        self._interval = 2 * accuracy + used * (under.fixed + over.fixed + (under.share + over.share) * measured)
        self._speed = draw(traffic.speed)
        self._report_delay, self._stop_delay = draw(delays.report), draw(delays.emergency_stop)
        self._cycle, self._phase = delays.report_cycle, random.uniform(0, delays.report_cycle, count)

        self._real_front = random.uniform(0, 1, count)
        """Behind the max safe front end, as a share of the confidence interval."""
        self._overhang, self._detection_delay = draw(traffic.overhang), draw(delays.detection)
        gap = traffic.least_separation + random.uniform(0, traffic.stopping_distance, count)
        self._lead = gap + traffic.shortest_vehicle

    def by_report(self, distance: float, timer: float) -> Rates:
        """3.1.4.2. A wide interval makes a follower report early, so it is given the widest that the distance takes."""

        def rate(interval: _Samples, lead: _Samples) -> float:
            met = (interval - distance) / self._speed
            sent = np.where(met <= 0, 0.0, met + (self._phase - met) % self._cycle)  # at the limit, or a cyclic one
            return float(np.mean(sent + self._report_delay <= self._occupied(interval, lead) + timer))

        return Rates(rate(self._interval, _ALONE), rate(np.maximum(self._interval, distance), self._lead))

    def by_stop(self, shift: float) -> Rates:
        """4.1.1.1: the stop is ignored once the min safe front end has passed it."""
        passed = (self._interval - shift) / self._speed
        evaluated = (self._occupied(self._interval, lead) + self._stop_delay for lead in (_ALONE, self._lead))
        return Rates(*(float(np.mean(passed < time)) for time in evaluated))

    def _occupied(self, interval: _Samples, lead: _Samples) -> _Samples:
        """When the RBC learns of the occupation by a vehicle whose front is `lead` ahead of the train's."""
        return (self._real_front * interval + self._overhang - lead) / self._speed + self._detection_delay
