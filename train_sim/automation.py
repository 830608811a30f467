"""What a train needs to run without a driver, or to be driven from afar. A standard train has none of it."""

import math
from random import Random
from typing import NamedTuple

from protocol import Value, codec
from rail_model.actor import Interface, Packet, RemoteAddresses, TrainAddresses
from rail_model.automation import DRIVERLESS, TrainAutomation
from rail_model.duties import Crew
from rail_model.messages.driver import Display
from rail_model.messages.gateway import EtcsHealth, VehicleStatus
from train_sim.actions import CREWS, FailSensor, PressContinue, ReportMalfunction, SetCrew
from train_sim.body import Body
from train_sim.control import Control, ControlInput
from train_sim.driver import Driver
from train_sim.lookout import ISOLATED
from train_sim.recording import RecordedList, Replay
from train_sim.sensor import Perception, SensorModel
from train_sim.sight import EYESIGHT
from train_sim.staff import Staff

AutomationInput = ControlInput | FailSensor | PressContinue | ReportMalfunction | SetCrew


class Manning(NamedTuple):
    """What differs from run to run of such a train."""

    crew: Crew = Crew.DRIVER
    has_gateway: bool = False
    seed: str = ""
    recorded: tuple[RecordedList, ...] = ()
    """Object lists in the place of the sensor model."""


class Automation:
    def __init__(self, fitted: TrainAutomation, manning: Manning, body: Body, driver: Driver, start_ms: int) -> None:
        """`start_ms` is the planned departure."""
        self.is_driverless = fitted.grade >= DRIVERLESS
        self.staff = Staff(manning.crew, fitted.grade)
        self.control = Control(body, self.staff)
        self._body = body
        self._driver = driver
        self._ato = TrainAddresses.of(body.footprint.name).ato
        self._remote = RemoteAddresses.of(body.footprint.name) if manning.has_gateway else None
        self._malfunction: str | None = None
        self._perception: Perception | None = None
        self._sensor_mended_ms: float | None = None
        """While it has failed."""
        if self.is_driverless and (sensor := fitted.sensor):
            self._codec = codec(Interface.PERCEPTION.value)
            if manning.recorded:
                self._perception = Perception(sensor, Replay(manning.recorded, body.footprint, start_ms, sensor.range))
            else:
                self._perception = Perception(sensor, SensorModel(sensor, body.sight, Random(manning.seed)))

    def receive(self, now_ms: int, message: AutomationInput) -> None:
        match message:
            case FailSensor():
                self._sensor_mended_ms = math.inf if message.duration is None else now_ms + 1000 * message.duration
                self._body.report("sensor_failed")
            case ReportMalfunction():
                self._malfunction = message.what
                self._body.report("malfunction", what=message.what)
            case PressContinue():
                if self.staff.press_continue():
                    self._body.vehicle.report("driver", input="continue")
            case SetCrew():
                self.staff.crew = CREWS[message.crew]
                if self.staff.crew is Crew.NOBODY:
                    self.control.override = None
                self.control.settle(now_ms, "crew")
            case _:
                self.control.hear(now_ms, message)

    def hear_ato(self, now_ms: int, automation: Value) -> None:
        self.staff.hear_ato(now_ms, automation)
        self.control.settle(now_ms)

    def cycle(self, now_ms: int, age_ms: int) -> None:
        """Before the driver acts."""
        body, driver, staff = self._body, self._driver, self.staff
        staff.notice_silence(now_ms)
        if driver.is_attentive(now_ms) and staff.confirm_offer(now_ms):
            body.vehicle.report("driver", input="confirm-grade")
        self.control.settle(now_ms)
        driver.task, driver.is_present = self.control.task, staff.crew is not Crew.NOBODY
        if body.etcs_health is EtcsHealth.ISOLATED:
            driver.display = self._without_etcs()
        if self._sensor_mended_ms is not None and now_ms >= self._sensor_mended_ms:
            self._sensor_mended_ms = None
            body.report("sensor_mended")
        if self._perception and (objects := self._perception.due(now_ms)) and self._sensor_mended_ms is None:
            data = self._codec.encode({**objects, "T_TIMESTAMP": age_ms})
            body.vehicle.send(self._ato, Packet(Interface.PERCEPTION, data))
        if self._remote:
            body.vehicle.send(self._remote.camera, body.sight.cab_view(now_ms))
            body.vehicle.send(self._remote.gateway, self._status(now_ms))

    def _without_etcs(self) -> Display:
        """Somebody who overrides may drive on sight, up to the next marker board. Nobody else on board may."""
        if not self.control.override:
            return Display(ISOLATED)
        boards, values = self._body.sight.boards(EYESIGHT), self._body.footprint.path.network.national_values
        room = boards[0].distance if boards else EYESIGHT
        return Display(ISOLATED, permitted_speed=values.v_nvonsight, authority_distance=room)

    def _status(self, now_ms: int) -> VehicleStatus:
        body, tcms = self._body, self._body.tcms
        defects = {
            "jammed brake": tcms.brake_jammed,
            "sensor failed": self._sensor_mended_ms is not None,
        }
        return VehicleStatus(
            controller=self.control.controller,
            etcs=body.etcs_health,
            speed=body.dynamics.speed * body.odometer.scale,
            distance=body.odometry()[0],
            effort=tcms.effort,
            emergency_brake=tcms.demand.emergency_brake,
            doors_closed=tcms.doors.closed,
            horn=self.control.horn,
            malfunction=self._malfunction or next((what for what, is_so in defects.items() if is_so), None),
        )
