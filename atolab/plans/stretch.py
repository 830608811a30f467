"""A stretch of a line as a train without length meets it, in either direction."""

from dataclasses import dataclass
from functools import cached_property

from ato_ob.planner import Road, point_road
from rail_model.network import Network
from rail_model.profile import Section, StepProfile


@dataclass(frozen=True)
class RunningStretch:
    """A running position is the line's position times `sign`, so it always grows."""

    network: Network
    origin: float
    destination: float
    until_rear: float = 0.0
    """A speed limit holds on for this length beyond its end."""

    @property
    def sign(self) -> int:
        return 1 if self.destination > self.origin else -1

    @property
    def start(self) -> float:
        return self.sign * self.origin

    @property
    def end(self) -> float:
        return self.sign * self.destination

    @cached_property
    def speed_limits(self) -> StepProfile:
        limits = self._as_met(self.network.speed_profile)
        if not self.until_rear:
            return limits
        sections = limits.sections(self.start - self.until_rear - 1, self.end + 1)
        return StepProfile.lowest(Section(start, end + self.until_rear, limit) for start, end, limit in sections)

    @cached_property
    def gradients(self) -> StepProfile:
        return self._as_met(self.network.gradient_profile, factor=-1)

    def road(self) -> Road:
        curvatures = self._as_met(self.network.curvature_profile)
        return point_road(self.speed_limits, self.gradients, curvatures, self.start, self.end)

    def _as_met(self, profile: StepProfile, factor: float = 1) -> StepProfile:
        return profile if self.sign > 0 else profile.mirrored(factor)
