"""Plays a history on the ground. What the vehicles may do never depends on the states under test."""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

from etcs_stub.trackside.htd.trains import Integrity, Report
from rail_model.infrastructure import Direction
from tests.htd.search.histories import TICK_S, TICKS, TIMERS
from tests.htd.search.lines import OUTSIDE
from tests.htd.search.vehicles import DOUBT, TOP_SPEED, Vehicle, Way

TICK_MS = 1000 * TICK_S
REACH = 300
"""How far ahead of a train its authority is wanted."""
GAP = 2
SHADOW_S = TIMERS["shadow_a"] + TICK_S
MUTE_TICKS = TIMERS["mute"] // TICK_S
ASSUMPTIONS = ("keeps-within-propagation", "keeps-out-of-authorities", "keeps-its-distance")
"""On unconnected vehicles. Each can be lifted, to show the hazard that the concept leaves without it."""


class Hazard(NamedTuple):
    tick: int
    vehicle: str
    vss: str


class Message(NamedTuple):
    report: Report | None
    ends_mission: bool = False
    data: bytes = b""


class Timer(NamedTuple):
    """A propagation timer, as a vehicle that waits for it would count."""

    tick: int
    reaches_beyond_ttd: bool
    ttd: str | None
    """That of a ghost timer."""


class World(ABC):
    """A subclass connects it to what is tested."""

    def __init__(self, history, layout, lifted):
        self.history, self.layout, self.lifted = history, layout, lifted
        legs = ("main",) if history.junction is None else ("left", "right")
        self.ways = [Way(layout, Direction(history.way), leg) for leg in legs]
        self.points = [section for section, cells in layout.cells_of.items() if len(cells) > 2]
        self.vehicles, self.made, self.tick = [], 0, 0
        self.way_taken = None
        """Over the points, which cannot move until their TTD is free."""
        self.grants = 0
        self.occupied, self.shown, self.in_transit = set(), set(), deque()
        self.last_occupied = {}

    @property
    def now_ms(self):
        return self.tick * TICK_MS

    def play(self):
        """The first hazard, if there is one."""
        for ttd in self.layout.sections_of:
            self._show(ttd, False)
        incidents = deque(self.history.incidents)
        for self.tick in range(TICKS):
            self._let_time_pass()
            while incidents and incidents[0].tick <= self.tick:
                self._happen(incidents.popleft())
            if not (self.vehicles or any(incident.kind in ("train", "ghost") for incident in incidents)):
                break
            for vehicle in list(self.vehicles):
                self._move(vehicle)
            for vehicle in self.vehicles:
                if vehicle.timer and self.tick >= vehicle.timer.tick:
                    self._widen_range(vehicle)
            self._detect()
            for vehicle in self.vehicles:
                self._talk(vehicle)
            if hazard := self._judge():
                return hazard
        return None

    @abstractmethod
    def _let_time_pass(self): ...

    @abstractmethod
    def _show(self, ttd, occupied): ...

    @abstractmethod
    def _restart(self): ...

    @abstractmethod
    def _operate(self, train, kind):
        """The driver starts or ends the mission, enters the length or is called on; or a report is due."""

    @abstractmethod
    def _deliver(self, train, message): ...

    @abstractmethod
    def _judge(self): ...

    # Incidents

    def _happen(self, incident):
        _, kind, number, size = incident
        if kind in ("train", "ghost"):
            self._enter(size, is_connected=kind == "train")
        elif kind == "restart":
            self._restart()
            for vehicle in self.vehicles:  # all that is detected is unknown at once
                vehicle.last_heard, vehicle.dropped = None, []
                vehicle.timer = None if vehicle.in_mission else Timer(self.tick, True, None)
        else:
            in_mission = kind not in ("start-mission", "drift-on", "drift-back")
            fitting = [v for v in self.vehicles if v.in_mission == in_mission or (kind[0] == "d" and self._is_mute(v))]
            if fitting:
                self._befall(fitting[number % len(fitting)], kind, size)

    def _befall(self, vehicle, kind, size):
        until = self.tick + size
        match kind:
            case "cut":
                vehicle.cut_until = until + size
            case "monitor-silent":
                vehicle.silent_until = until
            case "false-alarm":
                vehicle.alarm_until = until
            case "halt":
                vehicle.halts_until = until + size
            case "call-on":
                self._operate(vehicle, kind)
            case "join":
                self._plan_joining(vehicle, until + 8)
            case "enter-length":
                vehicle.data_length = vehicle.length
                self._operate(vehicle, kind)
            case "split" if vehicle.length >= 40:
                self._split(vehicle, follows=size % 2)
            case "end-mission":
                vehicle.speed, vehicle.in_mission, vehicle.joins = 0.0, False, None
                vehicle.range = set(vehicle.sections)
                self._operate(vehicle, kind)
            case "start-mission" if not vehicle.messages:
                vehicle.in_mission, vehicle.drift, vehicle.timer, vehicle.leader = True, 0, None, None
                vehicle.end, vehicle.data_length, vehicle.confirmed_rear = vehicle.front, vehicle.length, vehicle.rear
                self._operate(vehicle, kind)
            case "drift-on" | "drift-back":
                vehicle.drift = 1 if kind == "drift-on" else -1

    def _plan_joining(self, train, until):
        ahead = [other for other in self.vehicles if other.way is train.way and other.front > train.front]
        if ahead:
            train.joins = min(ahead, key=lambda other: other.front)
            train.joins.halts_until = until

    def _enter(self, size, *, is_connected):
        way, length = self.ways[size % len(self.ways)], (40, 80, 120)[size % 3]
        front = way.starts[0] + OUTSIDE - 160
        ahead = [v for v in self.vehicles if v.sections[0] == way.sections[0]]
        if any(v.rear < front + GAP for v in ahead):
            return
        speed, error = TOP_SPEED if size % 4 else 10, (0, DOUBT, 0, -DOUBT, 2)[size % 5]
        vehicle = self._add(way, front, length, speed=speed, has_monitor=size != 7, error=error)
        vehicle.in_mission, vehicle.drift = is_connected, int(not is_connected)
        if is_connected:
            self._operate(vehicle, "start-mission")
        if ahead and not is_connected:
            vehicle.leader = min(ahead, key=lambda v: v.rear)

    def _split(self, train, *, follows):
        train.length /= 2
        train.sections = train.way.under(train.rear, train.front)
        part = self._add(train.way, train.rear, train.length, speed=train.top_speed, error=-train.error)
        part.leader, part.drift = train, int(follows)
        if self.layout.ttd_of[train.sections[0]] not in self._ttds_under(part):
            part.leader = None
        train.dropped.append((self.tick, part))
        for vehicle in self.vehicles:
            if vehicle.leader is train and vehicle is not part:
                vehicle.leader = None

    def _add(self, way, front, length, **more):
        self.made += 1
        self.vehicles.append(vehicle := Vehicle(str(self.made), way, front, length, **more))
        return vehicle

    # Motion

    def _move(self, vehicle):
        vehicle.confirmed_rear = vehicle.rear if vehicle.length == vehicle.data_length else vehicle.confirmed_rear
        step, has_authority = 0.0, vehicle.in_mission and vehicle.front < vehicle.end
        if self.tick >= vehicle.halts_until:
            if has_authority:
                step = min(vehicle.top_speed * TICK_S, vehicle.end - vehicle.front)
            elif vehicle.drift and not vehicle.messages and (not vehicle.in_mission or self._is_mute(vehicle)):
                step = vehicle.drift * vehicle.top_speed * TICK_S
        step = self._on_sight(vehicle, step) if step else 0.0
        sections = vehicle.way.under(vehicle.rear + step, vehicle.front + step) if step else vehicle.sections
        if sections != vehicle.sections:
            new = [section for section in sections if section not in vehicle.sections]
            if not all(self._may_enter(vehicle, section, has_authority) for section in new):
                step = 0.0
            else:
                self._cover(vehicle, sections, new)
        if step < 0:  # a vehicle that turns back shadows no train any more
            vehicle.leader = None
        vehicle.front += step
        vehicle.speed = abs(step) / TICK_S
        if vehicle.joins and vehicle.joins.rear - vehicle.front <= GAP:
            self._befall(vehicle, "end-mission", 0)
        elif vehicle.joins:
            self._operate(vehicle, "call-on")
        has_reported_out = not vehicle.messages and self.layout.vss.keys().isdisjoint(vehicle.held)
        if vehicle.rear > vehicle.way.starts[-1] + 60 and has_reported_out:
            self._take_off(vehicle)

    def _on_sight(self, vehicle, step):
        """No vehicle runs into another, or off the line."""
        way = vehicle.way
        room = way.ends[-1] - DOUBT - vehicle.front if step > 0 else vehicle.rear - way.starts[0] - GAP
        for other in self.vehicles:
            if other is not vehicle and (other.way is way or any(s in way.entrances for s in other.sections)):
                if step > 0 and other.front > vehicle.front:
                    room = min(room, other.rear - vehicle.front - GAP)
                elif step < 0 and other.front < vehicle.front:
                    room = min(room, vehicle.rear - other.front - GAP)
                if step > 0 and other.front > vehicle.front and self._is_shadow_of(vehicle, other):
                    room = min(room, other.rear - vehicle.rear - vehicle.top_speed * SHADOW_S - 2 * DOUBT)
        return math.copysign(max(min(abs(step), room), 0.0), step)

    def _is_shadow_of(self, vehicle, other):
        is_unconnected = not vehicle.in_mission or self._is_mute(vehicle)
        return is_unconnected and other.in_mission and self.lifted != "keeps-its-distance"

    def _may_enter(self, vehicle, section, has_authority):
        others = [other for other in self.vehicles if other is not vehicle]
        if section in self.points and any(section in v.sections and v.way is not vehicle.way for v in others):
            return False
        if section in self.points and self.way_taken not in (None, vehicle.way) and vehicle.way.direction.sign > 0:
            return False
        if has_authority or section not in self.layout.vss or section in vehicle.range:
            return True
        ttd = self.layout.ttd_of[section]
        if ttd in self.shown or ttd in self.occupied:
            return self.lifted == "keeps-within-propagation"
        is_given = any(self.layout.ttd_of[held] == ttd for other in self.vehicles for held in other.held)
        if is_given and self.lifted != "keeps-out-of-authorities":
            return False
        vehicle.range.update(self.layout.sections_of[ttd])
        vehicle.timer = self._expiry("ghost_propagation", self.history.detection_ticks, ttd)
        return True

    def _cover(self, vehicle, sections, new):
        ttd_of = self.layout.ttd_of
        left_ttd = ttd_of[vehicle.sections[0]] if ttd_of[vehicle.sections[0]] != ttd_of[sections[0]] else None
        left = [section for section in vehicle.sections if section not in sections]
        vehicle.sections = sections
        vehicle.range.update(new)
        if not set(new).isdisjoint(self.points):
            self.way_taken = vehicle.way
        for other in self.vehicles:
            if other.leader is vehicle:
                if left_ttd and left_ttd not in self._ttds_under(other):
                    other.leader = None
                else:
                    other.range.update(left, sections)
            elif other is not vehicle and vehicle.in_mission:
                other.range.difference_update(new, left)
                if not set(new).isdisjoint(other.sections):
                    other.timer = None

    def _widen_range(self, vehicle):
        """Its timer has expired: it may move up to the next vehicle, free TTD or, beyond its TTD, authority."""
        beyond_ttd, vehicle.timer = vehicle.timer.reaches_beyond_ttd, None
        sections, ttd_of, own = vehicle.way.sections, self.layout.ttd_of, self._ttds_under(vehicle)
        others = [other for other in self.vehicles if other is not vehicle]
        for end, way in ((vehicle.sections[-1], 1), (vehicle.sections[0], -1)):
            for section in sections[sections.index(end) :: way]:
                is_away = ttd_of[section] not in own
                if section not in self.layout.vss or ttd_of[section] not in self.shown or (is_away and not beyond_ttd):
                    break
                if any(section in (*v.sections, *v.reported_on) or (is_away and section in v.held) for v in others):
                    break
                vehicle.range.add(section)

    def _take_off(self, vehicle):
        self.vehicles.remove(vehicle)

    def _ttds_under(self, vehicle):
        return {self.layout.ttd_of[section] for section in vehicle.sections}

    def _expiry(self, timer, late_by=0, ttd=None):
        return Timer(self.tick + late_by + TIMERS[timer] // TICK_S, timer != "integrity_loss_propagation", ttd)

    def _is_mute(self, vehicle):
        heard = vehicle.last_heard
        return heard is not None and self.tick < vehicle.cut_until and self.tick > heard[0] + MUTE_TICKS

    # Train detection

    def _detect(self):
        history, ttd_of, tick = self.history, self.layout.ttd_of, self.tick
        occupied = dict.fromkeys(ttd_of[section] for vehicle in self.vehicles for section in vehicle.sections)
        self.in_transit += ((tick + history.detection_ticks, ttd) for ttd in occupied if ttd not in self.occupied)
        self.occupied = occupied
        for ttd in occupied:
            self.last_occupied[ttd] = tick
        while self.in_transit and self.in_transit[0][0] <= tick:
            ttd = self.in_transit.popleft()[1]
            self.shown.add(ttd)
            self._show(ttd, True)
        for ttd in [ttd for ttd, last in self.last_occupied.items() if last + history.release_ticks < tick]:
            del self.last_occupied[ttd]
            self.shown.discard(ttd)
            self._show(ttd, False)
            if any(ttd_of[section] == ttd for section in self.points):
                self.way_taken = None
            for vehicle in self.vehicles:
                if not vehicle.range.isdisjoint(sections := self.layout.sections_of[ttd]):
                    vehicle.range.difference_update(sections)
                    if not vehicle.in_mission and vehicle.timer and vehicle.timer.ttd in (ttd, None):
                        vehicle.timer = None

    # The radio

    def _talk(self, vehicle):
        if vehicle.in_mission and (self.tick + int(vehicle.name)) % 2 == 0:
            self._operate(vehicle, "report")
        while vehicle.messages and vehicle.messages[0][0] <= self.tick:
            message = vehicle.messages.popleft()[1]
            if message.report:
                self._count_timers(vehicle, message)
            self._deliver(vehicle, message)
        if vehicle.last_heard and self.tick == vehicle.last_heard[0] + MUTE_TICKS:
            vehicle.range, vehicle.timer = set(vehicle.sections), self._expiry("disconnect_propagation")

    def send(self, vehicle, message):
        if self.tick >= vehicle.cut_until:
            vehicle.messages.append((self.tick + self.history.radio_ticks, message))

    def _count_timers(self, train, message):
        """What a report does to the timers that vehicles wait for."""
        report, before = message.report, train.last_heard
        train.last_heard, train.timer = (self.tick, report), None
        if before is None or self.tick >= before[0] + MUTE_TICKS:
            self._stop_timers_under(train)
        for dropped_at, part in [one for one in train.dropped if one[0] * TICK_MS <= report.time_ms]:
            train.dropped.remove((dropped_at, part))
            was_whole = before is not None and before[1].integrity is Integrity.CONFIRMED
            if was_whole and report.integrity is Integrity.LOST and not part.drift and not part.in_mission:
                part.timer = self._expiry("integrity_loss_propagation")
        if message.ends_mission:
            train.range = set(train.sections)
            train.held, train.last_heard, train.timer = {}, None, self._expiry("disconnect_propagation")

    def _stop_timers_under(self, train):
        """A train that connects stops the timers of the VSS on which it is located (3.4.2.2.2 b, 3.4.2.4.2 b)."""
        located = set(train.reported_on)
        for other in self.vehicles:
            if other is not train and not located.isdisjoint(other.sections):
                other.timer = None
