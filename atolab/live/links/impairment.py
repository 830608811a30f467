"""Seeded link faults on one direction of a live connection. They hit whole packets, above the framing and TLS."""

import asyncio
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

from atolab.live.clock import Clock
from atolab.simulation.link_faults import FaultyLink, LinkFaults

MOST_ON_THE_WAY = 1000
"""Further packets are lost, as in any full queue."""


class Impairment:
    """Delays are on the agent's clock."""

    def __init__(
        self, faults: LinkFaults, seed: int, name: str, clock: Clock, deliver: Callable[[bytes], None]
    ) -> None:
        self._link = FaultyLink(faults, seed, name)
        self._clock = clock
        self._deliver = deliver
        self._order = count()
        self._on_the_way: list[tuple[int, int, bytes]] = []

    def carry(self, packet: bytes) -> None:
        now_ms = self._clock.now_ms
        for delay_ms, data, _ in self._link.carry(now_ms, packet):
            if len(self._on_the_way) < MOST_ON_THE_WAY:
                heappush(self._on_the_way, (now_ms + delay_ms, next(self._order), data))
                asyncio.get_running_loop().call_later(self._clock.real_s(delay_ms), self._deliver_first)

    def _deliver_first(self) -> None:
        # Timers that are due together fire in any order, so none is tied to a packet.
        self._deliver(heappop(self._on_the_way)[2])
