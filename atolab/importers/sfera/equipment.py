"""Stop markers and balise groups: those of the segment profiles, and ours wherever ETCS and the ATO need more."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import count

from atolab.importers.reader import Imported
from atolab.importers.sfera.profiles import Segment
from atolab.importers.sfera.values import build, choice, optional_number, required, revise, text
from atolab.importers.xml_files import Node
from rail_model.base import InconsistencyError
from rail_model.engineering import (
    LONGEST_BALISE_GAP,
    LONGEST_BLOCK,
    OVERLAP,
    SHORTEST_BLOCK,
    with_default_equipment,
)
from rail_model.infrastructure import BaliseGroup, Direction, Marker
from rail_model.network import Network

ROOM_TO_STOP = 10.0
"""A marker must lie this far beyond a stop, besides the distance that the ATO keeps from an end of authority."""
SAME_PLACE = 20.0

_NO_STOP_SIGNALS = {"advance", "distantOrRepeater", "standAloneIndicator", "lxProtectionSignal", "laneChange"}
_FACINGS = {"Nominal": (False,), "Reverse": (True,), "Both": (False, True)}
"""The values of `Segment.is_reversed` for which a signal applies."""


def with_equipment(network: Network, segments: Sequence[Segment], stops: set[str], result: Imported) -> Network:
    """`stops` names the stations that need a marker and balises of their own, which a passing point does not."""
    first = segments[0].profile
    assert first is not None
    stopping = network.revised(stations=tuple(station for station in network.stations if station.name in stops))
    try:
        markers = _markers(stopping, segments, result)
        groups = _balise_groups(stopping.revised(markers=markers), segments, result.assumed)
    except InconsistencyError as error:
        first.refuse(f"the line cannot be equipped: {error}")
    return revise(first, network, markers=markers, balise_groups=groups)


def _markers(network: Network, segments: Sequence[Segment], result: Imported) -> list[Marker]:
    stops = sorted(station.platforms[0].stopping_point(Direction.UP) for station in network.stations)
    given: dict[float, Marker] = {}
    names: set[str] = set()
    for node, name, position in _signals(segments, result.unused):
        if _neighbours(stops, position + 1e-6)[0] > position - network.ato.eoa_offset - ROOM_TO_STOP:
            result.unused.append(f"signal {name}, which is too close beyond a stop for the train to reach that")
        elif position not in given:
            name = name if name not in names else f"{name} at {position:.10g} m"
            names.add(name)
            overlap = min(OVERLAP, math.floor(network.extent.end - position))
            given[position] = build(node, Marker, id=name, position=position, direction=Direction.UP, overlap=overlap)

    places = sorted(given)

    def is_needed(marker: Marker) -> bool:
        before, beyond = _neighbours(places, marker.position)
        has_room = min(marker.position - before, beyond - marker.position) >= SHORTEST_BLOCK
        is_last_stop_open = bool(stops) and before <= stops[-1] < marker.position and beyond == math.inf
        return marker.direction is Direction.DOWN or is_last_stop_open or (has_room and beyond - before > LONGEST_BLOCK)

    added = [marker for marker in with_default_equipment(network)[0].markers if is_needed(marker)]
    added = [marker.revised(id=f"{marker.id} (added)") if marker.id in names else marker for marker in added]
    ours = sum(marker.direction is Direction.UP for marker in added)
    result.assumed.append(
        f"markers: {len(given)} signals, {ours} of ours at the ends and in gaps above {LONGEST_BLOCK:g} m, "
        f"and the default ones for the other direction, all with overlaps of up to {OVERLAP:g} m"
    )
    return sorted([*given.values(), *added], key=lambda marker: (marker.direction is Direction.DOWN, marker.position))


def _signals(segments: Sequence[Segment], unused: list[str]) -> Iterator[tuple[Node, str, float]]:
    """Those that face the train and can end its authority."""
    others = 0
    for segment in segments:
        for signal in segment.items("SP_Points", "Signal"):
            identity = required(signal, "Signal_ID", signal.child("Signal_ID"))
            name, position = text(identity, "signal_ID_Physical"), segment.position(identity)
            functions = {function.text for function in signal.all("SignalFunction")}
            is_board = signal.child("SignalInformation") is not None and not functions
            faces_the_train = segment.is_reversed in (
                choice(signal, "directionOfApplicationOnSP", _FACINGS) or (False,)
            )
            if faces_the_train and not is_board and not (functions and functions <= _NO_STOP_SIGNALS):
                yield identity, name, position
            else:
                others += 1
    if others:
        unused.append(f"{others} signals that face the other way or cannot stop a train")


def _balise_groups(network: Network, segments: Sequence[Segment], assumed: list[str]) -> list[BaliseGroup]:
    given: dict[float, tuple[Node, int | None, int]] = {}
    for segment in segments:
        for node in segment.items("SP_Points", "BaliseGroup"):
            positions = [segment.position(balise) for balise in node.all("Balise")]
            stated = optional_number(node, "baliseGroupIdentifier")
            first = required(node, "Balise", min(positions, default=None))
            given[first] = node, None if stated is None else round(stated), len(positions)
    places = sorted(given)
    stops = sorted(station.platforms[0].stopping_point(Direction.UP) for station in network.stations)

    def is_needed(position: float) -> bool:
        before, beyond = _neighbours(places, position)
        stop = _neighbours(stops, position)[1]
        lacks_last_reference = stop - position <= SAME_PLACE and _neighbours(places, stop)[0] < stop - 2 * SAME_PLACE
        has_room = min(position - before, beyond - position) >= SAME_PLACE
        return has_room and (lacks_last_reference or beyond - before > LONGEST_BALISE_GAP)

    added = [group for group in with_default_equipment(network)[0].balise_groups if is_needed(group.position)]
    stated_ids = {stated for _, stated, _ in given.values()}
    free = (number for number in count(1) if number not in stated_ids)
    groups = {}
    for position, (node, stated, balises) in given.items():
        number = next(free) if stated is None or stated in groups else stated
        groups[number] = build(node, BaliseGroup, id=number, position=position, balises=balises)
    assumed.append(
        f"balise groups: {len(given)} given, and {len(added)} of ours before stops and in gaps above "
        f"{LONGEST_BALISE_GAP:g} m"
    )
    ours = [group.revised(id=next(free)) for group in added]
    return sorted([*groups.values(), *ours], key=lambda group: group.position)


def _neighbours(places: Sequence[float], position: float) -> tuple[float, float]:
    """The last place before a position, and the first at or beyond it."""
    index = bisect_left(places, position)
    return places[index - 1] if index else -math.inf, places[index] if index < len(places) else math.inf
