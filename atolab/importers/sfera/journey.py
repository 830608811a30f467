"""The timing points of a journey profile, as the calls of one service."""

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal
from zoneinfo import ZoneInfo

from atolab.importers.reader import Imported, Request
from atolab.importers.sfera import words
from atolab.importers.sfera.profiles import Segment, train_number
from atolab.importers.sfera.values import build, choice, flag, moment, required, seconds, text
from atolab.importers.xml_files import Node
from rail_model.infrastructure import Alignment, Side
from rail_model.timetable import Action, Call, Service, Timetable
from rail_model.units import KMH

ANY_TRAIN_ACCELERATES = 0.25
"""In m/s². The invented ends of a journey are laid out for this rate."""
SPARE_SECONDS = 30
SHORTEST_RUN_IN = 1000.0
FASTEST_ENTRY = 350 * KMH
DEFAULT_DWELL = 15.0


@dataclass(frozen=True)
class TimingPoint:
    """With what the journey asks there. One that the journey does not name has no `action`."""

    node: Node
    id: str
    name: str
    position: float
    definition: Node | None = None
    action: Action | None = None
    arrival: dt.datetime | None = None
    departure: dt.datetime | None = None
    window: float | None = None
    min_dwell: float | None = None
    alignment: Alignment = Alignment.FRONT
    side: Side | None = None
    doors: Literal["automatic", "manual"] = "automatic"


def timing_points(journey: Node | None, segments: Sequence[Segment], result: Imported) -> list[TimingPoint]:
    """In running order, each once, although one on a border stands in both of its segments."""
    points: list[TimingPoint] = []
    for point in (point for segment in segments for point in _points_of(segment)):
        if points and (points[-1].id, points[-1].position) == (point.id, point.position):
            points[-1] = _merged(points[-1], point)
        else:
            points.append(point)
    if journey is None:
        result.assumed.append("stations: one at each timing point, as there is no journey profile")
    elif planned := sum(point.arrival is not None and not point.node.get("TP_latestArrivalTime") for point in points):
        result.assumed.append(f"arrivals: the planned times at {planned} points that have no TP_latestArrivalTime")
    seen: Counter[str] = Counter()
    for index, point in enumerate(points):
        seen[point.name] += 1
        if seen[point.name] > 1:
            points[index] = replace(point, name=f"{point.name} ({seen[point.name]})")
    return points


def _points_of(segment: Segment) -> Iterator[TimingPoint]:
    places = segment.items("SP_Areas", "TAF_TAP_Location")
    names = dict(_location(ident) for place in places if (ident := place.child("TAF_TAP_LocationIdent")))
    defined: dict[str, TimingPoint] = {}
    for node in segment.items("SP_Points", "TimingPoint"):
        point = TimingPoint(node, text(node, "TP_ID"), _name(node, names), segment.position(node), node)
        if defined.setdefault(point.id, point) is not point:
            node.refuse(f"TP_ID {point.id!r} is used twice")
    for constraints in segment.reference.all("TimingPointConstraints") if segment.reference else ():
        reference = required(constraints, "TimingPointReference", constraints.child("TimingPointReference"))
        name = text(required(reference, "TP_ID_Reference", reference.child("TP_ID_Reference")), "TP_ID")
        if segment.profile is not None and name not in defined:
            reference.refuse(f"segment {segment.profile.get('SP_ID')!r} has no timing point {name!r}")
        point = defined.get(name) or TimingPoint(constraints, name, name, segment.start)
        defined[name] = _merged(point, _constrained(point, constraints))
    yield from sorted(defined.values(), key=lambda point: point.position)


def _location(node: Node) -> tuple[str, str | None]:
    code = f"{node.get('teltsi_CountryCodeISO')} {(node.get('teltsi_LocationPrimaryCode') or '').lstrip('0')}"
    return code, node.get("teltsi_PrimaryLocationName")


