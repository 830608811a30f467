"""The machine on the line of annex A, with 100 m to each VSS: 11 is 0 to 100 m, and 33 is 700 to 800 m."""

import math

from etcs_stub.trackside.htd.layout import Layout
from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.trains import Grant, Integrity, Report
from rail_model.infrastructure import Direction
from rail_model.network import Network
from rail_model.path import Path
from rail_model.signalling import SignallingPlan

CONFIRMED, LOST, SILENT = Integrity.CONFIRMED, Integrity.LOST, Integrity.NO_INFORMATION
LENGTH, DOUBT = 40, 2
TIMERS = {"mute": 30, "wait_integrity": 12, "shadow_a": 5, "shadow_b": 5, "ghost_propagation": 20}
TIMERS |= {"disconnect_propagation": 20, "integrity_loss_propagation": 20}


def annex_line(**htd):
    engineering = {
        "areas": [{"start": 0, "end": 800, "vss_length": 100}],
        "ttd_borders": [{"position": 200}, {"position": 500}],
        "timers": TIMERS,
    }
    tracks, limits = [{"id": "main", "start": -500, "end": 1300}], [{"start": -500, "speed": 30}]
    return Network.model_validate({"tracks": tracks, "speed_limits": limits, "htd": engineering | htd})


class Rig:
    """For a train running down, the line is mirrored, so that a test reads the same in both directions."""

    def __init__(self, way="up", **htd):
        self.direction = Direction(way)
        if way == "down":
            htd = {"ttd_borders": [{"position": 600}, {"position": 300}]} | htd
        self.shift = 0 if way == "up" else -800
        self.plan = SignallingPlan(network := annex_line(**{"detection_delay": 0} | htd))
        self.path = Path(network, self.direction, ["main"])
        self.machine = VssMachine(Layout(self.plan, network.htd))
        self.now_ms = 0
        self.ttds = dict(zip((0, 10, 20, 30, 40), list(self.plan.ttds)[:: self.direction.sign], strict=True))
        self.free(*self.ttds)

    @property
    def states(self):
        return "".join(state.letter for state in self.machine.picture.states.values())[:: self.direction.sign]

    def rules(self):
        """Those that have fired since the last call."""
        fired = {change.rule for change in self.machine.changes}
        self.machine.changes.clear()
        return fired

    def wait(self, seconds):
        self.now_ms += round(1000 * seconds)
        self.machine.advance(self.now_ms)

    def occupy(self, *ttds):
        for ttd in ttds:
            self.machine.detect(self.now_ms, self.ttds[ttd], True)

    def free(self, *ttds):
        for ttd in ttds:
            self.machine.detect(self.now_ms, self.ttds[ttd], False)

    def report(self, front, integrity=CONFIRMED, *, train="1", speed=20, length=LENGTH, age=0, rear=None):
        at, rear = front + self.shift, (front - length - DOUBT if rear is None else rear) + self.shift
        place = (self.direction, "main", ("main",), at, at - DOUBT, at + DOUBT)
        report = Report(self.now_ms - round(1000 * age), *place, speed, length, integrity, rear)
        self.machine.hear(self.now_ms, train, report)

    def grant(self, start, end, *, train="1", on_sight_until=-math.inf):
        sections = self.plan.entrances(self.path, start + self.shift, end + self.shift)
        self.machine.grant(
            self.now_ms, train, Grant(sections, ("main",), end + self.shift, on_sight_until + self.shift)
        )

    def end_mission(self, train="1"):
        self.machine.forget(self.now_ms, train)

    def enter(self, front, end=800, *, train="1"):
        """Bring a train in past its shadow check, and on to a place, with an authority from there to `end`."""
        self.occupy(0)
        self.report(-20, train=train)
        self.grant(-60, end, train=train)
        self.wait(self.machine.picture.layout.htd.detection_delay)
        self.occupy(10)
        self.report(20, train=train)
        self.free(0)
        self.report(50, train=train)
        for border, behind, ahead in ((200, 10, 20), (500, 20, 30)):
            if front > border:
                self.report(border - 10, train=train)
                self.occupy(ahead)
                self.report(border + 50, train=train)
                self.free(behind)
        self.report(front, train=train)
        self.grant(front - LENGTH, end, train=train)
        self.rules()
        return self

    def start(self, front, ttd, *, train="1"):
        """A start of mission after the ghost timer of the train's appearance has run out."""
        self.occupy(ttd)
        self.wait(20)
        self.report(front, train=train, speed=0)
        self.rules()
        return self
