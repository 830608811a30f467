"""Markers and balises for a network that comes without them."""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, pairwise

from rail_model.base import InconsistencyError
from rail_model.infrastructure import (
    BALISE_SPACING,
    HIGHEST_GROUP_ID,
    Alignment,
    BaliseGroup,
    Direction,
    Marker,
    Platform,
    Track,
)
from rail_model.network import Network
from rail_model.profile import Section, StepProfile

LONGEST_BLOCK = 2000.0
SHORTEST_BLOCK = 250.0
OVERLAP = 100.0
MARKER_BEYOND_PLATFORM = 40.0
POINTS_CLEARANCE = 20.0

LONGEST_BALISE_GAP = 500.0
SHORTEST_BALISE_GAP = 12.0
BALISES_BEFORE_STOP = (20.0, 150.0)
"""Odometry drifts with distance, so an accurate stop needs a last reference close to it."""
BALISE_BEFORE_MARKER = 60.0
AT_BORDER = 20.0
"""A group up to this far from the border of a class B area is its border group."""


def with_default_equipment(network: Network) -> tuple[Network, list[str]]:
    """Add markers and balise groups if the network has none, groups at bare class B borders, and say what was added."""
    notes = []
    if not network.markers:
        network = network.revised(markers=tuple(_markers(network)))
        notes.append(
            f"markers: {len(network.markers)} placed, {MARKER_BEYOND_PLATFORM:g} m beyond each platform, before points "
            f"and buffers and at most {LONGEST_BLOCK:g} m apart, with overlaps of up to {OVERLAP:g} m"
        )
    if not network.balise_groups:
        network = network.revised(balise_groups=tuple(_balise_groups(network)))
        distances = " and ".join(f"{distance:g}" for distance in BALISES_BEFORE_STOP)
        notes.append(
            f"balise groups: {len(network.balise_groups)} placed, {distances} m before each stopping point, "
            f"{BALISE_BEFORE_MARKER:g} m before each marker and at most {LONGEST_BALISE_GAP:g} m apart"
        )
    if border_groups := tuple(_missing_border_groups(network)):
        network = network.revised(balise_groups=network.balise_groups + border_groups)
        notes.append(f"balise groups: {len(border_groups)} placed at the borders of class B areas")
    return network, notes


def platforms_by_track(network: Network) -> dict[str, list[Platform]]:
    found: dict[str, list[Platform]] = {track.id: [] for track in network.tracks}
    for station in network.stations:
        for platform in station.platforms:
            found[platform.track].append(platform)
    return found


def _markers(network: Network) -> Iterator[Marker]:
    platforms = platforms_by_track(network)
    for direction in Direction:
        numbers = count(1)
        for track in network.tracks:
            limit = direction.sign * track.exit(direction) - POINTS_CLEARANCE
            for running in _marker_positions(track, direction, platforms[track.id], limit):
                yield Marker(
                    id=f"{direction.name[0]}{next(numbers)}",
                    track=track.id,
                    position=direction.sign * running,
                    direction=direction,
                    overlap=max(0.0, min(OVERLAP, math.floor(limit - running))),
                )


def _marker_positions(track: Track, direction: Direction, platforms: list[Platform], limit: float) -> list[float]:
    """Running positions. `limit` is how far an overlap may reach."""
    if track.length < SHORTEST_BLOCK and not platforms:
        return []
    platform_ends = [direction.sign * platform.exit(direction) for platform in platforms]
    positions = sorted({max(end, min(end + MARKER_BEYOND_PLATFORM, (end + limit) / 2)) for end in platform_ends})
    if not positions or limit - OVERLAP - positions[-1] >= SHORTEST_BLOCK:
        positions.append(limit - OVERLAP)
    entry = direction.sign * track.exit(direction.opposite)
    between = _fillers([entry, *positions], LONGEST_BLOCK)
    is_clear = StepProfile.lowest(Section(one.start, math.nextafter(one.end, math.inf), 0.0) for one in platforms).at
    return sorted([*positions, *(x for x in between if is_clear(direction.sign * x))])


def _balise_groups(network: Network) -> Iterator[BaliseGroup]:
    ids, platforms, markers = count(1), platforms_by_track(network), defaultdict(list)
    for marker in network.markers:
        markers[marker.track].append(marker)
    for track in network.tracks:
        first, last = track.start + SHORTEST_BALISE_GAP, track.end - SHORTEST_BALISE_GAP - BALISE_SPACING
        placed: list[float] = []
        wanted = _wanted_balises(network, track, platforms[track.id], markers[track.id])
        _place(placed, (x for x in wanted if first <= x <= last))
        _place(placed, (first, last) if first <= last else ())
        _place(placed, _fillers(list(placed), LONGEST_BALISE_GAP))
        for position, number in zip(placed, ids, strict=False):
            if number > HIGHEST_GROUP_ID:
                raise InconsistencyError(f"it needs more balise groups than the {HIGHEST_GROUP_ID} of one NID_C")
            yield BaliseGroup(id=number, track=track.id, position=position)


def _wanted_balises(
    network: Network, track: Track, platforms: list[Platform], markers: list[Marker]
) -> Iterator[float]:
    """The most important come first, as they win where two would be too close."""
    yield from _class_b_borders(network, track)
    for distance in BALISES_BEFORE_STOP:
        for platform in platforms:
            for direction in Direction:
                yield round(platform.stopping_point(direction, Alignment.FRONT) - direction.sign * distance)
    for marker in markers:
        yield round(marker.position - marker.direction.sign * BALISE_BEFORE_MARKER)


def _class_b_borders(network: Network, track: Track) -> list[float]:
    borders = {border for area in network.class_b_areas for border in (area.start, area.end)}
    return sorted(x for x in borders if track.covers(x) and network.extent.start < x < network.extent.end)


def _missing_border_groups(network: Network) -> Iterator[BaliseGroup]:
    """Each level transition needs a group at its border (SUBSET-026 5.10.1.4)."""
    taken = {group.id for group in network.balise_groups}
    ids = (number for number in count(1) if number not in taken)
    for track in network.tracks:
        for border in _class_b_borders(network, track):
            on_track = (group for group in network.balise_groups if group.track == track.id)
            if all(abs(group.position - border) > AT_BORDER for group in on_track):
                yield BaliseGroup(id=next(ids), track=track.id, position=min(border, track.end - BALISE_SPACING))


def _place(placed: list[float], wanted: Iterable[float]) -> None:
    for position in wanted:
        index = bisect_left(placed, position)
        neighbours = placed[max(index - 1, 0) : index + 1]
        if all(abs(position - other) >= SHORTEST_BALISE_GAP + BALISE_SPACING for other in neighbours):
            insort(placed, position)


def _fillers(positions: list[float], longest_gap: float) -> Iterator[float]:
    """Evenly spread whole metres that bring every gap down to `longest_gap`."""
    for start, end in pairwise(positions):
        parts = math.ceil((end - start) / (longest_gap - 1))
        yield from (round(start + (end - start) * part / parts) for part in range(1, parts))
