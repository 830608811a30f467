"""Random legal values, drawn from the declarations."""

from dataclasses import dataclass
from functools import singledispatch
from random import Random

from construct import Container

from protocol.coding import Codec
from protocol.declare import (
    Bitset,
    Check,
    Filler,
    Node,
    OneOf,
    Opaque,
    Packet,
    PaddedText,
    Record,
    Repeat,
    Series,
    Text,
    Value,
    Variable,
    When,
)
from protocol.declare.fields import TEXT_ENCODING, Derived
from protocol.declare.stream import Scope
from protocol.errors import LayoutError, PacketError

ATTEMPTS = 200


class _BrokenRuleError(Exception):
    """What was drawn fails a `Check`."""


@dataclass
class Sampler:
    """The source of chance, and the most entries that a list or text gets."""

    random: Random
    longest: int

    def raw(self, variable: Variable) -> int:
        """A legal value, often at the edge of a range."""
        if variable.rule:
            drawn = (variable.rule.draw(self.random) for _ in range(ATTEMPTS))
            return next(filter(variable.is_legal, drawn), variable.legal[0][0])
        first, last = self.random.choice(variable.legal)
        inside = self.random.randint(first, last)
        return self.random.choice((first, last, min(first + 1, last), inside, inside, inside, inside, inside))

    def count(self, variable: Variable) -> int:
        """A legal length of a list or a text."""
        short = [count for count in range(self.longest + 1) if variable.is_legal(count)]
        return self.random.choice(short or [variable.legal[0][0]])

    def record(self, record: Record, outer: Scope, given: Value | None = None) -> Value:
        """The value of a record or packet, with some of its variables given."""
        for _ in range(ATTEMPTS):
            scope = Container(_=outer, **(given or {}))
            try:
                for member in record.members:
                    draw(member, self, scope)
            except _BrokenRuleError:
                continue
            return _value_of(scope)
        raise _BrokenRuleError

    def packet(self, choice: OneOf, outer: Scope, number: int | None = None, *, never: int | None = None) -> Value:
        """The value of one of the packets, that of `number` if given."""
        if number is None:
            numbers = list(choice.packets)
            if choice.unknown:
                drawn = (self.raw(choice.selector) for _ in range(ATTEMPTS))
                numbers += [n for n in drawn if choice.select(n) is choice.unknown and n != never][:1]
            number = self.random.choice([n for n in numbers if n != never])
        packet = choice.select(number)
        if packet is None:
            raise LayoutError(f"{choice.selector.label} {number} {choice.refusal}")
        return self.record(packet, outer, {choice.selector.name: number})


def random_value(codec: Codec, random: Random, *, number: int | None = None, longest: int = 3) -> Value:
    """A value that the codec encodes: of packet `number` if given, with lists of at most `longest` entries.

    Each variable is legal and the declared rules hold; the whole need not make sense on a railway.
    """
    layout = codec.layout
    for attempt in range(ATTEMPTS):
        # A value may outgrow its length field or its telegram, so later attempts are shorter.
        sampler = Sampler(random, max(longest >> attempt // 4, min(longest, attempt % 2)))
        try:
            value = sampler.record(layout, None) if isinstance(layout, Packet) else sampler.packet(layout, None, number)
            codec.encode(value)
        except (PacketError, _BrokenRuleError):
            continue
        return value
    raise LayoutError(f"{codec.kind}: found no value that meets the rules of the layout")


@singledispatch
def draw(node: Node, sampler: Sampler, scope: Scope) -> None:
    """Add a node's entries to the scope."""
    raise LayoutError(f"no way to draw a value is registered for {type(node).__name__}")


@draw.register
def _nothing(node: Derived | Filler, sampler: Sampler, scope: Scope) -> None:
    """These are not in the value."""


@draw.register
def _variable(node: Variable, sampler: Sampler, scope: Scope) -> None:
    scope[node.name] = scope.pop(node.name) if node.name in scope else sampler.raw(node)


@draw.register
def _bitset(node: Bitset, sampler: Sampler, scope: Scope) -> None:
    for member in node.children:
        draw(member, sampler, scope)


@draw.register
def _text(node: Text, sampler: Sampler, scope: Scope) -> None:
    scope[node.name] = sampler.random.randbytes(sampler.count(node.count)).decode(TEXT_ENCODING)


@draw.register
def _padded_text(node: PaddedText, sampler: Sampler, scope: Scope) -> None:
    scope[node.name] = "".join(chr(sampler.random.randint(1, 255)) for _ in range(sampler.random.randint(1, node.size)))


@draw.register
def _opaque(node: Opaque, sampler: Sampler, scope: Scope) -> None:
    size = sampler.random.randint(0, sampler.longest)
    unused = 0 if node.whole_bytes or not size else sampler.random.randrange(8)
    scope[node.key] = (sampler.random.getrandbits(8 * size - unused) << unused).to_bytes(size).hex()
    if unused:
        scope[node.bits_key] = 8 * size - unused


@draw.register
def _record(node: Record, sampler: Sampler, scope: Scope) -> None:
    scope[node.name] = sampler.record(node, scope)


@draw.register
def _when(node: When, sampler: Sampler, scope: Scope) -> None:
    for member in node.members if node.condition(scope) else node.otherwise:
        draw(member, sampler, scope)


@draw.register
def _repeat(node: Repeat, sampler: Sampler, scope: Scope) -> None:
    scope[node.name] = [sampler.record(node.item, scope) for _ in range(sampler.count(node.count))]


@draw.register
def _check(node: Check, sampler: Sampler, scope: Scope) -> None:
    if node.fault(_value_of(scope)):
        raise _BrokenRuleError


@draw.register
def _one_of(node: OneOf, sampler: Sampler, scope: Scope) -> None:
    scope[node.name] = sampler.packet(node, scope)


@draw.register
def _series(node: Series, sampler: Sampler, scope: Scope) -> None:
    count = sampler.random.randint(0, sampler.longest) if node.choice.children else 0
    scope[node.name] = [sampler.packet(node.choice, scope, never=node.until) for _ in range(count)]


def _value_of(scope: Scope) -> Value:
    return {key: member for key, member in dict.items(scope) if key != "_"}
