"""The packets that one agent took on one interface, and the inputs that can be made of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from random import Random

from atolab.fuzzing.cases import Input
from atolab.fuzzing.grammar import Grammar, Specimen
from atolab.fuzzing.headers import acceptable_header, broken_rule, invalid_header
from atolab.fuzzing.history import Step
from atolab.fuzzing.mutation import mutant
from protocol import Value
from protocol.declare import OneOf
from rail_model.actor import Interface, Packet

MOST_ANCHORS = 40
"""Of each packet number, evenly through the run."""
UNDECODABLE = "it does not decode"
_ATTEMPTS = 4
_SELECTORS = ("NID_PACKET", "NID_PACKET_ATO", "NID_MESSAGE", "NID_ATO_HEADER")


class Traffic:
    def __init__(self, steps: Sequence[Step], interface: Interface, grammar: Grammar) -> None:
        layout = grammar.codec.layout
        assert isinstance(layout, OneOf)
        self.interface = interface
        self.grammar = grammar
        self.packets = {
            index: step.payload
            for index, step in enumerate(steps)
            if isinstance(step.payload, Packet) and step.payload.interface is interface
        }
        """By their index among the steps."""
        self._steps = steps
        self._selector = layout.selector.name
        self._specimens: dict[int, Specimen] = {}

    @cached_property
    def anchors(self) -> dict[int, list[int]]:
        """By packet number, so that a rare packet is chosen as often as a cyclic one."""
        found = defaultdict(list)
        for index, packet in self.packets.items():
            if (value := self.grammar.value_of(packet.data)) is not None:
                found[value[self._selector]].append(index)
        return {number: indices[:: -(-len(indices) // MOST_ANCHORS)] for number, indices in found.items()}

    def any_anchor(self, random: Random) -> int:
        return random.choice(random.choice(list(self.anchors.values())))

    def objection(self, anchor: int, given: Input) -> str | None:
        """Why the agent must ignore the input; None unless that is certain."""
        if (value := self.grammar.value_of(given.data)) is None:
            return UNDECODABLE
        return broken_rule(self.interface, self._value(anchor), value) if given.steps == 1 else None

    def intruders(self, anchor: int, places: Sequence[int], random: Random, *, tame: bool) -> Iterator[Input]:
        """One input for each of the `places`.

        If `tame`, each decodes and has an acceptable header: one time stamp far ahead would shut out all that follow.
        """
        pool = [self._any_specimen(anchor, random) for _ in range(random.choice((1, 1, 2, 4)))]
        value, start_ms = self._value(anchor), self._steps[anchor].now_ms
        for order, place in enumerate(places):
            specimen, origin = random.choice(pool)
            elapsed_ms = self._steps[anchor + max(place - 1, 0)].now_ms - start_ms
            header = acceptable_header(self.interface, value, elapsed_ms, order)
            if random.random() < 0.1:
                yield Input(specimen.having(header).data, origin, place)
            elif tame:
                yield self._tame_mutant(specimen, header, random)._replace(steps=place)
            else:
                yield mutant(specimen.having(header), random)._replace(steps=place)

    def invalid_intruders(self, anchor: int, count: int, random: Random) -> Iterator[Input]:
        """Inputs for straight after the anchor, each with an `objection`."""
        value = self._value(anchor)
        others = [
            self._any_specimen(anchor, random)[0],
            self._specimen(random.choice(self.anchors[value[self._selector]])),
        ]
        for order in range(count):
            header = acceptable_header(self.interface, value, 0, order)
            if random.getrandbits(1) and (spoilt := invalid_header(self.interface, value, random)):
                given = Input(others[1].having(header | spoilt).data, "invalid header", 1)
                if self.objection(anchor, given):
                    yield given
                    continue
            specimen = random.choice(others).having(header)
            while self.grammar.value_of((given := mutant(specimen, random)).data) is not None:
                pass
            yield given._replace(steps=1)

    def _tame_mutant(self, specimen: Specimen, header: dict[str, int], random: Random) -> Input:
        for _ in range(_ATTEMPTS):
            data, mutation, _ = mutant(specimen, random)
            if self.grammar.value_of(data := specimen._replace(data=data).having(header).data) is not None:
                return Input(data, mutation)
        return Input(specimen.having(header).data, "repetition")

    def _any_specimen(self, anchor: int, random: Random) -> tuple[Specimen, str]:
        chance = random.random()
        if chance < 0.4:
            return self._specimen(anchor), "repetition"
        if chance < 0.7:
            return self._specimen(self.any_anchor(random)), "wrong order"
        packets = self.grammar.packets
        sender = packets[self._value(anchor)[self._selector]].sender
        numbers = [number for number, packet in packets.items() if packet.sender == sender or chance > 0.97]
        return self._familiar(self.grammar.draw(random, random.choice(numbers)), random), "wrong order"

    def _familiar(self, specimen: Specimen, random: Random) -> Specimen:
        """A random packet names nothing that the agent knows, so most identities are taken from the run."""
        data = specimen.data
        for slot in specimen.values:
            if (known := self._identities.get(slot.variable.label)) and random.random() < 0.9:
                data = slot.write(data, random.choice(known))
        data = self.grammar.with_crc(data)
        return specimen if self.grammar.value_of(data) is None else specimen._replace(data=data)

    @cached_property
    def _identities(self) -> dict[str, list[int]]:
        found: defaultdict[str, set[int]] = defaultdict(set)
        values: list[Value] = [self._value(index) for indices in self.anchors.values() for index in indices]
        while values:
            for name, member in values.pop().items():
                if isinstance(member, list | dict):
                    values += member if isinstance(member, list) else [member]
                elif name.startswith("NID_") and name not in _SELECTORS:
                    found[name].add(member)
        return {name: sorted(raws) for name, raws in found.items()}

    def _value(self, index: int) -> Value:
        return self.grammar.codec.decode(self.packets[index].data)

    def _specimen(self, index: int) -> Specimen:
        if index not in self._specimens:
            self._specimens[index] = self.grammar.specimen(self.packets[index].data)
        return self._specimens[index]
