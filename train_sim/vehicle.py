"""One true train with its driver, from power-up at the first platform until it is taken off the line."""

import math

from protocol import PacketError, Value, codec
from protocol.ss139 import PacketNumber
from rail_model.actor import WAYSIDE, Actor, Address, Interface, Packet, TrainAddresses
from rail_model.itinerary import Itinerary
from rail_model.messages.driver import Display
from rail_model.messages.vehicle import (
    ODOMETRY_CYCLE_MS,
    BalisePassage,
    CabStatus,
    EtcsCommands,
    Odometry,
    Power,
    StoredPosition,
)
from rail_model.timetable import Timetable
from rail_model.train import Train
from rail_model.units import KWH
from train_sim.actions import (
    AnyInstruction,
    DrivingStyle,
    JamBrake,
    Press,
    PressStopButton,
    SetIntegrity,
    SetOdometryError,
    SwitchAto,
)
from train_sim.axle_counters import true_axles
from train_sim.crossings import Approaches
from train_sim.doors import DoorSystem
from train_sim.driver import Driver
from train_sim.duty import Duty
from train_sim.dynamics import STEP, STEP_MS, Dynamics
from train_sim.fittings import Fittings
from train_sim.footprint import Footprint
from train_sim.ground import Ground
from train_sim.integrity import INTEGRITY_CYCLE_MS, IntegrityMonitor
from train_sim.model_errors import Deviation
from train_sim.odometer import Odometer
from train_sim.status import fast_status, slow_status
from train_sim.surroundings import Surroundings
from train_sim.tcms import Desk, Tcms
from train_sim.wayside import WheelsMoved

SLOW_CYCLE_MS = 500
SHUTDOWN_MS = 5000
"""From closing the desk to switching off, so that the sessions can end."""

_SS139, _COMMAND = Interface.SS139, int(PacketNumber.COMMAND)


