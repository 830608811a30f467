"""Tables of speeds, gradients, curves, stations and times, in CSV or XLSX as an engineer keeps them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from atolab.documents import suggestion
from atolab.errors import InputError
from atolab.importers.journeys import make_services, match_stations, some
from atolab.importers.reader import Imported, Options, Part, Request, first_fault
from atolab.importers.source import Container, Source
from atolab.importers.tables.grid import Grid
from atolab.importers.tables.layout import find_tables, why_no_table
from atolab.importers.tables.line import read_line
from atolab.importers.tables.table import Table
from atolab.importers.tables.text_files import read_text
from atolab.importers.tables.timetable import has_times, read_journeys
from rail_model.network import Network
from rail_model.timetable import Timetable

OPTIONS = frozenset({"date", "window", "time_zone", "line_speed", "encoding", "decimal"})
_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm"}
_LOOKED_INTO = 2**18
"""A larger file is not read twice only to tell that it has no line."""
_EVERYTHING: set[Part] = {"line", "timetable"}


def holds(source: Source) -> set[Part]:
    if source.container is Container.FOLDER:
        return set(_EVERYTHING) if any(map(_is_table_file, source.path.iterdir())) else set()
    if source.container is Container.TEXT and source.path.stat().st_size <= _LOOKED_INTO:
        try:
            tables = find_tables(read_text(source.path, "latin-1", []), None, [])
            if tables and not any(table.is_of_the_line for table in tables):
                return {"timetable"}
        except InputError:
            pass  # `read` says so, once the user's options are known
    return set(_EVERYTHING)


def read(sources: Sequence[Source], request: Request) -> Imported:
    found = Imported()
    origin = some(source.path for source in sources)
    tables = [table for source in sources for table in _tables(source, request.options, found)]
    of_the_line = [table for table in tables if table.is_of_the_line]
    if "line" in request.wanted and request.network is None and of_the_line:
        found.network = read_line(sources[0].path.resolve().stem, origin, of_the_line, request, found.assumed)
    network, timed = request.network or found.network, list(filter(has_times, tables))
    if "timetable" in request.wanted and timed:
        if network is None:
            raise InputError(f"{origin}: a timetable needs a line; add a table with the stations' positions, or --line")
        found.timetable = _timetable(origin, timed, network, request.options, found)
    elif request.options.window or request.options.date or request.options.time_zone:
        found.unused.append(f"--date, --window and --time-zone for {origin}, from which no timetable is taken")
    found.unused += dict.fromkeys(note for table in tables for note in table.unused())
    return found


def _is_table_file(path: Path) -> bool:
    is_hidden = path.name.startswith((".", "~$"))  # the latter is Excel's lock on an open workbook
    return path.suffix.lower() in _SUFFIXES and not is_hidden and path.is_file()


def _tables(source: Source, options: Options, found: Imported) -> list[Table]:
    """A file must have a table. Of a folder's files and a workbook's sheets, some may be something else."""
    tables, others = [], []
    for grid in _grids(source, options, found):
        tables += (own := find_tables(grid, options.decimal, found.unused))
        others += [] if own else [why_no_table(grid)]
    if not tables:
        raise InputError(others[0] if others else f"{source.path}: no sheet has any values")
    found.unused += others
    return tables


def _grids(source: Source, options: Options, found: Imported) -> Iterator[Grid]:
    if source.container is Container.FOLDER:
        files = sorted(source.path.iterdir())
        if others := [file.name for file in files if not _is_table_file(file)]:
            found.unused.append(f"{source.path}: {some(others)}")
        for file in filter(_is_table_file, files):
            yield from _grids(Source.open(file), options, found)
    elif source.container is Container.XLSX:
        from atolab.importers.tables.workbooks import read_workbook

        yield from read_workbook(source.path, found)
    else:
        yield read_text(source.path, options.encoding, found.assumed)


def _timetable(origin: str, tables: list[Table], network: Network, options: Options, found: Imported) -> Timetable:
    day = min((date for table in tables for date in table.dates()), default=None)
    for table in tables:
        table.day = day
    journeys, unknown = match_stations(read_journeys(tables, found.assumed), network)
    for name, halt in unknown.items():
        known = list(network.station_by_name)
        hint = suggestion(name, known) or f"; it has {some(known, 20) or 'none'}"
        raise InputError(f"{halt.where}: the line has no station {name!r}{hint}")
    if not journeys:
        raise InputError(f"{origin}: the timetable has a header, but no rows")
    services = make_services(origin, journeys, network, options.window, found)
    stated: dict[str, Any] = {"date": options.date or day, "time_zone": options.time_zone}
    given = {key: value for key, value in stated.items() if value}
    try:
        timetable = Timetable(services=services, **given)
    except ValidationError as failure:
        raise InputError(f"{origin}: {first_fault(failure)}; --date sets the day") from None
    if day and day != timetable.date:
        found.unused.append(f"{origin}: the date {day}, as --date takes its place")
    if len(given) < 2:
        found.assumed.append(f"day: {timetable.date} in {timetable.time_zone}; --date and --time-zone set it")
    return timetable
