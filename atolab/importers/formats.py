"""The formats that can be read, and which of them a file is."""

from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple, NoReturn, cast

from atolab.errors import InputError
from atolab.importers.reader import Part, Reader
from atolab.importers.source import Container, Source


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    containers: tuple[Container, ...]

    @property
    def reader(self) -> Reader:
        """Imported only once a file could be of this format."""
        return cast(Reader, import_module(f"atolab.importers.{self.module}"))


FORMATS = (
    Format("atolab", "ours", (Container.DATA,)),
    Format("railtoolkit", "railtoolkit", (Container.DATA,)),
    Format("TTOBench", "ttobench", (Container.DATA,)),
    Format("SFERA", "sfera", (Container.XML,)),
    Format("GTFS", "gtfs", (Container.ZIP, Container.FOLDER)),
    Format("tables", "tables", (Container.XLSX, Container.TEXT, Container.FOLDER)),
)


class Recognised(NamedTuple):
    source: Source
    format: Format
    parts: set[Part]


def recognise(source: Source, expected: Part | None = None) -> Recognised:
    """Refuses a file of no known format, and one that cannot give what is `expected` of it."""
    candidates = (format_ for format_ in FORMATS if source.container in format_.containers)
    found = next((Recognised(source, f, parts) for f in candidates if (parts := f.reader.holds(source))), None)
    if found is None or expected not in (None, *found.parts):
        _refuse(source, expected, found)
    return found


def _refuse(source: Source, expected: Part | None, found: Recognised | None) -> NoReturn:
    ours = f"atolab-{expected}" if expected else "atolab-line, atolab-train or atolab-timetable"
    if "format" in source.keys:
        source.document.refuse(("format",), f"expected {ours}, found {source.document.data['format']!r}")
    if found:
        parts = " and a ".join(sorted(found.parts))
        raise InputError(f"{source.path}: expected a {expected}, found a {parts} ({found.format.name})")
    tried = " or ".join(other.name for other in FORMATS[1:] if source.container in other.containers)
    if source.container is Container.DATA:
        source.document.refuse((), f"expected a file of {tried}, or one that begins with 'format: {ours}'")
    remedy = {Container.FOLDER: "; name the files in it", Container.ZIP: "; unpack it"}.get(source.container, "")
    raise InputError(f"{source.path}: it is {source.container}, but not in the form of {tried}{remedy}")
