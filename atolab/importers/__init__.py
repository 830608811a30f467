"""Lines, trains and timetables from files, ours or another tool's, recognised by their content."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

from atolab.errors import InputError
from atolab.importers.formats import Recognised, recognise
from atolab.importers.ours import VERSIONS, defaults_of
from atolab.importers.reader import Imported, Options, Part, Request
from atolab.importers.source import Source
from rail_model.network import Network
from rail_model.train import Train

__all__ = ["Imported", "Options", "defaults_of", "load", "load_any", "load_line", "load_train"]

LINE_VERSION = VERSIONS["line"]
TRAIN_VERSION = VERSIONS["train"]
_NO_OPTIONS = Options()

Paths = str | Path | Iterable[str | Path] | None


def load_line(path: Paths, train_length: float = 200.0, options: Options = _NO_OPTIONS) -> tuple[Network, list[str]]:
    """Read a line and say what was assumed. Where it has no platforms, they are made to fit `train_length`."""
    imported = load(line=path, options=options, train_length=train_length, with_timetable=False)
    assert imported.network is not None
    return imported.network, imported.notes


def load_train(path: Paths, options: Options = _NO_OPTIONS) -> tuple[Train, list[str]]:
    """Read a train and say what was assumed."""
    imported = load(train=path, options=options)
    assert imported.train is not None
    return imported.train, imported.notes


def load(
    *,
    line: Paths = None,
    train: Paths = None,
    timetable: Paths = None,
    options: Options = _NO_OPTIONS,
    train_length: float = 200.0,
    network: Network | None = None,
    with_timetable: bool = True,
) -> Imported:
    """Read each part from its files. Files that hold both a line and a timetable also give the one that has none.

    `train_length` and `network` stand in for a train and a line that the caller already has.
    """
    opened = cache(Source.open)  # One file may be named for several parts.
    trains, lines = _open(train, "train", opened), _open(line, "line", opened)
    timetables = _open(timetable, "timetable", opened)
    request = Request(frozenset(), options, train_length, network=network)
    return _read_all(lines, trains, timetables, request, with_timetable)


def load_any(paths: Paths, options: Options = _NO_OPTIONS) -> Imported:
    """Read whatever the files hold. The line is taken from the first that has one, and from others of its format."""
    files = _open(paths, None, Source.open)
    first_line = next((file for file in files if "line" in file.parts), None)
    lines = [file for file in files if first_line and "line" in file.parts and file.format is first_line.format]
    trains = [file for file in files if "train" in file.parts]
    timetables = [file for file in files if "timetable" in file.parts and file not in lines]
    other_lines = [file for file in files if "line" in file.parts and file not in lines]
    if idle := [file for file in other_lines if file not in (*trains, *timetables)]:
        raise InputError(f"{_names(idle)}: the line already comes from {_names(lines)}")
    whole = _read_all(lines, trains, timetables, Request(frozenset(), options), with_timetable=True)
    whole.unused += [f"{file.source.path.name}: its line" for file in other_lines]
    return whole


def _open(paths: Paths, expected: Part | None, open_: Callable[[Path], Source]) -> list[Recognised]:
    listed = [paths] if isinstance(paths, str | Path) else paths or ()
    sources = [open_(path) for path in dict.fromkeys(map(Path, listed))]
    files = [recognise(source) if len(sources) > 1 else recognise(source, expected) for source in sources]
    # One of several may hold another part, as a journey profile does that puts the segments of a line in order.
    giving = {file.format for file in files if expected in file.parts}
    return [file if expected is None or file.format in giving else recognise(file.source, expected) for file in files]


def _read_all(
    lines: list[Recognised],
    trains: list[Recognised],
    timetables: list[Recognised],
    request: Request,
    with_timetable: bool,
) -> Imported:
    _refuse_idle_options(request.options, [*lines, *trains, *timetables])
    whole = Imported(network=request.network)
    if trains:
        _add(whole, trains, replace(request, wanted=frozenset({"train"})), needed="train")
    if whole.train:
        request = replace(request, train=whole.train, train_length=whole.train.length)
    about_train, whole.assumed = whole.assumed, []

    together = not timetables or not lines or lines[0].format is timetables[0].format
    if lines:
        wanted: set[Part] = {"line", "timetable"} if together and with_timetable else {"line"}
        _add(whole, [*lines, *timetables] if together else lines, replace(request, wanted=frozenset(wanted)), "line")
    if timetables and not (lines and together):
        wanted = {"timetable"} if whole.network else {"line", "timetable"}
        _add(whole, timetables, replace(request, wanted=frozenset(wanted), network=whole.network), "timetable")
    if timetables and whole.timetable is None:
        raise InputError(f"{_names(timetables)}: found no timetable")
    whole.assumed += about_train
    return whole


def _add(whole: Imported, files: Sequence[Recognised], request: Request, needed: Part) -> None:
    first = files[0]
    if other := next((file for file in files if file.format is not first.format), None):
        formats = f"{first.format.name} and {other.format.name}"
        raise InputError(f"{_names([first, other])}: the files of one {needed} must be of one format, found {formats}")
    sources = {file.source.path: file.source for file in files}
    part = first.format.reader.read(list(sources.values()), request)
    if {"line": part.network, "train": part.train, "timetable": part.timetable}[needed] is None:
        raise InputError(f"{_names(files)}: found no {needed}")
    whole.network = whole.network or part.network
    whole.train = whole.train or part.train
    whole.timetable = whole.timetable or part.timetable
    whole.lateness = whole.lateness or part.lateness
    whole.assumed += part.assumed
    whole.unused += part.unused


def _refuse_idle_options(options: Options, files: Sequence[Recognised]) -> None:
    heeded = {name for file in files for name in file.format.reader.OPTIONS}
    for option in fields(options):
        if getattr(options, option.name) != option.default and option.name not in heeded:
            raise InputError(f"--{option.name.replace('_', '-')} has no effect on {_names(files)}")


def _names(files: Sequence[Recognised]) -> str:
    return ", ".join(dict.fromkeys(str(file.source.path) for file in files))