def _name(point: Node, location_names: dict[str, str | None]) -> str:
    given = [name.get("name") for name in point.all("TP_Name")]
    if reference := point.child("TAF_TAP_LocationReference"):
        code, name = _location(reference)
        given += [name, location_names.get(code)]
    return next(filter(None, given), None) or text(point, "TP_ID")


def _constrained(point: TimingPoint, node: Node) -> TimingPoint:
    leaving, stopping = node.child("StoppingPointDepartureDetails"), node.child("StoppingPointInformation")
    latest, planned = moment(node, "TP_latestArrivalTime"), moment(node, "TP_PlannedLatestArrivalTime")
    is_final = node.get("TP_Information") == "End_of_Journey"
    automatic = (stopping and flag(stopping, "centralisedOpening"), leaving and flag(leaving, "automaticClosing"))
    return replace(
        point,
        node=node,
        action=choice(node, "TP_StopSkipPass", words.ACTIONS) or (Action.STOP if leaving or is_final else Action.PASS),
        arrival=latest or planned,
        departure=leaving and moment(leaving, "departureTime"),
        window=seconds(node, "arrivalWindow"),
        min_dwell=leaving and seconds(leaving, "minimumDwellTime"),
        alignment=choice(node, "TP_alignment", words.ALIGNMENTS) or Alignment.FRONT,
        side=stopping and choice(stopping, "openingDoorSide", words.SIDES),
        doors="manual" if False in automatic else "automatic",
    )


def _merged(first: TimingPoint, second: TimingPoint) -> TimingPoint:
    if first.action is None or second.action is None:
        return first if second.action is None else second
    for field in ("action", "arrival", "departure"):
        if len({getattr(first, field), getattr(second, field)} - {None}) > 1:
            second.node.refuse(f"the {field} at {first.name} contradicts that in line {first.node.line}")
    given = {name: value for name, value in vars(second).items() if getattr(first, name) is None}
    return replace(first, **given)


def with_stops_at_the_ends(points: list[TimingPoint], assumed: list[str]) -> list[TimingPoint]:
    """A train of the bench starts and ends at rest. So it gets a run-up to a first passing point, and a run-out."""
    timed = [point for point in points if point.action is Action.STOP or point.arrival]
    if len(timed) < 2:
        return points
    before = [_invented_stop(timed[0], timed[1], assumed)] if timed[0].action is Action.PASS else []
    beyond = [_invented_stop(timed[-1], timed[-2], assumed)] if timed[-1].action is Action.PASS else []
    return sorted([*before, *points, *beyond], key=lambda point: point.position)


def _invented_stop(end: TimingPoint, neighbour: TimingPoint, assumed: list[str]) -> TimingPoint:
    """Far enough outside for the train to pass `end` at the mean speed that the timetable has next to it."""
    is_start = end.position <= neighbour.position
    passing = required(end.node, "TP_latestArrivalTime", end.arrival)
    other = (None if is_start else neighbour.departure) or neighbour.arrival or neighbour.departure or passing
    speed = min(abs(neighbour.position - end.position) / max(abs((other - passing).total_seconds()), 1), FASTEST_ENTRY)
    distance = max(100 * math.ceil(speed**2 / (2 * ANY_TRAIN_ACCELERATES) / 100), SHORTEST_RUN_IN)
    duration = dt.timedelta(seconds=round(math.sqrt(2 * distance / ANY_TRAIN_ACCELERATES)) + SPARE_SECONDS)
    where = "before" if is_start else "beyond"
    assumed.append(
        f"journey: it {'begins' if is_start else 'ends'} with passing {end.name}, so the train has a stop of ours "
        f"{distance:g} m and {duration.seconds} s {where} that, on level track"
    )
    name = f"{where.title()} {end.name}"[:200]
    stop = TimingPoint(end.node, name, name, end.position + (-distance if is_start else distance), action=Action.STOP)
    return replace(stop, departure=passing - duration) if is_start else replace(stop, arrival=passing + duration)


