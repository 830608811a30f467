"""Runs a trial: the same camera and screen, on simulated time or over UDP on the loopback interface."""

import asyncio
import secrets
from collections.abc import Iterator
from contextlib import closing
from functools import cache, partial
from itertools import permutations
from typing import NamedTuple

import asyncio_dgram
from asyncio_dgram.aio import DatagramServer

from atolab.live.clock import Clock, wall_ms
from atolab.live.links.impairment import Impairment
from atolab.simulation.link_faults import FaultyLink
from atolab.simulation.runtime import Runtime
from atolab.video.actors import CabCamera, Screen
from atolab.video.footage import Footage
from atolab.video.meter import Meter
from atolab.video.settings import Trial
from rail_model.actor import Actor, Address, Event, Interface, Packet
from rail_model.messages.video import KEY_BYTES, ChangeCamera, StartVideo, StopVideo

_TRAIN, _OPERATOR, _LOOPBACK = "trial", "operator", ("127.0.0.1", 0)
_LULL_MS = 1
_KEEPING_UP = 0.9


class _Order(NamedTuple):
    after_ms: int
    receiver: Address
    message: object


class Rig:
    """A camera and a screen for one trial. Whatever ends it, `meter` holds what was measured so far."""

    def __init__(self, trial: Trial, footage: Footage) -> None:
        self._trial = trial
        self._camera = CabCamera(_TRAIN, footage)
        self._screen = Screen(_TRAIN, _OPERATOR, limits=trial.limits)
        self.meter = self._screen.meter = Meter()

    def simulate(self) -> None:
        """Drawing and coding take no time here, so the figures repeat exactly."""
        runtime, orders = Runtime(_Radio(self._trial), 0), list(self._orders())
        runtime.add(self._camera)
        runtime.add(self._screen)
        for order in orders:
            runtime.post(order.after_ms, _OPERATOR, order.receiver, order.message)
        runtime.run(orders[-1].after_ms)

    async def stream(self) -> None:
        clock = Clock(wall_ms())
        self.meter.clock = lambda: clock.now_ms
        with closing(await asyncio_dgram.bind(_LOOPBACK)) as one, closing(await asyncio_dgram.bind(_LOOPBACK)) as other:
            await _Loopback(self._trial, clock, {self._camera: one, self._screen: other}).run(list(self._orders()))

    def is_acceptable(self) -> bool:
        """Whether each camera gave pictures, the first came in time, and none was frozen or degraded."""
        summaries, limits = self.meter.summaries(), self._trial.limits
        return (
            len(summaries) == len(self._trial.cameras)
            and all(turn.frames_shown and not turn.degraded_s and not turn.frozen_s for turn in summaries)
            and sum(turn.before_first_picture_s for turn in summaries) <= limits.latency + limits.frozen_after
        )

    def cameras_behind(self) -> list[str]:
        """Those that took clearly fewer pictures than they are set to."""
        return [turn.settings.name for turn in self.meter.turns if turn.share_taken < _KEEPING_UP]

    def _orders(self) -> Iterator[_Order]:
        camera, screen, turn_ms = self._camera.address, self._screen.address, round(1000 * self._trial.turn)
        first, *others = self._trial.cameras
        start = StartVideo(secrets.token_bytes(KEY_BYTES), first)
        yield from (_Order(0, end, start) for end in (screen, camera))
        for number, settings in enumerate(others, 1):
            yield _Order(number * turn_ms, camera, ChangeCamera(settings))
        yield from (_Order(len(self._trial.cameras) * turn_ms, end, StopVideo()) for end in (camera, screen))


class _Radio:
    def __init__(self, trial: Trial) -> None:
        self._link_from = cache(partial(FaultyLink, trial.link, trial.seed))

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        arrivals = self._link_from(sender).carry(now_ms, packet.data)
        return [(delay_ms, Packet(packet.interface, data)) for delay_ms, data, _ in arrivals]

    def observe(self, now_ms: int, sender: Address, event: Event) -> None:
        """The meter has it all."""


class _Loopback:
    """Each end has a socket. The link's faults strike between that socket and the end that receives."""

    def __init__(self, trial: Trial, clock: Clock, sockets: dict[Actor, DatagramServer]) -> None:
        self._trial = trial
        self._clock = clock
        self._ends = {actor.address: actor for actor in sockets}
        self._sockets = {actor.address: socket for actor, socket in sockets.items()}
        self._inbox: asyncio.Queue[tuple[Address, Address, object]] = asyncio.Queue()

    async def run(self, orders: list[_Order]) -> None:
        listeners = [asyncio.create_task(self._listen(*pair)) for pair in permutations(self._ends)]
        try:
            for order in orders:
                await self._serve_until(self._clock.start_ms + order.after_ms)
                await self._deliver(_OPERATOR, order.receiver, order.message)
        finally:
            for listener in listeners:
                listener.cancel()

    async def _listen(self, sender: Address, receiver: Address) -> None:
        def arrive(data: bytes) -> None:
            self._inbox.put_nowait((sender, receiver, Packet(Interface.VIDEO, data)))

        impairment = Impairment(self._trial.link, self._trial.seed, sender, self._clock, arrive)
        while True:
            data, _ = await self._sockets[receiver].recv()
            impairment.carry(data)

    async def _serve_until(self, until_ms: int) -> None:
        """What has arrived goes first, so that a camera too slow for its rate cannot starve the screen."""
        while (now_ms := self._clock.now_ms) < until_ms:
            end = min(self._ends.values(), key=lambda end: end.deadline_ms or until_ms)
            wait_ms = max(min(end.deadline_ms or until_ms, until_ms) - now_ms, _LULL_MS)
            try:
                delivery = await asyncio.wait_for(self._inbox.get(), self._clock.real_s(wait_ms))
            except TimeoutError:
                if end.deadline_ms is not None and end.deadline_ms <= (now_ms := self._clock.now_ms) < until_ms:
                    end.wake(now_ms)
                    await self._collect(end)
            else:
                await self._deliver(*delivery)

    async def _deliver(self, sender: Address, receiver: Address, payload: object) -> None:
        if end := self._ends.get(receiver):
            end.receive(self._clock.now_ms, sender, payload)
            await self._collect(end)

    async def _collect(self, end: Actor) -> None:
        outbox, end.outbox = end.outbox, []
        end.events.clear()
        for receiver, payload in outbox:
            if isinstance(payload, Packet):
                await self._sockets[end.address].send(payload.data, self._sockets[receiver].sockname)
                await asyncio.sleep(0)  # let the other socket be read before a large picture overfills it
            else:
                await self._deliver(end.address, receiver, payload)
