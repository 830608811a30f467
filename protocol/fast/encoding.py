"""Generates encoders.

In whole words, the generated code collects bytes in `parts`. In bits, it shifts fields into the integer `out`,
below a leading 1 that marks the length, and moves `out` to `parts` whenever it has grown long.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import singledispatch
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

from protocol.declare import (
    Bitset,
    Check,
    Constant,
    Crc,
    Filler,
    Length,
    Node,
    OneOf,
    Opaque,
    Packet,
    PaddedText,
    Record,
    Repeat,
    Series,
    Spare,
    Text,
    Value,
    Variable,
    When,
)
from protocol.declare.fields import TEXT_ENCODING, opaque_octets
from protocol.errors import LayoutError
from protocol.fast.source import LazyTable, Names, RejectedError, Source, in_whole_words, swap_bytes

LONG = 1 << 1024

Encode: TypeAlias = Callable[[Value], bytes]
EncodeNested: TypeAlias = Callable[[Value], tuple[int, int]]
Run: TypeAlias = list[tuple[Variable | PaddedText, str]]


class Encoder(Source):
    """Writes the encoder of one packet. Fixed-width fields are gathered into runs that are packed at once."""

    def __init__(self, packet: Packet, *, in_words: bool) -> None:
        super().__init__(packet)
        self.in_words = in_words
        self.length: Length | None = None
        self.crc: Crc | None = None
        self.has_parts = False
        self._run: Run = []
        self._head: Run | None = None
        self._tests: list[str] = []
        self._started = False

    def fetch(self, key: str, local: str | None = None, default: int | None = None) -> str:
        """Take an entry of the current dict into a local."""
        self.claim(key)
        local, value = local or self.fresh("v"), self.scopes[-1].local
        self.write(f"{local} = {value}[{key!r}]" if default is None else f"{local} = {value}.get({key!r}, {default:d})")
        return local

    def put(self, word: Variable | PaddedText, expression: str) -> None:
        """Send what is known to be legal."""
        self._run.append((word, expression))

    def put_checked(self, variable: Variable, local: str) -> None:
        """Send a local, and reject the value unless it is legal."""
        self.require(self.legality(variable, local, fits=self.in_words))
        self.put(variable, local)

    def put_octets(self, octets: str) -> None:
        """Send the bytes in a local."""
        if self.in_words:
            self.line(f"parts.append({octets})")
            self.has_parts = True
        else:
            self.line(f"out = out << len({octets}) * 8 | from_bytes({octets})")

    def require(self, test: str | None) -> None:
        """Reject the value unless the test holds."""
        if test:
            self._tests.append(test)

    def bound_growth(self) -> None:
        """Keep `out` short inside a loop, since each shift copies it."""
        if not self.in_words:
            self.line(f"if out > {self.bind(LONG, 'LONG')}: out = {self.bind(_set_aside)}(out, parts)")
            self.has_parts = True

    @contextmanager
    def record(self, local: str) -> Iterator[None]:
        """Take entries from the dict in a local."""
        self.scopes.append(Names(local))
        yield
        self.scopes.pop()

    def members(self, members: Sequence[Node]) -> None:
        for member in members:
            emit(member, self)

    def flush(self) -> None:
        if self._tests:
            self.write(f"if not ({' and '.join(self._tests)}): raise Rejected")
            self._tests.clear()
        run, self._run = self._run, []
        if self.in_words and self._head is None:
            self._head = run  # packed last, when the length is known
        elif self.in_words and run:
            self.write(f"parts.append({self._packed(run)})")
            self.has_parts = True
        elif not self.in_words and (run or not self._started):
            self._shift_in(run)

    def _packed(self, run: Run) -> str:
        packer = self.packer([word for word, _ in run])
        return f"{self.bind(packer.pack, 'pack')}({', '.join(expression for _, expression in run)})"

    def _shift_in(self, run: Run) -> None:
        total = shift = sum(word.width for word, _ in run)
        terms = []
        for word, expression in run:
            shift -= word.width
            if expression != "0":
                terms.append(f"{self._unsigned(word, expression)}{f' << {shift}' if shift else ''}")
        # From the least significant field up, so that the integers stay small for longest.
        terms = [*terms[::-1], f"out << {total}" if self._started else str(1 << total)]
        self.write(f"out = {' | '.join(terms)}")
        self._started = True

    def _unsigned(self, word: Variable | PaddedText, expression: str) -> str:
        if isinstance(word, PaddedText):
            return f"from_bytes({expression}.ljust({word.size}, b'\\0'))"
        if word.signed:
            expression = f"({expression} & {(1 << word.bits) - 1})"
        return f"{self.bind(swap_bytes)}({expression}, {word.bits})" if word.swapped else expression

    def body(self) -> None:
        """Write the packet's members, then its length and CRC. That leaves `octets`, or `out` and its `size`."""
        with self.record("value"):
            self.members(self.packet.members)
        self.flush()
        if self.has_parts:
            self.lines.insert(0, "    parts = []")
        (self._finish_words if self.in_words else self._finish_bits)()

    def _finish_words(self) -> None:
        head = self._head or []
        if self.has_parts:
            self.write("rest = b''.join(parts)")
        if self.length:
            fixed = sum(word.width for word, _ in head) + (self.crc.width if self.crc else 0)
            self.write(f"length = {fixed // 8 - self.length.uncounted}{' + len(rest)' if self.has_parts else ''}")
            self.require(self.legality(self.length.variable, "length", fits=True))
            self.flush()
        self.write(f"octets = {self._packed(head)}{' + rest' if self.has_parts else ''}")
        if self.crc:
            checksum = f"{self.bind(self.crc.algorithm.compute, 'crc')}(octets)"
            self.write(f"octets += {self._packed([(self.crc.variable, checksum)])}")

    def _finish_bits(self) -> None:
        if self.has_parts:
            self.write(f"if parts: out = {self.bind(_rejoin)}(out, parts)")
        self.write("size = out.bit_length() - 1")
        self.write("out ^= 1 << size")
        padded = self.length is not None and self.length.unit == 8
        if self.crc:
            after = self.packet.members[self.packet.members.index(self.crc) :]
            self.write(f"covered = size - {sum(member.width or 0 for member in after)}")
        if padded:
            self.write("out <<= -size & 7")
            self.write("size += -size & 7")
        if self.length:
            variable, offset = self.length.variable, self.packet.offset_of(lambda member: member is self.length)
            uncounted = f" - {self.length.uncounted:d}" if self.length.uncounted else ""
            self.write(f"length = {'(size >> 3)' if padded else 'size'}{uncounted}")
            self.write(f"if not ({self.legality(variable, 'length', fits=False)}): raise Rejected")
            self.write(f"out |= {self._unsigned(variable, 'length')} << size - {(offset or 0) + variable.bits}")
        if self.crc:
            octets = "(out >> size - covered << (-covered & 7)).to_bytes(covered + 7 >> 3)"
            checksum = self._unsigned(self.crc.variable, f"{self.bind(self.crc.algorithm.compute, 'crc')}({octets})")
            self.write(f"out |= {checksum} << size - covered - {self.crc.width}")


