"""The TMS as an actor, between the dispatcher, the ATO tracksides and the ETCS trackside."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from rail_model import orders
from rail_model.actor import RBC, TMS, Actor, Address, Packet, ato_ts_address
from rail_model.base import InconsistencyError
from rail_model.itinerary import PlacedCall
from rail_model.messages import trackside, traffic
from rail_model.network import Network
from rail_model.signalling import SignallingPlan
from rail_model.timetable import Timetable
from tms_stub.areas import Areas, for_ato
from tms_stub.refusal import RefusalError
from tms_stub.route_setting import RouteSetting
from tms_stub.schedule import READY_BEFORE_DEPARTURE_S, Schedule

ASK_AGAIN_MS = 1000
LAST_CALL_BRAKING = 0.4
LAST_CALL_NOTICE_S = 15.0
"""The last call comes this long before a train would begin to brake at that rate."""
TOO_LATE_TO_SKIP = 50.0
WARNINGS = ("profiles_inconsistent", "routing_error", "unable_to_stop", "low_adhesion", "slip_or_slide")
_MAY_CHANGE_THE_CALLS = orders.Reroute | orders.Retime | orders.AddStop | orders.WithholdProfile
_OF_A_TRAIN = trackside.TrainLocated | trackside.MissionEnded


@dataclass
class _Train:
    schedule: Schedule
    left_up_to: float = -math.inf
    """The running position of the last call that it has reported as left behind."""
    warnings: tuple[str, ...] = ()
    reroute: orders.Reroute | None = None
    """An order that waits for routes to be taken back."""


class TrafficManagement(Actor):
    """Takes any order of `rail_model.orders` as a payload.

    Events: journey, order_refused, last_call, train_warning, route_kept and deadlock.
    """

    def __init__(self, network: Network, timetable: Timetable) -> None:
        super().__init__(TMS)
        self.deadline_ms = 0
        self._network = network
        self._timetable = timetable
        self._tracksides = [ato_ts_address(network.nid_c, area.id) for area in network.ato_areas]
        schedules = [Schedule.of(network, timetable, service) for service in timetable.services]
        self._trains = {schedule.train: _Train(schedule) for schedule in schedules}
        """Those that have not ended their journey."""
        self._routes = RouteSetting(self, SignallingPlan(network), schedules)
        self._areas = Areas()
        self._sessions: dict[str, set[int]] = {}
        self._renumbered: dict[str, str] = {}
        """By later running number, the one in the timetable."""
        ready = ((timetable.utc_ms(s.first_departure - READY_BEFORE_DEPARTURE_S), s.number) for s in timetable.services)
        self._expected = sorted(ready, reverse=True)
        self._ask_again_ms: int | None = None
        self._has_started = False

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        self._start()
        if isinstance(payload, Packet):
            self.reject(sender, payload, "the TMS has no standard interface")
        elif isinstance(payload, orders.AnyOrder):
            self._take(payload)
        elif sender == RBC:
            self._hear_from_etcs(now_ms, payload)
        else:
            self._hear_from_ato(sender, payload)
        self._set_deadline()

    def wake(self, now_ms: int) -> None:
        self._start()
        while self._expected and self._expected[-1][0] <= now_ms:
            self._routes.expect(self._expected.pop()[1])
        if self._ask_again_ms is not None and self._ask_again_ms <= now_ms:
            self._ask_again_ms = None
            self._routes.ask_again()
        self._set_deadline()

    def _start(self) -> None:
        if self._has_started:
            return
        self._has_started = True
        noon = self._timetable.local(12 * 3600)
        standard = (noon.utcoffset() or dt.timedelta()) - (noon.dst() or dt.timedelta())
        self._tell_ato(traffic.TimeZone(round(standard.total_seconds())))
        for train in self._trains.values():
            self._publish(train.schedule.journey)
        self._routes.start()

    def _set_deadline(self) -> None:
        times = (self._ask_again_ms, self._expected[-1][0] if self._expected else None)
        self.deadline_ms = min((time for time in times if time is not None), default=None)

    # Reports

    def _hear_from_etcs(self, now_ms: int, message: object) -> None:
        if isinstance(message, _OF_A_TRAIN) and message.running_number in self._renumbered:
            message = replace(message, running_number=self._renumbered[message.running_number])
        match message:
            case trackside.TrainLocated(number) if number in self._trains:
                self._tell_ato(message)
                self._follow(self._trains[number], message.position, message.speed, message.length)
            case trackside.SectionDetected(section, occupied):
                if gone := self._routes.detect(section, occupied):
                    self._end(gone)
            case trackside.RouteStatus(route, state):
                if state is trackside.RouteState.REFUSED and self._ask_again_ms is None:
                    self._ask_again_ms = now_ms + ASK_AGAIN_MS
                train = self._trains.get(self._routes.hear(route, state) or "")
                if train and train.reroute:
                    self._take(train.reroute)
            case trackside.CrossingDetected():
                self._tell_ato(message)
            case trackside.MissionEnded(number) if number in self._trains and self._routes.has_arrived(number):
                self._end(number)

    def _hear_from_ato(self, sender: Address, message: object) -> None:
        match message:
            case traffic.SessionChanged(number, area, established):
                self._tell_ato(message, but=sender)
                areas = self._sessions.pop(number, set())
                if areas := areas | {area} if established else areas - {area}:
                    self._sessions[number] = areas
            case traffic.TrainStatus(number) if number in self._trains:
                self._take_status(self._trains[number], message)

    def _take_status(self, train: _Train, status: traffic.TrainStatus) -> None:
        warnings = tuple(indicator for indicator in status.indicators if indicator in WARNINGS)
        for warning in warnings:
            if warning not in train.warnings:
                self.report("train_warning", train=status.train, warning=warning, position=status.position)
        train.warnings = warnings
        station, progress = status.last_call or ("", traffic.CallProgress.STOPPED)
        if progress is not traffic.CallProgress.STOPPED and (placed := train.schedule.placed(station)):
            train.left_up_to = max(train.left_up_to, placed.position)
        if status.position is not None:
            self._follow(train, status.position, status.speed, status.length)

    def _follow(self, train: _Train, chainage: float, speed: float, length: float) -> None:
        self._routes.locate(train.schedule.train, chainage, length)
        front = train.schedule.itinerary.path.running(chainage)
        last_call = speed**2 / (2 * LAST_CALL_BRAKING) + speed * LAST_CALL_NOTICE_S
        for placed in train.schedule.undecided:
            distance, station = placed.front_position(length) - front, placed.call.station
            if distance > last_call:
                break
            # A train first heard of at the platform, as after a radio hole, is left to make its stop.
            skips = distance > TOO_LATE_TO_SKIP
            self.report("last_call", train=train.schedule.train, station=station, skipped=skips)
            self._change(train, train.schedule.skip(station) if skips else train.schedule.confirm(station))

    def _end(self, number: str) -> None:
        del self._trains[number]
        self._routes.end(number)
        self._tell_ato(traffic.JourneyEnded(number))

    # Orders

    def _take(self, order: orders.AnyOrder) -> None:
        try:
            orders.check_order(order, self._network, self._timetable)
            if isinstance(order, orders.TrainOrder):
                self._take_train_order(order)
            else:
                self._take_line_order(order)
        except (RefusalError, InconsistencyError) as refusal:
            self.report("order_refused", order=order.model_dump(mode="json", exclude_none=True), cause=str(refusal))

    def _take_line_order(self, order: orders.AnyOrder) -> None:
        match order:
            case orders.AreaOrder():
                self._tell_etcs(self._areas.impose(order))
                self._tell_ato(for_ato(order))
            case orders.Lift():
                self._tell_etcs(self._areas.lift(order.id))
                self._tell_ato(traffic.ConstraintLifted(order.id))
            case orders.WithholdRoute():
                self._routes.withhold(order.marker)
            case orders.PermitRoute():
                self._routes.permit(order.marker)

    def _take_train_order(self, order: orders.TrainOrder) -> None:
        if (train := self._trains.get(order.train)) is None:
            raise RefusalError(f"train {order.train} has ended its journey")
        match order:
            case orders.StopInEmergency() | orders.RevokeEmergencyStop():
                numbers, revoke = (order.train, *train.schedule.later_numbers), order.action != "emergency-stop"
                self._tell_etcs(trackside.EmergencyStop(number, revoke) for number in numbers)
            case orders.Renumber():
                if order.number in self._renumbered:
                    raise RefusalError(f"the number {order.number} is taken by train {self._renumbered[order.number]}")
                self._renumbered[order.number] = order.train
                self._change(train, train.schedule.renumber(order.number))
            case orders.PermitProfile():
                self._change(train, train.schedule.permit_profile())
            case orders.EndAtoSession():
                if order.train not in self._sessions:
                    raise RefusalError(f"train {order.train} has no ATO session")
                self._tell_ato(traffic.EndSession(order.train))
            case orders.StopOrder():
                self._take_stop_order(train, order)

    def _take_stop_order(self, train: _Train, order: orders.StopOrder) -> None:
        if order is train.reroute:
            train.reroute = None
        elif train.reroute and isinstance(order, _MAY_CHANGE_THE_CALLS):
            raise RefusalError(f"train {order.train} is still being rerouted at {train.reroute.station!r}")
        schedule = _changed(train.schedule, order)
        placed = schedule.placed(order.station)
        if placed and not isinstance(order, orders.Release) and self._has_left(train, placed):
            raise RefusalError(f"train {order.train} has already left {order.station!r} behind")
        if schedule.itinerary is train.schedule.itinerary or self._routes.reschedule(schedule):
            self._change(train, schedule)
        elif isinstance(order, orders.Reroute):
            train.reroute = order

    def _has_left(self, train: _Train, placed: PlacedCall) -> bool:
        run = self._routes.runs[train.schedule.train]
        beyond = run.front - placed.front_position(run.length)
        return placed.position <= train.left_up_to or beyond > self._network.ato.stop_reached

    # Messages

    def _change(self, train: _Train, schedule: Schedule) -> None:
        before, train.schedule = train.schedule, schedule
        if schedule.journey != before.journey:
            self._publish(schedule.journey)

    def _publish(self, journey: traffic.Journey) -> None:
        self._tell_ato(journey)
        self.report("journey", train=journey.train, calls=[_as_json(call) for call in journey.calls])

    def _tell_ato(self, message: object, but: Address | None = None) -> None:
        for address in self._tracksides:
            if address != but:
                self.send(address, message)

    def _tell_etcs(self, messages: Iterable[object]) -> None:
        for message in messages:
            self.send(RBC, message)


def _changed(schedule: Schedule, order: orders.StopOrder) -> Schedule:
    match order:
        case orders.Hold():
            return schedule.hold(order.station)
        case orders.Release():
            return schedule.release(order.station)
        case orders.SkipStop():
            return schedule.skip(order.station)
        case orders.RequestStop():
            return schedule.confirm(order.station)
        case orders.AddStop():
            return schedule.add_stop(order.station, order.arrival, order.departure)
        case orders.Retime():
            return schedule.retime(order.station, order.arrival, order.departure, order.min_dwell)
        case orders.Reroute():
            return schedule.reroute(order.station, order.platform)
        case orders.WithholdProfile():
            return schedule.withhold_profile(order.station)
    raise RefusalError(f"{type(order).__name__} is no order that the TMS knows")


def _as_json(call: traffic.JourneyCall) -> dict[str, object]:
    return {
        "station": call.station,
        "platform": call.platform,
        "kind": call.kind.value,
        "arrival_ms": call.arrival_ms,
        "departure_ms": call.departure_ms,
        "alignment": call.alignment.value,
        "held": call.held,
    }
