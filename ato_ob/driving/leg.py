"""The way to the next stop: its limits, where to halt on it, and a plan that is kept current (SUBSET-125 7.1.2.3)."""

import math
from collections.abc import Sequence
from typing import Final

import numpy as np

from ato_ob.course import Goal
from ato_ob.driving.authority import Authority, EmergencyBrake
from ato_ob.driving.envelope import Calibration, Envelope, Halt
from ato_ob.driving.interface import NO_LIMITS, Limits, Report
from ato_ob.driving.learning import LearntTrain
from ato_ob.driving.motion import State
from ato_ob.driving.schedule import CROSSING_WAIT, Departure, Schedule
from ato_ob.driving.terrain import Terrain

_TIME_TOLERANCE: Final = 0.4
"""A plan is kept while the train is expected within this of it, plus a share of the time still to go."""
_TOLERANCE_GROWTH: Final = 0.004
_SHORTEST_LIFE, _LONGEST_LIFE = 3.0, 60.0
_TOO_LATE_TO_PLAN: Final = 12.0
_AT_CROSSING: Final = 5.0
_BIG_CHANGE: Final = 2.0
"""In m/s and in s: a plan that differs this much from the last one reported is reported too."""
_BETWEEN_REPORTS: Final = 20.0
_REPORTED_POINTS: Final = 60


