"""The same line with blocks of another length."""

import math
from collections.abc import Collection, Iterator
from itertools import count, pairwise, product

from rail_model.engineering import OVERLAP
from rail_model.htd import HtdArea
from rail_model.infrastructure import Direction, Marker, Stretch, Track
from rail_model.network import Network

SHORTEST_FIXED_BLOCK = 2 * OVERLAP


def with_block_length(network: Network, length: float, keep: Collection[str] = ()) -> Network:
    """With HTD it is the length of the VSS. Without, the markers of the open line are spread anew, but for `keep`."""
    if htd := network.htd:
        areas = htd.areas or (HtdArea(start=network.extent.start, end=network.extent.end),)
        return network.revised(htd=htd.revised(areas=tuple(area.revised(vss_length=length) for area in areas)))
    if length < SHORTEST_FIXED_BLOCK:
        raise ValueError(f"without 'htd', a block needs at least {SHORTEST_FIXED_BLOCK:g} m")
    named = {*keep, *(marker for rule in network.ataf for marker in rule.markers)}
    taken = {marker.id for marker in network.markers}
    ids = (name for number in count(1) if (name := f"B{number}") not in taken)
    markers: list[Marker] = []
    for track, direction in product(network.tracks, Direction):
        platforms = [one for station in network.stations for one in station.platforms if one.track == track.id]
        staying = _staying(network, track, direction, platforms, named)
        ends = [track.exit(direction.opposite), *(marker.position for marker in staying)]
        no_place = (*platforms, *network.level_crossings)
        markers += staying
        markers += (
            Marker(id=next(ids), track=track.id, position=position, direction=direction)
            for position in _evenly_between(ends, length)
            if not any(stretch.covers(position) for stretch in no_place)
        )
    return network.revised(markers=tuple(markers))


def _staying(
    network: Network, track: Track, direction: Direction, platforms: Collection[Stretch], named: Collection[str]
) -> list[Marker]:
    """In running order: the first beyond each stopping place, the last before points or buffers, and those named."""
    markers = [marker for marker in network.markers if (marker.track, marker.direction) == (track.id, direction)]
    markers.sort(key=lambda marker: direction.sign * marker.position)
    middles = [(platform.start + platform.end) / 2 for platform in platforms]
    exits = [next((one for one in markers if direction.sign * (one.position - x) > 0), None) for x in middles]
    return [marker for marker in markers if marker in exits or marker is markers[-1] or marker.id in named]


def _evenly_between(ends: list[float], longest: float) -> Iterator[float]:
    for start, end in pairwise(ends):
        parts = math.ceil(abs(end - start) / longest)
        yield from (round(start + (end - start) * part / parts) for part in range(1, parts))
