"""A toy railway around the TMS: trains that start and stop at once, and a signal box that shares no code with ours."""

from collections import Counter, deque

from rail_model.actor import RBC
from rail_model.itinerary import Itinerary
from rail_model.messages import trackside as ts
from rail_model.messages.traffic import CallKind, Journey
from rail_model.path import Path
from rail_model.signalling import SignallingPlan
from tests.tms.lines import SPEED
from tms_stub import TrafficManagement

STEP_S = 2
BRAKING = 0.6


class ToyTrain:
    def __init__(self, railway, service, length):
        itinerary = Itinerary(railway.network, service)
        self.railway, self.number, self.length = railway, service.number, length
        self.path, self.front = itinerary.path, itinerary.calls[0].position
        self.appears_ms = railway.timetable.utc_ms(service.first_departure - 45)
        self.journey = None
        self.speed = 0.0
        self.routes = []
        """Those that it has entered and not left."""
        self.stops = {service.calls[0].station: self.appears_ms}
        self.delays = {}
        """Seconds that it stays beyond its departure, by station."""
        self.signal_stops_s = 0
        self.least_free_way = float("inf")
        self.has_radio = True

    def follow(self, journey):
        self.journey, self.path = journey, Path(self.railway.network, journey.direction, journey.tracks)

    def under(self, start, end):
        return set(self.railway.plan.sections_under(self.path, start, end))

    @property
    def sections(self):
        return self.under(self.front - self.length, self.front)

    def authority(self):
        """Where it ends, and the routes ahead that it covers."""
        marker = next(m for m in self.path.markers if self.path.running(m.position) >= self.front)
        routes = []
        while (route := self.railway.clear_route_from(marker, self)) is not None:
            assert set(route.tracks) <= set(self.path.track_ids), f"{self.number} is misrouted over {route.id}"
            routes.append(route)
            marker = route.exit
        return self.path.running(marker.position), routes

    def step(self, now_ms):
        """False once it has arrived."""
        stops = [(call, self._place(call)) for call in self.journey.calls if call.kind is CallKind.STOP]
        for call, place in stops:
            if place == self.front:
                self.speed = 0.0
                self.stops.setdefault(call.station, now_ms)
                if call is self.journey.calls[-1]:
                    return False
                if call.held or now_ms < call.departure_ms + 1000 * self.delays.get(call.station, 0):
                    return True
        end, routes = self.authority()
        if end < stops[-1][1]:
            self.least_free_way = min(self.least_free_way, end - self.front)
        goal = min(self.front + SPEED * STEP_S, end - 10, *(place for _, place in stops if place > self.front))
        self.speed = SPEED if goal > self.front else 0.0
        self.signal_stops_s += 0 if self.speed else STEP_S
        self.front = max(self.front, goal)
        for route in routes:
            if self.front > self.path.running(route.entry.position):
                self.routes.append(route)
                self.railway.change(route.id, ts.RouteState.OCCUPIED)
        while self.routes and self.front - self.length >= self.path.running(self.routes[0].exit.position):
            self.railway.change(self.routes.pop(0).id, ts.RouteState.RELEASED)
        return True

    def _place(self, call):
        platforms = self.railway.network.station_by_name[call.station].platforms
        platform = next(platform for platform in platforms if platform.id == call.platform)
        return self.path.running(platform.stopping_point(self.path.direction))


