"""Variables: a width on the wire, and what each raw value means."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from random import Random
from typing import Any, NamedTuple, Self, SupportsIndex, TypeAlias

from protocol.declare.stream import MISSING, BitsInteger, BitStream, Field, Node, Scope, brief, expect
from protocol.errors import LayoutError, PacketError

Span: TypeAlias = tuple[int, int]
"""The first and last of a range of raw values."""

METRES_BY_Q_SCALE = {0: 0.1, 1: 1, 2: 10}  # SUBSET-026 7.5.1.129

# fmt: off
SI_PER_UNIT = {
    "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ms": 1e-3, "min": 60, "cm/s": 1e-2, "km/h": 1 / 3.6, "mm/s²": 1e-3,
    "kN": 1e3, "kW": 1e3, "t": 1e3, "%": 1e-2, "‰": 1e-3,
}
"""Other units count as SI already. Percent and per mille become plain ratios."""
# fmt: on


_FLOAT_NOISE = 1e-6
"""Steps by which a quantity may miss a raw value and still be that value: 80 km/h must not round down to 75."""


class Rule(NamedTuple):
    """Legal values that ranges cannot describe, such as BCD digits."""

    description: str
    accepts: Callable[[int], bool]
    draw: Callable[[Random], int]


class Variable(Node, BitsInteger):
    """An integer on the wire.

    A quantity is ``raw * resolution + offset`` in `unit`; if `scaled`, the nearest Q_SCALE gives the resolution.
    `codes` names every legal value of an enumeration, and `special` names some values of a number. Spare are:
    whatever `codes` leaves out, values outside `minimum` to `maximum` that are not special, the values and
    inclusive ranges in `spare`, and what `rule` refuses. `show` words a value that none of these describe.
    `default` is sent when the value lacks the key.
    """

    name: str

    def __init__(
        self,
        name: str,
        bits: int,
        description: str = "",
        *,
        unit: str = "",
        resolution: float = 1,
        offset: float = 0,
        scaled: bool = False,
        signed: bool = False,
        codes: Mapping[int, str] | type[IntEnum] | None = None,
        special: Mapping[int, str] | None = None,
        minimum: int | None = None,
        maximum: int | None = None,
        spare: Iterable[int | Span] = (),
        rule: Rule | None = None,
        show: Callable[[int], str] | None = None,
        default: int | None = None,
        little_endian: bool = False,
        evidence: str = "",
    ) -> None:
        if bits < 1:
            raise LayoutError(f"{name}: a variable has at least one bit")
        BitsInteger.__init__(self, bits, signed=signed, swapped=little_endian and bits > 8 and bits % 8 == 0)
        self.name = name
        self.label = name
        """The specification's name, which stays when `name`, the key in the value, is changed."""
        self.bits = bits
        self.description = description
        self.unit = unit
        self.resolution = resolution
        self.offset = offset
        self.scaled = scaled
        self.codes = _named(codes)
        self.special = dict(special or {})
        self.minimum = minimum
        self.maximum = maximum
        self.spare = tuple(spare)
        self.rule = rule
        self.show = show
        self.default = default
        self.little_endian = little_endian
        self.evidence = evidence
        self.lowest = -(1 << bits - 1) if signed else 0
        self.highest = self.lowest + (1 << bits) - 1
        self.legal = self._legal_spans()
        """The values that are not spare, as ascending inclusive ranges (before `rule`)."""
        self._si_step = resolution * SI_PER_UNIT.get(unit, 1)
        self._si_offset = offset * SI_PER_UNIT.get(unit, 1)
        self._numeric = (self.lowest if minimum is None else minimum, self.highest if maximum is None else maximum)
        while self._numeric[1] in self.special:
            self._numeric = (self._numeric[0], self._numeric[1] - 1)

    def but(self, **changes: Any) -> Self:
        """The same variable with other arguments, as another version or profile has it."""
        arguments = {argument: getattr(self, argument) for argument in _KEPT_ARGUMENTS}
        twin = type(self)(**{"name": self.label, **arguments, **changes})
        return twin if "name" in changes else self.name / twin

    @property
    def width(self) -> int:
        return self.bits

    def is_legal(self, raw: int) -> bool:
        """Whether the value fits and is not spare."""
        for first, last in self.legal:
            if first <= raw <= last:
                return self.rule is None or self.rule.accepts(raw)
        return False

    def to_si(self, raw: int) -> float:
        """The quantity in SI units. The value must not be a special one; `to_si_or_none` allows for those."""
        if raw in self.special:
            raise ValueError(f"{self.label} {raw} is no quantity: it means {self.special[raw]}")
        return raw * self._si_step + self._si_offset

    def to_si_or_none(self, raw: int) -> float | None:
        """The quantity in SI units, or None for a special value such as "unknown"."""
        return None if raw in self.special else raw * self._si_step + self._si_offset

    def from_si(self, quantity: float | None, rounding: Callable[[float], int] = round, *, clamp: bool = False) -> int:
        """The raw value of a quantity in SI units; None gives the highest special value.

        Pass `math.floor` or `math.ceil` to round to the safe side. A quantity out of range raises `PacketError`,
        or with `clamp` gives the nearest in range.
        """
        if quantity is None:
            if not self.special:
                raise PacketError(self.label, 0, "has no special value to stand for None")
            return max(self.special)
        steps = (quantity - self._si_offset) / self._si_step
        first, last = self._numeric
        if first - 1 < steps < last + 1:
            raw = round(steps)
            if rounding is not round and abs(steps - raw) > _FLOAT_NOISE:
                raw = rounding(steps)
            if first <= raw <= last:
                return raw
        if clamp and not math.isnan(steps):
            return first if steps < first else last
        raise PacketError(self.label, 0, f"{steps * self.resolution + self.offset:g} {self.unit} is out of range")

    def meaning(self, raw: int, q_scale: int | None = None) -> str:
        """The value in words, with its unit; empty for a plain number."""
        if not self.is_legal(raw):
            return "spare"
        if (words := self.special.get(raw, self.codes.get(raw))) is not None:
            return words
        if self.show:
            return self.show(raw)
        if self.scaled:
            step = None if q_scale is None else METRES_BY_Q_SCALE.get(q_scale)
            return "" if step is None else f"{raw * step:.10g} {self.unit or 'm'}"
        return f"{raw * self.resolution + self.offset:.10g} {self.unit}" if self.unit else ""

    def _legal_spans(self) -> tuple[Span, ...]:
        first = self.lowest if self.minimum is None else self.minimum
        last = self.highest if self.maximum is None else self.maximum
        spans = [(raw, raw) for raw in self.codes] or [(first, last)]
        spans = _merged(spans + [(raw, raw) for raw in self.special])
        gaps = [(gap, gap) if isinstance(gap, int) else gap for gap in self.spare]
        for low, high in gaps:
            spans = [part for a, b in spans for part in ((a, min(b, low - 1)), (max(a, high + 1), b))]
            spans = [(a, b) for a, b in spans if a <= b]
        fitting = ((max(a, self.lowest), min(b, self.highest)) for a, b in spans)
        return tuple((a, b) for a, b in fitting if a <= b)

    def _parse(self, stream: BitStream, context: Scope, path: str) -> int:
        offset = stream.tell()
        stream.require(self.bits, self.label, path)
        raw: int = BitsInteger._parse(self, stream, context, path)
        self.observe(raw, offset, stream, context, path)
        return raw

    def observe(self, raw: int, offset: int, stream: BitStream, context: Scope, path: str) -> None:
        """List a value that has been read, and object if it is spare."""
        if stream.listing:
            meaning = self.meaning(raw, _nearest(context, "Q_SCALE") if self.scaled else None)
            stream.fields.append(Field(offset, self.bits, self.label, raw % (1 << self.bits), meaning, path))
        if not self.is_legal(raw):
            stream.complain(self.label, offset, self._why_spare(raw), path)

    def _build(self, obj: Any, stream: BitStream, context: Scope, path: str) -> int:
        raw = self.accept(obj, stream, path)
        BitsInteger._build(self, raw, stream, context, path)
        return raw

    def accept(self, obj: Any, stream: BitStream, path: str) -> int:
        """The caller's value as a legal raw integer."""
        if obj is MISSING and self.default is not None:
            obj = self.default
        if not isinstance(obj, int):
            expect(SupportsIndex, "an integer", obj, self.name, stream, path)
        try:
            raw = int(operator.index(obj))
        except TypeError:
            raise PacketError(self.name, stream.tell(), f"must be an integer, not {brief(obj)}", path) from None
        if not self.lowest <= raw <= self.highest:
            cause = f"{brief(raw)} does not fit {self.bits} bits ({self.lowest} to {self.highest})"
            raise PacketError(self.name, stream.tell(), cause, path)
        if not self.is_legal(raw):
            stream.complain(self.name, stream.tell(), self._why_spare(raw), path)
        return raw

    def _why_spare(self, raw: int) -> str:
        if self.rule and not self.rule.accepts(raw):
            return f"{raw:#x} is a spare value (legal: {self.rule.description})"
        return f"{raw} is a spare value (legal: {spans_text(self.legal)})"


_KEPT_ARGUMENTS = (
    *("bits", "description", "unit", "resolution", "offset", "scaled", "signed", "codes", "special", "minimum"),
    *("maximum", "spare", "rule", "show", "default", "little_endian", "evidence"),
)


def spans_text(spans: Iterable[Span]) -> str:
    """Ranges as in ``0..120, 127``."""
    return ", ".join(str(first) if first == last else f"{first}..{last}" for first, last in spans)


def _named(codes: Mapping[int, str] | type[IntEnum] | None) -> dict[int, str]:
    if isinstance(codes, type):
        # Short names are abbreviations, such as the modes FS and AD.
        words = {code.value: code.name for code in codes}
        abbreviations = all(len(name) <= 2 for name in words.values())
        return {raw: name if abbreviations else name.lower().replace("_", " ") for raw, name in words.items()}
    return dict(codes or {})


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for first, last in sorted(spans):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        else:
            merged.append((first, last))
    return merged


def _nearest(scope: Scope, name: str) -> int | None:
    while scope is not None and name not in scope:
        scope = scope.get("_")
    return None if scope is None else int(scope[name])
