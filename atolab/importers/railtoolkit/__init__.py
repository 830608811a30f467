"""Running paths and rolling stock in the YAML of railtoolkit, schema version 2022.05."""

from collections.abc import Sequence

from atolab.errors import InputError
from atolab.importers.railtoolkit.entries import SCHEMA_VERSION
from atolab.importers.railtoolkit.paths import read_path
from atolab.importers.railtoolkit.trains import read_train
from atolab.importers.reader import Imported, Part, Request, last_of
from atolab.importers.source import Source

OPTIONS = frozenset({"select"})

_PART_BY_KEY: dict[str, Part] = {"paths": "line", "trains": "train", "vehicles": "train"}


def holds(source: Source) -> set[Part]:
    return {part for key, part in _PART_BY_KEY.items() if key in source.keys and "format" not in source.keys}


def read(sources: Sequence[Source], request: Request) -> Imported:
    try:
        return _read(sources, request)
    except InputError as error:
        stated = {str(source.document.data.get("schema_version", SCHEMA_VERSION)) for source in sources}
        if others := sorted(stated - {SCHEMA_VERSION}):
            raise InputError(f"{error} (the schema version is {others[0]}; atolab reads {SCHEMA_VERSION})") from None
        raise


def _read(sources: Sequence[Source], request: Request) -> Imported:
    if "train" in request.wanted:
        return read_train([source.document for source in sources], request.options.select)
    unused: list[str] = []
    result = read_path(last_of(sources, unused).document, request.options.select, request.train_length)
    result.unused += unused
    return result
