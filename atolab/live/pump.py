"""Keeps the scheduler of the simulation in step with a clock."""

import asyncio
from collections.abc import Callable

from atolab.live.clock import Clock
from atolab.live.log import Log
from atolab.simulation.runtime import Runtime
from rail_model.actor import Address

TICKS_PER_SLICE = 4
"""When the actors are behind, the sockets are still served this often."""
MOST_LAG_S = 0.25


class Pump:
    """Deadlines are met to within `tick_s` of real time, and what arrives is delivered at once.

    At pace 1 it makes up for any delay. At another pace it holds the clock back rather than rush past time-outs.
    """

    def __init__(self, runtime: Runtime, clock: Clock, log: Log, tick_s: float) -> None:
        self._runtime = runtime
        self._clock = clock
        self._log = log
        self._tick_s = tick_s
        self._due = asyncio.Event()
        log.now_ms = lambda: runtime.now_ms

    def post(self, sender: Address, receiver: Address, payload: object) -> int:
        """Returns the time at which it is delivered."""
        time_ms = max(self._next_ms(), self._runtime.now_ms)
        self._runtime.post(time_ms, sender, receiver, payload)
        self._due.set()
        return time_ms

    def settle(self, sender: Address, receiver: Address, payload: object) -> None:
        """Deliver now, with all that follows at once. Not for use from within an actor or observer."""
        self._runtime.post(self._runtime.now_ms, sender, receiver, payload)
        self._runtime.run(self._runtime.now_ms)

    async def run(self, until_ms: int | None = None, finished: Callable[[], bool] = lambda: False) -> None:
        runtime, clock, loop = self._runtime, self._clock, asyncio.get_running_loop()
        while not finished() and (until_ms is None or runtime.now_ms < until_ms):
            self._due.clear()
            runtime.run(self._next_ms() if until_ms is None else min(self._next_ms(), until_ms), finished)
            lag_s = clock.real_s(clock.now_ms - runtime.now_ms)
            if lag_s > MOST_LAG_S and clock.pace != 1:
                clock.set(runtime.now_ms)
                self._log("agent", "clock_held_back", real_s=round(lag_s, 2))
            timer = loop.call_later(self._tick_s - lag_s if lag_s > 0 else self._tick_s, self._due.set)
            try:
                await self._due.wait()
            finally:
                timer.cancel()

    def _next_ms(self) -> int:
        return min(self._clock.now_ms, self._runtime.now_ms + self._clock.span_ms(TICKS_PER_SLICE * self._tick_s))
