"""The track as it bears on braking: gradient, adhesion and inhibited brakes (3.13.4, 3.13.5)."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rail_model.brake_data import SpecialBrake
from rail_model.braking.fixed_values import M_ROTATING_MAX, M_ROTATING_MIN
from rail_model.profile import Section, StepProfile
from rail_model.units import GRAVITY


@dataclass(frozen=True)
class Track:
    """What the on-board knows of the track, not yet compensated for the train. By default level and dry."""

    gradient: StepProfile = field(default_factory=lambda: StepProfile([(0.0, 0.0)]))
    """Rise over distance. Its outer values hold without end; ETCS takes 0 where it knows none (3.13.4.1.3)."""
    slippery: Sequence[tuple[float, float]] = ()
    """The start and end of each area of reduced adhesion."""
    slippery_everywhere: bool = False
    """The driver has selected slippery rail."""
    inhibited_from: Mapping[SpecialBrake, float] = field(default_factory=dict)
    """Where each brake is first inhibited; it stays so up to the target (3.13.5.1). `-math.inf` if not active."""

    def lowest_gradient(self, train_length: float) -> StepProfile:
        """The lowest gradient under the train, by the position of its front (3.13.4.2)."""
        starts, values = self.gradient.starts, self.gradient.values
        cleared = [end + train_length for end in starts[1:]]
        return StepProfile(
            (front, min(values[bisect_right(cleared, front) : bisect_right(starts, front)]))
            for front in sorted({*starts, *cleared})
        )

    def adhesion_limit(self, train_length: float, a_maxredadh: float | None) -> StepProfile:
        """The highest deceleration to count on, by the position of the front (3.13.5.3). Infinite on dry rail."""
        limit = math.inf if a_maxredadh is None else a_maxredadh
        if self.slippery_everywhere:
            return StepProfile([(0.0, limit)])
        return StepProfile.lowest(Section(start, end + train_length, limit) for start, end in self.slippery)

    def inhibitions(self) -> list[tuple[float, frozenset[SpecialBrake]]]:
        """Each place from which other brakes are missing, the first at `-math.inf`."""
        return [
            (place, frozenset(brake for brake, start in self.inhibited_from.items() if start <= place))
            for place in sorted({-math.inf, *self.inhibited_from.values()})
        ]


def gradient_deceleration(gradient: float, rotating_mass: float | None) -> float:
    """A_gradient (3.13.4.3.2)."""
    if rotating_mass is None:
        rotating_mass = M_ROTATING_MAX if gradient > 0 else M_ROTATING_MIN
    return GRAVITY * gradient / (1 + rotating_mass)
