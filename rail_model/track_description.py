"""Speed limits and gradients as ETCS describes them: rounded and merged to the safe side.

The safe side of both is the lower value. The result depends on the line and the direction alone, so the RBC, the
ATO trackside and the timetable all work with the same numbers.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from typing import Final

from rail_model.infrastructure import Direction, Track
from rail_model.network import Network
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.units import GRAVITY, KMH

__all__ = ["TrackDescription", "authority_reach", "etcs_gradients", "etcs_speed_limits"]

SPEED_STEP: Final = 5 * KMH
GRADIENT_STEP: Final = 1e-3
MOST_SECTIONS: Final = 31
"""In one packet, whose 32nd entry ends the profile (SUBSET-040 4.3.2.1 d and f)."""

_WEAKEST_BRAKING: Final = 0.25
_WEAKEST_BRAKING_DOWNHILL: Final = 0.1
_LEAD_TIME: Final = 60.0
_BEYOND_REACH: Final = 2600.0
"""A message also describes the way from the last balise group, and on to the next marker and its overlap."""
_NOISE: Final = 1e-6
_GOLDEN_RATIO: Final = (1 + math.sqrt(5)) / 2


def etcs_speed_limits(path: Path) -> StepProfile:
    """The static speed profile of a path, by running position. It does not include the train's length."""
    sections = TrackDescription(path.network, path.direction).speeds(path.tracks, path.start, path.end)
    return StepProfile((section.start, section.value) for section in sections)


def etcs_gradients(path: Path) -> StepProfile:
    """The gradient profile of a path, by running position."""
    return TrackDescription(path.network, path.direction).gradients


def authority_reach(speed: float, gradient: float = 0.0) -> float:
    """How far ahead an authority must end for even a freight train at `speed` to see no braking curve."""
    deceleration = max(_WEAKEST_BRAKING + GRAVITY * min(gradient, 0.0), _WEAKEST_BRAKING_DOWNHILL)
    return speed * _LEAD_TIME + speed**2 / (2 * deceleration)


class TrackDescription:
    """A whole network in one direction, thinned until the stretch of one authority fits one packet."""

    def __init__(self, network: Network, direction: Direction) -> None:
        self._network = network
        self._direction = direction
        self.top_speed = max(network.speed_profile.values)

    @cached_property
    def gradients(self) -> StepProfile:
        return self._described(self._network.gradient_profile, GRADIENT_STEP, mirror_factor=-1.0)

    def speeds(self, tracks: Iterable[Track], start: float, end: float) -> list[Section]:
        """The limits between two running positions, for a train on `tracks`."""
        caps = (Section(*self._span(t.start, t.end), rounded_down(t.speed, SPEED_STEP)) for t in tracks if t.speed)
        return list(StepProfile.lowest([*self._line_speeds.sections(start, end), *on_grid(caps)]).sections(start, end))

    @cached_property
    def _line_speeds(self) -> StepProfile:
        return self._described(self._network.speed_profile, SPEED_STEP, mirror_factor=1.0)

    def _span(self, start: float, end: float) -> tuple[float, float]:
        return (start, end) if self._direction is Direction.UP else (-end, -start)

    def _described(self, profile: StepProfile, step: float, mirror_factor: float) -> StepProfile:
        seen = profile if self._direction is Direction.UP else profile.mirrored(mirror_factor)
        extent = self._span(self._network.extent.start, self._network.extent.end)
        rounded = (section._replace(value=rounded_down(section.value, step)) for section in seen.sections(*extent))
        thin = merged(on_grid(rounded), MOST_SECTIONS, within=authority_reach(self.top_speed) + _BEYOND_REACH)
        return StepProfile((section.start, section.value) for section in thin)


def rounded_down(value: float, step: float) -> float:
    return whole_steps(value, step) * step


def whole_steps(value: float, step: float) -> int:
    """Rounds down, but not for the last bits of a float."""
    return math.floor(value / step + _NOISE)


def on_grid(sections: Iterable[Section], origin: float = 0.0, step: float = 1.0) -> list[Section]:
    """Move each border to a whole number of steps from `origin`, so that the lower value gains the ground."""
    widened = [
        Section(origin + rounded_down(start - origin, step), origin - rounded_down(origin - end, step), value)
        for start, end, value in sections
    ]
    if not widened:
        return []
    first, last = min(section.start for section in widened), max(section.end for section in widened)
    return [section for section in StepProfile.lowest(widened).sections(first, last) if section.value < math.inf]


@dataclass(slots=True, eq=False)
class _Run:
    """Sections that have been merged, in a doubly linked list."""

    start: float
    end: float
    value: float
    before: "_Run | None" = None
    after: "_Run | None" = None

    def loss(self) -> float:
        """The area given away by merging with the run before."""
        if self.before is None:
            return math.inf
        higher = max(self.before, self, key=lambda run: run.value)
        return abs(self.value - self.before.value) * (higher.end - higher.start)

    def rank(self) -> tuple[float, float, float]:
        """Equal losses go in a scattered order. Taken in a row, they would flatten one end of the line."""
        return self.loss(), self.start * _GOLDEN_RATIO % 1, self.start

    def is_crowded(self, most: int, within: float) -> bool:
        """Whether its start is one of `most` borders in a row that lie `within` one stretch."""
        borders = [self.start]
        run = self.before
        while run and run.before and len(borders) < most:
            borders.append(run.start)
            run = run.before
        borders.reverse()
        run, enough = self.after, len(borders) + most - 1
        while run and len(borders) < enough:
            borders.append(run.start)
            run = run.after
        return any(last - first < within for first, last in zip(borders, borders[most - 1 :], strict=False))


def merged(sections: Sequence[Section], most: int, within: float = math.inf) -> list[Section]:
    """Merge neighbours to their lower value until no stretch of length `within` touches more than `most` sections.

    The border whose removal gives away the least area always goes first. Where there is room, nothing changes.
    """
    if len(sections) <= most:
        return list(sections)
    runs = [_Run(*section) for section in sections]
    for before, after in pairwise(runs):
        before.after, after.before = after, before
    by_start = {run.start: run for run in runs}
    queue = sorted(run.rank() for run in runs[1:])
    while queue:
        loss, _, start = heappop(queue)
        run = by_start.get(start)
        if run is None or run.before is None or loss != run.loss() or (loss and not run.is_crowded(most, within)):
            continue
        kept = run.before
        kept.end, kept.value, kept.after = run.end, min(kept.value, run.value), run.after
        del by_start[start]
        heappush(queue, kept.rank())
        if run.after:
            run.after.before = kept
            heappush(queue, run.after.rank())
    return [Section(run.start, run.end, run.value) for run in by_start.values()]