class Railway:
    def __init__(self, network, timetable, length=100.0):
        self.network, self.timetable, self.plan = network, timetable, SignallingPlan(network)
        self.tms = TrafficManagement(network, timetable)
        self.trains = {service.number: ToyTrain(self, service, length) for service in timetable.services}
        self.now_ms = min(train.appears_ms for train in self.trains.values()) - 2000
        self.waiting, self.running, self.arrived = list(self.trains.values()), [], []
        self.routes, self.occupied, self.jammed = {}, set(), set()
        self.sent, self.events, self._inbox = [], [], deque()
        self._deliver()

    def order(self, order):
        self.tell(order, "dispatcher")

    def tell(self, message, sender=RBC):
        self._inbox.append((sender, message))
        self._deliver()

    def run(self, seconds=6 * 3600, until=lambda: False):
        for _ in range(seconds // STEP_S):
            if until() or not (self.waiting or self.running):
                break
            self._step()
        return self

    def reported(self, kind):
        return [event.details for event in self.events if event.kind == kind]

    def calls(self, train="1"):
        """By station, from the latest journey event."""
        latest = [details for details in self.reported("journey") if details["train"] == train][-1]
        return {call["station"]: call for call in latest["calls"]}

    def messages(self, kind):
        return [message for _, message in self.sent if isinstance(message, kind)]

    def clear_route_from(self, marker, train):
        for route in self.plan.routes_from[marker.id]:
            if self.routes.get(route.id) is ts.RouteState.LOCKED and not (self.occupied - train.sections) & {
                *route.sections
            }:
                return route
        return None

    def change(self, route, state):
        self.routes[route] = state
        if state in (ts.RouteState.RELEASED, ts.RouteState.REFUSED):
            del self.routes[route]
        self._inbox.append((RBC, ts.RouteStatus(route, state)))

    def _step(self):
        self.now_ms += STEP_S * 1000
        for train in [train for train in self.waiting if train.appears_ms <= self.now_ms]:
            self.waiting.remove(train)
            self.running.append(train)
        for train in list(self.running):
            goes_on = train.step(self.now_ms)
            self._detect()
            if train.has_radio:
                path = train.path
                place = (path.track_at(train.front).id, path.chainage(train.front), path.direction)
                self.tell(ts.TrainLocated(train.number, *place, train.speed, train.length))
            if not goes_on:
                self._remove(train)
        self._deliver()

    def _remove(self, train):
        self.running.remove(train)
        self.arrived.append(train.number)
        for route in train.routes:
            self.change(route.id, ts.RouteState.RELEASED)
        if train.has_radio:
            self.tell(ts.MissionEnded(train.number))
        self._detect()

    def _detect(self):
        counts = Counter(section for train in self.running for section in train.sections)
        assert max(counts.values(), default=1) == 1, f"two trains in section {counts.most_common(1)[0][0]}"
        before, self.occupied = self.occupied, set(counts)
        for section in sorted(before ^ self.occupied):
            self.tell(ts.SectionDetected(section, section in self.occupied))

    def _deliver(self):
        tms = self.tms
        while self._inbox or (tms.deadline_ms is not None and tms.deadline_ms <= self.now_ms):
            if self._inbox:
                tms.receive(self.now_ms, *self._inbox.popleft())
            else:
                tms.wake(self.now_ms)
            self.events += tms.events
            self.sent += tms.outbox
            for _, message in tms.outbox:
                self._obey(message)
            tms.events.clear()
            tms.outbox.clear()

    def _obey(self, message):
        match message:
            case Journey(train):
                self.trains[train].follow(message)
            case ts.SetRoute(route):
                assert route not in self.routes, f"{route} is asked for while it is set"
                is_free = route not in self.jammed and not self._locked() & {*self.plan.route_by_id[route].sections}
                self.change(route, ts.RouteState.LOCKED if is_free else ts.RouteState.REFUSED)
            case ts.CancelRoute(route) if route in self.routes:
                self.change(route, self.routes[route] if self._is_needed(route) else ts.RouteState.RELEASED)

    def _locked(self):
        sections = set()
        for route, state in self.routes.items():
            if state is ts.RouteState.LOCKED:
                sections.update(self.plan.route_by_id[route].sections)
        for train in self.running:
            for route in train.routes:
                sections |= train.under(train.front - train.length, train.path.running(route.exit.position))
        return sections

    def _is_needed(self, name):
        """By a train that is in it, or can no longer stop before it."""
        route = self.plan.route_by_id[name]
        for train in self.running:
            distance = train.path.running(route.entry.position) - train.front
            is_coming = route.entry in train.path.markers and 0 <= distance < train.speed**2 / (2 * BRAKING)
            if route in train.routes or is_coming:
                return True
        return False
