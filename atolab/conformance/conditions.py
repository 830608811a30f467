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
from rail_model.base import InconsistencyError, Place

Earlier = Mapping[str, Value]
"""What earlier steps saw, by their ids."""
Known = Mapping[str, Schema]
"""The keys of what earlier steps will have seen, by their ids."""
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


def leaves(given: object, place: Place = ()) -> Iterator[tuple[Place, object]]:
    """Each plain value in a set of conditions, with its place."""
    if isinstance(given, Mapping | list):
        for key, inner in given.items() if isinstance(given, Mapping) else enumerate(given):
            yield from leaves(inner, (*place, key))
    else:
        yield place, given


def entry_of(schema: Schema, key: object) -> "Variable | Schema | None":
    if not isinstance(key, str) or key not in schema:
        names = {name.lower(): name for name in schema}
        hint = re.sub(r"'(.*)'", lambda found: repr(names[found[1]]), suggestion(key, list(names)))
        raise ValueError(f"unknown key{hint or '; there are ' + ', '.join(schema)}")
    return schema[key]


def compile_conditions(given: object, schema: Schema, known: Known) -> Test:
    """All keys must hold. A list holds if one of its entries does, and under `none` if none does."""
    if not isinstance(given, Mapping):
        raise ValueError(f"expected keys with values, found {given!r}")
    tests = []
    for key, wanted in given.items():
        with below(key):
            tests.append(_of_key(key, wanted, schema, known))
    return lambda value, earlier: all(test(value, earlier) for test in tests)


def compile_reference(given: object, known: Known) -> Callable[[Earlier], Any]:
    """The value that `ID.KEY` or `ID.KEY.KEY` stands for, or None if it is absent."""
    name, *keys = str(given).split(".")
    if name not in known or not keys:
        raise ValueError(
            f"expected ID.KEY with one of the ids {', '.join(known) or 'of earlier steps'}, found {given!r}"
        )
    entry: Variable | Schema | None = known[name]
    for key in keys:
        if not isinstance(entry, dict):
            raise ValueError(f"{given!r} goes on beyond a plain value")
        entry = entry_of(entry, key)
    if isinstance(entry, dict):
        raise ValueError(f"{given!r} is no plain value")

    def look_up(earlier: Earlier) -> Any:
        found: Any = earlier
        for key in (name, *keys):
            found = found[0] if isinstance(found, list) and found else found
            found = found.get(key) if isinstance(found, Mapping) else None
        return found

    return look_up


def number_for(given: object, variable: Variable | None) -> Any:
    """A bare number is raw. A code's name, a quantity with its unit and a time of day become numbers."""
    if not isinstance(given, str | int | float):
        raise ValueError(f"expected a number or a name, found {given!r}")
    if variable is None:
        return given if not isinstance(given, str) or (quantity := _quantity(given)) is None else quantity
    if not isinstance(given, str):
        if given != int(given) or not variable.lowest <= given <= variable.highest:
            span = f"{variable.lowest} to {variable.highest}"
            raise ValueError(f"a bare number is the raw value, and {variable.label} holds {span}; found {given!r}")
        return int(given)
    names = {slug(words): raw for raw, words in {**variable.codes, **variable.special}.items()}
    if slug(given) in names:
        return names[slug(given)]
    if variable.unit and not variable.scaled and (quantity := _quantity(given, variable.unit)) is not None:
        return variable.from_si(quantity)
    forms = ["a number", *([f"a quantity in {variable.unit}"] if variable.unit and not variable.scaled else []), *names]
    raise ValueError(f"{variable.label} has no value {given!r}; use {', '.join(forms)}")


def flag_for(given: object, variable: Variable | None) -> int:
    bits = [1 << bit for bit in range(variable.bits)] if variable and not variable.codes else []
    flags = {slug(variable.meaning(bit)): bit for bit in bits if variable and not variable.unit}
    flags = {name: bit for name, bit in flags.items() if name not in ("", "none", "spare")}
    if str(given) not in flags:
        raise ValueError(f"no flag {given!r}; there are {', '.join(flags) or 'none'}")
    return flags[str(given)]


def _quantity(text: str, like: str = "") -> float | None:
    """In SI units. With `like`, it must be of the same kind as that unit."""
    if clock := _CLOCK.fullmatch(text):
        text = f"{int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)} s"
    if parts := _QUANTITY.fullmatch(text.replace("−", "-")):
        unit = parts[2].replace("²", "2").replace("^", "")
        like = {"cm/s": "m/s", "mm/s²": "m/s2", "m/s²": "m/s2"}.get(like, like)
        for dimension in _DIMENSIONS:
            if unit in dimension.units and (not like or like in dimension.units):
                return dimension.to_si(float(parts[1]), unit)
    return None


def _of_key(key: str, wanted: object, schema: Schema, known: Known) -> Test:
    entry = entry_of(schema, key)
    if isinstance(entry, dict):
        nested = _of_nested(wanted, entry, known)
        return lambda value, earlier: nested(value.get(key, ()), earlier)
    test = _of_leaf(wanted, entry, known)
    return lambda value, earlier: value.get(key) is not None and test(value[key], earlier)


def _of_nested(wanted: object, schema: Schema, known: Known) -> Test:
    """A list of conditions asks for an entry for each."""
    if isinstance(wanted, list):
        tests = []
        for index, one in enumerate(_not_empty(wanted)):
            with below(index):
                tests.append(_of_nested(one, schema, known))
        return lambda entries, earlier: all(test(entries, earlier) for test in tests)
    if isinstance(wanted, Mapping) and set(wanted) == {"none"}:
        with below("none"):
            some = _of_nested(wanted["none"], schema, known)
        return lambda entries, earlier: not some(entries, earlier)
    test = compile_conditions(wanted, schema, known)
    return lambda found, earlier: any(test(entry, earlier) for entry in ([found] if isinstance(found, dict) else found))


def _of_leaf(wanted: object, variable: Variable | None, known: Known) -> Test:
    if isinstance(wanted, Mapping):
        tests = []
        for operator, operand in wanted.items():
            with below(operator):
                tests.append(_of_operator(operator, operand, variable, known))
        if {"min", "max"} <= set(wanted) and number_for(wanted["min"], variable) > number_for(wanted["max"], variable):
            raise ValueError("min is above max, so nothing can fit")
        return lambda found, earlier: all(test(found, earlier) for test in tests)
    options = _not_empty(wanted) if isinstance(wanted, list) else [wanted]
    numbers = [number_for(one, variable) for one in options]
    texts = [str(one) for one in options]  # a name such as platform 1 looks like a number in a file
    return lambda found, _: found in (texts if isinstance(found, str) else numbers)


def _of_operator(operator: str, operand: object, variable: Variable | None, known: Known) -> Test:
    if operator == "not":
        test = _of_leaf(operand, variable, known)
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
        look_up = compile_reference(operand, known)
        return lambda found, earlier: bool(found == look_up(earlier))
    operators = ["min", "max", "not", "has", "lacks", "as"]
    raise ValueError(f"unknown key{suggestion(operator, operators) or '; there are ' + ', '.join(operators)}")


def _not_empty(given: list[Any]) -> list[Any]:
    if not given:
        raise ValueError("expected at least one entry")
    return given
