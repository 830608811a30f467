"""Finds the tables in a grid by their headers, and reads their cells as quantities."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

from atolab.errors import InputError
from atolab.importers.journeys import some
from atolab.importers.tables import values
from atolab.importers.tables.grid import Grid, Number, Row, column_letters
from atolab.importers.tables.headings import Heading, Role, heading_of, is_unit, misspelling, unit_of
from rail_model.units import GRADIENT, LENGTH, Dimension

PROFILES = (Role.SPEED, Role.GRADIENT, Role.RADIUS)
TIMES = (Role.ARRIVAL, Role.DEPARTURE, Role.TIME)
_PLACES = (Role.POSITION, Role.START, Role.END)
_NOTHING = {"-", "–", "—", "--", "...", "…"}
_ROWS_LOOKED_AT = 30


@dataclass
class Table:
    grid: Grid
    header: int
    """The number of its row."""
    headings: dict[int, Heading]
    decimal: str | None
    rows: list[Row] = field(default_factory=list)
    taken: set[int] = field(default_factory=set)
    """The columns that have been read. The user is told of the others."""

    @cached_property
    def columns(self) -> dict[Role, int]:
        columns: dict[Role, int] = {}
        # A column of names is the stations' only if no other is.
        for column, heading in sorted(self.headings.items(), key=lambda item: item[1].text.casefold() == "name"):
            if (
                heading.role
                and columns.setdefault(heading.role, column) != column
                and heading.text.casefold() != "name"
            ):
                other = self.headings[columns[heading.role]].text
                cause = f"{other!r} and {heading.text!r} both give the {heading.role}; rename or remove one"
                raise InputError(f"{self.grid.name}, row {self.header}: {cause}")
        return columns

    @property
    def is_of_the_line(self) -> bool:
        return _describes_line(set(self.columns))

    def take(self, *roles: Role) -> int | None:
        """The column of the first of these roles that there is."""
        column = next((self.columns[role] for role in roles if role in self.columns), None)
        self.taken.update([] if column is None else [column])
        return column

    def text(self, row: Row, column: int | None) -> str:
        text = "" if column is None else row.cells.get(column, "")
        return "" if text in _NOTHING else text

    def where(self, row: Row, column: int | None = None) -> str:
        return f"{self.grid.name}, row {row.number}" + ("" if column is None else f", column {self._name(column)}")

    def refuse(self, row: Row, column: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row, column)}: {cause}")

    def quantity(self, row: Row, column: int, dimension: Dimension) -> float:
        with self._reading(row, column) as text:
            if dimension is LENGTH and (metres := values.kilometre_plus(text)) is not None:
                return round(metres, 6)
            if dimension is GRADIENT and (gradient := values.one_in(text)) is not None:
                return gradient
            sign, digits, own_unit = values.split_quantity(text)
            if not (unit := unit_of(own_unit) or self.headings[column].unit):
                units = " or ".join(f"'{self.headings[column].text} ({name})'" for name in _usual_units(dimension))
                raise ValueError(f"no unit is given; put it in the heading, as in {units}, or after each value")
            mark = "." if isinstance(text, Number) else self._decimal_mark(digits, column, dimension, unit)
            return float(f"{dimension.to_si(sign * values.to_float(digits, mark), unit):.15g}") + 0.0

    def time(self, row: Row, column: int | None) -> int | None:
        if column is None or not self.text(row, column):
            return None
        with self._reading(row, column) as text:
            return values.to_seconds(text)

    def unused(self) -> list[str]:
        left = sorted({column for row in self.rows for column in row.cells} - self.taken)
        for column in left:
            heading = self.headings.get(column)
            if heading and not heading.role and (hint := misspelling(heading.text, set(self.columns))):
                raise InputError(f"{self.grid.name}, row {self.header}: unknown heading {heading.text!r}{hint}")
        return [f"{self.grid.name}: column {some(map(self._name, left), 20)}"] if left else []

    def _name(self, column: int) -> str:
        heading = self.headings.get(column)
        return repr(heading.text) if heading and heading.text else column_letters(column)

    @contextmanager
    def _reading(self, row: Row, column: int) -> Iterator[str]:
        if not (text := self.text(row, column)):
            self.refuse(row, column, "the cell is empty")
        try:
            yield text
        except ValueError as error:
            self.refuse(row, column, f"{text[:80]!r}: {error}")

    def _decimal_mark(self, digits: str, column: int, dimension: Dimension, unit: str) -> str:
        if mark := self.decimal or values.own_mark(digits):
            return mark
        if not values.reads_either_way(digits):
            return "."
        written = digits[-4]
        if dimension is not LENGTH:  # no speed or gradient is in the thousands
            return written
        nearby = self._marks[column] or set().union(*self._marks.values())
        if unit == "km" and not self._marks[column]:
            # Kilometres have three decimals, and some write them with a point among decimal commas.
            nearby = (nearby | ({"."} if self.grid.separator == "," else set())) & {written}
        if len(nearby) != 1:
            whole = digits.replace(written, "")
            raise ValueError(
                f"may mean {whole} {unit} or a thousandth of it; give the mark: --decimal . or --decimal ,"
            )
        return next(iter(nearby))

    @cached_property
    def _marks(self) -> dict[int, set[str]]:
        """The decimal marks that each column of numbers shows beyond doubt."""
        numeric = (column for role, column in self.columns.items() if role in (*_PLACES, *PROFILES))
        return {column: values.marks_shown(row.cells.get(column, "") for row in self.rows) for column in numeric}


def find_tables(grid: Grid, decimal: str | None, unused: list[str]) -> list[Table]:
    """Each header begins a table. Titles above it, comments and notes set off below it are reported as unused."""
    tables: list[Table] = []
    skipped: list[Row] = []
    for index, row in enumerate(grid.rows):
        if headings := _headings(grid.rows, index, is_first=not tables):
            skipped += _take_off_notes(tables[-1].rows) if tables else []
            tables.append(Table(grid, row.number, headings, decimal))
        elif not tables or _is_comment(row):
            skipped.append(row)
        elif not tables[-1].rows and all(map(is_unit, row.cells.values())):
            _add_units(tables[-1].headings, row)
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
    roles = {role for text in best.cells.values() if (role := heading_of(text).role)}
    hints = (f"unknown heading {text!r}{hint}" for text in best.cells.values() if (hint := misspelling(text, roles)))
    expected = "a header with a position ('km', or 'from' and 'to') and 'speed', 'gradient', 'radius' or 'station', "
    expected += "or with 'station' and times"
    return f"{grid.name}, row {best.number}: {next(hints, f'expected {expected}; found {_sample(best)}')}"


def _sample(row: Row) -> str:
    return some(repr(text[:30]) for text in row.cells.values())


def _usual_units(dimension: Dimension) -> list[str]:
    return ["km", "m"] if dimension is LENGTH else ["‰", "%"] if dimension is GRADIENT else ["km/h", "mph"]


def _describes_line(roles: set[Role]) -> bool:
    return bool(roles & {Role.POSITION, Role.START}) and bool(roles & {*PROFILES, Role.STATION})


def _headings(rows: Sequence[Row], index: int, *, is_first: bool) -> dict[int, Heading] | None:
    """Those of the row at `index`, if it is a header."""
    cells = rows[index].cells
    if any(map(values.is_time, cells.values())) or (not is_first and all(map(is_unit, cells.values()))):
        return None
    headings = {column: Heading(text) if text[0].isdigit() else heading_of(text) for column, text in cells.items()}
    roles = {heading.role for heading in headings.values() if heading.role}
    if Role.STATION not in roles and _describes_line(roles) and any(text[0].isdigit() for text in cells.values()):
        return None  # values with their units in cells of their own
    if _describes_line(roles) or (Role.STATION in roles and roles.intersection(TIMES)):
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
    first = row.cells.get(0, "")
    return first.startswith("#") and not (first.endswith(("!", "?")) and first.isupper()) and first != "#N/A"


def _add_units(headings: dict[int, Heading], row: Row) -> None:
    for column, text in row.cells.items():
        if heading := headings.get(column):
            headings[column] = heading._replace(unit=heading.unit or unit_of(text))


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
