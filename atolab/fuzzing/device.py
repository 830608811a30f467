"""An ATO-TS at the far end of a link as a target.

A case shakes hands, sends its inputs and then asks something that the ATO-TS must answer. As it answers in order,
whatever comes before that answer is its reaction to the inputs.
"""

import asyncio
import time
from collections.abc import Callable, Iterator
from itertools import takewhile
from random import Random
from typing import Any, Self

from atolab.fuzzing.cases import Case, Failure, Input, Symptom, TargetLostError
from atolab.fuzzing.dialogue import Dialogue, Parties
from atolab.fuzzing.grammar import grammar_of
from atolab.fuzzing.mutation import mutant
from atolab.fuzzing.shrinking import simpler_packets
from atolab.live.links.peers import Peer
from protocol import Value, ss126
from protocol.ss126 import JourneyStatus, PacketNumber, TerminationReason

OLDER, SAME_COUNTER = "older timestamp", "repeated counter"
"""The mutations that lie in the header, which is filled in only when an input is sent."""
INPUTS_OF_A_CASE = 12
LONGEST_INPUT_BYTES = 1000
"""Every transport can carry it."""
RETURN_FACTOR = 6
"""A device that has failed gets so many time limits to come back."""
GRACE_FACTOR = 20
"""An answer that may never come is awaited so many times as long as it took before, and then only listened for."""

_HANDSHAKE, _SEGMENTS = PacketNumber.HANDSHAKE_REQUEST, PacketNumber.SEGMENT_PROFILE_REQUEST
_HANDSHAKE_ANSWERS = (PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT, PacketNumber.HANDSHAKE_REJECT)
# An ATO-TS accepts a handover even of a train that it does not know (SUBSET-125 10.1.4.4).
_GREETING = {"Q_Handover": 1, "versions": [{"M_ATO_Version": ss126.version_to_wire(1, 1)}]}
_FAR_SEGMENT = {"NID_C": 1019, "NID_SP": 0xF0220A7B}
_OTHER_TRAINS = [ss126.train_number_to_wire(number) for number in (98765431, 98765432)]


