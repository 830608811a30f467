"""Members that hold other members: records, conditions, lists, packets and the choice between packets."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from construct import Container

from protocol.declare.conditions import Condition
from protocol.declare.fields import build_count
from protocol.declare.stream import (
    MISSING,
    BitsInteger,
    BitStream,
    Frame,
    IfThenElse,
    Node,
    Scope,
    Struct,
    Value,
    expect,
)
from protocol.declare.variables import Variable
from protocol.errors import LayoutError, PacketError


class Members(Node, Struct):
    """A Struct without a scope of its own: what it reads joins the enclosing value."""

    def __init__(self, *members: Node) -> None:
        for member in members:
            if not isinstance(member, Node):
                raise LayoutError(f"{member!r} is no member of a declaration")
            if isinstance(member, Record | OneOf) and not member.name:
                raise LayoutError(f'a nested {type(member).__name__} needs a key: write "key" / ...')
        Struct.__init__(self, *members)
        self.members = members

    @property
    def children(self) -> Sequence[Node]:
        return self.members

    @property
    def width(self) -> int | None:
        widths = [member.width for member in self.members]
        return None if None in widths else sum(filter(None, widths))

    def _parse(self, stream: BitStream, context: Scope, path: str) -> Any:
        for member in self.members:
            parsed = member._parse(stream, context, path)
            if member.name:
                context[member.name] = parsed

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        for member in self.members:
            if member.name:
                context[member.name] = member._build(obj.get(member.name, MISSING), stream, context, path)
            else:
                member._build(obj, stream, context, path)


class Record(Members):
    """A Struct whose value is a plain dict. Nest one as ``"key" / Record(...)``."""

    def _parse(self, stream: BitStream, context: Scope, path: str) -> Value:
        scope = Container(_=context)
        super()._parse(stream, scope, _inside(path, self.name))
        return _value_of(scope)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        _expect_mapping(obj, self.name, stream, path)
        super()._build(obj, stream, Container(_=context), _inside(path, self.name))
        return obj


class When(Node, IfThenElse):
    """Members that are present under a condition on earlier variables, and others in their place if it fails."""

    def __init__(self, condition: Condition, *members: Node, otherwise: Iterable[Node] = ()) -> None:
        self.condition = condition
        self.members = members
        self.otherwise = tuple(otherwise)
        IfThenElse.__init__(self, condition, Members(*self.members), Members(*self.otherwise))

    @property
    def children(self) -> Sequence[Node]:
        return (*self.members, *self.otherwise)


class Repeat(Node):
    """A count, then so many records. The value is a list of dicts."""

    name: str

    def __init__(self, name: str, count: Variable, *members: Node) -> None:
        super().__init__()
        self.name = name
        self.count = count
        self.item = Record(*members)

    @property
    def children(self) -> Sequence[Node]:
        return (self.count, *self.item.members)

    def _parse(self, stream: BitStream, context: Scope, path: str) -> list[Value]:
        count = self.count._parse(stream, context, path)
        if stream.listing:
            stream.fields[-1] = stream.fields[-1]._replace(meaning=self.name.replace("_", " "))
        return [self.item._parse(stream, context, _item(path, self.name, index)) for index in range(count)]

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        expect((list, tuple), "a list", obj, self.name, stream, path)
        build_count(self.count, len(obj), "entries", self.name, stream, path)
        for index, item in enumerate(obj):
            self.item._build(item, stream, context, _item(path, self.name, index))
        return obj


class Check(Node):
    """A rule across the members before it. Given their value, `fault` returns what is wrong with `field`, or None."""

    def __init__(self, field: str, fault: Callable[[Value], str | None]) -> None:
        super().__init__()
        self.field = field
        self.fault = fault

    @property
    def width(self) -> int:
        return 0

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        self._apply(_value_of(context), stream, path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        self._apply(obj, stream, path)

    def _apply(self, value: Value, stream: BitStream, path: str) -> None:
        try:
            cause = self.fault(value)
        except KeyError as error:  # a profile file has taken the field away
            cause = f"its rule needs {error.args[0]}, which this layout lacks"
        if cause:
            stream.complain(self.field, stream.frames[-1].start, cause, path)


class Packet(Record):
    """A packet, message or telegram: the extent that a `Length`, `Crc` or `Opaque` in it refers to.

    `number` selects it in a `OneOf`. `sender`, `source` (document and clause) and `evidence` are for the docs.
    """

    def __init__(
        self, number: int | None, title: str, *members: Node, sender: str = "", source: str = "", evidence: str = ""
    ) -> None:
        super().__init__(*members)
        self.number = None if number is None else int(number)
        self.title = title
        self.sender = sender
        self.source = source
        self.evidence = evidence

    def offset_of(self, wanted: Callable[[Node], bool]) -> int | None:
        """The offset of the first such member, if only members of fixed width precede it."""
        offset = 0
        for member in self.members:
            if wanted(member):
                return offset
            if member.width is None:
                break
            offset += member.width
        return None

    def _parse(self, stream: BitStream, context: Scope, path: str) -> Value:
        stream.frames.append(Frame(stream.tell(), stream.frames[-1].end))
        value = super()._parse(stream, context, path)
        self._close(stream)
        return value

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        stream.frames.append(Frame(stream.tell(), stream.tell()))
        super()._build(obj, stream, context, path)
        self._close(stream)
        return obj

    @staticmethod
    def _close(stream: BitStream) -> None:
        for finish in stream.frames.pop().on_close:
            finish()


class OneOf(Node):
    """The packet whose number is the value of `selector`, a member of each at one and the same offset.

    Any other number is an error, unless `unknown` is there to take it and it is not among `excluding`.
    `refusal` words that error, after the number.
    """

    def __init__(
        self,
        selector: Variable,
        packets: Iterable[Packet],
        *,
        unknown: Packet | None = None,
        excluding: Iterable[int] = (),
        refusal: str = "is not a known packet here",
    ) -> None:
        super().__init__()
        self.selector = selector
        self.packets = {packet.number: packet for packet in packets if packet.number is not None}
        self.unknown = unknown
        self.excluding = frozenset(excluding)
        self.refusal = refusal
        offsets = {packet.offset_of(lambda member: member.name == selector.name) for packet in self.children}
        offset = offsets.pop() if len(offsets) == 1 else None
        if offset is None and self.children:
            raise LayoutError(f"{selector.name} must lie at the same fixed offset in every packet")
        self.offset = offset or 0

    @property
    def children(self) -> Sequence[Packet]:
        return (*self.packets.values(), *([self.unknown] if self.unknown else []))

    def select(self, number: int) -> Packet | None:
        """The packet of this number, if there is one."""
        return self.packets.get(number, None if number in self.excluding else self.unknown)

    def tolerated(self) -> dict[int, Packet]:
        """The packets that do not belong here, but that a lenient reader marks and reads all the same."""
        found = {}
        for number in sorted(self.excluding):
            with suppress(PacketError):
                found[number] = self._chosen(number, BitStream(strict=False), "")
        return found

    def peek(self, stream: BitStream, path: str) -> int:
        """The number of the packet that starts here."""
        start = stream.tell()
        stream.require(self.offset + self.selector.bits, self.selector.label, path)
        stream.seek(start + self.offset)
        number: int = BitsInteger._parse(self.selector, stream, None, path)
        stream.seek(start)
        return number

    def _parse(self, stream: BitStream, context: Scope, path: str) -> Value:
        path = _inside(path, self.name)
        return self._chosen(self.peek(stream, path), stream, path)._parse(stream, context, path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        _expect_mapping(obj, self.name, stream, path)
        path = _inside(path, self.name)
        number = self.selector.accept(obj.get(self.selector.name, MISSING), stream, path)
        return self._chosen(number, stream, path)._build(obj, stream, context, path)

    def _chosen(self, number: int, stream: BitStream, path: str) -> Packet:
        packet = self.select(number)
        if packet is None:
            raise PacketError(self.selector.label, stream.tell() + self.offset, f"{number} {self.refusal}", path)
        return packet


class Series(Node):
    """Packets one after another. The value is a list of dicts.

    They run to the last whole byte of the enclosing packet, or `until` a packet number that stands alone. That end
    marker is not in the value.
    """

    name: str

    def __init__(self, name: str, choice: OneOf, *, until: int | None = None) -> None:
        super().__init__()
        self.name = name
        self.choice = choice
        self.until = until

    @property
    def end_marker(self) -> Variable:
        selector = self.choice.selector
        return Variable(selector.label, selector.bits, special={} if self.until is None else {self.until: "end"})

    @property
    def children(self) -> Sequence[Node]:
        return (self.choice,)

    def _parse(self, stream: BitStream, context: Scope, path: str) -> list[Value]:
        packets: list[Value] = []
        while not self._at_end(stream, path):
            packets.append(self.choice._parse(stream, context, _item(path, self.name, len(packets))))
        if self.until is not None:
            self.end_marker._parse(stream, context, path)
        return packets

    def _at_end(self, stream: BitStream, path: str) -> bool:
        if self.until is None:
            return stream.frames[-1].end - stream.tell() < 8
        return self.choice.peek(stream, path) == self.until

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        expect((list, tuple), "a list", obj, self.name, stream, path)
        selector = self.choice.selector.name
        for index, item in enumerate(obj):
            place = _item(path, self.name, index)
            if self.until is not None and isinstance(item, Mapping) and item.get(selector) == self.until:
                raise PacketError(selector, stream.tell(), f"the encoder adds the end marker {self.until}", place)
            self.choice._build(item, stream, context, place)
        if self.until is not None:
            self.end_marker._build(self.until, stream, context, path)
        return obj


Layout: TypeAlias = Packet | OneOf
"""What a kind of data is declared as."""


def walk(node: Node) -> Iterator[Node]:
    """The node and everything inside it, in wire order."""
    yield node
    for child in node.children:
        yield from walk(child)


def _value_of(scope: Scope) -> Value:
    return {key: member for key, member in dict.items(scope) if key != "_"}


def _expect_mapping(obj: object, name: str | None, stream: BitStream, path: str) -> None:
    if not name:
        path, _, name = path.rpartition(".")
    expect(Mapping, "an object of named values", obj, name or "value", stream, path)


def _inside(path: str, name: str | None) -> str:
    return f"{path}.{name}" if path and name else name or path


def _item(path: str, name: str, index: int) -> str:
    return f"{_inside(path, name)}[{index}]"
