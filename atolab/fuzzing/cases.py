"""What all targets have in common: a case, the symptom that it may show, and the means to catch one."""

import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath
from random import Random
from typing import Generic, NamedTuple, Protocol, TypeVar

from atolab.errors import InputError
from rail_model.base import Model

SettingT = TypeVar("SettingT", bound=Model)


class Input(NamedTuple):
    """Bytes for a target, with the mutation that made them. An agent gets them after so many `steps` of its run."""

    data: bytes
    mutation: str
    steps: int = 0


class Case(NamedTuple, Generic[SettingT]):
    """Inputs, and all that a target needs to feed them again in the same way."""

    setting: SettingT
    inputs: list[Input]


class Failure(StrEnum):
    CRASH = "crash"
    HANG = "hang"
    ACTED_ON_INVALID = "acted-on-invalid"
    DISAGREEMENT = "disagreement"


class Symptom(NamedTuple):
    """Symptoms of the same `failure` at the same `place` count as one finding."""

    failure: Failure
    place: str
    detail: str

    def is_like(self, other: "Symptom") -> bool:
        return (self.failure, self.place) == (other.failure, other.place)


@dataclass
class Finding(Generic[SettingT]):
    case: Case[SettingT]
    symptom: Symptom
    times: int = 1


class Target(Protocol[SettingT]):
    def draw(self, random: Random) -> Case[SettingT]:
        """The next case, which has at least one input."""

    def check(self, case: Case[SettingT]) -> Symptom | None:
        """Feed the inputs. The answer does not depend on earlier cases."""

    def simpler(self, setting: SettingT, data: bytes) -> Iterator[bytes]:
        """What to try in the place of one input of a failing case."""

    def label(self, setting: SettingT) -> str:
        """The name under which the inputs of a case are counted."""


class TargetLostError(InputError):
    """The target does not start, or does not come back after a failure."""


class OutOfTime(BaseException):
    """Not an Exception, which the code under test might catch."""


@contextmanager
def processor_time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in code that computes for longer. Unlike the clock's time, it is immune to a busy machine."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise OutOfTime(f"still busy after {seconds:g} s of processor time")

    former = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, former)


def symptom_of(error: Exception | OutOfTime, subject: str) -> Symptom:
    """A crash is placed by the function that raised. A hang may be interrupted anywhere, so by its `subject`."""
    frames = [
        f"{'/'.join(PurePath(frame.f_code.co_filename).parts[-2:])}:{frame.f_code.co_name}"
        for frame, _ in traceback.walk_tb(error.__traceback__)
    ]
    if isinstance(error, OutOfTime):
        return Symptom(Failure.HANG, subject, f"{error}, in {' < '.join(frames[-2:-6:-1])}")
    # A misfit surfaces deep in a codec, but the fault is that of whoever called it.
    culprit = next((frame for frame in reversed(frames) if not frame.startswith(_CODEC_FOLDERS)), frames[-1])
    place = frames[-1] if culprit.startswith("fuzzing/") else culprit
    return Symptom(Failure.CRASH, f"{type(error).__name__} in {place}", f"{error} ({' < '.join(frames[:-7:-1])})")


_CODEC_FOLDERS = ("protocol/", "declare/", "construct/", "etcs/")