class Device:
    """A context manager."""

    def __init__(self, peer: Peer, parties: Parties, limit_s: float) -> None:
        self._url = peer.url
        self._parties = parties
        self._limit_s = limit_s
        self._runner = asyncio.Runner()
        self._dialogue = Dialogue(peer, parties)
        self._grammar = grammar_of(self._dialogue.codec)
        self._grace_s = 0.0
        self._attempts = 1
        """At the handshake that opens the next case."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._runner:
            self._runner.run(self._dialogue.close())

    def draw(self, random: Random) -> Case[Parties]:
        wants_invalid, inputs = random.random() < 0.5, list[Input]()
        while len(inputs) < INPUTS_OF_A_CASE:
            given = self._draw_input(random)
            if len(given.data) <= LONGEST_INPUT_BYTES and (self._objection(given) or not wants_invalid):
                inputs.append(given)
        return Case(self._parties, inputs)

    def check(self, case: Case[Parties]) -> Symptom | None:
        return self._runner.run(self._converse(case.inputs))

    def simpler(self, setting: Parties, data: bytes) -> Iterator[bytes]:
        return simpler_packets(self._grammar, data)

    def label(self, setting: Parties) -> str:
        return f"ato-ts {setting.ato_ts}"

    def _draw_input(self, random: Random) -> Input:
        if (chance := random.random()) < 0.1:
            return Input(self._grammar.draw(random, _SEGMENTS).data, random.choice((OLDER, SAME_COUNTER)))
        from_train = sorted(ss126.SENT_BY_TRAIN.intersection(self._grammar.packets))  # ours exist only when extended
        specimen = self._grammar.draw(random, random.choice(from_train) if chance < 0.9 else None)
        return Input(specimen.data, "wrong order") if random.random() < 0.2 else mutant(specimen, random)

    def _objection(self, given: Input) -> str | None:
        """Why the ATO-TS must ignore the input, after the opening of a case."""
        if (value := self._grammar.value_of(given.data)) is None:
            return str(self._grammar.codec.explain(given.data).problems[0])
        return (
            given.mutation if given.mutation in (OLDER, SAME_COUNTER) and value["NID_PACKET_ATO"] == _SEGMENTS else None
        )

    async def _converse(self, inputs: list[Input]) -> Symptom | None:
        dialogue = self._dialogue
        request = await self._open()
        start, are_invalid = len(dialogue.answers), request is not None and all(map(self._objection, inputs))
        for given in inputs:
            await dialogue.send(dialogue.under(self._header(given, request), given.data))
        if are_invalid:
            await self._ask_for_segment(min(self._grace_s, self._limit_s))
        if (farewell := await self._close()) is None:
            return await self._silence()
        heard = list(takewhile(lambda answer: answer is not farewell, dialogue.answers[start:]))
        if dialogue.faults:
            fault = dialogue.faults[0]
            return Symptom(Failure.DISAGREEMENT, f"sends a bad {fault.field}", f"its packet does not decode: {fault}")
        if not are_invalid:
            return None
        if reaction := next(filter(_is_reaction, heard), None):
            deed = f"answers with packet {reaction['NID_PACKET_ATO']}"
        elif not any(map(_names_far_segment, heard)):
            deed = "ends the session"
        else:
            return None
        detail = f"the input is not valid ({self._objection(inputs[0])}), yet it {deed} (SUBSET-125 10.1.7.1)"
        return Symptom(Failure.ACTED_ON_INVALID, deed, detail)

    def _header(self, given: Input, request: Value | None) -> Value:
        if request is not None and given.mutation == OLDER:
            return {**self._dialogue.header(_SEGMENTS), "T_Timestamp_Date": request["T_Timestamp_Date"] - 1}
        if request is not None and given.mutation == SAME_COUNTER:
            return request
        return self._dialogue.header(given.data[0] if given.data else 0)

    async def _open(self) -> Value | None:
        """The header of a segment request that has been answered, or None if the ATO-TS grants no session."""
        dialogue = self._dialogue
        for _ in range(self._attempts):
            if await dialogue.connect(self._limit_s) and (answer := await self._shake_hands()):
                self._attempts = RETURN_FACTOR
                if answer["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_REJECT:
                    return None
                asked_s = time.monotonic()
                request = await self._ask_for_segment(self._limit_s)
                self._grace_s = GRACE_FACTOR * (time.monotonic() - asked_s)
                return request
            await dialogue.hang_up()
        cause = dialogue.faults[0] if dialogue.faults else dialogue.diary.last or "silence"
        raise TargetLostError(f"{self._url} does not answer a handshake request: {cause}")

    async def _close(self) -> Value | None:
        """The answer that shows it to be still there. Its running number tells it from any answer to an input."""
        await self._terminate()
        other = next(train for train in _OTHER_TRAINS if train != ss126.train_number_to_wire(self._parties.train))
        answer = await self._shake_hands(NID_OPERATIONAL=other)
        await self._terminate(NID_OPERATIONAL=other)
        return answer

    async def _silence(self) -> Symptom:
        was_dropped, cause = self._dialogue.was_dropped, self._dialogue.diary.last
        await self._dialogue.hang_up()
        if was_dropped:
            return Symptom(Failure.CRASH, "drops the connection", f"the connection has ended: {cause}")
        return Symptom(Failure.HANG, "no answer", f"no answer to a handshake request within {self._limit_s:g} s")

    async def _terminate(self, **changes: Any) -> None:
        reason = TerminationReason.END_OF_JOURNEY
        await self._dialogue.say(PacketNumber.SESSION_TERMINATION, Q_Termination_Reason=reason, **changes)

    async def _shake_hands(self, **changes: Any) -> Value | None:
        """It must answer (10.1.3.3)."""
        start = len(self._dialogue.answers)
        train = {**await self._dialogue.say(_HANDSHAKE, **_GREETING, **changes), **changes}["NID_OPERATIONAL"]

        def answers_it(packet: Value) -> bool:
            return packet["NID_PACKET_ATO"] in _HANDSHAKE_ANSWERS and packet["NID_OPERATIONAL"] == train

        return await self._answer(start, answers_it, self._limit_s)

    async def _ask_for_segment(self, limit_s: float) -> Value | None:
        """The header of the request, if it is answered. Even one for an unknown segment must be (10.1.7.23)."""
        start = len(self._dialogue.answers)
        header = await self._dialogue.say(_SEGMENTS, segments=[_FAR_SEGMENT])
        return header if await self._answer(start, _names_far_segment, limit_s) else None

    async def _answer(self, start: int, is_wanted: Callable[[Value], bool], limit_s: float) -> Value | None:
        dialogue = self._dialogue

        def found() -> Value | None:
            return next(filter(is_wanted, dialogue.answers[start:]), None)

        await dialogue.wait(lambda: found() or dialogue.was_dropped, limit_s)
        return found()


def _names_far_segment(packet: Value) -> bool:
    return any(segment["NID_SP"] == _FAR_SEGMENT["NID_SP"] for segment in packet.get("segments", ()))


def _is_reaction(packet: Value) -> bool:
    """Not the answer to our own request, and not what an ATO-TS may send whenever it likes."""
    is_revision = packet.get("Q_JP_Status") in (JourneyStatus.UPDATE, JourneyStatus.OVERWRITE)
    is_dismissal = packet["NID_PACKET_ATO"] == PacketNumber.SESSION_TERMINATION_REQUEST
    return not (is_revision or is_dismissal or _names_far_segment(packet))
