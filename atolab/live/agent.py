"""One served role, from its start over any resets to its end."""

import asyncio
from dataclasses import dataclass, field
from pathlib import Path

from atolab.errors import InputError
from atolab.live.links.sockets import Sockets
from atolab.live.log import Log
from atolab.live.recording import unused
from atolab.live.roles import Role, Stage
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.outcome import Outcome
from atolab.simulation.bench import TRACKSIDE_LEAD_MS


@dataclass
class Performance:
    """One run of the role."""

    run: Run
    sockets: Sockets
    stage: Stage
    playing: asyncio.Task[Outcome | None] = field(init=False)

    @property
    def outcome(self) -> Outcome | None:
        """Once the trains have ended their journeys."""
        has_ended = self.playing.done() and not self.playing.cancelled() and not self.playing.exception()
        return self.playing.result() if has_ended else None


class Agent:
    """`current` is None only after a reset that failed. `ended` is set whenever a run ends by itself."""

    def __init__(self, role: Role, store: Store, log: Log, trace: Path | None = None) -> None:
        self.role = role
        self.log = log
        self.current: Performance | None = None
        self.ended = asyncio.Event()
        self._store = store
        self._trace = trace
        self._ports: dict[int, int] = {}
        self._changing = asyncio.Lock()

    async def start(self, run: Run, *, resumed: bool = False) -> None:
        """End any earlier run, and forget its orders unless this one is `resumed`. Raises `InputError`."""
        fitted = self.role.fit(run)
        async with self._changing:
            await self._end()
            if not resumed:
                self._store.begin(run)
            sockets = Sockets(fitted.clock(), self.log, fitted.scenario.radio.profile, self._ports)
            try:
                stage = await self.role.stage(fitted.scenario, sockets, self._store)
            except BaseException:
                await sockets.aclose()
                raise
            self.current = performance = Performance(run, sockets, stage)
            performance.playing = asyncio.create_task(self._play(performance))
            orders = {"orders": len(self._store.orders())} if resumed else {}
            self.log("agent", "resumed" if resumed else "started", role=self.role.name, pace=run.pace, **orders)

    async def aclose(self) -> None:
        async with self._changing:
            await self._end()

    def require_run(self) -> Performance:
        if self.current is None:
            raise InputError("nothing is running; reset the agent")
        return self.current

    async def _play(self, performance: Performance) -> Outcome | None:
        run, stage, clock = performance.run, performance.stage, performance.sockets.clock
        try:
            if stage.cue and run.start_ms is not None:
                self.log("agent", "waiting", reason="the clock starts with the device's first packet")
                await stage.cue.wait()
                clock.set(run.start_ms + TRACKSIDE_LEAD_MS)  # the device has just been powered
            elif not self.role.has_tms:  # the TMS's clock is the stored one, which has been running
                clock.set(run.first_ms)
            trace = self._trace and unused(self._trace)
            if trace:
                self.log("agent", "recording", file=str(trace))
            outcome = await stage.play(trace)
        except Exception:
            self.ended.set()
            raise
        self.ended.set()
        return outcome

    async def _end(self) -> None:
        performance, self.current = self.current, None
        if performance:
            performance.playing.cancel()
            await asyncio.wait([performance.playing])
            self.ended.clear()
            await performance.sockets.aclose()
