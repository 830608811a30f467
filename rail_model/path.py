"""A way through the network, seen from a train.

A path measures in *running positions*, which grow in the direction of travel: the chainage for a train running up,
and the negated chainage for one running down. Code that looks ahead thus needs no second version for the other way.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from rail_model.infrastructure import BaliseGroup, Direction, Marker, Points, PointsPosition, Stretch, Track
from rail_model.network import Network
from rail_model.profile import Section, StepProfile

StretchT = TypeVar("StretchT", bound=Stretch)


class Way(NamedTuple):
    """A next track, and how the points must lie to reach it."""

    track: Track
    points: Points
    position: PointsPosition


def ways_on(network: Network, track: str, direction: Direction) -> list[Way]:
    """Where a train can go from the end of a track, the normal way first. Empty at a buffer."""
    points = network.points_at_exit.get((track, direction))
    if points is None:
        return []
    if track == points.toe:
        return [Way(network.track_by_id[points.leg(position)], points, position) for position in PointsPosition]
    position = PointsPosition.NORMAL if track == points.normal else PointsPosition.REVERSE
    return [Way(network.track_by_id[points.toe], points, position)]


class Path:
    """Consecutive tracks in the order of travel."""

    def __init__(self, network: Network, direction: Direction, tracks: Iterable[str]) -> None:
        self.network = network
        self.direction = direction
        self.track_ids = tuple(tracks)
        self.tracks = [network.track_by_id[name] for name in self.track_ids]
        self.start = self.span(self.tracks[0])[0]
        self.end = self.span(self.tracks[-1])[1]

    @classmethod
    def through(cls, network: Network, direction: Direction, tracks: Sequence[str]) -> "Path":
        """The path from buffer to buffer over `tracks`, taking the normal way wherever there is a choice.

        Raises ValueError if one of them cannot be reached from the one before.
        """
        names = [tracks[0]]
        for goal in tracks[1:]:
            names += _connection(network, direction, names[-1], goal)
        behind = list(_onwards(network, direction.opposite, names[0]))
        return cls(network, direction, [*behind[::-1], *names, *_onwards(network, direction, names[-1])])

    def running(self, position: float) -> float:
        """The running position of a chainage."""
        return self.direction.sign * position

    def chainage(self, running_position: float) -> float:
        return self.direction.sign * running_position

    def span(self, stretch: Stretch) -> tuple[float, float]:
        """The running positions at which a train enters and leaves a stretch."""
        return self.running(stretch.exit(self.direction.opposite)), self.running(stretch.exit(self.direction))

    def spans(self, stretches: Iterable[StretchT]) -> list[tuple[float, float, StretchT]]:
        """Stretches with their spans, in the order of travel."""
        return sorted(((*self.span(stretch), stretch) for stretch in stretches), key=lambda found: found[:2])

    def track_at(self, running_position: float) -> Track:
        return next((track for track in self.tracks if running_position <= self.span(track)[1]), self.tracks[-1])

    @cached_property
    def speed_limits(self) -> StepProfile:
        line = self._seen(self.network.speed_profile)
        caps = [Section(*self.span(track), track.speed or math.inf) for track in self.tracks]
        steps = StepProfile.lowest([*line.sections(self.start, self.end), *caps]).sections(self.start, self.end)
        return StepProfile((step.start, step.value) for step in steps)

    @cached_property
    def gradients(self) -> StepProfile:
        """Uphill in the direction of travel is positive."""
        return self._seen(self.network.gradient_profile, factor=-1.0)

    @cached_property
    def curvatures(self) -> StepProfile:
        return self._seen(self.network.curvature_profile)

    @cached_property
    def balise_groups(self) -> list[BaliseGroup]:
        """In the order of travel."""
        groups = (group for group in self.network.balise_groups if group.track in self.track_ids)
        return sorted(groups, key=lambda group: self.running(group.position))

    @cached_property
    def markers(self) -> list[Marker]:
        """Those that face this direction, in the order of travel."""
        facing = (m for m in self.network.markers if m.direction is self.direction and m.track in self.track_ids)
        return sorted(facing, key=lambda marker: self.running(marker.position))

    def _seen(self, profile: StepProfile, factor: float = 1.0) -> StepProfile:
        return profile if self.direction is Direction.UP else profile.mirrored(factor)


def _onwards(network: Network, direction: Direction, track: str) -> Iterator[str]:
    while ways := ways_on(network, track, direction):
        track = ways[0].track.id
        yield track


def _connection(network: Network, direction: Direction, origin: str, goal: str) -> list[str]:
    """The tracks after `origin` up to `goal`, by depth-first search so that normal ways win."""
    pending: list[tuple[str, list[str]]] = [(origin, [])]
    visited = set()
    while pending:
        track, taken = pending.pop()
        if track == goal:
            return taken
        if track not in visited:
            visited.add(track)
            pending += [(way.track.id, [*taken, way.track.id]) for way in ways_on(network, track, direction)[::-1]]
    raise ValueError(f"no way leads {direction} from track {origin!r} to track {goal!r}")
