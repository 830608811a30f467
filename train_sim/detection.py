"""Trackside train detection on a line with Hybrid Train Detection: by groups of sections, and late."""

from collections.abc import Iterable
from heapq import heappop, heappush

from rail_model.htd import Htd
from rail_model.messages.trackside import SectionDetected
from train_sim.ground import Ground


class DelayedDetection:
    def __init__(self, ground: Ground, htd: Htd) -> None:
        self._ground = ground
        self._delays_ms = {True: round(1000 * htd.detection_delay), False: round(1000 * htd.release_delay)}
        self._occupied: dict[str, bool] = {}
        self._free_at_ms: dict[str, int] = {}
        self._agenda: list[tuple[int, str, bool]] = []

    @property
    def deadlines_ms(self) -> list[int]:
        """The next, if there is one."""
        return [due_ms for due_ms, _, _ in self._agenda[:1]]

    def look_at(self, now_ms: int, sections: Iterable[str]) -> None:
        """The first look at a TTD is reported without delay."""
        plan = self._ground.plan
        for ttd in dict.fromkeys(plan.ttd_of[section] for section in sections):
            occupied = self._ground.shows_occupied(ttd)
            if occupied != self._occupied.get(ttd):
                due_ms = now_ms + (self._delays_ms[occupied] if ttd in self._occupied else 0)
                self._occupied[ttd], self._free_at_ms[ttd] = occupied, -1 if occupied else due_ms
                heappush(self._agenda, (due_ms, ttd, occupied))

    def due(self, now_ms: int) -> list[SectionDetected]:
        """A TTD that is occupied again within the release delay never shows free. Occupations come first."""
        found = []
        while self._agenda and self._agenda[0][0] <= now_ms:
            due_ms, ttd, occupied = heappop(self._agenda)
            if occupied or self._free_at_ms[ttd] == due_ms:
                found.append(SectionDetected(ttd, occupied))
        return sorted(found, key=lambda message: not message.occupied)
