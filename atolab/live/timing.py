"""When a live run takes place."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import TypeVar
from zoneinfo import ZoneInfo

from atolab.errors import InputError
from atolab.live.clock import FASTEST_PACE, SLOWEST_PACE, Clock, wall_ms
from atolab.scenario.model import Scenario
from atolab.simulation.bench import TRACKSIDE_LEAD_MS
from rail_model.base import Model

SOON_S = 5
"""From `--depart soon` to the first power-up."""
_TIME = re.compile(r"\s*([0-3]?[0-9]|4[0-7]):([0-5][0-9])(?::([0-5][0-9]))?\s*")

ModelT = TypeVar("ModelT", bound=Model)


@dataclass(frozen=True)
class Run:
    """A scenario with its clock. Without `start_ms` that is the wall clock."""

    scenario: Scenario
    start_ms: int | None
    pace: float = 1.0

    @classmethod
    def of(cls, scenario: Scenario, start: str | None, depart: str | None, pace: float | None) -> "Run":
        """`start` sets the clock to a time of the timetable. `depart` moves the timetable to the wall clock instead."""
        if depart is not None:
            if start is not None or pace not in (None, 1):
                raise InputError("depart puts the run on the wall clock, which has no other start or pace")
            return cls(_moved(scenario, depart), None)
        if pace is not None and not SLOWEST_PACE <= pace <= FASTEST_PACE:
            raise InputError(f"pace: expected {SLOWEST_PACE:g} to {FASTEST_PACE:g}, found {pace:g}")
        if start is None:
            return cls(scenario, power_up_ms(scenario) - TRACKSIDE_LEAD_MS, pace or 1.0)
        return cls(scenario, scenario.timetable.utc_ms(_seconds("start", start)), pace or 1.0)

    @property
    def first_ms(self) -> int:
        """What the clock would show if it started now."""
        return wall_ms() if self.start_ms is None else self.start_ms

    def clock(self) -> Clock:
        return Clock(self.first_ms, self.pace)


def power_up_ms(scenario: Scenario) -> int:
    """When the first train appears."""
    timetable = scenario.timetable
    return min(
        timetable.utc_ms(service.first_departure) - round(1000 * scenario.setups[service.number].preparation)
        for service in timetable.services
    )


def _seconds(name: str, text: str) -> int:
    if not (parts := _TIME.fullmatch(text)):
        raise InputError(f"{name}: expected a time of day such as 08:05 or 08:05:30, found {text!r}")
    return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)


def _moved(scenario: Scenario, depart: str) -> Scenario:
    timetable = scenario.timetable
    now = dt.datetime.now(ZoneInfo(timetable.time_zone))
    first = min(service.first_departure for service in timetable.services)
    if depart == "soon":
        preparation_s = (timetable.utc_ms(first) - power_up_ms(scenario)) // 1000
        wanted = now.hour * 3600 + now.minute * 60 + now.second + SOON_S + preparation_s
    else:
        wanted = _seconds("depart", depart)

    def later(model: ModelT, *names: str) -> ModelT:
        times = {name: time for name in names if (time := getattr(model, name, None)) is not None}
        return model.revised(**{name: max(time + wanted - first, 0) for name, time in times.items()})

    services = [
        service.revised(calls=tuple(later(call, "arrival", "departure") for call in service.calls))
        for service in timetable.services
    ]
    events = [e.revised(when=later(e.when, "time"), do=later(e.do, "arrival", "departure")) for e in scenario.events]
    return scenario.revised(
        timetable=timetable.revised(date=now.date(), services=tuple(services)), events=tuple(events)
    )
