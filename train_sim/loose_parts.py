"""The rear part of a train that has come off: it brakes by itself, and then stays where it is."""

from typing import Final

from train_sim.dynamics import STEP_MS, Demand, Dynamics
from train_sim.footprint import Footprint
from train_sim.surroundings import Surroundings

COUPLER_GAP: Final = 0.02
"""Between two parts that have just separated, so that they do not count as having collided."""


class LoosePart:
    """A train hands it to the wayside, which moves it from then on. It can close up to the part `ahead`."""

    def __init__(self, now_ms: int, footprint: Footprint, dynamics: Dynamics, ahead: Footprint) -> None:
        self.footprint = footprint
        self.next_step_ms: int | None = now_ms
        """None once it stands."""
        self.ahead = ahead
        self.accident: str | None = None
        self._dynamics = dynamics
        self._surroundings = Surroundings(footprint.path, footprint.length)
        self._demand = Demand(emergency_brake=True, holding_brake=True)

    def step(self, now_ms: int) -> None:
        footprint, dynamics, ahead = self.footprint, self._dynamics, self.ahead
        if dynamics.speed:
            self._surroundings.move_to(footprint.front)
            dynamics.sense(self._surroundings)
            footprint.front += dynamics.step(self._demand, footprint.ground.friction(footprint))
        if footprint.front > (buffers := ahead.front - ahead.length - COUPLER_GAP):
            footprint.front, dynamics.speed = buffers, min(dynamics.speed, ahead.speed)
        self.accident = footprint.update()
        footprint.speed = 0.0 if self.accident else dynamics.speed
        self.next_step_ms = now_ms + STEP_MS if footprint.speed else None
