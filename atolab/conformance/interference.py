"""Changes the packets of an actor from outside: to make a faulty device, or a peer that misbehaves on purpose."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import cached_property
from heapq import heappop, heappush
from itertools import count
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from atolab.conformance.conditions import Test, below, compile_conditions, entry_of, flag_for, number_for
from atolab.conformance.vocabulary import KINDS, Schema, codec_for, name_of, resolve, schema_of
from protocol import PacketError, Value
from protocol.declare import Variable
from rail_model.actor import Actor, Address, Packet
from rail_model.base import Model
from rail_model.timetable import ClockTime, Timetable
from rail_model.units import Duration

Change = Callable[[Value], None]
Byte = Annotated[int, Field(ge=0, le=255)]


class Sighting(Model):
    """A packet with conditions on its variables."""

    packet: str
    where: dict[str, Any] = Field(default_factory=dict)

    @cached_property
    def _test(self) -> tuple[frozenset[str], Test]:
        with below("packet"):
            names = frozenset(resolve(self.packet))
        with below("where"):
            return names, compile_conditions(self.where, schema_of(self.packet, with_facts=False))

    @model_validator(mode="after")
    def _compiles(self) -> Self:
        _ = self._test
        return self

    def fits(self, name: str, value: Value) -> bool:
        names, test = self._test
        return name in names and test(value, {})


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
        with below("set"):
            return _compile_change(self.set, schema_of(self.packet, with_facts=False))

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        _ = self.change
        if not (self.drop or self.delay or self.set or self.overwrite or self.truncate or self.original == "kept"):
            raise ValueError("expected one of drop, delay, set, overwrite, truncate and original")
        return self


def _compile_change(given: object, schema: Schema) -> Change:
    if not isinstance(given, Mapping):
        raise ValueError(f"expected keys with values, found {given!r}")
    with below("if"):
        applies = compile_conditions(given.get("if", {}), schema)
    changes = []
    for key, wanted in given.items():
        if key != "if":
            with below(key):
                entry = entry_of(schema, key)
                changes.append(
                    _of_nested(key, wanted, entry) if isinstance(entry, dict) else _of_leaf(key, wanted, entry)
                )

    def change(value: Value) -> None:
        if applies(value, {}):
            for one in changes:
                one(value)

    return change


def _of_nested(key: str, wanted: object, schema: Schema) -> Change:
    if isinstance(wanted, Mapping) and set(wanted) == {"remove"}:
        with below("remove"):
            unwanted = compile_conditions(wanted["remove"], schema)
        return lambda value: value.update({key: [entry for entry in value.get(key, ()) if not unwanted(entry, {})]})
    inner = _compile_change(wanted, schema)

    def change(value: Value) -> None:
        found = value.get(key, ())
        for entry in [found] if isinstance(found, dict) else found:
            inner(entry)

    return change


def _of_leaf(key: str, wanted: object, variable: Variable | None) -> Change:
    if not isinstance(wanted, Mapping):
        constant = number_for(wanted, variable) if variable else str(wanted)
        return lambda value: value.update({key: constant})
    if variable is None or len(wanted) != 1 or not set(wanted) <= {"add", "scale", "raise", "clear"}:
        raise ValueError("expected a value, or for a variable one of add, scale, raise and clear")
    ((operator, operand),) = wanted.items()
    if operator in ("add", "scale") and not isinstance(operand, int | float):
        raise ValueError(f"{operator} needs a bare number, found {operand!r}")
    number = flag_for(operand, variable) if operator in ("raise", "clear") else operand

    def change(value: Value) -> None:
        if (raw := value.get(key)) is None or raw in variable.special:
            return
        if operator in ("raise", "clear"):
            value[key] = raw | number if operator == "raise" else raw & ~number
        else:
            changed = round(raw + number if operator == "add" else raw * number)
            value[key] = min(max(changed, variable.lowest), variable.highest)

    return change


class Tampered(Actor):
    """Stands in the place of `inner`. What it `hears` changes inside the device, so the trace does not show it."""

    def __init__(
        self,
        inner: Actor,
        timetable: Timetable,
        profile: str,
        *,
        hears: Sequence[Rule] = (),
        says: Sequence[Rule] = (),
        announced: Sequence[int] = (),
    ) -> None:
        """`announced` gives each rule of `says` the index under which its use is reported."""
        super().__init__(inner.address)
        self._inner = inner
        self._timetable = timetable
        self._codecs = {kind: codec_for(kind, profile) for kind in KINDS}
        self._rules = [*((True, rule) for rule in says), *((False, rule) for rule in hears)]
        self._announced = announced
        named = [rule.packet for _, rule in self._rules] + [rule.once.packet for _, rule in self._rules if rule.once]
        prefixes = {name.partition("/")[0] for pattern in named for name in resolve(pattern)}
        self._watched = {{"etcs": "etcs-message", "balise": "etcs-telegram"}.get(p, p) for p in prefixes}
        self._armed = {index for index, (_, rule) in enumerate(self._rules) if rule.once is None}
        self._fitted: Counter[int] = Counter()
        self._held: list[tuple[int, int, bool, Address, Packet]] = []
        self._order = count()
        self.deadline_ms = inner.deadline_ms

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        self._pass(now_ms, False, sender, payload)
        self._collect(now_ms)

    def wake(self, now_ms: int) -> None:
        while self._held and self._held[0][0] <= now_ms:
            self._deliver(now_ms, *heappop(self._held)[2:])
        if self._inner.deadline_ms is not None and self._inner.deadline_ms <= now_ms:
            self._inner.wake(now_ms)
        self._collect(now_ms)

    def _collect(self, now_ms: int) -> None:
        inner = self._inner
        for receiver, payload in inner.outbox:
            self._pass(now_ms, True, receiver, payload)
        self.events += inner.events
        inner.outbox.clear()
        inner.events.clear()
        deadlines = [inner.deadline_ms, self._held[0][0] if self._held else None]
        self.deadline_ms = min((deadline for deadline in deadlines if deadline is not None), default=None)

    def _deliver(self, now_ms: int, outwards: bool, peer: Address, payload: object) -> None:
        if outwards:
            self.send(peer, payload)
        else:
            self._inner.receive(now_ms, peer, payload)

    def _pass(self, now_ms: int, outwards: bool, peer: Address, payload: object) -> None:
        if not isinstance(payload, Packet) or (chosen := self._choose(now_ms, outwards, payload)) is None:
            self._deliver(now_ms, outwards, peer, payload)
            return
        rule, value = chosen
        if rule.original == "kept":
            self._deliver(now_ms, outwards, peer, payload)
        if rule.drop:
            return
        changed = copy(payload)
        changed.data = self._changed(rule, payload, value)
        if rule.delay:
            heappush(self._held, (now_ms + round(rule.delay * 1000), next(self._order), outwards, peer, changed))
        else:
            self._deliver(now_ms, outwards, peer, changed)

    def _choose(self, now_ms: int, outwards: bool, packet: Packet) -> tuple[Rule, Value] | None:
        """The first rule that applies."""
        if packet.interface not in self._watched:
            return None
        try:
            value = self._codecs[packet.interface].decode(packet.data)
        except PacketError:
            return None
        name, utc_ms = name_of(packet.interface, value), self._timetable.utc_ms
        self._armed.update(n for n, (_, rule) in enumerate(self._rules) if rule.once and rule.once.fits(name, value))
        for index, (direction, rule) in enumerate(self._rules):
            if direction != outwards or index not in self._armed or not rule.fits(name, value):
                continue
            if (rule.start and now_ms < utc_ms(rule.start)) or (rule.end and now_ms >= utc_ms(rule.end)):
                continue
            self._fitted[index] += 1
            if 0 < self._fitted[index] - rule.skip <= (rule.times or self._fitted[index]):
                if index < len(self._announced):
                    self.report("interference", index=self._announced[index], packet=name)
                return rule, value
        return None

    def _changed(self, rule: Rule, packet: Packet, value: Value) -> bytes:
        data = bytearray(packet.data)
        if rule.set:
            rule.change(value)
            codec = self._codecs[packet.interface]
            try:
                data = bytearray(codec.encode(value))
            except PacketError:
                data = bytearray(codec.reference_encode(value, strict=False))
        for offset, byte in rule.overwrite.items():
            data[offset : offset + 1] = [byte]
        return bytes(data[: len(data) - (rule.truncate or 0)])
