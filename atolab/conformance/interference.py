"""Changes the packets of an actor from outside: to make a faulty device, or a peer that misbehaves on purpose."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from atolab.conformance.case import Fault
from atolab.conformance.conditions import Earlier
from atolab.conformance.observations import FAULT_SHOWN, INTERFERENCE, UNDECODABLE
from atolab.conformance.rules import PREVIOUS, Rule
from atolab.conformance.vocabulary import KINDS, codec_for, name_of
from atolab.scenario import Scenario
from protocol import PacketError, Value
from rail_model.actor import Actor, Address, Packet

_KIND_OF_PREFIX = {"etcs": "etcs-message", "balise": "etcs-telegram"}


class _Armed(NamedTuple):
    rule: Rule
    outwards: bool
    interference: int | None = None
    """Its index in the case. A fault has none."""


def with_fault(device: Actor, fault: Fault, scenario: Scenario) -> Actor:
    """What the device `hears` changes inside it, so the trace does not show that."""
    rules = [*(_Armed(rule, True) for rule in fault.says), *(_Armed(rule, False) for rule in fault.hears)]
    return _Tampered(device, scenario, rules)


def with_interference(peer: Actor, rules: Mapping[int, Rule], scenario: Scenario) -> Actor:
    """`rules` are by their index in the case, under which each use is reported."""
    return _Tampered(peer, scenario, [_Armed(rule, True, index) for index, rule in rules.items()])


class _Tampered(Actor):
    """Stands in the place of `inner`."""

    def __init__(self, inner: Actor, scenario: Scenario, rules: Iterable[_Armed]) -> None:
        super().__init__(inner.address)
        self._inner = inner
        self._timetable = scenario.timetable
        self._rules = list(rules)
        sightings = [sighting for rule, *_ in self._rules for sighting in (rule, rule.once) if sighting]
        prefixes = {name.partition("/")[0] for sighting in sightings for name in sighting.names}
        kinds = KINDS if UNDECODABLE in prefixes else {_KIND_OF_PREFIX.get(prefix, prefix) for prefix in prefixes}
        self._codecs = {kind: codec_for(kind, scenario.radio.profile) for kind in kinds}
        self._waiting = {index: rule.once for index, (rule, *_) in enumerate(self._rules) if rule.once}
        self._fitted: Counter[int] = Counter()
        self._previous: dict[tuple[bool, Address, str], Value] = {}
        self._held: list[tuple[int, int, bool, Address, Packet]] = []
        self._order = count()
        self._has_shown_fault = False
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
        self.events += inner.events
        for receiver, payload in inner.outbox:
            self._pass(now_ms, True, receiver, payload)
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
        if not isinstance(payload, Packet) or payload.interface not in self._codecs:
            self._deliver(now_ms, outwards, peer, payload)
            return
        name, value = self._read(payload)
        earlier = {PREVIOUS: self._previous.get((outwards, peer, name), {})}
        self._previous[outwards, peer, name] = value
        if (chosen := self._choose(now_ms, outwards, name, value, earlier)) is None:
            self._deliver(now_ms, outwards, peer, payload)
            return
        rule, changed = chosen.rule, copy(payload)
        changed.data = self._changed(rule, payload, value, earlier)
        if changed.data != payload.data or rule.drop or rule.delay or rule.original == "kept":
            self._announce(chosen, name)
        if rule.original == "kept":
            self._deliver(now_ms, outwards, peer, payload)
        if rule.delay:
            heappush(self._held, (now_ms + round(rule.delay * 1000), next(self._order), outwards, peer, changed))
        elif not rule.drop:
            self._deliver(now_ms, outwards, peer, changed)

    def _read(self, packet: Packet) -> tuple[str, Value]:
        """Spare values are read too, since a careless device would read them."""
        codec = self._codecs[packet.interface]
        try:
            value: Value | None = codec.decode(packet.data)
        except PacketError:
            value = codec.explain(packet.data).value
        try:
            return name_of(packet.interface, value or {}), value or {}
        except KeyError:
            return UNDECODABLE, {"kind": str(packet.interface)}

    def _choose(self, now_ms: int, outwards: bool, name: str, value: Value, earlier: Earlier) -> _Armed | None:
        """The first rule that applies."""
        self._waiting = {index: once for index, once in self._waiting.items() if not once.fits(name, value, earlier)}
        for index, armed in enumerate(self._rules):
            rule = armed.rule
            if armed.outwards != outwards or index in self._waiting or not rule.fits(name, value, earlier):
                continue
            if self._is_in_force(rule, now_ms):
                self._fitted[index] += 1
                nth = self._fitted[index] - rule.skip
                if nth > 0 and (rule.times is None or nth <= rule.times):
                    return armed
        return None

    def _is_in_force(self, rule: Rule, now_ms: int) -> bool:
        utc_ms = self._timetable.utc_ms
        return (rule.start is None or now_ms >= utc_ms(rule.start)) and (rule.end is None or now_ms < utc_ms(rule.end))

    def _announce(self, armed: _Armed, name: str) -> None:
        if armed.interference is not None:
            self.report(INTERFERENCE, index=armed.interference, packet=name)
        elif not self._has_shown_fault:
            self._has_shown_fault = True
            self.report(FAULT_SHOWN, packet=name)

    def _changed(self, rule: Rule, packet: Packet, value: Value, earlier: Earlier) -> bytes:
        data = bytearray(packet.data)
        if rule.set:
            rule.change(value, earlier)
            codec = self._codecs[packet.interface]
            try:
                data = bytearray(codec.encode(value))
            except PacketError:
                data = bytearray(codec.reference_encode(value, strict=False))
        for offset, byte in rule.overwrite.items():
            if offset < len(data):
                data[offset] = byte
        return bytes(data[: max(len(data) - (rule.truncate or 0), 0)])
