"""The line and timetable of `examples/tables`, and ways to write them again."""

from pathlib import Path

import openpyxl

from atolab.importers import Options, load

EXAMPLES = Path(__file__).parents[2] / "examples"
CLEAN = {path.stem: path.read_text(encoding="utf-8") for path in sorted((EXAMPLES / "tables").glob("*.csv"))}


def imported(path, **options):
    return load(line=path, options=Options(**options), train_length=60)


def parts(found):
    return found.network.revised(name="any"), found.timetable


def clean_parts():
    return parts(imported(EXAMPLES / "tables"))


def noted(found, text):
    return any(text in note for note in found.notes)


def write_workbook(path, **sheets):
    """A cell is a value, or a value with its number format."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, given in enumerate(row, 1):
                cell = sheet.cell(number, column, given[0] if isinstance(given, tuple) else given)
                cell.number_format = given[1] if isinstance(given, tuple) else cell.number_format
    workbook.save(path)
    return path
