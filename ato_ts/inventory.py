"""What lies along one track, in the units of SUBSET-126, and the part of it that falls into a segment.

The nominal direction of every segment is up.
"""

import math
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ato_ts.spans import Span, SpanIndex, cm
from protocol import Value, ss126
from protocol.ss126 import variables as v
from rail_model.infrastructure import Alignment, BaliseGroup, Direction, Electrification, LevelCrossing, Platform, Track
from rail_model.network import Network
from rail_model.path import Path
from rail_model.profile import Section, StepProfile

LONGEST_NAME = 40
FARTHEST_CROSSING_STOP = 25.0
"""A train stops half-way into the stopping area of a crossing, but no farther from it than this."""

_TUNNEL_CATEGORIES = {
    "single-track": ss126.TunnelCategory.SINGLE_TRACK,
    "double-track": ss126.TunnelCategory.DOUBLE_TRACK,
    "wide": ss126.TunnelCategory.WIDE,
}
_BRAKE_LISTS = {
    "regenerative": "no_regenerative_brake",
    "eddy-current-service": "no_eddy_current_service_brake",
    "eddy-current-emergency": "no_eddy_current_emergency_brake",
    "magnetic-shoe": "no_magnetic_shoe_brake",
}


class TimingPoint(NamedTuple):
    place: int
    id: int
    name: str
    station: str | None = None
    platform: str | None = None


class CrossingStops(NamedTuple):
    """`span` runs from the stop of a train going up to that of a train going down."""

    span: Span
    crossing: str


class _Steps:
    """The places along a track at which the value of a profile changes on the wire."""

    def __init__(self, profile: StepProfile, track: Track, to_wire: Callable[[float], Value]) -> None:
        self._places: list[int] = []
        self._fields: list[Value] = []
        sections = profile.sections(track.start, track.end)
        for place, fields in {cm(section.start): to_wire(section.value) for section in sections}.items():
            if not self._fields or fields != self._fields[-1]:
                self._places.append(place)
                self._fields.append(fields)

    def at(self, place: int) -> Value:
        return self._fields[bisect_right(self._places, place) - 1]

    def within(self, segment: Span) -> list[tuple[int, Value]]:
        inner = slice(bisect_right(self._places, segment.start), bisect_left(self._places, segment.end))
        return list(zip(self._places[inner], self._fields[inner], strict=True))


