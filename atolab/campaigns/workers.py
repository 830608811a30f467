"""Hands runs to worker processes, so that a run which hangs or kills its process harms no other."""

import sys
import time
from threading import Lock

from atolab.campaigns.plan import Result, Run
from atolab.fuzzing.cases import Failure
from atolab.fuzzing.command import Program, ProgramError

COMMAND = (sys.executable, "-P", "-m", "atolab.campaigns.worker")


class Workers:
    """It starts one process for each thread that calls `perform` at the same time, and keeps them for the next runs."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._idle: list[Program] = []
        self._busy: set[Program] = set()
        self._closed = False

    def perform(self, run: Run, limit_s: float) -> Result:
        """A process can die through no fault of its run, as when memory is short. So the run gets a second one."""
        started = time.perf_counter()
        try:
            try:
                return self._attempt(run, limit_s)
            except ProgramError as error:
                if error.symptom.failure is Failure.HANG:
                    raise
                self.end_idle()  # what killed one process may have killed these too
                return self._attempt(run, limit_s)
        except ProgramError as error:
            return Result(verdict="error", reason=str(error), wall_s=round(time.perf_counter() - started, 3))

    def end_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().end()

    def close(self) -> None:
        """Runs under way are abandoned."""
        with self._lock:
            self._closed = True
            for program in self._busy:
                program.kill()
        self.end_idle()

    def _attempt(self, run: Run, limit_s: float) -> Result:
        with self._lock:
            if self._closed:
                raise RuntimeError("the campaign has ended")
            self._busy.add(program := self._idle.pop() if self._idle else Program(COMMAND))
        try:
            answer = program.ask({**run._asdict(), "subject": run.subject.model_dump()}, limit_s)
        finally:
            with self._lock:
                self._busy.remove(program)
        with self._lock:
            self._idle.append(program)
        return Result(**answer)
