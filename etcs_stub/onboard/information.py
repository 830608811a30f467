"""Takes what the trackside sends through the filters of 4.8, and stores or obeys it."""

import math
from collections.abc import Callable
from typing import Final

from etcs_stub.onboard import acceptance
from etcs_stub.onboard.acceptance import ACCEPT, BUFFER, Rule
from etcs_stub.onboard.authority import Authority
from etcs_stub.onboard.balises import named_groups, store_linking
from etcs_stub.onboard.locating import NOW, Ruler
from etcs_stub.onboard.modes import PT, SR, Condition
from etcs_stub.onboard.national import national_values
from etcs_stub.onboard.plan import Plan
from etcs_stub.onboard.reporting import Reporter
from etcs_stub.onboard.session import Session
from etcs_stub.onboard.state import Delivery, LevelOrder, NationalOrder, Question, StaffResponsible, State
from protocol import Value
from protocol.etcs import Direction, Level, MaRequestReason, Message, TrackPacket, to_digits, to_si
from rail_model.braking import TargetKind

_PART_OF_THE_MESSAGE: Final = {TrackPacket.LEVEL_2_MA, TrackPacket.MODE_PROFILE, TrackPacket.SR_BALISE_GROUPS}
_WITHOUT_EFFECT: Final = {TrackPacket.VBC_MARKER, TrackPacket.OUTSIDE_DATA, TrackPacket.CONSISTENCY_REACTION_INHIBITION}
_FIRST: Final[dict[int, int]] = {TrackPacket.LINKING: 0, TrackPacket.LEVEL_TRANSITION: 1}  # 4.8.1.6, 4.8.1.3
_SHORTENED, _UNCHANGED, _UNCONDITIONAL, _ALREADY_PASSED = range(4)  # Q_EMERGENCYSTOP
_UNKNOWN_GROUP: Final = "it refers to no known balise group"
_NOT_FOR_THIS_TRAIN: Final = "it is for the other direction, or refers to no known balise group"


class RefusedError(Exception):
    """Information that has passed the filters but cannot be used."""


