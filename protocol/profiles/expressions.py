"""Turns the text of a condition into a `this` expression. The text is parsed, never run."""

import ast
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from protocol.declare import Condition, among, this
from protocol.errors import LayoutError

_COMPARISONS: dict[type[ast.cmpop], Callable[[Any, Any], Condition]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def parse_condition(text: str) -> Condition:
    """Read text such as ``Q_Range in (0, 2) and outer.Q_SP_DIR == 1``."""
    try:
        return _condition(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        example = "Q_A == 1 and outer.Q_B in (0, 2)"
        raise LayoutError(f"{text!r} is no condition; compare fields with integers, as in {example!r}") from None


def _condition(node: ast.expr) -> Condition:
    match node:
        case ast.BoolOp(op, parts):
            return reduce(operator.and_ if isinstance(op, ast.And) else operator.or_, map(_condition, parts))
        case ast.UnaryOp(ast.Not(), part):
            return ~_condition(part)
        case ast.Compare(
            left, [ast.In() | ast.NotIn() as op], [ast.Tuple([_, *_] as items) | ast.List([_, *_] as items)]
        ):
            test = among(_variable(left), *map(_integer, items))
            return test if isinstance(op, ast.In) else ~test
        case ast.Compare(left, [op], [right]) if type(op) in _COMPARISONS:
            return _COMPARISONS[type(op)](_variable(left), _integer(right))
    raise ValueError


def _variable(node: ast.expr) -> Condition:
    *ups, name = ast.unparse(node).split(".")
    if set(ups) - {"outer"} or not name.isidentifier():
        raise ValueError
    return reduce(operator.getitem, ["_"] * len(ups) + [name], this)


def _integer(node: ast.expr) -> int:
    match node:
        case ast.Constant(int(number)):
            return int(number)
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
    raise ValueError
