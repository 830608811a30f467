"""Judges a run from its events: the trains' true motion against the journeys that the TMS set them."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from atolab.disruptions import Disruptions
from atolab.outcome import Outcome, Stop, TrainOutcome
from atolab.scenario.model import Scenario
from atolab.trace import EventRecord
from rail_model.actor import TMS, Address, TrainAddresses
from rail_model.infrastructure import Platform, Side
from rail_model.messages.driver import Button
from rail_model.messages.gateway import CrossingSignal
from rail_model.timetable import Action, Call
from rail_model.units import KMH
from train_sim.duty import AT_STOP

CROSSING_TOLERANCE = 2 * KMH


def local_clock(scenario: Scenario, utc_ms: float) -> datetime:
    return datetime.fromtimestamp(round(utc_ms / 1000), ZoneInfo(scenario.timetable.time_zone))


class Judge:
    """Give it every event in order. It trusts nothing that the ATO or ETCS say about themselves."""

    def __init__(self, scenario: Scenario, start_ms: int) -> None:
        self._start_ms = start_ms
        self._trains = {TrainAddresses.of(n).vehicle: _TrainJudge(scenario, n) for n in scenario.setups}
        self._running = set(self._trains)
        self._bad_packets: Counter[Address] = Counter()
        self._first_reasons: dict[Address, str] = {}
        self._mishaps: list[str] = []
        self._time_ms = 0
        self._complete = False

    def observe(self, record: EventRecord) -> None:
        self._time_ms, sender, kind, details = record
        if kind == "bad_packet":
            if details.get("link_faults"):  # the bench adds them: refusing such a packet is right
                return
            self._bad_packets[sender] += 1
            self._first_reasons.setdefault(sender, details["reason"])
        elif (train := self._trains.get(sender)) is not None:
            train.observe(self._start_ms + self._time_ms, kind, details)
            if kind in ("journey_end", "accident"):
                self._running.discard(sender)
        elif sender == TMS and kind == "journey":
            self._trains[TrainAddresses.of(details["train"]).vehicle].replan(details["calls"])
        elif kind == "loose_part" and details["accident"]:
            self._mishaps.append(f"part {details['name']} {details['accident']} at {details['position']:.0f} m")
        elif kind == "end_of_run":
            self._complete = True

    def all_ended(self) -> bool:
        return not self._running

    def outcome(self) -> Outcome:
        failures = [] if self._complete else ["the trace ends before the run does"]
        for train in self._trains.values():
            failures += (f"train {train.number} {failure}" for failure in train.failures())
        failures += self._mishaps
        for address, count in self._bad_packets.items():
            failures.append(f"{address} refused {count} packets, the first because {self._first_reasons[address]}")
        trains = tuple(train.outcome() for train in self._trains.values())
        return Outcome(self._time_ms / 1000, trains, tuple(failures))


class _Demand(NamedTuple):
    """What the journey asks at one station."""

    stop: bool
    arrival_ms: int
    departure_ms: int


@dataclass
class _Arrival:
    call: Call
    platform: Platform
    time_ms: int
    error: float
    lateness: float
    energy_kwh: float
    peak_jerk: float
    door_side: Side | None = None
    left_early: float = 0.0


class _TrainJudge:
    def __init__(self, scenario: Scenario, number: str) -> None:
        self.number = number
        self._scenario = scenario
        self._train = scenario.train(number)
        self._length = self._train.length
        itinerary = scenario.itineraries[number]
        self._path = itinerary.path
        self._calls = itinerary.service.calls[1:]
        utc_ms = scenario.timetable.utc_ms
        self._demands = {
            call.station: _Demand(call.action is Action.STOP, utc_ms(call.arrival or 0), utc_ms(call.departure or 0))
            for call in self._calls
        }
        self._arrivals: dict[str, _Arrival] = {}
        self._standing_at: _Arrival | None = None
        self._planned_fronts = {c.call.station: c.front_position(self._train.length) for c in itinerary.calls}
        self._front = itinerary.calls[0].front_position(self._train.length)
        self._skipped_by_driver: dict[str, bool] = {}
        self._has_moved = False
        self._energy_kwh = 0.0
        self._interventions = 0
        self._mishaps: list[str] = []
        self._ended = False
        self._disruptions = Disruptions()
        self._is_moving = False
        self._has_joined = False
        self._is_isolated = False

    def replan(self, calls: list[dict[str, Any]]) -> None:
        for call in calls:
            self._demands[call["station"]] = _Demand(call["kind"] == "stop", call["arrival_ms"], call["departure_ms"])

    def observe(self, now_ms: int, kind: str, details: dict[str, Any]) -> None:
        if "position" in details:
            self._front, self._energy_kwh = self._path.running(details["position"]), details["energy_kwh"]
        if kind == "motion":
            return
        self._disruptions.observe(now_ms, kind, details)
        match kind:
            case "moving":
                self._leave(now_ms)
            case "standstill":
                self._arrive(now_ms, details)
            case "doors" if details["state"] == "opening":
                self._open_doors(now_ms, Side(details["side"]))
            case "driver" if details["input"] in (Button.SKIP_STOP, Button.REVOKE_SKIP):
                self._skip_next_stop(details["input"] == Button.SKIP_STOP)
            case "braked_by_etcs" if "etcs" not in self._disruptions.lasting:
                self._interventions += 1
            case "accident":
                self._mishaps.append(f"{details['cause']} at {details['position']:.0f} m")
            case "journey_end":
                self._ended = True
            case _:
                self._observe_out_of_course(kind, details)

    def _observe_out_of_course(self, kind: str, details: dict[str, Any]) -> None:
        match kind:
            case "split" | "joined" | "broke_apart":
                self._length = details["length"]
            case "coupled":
                self._has_joined = True
            case "etcs_isolated":
                self._is_isolated = True
            case "on_crossing" if fault := self._fault_on_crossing(details):
                self._mishaps.append(f"entered crossing {details['crossing']} {fault}")
            case "action_refused":
                self._mishaps.append(f"could not do as the scenario asks: {details['reason']}")

    def _fault_on_crossing(self, details: dict[str, Any]) -> str | None:
        """While ETCS works, the speed at a crossing is its business."""
        signal, limit = details["signal"], self._scenario.network.crossing_by_id[details["crossing"]].speed
        if signal == CrossingSignal.FLAG_STOP:
            return "against the flagman"
        is_unguarded = self._is_isolated and signal in (CrossingSignal.NONE, CrossingSignal.LIGHTS_DARK)
        if is_unguarded and details["speed"] > limit + CROSSING_TOLERANCE:
            return f"at {details['speed'] / KMH:.0f} km/h although the road was not warned"
        return None

    def outcome(self) -> TrainOutcome:
        stops, before = [], 0.0
        for arrival in self._served():
            stops.append(
                Stop(
                    name=arrival.call.station,
                    platform=arrival.platform.id,
                    arrival=f"{local_clock(self._scenario, arrival.time_ms):%H:%M:%S}",
                    error_m=round(arrival.error, 3),
                    lateness_s=round(arrival.lateness, 2),
                    energy_kwh=round(arrival.energy_kwh - before, 3),
                    peak_jerk=arrival.peak_jerk,
                )
            )
            before = arrival.energy_kwh
        energy_kwh, disruptions = round(self._energy_kwh, 3), tuple(self._disruptions.history)
        return TrainOutcome(self.number, tuple(stops), energy_kwh, self._interventions, disruptions)

    def failures(self) -> Iterator[str]:
        yield from self._mishaps
        if self._interventions > (allowed := self._scenario.limits.etcs_interventions):
            yield f"was braked by ETCS {self._interventions} times; the limit is {allowed}"
        for arrival in self._served():
            yield from self._faults_of(arrival)
        missed = [station for station in self._stops_due() if not self._skipped_by_driver.get(station)]
        is_held_up = bool(self._disruptions.lasting) and not (self._is_moving or self._ended)
        if is_held_up or self._has_joined:
            missed = [station for station in missed if self._planned_fronts[station] < self._front - AT_STOP]
        if missed:
            yield f"did not stop at {', '.join(missed)}"
        elif not (self._ended or is_held_up):
            yield "did not end its journey"

    def _served(self) -> Iterator[_Arrival]:
        """Waiting for a signal beside a platform is no stop."""
        arrivals = (self._arrivals[call.station] for call in self._calls if call.station in self._arrivals)
        return (found for found in arrivals if self._demands[found.call.station].stop or found.door_side)

    def _faults_of(self, arrival: _Arrival) -> Iterator[str]:
        limits, station = self._scenario.limits, arrival.call.station
        if abs(arrival.error) > limits.stop_error:
            where = f"{abs(arrival.error):.2f} m {'beyond' if arrival.error > 0 else 'short of'}"
            yield f"stopped {where} its mark at {station}; the limit is {limits.stop_error:g} m"
        # A train that has not heard of the last call rightly stops, but nobody waits for it there.
        is_needless = arrival.call.action is Action.ON_REQUEST and not self._demands[station].stop
        is_excused = arrival.time_ms > (self._disruptions.since_ms or math.inf)
        is_late = arrival.lateness > limits.lateness and not is_excused
        is_punctual = arrival.lateness >= -limits.lateness - arrival.call.arrival_window and not is_late
        if not (is_punctual or is_needless):
            when = "late" if arrival.lateness > 0 else "early"
            yield f"arrived {abs(arrival.lateness):.1f} s {when} at {station}; the limit is {limits.lateness:g} s"
        if arrival.left_early >= 1:
            yield f"left {station} {arrival.left_early:.0f} s early"
        side = arrival.platform.door_side(self._path.direction) if self._train.doors else Side.NONE
        if arrival.door_side is None and side is not Side.NONE:
            yield f"did not open its doors at {station}"
        elif arrival.door_side is not None and side not in (arrival.door_side, Side.BOTH):
            yield f"opened its doors on the wrong side at {station}"

    def _arrive(self, now_ms: int, details: dict[str, Any]) -> None:
        """A train may draw up to its mark until its doors open."""
        self._is_moving = False
        near = [found for found in self._marks(details["track"]) if abs(found[0]) <= AT_STOP]
        if not near:
            return
        error, call, platform = min(near, key=lambda found: abs(found[0]))
        earlier = self._arrivals.get(call.station)
        if earlier is None or (earlier.door_side is None and abs(error) < abs(earlier.error)):
            lateness = (now_ms - self._demands[call.station].arrival_ms) / 1000
            arrival = _Arrival(call, platform, now_ms, error, lateness, self._energy_kwh, details["peak_jerk"])
            self._arrivals[call.station] = arrival
        self._standing_at = self._arrivals[call.station]

    def _marks(self, track: str) -> Iterator[tuple[float, Call, Platform]]:
        """The stopping error at each platform that the train might be at: the points may have led it to any."""
        network, path = self._scenario.network, self._path
        for call in self._calls:
            platforms = network.station_by_name[call.station].platforms
            for platform in [platform for platform in platforms if platform.track == track] or platforms:
                mark = path.running(platform.stopping_point(path.direction, call.alignment))
                yield self._front - mark - call.alignment.front_offset(self._length), call, platform

    def _leave(self, now_ms: int) -> None:
        arrival, self._standing_at, self._has_moved = self._standing_at, None, True
        self._is_moving = True
        if arrival is not None and arrival.call is not self._calls[-1]:
            demand = self._demands[arrival.call.station]
            arrival.left_early = (demand.departure_ms - now_ms) / 1000 if demand.stop else 0.0

    def _open_doors(self, now_ms: int, side: Side) -> None:
        if self._standing_at is not None:
            self._standing_at.door_side = side
        elif self._has_moved and not self._has_drawn_up_to_its_first_stop:
            self._mishaps.append(f"opened its doors away from a stop at {local_clock(self._scenario, now_ms):%H:%M:%S}")

    @property
    def _has_drawn_up_to_its_first_stop(self) -> bool:
        """A part that has been split off begins short of the mark."""
        first_mark = next(iter(self._planned_fronts.values()))
        return self.number in self._scenario.split_off and abs(self._front - first_mark) <= AT_STOP

    def _stops_due(self) -> list[str]:
        stations = (call.station for call in self._calls)
        return [station for station in stations if self._demands[station].stop and station not in self._arrivals]

    def _skip_next_stop(self, skip: bool) -> None:
        """The driver may skip a stop without asking the TMS, but not the last."""
        ahead = (station for station in self._stops_due() if self._planned_fronts[station] > self._front)
        if (station := next(ahead, self._calls[-1].station)) != self._calls[-1].station:
            self._skipped_by_driver[station] = skip
