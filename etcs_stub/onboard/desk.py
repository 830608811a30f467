"""The driver's side: data entry, buttons and the display (4.7, 5.4, 5.8, 5.11)."""

import math
from typing import Final

from etcs_stub.onboard.kernel import Kernel, national_sr_distance
from etcs_stub.onboard.modes import FS, PT, SB, SN, SR, TR, Condition
from etcs_stub.onboard.state import MOVEMENTS, Cause, Override, Question
from etcs_stub.onboard.train_data import TrainData
from protocol.etcs import MaRequestReason, Message
from protocol.ss130 import DwellInfo
from protocol.ss130 import variables as ato
from rail_model.braking import TargetKind
from rail_model.messages.driver import Button, CrossingPhase, Display, DoorAdvice, EnterData, Prompt, StopAccuracy
from rail_model.messages.vehicle import CabStatus

_LONGEST_DRIVER_ID, _LONGEST_NUMBER = 16, 8  # A.3.11
_DOOR_ADVICE: Final = tuple(DoorAdvice)
_STOP_ACCURACY: Final = tuple(StopAccuracy)


class Desk:
    """Each input returns None, or the reason why it is refused."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._state = kernel.state

    def set_cab(self, cab: CabStatus) -> None:
        state, kernel = self._state, self._kernel
        was_open, state.desk_open, state.direction_controller = state.desk_open, cab.active, cab.direction_controller
        if state.mode is SB and was_open != cab.active:
            kernel.session.close()  # 5.4.1.4 and 5.4.3.2.2
        if was_open and not cab.active:
            if state.mode is SB:
                state.enter(SB)  # A.3.4.1.2 k
            kernel.ato.abort_data_entry()

    def enter_data(self, data: EnterData) -> str | None:
        state, kernel = self._state, self._kernel
        if refusal := self._objection_to(data):
            return refusal
        renumbered = data.running_number != state.running_number
        state.driver_id, state.running_number = data.driver_id, data.running_number
        if not state.train_data_valid:
            state.train_data_valid, state.train_data_acknowledged = True, False
            kernel.ato.begin_data_entry()
            if kernel.session.is_open:
                kernel.reporter.introduce()
            elif state.in_level_2:
                kernel.session.open()
        elif renumbered:
            kernel.reporter.send_running_number()
        return None

    def enter_length(self, length: float) -> str | None:
        state = self._state
        if not state.desk_open:
            return "the desk is closed"
        if state.position.speed:
            return "train data are changed only at standstill"
        try:
            state.change_train(TrainData(state.train.sheet.revised(length=length)))
        except ValueError:
            return f"this train cannot be {length:g} m long"
        if state.train_data_valid:
            self._kernel.reporter.announce_train_data()
        return None

    def press(self, button: Button) -> str | None:
        if not self._state.desk_open:
            return "the desk is closed"
        match button:
            case Button.START:
                return self._start()
            case Button.ACKNOWLEDGE:
                return self._acknowledge()
            case Button.OVERRIDE:
                return self._override()
            case Button.CONFIRM_INTEGRITY:
                return self._kernel.reporter.integrity.confirm_by_driver()
            case Button.SLIPPERY_RAIL | Button.NON_SLIPPERY_RAIL:
                return self._set_adhesion(button is Button.SLIPPERY_RAIL)
        return self._press_for_ato(button)

    @property
    def prompt(self) -> Prompt | None:
        state = self._state
        if not state.desk_open:
            return None
        if self._question is not None:
            return Prompt.ACKNOWLEDGE
        if state.mode is not SB and state.mode is not PT:
            return None
        if not state.train_data_valid:
            return Prompt.ENTER_DATA
        return Prompt.START if self._may_start and not state.request_reasons & MaRequestReason.START else None

    def display(self) -> Display:
        state, kernel = self._state, self._kernel
        display = Display(state.mode_on_board.value, self.prompt)
        if kernel.plan.supervises:
            self._show_supervision(display)
        if state.track.crossings:
            display.crossing = self._crossing_phase()
        if state.retained.ato_selected:
            display.ato_status = kernel.ato.status
            if (shown := kernel.ato.indications) and kernel.mode_suits_ato:  # 4.7.2
                display.stop_accuracy = _STOP_ACCURACY[shown["Q_STOPACCURACY"]]
                display.door_advice = _DOOR_ADVICE[shown["Q_DOORINFO"]]
                display.train_hold = shown["Q_DWELLTIME_INFO"] == DwellInfo.TRAIN_HOLD
                if (
                    shown["Q_DWELLTIME_INFO"] == DwellInfo.REMAINING_TIME
                    and shown["T_DWELLTIME"] not in ato.T_DWELLTIME.special
                ):
                    display.dwell_time = shown["T_DWELLTIME"]
                if state.mode is FS:
                    display.advice_speed = ato.V_TAS.to_si_or_none(shown["V_TAS"])
                    display.coasting_advice = bool(shown["Q_COASTING"])
        return display

    def _crossing_phase(self) -> CrossingPhase | None:
        """5.16.1.5. One that is being approached matters more than one that is being passed."""
        indicated = [crossing for crossing in self._state.track.crossings.values() if crossing.indicated]
        if any(crossing.restricted_from is None for crossing in indicated):
            return CrossingPhase.APPROACH
        return CrossingPhase.PASSING if indicated else None

    def _show_supervision(self, display: Display) -> None:
        position, plan, monitor = self._state.position, self._kernel.plan, self._kernel.monitor
        display.permitted_speed = monitor.permitted_speed
        display.intervention_speed = monitor.intervention_speed(plan)
        if plan.end is not None:
            display.authority_distance = plan.end - position.front
        if (curves := monitor.displayed) is None:
            return
        eoa, svl = plan.ending.eoa, plan.ending.svl
        if curves.target.kind in (TargetKind.EOA, TargetKind.SVL) and eoa is not None and svl is not None:
            distance = min(eoa - position.front, svl - position.max_front)  # 3.13.10.4.8
            display.release_speed = monitor.release.speed if monitor.release else None
        else:
            distance = curves.permitted_foot - position.max_front  # 3.13.10.4.7
        display.target_speed, display.target_distance = curves.target.speed, max(distance, 0.0)

    def _objection_to(self, data: EnterData) -> str | None:
        state, (driver, number) = self._state, (data.driver_id, data.running_number)
        if not state.desk_open:
            return "the desk is closed"
        if not (number.isascii() and number.isdecimal() and len(number) <= _LONGEST_NUMBER):
            return f"a train running number has 1 to {_LONGEST_NUMBER} digits, unlike {number!r}"
        if not (0 < len(driver) <= _LONGEST_DRIVER_ID and driver.isprintable() and max(driver) <= "\xff"):
            return f"a driver identity has 1 to {_LONGEST_DRIVER_ID} characters of ISO 8859-1, unlike {driver!r}"
        if state.position.speed and driver != state.driver_id and not state.national.m_nvderun:
            return "the driver identity may change only at standstill"  # 3.18.4.1.2
        return None

    @property
    def _may_start(self) -> bool:
        """5.4.3.2 S20, 5.11.2.2 S140 and 4.4.11.1.6"""
        state = self._state
        if not state.in_level_2:
            return state.mode is SB and state.train_data_valid
        if not (self._kernel.session.is_open and state.train_data_acknowledged):
            return False
        return state.mode in (SB, SR) or (state.mode is PT and state.trip_exit_recognised and not state.emergency_stops)

    def _start(self) -> str | None:
        if not self._may_start:
            return "Start is not offered"
        if self._state.in_level_2:
            self._kernel.reporter.request_again(MaRequestReason.START)
        else:
            self._state.ask(Question.SN)
        return None

    @property
    def _question(self) -> Question | None:
        state = self._state
        if state.mode is TR:
            return None if state.position.speed else Question.TRIP
        return min(state.questions, key=lambda question: question.value) if state.questions else None

    def _acknowledge(self) -> str | None:
        state, kernel, question = self._state, self._kernel, self._question
        if question is None:
            return "there is nothing to acknowledge"
        state.questions.pop(question, None)
        match question:
            case Question.TRIP:
                state.raised.add(
                    Condition.TRIP_ACKNOWLEDGED if state.in_level_2 else Condition.TRIP_ACKNOWLEDGED_IN_NTC
                )
            case Question.MOVEMENT:
                state.brakes -= MOVEMENTS
                kernel.movement.restart()
            case Question.LEVEL:
                state.brakes.discard(Cause.LEVEL_NOT_ACKNOWLEDGED)
            case Question.OS:
                state.acknowledge_on_sight()
            case Question.SR:
                state.raised.add(Condition.SR_ACKNOWLEDGED)
            case Question.SN:
                state.raised.add(Condition.SN_ACKNOWLEDGED)
            case Question.TRACK_AHEAD_FREE:
                state.track_ahead_window = None
                kernel.reporter.send(Message.TRACK_AHEAD_FREE_GRANTED)
        return None

    def _override(self) -> str | None:
        """5.8.2 and 5.8.3"""
        state, position = self._state, self._state.position
        if state.mode is TR or not state.train_data_valid or (state.mode is SB and not state.in_level_2):
            return "Override is not offered"
        if abs(position.speed) > state.national.v_nvallowovtrp:
            return "the train is too fast for Override"
        if state.mode not in (SR, SN):
            state.former_eoa = position.front if state.mode in (SB, PT) else self._kernel.plan.end
        former_sr_end = state.staff_responsible.end if state.mode is SR and state.staff_responsible else math.inf
        state.override, state.changed = Override(state.now_ms, position.odometer, former_sr_end), True
        state.staff_responsible = None if state.mode is SN else national_sr_distance(state)  # 4.4.11.1.6.5
        state.raised.add(Condition.OVERRIDE)
        return None

    def _set_adhesion(self, slippery: bool) -> str | None:
        state = self._state
        if not state.national.q_nvdriver_adhes:
            return "the national values do not let the driver set the adhesion"
        if state.mode in (TR, PT):
            return f"the mode is {state.mode}"
        state.slippery_by_driver, state.changed = slippery, True
        return None

    def _press_for_ato(self, button: Button) -> str | None:
        state, kernel = self._state, self._kernel
        if button in (Button.ATO_ON, Button.ATO_STAND_BY, Button.ATO_DISENGAGE):
            if button is not Button.ATO_DISENGAGE:
                state.retained.ato_selected = button is Button.ATO_ON
            if button is not Button.ATO_ON:
                state.raised.add(Condition.ATO_DISENGAGED)
        elif not kernel.mode_suits_ato or not kernel.ato.offers(button):
            return "the ATO does not offer it"
        elif button is not Button.ATO_ENGAGE:
            kernel.ato.count(button)
        elif not kernel.engage_ato():
            return "the conditions for AD are not met"
        return None