class Information:
    """Deals with one delivery."""

    def __init__(self, state: State, session: Session, reporter: Reporter, delivery: Delivery) -> None:
        self._state = state
        self._session = session
        self._reporter = reporter
        self._delivery = delivery
        self._message = delivery.message
        self._packets = [packet for packet in self._message.get("packets", ()) if self._is_for_this_train(packet)]
        self._held_back: list[Value] = []
        self._holds_back_message = False
        self._used_override = False

    def evaluate(self) -> None:
        state, number = self._state, self._message.get("NID_MESSAGE", Message.GENERAL)
        loose = [packet for packet in self._packets if packet["NID_PACKET"] not in _PART_OF_THE_MESSAGE]
        loose.sort(key=lambda packet: _FIRST.get(packet["NID_PACKET"], len(_FIRST)))
        first = [packet for packet in loose if packet["NID_PACKET"] in _FIRST]
        for packet in first:
            self._take_packet(packet)
        accepted = number != Message.GENERAL and self._passes(f"message {number}", acceptance.MESSAGES.get(number))
        if accepted and number in (Message.MOVEMENT_AUTHORITY, Message.SHIFTED_MOVEMENT_AUTHORITY):
            accepted = self._attempt(f"message {number}", self._make_way_for_authority)
        for packet in loose[len(first) :]:
            self._take_packet(packet)
        if accepted:
            self._attempt(f"message {number}", lambda: _MESSAGES[number](self))
        if not self._delivery.by_radio:
            self._check_sr_group()
        if self._holds_back_message or self._held_back:
            parts = [packet for packet in self._packets if packet["NID_PACKET"] in _PART_OF_THE_MESSAGE]
            kept = {**self._message, "packets": parts + self._held_back}
            state.transition_buffer.append(self._delivery._replace(message=kept))

    def _is_for_this_train(self, packet: Value) -> bool:
        """3.6.3.1.3 and 3.6.3.1.4"""
        q_dir, reference = packet.get("Q_DIR", Direction.BOTH), self._delivery.reference
        return q_dir == Direction.BOTH or (reference is not None and reference.nominal == bool(q_dir))

    def _take_packet(self, packet: Value) -> None:
        number = packet["NID_PACKET"]
        if number not in _WITHOUT_EFFECT and self._passes(f"packet {number}", acceptance.PACKETS.get(number), packet):
            self._attempt(f"packet {number}", lambda: self._store(packet))

    def _passes(self, name: str, rule: Rule | None, packet: Value | None = None) -> bool:
        if rule is None:
            self._refuse(name, "it is not implemented")
            return False
        verdict, reason = acceptance.judge(rule, self._state, by_radio=self._delivery.by_radio)
        if verdict is BUFFER and packet:
            self._held_back.append(packet)
        elif verdict is BUFFER:
            self._holds_back_message = True
        elif verdict is not ACCEPT:
            self._refuse(name, reason)
        return verdict is ACCEPT

    def _attempt(self, name: str, action: Callable[[], None]) -> bool:
        try:
            action()
        except RefusedError as refusal:
            self._refuse(name, str(refusal))
            return False
        return True

    def _refuse(self, name: str, reason: str) -> None:
        self._state.report("etcs_refused", information=name, reason=reason)

    def _part(self, number: TrackPacket) -> Value | None:
        return next((packet for packet in self._packets if packet["NID_PACKET"] == number), None)

    def _shift(self) -> float:
        """D_REF counts in the nominal direction of the LRBG (7.5.1.22)."""
        message, reference = self._message, self._delivery.reference
        if reference is None or reference.nominal is None:
            raise RefusedError("it refers to no balise group of known orientation")
        if "D_REF" not in message:
            return 0.0
        return to_si("D_REF", message["D_REF"], message["Q_SCALE"]) * (1 if reference.nominal else -1)

    def _ruler(self, packet: Value) -> Ruler:
        if (reference := self._delivery.reference) is None:
            raise RefusedError(_UNKNOWN_GROUP)
        origin, shift = self._state.position.origin(reference), self._shift() if "D_REF" in self._message else 0.0
        return Ruler(origin._replace(location=origin.location + shift), packet)

    def _store(self, packet: Value) -> None:
        state, number = self._state, packet["NID_PACKET"]
        if number in _PACKETS:
            _PACKETS[number](self, packet)
            return
        track, state.changed = state.track, True
        match number:
            case TrackPacket.GRADIENT_PROFILE:
                track.store_gradients(self._ruler(packet))
            case TrackPacket.STATIC_SPEED_PROFILE:
                track.store_speeds(self._ruler(packet), state.train)
            case TrackPacket.TSR:
                track.store_restriction(packet, self._ruler(packet), state.train)
            case TrackPacket.TSR_REVOCATION:
                track.revoke_restriction(packet["NID_TSR"])
            case TrackPacket.TRACK_CONDITION:
                track.store_conditions(packet, self._ruler(packet))
            case TrackPacket.ADHESION:
                track.store_adhesion(packet, self._ruler(packet))
            case TrackPacket.LEVEL_CROSSING:
                track.store_crossing(packet, self._ruler(packet))

    def _linking(self, packet: Value) -> None:
        shift = self._shift()
        assert self._delivery.reference is not None
        store_linking(self._state, packet, self._delivery.reference, shift)

    def _national_values(self, packet: Value) -> None:
        try:
            values = national_values(packet)
        except ValueError as error:
            raise RefusedError("its steps or pivots do not ascend") from error
        location = -math.inf if packet["D_VALIDNV"] == NOW else self._ruler(packet).place("D_VALIDNV")
        countries = frozenset(country["NID_C"] for country in packet["countries"])
        self._state.national_order = NationalOrder(location, values, countries)

    def _level_transition(self, packet: Value) -> None:
        state, former = self._state, self._state.level_order
        level = next((level for level in packet["levels"] if level["M_LEVELTR"] in (Level.LEVEL_2, Level.NTC)), None)
        if level is None:
            raise RefusedError("levels 0 and 1 are not implemented")
        if packet["D_LEVELTR"] == NOW:
            if state.mode is PT:
                raise RefusedError("the mode is PT")  # 4.8.4 [5]
            border = window = -math.inf
        else:
            ruler = self._ruler(packet)
            border = ruler.place("D_LEVELTR")
            window = border - ruler.doubt - ruler.length("L_ACKLEVELTR", level)
        state.level_order = order = LevelOrder(border, window, level.get("NID_NTC"))
        if former and former.ntc == order.ntc:
            order.asked = former.asked  # 5.10.4.1.3
        else:
            state.transition_buffer.clear()  # 4.8.5.4 a

    def _session_management(self, packet: Value) -> None:
        self._reporter.expect_border(None)
        if packet["Q_RBC"]:
            self._session.open()
        else:
            self._session.close()
            self._state.transition_buffer.clear()  # 4.8.5.4 c

    def _report_parameters(self, packet: Value) -> None:
        self._reporter.set_report_parameters(packet, self._ruler(packet) if packet["locations"] else None)

    def _request_parameters(self, packet: Value) -> None:
        self._reporter.set_request_parameters(packet)

    def _running_number(self, packet: Value) -> None:
        self._state.running_number = to_digits("NID_OPERATIONAL", packet["NID_OPERATIONAL"])

    def _stop_if_in_sr(self, packet: Value) -> None:
        if not packet["Q_SRSTOP"] and not self._is_listed_for_sr():
            self._state.former_eoa = None  # 5.8.3.1.3
            self._trip_unless_overridden(Condition.STOP_IF_IN_SR)

    def _check_sr_group(self) -> None:
        if self._state.mode is SR and self._is_listed_for_sr() is False:
            self._trip_unless_overridden(Condition.GROUP_NOT_AUTHORISED)
        if self._used_override:
            self._state.override, self._state.changed = None, True  # 5.8.4.2

    def _is_listed_for_sr(self) -> bool | None:
        """None without a list."""
        authorisation, group = self._state.staff_responsible, self._delivery.reference
        if authorisation is None or authorisation.groups is None or group is None:
            return None
        return group.nid in authorisation.groups

    def _trip_unless_overridden(self, condition: Condition) -> None:
        if self._state.override:
            self._used_override = True
        else:
            self._state.raised.add(condition)

    def _offered_authority(self) -> Authority:
        if (packet := self._part(TrackPacket.LEVEL_2_MA)) is None:
            raise RefusedError(_NOT_FOR_THIS_TRAIN)
        return Authority(packet, self._ruler(packet), self._delivery.issued_ms)

    def _make_way_for_authority(self) -> None:
        """A shorter authority deletes what lay beyond it before the new description is stored (3.8.5.1.5)."""
        state, offered = self._state, self._offered_authority()
        if state.authority and not offered.speed and (state.authority.speed or offered.svl < state.authority.svl):
            links = state.links
            state.delete_beyond(max(offered.svl, state.position.max_front))
            if self._part(TrackPacket.LINKING):
                state.links = links  # these are already the new ones

    def _movement_authority(self) -> None:
        state, authority = self._state, self._offered_authority()
        if not state.track.describes(state.position.front, authority.svl):
            raise RefusedError("speeds and gradients do not cover the authority")  # 3.7.2.3
        authority.succeed(state.authority, state.position)
        state.track.on_sight = []  # 3.12.4.3
        if profile := self._part(TrackPacket.MODE_PROFILE):
            lacking_mode = state.track.store_mode_profile(self._ruler(profile))
            if lacking_mode < authority.end:
                self._refuse("packet 80", "SH and LS are not implemented, so the authority ends where they begin")
                authority.withdraw(lacking_mode)
        state.authority, state.override, state.request_reasons = authority, None, 0
        state.questions.pop(Question.SR, None)
        state.track.drop_far_behind(state.position)
        state.report_authority("received")

    def _request_to_shorten(self) -> None:
        """3.8.6"""
        state, position = self._state, self._state.position
        proposal, speed = Plan(state, self._offered_authority()), abs(position.speed)
        in_time = all(
            (position.front if target.kind is TargetKind.EOA else position.max_front)
            <= proposal.curves(target).limits(speed, position.acceleration, front=position.front).indication
            for target in proposal.final_targets
        )
        if in_time:
            self._make_way_for_authority()
        granted = in_time and self._attempt("message 9", self._movement_authority)
        answer = Message.SHORTEN_MA_GRANTED if granted else Message.SHORTEN_MA_REJECTED
        self._reporter.send(answer, T_TRAIN_ref=self._message["T_TRAIN"])

    def _sr_authorisation(self) -> None:
        state, message, reference = self._state, self._message, self._delivery.reference
        listed, groups = self._part(TrackPacket.SR_BALISE_GROUPS), None
        if listed and reference:
            groups = frozenset(named_groups(listed["groups"], reference))
        distance = to_si("D_SR", message["D_SR"], message["Q_SCALE"])
        state.staff_responsible, state.changed = StaffResponsible(state.position.front + distance, groups), True
        state.request_reasons &= ~int(MaRequestReason.START)
        if state.mode is not SR:
            state.ask(Question.SR)

    def _conditional_stop(self) -> None:
        """3.10.2.2"""
        state, message = self._state, self._message
        if not self._is_for_this_train(message):
            raise RefusedError(_NOT_FOR_THIS_TRAIN)
        ruler = self._ruler(message)
        location = ruler.place("D_EMERGENCYSTOP")
        if state.position.min_front > location + ruler.doubt:
            answer = _ALREADY_PASSED
        else:
            state.emergency_stops.add(message["NID_EM"])
            answer = _SHORTENED if state.authority and state.authority.stop_at(location - ruler.doubt) else _UNCHANGED
            state.delete_beyond(max(location, state.position.max_front))
            state.report_authority("emergency-stop")
        self._reporter.send(Message.EMERGENCY_STOP_ACKNOWLEDGED, NID_EM=message["NID_EM"], Q_EMERGENCYSTOP=answer)

    def _unconditional_stop(self) -> None:
        nid = self._message["NID_EM"]
        self._state.emergency_stops.add(nid)
        self._state.raised.add(Condition.EMERGENCY_STOP)
        self._reporter.send(Message.EMERGENCY_STOP_ACKNOWLEDGED, NID_EM=nid, Q_EMERGENCYSTOP=_UNCONDITIONAL)

    def _stop_revoked(self) -> None:
        self._state.emergency_stops.discard(self._message["NID_EM"])

    def _trip_exit_recognised(self) -> None:
        self._state.trip_exit_recognised = True
        self._session.answered(Message.POSITION_REPORT)

    def _train_data_acknowledged(self) -> None:
        if not self._reporter.train_data_acknowledged(self._message["T_TRAIN_ref"]):
            raise RefusedError("no train data were sent with that time stamp")

    def _track_ahead_free_request(self) -> None:
        if not self._is_for_this_train(self._message):
            raise RefusedError(_NOT_FOR_THIS_TRAIN)
        ruler = self._ruler(self._message)
        start = ruler.place("D_TAFDISPLAY")
        self._state.track_ahead_window = start, start + ruler.length("L_TAFDISPLAY")

    def _train_accepted(self) -> None:
        self._reporter.send_train_data()

    def _train_rejected(self) -> None:
        """5.4.3.2 A39 and A40"""
        self._state.position.forget()
        self._session.close()
        self._state.report("etcs_session", state="train-rejected")

    def _coordinate_system(self) -> None:
        """3.4.2.3.3.6"""
        if (group := self._delivery.reference) is None:
            raise RefusedError(_UNKNOWN_GROUP)
        if group.nominal is None:
            group.nominal = bool(self._message["Q_ORIENTATION"])


