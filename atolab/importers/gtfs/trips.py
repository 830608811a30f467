"""The rail trips of one service day, with their calls."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from atolab.errors import InputError
from atolab.importers.gtfs.days import Calendar
from atolab.importers.gtfs.feed import MAX_ROWS, Feed, Row
from atolab.importers.gtfs.stations import Place, read_places
from atolab.importers.journeys import Halt, Journey, some
from atolab.importers.reader import Imported, Options
from rail_model.timetable import Action

_RAIL = {2, *range(100, 110), *range(111, 118)}
"""`route_type` 2, and the railway services among the extended types, apart from 110, which replaces trains."""
_URBAN_RAIL = {0, 1, 12, *range(400, 406), *range(900, 907)}
"""Trams, metros and monorails, which are taken if they are named or the feed has no railway."""
_REGULAR, _NONE = {"", "0"}, "1"


@dataclass(frozen=True)
class Trip(Journey):
    id: str
    route: str
    is_inbound: bool
    shape: str
    places: Sequence[Place]
    travelled: Sequence[float] | None
    """`shape_dist_traveled`, if every call has it."""


def read_trips(feed: Feed, options: Options, report: Imported) -> tuple[dt.date, list[Trip]]:
    """The service day, and its trips in the order of their departures."""
    routes = _by_id(feed.rows("routes.txt", "route_id", "route_type"), "route_id")
    rows = _trip_rows(feed, routes, _chosen_routes(feed, routes, options.route), report)
    day, rows = _of_one_day(feed, rows, options.date, report)
    calls: dict[str, list[tuple[int, Halt, float | None]]] = defaultdict(list)
    for row in feed.rows("stop_times.txt", "trip_id", "stop_id", "stop_sequence", among=rows):
        travelled = row.number("shape_dist_traveled") if row.get("shape_dist_traveled") else None
        calls[row.get("trip_id")].append((row.whole("stop_sequence"), _halt(row), travelled))
    places = read_places(feed, {halt.station: halt.where for found in calls.values() for _, halt, _ in found})
    trips = [_trip(row, _label(routes[row.get("route_id")]), calls[id_], places) for id_, row in rows.items()]
    if short := [trip.id for trip in trips if len(trip.halts) < 2]:
        report.unused.append(f"{feed.path}: trips with fewer than two stations: {some(short)}")
    if not (trips := list(_repeated(feed, [trip for trip in trips if len(trip.halts) > 1], report))):
        raise InputError(f"{feed.path / 'stop_times.txt'}: no trip of {day} has two stations")
    return day, sorted(trips, key=lambda trip: (trip.start, trip.id))


def _by_id(rows: Iterator[Row], field: str) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        if found.setdefault(row.text(field), row) is not row:
            row.refuse(f"{field} {row.get(field)!r} is there twice")
    return found


def _label(route: Row) -> str:
    return route.get("route_short_name") or route.get("route_id")


def _chosen_routes(feed: Feed, routes: Mapping[str, Row], names: Sequence[str]) -> set[str]:
    types = {id_: row.whole("route_type") for id_, row in routes.items()}
    on_rails = [id_ for id_, kind in types.items() if kind in _RAIL or kind in _URBAN_RAIL]
    if not on_rails:
        found = some(sorted(set(types.values()))) or "none"
        raise InputError(f"{feed.path / 'routes.txt'}: no route runs on rails; the route types are {found}")
    chosen: set[str] = set()
    for name in names:
        if not (
            named := [id_ for id_ in on_rails if name.casefold() in (id_.casefold(), _label(routes[id_]).casefold())]
        ):
            known = some(dict.fromkeys(_label(routes[id_]) for id_ in on_rails), 40)
            raise InputError(f"{feed.path / 'routes.txt'}: no rail route {name!r}; there are {known}")
        chosen.update(named)
    return chosen or {id_ for id_ in on_rails if types[id_] in _RAIL} or set(on_rails)


def _trip_rows(feed: Feed, routes: Mapping[str, Row], chosen: set[str], report: Imported) -> dict[str, Row]:
    rows = _by_id(feed.rows("trips.txt", "route_id", "service_id", "trip_id", among=chosen), "trip_id")
    others: Counter[str] = Counter()
    for row in feed.rows("trips.txt", "route_id", keep=False):
        if (route := row.get("route_id")) not in routes:
            row.refuse(f"routes.txt has no route {route!r}")
        if route not in chosen:
            others[f"{_label(routes[route])} (route type {routes[route].get('route_type')})"] += 1
    if others:
        report.unused.append(f"{feed.path}: {others.total()} trips of the routes {some(others)}")
    return rows


def _of_one_day(
    feed: Feed, rows: dict[str, Row], wanted: dt.date | None, report: Imported
) -> tuple[dt.date, dict[str, Row]]:
    calendar = Calendar(feed, {row.text("service_id") for row in rows.values()})
    for row in rows.values():
        if row.get("service_id") not in calendar.services:
            row.refuse(f"no calendar has the service {row.get('service_id')!r}")
    first = calendar.first_day()
    if (day := wanted or first) is None:
        raise InputError(f"{feed.path}: no rail trip runs on any day from 2010 to 2098")
    running = {id_: row for id_, row in rows.items() if calendar.runs(row.get("service_id"), day)}
    if not running:
        raise InputError(f"{feed.path}: no rail trip runs on {day}{f'; try --date {first}' if first else ''}")
    if wanted is None:
        report.assumed.append(f"date: {day}, the feed's first {day:%A} with trains; --date chooses another")
    if len(running) < len(rows):
        report.unused.append(f"{feed.path}: {len(rows) - len(running)} rail trips that do not run on {day}")
    return day, running


def _halt(row: Row) -> Halt:
    """Its station is still the `stop_id`."""
    arrival, departure = (row.time(field) if row.get(field) else None for field in ("arrival_time", "departure_time"))
    access = {row.choice(field, "", "0", "1", "2", "3") for field in ("pickup_type", "drop_off_type")}
    action = Action.STOP if access & _REGULAR else Action.ON_REQUEST
    if access == {_NONE}:
        # Nobody gets on or off, but a train with time to spare there waits.
        action = Action.STOP if arrival is not None and (departure or 0) > arrival else Action.PASS
    return Halt(row.where, row.text("stop_id"), arrival, departure, action)


def _trip(row: Row, route: str, calls: list[tuple[int, Halt, float | None]], places: Mapping[str, Place]) -> Trip:
    calls.sort(key=lambda call: call[0])
    for (before, _, _), (sequence, halt, _) in pairwise(calls):
        if sequence == before:
            raise InputError(f"{halt.where}: trip {row.get('trip_id')!r} has the stop_sequence {sequence} twice")
    halts: list[Halt] = []
    visited, travelled = [], []
    for _, halt, distance in calls:
        place = places[halt.station]
        if halts and halts[-1].station == place.station:  # one row for the arrival and one for the departure
            halts[-1] = replace(halts[-1], departure=halt.departure or halt.arrival or halts[-1].departure)
            continue
        halts.append(replace(halt, station=place.station, platform=place.platform))
        visited.append(place)
        travelled += [] if distance is None else [distance]
    return Trip(
        name=row.get("trip_short_name") or row.get("trip_id"),
        halts=halts,
        id=row.get("trip_id"),
        route=route,
        is_inbound=row.get("direction_id") == "1",
        shape=row.get("shape_id"),
        places=visited,
        travelled=travelled if len(travelled) == len(halts) else None,
    )


def _repeated(feed: Feed, trips: list[Trip], report: Imported) -> Iterator[Trip]:
    """A trip of frequencies.txt is a pattern, which leaves from `start_time` until before `end_time`."""
    starts: dict[str, list[range]] = defaultdict(list)
    lengths, calls, inexact = {trip.id: len(trip.halts) for trip in trips}, 0, 0
    rows = feed.optional_rows("frequencies.txt", "trip_id", among=lengths)
    for row in sorted(rows, key=lambda row: row.time("start_time")):
        period = range(row.time("start_time"), row.time("end_time"), row.whole("headway_secs", lowest=1))
        earlier = starts[row.get("trip_id")]
        if not period or (earlier and period.start < earlier[-1].stop):
            row.refuse("a period must end after its start, and not overlap another of the same trip")
        if (calls := calls + len(period) * lengths[row.get("trip_id")]) > MAX_ROWS:
            row.refuse(f"the repeated trips have more than the limit of {MAX_ROWS:,} calls")
        earlier.append(period)
        inexact += len(period) * (row.choice("exact_times", "", "0", "1") != "1")
    if inexact:
        report.assumed.append(f"frequencies: {inexact} trips have only a headway, and keep it from its start time on")
    for trip in trips:
        if trip.id in starts:
            yield from (_leaving_at(trip, start) for period in starts[trip.id] for start in period)
        else:
            yield trip


def _leaving_at(trip: Trip, start: int) -> Trip:
    def moved(time: int | None) -> int | None:
        return None if time is None else max(time + start - trip.start, 0)

    halts = [replace(halt, arrival=moved(halt.arrival), departure=moved(halt.departure)) for halt in trip.halts]
    return replace(trip, halts=halts)
