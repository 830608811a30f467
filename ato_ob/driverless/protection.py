"""The layer between the processing module and the driving function: a stopping limit, speed limits, brake and horn."""

import math
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from ato_ob.driverless.judgement import Finding, Verdict, gap_to_clearance, judge
from ato_ob.driverless.perception import Perception
from ato_ob.driverless.repository import Place, Repository
from ato_ob.driverless.tracking import Track
from ato_ob.driving import DrivingFunction
from ato_ob.driving.handling import Handling
from ato_ob.etcs import Etcs
from protocol.common import HaltCause
from protocol.perception import ObjectClass
from protocol.ss126 import EntryKind
from rail_model.profile import Section
from rail_model.train import Train
from rail_model.units import KMH

SHORT_OF_OBSTACLE: Final = 15.0
"""And of the end of what has been seen."""
SHORT_OF_FIRE: Final = 100.0
LEAST_MARGIN: Final = 3.0
"""If normal braking would leave less, the emergency brake is applied."""
SHORT_AT_A_STOP: Final = 5.0
"""To reach its stopping point, the train goes this near to an obstacle."""
LEAST_SIGHT: Final = SHORT_OF_OBSTACLE + 5.0
CAUTION_SPEED: Final = 30 * KMH
HORN_LEAD: Final = 15.0
"""Seconds before an object or a crossing."""

_BURNING: Final = (ObjectClass.FIRE, ObjectClass.SMOKE)
_SIGHT_SHARE: Final = 0.9
"""Of normal braking. It keeps the speed on sight just under the curve to the stopping limit, which moves in steps."""
_BESIDE: Final = 20.0
"""The speed of caution holds from this far before an object to this far beyond."""


class Stop(NamedTuple):
    """A stopping limit. One without a cause moves on ahead of the train, as the end of its sight does."""

    position: float = math.inf
    cause: HaltCause = HaltCause.NONE
    subject: float = math.inf
    """Where the cause is."""
    kind: ObjectClass = ObjectClass.UNKNOWN


class Demands(NamedTuple):
    stop: Stop = Stop()
    speeds: tuple[Section, ...] = ()
    emergency: Stop | None = None
    """That for which only the emergency brake will do."""
    horn: bool = False


