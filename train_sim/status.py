"""What the train tells the ATO: SUBSET-139 packets 32 and 33."""

from protocol import Value
from protocol.ss139 import (
    FULL_EFFORT,
    BrakeLevers,
    BrakePosition,
    BrakeStatus,
    DirectionController,
    DoorStatus,
    DriveStatus,
    Lever,
    PacketNumber,
    SlipSlide,
    variables,
)
from rail_model import brake_data
from rail_model.infrastructure import Side
from train_sim.doors import DoorSystem
from train_sim.tcms import Tcms

_APPLIED = 1000.0
"""A force counts as applied from here."""
_NEWTONS = variables.M_RST_FcurAva.to_si(1) or 1.0
_LARGEST = 0xFFFE
_POSITIONS = {
    brake_data.BrakePosition.PASSENGER_P: BrakePosition.PASSENGER_P,
    brake_data.BrakePosition.FREIGHT_P: BrakePosition.FREIGHT_P,
    brake_data.BrakePosition.FREIGHT_G: BrakePosition.G,
}
_DIRECTIONS = {1: DirectionController.FORWARD, -1: DirectionController.BACKWARD}

# Packet 32 is built twenty times a second, and Python 3.11 is slow to look up the members of an enum.
_FAST_STATUS = int(PacketNumber.FAST_STATUS)
_TRACTION_READY = int(DriveStatus.TRACTION_READY)
_DYNAMIC_BRAKE_AVAILABLE = int(DriveStatus.DYNAMIC_BRAKE_AVAILABLE)
_DYNAMIC_BRAKE_READY = int(DriveStatus.DYNAMIC_BRAKE_READY)
_ENGAGEMENT_CONDITIONS_MET = int(DriveStatus.ENGAGEMENT_CONDITIONS_MET)
_TRACTION_APPLIED = int(DriveStatus.TRACTION_APPLIED)
_DYNAMIC_BRAKE_APPLIED = int(DriveStatus.DYNAMIC_BRAKE_APPLIED)
_BRAKE_APPLIED = int(DriveStatus.BRAKE_APPLIED)
_STANDSTILL = int(DriveStatus.STANDSTILL)
_EMERGENCY_BRAKE_RELEASED = int(BrakeStatus.EMERGENCY_BRAKE_RELEASED)
_HOLDING_BRAKE_APPLIED = int(BrakeStatus.HOLDING_BRAKE_APPLIED)
_TRACTION_OVER_BRAKE = int(BrakeStatus.TRACTION_OVER_BRAKE)
_SLIPPING, _SLIDING = int(SlipSlide.SLIPPING), int(SlipSlide.SLIDING)
_DOOR_CONTROL = int(DoorStatus.CONTROL_AVAILABLE)
_ALL_LOCKED = DoorStatus.LEFT_CLOSED_AND_LOCKED | DoorStatus.RIGHT_CLOSED_AND_LOCKED
_LEVERS = {1: int(Lever.TRACTION), 0: int(Lever.ZERO), -1: int(Lever.BRAKE)}
_BRAKE_LEVERS = {False: int(BrakeLevers.ALL_AT_ZERO), True: int(BrakeLevers.NOT_ALL_AT_ZERO)}


