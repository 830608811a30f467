"""How much of a run the report takes in. It is settled from the timetable, before the trace is read."""

import math
from dataclasses import dataclass, replace
from typing import Self

from atolab.trace import Trace
from rail_model.actor import Address

MOTION_CYCLE_MS = 500
MOST_SAMPLES = 150_000
"""Of the motion of all trains together."""
MOST_CHARTED_MS = 2 * 3600_000
"""The time of all trains together whose packets are read."""
LONGEST_UNFOLDED_MS = 60_000


@dataclass(frozen=True)
class Selection:
    """The part of a run to show. The verdict is always that of the whole."""

    trains: tuple[str, ...] = ()
    """Running numbers; none means all."""
    from_ms: float = -math.inf
    """Since the start of the trace."""
    until_ms: float = math.inf

    def earlier(self, by_ms: int) -> Self:
        return replace(self, from_ms=self.from_ms - by_ms, until_ms=self.until_ms - by_ms)


@dataclass(frozen=True)
class Scope:
    selection: Selection
    charted: tuple[str, ...]
    """The trains of the timetable whose packets are read."""
    uncharted: frozenset[str]
    step_ms: int
    """Between two samples of a train's motion."""

    @classmethod
    def of(cls, trace: Trace, selection: Selection) -> Self:
        durations = _planned_durations(trace, selection)
        charted, total_ms = list[str](), 0.0
        for number, duration_ms in durations.items():
            total_ms += duration_ms
            if total_ms <= MOST_CHARTED_MS or selection.trains or not charted:
                charted.append(number)
        step_ms = MOTION_CYCLE_MS * max(1, math.ceil(total_ms / MOTION_CYCLE_MS / MOST_SAMPLES))
        return cls(selection, tuple(charted), frozenset(trace.scenario.setups).difference(charted), step_ms)

    @property
    def keeps_every_packet(self) -> bool:
        return self.selection.until_ms - max(self.selection.from_ms, 0) <= LONGEST_UNFOLDED_MS

    def shows(self, train: str) -> bool:
        return not self.selection.trains or train in self.selection.trains

    def charts(self, train: str) -> bool:
        """A device may bring a train that the timetable lacks."""
        return self.shows(train) and train not in self.uncharted


def train_of(address: Address) -> str:
    """The running number in an address, or nothing."""
    number = address.partition("/")[2]
    return number if number.isdecimal() else ""


def role_of(address: Address) -> str:
    return address.partition("/")[0]


def _planned_durations(trace: Trace, selection: Selection) -> dict[str, float]:
    """How long each chosen train may run in the chosen period, in the order of departure."""
    scenario, durations = trace.scenario, {}
    timetable = scenario.timetable
    for service in sorted(timetable.services, key=lambda service: service.first_departure):
        start = timetable.utc_ms(service.first_departure - scenario.setups[service.number].preparation) - trace.start_ms
        end = timetable.utc_ms(service.last_arrival) - trace.start_ms
        may_run = start <= selection.until_ms and end + 1000 * scenario.limits.overtime >= selection.from_ms
        if service.number in selection.trains or (may_run and not selection.trains):
            durations[service.number] = max(0, min(end, selection.until_ms) - max(start, selection.from_ms))
    return durations
