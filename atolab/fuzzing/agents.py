"""Our agents as a target. Each case takes one agent back to a moment of a real run, and adds inputs to what follows.

If all the inputs are invalid, a twin goes through the same steps without them, and the two must do the same.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from random import Random
from typing import Annotated

from pydantic import Field

from atolab.errors import InputError
from atolab.fuzzing.cases import Case, Failure, Input, OutOfTime, Symptom, processor_time_limit, symptom_of
from atolab.fuzzing.history import History, Output, Step, play, role_of
from atolab.fuzzing.shrinking import simpler_packets
from atolab.fuzzing.sources import Layout
from atolab.fuzzing.traffic import UNDECODABLE, Traffic
from protocol import KINDS, PacketError
from rail_model.actor import Event, Interface, Packet
from rail_model.base import Model

JOURNEY = Path(__file__).with_name("journey.yaml")
_INPUTS = (2, 8, 32, 128, 256)
"""Few leave the agent in the state that the run gave it; many take it to states that no run has."""
_STEPS = {"ato-ob": 60, "etcs-ob": 40, "ato-ts": 8, "rbc": 8, "gateway": 40, "centre": 40}
_IDLE_MS = {"ato-ob": 2_000, "etcs-ob": 2_000, "ato-ts": 660_000, "rbc": 360_000, "gateway": 2_000, "centre": 2_000}
"""Longer than the agent bears the silence of its nearest peer."""
_LONG_SHARE, _LONG_FACTOR = 0.04, 20
_COMPLAINTS = ("bad_packet", "packet_disregarded")


class Moment(Model):
    """Where a case begins: at the anchor, the packet number `nth` (from 0) that the agent took on the interface."""

    agent: str
    interface: Interface
    nth: Annotated[int, Field(ge=0)]
    steps: Annotated[int, Field(ge=1)]
    """How many of the run's deliveries and wakes it gets from there on."""
    idle_ms: Annotated[int, Field(ge=0, le=3_600_000)] = 0
    """How long it then runs alone."""


