"""The detection sections and routes that follow from a network's markers and points."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

from rail_model.infrastructure import Direction, Marker, PointsPosition
from rail_model.network import Network
from rail_model.path import Path, ways_on
from rail_model.subsections import Subsections

STOPS_SHORT = 50.0
"""A train stops up to this far before its end of authority, and must have radio there to be sent on."""


class Piece(NamedTuple):
    """The part of a detection section that lies on one track."""

    track: str
    start: float
    end: float
    section: str


@dataclass(frozen=True)
class Route:
    """From one marker to the next. `sections` are in the order of travel; `overlap` lies beyond the exit."""

    entry: Marker
    exit: Marker
    tracks: tuple[str, ...]
    points: tuple[tuple[str, PointsPosition], ...]
    sections: tuple[str, ...]
    overlap: tuple[str, ...]

    @property
    def id(self) -> str:
        reversed_points = "".join(f" via {name}" for name, lie in self.points if lie is PointsPosition.REVERSE)
        return f"{self.entry.id} to {self.exit.id}{reversed_points}"


class SignallingPlan:
    """Detection is cut at every marker and at the end of its overlap. A section runs on through points.

    With Hybrid Train Detection the sections in an area are VSS, with further borders and virtual markers at those.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        subsections = network.htd and Subsections(network, network.htd)
        markers = (*network.markers, *(subsections.virtual_markers() if subsections else ()))
        self.marker_by_id = {marker.id: marker for marker in markers}
        self.pieces = _cut_into_sections(network, markers, subsections.vss_borders if subsections else {})
        """By track, in ascending order."""
        self.sections = tuple(dict.fromkeys(piece.section for pieces in self.pieces.values() for piece in pieces))
        self.vss = _subsections_among(self.pieces, subsections) if subsections else {}
        """The sections that are VSS, as an ordered set."""
        ttd_borders = subsections.ttd_borders if subsections else {}
        self.ttds = _group_into_ttds(self.sections, self.pieces, self.vss, ttd_borders)
        """The sections of each TTD. A section that is no VSS is a TTD of its own name."""
        self.ttd_of = {section: ttd for ttd, sections in self.ttds.items() for section in sections}
        self.section_of_points = {
            points.id: self.pieces[track][-1 if direction is Direction.UP else 0].section
            for (track, direction), points in network.points_at_exit.items()
        }
        self._markers: dict[tuple[str, Direction], list[Marker]] = defaultdict(list)
        for marker in sorted(markers, key=_running_position):
            self._markers[marker.track, marker.direction].append(marker)
        self.routes_from = {marker.id: list(self._routes(marker)) for marker in markers}
        self.route_by_id = {route.id: route for routes in self.routes_from.values() for route in routes}

    def sections_under(self, path: Path, start: float, end: float) -> tuple[str, ...]:
        """The sections between two running positions of a path, in the order of travel."""
        return tuple(self.entrances(path, start, end))

    def entrances(self, path: Path, start: float, end: float) -> dict[str, float]:
        """The same sections, each with the running position at which the path enters it."""
        low, high = sorted((path.chainage(start), path.chainage(end)))
        found: dict[str, float] = {}
        for track in path.track_ids:
            pieces = self.pieces[track]
            first = bisect_right(pieces, low, key=lambda piece: piece.end)
            last = bisect_left(pieces, high, key=lambda piece: piece.start)
            for piece in pieces[first:last][:: path.direction.sign]:
                found.setdefault(piece.section, min(path.running(piece.start), path.running(piece.end)))
        return found

    def sections_beside(self, marker: Marker) -> tuple[str, str]:
        """The sections just before and just beyond a marker. At a buffer both are the same."""
        pieces = self.pieces[marker.track]
        cut = bisect_left(pieces, marker.position, key=lambda piece: piece.end)
        below, above = pieces[cut].section, pieces[min(cut + 1, len(pieces) - 1)].section
        if pieces[cut].end > marker.position:
            above = below
        return (below, above) if marker.direction is Direction.UP else (above, below)

    def next_marker(self, track: str, direction: Direction, running_position: float) -> Marker | None:
        """The first marker of a track that faces a train and is not behind it."""
        markers = self._markers[track, direction]
        ahead = bisect_left(markers, running_position, key=_running_position)
        return markers[ahead] if ahead < len(markers) else None

    def routes_along(self, path: Path) -> list[Route]:
        """The routes that carry a train along a path, in order."""
        on_path = set(path.track_ids)
        markers = (marker for track in path.track_ids for marker in self._markers[track, path.direction])
        candidates = (route for marker in markers for route in self.routes_from[marker.id])
        return [route for route in candidates if on_path.issuperset(route.tracks)]

    def _routes(self, entry: Marker) -> Iterator[Route]:
        pending: list[tuple[tuple[str, ...], tuple[tuple[str, PointsPosition], ...]]] = [((entry.track,), ())]
        while pending:
            tracks, points = pending.pop(0)
            markers = self._markers[tracks[-1], entry.direction]
            ahead = bisect_right(markers, _running_position(entry), key=_running_position)
            if ahead < len(markers):
                yield self._route(entry, markers[ahead], tracks, points)
                continue
            for way in ways_on(self.network, tracks[-1], entry.direction):
                pending.append(((*tracks, way.track.id), (*points, (way.points.id, way.position))))

    def _route(
        self, entry: Marker, exit_: Marker, tracks: tuple[str, ...], points: tuple[tuple[str, PointsPosition], ...]
    ) -> Route:
        path = Path(self.network, entry.direction, tracks)
        start, end = _running_position(entry), _running_position(exit_)
        overlap = self.sections_under(path, end, path.running(exit_.supervised_location))
        return Route(entry, exit_, tracks, points, self.sections_under(path, start, end), overlap)


