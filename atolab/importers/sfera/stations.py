"""A station for each timing point, since the calls of our timetables name stations."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from atolab.importers.plain_line import platform_before
from atolab.importers.sfera import words
from atolab.importers.sfera.journey import TimingPoint
from atolab.importers.sfera.profiles import Segment
from atolab.importers.sfera.values import build, choice
from rail_model.infrastructure import STOP_MARGIN, Alignment, Platform, Side, Station
from rail_model.timetable import Action

_SWAPPED = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT}


class _Edge(NamedTuple):
    """A platform as a segment profile gives it."""

    start: float
    end: float
    side: Side | None


def stations_at(
    points: Sequence[TimingPoint], segments: Sequence[Segment], train_length: float, assumed: list[str]
) -> list[Station]:
    edges, has_journey = _edges(segments), any(point.action for point in points)
    stations, invented = [], 0
    for point in points:
        x = point.position
        index = bisect_right(edges, x, key=lambda edge: edge.start) - 1
        edge = edges[index] if index >= 0 and x <= edges[index].end else None
        if edge and (point.alignment is not Alignment.MIDDLE or abs(edge.start + edge.end - 2 * x) < 0.01):
            start, end, side = edge
        elif point.action is Action.STOP or not has_journey:
            invented += 1
            front = x + point.alignment.front_offset(train_length)
            start, end, side = (platform := platform_before(front, train_length)).start, platform.end, None
            start = 2 * x - end if point.alignment is Alignment.MIDDLE else start
        else:
            start, end, side = x - STOP_MARGIN, x + STOP_MARGIN, Side.NONE
        stop = {Alignment.FRONT: {"stop_up": x}, Alignment.MIDDLE: {}, Alignment.REAR: {"stop_down": x}}[
            point.alignment
        ]
        platform = build(point.node, Platform, start=start, end=end, side=point.side or side, **stop)
        stations.append(build(point.definition or point.node, Station, name=point.name, platforms=[platform]))
    if invented:
        assumed.append(f"platforms: {invented} made to fit the train, on the right unless the journey names a side")
    return stations


def _edges(segments: Sequence[Segment]) -> list[_Edge]:
    """One that goes on into the next segment is joined, and so are two on both sides of the track."""
    pieces = []
    for segment in segments:
        for node in segment.items("SP_Areas", "Platform"):
            side = choice(node, "platformSide", words.SIDES)
            pieces.append(
                _Edge(*segment.span(node), _SWAPPED.get(side, side) if side and segment.is_reversed else side)
            )
    edges: list[_Edge] = []
    for piece in sorted((piece for piece in pieces if piece.start < piece.end), key=lambda piece: piece.start):
        if edges and piece.start <= edges[-1].end:
            start, end, side = edges.pop()
            piece = _Edge(start, max(end, piece.end), Side.BOTH if {side, piece.side} == {*_SWAPPED} else side)
        edges.append(piece)
    return edges