def fast_status(tcms: Tcms) -> Value:
    """Packet 32, without its header. The service brake includes the dynamic one where the two are blended."""
    dynamics, lever = tcms.dynamics, tcms.desk.lever
    friction = dynamics.friction_brake_force
    service = friction if tcms.separate_brakes else friction + dynamics.available_dynamic_brake
    return {
        "NID_PACKET": _FAST_STATUS,
        "M_RST_TBsetVal": round(tcms.effort * FULL_EFFORT),
        "M_RST_TraBrEff": round(100 * dynamics.friction_brake / friction),
        "M_RST_LocoBrEff": round(100 * dynamics.locomotive_brake / dynamics.locomotive_brake_force),
        "M_RST_FcurAva": _force(dynamics.available_traction),
        "M_RST_FcurAvaDB": _force(dynamics.available_dynamic_brake),
        "M_RST_FcurAvaSB": _force(service),
        "Q_RST_DoorStat": _door_status(tcms.doors),
        "Q_RST_SupTB": _drive_status(tcms),
        "Q_RST_BrakeStat": (
            (not tcms.demand.emergency_brake) * _EMERGENCY_BRAKE_RELEASED
            | tcms.demand.holding_brake * _HOLDING_BRAKE_APPLIED
            | tcms.traction_over_brake * _TRACTION_OVER_BRAKE
        ),
        "M_RST_TBLpos": _LEVERS[(lever > 0) - (lever < 0)],
        "M_RST_BLpos": _BRAKE_LEVERS[tcms.desk.emergency_brake],
        "M_RST_SlipSlide": dynamics.slipping * _SLIPPING | dynamics.sliding * _SLIDING,
    }


def slow_status(tcms: Tcms) -> Value:
    """Packet 33, without its header. It gives the data sheet, and so changes only with the desk."""
    train, active = tcms.dynamics.train, tcms.desk.active
    dynamic = train.dynamic_brake
    blended = 0.0 if tcms.separate_brakes else train.dynamic_brake_force(0.0)
    return {
        "NID_PACKET": PacketNumber.SLOW_STATUS,
        "V_RST_Vmax": variables.V_RST_Vmax.from_si(train.max_speed),
        "M_RST_Fmax": _force(train.traction.max_force),
        "M_RST_Pmax": variables.M_RST_Pmax.from_si(train.traction.max_power),
        "M_RST_FmaxDB": _force(dynamic.max_force if dynamic else 0.0),
        "M_RST_PmaxDB": variables.M_RST_PmaxDB.from_si(dynamic.max_power if dynamic else 0.0),
        "M_RST_FmaxSB": _force(train.friction_brake.max_force + blended),
        "M_RST_TrnMass": variables.M_RST_TrnMass.from_si(train.mass),
        "Q_RST_BrPos": _POSITIONS[train.etcs_brakes.position],
        # The simulated air brake is graduable over its whole range.
        "M_RST_LastRel": 1,
        "M_RST_FirstBr": 1,
        "M_RST_LastPossBr": 100,
        "M_RST_MinChang": 1,
        "M_RST_DirContr": _DIRECTIONS[tcms.desk.direction] if active else DirectionController.NEUTRAL,
        "Q_RST_Cab1": int(active),
        "Q_RST_Cab2": 0,
        "M_RST_BrForceHB": _force(tcms.dynamics.holding_force),
    }


def _force(newtons: float) -> int:
    raw = round(newtons / _NEWTONS)
    return raw if raw < _LARGEST else _LARGEST


def _door_status(doors: DoorSystem) -> int:
    if doors.closed:
        return doors.fitted * _DOOR_CONTROL | _ALL_LOCKED
    return (
        doors.fitted * _DOOR_CONTROL
        | doors.locked(Side.LEFT) * DoorStatus.LEFT_CLOSED_AND_LOCKED
        | doors.locked(Side.RIGHT) * DoorStatus.RIGHT_CLOSED_AND_LOCKED
    )


def _drive_status(tcms: Tcms) -> int:
    dynamics = tcms.dynamics
    return (
        tcms.traction_ready * _TRACTION_READY
        | dynamics.has_dynamic_brake * _DYNAMIC_BRAKE_AVAILABLE
        | (dynamics.available_dynamic_brake > 0) * _DYNAMIC_BRAKE_READY
        | (tcms.desk.active and not tcms.bars_ato) * _ENGAGEMENT_CONDITIONS_MET
        | (dynamics.traction > _APPLIED) * _TRACTION_APPLIED
        | (dynamics.dynamic_brake > _APPLIED) * _DYNAMIC_BRAKE_APPLIED
        | (dynamics.dynamic_brake + dynamics.friction_brake > _APPLIED) * _BRAKE_APPLIED
        | (not dynamics.speed) * _STANDSTILL
    )
