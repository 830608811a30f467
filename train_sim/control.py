"""Who has control of a train that can run without a driver, or be driven from afar. Our own extension."""

from rail_model.actor import TrainAddresses
from rail_model.automation import DRIVERLESS
from rail_model.duties import Crew
from rail_model.messages.driver import Button
from rail_model.messages.gateway import (
    GATEWAY_TIMEOUT_MS,
    Controller,
    EtcsHealth,
    IsolateEtcs,
    ReleaseControl,
    RemoteDemand,
    TakeControl,
)
from train_sim.actions import HandBackControl, OverrideControl
from train_sim.body import Body
from train_sim.driver import Task
from train_sim.staff import Staff

ControlInput = TakeControl | ReleaseControl | IsolateEtcs | RemoteDemand | OverrideControl | HandBackControl


class Control:
    """The first of these has it: the person on board who overrides, the remote operator, the ATO, the driver.

    After `settle`, the train control obeys that party alone. ETCS and the emergency handle brake whoever has it.
    """

    def __init__(self, body: Body, staff: Staff) -> None:
        self.controller = Controller.NOBODY
        self.horn = False
        self.override: OverrideControl | None = None
        self._body = body
        self._tcms = body.tcms
        self._staff = staff
        self._remote: RemoteDemand | None = None
        """The last demand, while the remote operator has control."""
        self._remote_until_ms: int | None = None
        """None once the gateway has fallen silent."""
        self._is_abandoned = False
        """The remote operator has let go of a moving train."""

    @property
    def task(self) -> Task:
        """Of whoever is on board."""
        if self.override:
            return Task.DRIVE_BY_HAND if self.override.then == "drive" else Task.KEEP_ATO_OFF
        if self._remote or self._is_abandoned:
            return Task.KEEP_ATO_OFF
        if self._staff.crew is not Crew.DRIVER or self._staff.grade >= DRIVERLESS:
            return Task.ATTEND
        return Task.DRIVE_BY_HAND if self._staff.grade == 1 else Task.DRIVE

    def hear(self, now_ms: int, message: ControlInput) -> None:
        tcms, standing = self._tcms, not self._tcms.dynamics.speed
        match message:
            case OverrideControl() if self._staff.crew is not Crew.NOBODY:
                self.override, self._remote, self._is_abandoned = message, None, False
                self.settle(now_ms, "override")
            case HandBackControl():
                self.override = None
                self.settle(now_ms, "hand-back")
            case TakeControl() if standing and tcms.desk.active and not (self.override or self._remote):
                self._remote, self._remote_until_ms = RemoteDemand(), now_ms + GATEWAY_TIMEOUT_MS
                self.settle(now_ms, "take-control")
            case RemoteDemand() if self._remote:
                self._remote, self._remote_until_ms = message, now_ms + GATEWAY_TIMEOUT_MS
                self.settle(now_ms)
            case ReleaseControl() if self._remote:
                self._remote, self._is_abandoned = None, True
                self.settle(now_ms, "release-control")
            case IsolateEtcs() if self._remote and standing and self._body.etcs_health is EtcsHealth.FAILED:
                self._body.vehicle.send(TrainAddresses.of(self._body.footprint.name).etcs, Button.ISOLATE)

    def settle(self, now_ms: int, cause: str = "automatic") -> None:
        tcms, staff, moving = self._tcms, self._staff, bool(self._tcms.dynamics.speed)
        self._is_abandoned &= moving
        if self._remote and self._remote_until_ms is not None and now_ms > self._remote_until_ms:
            self._remote, self._remote_until_ms = RemoteDemand(lever=-1.0, emergency_brake=True), None
            self._body.report("gateway_silent")
        if (controller := self._rightful_controller()) is not self.controller:
            self._body.report("control", controller=controller.value, previous=self.controller.value, cause=cause)
            self.controller = controller
        remote = self._remote
        tcms.bars_ato = bool(remote or self.override or self._is_abandoned)
        self.horn = remote.horn if remote else staff.ato_sounds_horn and not tcms.bars_ato
        wants_emergency_brake = remote.emergency_brake if remote else staff.ato_brakes_hard and not tcms.bars_ato
        tcms.imposed_emergency_brake = wants_emergency_brake or (moving and tcms.imposed_emergency_brake)
        if remote:
            tcms.imposed_lever = max(-1.0, min(remote.lever, 1.0))
        elif controller is Controller.NOBODY or (self.override and self.override.then == "stop"):
            tcms.imposed_lever = -1.0 if moving else 0.0
        else:
            tcms.imposed_lever = None

    def _rightful_controller(self) -> Controller:
        if self.override:
            return Controller.ATTENDANT
        if self._remote:
            return Controller.REMOTE
        if self._is_abandoned:
            return Controller.NOBODY
        if self._tcms.etcs.automatic_driving:
            return Controller.ATO
        return Controller.NOBODY if self.task is Task.ATTEND else Controller.DRIVER
