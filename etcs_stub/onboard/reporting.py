"""What the on-board tells the RBC unasked: position reports (3.6.5) and requests for an authority (3.8.2)."""

import math
from typing import Any, Final, NamedTuple

from etcs_stub.onboard.integrity import IntegrityStatus
from etcs_stub.onboard.locating import Ruler, quantity
from etcs_stub.onboard.modes import SB
from etcs_stub.onboard.plan import Plan
from etcs_stub.onboard.session import REPETITIONS, Session
from etcs_stub.onboard.state import State
from protocol import Value, etcs
from protocol.etcs import UNKNOWN_LRBG, Level, MaRequestReason, Message, TrainPacket, from_digits

_UNKNOWN_DISTANCE: Final = 32767
_UNKNOWN_DIRECTION: Final = 2
_STANDSTILL: Final = 127
_STEPS: Final = (0.1, 1.0, 10.0)  # by Q_SCALE
_NOW, _AT_EVERY_GROUP = 0, 1  # M_LOC
_POSITION_VALID, _POSITION_UNKNOWN = 1, 2  # Q_STATUSLRBG
_PERTURBATION, _TIMER = int(MaRequestReason.PERTURBATION), int(MaRequestReason.TIMER)


class RequestParameters(NamedTuple):
    """Packet 57, in seconds."""

    before_perturbation: float | None = None
    before_timeout: float | None = None
    cycle: float = 60.0  # A.3.1


