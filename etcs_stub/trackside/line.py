"""The fixed data of a line in one direction, indexed so that a look-up costs the same on any length of line."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Final, Generic, NamedTuple, TypeVar

from etcs_stub.trackside.levels import Levels
from rail_model.infrastructure import BaliseGroup, Direction, Stretch, Track
from rail_model.network import Network
from rail_model.path import ways_on
from rail_model.track_description import TrackDescription

T = TypeVar("T")

# The codes of M_TRACKCOND
_RADIO_HOLE: Final = 4
_OPEN_MAIN_SWITCH: Final = 9
_BRAKE_OFF: Final = {"regenerative": 6, "eddy-current-service": 7, "magnetic-shoe": 8, "eddy-current-emergency": 10}


class Span(NamedTuple, Generic[T]):
    start: float
    end: float
    item: T


class Spans(Generic[T]):
    """Stretches of chainage, which may overlap, as a train running in one direction meets them."""

    def __init__(self, direction: Direction, stretches: Iterable[tuple[float, float, T]]) -> None:
        up = direction is Direction.UP
        seen = (Span(start, end, item) if up else Span(-end, -start, item) for start, end, item in stretches)
        self._spans = sorted(seen, key=lambda span: span[:2])
        self._starts = [span.start for span in self._spans]
        self._farthest_ends = list(accumulate((span.end for span in self._spans), max))

    def touching(self, start: float, end: float) -> list[Span[T]]:
        first, last = bisect_right(self._farthest_ends, start), bisect_right(self._starts, end)
        return [span for span in self._spans[first:last] if span.end > start]


class Line:
    def __init__(self, network: Network, direction: Direction) -> None:
        self.network = network
        self.direction = direction
        self.description = TrackDescription(network, direction)
        self.levels = Levels(network, direction)
        self.conditions = Spans(direction, ((area.start, area.end, kind) for area, kind in _conditions(network)))
        holes = (area for area, kind in _conditions(network) if kind == _RADIO_HOLE)
        self.radio_holes = Spans(direction, ((hole.start, hole.end, hole) for hole in holes))
        self._groups: dict[str, list[BaliseGroup]] = defaultdict(list)
        for group in sorted(network.balise_groups, key=self.position_of):
            self._groups[group.track].append(group)

    def position_of(self, group: BaliseGroup) -> float:
        return self.direction.sign * group.position

    def start_of(self, track: str) -> float:
        return self.direction.sign * self.network.track_by_id[track].exit(self.direction.opposite)

    def groups_between(self, tracks: Iterable[str], after: float, until: float) -> Iterator[BaliseGroup]:
        for track in tracks:
            groups = self._groups[track]
            first = bisect_right(groups, after, key=self.position_of)
            yield from groups[first : bisect_left(groups, until, key=self.position_of)]

    def tracks_behind(self, track: str, position: float) -> list[Track]:
        """Every track that a train on `track` may stand on if it reaches back to `position`."""
        found: dict[str, Track] = {}
        pending = [track]
        while pending:
            if self.start_of(name := pending.pop()) > position:
                new = [way.track for way in ways_on(self.network, name, self.direction.opposite)]
                pending += (behind.id for behind in new if behind.id not in found)
                found.update((behind.id, behind) for behind in new)
        return list(found.values())


def _conditions(network: Network) -> Iterator[tuple[Stretch, int]]:
    yield from ((hole, _RADIO_HOLE) for hole in network.radio_holes if hole.affects != "ato")
    yield from ((limit, _OPEN_MAIN_SWITCH) for limit in network.current_limits if limit.current == 0)
    yield from ((area, _BRAKE_OFF[area.brake]) for area in network.brake_restrictions)
