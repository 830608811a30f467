"""Reads a user's YAML or JSON file, and turns whatever is wrong with it into one message with its place."""

import codecs
import difflib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NoReturn, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from atolab.errors import InputError
from atolab.garbage import without_collections
from rail_model.base import InconsistencyError, Place
from rail_model.units import FROM_FILE

MAX_BYTES = 32 * 2**20
MAX_DEPTH = 50
MAX_VALUES = 2_000_000

ModelT = TypeVar("ModelT", bound=BaseModel)


@dataclass
class Document:
    """A parsed file that can still say where each value stood."""

    path: Path
    text: str
    data: Any

    @classmethod
    def read(cls, path: str | Path) -> "Document":
        path = Path(path)
        text = read_text(path)
        data = _parse(path, text)
        if data is None:
            raise InputError(f"{path}: the file is empty")
        document = cls(path, text, data)
        if isinstance(data, dict) and any(str(data[key]).startswith("atolab-") for key in _near_misses("format", data)):
            document.refuse_misspelt("format", data)
        return document

    def refuse(self, place: Place, cause: str) -> NoReturn:
        line = self._line(place)
        where = [str(self.path), *([f"line {line}"] if line else []), *([_spell(place)] if place else [])]
        raise InputError(f"{', '.join(where)}: {cause}")

    def refuse_misspelt(self, key: str, mapping: dict[Any, Any], place: Place = ()) -> None:
        """For a key that no model reads: refuse a near miss of it, if the mapping at `place` lacks the key itself."""
        for written in _near_misses(key, mapping):
            self.refuse((*place, written), f"unknown key; did you mean {key!r}?")

    def body(self, format_name: str, version: int) -> dict[str, Any]:
        """Check that this is one of our files, of a version up to `version`, and return the rest of it."""
        header = f"'format: {format_name}' and 'version: {version}'"
        if not isinstance(self.data, dict) or "format" not in self.data:
            self.refuse((), f"expected a file that begins with {header}")
        body = dict(self.data)
        if (found := body.pop("format")) != format_name:
            self.refuse(("format",), f"expected {format_name}, found {found!r}")
        self.refuse_misspelt("version", body)
        if type(stated := body.pop("version", None)) is not int or stated < 1:
            self.refuse(("version",), f"expected a whole number, as in {header}")
        if stated > version:
            self.refuse(("version",), f"version {stated} needs a newer atolab; this one reads up to {version}")
        return body

    def validate(self, model: type[ModelT], data: object, place: Place = ()) -> ModelT:
        """Validate `data`, which stands at `place` in the file."""
        try:
            return model.model_validate(data, context=FROM_FILE)
        except ValidationError as failure:
            # A misspelt key also shows as a missing one, and the misspelling is the better lead.
            error = min(failure.errors(), key=lambda found: found["type"] != "extra_forbidden")
            inner, cause = _explain(error, model, data)
            self.refuse((*place, *inner), cause)

    @cached_property
    def _root(self) -> yaml.Node | None:
        try:
            root: yaml.Node | None = yaml.compose(self.text.replace("\t", " "), _FastLoader)
        except (yaml.YAMLError, UnicodeError):
            return None
        return root

    def _line(self, place: Place) -> int | None:
        node, line = self._root, None
        for step in place:
            if isinstance(node, yaml.MappingNode):
                key, node = next((pair for pair in node.value if pair[0].value == str(step)), (None, None))
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int) and step < len(node.value):
                key = node = node.value[step]
            else:
                break
            line = key.start_mark.line + 1 if key else line
        return line


def suggestion(given: object, known: list[str], cutoff: float = 0.6) -> str:
    """The end of a message about an unknown name."""
    spelt = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(given).lower(), spelt, n=1, cutoff=cutoff)
    return f"; did you mean {spelt[close[0]]!r}?" if close else ""


def _near_misses(key: str, mapping: dict[Any, Any]) -> list[str]:
    if key in mapping:
        return []
    return [other for other in mapping if isinstance(other, str) and suggestion(other, [key], cutoff=0.75)]


