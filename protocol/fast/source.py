"""What the decoder and encoder generators share: source text, scopes, and tests of legal values."""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import Any

from protocol.declare import Bitset, Condition, Crc, Length, Node, OneOf, Packet, PaddedText, Record, Repeat, Text, When
from protocol.declare.conditions import render
from protocol.declare.fields import Derived
from protocol.declare.variables import Variable
from protocol.errors import LayoutError

STRUCT_CODES = {8: "B", 16: "H", 32: "I", 64: "Q"}
MOST_COPIED_MEMBERS = 24


class RejectedError(Exception):
    """The fast path will not take this input; construct knows why."""


@dataclass
class Names:
    """One dict of the value: its local in the generated code, and those of its variables."""

    local: str
    variables: dict[str, str] = field(default_factory=dict)
    certain: set[str] = field(default_factory=set)
    """Keys that are present whichever way the conditions so far have gone."""
    possible: set[str] = field(default_factory=set)


class Source:
    """A function being written."""

    def __init__(self, packet: Packet) -> None:
        self.packet = packet
        self.lines: list[str] = []
        self.scopes: list[Names] = []
        self._globals: dict[str, Any] = {"Rejected": RejectedError, "from_bytes": int.from_bytes}
        self._depth = 1
        self._numbers = count()
        _check_framing(packet)

    def flush(self) -> None:
        """Write the code for the fixed-width fields gathered so far."""
        raise NotImplementedError

    def write(self, line: str) -> None:
        """Add a line that does not depend on the gathered fields."""
        self.lines.append("    " * self._depth + line)

    def line(self, line: str) -> None:
        """Add a line after everything so far."""
        self.flush()
        self.write(line)

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        """Indent what follows under an `if`, `for` or `while`."""
        self.line(header)
        self._depth += 1
        length = len(self.lines)
        yield
        self.flush()
        if len(self.lines) == length:
            self.write("pass")
        self._depth -= 1

    def fresh(self, stem: str) -> str:
        """An unused local name. Nothing from a declaration becomes code, except as a literal."""
        return f"{stem}{next(self._numbers)}"

    def bind(self, thing: object, stem: str = "helper") -> str:
        """A name by which the generated code can reach an object."""
        name = self.fresh(stem)
        self._globals[name] = thing
        return name

    def claim(self, key: str) -> None:
        """Note a key of the current dict, which no other member may have."""
        scope = self.scopes[-1]
        if key in scope.possible:
            raise LayoutError(f'{self.packet.title}: {key} occurs twice in one scope; give one a key, "key" / {key}')
        scope.possible.add(key)

    def local_for(self, variable: Variable) -> str:
        """The local that holds a variable of the current dict, for conditions to refer to."""
        scope = self.scopes[-1]
        scope.certain.add(variable.name)
        return scope.variables.setdefault(variable.name, self.fresh("v"))

    def condition(self, condition: Condition) -> str:
        """A `this` expression over the locals."""

        def local(up: int, key: str) -> str:
            if up >= len(self.scopes) or key not in self.scopes[-1 - up].certain:
                raise LayoutError(f"{self.packet.title}: a condition needs {key}, which is not sure to precede it")
            return self.scopes[-1 - up].variables[key]

        return render(condition, local)

    def branches(self, node: When, emit_members: Callable[[Sequence[Node]], None]) -> None:
        """Write both branches of a `When`. They may use the same keys."""
        scope = self.scopes[-1]
        before = (set(scope.certain), set(scope.possible))
        with self.block(f"if {self.condition(node.condition)}:"):
            emit_members(node.members)
        certain, possible = scope.certain, scope.possible
        scope.certain, scope.possible = before
        with self.block("else:"):
            emit_members(node.otherwise)
        scope.certain &= certain
        scope.possible |= possible

    def legality(self, variable: Variable, local: str, *, fits: bool) -> str | None:
        """The test that a value is legal, or None if it must be. With `fits`, the width is seen to elsewhere."""
        tests = []
        for first, last in variable.legal:
            low = "" if fits and first == variable.lowest else f"{first} <= "
            high = "" if fits and last == variable.highest else f" <= {last}"
            if first == last:
                tests.append(f"{local} == {first}")
            elif low or high:
                tests.append(f"{low}{local}{high}")
        terms = [f"({' or '.join(tests)})"] if tests else [] if variable.legal else ["False"]
        if variable.rule:
            # A train sends the same running number over and over.
            terms.append(f"{self.bind(lru_cache(64, typed=True)(variable.rule.accepts), 'rule')}({local})")
        return " and ".join(terms) or None

    def packer(self, words: Sequence[Variable | PaddedText]) -> struct.Struct:
        """The `struct` of a run of whole words."""
        order = "<" if any(isinstance(word, Variable) and word.swapped for word in words) else ">"
        return struct.Struct(order + "".join(map(_struct_code, words)))

    def function(self, parameters: str) -> Callable[..., Any]:
        """Compile what has been written."""
        text = "\n".join([f"def generated({parameters}):", *self.lines])
        exec(compile(text, f"<codec of {self.packet.title!r}>", "exec"), self._globals)
        generated: Callable[..., Any] = self._globals["generated"]
        generated.__doc__ = text
        return generated