class Reporter:
    def __init__(self, state: State, session: Session) -> None:
        self.integrity = IntegrityStatus(state)
        self._state = state
        self._session = session
        self._period_ms = self._spacing = math.inf
        self._at_groups = True  # 3.6.5.1.4 j
        self._places: list[tuple[float, bool]] = []
        """Each with whether the max safe front end counts, rather than the min safe rear end."""
        self._reported = (state.now_ms, 0.0)
        self._was_moving = False
        self._forwards = True
        self._border: float | None = None
        self._request = RequestParameters()
        self._requested = (-math.inf, 0)
        self._train_data_stamps: set[int] = set()

    def set_report_parameters(self, packet: Value, ruler: Ruler | None) -> None:
        """Packet 58. Its locations need a ruler."""
        self._period_ms = 1000 * quantity(packet, "T_CYCLOC")
        self._spacing = etcs.to_si("D_CYCLOC", packet["D_CYCLOC"], packet["Q_SCALE"])
        self._at_groups = packet["M_LOC"] == _AT_EVERY_GROUP
        self._state.report_due |= packet["M_LOC"] == _NOW
        entries = ruler.entries("locations", "D_LOC") if ruler else ()
        self._places = [(place, bool(entry["Q_LGTLOC"])) for place, entry in entries]

    def set_request_parameters(self, packet: Value) -> None:
        """Packet 57."""
        self._request = RequestParameters(
            None if packet["T_MAR"] == 255 else quantity(packet, "T_MAR"),
            None if packet["T_TIMEOUTRQST"] == 1023 else quantity(packet, "T_TIMEOUTRQST"),
            quantity(packet, "T_CYCRQST"),
        )

    def send(self, number: Message, *packets: Value, **variables: Any) -> None:
        """Send a message that carries a position report."""
        self._session.send(number, self._position_packet(), *packets, **variables)

    def introduce(self) -> None:
        """The first messages of a session (5.4.3.2 A33 and A34, 3.6.5.1.4 h, 3.18.4.5.4)."""
        state = self._state
        state.train_data_acknowledged = False
        self._train_data_stamps.clear()
        self._introduce()
        # Ours: with no Euroradio to tell of a lost connection (3.18.3.4.2), silence must do.
        self._session.repeat(Message.TRAIN_DATA, self._introduce, math.inf)

    def announce_train_data(self) -> None:
        """They have changed during a mission (3.18.3.4)."""
        self._state.train_data_acknowledged = False
        self._train_data_stamps.clear()
        self.integrity.length_changed()
        if self._session.is_open:
            self.send_train_data()
            self._session.repeat(Message.TRAIN_DATA, self.send_train_data, math.inf)

    def send_train_data(self) -> None:
        if self._state.train_data_valid:
            self.send(Message.TRAIN_DATA, self._state.train.packet())
            self._train_data_stamps.add(self._session.last_stamp)

    def train_data_acknowledged(self, stamp: int) -> bool:
        """Returns whether the stamp is that of train data that were sent."""
        if stamp not in self._train_data_stamps:
            return False
        self._state.train_data_acknowledged = True
        self._session.answered(Message.TRAIN_DATA)
        return True

    def send_running_number(self) -> None:
        self.send(Message.POSITION_REPORT, *self._running_number())

    def report_until_answered(self) -> None:
        """If the RBC never reacts, the session ends (5.11.4.1, 5.10.3.10.6)."""
        session = self._session
        self._state.report_due = True
        if session.is_open:
            session.repeat(
                Message.POSITION_REPORT, lambda: self.send(Message.POSITION_REPORT), REPETITIONS, session.close
            )

    def expect_border(self, location: float | None) -> None:
        """The rear is still to leave level 2 here (5.10.3.10.3). None if the train stays in touch after all."""
        self._border = location
        if location is None:
            self._session.answered(Message.POSITION_REPORT)

    def group_passed(self) -> None:
        self._state.report_due |= self._at_groups

    def report_position(self) -> None:
        state, position = self._state, self._state.position
        if self._was_moving is not (moving := position.speed != 0):
            self._was_moving, state.report_due = moving, True
        if moving:
            self._forwards = position.speed > 0
        if self._places or self._border is not None:
            self._pass_places()
        reported_ms, reported_at = self._reported
        periodic = (
            state.now_ms - reported_ms >= self._period_ms or abs(position.odometer - reported_at) >= self._spacing
        )
        if state.report_due or periodic or state.errors:
            errors = [{"NID_PACKET": TrainPacket.ERROR, "M_ERROR": error} for error in state.errors]
            self.send(Message.POSITION_REPORT, *errors[:1])
            for error in errors[1:]:
                self.send(Message.POSITION_REPORT, error)
            self._reported, state.report_due, state.errors = (state.now_ms, position.odometer), False, []

    def request_authority(self, plan: Plan, warning_speed: float) -> None:
        state, (before_perturbation, before_timeout, cycle) = self._state, self._request
        reasons = state.request_reasons
        if state.authority and before_perturbation is not None:
            by_estimate, by_max_front = plan.perturbations
            lead = warning_speed * before_perturbation  # 3.13.11.8
            if state.position.front + lead > by_estimate or state.position.max_front + lead > by_max_front:
                reasons |= _PERTURBATION
        if (
            state.authority
            and before_timeout is not None
            and state.now_ms + 1000 * before_timeout >= state.authority.next_expiry_ms
        ):
            reasons |= _TIMER
        requested_ms, former = self._requested
        if reasons and (reasons & ~former or state.now_ms - requested_ms >= 1000 * cycle):  # 3.8.2.1.5 and .6
            if not (self._session.is_open and state.in_level_2):
                return
            self.send(Message.MA_REQUEST, Q_MARQSTREASON=int(reasons))
            requested_ms = state.now_ms
        self._requested = requested_ms, int(reasons)

    def request_again(self, reason: MaRequestReason) -> None:
        """Ask at once, even if the reason was there before."""
        self._state.request_reasons |= reason
        self._requested = self._requested[0], 0

    def _introduce(self) -> None:
        known = self._state.position.lrbg is not None
        if self._state.mode is SB:
            status = _POSITION_VALID if known else _POSITION_UNKNOWN
            self.send(Message.SOM_POSITION_REPORT, *self._running_number(), Q_STATUSLRBG=status)
        else:
            self.send_running_number()
        if known or self._state.mode is not SB:  # else the RBC first decides whether it accepts the train
            self.send_train_data()

    def _running_number(self) -> list[Value]:
        if (number := self._state.running_number) is None:
            return []
        digits = from_digits("NID_OPERATIONAL", number)
        return [{"NID_PACKET": TrainPacket.TRAIN_RUNNING_NUMBER, "NID_OPERATIONAL": digits}]

    def _pass_places(self) -> None:
        position = self._state.position
        front, rear = position.max_front, position.min_rear
        ahead = [(place, by_front) for place, by_front in self._places if place >= (front if by_front else rear)]
        self._state.report_due |= len(ahead) < len(self._places)
        self._places = ahead
        if self._border is not None and rear > self._border:
            self._border = None
            self.report_until_answered()

    def _position_packet(self) -> Value:
        state, position, ntc = self._state, self._state.position, self._state.retained.ntc
        return {
            **self._location(),
            **self.integrity.for_report(),
            "V_TRAIN": min(round(abs(position.speed) / etcs.to_si("V_TRAIN", 1)), 120)
            if position.speed
            else _STANDSTILL,
            "M_MODE": etcs.Mode[state.mode],
            **({"M_LEVEL": Level.LEVEL_2} if ntc is None else {"M_LEVEL": Level.NTC, "NID_NTC": ntc}),
        }

    def _location(self) -> Value:
        position, group = self._state.position, self._state.position.lrbg
        packet: Value = {
            "NID_PACKET": TrainPacket.POSITION_REPORT,
            "NID_LRBG": UNKNOWN_LRBG,
            "Q_SCALE": 1,
            **dict.fromkeys(("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER"), _UNKNOWN_DISTANCE),
            **dict.fromkeys(("Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN"), _UNKNOWN_DIRECTION),
        }
        if group is None:
            return packet
        ahead, doubt = position.odometer + position.antenna - group.odometer, position.doubt_against(group)
        scale = next((q for q, step in enumerate(_STEPS) if max(abs(ahead), doubt) / step < _UNKNOWN_DISTANCE - 2), 2)
        step = _STEPS[scale]
        steps = round(abs(ahead) / step)
        doubt_steps = min(math.ceil(round((doubt + abs(abs(ahead) - steps * step)) / step, 6)), _UNKNOWN_DISTANCE)
        packet.update(NID_LRBG=group.nid, Q_SCALE=scale, D_LRBG=min(steps, _UNKNOWN_DISTANCE))
        packet.update(L_DOUBTOVER=doubt_steps, L_DOUBTUNDER=doubt_steps)
        nominal = group.nominal
        if nominal is None:  # 3.4.2.3.3: the way from the group before stands in for the nominal direction
            packet.update(NID_PACKET=TrainPacket.POSITION_REPORT_TWO_GROUPS, NID_PRVLRBG=group.previous)
            nominal = None if group.previous == UNKNOWN_LRBG else True
        if nominal is not None:
            packet.update(Q_DIRLRBG=int(nominal), Q_DLRBG=int(nominal == (ahead >= 0)))
            packet.update(Q_DIRTRAIN=int(nominal == self._forwards))
        return packet
