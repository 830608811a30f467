"""The railway that is assumed for a corridor: a track for each direction, and no connection between the two."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from atolab.importers.gtfs.corridor import Corridor
from rail_model.infrastructure import STOP_MARGIN, Direction, Platform, Points, Side, SpeedLimitStep, Station, Track
from rail_model.network import Network

BEYOND_ENDS = 400.0
POINTS_BEYOND_PLATFORM = 200.0
"""Room for a marker and its overlap."""
_LEAST_ROOM = 40.0
PLATFORM_OF = {Direction.UP: "1", Direction.DOWN: "2"}


@dataclass(eq=False)
class _Piece:
    """Plain line between points or buffers."""

    start: float = math.nan
    end: float = math.nan
    stations: list[str] = field(default_factory=list)


def platform_length(train_length: float) -> float:
    return math.ceil(train_length) + 2 * STOP_MARGIN


def double_track(name: str, corridor: Corridor, train_length: float, line_speed: float) -> Network:
    """Raises ValueError if a junction has no room between its stations."""
    layout = _Layout(corridor, platform_length(train_length))
    numbers = {piece: "" if len(layout.pieces) == 1 else f" {n}" for n, piece in enumerate(layout.pieces, 1)}
    tracks = [Track(id=f"{way}{numbers[p]}", start=p.start, end=p.end) for way in Direction for p in layout.pieces]
    points = [
        Points(
            id=f"{way} W{n}", toe=f"{way}{numbers[toe]}", normal=f"{way}{numbers[on]}", reverse=f"{way}{numbers[off]}"
        )
        for way in Direction
        for n, (toe, on, off) in enumerate(layout.junctions, 1)
    ]

    def platforms(station: str, piece: _Piece) -> Iterator[Platform]:
        start, end = layout.platforms[station]
        for way, side in ((Direction.UP, Side.RIGHT), (Direction.DOWN, Side.LEFT)):
            yield Platform(id=PLATFORM_OF[way], track=f"{way}{numbers[piece]}", start=start, end=end, side=side)

    stations = [
        Station(name=s, platforms=tuple(platforms(s, piece))) for piece in layout.pieces for s in piece.stations
    ]
    return Network(
        name=name,
        tracks=tuple(tracks),
        points=tuple(points),
        speed_limits=(SpeedLimitStep(start=min(track.start for track in tracks), speed=line_speed),),
        stations=tuple(stations),
    )


class _Layout:
    """One of the two tracks. Position 0 is the middle of the lowest station."""

    def __init__(self, corridor: Corridor, length: float) -> None:
        self._corridor = corridor
        zero = min(corridor.positions.values()) + length / 2
        starts = {station: round(position - zero) for station, position in corridor.positions.items()}
        self.platforms = {station: (start, start + length) for station, start in starts.items()}
        self.pieces: list[_Piece] = []
        self.junctions: list[tuple[_Piece, _Piece, _Piece]] = []
        """Toe, normal and reverse."""
        self._between: dict[tuple[str, str], _Piece] = {}
        for station in sorted(starts, key=corridor.positions.__getitem__):
            piece = self._join(station)
            piece.stations.append(station)
            self._divide(station, piece)

    def _join(self, station: str) -> _Piece:
        start, neighbours = self.platforms[station][0], self._corridor.below[station]
        if not neighbours:
            return self._begin(start - BEYOND_ENDS)
        piece, *branches = (self._between[lower, station] for lower in neighbours)
        offsets = reversed(self._offsets(station, neighbours))
        for branch, offset in zip(branches, offsets, strict=True):
            piece.end = branch.end = start - offset
            toe = self._begin(start - offset)
            self.junctions.append((toe, piece, branch))
            piece = toe
        return piece

    def _divide(self, station: str, piece: _Piece) -> None:
        end, neighbours = self.platforms[station][1], self._corridor.above[station]
        if not neighbours:
            piece.end = end + BEYOND_ENDS
            return
        for upper, offset in zip(neighbours[1:], self._offsets(station, neighbours), strict=True):
            piece.end = end + offset
            onward, branch = self._begin(piece.end), self._begin(piece.end)
            self.junctions.append((piece, onward, branch))
            self._between[station, upper], piece = branch, onward
        self._between[station, neighbours[0]] = piece

    def _offsets(self, station: str, neighbours: list[str]) -> list[int]:
        """How far from the platform the points lie, nearest first. They keep to this station's half of the way."""
        start, end = self.platforms[station]
        room = min(abs(self.platforms[other][0] - start) for other in neighbours) - (end - start)
        step = math.floor(min(POINTS_BEYOND_PLATFORM, room / (2 * len(neighbours) - 1)))
        if len(neighbours) > 1 and step < _LEAST_ROOM:
            raise ValueError(f"the line divides at {station!r}, but the next station is too near for points")
        return [step * n for n in range(1, len(neighbours))]

    def _begin(self, start: float) -> _Piece:
        self.pieces.append(_Piece(start))
        return self.pieces[-1]
