"""Journeys from a list with a row for each call, or from a table with a column for each train."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from atolab.errors import InputError
from atolab.importers.journeys import Halt, Journey, some
from atolab.importers.tables.grid import Row
from atolab.importers.tables.headings import Role, heading_of
from atolab.importers.tables.table import TIMES, Table
from atolab.importers.tables.values import is_time
from rail_model.timetable import Action

_DAY = 24 * 3600
_PASSES = {"|", "¦", "│", "pass", "passes", "passing", "through"}
_ACTIONS = {
    **dict.fromkeys(("", "stop", "stops", "halt"), Action.STOP),
    **dict.fromkeys(_PASSES, Action.PASS),
    **dict.fromkeys(("on request", "on-request", "request", "request stop", "x"), Action.ON_REQUEST),
}
_TRAIN_NAME = re.compile(r"(train |[a-z]{0,4} ?)\d+\D{0,12}", re.I)
_EVENT_LETTERS = {"a": Role.ARRIVAL, "d": Role.DEPARTURE}
_EVENT_SUFFIX = re.compile(r"(.+?) \(?(arr|dep|arrival|departure|an|ab)\.?\)?", re.I)


def has_times(table: Table) -> bool:
    return Role.STATION in table.columns and (_is_list(table) or bool(_train_columns(table)))


def read_journeys(tables: Sequence[Table], assumed: list[str]) -> list[Journey]:
    journeys: list[Journey] = []
    listed: dict[str, list[Halt]] = defaultdict(list)  # a list may go on under a repeated header
    for table in tables:
        if _is_list(table):
            _add_listed(table, listed, assumed)
        else:
            journeys += _in_columns(table)
    journeys += (Journey(name, halts) for name, halts in listed.items())
    for journey in journeys:
        if len(journey.halts) < 2:
            raise InputError(f"{journey.halts[0].where}: train {journey.name} has only this call, and needs two")
    running_on = [_past_midnight(journey) for journey in journeys]
    if late := [journey.name for journey, other in zip(journeys, running_on, strict=True) if journey != other]:
        assumed.append(f"times: those after midnight are of the next day for train {some(late)}")
    return running_on


def station_name(text: str) -> str:
    """Without the `arr` or `dep` that may follow it."""
    return _split_event(text)[0]


def _split_event(text: str) -> tuple[str, Role | None]:
    parts = _EVENT_SUFFIX.fullmatch(text)
    return (parts[1], heading_of(parts[2]).role) if parts else (str(text), None)


def _is_list(table: Table) -> bool:
    return any(role in table.columns for role in TIMES)


def _add_listed(table: Table, journeys: dict[str, list[Halt]], assumed: list[str]) -> None:
    station, train, platform = table.take(Role.STATION), table.take(Role.TRAIN), table.take(Role.PLATFORM)
    arrival, departure = table.take(Role.ARRIVAL), table.take(Role.DEPARTURE, Role.TIME)
    action = table.take(Role.ACTION)
    name = ""
    if train is None:
        name = str(len(journeys) + 1)
        assumed.append(f"{table.grid.name}: no column names the train, so it is train {name}")
    for row in table.rows:
        passes = [column for column in (arrival, departure) if table.text(row, column).casefold() in _PASSES]
        arrives, departs = (None if column in passes else table.time(row, column) for column in (arrival, departure))
        if not table.text(row, station):
            if table.is_of_the_line and arrives is departs is None:  # a row of a combined table between stations
                continue
            table.refuse(row, station, "the cell is empty")
        if not (name := table.text(row, train) or name):  # the number may stand in a train's first row alone
            table.refuse(row, train, "the cell is empty")
        doing = Action.PASS if passes else _action(table, row, action)
        where, at = table.where(row), station_name(table.text(row, station))
        journeys[str(name)].append(Halt(where, at, arrives, departs, doing, table.text(row, platform) or None))


def _action(table: Table, row: Row, column: int | None) -> Action:
    text = table.text(row, column)
    return _ACTIONS.get(text.casefold()) or table.refuse(row, column, f"{text!r}: expected stop, pass or on request")


def _train_columns(table: Table) -> list[int]:
    """`8.05` is only taken for a time under a heading with a number; elsewhere it may be a height or a length."""
    numbered = {column for column, heading in table.headings.items() if _TRAIN_NAME.fullmatch(heading.text)}
    cells = (cell for row in table.rows for cell in row.cells.items())
    timed = {column for column, text in cells if (column in numbered or ":" in text) and is_time(text)}
    if timed:  # so that a train whose times are all miswritten is not taken for a column of remarks
        timed |= {column for column in numbered if any(table.text(row, column)[:1].isdigit() for row in table.rows)}
    return sorted(column for column in timed if column not in table.headings or table.headings[column].role is None)


def _in_columns(table: Table) -> Iterator[Journey]:
    """A train has one column, or one each for arrivals and departures, as in `101 arr` and `101 dep`."""
    columns = _train_columns(table)
    labels = list(_row_labels(table, columns))
    table.taken.update(columns)
    trains: list[tuple[str, list[tuple[int, Role | None]]]] = []
    for column in columns:
        if column not in table.headings:
            table.refuse(Row(table.header, {}), column, "this column has times, but no train number")
        name, event = _split_event(table.headings[column].text)
        if not (event and trains and trains[-1][0] == name):
            trains.append((name, []))
        trains[-1][1].append((column, event))
    for name, own in trains:
        times = [
            (station, table.where(row, column), time, event or of_row)
            for row, station, of_row in labels
            for column, event in own
            if table.text(row, column).casefold() not in _PASSES and (time := table.time(row, column)) is not None
        ]
        steps = ((b[2] - a[2] + _DAY // 2) % _DAY - _DAY // 2 for a, b in pairwise(times) if a[0] != b[0])
        in_order = times[::-1] if sum(steps) < 0 else times  # the other direction is read upwards
        if times:
            yield Journey(name, [_halt(list(group)) for _, group in groupby(in_order, key=lambda time: time[0])])


def _row_labels(table: Table, trains: list[int]) -> Iterator[tuple[Row, str, Role | None]]:
    """Each row's station, and whether it is one of arrivals or of departures."""
    column, station = table.take(Role.STATION), ""
    events = next((c for c in range((column or 0) + 3) if c != column and _holds_events(table, c)), None)
    table.taken.update([] if events is None else [events])
    for row in table.rows:
        name, event = _split_event(table.text(row, column))
        event = event or _event(table.text(row, events))
        if not name and not (event and station):
            if table.is_of_the_line and not any(table.text(row, train) for train in trains):
                continue
            table.refuse(row, column, "the cell is empty")
        station = name or station
        yield row, station, event


