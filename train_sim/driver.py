"""The simulated driver, who has the display, the desk, a timetable and the view from the cab."""

from collections.abc import Callable
from dataclasses import replace

from rail_model.infrastructure import Side
from rail_model.messages.driver import AtoStatus, Button, Display, DoorAdvice, EnterData, Prompt
from train_sim.actions import Drive, DrivingStyle, MoveLever, PullEmergencyBrake
from train_sim.doors import DoorState
from train_sim.duty import AT_STOP, Duty
from train_sim.footprint import Footprint
from train_sim.hand_driving import SHORT_OF_AUTHORITY, HandDriving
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

_WITH_AUTHORITY = ("FS", "AD", "OS")
_WITHOUT_AUTHORITY = ("SR", "SN")
_DOOR_SIDES = {DoorAdvice.OPEN_LEFT: Side.LEFT, DoorAdvice.OPEN_RIGHT: Side.RIGHT, DoorAdvice.OPEN_BOTH: Side.BOTH}


class Driver:
    """After a trip the driver acknowledges and waits: starting again needs somebody's permission."""

    def __init__(
        self, style: DrivingStyle, duty: Duty, tcms: Tcms, footprint: Footprint, enter: Callable[[object], None]
    ) -> None:
        """`enter` takes the driver's inputs to the ETCS display."""
        self.style = style
        self.display = Display(mode="NP")
        self.finished = False
        self._duty = duty
        self._tcms = tcms
        self._footprint = footprint
        self._enter = enter
        self._hands = HandDriving(tcms.dynamics, footprint.path)
        self._answer: tuple[object, int] = (None, 0)
        self._arrived_ms: int | None = None
        self._doors_done = False
        self._could_go_ms: int | None = None
        self._held_lever = (0.0, 0)
        self._eased_ms = -EASING_REPEAT_MS

    def instruct(self, now_ms: int, action: Drive | MoveLever | PullEmergencyBrake) -> None:
        match action:
            case Drive():
                self.style = action.style
            case MoveLever():
                self._held_lever = (action.position, now_ms + round(action.duration * 1000))
            case PullEmergencyBrake():
                self._tcms.desk.emergency_brake = True

    def act(self, now_ms: int) -> None:
        desk, standing = self._tcms.desk, not self._tcms.dynamics.speed
        self._follow_timetable(now_ms, standing)
        if standing:
            desk.emergency_brake = False
            self._work_doors(now_ms)
        position, until_ms = self._held_lever
        desk.lever = position if now_ms < until_ms else self._lever(now_ms, standing)
        self._answer_display(now_ms, self._wanted_input(lever_held=now_ms < until_ms))

    def _follow_timetable(self, now_ms: int, standing: bool) -> None:
        duty = self._duty
        distance = duty.distance_to_stop
        if self._arrived_ms is not None:
            if duty.is_last:
                self.finished = standing and now_ms >= self._arrived_ms + ALIGHTING_MS
            elif not standing and (distance < -AT_STOP or now_ms >= self._ready_ms - REPEAT_MS):
                duty.advance()
                self._arrived_ms, self._doors_done = None, False
        elif standing and self._has_arrived(distance):
            self._arrived_ms = now_ms
        elif distance < -AT_STOP and not duty.is_last:
            duty.advance()

    def _has_arrived(self, distance: float) -> bool:
        at_stop = abs(distance) <= AT_STOP or (self._duty.is_last and distance < 0)
        ato_is_done = self.display.mode == "AD" and self.display.ato_status is not AtoStatus.ENGAGED
        return at_stop and (distance <= CLOSE_ENOUGH or ato_is_done or not self._tcms.doors.closed)

    @property
    def _ready_ms(self) -> int:
        """When the dwell at this stop ends."""
        dwell_ms = 0 if self._duty.is_first else round(self._duty.call.min_dwell * 1000)
        return max(self._duty.departure_ms, (self._arrived_ms or 0) + dwell_ms)

    def _work_doors(self, now_ms: int) -> None:
        doors, display = self._tcms.doors, self.display
        if display.door_advice in _DOOR_SIDES and not self._doors_done:
            doors.open(now_ms, _DOOR_SIDES[display.door_advice])
        elif display.door_advice is DoorAdvice.CLOSE:
            doors.close(now_ms)
        elif self._arrived_ms is not None and display.mode != "AD":
            kept_open = self._duty.is_last or display.train_hold or (display.dwell_time or 0) * 1000 > doors.closing_ms
            if not kept_open and now_ms >= self._ready_ms - doors.closing_ms - REACTION_MS:
                doors.close(now_ms)
            elif not self._doors_done and self._duty.distance_to_stop >= -AT_STOP:
                doors.open(now_ms, self._duty.door_side)
        self._doors_done |= doors.state is DoorState.CLOSING

    def _lever(self, now_ms: int, standing: bool) -> float:
        display, duty = self.display, self._duty
        if self.style is DrivingStyle.RECKLESS and (not duty.is_first or now_ms >= duty.departure_ms):
            # Each acknowledgement in PT would let the train creep on by the roll-away distance.
            return -1.0 if display.mode == "PT" else 1.0
        # ETCS can stay in AD although the ATO never engaged, and then nobody else drives.
        if display.mode == "AD" and (standing or display.ato_status is not AtoStatus.SELECTED):
            self._could_go_ms = None
            return 0.0
        if standing and not self._sets_off(now_ms):
            dynamics = self._tcms.dynamics
            return HOLDING_LEVER if abs(dynamics.gravity) > dynamics.holding_force else 0.0
        if display.mode not in _WITH_AUTHORITY + _WITHOUT_AUTHORITY:
            return -1.0
        if self._hands.path is not self._footprint.path:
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

    def _sets_off(self, now_ms: int) -> bool:
        if not self._may_go(now_ms):
            self._could_go_ms = None
            return False
        if self._could_go_ms is None:
            self._could_go_ms = now_ms
        waits_for_ato = self._wants_ato and self.display.mode == "FS"
        return not waits_for_ato or now_ms >= self._could_go_ms + PATIENCE_MS

    def _may_go(self, now_ms: int) -> bool:
        display, at_stop = self.display, self._arrived_ms is not None
        if at_stop and (self._duty.is_last or now_ms < self._ready_ms or display.train_hold or display.dwell_time):
            return False
        room = (display.authority_distance or 0.0) - SHORT_OF_AUTHORITY
        needed = self._footprint.length if at_stop and display.mode == "FS" else 5.0
        authorised = display.mode in _WITHOUT_AUTHORITY or (display.mode in _WITH_AUTHORITY and room > needed)
        return authorised and self._tcms.doors.closed

    @property
    def _wants_ato(self) -> bool:
        return self.style is DrivingStyle.ATO

    def _wanted_input(self, lever_held: bool) -> object:
        display = self.display
        if display.prompt is None and display.ato_status is AtoStatus.ENGAGED and self._wants_ato:
            return None
        if display.prompt is Prompt.ENTER_DATA:
            return EnterData(f"D{self._duty.running_number}", self._duty.running_number)
        if display.prompt is Prompt.ACKNOWLEDGE:
            return Button.ACKNOWLEDGE
        if display.prompt is Prompt.START and display.mode == "SB":
            return Button.START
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
            self._enter(wanted)