class Leg:
    """It lasts as long as its course and its stop. `goals` reach up to that stop, or to one beyond the course."""

    def __init__(self, terrain: Terrain, goals: Sequence[Goal], report: Report, served: float | None = None) -> None:
        """`served` is the last crossing stop that the train has made."""
        self.terrain = terrain
        self.goals = goals
        self.end = _end(terrain, goals)
        self._served = served
        self.crossings = sorted(x for x in terrain.course.crossing_stops if x < self.end and x != served)
        """Those that the train has still to stop at."""
        self.schedule: Schedule | None = None
        self.halt: Halt
        """The next place where the train has to come to rest."""
        self.envelope: Envelope
        self._report = report
        self._brake: EmergencyBrake | None = None
        self._authority: Authority | None = None
        self._limits = NO_LIMITS
        self._surveyed = False
        self._at_crossing_since: float | None = None
        self._reported: Schedule | None = None

    def revised(self, terrain: Terrain, goals: Sequence[Goal]) -> "Leg":
        """The leg after a change of the journey."""
        if terrain is not self.terrain or _end(terrain, goals) != self.end:
            return Leg(terrain, goals, self._report, self._served)
        if goals != self.goals[len(self.goals) - len(goals) :]:  # more than passing points left behind
            self.schedule = None
        self.goals = goals
        return self

    def survey(self, front: float, authority: Authority | None, brake: EmergencyBrake | None, now: Calibration) -> None:
        """Bring the envelope up to date."""
        if not self._surveyed or brake is not self._brake or front < self.envelope.start or self._is_outdated(now):
            self.envelope = Envelope(self.terrain, front, self.end, brake, now)
            self._surveyed, self._brake, self.schedule = True, brake, None
        elif authority is self._authority:
            return
        self._authority = authority
        self.envelope.supervise(authority, front)
        self._find_halt()
        if self.schedule and not self.envelope.admits(*self.schedule.beyond(front)):
            self.schedule = None

    def restrict(self, limits: Limits) -> None:
        """Call it after `survey`."""
        self.envelope.imposed = limits.speeds
        if limits is not self._limits:
            self._limits = limits
            self._find_halt()

    def pass_crossings(self, time: float, front: float, *, at_rest: bool) -> None:
        """Take a crossing off the list once the train has stood before it, or a driver has taken it past."""
        while self.crossings and self._is_done(self.crossings[0], time, front, at_rest):
            self._served = self.crossings.pop(0)
            self.schedule = self._at_crossing_since = None
            self._find_halt()

    def plan_start(self, time: float, front: float, learnt: LearntTrain, tolerance: float) -> Schedule:
        """The plan for a train at rest that leaves at about `time`."""
        old = self.schedule.departure if self.schedule else None
        if self.schedule and old and not old.speed and abs(old.time - time) + abs(old.position - front) <= tolerance:
            return self.schedule
        return self._plan(Departure(time, front), learnt)

    def plan_run(self, time: float, state: State, learnt: LearntTrain) -> Schedule:
        """The plan for a running train: the old one, if that still brings it in on time."""
        schedule = self.schedule
        if schedule is None or self._has_strayed(schedule, time, state):
            schedule = self._plan(Departure(time, state.position, max(state.speed, 0.01)), learnt)
            if self._reported is None or self._is_news(schedule, self._reported):
                self.announce(schedule, state.position)
        return schedule

    def announce(self, schedule: Schedule, front: float) -> None:
        self._reported = schedule
        kept = np.unique(np.linspace(0, len(schedule.positions) - 1, _REPORTED_POINTS).round().astype(int)).tolist()
        self._report(
            "plan",
            distance=[round(schedule.positions[index] - front, 1) for index in kept],
            speed=[round(schedule.speeds[index], 2) for index in kept],
        )

    def _is_done(self, crossing: float, time: float, front: float, at_rest: bool) -> bool:
        # ETCS ends the authority at the crossing, so the train may have to stop earlier than the profile says.
        reach = _AT_CROSSING + self.terrain.course.eoa_offsets.at(front)
        if not at_rest or front < crossing - reach:
            self._at_crossing_since = None
        elif self._at_crossing_since is None:
            self._at_crossing_since = time
        waited = self._at_crossing_since is not None and time >= self._at_crossing_since + CROSSING_WAIT
        return waited or front > crossing + _AT_CROSSING

    def _plan(self, departure: Departure, learnt: LearntTrain) -> Schedule:
        failed_before = self.schedule is not None and self.schedule.failure is not None
        self.schedule = Schedule(self.envelope, learnt.vehicle(), departure, self.goals, self.crossings)
        if self.schedule.failure and not failed_before:
            self._report("plan_fallback", cause=self.schedule.failure)
        return self.schedule

    def _has_strayed(self, schedule: Schedule, time: float, state: State) -> bool:
        age = time - schedule.departure.time
        if -_SHORTEST_LIFE < age < _SHORTEST_LIFE:
            return False
        due = schedule.time_at(state.position)
        remaining, planned = schedule.arrival - due, schedule.speed_at(state.position)
        if remaining < _TOO_LATE_TO_PLAN:
            return False
        # A lack of speed costs time for as long as the train goes on coasting or pulling with all it has.
        slowness = (planned - state.speed) / max(planned, 3.0)
        error = abs(time - due + slowness * min(remaining - _TOO_LATE_TO_PLAN, 60.0))
        tolerance = _TIME_TOLERANCE + _TOLERANCE_GROWTH * (self._next_due(schedule, state.position) - due)
        return age > _LONGEST_LIFE or error > tolerance

    def _next_due(self, schedule: Schedule, front: float) -> float:
        return next((schedule.time_at(goal.position) for goal in self.goals if goal.position > front), schedule.arrival)

    def _is_news(self, new: Schedule, old: Schedule) -> bool:
        if new.goals == old.goals and new.departure.time < old.departure.time + _BETWEEN_REPORTS:
            return False
        positions, speeds = new.beyond(new.departure.position)
        change = np.abs(np.interp(positions, old.positions, old.speeds) - speeds).max()
        return bool(max(change, abs(new.arrival - old.arrival)) > _BIG_CHANGE)

    def _is_outdated(self, now: Calibration) -> bool:
        then = self.envelope.calibration
        return now.mass > 1.08 * then.mass or abs(min(now.scale, 1.0) - min(then.scale, 1.0)) > 0.002

    def _find_halt(self) -> None:
        envelope = self.envelope
        halts = [envelope.stop, *map(envelope.halt_at, self.crossings[:1])]
        if self._limits.stop < self.end:
            halts.append(envelope.halt_at(self._limits.stop))
        self.halt = min(filter(None, [*halts, envelope.authority_halt]), key=lambda halt: halt.position)


def _end(terrain: Terrain, goals: Sequence[Goal]) -> float:
    return min(goals[-1].position if goals and goals[-1].stop else math.inf, terrain.course.end)
