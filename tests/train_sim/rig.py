"""One true train with its ETCS on-board and the wayside, but no trackside and no ATO. A test plays everybody else."""

from atolab.simulation.runtime import Runtime
from etcs_stub.onboard import EtcsOnboard
from etcs_stub.trackside import program_balises
from protocol import codec
from rail_model.actor import WAYSIDE, Actor, Interface, Packet, RemoteAddresses, TrainAddresses
from rail_model.duties import Crew
from rail_model.messages.gateway import CabView, IsolateEtcs, RemoteDemand, TakeControl, VehicleStatus
from tests.samples import branch_line, shuttle, suburban_unit
from train_sim import Ground, Vehicle, Wayside
from train_sim.actions import AnyGroundAction, FailEtcs
from train_sim.automation import Manning
from train_sim.model_errors import Deviation

AT = TrainAddresses.of("12")
START = 195


class Listener(Actor):
    def __init__(self, address):
        super().__init__(address)
        self.heard = []

    def receive(self, now_ms, sender, payload):
        self.heard.append(payload)

    def wake(self, now_ms):
        pass


class Rig:
    """The train stands at 195 m, and its time to depart has come."""

    def __init__(self, crew=Crew.ATTENDANT, automation=None, recorded=(), **line):
        train = suburban_unit(automation=automation or {}, doors=None)
        scenario = shuttle(network=branch_line(**line), train_types={"unit": train})
        self.ground = Ground(scenario.network, program_balises(scenario.network))
        self.zero_ms = scenario.timetable.utc_ms(8 * 3600)
        self.vehicle = Vehicle(
            AT,
            train,
            self.ground,
            scenario.itineraries["12"],
            scenario.timetable,
            power_up_ms=self.zero_ms,
            deviation=Deviation(0, 0, 0, 0),
            manning=Manning(crew, has_gateway=True, seed="1", recorded=recorded),
        )
        self.gateway, self.ato, self.records = Listener("gateway/12"), Listener(AT.ato), []
        self.camera, self.runtime = Listener(RemoteAddresses.of("12").camera), Runtime(self, self.zero_ms)
        etcs = EtcsOnboard(AT, 1, train)
        for actor in (Wayside(self.ground), self.vehicle, etcs, self.gateway, self.camera, self.ato):
            self.runtime.add(actor)
        self.wait(1)

    def carry(self, now_ms, sender, receiver, packet):
        return [(0, packet)]

    def observe(self, now_ms, sender, event):
        if sender in (AT.vehicle, WAYSIDE):
            self.records.append((event.kind, {**event.details, "t": (now_ms - self.zero_ms) / 1000}))

    def tell(self, *messages):
        for message in messages:
            receiver = WAYSIDE if isinstance(message, AnyGroundAction) else AT.vehicle
            self.runtime.post(self.runtime.now_ms, "test", receiver, message)
        return self.wait(0.1)

    def wait(self, seconds):
        self.runtime.run(self.runtime.now_ms + round(1000 * seconds))
        return self

    def demand(self, seconds, **demand):
        for _ in range(round(10 * seconds)):
            self.tell(RemoteDemand(**demand))
        return self

    def under_remote_control(self):
        """With ETCS failed and isolated, and its emergency brake released."""
        return self.tell(FailEtcs(train=12)).tell(TakeControl(), IsolateEtcs()).demand(2.5)

    def ato_says(self, **variables):
        rest = {"M_ATO_GoA": 3, "M_ATO_GoAOffer": 0, "Q_ATO_Horn": 0, "Q_ATO_EmergencyBrake": 0, "M_ATO_Halt": 0}
        packet = {"NID_PACKET": 243, "T_TIMESTAMP": 0, "Q_ATO_Waiting": 0, **rest, **variables}
        return self.tell(Packet(Interface.SS139, codec("ss139").encode(packet)))

    def sent_to_ato(self, kind, number):
        packets = (p for p in self.ato.heard if isinstance(p, Packet) and p.interface == kind)
        return [value for packet in packets if (value := codec(kind).decode(packet.data))["NID_PACKET"] == number]

    def events(self, kind):
        return [details for found, details in self.records if found == kind]

    def values(self, kind, key):
        return [details[key] for details in self.events(kind)]

    @property
    def status(self):
        return next(heard for heard in reversed(self.gateway.heard) if isinstance(heard, VehicleStatus))

    @property
    def view(self):
        return next(heard for heard in reversed(self.camera.heard) if isinstance(heard, CabView))
