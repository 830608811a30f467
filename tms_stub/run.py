"""One train on its course: how far it has come, and how far it may go."""

import math
from dataclasses import dataclass

from rail_model.signalling import SignallingPlan
from tms_stub.course import Course
from tms_stub.schedule import Schedule
from tms_stub.sequencing import Runner

SHORTEST_TRAIN = 10.0
"""Assumed until the length is reported."""


@dataclass(eq=False)
class Run:
    """Positions are running positions."""

    train: str
    course: Course
    times: list[int]
    """When it is planned to begin each leg, and to end its journey."""
    front: float
    length: float = SHORTEST_TRAIN
    is_due: bool = False
    """It has appeared, or is about to."""
    granted: int = 0
    """How many legs are its own, with no other train to come first."""
    entered: int = 1
    """How many legs it has entered."""
    cleared: int = 0
    """How many sections it has left behind."""
    barred_from: float = math.inf
    """The first leg that is kept free for a change of route."""
    needs_way_to: float = -math.inf
    """A remote operator is to drive it so far, wherever it is thought to be."""

    @classmethod
    def of(cls, plan: SignallingPlan, schedule: Schedule) -> "Run":
        course = Course(plan, schedule.itinerary)
        starts = [*(leg.start for leg in course.legs), math.inf]
        return cls(schedule.train, course, [schedule.passes_ms(start) for start in starts], course.origin)

    def holds(self, section: str) -> bool:
        """Whether it has been granted a section and has not left it."""
        return self.cleared <= self.course.index.get(section, -1) < self.course.reach(self.granted)

    def runner(self) -> Runner:
        return Runner(self.course, self.times, self.length, self.granted)

    def shared_legs(self, other: "Run") -> int:
        """How many of the first legs two courses have in common."""
        pairs = enumerate(zip(self.course.legs, other.course.legs, strict=False))
        differing = (number for number, (own, others) in pairs if (own.route, own.end) != (others.route, others.end))
        return next(differing, min(len(self.course.legs), len(other.course.legs)))
