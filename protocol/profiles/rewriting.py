"""Rebuilds a declaration with some of its nodes changed. What is untouched stays the same object."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from protocol.declare import (
    Bitset,
    Node,
    OneOf,
    Packet,
    PaddedText,
    Record,
    Repeat,
    Series,
    Text,
    Variable,
    When,
)
from protocol.declare.fields import Derived
from protocol.errors import LayoutError
from protocol.etcs.nodes import OneOrMore

NodeT = TypeVar("NodeT", bound=Node)
Members: TypeAlias = tuple[Node, ...]


class Place(NamedTuple):
    """Where a run of members stands: its packet, the key of its list or record, and whether it is all of that."""

    packet: Packet | None = None
    scope: str | None = None
    whole: bool = True


OUTSIDE = Place()


def _same_variable(variable: Variable, place: Place) -> Variable:
    return variable


def _same_members(members: Members, place: Place) -> Sequence[Node]:
    return members


class Rewriter:
    """Applies one function to every variable and another to every run of members, innermost first."""

    def __init__(
        self,
        variable: Callable[[Variable, Place], Variable] = _same_variable,
        members: Callable[[Members, Place], Sequence[Node]] = _same_members,
    ) -> None:
        self._variable = variable
        self._edit_members = members
        self._packets: dict[Packet, Packet] = {}

    def rewrite(self, node: NodeT, place: Place = OUTSIDE) -> NodeT:
        rewritten: Any = self._rebuilt(node, place)
        unchanged = not isinstance(node, Variable) and _identical(rewritten.children, node.children)
        if isinstance(node, When):
            unchanged = unchanged and len(rewritten.members) == len(node.members)
        return node if unchanged else rewritten

    def _members(self, members: Sequence[Node], place: Place) -> Members:
        return tuple(self._edit_members(tuple(self.rewrite(member, place) for member in members), place))

    def _rebuilt(self, node: Node, place: Place) -> Node:
        part = place._replace(whole=False)
        match node:
            case Packet():
                return self._packet(node)
            case Record():
                return str(node.name) / Record(*self._members(node.members, Place(place.packet, node.name)))
            case Repeat() | OneOrMore():
                item = Record(*self._members(node.item.members, Place(place.packet, node.name)))
                return node.copy_with(count=self._variable(node.count, place._replace(scope=node.name)), item=item)
            case When():
                otherwise = self._members(node.otherwise, part)
                return When(node.condition, *self._members(node.members, part), otherwise=otherwise)
            case Bitset():
                return Bitset(node.label, *self._members(node.members, part), little_endian=node.little_endian)
            case OneOf():
                return self._choice(node)
            case Series():
                return node.copy_with(choice=self.rewrite(node.choice, place))
        return self._leaf(node, place)

    def _leaf(self, node: Node, place: Place) -> Node:
        match node:
            case Variable():
                return self._variable(node, place)
            case Derived():
                return node.copy_with(variable=self._variable(node.variable, place))
            case Text():
                count = self._variable(node.count, place)
                return node if count is node.count else node.name / Text(count, node.character)
            case PaddedText():
                variable = self._variable(node.variable, place)
                return node if variable is node.variable else node.name / PaddedText(variable)
        return node

    def _packet(self, packet: Packet) -> Packet:
        if packet not in self._packets:
            members = self._members(packet.members, Place(packet))
            about = {"sender": packet.sender, "source": packet.source, "evidence": "corrected by a profile file"}
            rebuilt = Packet(packet.number, packet.title, *members, **about).copy_with(name=packet.name)
            self._packets[packet] = packet if _identical(members, packet.members) else rebuilt
        return self._packets[packet]

    def _choice(self, choice: OneOf) -> OneOf:
        packets = [self._packet(packet) for packet in choice.packets.values()]
        unknown = choice.unknown and self._packet(choice.unknown)
        widths = {
            member.width
            for packet in (*packets, *filter(None, [unknown]))
            for member in packet.members
            if member.name == choice.selector.name
        }
        if len(widths) > 1:
            raise LayoutError(f"{choice.selector.name} must have one width in all packets")
        selector = self._variable(choice.selector, OUTSIDE)
        rebuilt = OneOf(selector, packets, unknown=unknown, excluding=choice.excluding, refusal=choice.refusal)
        return choice.copy_with(**vars(rebuilt) | {"name": choice.name})  # of the same subclass


def names_of(node: Node) -> set[str]:
    """What a profile file may call a member."""
    names = {node.name, getattr(node, "key", None), getattr(node, "label", None)}
    if isinstance(node, Derived):
        names.add(node.variable.label)
    return {name for name in names if name}


def _identical(these: Sequence[Node], those: Sequence[Node]) -> bool:
    return len(these) == len(those) and all(a is b for a, b in zip(these, those, strict=True))
