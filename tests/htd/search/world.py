"""Plays a history against the VSS machine. What the vehicles may do never depends on the states under test."""

import math
from collections import deque
from typing import NamedTuple

from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.table import FREE, TABLE, UNKNOWN
from etcs_stub.trackside.htd.trains import Grant, Integrity
from rail_model.infrastructure import Direction
from tests.htd.search.histories import OUTSIDE, TICK_S, TICKS, TIMERS, layout_of
from tests.htd.search.vehicles import DOUBT, TOP_SPEED, Vehicle, Way

TICK_MS = 1000 * TICK_S
REACH = 300
GAP = 2
SHADOW_DISTANCE = TOP_SPEED * (TIMERS["shadow_a"] + TICK_S) + 2 * DOUBT
ASSUMPTIONS = ("keeps-within-propagation", "keeps-out-of-authorities", "keeps-its-distance")
"""On unconnected vehicles. Each can be lifted, to show the hazard that the concept leaves without it."""


class Hazard(NamedTuple):
    tick: int
    vehicle: str
    vss: str


class Timer(NamedTuple):
    """A propagation timer, as a vehicle that waits for it would count."""

    tick: int
    reaches_beyond_ttd: bool
    ttd: str | None
    """That of a ghost timer."""


class World:
    def __init__(self, history, table=TABLE, lifted=None):
        self.history, self.lifted = history, lifted
        self.layout = layout = layout_of(history.ttds, history.junction)
        self.machine = VssMachine(layout, table)
        legs = ("main",) if history.junction is None else ("left", "right")
        self.ways = [Way(layout, Direction(history.way), leg) for leg in legs]
        self.points = [section for section, cells in layout.cells_of.items() if len(cells) > 2]
        self.vehicles, self.made, self.tick = [], 0, 0
        self.grants = 0
        self.occupied, self.shown, self.in_transit = set(), set(), deque()
        self.last_occupied = {}
        for ttd in layout.sections_of:
            self.machine.detect(0, ttd, False)

    def play(self):
        """The first VSS that is free under a vehicle, so that a train behind has it or could be given it."""
        incidents, states, ttd_of = deque(self.history.incidents), self.machine.picture.states, self.layout.ttd_of
        for self.tick in range(TICKS):
            while incidents and incidents[0].tick <= self.tick:
                self._happen(incidents.popleft())
            if not (self.vehicles or any(incident.kind in ("train", "ghost") for incident in incidents)):
                break
            for vehicle in list(self.vehicles):
                self._move(vehicle)
            self.machine.advance(self.tick * TICK_MS)
            for vehicle in self.vehicles:
                if vehicle.timer and self.tick >= vehicle.timer.tick:
                    self._widen_range(vehicle)
            self._detect()
            for vehicle in self.vehicles:
                self._talk(vehicle)
            for vehicle in self.vehicles:
                for vss in vehicle.sections:
                    if states.get(vss) is FREE and ttd_of[vss] in self.shown and not self._is_kept(vss, vehicle):
                        return Hazard(self.tick, vehicle.name, vss)
        return None

    def _is_kept(self, vss, vehicle):
        """It is held for the vehicle, or for a train that has passed it and has yet to report so."""
        return any(vss in train.held and train.front >= vehicle.front for train in self.vehicles)

    # Incidents

    def _happen(self, incident):
        _, kind, number, size = incident
        if kind in ("train", "ghost"):
            self._enter(size, is_connected=kind == "train")
        elif kind == "restart":
            self.machine.restart(self.tick * TICK_MS)
            for vehicle in self.vehicles:
                vehicle.timer, vehicle.last_heard, vehicle.dropped = None, None, []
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
                vehicle.called_on = True
            case "enter-length":
                vehicle.data_length = vehicle.length
            case "split" if vehicle.length >= 40:
                self._split(vehicle, follows=size % 2)
            case "end-mission" if self.tick >= vehicle.cut_until:
                vehicle.speed, vehicle.in_mission = 0.0, False
                self._send(vehicle, ends_mission=True)
            case "start-mission" if not vehicle.messages:
                vehicle.in_mission, vehicle.drift, vehicle.timer, vehicle.leader = True, 0, None, None
                vehicle.end, vehicle.data_length, vehicle.confirmed_rear = vehicle.front, vehicle.length, vehicle.rear
            case "drift-on" | "drift-back":
                vehicle.drift = 1 if kind == "drift-on" else -1

    def _enter(self, size, *, is_connected):
        way, length = self.ways[size % len(self.ways)], (40, 80, 120)[size % 3]
        front = way.starts[0] + OUTSIDE - 160
        ahead = [v for v in self.vehicles if v.sections[0] == way.sections[0]]
        if any(v.rear < front + GAP for v in ahead):
            return
        vehicle = self._add(way, front, length, speed=TOP_SPEED if size % 4 else 10, has_monitor=size != 7)
        vehicle.in_mission, vehicle.drift = is_connected, int(not is_connected)
        if ahead and not is_connected:
            vehicle.leader = min(ahead, key=lambda v: v.rear)

    def _split(self, train, *, follows):
        train.length /= 2
        train.sections = train.way.under(train.rear, train.front)
        part = self._add(train.way, train.rear, train.length)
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
        has_reported_out = not vehicle.messages and self.layout.vss.keys().isdisjoint(vehicle.held)
        if vehicle.rear > vehicle.way.starts[-1] + 60 and has_reported_out:
            self._take_off(vehicle)

    def _on_sight(self, vehicle, step):
        """No vehicle runs into another, or off the line."""
        way = vehicle.way
        room = way.ends[-1] - GAP - vehicle.front if step > 0 else vehicle.rear - way.starts[0] - GAP
        for other in self.vehicles:
            if other is not vehicle and (other.way is way or any(s in way.entrances for s in other.sections)):
                if step > 0 and other.front > vehicle.front:
                    room = min(room, other.rear - vehicle.front - GAP)
                elif step < 0 and other.front < vehicle.front:
                    room = min(room, vehicle.rear - other.front - GAP)
                if step > 0 and other.front > vehicle.front and self._is_shadow_of(vehicle, other):
                    room = min(room, other.rear - vehicle.rear - SHADOW_DISTANCE)
        return math.copysign(max(min(abs(step), room), 0.0), step)

    def _is_shadow_of(self, vehicle, other):
        is_unconnected = not vehicle.in_mission or self._is_mute(vehicle)
        return is_unconnected and other.in_mission and self.lifted != "keeps-its-distance"

    def _may_enter(self, vehicle, section, has_authority):
        others = [other for other in self.vehicles if other is not vehicle]
        if section in self.points and any(section in v.sections and v.way is not vehicle.way for v in others):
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
        for other in self.vehicles:
            if other.leader is vehicle:
                if left_ttd and left_ttd not in self._ttds_under(other):
                    other.leader = None
                else:
                    other.range.update(left, sections)
            elif other is not vehicle:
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
                if any(section in v.sections or (is_away and section in v.held) for v in others):
                    break
                vehicle.range.add(section)

    def _take_off(self, vehicle):
        self.vehicles.remove(vehicle)
        self.machine.forget(self.tick * TICK_MS, vehicle.name)

    def _ttds_under(self, vehicle):
        return {self.layout.ttd_of[section] for section in vehicle.sections}

    def _expiry(self, timer, late_by=0, ttd=None):
        return Timer(self.tick + late_by + TIMERS[timer] // TICK_S, timer != "integrity_loss_propagation", ttd)

    def _is_mute(self, vehicle):
        heard = vehicle.last_heard
        return heard is not None and self.tick < vehicle.cut_until and self.tick > heard[0] + TIMERS["mute"] // TICK_S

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
            self.machine.detect(tick * TICK_MS, ttd, True)
        for ttd in [ttd for ttd, last in self.last_occupied.items() if last + history.release_ticks < tick]:
            del self.last_occupied[ttd]
            self.shown.discard(ttd)
            self.machine.detect(tick * TICK_MS, ttd, False)
            for vehicle in self.vehicles:
                if not vehicle.range.isdisjoint(sections := self.layout.sections_of[ttd]):
                    vehicle.range.difference_update(sections)
                    if not vehicle.in_mission and vehicle.timer and vehicle.timer.ttd in (ttd, None):
                        vehicle.timer = None

    # The radio, and an RBC that gives every free VSS to the first train that asks

    def _talk(self, vehicle):
        if vehicle.in_mission and self.tick >= vehicle.cut_until and (self.tick + int(vehicle.name)) % 2 == 0:
            self._send(vehicle)
        while vehicle.messages and vehicle.messages[0][0] <= self.tick:
            self._hear(vehicle, *vehicle.messages.popleft()[1:])
        if vehicle.in_mission and vehicle.last_heard and self.tick == vehicle.last_heard[0] + TIMERS["mute"] // TICK_S:
            vehicle.range, vehicle.timer = set(vehicle.sections), self._expiry("disconnect_propagation")

    def _send(self, vehicle, *, ends_mission=False):
        vehicle.messages.append((self.tick + self.history.radio_ticks, vehicle.report(self.tick), ends_mission))

    def _hear(self, train, report, ends_mission):
        now_ms, before = self.tick * TICK_MS, train.last_heard
        self.machine.hear(now_ms, train.name, report)
        train.last_heard, train.timer = (self.tick, report), None
        if before is None or self.tick >= before[0] + TIMERS["mute"] // TICK_S:
            self._cancel_timers_near(train)
        for dropped_at, part in [one for one in train.dropped if one[0] * TICK_MS <= report.time_ms]:
            train.dropped.remove((dropped_at, part))
            was_whole = before is not None and before[1].integrity is Integrity.CONFIRMED
            if was_whole and report.integrity is Integrity.LOST and not part.drift and not part.in_mission:
                part.timer = self._expiry("integrity_loss_propagation")
        if ends_mission:
            self.machine.forget(now_ms, train.name)
            train.range = set(train.sections)
            train.held, train.last_heard, train.timer = {}, None, self._expiry("disconnect_propagation")
        elif train.in_mission:
            self._authorise(train, report)

    def _cancel_timers_near(self, train):
        """A train that connects stops the timers of the VSS on which it is located (3.4.2.2.2 b, 3.4.2.4.2 b)."""
        for other in self.vehicles:
            if other is not train:
                other.timer = None

    def _authorise(self, train, report):
        way, states, ttd_of = train.way, self.machine.picture.states, self.layout.ttd_of
        under = way.under(report.assumed_rear, report.front)
        held = {section: way.entrances[section] for section in under}
        if not train.held:
            train.on_sight_until = way.ends[way.sections.index(under[-1])]
        for index in range(way.sections.index(under[-1]) + 1, len(way.sections)):
            section, state = way.sections[index], states.get(way.sections[index], FREE)
            is_held = any(section in other.held for other in self.vehicles if other is not train)
            is_unseen = ttd_of[section] in self.occupied and ttd_of[section] not in self.shown
            if section in train.held:
                is_due = state is FREE or way.starts[index] < max(train.front + DOUBT, train.on_sight_until)
            elif section not in states or (state is FREE and not is_held):
                is_due = way.starts[index] < report.front + REACH and not (is_unseen and section in states)
                self.grants += is_due and section in states
            else:
                may_sweep = train.called_on or (self.history.sweeps and state is UNKNOWN and not is_held)
                is_due = may_sweep and ttd_of[section] == ttd_of[under[-1]]
                if is_due:
                    train.called_on, train.on_sight_until = False, way.ends[index]
            if not is_due:
                break
            held[section] = way.starts[index]
        end = way.ends[way.sections.index(next(reversed(held)))]
        train.held, train.end = held, max(end - DOUBT, train.front)
        self.machine.grant(self.tick * TICK_MS, train.name, Grant(held, way.tracks, end, train.on_sight_until))
