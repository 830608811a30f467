"""One train's journey through one ATO area, as entries of a journey profile (SUBSET-125 6.4.2).

Positions are running positions in metres, as in `rail_model.path`.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ato_ts.constraints import Constraints
from ato_ts.inventory import TimingPoint
from ato_ts.segments import Segment, SegmentAtlas
from protocol import Value, ss126
from protocol.ato44 import V_TP
from rail_model.infrastructure import Direction, Side
from rail_model.messages.traffic import CallKind, Journey, JourneyCall
from rail_model.operation import Extension
from rail_model.path import Path

LONGEST_TRAIN = 4095.0
"""Assumed until the length is reported."""
BEYOND_LAST_STOP = 300.0
LONGEST_WINDOW_S = 1023
TYPICAL_ACCELERATION = 0.5
"""For sharing out the running time between two calls."""


class Point(NamedTuple):
    """A timing point of the journey. `side` is that of the platform."""

    position: float
    id: int
    call: JourneyCall
    side: Side = Side.NONE
    ends_journey: bool = False

    def front(self, train_length: float) -> float:
        return self.position + self.call.alignment.front_offset(train_length)

    def to_wire(self) -> Value:
        call = self.call
        works_doors = int(self.side is not Side.NONE and not call.manual_doors)
        latest_ms = call.departure_ms if call.kind is CallKind.SKIP else call.arrival_ms
        arrival, departure = (ss126.time_to_wire(ms // 1000) for ms in (latest_ms, call.departure_ms))
        return {
            "NID_TP": self.id,
            "T_Latest_Arrival_Date": arrival[0],
            "T_Latest_Arrival_Seconds": arrival[1],
            "T_Arrival_Window": min(math.floor(call.arrival_window), LONGEST_WINDOW_S),
            "Q_TP_Alignment": ss126.Alignment[call.alignment.name],
            "Q_Stop_Skip_Pass": ss126.StopSkipPass[call.kind.name],
            "Q_On_Request": int(call.on_request),  # sent only where that extension is agreed
            "Q_TP_Information": int(self.ends_journey),
            "Q_Day_Light_Saving": int(call.summer_time),
            "Q_Opening_Door_Side": ss126.DoorSide[self.side.name],
            "Q_Centralised_Opening": works_doors,
            "Q_Relaxed_Coupler": 0,
            "Q_Train_Hold": int(call.held),
            "T_Departure_Date": departure[0],
            "T_Departure_Seconds": departure[1],
            "T_Minimum_Dwell_Time": math.ceil(call.min_dwell),
            "Q_Automatic_Closing": works_doors,
            **({} if call.speed is None else {"V_TP": V_TP.from_si(call.speed)}),  # SUBSET-126 leaves it out
        }


class Entry(NamedTuple):
    """What a journey profile says about one segment."""

    segment: int
    start: float
    end: float
    version: int
    points: tuple[Point, ...]
    constraints: list[Value]


class AreaJourney:
    """It also remembers how far the train has come, which outlasts a change of the journey."""

    def __init__(self, atlas: SegmentAtlas, constraints: Constraints, area: int, journey: Journey) -> None:
        self._atlas = atlas
        self._constraints = constraints
        self._area = area
        self.length: float | None = None
        self._front: float | None = None
        self._passed_up_to = -math.inf
        self._passing_segments: set[int] = set()
        """Those at whose end a journey profile was split with no call in it."""
        self.replace(journey)

    def replace(self, journey: Journey) -> None:
        self._journey = journey
        self._sign = journey.direction.sign
        on_the_way = (s for track in journey.tracks for s in self._atlas.by_track[track][:: self._sign])
        self._segments = [segment for segment in on_the_way if segment.area == self._area]
        final = None if journey.goes_on else journey.calls[-1]
        self._calls = [self._place(call, call is final) for call in journey.calls]
        self._points = {point.id: point for point in self._with_passing_points()}

    def locate(self, chainage: float, length: float) -> None:
        self._front, self.length = self._sign * chainage, length

    def leave_behind(self, point_id: int) -> None:
        """The train reports that it has passed a timing point, or departed from it."""
        if point := self._points.get(point_id):
            self._passed_up_to = max(self._passed_up_to, point.position)

    @property
    def chainage(self) -> float:
        """Of the front, or of the first stop while nobody has located the train."""
        return self._sign * (self._calls[0].position if self._front is None else self._front)

    @property
    def min_dwells(self) -> dict[str, float]:
        """By station."""
        return {call.station: call.min_dwell for call in self._journey.calls}

    @property
    def extensions(self) -> tuple[Extension, ...]:
        """Those that the train may use."""
        return self._journey.extensions

    def next_stop(self, points: Iterable[int]) -> str | None:
        """The station of the first of these timing points that is a stop, be it one to be skipped."""
        calls = (self._points[point].call for point in points if point in self._points)
        return next((call.station for call in calls if call.kind is not CallKind.PASS), None)

    @property
    def is_approaching(self) -> bool:
        """The journey enters this area ahead of the train."""
        if not self._segments:
            return False
        return self._sign * self.chainage < self._ends(self._segments[0])[0] < self._calls[-1].position

    def entries(self, *, from_start: bool = False) -> list[Entry]:
        """From the rear of the train (10.1.7.5) to beyond the last stop, with the points still ahead (10.1.7.13)."""
        length = self.length or LONGEST_TRAIN
        rear = self._calls[0].front(length) - length
        if self._front is not None:
            rear = min(rear, self._front - length) if from_start else self._front - length
        farthest = self._calls[-1].front(length) + BEYOND_LAST_STOP
        return [entry for entry in self._all_entries() if entry.end > rear and entry.start < farthest]

    def still_ahead(self, entry: Entry) -> Entry:
        """An earlier entry, less the timing points that the train has passed since."""
        return entry._replace(points=tuple(point for point in entry.points if not self._is_passed(point)))

    def add_passing_point(self, segment: int) -> None:
        """Give a time for the end of a segment, so that a journey profile may end there (10.1.7.11)."""
        self._passing_segments.add(segment)
        self._points = {point.id: point for point in self._with_passing_points()}

    def to_wire(self, entry: Entry) -> Value:
        return {
            "NID_C": self._atlas.network.nid_c,
            "NID_SP": entry.segment,
            "M_SP_Version": entry.version,
            "Q_SP_DIR": ss126.Direction.NOMINAL if self._sign > 0 else ss126.Direction.REVERSE,
            "timing_points": [point.to_wire() for point in entry.points],
            "constraints": entry.constraints,
        }

    def _all_entries(self) -> Iterator[Entry]:
        ahead = {point.id: point for point in self._points.values() if not self._is_passed(point)}
        for segment in self._segments:
            listed = (ahead.get(point["NID_TP"]) for point in segment.description["timing_points"][:: self._sign])
            points = tuple(point for point in listed if point)
            version = self._atlas.version(segment)
            yield Entry(segment.id, *self._ends(segment), version, points, self._constraints.within(segment))

    def _is_passed(self, point: Point) -> bool:
        """By the train's word, or because it is beyond where it could still reach the point (7.2.1.5)."""
        if self._front is not None and self.length and not point.ends_journey:
            reach = self._atlas.network.ato.stop_reached
            if self._front > point.front(self.length) + reach:
                self._passed_up_to = max(self._passed_up_to, point.position)
        return point.position <= self._passed_up_to

    def _ends(self, segment: Segment) -> tuple[float, float]:
        start, end = sorted(self._sign * place / 100 for place in segment.span)
        return start, end

    def _place(self, call: JourneyCall, ends_journey: bool) -> Point:
        direction = self._journey.direction
        platforms = self._atlas.network.station_by_name[call.station].platforms
        platform = next(platform for platform in platforms if platform.id == call.platform)
        point = self._atlas.stopping_point(
            call.station, platform.id, platform.stopping_point(direction, call.alignment)
        )
        return Point(self._sign * point.place / 100, point.id, call, platform.door_side(direction), ends_journey)

    def _with_passing_points(self) -> list[Point]:
        """The train reports only up to its last timing point (7.7.1.1), so the area's border gets one too."""
        points = list(self._calls)
        for segment in self._segments:
            if segment.id in self._passing_segments or segment is self._segments[-1]:
                far_end = segment.ends[self._journey.direction is Direction.UP]
                index = bisect_left(points, self._sign * far_end.place / 100, key=lambda point: point.position)
                if 0 < index < len(points) and (passing := self._passing(far_end, points[index - 1], points[index])):
                    points.insert(index, passing)
        return points

    def _passing(self, place: TimingPoint, before: Point, after: Point) -> Point | None:
        """None where no second is left between the two, as times must ascend (7.8.3.1 c)."""
        position = self._sign * place.place / 100
        leaves, arrives = before.call.departure_ms // 1000, after.call.arrival_ms // 1000
        if arrives - leaves < 2 or position >= after.position:
            return None
        path = Path(self._atlas.network, self._journey.direction, self._journey.tracks)
        so_far = _running_time(path, before, after, before.position, position)
        share = so_far / (so_far + _running_time(path, before, after, position, after.position))
        passes = min(leaves + math.ceil(share * (arrives - leaves)), arrives - 1)
        passes_ms, window = passes * 1000, passes - leaves
        call = JourneyCall("", "", CallKind.PASS, passes_ms, passes_ms, window, summer_time=after.call.summer_time)
        return Point(position, place.id, call)


def _running_time(path: Path, before: Point, after: Point, start: float, end: float, steps: int = 50) -> float:
    """A rough time for part of the way between two points, which only serves to compare it with another part."""
    stops = [point.position for point in (before, after) if point.call.kind is CallKind.STOP]
    step = (end - start) / steps

    def speed(position: float) -> float:
        to_stop = min((abs(position - stop) for stop in stops), default=math.inf)
        return min(path.speed_limits.at(position), math.sqrt(2 * TYPICAL_ACCELERATION * to_stop))

    return sum(step / speed(start + (n + 0.5) * step) for n in range(steps))
