"""The lists of paths, trains and vehicles that a railtoolkit file is made of."""

from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn, TypeVar

from pydantic import BaseModel, ValidationError

from atolab.documents import Document, suggestion
from atolab.importers.reader import first_fault
from rail_model.base import Place

SCHEMA_VERSION = "2022.05"

ModelT = TypeVar("ModelT", bound=BaseModel)

_OUTER_KEYS = ("schema", "schema_version", "paths", "trains", "vehicles")
_LABELS = ("UUID", "picture")
"""They say nothing about the railway."""


class Entry(NamedTuple):
    document: Document
    place: Place
    data: dict[Any, Any]

    @property
    def id(self) -> str:
        return str(self.data.get("id", ""))

    def read(self, model: type[ModelT], unused: list[str]) -> ModelT:
        """Keys that the model lacks are added to `unused`, but a near miss of a missing one is a mistake."""
        others = [key for key in self.data if key not in (*model.model_fields, *_LABELS)]
        for key in others:
            if hint := suggestion(key, [name for name in model.model_fields if name not in self.data], cutoff=0.85):
                self.refuse(f"unknown key{hint}", key)
        if others:
            unused.append(f"{self.document.path.name}, {self.id}: {', '.join(map(str, others))}")
        known = {key: value for key, value in self.data.items() if key in model.model_fields}
        return self.document.validate(model, known, self.place)

    def build(self, model: type[ModelT], *place: str | int, **values: Any) -> ModelT:
        """Make one of our models from what stands at a `place` in this entry."""
        try:
            return model(**values)
        except ValidationError as failure:
            self.refuse(first_fault(failure), *place)

    def refuse(self, cause: str, *place: str | int) -> NoReturn:
        self.document.refuse((*self.place, *place), cause)


def entries(document: Document, key: str) -> list[Entry]:
    listed = document.data.get(key, [])
    if not isinstance(listed, list):
        document.refuse((key,), "expected a list")
    for index, data in enumerate(listed):
        if not isinstance(data, dict):
            document.refuse((key, index), "expected keys with values")
    return [Entry(document, (key, index), data) for index, data in enumerate(listed)]


def chosen(document: Document, found: Sequence[Entry], key: str, select: Sequence[str], unused: list[str]) -> Entry:
    """The only one, or the one whose id the user has given."""
    if not found:
        document.refuse((), f"expected at least one entry under {key!r}")
    picked = found if len(found) == 1 else [entry for entry in found if entry.id in select]
    if len(picked) != 1:
        ids = ", ".join(entry.id for entry in found)
        found[0].document.refuse((key,), f"there are {len(found)}; choose one with --select: {ids}")
    if len(found) > 1:
        unused.append(f"the other {key}: {', '.join(entry.id for entry in found if entry is not picked[0])}")
    return picked[0]


def check_header(document: Document, assumed: list[str], unused: list[str]) -> None:
    if (version := str(document.data.get("schema_version", "none"))) != SCHEMA_VERSION:
        assumed.append(f"{document.path.name}: schema version {version} is read like {SCHEMA_VERSION}")
    if others := [str(key) for key in document.data if key not in _OUTER_KEYS]:
        unused.append(f"{document.path.name}: {', '.join(others)}")
