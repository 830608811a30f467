"""One table, whose cells are read as quantities and times."""

import datetime as dt
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

from atolab.errors import InputError
from atolab.importers.journeys import some
from atolab.importers.tables import values
from atolab.importers.tables.grid import NO_RESULT, Grid, Number, Row, column_letters
from atolab.importers.tables.headings import ONE_IN, Heading, Role, misspelling, unit_of
from rail_model.units import GRADIENT, LENGTH, Dimension

PROFILES = (Role.SPEED, Role.GRADIENT, Role.RADIUS)
TIMES = (Role.ARRIVAL, Role.DEPARTURE, Role.TIME)
PLATFORM_ENDS = (Role.PLATFORM_START, Role.PLATFORM_END)
_NUMERIC = (Role.POSITION, Role.START, Role.END, Role.FALL, *PLATFORM_ENDS, *PROFILES)
_NOTHING = {"-", "–", "—", "--", "...", "…"}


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
    day: dt.date | None = None
    """From which a time counts that has a date."""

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
        return describes_line(set(self.columns))

    def take(self, *roles: Role) -> int | None:
        """The column of the first of these roles that there is."""
        column = next((self.columns[role] for role in roles if role in self.columns), None)
        self.taken.update([] if column is None else [column])
        return column

    def text(self, row: Row, column: int | None) -> str:
        text = "" if column is None else row.cells.get(column, "")
        if text == NO_RESULT:
            self.refuse(row, column, text)
        return "" if text in _NOTHING else text

    def unmerged(self, column: int) -> Iterator[Row]:
        """The rows, each with the value of a cell of this column that is merged over several."""
        text = None
        for row in self.rows:
            text = text if (row.number, column) in self.grid.merged else row.cells.get(column)
            yield Row(row.number, {column: text} | row.cells) if text else row

    def dates(self) -> Iterator[dt.date]:
        """Of the times that have one."""
        for row in self.rows:
            for column, text in row.cells.items():
                heading = self.headings.get(column)
                if heading and (heading.role in TIMES or any(map(str.isdigit, heading.text))):
                    with suppress(ValueError):  # reading the cell names the fault
                        yield from filter(None, values.split_date(text)[:1])

    def where(self, row: Row, column: int | None = None) -> str:
        return f"{self.grid.name}, row {row.number}" + ("" if column is None else f", column {self._name(column)}")

    def refuse(self, row: Row, column: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row, column)}: {cause}")

    def quantity(self, row: Row, column: int, dimension: Dimension) -> float:
        heading = self.headings[column]
        with self._reading(row, column) as text:
            if dimension is LENGTH and (metres := values.kilometre_plus(text)) is not None:
                return round(metres, 6)
            if dimension is GRADIENT and (gradient := values.one_in(text, is_bare=heading.unit == ONE_IN)) is not None:
                return gradient
            sign, digits, own_unit = values.split_quantity(text)
            if not (unit := unit_of(own_unit) or heading.unit or ("km" if heading.says_kilometres else None)):
                units = " or ".join(f"'{heading.text} ({name})'" for name in _usual_units(dimension))
                raise ValueError(f"no unit is given; put it in the heading, as in {units}, or after each value")
            mark = "." if isinstance(text, Number) else self._decimal_mark(digits, column, dimension, unit)
            return float(f"{dimension.to_si(sign * values.to_float(digits, mark), unit):.15g}") + 0.0

    def time(self, row: Row, column: int | None) -> int | None:
        if column is None or not self.text(row, column):
            return None
        with self._reading(row, column) as text:
            date, clock = values.split_date(text)
            return values.to_seconds(clock) + (86_400 * (date - self.day).days if date and self.day else 0)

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
            # Kilometres have three decimals, also with a point among decimal commas. After 999 they may be thousands.
            nearby = set() if column in self._in_whole_hundreds else {written}
        if len(nearby) != 1:
            whole = digits.replace(written, "")
            raise ValueError(
                f"may mean {whole} {unit} or a thousandth of it; give the mark: --decimal . or --decimal ,"
            )
        return next(iter(nearby))

    @cached_property
    def _in_whole_hundreds(self) -> set[int]:
        places = (column for role, column in self.columns.items() if role in _NUMERIC)
        return {c for c in places if any(re.fullmatch(r"[1-9]\d\d", row.cells.get(c, "")) for row in self.rows)}

    @cached_property
    def _marks(self) -> dict[int, set[str]]:
        """The decimal marks that each column of numbers shows beyond doubt."""
        numeric = (column for role, column in self.columns.items() if role in _NUMERIC)
        return {column: values.marks_shown(row.cells.get(column, "") for row in self.rows) for column in numeric}


def describes_line(roles: set[Role]) -> bool:
    has_places = bool(roles & {Role.POSITION, Role.START})
    return (has_places and bool(roles & {*PROFILES, Role.STATION})) or roles >= {Role.STATION, *PLATFORM_ENDS}


def _usual_units(dimension: Dimension) -> list[str]:
    return ["km", "m"] if dimension is LENGTH else ["‰", "%"] if dimension is GRADIENT else ["km/h", "mph"]
