"""An ATO on-board between a scripted ETCS, train and ATO-TS. Everything crosses as encoded packets."""

from collections import defaultdict
from unittest.mock import patch

from ato_ob import AtoOnboard
from protocol import codec, ss130, ss139
from protocol.ss130 import BaliseIdentity, Mode
from protocol.ss139 import BrakeStatus, DoorStatus, DriveStatus, Lever
from rail_model.actor import Interface, Packet, TrainAddresses
from rail_model.messages.vehicle import Power
from rail_model.train import Train
from tests.ato_ob.peers import ENGINE, FakeDriving, ScriptedTrackside
from tests.ato_ob.profiles import COUNTRY, START_MS, cm, stops

ADDRESSES = TrainAddresses.of("4101")
LENGTH = 100
ANTENNA = 5
TRAIN = Train.model_validate(
    {
        "length": LENGTH,
        "mass": 135e3,
        "max_speed": 40.0,
        "resistance": {"a": 1600},
        "traction": {"max_force": 160e3, "max_power": 2e6},
        "friction_brake": {"max_force": 150e3},
        "etcs_brakes": {"kind": "lambda", "brake_percentage": 170},
    }
)


class Rig:
    """The line is that of `profiles.segment`, and the train stands at its first stop. Set attributes, then `run`."""

    def __init__(self, profile="b1"):
        self.now_ms = START_MS
        self.front, self.speed = 300.0, 0.0
        self.odometer_scale, self.counter_at_zero, self.sense = 1.0, 0, 1
        groups = [(1000 * (n - 1) + at, 10 * n + g) for n in range(1, 60) for g, at in enumerate((100, 600))]
        self.balises = [(at + 3 * n_pig, number, n_pig) for at, number in groups for n_pig in (0, 1)]
        self.mode, self.authority, self.running_number = Mode.FS, 60_000.0, "4101"
        self.static, self.dynamic = {}, {}
        """Fields that override those of SUBSET-130 packets 5 and 6."""
        self.presses = [0, 0, 0]
        self.etcs_obeys = True
        self.silent = set()
        """Packet numbers that ETCS and the train no longer send."""
        self.lever, self.doors_closed, self.emergency_brake = Lever.ZERO, True, False
        self.cab_active, self.train_conditions, self.slips = True, True, 0
        self.direction = ss139.DirectionController.FORWARD
        self.sent = defaultdict(list)
        """What ETCS and the train have received, by packet number."""
        self.events = []
        self.ts, self.next_ts = ScriptedTrackside(self, 1, stops()), ScriptedTrackside(self, 2, [])
        self.ato = AtoOnboard(ADDRESSES, TRAIN, (COUNTRY, 1), profile=profile)
        self.codecs = {i: codec(i.value) for i in (Interface.SS130, Interface.SS139)}
        self.codecs[Interface.SS126] = codec("ss126", profile=profile)
        self.switch(on=True)

    def switch(self, on):
        with patch("ato_ob.operation.DrivingFunction", self._make_driving):
            self.ato.receive(self.now_ms, ADDRESSES.vehicle, Power(on))
        self._collect()

    def run(self, seconds):
        for _ in range(round(seconds * 20)):
            self.front += self.speed * 0.05
            for number, cycle_ms in ((32, 50), (33, 500), (5, 1000), (6, 200), (7, 200), (11, 200)):
                if self.now_ms % cycle_ms == 0 and number not in self.silent:
                    self.tell(number)
            if self.ato.deadline_ms is not None and self.ato.deadline_ms <= self.now_ms:
                self.ato.wake(self.now_ms)
            self._collect()
            self.now_ms += 50
        return self

    def go_to(self, front, speed=20.0, *, stop=False):
        self.speed = speed
        self.run(int((front - self.front) / speed * 20) / 20)
        self.front, self.speed = front, 0.0 if stop else speed
        if stop:
            self.tell(6)
            self.run(0.5)
        return self

    def press(self, button):
        self.presses[("engage", "skip", "revoke").index(button)] += 1
        if button == "engage" and self.sent[0][-1]["Q_AD_MODE_REQUEST"]:
            self.mode = Mode.AD
        return self.run(0.5)

    def depart(self):
        """Wait for the first departure, and engage."""
        return self.run(21 - self.seconds).press("engage")

    def tell(self, number, **fields):
        """Send one packet of ETCS or of the train."""
        body = {5: self._static, 6: self._dynamic, 7: self._presses, 11: self._brakes, 32: self._fast, 33: self._slow}
        packet = {"NID_PACKET": number, "T_TIMESTAMP": self.clock, **body.get(number, dict)(), **fields}
        self.deliver(
            *((ADDRESSES.vehicle, Interface.SS139) if number > 30 else (ADDRESSES.etcs, Interface.SS130)), packet
        )

    def deliver(self, sender, interface, packet):
        data = packet if isinstance(packet, bytes) else self.codecs[interface].encode(packet)
        self.ato.receive(self.now_ms, sender, Packet(interface, data))
        self._collect()

    def told(self, kind, *keys):
        found = [[details.get(key) for key in keys] for event, details in self.events if event == kind]
        return [values[0] if len(keys) == 1 else tuple(values) for values in found]

    @property
    def seconds(self):
        return (self.now_ms - START_MS) / 1000

    @property
    def clock(self):
        return self.now_ms - START_MS + 5000

    @property
    def state(self):
        return self.ato.state.name

    @property
    def transition(self):
        return self.told("ato_state", "previous", "condition", "state")[-1]

    @property
    def display(self):
        return self.sent[1][-1]

    @property
    def door_commands(self):
        return {name.removeprefix("M_ATO_Door") for name, on in self.sent[31][-1].items() if "Door" in name and on}

    def counter(self, antenna):
        raw = self.counter_at_zero + self.sense * cm(antenna * self.odometer_scale)
        return (raw + 2**31) % 2**32 - 2**31

    def _make_driving(self, train, report):
        self.driving = FakeDriving(train, report)
        return self.driving

    def _collect(self):
        while self.ato.outbox:
            receiver, packet = self.ato.outbox.pop(0)
            value = self.codecs[packet.interface].decode(packet.data)
            if packet.interface is Interface.SS126:
                {ts.address: ts for ts in (self.ts, self.next_ts)}[receiver].hear(value)
                continue
            self.sent[value["NID_PACKET"]].append(value)
            if value.get("Q_AD_MODE_REQUEST") == 0 and self.mode == Mode.AD and self.etcs_obeys:
                self.mode = Mode.FS
        self.events += self.ato.events
        self.ato.events.clear()

    def _static(self):
        return {
            **dict.fromkeys(("Q_TRAIN_DATA_VALID", "Q_OPERATIONAL_DATA_VALID"), 1),
            **dict.fromkeys(("NID_ANTENNA", "M_NOM_ROT_MASS", "M_BRAKE_POSITION_ATO", "Q_INDEX_GAMMA_CONF"), 0),
            "NID_ENGINE": ENGINE,
            "D_ANTENNA": cm(ANTENNA),
            "antennas": [],
            "L_TRAIN": LENGTH,
            "V_MAXTRAIN": 28,
            "NC_CDTRAIN": 2,
            "NC_TRAIN": ss130.TrainCategory.PASSENGER,
            "M_AXLELOADCAT": 4,
            "M_BRAKE_PERCENTAGE_ATO": 170,
            "NID_OPERATIONAL": ss130.train_number_to_wire(self.running_number),
            "DRIVER_ID": "D17",
            **self.static,
        }

    def _dynamic(self):
        antenna = self.front - ANTENNA
        passed = [balise for balise in self.balises if balise[0] <= antenna][::-1]
        linked = [balise for balise in self.balises if balise[0] > antenna and not balise[2]][:1]
        fields = dict.fromkeys(_ZERO_FIELDS.split(), 0) | {"gradients": [], "adhesion": [], "mrsp": []}
        references = [balise for balise in passed if not balise[2]]
        for name, balises in (("REFBALISE", references), ("BALISERUNOVER1", passed), ("BALISERUNOVER2", passed[1:])):
            fields[f"NID_{name}"] = _identity(balises[0]) if balises else ss130.NO_UINT32
            fields[f"N_LOC_{name}"] = self.counter(balises[0][0]) if balises else ss130.NO_INT32
        return {
            **fields,
            "M_ADHESION_DRIVER": 1,
            "Q_APPCOND": int(self.mode in (Mode.FS, Mode.AD)),
            "Q_RC": 1 if self.sense > 0 else 2,
            "Q_DIRSOLR": 1,
            "Q_DSOLR": 1,
            "N_LOC_REF": self.counter(antenna),
            "T_LOC_REF": self.clock,
            "M_MODE": self.mode,
            "N_LOC_EOALOA": self.counter(self.authority),
            "V_EST": cm(self.speed),
            "links": [{"N_LOC_LINKNBG": self.counter(b[0]), "NID_LINKNBG": _identity(b)} for b in linked],
            **self.dynamic,
        }

    def _presses(self):
        names = ("N_ATOENGAGE_SELECTION", "N_SKIPSTPREQ_SELECTION", "N_SKIPSTPREV_SELECTION")
        return {name: count % 256 for name, count in zip(names, self.presses, strict=True)}

    def _brakes(self):
        return {"N_LOC_REF": 0, "T_LOC_REF": 0, "A_BRAKE_SAFE": 900, "speed_steps": [], "model_changes": []}

    def _fast(self):
        unused = "TBsetVal TraBrEff LocoBrEff FcurAva FcurAvaDB FcurAvaSB BLpos"
        return {
            **{f"M_RST_{name}": 0 for name in unused.split()},
            "Q_RST_DoorStat": DoorStatus.CONTROL_AVAILABLE
            | DoorStatus.RIGHT_CLOSED_AND_LOCKED
            | self.doors_closed * DoorStatus.LEFT_CLOSED_AND_LOCKED,
            "Q_RST_SupTB": self.train_conditions * DriveStatus.ENGAGEMENT_CONDITIONS_MET
            | (not self.speed) * DriveStatus.STANDSTILL,
            "Q_RST_BrakeStat": (not self.emergency_brake) * BrakeStatus.EMERGENCY_BRAKE_RELEASED,
            "M_RST_TBLpos": self.lever,
            "M_RST_SlipSlide": self.slips,
        }

    def _slow(self):
        unused = "Fmax Pmax FmaxDB PmaxDB FmaxSB TrnMass LastRel FirstBr LastPossBr MinChang BrForceHB"
        cabs = {"Q_RST_Cab1": int(self.cab_active), "Q_RST_Cab2": 0, "M_RST_DirContr": self.direction}
        return {**{f"M_RST_{name}": 0 for name in unused.split()}, "V_RST_Vmax": 0, "Q_RST_BrPos": 0, **cabs}


_ZERO_FIELDS = """
    NID_ACTIVE_ANTENNA_SOLR NID_ACTIVE_ANTENNA_BRO1 NID_ACTIVE_ANTENNA_BRO2 T_LOC_REFBALISE T_LOC_BALISERUNOVER1
    T_LOC_BALISERUNOVER2 L_UNCERTAINTY_OVERREADING L_UNCERTAINTY_UNDERREADING N_LOC_EBI A_GRADIENT A_MAXREDADH V_MRSP
    V_EOALOA N_LOC_SVL T_TRACTION T_TRACTION_SPEED T_BE_REACT T_BEREM T_BEREM_SPEED V_PERMITTED V_RELEASE_ATO
    N_LOC_RSM V_DELTA0 A_EST
"""


def _identity(balise):
    return BaliseIdentity(COUNTRY, *balise[1:]).to_wire()
