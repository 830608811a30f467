"""Where the borders of Hybrid Train Detection fall on each track, and the ends of authority that they allow."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from rail_model.engineering import platforms_by_track
from rail_model.htd import Htd, HtdArea
from rail_model.infrastructure import Direction, Marker, Track
from rail_model.network import Network

CLEARANCE = 20.0
"""An evenly spaced border is left out this close to another border or to the end of a track."""
BEYOND_STOP = 40.0
"""An authority that ended closer than this beyond a stopping point could keep a train from reaching it."""


class VirtualMarker(Marker):
    """An end of authority at a VSS border. Its `overlap` is the short one, with the margin."""

    margin: float
    """The last part of either overlap, which lies beyond the supervised location."""
    long_overlap: float | None
    """With the margin. None where there is no room for it."""


class Subsections:
    def __init__(self, network: Network, htd: Htd) -> None:
        self._network = network
        self._htd = htd
        self._areas = htd.areas or (HtdArea(start=network.extent.start, end=network.extent.end),)
        self._platforms = platforms_by_track(network)
        self._markers: dict[str, list[Marker]] = defaultdict(list)
        for marker in network.markers:
            self._markers[marker.track].append(marker)

    def covers(self, position: float) -> bool:
        area = bisect_right(self._areas, position, key=lambda area: area.start) - 1
        return area >= 0 and self._areas[area].covers(position)

    @cached_property
    def ttd_borders(self) -> dict[str, set[float]]:
        """By track, those in an area and at its ends."""
        ends = {end for area in self._areas for end in (area.start, area.end)}
        found = {track.id: {end for end in ends if track.start < end < track.end} for track in self._network.tracks}
        for border in self._htd.ttd_borders or ():
            found[border.track].add(border.position)
        if self._htd.ttd_borders is None:
            for track in found:
                found[track].update(filter(self.covers, self._at_markers(track)))
        return found

    @cached_property
    def vss_borders(self) -> dict[str, set[float]]:
        """By track, without those that only a marker or an overlap makes."""
        found = {track: set(borders) for track, borders in self.ttd_borders.items()}
        for border in self._htd.vss_borders:
            found[border.track].add(border.position)
        for track in self._network.tracks:
            taken = sorted({track.start, track.end, *found[track.id], *self._at_markers(track.id)})
            found[track.id].update(x for x in self._evenly_spaced(track) if _distance(x, taken) >= CLEARANCE)
        return found

    def virtual_markers(self) -> Iterator[VirtualMarker]:
        for track in self._network.tracks:
            for direction in Direction:
                yield from self._virtual_markers(track, direction)

    def _at_markers(self, track: str) -> set[float]:
        return {x for marker in self._markers[track] for x in (marker.position, marker.supervised_location)}

    def _evenly_spaced(self, track: Track) -> Iterator[float]:
        """None falls in a radio hole, and nor does the end of its overlap (21E087 4.2.13.5.3)."""
        overlap = self._htd.margins.short_overlap + self._htd.margins.rear
        holes = [hole for hole in self._network.radio_holes if hole.affects != "ato"]
        for area in self._areas:
            if (step := area.vss_length) is not None:
                first = math.floor((max(area.start, track.start) - area.start) / step) + 1
                last = math.ceil((min(area.end, track.end) - area.start) / step)
                for position in (round(area.start + n * step, 3) for n in range(first, last)):
                    if not any(hole.start - overlap < position < hole.end + overlap for hole in holes):
                        yield position

    def _virtual_markers(self, track: Track, direction: Direction) -> Iterator[VirtualMarker]:
        """Each lies before a real marker of its track, so that none leads a train closer to points than that does."""
        sign, margins = direction.sign, self._htd.margins
        facing = (marker for marker in self._markers[track.id] if marker.direction is direction)
        real = sorted((sign * marker.position, sign * marker.supervised_location) for marker in facing)
        stops = sorted(sign * platform.stopping_point(direction) for platform in self._platforms[track.id])
        short, long = margins.short_overlap + margins.rear, (margins.long_overlap or math.inf) + margins.rear
        for border in sorted(sign * position for position in self.vss_borders[track.id]):
            ahead, stop = bisect_left(real, (border,)), bisect_right(stops, border) - 1
            if ahead == len(real) or real[ahead][0] == border or (ahead and border <= real[ahead - 1][1]):
                continue
            room = real[ahead][1] - border
            if short <= room and (stop < 0 or border - stops[stop] >= BEYOND_STOP):
                yield VirtualMarker(
                    id=f"{direction.name[0]}{sign * border:.10g}@{track.id}",
                    position=sign * border,
                    direction=direction,
                    track=track.id,
                    overlap=short,
                    margin=margins.rear,
                    long_overlap=long if long <= room else None,
                )


def _distance(position: float, others: list[float]) -> float:
    index = bisect_left(others, position)
    return min(abs(position - other) for other in others[max(index - 1, 0) : index + 1])
