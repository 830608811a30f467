"""CSV and its kin: the encoding and the separator are found from the content."""

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from atolab.documents import read_bytes
from atolab.errors import InputError
from atolab.importers.tables.grid import Grid, RowCollector
from atolab.importers.tables.headings import heading_of
from atolab.importers.tables.values import is_time

MAX_LINE = 100_000
_SEPARATORS = "\t;,|"
_CODE_PAGES = ("cp1252", "cp1250")
"""Western and Central European. Text in another script is unlikely in both, so the user is asked."""
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SYMBOLS = "‰°–—‘’“”„«»…§·±×€\xa0"  # noqa: RUF001
_FOREIGN = re.compile(rf"[^\x00-\x7f{_SYMBOLS}]+")


def read_text(path: Path, encoding: str | None, assumed: list[str]) -> Grid:
    raw = read_bytes(path)
    if raw.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: an XLS workbook, or one with a password; save it as XLSX without one")
    text = _decode(path, raw, encoding, assumed).removeprefix("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}, row {_row_at(text, text.index(chr(0)))}: not a text file")
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # Excel's own way of saying it
        text, separator = text[hint.end() :], hint[1]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _sense(path, text, mark))
    return Grid(str(path), RowCollector().rows(str(path), _records(path, text, separator)), separator)


def _decode(path: Path, raw: bytes, encoding: str | None, assumed: list[str]) -> str:
    marked = json.detect_encoding(raw)  # by the byte order mark, or the zeros of UTF-16
    with suppress(UnicodeError):
        if marked == "utf-8" and not (encoding or "").startswith(("utf-16", "utf-32")):
            return raw.decode()  # hardly anything else is valid UTF-8, and --encoding may be meant for another file
    if marked == "utf-8" and encoding is None:
        return _in_a_code_page(path, raw, assumed)
    chosen = encoding if encoding and marked == "utf-8" else marked
    try:
        return raw.decode(chosen)
    except UnicodeDecodeError as error:
        before = raw[: error.start].decode(chosen, "replace")
        raise InputError(f"{path}, row {_row_at(before, len(before))}: not {chosen} text") from None


def _in_a_code_page(path: Path, raw: bytes, assumed: list[str]) -> str:
    """A file does not say which. It is only read if every code page that makes words of it makes the same."""
    readings = {page: raw.decode(page, "replace") for page in _CODE_PAGES}
    likely = {page: text for page, text in readings.items() if _has_only_words(text)}
    if len(set(likely.values())) == 1 and not _is_partly_utf8(raw):
        page, text = next(iter(likely.items()))
        if len(likely) == 1:
            assumed.append(f"{path}: the code page is {page}, as in {_word_at(text, _first_difference(readings))!r}")
        return text
    place = _first_difference(readings)
    options = " or ".join(f"{_word_at(text, place)!r} in {page}" for page, text in readings.items())
    raise InputError(
        f"{path}, row {_row_at(readings['cp1252'], place)}: not UTF-8, and the code page is unclear: "
        f"it reads {options}; name it, as in --encoding cp1250, or save the file as UTF-8"
    )


def _has_only_words(text: str) -> bool:
    for found in _FOREIGN.finditer(text):
        around = text[max(found.start() - 1, 0) : found.end() + 1]
        is_among_latin = len(found[0]) <= 3 and (len(found[0]) == 1 or re.search("[A-Za-z]", around))
        if not (found[0].isalpha() and is_among_latin):
            return False
    return True


def _is_partly_utf8(raw: bytes) -> bool:
    return not raw.decode(errors="ignore").isascii()


def _first_difference(readings: dict[str, str]) -> int:
    one, other = readings.values()
    places = [found.start() for found in islice(re.finditer(r"[^\x00-\x7f]", one), 10_000)]
    return next((place for place in places if one[place] != other[place]), places[0])


def _word_at(text: str, place: int) -> str:
    before, after = (
        re.split(r'[\s,;"]', part) for part in (text[max(place - 20, 0) : place], text[place : place + 20])
    )
    return before[-1] + after[0]


def _row_at(text: str, place: int) -> int:
    return (text.count("\n", 0, place) or text.count("\r", 0, place)) + 1


def _sense(path: Path, text: str, separator: str) -> tuple[int, int]:
    """How many headings and times a separator brings out at the top of the file, and how many rows it divides."""
    found = divided = 0
    with suppress(InputError):
        for _, record in islice(_records(path, text[: 2 * MAX_LINE], separator), 200):
            if len(record) > 1:
                found += sum(bool(heading_of(cell).role or is_time(cell.strip())) for cell in record)
                divided += 1
    return found, divided


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=""):
            if len(line) > MAX_LINE:
                raise csv.Error(f"longer than the limit of {MAX_LINE:,} characters")
            yield re.sub(f'" +(?={re.escape(separator)}|[\r\n]|$)', '"', line) if '" ' in line else line

    number = 0
    try:
        for number, record in enumerate(
            csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True), 1
        ):
            yield number, record
    except csv.Error as error:
        cause = "a quotation mark is not closed" if "end of data" in str(error) else error
        raise InputError(f"{path}, row {number + 1}: not valid CSV: {cause}") from None