class LazyTable(dict[Any, Callable[..., Any]]):
    """Functions by packet number, each generated when it is first asked for."""

    def __init__(self, generate: Callable[[Any], Callable[..., Any]]) -> None:
        super().__init__()
        self._generate = generate

    def __missing__(self, number: Any) -> Callable[..., Any]:
        self[number] = function = self._generate(number)
        return function


def branched(members: Sequence[Node]) -> Sequence[Node]:
    """The members, with a short rest after a `When` moved into both its branches, where their runs can join."""
    for index, member in enumerate(members[:-1]):
        if isinstance(member, When) and _unrolled_size(rest := members[index + 1 :]) <= MOST_COPIED_MEMBERS:
            joined = When(member.condition, *member.members, *rest, otherwise=[*member.otherwise, *rest])
            return (*members[:index], joined)
    return members


def _unrolled_size(members: Sequence[Node]) -> int:
    size = 0
    for member in reversed(members):
        if isinstance(member, When):
            size = 2 * size + _unrolled_size(member.members) + _unrolled_size(member.otherwise)
        else:
            size += 1 if isinstance(member, Packet | OneOf) else 1 + _unrolled_size(member.children)
    return size


def in_whole_words(packet: Packet) -> bool:
    """Whether `struct` can do the whole packet: words of 8 to 64 bits in one byte order, and any CRC at the end."""
    words: list[Variable] = []

    def gather(node: Node) -> bool:
        if isinstance(node, Variable | Bitset):
            words.append(node if isinstance(node, Variable) else node.word)
            return True
        if isinstance(node, Length) and node.unit != 8:
            return False
        if isinstance(node, Crc) and node is not packet.members[-1]:
            return False
        known = isinstance(node, Derived | When | Repeat | Text) or type(node) is Record
        return isinstance(node, PaddedText) or (known and all(map(gather, node.children)))

    if not all(map(gather, packet.members)):
        return False
    return all(word.bits in STRUCT_CODES for word in words) and len({w.swapped for w in words if w.bits > 8}) <= 1


def swap_bytes(raw: int, bits: int) -> int:
    """An unsigned word in the other byte order."""
    return int.from_bytes(raw.to_bytes(bits // 8), "little")


def _struct_code(word: Variable | PaddedText) -> str:
    if isinstance(word, PaddedText):
        return f"{word.size}s"
    return STRUCT_CODES[word.bits].lower() if word.signed else STRUCT_CODES[word.bits]


def _check_framing(packet: Packet) -> None:
    def nested(node: Node) -> Iterator[Node]:
        for child in node.children:
            if not isinstance(child, Packet):
                yield child
                yield from nested(child)

    for kind in (Length, Crc):
        found = [node for node in nested(packet) if isinstance(node, kind)]
        if len(found) > 1 or any(node not in packet.members for node in found):
            raise LayoutError(f"{packet.title}: a packet has at most one {kind.__name__}, outside conditions and lists")
    for index, member in enumerate(packet.members):
        if isinstance(member, Length) and any(other.width is None for other in packet.members[:index]):
            raise LayoutError(f"{packet.title}: only members of fixed width may precede the length")
        if isinstance(member, Crc):
            after = packet.members[index + 1 :]
            if any(other.width is None or isinstance(other, Length) for other in after):
                raise LayoutError(f"{packet.title}: only members of fixed width, and no length, may follow the CRC")
