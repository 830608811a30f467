"""The TMS as an actor, between the dispatcher, the ATO tracksides and the ETCS trackside."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from rail_model import orders
from rail_model.actor import RBC, TMS, Actor, Address, Packet, ato_ts_address
from rail_model.base import InconsistencyError
from rail_model.messages import permissions, trackside, traffic
from rail_model.network import Network
from rail_model.operation import Extension
from rail_model.signalling import SignallingPlan
from rail_model.timetable import Timetable
from tms_stub.adhesion import AdhesionSurvey
from tms_stub.areas import Areas, for_ato
from tms_stub.halts import Halts
from tms_stub.refusal import RefusalError
from tms_stub.route_setting import RouteSetting
from tms_stub.schedule import READY_BEFORE_DEPARTURE_S, Schedule
from tms_stub.stop_requests import Sighting, StopRequests
from tms_stub.ways import Ways

ASK_AGAIN_MS = 1000
WARNINGS = ("profiles_inconsistent", "routing_error", "unable_to_stop", "low_adhesion", "slip_or_slide")
_MAY_CHANGE_THE_CALLS = orders.Reroute | orders.Retime | orders.AddStop | orders.WithholdProfile
_OF_A_TRAIN = trackside.TrainLocated | trackside.MissionEnded


@dataclass
class _Train:
    schedule: Schedule
    requests: StopRequests
    left_up_to: float = -math.inf
    """The running position of the last call that it has reported as left behind."""
    warnings: tuple[str, ...] = ()
    reroute: orders.Reroute | None = None
    """An order that waits for routes to be taken back."""


class TrafficManagement(Actor):
    """Takes any order of `rail_model.orders` as a payload.

    Events: journey, order_refused, last_call, request_withdrawn, adhesion_area, adhesion_area_lifted,
    train_warning, train_grade, train_halt, remote_way, route_kept and deadlock.
    """

    def __init__(self, network: Network, timetable: Timetable) -> None:
        super().__init__(TMS)
        self.deadline_ms = 0
        self._network = network
        self._timetable = timetable
        self._tracksides = [ato_ts_address(network.nid_c, area.id) for area in network.ato_areas]
        schedules = [Schedule.of(network, timetable, service) for service in timetable.services]
        self._trains = {schedule.train: _Train(schedule, StopRequests(self, schedule)) for schedule in schedules}
        """Those that have not ended their journey."""
        self._routes = RouteSetting(self, SignallingPlan(network), schedules)
        self._areas = Areas()
        self._survey, self._surveyed = AdhesionSurvey(network.extent, timetable.rules), Areas()
        """Its areas are kept apart from the dispatcher's, who cannot lift them by name."""
        self._halts = Halts(self)
        self._ways = Ways(self, self._routes, self._areas)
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
            self._take(now_ms, payload)
        elif isinstance(payload, permissions.SecureWay):
            self._ways.ask(sender, payload)
        elif isinstance(payload, permissions.GiveUpWay):
            self._ways.give_up(payload.train)
        elif sender == RBC:
            self._hear_from_etcs(now_ms, payload)
        else:
            self._hear_from_ato(now_ms, sender, payload)
        self._ways.review()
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
            train.requests.announce(train.schedule, train.left_up_to)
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
                self._follow(now_ms, self._trains[number], message.position, message.speed, message.length)
            case trackside.SectionDetected(section, occupied):
                if gone := self._routes.detect(section, occupied):
                    self._end(gone)
            case trackside.RouteStatus(route, state):
                if state is trackside.RouteState.REFUSED and self._ask_again_ms is None:
                    self._ask_again_ms = now_ms + ASK_AGAIN_MS
                train = self._trains.get(self._routes.hear(route, state) or "")
                if train and train.reroute:
                    self._take(now_ms, train.reroute)
            case trackside.CrossingDetected():
                self._tell_ato(message)
            case trackside.MissionEnded(number) if number in self._trains and self._routes.has_arrived(number):
                self._end(number)

    def _hear_from_ato(self, now_ms: int, sender: Address, message: object) -> None:
        match message:
            case traffic.SessionChanged(number, area, established):
                self._tell_ato(message, but=sender)
                areas = self._sessions.pop(number, set())
                if areas := areas | {area} if established else areas - {area}:
                    self._sessions[number] = areas
                if established and number in self._trains:
                    self._trains[number].requests.train_calls_last = Extension.ON_REQUEST_STOPS in message.extensions
            case traffic.TrainStatus(number) if number in self._trains:
                self._take_status(now_ms, self._trains[number], message)
                self._apply_survey(self._survey.take_status(now_ms, message))
            case traffic.AutomationStatus(number) if number in self._trains:
                if leave := self._halts.hear(message):
                    self.send(sender, leave)

    def _take_status(self, now_ms: int, train: _Train, status: traffic.TrainStatus) -> None:
        warnings = tuple(indicator for indicator in status.indicators if indicator in WARNINGS)
        for warning in warnings:
            if warning not in train.warnings:
                self.report("train_warning", train=status.train, warning=warning, position=status.position)
        train.warnings = warnings
        station, progress = status.last_call or ("", traffic.CallProgress.STOPPED)
        if progress is not traffic.CallProgress.STOPPED and (placed := train.schedule.placed(station)):
            train.left_up_to = max(train.left_up_to, placed.position)
        self._change(train, train.requests.hear(train.schedule, status))
        if status.position is not None:
            self._follow(now_ms, train, status.position, status.speed, status.length)

    def _follow(self, now_ms: int, train: _Train, chainage: float, speed: float, length: float) -> None:
        self._routes.locate(train.schedule.train, chainage, length)
        front = train.schedule.itinerary.path.running(chainage)
        self._change(train, train.requests.follow(train.schedule, Sighting(now_ms, front, speed, length)))

    def _end(self, number: str) -> None:
        del self._trains[number]
        self._routes.end(number)
        self._halts.forget(number)
        self._tell_ato(traffic.JourneyEnded(number))
        self._apply_survey(self._survey.forget(number))

    # Orders

    def _take(self, now_ms: int, order: orders.AnyOrder) -> None:
        try:
            orders.check_order(order, self._network, self._timetable)
            if isinstance(order, orders.TrainOrder):
                self._take_train_order(now_ms, order)
            else:
                self._take_line_order(order)
        except (RefusalError, InconsistencyError) as refusal:
            self.report("order_refused", order=order.model_dump(mode="json", exclude_none=True), cause=str(refusal))

    def _take_line_order(self, order: orders.AnyOrder) -> None:
        match order:
            case orders.AreaOrder() | orders.Lift():
                self._change_area(self._areas, order)
            case orders.ReportWeather():
                self._apply_survey(self._survey.take_weather(order))
            case orders.WithholdRoute():
                self._routes.withhold(order.marker)
            case orders.PermitRoute():
                self._routes.permit(order.marker)

    def _change_area(self, areas: Areas, order: orders.AreaOrder | orders.Lift) -> None:
        if isinstance(order, orders.Lift):
            self._tell_etcs(areas.lift(order.id))
            self._tell_ato(traffic.ConstraintLifted(order.id))
        else:
            self._tell_etcs(areas.impose(order))
            self._tell_ato(for_ato(order))

    def _apply_survey(self, changes: Iterable[orders.SetAdhesion | orders.Lift]) -> None:
        for order in changes:
            if isinstance(order, orders.Lift):
                self.report("adhesion_area_lifted", id=order.id)
            else:
                category = order.category.value
                self.report("adhesion_area", id=order.id, start=order.start, end=order.end, category=category)
            self._change_area(self._surveyed, order)

    def _take_train_order(self, now_ms: int, order: orders.TrainOrder) -> None:
        if (train := self._trains.get(order.train)) is None:
            raise RefusalError(f"train {order.train} has ended its journey")
        match order:
            case orders.StopInEmergency() | orders.RevokeEmergencyStop():
                self._stop_in_emergency(train.schedule, revoke=isinstance(order, orders.RevokeEmergencyStop))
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
            case orders.CallOn():
                numbers = (order.train, *train.schedule.later_numbers)
                tracks = tuple(train.schedule.itinerary.path.track_ids)
                self._tell_etcs(trackside.CallOn(number, tracks, order.to) for number in numbers)
            case orders.Continue():
                self._tell_ato(self._halts.let_continue(order.train))
            case orders.RequestStop():
                self._require_ahead(train, train.schedule, order)
                self._change(train, train.requests.request(now_ms, train.schedule, order.station))
            case orders.StopOrder():
                self._take_stop_order(train, order)

    def _stop_in_emergency(self, schedule: Schedule, *, revoke: bool) -> None:
        self._tell_etcs(trackside.EmergencyStop(number, revoke) for number in (schedule.train, *schedule.later_numbers))
        if not revoke:  # its ETCS may be isolated
            self._ways.withdraw(schedule.train, "the dispatcher has ordered an emergency stop")

    def _take_stop_order(self, train: _Train, order: orders.StopOrder) -> None:
        if order is train.reroute:
            train.reroute = None
        elif train.reroute and isinstance(order, _MAY_CHANGE_THE_CALLS):
            raise RefusalError(f"train {order.train} is still being rerouted at {train.reroute.station!r}")
        schedule = _changed(train.schedule, order)
        if not isinstance(order, orders.Release):
            self._require_ahead(train, schedule, order)
        if schedule.itinerary is train.schedule.itinerary or self._routes.reschedule(schedule):
            if isinstance(order, orders.Hold | orders.SkipStop | orders.AddStop):
                train.requests.overrule(order.station)
            self._change(train, schedule)
        elif isinstance(order, orders.Reroute):
            train.reroute = order

    def _require_ahead(self, train: _Train, schedule: Schedule, order: orders.StopOrder) -> None:
        if placed := schedule.placed(order.station):
            run = self._routes.runs[order.train]
            beyond = run.front - placed.front_position(run.length)
            if placed.position <= train.left_up_to or beyond > self._network.ato.stop_reached:
                raise RefusalError(f"train {order.train} has already left {order.station!r} behind")

    # Messages

    def _change(self, train: _Train, schedule: Schedule) -> None:
        before, train.schedule = train.schedule, schedule
        if schedule is not before and schedule.journey != before.journey:
            self._publish(schedule.journey)
        train.requests.announce(schedule, train.left_up_to)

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