def _holds_events(table: Table, column: int) -> bool:
    texts = {text for row in table.rows if (text := table.text(row, column))}
    return bool(texts) and all(map(_event, texts))


def _event(text: str) -> Role | None:
    role = _EVENT_LETTERS.get(text.casefold().rstrip(".")) or heading_of(text).role
    return role if role in (Role.ARRIVAL, Role.DEPARTURE) else None


def _halt(times: list[tuple[str, str, int, Role | None]]) -> Halt:
    """From a train's one or two times at a station."""
    station, where, first, event = times[0]
    if len(times) == 1:
        return Halt(where, station, *((first, None) if event is Role.ARRIVAL else (None, first)))
    if len(times) > 2:
        raise InputError(f"{times[2][1]}: a third time at {station!r}")
    second = times[1][2]
    # Labels are of no help in a column that is read upwards.
    return Halt(where, station, *((first, second) if (second - first) % _DAY < _DAY // 2 else (second, first)))


def _past_midnight(journey: Journey) -> Journey:
    """A time that is more than 12 hours before the last belongs to the next day."""
    latest = 0

    def run_on(time: int | None) -> int | None:
        nonlocal latest
        if time is None:
            return None
        latest = time + _DAY if time < latest - _DAY // 2 else time
        return latest

    halts = [replace(halt, arrival=run_on(halt.arrival), departure=run_on(halt.departure)) for halt in journey.halts]
    return Journey(journey.name, halts)
