"""One true train with its driver, from power-up at the first platform until it is taken off the line."""

import math

from protocol import PacketError, Value, codec
from protocol.ss139 import PacketNumber
from rail_model.actor import WAYSIDE, Actor, Address, Interface, Packet, TrainAddresses
from rail_model.automation import STANDARD_GRADE
from rail_model.infrastructure import Side
from rail_model.itinerary import Itinerary
from rail_model.messages.driver import Display, EnterLength
from rail_model.messages.gateway import EtcsHealth
from rail_model.messages.vehicle import (
    ODOMETRY_CYCLE_MS,
    BalisePassage,
    CabStatus,
    EtcsCommands,
    EtcsFault,
    Odometry,
    Power,
    StoredPosition,
)
from rail_model.timetable import Timetable
from rail_model.train import Train
from train_sim.actions import (
    AnyDefect,
    AnyInstruction,
    DrivingStyle,
    FailEtcs,
    JamBrake,
    Press,
    PressStopButton,
    SetIntegrity,
    SetOdometryError,
    SwitchAto,
    WorkDoors,
)
from train_sim.automation import Automation, AutomationInput, Manning
from train_sim.body import Body
from train_sim.crossings import Approaches
from train_sim.driver import Driver
from train_sim.duty import Duty
from train_sim.dynamics import STEP, STEP_MS
from train_sim.encounters import Encounters
from train_sim.fittings import Fittings
from train_sim.footprint import Footprint
from train_sim.formation import Formation, FormationInput, Uncoupled
from train_sim.ground import Ground
from train_sim.integrity import INTEGRITY_CYCLE_MS, IntegrityMonitor
from train_sim.model_errors import Deviation
from train_sim.odometer import Odometer
from train_sim.status import fast_status, slow_status
from train_sim.wayside import WheelsMoved

SLOW_CYCLE_MS = 500
SHUTDOWN_MS = 5000
"""From closing the desk to switching off, so that the sessions can end."""

_SS139, _COMMAND = Interface.SS139, int(PacketNumber.COMMAND)
_HEALTH = {"SF": EtcsHealth.FAILED, "IS": EtcsHealth.ISOLATED}
_ONE_DRIVER = Manning()
_NOT_IN_SERVICE = "the train is not in service"