_PACKETS: Final[dict[int, Callable[[Information, Value], None]]] = {
    TrackPacket.NATIONAL_VALUES: Information._national_values,
    TrackPacket.LINKING: Information._linking,
    TrackPacket.LEVEL_TRANSITION: Information._level_transition,
    TrackPacket.SESSION_MANAGEMENT: Information._session_management,
    TrackPacket.MA_REQUEST_PARAMETERS: Information._request_parameters,
    TrackPacket.POSITION_REPORT_PARAMETERS: Information._report_parameters,
    TrackPacket.STOP_IF_IN_SR: Information._stop_if_in_sr,
    TrackPacket.TRAIN_RUNNING_NUMBER: Information._running_number,
}
_MESSAGES: Final[dict[int, Callable[[Information], None]]] = {
    Message.SR_AUTHORISATION: Information._sr_authorisation,
    Message.MOVEMENT_AUTHORITY: Information._movement_authority,
    Message.SHIFTED_MOVEMENT_AUTHORITY: Information._movement_authority,
    Message.TRIP_EXIT_RECOGNISED: Information._trip_exit_recognised,
    Message.TRAIN_DATA_ACKNOWLEDGED: Information._train_data_acknowledged,
    Message.SHORTEN_MA_REQUEST: Information._request_to_shorten,
    Message.CONDITIONAL_EMERGENCY_STOP: Information._conditional_stop,
    Message.UNCONDITIONAL_EMERGENCY_STOP: Information._unconditional_stop,
    Message.EMERGENCY_STOP_REVOKED: Information._stop_revoked,
    Message.TRACK_AHEAD_FREE_REQUEST: Information._track_ahead_free_request,
    Message.TRAIN_REJECTED: Information._train_rejected,
    Message.TRAIN_ACCEPTED: Information._train_accepted,
    Message.SOM_POSITION_CONFIRMED: Information._train_accepted,
    Message.COORDINATE_SYSTEM: Information._coordinate_system,
}