class _Rules(yaml.constructor.SafeConstructor, yaml.resolver.Resolver):
    """YAML 1.2 scalars, so that `no`, `08:30` and `0123` stay text, and no key twice."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key {key.value!r} is there twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]{0,30})",
    "float": r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
    "merge": "<<",
}.items():
    _Rules.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^(?:{_pattern})$"), None)


class Loader(yaml.SafeLoader, _Rules):
    """In Python throughout. It has the better messages."""


_FastLoader: type[Loader] = type("_FastLoader", (yaml.CSafeLoader, _Rules), {}) if yaml.__with_libyaml__ else Loader
"""The same, several times as fast."""


def read_bytes(path: Path) -> bytes:
    """Piece by piece, so that neither a small file nor an endless one takes more memory than it must."""
    raw = bytearray()
    try:
        with path.open("rb") as file:
            while len(raw) <= MAX_BYTES and (piece := file.read(2**16)):
                raw += piece
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MiB")
    return bytes(raw)


def read_text(path: Path) -> str:
    return decode(path, read_bytes(path))


def decode(path: Path, raw: bytes) -> str:
    # JSON's rules for telling UTF-8, -16 and -32 apart are YAML's too.
    encoding = json.detect_encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        name = codecs.lookup(encoding).name.upper().removesuffix("-SIG")
        raise InputError(f"{path}, line {line}: not {name} text; save the file as UTF-8") from None


@without_collections()
def _parse(path: Path, text: str) -> Any:
    try:
        data = _parse_json(path, text) if path.suffix.lower() == ".json" else _parse_yaml(path, text)
    except RecursionError:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_DEPTH}") from None
    _check_size(path, data)
    return data


def _parse_json(path: Path, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            _parse_yaml(path, text.replace("\t", " "))  # This parser knows the line.
            raise InputError(f"{path}: an object has the same key twice")
        return mapping

    try:
        return json.loads(text, object_pairs_hook=unique) if text.strip() else None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None


def _parse_yaml(path: Path, text: str) -> Any:
    try:
        loader = _FastLoader(text) if _is_well_formed(path, text) else Loader(text)
        root = loader.get_single_node()
        _check_size(path, root)
        return None if root is None else loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        where = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{path}{where}: not valid YAML: {error.problem or error.context}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: not a text file: {error.reason}") from None
    except InputError:
        raise
    except (ValueError, KeyError, AttributeError) as error:
        raise InputError(f"{path}: not valid YAML: a value does not fit its tag: {error}") from None


def _is_well_formed(path: Path, text: str) -> bool:
    """A first pass that builds nothing, so that a file beyond the limits is refused before it fills the memory."""
    depth = count = 0
    try:
        for event in yaml.parse(text, _FastLoader):
            count += isinstance(event, yaml.NodeEvent)
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if count > MAX_VALUES:
                raise InputError(f"{path}: more than the limit of {MAX_VALUES:,} values")
            if depth > MAX_DEPTH:
                raise InputError(f"{path}: nested deeper than the limit of {MAX_DEPTH}")
    except yaml.YAMLError:
        return False
    return True


def _check_size(path: Path, root: object) -> None:
    """Count values as aliases would expand them, and stop at the limit."""
    level, count = [root], 0
    for _ in range(MAX_DEPTH):
        deeper: list[object] = []
        for value in level:
            deeper += _children(value)
            if count + len(deeper) > MAX_VALUES:
                raise InputError(f"{path}: more than the limit of {MAX_VALUES:,} values")
        level, count = deeper, count + len(deeper)
    if level:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_DEPTH}")


def _children(value: object) -> list[Any]:
    if isinstance(value, yaml.MappingNode):
        return [node for pair in value.value for node in pair]
    if isinstance(value, yaml.SequenceNode):
        return list(value.value)
    return list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []


def _explain(error: ErrorDetails, model: type[BaseModel], data: object) -> tuple[Place, str]:
    location, context = error["loc"], error.get("ctx", {})
    place = tuple(_steps_in_file(location, data))
    match error["type"]:
        case "missing":
            return place, f"the key {location[-1]!r} is missing"
        case "extra_forbidden":
            return place, f"unknown key{suggestion(location[-1], _keys_beside(model, location))}"
        case "value_error":
            cause = context["error"]
            return (*place, *(cause.place if isinstance(cause, InconsistencyError) else ())), str(cause)
        case "model_type" | "model_attributes_type" | "dict_type":
            message = "expected keys with values"
        case "tuple_type" | "list_type":
            message = "expected a list"
        case "too_short":
            return place, f"expected at least {context['min_length']}, found {context['actual_length']}"
        case "union_tag_not_found":
            key = context["discriminator"].strip("'")
            if isinstance(error["input"], dict) and (written := _near_misses(key, error["input"])):
                return (*place, written[0]), f"unknown key; did you mean {key!r}?"
            return place, f"the key {key!r} is missing"
        case "union_tag_invalid":
            key, known = context["discriminator"].strip("'"), context["expected_tags"].replace("'", "")
            hint = suggestion(context["tag"], known.split(", ")) or f"; expected one of {known}"
            return (*place, key), f"unknown {key} {context['tag']!r}{hint}"
        case _:
            message = error["msg"].replace("Input should be", "expected", 1)
    found = "nothing" if error["input"] is None else repr(error["input"])
    return place, f"{message}, found {found if len(found) <= 60 else found[:57] + '...'}"


def _steps_in_file(location: Place, data: Any) -> Iterator[str | int]:
    """Leave out what pydantic adds to a location, such as the member of a union."""
    for step in location:
        in_list = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, Mapping) and step in data):
            data = data[step]
            yield step


def _keys_beside(model: type[BaseModel], location: Place) -> list[str]:
    models = [model]
    for step in location[:-1]:
        fields = [found.model_fields[step] for found in models if isinstance(step, str) and step in found.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [field.alias or name for found in models for name, field in found.model_fields.items()]


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def _spell(place: Place) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place).lstrip(".")
