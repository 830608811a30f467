"""A line from tables of speeds, gradients, curves and stations."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, groupby, pairwise
from typing import Any, TypeVar

from pydantic import ValidationError

from atolab.errors import InputError
from atolab.importers.journeys import some
from atolab.importers.plain_line import TRACK_BEYOND_ENDS, platform_before, track_around
from atolab.importers.reader import Request, first_fault
from atolab.importers.tables.grid import Row
from atolab.importers.tables.headings import Role
from atolab.importers.tables.table import PLATFORM_ENDS, PROFILES, Table
from atolab.importers.tables.timetable import station_name
from rail_model.infrastructure import CurveStep, GradientStep, Platform, Side, SpeedLimitStep, Station
from rail_model.network import Network
from rail_model.units import GRADIENT, LENGTH, SPEED

SECOND_TRACK = "second"
FARTHEST = 5e6
_LONGEST_NAME = 200
_LONGEST_LEG = 5e5
_UNITS = {Role.SPEED: ("km/h", "mph", "m/s"), Role.GRADIENT: ("‰",)}
"""A column in one of these, under a heading that is unknown, may well be the one that is missing."""
_DOWNWARDS = {"down", "downhill", "f", "fall", "falling", "gefälle", "pente", "daling", "spadek"}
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
    speeds, gradients, curves = (_profile(tables, role, assumed) for role in PROFILES)
    if not speeds and request.options.line_speed is None:
        _refuse_unnamed(tables, Role.SPEED)
    if not gradients:
        _refuse_unnamed(tables, Role.GRADIENT)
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
            remedy = "add a row" if entries else "add a table with 'km' and 'Speed (km/h)'"
            cause = f"no speed holds from {_span(gaps[0])}; {remedy}, or give --line-speed"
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
    """Only those that change the value."""
    ordered = sorted([*entries, *_gaps(entries, used, value)], key=lambda entry: entry.start)
    return [next(alike) for _, alike in groupby(ordered, key=lambda entry: entry.value)]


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


def _refuse_unnamed(tables: Sequence[Table], role: Role) -> None:
    for table in tables:
        for column, heading in table.headings.items():
            if heading.role in (None, Role.FALL) and heading.unit in _UNITS[role]:
                sign = ", with uphill positive" if role is Role.GRADIENT else ""
                cause = f"if it holds the {role}, call it '{role} ({heading.unit})'{sign}; if not, remove it"
                table.refuse(Row(table.header, {}), column, cause)


def _profile(tables: Sequence[Table], role: Role, assumed: list[str]) -> list[_Entry]:
    parts = [part for table in tables if role in table.columns and (part := _entries(table, role, assumed))]
    entries = [entry for part in sorted(parts, key=lambda part: part[0].start) for entry in part]
    if all(entry.end is not None for entry in entries):
        entries.sort(key=lambda entry: entry.start)
    for before, entry in pairwise(entries):
        if entry.start <= before.start or entry.start < (before.end or -math.inf):
            other = _km(before.start) if before.end is None else _span(before)
            cause = f"{_km(entry.start)} must be beyond the {role} before it, {other} ({before.where})"
            raise InputError(f"{entry.where}: {cause}")
    return entries


def _entries(table: Table, role: Role, assumed: list[str]) -> list[_Entry]:
    if (first := table.take(Role.START, Role.POSITION)) is None:
        return []
    column, last = table.columns[role], table.take(Role.END)
    columns = [table.take(role), table.take(Role.FALL) if role is Role.GRADIENT else None]
    _refuse_senses(table)
    rows, closing = table.rows if last is None else list(table.unmerged(column)), None
    has_value = [any(table.text(row, one) for one in columns) for row in rows]
    ends_bare = last is None and len(rows) > 1 and not has_value[-1]
    is_descending = _descends(table, first, last)
    if sum(other in table.columns for other in (*PROFILES, Role.STATION)) > 1:
        closing = rows[-1] if ends_bare and is_descending else None
        rows = list(compress(rows, has_value))  # a row of a combined table changes only some things
    elif ends_bare and (is_descending or role is not Role.RADIUS):
        *rows, closing = rows  # a bare position, where the line ends
    entries = []
    for row in rows:
        start, end = _position(table, row, first), None
        end_row, end_column = (closing, first) if closing and row is rows[-1] else (row, last)
        if end_column is not None and (row is not rows[-1] or table.text(end_row, end_column)):
            end = _position(table, end_row, end_column)
        if end is not None and (end >= start if is_descending else end <= start):
            table.refuse(end_row, end_column, f"{_km(end)} must be beyond the start, {_km(start)}")
        entries.append(_Entry(table.where(row, column), start, end, _value(table, row, column, role)))
    if not (is_descending and entries):
        return entries
    note = f"{table.grid.name}: the positions descend, so values hold downwards, and a rise is one in that direction"
    assumed += [] if note in assumed else [note]
    return _turned(entries, -1 if role is Role.GRADIENT else 1)


def _descends(table: Table, first: int, last: int | None) -> bool:
    """Whether the table is written for the way down the line."""
    if last is None:
        positions = (_position(table, row, first) for row in table.rows if table.text(row, first))
        steps: Iterable[tuple[float, float]] = pairwise(positions)
    else:
        rows = (row for row in table.rows if table.text(row, first) and table.text(row, last))
        steps = ((_position(table, row, first), _position(table, row, last)) for row in rows)
    falls = (after < before for before, after in steps if after != before)
    return next(falls, False) and all(falls)


def _turned(entries: list[_Entry], sign: int) -> list[_Entry]:
    if entries[-1].end is None:
        cause = "the positions descend, which leaves open where each value holds; give 'From' and 'To', "
        raise InputError(f"{entries[-1].where}: {cause}or end with a row that has only the position")
    ends = [*(after.start if one.end is None else one.end for one, after in pairwise(entries)), entries[-1].end]
    pairs = zip(entries, ends, strict=True)
    return [replace(one, start=end, end=one.start, value=sign * one.value + 0.0) for one, end in pairs][::-1]


def _refuse_senses(table: Table) -> None:
    """Values without the column that gives their sign or direction would be wrong, not only incomplete."""
    named = set(table.columns.values())
    cells = ((row, column, text) for row in table.rows for column, text in row.cells.items() if column not in named)
    for row, column, text in cells:
        if text.casefold() in _DOWNWARDS:
            cause = "a column of directions is not read; keep one direction, make falls negative, and remove it"
            table.refuse(row, column, f"{text!r}: {cause}")


def _value(table: Table, row: Row, column: int, role: Role) -> float:
    if role is Role.GRADIENT and table.text(row, fall := table.take(Role.FALL)):
        assert fall is not None
        rise = table.quantity(row, column, GRADIENT) if table.text(row, column) else 0.0
        if (drop := abs(table.quantity(row, fall, GRADIENT))) and rise:
            table.refuse(row, fall, "a stretch cannot both rise and fall")
        return rise - drop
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
        if (leg := platform.start - before.start) > _LONGEST_LEG:
            raise InputError(f"{where}: {name!r} is {leg / 1000:g} km beyond {other!r}; is the unit right?")
    if invented := [platform for _, platform, _ in ordered if platform.stop_up is not None]:
        length = invented[0].length
        assumed.append(f"platforms: {length:g} m, on the right; a train running up stops at the station's position")
    return {name: platform for name, platform, _ in ordered}


def _stations(table: Table, train_length: float) -> Iterator[tuple[str, Platform, str]]:
    column, is_alone = table.take(Role.STATION), not any(role in table.columns for role in PROFILES)
    pairs = (PLATFORM_ENDS, (Role.START, Role.END)) if is_alone else (PLATFORM_ENDS,)
    ends = next((pair for pair in pairs if table.columns.keys() >= {*pair}), None)
    first, last = map(table.take, ends) if ends else (table.take(Role.POSITION, Role.START), None)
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
            low, high = sorted((start, _position(table, row, last)))
            yield name, _made(Platform, table.where(row, last), start=low, end=high), where


def _require_cumulative(table: Table, column: int) -> None:
    """A distance may be that from the station before, and would then put the stations in another order."""
    if "distance" in table.headings[column].text.casefold() and Role.TRAIN not in table.columns:
        rows = [(row, _position(table, row, column)) for row in table.rows if table.text(row, column)]
        for (_, before), (row, position) in pairwise(rows):
            if position < before:
                table.refuse(row, column, "distances must count from the start of the line, and so ascend")
