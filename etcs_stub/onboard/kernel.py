"""The on-board from power-up to power-off: it takes in what has happened, then runs one `cycle` of supervision.

`state` holds what is known, and `information` and `desk` change it. From that a `Plan` is made, against which the
`Monitor` checks the speed. `modes` decides the mode, and `reporting` and `ato_link` tell the others.
"""

import math
from collections.abc import Callable
from typing import Final

from etcs_stub.onboard import approaches, protection
from etcs_stub.onboard.ato_link import AtoLink
from etcs_stub.onboard.ato_packets import DynamicPackets
from etcs_stub.onboard.ato_relay import AtoRelay
from etcs_stub.onboard.balises import BaliseReader
from etcs_stub.onboard.conditions import lasting_conditions, rear_is_described
from etcs_stub.onboard.information import Information
from etcs_stub.onboard.modes import AD, FS, NP, OS, OUT_OF_SERVICE, PT, SB, SR, TR, Condition, Mode, next_mode
from etcs_stub.onboard.monitoring import RSM, Monitor
from etcs_stub.onboard.plan import Plan
from etcs_stub.onboard.reporting import Reporter
from etcs_stub.onboard.session import Error, Phase, Session
from etcs_stub.onboard.state import T_ACK_MS, Cause, Delivery, LevelOrder, Question, StaffResponsible, State
from protocol import PacketError, Value
from protocol.etcs import Message, version_name
from rail_model.actor import Packet
from rail_model.messages.driver import Button

_STAMP_OFFSET: Final = 18


