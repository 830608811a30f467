"""Reads what the ETCS on-board tells the ATO: SUBSET-130 packets 5, 6 and 11."""

import math
from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
from typing import Final

from ato_ob.driving.authority import POSITION_MARGIN, Authority, EmergencyBrake, Supervision
from ato_ob.driving.interface import Fields, Location
from ato_ob.links import wrapped
from protocol.ss130.codes import END_OF_ADHESION_PROFILE, NO_INT16, NO_INT32, NO_UINT16, NO_UINT32, PacketNumber
from rail_model.braking import Deceleration, SpeedSteps, speed_inaccuracy
from rail_model.profile import StepProfile

CENTI: Final = 0.01
MILLI: Final = 0.001

_SAME_PLACE, _SAME_SPEED = 300, 8
"""In cm and cm/s. A release speed calculated on board creeps, and the margins cover this much."""
_SAME_MAPPING: Final = 10.0
_FAR_BEHIND: Final = 1e4
_DRIFT: Final = 5.0
"""What odometry may add to the confidence interval before the next balise."""
_SUPERVISED_BY: Final = ("N_LOC_EOALOA", "V_EOALOA", "N_LOC_SVL", "V_MRSP", "mrsp", "A_MAXREDADH", "adhesion")
_brake_models: Final = itemgetter("A_BRAKE_SAFE", "speed_steps", "model_changes")

Placing = Callable[[int], float]


