"""What came of a run."""

from dataclasses import dataclass
from typing import Literal

__all__ = ["Outcome", "Stop", "TrainOutcome"]


@dataclass(frozen=True)
class Stop:
    """One arrival, as it truly was."""

    name: str
    platform: str
    arrival: str
    """On the local clock."""
    error_m: float
    """How far beyond the stopping point; negative if short of it."""
    lateness_s: float
    energy_kwh: float
    """Net, since the stop before."""
    peak_jerk: float
    """In m/s³, since the train last stood."""


@dataclass(frozen=True)
class TrainOutcome:
    number: str
    stops: tuple[Stop, ...]
    energy_kwh: float
    etcs_interventions: int
    """How often ETCS commanded a brake."""
    disruptions: tuple[str, ...] = ()
    """What truly held it up, in words. From the first on, lateness does not count against it."""


@dataclass(frozen=True)
class Outcome:
    simulated_s: float
    trains: tuple[TrainOutcome, ...]
    failures: tuple[str, ...]
    """Why the verdict is `fail`, in words."""

    @property
    def verdict(self) -> Literal["pass", "fail"]:
        return "fail" if self.failures else "pass"
