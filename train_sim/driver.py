"""The simulated driver, who has the display, the desk, a timetable and the view from the cab."""

import math
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto

from rail_model.infrastructure import Side
from rail_model.messages.driver import AtoStatus, Button, Display, DoorAdvice, EnterData, Prompt, StopAccuracy
from train_sim.actions import (
    AnyInstruction,
    Distract,
    Drive,
    DrivingStyle,
    EnterNumber,
    MoveLever,
    NoticeRestriction,
    PullEmergencyBrake,
)
from train_sim.cautions import Cautions
from train_sim.doors import DoorState
from train_sim.duty import AT_STOP, Duty
from train_sim.footprint import Footprint
from train_sim.hand_driving import SHORT_OF_AUTHORITY, HandDriving
from train_sim.jogging import Jog
from train_sim.lookout import ISOLATED, ON_SIGHT, Lookout
from train_sim.sight import Sight
from train_sim.tcms import Tcms

REACTION_MS = 500
REPEAT_MS = 3000
"""An answer that had no effect is given again after this time."""
PATIENCE_MS = 20_000
"""How long past the departure the driver waits for the ATO before driving by hand."""
ALIGHTING_MS = 12_000
CLOSE_ENOUGH = 0.5
HOLDING_LEVER = -0.5
LIGHT_BRAKE, FIRM_BRAKE = -0.2, -0.5
"""The driver lets go of a light brake to see whether the ATO gets ready, and gives up once a firm one is needed."""
EASING_MS, EASING_REPEAT_MS = 1000, 10_000
FINAL_APPROACH = 20.0
"""Seconds from a stop at the present speed, within which the driver tries nothing."""
MAIN_SWITCH_LEAD = 1.0
"""Seconds before a powerless section."""
SET_BACK_MARGIN = 0.25
"""In hand against the distance after which ETCS brakes a train that moves backwards (SUBSET-026 3.14.3.2)."""

_WITH_AUTHORITY = ("FS", "AD", "OS", ISOLATED)
_WITHOUT_AUTHORITY = ("SR", "SN")
_OFF_THE_MARK = (StopAccuracy.SHORT, StopAccuracy.BEYOND)
_DOOR_SIDES = {DoorAdvice.OPEN_LEFT: Side.LEFT, DoorAdvice.OPEN_RIGHT: Side.RIGHT, DoorAdvice.OPEN_BOTH: Side.BOTH}


class Task(Enum):
    """What is asked of whoever is in the cab. Where nobody is, the train control starts and ends the mission."""

    DRIVE = auto()
    DRIVE_BY_HAND = auto()
    ATTEND = auto()
    """Work the doors, and touch nothing else."""
    KEEP_ATO_OFF = auto()
    """The same, while somebody else drives."""


_DRIVE, _DRIVING = Task.DRIVE, (Task.DRIVE, Task.DRIVE_BY_HAND)


