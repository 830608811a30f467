"""A line from tables of speeds, gradients, curves and stations."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

from pydantic import ValidationError

from atolab.errors import InputError
from atolab.importers.journeys import some
from atolab.importers.plain_line import TRACK_BEYOND_ENDS, platform_before, track_around
from atolab.importers.reader import Request, first_fault
from atolab.importers.tables.grid import Row
from atolab.importers.tables.headings import Role
from atolab.importers.tables.table import PROFILES, Table
from atolab.importers.tables.timetable import station_name
from rail_model.infrastructure import CurveStep, GradientStep, Platform, Side, SpeedLimitStep, Station
from rail_model.network import Network
from rail_model.units import GRADIENT, LENGTH, SPEED

SECOND_TRACK = "second"
FARTHEST = 5e6
_LONGEST_NAME = 200
_STRAIGHT = {"straight", "inf", "infinity", "∞", "gerade"}

T = TypeVar("T")


@dataclass(frozen=True)
class _Entry:
    """One value along the line. Without an `end` it holds up to the next."""

    where: str
    start: float
    end: float | None
    value: float


def read_line(name: str, origin: str, tables: Sequence[Table], request: Request, assumed: list[str]) -> Network:
    speeds, gradients, curves = (_profile(tables, role) for role in PROFILES)
    platforms = _platforms(tables, request.train_length, assumed)
    reach = [x for entry in (*speeds, *gradients, *curves) for x in (entry.start, entry.end) if x is not None]
    reach += [x for platform in platforms.values() for x in (platform.start, platform.end)]
    if not reach:
        raise InputError(f"{origin}: the tables have headers, but no rows")
    track = track_around(min(reach), max(reach))
    stops = [(p.start + p.end) / 2 if p.stop_up is None else p.stop_up for p in platforms.values()] or reach
    used = (min(stops), max(stops))
    bends = _filled(curves, used, 0) if curves else []
    network = Network(
        name=name[:_LONGEST_NAME].strip() or "unnamed line",
        tracks=(track, track.revised(id=SECOND_TRACK)),
        speed_limits=_speed_limits(origin, speeds, used, request.options.line_speed, assumed),
        gradients=_gradients(gradients, used, assumed),
        curves=tuple(_made(CurveStep, e.where, start=e.start, radius=e.value or None) for e in bends),
        stations=tuple(
            Station(name=station, platforms=(platform, platform.revised(id="2", track=SECOND_TRACK, side=Side.LEFT)))
            for station, platform in platforms.items()
        ),
    )
    assumed += [
        f"track: double, with platforms 1 and 2, extended by {TRACK_BEYOND_ENDS:g} m, {network.electrification}",
        "national values: the defaults of SUBSET-026 A.3.2",
    ]
    return network


def _speed_limits(
    origin: str, entries: list[_Entry], used: tuple[float, float], line_speed: float | None, assumed: list[str]
) -> tuple[SpeedLimitStep, ...]:
    if gaps := list(_gaps(entries, used)):
        if line_speed is None:
            cause = f"no speed holds from {_span(gaps[0])}; add a row, or give --line-speed"
            raise InputError(f"{gaps[0].where or origin}: {cause}")
        assumed.append(f"speed: {SPEED.write(line_speed)} from {some(map(_span, gaps))}")
    elif line_speed is not None:
        assumed.append("speed: the tables cover the whole line, so --line-speed holds nowhere")
    filled = _filled(entries, used, line_speed or 0)
    return tuple(_made(SpeedLimitStep, entry.where, start=entry.start, speed=entry.value) for entry in filled)


def _gradients(entries: list[_Entry], used: tuple[float, float], assumed: list[str]) -> tuple[GradientStep, ...]:
    if not entries:
        assumed.append("gradients: none given, so the line is level")
        return ()
    if gaps := list(_gaps(entries, used)):
        assumed.append(f"gradients: none given from {some(map(_span, gaps))}, so it is level there")
    return tuple(_made(GradientStep, e.where, start=e.start, gradient=e.value) for e in _filled(entries, used, 0))


def _gaps(entries: list[_Entry], used: tuple[float, float], value: float = math.nan) -> Iterator[_Entry]:
    """Between the entries, and towards the outermost stations."""
    reached, where = used[0], ""
    for entry in entries:
        if entry.start > reached:
            yield _Entry(entry.where, reached, entry.start, value)
        reached, where = math.inf if entry.end is None else entry.end, entry.where
    if reached < used[1] or not entries:
        yield _Entry(where, reached, used[1], value)


def _filled(entries: list[_Entry], used: tuple[float, float], value: float) -> list[_Entry]:
    return sorted([*entries, *_gaps(entries, used, value)], key=lambda entry: entry.start)


def _span(entry: _Entry) -> str:
    return f"{_km(entry.start)} to {_km(entry.end or 0)}"


def _km(metres: float) -> str:
    return f"km {metres / 1000:.9g}"


def _made(make: Callable[..., T], where: str, **values: Any) -> T:
    try:
        return make(**values)
    except ValidationError as failure:
        raise InputError(f"{where}: {first_fault(failure)}") from None


def _position(table: Table, row: Row, column: int) -> float:
    if abs(position := table.quantity(row, column, LENGTH)) > FARTHEST:
        table.refuse(row, column, f"{_km(position)} is beyond the limit of {FARTHEST / 1000:g} km; is the unit right?")
    return position


def _profile(tables: Sequence[Table], role: Role) -> list[_Entry]:
    parts = [part for table in tables if role in table.columns and (part := _entries(table, role))]
    entries = [entry for part in sorted(parts, key=lambda part: part[0].start) for entry in part]
    if all(entry.end is not None for entry in entries):
        entries.sort(key=lambda entry: entry.start)
    for before, entry in pairwise(entries):
        if entry.start <= before.start or entry.start < (before.end or -math.inf):
            other = _km(before.start) if before.end is None else _span(before)
            cause = f"{_km(entry.start)} must be beyond the {role} before it, {other} ({before.where})"
            raise InputError(f"{entry.where}: {cause}")
    return entries


def _entries(table: Table, role: Role) -> list[_Entry]:
    column, first, last = table.take(role), table.take(Role.START, Role.POSITION), table.take(Role.END)
    assert column is not None
    assert first is not None
    rows, closing = table.rows, None
    if sum(other in table.columns for other in (*PROFILES, Role.STATION)) > 1:
        rows = [row for row in rows if table.text(row, column)]  # a row of a combined table changes only some things
    elif last is None and len(rows) > 1 and role is not Role.RADIUS and not table.text(rows[-1], column):
        *rows, closing = rows  # a bare position, where the line ends
    entries = []
    for row in rows:
        start, end = _position(table, row, first), None
        end_row, end_column = (closing, first) if closing and row is rows[-1] else (row, last)
        if end_column is not None and (row is not rows[-1] or table.text(end_row, end_column)):
            end = _position(table, end_row, end_column)
        if end is not None and end <= start:
            table.refuse(end_row, end_column, f"{_km(end)} must be beyond the start, {_km(start)}")
        entries.append(_Entry(table.where(row, column), start, end, _value(table, row, column, role)))
    return entries


def _value(table: Table, row: Row, column: int, role: Role) -> float:
    if role is not Role.RADIUS:
        return table.quantity(row, column, SPEED if role is Role.SPEED else GRADIENT)
    is_straight = table.text(row, column).casefold() in {"", *_STRAIGHT}
    return 0.0 if is_straight else abs(table.quantity(row, column, LENGTH))


def _platforms(tables: Sequence[Table], train_length: float, assumed: list[str]) -> dict[str, Platform]:
    """By station, in the order of the line."""
    found: dict[str, tuple[str, Platform, str]] = {}
    for table in tables:
        for name, platform, where in _stations(table, train_length) if Role.STATION in table.columns else ():
            _, known, earlier = found.setdefault(name.casefold(), (name, platform, where))
            if known != platform and not (platform.stop_up is not None and known.covers(platform.stop_up)):
                raise InputError(f"{where}: {name!r} is already at another position ({earlier})")
    ordered = sorted(found.values(), key=lambda station: station[1].start)
    for (other, before, _), (name, platform, where) in pairwise(ordered):
        if platform.start == before.start:
            raise InputError(f"{where}: {name!r} is at the same position as {other!r}")
    if invented := [platform for _, platform, _ in ordered if platform.stop_up is not None]:
        length = invented[0].length
        assumed.append(f"platforms: {length:g} m, on the right; a train running up stops at the station's position")
    return {name: platform for name, platform, _ in ordered}


def _stations(table: Table, train_length: float) -> Iterator[tuple[str, Platform, str]]:
    column, is_alone = table.take(Role.STATION), not any(role in table.columns for role in PROFILES)
    has_extents = is_alone and {Role.START, Role.END} <= table.columns.keys()
    first = table.take(Role.START) if has_extents else table.take(Role.POSITION, Role.START)
    last = table.take(Role.END) if has_extents else None
    assert first is not None
    _require_cumulative(table, first)
    placed: dict[str, float] = {}
    for row in table.rows:
        name = station_name(table.text(row, column))
        if not table.text(row, first) and (not name or name in placed):
            continue
        start, where = _position(table, row, first), table.where(row, first)
        if not name:
            if is_alone and start != next(reversed(placed.values()), None):
                table.refuse(row, column, "the cell is empty")
            continue
        if len(name) > _LONGEST_NAME:
            table.refuse(row, column, f"a name has at most {_LONGEST_NAME} characters")
        placed[name] = start
        if last is None:
            yield name, platform_before(start, train_length), where
        else:
            yield name, _made(Platform, table.where(row, last), start=start, end=_position(table, row, last)), where


def _require_cumulative(table: Table, column: int) -> None:
    """A distance may be that from the station before, and would then put the stations in another order."""
    if "distance" in table.headings[column].text.casefold() and Role.TRAIN not in table.columns:
        rows = [(row, _position(table, row, column)) for row in table.rows if table.text(row, column)]
        for (_, before), (row, position) in pairwise(rows):
            if position < before:
                table.refuse(row, column, "distances must count from the start of the line, and so ascend")