class LineInventory:
    """What holds for all tracks, and the rest sorted by track."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.platforms: dict[str, list[tuple[str, Platform]]] = defaultdict(list)
        """Each with the name of its station."""
        for station in network.stations:
            for platform in station.platforms:
                self.platforms[platform.track].append((station.name, platform))
        self.groups: dict[str, list[BaliseGroup]] = defaultdict(list)
        for group in network.balise_groups:
            self.groups[group.track].append(group)
        self.crossings = SpanIndex((Span.of(crossing), crossing) for crossing in network.level_crossings)
        self.currents = StepProfile.lowest(Section(a.start, a.end, a.current) for a in network.current_limits)
        self.areas: dict[str, SpanIndex[Value]] = {
            key: SpanIndex((Span.of(area), {}) for area in network.brake_restrictions if area.brake == brake)
            for brake, key in _BRAKE_LISTS.items()
        }
        self.areas["tunnels"] = SpanIndex(
            (Span.of(tunnel), {"Q_Tunnel_Category": _TUNNEL_CATEGORIES[tunnel.category]}) for tunnel in network.tunnels
        )


class TrackInventory:
    def __init__(self, line: LineInventory, track: Track, timing_point_ids: Iterator[int]) -> None:
        self.network = network = line.network
        self.track = track.id
        self.span = Span.of(track)
        platforms = line.platforms[track.id]
        self.timing_points = sorted(
            TimingPoint(place, next(timing_point_ids), wire_name(station), station, platform.id)
            for station, platform in platforms
            for place in sorted({cm(platform.stopping_point(d, a)) for d in Direction for a in Alignment})
        )
        stops = (
            (_crossing_stops(crossing, self.span), crossing.id) for _, crossing in line.crossings.touching(self.span)
        )
        self._crossings = SpanIndex((span, name) for span, name in stops if span)
        self._groups = SpanIndex((Span(cm(min(g.positions)), cm(max(g.positions))), g) for g in line.groups[track.id])
        self._areas = {**line.areas, "platforms": SpanIndex[Value]((Span.of(p), {}) for _, p in platforms)}
        self._profiles = {
            "speed_changes": _Steps(Path(network, Direction.UP, [track.id]).speed_limits, track, _speed),
            "gradient_changes": _Steps(network.gradient_profile, track, _gradient),
            "curve_changes": _Steps(network.curvature_profile, track, _curve),
            "current_changes": _Steps(line.currents, track, _current),
        }

    def places(self, segment: Span) -> list[int]:
        """Where the items of a segment lie, ascending. Cutting at the middle one halves the lists."""
        found = [place for steps in self._profiles.values() for place, _ in steps.within(segment)]
        found += [point.place for point in self.timing_points_in(segment)]
        found += [span.start for span in self._indivisible(segment)]
        found += [span.start for areas in self._areas.values() for span, _ in areas.touching(segment)]
        return sorted(place for place in found if segment.start < place < segment.end)

    def nearest_cut(self, place: int, direction: Direction) -> int:
        """The nearest place in a direction at which a segment may end."""
        while blocking := [span for span in self._indivisible(Span(place, place)) if span.start < place < span.end]:
            place = max(span.end for span in blocking) if direction is Direction.UP else min(blocking).start
        return place

    def timing_points_in(self, segment: Span) -> list[TimingPoint]:
        ends = (segment.start, segment.end + 1)
        first, last = (bisect_left(self.timing_points, end, key=lambda point: point.place) for end in ends)
        return [point for point in self.timing_points[first:last] if self._belongs(point.place, segment)]

    def crossings_in(self, segment: Span) -> list[CrossingStops]:
        return [CrossingStops(span, name) for span, name in self._crossings.touching(segment) if segment.contains(span)]

    def describe(self, segment: Span, timing_points: Iterable[TimingPoint]) -> Value:
        """All of a segment profile that never changes (SUBSET-125 6.4.3.2, 6.4.3.3), but for its neighbours."""
        network, origin = self.network, segment.start
        value: Value = {
            **ss126.empty_segment_lists(),
            "L_SP": segment.length,
            "D_EoA_Offset": cm(network.ato.eoa_offset),
            "M_SP_Altitude": v.M_SP_Altitude.from_si(_altitude(network, origin / 100), clamp=True),
            "M_VOLTAGE": list(Electrification).index(network.electrification),
            "NID_CTRACTION": 0,
            "balise_groups": [
                {"Q_NEWNID_C": 0, "NID_BG": group.id, "balises": _balises(group, origin)}
                for span, group in self._groups.touching(segment)
                if self._belongs(span.start, segment)
            ],
            "timing_points": [
                {
                    "NID_TP": point.id,
                    "D_Location": point.place - origin,
                    "Q_Stop_Location_Tolerance": ss126.tolerance_to_wire(network.ato.stop_tolerance),
                    "Q_STP_Reached": ss126.tolerance_to_wire(network.ato.stop_reached),
                    "X_TEXT": point.name,
                }
                for point in timing_points
            ],
        }
        for key, steps in self._profiles.items():
            value |= steps.at(origin)
            value[key] = [{"D_Location": x - origin, **fields} for x, fields in steps.within(segment)]
        for key, areas in self._areas.items():
            value[key] = [
                span.seen_from(segment, "D_Start_Location", "D_End_Location") | fields
                for span, fields in areas.touching(segment)
                if span.overlaps(segment)
            ]
        return value

    def _indivisible(self, near: Span) -> list[Span]:
        return [span for span, _ in self._groups.touching(near)] + [span for span, _ in self._crossings.touching(near)]

    def _belongs(self, place: int, segment: Span) -> bool:
        """A place on a cut belongs to the segment that starts there."""
        return segment.start <= place < segment.end or place == segment.end == self.span.end


def wire_name(name: str) -> str:
    """A name in ISO 8859-1, cut to length. Other letters lose their accents, or else become question marks."""

    def spelled(letter: str) -> str:
        plain = letter if ord(letter) < 256 else unicodedata.normalize("NFKD", letter)[0]
        return plain if ord(plain) < 256 and plain.isprintable() else "?"

    return "".join(map(spelled, unicodedata.normalize("NFC", name)[:LONGEST_NAME]))


def _speed(limit: float) -> Value:
    return {"V_STATIC": v.V_STATIC.from_si(limit, math.floor), "Q_FRONT": ss126.TrainEnd.REAR, "category_speeds": []}


def _gradient(gradient: float) -> Value:
    size = v.G_New_Gradient.from_si(abs(gradient))
    return {"G_New_Gradient": size, "Q_GDIR": ss126.Slope.DOWNHILL if size and gradient < 0 else ss126.Slope.UPHILL}


def _curve(curvature: float) -> Value:
    # Rounding undoes the noise of taking the reciprocal twice, which would move a radius on a category's bound.
    return {"Q_Radius_Category": ss126.radius_to_wire(round(1 / curvature, 6) if curvature else math.inf)}


def _current(limit: float) -> Value:
    return {"M_CURRENT": v.M_CURRENT.from_si(None if limit == math.inf else limit, math.floor)}


def _altitude(network: Network, position: float) -> float:
    start = network.extent.start
    return network.altitude + network.gradient_profile.mean(start, position) * (position - start)


def _balises(group: BaliseGroup, origin: int) -> list[Value]:
    """By location rather than by N_PIG, as 6.4.3.14 asks."""
    ascending = sorted(enumerate(map(cm, group.positions)), key=lambda balise: balise[1])
    return [{"N_PIG": number, "D_Location": place - origin} for number, place in ascending]


def _crossing_stops(crossing: LevelCrossing, track: Span) -> Span | None:
    """One entry holds the stops of both directions, so a crossing that lies over points cannot have one."""
    span = Span.of(crossing)
    if crossing.stop_within is None or not track.contains(span):
        return None
    distance = cm(min(crossing.stop_within / 2, FARTHEST_CROSSING_STOP))
    return Span(max(span.start - distance, track.start), min(span.end + distance, track.end))
