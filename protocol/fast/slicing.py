"""Writes the code that cuts a run of bits into its fields, with as few integer operations as it can."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias, TypeVar

from protocol.declare import PaddedText, Variable
from protocol.declare.variables import Span
from protocol.fast.source import Source, swap_bytes

DIGIT_BITS = 30
"""CPython has shortcuts for integers of one digit."""
TABLE_BITS = 12
"""Neighbours that are this narrow together are looked up at once, which also tests them for spare values."""

Read: TypeAlias = tuple[Variable | PaddedText, str]
"""A field and the local that is to hold it."""
ItemT = TypeVar("ItemT")


class _Shape(NamedTuple):
    bits: int
    legal: tuple[Span, ...]


def write_slices(source: Source, run: Sequence[Read], number: str, *, exact: bool) -> None:
    """Set each local to its legal value. The run is the low bits of the expression `number`, or all if `exact`."""
    groups = list(_packed(run, _table_bits, TABLE_BITS))
    chunks = list(_packed(groups, _width, DIGIT_BITS))
    for chunk, bits in _cut(source, chunks, lambda chunk: sum(map(_width, chunk)), number, "run", exact):
        for group, raw in _cut(source, chunk, _width, bits, "digit", exact=True):
            _assign(source, group, raw)


def _cut(
    source: Source, parts: Sequence[ItemT], width: Callable[[ItemT], int], number: str, local: str, exact: bool
) -> Iterator[tuple[ItemT, str]]:
    """Each part with the expression for its bits."""
    total = shift = sum(map(width, parts))
    if not exact:
        number = f"{number} & {(1 << total) - 1}"
    if len(parts) > 1 and not number.isidentifier():
        source.write(f"{local} = {number}")
        number = local
    for part in parts:
        shift -= width(part)
        mask = f" & {(1 << width(part)) - 1}" if shift + width(part) < total else ""
        yield part, f"{number}{f' >> {shift}' if shift else ''}{mask}"


def _assign(source: Source, group: Sequence[Read], raw: str) -> None:
    if len(group) > 1:
        table = _table(tuple(_Shape(word.bits, word.legal) for word, _ in group if isinstance(word, Variable)))
        source.write(f"{', '.join(local for _, local in group)} = {source.bind(table, 'table')}[{raw}]")
        return
    word, local = group[0]
    if isinstance(word, PaddedText):
        source.write(f"{local} = ({raw}).to_bytes({word.size})")
        return
    if word.swapped:
        raw = f"{source.bind(swap_bytes)}({raw}, {word.bits})"
    source.write(f"{local} = {f'(({raw}) ^ {-word.lowest}) - {-word.lowest}' if word.signed else raw}")
    if test := source.legality(word, local, fits=True):
        source.write(f"if not ({test}): raise Rejected")


def _packed(items: Sequence[ItemT], width: Callable[[ItemT], int], limit: int) -> Iterator[list[ItemT]]:
    """Neighbours, joined for as long as their widths stay within the limit."""
    joined: list[ItemT] = []
    for item in items:
        if joined and sum(map(width, joined)) + width(item) > limit:
            yield joined
            joined = []
        joined.append(item)
    yield joined


def _width(group: Sequence[Read]) -> int:
    return sum(word.width for word, _ in group)


def _table_bits(read: Read) -> int:
    word = read[0]
    plain = isinstance(word, Variable) and not (word.signed or word.swapped or word.rule)
    return word.width if plain else TABLE_BITS + 1


@cache
def _table(shapes: tuple[_Shape, ...]) -> tuple[tuple[int | None, ...] | None, ...]:
    """The values of the fields for each bit pattern. Where one is spare the entry is None, which fails to unpack."""
    return tuple([None if None in row else row for row in product(*map(_column, shapes))])


def _column(shape: _Shape) -> list[int | None]:
    column: list[int | None] = [None] * (1 << shape.bits)
    for first, last in shape.legal:
        column[first : last + 1] = range(first, last + 1)
    return column
