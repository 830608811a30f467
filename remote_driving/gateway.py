"""On the train: passes the centre's commands to the vehicle while it is safe to, and otherwise stops the train."""

from collections.abc import Sequence

from protocol import Value
from protocol.remote import Alert, Control, Hindrance, PacketNumber, PictureState
from protocol.remote import variables as v
from rail_model.actor import Actor, Address, Packet, RemoteAddresses, TrainAddresses
from rail_model.messages.gateway import (
    Controller,
    EtcsHealth,
    IsolateEtcs,
    ReleaseControl,
    RemoteDemand,
    TakeControl,
    VehicleStatus,
)
from rail_model.messages.video import KEY_BYTES, CameraSettings, ChangeCamera, StartVideo, StopVideo
from remote_driving.display import words
from remote_driving.link import LinkEnd, elapsed_ms
from remote_driving.settings import Supervision


class Gateway(Actor):
    """It works in the cycle of the vehicle's status, and reads no clock but the train's.

    A command echoes the time stamp of a status, so it cannot be older than that status. A claim is granted once: after
    a stop or an override, the train moves again only if the operator asks anew.
    """

    def __init__(self, train: str, engine: int, limits: Supervision, cameras: Sequence[CameraSettings]) -> None:
        self._addresses = RemoteAddresses.of(train)
        super().__init__(self._addresses.gateway)
        self._vehicle = TrainAddresses.of(train).vehicle
        self._limits = limits
        self._cameras = cameras
        # Whatever was sent before the last valid command is too old by the time that its number is forgotten.
        self._link = LinkEnd(self, self._addresses.centre, engine, round(1000 * limits.command_age))
        self._status: VehicleStatus | None = None
        self._command: Value = {}
        self._age_ms: int | None = None
        self._silence = Hindrance.NO_COMMANDS
        """What has come instead of valid commands."""
        self._control, self._hindrance = Control.LOCAL, Hindrance.NONE
        self._granted = 0
        self._may_isolate = False
        self._permission, self._permitted_from = 0, 0.0
        self._stream = self._camera = 0

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, VehicleStatus):
            self._status = payload
            self._supervise(now_ms, payload)
            self._send_status(now_ms, payload)
        elif isinstance(payload, Packet) and self._status and self._take(now_ms, sender, payload):
            self._work_camera(sender, payload)
            self._supervise(now_ms, self._status)

    def wake(self, now_ms: int) -> None:
        """It has no deadlines. If the status stays away, so do its demands, and the vehicle stops by itself."""

    def _take(self, now_ms: int, sender: Address, packet: Packet) -> bool:
        if (command := self._link.read(sender, packet, PacketNumber.COMMAND)) is None:
            return False
        self._age_ms = elapsed_ms(command["T_ECHO"], now_ms)
        if not 0 <= self._age_ms <= 1000 * self._limits.command_age:
            self._silence = Hindrance.STALE_COMMANDS
            self.disregard(sender, packet, f"it echoes a status of {self._age_ms} ms ago")
            return False
        if not self._link.admit(now_ms, command):
            self._silence = Hindrance.REPLAYED_COMMANDS
            self.disregard(sender, packet, f"command {command['N_SEQUENCE']} is repeated or overtaken")
            return False
        self._command, self._silence = command, Hindrance.NO_COMMANDS
        return True

    def _supervise(self, now_ms: int, status: VehicleStatus) -> None:
        if (permission := self._command.get("NID_PERMISSION")) and permission != self._permission:
            self._permission, self._permitted_from = permission, status.distance
        control, hindrance = self._decide(now_ms, status)
        if (control, hindrance) != (self._control, self._hindrance):
            self._control, self._hindrance = control, hindrance
            self.report("remote_control", control=words(control), hindrance=words(hindrance))
        if status.controller is Controller.REMOTE:
            self._drive(now_ms, status)

    def _decide(self, now_ms: int, status: VehicleStatus) -> tuple[Control, Hindrance]:
        claim, is_remote = self._command.get("N_CLAIM", 0), status.controller is Controller.REMOTE
        if status.controller is Controller.ATTENDANT:
            return Control.ATTENDANT, Hindrance.ATTENDANT
        if claim not in (0, self._granted):
            return self._consider(now_ms, status, claim)
        if not is_remote or (not claim and not status.speed):
            return Control.LOCAL, Hindrance.NONE
        if self._control is not Control.CENTRE:
            return Control.STOPPED, self._hindrance or Hindrance.RELEASED
        if not claim:
            return Control.STOPPED, Hindrance.RELEASED
        if status.etcs is EtcsHealth.FAILED and not self._may_isolate:
            return Control.STOPPED, Hindrance.ETCS_FAILURE
        danger = self._danger(now_ms, status)
        return Control.STOPPED if danger else Control.CENTRE, danger

    def _consider(self, now_ms: int, status: VehicleStatus, claim: int) -> tuple[Control, Hindrance]:
        """A new claim waits until nothing hinders it."""
        hindrance = Hindrance.MOVING if status.speed else self._danger(now_ms, status)
        if not hindrance and self._command["M_LEVER"] > 0:
            hindrance = Hindrance.LEVER_IN_TRACTION
        if status.controller is not Controller.REMOTE:
            if not hindrance:
                self.send(self._vehicle, TakeControl())
            return Control.LOCAL, hindrance
        if hindrance:
            return Control.STOPPED, hindrance
        self._granted, self._may_isolate = claim, status.etcs is EtcsHealth.FAILED
        return Control.CENTRE, Hindrance.NONE

    def _danger(self, now_ms: int, status: VehicleStatus) -> Hindrance:
        command, limits = self._command, self._limits
        if self._link.is_silent(now_ms, 1000 * limits.silence):
            return self._silence
        furthest = v.D_PERMITTED.to_si_or_none(command["D_PERMITTED"])
        picture_age_ms = elapsed_ms(command["T_PICTURE"], self._link.heard_ms or 0)
        dangers = {
            Hindrance.NO_PERMISSION: not command["NID_PERMISSION"],
            Hindrance.POOR_PICTURE: command["Q_PICTURE"] != PictureState.GOOD,
            Hindrance.OLD_PICTURE: not 0 <= picture_age_ms <= 1000 * limits.picture_age,
            Hindrance.OVERSPEED: abs(status.speed) > v.V_PERMITTED.to_si(command["V_PERMITTED"]) + limits.overspeed,
            Hindrance.END_OF_PERMISSION: furthest is not None and status.distance - self._permitted_from >= furthest,
        }
        return next((danger for danger, holds in dangers.items() if holds), Hindrance.NONE)

    def _drive(self, now_ms: int, status: VehicleStatus) -> None:
        command = self._command
        horn = bool(command.get("Q_HORN")) and not self._link.is_silent(now_ms, 1000 * self._limits.silence)
        if self._control is Control.CENTRE:
            if status.etcs is EtcsHealth.FAILED:
                self.send(self._vehicle, IsolateEtcs())
            demand = RemoteDemand(v.M_LEVER.to_si(command["M_LEVER"]), bool(command["Q_EMERGENCY"]), horn)
        else:
            demand = RemoteDemand(-1.0, emergency_brake=bool(status.speed), horn=horn)
        self.send(self._vehicle, demand)
        if self._control is Control.LOCAL:
            self.send(self._vehicle, ReleaseControl())

    def _work_camera(self, sender: Address, packet: Packet) -> None:
        command, camera = self._command, self._addresses.camera
        setting, stream, key = command["M_CAMERA"], command["N_STREAM"], command["X_KEY"].encode("latin-1")
        if setting > len(self._cameras):
            self.reject(sender, packet, f"the camera has {len(self._cameras)} settings, not {setting}")
            return
        if self._camera and (not setting or stream != self._stream):
            self._camera = 0
            self.send(camera, StopVideo())
        if setting and stream != self._stream and len(key) == KEY_BYTES:
            self._stream, self._camera = stream, setting
            self.send(camera, StartVideo(key, self._cameras[setting - 1]))
        elif self._camera not in (0, setting):
            self._camera = setting
            self.send(camera, ChangeCamera(self._cameras[setting - 1]))

    def _send_status(self, now_ms: int, status: VehicleStatus) -> None:
        alerts = {
            Alert.ETCS_FAILED: status.etcs is not EtcsHealth.WORKING,
            Alert.MALFUNCTION: status.malfunction is not None,
            Alert.OVERRIDE: status.controller is Controller.ATTENDANT,
            Alert.DOORS_OPEN: not status.doors_closed,
        }
        age = None if self._age_ms is None or self._age_ms < 0 else self._age_ms / 1000
        self._link.send(
            now_ms,
            PacketNumber.STATUS,
            M_CONTROL=self._control,
            M_HINDRANCE=self._hindrance,
            N_GRANTED=self._granted,
            Q_ALERTS=sum(alert for alert, holds in alerts.items() if holds),
            V_SPEED=v.V_SPEED.from_si(status.speed, clamp=True),
            D_ODOMETER=v.D_ODOMETER.from_si(status.distance, clamp=True),
            T_AGE=v.T_AGE.from_si(age, clamp=True),
            N_STREAM=self._stream,
        )