def timetable_of(journey: Node, points: Sequence[TimingPoint], request: Request, result: Imported) -> Timetable:
    called = _callable(points, request, result.unused)
    if len(called) < 2:
        journey.refuse("a journey needs two timing points with times")
    zone = ZoneInfo(request.options.time_zone or "UTC")
    start = required(called[0].node, "departureTime", called[0].departure).astimezone(zone)
    midnight = dt.datetime.combine(start.date(), dt.time(), zone)

    def clock(time: dt.datetime | None) -> int | None:
        # Times of one zone are subtracted as the wall clock shows them, which is how the timetable counts.
        return None if time is None else round((time.astimezone(zone) - midnight).total_seconds())

    calls, latest = [], start
    for point in called:
        is_first, leaves = point is called[0], point.action is Action.STOP and point is not called[-1]
        arrival = None if is_first else required(point.node, "TP_latestArrivalTime", point.arrival)
        departure = required(point.node, "departureTime", point.departure) if leaves else None
        if (arrival and arrival <= latest) or (arrival and departure and departure < arrival):
            point.node.refuse(f"the times at {point.name} do not follow on from {latest.astimezone(dt.UTC):%H:%M:%S}Z")
        latest = departure or arrival or latest
        if latest - start > dt.timedelta(hours=24):
            point.node.refuse(f"the journey would take more than a day to {point.name}")
        dwell = min((departure - arrival).total_seconds(), DEFAULT_DWELL) if arrival and departure else None
        details = {"action": point.action, "alignment": point.alignment, "doors": point.doors}
        times = {"arrival": clock(arrival), "departure": clock(departure), "arrival_window": point.window}
        min_dwell = dwell if point.min_dwell is None else point.min_dwell
        calls.append(build(point.node, Call, station=point.name, min_dwell=min_dwell, **details, **times))
    if any(point.action is Action.STOP and point.min_dwell is None for point in called[1:-1]):
        result.assumed.append(f"minimum dwell: up to {DEFAULT_DWELL:g} s where none is given")
    if any(_lacks_offset(point.node) for point in called):
        result.assumed.append("times: those without Z or an offset are in UTC")
    service = build(journey, Service, number=_running_number(journey, result.assumed), calls=calls)
    return build(journey, Timetable, date=midnight.date(), time_zone=zone.key, services=[service])


def _lacks_offset(node: Node) -> bool:
    own = any(re.fullmatch(r"[-0-9]+T[0-9:.]+", value.strip()) for value in node.attributes.values())
    return own or any(map(_lacks_offset, node.children))


def _callable(points: Sequence[TimingPoint], request: Request, unused: list[str]) -> list[TimingPoint]:
    """A passing point is left out if it cannot be a call; a stop never is."""
    stations = request.network.station_by_name if request.network else None
    named = [point for point in points if point.action]
    stops = [index for index, point in enumerate(named) if point.action is Action.STOP]
    called: list[TimingPoint] = []
    for index, point in enumerate(named):
        times = (
            (called[-1].departure or called[-1].arrival, named[min(index + 1, len(named) - 1)].arrival)
            if called
            else ()
        )
        faults = {
            "it has no time": point.arrival is None,
            "the line has no such station": stations is not None and point.name not in stations,
            "it is not between two stops": not stops or not stops[0] < index < stops[-1],
            "its neighbour has the same time": point.arrival in times,
            "its neighbour has the same place": stations is None
            and bool(called)
            and called[-1].position == point.position,
        }
        if point.action is Action.PASS and (fault := next((why for why in faults if faults[why]), None)):
            unused.append(f"passing {point.name}: {fault}")
        else:
            called.append(point)
    return called


def _running_number(journey: Node, assumed: list[str]) -> str:
    given = train_number(journey)
    digits = re.sub("[^0-9]", "", given or "")[:8] or "1"
    if digits != given:
        assumed.append(f"running number: {digits}, as ETCS needs digits and the journey has {given or 'none'}")
    return digits