class Agents:
    def __init__(self, histories: Sequence[History], profile: str, limit_s: float) -> None:
        """`profile` is that of SUBSET-126 in the run."""
        self._histories = {history.address: history for history in histories}
        self._grammars = {
            interface: Layout(kind=interface, profile=profile if interface is Interface.SS126 else None).grammar
            for interface in Interface
            if interface in KINDS
        }
        self._traffic = {
            (history.address, interface): traffic
            for history in histories
            for interface, grammar in self._grammars.items()
            if (traffic := Traffic(history.steps, interface, grammar)).packets
        }
        by_role = defaultdict(list)
        for address, interface in self._traffic:
            by_role[role_of(address)].append((address, interface))
        if not by_role:
            raise InputError("none of these agents receives a packet in this scenario")
        self._by_role = list(by_role.values())
        self._limit_s = limit_s

    def draw(self, random: Random) -> Case[Moment]:
        address, interface = random.choice(random.choice(self._by_role))
        traffic, role, is_long = self._traffic[address, interface], role_of(address), random.random() < _LONG_SHARE
        anchor, count = traffic.any_anchor(random), random.choice(_INPUTS)
        steps = min(_STEPS[role] * (_LONG_FACTOR if is_long else 1), len(self._histories[address].steps) - anchor)
        nth = sum(index < anchor for index in traffic.packets)
        moment = Moment(agent=address, interface=interface, nth=nth, steps=steps, idle_ms=_IDLE_MS[role] * is_long)
        if (chance := random.random()) < 0.2:
            return Case(moment, list(traffic.invalid_intruders(anchor, count, random)))
        # Most come early, so that there is time for their effect.
        last = 1 if interface is Interface.BALISE else steps
        places = sorted(round(last * random.random() ** 3) for _ in range(count))
        return Case(moment, list(traffic.intruders(anchor, places, random, tame=chance < 0.9)))

    def check(self, case: Case[Moment]) -> Symptom | None:
        moment, inputs = case
        traffic, anchor = self._locate(moment)
        subject = f"{role_of(moment.agent)} on {moment.interface}"
        try:
            outputs = self._play(moment, anchor, inputs)
            are_invalid = not _only_carries(moment) and all(traffic.objection(anchor, given) for given in inputs)
            twin = self._play(moment, anchor, _stand_ins(moment, traffic, anchor, inputs)) if are_invalid else None
        except (Exception, OutOfTime) as error:
            return symptom_of(error, subject)
        if fault := self._undecodable(outputs):
            return Symptom(Failure.DISAGREEMENT, subject, f"it sends a packet that does not decode: {fault}")
        if twin is None:
            return None
        for found, due in zip_longest(_deeds(outputs), _deeds(twin)):
            if found != due:
                why = traffic.objection(anchor, inputs[0])
                detail = f"the input is not valid ({why}), yet {_worded(found)}; without it, {_worded(due)}"
                return Symptom(Failure.ACTED_ON_INVALID, subject, detail)
        return None

    def simpler(self, setting: Moment, data: bytes) -> Iterator[bytes]:
        return simpler_packets(self._grammars[setting.interface], data)

    def label(self, setting: Moment) -> str:
        return f"{role_of(setting.agent)} {setting.interface}"

    def _locate(self, moment: Moment) -> tuple[Traffic, int]:
        traffic = self._traffic.get((moment.agent, moment.interface))
        if traffic is None or moment.nth >= len(traffic.packets):
            raise InputError(f"in this run, {moment.agent} takes no packet number {moment.nth} on {moment.interface}")
        return traffic, list(traffic.packets)[moment.nth]

    def _play(self, moment: Moment, anchor: int, inputs: Iterable[Input]) -> list[Output]:
        history = self._histories[moment.agent]
        actor, steps = history.before(anchor), history.steps[anchor : anchor + moment.steps]
        _, sender, envelope = steps[0]
        assert isinstance(envelope, Packet)
        intruders = defaultdict(list)
        for given in inputs:
            place = min(given.steps, len(steps))
            intruders[place].append(Step(steps[max(place - 1, 0)].now_ms, sender, replace(envelope, data=given.data)))
        with processor_time_limit(self._limit_s):
            return play(actor, steps, intruders, moment.idle_ms)

    def _undecodable(self, outputs: Sequence[Output]) -> PacketError | None:
        for _, _, payload in outputs:
            # Whoever sends the data in packet 44 may only be its carrier.
            if isinstance(payload, Packet) and payload.interface is not Interface.ATO44:
                try:
                    self._grammars[payload.interface].codec.decode(payload.data)
                except PacketError as error:
                    return error
        return None


def _only_carries(moment: Moment) -> bool:
    """ETCS passes the data in packet 44 on without reading it."""
    return moment.interface is Interface.ATO44 and role_of(moment.agent) in ("etcs-ob", "rbc")


def _stand_ins(moment: Moment, traffic: Traffic, anchor: int, inputs: Sequence[Input]) -> Iterator[Input]:
    """What the twin gets in the place of invalid inputs.

    An ETCS on-board must react to the fact of one (SUBSET-026 3.16.2.4, 3.16.3.1.1.2), and to the version of a
    telegram (3.17.3.5), but to nothing else in it. The other agents must not react at all.
    """
    if role_of(moment.agent) != "etcs-ob":
        return
    for given in inputs:
        if moment.interface is Interface.RADIO and traffic.objection(anchor, given) != UNDECODABLE:
            yield given._replace(data=traffic.packets[anchor].data)
        else:
            yield given._replace(data=given.data[:1] if moment.interface is Interface.BALISE else b"")


def _deeds(outputs: Sequence[Output]) -> Iterator[Output]:
    return (each for each in outputs if not (isinstance(each.payload, Event) and each.payload.kind in _COMPLAINTS))


def _worded(output: Output | None) -> str:
    match output:
        case Output(_, None, Event(kind, details)):
            return f"it reports {kind} {details}"
        case Output(_, receiver, Packet(interface, data)):
            return f"it sends {receiver} the {interface} packet {data.hex()}"
        case Output(_, receiver, message):
            return f"it sends {receiver} {message!r}"
    return "it does no more"
