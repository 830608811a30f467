"""Service days: which services run on a date, and what the feed's times mean on it."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from zoneinfo import ZoneInfo

from atolab.errors import InputError
from atolab.importers.gtfs.feed import Feed
from atolab.importers.journeys import END_OF_CLOCK
from rail_model.timetable import Service, Timetable

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED, _REMOVED = "1", "2"
_FIRST_DATE, _LAST_DATE = dt.date(2010, 1, 4), dt.date(2098, 12, 30)
"""Those of a timetable, with a day in hand for a change to UTC."""


@dataclass(frozen=True)
class _Weeks:
    weekdays: frozenset[int]
    first: dt.date
    last: dt.date

    def __contains__(self, day: dt.date) -> bool:
        return self.first <= day <= self.last and day.weekday() in self.weekdays

    def __iter__(self) -> Iterator[dt.date]:
        ordinals = range(max(self.first, _FIRST_DATE).toordinal(), min(self.last, _LAST_DATE).toordinal() + 1)
        return (day for day in map(dt.date.fromordinal, ordinals if self.weekdays else ()) if day in self)


class Calendar:
    """calendar.txt and calendar_dates.txt, for some services."""

    def __init__(self, feed: Feed, services: Collection[str]) -> None:
        if not feed.members.keys() & {"calendar.txt", "calendar_dates.txt"}:
            raise InputError(f"{feed.path}: a GTFS feed needs calendar.txt or calendar_dates.txt")
        self._weeks: dict[str, _Weeks] = {}
        self._exceptions: dict[tuple[str, dt.date], bool] = {}
        for row in feed.optional_rows("calendar.txt", "service_id", *_WEEKDAYS, among=services):
            if row.get("service_id") in self._weeks:
                row.refuse(f"service {row.get('service_id')!r} is there twice")
            weekdays = frozenset(n for n, name in enumerate(_WEEKDAYS) if row.choice(name, "0", "1") == "1")
            self._weeks[row.get("service_id")] = _Weeks(weekdays, row.date("start_date"), row.date("end_date"))
        for row in feed.optional_rows("calendar_dates.txt", "service_id", "date", "exception_type", among=services):
            runs = row.choice("exception_type", _ADDED, _REMOVED) == _ADDED
            if self._exceptions.setdefault((row.get("service_id"), row.date("date")), runs) != runs:
                row.refuse(f"service {row.get('service_id')!r} is both added and removed on {row.date('date')}")
        self.services = {*self._weeks, *(service for service, _ in self._exceptions)}

    def runs(self, service: str, day: dt.date) -> bool:
        return self._exceptions.get((service, day), day in self._weeks.get(service, ()))

    def first_day(self) -> dt.date | None:
        """The first with any service from Monday to Friday, or else at a weekend."""
        days = [day for (_, day), runs in self._exceptions.items() if runs and _FIRST_DATE <= day <= _LAST_DATE]
        for service, weeks in self._weeks.items():
            days += islice((day for day in weeks if self.runs(service, day)), 7)
        return min(days, key=lambda day: (day.weekday() > 4, day), default=None)


def time_zone(feed: Feed) -> str:
    """All times are in the agencies' one zone, whatever `stop_timezone` says."""
    zone = None
    for row in feed.rows("agency.txt", "agency_timezone"):
        if zone not in (None, row.text("agency_timezone")):
            row.refuse(f"all agencies must have the same time zone, and the first has {zone}")
        try:
            zone = ZoneInfo(row.text("agency_timezone")).key
        except (LookupError, ValueError, OSError):
            row.refuse(f"unknown time zone {row.get('agency_timezone')!r}")
    if zone is None:
        raise InputError(f"{feed.path / 'agency.txt'}: names no agency")
    return zone


def dated(feed: Feed, services: Sequence[Service], day: dt.date, zone: str) -> tuple[Timetable, list[str]]:
    """GTFS counts from noon less 12 hours, and a timetable reads the local clock. They differ around a clock change.

    A clock that goes back shows an hour twice, so such a day is written in UTC.
    """
    if not _FIRST_DATE <= day <= _LAST_DATE:
        raise InputError(f"{feed.path}: {day} is outside the dates that SUBSET-126 can carry, 2010 to 2098")
    timetable = Timetable(date=day, time_zone=zone, services=tuple(services))
    origin = timetable.utc_ms(12 * 3600) // 1000 - 12 * 3600
    times = {time for s in services for call in s.calls for time in (call.arrival, call.departure) if time is not None}
    if all(timetable.utc_ms(time) == (origin + time) * 1000 for time in times):
        return timetable, []
    midnight = (origin + min(times)) // 86_400 * 86_400
    if origin + max(times) - midnight >= END_OF_CLOCK:
        raise InputError(f"{feed.path}: the clocks change, and in UTC the day runs past 47:59:59; choose a --window")
    shifted = tuple(_shifted(service, origin - midnight) for service in services)
    in_utc = Timetable(date=dt.datetime.fromtimestamp(midnight, dt.UTC).date(), services=shifted)
    return in_utc, [f"time zone: the clocks of {zone} change during this service day, so its times are written in UTC"]


def _shifted(service: Service, seconds: int) -> Service:
    def later(time: int | None) -> int | None:
        return None if time is None else time + seconds

    calls = (call.revised(arrival=later(call.arrival), departure=later(call.departure)) for call in service.calls)
    return service.revised(calls=tuple(calls))