def _running_position(marker: Marker) -> float:
    return marker.direction.sign * marker.position


def _cuts(network: Network, markers: Iterable[Marker], borders: Mapping[str, set[float]]) -> dict[str, list[float]]:
    """A marker right at the points leaves a piece of no length, so that their section ends at the marker."""
    inner: dict[str, set[float]] = defaultdict(set, {track: set(found) for track, found in borders.items()})
    for marker in markers:
        track = network.track_by_id[marker.track]
        at_buffers = {track.exit(way) for way in Direction if (track.id, way) not in network.points_at_exit}
        inner[track.id] |= ({marker.position} - at_buffers) | ({marker.supervised_location} - {track.start, track.end})
    return {track.id: sorted([track.start, *inner[track.id], track.end]) for track in network.tracks}


def _cut_into_sections(
    network: Network, markers: Iterable[Marker], borders: Mapping[str, set[float]]
) -> dict[str, list[Piece]]:
    pieces = {
        track: [Piece(track, *ends, f"{track}/{number}") for number, ends in enumerate(pairwise(cuts), 1)]
        for track, cuts in _cuts(network, markers, borders).items()
    }
    groups = _Groups()
    first_at_points: dict[str, str] = {}
    for (track, direction), points in network.points_at_exit.items():
        own = pieces[track][-1 if direction is Direction.UP else 0].section
        groups.join(own, first_at_points.setdefault(points.id, own))
    return {track: [p._replace(section=groups.of(p.section)) for p in found] for track, found in pieces.items()}


def _subsections_among(pieces: Mapping[str, list[Piece]], subsections: Subsections) -> dict[str, None]:
    every = (piece for found in pieces.values() for piece in found)
    return dict.fromkeys(piece.section for piece in every if subsections.covers((piece.start + piece.end) / 2))


def _group_into_ttds(
    sections: Iterable[str],
    pieces: Mapping[str, list[Piece]],
    vss: Mapping[str, None],
    borders: Mapping[str, set[float]],
) -> dict[str, tuple[str, ...]]:
    groups = _Groups()
    for track, ttd_borders in borders.items():
        for below, above in pairwise(pieces[track]):
            if below.section in vss and above.section in vss and below.end not in ttd_borders:
                groups.join(above.section, below.section)
    members: dict[str, list[str]] = defaultdict(list)
    for section in sections:
        members[groups.of(section)].append(section)
    numbers = count(1)
    return {f"TTD {next(numbers)}" if name in vss else name: tuple(found) for name, found in members.items()}


class _Groups:
    """Names that are joined into groups, each of which goes by one of its names."""

    def __init__(self) -> None:
        self._joined_to: dict[str, str] = {}

    def of(self, name: str) -> str:
        while name in self._joined_to:
            name = self._joined_to[name]
        return name

    def join(self, name: str, to: str) -> None:
        if (own := self.of(name)) != (shared := self.of(to)):
            self._joined_to[own] = shared
