"""Generates decoders.

The generated code reads `data`. In whole words, `at` is the next byte. In bits, `window` holds the data up to
bit `top`, of which `left` bits are unread. `start` and `end` bound the packet, in bits.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, singledispatch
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
from protocol.declare.fields import TEXT_ENCODING
from protocol.errors import LayoutError
from protocol.fast.slicing import Read, write_slices
from protocol.fast.source import LazyTable, Names, RejectedError, Source, branched, in_whole_words

WINDOW_BYTES = 64
LONGEST_DISPLAY = 13
"""A dict with more entries is made faster by filling in a copy of one that has its keys."""

_from_bytes = int.from_bytes

Decode: TypeAlias = Callable[[bytes], Value]
DecodeNested: TypeAlias = Callable[[bytes, int, int, int, int], tuple[Value, int]]


class Decoder(Source):
    """Writes the decoder of one packet. Fixed-width fields are gathered into runs that are read at once."""

    def __init__(self, packet: Packet, *, in_words: bool) -> None:
        super().__init__(packet)
        self.in_words = in_words
        self.length: Length | None = None
        self._run: list[Read] = []
        self._after_run: list[Callable[[], None]] = []
        self._entries: list[dict[str, str]] = []
        self._created: set[str] = set()

    @property
    def position(self) -> str:
        """The expression for the offset of the next bit, after a `flush`."""
        return "at * 8" if self.in_words else "top - left"

    def read(self, variable: Variable, local: str | None = None) -> str:
        """Read a legal value into a local."""
        local = local or self.fresh("v")
        self._run.append((variable, local))
        return local

    def read_text(self, text: PaddedText) -> str:
        """Read a fixed number of bytes into a local."""
        self._run.append((text, local := self.fresh("text")))
        return local

    def then(self, line: str | Callable[[], None]) -> None:
        """Add a line, or a function that writes some, to follow the current run without ending it."""
        self._after_run.append(partial(self.write, line) if isinstance(line, str) else line)

    def require(self, test: str | None) -> None:
        """Reject the data unless the test holds."""
        if test:
            self.then(f"if not ({test}): raise Rejected")

    def store(self, key: str, expression: str) -> None:
        """Give the current dict an entry."""
        self.claim(key)
        self._entries[-1][key] = expression

    def settle(self) -> str:
        """Bring the current dict up to date, and name it."""
        self.flush()
        local, entries = self.scopes[-1].local, self._entries[-1]
        if local not in self._created and len(entries) > LONGEST_DISPLAY:
            self.write(f"{local} = {self.bind(dict.fromkeys(entries), 'template')}.copy()")
            self._created.add(local)
        if local in self._created:
            for key, expression in entries.items():
                self.write(f"{local}[{key!r}] = {expression}")
        else:
            self.write(f"{local} = {{{', '.join(f'{key!r}: {expression}' for key, expression in entries.items())}}}")
            self._created.add(local)
        entries.clear()
        return local

    @contextmanager
    def record(self) -> Iterator[str]:
        """Fill a new dict."""
        self.scopes.append(Names(self.fresh("value")))
        self._entries.append({})
        yield self.scopes[-1].local
        self.settle()
        self.scopes.pop()
        self._entries.pop()

    def members(self, members: Sequence[Node]) -> None:
        for member in branched(members):
            emit(member, self)

    def choose(self, node: When) -> None:
        """Write both branches. Each builds the dict with the entries so far: growing a dict is slower."""
        local, entries = self.scopes[-1].local, dict(self._entries[-1])
        created = self._created & {local}

        def branch(members: Sequence[Node]) -> None:
            self._entries[-1] = dict(entries)
            self._created = self._created - {local} | created
            self.members(members)
            self.settle()

        self.branches(node, branch)

    def flush(self) -> None:
        run, self._run = self._run, []
        after_run, self._after_run = self._after_run, []
        if run and self.in_words:
            self._read_words(run)
        elif run:
            self.take(sum(word.width for word, _ in run))
            write_slices(self, run, "window >> left", exact=False)
        for write in after_run:
            write()

    def take(self, bits: int | str) -> None:
        """Pass over so many bits, which then are the lowest of ``window >> left``."""
        self.line(f"left -= {bits}")
        self.write(f"if left < 0: window, top, left = {self.bind(_slide, 'slide')}(data, top - left, {bits})")

    def _read_words(self, run: list[Read]) -> None:
        packer = self.packer([word for word, _ in run])
        self.write(f"{', '.join(local for _, local in run)}, = {self.bind(packer.unpack_from, 'unpack')}(data, at)")
        self.write(f"at += {packer.size}")
        for word, local in run:
            if isinstance(word, Variable) and (test := self.legality(word, local, fits=True)):
                self.write(f"if not ({test}): raise Rejected")

    def body(self) -> str:
        """Write the packet's members. In bits, also test its length."""
        with self.record() as value:
            self.members(self.packet.members)
        if self.length and self.length.unit == 1:
            self.line("if top - left != end: raise Rejected")
        elif self.length and not self.in_words:
            self.line("if not 0 <= end - top + left < 8: raise Rejected")
        return value

    @property
    def stop(self) -> str:
        """The expression for the bit after the packet, once `body` is through."""
        return "end" if self.length else "top - left"


