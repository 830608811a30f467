"""The trackside between a scripted wayside and scripted trains, which read its messages on their own terms."""

import math
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from etcs_stub.trackside import Trackside
from protocol import codec, etcs
from protocol.etcs import Level, Message, Mode
from rail_model.actor import TMS, WAYSIDE, Interface, Packet
from rail_model.infrastructure import Direction, PointsPosition
from rail_model.messages.trackside import (
    CrossingDetected,
    MovePoints,
    PointsDetected,
    RouteStatus,
    SectionDetected,
    SetRoute,
)
from rail_model.path import Path
from rail_model.signalling import SignallingPlan

RADIO = codec("etcs-message", version="3.0")
AUTHORITIES = (Message.MOVEMENT_AUTHORITY, Message.SHIFTED_MOVEMENT_AUTHORITY)
DOUBT = 3


class Rig:
    def __init__(self, network, *, points_move=True):
        self.network, self.plan = network, SignallingPlan(network)
        self.trackside = Trackside(network)
        self.now_ms = 1_000_000
        self.points_move = points_move
        self.cabs, self.to_tms, self.to_wayside, self.events = {}, [], [], []
        self.occupants = {section: set() for section in self.plan.sections}
        for section in self.plan.sections:
            self.tell(SectionDetected(section, False), WAYSIDE)
        for points in network.points:
            self.tell(PointsDetected(points.id, PointsPosition.NORMAL), WAYSIDE)
        for crossing in network.level_crossings:
            self.tell(CrossingDetected(crossing.id, True), WAYSIDE)

    def tell(self, payload, sender=TMS):
        self.trackside.receive(self.now_ms, sender, payload)
        self._carry()

    def order(self, *payloads):
        for payload in payloads:
            self.tell(payload)
        self.wait(0.2)

    def wait(self, seconds):
        until_ms = self.now_ms + round(seconds * 1000)
        while (deadline := self.trackside.deadline_ms) is not None and deadline <= until_ms:
            self.now_ms = max(self.now_ms, deadline)
            self.trackside.wake(self.now_ms)
            self._carry()
        self.now_ms = until_ms

    def set_routes(self, *markers):
        """Every route along these markers."""
        for entry, exit_ in pairwise(markers):
            self.tell(SetRoute(next(route.id for route in self.plan.routes_from[entry] if route.exit.id == exit_)))
        self.wait(0.2)

    def set_line(self, first, last, way="U"):
        step = 1 if last > first else -1
        self.set_routes(*(f"{way}{n}" for n in range(first, last + step, step)))

    def state(self, route):
        states = [status.state.value for status in self.told(RouteStatus) if status.route == route]
        return states[-1] if states else None

    def told(self, kind):
        return [message for message in self.to_tms if isinstance(message, kind)]

    def section_at(self, position, track="main"):
        return next(piece.section for piece in self.plan.pieces[track] if piece.start <= position < piece.end)

    def cover(self, name, sections):
        """Let a vehicle stand in these sections and no others."""
        left = [section for section, names in self.occupants.items() if name in names and section not in sections]
        for section in (*sections, *left):
            names = self.occupants[section]
            before = bool(names)
            (names.add if section in sections else names.discard)(name)
            if bool(names) != before:
                self.tell(SectionDetected(section, bool(names)), WAYSIDE)

    def wagon(self, position, track="main"):
        self.cover("wagon", [] if position is None else [self.section_at(position, track)])
        self.wait(0.2)

    def train(self, front, number="1", **more):
        """A train that has gone through start of mission and asked for an authority."""
        cab = Cab(self, front, number, **more)
        cab.connect()
        cab.start()
        return cab

    def _carry(self):
        self.events += self.trackside.events
        self.trackside.events.clear()
        while self.trackside.outbox:
            receiver, payload = self.trackside.outbox.pop(0)
            if receiver == TMS:
                self.to_tms.append(payload)
            elif receiver == WAYSIDE:
                self.to_wayside.append(payload)
                if isinstance(payload, MovePoints) and self.points_move:
                    self.tell(PointsDetected(payload.points, payload.position), WAYSIDE)
            else:
                self.cabs[receiver].hear(payload.data)


