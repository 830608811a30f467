"""What the reader of one format is given, and what it gives back."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

from pydantic import ValidationError

from atolab.importers.source import Source
from rail_model.network import Network
from rail_model.timetable import Timetable
from rail_model.train import Train

Part = Literal["line", "train", "timetable"]
NOT_USED = "not used: "


@dataclass(frozen=True)
class Options:
    """What the user says beside the files. `atolab.importers.arguments` has a flag for each."""

    date: dt.date | None = None
    window: tuple[int, int] | None = None
    """Only journeys that begin between these two seconds on the timetable's clock."""
    route: tuple[str, ...] = ()
    select: tuple[str, ...] = ()
    """The ids of those to take, where a file has several paths, trains or journeys."""
    line_speed: float | None = None
    """For where the files give none."""
    encoding: str | None = None
    decimal: str | None = None
    time_zone: str | None = None


@dataclass(frozen=True)
class Request:
    wanted: frozenset[Part]
    """A reader leaves out what is not wanted, and what its files do not have."""
    options: Options = Options()
    train_length: float = 200.0
    """Platforms that have to be invented fit this."""
    train: Train | None = None
    network: Network | None = None
    """The line from other files, onto which a timetable is to be laid."""


@dataclass
class Imported:
    """Nothing is filled in or left out in silence: `assumed` and `unused` tell the user, one line each."""

    network: Network | None = None
    train: Train | None = None
    timetable: Timetable | None = None
    lateness: float | None = None
    """The limit for the verdict, where the timetable is too coarse for the default."""
    assumed: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [*self.assumed, *(NOT_USED + what for what in self.unused)]


class Reader(Protocol):
    """A module that reads one format. A fault in a file raises `InputError`."""

    OPTIONS: frozenset[str]
    """The fields of `Options` that it heeds."""

    def holds(self, source: Source) -> set[Part]:
        """What a file can give, judged by a quick look. Nothing if it is of another format."""

    def read(self, sources: Sequence[Source], request: Request) -> Imported: ...


def last_of(sources: Sequence[Source], unused: list[str]) -> Source:
    """For a format that has everything in one file. As with any flag that is given twice, the later one holds."""
    unused += [f"{source.path}, as {sources[-1].path} takes its place" for source in sources[:-1]]
    return sources[-1]


def first_fault(failure: ValidationError) -> str:
    """Why one of our models refuses what was made from another tool's values."""
    error = failure.errors()[0]
    cause = error["msg"].removeprefix("Value error, ").replace("Input should be", "must be")
    subject = " ".join(step.replace("_", " ") for step in error["loc"] if isinstance(step, str))
    return f"{subject}: {cause}" if subject else cause
