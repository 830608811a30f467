"""What the train tells the ATO over SUBSET-139."""

from collections.abc import Iterable

from ato_ob.links import OnboardLink
from protocol import Value
from protocol.ss139 import BrakeStatus, DirectionController, DoorStatus, DriveStatus, Lever, PacketNumber
from rail_model.actor import Interface
from rail_model.operation import Extension

_TIMEOUTS_MS: dict[int, int] = {PacketNumber.FAST_STATUS: 1000, PacketNumber.SLOW_STATUS: 3000}
"""Ours, after those of SUBSET-130: the time-outs of SUBSET-139 are not known."""
_EXTENSION_PACKETS = {
    Extension.ADHESION_CATEGORIES: PacketNumber.ADHESION,
    Extension.ON_REQUEST_STOPS: PacketNumber.STOP_BUTTON,
}
_FAST_STATUS = int(PacketNumber.FAST_STATUS)
_DOORS_CLOSED = DoorStatus.LEFT_CLOSED_AND_LOCKED | DoorStatus.RIGHT_CLOSED_AND_LOCKED
_DRIVE_FLAGS = DriveStatus.STANDSTILL | DriveStatus.ENGAGEMENT_CONDITIONS_MET


class Vehicle(OnboardLink):
    def __init__(
        self, epoch_ms: int, *, has_doors: bool, extensions: Iterable[Extension] = (), driverless: bool = False
    ) -> None:
        expected = {*_TIMEOUTS_MS, *(_EXTENSION_PACKETS[extension] for extension in extensions)}
        if driverless:
            expected.add(PacketNumber.STAFF)
        super().__init__(Interface.SS139, expected, _TIMEOUTS_MS, epoch_ms)
        self.adhesion = 0
        """As M_RST_Adhesion."""
        self.stop_requests = 0
        self.staff: Value | None = None
        """The latest packet 244."""
        self.standing = False
        self.conditions_met = False
        """The train applicable conditions (9.1.2.1 g)."""
        self.emergency_brake = False
        self.doors_closed = not has_doors
        self.door_control = False
        self.lever: int = Lever.UNKNOWN
        self.slips = False
        self.cab_active = False
        self.direction_forward = False
        self._has_doors = has_doors
        self._signals: tuple[int, ...] = ()

    def take(self, packet: Value) -> bool:
        """Note a valid packet, and say whether one of the fast signals has changed."""
        if packet["NID_PACKET"] != _FAST_STATUS:
            self._take_slow(packet)
            return False
        signals = (
            packet["Q_RST_SupTB"] & _DRIVE_FLAGS,
            packet["Q_RST_BrakeStat"],
            packet["Q_RST_DoorStat"],
            packet["M_RST_TBLpos"],
            packet["M_RST_SlipSlide"],
        )
        if signals == self._signals:
            return False
        drive, brake, doors, self.lever, slip = self._signals = signals
        self.standing = bool(drive & DriveStatus.STANDSTILL)
        self.conditions_met = bool(drive & DriveStatus.ENGAGEMENT_CONDITIONS_MET)
        self.emergency_brake = not brake & BrakeStatus.EMERGENCY_BRAKE_RELEASED
        self.doors_closed = not self._has_doors or doors & _DOORS_CLOSED == _DOORS_CLOSED  # 9.1.2.1.1
        self.door_control = self._has_doors and bool(doors & DoorStatus.CONTROL_AVAILABLE)
        self.slips = bool(slip)
        return True

    def _take_slow(self, packet: Value) -> None:
        match packet["NID_PACKET"]:
            case PacketNumber.ADHESION:
                self.adhesion = packet["M_RST_Adhesion"]
            case PacketNumber.STOP_BUTTON:
                self.stop_requests = packet["N_RST_StopReq"]
            case PacketNumber.STAFF:
                self.staff = packet
            case _:
                self.cab_active = bool(packet["Q_RST_Cab1"] or packet["Q_RST_Cab2"])
                forward_or_unknown = (DirectionController.FORWARD, DirectionController.UNKNOWN)  # 9.1.2.1 a
                self.direction_forward = packet["M_RST_DirContr"] in forward_or_unknown