class EtcsView:
    """Speeds and accelerations are as ETCS measures them."""

    def __init__(self, antenna: float) -> None:
        self.speed = 0.0
        self.received_ms = 0
        self.rolls_back = False
        self.brake: EmergencyBrake | None = None
        """Once ETCS has told it. The object stays the same while its values do."""
        self._antenna = antenna
        self._dynamic: Fields = {}
        self._decelerations: Fields = {}
        self._authority: Authority | None = None
        self._read_from: Fields = {}
        self._checked: Fields = {}

    def take(self, now_ms: int, number: int, packet: Fields) -> None:
        if number == PacketNumber.DYNAMIC:
            moved = wrapped(packet["N_LOC_REF"] - self._dynamic.get("N_LOC_REF", packet["N_LOC_REF"]))
            if moved or not packet["V_EST"]:
                self.rolls_back = moved * (0, 1, -1, 0)[packet["Q_RC"]] < 0 and packet["V_EST"] > 0
            if packet["V_EST"] != NO_UINT16:
                self.speed = packet["V_EST"] * CENTI
            self._dynamic, self.received_ms = packet, now_ms
        elif number == PacketNumber.BRAKE_DECELERATIONS:
            if not self._decelerations or _brake_models(packet) != _brake_models(self._decelerations):
                self._decelerations, self._read_from, self._checked = packet, {}, {}
        elif number == PacketNumber.STATIC:
            self._antenna = packet["D_ANTENNA"] * CENTI

    @property
    def permitted_speed(self) -> float:
        raw = self._dynamic.get("V_PERMITTED", NO_UINT16)
        return math.inf if raw == NO_UINT16 else max(raw, _or_zero(self._dynamic["V_RELEASE_ATO"])) * CENTI

    def authority(self, location: Location) -> Authority | None:
        """None unless ETCS supervises one. The object stays the same until something that matters changes."""
        packet = self._dynamic
        if packet is self._checked:
            return self._authority
        self._checked = packet
        if packet.get("V_MRSP", NO_UINT16) == NO_UINT16 or self._decelerations.get("A_BRAKE_SAFE") in (None, NO_UINT16):
            self._authority = None
            return None
        # ETCS lays targets out from the last balise in track distance, so the odometer's scale stays out (7.10.1.4).
        step = math.copysign(CENTI, location.metres_per_count)

        def place(counter: int) -> float:
            ahead = math.inf if counter == NO_INT32 else wrapped(counter - location.counter) * step
            return location.position - self._antenna + ahead

        known = self._authority
        if known is None or self._has_changed(known) or abs(place(packet["N_LOC_EOALOA"]) - known.end) > _SAME_MAPPING:
            self._read_from, self._authority = packet, self._read(place, location.position)
        return self._authority

    def room_to_ebi(self, location: Location) -> tuple[float, float]:
        """How far the max safe front end was from the closest EBI (7.1.3.3), and the acceleration behind it."""
        packet = self._dynamic
        if packet.get("N_LOC_EBI", NO_INT32) == NO_INT32:
            return math.inf, 0.0
        ahead = wrapped(packet["N_LOC_EBI"] - packet["N_LOC_REF"]) * math.copysign(CENTI, location.metres_per_count)
        acceleration = 0 if packet["A_EST"] == NO_INT16 else max(packet["A_EST"], 0)
        return ahead - self._antenna - self._uncertainty("L_UNCERTAINTY_UNDERREADING"), acceleration * MILLI

    def _uncertainty(self, name: str) -> float:
        raw: int = self._dynamic[name]
        return 0.0 if raw == NO_UINT32 else raw * CENTI

    @property
    def _confidence(self) -> float:
        return max(self._uncertainty("L_UNCERTAINTY_UNDERREADING"), self._uncertainty("L_UNCERTAINTY_OVERREADING"))

    def _has_changed(self, authority: Authority) -> bool:
        now, then, supervision = self._dynamic, self._read_from, authority.supervision
        for name in _SUPERVISED_BY:
            if now[name] != then.get(name):
                return True
        return (
            now["gradients"][-1:] != then["gradients"][-1:]
            or abs(now["N_LOC_RSM"] - then["N_LOC_RSM"]) > _SAME_PLACE
            or abs(now["V_RELEASE_ATO"] - then["V_RELEASE_ATO"]) > _SAME_SPEED
            or self._confidence > supervision.margin
            or _or_zero(now["V_DELTA0"]) * CENTI > max(supervision.v_delta0, speed_inaccuracy(self.speed)) + 0.1
        )

    def _read(self, place: Placing, front: float) -> Authority:
        packet, decelerations = self._dynamic, self._decelerations

        def profile(name: str, changes: str, start: str, unit: float, special: Mapping[int, float]) -> StepProfile:
            steps = [
                (front - _FAR_BEHIND, packet[name]),
                *((place(item[start]), item[name]) for item in packet[changes]),
            ]
            return StepProfile((position, special.get(raw, raw * unit)) for position, raw in steps)

        # Beyond its end a profile restricts nothing, and ETCS takes the track as level (SUBSET-026 3.13.4.1.3).
        speeds = profile("V_MRSP", "mrsp", "N_LOC_MRSP", CENTI, {NO_UINT16: math.inf})
        unlimited = dict.fromkeys((END_OF_ADHESION_PROFILE, NO_UINT16), math.inf)
        adhesion = profile("A_MAXREDADH", "adhesion", "N_LOC_ADHCHANGE", MILLI, unlimited)
        gradient = profile("A_GRADIENT", "gradients", "N_LOC_GRADCHANGE", MILLI, {NO_INT16: 0.0})
        models = [(-math.inf, _brake_model(decelerations))]
        models += [(place(item["N_LOC_SEBDM_CHANGE"]), _brake_model(item)) for item in decelerations["model_changes"]]

        to_stop = packet["T_TRACTION"] + packet["T_BEREM"]
        converted = NO_UINT16 not in (packet["T_TRACTION_SPEED"], packet["T_BEREM_SPEED"])
        to_speed = packet["T_TRACTION_SPEED"] + packet["T_BEREM_SPEED"] if converted else to_stop
        brake = EmergencyBrake(models[0][1], to_stop * CENTI, to_speed * CENTI)
        if brake != self.brake:
            self.brake = brake
        v_delta0 = _or_zero(packet["V_DELTA0"]) * CENTI
        supervision = Supervision(
            speeds,
            Deceleration(models, gradient, adhesion),
            brake,
            margin=max(POSITION_MARGIN, self._confidence + _DRIFT),
            v_delta0=v_delta0 if v_delta0 > speed_inaccuracy(self.speed) + CENTI else 0.0,
        )
        return Authority(
            supervision,
            place(packet["N_LOC_EOALOA"]),
            _or_zero(packet["V_EOALOA"]) * CENTI,
            place(packet["N_LOC_SVL"]),
            _or_zero(packet["V_RELEASE_ATO"]) * CENTI,
            place(packet["N_LOC_RSM"]),
        )


def _or_zero(speed: int) -> int:
    return 0 if speed == NO_UINT16 else speed


def _brake_model(fields: Fields) -> SpeedSteps:
    steps: Iterable[Fields] = [{"V_CHANGE_BRAKE": 0, "A_BRAKE_SAFE": fields["A_BRAKE_SAFE"]}, *fields["speed_steps"]]
    return SpeedSteps((step["V_CHANGE_BRAKE"] * CENTI, step["A_BRAKE_SAFE"] * MILLI) for step in steps)
