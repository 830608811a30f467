"""An on-board between a scripted vehicle, RBC and ATO, which reach it only by its messages.

Balise group 1 lies at 0 m and faces the way of the train, whose front starts at 300 m.
"""

from etcs_stub.onboard import EtcsOnboard
from protocol import codec
from protocol.etcs import UNKNOWN_LRBG, join_lrbg
from rail_model.actor import RBC, Interface, Packet, TrainAddresses
from rail_model.brake_data import GammaBrakes
from rail_model.messages.driver import Button, Display, EnterData
from rail_model.messages.vehicle import BalisePassage, CabStatus, EtcsCommands, Odometry, Power, StoredPosition
from rail_model.national_values import NationalValues
from rail_model.train import Train
from rail_model.units import KMH
from tests.etcs_onboard import packets as p

ADDRESSES = TrainAddresses.of("4711")
POWER_UP_MS = 1_700_000_000_000
START, LENGTH, ANTENNA = 300, 100, 5
BRAKES = GammaBrakes(emergency_deceleration=1.25, service_deceleration=1.0)
"""With the default Kdry of 0.8, the safe deceleration is 1 m/s² too."""
RADIO, SS130, TELEGRAM = (codec(kind) for kind in (Interface.RADIO, Interface.SS130, Interface.BALISE))


def train(brakes=BRAKES, **changes):
    data = {
        "length": LENGTH,
        "mass": 2e5,
        "max_speed": 160 * KMH,
        "resistance": {"a": 2000},
        "traction": {"max_force": 2e5, "max_power": 2e6},
        "friction_brake": {"max_force": 2e5},
    }
    return Train(**{**data, **changes}, etcs_brakes=brakes)


def telegram(nid, n_pig, packets=(), **header):
    plain = {"M_VERSION": 48, "N_TOTAL": 1, "M_DUP": 0, "M_MCOUNT": 255, "NID_C": p.NID_C, "Q_LINK": 1}
    return TELEGRAM.encode({**plain, **header, "NID_BG": nid, "N_PIG": n_pig, "packets": list(packets)})


