"""What lies along one track, in the units of SUBSET-126, and the part of it that falls into a segment.

Places are whole centimetres of chainage, so that segments join without gap or overlap (SUBSET-125 6.4.3.6).
The nominal direction of every segment is up.
"""

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from protocol import Value, ss126
from protocol.ss126 import variables as v
from rail_model.infrastructure import Alignment, Direction, Electrification, LevelCrossing, Stretch, Track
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
_RANGES = {
    (True, False): ss126.Range.STARTS,
    (False, True): ss126.Range.ENDS,
    (True, True): ss126.Range.STARTS_AND_ENDS,
    (False, False): ss126.Range.WHOLE_SEGMENT,
}


def cm(metres: float) -> int:
    return round(metres * 100)


class Span(NamedTuple):
    start: int
    end: int

    @classmethod
    def of(cls, stretch: Stretch) -> "Span":
        return cls(cm(stretch.start), cm(stretch.end))

    @property
    def length(self) -> int:
        return self.end - self.start

    def overlaps(self, other: "Span") -> bool:
        return max(self.start, other.start) < min(self.end, other.end)

    def contains(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def seen_from(self, segment: "Span", start_key: str, end_key: str) -> Value:
        """Q_Range, and those ends of this area that lie in a segment."""
        starts, ends = self.start >= segment.start, self.end <= segment.end
        value: Value = {"Q_Range": _RANGES[starts, ends]}
        if starts:
            value[start_key] = self.start - segment.start
        if ends:
            value[end_key] = self.end - segment.start
        return value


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


class TrackInventory:
    def __init__(self, network: Network, track: Track, timing_point_ids: Iterator[int]) -> None:
        self.network = network
        self.track = track.id
        self.span = Span.of(track)
        platforms = [
            (station.name, platform)
            for station in network.stations
            for platform in station.platforms
            if platform.track == track.id
        ]
        self.timing_points = sorted(
            TimingPoint(place, next(timing_point_ids), wire_name(station), station, platform.id)
            for station, platform in platforms
            for place in sorted({cm(platform.stopping_point(d, a)) for d in Direction for a in Alignment})
        )
        stops = ((_crossing_stops(crossing, self.span), crossing.id) for crossing in network.level_crossings)
        self.crossings = sorted(CrossingStops(span, name) for span, name in stops if span)

        groups = [(g.id, [cm(x) for x in g.positions]) for g in network.balise_groups if g.track == track.id]
        self._groups = sorted((Span(min(places), max(places)), number, places) for number, places in groups)
        self.indivisible = [*(span for span, _, _ in self._groups), *(stops.span for stops in self.crossings)]
        """No segment may end within these."""

        self._areas: dict[str, list[tuple[Span, Value]]] = {
            "platforms": [(Span.of(platform), {}) for _, platform in platforms],
            "tunnels": [(Span.of(t), {"Q_Tunnel_Category": _TUNNEL_CATEGORIES[t.category]}) for t in network.tunnels],
            **{
                key: [(Span.of(area), {}) for area in network.brake_restrictions if area.brake == brake]
                for brake, key in _BRAKE_LISTS.items()
            },
        }
        currents = StepProfile.lowest(Section(area.start, area.end, area.current) for area in network.current_limits)
        speeds = Path(network, Direction.UP, [track.id]).speed_limits
        self._profiles = {
            "speed_changes": _steps(speeds, _speed),
            "gradient_changes": _steps(network.gradient_profile, _gradient),
            "curve_changes": _steps(network.curvature_profile, _curve),
            "current_changes": _steps(currents, _current),
        }

    def places(self, segment: Span) -> list[int]:
        """Where the items of a segment lie, ascending. Cutting at the middle one halves the lists."""
        found = [place for steps in self._profiles.values() for place, _ in steps]
        found += [point.place for point in self.timing_points]
        found += [span.start for span in self.indivisible]
        found += [span.start for areas in self._areas.values() for span, _ in areas]
        return sorted(place for place in found if segment.start < place < segment.end)

    def timing_points_in(self, segment: Span) -> list[TimingPoint]:
        return [point for point in self.timing_points if self._belongs(point.place, segment)]

    def crossings_in(self, segment: Span) -> list[CrossingStops]:
        return [stops for stops in self.crossings if segment.contains(stops.span)]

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
                {"Q_NEWNID_C": 0, "NID_BG": number, "balises": _balises(places, origin)}
                for span, number, places in self._groups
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
            value |= next(fields for place, fields in reversed(steps) if place <= origin)
            value[key] = [{"D_Location": x - origin, **fields} for x, fields in steps if origin < x < segment.end]
        for key, areas in self._areas.items():
            value[key] = [
                span.seen_from(segment, "D_Start_Location", "D_End_Location") | fields
                for span, fields in sorted(areas, key=lambda area: area[0])
                if span.overlaps(segment)
            ]
        return value

    def _belongs(self, place: int, segment: Span) -> bool:
        """A place on a cut belongs to the segment that starts there."""
        return segment.start <= place < segment.end or place == segment.end == self.span.end


def wire_name(name: str) -> str:
    """A name in ISO 8859-1, cut to length. Other letters lose their accents, or else become question marks."""

    def spelled(letter: str) -> str:
        plain = letter if ord(letter) < 256 else unicodedata.normalize("NFKD", letter)[0]
        return plain if ord(plain) < 256 and plain.isprintable() else "?"

    return "".join(map(spelled, unicodedata.normalize("NFC", name)[:LONGEST_NAME]))


def _steps(profile: StepProfile, to_wire: Callable[[float], Value]) -> list[tuple[Any, Value]]:
    """The places at which the value on the wire changes. The first holds from minus infinity."""
    starts = [-math.inf, *map(cm, profile.starts[1:])]
    steps: list[tuple[float, Value]] = []
    for start, fields in dict(zip(starts, map(to_wire, profile.values), strict=True)).items():
        if not steps or fields != steps[-1][1]:
            steps.append((start, fields))
    return steps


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


def _balises(places: list[int], origin: int) -> list[Value]:
    """By location rather than by N_PIG, as 6.4.3.14 asks."""
    ascending = sorted(enumerate(places), key=lambda balise: balise[1])
    return [{"N_PIG": number, "D_Location": place - origin} for number, place in ascending]


def _crossing_stops(crossing: LevelCrossing, track: Span) -> Span | None:
    """One entry holds the stops of both directions, so a crossing that lies over points cannot have one."""
    span = Span.of(crossing)
    if crossing.stop_within is None or not track.contains(span):
        return None
    distance = cm(min(crossing.stop_within / 2, FARTHEST_CROSSING_STOP))
    return Span(max(span.start - distance, track.start), min(span.end + distance, track.end))
