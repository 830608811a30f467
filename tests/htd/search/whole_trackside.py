"""The real RBC and interlocking. They get encoded messages, and are judged by those that they send."""

import math
from collections import deque
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

from etcs_stub.trackside import Trackside
from etcs_stub.trackside.htd import detection
from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.table import TABLE
from protocol import etcs
from protocol.etcs import Mode
from rail_model.actor import TMS, WAYSIDE, Interface, Packet
from rail_model.infrastructure import Direction, PointsPosition
from rail_model.messages import trackside as told
from rail_model.path import Path
from tests.etcs_trackside.rig import AUTHORITIES, RADIO, Description
from tests.htd.search.cab import AXLES, Cab
from tests.htd.search.lines import line_of
from tests.htd.search.vehicles import DOUBT
from tests.htd.search.world import REACH, Hazard, World


class Given(NamedTuple):
    """The stretch that the RBC's last word lets a train run in full supervision, up to the supervised location."""

    start: float
    end: float


class WholeTrackside(World):
    def __init__(self, history, table=TABLE, lifted=None):
        self.plan, layout = line_of(history, signalled=True)
        super().__init__(history, layout, lifted)
        self.network = self.plan.network
        with patch.object(detection, "VssMachine", partial(VssMachine, table=table)):
            self.trackside = Trackside(self.network)
        self.cabs, self.given, self.held_until, self.downlink = {}, {}, {}, deque()
        self.fired, self.routes_set, self.axles = set(), set(), {}
        self.paths = {way: self._path(way) for way in self.ways}
        self.routes = {way: self.plan.routes_along(path) for way, path in self.paths.items()}
        self.points_at = self.ways[0].direction.sign * self.network.tracks[0].end if self.network.points else math.inf
        self.way_set = self.ways[0]
        for points in self.network.points:
            self._tell(told.PointsDetected(points.id, PointsPosition.NORMAL), WAYSIDE)

    def _judge(self):
        """Full supervision over a VSS in which another vehicle stands, once its TTD can have shown that."""
        self._set_routes()
        self._count_axles()
        self._run(self.now_ms + 1000)
        for train in self.vehicles:
            self._note_what_is_held(train)
        for train in self.vehicles:
            if train.in_mission and (given := self.given.get(train.name)):
                for other in self.vehicles:
                    start, end = max(given.start, train.front, other.rear), min(given.end, other.front)
                    for vss in train.way.under(start, end) if start < end else ():
                        if vss in other.sections and vss in self.layout.vss and self.layout.ttd_of[vss] in self.shown:
                            return Hazard(self.tick, other.name, vss)
        return None

    # To the trackside

    def _let_time_pass(self):
        self._run(self.now_ms)
        while self.downlink and self.downlink[0][0] <= self.tick:
            _, address, data = self.downlink.popleft()
            self.cabs[address].hear(data)

    def _show(self, ttd, occupied):
        self._tell(told.SectionDetected(ttd, occupied), WAYSIDE)

    def _restart(self):
        self._tell(told.RestartDetection())

    def _operate(self, train, kind):
        if kind == "call-on":
            ahead = train.way.direction.sign * (train.front + 4 * DOUBT)
            self._tell(told.CallOn(train.name, tuple(train.way.tracks), ahead))
            return
        if kind == "start-mission":
            self.given.pop(train.name, None)
            Cab(self, train)
        self.cabs[f"etcs-ob/{train.name}"].operate(kind)

    def _take_off(self, vehicle):
        super()._take_off(vehicle)
        if vehicle.in_mission:
            vehicle.cut_until = 0
            self._operate(vehicle, "end-mission")
            self._deliver(vehicle, vehicle.messages.pop()[1])

    def _deliver(self, train, message):
        self._tell(Packet(Interface.RADIO, message.data), f"etcs-ob/{train.name}")

    def _set_routes(self):
        """Each train asks for those just ahead, and at facing points for a leg of its own choice."""
        for train in (vehicle for vehicle in self.vehicles if vehicle.in_mission):
            way, sign = train.way, train.way.direction.sign
            chosen = self.ways[int(train.name) % len(self.ways)] if sign > 0 else way
            before = [route for route in self.routes[chosen] if sign * route.entry.position < self.points_at]
            for route in (*before, *self.routes[way][len(before) :]):
                if 0 <= sign * route.entry.position - train.front < REACH and route.id not in self.routes_set:
                    self._tell(told.SetRoute(route.id))

    def _count_axles(self):
        for ttd in self.layout.sections_of if self.history.ataf else ():
            axles = AXLES * sum(ttd in self._ttds_under(vehicle) for vehicle in self.vehicles)
            if axles != self.axles.get(ttd):
                self.axles[ttd] = axles
                self._tell(told.AxlesCounted(ttd, axles), WAYSIDE)

    def _tell(self, payload, sender=TMS):
        self.trackside.receive(self.now_ms, sender, payload)
        self._collect()

    def _run(self, until_ms):
        while (due_ms := self.trackside.deadline_ms) is not None and due_ms <= until_ms:
            self.trackside.wake(due_ms)
            self._collect()

    # From the trackside

    def _collect(self):
        for kind, details in self.trackside.events:
            assert kind != "bad_message", details
            if kind == "vss":
                self.fired.add(details["rule"])
            elif kind in ("authority", "authority_withdrawn"):
                self.held_until[details["train"]] = details.get("danger_point")
        self.trackside.events.clear()
        while self.trackside.outbox:
            receiver, payload = self.trackside.outbox.pop(0)
            match payload:
                case told.RouteStatus(route, told.RouteState.RELEASED | told.RouteState.REFUSED):
                    self.routes_set.discard(route)
                case told.RouteStatus(route):
                    self.routes_set.add(route)
                case told.MovePoints():
                    self._throw(payload)
                case Packet():
                    self._overhear(self.cabs[receiver], payload.data)

    def _throw(self, order):
        """Whatever has yet to reach facing points takes the leg that they lie for."""
        self.way_set = self.ways[order.position is PointsPosition.REVERSE]
        for vehicle in self.vehicles:
            vehicle.way = self._way_for(vehicle.way, vehicle.front)
        self._tell(told.PointsDetected(order.points, order.position), WAYSIDE)

    def _way_for(self, way, front):
        return self.way_set if way.direction is Direction.UP and front <= self.points_at else way

    def _add(self, way, front, length, **more):
        return super()._add(self._way_for(way, front), front, length, **more)

    def _overhear(self, cab, data):
        """The RBC is judged by what it sends. What it cannot get through to a train is beyond its power."""
        train, message = cab.vehicle, RADIO.decode(data)
        sent = Description(message, cab.origin_of(message))
        if message["NID_MESSAGE"] in AUTHORITIES:
            start = -math.inf if sent.on_sight_until is None else sent.on_sight_until
            self.given[train.name] = Given(start, sent.danger_point) if start < sent.end else None
            self.grants += start < sent.end
        elif message["NID_MESSAGE"] == etcs.Message.CONDITIONAL_EMERGENCY_STOP and self.given.get(train.name):
            start, end = self.given[train.name]
            place = sent.origin + sent.metres(message, message["D_EMERGENCYSTOP"])
            self.given[train.name] = Given(start, min(end, place))
        if self.tick >= train.cut_until and train in self.vehicles:
            self.downlink.append((self.tick + 1 + self.history.radio_ticks // 2, cab.address, data))

    def _move(self, vehicle):
        cab = self.cabs.get(f"etcs-ob/{vehicle.name}")
        has_authority = cab is not None and cab.mode in (Mode.FS, Mode.OS)
        vehicle.end = cab.end - DOUBT if has_authority else vehicle.front
        super()._move(vehicle)

    def _note_what_is_held(self, train):
        until = self.held_until.get(train.name)
        if until is None:
            train.held = {}
        elif train.last_heard:
            rear = train.last_heard[1].assumed_rear
            train.held = dict.fromkeys(train.way.under(rear, train.way.direction.sign * until))

    def _path(self, way):
        return Path(self.network, way.direction, list(dict.fromkeys(cell.track for cell in way.cells)))
