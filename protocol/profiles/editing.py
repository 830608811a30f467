"""The steps by which a correction changes a declaration."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeAlias

from protocol.declare import Bitset, Constant, Crc, Filler, Layout, Length, Node, Variable, When
from protocol.errors import LayoutError
from protocol.profiles.expressions import parse_condition
from protocol.profiles.model import Correction, CrcChange, Edit, LengthChange, VariableChange
from protocol.profiles.rewriting import Members, Place, Rewriter, names_of

Step: TypeAlias = Callable[[Layout], Layout]
"""Returns the very same declaration if it finds nothing to change."""

_UNIT_BITS = {"bits": 1, "bytes": 8}


def steps(correction: Correction) -> Iterator[tuple[str, Step]]:
    """Each step of a correction, with its place in the file."""
    for index, edit in enumerate(correction.edit):
        yield f"edit {index + 1}", partial(_edit, edit)
    for name, change in correction.variables.items():
        yield f"variables, {name}", partial(_edit, Edit(change=name, to=change))
    if correction.length:
        yield "length", partial(_each_member, partial(_with_length, correction.length))
    if correction.crc:
        yield "crc", partial(_each_member, partial(_with_crc, correction.crc))
    if correction.byte_order:
        yield "byte_order", partial(_in_byte_order, correction.byte_order == "little")


def _each_member(replace: Callable[[Node], Node], layout: Layout) -> Layout:
    return Rewriter(members=lambda members, _: [replace(member) for member in members]).rewrite(layout)


def _with_length(change: LengthChange, node: Node) -> Node:
    if not isinstance(node, Length):
        return node
    return Length(node.variable.but(unit=change.counts), unit=_UNIT_BITS[change.counts], uncounted=change.uncounted)


def _with_crc(change: CrcChange, node: Node) -> Node:
    return Crc(node.variable.but(bits=change.bits), change.algorithm()) if isinstance(node, Crc) else node


def _in_byte_order(little: bool, layout: Layout) -> Layout:
    def bitset(node: Node) -> Node:
        if not isinstance(node, Bitset):
            return node
        return Bitset(node.label, *node.members, little_endian=little)

    words = Rewriter(variable=lambda variable, _: variable.but(little_endian=little))
    return _each_member(bitset, words.rewrite(layout))


def _edit(edit: Edit, layout: Layout) -> Layout:
    if edit.change:
        return Rewriter(variable=partial(_changed, edit)).rewrite(layout)
    action = {"remove": _remove, "add": _add, "move": _move, "guard": _guard, "recondition": _recondition}[edit.verb]
    return Rewriter(members=partial(_within, edit, action)).rewrite(layout)


def _selects(edit: Edit, place: Place) -> bool:
    if edit.packet is not None and not (place.packet and {place.packet.number, place.packet.title} & set(edit.packet)):
        return False
    return edit.within in (None, place.scope)


def _within(
    edit: Edit, action: Callable[[Edit, Members, Place], Sequence[Node]], members: Members, place: Place
) -> Sequence[Node]:
    return action(edit, members, place) if _selects(edit, place) else members


def _changed(edit: Edit, variable: Variable, place: Place) -> Variable:
    if edit.to is None or edit.change not in names_of(variable) or not _selects(edit, place):
        return variable
    arguments = edit.to.arguments()
    if "special" in arguments:
        arguments["special"] = {**variable.special, **arguments["special"]}
    if arguments.keys() & {"unit", "resolution", "offset"}:
        arguments["show"] = None
    return _named_values_fit(variable.but(**arguments), edit.to)


def _named_values_fit(variable: Variable, change: VariableChange) -> Variable:
    for raw in (*(change.codes or ()), *(change.special or ())):
        if not variable.lowest <= raw <= variable.highest:
            raise LayoutError(f"{raw} does not fit the {variable.bits} bits of {variable.label}")
    return variable


def _remove(edit: Edit, members: Members, place: Place) -> Sequence[Node]:
    return [member for member in members if names_of(member).isdisjoint(edit.remove or ())]


def _add(edit: Edit, members: Members, place: Place) -> Sequence[Node]:
    change = edit.as_ or VariableChange()
    field: Node
    field = variable = _named_values_fit(Variable(str(edit.add), **change.arguments()), change)
    if edit.counts:
        field = Length(variable.but(unit=edit.counts), unit=_UNIT_BITS[edit.counts])
    elif edit.constant is not None:
        field = Constant(variable, edit.constant)
    return _insert(edit, When(parse_condition(edit.when), field) if edit.when else field, members, place)


def _insert(edit: Edit, field: Node, members: Members, place: Place) -> Members:
    if edit.at:
        if not place.whole or place.scope != edit.within:
            return members
        # The end of the user data lies before a CRC and whatever follows that.
        trailer = (index for index, member in enumerate(members) if isinstance(member, Crc | Filler))
        index = 0 if edit.at == "start" else next(trailer, len(members))
    elif (found := _index(members, edit.before or edit.after)) is not None:
        index = found + (edit.after is not None)
    else:
        return members
    return (*members[:index], field, *members[index:])


def _move(edit: Edit, members: Members, place: Place) -> Sequence[Node]:
    """Works on a whole scope at once, since the field may leave or enter a condition."""
    if not place.whole:
        return members
    taken: list[Node] = []

    def take(run: Members) -> Members:
        taken.extend(member for member in run if edit.move in names_of(member))
        return tuple(member for member in run if edit.move not in names_of(member))

    rest = _through_conditions(take, members)
    if not taken:
        return members
    if edit.at:
        moved = _insert(edit.model_copy(update={"within": place.scope}), taken[0], rest, place)
    else:
        moved = _through_conditions(lambda run: _insert(edit, taken[0], run, place), rest)
    if moved == rest:
        raise LayoutError(f"{edit.move} and {edit.before or edit.after} are not in the same list or record")
    return moved


def _through_conditions(change: Callable[[Members], Members], members: Members) -> Members:
    def inside(member: Node) -> Node:
        if isinstance(member, When):
            then, otherwise = (_through_conditions(change, run) for run in (member.members, member.otherwise))
            if (then, otherwise) != (member.members, member.otherwise):
                return When(member.condition, *then, otherwise=otherwise)
        if isinstance(member, Bitset) and (bits := change(member.members)) != member.members:
            return Bitset(member.label, *bits, little_endian=member.little_endian)
        return member

    return change(tuple(map(inside, members)))


def _guard(edit: Edit, members: Members, place: Place) -> Sequence[Node]:
    indices = [_index(members, name) for name in edit.guard or ()]
    if (first := indices[0]) is None:
        return members
    last = first + len(indices)
    if indices != list(range(first, last)):
        raise LayoutError(f"{', '.join(edit.guard or ())} do not follow one another in this order")
    return (*members[:first], When(parse_condition(str(edit.when)), *members[first:last]), *members[last:])


def _recondition(edit: Edit, members: Members, place: Place) -> Sequence[Node]:
    """Works on a whole scope from the outside in, so that only the innermost condition of the field is replaced."""

    def replaced(member: Node) -> Sequence[Node]:
        if not isinstance(member, When):
            return [member]
        if _index(member.members, edit.recondition) is None:
            then, otherwise = (_recondition(edit, run, place) for run in (member.members, member.otherwise))
            unchanged = (then, otherwise) == (member.members, member.otherwise)
            return [member if unchanged else When(member.condition, *then, otherwise=otherwise)]
        if edit.when == "always":
            return member.members
        return [When(parse_condition(str(edit.when)), *member.members, otherwise=member.otherwise)]

    return tuple(new for member in members for new in replaced(member)) if place.whole else members


def _index(members: Members, name: str | None) -> int | None:
    return next((index for index, member in enumerate(members) if name in names_of(member)), None)
