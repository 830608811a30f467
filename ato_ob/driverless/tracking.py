"""Follows objects from one list to the next, so that neither noise, a miss nor a false alarm decides anything.

Positions along the track are on the train's odometer, so a thing that stands still keeps its place.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median, mode
from typing import Final, NamedTuple

from protocol.perception import ObjectClass

HITS_TO_CONFIRM: Final = 3
MISSES_TO_DOUBT: Final = 3
"""So many in a row end a track that is not confirmed."""
MISSES_TO_FORGET, SECONDS_TO_FORGET = 5, 1.5
"""A confirmed one must have been missed both this often and this long, where it should have been seen."""
GATE: Final = 4.5
"""In standard deviations: how far a detection may lie from a track and still be the same object."""

_AGILITY: Final = 0.5
"""The spectral density of an object's acceleration, in m²/s³."""
_UNKNOWN_SPEED: Final = 10.0
_LEAST_SIGMA: Final = 0.03
_ODOMETRY_SIGMA: Final = 0.5
_REMEMBERED: Final = 9


class Reading(NamedTuple):
    """One axis of a detection. `speed_sigma` is None if the speed is not measured."""

    position: float
    sigma: float
    speed: float = 0.0
    speed_sigma: float | None = None


class Detection(NamedTuple):
    kind: ObjectClass
    along: Reading
    across: Reading
    length: float
    width: float


@dataclass(slots=True)
class Axis:
    """A Kalman filter for position and speed."""

    position: float
    speed: float
    position_variance: float
    speed_variance: float
    covariance: float = 0.0

    @classmethod
    def starting_at(cls, reading: Reading) -> "Axis":
        is_measured = reading.speed_sigma is not None
        speed, speed_sigma = (reading.speed, reading.speed_sigma or 0.0) if is_measured else (0.0, _UNKNOWN_SPEED)
        return cls(reading.position, speed, _variance(reading.sigma), _variance(speed_sigma))

    @property
    def sigma(self) -> float:
        return math.sqrt(self.position_variance)

    @property
    def evident_speed(self) -> float:
        """Zero unless it stands out from the noise."""
        return self.speed if self.speed**2 > 9 * self.speed_variance else 0.0

    def advance(self, time: float) -> None:
        self.position += self.speed * time
        self.position_variance += time * (2 * self.covariance + time * (self.speed_variance + _AGILITY * time / 3))
        self.covariance += time * (self.speed_variance + _AGILITY * time / 2)
        self.speed_variance += _AGILITY * time

    def surprise(self, reading: Reading, slack: float) -> float:
        """The squared distance in standard deviations, of which `slack` is one more."""
        return (reading.position - self.position) ** 2 / (self.position_variance + reading.sigma**2 + slack**2)

    def correct(self, reading: Reading) -> None:
        spread = self.position_variance + _variance(reading.sigma)
        self._absorb(reading.position - self.position, spread, self.position_variance, self.covariance)
        if reading.speed_sigma is not None:
            spread = self.speed_variance + _variance(reading.speed_sigma)
            self._absorb(reading.speed - self.speed, spread, self.covariance, self.speed_variance)

    def _absorb(self, innovation: float, spread: float, with_position: float, with_speed: float) -> None:
        """The last two are the covariances of the measured quantity."""
        self.position += with_position / spread * innovation
        self.speed += with_speed / spread * innovation
        self.position_variance -= with_position**2 / spread
        self.speed_variance -= with_speed**2 / spread
        self.covariance -= with_position * with_speed / spread


class Track:
    """Its class and size are those that most of its latest detections agree on."""

    def __init__(self, time: float, detection: Detection) -> None:
        self.along, self.across = Axis.starting_at(detection.along), Axis.starting_at(detection.across)
        self.kind, self.length, self.width = detection.kind, detection.length, detection.width
        self._latest = deque([detection], maxlen=_REMEMBERED)
        self._misses = 0
        self._seen = time

    @property
    def is_confirmed(self) -> bool:
        return len(self._latest) >= HITS_TO_CONFIRM

    @property
    def near_end(self) -> float:
        return self.along.position - self.length / 2

    @property
    def far_end(self) -> float:
        return self.along.position + self.length / 2

    def surprise(self, detection: Detection) -> float:
        slack = _ODOMETRY_SIGMA + min(self.length, detection.length) / 10
        return self.along.surprise(detection.along, slack) + self.across.surprise(detection.across, 0.1)

    def hit(self, time: float, detection: Detection) -> None:
        self.along.correct(detection.along._replace(sigma=math.hypot(detection.along.sigma, _ODOMETRY_SIGMA)))
        self.across.correct(detection.across)
        self._latest.appendleft(detection)
        self._misses, self._seen = 0, time
        self.kind = mode(each.kind for each in self._latest)
        self.length = median(each.length for each in self._latest)
        self.width = median(each.width for each in self._latest)

    def survives_miss(self, time: float) -> bool:
        self._misses += 1
        if not self.is_confirmed:
            return self._misses < MISSES_TO_DOUBT
        return self._misses < MISSES_TO_FORGET or time < self._seen + SECONDS_TO_FORGET


class Tracker:
    def __init__(self) -> None:
        self._tracks: list[Track] = []
        self._time = 0.0

    @property
    def confirmed(self) -> list[Track]:
        return [track for track in self._tracks if track.is_confirmed]

    def update(self, time: float, detections: Sequence[Detection], front: float, horizon: float) -> None:
        """Take one list, which covers the track from `front` to `horizon`. What is hidden beyond stays as it was."""
        elapsed, self._time = max(time - self._time, 0.0), time
        for track in self._tracks:
            if track.near_end < horizon:
                track.along.advance(elapsed)
                track.across.advance(elapsed)
        matches = self._match(detections)
        kept = []
        for track in self._tracks:
            if track in matches:
                track.hit(time, detections[matches[track]])
            is_hidden = track.is_confirmed and track.near_end >= horizon
            if track.far_end > front and (track in matches or is_hidden or track.survives_miss(time)):
                kept.append(track)
        taken = set(matches.values())
        self._tracks = kept + [Track(time, each) for index, each in enumerate(detections) if index not in taken]

    def _match(self, detections: Sequence[Detection]) -> dict[Track, int]:
        """The likeliest pairs first. A confirmed track has the first choice, or a false alarm could take its place."""
        pairs = [
            (not track.is_confirmed, surprise, number, index)
            for number, track in enumerate(self._tracks)
            for index, detection in enumerate(detections)
            if (surprise := track.surprise(detection)) < GATE**2
        ]
        matches: dict[Track, int] = {}
        taken = set()
        for _, _, number, index in sorted(pairs):
            if self._tracks[number] not in matches and index not in taken:
                matches[self._tracks[number]] = index
                taken.add(index)
        return matches


def _variance(sigma: float) -> float:
    return max(sigma, _LEAST_SIGMA) ** 2