@singledispatch
def emit(node: Node, encoder: Encoder) -> None:
    """Write the code that sends a node."""
    raise LayoutError(f"no encoder is registered for {type(node).__name__}")


@emit.register
def _variable(node: Variable, encoder: Encoder) -> None:
    encoder.put_checked(node, encoder.fetch(node.name, encoder.local_for(node), node.default))


@emit.register
def _constant(node: Constant, encoder: Encoder) -> None:
    encoder.put(node.variable, f"({node.raw:d})")


@emit.register
def _spare(node: Spare, encoder: Encoder) -> None:
    encoder.put(node.variable, "0")


@emit.register
def _length(node: Length, encoder: Encoder) -> None:
    encoder.length = node
    encoder.put(node.variable, "length" if encoder.in_words else "0")


@emit.register
def _crc(node: Crc, encoder: Encoder) -> None:
    encoder.crc = node
    if not encoder.in_words:
        encoder.put(node.variable, "0")


@emit.register
def _bitset(node: Bitset, encoder: Encoder) -> None:
    terms = []
    for member, shift in node.shifts:
        if isinstance(member, Variable):
            local = encoder.fetch(member.name, encoder.local_for(member), member.default)
            encoder.require(encoder.legality(member, local, fits=False))
            terms.append(f"{local} << {shift}" if shift else local)
    # Begin with a Python integer's own `|`, which a narrow NumPy integer would overflow unnoticed.
    encoder.put(node.word, f"int.__or__(0, {' | '.join(terms)})" if len(terms) > 1 else f"({''.join(terms) or 0})")


@emit.register
def _padded_text(node: PaddedText, encoder: Encoder) -> None:
    octets = _fetch_text(node.name, encoder)
    encoder.require(f"len({octets}) <= {node.size}")
    encoder.put(node, octets)


@emit.register
def _text(node: Text, encoder: Encoder) -> None:
    octets = _fetch_text(node.name, encoder)
    _put_count(node.count, octets, encoder)
    encoder.put_octets(octets)


