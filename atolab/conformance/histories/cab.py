"""A scripted train: a true vehicle on the ground, and as much of an on-board as the RBC's dialogue needs."""

import math
from typing import Final

from protocol import Value, codec, etcs
from protocol.etcs import Level, MaRequestReason, Message, Mode, TrackPacket, TrainPacket
from rail_model.actor import RBC, WAYSIDE, Actor, Address, Interface, Packet, TrainAddresses
from train_sim.footprint import Footprint
from train_sim.wayside import WheelsMoved

STEP_MS: Final = 100
REPORT_CYCLE_MS: Final = 5000
DOUBT: Final = 3

_VERSION: Final = "3.0"
_STANDSTILL: Final = 127
_Q_INTEGRITY: Final = {"unknown": 0, "confirmed": 1, "by-driver": 2, "lost": 3}
_TRAIN_DATA: Final = {"NC_CDTRAIN": 0, "NC_TRAIN": 4, "V_MAXTRAIN": 40, "M_LOADINGGAUGE": 0, "M_AXLELOADCAT": 0}
_NOT_FITTED: Final = {"M_AIRTIGHT": 0, "N_AXLE": 8, "traction_systems": [], "national_systems": []}


class ScriptedTrain(Actor):
    """It changes speed at once, and halts at the end of its authority. Positions are running positions."""

    def __init__(self, footprint: Footprint, engine: int, now_ms: int) -> None:
        super().__init__(TrainAddresses.of(footprint.name).etcs)
        self.deadline_ms: int | None = now_ms
        self._now_ms = now_ms
        self.footprint = footprint
        self.has_radio = True
        self.integrity = "confirmed"
        self.end_of_authority = math.inf
        self.accident: str | None = None
        self._engine = engine
        self._radio = codec(Interface.RADIO, version=_VERSION)
        self._groups = {etcs.join_lrbg(footprint.path.network.nid_c, g.id): g for g in footprint.path.balise_groups}
        self._mode = Mode.SB
        self._length: int | None = None
        """That of the train data, once the RBC has acknowledged them."""
        self._on_sight_until = -math.inf
        self._goal, self._speed = footprint.front, 0.0
        self._stamp = 0
        self._is_gone = False
        self._report_due_ms = math.inf

    @property
    def is_moving(self) -> bool:
        return self.footprint.front < min(self._goal, self.end_of_authority)

    @property
    def mode(self) -> Mode:
        return self._mode

    def vanish(self) -> None:
        """Its vehicle has become part of another train."""
        self.footprint.leave()
        self.has_radio, self._is_gone = False, True

    def run(self, goal: float, speed: float) -> None:
        self._goal, self._speed = goal, speed

    def operate(self, action: str) -> None:
        match action:
            case "start-mission":
                self.end_of_authority = self.footprint.front
                self._say(Message.INITIATE_SESSION)
            case "end-mission":
                self._mode, self._report_due_ms, self.end_of_authority = Mode.SB, math.inf, math.inf
                self._say(Message.END_OF_MISSION, self._position(), Q_DESK=0)
            case "override":
                self._mode, self.end_of_authority = Mode.SR, math.inf
                self._report()
            case "enter-length":
                self._send_train_data()
            case _:
                self.has_radio = action != "cut-radio"
                self._report()

    def cover(self, footprint: Footprint) -> None:
        """Let the wayside know where the vehicle is."""
        before, self.footprint = self.footprint.sections, footprint
        self.accident = self.accident or footprint.update()
        if footprint.sections != before:
            self.send(WAYSIDE, WheelsMoved((*footprint.sections, *before)))

    def wake(self, now_ms: int) -> None:
        if self._is_gone:
            self.deadline_ms = None
            return
        footprint, seconds = self.footprint, (now_ms - self._now_ms) / 1000
        self._now_ms, self.deadline_ms = now_ms, now_ms + STEP_MS
        was_moving = self.is_moving
        if was_moving:
            footprint.front = min(footprint.front + self._speed * seconds, self._goal, self.end_of_authority)
        if was_moving or not footprint.sections:
            self.cover(footprint)
        if self._mode in (Mode.FS, Mode.OS):
            self._mode = Mode.OS if footprint.front < self._on_sight_until else Mode.FS
        has_stopped = was_moving and not self.is_moving and self._report_due_ms < math.inf
        if now_ms >= self._report_due_ms or has_stopped:
            self._report()

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if not (isinstance(payload, Packet) and self.has_radio):
            return
        message = self._radio.decode(payload.data)
        packets = {packet["NID_PACKET"]: packet for packet in message.get("packets", ())}
        if message["M_ACK"]:
            self._say(Message.ACKNOWLEDGEMENT, T_TRAIN_ref=message["T_TRAIN"])
        match message["NID_MESSAGE"]:
            case Message.SYSTEM_VERSION:
                self._introduce()
            case Message.TRAIN_DATA_ACKNOWLEDGED:
                self._length = round(self.footprint.length)
                if self._mode is Mode.SB:
                    self._say(Message.MA_REQUEST, self._position(), Q_MARQSTREASON=int(MaRequestReason.START))
            case Message.MOVEMENT_AUTHORITY | Message.SHIFTED_MOVEMENT_AUTHORITY:
                self._take_authority(self._origin(message), packets)
            case Message.CONDITIONAL_EMERGENCY_STOP:
                self._take_stop(message)
            case Message.GENERAL if TrackPacket.SESSION_MANAGEMENT in packets:
                self._say(Message.TERMINATE_SESSION)

    def _introduce(self) -> None:
        versions = [{"M_VERSION": etcs.version_number(_VERSION)}]
        self._say(Message.SESSION_ESTABLISHED, {"NID_PACKET": 2, "versions": versions})
        digits = etcs.from_digits("NID_OPERATIONAL", self.footprint.name)
        number = {"NID_PACKET": TrainPacket.TRAIN_RUNNING_NUMBER, "NID_OPERATIONAL": digits}
        self._length, self._report_due_ms = None, self._now_ms + REPORT_CYCLE_MS
        self._say(Message.SOM_POSITION_REPORT, self._position(), number, Q_STATUSLRBG=1)
        self._send_train_data()

    def _send_train_data(self) -> None:
        self._length = None
        data = {"NID_PACKET": TrainPacket.TRAIN_DATA, "L_TRAIN": round(self.footprint.length)}
        self._say(Message.TRAIN_DATA, self._position(), {**data, **_TRAIN_DATA, **_NOT_FITTED})

    def _take_authority(self, origin: float, packets: dict[int, Value]) -> None:
        limit, self._on_sight_until = packets[TrackPacket.LEVEL_2_MA], -math.inf
        self.end_of_authority = origin + etcs.to_si("L_ENDSECTION", limit["L_ENDSECTION"], limit["Q_SCALE"])
        if modes := packets.get(TrackPacket.MODE_PROFILE):
            self._on_sight_until = origin + etcs.to_si("L_MAMODE", modes["areas"][0]["L_MAMODE"], modes["Q_SCALE"])
        mode = Mode.OS if self.footprint.front < self._on_sight_until else Mode.FS
        if mode is not self._mode:
            self._mode = mode
            self._report()

    def _take_stop(self, message: Value) -> None:
        place = self._origin(message) + etcs.to_si("D_EMERGENCYSTOP", message["D_EMERGENCYSTOP"], message["Q_SCALE"])
        answer = 3 if place < self.footprint.front - DOUBT else int(place > self.end_of_authority)
        if not answer:
            self.end_of_authority = place
        stop = {"NID_EM": message["NID_EM"], "Q_EMERGENCYSTOP": answer}
        self._say(Message.EMERGENCY_STOP_ACKNOWLEDGED, self._position(), **stop)

    def _origin(self, message: Value) -> float:
        group = self._groups[message["NID_LRBG"]]
        shift = etcs.to_si("D_REF", message["D_REF"], message["Q_SCALE"]) if "D_REF" in message else 0.0
        return self.footprint.path.running(group.position + group.direction.sign * shift)

    def _report(self) -> None:
        self._report_due_ms = self._now_ms + REPORT_CYCLE_MS
        self._say(Message.POSITION_REPORT, self._position())

    def _position(self) -> Value:
        """From the last group passed, or else from the first ahead."""
        path, front = self.footprint.path, self.footprint.front
        passed = [nid for nid, group in self._groups.items() if path.running(group.position) < front]
        nid = passed[-1] if passed else next(iter(self._groups))
        group = self._groups[nid]
        nominal, distance = int(group.direction is path.direction), front - path.running(group.position)
        integrity = {"Q_INTEGRITY": 0 if self._length is None else _Q_INTEGRITY[self.integrity]}
        if self._length is not None and integrity["Q_INTEGRITY"] in (1, 2):
            integrity["L_TRAININT"] = self._length + DOUBT
        return {
            "NID_PACKET": TrainPacket.POSITION_REPORT,
            "Q_SCALE": 1,
            "NID_LRBG": nid,
            "D_LRBG": round(abs(distance)),
            "Q_DIRLRBG": nominal,
            "Q_DLRBG": nominal if passed else 1 - nominal,
            "L_DOUBTOVER": DOUBT,
            "L_DOUBTUNDER": DOUBT,
            **integrity,
            "V_TRAIN": round(self._speed / etcs.to_si("V_TRAIN", 1)) if self.is_moving else _STANDSTILL,
            "Q_DIRTRAIN": nominal,
            "M_MODE": self._mode,
            "M_LEVEL": Level.LEVEL_2,
        }

    def _say(self, number: Message, *packets: Value, **variables: object) -> None:
        self._stamp = max(self._stamp + 1, self._now_ms // 10) % 2**32
        header = {"NID_MESSAGE": number, "T_TRAIN": self._stamp, "NID_ENGINE": self._engine}
        if self.has_radio:
            data = self._radio.encode({**header, "packets": list(packets), **variables})
            self.send(RBC, Packet(Interface.RADIO, data))