class Kernel:
    def __init__(
        self,
        state: State,
        engine: int,
        to_rbc: Callable[[bytes], None],
        to_ato: Callable[[bytes], None],
        relay_to_ato: Callable[[Packet], None],
    ) -> None:
        self.state = state
        self.session = Session(engine, state.now_ms, to_rbc)
        self.reporter = Reporter(state, self.session)
        self.reader = BaliseReader(state)
        self.monitor = Monitor(state)
        self.movement = protection.MovementGuard(state)
        self.ato = AtoLink(state, engine, DynamicPackets(state, self.monitor, self.reader), to_ato)
        self.relay = AtoRelay(self.session, self.reporter, relay_to_ato)
        self.plan = Plan(state, None)
        self._contact = protection.ContactGuard(state)

    def set_time(self, now_ms: int) -> None:
        self.state.now_ms = self.session.now_ms = now_ms

    @property
    def braking(self) -> bool:
        return self.monitor.service_brake or self.monitor.emergency_brake or bool(self.state.brakes)

    @property
    def mode_suits_ato(self) -> bool:
        state = self.state
        return state.mode is AD or state.mode is FS or (state.lookout and state.mode is OS)

    @property
    def fit_for_ato(self) -> bool:
        """SUBSET-125 9.1.1.2"""
        return self.mode_suits_ato and rear_is_described(self.state, self.plan) and not self.braking

    def engage_ato(self) -> bool:
        """Act on ATO Engage. Returns whether the conditions for it are met."""
        state = self.state
        if state.ato_drives:
            self.ato.count(Button.ATO_ENGAGE)
        elif not (self.ato.requests_ad and self.fit_for_ato):
            return False
        elif state.mode is OS:
            self._let_ato_drive_on_sight(True)
            self.ato.count(Button.ATO_ENGAGE)
        else:
            state.raised.add(Condition.ATO_ENGAGED)
        return True

    def hear_rbc(self, data: bytes) -> None:
        """Raises `PacketError` for an inconsistent message, after noting the error for the RBC (3.16.3.1)."""
        state, session = self.state, self.session
        try:
            message = session.decode(data)
        except PacketError:
            state.errors.append(Error.RADIO_MESSAGE)
            raise
        if message is None:
            state.report("etcs_refused", information=f"message {data[0]}", reason="it is of a later system version")
            return
        number = message["NID_MESSAGE"]
        if session.phase is Phase.CLOSING:
            if number == Message.TERMINATION_ACKNOWLEDGED:  # 3.5.5.6
                state.report("etcs_session", state="terminated")
                session.closed()
        elif session.is_open or (session.phase is Phase.OPENING and number == Message.SYSTEM_VERSION):
            if (issued_ms := session.issued_ms(message["T_TRAIN"])) is None:
                state.errors.append(Error.RADIO_SEQUENCE)
                raise PacketError("T_TRAIN", _STAMP_OFFSET, "it is no later than that of the message before")
            self._take_message(message, issued_ms)

    def cycle(self) -> None:
        state = self.state
        self._follow_the_track()
        self._protect()
        if state.lookout:
            self._act_for_driver()
        while self._decide_mode() or self._monitor_speed():
            pass
        if state.mode in OUT_OF_SERVICE:
            self.reporter.report_position()
            return
        if state.ato_drives_on_sight and not (self.fit_for_ato and self.ato.requests_ad):
            self._let_ato_drive_on_sight(False)
        if state.questions or state.track.on_sight or state.track_ahead_window:
            self._question_driver()
        if self.session.unanswered:
            self.session.repeat_unanswered()
        self.reporter.report_position()
        self.relay.send_waiting()
        self.reporter.request_authority(self.plan, self.monitor.ceiling.warning)

    def _take_message(self, message: Value, issued_ms: int) -> None:
        state, session, number = self.state, self.session, message["NID_MESSAGE"]
        self._contact.hear(issued_ms)
        if number == Message.SYSTEM_VERSION:
            self._establish_session(message["M_VERSION"])
        if message["M_ACK"]:
            session.send(Message.ACKNOWLEDGEMENT, T_TRAIN_ref=message["T_TRAIN"])
        if number == Message.SESSION_ACKNOWLEDGED:
            session.answered(Message.SESSION_ESTABLISHED)
        elif number != Message.SYSTEM_VERSION:
            delivery = Delivery(message, state.position.groups.get(message["NID_LRBG"]), issued_ms)
            self._evaluate(delivery)
            self.relay.hear_rbc(delivery)

    def _establish_session(self, m_version: int) -> None:
        is_new = not self.session.is_open
        if not self.session.agree_version(m_version):
            self.state.report("etcs_session", state="incompatible", version=version_name(m_version))
        elif is_new:
            self.state.report("etcs_session", state="established")
            self.reporter.introduce()

    def _evaluate(self, delivery: Delivery) -> None:
        Information(self.state, self.session, self.reporter, delivery).evaluate()

    def _follow_the_track(self) -> None:
        state, position = self.state, self.state.position
        self.reader.watch()
        if self.reader.accepted:
            self._take_groups()
        if state.level_order:
            self._approach_border(state.level_order)
        if state.national_order and position.front >= state.national_order.location:
            state.set_national(state.national_order.values, state.national_order.countries)
            state.national_order = None
        if state.authority and state.authority.run_timers(state.now_ms, position):
            state.authority_restricted("time-out")
        if state.track.drop_passed(position):
            state.changed = True

    def _take_groups(self) -> None:
        state, reader, eoa = self.state, self.reader, self.plan.ending.eoa
        nearest, reader.first_possible_location = reader.first_possible_location, None
        if nearest is not None and eoa is not None and self.monitor.kind is RSM and nearest + state.train.antenna > eoa:
            state.raised.add(Condition.GROUP_AT_EOA)  # 3.13.10.2.6 b
        for delivery in reader.accepted:
            self._evaluate(delivery)
            if delivery.reference is state.position.lrbg:
                self.reporter.group_passed()
        reader.accepted.clear()

    def _approach_border(self, order: LevelOrder) -> None:
        """5.10.1.5 and 5.10.4"""
        state, position = self.state, self.state.position
        differs, arrived = order.ntc != state.retained.ntc, position.front >= order.location
        asks = arrived or (state.mode is not SB and position.max_front >= order.acknowledged_from)
        if differs and order.ntc is not None and asks and not order.asked:
            order.asked = True
            state.ask(Question.LEVEL)
        if arrived:
            state.level_order = None
            if differs:
                self._change_level(order)

    def _change_level(self, order: LevelOrder) -> None:
        state, was_level_2 = self.state, self.state.in_level_2
        state.retained.ntc, state.report_due = order.ntc, True
        state.report("etcs_level", level="2" if order.ntc is None else "NTC", ntc=order.ntc)
        if order.ntc is not None:
            state.raised |= {Condition.LEVEL_NTC, Condition.LEVEL_NTC_AFTER_TRIP}
            if Question.LEVEL in state.questions:
                state.questions[Question.LEVEL] = state.now_ms + T_ACK_MS
            if was_level_2:
                self.reporter.expect_border(state.position.front if order.location == -math.inf else order.location)
            return
        self.reporter.expect_border(None)
        state.questions.pop(Question.LEVEL, None)
        state.brakes.discard(Cause.LEVEL_NOT_ACKNOWLEDGED)
        state.contact_ms = state.contact_ms if self.session.is_open else state.now_ms  # 3.16.3.4.1.1
        while state.transition_buffer:
            self._evaluate(state.transition_buffer.popleft())  # 4.8.5.5
        if state.override and Condition.EMERGENCY_STOP not in state.raised:
            state.raised.add(Condition.LEVEL_2_WITH_OVERRIDE)
        if state.authority is None:
            state.raised.add(Condition.LEVEL_2_WITHOUT_AUTHORITY)
        else:
            state.track.drop_passed(state.position)
            on_sight = approaches.in_on_sight_area(state)
            state.raised.add(Condition.LEVEL_2_IN_OS_AREA if on_sight else Condition.LEVEL_2_WITH_AUTHORITY)

    def _protect(self) -> None:
        state = self.state
        self.movement.watch()
        self._contact.watch()
        if state.override or state.former_eoa is not None:
            protection.watch_override(state)
        if state.questions:
            protection.brake_if_unanswered(state)
        if state.brakes and not state.position.speed:
            protection.release_at_standstill(state)

    def _act_for_driver(self) -> None:
        """Our extension: an ATO that watches the track acknowledges On Sight, and engages itself."""
        state = self.state
        if Question.OS in state.questions:
            state.acknowledge_on_sight()
        if self.ato.take_engage_selection() and self.mode_suits_ato and self.ato.offers(Button.ATO_ENGAGE):
            self.engage_ato()

    def _let_ato_drive_on_sight(self, drives: bool) -> None:
        self.state.ato_drives_on_sight = drives
        self.state.report("etcs_ato_on_sight", drives=drives)

    def _decide_mode(self) -> bool:
        """Returns whether the mode has changed."""
        state = self.state
        if state.changed:
            self.plan, state.changed = Plan(state, state.authority), False
        holding = state.raised
        holding.update(lasting_conditions(state, self.plan, braking=self.braking, ad_requested=self.ato.requests_ad))
        if not holding:
            return False
        state.raised = set()
        if state.ato_drives_on_sight and Condition.ATO_DISENGAGED in holding:
            self._let_ato_drive_on_sight(False)
        if transition := next_mode(state.mode, holding):
            self._enter(*transition)
        return transition is not None and state.mode not in OUT_OF_SERVICE

    def _monitor_speed(self) -> bool:
        """Returns whether the mode or the plan must be looked at again."""
        state, monitor = self.state, self.monitor
        if state.mode in OUT_OF_SERVICE:
            return False
        monitor.update(self.plan)
        if state.track.crossings:
            approaches.approach_crossing(state, self.plan, monitor.displayed.target if monitor.displayed else None)
        return state.changed or bool(state.raised) or (state.mode is AD and self.braking)

    def _question_driver(self) -> None:
        approaches.approach_on_sight(self.state)
        if self.state.track_ahead_window:
            approaches.approach_track_ahead_free(self.state)

    def _enter(self, condition: Condition, mode: Mode) -> None:
        state, previous = self.state, self.state.mode
        state.report("etcs_mode", mode=mode.value, previous=previous.value, condition=int(condition))
        ato_drove = state.ato_drives
        state.enter(mode)
        self.movement.mode_entered()
        self._keep_ato_driving(previous, drove=ato_drove)
        if mode is NP:
            self.session.closed()
        elif mode in OUT_OF_SERVICE:
            state.report_due = True  # 3.6.5.1.4 b, as its last word
        elif mode is SB:
            if previous is not NP:
                self.reporter.send(Message.END_OF_MISSION, Q_DESK=0)  # 5.5.3.1.3
        else:
            state.report_due = True
            self._begin(mode, condition)
            if state.in_level_2:
                self.session.open()  # 3.5.3.4 c

    def _keep_ato_driving(self, previous: Mode, *, drove: bool) -> None:
        """Our extension: into and out of On Sight, a driverless train stays under its ATO."""
        state = self.state
        carries_on = drove and state.lookout
        if (on_sight := carries_on and state.mode is OS) != state.ato_drives_on_sight:
            self._let_ato_drive_on_sight(on_sight)
        if carries_on and previous is OS and state.mode is FS:
            state.raised.add(Condition.ATO_ENGAGED)

    def _begin(self, mode: Mode, condition: Condition) -> None:
        state = self.state
        if mode is TR:
            state.trip_exit_recognised = False
            state.report_intervention("trip", emergency=True, condition=int(condition))
        elif mode is PT:
            self.reporter.report_until_answered()
        elif mode is AD:
            self.ato.count(Button.ATO_ENGAGE)  # SUBSET-125 10.2.8.2
        elif mode is OS and condition is not Condition.OS_ACKNOWLEDGED:
            state.questions[Question.OS] = state.now_ms + T_ACK_MS  # 5.9.2.3
        elif mode is SR and state.staff_responsible is None:
            state.staff_responsible = national_sr_distance(state)


def national_sr_distance(state: State) -> StaffResponsible:
    """4.4.11.1.3.1 a"""
    distance = state.national.d_nvstff
    return StaffResponsible(math.inf if distance is None else state.position.front + distance)
