"""In the control centre: turns one operator's inputs into commands for one train, and warns the operator."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from protocol import Value
from protocol.remote import CYCLE_MS, Alert, Control, Hindrance, PacketNumber, PictureState
from protocol.remote import variables as v
from rail_model.actor import Actor, Address, Packet, RemoteAddresses
from rail_model.messages.permissions import GiveUpWay, SecureWay, WaySecured, WayWithdrawn
from rail_model.messages.video import KEY_BYTES, CameraSettings, PictureStatus, StartVideo, StopVideo
from remote_driving.actions import (
    AnyDeskAction,
    AnyDrivingInput,
    ClaimControl,
    EmergencyBrake,
    GiveUpControl,
    Permit,
    Revoke,
    SetLever,
    SoundHorn,
    SwitchCamera,
)
from remote_driving.display import DeskDisplay, Picture, Shown, words
from remote_driving.link import LinkEnd, elapsed_ms, stamp
from remote_driving.settings import Supervision

FULL_BRAKE = -1.0
_REMEMBERED_READINGS = 400
"""Of the odometer: more than the longest `picture_age` takes."""


class ControlDesk(Actor):
    """It answers each status with a command, and goes on commanding if none comes.

    A driving input from anybody but the scripted operator is a person's. From then on the script is ignored, until the
    dispatcher gives a permission after the person has released the train. `display` is None until a status has come.
    """

    def __init__(
        self,
        train: str,
        engine: int,
        limits: Supervision,
        cameras: Sequence[CameraSettings],
        random_bytes: Callable[[int], bytes],
        tms: Address | None = None,
    ) -> None:
        """A permission holds only while the `tms` has its way secured. Without one it holds as it is given."""
        self._addresses = RemoteAddresses.of(train)
        super().__init__(self._addresses.centre)
        self.display: DeskDisplay | None = None
        self._limits = limits
        self._settings = [camera.name for camera in cameras]
        self._random_bytes = random_bytes
        self._tms = tms
        self._link = LinkEnd(self, self._addresses.gateway, engine, round(1000 * limits.command_age))
        self._status: Value = {}
        self._readings = deque[tuple[int, float]](maxlen=_REMEMBERED_READINGS)
        # Numbers begin anywhere, so that those of a restarted desk are new to the train.
        self._number = int.from_bytes(random_bytes(2))
        self._permission: Permit | None = None
        self._awaited: Permit | None = None
        """One whose way is not secured yet."""
        self._permission_number = self._claim = self._stream = self._camera = 0
        self._key = b""
        self._shown = Shown()
        self._lever, self._emergency, self._horn_until_ms = FULL_BRAKE, False, 0
        self._input_ms = 0
        self._by_hand = False
        self._told: dict[str, object] = {}

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, Packet):
            if self._hear(now_ms, sender, payload):
                self.wake(now_ms)
        elif isinstance(payload, Shown | PictureStatus) and self._camera:
            self._shown = payload if isinstance(payload, Shown) else Shown.of(payload)
        elif isinstance(payload, WaySecured | WayWithdrawn):
            self._hear_tms(payload)
            self._command(now_ms)
        elif isinstance(payload, AnyDeskAction):
            is_scripted = sender == self._addresses.operator
            if not (is_scripted and self._by_hand):
                if not (is_scripted or self._by_hand) and isinstance(payload, AnyDrivingInput):
                    self._by_hand, self._lever = True, FULL_BRAKE  # nobody inherits another's traction
                self._act(now_ms, payload)
                self._command(now_ms)

    def wake(self, now_ms: int) -> None:
        self.deadline_ms = now_ms + 3 * CYCLE_MS // 2
        self._command(now_ms)
        self._show(now_ms)

    def _hear(self, now_ms: int, sender: Address, packet: Packet) -> bool:
        if (status := self._link.read(sender, packet, PacketNumber.STATUS)) is None:
            return False
        if not self._link.admit(now_ms, status):
            self.disregard(sender, packet, f"status {status['N_SEQUENCE']} is repeated or overtaken")
            return False
        had_control, self._status = self._has_control, status
        self._readings.append((status["T_TIMESTAMP"], v.D_ODOMETER.to_si(status["D_ODOMETER"])))
        self._emergency &= bool(status["V_SPEED"])
        if had_control and not self._has_control:
            self._lever = FULL_BRAKE
        return True

    def _act(self, now_ms: int, action: AnyDeskAction) -> None:
        if isinstance(action, AnyDrivingInput):
            self._input_ms = now_ms
        match action:
            case Permit():
                self._by_hand &= bool(self._claim)
                self._ask_for_way(action)
            case Revoke():
                self._end_permission(action.train)
            case SwitchCamera():
                self._switch_camera(action)
            case ClaimControl() if not self._has_control:
                self._claim, self._lever = self._new_number(), FULL_BRAKE
                self._switch_camera(SwitchCamera(train=action.train))
            case SetLever():
                self._lever = action.position
            case EmergencyBrake():
                self._emergency, self._lever = True, FULL_BRAKE
            case SoundHorn():
                self._horn_until_ms = now_ms + round(1000 * action.duration)
            case GiveUpControl():
                self._claim, self._lever = 0, FULL_BRAKE
                self._end_permission(action.train)

    def _ask_for_way(self, permission: Permit) -> None:
        if self._tms is None:
            self._adopt(permission)
        else:
            self._awaited = permission
            self.send(self._tms, SecureWay(permission.train, permission.speed, permission.past))

    def _hear_tms(self, answer: WaySecured | WayWithdrawn) -> None:
        if isinstance(answer, WayWithdrawn):
            self._permission = None
        elif self._awaited:
            self._adopt(self._awaited.model_copy(update={"speed": answer.speed}))

    def _adopt(self, permission: Permit) -> None:
        self._permission, self._permission_number, self._awaited = permission, self._new_number(), None

    def _end_permission(self, train: str) -> None:
        self._permission = self._awaited = None
        if self._tms is not None:
            self.send(self._tms, GiveUpWay(train))

    def _switch_camera(self, action: SwitchCamera) -> None:
        if action.setting not in (None, *self._settings):
            self.report("input_refused", action=action.action, reason=f"the camera has no setting {action.setting!r}")
        elif action.on:
            if not self._camera:
                self._stream, self._key = self._new_number(), self._random_bytes(KEY_BYTES)
                self.send(self._addresses.screen, StartVideo(self._key))
            self._camera = self._settings.index(action.setting) + 1 if action.setting else self._camera or 1
        elif self._camera:
            self._camera, self._shown = 0, Shown()
            self.send(self._addresses.screen, StopVideo())

    def _new_number(self) -> int:
        self._number = self._number % 0xFFFF + 1
        return self._number

    @property
    def _has_control(self) -> bool:
        return self._status.get("M_CONTROL") == Control.CENTRE and self._status["N_GRANTED"] == self._claim

    def _warnings(self, now_ms: int) -> tuple[str, ...]:
        limits, picture = self._limits, self._shown.state
        warnings = {
            "link-lost": self._link.is_silent(now_ms, 1000 * limits.silence),
            f"picture-{words(picture)}": picture in (PictureState.DEGRADED, PictureState.FROZEN),
            "no-picture": self._has_control and picture is PictureState.NONE,
            "vigilance": self._has_control and now_ms - self._input_ms > 1000 * limits.vigilance,
        }
        return tuple(warning for warning, holds in warnings.items() if holds)

    def _command(self, now_ms: int) -> None:
        if not self._status:
            return
        if self._warnings(now_ms):
            self._lever = FULL_BRAKE
        permission = self._permission
        needs_key = self._camera and self._status["N_STREAM"] != self._stream
        self._link.send(
            now_ms,
            PacketNumber.COMMAND,
            T_ECHO=self._status["T_TIMESTAMP"],
            NID_PERMISSION=self._permission_number if permission else 0,
            V_PERMITTED=v.V_PERMITTED.from_si(permission.speed if permission else 0, math.floor),
            D_PERMITTED=v.D_PERMITTED.from_si(permission.distance if permission else 0, math.floor),
            N_CLAIM=self._claim,
            M_LEVER=v.M_LEVER.from_si(self._lever),
            Q_EMERGENCY=int(self._emergency),
            Q_HORN=int(now_ms < self._horn_until_ms),
            Q_PICTURE=self._shown.state,
            T_PICTURE=stamp(self._shown.captured_ms),
            M_CAMERA=self._camera,
            N_STREAM=self._stream,
            X_KEY=self._key.decode("latin-1") if needs_key else "",
        )

    def _show(self, now_ms: int) -> None:
        status = self._status
        self.display = display = DeskDisplay(
            control=Control(status["M_CONTROL"]),
            hindrance=Hindrance(status["M_HINDRANCE"]),
            has_control=self._has_control,
            by_hand=self._by_hand,
            speed=v.V_SPEED.to_si(status["V_SPEED"]),
            odometer=self._readings[-1][1],
            round_trip=v.T_AGE.to_si_or_none(status["T_AGE"]) or 0.0,
            lever=self._lever,
            permission=self._permission,
            picture=self._good_picture(),
            alerts=tuple(words(alert) for alert in Alert if status["Q_ALERTS"] & alert),
            warnings=self._warnings(now_ms),
        )
        self.send(self._addresses.operator, display)
        told: dict[str, object] = {
            "control": words(display.control),
            "hindrance": words(display.hindrance),
            "by_hand": display.by_hand,
            "alerts": list(display.alerts),
            "warnings": list(display.warnings),
        }
        if told != self._told:
            self._told = told
            self.report("desk", **told)

    def _good_picture(self) -> Picture | None:
        state, captured_ms, scene = self._shown
        if state is not PictureState.GOOD or scene is None:
            return None
        # The last reading before the picture, so that things are never taken for further on than they are.
        before = (reading for at, reading in reversed(self._readings) if elapsed_ms(at, captured_ms) >= 0)
        return next((Picture(scene, odometer) for odometer in before), None)
