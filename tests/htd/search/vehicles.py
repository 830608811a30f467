"""The true vehicles of a history. Positions are running positions."""

import math
from bisect import bisect_left, bisect_right
from collections import deque

from etcs_stub.trackside.htd.trains import Integrity, Report
from tests.htd.search.histories import TICK_S

DOUBT = 5
TOP_SPEED = 20


class Way:
    """The sections from one end of the line to the other, over one leg of the junction."""

    def __init__(self, layout, direction, leg):
        self.direction = direction
        cell = layout.cell_at("main" if direction.sign > 0 else leg, direction, -math.inf)
        self.cells = [cell]
        while cell.ahead:
            self.cells.append(cell := next(one for one in cell.ahead if one.track in ("main", leg)))
        self.tracks = {cell.track for cell in self.cells}
        self.entrances = {}
        for cell in self.cells:
            self.entrances.setdefault(cell.section, cell.start)
        self.sections, self.starts = list(self.entrances), list(self.entrances.values())
        self.ends = [*self.starts[1:], cell.end]

    def under(self, rear, front):
        return self.sections[bisect_right(self.ends, rear) : bisect_left(self.starts, front)]

    def track_at(self, position):
        return next(cell.track for cell in self.cells if position <= cell.end)


class Vehicle:
    def __init__(self, name, way, front, length, *, speed, has_monitor=True, error=0):
        self.name, self.way, self.front, self.length = name, way, front, length
        self.sections = way.under(self.rear, front)
        self.top_speed, self.speed = speed, 0.0
        self.halts_until = 0

        self.in_mission = False
        self.has_monitor = has_monitor
        self.error = error
        """Of its estimated position. The true one is within the confidence interval, but may be at its very end."""
        self.data_length = length
        self.confirmed_rear = self.rear
        self.cut_until = self.silent_until = self.alarm_until = 0
        self.messages = deque()
        self.last_heard = None
        self.held = {}
        """Its authority: the sections with their entrances."""
        self.end, self.on_sight_until = front, -math.inf
        self.called_on = False
        self.joins = None
        """The vehicle that it closes up to, and then ends its mission."""

        self.drift = 0
        """The way in which it moves without an authority, as far as the assumptions let it."""
        self.range = set(self.sections)
        self.timer = None
        self.leader = None
        self.dropped = []
        """What it has left behind, of which the trackside has yet to hear."""

    @property
    def rear(self):
        return self.front - self.length

    @property
    def reported_on(self):
        """The sections that its last report touched."""
        report = self.last_heard and self.last_heard[1]
        return self.way.under(report.assumed_rear, report.max_front) if report else []

    def report(self, tick):
        integrity = Integrity.CONFIRMED
        if not self.has_monitor or tick < self.silent_until:
            integrity = Integrity.NO_INFORMATION
        elif self.data_length != self.length or tick < self.alarm_until:
            integrity = Integrity.LOST
        way, front = self.way, self.front + self.error
        return Report(
            time_ms=1000 * TICK_S * tick,
            direction=way.direction,
            track=way.track_at(front),
            tracks=way.tracks,
            front=front,
            min_front=front - DOUBT,
            max_front=front + DOUBT,
            speed=self.speed,
            length=self.data_length,
            integrity=integrity,
            confirmed_rear=self.confirmed_rear + self.error - DOUBT,
        )
