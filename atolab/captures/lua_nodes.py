"""Writes declarations out as calls of the functions in `lua/nodes.lua`."""

import operator
import re
from collections.abc import Iterable, Mapping
from datetime import date
from functools import singledispatch

from protocol import LayoutError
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
    Variable,
    When,
)
from protocol.declare.conditions import PYTHON, render
from protocol.declare.variables import METRES_BY_Q_SCALE
from protocol.declare.wording import Clock, Day, Digits, Parts, Printed
from protocol.etcs.nodes import OneOrMore

MOST_TABULATED = 256
"""A variable that a Python function words gets a table of its meanings, if it has no more legal values than this."""

_NOTATION = {**PYTHON, operator.ne: "~="}


class Code(str):
    """Lua that we wrote. Any other text becomes a string literal."""


def literal(thing: object) -> Code:
    """Python data in Lua. Nothing from a profile file can leave its quotes."""
    match thing:
        case Code():
            return thing
        case None:
            return Code("nil")
        case bool():
            return Code(str(thing).lower())
        case int() | float():
            return Code(f"{thing:d}" if isinstance(thing, int) else repr(thing))
        case str():
            plain = thing.encode(errors="replace").decode("latin-1")
            return Code('"' + re.sub(r'[^ -~]|["\\]', lambda found: f"\\{ord(found[0]):03}", plain) + '"')
        case Mapping():
            entries = (f"{_key(key)} = {literal(entry)}" for key, entry in thing.items() if entry is not None)
            return Code(f"{{{', '.join(entries)}}}")
        case Iterable():
            return Code(f"{{{', '.join(map(literal, thing))}}}")
    raise TypeError(f"{type(thing).__name__} has no literal in Lua")


def _key(key: object) -> str:
    return f"[{literal(key)}]"


def call(function: str, *arguments: object) -> Code:
    return Code(f"{function}({', '.join(map(literal, arguments))})")


