"""Turns the `where` of a case into a test of values. Every key and name is checked, so none is silently false."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from atolab.conformance.vocabulary import Schema, slug
from atolab.documents import suggestion
from protocol import Value
from protocol.declare import Variable
from rail_model import units
from rail_model.base import InconsistencyError

Earlier = Mapping[str, Value]
"""What earlier steps saw, by their ids."""
Test = Callable[[Any, Earlier], bool]

_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
_QUANTITY = re.compile(r"([-+]?\d+\.?\d*) *(\D.*)")
_DIMENSIONS = (units.LENGTH, units.SPEED, units.DURATION, units.ACCELERATION, units.FORCE, units.CURRENT)


@contextmanager
def below(*place: str | int) -> Iterator[None]:
    """Give any ValueError its place."""
    try:
        yield
    except ValueError as error:
        raise InconsistencyError(str(error), *place, *getattr(error, "place", ())) from None


def entry_of(schema: Schema, key: str) -> "Variable | Schema | None":
    if key not in schema:
        names = {name.lower(): name for name in schema}
        hint = re.sub(r"'(.*)'", lambda found: repr(names[found[1]]), suggestion(key, list(names)))
        raise ValueError(f"unknown key{hint or '; there are ' + ', '.join(schema)}")
    return schema[key]


def compile_conditions(given: object, schema: Schema, ids: frozenset[str] = frozenset()) -> Test:
    """All keys must hold. A list holds if one of its entries does, and under `none` if none does."""
    if not isinstance(given, Mapping):
        raise ValueError(f"expected keys with values, found {given!r}")
    tests = []
    for key, wanted in given.items():
        with below(key):
            tests.append(_of_key(str(key), wanted, schema, ids))
    return lambda value, earlier: all(test(value, earlier) for test in tests)


def number_for(given: object, variable: Variable | None) -> Any:
    """A bare number is raw. A code's name, a quantity with its unit and a time of day become numbers."""
    if not isinstance(given, str | int | float):
        raise ValueError(f"expected a number or a name, found {given!r}")
    if not isinstance(given, str):
        return given
    if variable is None:
        clock = _CLOCK.fullmatch(given)
        quantity = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0) if clock else _quantity(given)
        return given if quantity is None else quantity
    names = {slug(words): raw for raw, words in {**variable.codes, **variable.special}.items()}
    if slug(given) in names:
        return names[slug(given)]
    if (quantity := _quantity(given)) is not None and variable.unit and not variable.scaled:
        return variable.from_si(quantity)
    raise ValueError(f"{variable.label} has no value {given!r}; use {', '.join(['a number', *names])}")


def flag_for(given: object, variable: Variable | None) -> int:
    bits = [1 << bit for bit in range(variable.bits)] if variable else []
    flags = {slug(variable.meaning(bit)): bit for bit in bits if variable}
    if str(given) not in flags:
        raise ValueError(f"no flag {given!r}; there are {', '.join(set(flags) - {'', 'none', 'spare'}) or 'none'}")
    return flags[str(given)]


def _quantity(text: str) -> float | None:
    if parts := _QUANTITY.fullmatch(text):
        for dimension in _DIMENSIONS:
            if parts[2] in dimension.units:
                return dimension.to_si(float(parts[1]), parts[2])
    return None


def _of_key(key: str, wanted: object, schema: Schema, ids: frozenset[str]) -> Test:
    entry = entry_of(schema, key)
    test = _of_nested(wanted, entry, ids) if isinstance(entry, dict) else _of_leaf(wanted, entry, ids)
    if isinstance(entry, dict):
        return lambda value, earlier: test(value.get(key, ()), earlier)
    return lambda value, earlier: value.get(key) is not None and test(value[key], earlier)


def _of_nested(wanted: object, schema: Schema, ids: frozenset[str]) -> Test:
    """A list of conditions asks for an entry for each."""
    if isinstance(wanted, list):
        tests = []
        for index, one in enumerate(wanted):
            with below(index):
                tests.append(_of_nested(one, schema, ids))
        return lambda entries, earlier: all(test(entries, earlier) for test in tests)
    if isinstance(wanted, Mapping) and set(wanted) == {"none"}:
        with below("none"):
            some = _of_nested(wanted["none"], schema, ids)
        return lambda entries, earlier: not some(entries, earlier)
    test = compile_conditions(wanted, schema, ids)
    return lambda found, earlier: any(test(entry, earlier) for entry in ([found] if isinstance(found, dict) else found))


def _of_leaf(wanted: object, variable: Variable | None, ids: frozenset[str]) -> Test:
    if isinstance(wanted, Mapping):
        tests = []
        for operator, operand in wanted.items():
            with below(operator):
                tests.append(_of_operator(operator, operand, variable, ids))
        return lambda found, earlier: all(test(found, earlier) for test in tests)
    allowed = [number_for(one, variable) for one in (wanted if isinstance(wanted, list) else [wanted])]
    return lambda found, _: found in allowed


def _of_operator(operator: str, operand: object, variable: Variable | None, ids: frozenset[str]) -> Test:
    if operator == "not":
        test = _of_leaf(operand, variable, ids)
        return lambda found, earlier: not test(found, earlier)
    if operator in ("has", "lacks"):
        flag = flag_for(operand, variable)
        return lambda found, _: bool(found & flag) == (operator == "has")
    if operator in ("min", "max"):
        if isinstance(bound := number_for(operand, variable), str):
            raise ValueError(f"expected a number, a quantity or a time of day, found {bound!r}")
        sign = 1 if operator == "min" else -1
        return lambda found, _: not isinstance(found, str) and sign * found >= sign * bound
    if operator == "as":
        step, _, key = str(operand).partition(".")
        if step not in ids or not key:
            raise ValueError(f"expected ID.KEY with the id of an earlier step, found {operand!r}")
        return lambda found, earlier: bool(found == earlier.get(step, {}).get(key))
    raise ValueError("unknown key; there are min, max, not, has, lacks, as")
