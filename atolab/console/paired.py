"""A role of `atolab serve`, on the clock and on real sockets."""

import asyncio
from collections.abc import Mapping
from contextlib import AsyncExitStack, closing, suppress
from pathlib import Path

from atolab.console.simulated import CONSOLE
from atolab.console.source import Reader, Source
from atolab.live import roles
from atolab.live.agent import Agent
from atolab.live.bench import LiveBench
from atolab.live.log import Log
from atolab.live.remote_driving import Centre, DrivenTrain
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.scenario.events import AnyAction
from atolab.scenario.remote import DisturbLink
from atolab.simulation.director import DIRECTOR
from rail_model.actor import Event
from rail_model.messages.traffic import TrainStatus
from rail_model.orders import AnyOrder, CallOn, PermitRoute, RevokeEmergencyStop, StopInEmergency, WithholdRoute
from remote_driving.actions import AnyDeskAction
from tms_stub.refusal import RefusalError

_FOR_THE_RBC = (StopInEmergency, RevokeEmergencyStop, CallOn, WithholdRoute, PermitRoute)


class Paired(Source):
    def __init__(self, role: roles.Role, run: Run, log: Log) -> None:
        """Raises `InputError` if the role cannot play that run."""
        self.scenario, self.pace, self.title = role.fit(run).scenario, run.pace, f"Pairing as {role.name}"
        self._role, self._run, self._log = role, run, log
        self._stack = AsyncExitStack()

    async def open(self, reader: Reader, trace: Path) -> None:
        store = self._stack.enter_context(closing(Store(None, self._run.scenario)))
        agent = Agent(self._role, store, self._log, trace)
        self._stack.push_async_callback(agent.aclose)
        await agent.start(self._run)
        self._performance = agent.require_run()
        self._world = world = self._performance.stage.world
        self._traffic = self._performance.stage.traffic
        self.runtime, self.start_ms = world.runtime, world.start_ms
        if isinstance(world, LiveBench):
            world.observers.append(reader)
            world.packet_observers.append(reader)
        else:
            world.readers.append(reader)

    async def play(self) -> None:
        await asyncio.shield(self._performance.playing)

    async def aclose(self) -> None:
        await self._stack.aclose()

    def perform(self, action: AnyAction) -> None:
        world = self._world
        if isinstance(world, LiveBench):
            world.pump.settle(CONSOLE, DIRECTOR, action)
            return
        world.observe(self.runtime.now_ms, DIRECTOR, Event("action", action.model_dump(mode="json", exclude_none=True)))
        if isinstance(action, AnyDeskAction):
            world.pump.settle(CONSOLE, action.receiver, action)
        elif self._traffic and isinstance(action, AnyOrder):
            with suppress(RefusalError):  # the TMS has reported it
                self._traffic.order(action)

    def offers(self, action: type[AnyAction]) -> bool:
        role = self._role
        if action in _FOR_THE_RBC and isinstance(role, roles.Trackside):
            return False  # the RBC belongs to whoever brings the train
        if issubclass(action, AnyOrder):
            # Beside a train there is a TMS for its routes, but only a gateway has the ATO-TS that obeys it too.
            return role.has_tms or isinstance(role, DrivenTrain)
        if issubclass(action, AnyDeskAction):
            return isinstance(role, Centre)
        if action is DisturbLink:
            return isinstance(role, DrivenTrain)
        return isinstance(self._world, LiveBench)

    def reports(self) -> Mapping[str, TrainStatus]:
        trains = self._traffic.trains if self._traffic else {}
        return {number: view.reports[-1][1] for number, view in trains.items() if view.reports and view.sessions}
