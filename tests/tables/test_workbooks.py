import datetime as dt
import tracemalloc
import zipfile

import openpyxl
import pytest

from atolab.errors import InputError
from tests.tables.samples import clean_parts, imported, noted, parts, write_workbook

SHEET = "xl/worksheets/sheet1.xml"
SHEETS = {
    "Speeds": [
        ["Harbour branch"],
        [],
        [None, "From km", "To km", "Speed"],
        *([None, a, b, (v, '0 "km/h"')] for a, b, v in [(0, 2.2, 80), (2.2, 3.6, 60)]),
    ],
    "Cover": [["Drawn", dt.date(2026, 1, 5)]],
    "Gradients": [
        ["Chainage", "Gradient"],
        *([(x, r"0\+000"), (g, "0.00%")] for x, g in [(0, 0), (600, 0.01), (1900, -0.0065)]),
    ],
    "Stations": [["Station", "km"], ["Harbour", 0.195], ["Market", 1.595], ["Lighthouse", 3.295]],
    "Times": [
        ["Station", None, 11, 12],
        ["Harbour", "d", dt.time(8), dt.time(8, 6)],
        ["Market", "a", (dt.timedelta(hours=8, minutes=2), "[h]:mm"), "08:04"],
        [None, "d", dt.time(8, 2, 30), dt.time(8, 3, 29, 999_000)],
        ["Lighthouse", "a", ((8 + 5 / 60) / 24, "hh:mm"), dt.time(8, 1)],
    ],
}


@pytest.fixture
def workbook(tmp_path):
    return lambda **sheets: write_workbook(tmp_path / "line.xlsx", **SHEETS | sheets)


def edited(path, old, new):
    """With a change to the XML of the first sheet."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[SHEET]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_STORED if len(new) < 2**24 else zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new, 1) if name == SHEET else content)
    return path


def test_a_workbook_is_read_as_it_is_shown(workbook):
    found = imported(workbook())
    assert parts(found) == clean_parts()
    assert noted(found, "line.xlsx, sheet 'Cover'")
    assert noted(found, "sheet 'Speeds': row 1 ('Harbour branch')")


def test_it_is_recognised_under_any_name(workbook, tmp_path):
    assert parts(imported(workbook().rename(tmp_path / "line.dat"))) == clean_parts()


@pytest.mark.parametrize("number_format", ["[h]:mm", "hh:mm"])
def test_times_run_on_past_midnight(workbook, number_format):
    rows = [["Station", "Time"], ["Harbour", (24.5 / 24, number_format)], ["Market", (25 / 24, number_format)]]
    (service,) = imported(workbook(Times=rows)).timetable.services
    assert (service.first_departure, service.last_arrival) == (24.5 * 3600, 25 * 3600)


def test_a_hidden_sheet_is_left_out_and_named(workbook):
    path = workbook(Old=[["km", "km/h"], [0, 40]])
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    found = imported(path)
    assert parts(found) == clean_parts()
    assert noted(found, "sheet 'Old', which is hidden")


def test_a_merged_cell_holds_for_all_its_rows_and_a_hidden_row_is_named(workbook):
    rows = [[0, 0.6, 80, 0], [0.6, 1.9, None, 10], [1.9, 2.2, None, -6.5], [2.2, 3.6, 60]]
    book = openpyxl.load_workbook(path := workbook(Speeds=[["From km", "To km", "km/h", "‰"], *rows], Gradients=[]))
    book["Speeds"].merge_cells("C2:C4")
    book["Speeds"].merge_cells("D4:D5")
    book["Speeds"].row_dimensions[3].hidden = True
    book.save(path)
    found = imported(path)
    assert parts(found) == clean_parts()
    assert noted(found, "sheet 'Speeds': hidden rows count like the others: 3")


def test_times_with_dates_set_the_day(workbook):
    path = workbook(
        Times=[["Station", "Time"], ["Harbour", "2.3.2026 23:58"], ["Market", (46084 + 1 / 1440, "d/m/yy h:mm")]]
    )
    timetable = imported(path).timetable
    assert (timetable.date, timetable.services[0].last_arrival) == (dt.date(2026, 3, 2), 86_460)
    assert noted(imported(path, date=dt.date(2026, 7, 1)), "the date 2026-03-02, as --date takes its place")


def test_an_open_document_is_told_from_a_feed(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "line.ods", "w") as archive:
        archive.writestr("mimetype", "")
        archive.writestr("content.xml", "")
    with pytest.raises(InputError, match="save it as XLSX"):
        imported(path)


def test_a_formula_counts_with_its_stored_result(workbook):
    assert parts(imported(edited(workbook(), b"<v>80</v>", b"<f>2*40</f><v>80</v>"))) == clean_parts()


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Speeds": [["km", "km/h", "‰"], [0, "=2*40", 0]]},
            "'Speeds', row 2, column 'km/h': a formula without a stored",
        ),
        (
            {"Speeds": [["km", "km/h"], [0, 80], ["#REF!", 60]]},
            "'Speeds', row 3, column 'km': '#REF!': expected a number",
        ),
        ({"Stations": [["km", "Station"], [0, "=A1"]]}, "row 2, column 'Station': a formula without a stored"),
        ({"Speeds": [["km", "km/h"], [dt.date(2026, 2, 1), 80]]}, "'Speeds', row 2, column 'km': '2026-02-01"),
        ({"Times": [["Stop", "Time"], ["Harbour", 8.1], ["Market", 8.15]]}, "row 2, column 'Time': .* a time format"),
    ],
)
def test_a_fault_is_named_with_its_sheet(workbook, sheets, message):
    with pytest.raises(InputError, match=f"line.xlsx, sheet .*{message}"):
        imported(workbook(**sheets))


def test_a_formatted_cell_in_the_far_corner_does_no_harm(workbook):
    path = edited(workbook(), b"</sheetData>", b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>')
    assert parts(imported(edited(path, b'ref="A1:D5"', b'ref="A1:XFD1048576"'))) == clean_parts()


WIDE_ROWS = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(10, 1000))
ENTITY = b'<!DOCTYPE a [<!ENTITY b "bbbb"><!ENTITY c "&b;&b;&b;">]><worksheet'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<worksheet", lambda: ENTITY, "declares XML entities"),
        (b"</sheetData>", lambda: WIDE_ROWS + b"</sheetData>", "spans more than the limit"),
        (b"</sheetData>", lambda: b'<row r="99999999999"/></sheetData>', "spans more than the limit"),
        (b"</sheetData>", lambda: b" " * 2**25 + b"</sheetData>", "200 times its size"),
        (b"</sheetData>", lambda: b"", "a damaged workbook"),
    ],
)
def test_what_is_beyond_the_limits_is_refused(workbook, old, new, message):
    with pytest.raises(InputError, match=rf"line\.xlsx.*{message}"):
        imported(edited(workbook(), old, new()))


def test_too_many_tags_are_refused_before_they_are_parsed(workbook):
    path = edited(workbook(), b"</sheetData>", b"<row>" + b"<c/>" * 2_000_000 + b"</row></sheetData>")
    imported(write_workbook(path.with_name("warm.xlsx"), **SHEETS))
    tracemalloc.start()
    with pytest.raises(InputError, match="XML tags"):
        imported(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**25
