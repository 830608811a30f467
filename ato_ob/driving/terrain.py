"""The course as one train meets it, by the position of its front (SUBSET-125 7.1.2.2, 7.1.5.2)."""

import math
from bisect import bisect_right
from typing import Final, NamedTuple

from ato_ob.course import Course
from rail_model.forces import DRY_FRICTION, LEAST_FRICTION, curve_resistance
from rail_model.profile import Section, StepProfile
from rail_model.train import BrakeControl, Train
from rail_model.units import GRAVITY

ADHESION_SHARE: Final = 0.94
"""A train may be lighter than its data sheet says."""


class Conditions(NamedTuple):
    """The most that may be used at the wheel, in N and W, and the factor on air resistance."""

    traction: float = math.inf
    power: float = math.inf
    dynamic_brake: float = math.inf
    all_brakes: float = math.inf
    air_factor: float = 1.0


class Terrain:
    """A restriction holds from the front's entry until the rear has left."""

    def __init__(self, course: Course, train: Train) -> None:
        self.course = course
        if course.train_length and course.train_length != math.ceil(train.length):
            train = train.model_copy(update={"length": course.train_length})
        self.train = train
        changes = sorted({*course.gradients.starts, *course.curvatures.starts})
        self._slopes = StepProfile(
            (x, course.gradients.at(x) + curve_resistance(course.curvatures.at(x))) for x in changes
        )
        self.speed_limits = StepProfile.lowest(
            (
                Section(limit.start, limit.end + limit.until_rear * train.length, min(limit.speed, train.max_speed))
                for limit in course.speed_limits
            ),
            train.max_speed,
        )
        """The applicable speed profile (7.1.2.6)."""
        self.edges, self.conditions = _conditions(course, train)
        """There is one condition more than there are edges."""

    def slope(self, front: float) -> float:
        """The mean gradient under the train, curve resistance included."""
        return self._slopes.mean(front - self.train.length, front)

    def at(self, front: float) -> Conditions:
        return self.conditions[bisect_right(self.edges, front)]

    def worst(self, start: float, end: float) -> Conditions:
        """The tightest limits on a stretch."""
        first, last = bisect_right(self.edges, start), bisect_right(self.edges, end)
        if first >= last:
            return self.conditions[first]
        return Conditions(*map(min, *self.conditions[first : last + 1]))


def _conditions(course: Course, train: Train) -> tuple[list[float], list[Conditions]]:
    def until_rear(sections: list[tuple[float, float, float]], elsewhere: float = math.inf) -> StepProfile:
        return StepProfile.lowest((Section(a, b + train.length, value) for a, b, value in sections), elsewhere)

    worst_cases = [(a, b, LEAST_FRICTION[category]) for a, b, category in course.adhesion_areas]  # 7.5.1.5
    friction = until_rear(worst_cases, DRY_FRICTION)
    supply = course.power_limits if train.traction.electric else ()
    power = until_rear([*supply])
    # A powerless section takes no power back either.
    dynamic = until_rear([*course.dynamic_brake_limits, *(area for area in supply if not area.value)])
    air = StepProfile.lowest(course.air_factors, 1.0)

    def at(front: float) -> Conditions:
        adhesion = ADHESION_SHARE * friction.at(front) * train.mass * GRAVITY
        driven = adhesion * train.driven_mass
        dynamic_brake = min(dynamic.at(front), driven)
        if train.brake_control is BrakeControl.BLENDED and dynamic_brake < train.dynamic_brake_force(0.0):
            dynamic_brake = 0.0  # such a train can only be asked for all of it or none (7.1.5.25)
        return Conditions(driven, power.at(front) * train.traction.efficiency, dynamic_brake, adhesion, air.at(front))

    edges = sorted({start for profile in (friction, power, dynamic, air) for start in profile.starts[1:]})
    return edges, [at(front) for front in (-math.inf, *edges)]
