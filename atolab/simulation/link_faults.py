"""Seeded faults of a link, simulated or live. No I/O: the caller passes the time and delivers the bytes."""

from enum import StrEnum
from math import ceil
from random import Random
from typing import NamedTuple

from atolab.scenario.faults import LinkFaults

__all__ = ["Delivery", "Fault", "FaultyLink", "LinkFaults"]


class Fault(StrEnum):
    CORRUPTED = "corrupted"
    DUPLICATED = "duplicated"
    REORDERED = "reordered"


class Delivery(NamedTuple):
    delay_ms: int
    data: bytes
    faults: tuple[Fault, ...] = ()


class FaultyLink:
    """One direction of a link.

    Links with the same `seed` are out at the same times, so give the two directions one seed and different `name`s.
    """

    def __init__(self, faults: LinkFaults, seed: int | str, name: str = "") -> None:
        self._faults = faults
        self._seed = seed
        self._random = Random(f"{seed}/packets/{name}")
        self._latest_arrival_ms: int | None = None
        self._busy_until_ms = 0.0

    def carry(self, now_ms: int, data: bytes) -> list[Delivery]:
        """What arrives of one packet: nothing, one copy or two. Deliver those due together in the order given."""
        faults = self._faults
        if self._happens(faults.loss) or self.is_out(now_ms) or not self._enqueue(now_ms, data):
            return []
        deliveries = [self._deliver(now_ms, data)]
        if self._happens(faults.duplication):
            deliveries.append(self._deliver(now_ms, data, Fault.DUPLICATED))
        return deliveries

    def is_out(self, now_ms: int) -> bool:
        """Time is cut into slots of `outage_duration`, and each slot is drawn on its own."""
        faults = self._faults
        slot = now_ms // round(faults.outage_duration * 1000)
        return faults.outage > 0 and Random(f"{self._seed}/outage/{slot}").random() < faults.outage

    def _enqueue(self, now_ms: int, data: bytes) -> bool:
        faults = self._faults
        if self._busy_until_ms - now_ms > 1000 * faults.queue:
            return False
        if faults.kbit_per_s is not None:
            self._busy_until_ms = max(self._busy_until_ms, now_ms) + 8 * len(data) / faults.kbit_per_s
        return True

    def _deliver(self, now_ms: int, data: bytes, *suffered: Fault) -> Delivery:
        faults = self._faults
        sent_ms = max(now_ms, ceil(self._busy_until_ms))
        arrival_ms = sent_ms + round(1000 * (faults.delay + self._random.uniform(0, faults.jitter)))
        if self._latest_arrival_ms is not None:
            arrival_ms = max(arrival_ms, self._latest_arrival_ms)
        self._latest_arrival_ms = arrival_ms
        if self._happens(faults.reordering):
            arrival_ms += round(1000 * faults.held_back)
            suffered += (Fault.REORDERED,)
        if self._happens(faults.corruption) and data:
            flipped = int.from_bytes(data) ^ 1 << self._random.randrange(8 * len(data))
            data = flipped.to_bytes(len(data))
            suffered += (Fault.CORRUPTED,)
        return Delivery(arrival_ms - now_ms, data, suffered)

    def _happens(self, chance: float) -> bool:
        return self._random.random() < chance