class Protection:
    """Positions are along the journey, unless they are said to be on the odometer."""

    def __init__(
        self, train: Train, etcs: Etcs, driving: DrivingFunction, perception: Perception, repository: Repository
    ) -> None:
        self._handling = Handling.of(train)
        self._etcs = etcs
        self._driving = driving
        self._perception = perception
        self._repository = repository
        self._blind_stop: float | None = None
        """On the odometer."""
        self._fires_to_stop_for: set[Track] = set()

    def stopping_distance(self, speed: float) -> float:
        """With normal braking on level track."""
        return speed * self._reaction + speed**2 / (2 * self._handling.deceleration)

    def demands(self, now_ms: int, front: float, next_stop: float) -> Demands:
        shift = front - self._perception.odometer.at(now_ms)
        places = [place for place in self._repository.places if place.end > front]
        findings = list(self._findings(front, shift, places))
        on_sight = [(place.start, place.end) for place in places if place.on_sight]
        if (distance := self._etcs.distance_to_on_sight(now_ms)) < math.inf:
            on_sight.append((front + distance, math.inf))
        for_objects = list(self._stops_for_objects(findings, front, shift, next_stop))
        stops = [stop for stop, _ in for_objects] + list(self._stops_for_sight(now_ms, front, shift, on_sight))
        speeds = [Section(place.start, place.end, place.speed) for place in places if place.speed]
        speeds += [Section(start, end, self._speed_on_sight) for start, end in on_sight]
        speeds += [
            Section(track.near_end + shift - _BESIDE, track.far_end + shift + _BESIDE, CAUTION_SPEED)
            for track, verdict, _ in findings
            if verdict is Verdict.CAUTION
        ]
        urgent = (stop for stop, verdict in for_objects if verdict is Verdict.OBSTACLE and self._is_too_near(stop))
        horn = self._calls_for_horn(findings, front, shift, places)
        return Demands(min(stops, default=Stop()), tuple(speeds), min(urgent, default=None), horn)

    @property
    def _reaction(self) -> float:
        return self._handling.air_brake_horizon + self._handling.pursuit

    def _findings(self, front: float, shift: float, places: Sequence[Place]) -> Iterator[Finding]:
        """What lies beyond the end of the authority, such as the train ahead, is left to ETCS."""
        reach = self._etcs.authority + SHORT_OF_OBSTACLE
        for track in self._perception.tracker.confirmed:
            distance, centre = track.near_end + shift - front, track.along.position + shift
            if distance < reach and track.far_end + shift > front:
                beside = (place for place in places if place.lies_beside(centre, track.across.position))
                yield judge(track, distance, self._etcs.speed, beside)

    def _stops_for_objects(
        self, findings: Sequence[Finding], front: float, shift: float, next_stop: float
    ) -> Iterator[tuple[Stop, Verdict]]:
        self._fires_to_stop_for &= {finding.track for finding in findings}
        stopping_time = self._etcs.speed / self._handling.deceleration
        for track, verdict, _ in findings:
            if verdict < Verdict.THREAT:
                continue
            oncoming = min(track.along.evident_speed, 0.0) * stopping_time
            edge = track.near_end + shift - 2 * track.along.sigma + oncoming
            if track.kind not in _BURNING:
                # A little short of the mark, the stop would count as served although the doors stay shut.
                limit = max(edge - SHORT_OF_OBSTACLE, next_stop if next_stop <= edge - SHORT_AT_A_STOP else -math.inf)
                yield Stop(limit, HaltCause.OBSTACLE, edge, track.kind), verdict
            elif self._stops_for_fire(track, verdict, front, edge):
                yield Stop(edge - SHORT_OF_FIRE, HaltCause.FIRE, edge, track.kind), verdict

    def _stops_for_fire(self, track: Track, verdict: Verdict, front: float, edge: float) -> bool:
        """A train that cannot stop short of a fire runs past, rather than come to a stand beside it.

        What burns in the clearance would be hit, so the train always brakes for that.
        """
        if verdict is Verdict.OBSTACLE:
            is_worth_it = gap_to_clearance(track) < 0 or edge - front >= self._driving.emergency_distance
        else:
            is_worth_it = self._driving.can_stop_at(edge - LEAST_MARGIN)
        if is_worth_it:
            self._fires_to_stop_for.add(track)
        return track in self._fires_to_stop_for

    def _is_too_near(self, stop: Stop) -> bool:
        return self._etcs.speed > 0 and not self._driving.can_stop_at(stop.subject - LEAST_MARGIN)

    def _stops_for_sight(
        self, now_ms: int, front: float, shift: float, on_sight: Sequence[tuple[float, float]]
    ) -> Iterator[Stop]:
        perception = self._perception
        seen = perception.seen_up_to + shift
        if perception.works(now_ms):
            self._blind_stop = None
        else:
            if self._blind_stop is None:
                self._blind_stop = front - shift + self.stopping_distance(self._etcs.speed)
            place = max(min(self._blind_stop + shift, seen - SHORT_OF_OBSTACLE), front - SHORT_OF_OBSTACLE)
            yield Stop(place, HaltCause.PERCEPTION_FAILED, max(place, front))
            return
        unseen = min((max(start, seen) for start, end in on_sight if end > seen), default=math.inf)
        if unseen < math.inf:
            cause = HaltCause.NO_SIGHT if perception.visible < LEAST_SIGHT else HaltCause.NONE
            yield Stop(unseen - SHORT_OF_OBSTACLE, cause, unseen)

    @property
    def _speed_on_sight(self) -> float:
        """The speed from which the train stops short of an object that has just come into view."""
        room = max(self._perception.visible, LEAST_SIGHT) - SHORT_OF_OBSTACLE
        deceleration = _SIGHT_SHARE * self._handling.deceleration
        lost = deceleration * (self._reaction + self._perception.delay)
        return math.sqrt(lost**2 + 2 * deceleration * room) - lost

    def _calls_for_horn(self, findings: Sequence[Finding], front: float, shift: float, places: Sequence[Place]) -> bool:
        speed = self._etcs.speed
        earshot = front + HORN_LEAD * speed + SHORT_OF_OBSTACLE
        warned = [finding.track.near_end + shift for finding in findings if finding.calls_for_horn]
        crossings = [place.start for place in places if place.kind is EntryKind.CROSSING and place.start > front]
        return speed > 0 and any(position < earshot for position in warned + crossings)
