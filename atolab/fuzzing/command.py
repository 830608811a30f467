"""Somebody's decoder as a target: a program that speaks the lines of `atolab decode --jsonl`."""

import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice, zip_longest
from random import Random
from typing import Any, Self

from atolab.errors import InputError
from atolab.fuzzing.cases import Case, Failure, Input, Symptom, TargetLostError
from atolab.fuzzing.decoders import simpler_input
from atolab.fuzzing.sources import Layout, family
from atolab.packets.lines import Line, parse_object
from protocol import Codec, PacketError

FAMILY_SIZE = 24
START_UP_S = 30
LONGEST_ANSWER_BYTES = 2**24
_SHOWN_BYTES = 400


class ProgramError(Exception):
    """The program has given no answer, and has been ended."""

    def __init__(self, symptom: Symptom) -> None:
        super().__init__(symptom.detail)
        self.symptom = symptom


class Program:
    """One running copy of the user's program. No shell is involved."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (`end` closes it)
        try:
            self._process = subprocess.Popen(
                arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors, start_new_session=True
            )
        except OSError as error:
            self._errors.close()
            raise InputError(f"{arguments[0]}: cannot be run: {error.strerror}") from None
        self._talker = ThreadPoolExecutor(1)

    def ask(self, question: Line, limit_s: float) -> Line:
        self._errors.seek(0)
        self._errors.truncate()
        try:
            answer = self._talker.submit(self._exchange, question).result(limit_s)
            if not answer:
                status = self._process.wait(limit_s)
                place = signal.Signals(-status).name if -status in list(signal.Signals) else f"exit status {status}"
                symptom = Symptom(Failure.CRASH, place, f"the program ends with {place}{self._last_words()}")
            else:
                return parse_object(answer.decode(errors="replace"))
        except (TimeoutError, subprocess.TimeoutExpired):
            symptom = Symptom(Failure.HANG, "no answer", f"no answer within {limit_s:g} s")
        except InputError as error:
            symptom = Symptom(Failure.CRASH, "unreadable answer", f"it answers {answer[:_SHOWN_BYTES]!r}: {error}")
        self.end()
        raise ProgramError(symptom)

    def kill(self) -> None:
        """With whatever it has started, which would hold the pipes open. Any thread may call it."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL) if os.name == "posix" else self._process.kill()

    def end(self) -> None:
        self.kill()
        process = self._process
        process.wait()
        self._talker.shutdown()
        for file in filter(None, (process.stdin, process.stdout, self._errors)):
            with suppress(OSError):
                file.close()

    def _exchange(self, question: Line) -> bytes:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None
        assert stdout is not None
        with suppress(OSError):  # it has ended, which the reading shows
            stdin.write(json.dumps(question).encode() + b"\n")
            stdin.flush()
        return stdout.readline(LONGEST_ANSWER_BYTES)

    def _last_words(self) -> str:
        self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - _SHOWN_BYTES, 0))
        words = self._errors.read().decode(errors="replace").strip()
        return f": {words}" if words else ""


class Command:
    """A context manager. The program is kept running, and started again after a failure."""

    def __init__(self, layout: Layout, arguments: Sequence[str], limit_s: float) -> None:
        self._layout = layout
        self._arguments = arguments
        self._limit_s = limit_s
        self._program: Program | None = None
        self._waiting: list[Input] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._program is not None:
            self._program.end()

    def draw(self, random: Random) -> Case[Layout]:
        self._waiting = self._waiting or list(islice(family(self._layout, random), FAMILY_SIZE))
        return Case(self._layout, [self._waiting.pop(0)])

    def check(self, case: Case[Layout]) -> Symptom | None:
        codec = case.setting.codec
        for given in case.inputs:
            program = self._program or self._start(codec)
            try:
                answer = program.ask(_question(codec, given.data), self._limit_s)
            except ProgramError as error:
                self._program = None
                return error.symptom
            if symptom := _disagreement(codec, given.data, answer):
                return symptom
        return None

    def simpler(self, setting: Layout, data: bytes) -> Iterator[bytes]:
        return simpler_input(setting, data)

    def label(self, setting: Layout) -> str:
        return setting.kind

    def _start(self, codec: Codec) -> Program:
        """A legal packet comes first, so that a slow start is not taken for a hang."""
        self._program = Program(self._arguments)
        legal = next(family(self._layout, Random(0))).data
        try:
            self._program.ask(_question(codec, legal), max(self._limit_s, START_UP_S))
        except ProgramError as error:
            self._program = None
            advice = "it must answer each line of its input with one line of JSON, and flush it"
            raise TargetLostError(
                f"{self._arguments[0]}, given the legal packet {legal.hex()}: {error}; {advice}"
            ) from None
        return self._program


def _question(codec: Codec, data: bytes) -> Line:
    return {"kind": codec.kind, "version": codec.version, "profile": codec.profile, "hex": data.hex()}


def _disagreement(codec: Codec, data: bytes, answer: Line) -> Symptom | None:
    refusal = answer.get("error")
    try:
        value = codec.decode(data)
    except PacketError as error:
        if refusal is not None:
            return None
        fault = "a spare value" if "is a spare value" in error.cause else "a fault"
        place = "accepts data cut short" if "the data ends" in error.cause else f"accepts {fault} in {error.field}"
        return Symptom(Failure.DISAGREEMENT, place, f"it accepts what atolab refuses: {error}")
    if refusal is not None:
        name, number = next((name, raw) for name, raw in value.items())
        place = f"refuses a legal packet with {name} {number}" if isinstance(number, int) else "refuses a legal packet"
        return Symptom(Failure.DISAGREEMENT, place, f"it refuses what atolab accepts: {str(refusal)[:_SHOWN_BYTES]}")
    if "fields" in answer and (symptom := _other_field(codec, data, answer["fields"])):
        return symptom
    return _other_value("value", value, answer["value"]) if "value" in answer else None


def _other_field(codec: Codec, data: bytes, fields: Any) -> Symptom | None:
    """Widths and raw values must agree; the names need not."""
    for ours, theirs in zip_longest(codec.explain(data).fields, fields if isinstance(fields, list) else [fields]):
        if ours is None:
            return _misread("the end", "nothing", theirs)
        if not isinstance(theirs, list) or theirs[1:] != [ours.bits, ours.raw]:
            return _misread(ours.name, [ours.name, ours.bits, ours.raw], theirs)
    return None


def _other_value(name: str, ours: Any, theirs: Any) -> Symptom | None:
    """Keys that only one side has are passed over."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        inner = (_other_value(key, member, theirs[key]) for key, member in ours.items() if key in theirs)
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        inner = (_other_value(name, *pair) for pair in zip(ours, theirs, strict=True))
    else:
        return None if ours == theirs else _misread(name, ours, theirs)
    return next(filter(None, inner), None)


def _misread(name: str, ours: object, theirs: object) -> Symptom:
    detail = f"it reads {repr(theirs)[:_SHOWN_BYTES]} where atolab reads {str(ours)[:_SHOWN_BYTES]}"
    return Symptom(Failure.DISAGREEMENT, f"misreads {name}", detail)