@singledispatch
def emit(node: Node, decoder: Decoder) -> None:
    """Write the code that reads a node."""
    raise LayoutError(f"no decoder is registered for {type(node).__name__}")


@emit.register
def _variable(node: Variable, decoder: Decoder) -> None:
    decoder.store(node.name, decoder.read(node, decoder.local_for(node)))


@emit.register
def _constant(node: Constant, decoder: Decoder) -> None:
    decoder.require(f"{decoder.read(node.variable)} == {node.raw:d}")


@emit.register
def _spare(node: Spare, decoder: Decoder) -> None:
    decoder.read(node.variable)


@emit.register
def _length(node: Length, decoder: Decoder) -> None:
    stated = decoder.read(node.variable)
    units = f"({stated} + {node.uncounted:d})" if node.uncounted else stated
    decoder.length = node
    if decoder.in_words:
        decoder.require(f"{units} == len(data)")
        return
    decoder.then(f"stop = start + {units}{' * 8' if node.unit == 8 else ''}")
    decoder.require("stop <= end")
    decoder.then("end = stop")


@emit.register
def _crc(node: Crc, decoder: Decoder) -> None:
    found = decoder.read(node.variable)
    if decoder.in_words:
        covered = f"data[:at - {node.width // 8}]"
    else:
        covered = f"{decoder.bind(_octets)}(data, start, top - left - {node.width})"
    decoder.line(f"if {found} != {decoder.bind(node.algorithm.compute, 'crc')}({covered}): raise Rejected")


@emit.register
def _bitset(node: Bitset, decoder: Decoder) -> None:
    word, run = decoder.read(node.word), list[Read]()
    for member, _ in node.shifts:
        if isinstance(member, Variable):
            run.append((member, local := decoder.local_for(member)))
            decoder.store(member.name, local)
        else:
            run.append((member.variable, "_"))
    decoder.then(lambda: write_slices(decoder, run, word, exact=True))


@emit.register
def _padded_text(node: PaddedText, decoder: Decoder) -> None:
    decoder.store(node.name, f"{decoder.read_text(node)}.rstrip(b'\\0').decode({TEXT_ENCODING!r})")


@emit.register
def _text(node: Text, decoder: Decoder) -> None:
    count, octets = decoder.read(node.count), decoder.fresh("text")
    if decoder.in_words:
        decoder.line(f"{octets} = data[at:at + {count}]")
        decoder.line(f"at += {count}")
    else:
        decoder.take(f"8 * {count}")
        decoder.line(f"{octets} = (window >> left & (1 << 8 * {count}) - 1).to_bytes({count})")
    decoder.store(node.name, f"{octets}.decode({TEXT_ENCODING!r})")


@emit.register
def _opaque(node: Opaque, decoder: Decoder) -> None:
    octets, bits = decoder.fresh("octets"), decoder.fresh("bits")
    decoder.line(f"{bits} = end - {node.trailer:d} - (top - left)")
    decoder.line(f"if {bits} < 0{f' or {bits} & 7' if node.whole_bytes else ''}: raise Rejected")
    decoder.line(f"{octets} = {decoder.bind(_octets)}(data, top - left, top - left + {bits})")
    decoder.line(f"left -= {bits}")
    decoder.store(node.key, f"{octets}.hex()")
    decoder.line(f"if {bits} & 7: {decoder.settle()}[{node.bits_key!r}] = {bits}")


@emit.register
def _filler(node: Filler, decoder: Decoder) -> None:
    decoder.line("left = min(left, top - end)")


@emit.register
def _record(node: Record, decoder: Decoder) -> None:
    with decoder.record() as value:
        decoder.members(node.members)
    decoder.store(str(node.name), value)


@emit.register
def _nested_packet(node: Packet, decoder: Decoder) -> None:
    decoder.store(str(node.name), _call(decoder.bind(nested_decoder(node)), decoder))


@emit.register
def _when(node: When, decoder: Decoder) -> None:
    decoder.choose(node)


