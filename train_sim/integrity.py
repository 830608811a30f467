"""The train integrity monitoring system, and the scenario's way to make it lose the train or fall silent."""

from typing import Final, Literal

from rail_model.messages.vehicle import TrainIntegrity
from train_sim.actions import SetIntegrity

INTEGRITY_CYCLE_MS: Final = 1000
_WHOLE: Final = {"confirmed": True, "lost": False, "unknown": None}


class IntegrityMonitor:
    """Each check takes a cycle, so it vouches for the train as it was one cycle ago (SUBSET-026 3.6.5.2.4.1)."""

    def __init__(self) -> None:
        self._status: Literal["confirmed", "lost", "unknown"] = "confirmed"
        self._checked_at = (0.0, 0.0)

    def set(self, action: SetIntegrity) -> None:
        self._status = action.status

    def check(self, distance: float, uncertainty: float, is_whole: bool = True) -> TrainIntegrity:
        """Given the odometry of now, and whether the train truly is the one that ETCS was told of."""
        then, self._checked_at = self._checked_at, (distance, uncertainty)
        return TrainIntegrity(None if (says := _WHOLE[self._status]) is None else says and is_whole, *then)
