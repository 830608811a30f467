"""The cells of one sheet or text file, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Iterable, Set
from dataclasses import dataclass
from typing import NamedTuple

from atolab.errors import InputError

MAX_CELLS = 1_000_000
"""That have a value, in one file."""
MAX_ROWS = 2**20
"""As many as a spreadsheet has."""
MAX_COLUMNS = 2_000
MAX_CELL_LENGTH = 2_000
NO_RESULT = "a formula without a stored result; open the workbook and save it"


class Number(str):
    """A spreadsheet's number, spelt with a decimal point, and with the unit that its format shows."""

    __slots__ = ()


class Row(NamedTuple):
    number: int
    cells: dict[int, str]
    """Those with a value, by their column from 0."""


@dataclass(frozen=True)
class Grid:
    name: str
    """The file, and the sheet if there is one."""
    rows: list[Row]
    """Without the empty ones."""
    separator: str = ""
    merged: Set[tuple[int, int]] = frozenset()
    """The row and column of each cell that is merged with the one above it."""


class RowCollector:
    """Tidies the rows of one file, and keeps them within the limits."""

    def __init__(self) -> None:
        self._cells = 0

    def rows(self, name: str, records: Iterable[tuple[int, Iterable[str]]]) -> list[Row]:
        rows = []
        for number, record in records:
            if number > MAX_ROWS:
                raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows")
            cells = {column: tidy for column, text in enumerate(record) if text and (tidy := _tidy(text))}
            if not cells:
                continue
            self._cells += len(cells)
            if self._cells > MAX_CELLS:
                raise InputError(f"{name}: more than the limit of {MAX_CELLS:,} values in one file")
            if max(cells) >= MAX_COLUMNS:
                raise InputError(f"{name}, row {number}: wider than the limit of {MAX_COLUMNS:,} columns")
            if max(map(len, cells.values())) > MAX_CELL_LENGTH:
                raise InputError(f"{name}, row {number}: a cell is beyond the limit of {MAX_CELL_LENGTH:,} characters")
            rows.append(Row(number, cells))
        return rows


def column_letters(column: int) -> str:
    """As a spreadsheet shows them."""
    higher, letter = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)


def _tidy(text: str) -> str:
    if isinstance(text, Number):
        return text
    visible = text if text.isascii() else unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\ufeff]", "", text))
    return " ".join(visible.split())
