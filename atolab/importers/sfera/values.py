"""The simple types of XML Schema, read from the attributes of an element."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from atolab.importers.reader import first_fault
from atolab.importers.xml_files import Node
from rail_model.base import Model

T = TypeVar("T")
ModelT = TypeVar("ModelT", bound=Model)

_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_DURATION = re.compile(r"P(?=.)(?:(\d{1,9})D)?(?:T(?=.)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?")
_LARGEST = 1e9
_YEARS = range(2010, 2099)


def required(node: Node, name: str, value: T | None) -> T:
    if value is None:
        node.refuse(f"{name} is missing")
    return value


def text(node: Node, name: str) -> str:
    return required(node, name, node.get(name))


def number(node: Node, name: str) -> float:
    return required(node, name, optional_number(node, name))


def optional_number(node: Node, name: str) -> float | None:
    if (given := node.get(name)) is None:
        return None
    if not _DECIMAL.fullmatch(given) or abs(float(given)) > _LARGEST:
        node.refuse(f"{name}: expected a number such as 12.5, found {given[:60]!r}")
    return float(given)


def seconds(node: Node, name: str) -> float | None:
    if (given := node.get(name)) is None:
        return None
    if not (parts := _DURATION.fullmatch(given)):
        node.refuse(f"{name}: expected a duration such as PT1M30S, found {given[:60]!r}")
    return sum(float(part or 0) * unit for part, unit in zip(parts.groups(), (86400, 3600, 60, 1), strict=True))


def moment(node: Node, name: str, *, is_bound: bool = False) -> dt.datetime | None:
    """To the second, and in UTC unless it says otherwise. The bound of a period may lie in any year."""
    if (given := node.get(name)) is None:
        return None
    try:
        read = dt.datetime.fromisoformat(given)
    except ValueError:
        read = None
    if read is None or ":" not in given:
        node.refuse(f"{name}: expected a time such as 2026-01-05T08:00:00Z, found {given[:60]!r}")
    if read.year not in _YEARS and not is_bound:
        node.refuse(f"{name}: {given} must lie between 2010 and 2098, as in SUBSET-126")
    return read.replace(microsecond=0, tzinfo=read.tzinfo or dt.UTC)


def choice(node: Node, name: str, meanings: Mapping[str, T]) -> T | None:
    if (given := node.get(name)) is None:
        return None
    spelled = next((key for key in meanings if key.lower() == given.lower()), None)
    if spelled is None:
        node.refuse(f"{name}: expected one of {', '.join(meanings)}, found {given[:60]!r}")
    return meanings[spelled]


def flag(node: Node, name: str) -> bool | None:
    return choice(node, name, {"true": True, "false": False, "1": True, "0": False})


def revise(node: Node, model: ModelT, /, **changes: Any) -> ModelT:
    try:
        return model.revised(**changes)
    except ValidationError as failure:
        node.refuse(first_fault(failure))


def build(node: Node, model: type[ModelT], /, **values: Any) -> ModelT:
    """Make one of our models from an element. A value of None is left to its default."""
    try:
        return model(**{key: value for key, value in values.items() if value is not None})
    except ValidationError as failure:
        node.refuse(first_fault(failure))
