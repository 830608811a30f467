"""The segments of a journey laid end to end. Positions are metres along the journey, as in `ato_ob.course`."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ato_ob.journey.profiles import Call, Entry, Id, extent
from protocol import Value, ss126
from protocol.ss126 import Alignment, ContactDirection
from protocol.ss126 import variables as v
from protocol.ss130 import BaliseIdentity

LARGEST_REACH = 100.0
"""The largest Q_STP_Reached, which stands in where a segment profile sets none."""
_SHARE_OF_LENGTH = {Alignment.FRONT: 0.0, Alignment.MIDDLE: 0.5, Alignment.REAR: 1.0}


class Stretch(NamedTuple):
    start: float
    end: float
    fields: Value


@dataclass(frozen=True, eq=False)
class Segment:
    """A segment profile in its place and direction."""

    entry: Entry
    profile: Value
    start: float
    end: float

    def position(self, location: int) -> float:
        distance = v.D_Location.to_si(location)
        return self.end - distance if self.entry.reverse else self.start + distance

    def location(self, position: float) -> int:
        return v.D_Location.from_si(self.end - position if self.entry.reverse else position - self.start, clamp=True)

    def steps(self, changes: str) -> list[Stretch]:
        """A continuous profile, in running order."""
        values = [self.profile, *self.profile[changes]]
        edges = [0, *(change["D_Location"] for change in values[1:]), self.profile["L_SP"]]
        steps = [self._stretch(*step) for step in zip(edges, edges[1:], values, strict=False) if step[0] < step[1]]
        return steps[::-1] if self.entry.reverse else steps

    def areas(self, name: str) -> Iterator[Stretch]:
        return self.placed(self.profile[name])

    def placed(self, areas: Iterable[Value]) -> Iterator[Stretch]:
        for area in areas:
            yield self._stretch(*extent(area, self.profile["L_SP"], "D_Start_Location", "D_End_Location"), area)

    def constraints(self, kind: ss126.ConstraintType) -> Iterator[Stretch]:
        for area in self.entry.constraints:
            if area["Q_TC_Type"] == kind:
                ends = extent(area, self.profile["L_SP"], "D_TC_Start_Location", "D_TC_End_Location")
                yield self._stretch(*ends, area)

    def _stretch(self, start: int, end: int, fields: Value) -> Stretch:
        first, second = self.position(start), self.position(end)
        return Stretch(min(first, second), max(first, second), fields)


class TimingPoint(NamedTuple):
    call: Call
    name: str
    place: float
    tolerance: float
    """Half the stopping window (7.1.4.2)."""
    reach: float
    utc_offset_s: int

    def front(self, train_length: float) -> float:
        """Where the front is when the train is aligned with the point."""
        return self.place + _SHARE_OF_LENGTH[self.call.alignment] * train_length


class Contact(NamedTuple):
    """The ATO-TS beyond a border, and the first segment of its area."""

    trackside: Id
    segment: Id


def contact_of(entry: Entry, profile: Value) -> Contact | None:
    """The neighbour that a segment leads to in the direction of travel (10.1.4.2)."""
    ahead = ContactDirection.REVERSE if entry.reverse else ContactDirection.NOMINAL
    if profile["Q_ATOTS_Contact_Info_Dir"] != ahead:
        return None
    trackside, segment = profile["contact"], profile["contact_segment"]
    return Contact(Id(trackside["NID_C"], trackside["NID_ATOTS"]), Id(segment["NID_C"], segment["NID_SP"]))


class Route:
    """As much of the journey as can be used: it ends before the first missing or inconsistent item (7.8.1.2 b).

    Positions of two routes can be compared if they have the same `origin`.
    """

    def __init__(self, origin: int = 0, start: float = 0.0) -> None:
        self.origin = origin
        self.start = self.end = start
        self.segments: list[Segment] = []
        self.by_id: dict[Id, Segment] = {}
        self.points: list[TimingPoint] = []
        self.balises: dict[BaliseIdentity, float] = {}
        self.groups: dict[tuple[int, int], bool | None] = {}
        """Whether each balise group is passed in its nominal direction; None if a single balise cannot tell."""
        self.last_places: dict[Id, float] = {}
        """The last timing point of each ATO-TS whose part is laid out in full."""
        self.lacks_segment = False
        self.fault: str | None = None

    def extend(self, entry: Entry, profile: Value) -> None:
        """Add the next segment, with its timing points up to the first faulty one."""
        segment = Segment(entry, profile, self.end, self.end + v.L_SP.to_si(profile["L_SP"]))
        self.segments.append(segment)
        self.by_id[entry.id], self.end = segment, segment.end
        for group in profile["balise_groups"]:
            self._add_group(segment, group)
        described = {point["NID_TP"]: point for point in profile["timing_points"]}
        for call in entry.calls:
            if call.id.number not in described:
                self.fault = f"timing point {call.id} is not in segment {entry.id} (7.8.3.1 a)"
                return
            point = _timing_point(segment, call, described[call.id.number])
            if not call.in_order or (self.points and point.place < self.points[-1].place):
                self.fault = f"timing point {call.id} is out of order in time or place (7.8.3.1 c)"
                return
            self.points.append(point)

    def covers(self, position: float) -> bool:
        return bool(self.segments) and self.start <= position <= self.end

    def index_at(self, position: float) -> int:
        """Of the segment at a position, or of the nearest."""
        return max(bisect_right(self.segments, position, key=lambda segment: segment.start) - 1, 0)

    def _add_group(self, segment: Segment, group: Value) -> None:
        key = group.get("NID_C", segment.entry.id.country), group["NID_BG"]
        places = sorted((balise["N_PIG"], segment.position(balise["D_Location"])) for balise in group["balises"])
        self.balises.update((BaliseIdentity(*key, number), place) for number, place in places)
        if self.groups.get(key) is None:
            self.groups[key] = places[0][1] < places[-1][1] if len(places) > 1 else None


def _timing_point(segment: Segment, call: Call, described: Value) -> TimingPoint:
    tolerance = ss126.tolerance_from_wire(described["Q_Stop_Location_Tolerance"])
    reach = max(ss126.tolerance_from_wire(described["Q_STP_Reached"]) or LARGEST_REACH, tolerance or 0.0)
    offset_s = round(v.Q_UTC_Offset.to_si(segment.profile["Q_UTC_Offset"])) + 3600 * call.summer_time  # 7.6.1.4
    place = segment.position(described["D_Location"])
    return TimingPoint(call, described["X_TEXT"], place, tolerance or reach, reach, offset_s)