class Vehicle(Actor):
    def __init__(
        self,
        addresses: TrainAddresses,
        train: Train,
        ground: Ground,
        itinerary: Itinerary,
        timetable: Timetable,
        *,
        power_up_ms: int,
        deviation: Deviation,
        style: DrivingStyle = DrivingStyle.ATO,
        ato_on: bool = True,
    ) -> None:
        super().__init__(addresses.vehicle)
        self.deadline_ms = self._power_up_ms = power_up_ms
        front = itinerary.calls[0].front_position(train.length)
        self.footprint = Footprint(
            itinerary.service.number, ground, itinerary.path, front, train.length, deviation.satellite
        )
        self.footprint.axles = true_axles(train)
        self._ato_on = ato_on
        self._addresses = addresses
        self._antenna = train.antenna
        self._deviation = deviation
        self._path = self.footprint.path
        self._surroundings = Surroundings(self._path, train.length)
        self._dynamics = Dynamics(train, deviation)
        self._doors = DoorSystem(train.doors)
        self._tcms = Tcms(self._dynamics, self._doors, Desk())
        self._driver = Driver(
            style, Duty(itinerary, timetable, self.footprint), self._tcms, self.footprint, self._enter
        )
        self._fittings = Fittings(self, train, itinerary, self.footprint)
        self._codec = codec(Interface.SS139.value)
        self._slow_status = slow_status(self._tcms)
        self._start = front
        self._travelled = 0.0
        self._odometer = Odometer(front, deviation.odometry)
        self._integrity = IntegrityMonitor() if train.monitors_integrity else None
        self._approaches = Approaches(self._path, train.length) if ground.network.crossing_triggers else None
        self._switches = (self._tcms.desk.direction, self._tcms.desk.main_switch_closed)
        self._peak_jerk = 0.0
        self._door_state = self._doors.state
        self._switch_off_ms: int | None = None

    def stored_position(self) -> StoredPosition | None:
        """What the ETCS on-board would remember had the train run here, or None if it passed no whole group."""
        footprint, antenna = self.footprint, self._start - self._antenna
        path = footprint.path
        passed = [group for group in path.balise_groups if max(map(path.running, group.positions)) < antenna]
        if not passed:
            return None
        group, distance = passed[-1], antenna - path.running(passed[-1].position)
        return StoredPosition(
            nid_c=path.network.nid_c,
            nid_bg=group.id,
            faces_nominal=group.direction is path.direction,
            antenna_distance=distance * self._odometer.scale,
            uncertainty=distance * self._odometer.tolerance,
        )

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, Packet):
            self._hear_ato(now_ms, sender, payload)
            return
        match payload:
            case Display():
                self._driver.display = payload
            case EtcsCommands():
                self._hear_etcs(payload)
            case Press():
                self._enter(payload.button)
            case PressStopButton():
                self._fittings.press_stop_button(now_ms)
            case SwitchAto():
                self._ato_on = payload.on
                if self._tcms.desk.active:
                    self.send(self._addresses.ato, Power(payload.on))
            case JamBrake():
                self._tcms.brake_jammed = True
            case SetIntegrity() if self._integrity:
                self._integrity.set(payload)
            case SetOdometryError():
                self._odometer.set_error(payload.error, self.footprint.front, self._travelled)
            case _ if isinstance(payload, AnyInstruction):
                self._driver.instruct(now_ms, payload)

    def wake(self, now_ms: int) -> None:
        self.deadline_ms = now_ms + STEP_MS
        age_ms = now_ms - self._power_up_ms
        if not age_ms:
            self._power_up()
        self._move(now_ms)
        if not self._doors.closed or self._door_state is not self._doors.state:
            self._work_doors(now_ms)
        self._tell_ato(age_ms, fast_status(self._tcms))
        if age_ms % SLOW_CYCLE_MS == 0:
            for status in (self._slow_status, *self._fittings.statuses(now_ms)):
                self._tell_ato(age_ms, status)
            self._report_motion("motion")
        if age_ms % ODOMETRY_CYCLE_MS == 0:
            self._send_odometry(age_ms)
            self._driver.act(now_ms)
            if self._switches != (self._tcms.desk.direction, self._tcms.desk.main_switch_closed):
                self._follow_switches()
            self._update_footprint()
            if self._driver.finished:
                self._shut_down(now_ms)

    def _power_up(self) -> None:
        self.report("power_up", **{f"{name}_error": round(v, 5) for name, v in self._deviation._asdict().items()})
        self.send(self._addresses.etcs, Power(on=True))
        self.send(self._addresses.ato, Power(self._ato_on))
        self._set_desk(active=True)
        self._surroundings.move_to(self.footprint.front)
        self._dynamics.sense(self._surroundings)
        self._tcms.secure()

    def _shut_down(self, now_ms: int) -> None:
        if self._switch_off_ms is None:
            self._switch_off_ms = now_ms + SHUTDOWN_MS
            self._set_desk(active=False)
        elif now_ms >= self._switch_off_ms:
            sections = self.footprint.sections
            self.footprint.leave()
            self.send(WAYSIDE, WheelsMoved(sections))
            self._work_triggers(math.inf)
            self._end("journey_end")

    def _end(self, kind: str, **details: object) -> None:
        self._tcms.desk.active = False
        self.send(self._addresses.ato, Power(on=False))
        self.send(self._addresses.etcs, Power(on=False))
        self._report_motion(kind, **details)
        self.deadline_ms = None

    def _set_desk(self, active: bool) -> None:
        self._tcms.desk.active = active
        self._slow_status = slow_status(self._tcms)
        self.send(self._addresses.etcs, CabStatus(active, direction_controller=active * self._tcms.desk.direction))

    def _follow_switches(self) -> None:
        desk, (direction, main_switch_closed) = self._tcms.desk, self._switches
        self._switches = (desk.direction, desk.main_switch_closed)
        if desk.direction != direction:
            self.report("driver", input="forward" if desk.direction > 0 else "reverse")
            self._tcms.demand.direction = desk.direction
            self._set_desk(desk.active)
        if desk.main_switch_closed != main_switch_closed:
            self.report("driver", input="close-main-switch" if desk.main_switch_closed else "open-main-switch")

    def _move(self, now_ms: int) -> None:
        """Simulate the step that ends now."""
        dynamics, footprint = self._dynamics, self.footprint
        speed, acceleration = dynamics.speed, dynamics.acceleration
        dynamics.sense(self._surroundings, self._tcms.desk.main_switch_closed)
        distance = dynamics.step(self._tcms.decide(now_ms), footprint.ground.friction(footprint))
        if not distance:
            return
        antenna = footprint.front - self._antenna
        for balise in footprint.balises_between(antenna, antenna + distance):
            before = balise.position - antenna
            telegram = footprint.ground.telegrams[balise.group.id][balise.n_pig]
            passed_ms = now_ms - round(STEP_MS * (1 - before / distance))
            reading = self._odometer.read(footprint.front + before, self._travelled + abs(before))
            self.send(self._addresses.etcs, BalisePassage(Interface.BALISE, telegram, passed_ms, *reading))
        footprint.front += distance
        self._travelled += abs(distance)
        self._surroundings.move_to(footprint.front)
        if not speed:
            self._peak_jerk = 0.0
            self._report_motion("moving")
        elif not dynamics.speed:
            self._report_motion("standstill", peak_jerk=round(self._peak_jerk, 3))
        elif (jerk := abs(dynamics.acceleration - acceleration) / STEP) > self._peak_jerk:
            self._peak_jerk = jerk

    def _send_odometry(self, age_ms: int) -> None:
        distance, uncertainty = self._odometer.read(self.footprint.front, self._travelled)
        dynamics, scale = self._dynamics, self._odometer.scale
        self.send(
            self._addresses.etcs, Odometry(distance, dynamics.speed * scale, dynamics.acceleration * scale, uncertainty)
        )
        if self._integrity and age_ms % INTEGRITY_CYCLE_MS == 0:
            self.send(self._addresses.etcs, self._integrity.check(distance, uncertainty))

    def _update_footprint(self) -> None:
        footprint, sections = self.footprint, self.footprint.sections
        accident = footprint.update()
        if footprint.sections != sections:
            self.send(WAYSIDE, WheelsMoved((*footprint.sections, *sections)))
        if footprint.path is not self._path:
            self._path = footprint.path
            self._surroundings = Surroundings(self._path, footprint.length)
            self._surroundings.move_to(footprint.front)
        if self._approaches:
            self._work_triggers(footprint.front)
        if accident:
            self._end("accident", cause=accident)

    def _work_triggers(self, front: float) -> None:
        for worked in self._approaches.move_to(front) if self._approaches else ():
            self.send(WAYSIDE, worked)

    def _work_doors(self, now_ms: int) -> None:
        if self._door_state is self._doors.state:
            self._doors.step(now_ms)
        if self._door_state is not self._doors.state:
            self._door_state = self._doors.state
            self.report("doors", state=self._door_state.value, side=self._doors.side.value)

    def _hear_ato(self, now_ms: int, sender: Address, packet: Packet) -> None:
        try:
            command = self._codec.decode(packet.data)
        except PacketError as error:
            self.reject(sender, packet, error)
            return
        if command["NID_PACKET"] == _COMMAND:
            self._tcms.hear_ato(now_ms, command)
        elif command["NID_PACKET"] == PacketNumber.PASSENGER_INFORMATION and self._fittings.has_displays:
            self._fittings.hear_ato(now_ms, command)
        else:
            self.reject(sender, packet, f"packet {command['NID_PACKET']} is not one for the train")

    def _tell_ato(self, age_ms: int, status: Value) -> None:
        status["T_TIMESTAMP"] = age_ms
        self.outbox.append((self._addresses.ato, Packet(_SS139, self._codec.encode(status))))

    def _hear_etcs(self, commands: EtcsCommands) -> None:
        before, self._tcms.etcs = self._tcms.etcs, commands
        was_braking = before.emergency_brake or before.service_brake
        if (commands.emergency_brake or commands.service_brake) and not was_braking and self._tcms.desk.active:
            self._report_motion("braked_by_etcs", brake="emergency" if commands.emergency_brake else "service")

    def _enter(self, driver_input: object) -> None:
        self.report("driver", input=str(driver_input) if isinstance(driver_input, str) else "enter-data")
        self.send(self._addresses.etcs, driver_input)

    def _report_motion(self, kind: str, **details: object) -> None:
        dynamics = self._dynamics
        self.report(
            kind,
            track=self.footprint.track,
            position=round(self.footprint.chainage, 3),
            speed=round(dynamics.speed, 3),
            acceleration=round(dynamics.acceleration, 3),
            effort=round(self._tcms.effort, 3),
            energy_kwh=round(dynamics.energy / KWH, 4),
            **details,
        )
