"""Conditions: construct's `this` expressions, and their translation into other notations."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, TypeAlias

from construct.expr import BinExpr, Path, UniExpr

from protocol.errors import LayoutError

Condition: TypeAlias = Any
"""A `this` expression of comparisons joined by ``&``, ``|`` and ``~``, such as ``this.Q_DIR == 1``."""

PYTHON: Mapping[object, str] = {
    operator.eq: "==",
    operator.ne: "!=",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
    operator.and_: "and",
    operator.or_: "or",
    operator.not_: "not",
}
_CONNECTIVES = (operator.and_, operator.or_)


def among(variable: Condition, *values: int) -> Condition:
    """The condition that ``this.X`` has one of the values."""
    return reduce(operator.or_, (variable == value for value in values))


def render(condition: Condition, name_of: Callable[[int, str], str], notation: Mapping[object, str] = PYTHON) -> str:
    """Write a condition out. `name_of` is told how many scopes up a variable lies, and its key."""

    def operand(part: Condition, parent: object) -> str:
        text = render(part, name_of, notation)
        bracketed = isinstance(part, BinExpr) and _operator(part) in _CONNECTIVES and _operator(part) is not parent
        return f"({text})" if bracketed else text

    if isinstance(condition, int):
        return str(int(condition))
    if isinstance(condition, Path):
        *ups, key = _steps(condition)
        return name_of(len(ups), key)
    if isinstance(condition, UniExpr) and _operator(condition) is operator.not_:
        return f"{notation[operator.not_]} ({render(vars(condition)['operand'], name_of, notation)})"
    if isinstance(condition, BinExpr) and (sign := _operator(condition)) in notation:
        left, right = vars(condition)["lhs"], vars(condition)["rhs"]
        if sign in _CONNECTIVES and not all(isinstance(side, BinExpr | UniExpr) for side in (left, right)):
            raise LayoutError(f"& and | join comparisons, not numbers: {condition!r}")
        return f"{operand(left, sign)} {notation[sign]} {operand(right, sign)}"
    raise LayoutError(f"a condition compares `this` variables with integers, unlike {condition!r}")


def _operator(expression: object) -> object:
    return vars(expression)["op"]


def _steps(path: object) -> list[str]:
    parent, step = vars(path)["_Path__parent"], vars(path)["_Path__field"]
    return [] if parent is None else [*_steps(parent), step]
