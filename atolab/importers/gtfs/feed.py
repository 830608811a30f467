"""The files of a feed, row by row (GTFS Schedule Reference, "File Requirements" and "Field Types")."""

import csv
import datetime as dt
import io
import json
import math
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NoReturn

from atolab.errors import InputError
from atolab.importers.archive import open_archive

MAX_BYTES = 2**31
MAX_LINE = 65_536
MAX_ROWS = 500_000
"""Of one file, not counting the rows of trips, shapes and stops that are not chosen."""

_CORE = {"stops.txt", "trips.txt", "stop_times.txt"}
_TIME = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")

Members = dict[str, Callable[[], IO[bytes]]]


@dataclass(frozen=True, slots=True)
class Row:
    where: str
    values: dict[str, str]

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.where}: {cause}")

    def get(self, field: str) -> str:
        return self.values.get(field, "")

    def text(self, field: str) -> str:
        return self.get(field) or self.refuse(f"{field} is empty")

    def choice(self, field: str, *allowed: str) -> str:
        if (value := self.get(field).removesuffix(".0")) not in allowed:
            self._expected(field, " or ".join(filter(None, allowed)))
        return value

    def whole(self, field: str, lowest: int = 0) -> int:
        digits = self.get(field).removesuffix(".0")  # as from a data frame
        if not re.fullmatch(r"[0-9]{1,18}", digits) or int(digits) < lowest:
            self._expected(field, f"a whole number from {lowest}")
        return int(digits)

    def number(self, field: str, limit: float = 1e12) -> float:
        try:
            value = float(self.get(field))
        except ValueError:
            value = math.nan
        if not abs(value) <= limit:
            self._expected(field, f"a number up to ±{limit:g}, with a decimal point")
        return value

    def time(self, field: str) -> int:
        if not (parts := _TIME.fullmatch(self.get(field))):
            self._expected(field, "a time such as 08:05:00 or 25:35:00")
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)

    def date(self, field: str) -> dt.date:
        try:
            return dt.date.fromisoformat(self.get(field))
        except ValueError:
            self._expected(field, "a date such as 20260105")

    def _expected(self, field: str, what: str) -> NoReturn:
        self.refuse(f"{field}: expected {what}, found {self.get(field)[:40]!r}")


@dataclass(frozen=True)
class Feed:
    path: Path
    members: Members
    encoding: str | None = None

    def rows(self, name: str, *required: str, among: Collection[str] | None = None, keep: bool = True) -> Iterator[Row]:
        """With `among`, only the rows that have one of these in the first required field.

        A caller that does not `keep` the rows may have any number.
        """
        if name not in self.members:
            raise InputError(f"{self.path}: a GTFS feed needs {name}")
        where, kept = f"{self.path / name}", 0
        records = self._records(name, where)
        _, header = next(records, (0, []))
        header = [field.strip().lower() for field in header]
        _check_header(where, header, required)
        key = header.index(required[0])
        for line, record in records:
            if any(value.strip() for value in record[len(header) :]):
                raise InputError(f"{where}, line {line}: more values than columns; put a text with commas in quotes")
            if among is None or (key < len(record) and record[key].strip() in among):
                if (kept := kept + keep) > MAX_ROWS:
                    raise InputError(f"{where}: more than the limit of {MAX_ROWS:,} rows; choose fewer with --route")
                yield Row(f"{where}, line {line}", dict(zip(header, map(str.strip, record), strict=False)))

    def optional_rows(self, name: str, *required: str, among: Collection[str] | None = None) -> Iterator[Row]:
        if name in self.members and next(self._records(name, f"{self.path / name}"), None):
            yield from self.rows(name, *required, among=among)

    def _records(self, name: str, where: str) -> Iterator[tuple[int, list[str]]]:
        with self.members[name]() as file:
            marked = json.detect_encoding(file.read(4))  # by a byte order mark
        encoding = self.encoding if self.encoding and marked == "utf-8" else marked
        with io.TextIOWrapper(self.members[name](), encoding, errors="surrogateescape", newline="") as text:
            reader = csv.reader(_lines(where, text), skipinitialspace=True, strict=True)
            try:
                yield from ((reader.line_num, record) for record in reader if "".join(record).strip())
            except (csv.Error, UnicodeError) as error:
                raise InputError(f"{where}, line {reader.line_num}: not valid CSV: {error}") from None


def is_feed(path: Path) -> bool:
    with open_feed(path) as feed:
        return bool(feed.members)


@contextmanager
def open_feed(path: Path, encoding: str | None = None) -> Iterator[Feed]:
    """A zip archive or a folder. It has no members if it is something else than a feed."""
    if path.is_dir():
        files: Members = {file.name.lower(): partial(_open_bytes, file) for file in path.iterdir() if file.is_file()}
        yield Feed(path, files if _looks_like_feed(files) else {}, encoding)
    else:
        with open_archive(path, MAX_BYTES) as archive:
            yield Feed(path, _packed(path, archive), encoding)


def _open_bytes(path: Path) -> IO[bytes]:
    return path.open("rb")


def _looks_like_feed(names: Collection[str]) -> bool:
    return len(_CORE.intersection(names)) > 1


def _packed(path: Path, archive: zipfile.ZipFile) -> Members:
    """The reference wants the files at the root, but people zip the folder."""
    folders: dict[PurePosixPath, Members] = {}
    for member in archive.infolist():
        name = PurePosixPath(member.filename.replace("\\", "/"))
        folders.setdefault(name.parent, {})[name.name.lower()] = partial(archive.open, member)
    feeds = {str(folder): members for folder, members in folders.items() if _looks_like_feed(members)}
    if len(feeds) > 1:
        raise InputError(f"{path}: holds several feeds, in {', '.join(feeds)}; unpack it and name one folder")
    return next(iter(feeds.values()), {})


def _lines(where: str, text: IO[str]) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, MAX_LINE + 1), ""), 1):
        if len(line) > MAX_LINE:
            raise InputError(f"{where}, line {number}: longer than the limit of {MAX_LINE:,} characters")
        if not line.isascii() and re.search("[\udc80-\udcff]", line):
            raise InputError(f"{where}, line {number}: not UTF-8; name its code page, as in --encoding cp1250")
        yield line


def _check_header(where: str, header: list[str], required: tuple[str, ...]) -> None:
    if missing := [field for field in required if field not in header]:
        raise InputError(f"{where}, line 1: no column {missing[0]}; the first line names the columns, with commas")
    if len(named := list(filter(None, header))) > len(set(named)):
        raise InputError(f"{where}, line 1: a column is there twice")
