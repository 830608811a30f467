"""A simulated run whose time a person controls."""

import asyncio
import math
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from atolab.console.source import Reader, Source
from atolab.live.clock import Clock
from atolab.live.recording import recording
from atolab.scenario.events import AnyAction
from atolab.scenario.model import Scenario
from atolab.simulation.bench import BENCH, TRACKSIDE_LEAD_MS, Bench
from atolab.simulation.director import DIRECTOR
from rail_model.actor import Event

CONSOLE = "console"
SLICE_S = 0.03
"""The longest that pages wait for the simulation, unless one step of an actor takes longer."""
BREATH_S = 0.004


class SteppedBench(Bench):
    """However it is stepped, its records are those of `run`."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        timetable = self.scenario.timetable
        last_arrival = max(service.last_arrival for service in timetable.services)
        self._end_ms = timetable.utc_ms(last_arrival + self.scenario.limits.overtime)
        self.has_ended = False

    def record(self, trace: Path, stack: ExitStack) -> None:
        self._trace = stack.enter_context(recording(trace, self.scenario, self.start_ms))

    def advance(self, until_ms: float, most_s: float = math.inf) -> bool:
        """Returns whether it got there, or to the end, in `most_s` of real time."""
        runtime, give_up_s = self.runtime, time.monotonic() + most_s
        until_ms = int(min(until_ms, self._end_ms))
        while not self.has_ended:
            if self._judge.all_ended() or runtime.now_ms >= self._end_ms:
                self.has_ended = True
                self.observe(runtime.now_ms, BENCH, Event("end_of_run", {}))
            elif runtime.now_ms >= until_ms:
                break
            elif time.monotonic() > give_up_s:
                return False
            else:
                runtime.run(min(runtime.next_ms or until_ms, until_ms))
        return True


class Simulated(Source):
    title = "Simulation"
    owns_time = True

    def __init__(self, scenario: Scenario, pace: float = 0.0) -> None:
        self._bench = bench = SteppedBench(scenario)
        self.scenario, self.runtime, self.start_ms = bench.scenario, bench.runtime, bench.start_ms
        self._stack = ExitStack()
        self._changed = asyncio.Event()
        self.set_pace(pace)

    async def open(self, reader: Reader, trace: Path) -> None:
        self._bench.record(trace, self._stack)
        self._bench.observers.append(reader)
        self._bench.packet_observers.append(reader)
        self.step(TRACKSIDE_LEAD_MS)  # to the first train, so that a paused page has something to show

    async def play(self) -> None:
        while not self._bench.has_ended:
            self._changed.clear()
            if self.pace and not self._bench.advance(self._due_ms(), SLICE_S):
                self._clock.set(self.runtime.now_ms)  # what the machine cannot keep up with is not made up later
                await asyncio.sleep(BREATH_S)
            elif not self._bench.has_ended:
                with suppress(TimeoutError):
                    async with asyncio.timeout(SLICE_S if self.pace else None):
                        await self._changed.wait()

    async def aclose(self) -> None:
        self._stack.close()

    def perform(self, action: AnyAction) -> None:
        self.runtime.interject(CONSOLE, DIRECTOR, action)

    def offers(self, action: type[AnyAction]) -> bool:
        return True

    def set_pace(self, pace: float) -> None:
        self.pace, self._clock = pace, Clock(self.runtime.now_ms, pace)
        self._changed.set()

    def step(self, span_ms: int) -> None:
        self._bench.advance(self.runtime.now_ms + span_ms)
        self.set_pace(self.pace)

    def _due_ms(self) -> float:
        return self._clock.now_ms if math.isfinite(self.pace) else math.inf