@emit.register
def _opaque(node: Opaque, encoder: Encoder) -> None:
    text, value = encoder.fetch(node.key), encoder.scopes[-1].local
    arguments = f"{text}, {value}.get({node.bits_key!r}), {node.whole_bytes}"
    encoder.line(f"octets, size = {encoder.bind(opaque_octets)}({arguments})")
    encoder.line("out = out << size | from_bytes(octets) >> (-size & 7)")


@emit.register
def _filler(node: Filler, encoder: Encoder) -> None:
    """Nothing is sent."""


@emit.register
def _record(node: Record, encoder: Encoder) -> None:
    with encoder.record(encoder.fetch(str(node.name))):
        encoder.members(node.members)


@emit.register
def _nested_packet(node: Packet, encoder: Encoder) -> None:
    _call(encoder.bind(nested_encoder(node)), encoder.fetch(str(node.name)), encoder)


@emit.register
def _when(node: When, encoder: Encoder) -> None:
    encoder.branches(node, encoder.members)


@emit.register
def _repeat(node: Repeat, encoder: Encoder) -> None:
    items, item = _fetch_list(node.name, encoder), encoder.fresh("item")
    _put_count(node.count, items, encoder)
    with encoder.block(f"for {item} in {items}:"), encoder.record(item):
        encoder.members(node.item.members)
        encoder.bound_growth()


@emit.register
def _check(node: Check, encoder: Encoder) -> None:
    encoder.require(f"not {encoder.bind(node.fault, 'fault')}({encoder.scopes[-1].local})")


@emit.register
def _one_of(node: OneOf, encoder: Encoder) -> None:
    _call_chosen(node, encoder.fetch(str(node.name)), encoder)


@emit.register
def _series(node: Series, encoder: Encoder) -> None:
    items, item = _fetch_list(node.name, encoder), encoder.fresh("item")
    with encoder.block(f"for {item} in {items}:"):
        if node.until is not None:
            encoder.require(f"{item}[{node.choice.selector.name!r}] != {node.until:d}")
        _call_chosen(node.choice, item, encoder)
        encoder.bound_growth()
    if node.until is not None:
        encoder.put(node.end_marker, f"{node.until:d}")


def _fetch_text(key: str, encoder: Encoder) -> str:
    local = encoder.fetch(key)
    encoder.write(f"{local} = {local}.encode({TEXT_ENCODING!r})")
    return local


def _fetch_list(key: str, encoder: Encoder) -> str:
    items = encoder.fetch(key)
    encoder.require(f"(type({items}) is list or type({items}) is tuple)")
    return items


def _put_count(count: Variable, things: str, encoder: Encoder) -> None:
    local = encoder.fresh("count")
    encoder.write(f"{local} = len({things})")
    encoder.put_checked(count, local)


def _call_chosen(choice: OneOf, value: str, encoder: Encoder) -> None:
    table = LazyTable(lambda number: nested_encoder(selected(choice, number)))
    _call(f"{encoder.bind(table, 'encoders')}[{value}[{choice.selector.name!r}]]", value, encoder)


def _call(function: str, value: str, encoder: Encoder) -> None:
    encoder.line(f"bits, size = {function}({value})")
    encoder.line("out = out << size | bits")


def selected(choice: OneOf, number: Any) -> Packet:
    """The packet that a caller's number selects."""
    packet = choice.select(number) if isinstance(number, int) and choice.selector.is_legal(number) else None
    if packet is None:
        raise RejectedError
    return packet


_nested: WeakKeyDictionary[Packet, EncodeNested] = WeakKeyDictionary()


def nested_encoder(packet: Packet) -> EncodeNested:
    """The function from a value to the packet's bits as an integer, and their number."""
    if packet not in _nested:
        encoder = Encoder(packet, in_words=False)
        encoder.body()
        encoder.write("return out, size")
        _nested[packet] = encoder.function("value")
    return _nested[packet]


def encoder_of(packet: Packet) -> Encode:
    """The function from a value to the packet's bytes, padded with zeros."""
    encoder = Encoder(packet, in_words=in_whole_words(packet))
    encoder.body()
    encoder.write("return octets" if encoder.in_words else "return (out << (-size & 7)).to_bytes(size + 7 >> 3)")
    function: Callable[[Value], Any] = encoder.function("value")
    return function


def _set_aside(out: int, parts: list[bytes]) -> int:
    """Move the whole bytes of `out` to `parts`, and return the rest."""
    size = out.bit_length() - 1
    odd = size & 7
    parts.append((out >> odd).to_bytes((size >> 3) + 1)[1:])
    return out & (1 << odd) - 1 | 1 << odd


def _rejoin(out: int, parts: list[bytes]) -> int:
    size = out.bit_length() - 1
    return int.from_bytes(b"\1" + b"".join(parts)) << size | out ^ 1 << size
