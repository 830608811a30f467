"""A camera and a screen on simulated time, with a link that a test can tamper with."""

from atolab.simulation.link_faults import FaultyLink, LinkFaults
from atolab.simulation.runtime import Runtime
from atolab.video.actors import CabCamera, Screen
from atolab.video.drawing import advanced
from rail_model.actor import Actor, Packet
from rail_model.messages.gateway import BoardInView, CabView
from rail_model.messages.video import CameraSettings, StartVideo, StopVideo

KEY, OTHER_KEY = bytes(range(30)), bytes(range(1, 31))
TINY = CameraSettings(name="tiny", width=128, height=72, frames_per_s=10, kbit_per_s=150)
VIEW = CabView(0, front=1000, speed=11, visibility=150, boards=(BoardInView("M1", 120),))
CAMERA, SCREEN = "camera/1", "screen/1"


class Watcher(Actor):
    def __init__(self):
        super().__init__("watcher")
        self.statuses = []

    def receive(self, now_ms, sender, payload):
        self.statuses.append((now_ms, payload))

    def wake(self, now_ms):
        pass


class Stream:
    """`drops(now_ms, number)` loses datagrams of the camera. It starts at time 0."""

    def __init__(self, settings=TINY, *, drops=lambda *_: False, views_until_ms=20_000, key=KEY, limits=None, **faults):
        self.datagrams, self.events, self.drops = [], [], drops
        self.links = {end: FaultyLink(LinkFaults(**{"delay": 0.04, **faults}), 1, end) for end in (CAMERA, SCREEN)}
        self.runtime, self.watcher = Runtime(self, 0), Watcher()
        self.screen = Screen("1", "watcher", measure=True, limits=limits)
        for actor in (CabCamera("1"), self.screen, self.watcher):
            self.runtime.add(actor)
        for time_ms in range(0, views_until_ms, 100):
            self.order(time_ms, CAMERA, advanced(VIEW, time_ms))
        self.order(0, SCREEN, StartVideo(key))
        self.order(0, CAMERA, StartVideo(KEY, settings))

    def order(self, time_ms, receiver, message):
        self.runtime.post(time_ms, "test", receiver, message)

    def run(self, until_ms):
        self.order(until_ms, CAMERA, StopVideo())
        self.order(until_ms, SCREEN, StopVideo())
        self.runtime.run(until_ms)
        return self

    def carry(self, now_ms, sender, receiver, packet):
        if sender == CAMERA:
            self.datagrams.append(packet.data)
            if self.drops(now_ms, len(self.datagrams) - 1):
                return []
        return [(ms, Packet(packet.interface, data)) for ms, data, _ in self.links[sender].carry(now_ms, packet.data)]

    def observe(self, now_ms, sender, event):
        self.events.append((now_ms, event))

    def reported(self, kind):
        return [event.details for _, event in self.events if event.kind == kind]

    @property
    def states(self):
        return [(ms, *event.details.values()) for ms, event in self.events if event.kind == "picture_state"]

    @property
    def summary(self):
        [summary] = self.screen.meter.summaries()
        return summary

    @property
    def frames(self):
        return [frame for turn in self.screen.meter.turns for frame in turn.frames]
