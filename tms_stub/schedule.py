"""One train's calls, as the timetable and the orders so far leave them. Each change gives a new schedule."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from pydantic import ValidationError

from rail_model.base import InconsistencyError
from rail_model.itinerary import Itinerary, PlacedCall
from rail_model.messages.traffic import CallKind, Journey, JourneyCall
from rail_model.network import Network
from rail_model.operation import Extension
from rail_model.timetable import Action, Call, Service, Timetable
from tms_stub.refusal import RefusalError

READY_BEFORE_DEPARTURE_S = 60
"""The arrival at the first call, where the timetable gives none."""
TYPICAL_ACCELERATION = 0.5
"""For the time that an added stop costs."""


@dataclass(frozen=True)
class Schedule:
    """`held`, `skipped` and `confirmed` name stations. A confirmed on-request stop will be made."""

    timetable: Timetable
    itinerary: Itinerary
    held: frozenset[str] = frozenset()
    skipped: frozenset[str] = frozenset()
    confirmed: frozenset[str] = frozenset()
    later_numbers: tuple[str, ...] = ()
    withheld_beyond: str | None = None

    @classmethod
    def of(cls, network: Network, timetable: Timetable, service: Service) -> Self:
        return cls(timetable, Itinerary(network, service))

    @property
    def train(self) -> str:
        return self.itinerary.service.number

    @cached_property
    def journey(self) -> Journey:
        path = self.itinerary.path
        given = len(self._calls) if self.withheld_beyond is None else self._index(self.withheld_beyond) + 1
        calls = tuple(map(self._journey_call, range(given)))
        goes_on, extensions = given < len(self._calls), self.timetable.rules.extensions
        return Journey(self.train, path.direction, path.track_ids, calls, self.later_numbers, goes_on, extensions)

    @cached_property
    def undecided(self) -> list[PlacedCall]:
        """The on-request stops that nobody has asked for or ruled out yet."""
        on_request = (placed for placed in self.itinerary.calls if placed.call.action is Action.ON_REQUEST)
        decided = self.held | self.skipped | self.confirmed
        return [placed for placed in on_request if placed.call.station not in decided]

    def placed(self, station: str) -> PlacedCall | None:
        return self.itinerary.calls[self._indices[station]] if station in self._indices else None

    def passes_ms(self, position: float) -> int:
        """When the train is planned at a running position, at an even speed between its calls."""
        return self.timetable.utc_ms(self._passes(position))

    def hold(self, station: str) -> Self:
        self._require_stop(station)
        return replace(self, held=self.held | {station}, confirmed=self.confirmed | {station})

    def release(self, station: str) -> Self:
        if station not in self.held:
            raise RefusalError(f"train {self.train} is not held at {station!r}")
        return replace(self, held=self.held - {station})

    def skip(self, station: str) -> Self:
        self._require_stop(station)
        if station in self.held:
            raise RefusalError(f"train {self.train} is held at {station!r}; release it first")
        return replace(self, skipped=self.skipped | {station})

    def confirm(self, station: str) -> Self:
        if station in self.skipped and self._calls[self._index(station)].action is Action.ON_REQUEST:
            raise RefusalError(f"the last call for train {self.train} at {station!r} is over")
        self._require_stop(station)
        return replace(self, confirmed=self.confirmed | {station})

    def restore(self, station: str) -> Self:
        return replace(self, skipped=self.skipped - {station}, confirmed=self.confirmed | {station})

    def add_stop(self, station: str, arrival: int | None, departure: int | None) -> Self:
        schedule = self._calling_at(station)
        index = schedule._index(station)
        call, lost = schedule._calls[index], 0
        if call.action is Action.PASS:
            lost = schedule._time_lost_in_stopping(index)
            if arrival is None:
                arrival = _arrival(call) + lost if departure is None else min(_arrival(call) + lost, departure)
        elif station not in self.skipped and call.action is Action.STOP:
            raise RefusalError(f"train {self.train} already stops at {station!r}")
        action = Action.STOP if call.action is Action.PASS else call.action
        schedule = schedule._retimed(index, call.revised(action=action, speed=None), arrival, departure, lost)
        return schedule.restore(station)

    def retime(self, station: str, arrival: int | None, departure: int | None, min_dwell: float | None) -> Self:
        index = self._index(station)
        call = self._calls[index]
        if (departure, min_dwell) != (None, None) and not self._waits(index, call):
            raise RefusalError(f"train {self.train} has only an arrival at {station!r}")
        return self._retimed(
            index, call if min_dwell is None else call.revised(min_dwell=min_dwell), arrival, departure
        )

    def reroute(self, station: str, platform: str) -> Self:
        schedule = self._calling_at(station)
        index, calls = schedule._index(station), list(schedule._calls)
        if index == 0:
            raise RefusalError(f"train {self.train} starts at {station!r}")
        calls[index] = calls[index].revised(platform=platform)
        return schedule._with_calls(calls)

    def renumber(self, number: str) -> Self:
        return replace(self, later_numbers=(*self.later_numbers, number))

    def withhold_profile(self, station: str) -> Self:
        return replace(self._calling_at(station), withheld_beyond=station)

    def permit_profile(self) -> Self:
        if self.withheld_beyond is None:
            raise RefusalError(f"no profile is withheld from train {self.train}")
        return replace(self, withheld_beyond=None)

    @property
    def _calls(self) -> tuple[Call, ...]:
        return self.itinerary.service.calls

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {call.station: index for index, call in enumerate(self._calls)}

    def _index(self, station: str) -> int:
        if station not in self._indices:
            raise RefusalError(f"train {self.train} has no call at {station!r}")
        return self._indices[station]

    def _require_stop(self, station: str) -> None:
        if station in self.skipped or self._calls[self._index(station)].action is Action.PASS:
            raise RefusalError(f"train {self.train} does not stop at {station!r}")

    def _waits(self, index: int, call: Call) -> bool:
        return call.action is not Action.PASS and index < len(self._calls) - 1

    def _passes(self, position: float) -> float:
        calls = self.itinerary.calls
        index = min(max(bisect_right(calls, position, key=lambda placed: placed.position), 1), len(calls) - 1)
        before, after = calls[index - 1], calls[index]
        share = min(max((position - before.position) / (after.position - before.position), 0.0), 1.0)
        return _departure(before.call) + share * (_arrival(after.call) - _departure(before.call))

    def _time_lost_in_stopping(self, index: int) -> int:
        """In braking, and as much again in starting."""
        before, here = self.itinerary.calls[index - 1 : index + 1]
        speed = (here.position - before.position) / (_arrival(here.call) - _departure(before.call))
        return math.ceil(speed / (2 * TYPICAL_ACCELERATION))

    def _calling_at(self, station: str) -> Self:
        """With a passing call at a station that the train only runs through."""
        if self.placed(station):
            return self
        path = self.itinerary.path
        platform = next((p for p in path.network.station_by_name[station].platforms if p.track in path.track_ids), None)
        if platform is None:
            raise RefusalError(f"train {self.train} comes past no platform of {station!r}")
        position = path.running(platform.stopping_point(path.direction))
        index = bisect_left(self.itinerary.calls, position, key=lambda placed: placed.position)
        passes = round(self._passes(position))
        window = min(passes - _departure(self._calls[max(index - 1, 0)]), 1023)
        call = Call(station=station, platform=platform.id, action=Action.PASS, arrival=passes, arrival_window=window)
        return self._with_calls([*self._calls[:index], call, *self._calls[index:]])

    def _retimed(self, index: int, call: Call, arrival: int | None, departure: int | None, lost: int = 0) -> Self:
        """Later calls keep their running times, the first with `lost` seconds more, and give up spare dwell time."""
        calls, old = list(self._calls), self._calls[index]
        if old.action is Action.PASS and call.action is not Action.PASS:
            call = call.revised(arrival_window=0.0)
        if arrival is not None:
            call = call.revised(arrival=arrival)
        if not self._waits(index, call):
            departure = None
        elif departure is None:
            departure = max(_departure(old), _arrival(call) + math.ceil(call.min_dwell) if index else _arrival(call))
        calls[index] = call.revised(departure=departure)
        delay = _departure(calls[index]) - _departure(old) + lost
        for later in range(index + 1, len(calls)):
            if delay <= 0:
                break
            calls[later], delay = _delayed(calls[later], delay)
        return self._with_calls(calls)

    def _with_calls(self, calls: list[Call]) -> Self:
        try:
            service = self.itinerary.service.revised(calls=tuple(calls))
            return replace(self, itinerary=Itinerary(self.itinerary.path.network, service))
        except ValidationError as error:
            raise RefusalError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
        except InconsistencyError as error:
            raise RefusalError(str(error)) from None

    def _journey_call(self, index: int) -> JourneyCall:
        placed = self.itinerary.calls[index]
        call, kind = placed.call, CallKind.STOP
        arrival, window = _arrival(call), call.arrival_window
        if call.action is Action.PASS:
            kind = CallKind.PASS
        elif call.station in self.skipped:
            # Nobody waits for it here, so it may pass at any time up to its departure.
            kind, window = CallKind.SKIP, _departure(call) - _departure(self._calls[index - 1])
        elif call.arrival is None:
            arrival -= READY_BEFORE_DEPARTURE_S
        waits = self._waits(index, call)
        return JourneyCall(
            station=call.station,
            platform=placed.platform.id,
            kind=kind,
            arrival_ms=self.timetable.utc_ms(arrival),
            departure_ms=self.timetable.utc_ms(_departure(call) if waits else arrival),
            arrival_window=window,
            min_dwell=call.min_dwell if waits and index else 0.0,
            alignment=call.alignment,
            held=call.station in self.held,
            summer_time=bool(self.timetable.local(arrival).dst()),
            speed=call.speed,
            manual_doors=call.doors == "manual",
            on_request=Extension.ON_REQUEST_STOPS in self.timetable.rules.extensions and placed in self.undecided,
        )


def _arrival(call: Call) -> int:
    return call.departure or 0 if call.arrival is None else call.arrival


def _departure(call: Call) -> int:
    return call.arrival or 0 if call.departure is None else call.departure


def _delayed(call: Call, delay: int) -> tuple[Call, int]:
    """A call that is reached late, and the delay that is left on leaving it."""
    arrival = _arrival(call) + delay
    if call.departure is None:
        return call.revised(arrival=arrival), delay
    dwell = min(math.ceil(call.min_dwell), call.departure - _arrival(call))
    departure = max(call.departure, arrival + dwell)
    return call.revised(arrival=arrival, departure=departure), departure - call.departure
