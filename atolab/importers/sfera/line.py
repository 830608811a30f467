"""Segment profiles as one track, on which the journey runs up from position 0."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from atolab.importers.plain_line import TRACK_BEYOND_ENDS
from atolab.importers.reader import Imported, Request
from atolab.importers.sfera import words
from atolab.importers.sfera.equipment import with_equipment
from atolab.importers.sfera.journey import TimingPoint
from atolab.importers.sfera.profiles import Segment
from atolab.importers.sfera.stations import stations_at
from atolab.importers.sfera.values import build, choice, moment, number, optional_number, required, revise
from atolab.importers.xml_files import Node
from rail_model.infrastructure import (
    MAIN_TRACK,
    BrakeRestriction,
    CurrentLimit,
    CurveStep,
    Electrification,
    GradientStep,
    SpeedLimitStep,
    Track,
    Tunnel,
)
from rail_model.network import AtoSettings, Network
from rail_model.profile import Section, StepProfile
from rail_model.timetable import Action
from rail_model.units import KMH

_CHARACTERISTICS = "SP_Characteristics"


def read_line(
    journey: Node | None, segments: Sequence[Segment], points: Sequence[TimingPoint], request: Request, result: Imported
) -> Network:
    first = segments[0].profile
    assert first is not None
    stations = stations_at(points, segments, request.train_length, result.assumed)
    platforms = [station.platforms[0] for station in stations]
    start = min([0.0, *(platform.start - TRACK_BEYOND_ENDS for platform in platforms)])
    end = max([segments[-1].end, *(platform.end + TRACK_BEYOND_ENDS for platform in platforms)])
    if (start, end) != (0, segments[-1].end):
        beyond = f"{-start:g} m before the first segment and {end - segments[-1].end:g} m beyond the last"
        result.assumed.append(f"track: single, extended by {beyond}, level and with the speed next to it")

    def level_outside(sections: list[Section]) -> list[tuple[float, float]]:
        outside = [Section(start, 0.0, 0.0), Section(segments[-1].end, end, 0.0)]
        return _steps([section for section in (*sections, *outside) if section.start < section.end])

    limits = [*_speed_limits(segments, request, result), *_restrictions(segments, points, result)]
    gradients = _profile(segments, ("Gradient", "GradientAverage"), _gradient, "level", result.assumed)
    radii = _profile(segments, ("Curves",), _radius, "straight", result.assumed)
    currents = (section for segment in segments for section in _sections(segment, ("CurrentLimitation",), _current))
    named = [point.name for point in points if point.action and point.definition]
    network = build(
        journey or first,
        Network,
        name=(f"{named[0]} to {named[-1]}" if named else first.get("SP_Name") or first.path.stem)[:200],
        nid_c=(zone := first.child("SP_Zone")) and optional_number(zone, "NID_C"),
        altitude=None if segments[0].is_reversed else optional_number(first, "SP_Altitude"),
        electrification=_electrification(segments, result.assumed),
        tracks=[build(first, Track, id=MAIN_TRACK, start=start, end=end)],
        speed_limits=[SpeedLimitStep(start=x, speed=speed) for x, speed in _steps(limits)],
        gradients=[GradientStep(start=x, gradient=gradient) for x, gradient in level_outside(gradients)],
        curves=[CurveStep(start=x, radius=radius or None) for x, radius in level_outside(radii)],
        stations=stations,
        current_limits=[
            CurrentLimit(start=a, end=b, current=limit) for a, b, limit in currents if limit < words.NO_CURRENT_LIMIT
        ],
        tunnels=_areas(segments, Tunnel, {"Tunnel": _tunnel}),
        brake_restrictions=_areas(
            segments, BrakeRestriction, {tag: partial(_brake, brake) for tag, brake in words.BRAKE_AREAS.items()}
        ),
        ato=_ato_settings(segments, points, result.assumed),
    )
    result.assumed.append("national values: the defaults of SUBSET-026 A.3.2")
    stops = {point.name for point in points if point.action is Action.STOP or journey is None}
    return with_equipment(network, segments, stops, result)


def _steps(sections: Sequence[Section]) -> list[tuple[float, float]]:
    """Where the lowest of the sections changes."""
    lowest = StepProfile.lowest(sections)
    return list(zip(lowest.starts[1:-1], lowest.values[1:-1], strict=True))


def _sections(
    segment: Segment, tags: tuple[str, ...], value_of: Callable[[Node], float | None], table: Node | None = None
) -> Iterator[Section]:
    """A table has a start and changes. Of two at one location the later holds; one without a value changes nothing."""
    if table is None and not (table := next(iter(segment.items(_CHARACTERISTICS, *tags)), None)):
        return
    stem = table.tag.removesuffix("s")
    opening = required(table, f"{stem}Start", next(iter(table.all(f"{stem}Start")), None))
    changes = sorted(table.all(f"{stem}Change"), key=segment.location)
    values = {0.0: required(opening, "its value", value_of(opening))}
    values |= {segment.location(change): value for change in changes if (value := value_of(change)) is not None}
    for (start, value), end in zip(values.items(), [*list(values)[1:], segment.length], strict=True):
        low, high = sorted(map(segment.on_line, (start, end)))
        if low < high:
            yield Section(low, high, -value if segment.is_reversed and value_of is _gradient else value)


def _profile(
    segments: Sequence[Segment], tags: tuple[str, ...], value_of: Callable[[Node], float], zero: str, assumed: list[str]
) -> list[Section]:
    given = [list(_sections(segment, tags, value_of)) for segment in segments]
    if lacking := given.count([]):
        assumed.append(f"{tags[0]}: missing in {lacking} of {len(segments)} segments, which are taken as {zero}")
    return [
        section
        for segment, own in zip(segments, given, strict=True)
        for section in own or [Section(segment.start, segment.on_line(0 if segment.is_reversed else segment.length), 0)]
    ]


def _speed(node: Node, name: str = "SSP_Speed") -> float | None:
    speed = optional_number(node, name)
    return None if speed is None else build(node, SpeedLimitStep, start=0, speed=speed * KMH).speed


def _gradient(node: Node) -> float:
    size, sign = number(node, "gradientValue"), choice(node, "gradientDirection", words.SLOPES)
    if size < 0:
        node.refuse(f"gradientValue {size:g} must not be negative; gradientDirection gives the sign")
    slope = size and size / 1000 * required(node, "gradientDirection", sign)
    return build(node, GradientStep, start=0, gradient=slope).gradient


def _radius(node: Node) -> float:
    radius = number(node, "curveRadius")
    is_straight = radius == 0 or radius > words.STRAIGHT_ABOVE
    return 0.0 if is_straight else build(node, CurveStep, start=0, radius=radius).radius or 0.0


def _current(node: Node) -> float:
    return build(
        node, CurrentLimit, start=0, end=1, current=min(number(node, "maxCurValue"), words.NO_CURRENT_LIMIT)
    ).current


def _volts(node: Node) -> float:
    node.get("frequency")  # The voltage tells our systems apart.
    return number(node, "voltageValue")


def _speed_limits(segments: Sequence[Segment], request: Request, result: Imported) -> Iterator[Section]:
    lacking, fallback = 0, request.options.line_speed
    for segment in segments:
        assert segment.profile is not None
        tables = segment.items(_CHARACTERISTICS, "StaticSpeedProfile")
        if len(tables) > 1:
            result.assumed.append(f"speeds: the lowest of {len(tables)} profiles in {segment.profile.get('SP_ID')}")
        for table in tables:
            yield from _sections(segment, (), _speed, table)
        if tables:
            continue
        if fallback is None:
            segment.profile.refuse(
                f"segment {segment.profile.get('SP_ID')!r} has no StaticSpeedProfile, and speeds in network-specific "
                "parameters are not read; give one speed for it, as in --line-speed '120 km/h'"
            )
        lacking += 1
        yield Section(segment.start, round(segment.end, 3), fallback)
    if fallback and lacking:
        where = f"{lacking} of {len(segments)} segments, which have no StaticSpeedProfile"
        result.assumed.append(f"speeds: {fallback / KMH:g} km/h in {where}")
    elif fallback:
        result.unused.append("--line-speed, as every segment has its speeds")


def _restrictions(segments: Sequence[Segment], points: Sequence[TimingPoint], result: Imported) -> Iterator[Section]:
    """The additional speed restrictions that are in force at any time of the journey."""
    times = sorted(time for point in points for time in (point.arrival, point.departure) if time)
    for segment in segments:
        for constraint in segment.reference.all("TemporaryConstraints") if segment.reference else ():
            kind, restriction = (
                constraint.get("temporaryConstraintType"),
                constraint.child("AdditionalSpeedRestriction"),
            )
            (start, end), speed = segment.span(constraint), restriction and _speed(restriction, "ASR_Speed")
            begins, ends = (moment(constraint, name, is_bound=True) for name in ("startTime", "endTime"))
            what = f"temporary constraint {kind} from {start:g} to {end:g} m"
            if speed is None or start == end:
                result.unused.append(what)
            elif times and ((begins and begins > times[-1]) or (ends and ends < times[0])):
                result.unused.append(f"{what}, which is not in force during the journey")
            else:
                result.assumed.append(f"{what}: part of the line, as a limit of {speed / KMH:g} km/h")
                yield Section(start, end, speed)


def _electrification(segments: Sequence[Segment], assumed: list[str]) -> Electrification:
    """A line of ours has one system."""
    lengths: Counter[float] = Counter()
    for start, end, volts in (found for segment in segments for found in _sections(segment, ("RatedVoltage",), _volts)):
        lengths[volts] += round(end - start)
    if not lengths:
        assumed.append(f"electrification: {Electrification.AC_25KV}, as no RatedVoltage is given")
        return Electrification.AC_25KV
    volts = lengths.most_common(1)[0][0]
    system = min(Electrification, key=lambda system: abs((system.volts or 0) - volts))
    if len(lengths) > 1 or (system.volts or 0) != volts:
        given = " and ".join(f"{volts:g} V for {length / 1000:.1f} km" for volts, length in lengths.items())
        assumed.append(f"electrification: {system} throughout, where the profiles have {given}")
    return system


def _tunnel(node: Node) -> dict[str, Any]:
    return {"category": choice(node, "tunnelCategory", words.TUNNELS)}


def _brake(brake: str, _: Node) -> dict[str, Any]:
    return {"brake": brake}


def _areas(
    segments: Sequence[Segment], model: type[Tunnel | BrakeRestriction], kinds: dict[str, Callable[[Node], Any]]
) -> list[Tunnel | BrakeRestriction]:
    return [
        build(node, model, start=span[0], end=span[1], **kinds[node.tag](node))
        for segment in segments
        for node in segment.items("SP_Areas", *kinds)
        if (span := segment.span(node))[0] < span[1]
    ]


def _ato_settings(segments: Sequence[Segment], points: Sequence[TimingPoint], assumed: list[str]) -> AtoSettings:
    """Ours hold for the whole line, so the strictest is taken."""
    profiles = [segment.profile for segment in segments if segment.profile]
    stops = [stop for point in points if point.definition and (stop := point.definition.child("StoppingPointLocation"))]
    settings = AtoSettings()
    for field, nodes, name, strictest in (
        ("eoa_offset", profiles, "distance_EoA_Offset", max),
        ("stop_tolerance", stops, "stopLocationTolerance", min),
        ("stop_reached", stops, "distance_STP_Reached", min),
    ):
        given = {value: node for node in nodes if (value := optional_number(node, name)) is not None}
        if given:
            value = strictest(given)
            settings = revise(given[value], settings, **{field: value})
            assumed += [f"{name}: {value:g} m throughout, the strictest that is given"] * (len(given) > 1)
    return settings
