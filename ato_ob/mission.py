"""All that the on-board knows under one train running number: its journey, and how far it has come."""

from collections.abc import Iterator

from ato_ob.course import Goal
from ato_ob.driving import DrivingFunction
from ato_ob.driving.interface import Report
from ato_ob.etcs import Etcs, TrainData
from ato_ob.journey.profiles import Id
from ato_ob.journey.route import Route, TimingPoint
from ato_ob.journey.store import JourneyStore
from ato_ob.journey.survey import Scope, Survey
from ato_ob.localisation import Locator, OdometerScale
from ato_ob.progress import Progress

BEYOND_SIGHT = 1000.0
"""How far the course goes on beyond the last stop in sight, for the stop that is overshot."""
ESTIMATES_AGE_MS = 1000


class Mission:
    def __init__(self, etcs: Etcs, scale: OdometerScale, driving: DrivingFunction, report: Report) -> None:
        self.store = JourneyStore(report)
        self.locator = Locator(etcs, scale)
        self.progress = Progress(report)
        self.survey: Survey | None = None
        """Of the segments from the rear of the train to beyond the stops in sight."""
        self.front: float | None = None
        """None unless the train is on the route."""
        self.rear: float | None = None
        """Known beyond the route too."""
        self._etcs = etcs
        self._driving = driving
        self._report = report
        self._surveyed: tuple[Route, int, TrainData | None] | None = None
        self._standing = self._was_located = False
        self._briefed: object = ()
        self._briefed_origin: int | None = None
        self._goals: dict[TimingPoint, Goal] = {}
        self._estimates: dict[Id, int] = {}
        self._estimated_ms = -ESTIMATES_AGE_MS

    def can_stop_at(self, position: float) -> bool:
        """The driving function can tell only from the cycle after the train was located."""
        return self._standing or (self._was_located and self._driving.can_stop_at(position))

    def update(self, now_ms: int, stopped_ms: int | None) -> Id | None:
        """Move the train along its route. Name the ATO-TS whose last segment it has just left, if any."""
        self._standing, self._was_located = stopped_ms is not None, self.locator.location is not None
        route, locator, progress, train = self.store.route, self.locator, self.progress, self._etcs.train_data
        was_astray = locator.stray_group
        locator.update(route)
        if locator.stray_group and not was_astray:
            group = "{}.{}".format(*locator.stray_group)
            self._report("inconsistency", cause=f"linked balise group {group} is not on the route (7.8.2.1)")
        front = locator.front(now_ms, standing=self._standing) if train and route.segments else None
        if train:
            progress.length = train.length
        progress.follow(now_ms, route, front, self.can_stop_at)
        if front is None:
            self.lose_position()
            return None
        progress.advance(front, self._etcs.speed, stopped_ms)
        self.front, self.rear = front if route.covers(front) else None, front - progress.length
        if train and self._surveyed != (route, progress.revision, train):
            self._survey(route, train, self.rear)
        return self.store.leave_behind(self.rear, progress.passed_up_to)

    def lose_position(self) -> None:
        self.front = self.rear = None

    def brief_driving_function(self) -> None:
        """Tell it what lies ahead, if that has changed."""
        course = self.survey.course if self.survey and self.front is not None else None
        if self._briefed != (briefing := (course, self.progress.revision)):
            self._briefed = briefing
            if course and self._briefed_origin != self.store.route.origin:
                self._briefed_origin = self.store.route.origin
                self._driving.set_journey(None, [])  # no position that it remembers means the same any more
            self._goals = self.progress.goals() if course else {}
            self._driving.set_journey(course, list(self._goals.values()))
            self._estimates, self._estimated_ms = {}, -ESTIMATES_AGE_MS

    def estimates(self, now_ms: int) -> dict[Id, int]:
        """When the train will be at the timing points up to its next stop, in their order."""
        if now_ms >= self._estimated_ms + ESTIMATES_AGE_MS and self._goals:
            departure_ms = dwell.end_ms if (dwell := self.progress.dwell) else None
            times = dict(zip(self._goals, self._driving.arrival_estimates(now_ms, departure_ms), strict=False))
            self._estimates = dict(self._filled_in(times, max(now_ms, departure_ms or 0)))
            self._estimated_ms = now_ms
        return self._estimates

    def _filled_in(self, times: dict[TimingPoint, int], start_ms: int) -> Iterator[tuple[Id, int]]:
        """A point that is no goal needs an estimate too (7.7.1.6 e), and gets one in proportion to the distance."""
        length, start, between = self.progress.length, self.front, list[TimingPoint]()
        for point in self.progress.in_sight:
            if point not in times:
                between.append(point)
                continue
            end, end_ms = point.front(length), times[point]
            for other in between:
                share = (other.front(length) - start) / (end - start) if start is not None and start < end else 1.0
                yield other.call.id, round(start_ms + min(max(share, 0.0), 1.0) * (end_ms - start_ms))
            yield point.call.id, end_ms
            start, start_ms, between = end, end_ms, []

    def _survey(self, route: Route, train: TrainData, rear: float) -> None:
        self._surveyed = route, self.progress.revision, train
        in_sight = self.progress.in_sight
        farthest = (in_sight[-1].place if in_sight else rear) + train.length + BEYOND_SIGHT
        segments = route.segments[route.index_at(rear) : route.index_at(farthest) + 1]
        scope = Scope(segments, train, open_ended=bool(in_sight) and not self.progress.stops_in_sight)
        if not self.survey or self.survey.scope != scope:
            self.survey = Survey(scope)
