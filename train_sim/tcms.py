"""The train control system: it decides whose commands reach traction, brakes and doors (SUBSET-125 6.3)."""

from dataclasses import dataclass

from protocol import Value
from protocol.ss139 import FULL_EFFORT, INVALID_EFFORT, AtoState, Request
from rail_model.infrastructure import Side
from rail_model.messages.vehicle import EtcsCommands
from rail_model.train import BrakeControl
from train_sim.doors import DoorSystem
from train_sim.dynamics import Demand, Dynamics

ATO_TIMEOUT_MS = 500
"""Ours: SUBSET-139's time-outs are not known."""
HOLDING_RESERVE = 1.2
"""A standing train is held by this much more than gravity."""

_ENGAGED = AtoState.EG
_BRAKING = frozenset((AtoState.AV, AtoState.RE, AtoState.EG, AtoState.DE))
_HOLDING_BRAKE, _INHIBIT_DYNAMIC_BRAKE = Request.HOLDING_BRAKE, Request.INHIBIT_DYNAMIC_BRAKE
_SIDES = {(0, 0): Side.NONE, (1, 0): Side.LEFT, (0, 1): Side.RIGHT, (1, 1): Side.BOTH}


@dataclass(slots=True)
class Desk:
    """The driver's controls. The lever runs from -1, full service brake, to 1."""

    active: bool = False
    lever: float = 0.0
    emergency_brake: bool = False
    direction: int = 1
    main_switch_closed: bool = True