class Rig:
    def __init__(
        self, *, known=True, faces_nominal=True, brakes=BRAKES, scale=1.0, tolerance=0.0, train_data=None, **national
    ):
        """The odometer reads `scale` times the truth, and owns up to `tolerance`."""
        stored = StoredPosition(p.NID_C, 1, faces_nominal, START - ANTENNA, 0.0) if known else None
        values = NationalValues(**national)
        self.etcs = EtcsOnboard(
            ADDRESSES, 77, train(brakes, **train_data or {}), stored_position=stored, national_values=values
        )
        self.now_ms, self.front, self.speed, self.acceleration = POWER_UP_MS, float(START), 0.0, 0.0
        self.lrbg = 1 if known else None
        self.to_rbc, self.to_ato, self.events, self.balises = [], [], [], []
        self.display = self.commands = None
        self.ato = None
        """What the ATO sends in each cycle; None while it is silent."""
        self._scale, self._tolerance, self._travelled, self._stamp = scale, tolerance, 0.0, -1
        self.give(Power(on=True))
        self.give(CabStatus(active=True, direction_controller=1))

    def give(self, payload, sender=ADDRESSES.vehicle):
        self.etcs.receive(self.now_ms, sender, payload)
        self._collect()

    def press(self, button):
        self.give(Button(button))

    def radio(self, number, *packets, **variables):
        """Returns the time stamp that the message was given."""
        self._stamp = max(self._stamp + 1, (self.now_ms - POWER_UP_MS) // 10)
        lrbg = UNKNOWN_LRBG if self.lrbg is None else join_lrbg(p.NID_C, self.lrbg)
        header = {"NID_MESSAGE": number, "T_TRAIN": self._stamp, "M_ACK": 0}
        message = {**header, **({} if number == 38 else {"NID_LRBG": lrbg}), **variables, "packets": list(packets)}
        self.give(Packet(Interface.RADIO, RADIO.encode(message)), RBC)
        return self._stamp

    def from_ato(self, number, **variables):
        data = SS130.encode({"NID_PACKET": number, "T_TIMESTAMP": self.now_ms - POWER_UP_MS, **variables})
        self.give(Packet(Interface.SS130, data), ADDRESSES.ato)

    def connect(self):
        self.give(EnterData("Driver", "4711"))
        self.answer_call()
        return self

    def answer_call(self):
        self.radio(32, M_VERSION=48)
        self.radio(38)
        if self.lrbg is None:
            self.radio(41)
        self.radio(8, T_TRAIN_ref=self.sent(129)[-1]["T_TRAIN"])

    def authorise(self, end=5000, *more, limits=None, slopes=None, **authority):
        described = end + 500
        profiles = p.speeds(limits or {0: 100}, described), p.gradients(slopes or {0: 0}, described)
        self.radio(3, p.authority(end, **authority), *profiles, *more)
        return self

    def start(self, *arguments, **options):
        self.connect().press("start")
        return self.authorise(*arguments, **options)

    def switch_ato_on(self, status=1, request=1, **indications):
        flags = ("Q_STOPACCURACY", "Q_DWELLTIME_INFO", "Q_DOORINFO", "Q_SKIPSTP", "Q_COASTING", "Q_WARNINGSOUND")
        nothing = {"T_DWELLTIME": 0xFFFF, "V_TAS": 0xFFFF, "D_NEXTADVICE": 2**32 - 1, "X_TEXT_STP": "", "stops": []}
        dmi = {**dict.fromkeys(flags, 0), **nothing, "T_NEXT_STP_ARRIVAL_TIME": 2**32 - 1, "M_ATOSTATUS": status}
        self.ato = {0: {"Q_AD_MODE_REQUEST": request}, 1: {**dmi, **indications}}
        self.wait(0.2)
        return self

    def engage(self):
        self.switch_ato_on().press("ato-engage")
        return self.switch_ato_on(status=2)

    def lay_group(self, nid, place, *packets, nominal=True, **header):
        second = place + (3 if nominal else -3)
        self.balises += [(place, telegram(nid, 0, packets, **header)), (second, telegram(nid, 1, **header))]

    def step(self):
        """100 ms at the present speed."""
        end_ms = self.now_ms + 100
        while self.etcs.deadline_ms is not None and self.etcs.deadline_ms < end_ms:
            self.now_ms = self.etcs.deadline_ms
            self.etcs.wake(self.now_ms)
            self._collect()
        self.now_ms, antenna, way = end_ms, self.front - ANTENNA, self.speed / 10
        for place, data in sorted(self.balises, reverse=way < 0):
            if min(antenna, antenna + way) < place <= max(antenna, antenna + way):
                reading = self._reading(place + ANTENNA, self._travelled + abs(place - antenna))
                self.give(BalisePassage(Interface.BALISE, data, self.now_ms, *reading))
        self.front, self._travelled = self.front + way, self._travelled + abs(way)
        distance, uncertainty = self._reading(self.front, self._travelled)
        self.give(Odometry(distance, self.speed * self._scale, self.acceleration, uncertainty))
        for number, variables in (self.ato or {}).items():
            self.from_ato(number, **variables)

    def wait(self, seconds, kmh=None):
        self.speed = self.speed if kmh is None else kmh * KMH
        for _ in range(round(seconds * 10)):
            self.step()

    def stop(self):
        self.wait(0.1, kmh=0)

    def run_to(self, place, kmh):
        self.run_until(lambda: (self.front - place) * kmh >= 0, kmh)

    def run_until(self, happened, kmh):
        """Hold a speed whatever ETCS commands. Returns where the front is then."""
        self.speed = kmh * KMH
        for _ in range(20_000):
            if happened():
                return self.front
            self.step()
        raise AssertionError("it never happened")

    @property
    def mode(self):
        return self.display.mode

    @property
    def transition(self):
        last = self.reported("etcs_mode")[-1]
        return last["previous"], last["mode"], last["condition"]

    @property
    def dynamic(self):
        """A fresh packet 6."""
        self.wait(0.3)
        return self.told_ato(6)[-1]

    def shown(self):
        self.wait(0.5)
        return self.display

    def sent(self, number):
        return [message for message in self.to_rbc if message["NID_MESSAGE"] == number]

    def errors(self):
        return [packet["M_ERROR"] for report in self.sent(136) for packet in report["packets"] if "M_ERROR" in packet]

    def told_ato(self, number):
        return [packet for packet in self.to_ato if packet["NID_PACKET"] == number]

    def reported(self, kind):
        return [event.details for event in self.events if event.kind == kind]

    def causes(self):
        return [details["cause"] for details in self.reported("etcs_intervention")]

    def refusal(self):
        return self.reported("etcs_refused")[-1]["reason"]

    def _reading(self, front, travelled):
        return (front - START) * self._scale, travelled * self._tolerance

    def _collect(self):
        for receiver, payload in self.etcs.outbox:
            if isinstance(payload, Display):
                self.display = payload
            elif isinstance(payload, EtcsCommands):
                self.commands = payload
            elif receiver == RBC:
                self.to_rbc.append(RADIO.decode(payload.data))
            else:
                self.to_ato.append(SS130.decode(payload.data))
        self.events += self.etcs.events
        self.etcs.outbox.clear()
        self.etcs.events.clear()


def counter(place):
    """The position counter that stands for a place ahead of a true odometer, in cm."""
    return round(100 * (place - START + ANTENNA))
