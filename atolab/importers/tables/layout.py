"""Finds the tables in a grid by their headers, among titles, notes and totals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from atolab.importers.journeys import some
from atolab.importers.tables import values
from atolab.importers.tables.grid import Grid, Row
from atolab.importers.tables.headings import Heading, Role, heading_of, headings_of, is_unit, misspelling, unit_of
from atolab.importers.tables.table import PLATFORM_ENDS, TIMES, Table, describes_line

_ROWS_LOOKED_AT = 30
_TOTAL = re.compile(r"(sub|grand )?totals?( length)?:?|(summe|gesamt|gesamtlänge|totaal|razem):?", re.I)
_NOTE = re.compile(r"\*|(notes?|nb|source|remarks?|hinweis|anmerkung|quelle|remarque|opmerking|bron|uwag[ai]) ?:", re.I)


def find_tables(grid: Grid, decimal: str | None, unused: list[str]) -> list[Table]:
    """They stand below each other, or side by side with an empty column between them."""
    blocks, notes = _blocks(grid), list[str]()
    found = [_below_each_other(block, decimal, notes) for block in blocks] if len(blocks) > 1 else []
    if sum(any(table.is_of_the_line for table in tables) for tables in found) < 2:
        return _below_each_other(grid, decimal, unused)
    unused += [*notes, *(why_no_table(block) for block, tables in zip(blocks, found, strict=True) if not tables)]
    return [table for tables in found for table in tables]


def _blocks(grid: Grid) -> list[Grid]:
    """The parts between empty columns."""
    used = sorted({column for row in grid.rows for column in row.cells})
    block_of = {column: column - index for index, column in enumerate(used)}
    if len(set(block_of.values())) < 2:
        return [grid]
    blocks: dict[int, list[Row]] = {block: [] for block in block_of.values()}
    for row in grid.rows:
        for block, columns in groupby(row.cells, key=block_of.__getitem__):
            blocks[block].append(Row(row.number, {column: row.cells[column] for column in columns}))
    return [replace(grid, rows=rows) for rows in blocks.values()]


def _below_each_other(grid: Grid, decimal: str | None, unused: list[str]) -> list[Table]:
    """Each header begins a table. Titles above it, comments, totals and notes below it are reported as unused."""
    tables: list[Table] = []
    skipped: list[Row] = []
    for index, row in enumerate(grid.rows):
        if tables and not tables[-1].rows and (extended := _extended(tables[-1].headings, row)):
            tables[-1].headings = extended
        elif headings := _headings(grid.rows, index, is_first=not tables):
            skipped += _take_off_notes(tables[-1].rows) if tables else []
            tables.append(Table(grid, row.number, headings, decimal))
        elif not tables or _is_comment(row):
            skipped.append(row)
        else:
            _check_width(tables[-1], row)
            tables[-1].rows.append(row)
    if tables and (skipped := [*skipped, *_take_off_notes(tables[-1].rows)]):
        rows = (f"row {row.number} ({next(iter(row.cells.values()))[:40]!r})" for row in sorted(skipped))
        unused.append(f"{grid.name}: {some(rows)}")
    return tables


def why_no_table(grid: Grid) -> str:
    if not grid.rows:
        return f"{grid.name}: the file is empty"
    best = max(grid.rows[:_ROWS_LOOKED_AT], key=lambda row: sum(bool(heading_of(c).role) for c in row.cells.values()))
    if {"stop_id", "trip_id", "route_id"}.intersection(grid.rows[0].cells.values()):
        return f"{grid.name}: one file of a GTFS feed; name the feed's folder or zip archive"
    roles = {role for text in best.cells.values() if (role := heading_of(text).role)}
    hints = (f"unknown heading {text!r}{hint}" for text in best.cells.values() if (hint := misspelling(text, roles)))
    expected = "a header with a position ('km', or 'from' and 'to') and 'speed', 'gradient', 'radius' or 'station', "
    expected += "or with 'station' and times"
    return f"{grid.name}, row {best.number}: {next(hints, f'expected {expected}; found {_sample(best)}')}"


def _sample(row: Row) -> str:
    return some(repr(text[:30]) for text in row.cells.values())


def _headings(rows: Sequence[Row], index: int, *, is_first: bool) -> dict[int, Heading] | None:
    """Those of the row at `index`, if it is a header."""
    cells = rows[index].cells
    if any(map(values.is_time, cells.values())) or (not is_first and all(map(is_unit, cells.values()))):
        return None
    headings = headings_of(cells)
    roles = {heading.role for heading in headings.values() if heading.role}
    if Role.STATION not in roles and describes_line(roles) and any(text[0].isdigit() for text in cells.values()):
        return None  # values with their units in cells of their own
    if describes_line(roles) or (Role.STATION in roles and roles.intersection(TIMES)):
        return headings
    # With a column for each train, the corner names the stations or the trains, or is empty.
    if not (is_first or roles & {Role.STATION, Role.TRAIN}) or not (below := rows[index + 1 : index + _ROWS_LOOKED_AT]):
        return None
    timed = {column for row in below[:3] for column, text in row.cells.items() if ":" in text and values.is_time(text)}
    if Role.STATION in roles:
        timed |= {column for row in below for column, text in row.cells.items() if values.is_time(text)}
        return headings if any(c in timed and any(map(str.isdigit, cells[c])) for c in cells) else None
    corner = min(below[0].cells)
    is_free = corner not in headings or headings[corner].role is Role.TRAIN
    if is_free and timed and corner not in timed and timed <= cells.keys():
        return headings | {corner: Heading(cells.get(corner, ""), Role.STATION)}
    return None


def _is_comment(row: Row) -> bool:
    first = next(iter(row.cells.values()))
    if _TOTAL.fullmatch(first) or (len(row.cells) == 1 and _NOTE.match(first)):
        return True
    first = row.cells.get(0, "")
    return first.startswith("#") and not (first.endswith(("!", "?")) and first.isupper()) and first != "#N/A"


def _extended(upper: dict[int, Heading], row: Row) -> dict[int, Heading] | None:
    """The header, if the row continues it: with units, or with `from` and `to` below a heading that spans both."""
    headings = dict(upper)
    for column, text in row.cells.items():
        if not is_unit(text):
            above = upper.get(column) or upper.get(column - 1) or Heading("")
            headings[column] = heading_of(f"{above.text} {text}".strip())
            if not heading_of(text).role or headings[column].role not in (Role.START, Role.END, *PLATFORM_ENDS):
                return None
        elif heading := headings.get(column):
            headings[column] = heading._replace(unit=heading.unit or unit_of(text))
    return headings


def _check_width(table: Table, row: Row) -> None:
    last = max(row.cells)
    if table.grid.separator == "," and last > max(table.headings) and row.cells[last][0].isdigit():
        table.refuse(row, None, "more values than headings; with decimal commas, separate the columns by semicolons")


def _take_off_notes(rows: list[Row]) -> list[Row]:
    """Lone texts at the end of a table, set off from it by an empty row, are footnotes or the next table's title."""
    start = len(rows)
    while start and len(rows[start - 1].cells) == 1 and not next(iter(rows[start - 1].cells.values()))[0].isdigit():
        start -= 1
    first = next((n for n in range(max(start, 1), len(rows)) if rows[n].number > rows[n - 1].number + 1), len(rows))
    notes = rows[first:]
    del rows[first:]
    return notes
