"""The network cut into segment profiles (SUBSET-125 6.4.3).

The cut depends on the network alone and fits the tightest profile. So every ATO-TS arrives at the same segments and
identities, and can name the first segment of its neighbour.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import count, pairwise

from ato_ts.inventory import CrossingStops, LineInventory, TimingPoint, TrackInventory
from ato_ts.link import PacketFormat
from ato_ts.spans import Span, cm
from protocol import Value, ss126
from protocol.ss126 import variables as v
from rail_model.base import InconsistencyError
from rail_model.infrastructure import AtoArea, Direction
from rail_model.network import Network
from rail_model.path import ways_on

LONGEST_SEGMENT_CM = ss126.UNDEFINED_POSITION - 1
MOST_CROSSINGS = 8
"""Each has one bit of the minor version."""
MOST_PLATFORMS = 8
"""So that any two segments fit into one journey profile, which can thus always be continued."""


@dataclass(frozen=True, eq=False)
class Segment:
    """`area` is the NID_ATOTS that serves it. `ends` are timing points for passing, at its start and its end."""

    id: int
    area: int
    track: str
    span: Span
    ends: tuple[TimingPoint, TimingPoint]
    crossings: list[CrossingStops]
    description: Value


class SegmentAtlas:
    """The segments of all ATO areas, and which crossings and time zone they currently state."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.unprotected_crossings: set[str] = set()
        self._utc_offset: int | None = None
        self._edition = 1
        self._tightest_format = PacketFormat("ktcs")
        self._segment_ids = count(1)
        self._point_ids = count(1)
        line = LineInventory(network)
        inventories = [TrackInventory(line, track, self._point_ids) for track in network.tracks]
        self.by_track = {inventory.track: list(self._segments(inventory)) for inventory in inventories}
        self.by_id = {segment.id: segment for segments in self.by_track.values() for segment in segments}
        self.stopping_points = {point.id: point for inventory in inventories for point in inventory.timing_points}
        self._stopping_point_at = {(p.station, p.platform, p.place): p for p in self.stopping_points.values()}
        self._contacts = dict(self._borders())

    def stopping_point(self, station: str, platform: str, position: float) -> TimingPoint:
        return self._stopping_point_at[station, platform, cm(position)]

    def set_utc_offset(self, seconds: int) -> None:
        if self._utc_offset not in (None, seconds):
            self._edition = self._edition % 255 + 1
        self._utc_offset = seconds

    def version(self, segment: Segment) -> int:
        """The minor part follows from the crossings (6.4.3.12), so it is the same after a restart of the ATO-TS."""
        unprotected = (stops.crossing in self.unprotected_crossings for stops in segment.crossings)
        return ss126.version_to_wire(self._edition, sum(flag << bit for bit, flag in enumerate(unprotected)))

    def profile(self, segment: Segment) -> Value:
        """One entry of a Segment Profile packet."""
        return self._profile(segment, self.unprotected_crossings, self._contacts.get(segment.id, _NO_CONTACT))

    def _profile(self, segment: Segment, unprotected: Container[str], contact: Value) -> Value:
        origin = segment.span.start
        return {
            **segment.description,
            **contact,
            "NID_C": self.network.nid_c,
            "NID_SP": segment.id,
            "Q_SP_Status": ss126.SegmentStatus.VALID,
            "M_SP_Version": self.version(segment),
            "Q_UTC_Offset": v.Q_UTC_Offset.from_si(self._utc_offset or 0),
            "unprotected_crossings": [
                {"D_UnprotectedLx_Stop_Nominal": start - origin, "D_UnprotectedLx_Stop_Reverse": end - origin}
                for (start, end), crossing in segment.crossings
                if crossing in unprotected
            ],
        }

    def _segments(self, inventory: TrackInventory) -> Iterator[Segment]:
        track = inventory.span
        for area in self.network.ato_areas:
            ends = (min(max(border, track.start), track.end) for border in Span.of(area))
            piece = Span(*(inventory.nearest_cut(place, Direction.DOWN) for place in ends))
            if piece.length <= 0:
                continue
            # A segment has room for one neighbour only.
            between_neighbours = self._has_two_neighbours(area) and track.contains(Span.of(area))
            for part in _halves(inventory, piece) if between_neighbours else [piece]:
                for span in self._cut(inventory, part):
                    ids = next(self._point_ids), next(self._point_ids)
                    yield _segment(inventory, span, next(self._segment_ids), area.id, ids)

    def _has_two_neighbours(self, area: AtoArea) -> bool:
        areas = self.network.ato_areas
        return any(other.end == area.start for other in areas) and any(other.start == area.end for other in areas)

    def _cut(self, inventory: TrackInventory, span: Span) -> Iterator[Span]:
        if self._fits(_segment(inventory, span)):
            yield span
        else:
            for half in _halves(inventory, span):
                yield from self._cut(inventory, half)

    def _fits(self, segment: Segment) -> bool:
        """With every crossing unprotected and a neighbour, which is the largest it can become."""
        lists = (member for member in segment.description.values() if isinstance(member, list))
        if (
            segment.span.length > LONGEST_SEGMENT_CM
            or len(segment.crossings) > MOST_CROSSINGS
            or len(segment.description["platforms"]) > MOST_PLATFORMS
            or max(map(len, lists)) > ss126.MOST_ENTRIES
        ):
            return False
        crossings = [stops.crossing for stops in segment.crossings]
        largest = self._profile(segment, crossings, self._contact(Direction.UP, segment))
        return self._tightest_format.how_many_fit(ss126.PacketNumber.SEGMENT_PROFILE, [largest]) == 1

    def _borders(self) -> Iterator[tuple[int, Value]]:
        """The last segments before each border, with their contact information (10.1.4.1, 10.1.4.8)."""
        for lower, upper in self._joints():
            if lower.area != upper.area and lower.span.end == upper.span.start:
                yield lower.id, self._contact(Direction.UP, upper)
                yield upper.id, self._contact(Direction.DOWN, lower)

    def _joints(self) -> Iterator[tuple[Segment, Segment]]:
        for track, segments in self.by_track.items():
            yield from pairwise(segments)
            for way in reversed(ways_on(self.network, track, Direction.UP)):
                yield from zip(segments[-1:], self.by_track[way.track.id], strict=False)

    def _contact(self, direction: Direction, neighbour: Segment) -> Value:
        towards = ss126.ContactDirection.NOMINAL if direction is Direction.UP else ss126.ContactDirection.REVERSE
        return {
            "Q_ATOTS_Contact_Info_Dir": towards,
            "contact": {"NID_C": self.network.nid_c, "NID_ATOTS": neighbour.area},
            "contact_segment": {"NID_C": self.network.nid_c, "NID_SP": neighbour.id},
        }


