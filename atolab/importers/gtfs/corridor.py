"""Where the stations lie on one chainage, and which is next to which, as the trips' stopping patterns show it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

_OTHER_WAY = 0.2
"""New stations between two known ones lie on the known line, unless the way over them differs by this share."""


class Corridor:
    """A tree of stations. Patterns are added with the most stops first, so the longest makes the main line."""

    def __init__(self) -> None:
        self.positions: dict[str, float] = {}
        self.above: dict[str, list[str]] = defaultdict(list)
        """The next stations in the up direction, the main line's first."""
        self.below: dict[str, list[str]] = defaultdict(list)

    def touches(self, stations: Sequence[str]) -> bool:
        return not self.positions or any(station in self.positions for station in stations)

    def carries(self, stations: Sequence[str]) -> bool:
        """Whether a train can call at these stations without turning back."""
        if not all(station in self.positions for station in stations):
            return False
        upwards = stations if self.positions[stations[0]] < self.positions[stations[-1]] else stations[::-1]
        return all(self._way(*leg) for leg in pairwise(upwards))

    def add(self, stations: Sequence[str], distances: Sequence[float]) -> None:
        """Take in the new stations of a pattern that touches the corridor, unless it turns back or goes another way."""
        if len(set(stations)) < len(stations):
            return
        if not self.positions:
            self.positions[stations[0]] = 0.0
        pattern = list(zip(stations, distances, strict=True))
        if not self._runs_up(stations):
            pattern = [(station, -distance) for station, distance in reversed(pattern)]
        known = [index for index, (station, _) in enumerate(pattern) if station in self.positions]
        gaps = [pattern[first : last + 1] for first, last in pairwise(known)]
        if all(map(self._fits, gaps)):
            for gap in gaps:
                self._insert(gap)
            self._extend(pattern[known[-1] :])
            self._extend(pattern[known[0] :: -1])

    def _runs_up(self, stations: Sequence[str]) -> bool:
        first, *others = (station for station in stations if station in self.positions)
        if others:
            return self.positions[first] < self.positions[others[-1]]
        # With one station in common it leads away from there: down from a lower end, and otherwise up.
        is_lower_end = bool(self.above[first]) and not self.below[first]
        return (first == stations[0]) != is_lower_end

    def _fits(self, gap: list[tuple[str, float]]) -> bool:
        (first, start), (last, end) = gap[0], gap[-1]
        length = self.positions[last] - self.positions[first]
        if not (way := self._way(first, last)) or (len(gap) > 2 and abs(end - start - length) > _OTHER_WAY * length):
            return False
        return all(abs(position - self.positions[known]) >= 1 for _, position in self._placed(gap) for known in way)

    def _placed(self, gap: list[tuple[str, float]]) -> list[tuple[str, float]]:
        """The new stations between two known ones, in proportion to their distances."""
        (first, start), (last, end) = gap[0], gap[-1]
        scale = (self.positions[last] - self.positions[first]) / (end - start)
        return [(station, self.positions[first] + (distance - start) * scale) for station, distance in gap[1:-1]]

    def _insert(self, gap: list[tuple[str, float]]) -> None:
        before, last = gap[0][0], gap[-1][0]
        for station, position in self._placed(gap):
            lower, upper = next(leg for leg in pairwise(self._way(before, last)) if self.positions[leg[1]] >= position)
            self.above[lower][self.above[lower].index(upper)] = station
            self.below[upper][self.below[upper].index(lower)] = station
            self.positions[station], self.below[station], self.above[station] = position, [lower], [upper]
            before = station

    def _extend(self, tail: list[tuple[str, float]]) -> None:
        for (known, start), (station, end) in pairwise(tail):
            self.positions[station] = self.positions[known] + end - start
            lower, upper = (known, station) if end > start else (station, known)
            self.above[lower].append(upper)
            self.below[upper].append(lower)

    def _way(self, lower: str, upper: str) -> list[str]:
        """The stations from one up to the other, or none if no way leads there."""
        came_from, pending = {}, [lower]
        while pending and upper not in came_from:
            station = pending.pop()
            for onward in self.above[station]:
                came_from[onward] = station
                pending += [onward] if self.positions[onward] <= self.positions[upper] else []
        way = [upper] if upper in came_from else []
        while way and way[-1] != lower:
            way.append(came_from[way[-1]])
        return way[::-1]
