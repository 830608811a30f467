"""GTFS Schedule feeds: the rail trips of one day, on a line of the user's or on an assumed double track.

Files and fields are those of the GTFS Schedule Reference, as revised on 27 April 2026.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, pairwise

from atolab.errors import InputError
from atolab.importers.gtfs.corridor import Corridor
from atolab.importers.gtfs.days import dated, time_zone
from atolab.importers.gtfs.distances import Distances
from atolab.importers.gtfs.double_track import BEYOND_ENDS, PLATFORM_OF, double_track, platform_length
from atolab.importers.gtfs.feed import Feed, is_feed, open_feed
from atolab.importers.gtfs.trips import Trip, read_trips
from atolab.importers.journeys import Journey, make_services, match_stations, some
from atolab.importers.reader import Imported, Part, Request
from atolab.importers.source import Container, Source
from rail_model.infrastructure import Direction
from rail_model.network import Network
from rail_model.units import KMH, SPEED

OPTIONS = frozenset({"date", "window", "route", "line_speed", "encoding"})
DEFAULT_LINE_SPEED = 120 * KMH
_FILES_READ = {
    "agency",
    "routes",
    "trips",
    "stop_times",
    "stops",
    "calendar",
    "calendar_dates",
    "frequencies",
    "shapes",
}


def holds(source: Source) -> set[Part]:
    is_container = source.container in (Container.ZIP, Container.FOLDER)
    return {"line", "timetable"} if is_container and is_feed(source.path) else set()


def read(sources: Sequence[Source], request: Request) -> Imported:
    if len(paths := list(dict.fromkeys(source.path for source in sources))) > 1:
        raise InputError(f"{some(paths)}: give one GTFS feed at a time")
    found = Imported()
    if not request.wanted & {"line", "timetable"}:
        return found
    with open_feed(paths[0], request.options.encoding) as feed:
        zone = time_zone(feed)
        day, trips = read_trips(feed, request.options, found)
        if request.network is None:
            found.network, journeys = _on_assumed_line(feed, trips, request, found)
            network = found.network
        else:
            network, journeys = request.network, _on_given_line(feed, trips, request.network, found)
        if "timetable" in request.wanted:
            services = make_services(feed.path, journeys, network, request.options.window, found)
            found.timetable, notes = dated(feed, services, day, zone)
            found.assumed += notes
        if others := sorted(name for name in feed.members if name.removesuffix(".txt") not in _FILES_READ):
            found.unused.append(f"{feed.path}: {some(others)}")
    return found


def _on_assumed_line(feed: Feed, trips: list[Trip], request: Request, found: Imported) -> tuple[Network, list[Journey]]:
    corridor = _corridor(feed, trips, found)
    fits = [corridor.carries(_pattern(trip)) for trip in trips]
    _report_misfits(feed, trips, fits, found)
    trips = list(compress(trips, fits))
    speed = request.options.line_speed or (request.train.max_speed if request.train else DEFAULT_LINE_SPEED)
    name = some(dict.fromkeys(trip.route for trip in trips), 3)
    try:
        network = double_track(f"{feed.path.resolve().stem}: {name}"[:200], corridor, request.train_length, speed)
    except ValueError as error:
        raise InputError(f"{feed.path}: no line can be laid for these trips: {error}") from None
    found.assumed += [
        f"track: double, level and straight, {network.electrification}, extended by {BEYOND_ENDS:g} m beyond the ends",
        f"platforms: {platform_length(request.train_length):g} m, on the right; 1 is for running up and 2 for down",
        "national values: the defaults of SUBSET-026 A.3.2",
    ]
    if network.points:
        found.assumed.append("junctions: just beyond the last station in common, without conflict between directions")
    if request.options.line_speed is None:
        found.assumed.append(f"line speed: {SPEED.write(speed)} throughout; --line-speed sets another")
    return network, [_on_own_track(trip, corridor) for trip in trips]


def _pattern(trip: Trip) -> tuple[str, ...]:
    return tuple(halt.station for halt in trip.halts)


def _corridor(feed: Feed, trips: list[Trip], found: Imported) -> Corridor:
    """Of patterns with as many stops, one with `direction_id` 0 comes first, and so shows which way is up."""
    patterns: dict[tuple[str, ...], Trip] = {}
    for trip in sorted(trips, key=lambda trip: (-len(trip.halts), trip.is_inbound, not trip.shape)):
        patterns.setdefault(_pattern(trip), trip)
    corridor, distances = Corridor(), Distances(feed, patterns.values())
    while pattern := next(filter(corridor.touches, patterns), None):
        trip = patterns.pop(pattern)
        if not corridor.carries(pattern):
            along = distances.along(trip)
            for halt, (before, distance) in zip(trip.halts[1:], pairwise(along), strict=True):
                if distance - before < 1:
                    raise InputError(f"{halt.where}: {halt.station!r} lies at the same place as the station before")
            corridor.add(pattern, along)
    found.assumed += distances.assumed
    return corridor


def _report_misfits(feed: Feed, trips: list[Trip], fits: list[bool], found: Imported) -> None:
    cause = "turn back, run in a circle, take another way or lie apart from the rest"
    served = {trip.route for trip in compress(trips, fits)}
    misfits = [trip for trip, fit in zip(trips, fits, strict=True) if not fit]
    if lost := dict.fromkeys(trip.route for trip in misfits if trip.route not in served):
        advice = f"; choose with --route, as among {some(sorted(served))}" if served else ""
        raise InputError(f"{feed.path}: the trips of {some(lost)} do not fit on one line: they {cause}{advice}")
    if misfits:
        found.unused.append(f"{feed.path}: {len(misfits)} trips that {cause}: {some(trip.id for trip in misfits)}")


def _on_own_track(trip: Trip, corridor: Corridor) -> Journey:
    first, last = (corridor.positions[halt.station] for halt in (trip.halts[0], trip.halts[-1]))
    platform = PLATFORM_OF[Direction.UP if first < last else Direction.DOWN]
    return Journey(trip.name, [replace(halt, platform=platform) for halt in trip.halts])


def _on_given_line(feed: Feed, trips: list[Trip], network: Network, found: Imported) -> list[Journey]:
    """A feed usually covers more than the line, so each trip keeps the part that lies on it."""
    matched, unknown = match_stations(trips, network)
    journeys = [journey for journey in map(_between_timed_halts, matched) if len(journey.halts) > 1]
    if not journeys:
        names = f"the line has {some(network.station_by_name) or 'none'}, and the feed {some(unknown)}"
        raise InputError(f"{feed.path}: no trip calls at two stations of the line; they are matched by name: {names}")
    if unknown:
        found.unused.append(f"{feed.path}: calls at stations that the line does not have: {some(unknown, 12)}")
    if len(journeys) < len(trips):
        found.unused.append(f"{feed.path}: {len(trips) - len(journeys)} trips without two timed calls on the line")
    codes = {(station.name, platform.id) for station in network.stations for platform in station.platforms}
    strange = {(h.station, h.platform): None for j in journeys for h in j.halts if h.platform}.keys() - codes
    if strange:
        listed = some(sorted(f"{station} {platform}" for station, platform in strange))
        found.unused.append(f"{feed.path}: platform codes that the line does not have: {listed}")
    return [
        Journey(j.name, [h if (h.station, h.platform) in codes else replace(h, platform=None) for h in j.halts])
        for j in journeys
    ]


def _between_timed_halts(journey: Journey) -> Journey:
    timed = [index for index, halt in enumerate(journey.halts) if (halt.arrival, halt.departure) != (None, None)]
    return replace(journey, halts=journey.halts[timed[0] : timed[-1] + 1] if timed else [])
