"""Reads what the train tells the ATO: SUBSET-139 packets 32 and 33."""

from typing import Final, NamedTuple

from ato_ob.driving.interface import Fields
from protocol.ss139 import FULL_EFFORT, INVALID_EFFORT, BrakeStatus, DriveStatus, PacketNumber, variables
from rail_model.train import Train

_NEWTONS: Final = variables.M_RST_FcurAva.to_si(1) or 1.0
_UNKNOWN_FORCE: Final = 0xFFFF
_FAST_STATUS, _STANDSTILL = int(PacketNumber.FAST_STATUS), int(DriveStatus.STANDSTILL)


class AirBrakeSteps(NamedTuple):
    """In per cent."""

    last_release: int = 1
    first_application: int = 1
    smallest_change: int = 1


class VehicleView:
    """Where the train says nothing, the data sheet stands in."""

    def __init__(self, train: Train) -> None:
        self.fast: Fields = {"Q_RST_SupTB": 0, "Q_RST_BrakeStat": 0, "M_RST_SlipSlide": 0}
        self.heard = self.stands = False
        self.holding_force = 0.0
        self.steps = AirBrakeSteps()
        self.has_ep_brake = False
        self._train = train

    def take(self, number: int, packet: Fields) -> None:
        if number == _FAST_STATUS:
            self.fast, self.heard = packet, True
            self.stands = packet["Q_RST_SupTB"] & _STANDSTILL != 0
        elif number == PacketNumber.SLOW_STATUS:
            raw = packet["M_RST_BrForceHB"]
            self.holding_force = 0.0 if raw == _UNKNOWN_FORCE else raw * _NEWTONS
            steps = packet["M_RST_LastRel"], packet["M_RST_FirstBr"], packet["M_RST_MinChang"]
            if steps != self.steps:
                self.steps = AirBrakeSteps(*(step if step <= 100 else 1 for step in steps))
            self.has_ep_brake = packet["Q_RST_BrPos"] > 15

    def says(self, status: DriveStatus) -> bool:
        return bool(self.fast["Q_RST_SupTB"] & status)

    def confirms(self, status: BrakeStatus) -> bool:
        return bool(self.fast["Q_RST_BrakeStat"] & status)

    @property
    def blocks_traction(self) -> bool:
        """As when ETCS cuts it off, or the main switch is open."""
        return self.heard and not self.says(DriveStatus.TRACTION_READY)

    @property
    def effort(self) -> float | None:
        """The share of traction, or of brake if negative, that the train has set."""
        raw = self.fast.get("M_RST_TBsetVal", INVALID_EFFORT)
        return None if raw == INVALID_EFFORT else raw / FULL_EFFORT

    @property
    def air_brake(self) -> float | None:
        percent = self.fast.get("M_RST_TraBrEff", 0xFF)
        return None if percent > 100 else percent / 100 * self._train.friction_brake.max_force

    def available_traction(self, speed: float) -> float:
        raw: int = self.fast.get("M_RST_FcurAva", _UNKNOWN_FORCE)
        return self._train.traction.force(speed) if raw == _UNKNOWN_FORCE else raw * _NEWTONS

    def available_dynamic_brake(self, speed: float) -> float:
        raw: int = self.fast.get("M_RST_FcurAvaDB", _UNKNOWN_FORCE)
        return self._train.dynamic_brake_force(speed) if raw == _UNKNOWN_FORCE else raw * _NEWTONS
