"""The stream that construct parses and builds, and the base of all nodes."""

import io
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias

from construct.lib import bits2bytes, bytes2bits

from protocol.errors import PacketError

Value: TypeAlias = dict[str, Any]
"""A packet's content: raw integers under the specification's names, lists of such values, and text."""

Scope: TypeAlias = Any
"""construct's context: the members read so far, and the enclosing scope under `_`."""

if TYPE_CHECKING:
    # construct's own type stubs promise any byte stream to `_parse` and `_build`; nodes rely on a `BitStream`.
    class Construct:
        name: str | None

        def _parse(self, stream: "BitStream", context: Scope, path: str) -> Any: ...
        def _build(self, obj: Any, stream: "BitStream", context: Scope, path: str) -> Any: ...

    class BitsInteger(Construct):
        signed: bool
        swapped: bool

        def __init__(self, length: int, signed: bool = False, swapped: bool = False) -> None: ...

    class Struct(Construct):
        def __init__(self, *members: Construct) -> None: ...

    class IfThenElse(Construct):
        def __init__(self, condition: object, then: Construct, otherwise: Construct) -> None: ...

else:
    from construct import BitsInteger as BitsInteger
    from construct import Construct as Construct
    from construct import IfThenElse as IfThenElse
    from construct import Struct as Struct

MISSING: Any = object()
"""What a member is asked to build when the value lacks its key."""


class Field(NamedTuple):
    """One line of a listing. `raw` is the unsigned bit pattern; `problem` is empty for a sound field."""

    offset: int
    bits: int
    name: str
    raw: int
    meaning: str
    path: str
    problem: str = ""


@dataclass
class Frame:
    """The extent of the packet in hand, and what its nodes must do once the last member is through."""

    start: int
    end: int
    on_close: list[Callable[[], None]] = field(default_factory=list)


class BitStream(io.BytesIO):
    """One byte for each bit, as construct's bit fields expect, so that `tell` is the bit offset."""

    def __init__(self, data: bytes = b"", *, strict: bool = True, listing: bool = False) -> None:
        super().__init__(bytes2bits(data))
        self.size = 8 * len(data)
        self.strict = strict
        self.listing = listing
        self.fields: list[Field] = []
        self.problems: list[PacketError] = []
        self.frames = [Frame(0, self.size)]

    def require(self, bits: int, name: str, path: str) -> None:
        """Fail unless so many bits are left to read."""
        left = self.size - self.tell()
        if bits > left:
            raise PacketError(name, self.tell(), f"the data ends: {bits} bits needed, {left} left", path)

    def complain(self, name: str, offset: int, cause: str, path: str) -> None:
        """Report a fault that decoding can get past: an error when strict, a mark when lenient."""
        problem = PacketError(name, offset, cause, path)
        if self.strict:
            raise problem
        self.problems.append(problem)

    def octets(self, start: int, end: int) -> bytes:
        """The bits between two offsets, filled with zeros to a whole byte."""
        with self.getbuffer() as bits:
            return bits2bytes(bytes(bits[start:end]) + bytes(-(end - start) % 8))


class Node(Construct):
    """A member of a declaration. With a `name` it owns that key of the value; without, it is given the whole value."""

    name: str | None
    __iter__ = None  # construct's `node[n]` makes an array for any n, so iteration would never end

    @property
    def width(self) -> int | None:
        """Bits on the wire, or None if that depends on the value."""
        return None

    @property
    def children(self) -> Sequence["Node"]:
        """The nodes inside this one, in wire order."""
        return ()

    def __rtruediv__(self, name: str) -> Self:
        """``"key" / node`` stores the node under that key."""
        return self.copy_with(name=name)

    def copy_with(self, **attributes: object) -> Self:
        """A shallow copy with some attributes replaced."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), **attributes)
        return twin


def expect(kind: type | tuple[type, ...], wanted: str, obj: object, name: str, stream: BitStream, path: str) -> None:
    """Fail unless the caller's value is of the right type."""
    if obj is MISSING:
        raise PacketError(name, stream.tell(), "missing from the value", path)
    if not isinstance(obj, kind):
        raise PacketError(name, stream.tell(), f"must be {wanted}, not {brief(obj)}", path)


def brief(obj: object) -> str:
    """A caller's value as an error message can afford to show it."""
    if isinstance(obj, int) and obj.bit_length() > 256:
        return f"a number of {obj.bit_length()} bits"
    try:
        return reprlib.repr(obj)
    except ValueError:  # it holds an integer too long to print
        return f"a {type(obj).__name__}"
