"""How far each station of a trip is from its first, from the best source that the feed has."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

from atolab.importers.gtfs.feed import Feed
from atolab.importers.gtfs.geometry import Point, Shape, metres_between
from atolab.importers.gtfs.trips import Trip

FARTHEST_FROM_SHAPE = 300.0
_UNITS = {"feet": 0.3048, "metres": 1.0, "kilometres": 1000.0, "miles": 1609.344}
_DETOURS = (0.97, 1.5)
"""`shape_dist_traveled` has no unit. Only one can give a length within these multiples of the straight lines."""


class Distances:
    def __init__(self, feed: Feed, trips: Collection[Trip]) -> None:
        points: dict[str, list[tuple[int, Point]]] = defaultdict(list)
        for row in feed.optional_rows("shapes.txt", "shape_id", among={trip.shape for trip in trips} - {""}):
            point = Point(row.number("shape_pt_lat", 90), row.number("shape_pt_lon", 180))
            points[row.get("shape_id")].append((row.whole("shape_pt_sequence"), point))
        self._shapes = {id_: Shape([p for _, p in sorted(found)]) for id_, found in points.items() if len(found) > 1}
        self._sources: Counter[str] = Counter()

    def along(self, trip: Trip) -> list[float]:
        points = [place.point for place in trip.places]
        straight = list(accumulate((metres_between(*leg) for leg in pairwise(points)), initial=0.0))
        source, distances = (
            self._on_shape(trip.shape, points)
            or _stated(trip.travelled, straight[-1])
            or ("in straight lines, which are too short, for want of a shape that fits", straight)
        )
        self._sources[source] += 1
        return distances

    @property
    def assumed(self) -> list[str]:
        if len(self._sources) == 1:
            return [f"distances: {source}" for source in self._sources]
        return [f"distances: for {count} of the stopping patterns {source}" for source, count in self._sources.items()]

    def _on_shape(self, id_: str, points: Sequence[Point]) -> tuple[str, list[float]] | None:
        if (shape := self._shapes.get(id_)) is None:
            return None
        along, misses = zip(*map(shape.locate, points), strict=True)
        sign = 1 if along[-1] > along[0] else -1  # some feeds have one shape for both directions
        distances = [sign * (place - along[0]) for place in along]
        return ("along the shapes", distances) if max(misses) <= FARTHEST_FROM_SHAPE and _ascend(distances) else None


def _stated(travelled: Sequence[float] | None, straight: float) -> tuple[str, list[float]] | None:
    if travelled and _ascend(travelled):
        for unit, metres in _UNITS.items():
            distances = [(value - travelled[0]) * metres for value in travelled]
            if _DETOURS[0] * straight <= distances[-1] <= _DETOURS[1] * straight:
                return f"from shape_dist_traveled, taken to be in {unit}", distances
    return None


def _ascend(values: Sequence[float]) -> bool:
    return all(before < after for before, after in pairwise(values))
