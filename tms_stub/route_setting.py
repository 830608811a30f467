"""Automatic route setting: each train gets its routes as it comes near and its turn has come.

Safety is the interlocking's business. A wrong guess here costs a refused request, never a wrong authority.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import takewhile

from rail_model.actor import RBC, Actor
from rail_model.messages.trackside import CancelRoute, RouteState, SetRoute
from rail_model.signalling import SignallingPlan
from tms_stub.refusal import RefusalError
from tms_stub.run import Run
from tms_stub.schedule import Schedule
from tms_stub.sequencing import Sequence, find_sequence

DETECTION_STEP = 100.0
"""An occupation farther beyond the section that a train is known to be in is not taken for that train."""
SURELY_PAST_MARKER = 50.0
"""Allows for the error of a reported position."""
_HOLDING = (RouteState.LOCKED, RouteState.OCCUPIED)


@dataclass
class _Request:
    """A route that was asked for and is not released. No state until the interlocking answers."""

    run: Run
    state: RouteState | None = None
    is_cancelled: bool = False
    is_kept: bool = False
    """It was to be cancelled, but the train could no longer stop before it."""


class RouteSetting:
    """It sends and reports through the `actor` that it is part of."""

    def __init__(self, actor: Actor, plan: SignallingPlan, schedules: Iterable[Schedule]) -> None:
        self._actor = actor
        self._plan = plan
        self.runs = {schedule.train: Run.of(plan, schedule) for schedule in schedules}
        """Of the trains that have not ended their journey."""
        self._queues: dict[str, deque[str]] = defaultdict(deque)
        """By section, the trains that have yet to clear it. The first may have it."""
        self._sequence: Sequence | None = None
        self._requests: dict[str, _Request] = {}
        self._withheld: set[str] = set()
        self._next_in_line: dict[str, str] = {}
        """By route, the train that waits for its release."""

    @property
    def refused(self) -> list[str]:
        return [route for route, request in self._requests.items() if request.state is RouteState.REFUSED]

    def start(self) -> None:
        self._resequence({})

    # What happens on the line

    def expect(self, train: str) -> None:
        """A train is about to appear."""
        if run := self.runs.get(train):
            run.is_due = True
            self._pursue(run)

    def locate(self, train: str, chainage: float, length: float) -> None:
        run = self.runs[train]
        is_longer, run.is_due = length > run.length, True
        run.length = max(run.length, length)
        if is_longer and self._sequence and not self._sequence.suits(train, run.runner()):
            self._resequence({})
        front = run.course.path.running(chainage)
        self._move(run, front, front - run.length)
        if run.granted < run.entered and not self._only_follows(run):
            self._put_first(run)

    def detect(self, section: str, occupied: bool) -> str | None:
        """Follow a train by train detection, which goes on without radio. Returns one that has left the line."""
        queue = self._queues.get(section)
        if not queue or not (run := self.runs[queue[0]]).holds(section):
            return None
        course, index = run.course, run.course.index[section]
        front_section = course.section_at(run.front)
        if occupied and course.entrances[index] <= course.beyond(front_section) + DETECTION_STEP:
            self._move(run, course.entrances[index], -math.inf)
        elif not occupied and index < front_section:
            self._move(run, run.front, course.beyond(index))
        elif not occupied and index == front_section >= course.section_at(course.destination) > 0:
            return run.train
        return None

    def hear(self, route: str, state: RouteState) -> str | None:
        """Take the interlocking's word on a route. Returns the train that it was asked for."""
        if (request := self._requests.get(route)) is None:
            return None
        run, before, request.state = request.run, request.state, state
        if request.is_cancelled and state is before is RouteState.LOCKED:
            request.is_cancelled, request.is_kept = False, True
            self._actor.report("route_kept", train=run.train, route=route)
        elif state is RouteState.OCCUPIED:
            run.entered = max(run.entered, run.course.leg_of_route.get(route, 0) + 1)
        elif state is RouteState.RELEASED:
            del self._requests[route]
            self._pursue_all([self._next_in_line.pop(route, "")])
        self._pursue_all([run.train])
        return run.train

    def ask_again(self) -> None:
        for route in self.refused:
            self._pursue_all([self._requests.pop(route).run.train])

    def has_arrived(self, train: str) -> bool:
        run = self.runs[train]
        return run.front >= run.course.last_platform

    def end(self, train: str) -> None:
        run = self.runs.pop(train)
        self._cancel(run, range(len(run.course.legs)))
        self._leave(run, run.course.sections[run.cleared : run.course.legs[-1].reach])

    # What the dispatcher orders

    def withhold(self, marker: str) -> None:
        self._withheld.add(marker)
        for route in self._plan.routes_from[marker]:
            request = self._requests.get(route.id)
            if request and (leg := request.run.course.leg_of_route.get(route.id, 0)) >= request.run.entered:
                self._cancel(request.run, [leg])

    def permit(self, marker: str) -> None:
        if marker not in self._withheld:
            raise RefusalError(f"no route is withheld at marker {marker!r}")
        self._withheld.remove(marker)
        self._pursue_all(list(self.runs))

    def reschedule(self, schedule: Schedule) -> bool:
        """Take up new times or a new way. False while routes of the old way are being taken back: call again."""
        run, wanted = self.runs[schedule.train], Run.of(self._plan, schedule)
        shared = run.shared_legs(wanted)
        is_same_way = shared == len(run.course.legs) == len(wanted.course.legs)
        changed = replace(run, course=wanted.course, times=wanted.times, granted=min(run.granted, shared))
        was_barred, run.barred_from = run.barred_from < math.inf, math.inf
        try:
            if run.granted and run.entered > shared:
                raise RefusalError(f"train {run.train} has passed the last marker before its way would change")
            if was_barred and any(request.is_kept for _, request in self._requested(run, range(shared, run.granted))):
                raise RefusalError(f"train {run.train} can no longer stop before the place where its way would change")
            sequence = self._find_sequence([changed])
            if sequence is None and not is_same_way:
                raise RefusalError(f"train {run.train} and others would block each other for good")
            if self._cancel(run, range(shared, run.granted)):
                run.barred_from = shared
                return False
            run.course, run.times, run.granted = changed.course, changed.times, changed.granted
            if sequence:
                self._adopt(sequence)
            return True
        finally:
            self._pursue(run)

    # Remote driving

    def need_way(self, run: Run, end: float) -> None:
        run.needs_way_to = end
        self._pursue(run)

    def gap_in_way(self, run: Run) -> str | None:
        """What keeps the train from running as far as it needs to, with no ETCS to protect it."""
        if run.needs_way_to > run.course.legs[-1].end:
            return "the board lies beyond the last route of the journey"
        for route, start, end, *_ in run.course.legs:
            if route is None or end <= run.front or start >= run.needs_way_to:
                continue
            is_ahead, request = start > run.front, self._requests.get(route.id)
            if is_ahead and route.entry.id in self._withheld:
                return f"the route from {route.entry.id} is withheld"
            is_locked = request and request.run is run and request.state in _HOLDING and not request.is_cancelled
            if not is_locked and (is_ahead or route.points):  # a train that is on plain line protects itself
                return f"route {route.id} is not locked"
        return None

    def commit_way(self, run: Run) -> None:
        """No movement authority holds these routes, so the interlocking would give them up at once if asked."""
        run.entered = max(run.entered, run.course.legs_entered(run.needs_way_to))

    # The order of trains

    def _find_sequence(self, changed: Iterable[Run]) -> Sequence | None:
        runs = self.runs | {run.train: run for run in changed}
        return find_sequence({train: run.runner() for train, run in runs.items()})

    def _resequence(self, kept: Mapping[Run, int]) -> None:
        """Find a new order, in which some trains keep only so many legs. If need be, none keeps a leg ahead of it."""
        for attempt in (kept, {run: run.entered for run in self.runs.values()}):
            cut_back = {run: legs for run, legs in attempt.items() if legs < run.granted}
            if sequence := self._find_sequence(replace(run, granted=legs) for run, legs in cut_back.items()):
                before = {run: run.granted for run in cut_back}
                for run, legs in cut_back.items():
                    run.granted = legs
                self._adopt(sequence)
                for run, granted in before.items():
                    self._cancel(run, range(run.granted, granted))  # what the new order did not give back at once
                return
        self._actor.report("deadlock", trains=[train for train, run in self.runs.items() if run.granted])

    def _adopt(self, sequence: Sequence) -> None:
        """What has been granted stays so, in its old order."""
        self._sequence = sequence
        for section, queue in self._queues.items():
            self._queues[section] = deque(train for train in queue if self.runs[train].holds(section))
        for section, users in sequence.users.items():
            self._queues[section].extend(users)
        self._pursue_all(list(self.runs))

    def _rivals(self, run: Run) -> Iterator[tuple[Run, str]]:
        """The trains that are to have a section before this one, although it has entered the leg with that section."""
        for section in run.course.sections[run.course.reach(run.granted) : run.course.reach(run.entered)]:
            for train in takewhile(run.train.__ne__, self._queues[section]):
                yield self.runs[train], section

    def _only_follows(self, run: Run) -> bool:
        """The train is early, but in nobody's way."""
        for rival, section in self._rivals(run):
            is_ahead = not rival.course.meets(run.course) and rival.front > run.front
            is_there = rival.front >= rival.course.entrances[rival.course.index[section]]
            if not (rival.holds(section) and (is_ahead or is_there)):
                return False
        return True

    def _put_first(self, run: Run) -> None:
        """A train is where it is, whatever the order says. Others give back what they have not entered yet."""
        kept: dict[Run, int] = {}
        for rival, section in self._rivals(run):
            short_of_it = 0 if rival.course.meets(run.course) else rival.course.leg_claiming(section)
            kept.setdefault(rival, max(rival.entered, short_of_it))
        run.granted = run.entered
        self._resequence(kept)

    def _move(self, run: Run, front: float, rear: float) -> None:
        course = run.course
        run.front = max(run.front, front)
        run.entered = max(run.entered, course.legs_entered(run.front - SURELY_PAST_MARKER))
        cleared = min(course.cleared(rear), course.reach(run.granted))
        if cleared > run.cleared:
            behind, run.cleared = course.sections[run.cleared : cleared], cleared
            self._leave(run, behind)
        self._pursue(run)

    def _leave(self, run: Run, sections: list[str]) -> None:
        queues = [queue for section in sections if run.train in (queue := self._queues[section])]
        for queue in queues:
            queue.remove(run.train)
        self._pursue_all(dict.fromkeys(queue[0] for queue in queues if queue))

    # Routes

    def _pursue_all(self, trains: Iterable[str]) -> None:
        for train in trains:
            if run := self.runs.get(train):
                self._pursue(run)

    def _pursue(self, run: Run) -> None:
        """Ask for the next route that the train needs and may have. Its answer brings on the one after it."""
        if not run.is_due:
            return
        legs = run.course.legs
        for number in range(min(run.entered, run.granted), len(legs)):
            route = legs[number].route if number >= run.entered else None
            if number >= run.barred_from or (route and route.entry.id in self._withheld):
                return
            if number == run.granted:
                is_needed = run.front >= legs[number].needed_from or legs[number].start < run.needs_way_to
                if not (is_needed and self._has_turn(run, number)):
                    return
                run.granted += 1
            if route and not self._secure(run, route.id):
                return

    def _has_turn(self, run: Run, leg: int) -> bool:
        queues = (self._queues[section] for section in run.course.claims(leg))
        return all(queue and queue[0] == run.train for queue in queues)

    def _secure(self, run: Run, route: str) -> bool:
        """Whether the interlocking has taken the route on for this train. It is asked if it has not been."""
        request = self._requests.get(route)
        if request is None:
            self._requests[route] = _Request(run)
            self._actor.send(RBC, SetRoute(route))
            return False
        if request.run is not run:
            self._next_in_line[route] = run.train
            return False
        return request.state not in (None, RouteState.REFUSED)

    def _requested(self, run: Run, legs: Iterable[int]) -> list[tuple[str, _Request]]:
        routes = (route.id for leg in legs if (route := run.course.legs[leg].route))
        return [(route, request) for route in routes if (request := self._requests.get(route)) and request.run is run]

    def _cancel(self, run: Run, legs: Iterable[int]) -> bool:
        """Take back the routes of some legs, the farthest first. Returns whether any is yet to be released."""
        requested = self._requested(run, legs)
        for route, request in reversed(requested):
            if request.state is RouteState.REFUSED:
                del self._requests[route]
            elif not request.is_cancelled:
                request.is_cancelled, request.is_kept = True, False
                self._actor.send(RBC, CancelRoute(route))
        return any(route in self._requests for route, _ in requested)
