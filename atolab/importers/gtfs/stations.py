"""The stations that trips call at, each under a name of its own."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from unicodedata import normalize

from atolab.errors import InputError
from atolab.importers.gtfs.feed import Feed, Row
from atolab.importers.gtfs.geometry import Point, metres_between

SAME_STATION = 500.0
"""Stops of one name without a parent are one station if they lie within so many metres."""
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Place:
    """A stop of the feed."""

    station: str
    platform: str | None
    point: Point


def read_places(feed: Feed, used: Mapping[str, str]) -> dict[str, Place]:
    """By `stop_id`. `used` says for each where it is called at."""
    stops = _stops(feed, used)
    parents = _stops(
        feed, {row.get("parent_station"): row.where for row in stops.values() if row.get("parent_station")}
    )
    namesakes: dict[str, list[tuple[str, Point]]] = defaultdict(list)
    places = {}
    for id_, stop in stops.items():
        station = parents.get(stop.get("parent_station"), stop)
        name, centre = " ".join(normalize("NFC", station.text("stop_name")).split()), _point(station)
        near = (known for known, point in namesakes[name] if metres_between(point, centre) <= SAME_STATION)
        if (unique := next(near, None)) is None:
            unique = f"{name} ({station.get('stop_id')})" if namesakes[name] else name
            namesakes[name].append((unique, centre))
        if len(unique) > _LONGEST_NAME:
            station.refuse(f"stop_name is longer than the limit of {_LONGEST_NAME} characters")
        places[id_] = Place(unique, stop.get("platform_code") or None, _point(stop))
    return places


def _stops(feed: Feed, used: Mapping[str, str]) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in feed.rows("stops.txt", "stop_id", "stop_name", among=used):
        if found.setdefault(row.get("stop_id"), row) is not row:
            row.refuse(f"stop_id {row.get('stop_id')!r} is there twice")
    for id_, where in used.items():
        if id_ not in found:
            raise InputError(f"{where}: stops.txt has no stop {id_!r}")
    return found


def _point(row: Row) -> Point:
    return Point(row.number("stop_lat", 90), row.number("stop_lon", 180))
