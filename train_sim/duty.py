"""The driver's copy of the timetable, and how far the train has got in it."""

from rail_model.infrastructure import Platform, Side
from rail_model.itinerary import Itinerary
from rail_model.timetable import Action, Call, Timetable
from train_sim.footprint import Footprint

AT_STOP = 20.0
"""A train that stands this close to a stopping point is at that stop."""


class Duty:
    """`call` is the stop at which the train stands, or which it runs towards. Request stops are always served."""

    def __init__(self, itinerary: Itinerary, timetable: Timetable, footprint: Footprint) -> None:
        self.running_number = itinerary.service.number
        self._stops = [placed for placed in itinerary.calls if placed.call.action is not Action.PASS]
        self._timetable = timetable
        self._footprint = footprint
        self._index = 0
        self._origin: float | None = None
        self._read_row()

    @property
    def call(self) -> Call:
        return self._stops[self._index].call

    @property
    def is_first(self) -> bool:
        return self._index == 0

    @property
    def is_last(self) -> bool:
        return self._index == len(self._stops) - 1

    @property
    def door_side(self) -> Side:
        return self._platform.door_side(self._footprint.path.direction)

    @property
    def distance_to_stop(self) -> float:
        if self._path is not self._footprint.path:
            self._read_row()
        return self.stop - self._footprint.front

    @property
    def is_alongside(self) -> bool:
        """Whether the whole train stands at the platform."""
        start, end = self._footprint.path.span(self._platform)
        return start <= self._footprint.front - self._footprint.length and self._footprint.front <= end

    @property
    def following(self) -> tuple[float, int]:
        """Where and when the stop after this one is planned."""
        placed = self._stops[min(self._index + 1, len(self._stops) - 1)]
        return placed.front_position(self._footprint.length), self._timetable.utc_ms(placed.call.arrival or 0)

    def begin_where_it_stands(self) -> None:
        """A part that has been split off does not draw up to the mark of its first stop."""
        self._origin = self._footprint.front
        self._read_row()

    def advance(self) -> None:
        self._index += 1
        self._read_row()

    def _read_row(self) -> None:
        """The platform is the planned one, unless the points lead to another."""
        placed, call = self._stops[self._index], self.call
        self._path = path = self._footprint.path
        platforms = [placed.platform, *path.network.station_by_name[call.station].platforms]
        self._platform: Platform = next((p for p in platforms if p.track in path.track_ids), placed.platform)
        point = path.running(self._platform.stopping_point(path.direction, call.alignment))
        self.stop = point + call.alignment.front_offset(self._footprint.length)
        if self._origin is not None and self.is_first:
            self.stop = self._origin
        self.arrival_ms = self._timetable.utc_ms(call.arrival or 0)
        self.departure_ms = self._timetable.utc_ms(call.departure or 0)