class Driver:
    """After a trip the driver acknowledges and waits: starting again needs somebody's permission."""

    def __init__(
        self,
        style: DrivingStyle,
        duty: Duty,
        tcms: Tcms,
        footprint: Footprint,
        enter: Callable[[object], None],
        sight: Sight | None = None,
    ) -> None:
        """`enter` takes the driver's inputs to the ETCS display."""
        self.style = style
        self.display = Display(mode="NP")
        self.finished = False
        self.task = Task.DRIVE
        self.is_present = True
        self.enter = enter
        self._sight = sight or Sight(footprint)
        self.lookout = Lookout(self._sight, tcms.dynamics)
        self._duty = duty
        self._tcms = tcms
        self._footprint = footprint
        self._hands = HandDriving(tcms.dynamics, footprint.path)
        self._answer: tuple[object, int] = (None, 0)
        self._arrived_ms: int | None = None
        self._doors_done = False
        self._could_go_ms: int | None = None
        self._held_lever: tuple[float, float] = (0.0, 0)
        self._eased_ms = -EASING_REPEAT_MS
        self._data = EnterData(f"D{duty.running_number}", duty.running_number)
        self._distracted_until_ms = 0
        self._cautions = Cautions(footprint)
        self._jog: Jog | None = None
        self._has_jogged = False
        path = footprint.path
        is_supplied = path.network.electrification.volts and tcms.dynamics.train.traction.electric
        limits = path.spans(path.network.current_limits) if is_supplied else ()
        self._powerless = [(start, end) for start, end, limit in limits if not limit.current]

    def instruct(self, now_ms: int, action: AnyInstruction) -> None:
        match action:
            case Drive():
                self.style = action.style
                if self._held_lever[1] == math.inf:
                    self._held_lever = (0.0, 0)
            case MoveLever(duration=float(duration)):
                self._held_lever = (action.position, now_ms + round(duration * 1000))
            case MoveLever():
                self._held_lever = (action.position, math.inf)
            case PullEmergencyBrake():
                self._tcms.desk.emergency_brake = True
            case EnterNumber():
                self._data = replace(self._data, running_number=action.number)
                self.enter(self._data)
            case NoticeRestriction():
                self._cautions.notice(action)
            case Distract():
                self._distracted_until_ms = now_ms + round(action.duration * 1000)

    def is_attentive(self, now_ms: int) -> bool:
        return now_ms >= self._distracted_until_ms

    def act(self, now_ms: int) -> None:
        desk, standing = self._tcms.desk, not self._tcms.dynamics.speed
        stands_aside = self.style is DrivingStyle.PERSON
        cautions, drives = self._cautions, self.task in _DRIVING and not stands_aside
        if self.display.crossing or cautions.restrictions or cautions.by_hand:
            cautions.observe(now_ms, self.display, standing)
        if self._powerless:
            self._work_main_switch()
        if standing:
            desk.emergency_brake = False
        if standing and not stands_aside:
            self._consider_jogging()
        if not drives:
            self._jog = None
        has_cause_to_look = self._footprint.ground.is_eventful or self._sight.meets_flagmen or self.lookout.by_hand
        if has_cause_to_look or self.display.mode in ON_SIGHT:
            self._look_out(now_ms, drives)
        if self._jog is None:
            self._follow_timetable(now_ms, standing)
            if standing and not stands_aside:
                self._work_doors(now_ms)
        position, until_ms = self._held_lever
        if self.task in _DRIVING and now_ms < until_ms:
            desk.lever = position
        else:
            desk.lever = self._lever(now_ms, standing) if drives else 0.0
        if now_ms >= self._distracted_until_ms:
            self._answer_display(now_ms, self._wanted_input(lever_held=now_ms < until_ms))

    def _look_out(self, now_ms: int, drives: bool) -> None:
        if drives and self.style is not DrivingStyle.RECKLESS and self.is_attentive(now_ms):
            self.lookout.watch(now_ms, self.display.mode)
            self._tcms.desk.emergency_brake |= self.lookout.brakes_hard
        else:
            self.lookout.look_away()

    def _work_main_switch(self) -> None:
        """By the boards at the lineside."""
        front, rear = self._footprint.front, self._footprint.front - self._footprint.length
        soon = front + MAIN_SWITCH_LEAD * max(self._tcms.dynamics.speed, 0.0)
        self._tcms.desk.main_switch_closed = not any(start <= soon and rear < end for start, end in self._powerless)

    def _consider_jogging(self) -> None:
        """Once a stop, when the ATO says that the train is off its mark and before the doors have opened."""
        if self._jog and self._jog.done:
            self._jog = None
        if self.display.stop_accuracy not in _OFF_THE_MARK or self._has_jogged or self.task not in _DRIVING:
            return
        network, distance = self._footprint.path.network, self._duty.distance_to_stop
        furthest_back = network.national_values.d_nvroll
        allowed = furthest_back is None or distance >= SET_BACK_MARGIN - furthest_back
        allowed &= distance < (self.display.authority_distance or 0.0)
        untouched = self._tcms.doors.closed and not self._doors_done and not self._duty.is_first
        if allowed and untouched and abs(distance) <= max(AT_STOP, network.ato.stop_reached):
            self._jog = Jog(self._tcms, near_enough=min(network.ato.stop_tolerance, CLOSE_ENOUGH) / 2)
            self._has_jogged, self._arrived_ms = True, None

    def _follow_timetable(self, now_ms: int, standing: bool) -> None:
        duty = self._duty
        distance = duty.distance_to_stop
        if self._arrived_ms is not None:
            if duty.is_last:
                self.finished = standing and now_ms >= self._arrived_ms + ALIGHTING_MS
            elif not standing and (distance < -AT_STOP or now_ms >= self._ready_ms - REPEAT_MS):
                duty.advance()
                self._arrived_ms, self._doors_done, self._has_jogged = None, False, False
        elif standing and self._has_arrived(distance):
            self._arrived_ms = now_ms
        elif distance < -AT_STOP and not duty.is_last:
            duty.advance()

    def _has_arrived(self, distance: float) -> bool:
        at_stop = abs(distance) <= AT_STOP or (self._duty.is_last and distance < 0)
        ato_is_done = self.display.mode == "AD" and self.display.ato_status is not AtoStatus.ENGAGED
        return at_stop and (distance <= CLOSE_ENOUGH or ato_is_done or self._has_jogged or not self._tcms.doors.closed)

    @property
    def _ready_ms(self) -> int:
        """When the dwell at this stop ends."""
        dwell_ms = 0 if self._duty.is_first else round(self._duty.call.min_dwell * 1000)
        return max(self._duty.departure_ms, (self._arrived_ms or 0) + dwell_ms)

    def _work_doors(self, now_ms: int) -> None:
        doors, display = self._tcms.doors, self.display
        if self.is_present and display.door_advice in _DOOR_SIDES and not self._doors_done:
            doors.open(now_ms, _DOOR_SIDES[display.door_advice])
        elif self.is_present and (display.door_advice is DoorAdvice.CLOSE or self._nobody_else_closes):
            doors.close(now_ms)
        elif self._arrived_ms is not None and display.mode != "AD":
            kept_open = self._duty.is_last or display.train_hold or (display.dwell_time or 0) * 1000 > doors.closing_ms
            if not kept_open and now_ms >= self._ready_ms - doors.closing_ms - REACTION_MS:
                doors.close(now_ms)
            elif not self._doors_done and self._may_open_unasked:
                doors.open(now_ms, self._duty.door_side)
        self._doors_done |= doors.state is DoorState.CLOSING

    @property
    def _may_open_unasked(self) -> bool:
        """With nobody to warn the passengers, a train that is off its mark must be wholly at the platform."""
        distance = self._duty.distance_to_stop
        return distance >= -AT_STOP and (self.is_present or abs(distance) <= CLOSE_ENOUGH or self._duty.is_alongside)

    @property
    def _nobody_else_closes(self) -> bool:
        """The ATO says nothing of closing where the journey profile leaves it out (SUBSET-125 7.2.2.8)."""
        display = self.display
        is_due = display.dwell_time is not None and 1000 * display.dwell_time < self._tcms.doors.closing_ms
        return is_due and display.door_advice is DoorAdvice.ARE_OPEN

    def _lever(self, now_ms: int, standing: bool) -> float:
        display, duty = self.display, self._duty
        if self.style is DrivingStyle.RECKLESS and (not duty.is_first or now_ms >= duty.departure_ms):
            # Each acknowledgement in PT would let the train creep on by the roll-away distance.
            return -1.0 if display.mode == "PT" else 1.0
        if self.lookout.brakes_hard:
            return -1.0
        # ETCS can stay in AD although the ATO never engaged, and then nobody else drives.
        if display.mode == "AD" and (standing or display.ato_status is not AtoStatus.SELECTED):
            self._could_go_ms = None
            return 0.0
        if self._jog and display.mode in _WITH_AUTHORITY:
            return self._jog.lever(duty.distance_to_stop)
        if self._cautions.by_hand:
            display = self._cautions.heeded(display)
        if self.lookout.by_hand:
            display = self.lookout.heeded(display)
        if standing and not self._sets_off(now_ms, display):
            dynamics = self._tcms.dynamics
            is_held = abs(dynamics.gravity) <= dynamics.holding_force + dynamics.friction_brake
            return 0.0 if is_held else HOLDING_LEVER
        if display.mode not in _WITH_AUTHORITY + _WITHOUT_AUTHORITY:
            return -1.0
        if display.mode == ISOLATED and display.permitted_speed is None:
            return -1.0
        if self._hands.path is not self._footprint.path or self._hands.train is not self._tcms.dynamics.train:
            self._hands = HandDriving(self._tcms.dynamics, self._footprint.path)
        stop, arrival_ms = (duty.stop, duty.arrival_ms) if self._arrived_ms is None else duty.following
        if display.mode == "SR":
            # An authority may put the train into OS at any moment.
            on_sight = self._footprint.path.network.national_values.v_nvonsight
            display = replace(display, permitted_speed=min(display.permitted_speed or on_sight, on_sight))
        lever = self._hands.lever(now_ms, self._footprint.front, display, stop, arrival_ms)
        return 0.0 if self._wants_ato and self._eases_off(now_ms, lever, stop) else lever

    def _eases_off(self, now_ms: int, needed: float, stop: float) -> bool:
        """The ATO is not ready while the lever is in brake (SUBSET-125 9.1.2.1 h), and the display shows that late."""
        display, speed = self.display, self._tcms.dynamics.speed
        if needed <= FIRM_BRAKE:
            return False
        if display.ato_status is AtoStatus.READY and self._tcms.desk.lever >= 0:
            return True
        worth_trying = display.mode == "FS" and display.ato_status is AtoStatus.SELECTED and LIGHT_BRAKE < needed < 0
        in_good_time = 0 < FINAL_APPROACH * speed < stop - self._footprint.front
        if worth_trying and in_good_time and now_ms >= self._eased_ms + EASING_REPEAT_MS:
            self._eased_ms = now_ms
        return now_ms < self._eased_ms + EASING_MS

    def _sets_off(self, now_ms: int, display: Display) -> bool:
        if self._cautions.must_stand or self.lookout.must_stand or not self._may_go(now_ms, display):
            self._could_go_ms = None
            return False
        if self._could_go_ms is None:
            self._could_go_ms = now_ms
        waits_for_ato = self._wants_ato and self.display.mode == "FS"
        return not waits_for_ato or now_ms >= self._could_go_ms + PATIENCE_MS

    def _may_go(self, now_ms: int, display: Display) -> bool:
        at_stop = self._arrived_ms is not None
        if at_stop and (self._duty.is_last or now_ms < self._ready_ms or display.train_hold or display.dwell_time):
            return False
        room = (display.authority_distance or 0.0) - SHORT_OF_AUTHORITY
        needed = self._footprint.length if at_stop and display.mode == "FS" else 5.0
        authorised = display.mode in _WITHOUT_AUTHORITY or (display.mode in _WITH_AUTHORITY and room > needed)
        return authorised and self._tcms.doors.closed

    @property
    def _wants_ato(self) -> bool:
        by_hand = self._cautions.by_hand or self.lookout.by_hand or self._jog is not None
        return self.style is DrivingStyle.ATO and self.task is _DRIVE and not by_hand

    def _wanted_input(self, lever_held: bool) -> object:
        display = self.display
        if display.prompt is None and display.ato_status is AtoStatus.ENGAGED and self._wants_ato:
            return None
        if display.prompt is Prompt.ENTER_DATA:
            return self._data
        if display.prompt is Prompt.START and display.mode == "SB":
            return Button.START
        if self.task is Task.ATTEND or self.style is DrivingStyle.PERSON:
            return None
        if display.prompt is Prompt.ACKNOWLEDGE and self.is_present:
            return Button.ACKNOWLEDGE
        if display.mode == "AD" and (not self._wants_ato or self._ato_has_given_up):
            return Button.ATO_DISENGAGE
        if self._wants_ato and display.ato_status is AtoStatus.READY and not lever_held:
            return Button.ATO_ENGAGE
        return None

    @property
    def _ato_has_given_up(self) -> bool:
        return self.display.ato_status in (AtoStatus.DISENGAGING, AtoStatus.FAILURE)

    def _answer_display(self, now_ms: int, wanted: object) -> None:
        if wanted != self._answer[0]:
            self._answer = (wanted, now_ms + REACTION_MS)
        elif wanted is not None and now_ms >= self._answer[1]:
            self._answer = (wanted, now_ms + REPEAT_MS)
            self.enter(wanted)
