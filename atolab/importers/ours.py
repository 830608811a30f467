"""Our own line, train and timetable files."""

from collections.abc import Sequence
from typing import TypeVar, get_args

from pydantic import BaseModel

from atolab.importers.reader import Imported, Part, Request, last_of
from atolab.importers.source import Source
from rail_model.network import Network
from rail_model.timetable import Timetable
from rail_model.train import Train

OPTIONS: frozenset[str] = frozenset()
VERSIONS: dict[Part, int] = {"line": 1, "train": 1, "timetable": 1}

ModelT = TypeVar("ModelT", bound=BaseModel)


def holds(source: Source) -> set[Part]:
    stated = source.document.data["format"] if "format" in source.keys else None
    return {part for part in get_args(Part) if stated == f"atolab-{part}"}


def read(sources: Sequence[Source], request: Request) -> Imported:
    result = Imported()

    def part(name: Part, model: type[ModelT]) -> ModelT | None:
        if not (found := [source for source in sources if name in holds(source) & request.wanted]):
            return None
        document = last_of(found, result.unused).document
        return document.validate(model, document.body(f"atolab-{name}", VERSIONS[name]))

    result.network, result.train = part("line", Network), part("train", Train)
    result.timetable = part("timetable", Timetable)
    result.assumed = defaults_of(result.train) if result.train else []
    return result


def defaults_of(train: Train) -> list[str]:
    """Name the keys that a train's description left to their defaults."""
    left_out = [key for key in Train.model_fields if key not in train.model_fields_set | {"name"}]
    return [f"train {train.name}: defaults for {', '.join(left_out)}"] if left_out else []
