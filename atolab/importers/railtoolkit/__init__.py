"""Running paths and rolling stock in the YAML of railtoolkit, schema version 2022.05."""

from atolab.importers.reader import Part
from atolab.importers.source import Source

OPTIONS = frozenset({"select"})


def holds(source: Source) -> set[Part]:
    keys: dict[str, Part] = {"paths": "line", "trains": "train", "vehicles": "train"}
    return {part for key, part in keys.items() if key in source.keys and "format" not in source.keys}
