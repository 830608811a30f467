"""What a trace says of each train, gathered for drawing."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atolab.trace import EventRecord

_IN_THE_LOG = {
    "etcs_mode": "ETCS mode {mode}",
    "ato_state": "ATO state {state}",
    "braked_by_etcs": "ETCS commands the {brake} brake",
    "plan_fallback": "The planner failed; the ATO drives a safe profile",
    "doors": "Doors {state}",
    "driver": "Driver: {input}",
    "accident": "Accident: {cause}",
    "journey_end": "End of the journey",
}


@dataclass
class History:
    """Times are milliseconds since the start of the run."""

    times: list[int] = field(default_factory=list)
    positions: list[float] = field(default_factory=list)
    speeds: list[float] = field(default_factory=list)
    tracks: list[str] = field(default_factory=list)
    supervision: list[EventRecord] = field(default_factory=list)
    plans: list[EventRecord] = field(default_factory=list)
    interventions: list[dict[str, Any]] = field(default_factory=list)
    log: list[tuple[int, str]] = field(default_factory=list)

    def add(self, record: EventRecord) -> None:
        time_ms, _, kind, details = record
        if kind in ("motion", "moving", "standstill"):
            self._move(time_ms, details)
        elif kind == "supervision":
            self.supervision.append(record)
        elif kind == "plan":
            self.plans.append(record)
        elif kind in _IN_THE_LOG:
            self.log.append((time_ms, _IN_THE_LOG[kind].format_map(details)))
        if kind == "braked_by_etcs":
            self.interventions.append(details)

    def positions_at(self, times: Iterable[int]) -> NDArray[np.float64]:
        return np.asarray(np.interp(list(times), self.times, self.positions))

    def _move(self, time_ms: int, details: dict[str, Any]) -> None:
        if self.positions[-2:] == [details["position"]] * 2:
            self.times[-1] = time_ms  # Two points are enough for a wait.
            return
        self.times.append(time_ms)
        self.positions.append(float(details["position"]))
        self.speeds.append(float(details["speed"]))
        if details["track"] not in self.tracks:
            self.tracks.append(details["track"])
