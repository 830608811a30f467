"""Where a train really is: it follows the points as they lie, and covers sections and balises."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rail_model.infrastructure import BaliseGroup
from rail_model.path import Path, ways_on
from train_sim.ground import Ground


class Balise(NamedTuple):
    position: float
    """A running position."""
    group: BaliseGroup
    n_pig: int


class Footprint:
    """`front` is a running position on `path`, which changes ahead of the train when points move."""

    def __init__(
        self, name: str, ground: Ground, path: Path, front: float, length: float, satellite_error: float = 0.0
    ) -> None:
        self.name = name
        self.ground = ground
        self.front = front
        self.length = length
        self.axles = 0
        self.speed = 0.0
        self.is_loose = False
        """It is a part that a train has left behind."""
        self.sections: tuple[str, ...] = ()
        self._satellite_error = satellite_error
        self._points_changes = -1
        self._take(path)

    @property
    def chainage(self) -> float:
        return self.path.chainage(self.front)

    @property
    def track(self) -> str:
        return self.path.track_ids[bisect_left(self._track_borders, self.front)]

    def balises_between(self, start: float, end: float) -> list[Balise]:
        """Those that an antenna passes on its way, in the order of passing."""
        first, last = bisect_right(self._balise_positions, start), bisect_right(self._balise_positions, end)
        return self.balises[first:last] if first <= last else self.balises[last:first][::-1]

    def update(self) -> str | None:
        """Follow the points and cover the sections. Returns the accident, if there is one."""
        if self._points_changes != self.ground.points_changes:
            self._points_changes = self.ground.points_changes
            self._follow_points()
        low, high = self._unchanged_between
        if not low < self.front < high:
            self._cover(self.ground.plan.sections_under(self.path, self.front - self.length, self.front))
            if accident := self._left_the_rails():
                return accident
        return self._collision()

    def leave(self) -> None:
        self._cover(())

    def resize(self, length: float) -> None:
        """The front stays where it is. The next `update` covers the sections."""
        self.length = length
        self._take(self.path)

    def take_place_of(self, other: "Footprint") -> None:
        """Facing this one's own direction."""
        path, ends = self.path, (other.chainage, other.path.chainage(other.front - other.length))
        tracks = [track for track, *_ in other.extents()][:: path.direction.sign * other.path.direction.sign]
        self.front = max(map(path.running, ends))
        self._take(path if set(tracks) <= set(path.track_ids) else Path.through(path.network, path.direction, tracks))

    def overlaps(self, other: "Footprint") -> bool:
        return any(
            track == other_track and start < other_end and other_start < end
            for track, start, end in self.extents()
            for other_track, other_start, other_end in other.extents()
        )

    def extents(self) -> Iterator[tuple[str, float, float]]:
        """The tracks under it from the rear on, each with the lower and the higher chainage that it covers."""
        low, high = sorted((self.chainage, self.path.chainage(self.front - self.length)))
        for track in self.path.tracks:
            if track.start < high and low < track.end:
                yield track.id, max(low, track.start), min(high, track.end)

    def _take(self, path: Path) -> None:
        self.path = path
        self._track_borders = [path.span(track)[1] for track in path.tracks[:-1]]
        self.balises = sorted(
            (
                Balise(path.running(position) + group.virtual * self._satellite_error, group, n_pig)
                for group in path.balise_groups
                for n_pig, position in enumerate(group.positions)
            ),
            key=lambda balise: balise.position,
        )
        self._balise_positions = [balise.position for balise in self.balises]
        pieces = (piece for track in path.track_ids for piece in self.ground.plan.pieces[track])
        borders = {path.running(end) for piece in pieces for end in (piece.start, piece.end)}
        self._changes = sorted(borders | {border + self.length for border in borders})
        self._unchanged_between = (self.front, self.front)

    def _follow_points(self) -> None:
        path = self.path
        tracks = list(path.track_ids[: path.track_ids.index(self.track) + 1])
        while ways := ways_on(path.network, tracks[-1], path.direction):
            lying = (way for way in ways if self.ground.points[way.points.id] is way.position)
            tracks.append(next(lying, ways[0]).track.id)
        if tuple(tracks) != path.track_ids:
            self._take(Path(path.network, path.direction, tracks))
        self._unchanged_between = (self.front, self.front)

    def _cover(self, sections: tuple[str, ...]) -> None:
        for section in self.sections:
            self.ground.occupants[section].remove(self)
        for section in sections:
            self.ground.occupants[section].append(self)
        self.sections = sections
        if sections:
            self.ground.trains.setdefault(self)
        else:
            self.ground.trains.pop(self, None)
        index = min(max(bisect_right(self._changes, self.front), 1), len(self._changes) - 1)
        low, high = self._changes[index - 1], self._changes[index]
        self._unchanged_between = (low, low if low == self.front else high)  # on a border, any move changes something

    def _left_the_rails(self) -> str | None:
        path, rear = self.path, self.front - self.length
        if self.front > path.end or rear < path.start:
            return "ran into the buffers"
        for track, following in pairwise(path.tracks):
            if rear < path.span(track)[1] < self.front:
                way = next(way for way in ways_on(path.network, track.id, path.direction) if way.track is following)
                if self.ground.points[way.points.id] is not way.position:
                    return f"derailed on points {way.points.id}"
        return None

    def _collision(self) -> str | None:
        for section in self.sections:
            for other in self.ground.occupants[section]:
                if other is not self and self.overlaps(other):
                    return f"collided with train {other.name}"
        return None