@dataclass
class Description:
    """A message with its distances turned into running positions."""

    message: dict
    origin: float
    packets: dict = field(init=False)

    def __post_init__(self):
        self.packets = {packet["NID_PACKET"]: packet for packet in self.message.get("packets", ())}

    def metres(self, packet, raw):
        return raw * (0.1, 1, 10)[packet["Q_SCALE"]]

    def area(self, packet, distance, length):
        start = self.origin + self.metres(packet, packet[distance])
        return start, start + self.metres(packet, packet[length])

    def entries(self, number, key, increment):
        packet = self.packets.get(number, {key: []})
        sums = accumulate(entry[increment] for entry in packet[key])
        return [(self.origin + self.metres(packet, at), entry) for at, entry in zip(sums, packet[key], strict=True)]

    @property
    def end(self):
        return self.origin + self.metres(self.packets[15], self.packets[15]["L_ENDSECTION"])

    @property
    def danger_point(self):
        return self.end + self.metres(self.packets[15], self.packets[15].get("D_DP", 0))

    @property
    def speeds(self):
        """In km/h; None ends the profile."""
        found = self.entries(27, "speeds", "D_STATIC")
        return [(at, None if entry["V_STATIC"] == 127 else 5 * entry["V_STATIC"]) for at, entry in found]

    @property
    def gradients(self):
        found = self.entries(21, "gradients", "D_GRADIENT")
        return [(at, None if e["G_A"] == 255 else e["G_A"] * (1 if e["Q_GDIR"] else -1)) for at, e in found]

    @property
    def links(self):
        return [(at, entry["NID_BG"]) for at, entry in self.entries(5, "links", "D_LINK")]

    @property
    def on_sight_until(self):
        areas = self.entries(80, "areas", "D_MAMODE")
        return areas[0][0] + self.metres(self.packets[80], areas[0][1]["L_MAMODE"]) if areas else None


