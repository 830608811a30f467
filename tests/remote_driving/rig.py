"""A gateway and a desk, each on its own, with the test in the place of everything around them."""

from dataclasses import replace
from random import Random

from protocol import codec
from protocol.remote import Control, Hindrance, PacketNumber, PictureState
from rail_model.actor import Interface, Packet, RemoteAddresses
from rail_model.messages import video
from rail_model.messages.gateway import Controller, EtcsHealth, ReleaseControl, RemoteDemand, TakeControl, VehicleStatus
from remote_driving import ControlDesk, Gateway
from remote_driving.settings import Supervision

AT = RemoteAddresses.of("12")
ENGINE = 1001
CAMERAS = (video.CameraSettings(name="near"), video.CameraSettings(name="far"))
REMOTE = codec("remote")
WRAP = 2**32


def packet(number, **variables):
    return Packet(Interface.REMOTE, REMOTE.encode({"NID_PACKET": number, "NID_ENGINE": ENGINE, **variables}))


class Rig:
    def deliver(self, sender, payload):
        self.actor.receive(self.now_ms, sender, payload)
        self.collect()

    def collect(self):
        for _, sent in self.actor.outbox:
            if isinstance(sent, Packet):
                self.said = REMOTE.decode(sent.data)
            else:
                self.messages.append(sent)
        self.actor.outbox.clear()

    def last(self, kind):
        return next((message for message in reversed(self.messages) if isinstance(message, kind)), None)


class OnBoard(Rig):
    """The centre's clock is nowhere near the train's."""

    def __init__(self, now_ms=1_700_000_000_000, etcs=EtcsHealth.FAILED):
        self.actor = Gateway("12", ENGINE, Supervision(), CAMERAS)
        self.now_ms, self.sequence, self.messages = now_ms, 0, []
        self.vehicle = VehicleStatus(Controller.NOBODY, etcs, 0.0, 0.0, 0.0, False, True, False)
        self.wishes = {"NID_PERMISSION": 7, "V_PERMITTED": 30, "D_PERMITTED": 0xFFFF, "N_CLAIM": 1, "M_LEVER": -100}
        self.wishes |= {"Q_EMERGENCY": 0, "Q_HORN": 0, "Q_PICTURE": PictureState.GOOD}
        self.wishes |= {"M_CAMERA": 0, "N_STREAM": 0, "X_KEY": ""}
        self.idle()

    def command(self, age_ms=0, picture_age_ms=0, **changes):
        self.sequence += 1
        times = {"T_ECHO": (self.now_ms - age_ms) % WRAP, "T_PICTURE": (self.now_ms - picture_age_ms) % WRAP}
        header = {"T_TIMESTAMP": 5, "N_SEQUENCE": self.sequence % WRAP}
        return packet(PacketNumber.COMMAND, **header | times | self.wishes | changes)

    def idle(self, cycles=1):
        for _ in range(cycles):
            self.now_ms += 100
            if isinstance(order := self.last(TakeControl | ReleaseControl), TakeControl | ReleaseControl):
                self.messages.remove(order)
                self.set(controller=Controller.REMOTE if order == TakeControl() else Controller.NOBODY)
                self.messages = [message for message in self.messages if message != order]
            self.deliver("train/12", self.vehicle)

    def run(self, cycles=3, **changes):
        for _ in range(cycles):
            self.deliver(AT.centre, self.command(**changes))
            self.idle()

    def set(self, **changes):
        self.vehicle = replace(self.vehicle, **changes)

    def set_off(self):
        self.run()
        self.wishes["M_LEVER"] = 50
        self.set(speed=5.0)
        self.run()
        assert (self.state, self.demand) == ((Control.CENTRE, Hindrance.NONE), RemoteDemand(0.5))
        return self

    @property
    def state(self):
        return self.said["M_CONTROL"], self.said["M_HINDRANCE"]

    @property
    def demand(self):
        return self.last(RemoteDemand)


class InCentre(Rig):
    def __init__(self, seed=1):
        self.actor = ControlDesk("12", ENGINE, Supervision(), CAMERAS, Random(seed).randbytes)
        self.now_ms, self.sequence, self.messages = 0, 0, []
        self.train = {"M_CONTROL": Control.LOCAL, "M_HINDRANCE": 0, "N_GRANTED": 0, "Q_ALERTS": 0}
        self.train |= {"V_SPEED": 0, "D_ODOMETER": 0, "T_AGE": 100, "N_STREAM": 0}
        self.run()

    @property
    def train_ms(self):
        return 3_000_000_000 + self.now_ms

    def run(self, cycles=1):
        for _ in range(cycles):
            self.now_ms += 100
            self.sequence += 1
            self.train["D_ODOMETER"] += self.train["V_SPEED"] // 10
            status = packet(PacketNumber.STATUS, T_TIMESTAMP=self.train_ms, N_SEQUENCE=self.sequence, **self.train)
            self.deliver(AT.gateway, status)

    def show(self, state=video.PictureState.GOOD, age_ms=0, view=None):
        self.deliver(AT.screen, video.PictureStatus(state, "", self.train_ms - age_ms, view))

    def do(self, action, sender="console", **arguments):
        self.deliver(sender, action(train="12", **arguments))

    def grant(self):
        self.train |= {"M_CONTROL": Control.CENTRE, "N_GRANTED": self.said["N_CLAIM"]}
        self.show()
        self.run()
