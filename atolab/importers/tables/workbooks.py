"""XLSX workbooks, read as they are shown: with their percent signs, units and times."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from atolab.errors import InputError
from atolab.importers.archive import open_archive
from atolab.importers.journeys import some
from atolab.importers.reader import Imported
from atolab.importers.tables.grid import NO_RESULT, Grid, Number, RowCollector
from rail_model.timetable import format_clock

MAX_BYTES = 64 * 2**20
MAX_TAGS = 2_000_000
MAX_SPAN = 2_000_000
"""Rows and cells, the empty ones among them too, up to the last that a sheet mentions."""
MAX_MERGED = 200_000

_FORMULA = re.compile(rb"<(\w{1,20}:)?f[ >/]")
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_HIDDEN_ROW = re.compile(rb'row r="([0-9]{1,7})"[^<>]{0,400} hidden="(?:1|true)"')
_SHOWN_UNIT = re.compile(r"(?<![a-z])(km/h|mph|m/s|mm/m|km|m|‰|%)(?![a-z])")
_DAY_ZERO = dt.datetime(1899, 12, 31)  # noqa: DTZ001


def read_workbook(path: Path, report: Imported) -> list[Grid]:
    has_formulas = _inspect(path)
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore")  # about styles and extensions that openpyxl drops
            results = stack.enter_context(closing(_open(path, data_only=True)))
            formulas = stack.enter_context(closing(_open(path, data_only=False))) if has_formulas else None
            return list(_Sheets(path, formulas).read(results, report))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{path}: a damaged workbook: {str(error).splitlines()[0] if str(error) else ''}") from None


def _inspect(path: Path) -> bool:
    """Refuse what would make the parser swell, and tell whether there may be formulas."""
    tags, has_formulas = 0, False
    with open_archive(path, MAX_BYTES) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                content = file.read(member.file_size).replace(b"\0", b"")  # so that UTF-16 hides nothing
            if b"<!ENTITY" in content:
                raise InputError(f"{path}, {member.filename}: declares XML entities, which are not allowed")
            if (tags := tags + content.count(b"<")) > MAX_TAGS:
                raise InputError(f"{path}: more than the limit of {MAX_TAGS:,} XML tags")
            has_formulas = has_formulas or bool(_FORMULA.search(content))
    return has_formulas


def _open(path: Path, *, data_only: bool) -> openpyxl.Workbook:
    # Given a name, openpyxl would go by its suffix.
    return openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=data_only, keep_links=False)


class _Sheets:
    def __init__(self, path: Path, formulas: openpyxl.Workbook | None) -> None:
        self._path = path
        self._formulas = formulas
        self._span = self._merged_cells = 0

    def read(self, workbook: openpyxl.Workbook, report: Imported) -> Iterator[Grid]:
        collector = RowCollector()
        for sheet in workbook.worksheets:
            name = f"{self._path}, sheet {sheet.title!r}"
            if sheet.sheet_state != "visible":
                report.unused.append(f"{name}, which is hidden")
            elif rows := collector.rows(name, self._records(name, sheet)):
                xml = _xml(sheet)
                if hidden := [number.decode() for number in _HIDDEN_ROW.findall(xml)]:
                    report.assumed.append(f"{name}: hidden rows count like the others: {some(hidden)}")
                yield Grid(name, rows, merged=set(self._merged(name, xml, rows[-1].number)))

    def _merged(self, name: str, xml: bytes, last_row: int) -> Iterator[tuple[int, int]]:
        for letters, top, bottom in _MERGED_DOWN.findall(xml):
            below = range(int(top) + 1, min(int(bottom), last_row) + 1)
            self._merged_cells += len(below)
            if self._merged_cells > MAX_MERGED:
                raise InputError(f"{name}: more than the limit of {MAX_MERGED:,} merged cells")
            column = column_index_from_string(letters.decode()) - 1
            yield from ((row, column) for row in below)

    def _records(self, name: str, sheet: Any) -> Iterator[tuple[int, list[str]]]:
        typed = _rows(self._formulas[sheet.title]) if self._formulas else None
        for number, row in enumerate(_rows(sheet), 1):
            self._span += len(row) + 1
            if self._span > MAX_SPAN:
                cause = f"spans more than the limit of {MAX_SPAN:,} cells; delete the far, empty rows and columns"
                raise InputError(f"{name}, row {number}: {cause}")
            as_typed = next(typed) if typed else row
            if any(cell.value is not None for cell in as_typed):
                yield number, [_text(*cell) for cell in zip(row, as_typed, strict=True)]


def _xml(sheet: Any) -> bytes:
    """Read row by row, openpyxl tells of neither hidden rows nor merged cells."""
    with sheet._get_source() as file:
        return bytes(file.read())


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the stated ones may be wrong, or span the whole sheet
    yield from sheet.iter_rows()


def _text(cell: Any, as_typed: Any) -> str:
    match cell.value:
        case None:
            return NO_RESULT if as_typed.data_type == "f" and cell.data_type == "n" else ""
        case bool() | str():
            return str(cell.value)
        case int() | float():
            return _number(cell.value, cell.number_format or "")
        case dt.time() as time:
            return format_clock((dt.datetime.combine(_DAY_ZERO, time) - _DAY_ZERO).total_seconds())
        case dt.timedelta() as span:
            return format_clock(span.total_seconds())
        case dt.datetime() as moment if moment.year == 1900:  # 24:00 or later, in a format without a date
            return format_clock((moment - _DAY_ZERO).total_seconds())
        case dt.datetime() as moment:
            return str((moment + dt.timedelta(milliseconds=500)).replace(microsecond=0))
    return str(cell.value)


def _number(value: float, number_format: str) -> Number:
    positive = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", positive):
        return Number(f"{value * 100:.12g} %")
    shown = re.sub(r'["\\]', "", positive).lower()
    if "+000" in shown:
        return Number(f"{value:.12g} m")
    unit = _SHOWN_UNIT.search(shown)
    return Number(f"{value:.12g} {unit[1]}" if unit else f"{value:.12g}")