@emit.register
def _repeat(node: Repeat, decoder: Decoder) -> None:
    count, items = decoder.read(node.count), decoder.fresh("items")
    decoder.line(f"{items} = []")
    with decoder.block(f"while {count}:"):
        decoder.line(f"{count} -= 1")
        with decoder.record() as item:
            decoder.members(node.item.members)
        decoder.line(f"{items}.append({item})")
    decoder.store(node.name, items)


@emit.register
def _check(node: Check, decoder: Decoder) -> None:
    decoder.line(f"if {decoder.bind(node.fault, 'fault')}({decoder.settle()}): raise Rejected")


@emit.register
def _one_of(node: OneOf, decoder: Decoder) -> None:
    decoder.store(str(node.name), _call_chosen(node, _peek(node, decoder), decoder))


@emit.register
def _series(node: Series, decoder: Decoder) -> None:
    items = decoder.fresh("items")
    decoder.line(f"{items} = []")
    with decoder.block("while end - (top - left) >= 8:" if node.until is None else "while True:"):
        number = _peek(node.choice, decoder)
        if node.until is not None:
            decoder.line(f"if {number} == {node.until:d}: break")
        decoder.line(f"{items}.append({_call_chosen(node.choice, number, decoder)})")
    if node.until is not None:
        decoder.line(f"left -= {node.choice.selector.bits}")
    decoder.store(node.name, items)


def _peek(choice: OneOf, decoder: Decoder) -> str:
    decoder.flush()
    if choice.offset:
        decoder.line(f"left -= {choice.offset}")
    selector = choice.selector
    number = decoder.read(Variable(selector.name, selector.bits, little_endian=selector.little_endian))
    decoder.line(f"left += {choice.offset + selector.bits}")
    return number


def _call_chosen(choice: OneOf, number: str, decoder: Decoder) -> str:
    table = LazyTable(lambda number: nested_decoder(choice.select(number)))
    return _call(f"{decoder.bind(table, 'decoders')}[{number}]", decoder)


def _call(function: str, decoder: Decoder) -> str:
    value = decoder.fresh("value")
    decoder.line(f"{value}, stop = {function}(data, window, top, left, end)")
    decoder.line("left = top - stop")
    return value


_nested: WeakKeyDictionary[Packet, DecodeNested] = WeakKeyDictionary()


def nested_decoder(packet: Packet | None) -> DecodeNested:
    """The function that reads the packet from the caller's window on, and also returns where it stops."""
    if packet is None:
        raise RejectedError
    if packet not in _nested:
        decoder = Decoder(packet, in_words=False)
        decoder.write("start = top - left")
        decoder.write(f"return {decoder.body()}, {decoder.stop}")
        _nested[packet] = decoder.function("data, window, top, left, end")
    return _nested[packet]


def decoder_of(layout: Packet | OneOf | None) -> Decode:
    """The function that reads data holding just this packet, and less than a byte of padding."""
    if layout is None:
        raise RejectedError
    if isinstance(layout, OneOf):
        whole = decoder_of(Packet(None, "choice", "chosen" / layout))
        return lambda data: whole(data)["chosen"]
    decoder = Decoder(layout, in_words=in_whole_words(layout))
    if decoder.in_words:
        decoder.write("at = 0")
        value = decoder.body()
        decoder.write("if at != len(data): raise Rejected")
    else:
        decoder.write("start = 0")
        decoder.write("top = left = end = size = len(data) * 8")
        decoder.write(f"if size > {8 * WINDOW_BYTES}: top = left = {8 * WINDOW_BYTES}")
        decoder.write(f"window = from_bytes(data[:{WINDOW_BYTES}])")
        value = decoder.body()
        decoder.write(f"if not 0 <= size - ({decoder.stop}) < 8: raise Rejected")
    decoder.write(f"return {value}")
    function: Callable[[bytes], Any] = decoder.function("data")
    return function


def _slide(data: bytes, stop: int, bits: int) -> tuple[int, int, int]:
    """A window that holds the bits just before `stop` and some more, its top, and the bits left after `stop`."""
    last = (stop >> 3) + WINDOW_BYTES
    if last > len(data):
        last = len(data)
        if last * 8 < stop:
            raise RejectedError
    return _from_bytes(data[stop - bits >> 3 : last]), last * 8, last * 8 - stop


def _octets(data: bytes, start: int, stop: int) -> bytes:
    """The bits between two offsets, filled with zeros to a whole byte."""
    if stop > len(data) * 8:
        raise RejectedError
    chunk, bits = data[start >> 3 : stop + 7 >> 3], stop - start
    if not (start | stop) & 7:
        return chunk
    return ((int.from_bytes(chunk) >> (-stop & 7) & (1 << bits) - 1) << (-bits & 7)).to_bytes(bits + 7 >> 3)
