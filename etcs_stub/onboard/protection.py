"""The supervision beside that of speed: undesirable movement (3.14), radio contact (3.16.3.4) and override (5.8)."""

import math
from typing import Final

from etcs_stub.onboard.modes import PT, SB, SN, SR, TR, UNDER_AUTHORITY, Condition
from etcs_stub.onboard.session import Error
from etcs_stub.onboard.state import MOVEMENTS, Cause, Question, State
from rail_model.national_values import ContactReaction

_SHORTEN_AT_STANDSTILL: Final = frozenset(
    {Cause.LINKING, Cause.BALISE_MESSAGE, Cause.BALISE_DETECTION, Cause.RADIO_CONTACT}
)
_UNANSWERED: Final = {Question.OS: Cause.OS_NOT_ACKNOWLEDGED, Question.LEVEL: Cause.LEVEL_NOT_ACKNOWLEDGED}


class MovementGuard:
    """Standstill supervision, and the protection against rolling away and against the unauthorised direction."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._permitted_until = self._entered_at = 0.0

    def restart(self) -> None:
        """3.14.2.7"""
        self._permitted_until = self._state.position.odometer

    def mode_entered(self) -> None:
        self._entered_at = self._state.position.odometer
        self.restart()

    def watch(self) -> None:
        state, position = self._state, self._state.position
        if not position.speed:
            return
        cause = self._conflict(1 if position.speed > 0 else -1)
        if cause is None:
            self._permitted_until = position.odometer
            if state.mode is PT and self._entered_at - position.odometer > state.national.d_nvpotrp:
                state.brake(Cause.POST_TRIP_DISTANCE)  # 4.4.14.1.3
        elif (limit := state.national.d_nvroll) is not None and abs(position.odometer - self._permitted_until) > limit:
            state.brake(cause)

    def _conflict(self, direction: int) -> Cause | None:
        mode = self._state.mode
        if mode is SB:
            return Cause.STANDSTILL
        if mode is TR or mode is SN:
            return None
        if direction != self._state.direction_controller:
            return Cause.ROLL_AWAY
        return Cause.WRONG_DIRECTION if (direction > 0) is (mode is PT) else None


class ContactGuard:
    """T_NVCONTACT"""

    def __init__(self, state: State) -> None:
        self._state = state
        self._lost = False

    def hear(self, issued_ms: int) -> None:
        """A message with this time stamp has come."""
        state = self._state
        state.contact_ms = max(state.contact_ms, issued_ms)
        state.brakes.discard(Cause.RADIO_CONTACT)  # 3.14.1.7
        if self._lost:
            self._lost = False
            state.errors.append(Error.RADIO_CONNECTION)  # only now can the RBC be told (7.5.1.64)

    def watch(self) -> None:
        state, national = self._state, self._state.retained.national
        if national.t_nvcontact is None:
            return
        if state.track.conditions and state.track.in_radio_hole(state.position):
            state.contact_ms = state.now_ms  # 3.16.3.4.1.3
        if state.now_ms - state.contact_ms <= 1000 * national.t_nvcontact:
            return
        if not self._lost and state.mode in UNDER_AUTHORITY:
            self._lost = True
            state.report("etcs_session", state="contact-lost")
            if national.m_nvcontact is ContactReaction.TRIP:
                state.raised.add(Condition.CONTACT_LOST)
            elif national.m_nvcontact is ContactReaction.SERVICE_BRAKE:
                state.brake(Cause.RADIO_CONTACT)


def watch_override(state: State) -> None:
    """5.8.4.1 a to c and h, and the trip at the former end of authority."""
    override, position, national = state.override, state.position, state.national
    passed = state.mode is SR and state.former_eoa is not None and position.min_antenna > state.former_eoa
    if passed:
        state.former_eoa = None
        if override is None:
            state.raised.add(Condition.FORMER_EOA_PASSED)
    if override and (
        passed
        or position.front > override.former_sr_end
        or state.now_ms - override.selected_ms >= 1000 * national.t_nvovtrp
        or position.odometer - override.odometer > national.d_nvovtrp
    ):
        state.override, state.changed = None, True


def brake_if_unanswered(state: State) -> None:
    """5.9.2.4 and 5.10.4.2"""
    for question, cause in _UNANSWERED.items():
        if state.now_ms >= state.questions.get(question, math.inf):
            state.brake(cause)


def release_at_standstill(state: State) -> None:
    """3.14.1.5 to 3.14.1.7"""
    if state.brakes & MOVEMENTS:
        state.ask(Question.MOVEMENT)
    if causes := state.brakes & _SHORTEN_AT_STANDSTILL:
        state.brakes -= causes
        if state.authority:
            state.authority.withdraw_to_train(state.position)
            state.authority_restricted(min(causes).value)
