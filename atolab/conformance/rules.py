"""The rules by which an interference or a fault changes packets, as the files hold them."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from atolab.conformance.conditions import (
    Earlier,
    Known,
    Test,
    below,
    compile_conditions,
    compile_reference,
    entry_of,
    flag_for,
    number_for,
)
from atolab.conformance.observations import UNDECODABLE
from atolab.conformance.vocabulary import EVENTS, Schema, resolve, schema_of
from protocol import Value
from protocol.declare import Variable
from rail_model.base import InconsistencyError, Model
from rail_model.timetable import ClockTime
from rail_model.units import Duration

Change = Callable[[Value, Earlier], None]
Byte = Annotated[int, Field(ge=0, le=255)]

PREVIOUS = "previous"
"""Under `as`, the last packet of the same name that went the same way."""
_SELECTORS = frozenset({"NID_PACKET_ATO", "NID_PACKET", "NID_MESSAGE"})


class Sighting(Model):
    """A packet with conditions on its variables."""

    packet: str
    where: dict[str, Any] = Field(default_factory=dict)

    @cached_property
    def names(self) -> frozenset[str]:
        with below("packet"):
            names = frozenset([UNDECODABLE] if self.packet == UNDECODABLE else resolve(self.packet)) - EVENTS.keys()
            if not names:
                raise ValueError(f"{self.packet} is an event of the simulated world, and only packets can be changed")
        return names

    @property
    def _schema(self) -> Schema:
        return {"kind": None} if self.packet == UNDECODABLE else schema_of(self.packet, with_facts=False)

    @cached_property
    def _test(self) -> Test:
        with below("where"):
            return compile_conditions(self.where, self._schema, {PREVIOUS: self._schema})

    @model_validator(mode="after")
    def _compiles(self) -> Self:
        _ = self.names, self._test
        return self

    def fits(self, name: str, value: Value, earlier: Earlier) -> bool:
        return name in self.names and self._test(value, earlier)


class Rule(Sighting):
    """What happens to the packets that fit. It begins at `start` and `once` a packet has gone either way."""

    once: Sighting | None = None
    start: ClockTime | None = None
    end: ClockTime | None = None
    skip: Annotated[int, Field(ge=0)] = 0
    times: Annotated[int, Field(ge=1)] | None = None
    drop: bool = False
    delay: Duration = 0.0
    set: dict[str, Any] = Field(default_factory=dict)
    overwrite: dict[Annotated[int, Field(ge=0)], Byte] = Field(default_factory=dict)
    """Bytes by their offset, after encoding."""
    truncate: Annotated[int, Field(ge=1)] | None = None
    """How many bytes to take off the end."""
    original: Literal["replaced", "kept"] = "replaced"
    """If kept, it goes first and the changed packet is an extra."""

    @cached_property
    def change(self) -> Change:
        """To make another packet of it, `set` may use the keys of every packet of the interface."""
        renumbers = not _SELECTORS.isdisjoint(self.set)
        schema = schema_of(self.packet.partition("/")[0] + "/*", with_facts=False) if renumbers else self._schema
        with below("set"):
            return _compile_change(self.set, schema, {PREVIOUS: self._schema})

    def later(self, seconds: int) -> Self:
        return self.revised(
            **{key: time + seconds for key in ("start", "end") if (time := getattr(self, key)) is not None}
        )

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        _ = self.change
        changes = bool(self.delay or self.set or self.overwrite or self.truncate or self.original == "kept")
        if not (self.drop or changes):
            raise ValueError("expected one of drop, delay, set, overwrite, truncate and original")
        if self.drop and changes:
            raise InconsistencyError("a packet that is dropped cannot also be changed, delayed or kept", "drop")
        if self.set and self.packet == UNDECODABLE:
            raise InconsistencyError("a packet that does not decode has no variables; use overwrite", "set")
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise InconsistencyError("must be after 'start'", "end")
        return self


def _compile_change(given: object, schema: Schema, known: Known) -> Change:
    if not isinstance(given, Mapping):
        raise ValueError(f"expected keys with values, found {given!r}")
    with below("if"):
        applies = compile_conditions(given.get("if", {}), schema, known)
    changes = []
    for key, wanted in given.items():
        if key != "if":
            with below(key):
                entry = entry_of(schema, key)
                if isinstance(entry, dict):
                    changes.append(_of_nested(key, wanted, entry, known))
                else:
                    changes.append(_of_leaf(key, wanted, entry, known))

    def change(value: Value, earlier: Earlier) -> None:
        if applies(value, earlier):
            for one in changes:
                one(value, earlier)

    return change


def _of_nested(key: str, wanted: object, schema: Schema, known: Known) -> Change:
    if isinstance(wanted, Mapping) and set(wanted) == {"remove"}:
        with below("remove"):
            unwanted = compile_conditions(wanted["remove"], schema, known)

        def remove(value: Value, earlier: Earlier) -> None:
            if isinstance(entries := value.get(key), list):
                value[key] = [entry for entry in entries if not unwanted(entry, earlier)]

        return remove
    inner = _compile_change(wanted, schema, known)

    def change(value: Value, earlier: Earlier) -> None:
        found = value.get(key, ())
        for entry in [found] if isinstance(found, dict) else found:
            inner(entry, earlier)

    return change


def _of_leaf(key: str, wanted: object, variable: Variable | None, known: Known) -> Change:
    if not isinstance(wanted, Mapping):
        constant = number_for(wanted, variable) if variable else str(wanted)
        return lambda value, _: value.update({key: constant})
    if set(wanted) == {"as"}:
        with below("as"):
            look_up = compile_reference(wanted["as"], known)
        return lambda value, earlier: value.update({} if (found := look_up(earlier)) is None else {key: found})
    if variable is None or len(wanted) != 1 or not set(wanted) <= {"add", "scale", "raise", "clear"}:
        raise ValueError("expected a value, or for a variable one of as, add, scale, raise and clear")
    ((operator, operand),) = wanted.items()
    if operator in ("add", "scale") and not isinstance(operand, int | float):
        raise ValueError(f"{operator} needs a bare number, found {operand!r}")
    number = flag_for(operand, variable) if operator in ("raise", "clear") else operand

    def change(value: Value, _: Earlier) -> None:
        if (raw := value.get(key)) is None or raw in variable.special:
            return
        if operator in ("raise", "clear"):
            value[key] = raw | number if operator == "raise" else raw & ~number
        else:
            changed = round(raw + number if operator == "add" else raw * number)
            value[key] = min(max(changed, variable.lowest), variable.highest)

    return change
