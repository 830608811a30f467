"""Which timing point is targeted, reached or passed, and which stops are skipped (7.2.1 and 7.3)."""

import math
from collections import deque
from collections.abc import Callable

from ato_ob.course import Goal
from ato_ob.driving.interface import Report
from ato_ob.dwell import Dwell
from ato_ob.journey.profiles import Id
from ato_ob.journey.route import Route, TimingPoint
from protocol.ss126 import PassStopDepart, StopSkipPass
from rail_model.units import KMH

JOGGING_SPEED = 10 * KMH
STOPS_IN_SIGHT = 2
"""The on-board looks this many stops ahead, so its work does not grow with the journey."""
SAME_PLACE = 0.005
"""Places are whole centimetres, but a route that is laid again may add them up with another rounding error."""
MISSED_STOP_NOTICE_MS = 10_000
"""How long status reports tell of a stop that was added behind the train."""


class Progress:
    """`revision` counts the changes of what lies ahead. `length` is that of the train."""

    def __init__(self, report: Report) -> None:
        self.dwell: Dwell | None = None
        """At the stopping point that is reached."""
        self.last: tuple[TimingPoint, PassStopDepart] | None = None
        self.in_sight: list[TimingPoint] = []
        """The timing points ahead, from the targeted one on."""
        self.stops_in_sight = 0
        self.next_stop: TimingPoint | None = None
        """The next stopping point ahead, even if it is to be skipped."""
        self.next_halt: TimingPoint | None = None
        """The next stopping point ahead at which the train does stop."""
        self.passed_up_to = -math.inf
        self.skipped_by_driver: Id | None = None
        self.length = 0.0
        self.revision = 0
        self._report = report
        self._route = Route()
        self._origin = 0
        self._was_located = False
        self._ahead: deque[TimingPoint] = deque()
        self._kinds: dict[Id, StopSkipPass] | None = None
        """Of the points received so far. None until the train is located."""
        self._refused: set[Id] = set()
        self._missed_until_ms = -1

    @property
    def has_target(self) -> bool:
        return bool(self._ahead or self.dwell)

    @property
    def journey_ended(self) -> bool:
        return self.last is not None and self.last[0].call.ends_journey

    def stops_at(self, point: TimingPoint) -> bool:
        call = point.call
        return call.kind is StopSkipPass.STOP and call.id != self.skipped_by_driver and call.id not in self._refused

    def is_unable_to_stop(self, now_ms: int) -> bool:
        return bool(self._refused) or now_ms <= self._missed_until_ms

    def goals(self) -> dict[TimingPoint, Goal]:
        """A stop to be skipped is a passing point (7.3.1.10). A stop without a time is due as soon as possible."""
        goals: dict[TimingPoint, Goal] = {}
        farthest = self.dwell.point.front(self.length) if self.dwell else -math.inf
        for point in self.in_sight:
            # Where alignments differ, the front may come to a passing point out of its turn. It is then no goal.
            front, stops = point.front(self.length), self.stops_at(point)
            if stops:
                goals = {earlier: goal for earlier, goal in goals.items() if goal.stop or goal.position < front}
            if stops or (point.call.arrival_ms is not None and front > farthest):
                latest_ms, farthest = point.call.arrival_ms or 0, front
                speed = None if point.call.kind is StopSkipPass.STOP else point.call.speed
                goals[point] = Goal(front, stops, latest_ms, latest_ms - point.call.window_ms, speed)
        return goals

    # A new journey profile

    def follow(self, now_ms: int, route: Route, front: float | None, can_stop_at: Callable[[float], bool]) -> None:
        """Take up a route if it is new, or if the train has just been located on it (7.2.1.3)."""
        located = front is not None
        if route is self._route and located == self._was_located:
            return
        if route.segments and route.origin != self._origin:
            self._origin, self._was_located, self._kinds = route.origin, False, None
            self.passed_up_to, self.dwell, self.last = -math.inf, None, None
        if front is not None:
            self._refuse_late_stops(now_ms, route, front, can_stop_at)
        known = {point.call.id for point in self._ahead} if self._was_located else set()
        self._ahead = deque(
            point
            for point in route.points
            if point.call.id in known
            or (point.place > self.passed_up_to + SAME_PLACE and (front is None or not self._is_behind(point, front)))
        )
        if self.dwell and route.segments:
            self._update_dwell(self.dwell)
        self._route, self._was_located = route, located
        self._refused &= {point.call.id for point in self._ahead if point.call.kind is StopSkipPass.STOP}
        self._look_ahead()
        following = self.next_stop
        if not following or (following.call.id, following.call.kind) != (self.skipped_by_driver, StopSkipPass.STOP):
            self.skipped_by_driver = None  # 7.3.1.7 c and d
            self._look_ahead()

    def _refuse_late_stops(self, now_ms: int, route: Route, front: float, can_stop_at: Callable[[float], bool]) -> None:
        """7.3.1.2. A stop at or beyond the one that the train was making for needs no test."""
        before, kinds = self._kinds, {point.call.id: point.call.kind for point in route.points}
        # A stop that is out of sight only until its segment comes is not new when it is back.
        self._kinds = before | kinds if before and route.lacks_segment else kinds
        if before is None:
            return
        halt = self.next_halt if self._was_located else None
        for point in route.points:
            if halt and point.front(self.length) >= halt.front(self.length):
                break
            if point.call.kind is not StopSkipPass.STOP or before.get(point.call.id) is StopSkipPass.STOP:
                continue
            if point.place <= self.passed_up_to or self._is_behind(point, front):
                self._missed_until_ms = now_ms + MISSED_STOP_NOTICE_MS
                self._tell(point, "refused")
            elif can_stop_at(point.front(self.length)):
                break
            else:
                self._refuse(point)

    def _refuse(self, point: TimingPoint) -> None:
        self._refused.add(point.call.id)
        self._tell(point, "refused")

    def _update_dwell(self, dwell: Dwell) -> None:
        """If the stop is gone from the journey, the doors must still close; only a hold cannot outlive it."""
        place = dwell.point.place
        renewed = next((point for point in self._ahead if point.call.id == dwell.point.call.id), None)
        if renewed and renewed.call.kind is StopSkipPass.STOP:
            dwell.point = renewed
        else:
            dwell.point = dwell.point._replace(call=dwell.point.call._replace(held=False))
        self._ahead = deque(point for point in self._ahead if point is not renewed and point.place > place)
        self.last = dwell.point, PassStopDepart.STOPPED

    # The driver

    def skip(self) -> None:
        """7.3.1.5, 7.3.1.6."""
        if (point := self.next_stop) and self.stops_at(point):
            self.skipped_by_driver = point.call.id
            self._tell(point, "skip requested")
            self._look_ahead()

    def revoke_skip(self, can_stop_at: Callable[[float], bool]) -> None:
        """7.3.1.8. To the driving function the stop is a new one, which may come too late."""
        if (point := self.next_stop) and point.call.id == self.skipped_by_driver:
            self.skipped_by_driver = None
            self._tell(point, "skip revoked")
            if not can_stop_at(point.front(self.length)):
                self._refuse(point)
            self._look_ahead()

    # The train

    def advance(self, front: float, speed: float, stopped_ms: int | None) -> None:
        """`stopped_ms` is when the train came to rest, or None while it moves."""
        if dwell := self.dwell:
            error = front - dwell.point.front(self.length)
            if error > dwell.point.reach or (error > 0 and speed > JOGGING_SPEED):  # 7.2.1.5 a and c
                self.depart()
            else:
                if stopped_ms is None:
                    dwell.cut_short |= speed > JOGGING_SPEED  # 7.2.3.4
                else:  # 7.2.3.1
                    dwell.stopped_ms, dwell.error, dwell.cut_short = stopped_ms, error, False
                return
        while self._ahead and self._is_behind(self._ahead[0], front):
            point = self._ahead.popleft()
            self._pass(point, PassStopDepart.DEPARTED if self.stops_at(point) else PassStopDepart.PASSED)
        if stopped_ms is not None and (halt := self.next_halt):
            error = front - halt.front(self.length)
            if abs(error) <= halt.reach:  # 7.2.1.4
                self._reach(Dwell(halt, stopped_ms, error))

    def depart(self) -> None:
        """Leave the stopping point that is reached, if there is one."""
        if dwell := self.dwell:
            self.dwell = None
            self._pass(dwell.point, PassStopDepart.DEPARTED)

    def _reach(self, dwell: Dwell) -> None:
        """A passing point that is aligned otherwise may still be ahead, and must not hide the stop."""
        while (point := self._ahead.popleft()) is not dwell.point:
            self._pass(point, PassStopDepart.PASSED)
        self.dwell, self.last = dwell, (point, PassStopDepart.STOPPED)
        self._tell(point, "reached", error=round(dwell.error, 3))
        self._look_ahead()

    def _is_behind(self, point: TimingPoint, front: float) -> bool:
        """7.2.1.5 a, 7.2.1.6. It holds in automatic driving too: an overshot stop cannot be reached any more."""
        return front > point.front(self.length) + (point.reach if self.stops_at(point) else 0.0)

    def _pass(self, point: TimingPoint, how: PassStopDepart) -> None:
        self.last, self.passed_up_to = (point, how), point.place
        self._refused.discard(point.call.id)
        if point.call.id == self.skipped_by_driver:
            self.skipped_by_driver = None
        self._tell(point, how.name.lower())
        self._look_ahead()

    def _look_ahead(self) -> None:
        self.in_sight, self.stops_in_sight = [], 0
        self.revision += 1
        for point in self._ahead:
            self.in_sight.append(point)
            self.stops_in_sight += self.stops_at(point)
            if self.stops_in_sight == STOPS_IN_SIGHT:
                break
        self.next_stop = next((point for point in self.in_sight if point.call.kind is not StopSkipPass.PASS), None)
        self.next_halt = next(filter(self.stops_at, self.in_sight), None)

    def _tell(self, point: TimingPoint, status: str, **details: object) -> None:
        self._report("timing_point", name=point.name, id=str(point.call.id), status=status, **details)
