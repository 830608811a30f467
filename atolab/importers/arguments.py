"""The flags that every command has which reads other tools' files."""

import argparse
import codecs
import datetime as dt
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from atolab.errors import InputError
from atolab.importers.reader import NOT_USED, Options
from atolab.terminal import note
from rail_model.infrastructure import LineSpeed
from rail_model.timetable import ClockTime, Timetable
from rail_model.units import FROM_FILE


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for other tools' files (see docs/formats.md)").add_argument
    add("--date", metavar="YYYY-MM-DD", type=_date, help="the day of the timetable")
    add("--window", metavar="HH:MM-HH:MM", type=_window, help="only the journeys that begin in this time")
    add("--time-zone", metavar="NAME", type=_time_zone, help="of the timetable, such as Europe/Zurich")
    add("--route", metavar="NAME", action="append", help="only this route of a GTFS feed; repeatable")
    add("--select", metavar="ID", action="append", help="which path, train or journey, if there are several")
    add("--line-speed", metavar="SPEED", type=_as_in_a_file(LineSpeed), help="where the files give none: '80 km/h'")
    add("--encoding", metavar="NAME", type=_encoding, help="of text tables, such as cp1250")
    add("--decimal", metavar="MARK", choices=(",", "."), help="the decimal mark of tables, where it is ambiguous")


def options_of(args: argparse.Namespace) -> Options:
    given = {field.name: value for field in fields(Options) if (value := getattr(args, field.name)) is not None}
    values: dict[str, Any] = {name: tuple(v) if isinstance(v, list) else v for name, v in given.items()}
    return Options(**values)


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="FILE", type=Path, help="a new file (default: standard output)")


def write_new(path: Path | None, content: bytes) -> None:
    """To a file that does not exist yet, or to standard output."""
    if path is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
        return
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path}: is there already, and is left as it is; name another file") from None
    note(f"Wrote {path}")


def note_assumptions(notes: Iterable[str]) -> None:
    """Tell the user what was filled in, and what was left out."""
    for text in notes:
        note(f"N{text[1:]}" if text.startswith(NOT_USED) else f"Assumed: {text}")


def _as_in_a_file(annotation: Any) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return TypeAdapter(annotation).validate_python(text, context=FROM_FILE)
        except ValidationError as error:
            raise argparse.ArgumentTypeError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None

    return read


def _date(text: str) -> dt.date:
    try:
        date = dt.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a date such as 2026-01-05, found {text!r}") from None
    _as_in_a_file(Timetable.model_fields["date"].rebuild_annotation())(date.isoformat())
    return date


def _time_zone(text: str) -> str:
    return str(_as_in_a_file(Timetable.model_fields["time_zone"].rebuild_annotation())(text))


def _window(text: str) -> tuple[int, int]:
    start, dash, end = text.replace("–", "-").partition("-")
    if not dash:
        raise argparse.ArgumentTypeError(f"expected two times such as 06:00-09:00, found {text!r}")
    first, last = map(_as_in_a_file(ClockTime), (start, end))
    if last <= first:
        raise argparse.ArgumentTypeError(f"{end} must be after {start}; times run on past midnight, as in 23:00-25:30")
    return first, last


def _encoding(text: str) -> str:
    try:
        b"a".decode(text, "replace")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"unknown encoding {text!r}; use a name such as cp1252 or utf-8") from None
    return codecs.lookup(text).name
