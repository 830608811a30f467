"""Which information is accepted in which level and mode (4.8.3, 4.8.4)."""

from enum import Enum, Flag, auto
from typing import Final, NamedTuple

from etcs_stub.onboard.modes import AD, FS, OS, PT, SB, SN, SR, TR, Mode
from etcs_stub.onboard.state import State
from protocol.etcs import Message, TrackPacket


class Verdict(Enum):
    ACCEPT = auto()
    BUFFER = auto()
    """Kept for an announced transition to level 2, and else rejected (4.8.3 [2])."""
    REJECT = auto()


class Needs(Flag):
    NOTHING = 0
    TRAIN_DATA = auto()
    """4.8.4 [4]"""
    ACKNOWLEDGED_DATA = auto()
    """4.8.3 [3]"""
    NO_EMERGENCY = auto()
    """4.8.3 [5]"""
    TRIP_EXIT = auto()
    """4.8.4 [1]"""


class Rule(NamedTuple):
    modes: tuple[Mode, ...]
    in_level_ntc: Verdict
    needs: Needs = Needs.TRIP_EXIT
    by_balise: bool = False
    """Whether level 2 takes it from a balise group too."""


ACCEPT, BUFFER, REJECT = Verdict
_ANY: Final = (SB, FS, AD, SR, OS, TR, PT, SN)
_NOT_TR: Final = (SB, FS, AD, SR, OS, PT, SN)
_ROUTE: Final = Needs.TRIP_EXIT | Needs.TRAIN_DATA | Needs.ACKNOWLEDGED_DATA
_AUTHORITY: Final = Rule(_NOT_TR, BUFFER, _ROUTE | Needs.NO_EMERGENCY)

PACKETS: Final[dict[int, Rule]] = {
    TrackPacket.NATIONAL_VALUES: Rule(_ANY, BUFFER, by_balise=True),
    TrackPacket.LINKING: Rule(_NOT_TR, BUFFER, _ROUTE),
    TrackPacket.GRADIENT_PROFILE: Rule(_NOT_TR, BUFFER, _ROUTE),
    TrackPacket.STATIC_SPEED_PROFILE: Rule(_NOT_TR, BUFFER, _ROUTE),
    TrackPacket.LEVEL_TRANSITION: Rule(_ANY, ACCEPT, by_balise=True),
    TrackPacket.SESSION_MANAGEMENT: Rule(_ANY, ACCEPT, by_balise=True),
    TrackPacket.MA_REQUEST_PARAMETERS: Rule(_NOT_TR, ACCEPT),
    TrackPacket.POSITION_REPORT_PARAMETERS: Rule(_NOT_TR, ACCEPT),
    TrackPacket.TSR: Rule(_ANY, BUFFER, _ROUTE, by_balise=True),
    TrackPacket.TSR_REVOCATION: Rule(_ANY, BUFFER, _ROUTE, by_balise=True),
    TrackPacket.TRACK_CONDITION: Rule(_ANY, BUFFER, _ROUTE),
    TrackPacket.ADHESION: Rule(_NOT_TR, BUFFER, Needs.TRIP_EXIT | Needs.TRAIN_DATA),
    TrackPacket.LEVEL_CROSSING: Rule(_NOT_TR, BUFFER, _ROUTE, by_balise=True),
    TrackPacket.STOP_IF_IN_SR: Rule((SR,), REJECT, by_balise=True),
    TrackPacket.TRAIN_RUNNING_NUMBER: Rule((SB, FS, AD, SR, OS, TR, PT), REJECT, Needs.NOTHING),
}

MESSAGES: Final[dict[int, Rule]] = {
    Message.SR_AUTHORISATION: Rule((SB, SR, PT), REJECT, _ROUTE),
    Message.MOVEMENT_AUTHORITY: _AUTHORITY,
    Message.SHIFTED_MOVEMENT_AUTHORITY: _AUTHORITY,
    Message.TRIP_EXIT_RECOGNISED: Rule((PT,), REJECT, Needs.NOTHING),
    Message.TRAIN_DATA_ACKNOWLEDGED: Rule(_ANY, ACCEPT, Needs.NOTHING),
    Message.SHORTEN_MA_REQUEST: Rule((FS, AD, OS), REJECT, _ROUTE | Needs.NO_EMERGENCY),
    Message.CONDITIONAL_EMERGENCY_STOP: Rule((FS, AD, OS, SN), BUFFER),
    Message.UNCONDITIONAL_EMERGENCY_STOP: Rule((SB, FS, AD, SR, OS, SN), BUFFER),
    Message.EMERGENCY_STOP_REVOKED: Rule((FS, AD, OS, PT), REJECT),
    Message.TRACK_AHEAD_FREE_REQUEST: Rule((SB, SR, OS, PT), REJECT, Needs.TRIP_EXIT | Needs.ACKNOWLEDGED_DATA),
    Message.TRAIN_REJECTED: Rule((SB,), REJECT),
    Message.TRAIN_ACCEPTED: Rule((SB,), REJECT),
    Message.SOM_POSITION_CONFIRMED: Rule((SB,), REJECT),
    Message.COORDINATE_SYSTEM: Rule((SB, SR, PT, SN), ACCEPT),
}
"""A rule here covers the message itself and the packets that are part of it: 15, 80 and 63."""

_BY_BALISE_IN_ANY_LEVEL: Final = PACKETS[TrackPacket.NATIONAL_VALUES]
_WITH_CLOSED_DESK: Final = PACKETS[TrackPacket.SESSION_MANAGEMENT]


def judge(rule: Rule, state: State, *, by_radio: bool) -> tuple[Verdict, str]:
    """The verdict, and the reason for a rejection."""
    if not by_radio and not rule.by_balise:
        return REJECT, "it is level 1 information"
    if not state.in_level_2 and rule.in_level_ntc is not ACCEPT and (by_radio or rule is not _BY_BALISE_IN_ANY_LEVEL):
        announced = state.level_order is not None and state.level_order.ntc is None
        return BUFFER if announced and rule.in_level_ntc is BUFFER else REJECT, "the level is NTC"
    objection = _objection(rule, state, by_radio)
    return (REJECT, objection) if objection else (ACCEPT, "")


def _objection(rule: Rule, state: State, by_radio: bool) -> str | None:
    needs = rule.needs
    if state.mode not in rule.modes:
        return f"the mode is {state.mode}"
    if state.mode is SB and not state.desk_open and rule is not _WITH_CLOSED_DESK:
        return "the desk is closed"  # 4.8.4 [2]
    if state.mode is PT and Needs.TRIP_EXIT in needs and not state.trip_exit_recognised:
        return "the RBC has not recognised the exit from TR"
    if not state.train_data_valid and Needs.TRAIN_DATA in needs:
        return "there are no valid train data"
    if by_radio and not state.train_data_acknowledged and Needs.ACKNOWLEDGED_DATA in needs:
        return "the RBC has not acknowledged the train data"
    if state.emergency_stops and Needs.NO_EMERGENCY in needs:
        return "an emergency stop has not been revoked"
    return None