class Cab:
    """As much of an on-board as the dialogue needs. Its positions are running positions."""

    def __init__(self, rig, front, number="1", *, way="up", tracks=("main",), length=100, known=True, clock=0):
        self.rig, self.number, self.length = rig, number, length
        self.address = f"etcs-ob/{number}"
        self.path = Path.through(rig.network, Direction(way), tracks)
        self.front, self.speed = self.path.running(front), 0.0
        self.mode, self.level = Mode.SB, Level.LEVEL_2
        self.lrbg = self._last_group() if known else None
        self.deaf = self.mute = lambda: False
        self.grants_shortening = True
        self.sent_to_it, self.heard, self.sizes = [], [], []
        self.authority, self.end, self.danger_point = None, None, None
        self.stops, self.speed_restrictions, self.crossings, self.slippery = set(), {}, {}, []
        self._clock_offset, self._trip_recognised = clock - rig.now_ms // 10, False
        rig.cabs[self.address] = self
        self._stand()

    @property
    def clock(self):
        return (self._clock_offset + self.rig.now_ms // 10) % 2**32

    def numbers(self):
        return [heard.message["NID_MESSAGE"] for heard in self.heard]

    def last(self, *numbers):
        return next(heard for heard in self.heard[::-1] if heard.message["NID_MESSAGE"] in numbers)

    def send(self, number, *packets, **fields):
        header = {"NID_MESSAGE": number, "T_TRAIN": self.clock, "NID_ENGINE": int(self.number)}
        data = RADIO.encode({**header, "packets": list(packets), **fields})
        if not self.mute():
            self.rig.tell(Packet(Interface.RADIO, data), self.address)

    def say(self, number, *packets, **fields):
        self.send(number, *packets, **fields)
        self.rig.wait(0.2)

    def position(self):
        nominal = 2 if self.lrbg is None else int(self.lrbg.direction is self.path.direction)
        distance = 0 if self.lrbg is None else self.front - self.path.running(self.lrbg.position)
        return {
            "NID_PACKET": 0,
            "Q_SCALE": 1,
            "NID_LRBG": etcs.join_lrbg(self.rig.network.nid_c, self.lrbg.id) if self.lrbg else etcs.UNKNOWN_LRBG,
            "D_LRBG": round(abs(distance)),
            "Q_DIRLRBG": nominal,
            "Q_DLRBG": nominal if distance >= 0 else 1 - nominal,
            "L_DOUBTOVER": DOUBT,
            "L_DOUBTUNDER": DOUBT,
            "Q_INTEGRITY": 0,
            "V_TRAIN": math.floor(self.speed * 3.6 / 5) if self.speed else 127,
            "Q_DIRTRAIN": nominal,
            "M_MODE": self.mode,
            "M_LEVEL": self.level,
            **({"NID_NTC": 20} if self.level is Level.NTC else {}),
        }

    def open_session(self):
        self.say(Message.INITIATE_SESSION)
        self.say(Message.SESSION_ESTABLISHED, {"NID_PACKET": 2, "versions": [{"M_VERSION": 48}]})

    def give_train_data(self, category=4):
        vehicle = {"V_MAXTRAIN": 80, "M_LOADINGGAUGE": 1, "M_AXLELOADCAT": 0, "M_AIRTIGHT": 0, "N_AXLE": 4}
        data = {"NID_PACKET": 11, "NC_CDTRAIN": 0, "NC_TRAIN": category, "L_TRAIN": self.length, **vehicle}
        self.say(Message.TRAIN_DATA, self.position(), {**data, "traction_systems": [], "national_systems": []})
        self.give_number(self.number)

    def give_number(self, digits):
        number = {"NID_PACKET": 5, "NID_OPERATIONAL": etcs.from_digits("NID_OPERATIONAL", digits)}
        self.say(Message.POSITION_REPORT, self.position(), number)

    def connect(self):
        self.open_session()
        self.say(Message.SOM_POSITION_REPORT, self.position(), Q_STATUSLRBG=1 if self.lrbg else 2)
        self.give_train_data()

    def start(self):
        self.say(Message.MA_REQUEST, self.position(), Q_MARQSTREASON=1)

    def report(self):
        self.say(Message.POSITION_REPORT, self.position())

    def change_mode(self, mode, level=None):
        self.mode, self.level = mode, level or self.level
        if mode not in (Mode.FS, Mode.AD, Mode.OS):
            self.end = self.danger_point = None
        self._trip_recognised = False
        self.send(Message.POSITION_REPORT, self.position())

    def step(self, front, speed):
        """Be at another place, without a word."""
        passed = self._last_group()
        self.front, self.speed = front, speed
        if self._last_group() is not passed:
            self.lrbg = self._last_group()
        self._stand()

    def run_to(self, chainage, speed=25.0, *, stop=True):
        goal = self.path.running(chainage)
        while self.front < goal:
            self.rig.wait(2)
            self.step(min(self.front + 2 * speed, goal), speed)
            self.report()
        if stop:
            self.speed = 0.0
            self.report()

    def end_mission(self):
        self.mode, self.end, self.danger_point = Mode.SB, None, None
        self.say(Message.END_OF_MISSION, self.position(), Q_DESK=0)

    def hear(self, data):
        message = RADIO.decode(data)
        self.sent_to_it.append((self.clock, message))
        self.sizes.append(len(data))
        if self.deaf():
            return
        heard, number = Description(message, self._origin(message)), message["NID_MESSAGE"]
        self.heard.append(heard)
        if message["M_ACK"]:
            self.send(Message.ACKNOWLEDGEMENT, T_TRAIN_ref=message["T_TRAIN"])
        if self.mode is Mode.TR or (self.mode is Mode.PT and not (self._trip_recognised or number == 6)):
            return
        self._store_restrictions(heard)
        obey = {2: self._go_staff_responsible, 3: self._take_authority, 33: self._take_authority, 9: self._shorten}
        obey |= {6: self._recognised, 15: self._stop_if_possible, 16: self._trip, 18: self._revoke}
        obey.get(number, lambda heard: None)(heard)

    def _origin(self, message):
        nid_bg = etcs.split_lrbg(message.get("NID_LRBG", etcs.UNKNOWN_LRBG))[1]
        group = next((group for group in self.rig.network.balise_groups if group.id == nid_bg), None)
        if group is None:
            return math.nan
        valid_for = {packet["Q_DIR"] for packet in [message, *message.get("packets", ())] if "Q_DIR" in packet}
        assert valid_for <= {2, int(group.direction is self.path.direction)}
        shift = message["D_REF"] * (0.1, 1, 10)[message["Q_SCALE"]] if "D_REF" in message else 0
        return self.path.running(group.position + group.direction.sign * shift)

    def _go_staff_responsible(self, heard):
        self.change_mode(Mode.SR)

    def _take_authority(self, heard):
        if self.stops:
            return
        assert max(heard.speeds[0][0], heard.gradients[0][0]) <= self.front
        assert min(heard.speeds[-1][0], heard.gradients[-1][0]) >= heard.danger_point
        self.authority, self.end, self.danger_point = heard, heard.end, heard.danger_point
        mode = Mode.OS if heard.on_sight_until is not None and heard.on_sight_until > self.front else Mode.FS
        if self.level is Level.LEVEL_2 and mode is not self.mode:
            self.change_mode(mode)

    def _shorten(self, heard):
        if self.grants_shortening:
            self.end, self.danger_point = heard.end, heard.danger_point
        self.send(137 if self.grants_shortening else 138, self.position(), T_TRAIN_ref=heard.message["T_TRAIN"])

    def _stop_if_possible(self, heard):
        place, answer = heard.origin + heard.metres(heard.message, heard.message["D_EMERGENCYSTOP"]), 3
        if self.front - DOUBT <= place:
            answer = int(place > self.end)
            self.end, self.danger_point = min(self.end, place), min(self.danger_point, place)
            self.stops.add(heard.message["NID_EM"])
        self.send(147, self.position(), NID_EM=heard.message["NID_EM"], Q_EMERGENCYSTOP=answer)

    def _trip(self, heard):
        self.stops.add(heard.message["NID_EM"])
        self.change_mode(Mode.TR)
        self.send(147, self.position(), NID_EM=heard.message["NID_EM"], Q_EMERGENCYSTOP=2)

    def _revoke(self, heard):
        self.stops.discard(heard.message["NID_EM"])

    def _recognised(self, heard):
        self._trip_recognised = True

    def _store_restrictions(self, heard):
        for packet in heard.message.get("packets", ()):
            match packet["NID_PACKET"]:
                case 65:
                    area = heard.area(packet, "D_TSR", "L_TSR")
                    self.speed_restrictions[packet["NID_TSR"]] = (*area, 5 * packet["V_TSR"])
                case 66:
                    self.speed_restrictions.pop(packet["NID_TSR"], None)
                case 88 if packet["Q_LXSTATUS"]:
                    area = heard.area(packet, "D_LX", "L_LX")
                    self.crossings[packet["NID_LX"]] = (*area, 5 * packet["V_LX"], packet.get("L_STOPLX"))
                case 88:
                    self.crossings.pop(packet["NID_LX"], None)
                case 71:
                    start, end = heard.area(packet, "D_ADHESION", "L_ADHESION")
                    self.slippery = [(a, min(b, start)) for a, b in self.slippery if a < start]
                    self.slippery += [] if packet["M_ADHESION"] else [(start, end)]

    def _last_group(self):
        passed = [group for group in self.path.balise_groups if self.path.running(group.position) < self.front]
        return passed[-1] if passed else None

    def _stand(self):
        self.rig.cover(self.address, self.rig.plan.sections_under(self.path, self.front - self.length, self.front))
