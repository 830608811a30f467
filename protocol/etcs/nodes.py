"""The members of a declaration that only the ETCS language needs."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from protocol import sampling
from protocol.declare import BitStream, Filler, Node, OneOf, Packet, Record, Series, Value, Variable
from protocol.declare.stream import MISSING, Scope, expect
from protocol.errors import PacketError
from protocol.fast import decoding, encoding


class OneOrMore(Node):
    """A record, a count, then so many more of the same records. The value is one list of them all."""

    name: str

    def __init__(self, name: str, count: Variable, *members: Node) -> None:
        super().__init__()
        self.name = name
        self.count = count
        self.item = Record(*members)

    @property
    def children(self) -> Sequence[Node]:
        return (*self.item.members, self.count, *self.item.members)

    def _place(self, path: str, index: int) -> str:
        return f"{path}{'.' if path else ''}{self.name}[{index}]"

    def _parse(self, stream: BitStream, context: Scope, path: str) -> list[Value]:
        first = self.item._parse(stream, context, self._place(path, 0))
        more = self.count._parse(stream, context, path)
        return [first, *(self.item._parse(stream, context, self._place(path, 1 + index)) for index in range(more))]

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        expect((list, tuple), "a list", obj, self.name, stream, path)
        if not 0 <= len(obj) - 1 <= self.count.highest:
            raise PacketError(
                self.name, stream.tell(), f"{len(obj)} entries, but 1 to {self.count.highest + 1} fit", path
            )
        for index, item in enumerate(obj):
            self.item._build(item, stream, context, self._place(path, index))
            if index == 0:
                self.count._build(len(obj) - 1, stream, context, path)
        return obj


@decoding.emit.register
def _decode_one_or_more(node: OneOrMore, decoder: decoding.Decoder) -> None:
    items = decoder.fresh("items")
    with decoder.record() as first:
        decoder.members(node.item.members)
        more = decoder.read(node.count)
    decoder.line(f"{items} = [{first}]")
    with decoder.block(f"while {more}:"):
        decoder.line(f"{more} -= 1")
        with decoder.record() as item:
            decoder.members(node.item.members)
        decoder.line(f"{items}.append({item})")
    decoder.store(node.name, items)


@encoding.emit.register
def _encode_one_or_more(node: OneOrMore, encoder: encoding.Encoder) -> None:
    items, item, more = encoder.fetch(node.name), encoder.fresh("item"), encoder.fresh("count")
    encoder.require(f"(type({items}) is list or type({items}) is tuple)")
    encoder.write(f"{item} = {items}[0]")
    encoder.write(f"{more} = len({items}) - 1")
    with encoder.record(item):
        encoder.members(node.item.members)
    encoder.put_checked(node.count, more)
    with encoder.block(f"for {item} in {items}[1:]:"), encoder.record(item):
        encoder.members(node.item.members)
        encoder.bound_growth()


@sampling.draw.register
def _draw_one_or_more(node: OneOrMore, sampler: sampling.Sampler, scope: Scope) -> None:
    scope[node.name] = [sampler.record(node.item, scope) for _ in range(1 + sampler.count(node.count))]


class Permitted(OneOf):
    """The packets that a message or a medium may carry. A lenient reader marks any other known one, and reads on."""

    def __init__(self, language: OneOf, numbers: Iterable[int], refusal: str) -> None:
        permitted = {number: language.packets[number] for number in numbers if number in language.packets}
        others = [number for number in language.packets if number not in permitted]
        super().__init__(
            language.selector, permitted.values(), unknown=language.unknown, excluding=others, refusal=refusal
        )
        self._known: Mapping[int, Packet] = language.packets

    def _chosen(self, number: int, stream: BitStream, path: str) -> Packet:
        if number not in self.excluding:
            return super()._chosen(number, stream, path)
        stream.complain(self.selector.label, stream.tell(), f"{number} {self.refusal}", path)
        return self._known[number]


class RadioPackets(Series):
    """The packets of a radio message: one from each set in `mandatory`, then any that are `optional`.

    A `Check` after it holds them to that order.
    """

    def __init__(
        self, language: OneOf, mandatory: Sequence[Collection[int]], optional: Collection[int], refusal: str
    ) -> None:
        numbers = [*(number for alternatives in mandatory for number in alternatives), *optional]
        super().__init__("packets", Permitted(language, numbers, refusal))
        self.mandatory = mandatory
        self.optional = [number for number in optional if number in language.packets]
        self.may_be_left_out = not numbers
        """Whether the value needs no `packets`, because the message has none."""

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> Any:
        return super()._build([] if obj is MISSING and self.may_be_left_out else obj, stream, context, path)


@encoding.emit.register
def _encode_radio_packets(node: RadioPackets, encoder: encoding.Encoder) -> None:
    if node.may_be_left_out:
        value = encoder.scopes[-1].local
        encoder.write(f"{value} = {{{node.name!r}: (), **{value}}}")
    encoding.emit.dispatch(Series)(node, encoder)


@sampling.draw.register
def _draw_radio_packets(node: RadioPackets, sampler: sampling.Sampler, scope: Scope) -> None:
    random = sampler.random
    numbers = [random.choice(sorted(alternatives)) for alternatives in node.mandatory]
    numbers += random.sample(node.optional, random.randint(0, min(sampler.longest, len(node.optional))))
    scope[node.name] = [sampler.packet(node.choice, scope, number) for number in numbers]


class Fill(Filler):
    """The unused rest of a telegram, whose content may take `capacity` bits."""

    def __init__(self, capacity: int) -> None:
        super().__init__()
        self.capacity = capacity

    def _parse(self, stream: BitStream, context: Scope, path: str) -> None:
        self._build(None, stream, context, path)
        super()._parse(stream, context, path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> None:
        start = stream.frames[-1].start
        if (used := stream.tell() - start) > self.capacity:
            stream.complain(
                "packets", start + self.capacity, f"the telegram takes {used} bits, but {self.capacity} fit", path
            )


@decoding.emit.register
def _decode_fill(node: Fill, decoder: decoding.Decoder) -> None:
    decoder.line(f"if {decoder.position} - start > {node.capacity:d}: raise Rejected")
    decoding.emit(Filler(), decoder)


@encoding.emit.register
def _encode_fill(node: Fill, encoder: encoding.Encoder) -> None:
    encoder.has_parts = True
    encoder.line(f"if 8 * sum(map(len, parts)) + out.bit_length() - 1 > {node.capacity:d}: raise Rejected")