_NO_CONTACT: Value = {"Q_ATOTS_Contact_Info_Dir": ss126.ContactDirection.NONE}


def _segment(
    inventory: TrackInventory, span: Span, number: int = 0, area: int = 0, end_ids: tuple[int, int] = (0, 0)
) -> Segment:
    stops = inventory.timing_points_in(span)
    # An end gives way to a stopping point by a centimetre, as locations must increase (6.4.3.14).
    taken = {stop.place for stop in stops}
    ends = span.start + (span.start in taken), span.end - (span.end in taken)
    first, last = (TimingPoint(x, point, f"km {x / 1e5:.3f}") for x, point in zip(ends, end_ids, strict=True))
    description = inventory.describe(span, sorted([first, *stops, last]))
    return Segment(number, area, inventory.track, span, (first, last), inventory.crossings_in(span), description)


def _halves(inventory: TrackInventory, span: Span) -> tuple[Span, Span]:
    """Cut at a whole metre between the two middle items if that can be done."""
    places = [span.start, *inventory.places(span), span.end]
    middle = len(places) // 2
    between = (places[middle - 1] + places[middle]) // 2
    for wanted in (round(between, -2), between, (span.start + span.end) // 2):
        for direction in Direction:
            cut = inventory.nearest_cut(wanted, direction)
            if span.start < cut < span.end:
                return Span(span.start, cut), Span(cut, span.end)
    stretch = f"track {inventory.track!r} from {span.start / 100:g} to {span.end / 100:g} m"
    raise InconsistencyError(f"{stretch} is too crowded to be cut into segment profiles", "tracks")