class Vehicle(Actor):
    def __init__(
        self,
        addresses: TrainAddresses,
        train: Train,
        ground: Ground,
        itinerary: Itinerary,
        timetable: Timetable,
        *,
        power_up_ms: int | None,
        deviation: Deviation,
        style: DrivingStyle = DrivingStyle.ATO,
        ato_on: bool = True,
        manning: Manning = _ONE_DRIVER,
    ) -> None:
        """Without `power_up_ms` it is the rear of another train, and waits to be uncoupled."""
        super().__init__(addresses.vehicle)
        self.deadline_ms = power_up_ms
        self._power_up_ms = power_up_ms or 0
        front = itinerary.calls[0].front_position(train.length)
        self.footprint = Footprint(
            itinerary.service.number, ground, itinerary.path, front, train.length, deviation.satellite
        )
        self._body = body = Body(self, train, deviation, self.footprint)
        self._ato_on = ato_on
        self._addresses = addresses
        self._antenna = train.antenna
        self._deviation = deviation
        self._dynamics, self._tcms, self._doors = body.dynamics, body.tcms, body.tcms.doors
        self._duty = duty = Duty(itinerary, timetable, self.footprint)
        self._driver = Driver(style, duty, self._tcms, self.footprint, self._enter, body.sight)
        is_standard = train.automation.grade == STANDARD_GRADE and not manning.has_gateway
        self._automation = (
            None if is_standard else Automation(train.automation, manning, body, self._driver, duty.departure_ms)
        )
        self._encounters = Encounters(body)
        self._formation = Formation(body, self._driver)
        self._fittings = Fittings(self, train, itinerary, self.footprint)
        self._codec = codec(Interface.SS139.value)
        self._slow_status = slow_status(self._tcms)
        self._integrity = IntegrityMonitor() if train.monitors_integrity else None
        self._approaches = Approaches(itinerary.path, train.length) if ground.network.crossing_triggers else None
        self._switches = (self._tcms.desk.direction, self._tcms.desk.main_switch_closed)
        self._peak_jerk = 0.0
        self._door_state = self._doors.state
        self._switch_off_ms: int | None = None

    @property
    def display(self) -> Display:
        """What the ETCS on-board shows in the cab."""
        return self._driver.display

    def stored_position(self) -> StoredPosition | None:
        """What the ETCS on-board would remember had the train run here, or None if it passed no whole group."""
        footprint, antenna = self.footprint, self.footprint.front - self._antenna
        path = footprint.path
        passed = [group for group in path.balise_groups if max(map(path.running, group.positions)) < antenna]
        if not passed:
            return None
        group, distance = passed[-1], antenna - path.running(passed[-1].position)
        return StoredPosition(
            nid_c=path.network.nid_c,
            nid_bg=group.id,
            faces_nominal=group.direction is path.direction,
            antenna_distance=distance * self._body.odometer.scale,
            uncertainty=distance * self._body.odometer.tolerance,
        )

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, Packet):
            self._hear_ato(now_ms, sender, payload)
            return
        match payload:
            case Display():
                self._driver.display = payload
                if payload.mode in _HEALTH:
                    self._set_etcs_health(_HEALTH[payload.mode])
            case EtcsCommands():
                self._hear_etcs(now_ms, payload)
            case Uncoupled(part):
                self._take_over(now_ms, part)
            case _ if isinstance(payload, AutomationInput) and self._automation:
                self._automation.receive(now_ms, payload)
            case _ if isinstance(payload, FormationInput):
                self._change_formation(now_ms, payload)
            case _:
                self._undergo(now_ms, payload)

    def _undergo(self, now_ms: int, payload: object) -> None:
        """An action of the scenario."""
        match payload:
            case Press():
                self._enter(payload.button)
            case PressStopButton():
                self._fittings.press_stop_button(now_ms)
            case SwitchAto():
                self._ato_on = payload.on
                if self._tcms.desk.active:
                    self.send(self._addresses.ato, Power(payload.on))
            case WorkDoors(doors="close"):
                self._doors.close(now_ms)
            case WorkDoors() if self._dynamics.speed:
                self.report("action_refused", reason="the doors stay shut while the train moves")
            case WorkDoors():
                self._doors.open(now_ms, Side(payload.doors.removeprefix("open-")))
            case _ if isinstance(payload, AnyInstruction):
                self._driver.instruct(now_ms, payload)
            case _ if isinstance(payload, AnyDefect):
                self._suffer(payload)

    def _suffer(self, defect: AnyDefect) -> None:
        match defect:
            case JamBrake():
                self._tcms.brake_jammed = True
            case FailEtcs():
                self._fail_etcs()
            case SetIntegrity() if self._integrity:
                self._integrity.set(defect)
            case SetOdometryError():
                self._body.odometer.set_error(defect.error, self.footprint.front, self._body.travelled)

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
            if self._automation and self._automation.is_driverless:
                self._tell_ato(age_ms, self._automation.staff.status())
            self._body.report("motion")
        if age_ms % ODOMETRY_CYCLE_MS == 0:
            self._send_odometry(age_ms)
            self._cycle(now_ms, age_ms)

    def _cycle(self, now_ms: int, age_ms: int) -> None:
        if self._formation.is_absorbed:
            self._shut_down(now_ms)
            return
        if self._automation:
            self._automation.cycle(now_ms, age_ms)
        if self._formation.is_busy:
            self._formation.cycle(now_ms)
            self._slow_status = slow_status(self._tcms)
            if self._approaches:
                self._approaches.length = self.footprint.length
        self._driver.act(now_ms)
        if self._switches != (self._tcms.desk.direction, self._tcms.desk.main_switch_closed):
            self._follow_switches()
        accident = self._body.cover()
        if self._approaches:
            self._work_triggers(self.footprint.front)
        if accident:
            self._end("accident", cause=accident)
        elif self._automation or self.footprint.ground.is_eventful or self._body.sight.meets_flagmen:
            self._meet_surroundings(now_ms)
        if self._driver.finished:
            self._shut_down(now_ms)

    def _meet_surroundings(self, now_ms: int) -> None:
        encounters, automation = self._encounters, self._automation
        encounters.sound_horn(self._driver.lookout.sounds_horn or bool(automation and automation.control.horn))
        encounters.follow_crossings(now_ms)
        if self.footprint.ground.is_eventful:
            encounters.follow_obstruction(now_ms)
            if self._dynamics.speed and (hit := self._body.sight.touched(now_ms)):
                self._end("accident", cause=f"hit the {hit.kind} {hit.id!r}", object=hit.id)

    def _change_formation(self, now_ms: int, change: FormationInput) -> None:
        if self._tcms.desk.active and self.footprint.sections:
            self._formation.receive(now_ms, change)
        else:
            self.report("action_refused", reason=_NOT_IN_SERVICE)

    def _take_over(self, now_ms: int, part: Footprint) -> None:
        """Its ETCS has followed the position while it was coupled (SUBSET-026 4.4.6)."""
        self.footprint.take_place_of(part)
        self._body.odometer = Odometer(self.footprint.front, self._deviation.odometry)
        self._duty.begin_where_it_stands()
        self._body.survey()
        self._body.cover()
        if stored := self.stored_position():
            self.send(self._addresses.etcs, stored)
        self.deadline_ms = self._power_up_ms = now_ms

    def _fail_etcs(self) -> None:
        if not self._tcms.desk.active:
            self.report("action_refused", reason=_NOT_IN_SERVICE)
        elif self._body.etcs_health is EtcsHealth.WORKING:
            self._set_etcs_health(EtcsHealth.FAILED)
            self.send(self._addresses.etcs, EtcsFault())

    def _set_etcs_health(self, health: EtcsHealth) -> None:
        if health is not self._body.etcs_health:
            self._body.etcs_health = health
            self._body.report(f"etcs_{health}")

    def _power_up(self) -> None:
        self.report("power_up", **{f"{name}_error": round(v, 5) for name, v in self._deviation._asdict().items()})
        self.send(self._addresses.etcs, Power(on=True))
        self.send(self._addresses.ato, Power(self._ato_on))
        self._set_desk(active=True)
        self._dynamics.sense(self._body.surroundings)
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
        self._body.report(kind, **details)
        self.footprint.speed = 0.0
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
        dynamics.sense(self._body.surroundings, self._tcms.desk.main_switch_closed)
        distance = dynamics.step(self._tcms.decide(now_ms), footprint.ground.friction(footprint))
        footprint.speed = dynamics.speed
        if not distance:
            return
        antenna = footprint.front - self._antenna
        for balise in footprint.balises_between(antenna, antenna + distance):
            before = balise.position - antenna
            telegram = footprint.ground.telegrams[balise.group.id][balise.n_pig]
            passed_ms = now_ms - round(STEP_MS * (1 - before / distance))
            reading = self._body.odometer.read(footprint.front + before, self._body.travelled + abs(before))
            self.send(self._addresses.etcs, BalisePassage(Interface.BALISE, telegram, passed_ms, *reading))
        footprint.front += distance
        self._body.travelled += abs(distance)
        self._body.surroundings.move_to(footprint.front)
        if not speed:
            self._peak_jerk = 0.0
            self._body.report("moving")
        elif not dynamics.speed:
            margin = self._encounters.margin(now_ms) if self._automation or footprint.ground.is_eventful else {}
            self._body.report("standstill", peak_jerk=round(self._peak_jerk, 3), **margin)
        elif (jerk := abs(dynamics.acceleration - acceleration) / STEP) > self._peak_jerk:
            self._peak_jerk = jerk
        if self._driver.lookout.couples_to:
            self._formation.couple_on_contact()

    def _send_odometry(self, age_ms: int) -> None:
        distance, uncertainty = self._body.odometry()
        dynamics, scale = self._dynamics, self._body.odometer.scale
        self.send(
            self._addresses.etcs, Odometry(distance, dynamics.speed * scale, dynamics.acceleration * scale, uncertainty)
        )
        if self._integrity and age_ms % INTEGRITY_CYCLE_MS == 0:
            self.send(self._addresses.etcs, self._integrity.check(distance, uncertainty, self._formation.is_whole))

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
        elif command["NID_PACKET"] == PacketNumber.AUTOMATION and self._automation and self._automation.is_driverless:
            self._automation.hear_ato(now_ms, command)
        else:
            self.reject(sender, packet, f"packet {command['NID_PACKET']} is not one for the train")

    def _tell_ato(self, age_ms: int, status: Value) -> None:
        status["T_TIMESTAMP"] = age_ms
        self.outbox.append((self._addresses.ato, Packet(_SS139, self._codec.encode(status))))

    def _hear_etcs(self, now_ms: int, commands: EtcsCommands) -> None:
        before, self._tcms.etcs = self._tcms.etcs, commands
        was_braking = before.emergency_brake or before.service_brake
        if (commands.emergency_brake or commands.service_brake) and not was_braking and self._tcms.desk.active:
            self._body.report("braked_by_etcs", brake="emergency" if commands.emergency_brake else "service")
        if self._automation:
            self._automation.control.settle(now_ms)

    def _enter(self, driver_input: object) -> None:
        data = "enter-length" if isinstance(driver_input, EnterLength) else "enter-data"
        self.report("driver", input=str(driver_input) if isinstance(driver_input, str) else data)
        self.send(self._addresses.etcs, driver_input)