class Tcms:
    def __init__(self, dynamics: Dynamics, doors: DoorSystem, desk: Desk) -> None:
        self.dynamics = dynamics
        self.doors = doors
        self.desk = desk
        self.etcs = EtcsCommands(emergency_brake=True)
        self.demand = Demand(holding_brake=True)
        self.effort = 0.0
        """The share of traction, or of brake if negative, that has been set."""
        self.separate_brakes = dynamics.train.brake_control is BrakeControl.SEPARATE
        self.traction_over_brake = False
        self.brake_jammed = False
        self.brake_pipe_open = False
        self.bars_ato = False
        self.imposed_lever: float | None = None
        """In the place of the desk's, from a party that does not sit at it."""
        self.imposed_emergency_brake = False
        self._ato: Value | None = None
        self._ato_until_ms = 0
        self._ato_was_holding = False

    @property
    def traction_ready(self) -> bool:
        etcs = self.etcs
        blocked = etcs.traction_cut_off or etcs.service_brake or self.demand.emergency_brake
        return self.desk.active and self.desk.main_switch_closed and self.doors.closed and not blocked

    def secure(self) -> None:
        """Put the brakes as they are on a train that was left standing here."""
        self.dynamics.preset_friction_brake(self._brake_to_hold)

    def hear_ato(self, now_ms: int, command: Value) -> None:
        self._ato, self._ato_until_ms = command, now_ms + ATO_TIMEOUT_MS
        if not self.dynamics.speed and self.etcs.automatic_driving and not self.bars_ato:
            self._obey_door_commands(now_ms, command)

    def decide(self, now_ms: int) -> Demand:
        by_others = self.imposed_emergency_brake or self.brake_pipe_open
        self.demand.emergency_brake = self.etcs.emergency_brake or self.desk.emergency_brake or by_others
        ato = self._ato if self.etcs.automatic_driving and not self.bars_ato else None
        lever = self.desk.lever if self.imposed_lever is None else self.imposed_lever
        silent = ato is not None and now_ms > self._ato_until_ms
        if ato is not None and (silent or lever < 0 or ato["M_ATO_State"] not in _BRAKING):
            ato = None
        if self.etcs.service_brake or (silent and not lever):
            self._set(-1.0)
        elif self.brake_jammed:
            self.brake_jammed = bool(self.dynamics.speed)
            self._set(-1.0)
        elif ato is None:
            self._set(lever)
        else:
            self._obey(ato)
        self._hold(ato)
        return self.demand

    def _obey(self, ato: Value) -> None:
        raw, requests = ato["M_ATO_RTBRq"], ato["Q_ATO_SupTB"]
        effort = 0.0 if raw == INVALID_EFFORT else raw / FULL_EFFORT
        if effort > 0 and ato["M_ATO_State"] != _ENGAGED:
            effort = 0.0
        self._set(effort, dynamic_brake=not requests & _INHIBIT_DYNAMIC_BRAKE)
        if self.separate_brakes:
            dynamics, demand = self.dynamics, self.demand
            inhibited = requests & _INHIBIT_DYNAMIC_BRAKE
            demand.dynamic_brake = 0.0 if inhibited else max(-effort, 0.0) * dynamics.available_dynamic_brake
            demand.friction_brake = _share(ato["M_ATO_TraBrRq"]) * dynamics.friction_brake_force
            demand.locomotive_brake = _share(ato["M_ATO_LocoBrRq"]) * dynamics.locomotive_brake_force
            self.traction_over_brake = bool(requests & Request.TRACTION_OVER_BRAKE)
            if demand.friction_brake and not self.traction_over_brake:
                demand.traction = 0.0

    def _set(self, effort: float, *, dynamic_brake: bool = True) -> None:
        """Share one lever position out: the dynamic brake first, then friction."""
        dynamics, demand = self.dynamics, self.demand
        self.effort = effort if effort <= 0 or self.traction_ready else 0.0
        self.traction_over_brake = False
        demand.locomotive_brake = 0.0
        if self.effort >= 0:
            demand.traction = self.effort * dynamics.available_traction
            demand.dynamic_brake = demand.friction_brake = 0.0
            return
        friction = dynamics.friction_brake_force
        wanted = -effort * (dynamics.available_dynamic_brake + friction)
        demand.traction = 0.0
        demand.dynamic_brake = min(wanted, dynamics.available_dynamic_brake) if dynamic_brake else 0.0
        demand.friction_brake = min(wanted - demand.dynamic_brake, friction)

    def _hold(self, ato: Value | None) -> None:
        """The holding brake stays on until traction can take the load, or the ATO drives or takes its request back."""
        dynamics, demand = self.dynamics, self.demand
        ato_holds = ato is not None and ato["Q_ATO_SupTB"] & _HOLDING_BRAKE != 0
        if dynamics.speed:
            demand.holding_brake = False
        elif demand.traction:
            demand.holding_brake &= dynamics.traction <= demand.direction * dynamics.gravity
        elif ato is None:
            demand.holding_brake = True
            demand.friction_brake = max(demand.friction_brake, self._brake_to_hold)
        elif ato_holds or self._ato_was_holding or ato["M_ATO_State"] == _ENGAGED:
            demand.holding_brake = ato_holds
        self._ato_was_holding = ato_holds

    @property
    def _brake_to_hold(self) -> float:
        """What the friction brake adds where the holding brake is too weak, as a locomotive's is on a steep line."""
        dynamics = self.dynamics
        lacking = HOLDING_RESERVE * abs(dynamics.gravity) - dynamics.holding_force
        return min(max(lacking, 0.0), dynamics.friction_brake_force)

    def _obey_door_commands(self, now_ms: int, ato: Value) -> None:
        if ato["M_ATO_DoorLCl"] or ato["M_ATO_DoorRCl"]:
            self.doors.close(now_ms)
        else:
            # Somebody always wants to get on or off, so released doors open too.
            left, right = ato["M_ATO_DoorLOp"] | ato["M_ATO_DoorLrel"], ato["M_ATO_DoorROp"] | ato["M_ATO_DoorRrel"]
            self.doors.open(now_ms, _SIDES[left, right])


def _share(percent: int) -> float:
    """Values above 100 mean that the field is not used."""
    return percent / 100 if percent <= 100 else 0.0