class Definitions:
    """The lines that define nodes and fields. What is the same in several versions is defined once."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.prefix = ""
        """Opens the filter name of each field that is defined from now on."""
        self.new_fields: list[Code] = []
        self._names: dict[str, Code] = {}
        self._nodes: dict[tuple[str, Node], Code] = {}
        self._fields: dict[str, dict[str, Code]] = {}

    def define(self, thing: object) -> Code:
        code = literal(thing)
        if code not in self._names:
            self._names[code] = Code(f"N[{len(self._names) + 1}]")
            self.lines.append(f"{self._names[code]} = {code}")
        return self._names[code]

    def node(self, node: Node) -> Code:
        if (self.prefix, node) not in self._nodes:
            self._nodes[self.prefix, node] = self.define(_translate(node, self))
        return self._nodes[self.prefix, node]

    def members(self, members: Iterable[Node]) -> list[Code]:
        return [self.node(member) for member in members if not isinstance(member, Check)]

    def field(self, label: str, field_type: str, description: str) -> Code:
        """A filter name has one type, so where a profile file gives a variable another, that joins the name."""
        name = f"{self.prefix}.{re.sub(r'[^A-Za-z0-9]', '_', label)}"
        by_type = self._fields.setdefault(name, {})
        if field_type not in by_type:
            name += f"_{field_type.lower()}" if by_type else ""
            arguments = (label, name, Code(f"ftypes.{field_type}"), None, None, None, description or None)
            by_type[field_type] = self.define(call("ProtoField.new", *arguments))
            self.new_fields.append(by_type[field_type])
        return by_type[field_type]

    def variable(self, variable: Variable) -> Code:
        size = "32" if variable.bits <= 32 else "64"
        field_type = "BYTES" if variable.bits > 64 else f"INT{size}" if variable.signed else f"UINT{size}"
        wording = _wording(variable)
        names = {**variable.codes, **variable.special}
        if variable.show and not wording and sum(last - first + 1 for first, last in variable.legal) <= MOST_TABULATED:
            names = {raw: variable.meaning(raw) for first, last in variable.legal for raw in range(first, last + 1)}
        all_legal = variable.legal == ((variable.lowest, variable.highest),)
        described = {
            "label": variable.label,
            "bits": variable.bits,
            "field": self.field(variable.label, field_type, variable.description),
            "signed": variable.signed or None,
            "swapped": variable.swapped or None,
            "legal": None if all_legal else variable.legal,
            "names": names or None,
            "say": wording,
        }
        return self.define(described)

    def choice(self, choice: OneOf) -> Code:
        described = {
            "label": choice.selector.label,
            "bits": choice.selector.bits,
            "swapped": choice.selector.swapped or None,
            "offset": choice.offset,
            "refusal": choice.refusal,
            "packets": {number: self.node(packet) for number, packet in choice.packets.items()},
            "unknown": choice.unknown and self.node(choice.unknown),
            "excluded": self.define(dict.fromkeys(sorted(choice.excluding), True)),
            "tolerated": {number: self.node(packet) for number, packet in choice.tolerated().items()},
        }
        return self.define(described)


def _wording(variable: Variable) -> Code | None:
    match variable.show:
        case Parts(template, widths):
            return call("say.parts", template, widths)
        case Printed(template, step):
            return call("say.printed", template, step)
        case Digits(places, prefix):
            return call("say.digits", places, prefix)
        case Clock(suffix):
            return call("say.clock", suffix)
        case Day(first):
            return call("say.day", (first - date(1970, 1, 1)).days)
        case None if variable.scaled:
            return call("say.scaled", METRES_BY_Q_SCALE, variable.unit or "m")
        case None if variable.unit:
            return call("say.quantity", variable.resolution, variable.offset, variable.unit)
    return None


@singledispatch
def _translate(node: Node, lua: Definitions) -> Code:
    raise LayoutError(f"the dissector has no counterpart of {type(node).__name__}")


@_translate.register
def _variable(node: Variable, lua: Definitions) -> Code:
    return call("node.variable", node.name, lua.variable(node))


@_translate.register
def _spare(node: Spare, lua: Definitions) -> Code:
    return _variable(node.variable, lua)


@_translate.register
def _constant(node: Constant, lua: Definitions) -> Code:
    return call("node.constant", lua.variable(node.variable), node.raw)


@_translate.register
def _length(node: Length, lua: Definitions) -> Code:
    return call("node.length", lua.variable(node.variable), node.unit, node.uncounted)


@_translate.register
def _crc(node: Crc, lua: Definitions) -> Code:
    crc = node.algorithm
    return call("node.crc", lua.variable(node.variable), crc.polynomial, crc.initial, crc.reflected, crc.final_xor)


@_translate.register
def _bitset(node: Bitset, lua: Definitions) -> Code:
    variables = (member.variable if isinstance(member, Spare) else member for member, _ in node.shifts)
    members = [(variable.name, lua.variable(variable)) for variable in variables]
    return call("node.bitset", node.label, node.width, node.word.swapped, members)


@_translate.register
def _text(node: Text, lua: Definitions) -> Code:
    field = lua.field(node.character.label, "STRING", node.character.description)
    return call("node.text", node.character.label, field, lua.variable(node.count))


@_translate.register
def _padded_text(node: PaddedText, lua: Definitions) -> Code:
    field = lua.field(node.variable.label, "STRING", node.variable.description)
    return call("node.text", node.variable.label, field, node.size)


@_translate.register
def _opaque(node: Opaque, lua: Definitions) -> Code:
    return call("node.opaque", node.key, lua.field(node.key, "BYTES", ""), node.trailer, node.whole_bytes)


@_translate.register
def _filler(node: Filler, lua: Definitions) -> Code:
    return call("node.filler")


@_translate.register
def _when(node: When, lua: Definitions) -> Code:
    holds = render(node.condition, lambda up, key: f"scope{'._' * up}{_key(key)}", _NOTATION)
    test = Code(f"function(scope) return {holds} end")
    return call("node.when", test, lua.members(node.members), lua.members(node.otherwise))


@_translate.register
def _record(node: Record, lua: Definitions) -> Code:
    return call("node.record", node.name, lua.members(node.members))


@_translate.register
def _list(node: Repeat | OneOrMore, lua: Definitions) -> Code:
    before = int(isinstance(node, OneOrMore))
    return call("node.list", node.name, before, lua.variable(node.count), lua.members(node.item.members))


@_translate.register
def _packet(node: Packet, lua: Definitions) -> Code:
    return call("node.packet", node.title, lua.members(node.members))


@_translate.register
def _one_of(node: OneOf, lua: Definitions) -> Code:
    return call("node.one_of", lua.choice(node))


@_translate.register
def _series(node: Series, lua: Definitions) -> Code:
    end_marker = None if node.until is None else lua.variable(node.end_marker)
    return call("node.series", lua.choice(node.choice), node.until, end_marker)
