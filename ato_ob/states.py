"""The ATO states and what moves between them (SUBSET-125 chapter 9)."""

from collections.abc import Container
from typing import Final, NamedTuple

from protocol.common import AtoState

NP, CO, NA, AV, RE, EG, DE, FA = AtoState
DRIVING: Final = (EG, DE)
OPERATIONAL: Final = (AV, RE, EG, DE)

POWERED_ON: Final = "1"
DATA_RECEIVED: Final = "2"
OPERATIONAL_CONDITIONS_MET: Final = "3a"
RECOVERED_IN_TIME: Final = "3b"
ENGAGEMENT_CONDITIONS_MET: Final = "4"
ENGAGE_SELECTED: Final = "5"
HELD_AT_STOPPING_POINT: Final = "6a"
HELD: Final = "6b"
ENGAGEMENT_CONDITION_LOST: Final = "7"
DRIVER_BRAKES: Final = "8"
OPERATIONAL_CONDITION_LOST: Final = "9a"
CANNOT_DRIVE_ON: Final = "9b"
ETCS_LEFT_AD: Final = "10"
FAULT: Final = "11"
POWERED_OFF: Final = "12"

_ALWAYS = ((POWERED_OFF, NP), (FAULT, FA))
TRANSITIONS: Final[dict[AtoState, tuple[tuple[str, AtoState], ...]]] = {
    NP: ((POWERED_ON, CO),),
    CO: (*_ALWAYS, (DATA_RECEIVED, NA)),
    NA: (*_ALWAYS, (OPERATIONAL_CONDITIONS_MET, AV)),
    AV: (*_ALWAYS, (OPERATIONAL_CONDITION_LOST, NA), (ENGAGEMENT_CONDITIONS_MET, RE)),
    RE: (*_ALWAYS, (OPERATIONAL_CONDITION_LOST, NA), (ENGAGEMENT_CONDITION_LOST, AV), (ENGAGE_SELECTED, EG)),
    EG: (*_ALWAYS, (ETCS_LEFT_AD, NA), (HELD_AT_STOPPING_POINT, AV), (DRIVER_BRAKES, AV), (CANNOT_DRIVE_ON, DE)),
    DE: (*_ALWAYS, (HELD, NA), (DRIVER_BRAKES, NA), (ETCS_LEFT_AD, NA), (RECOVERED_IN_TIME, EG)),
    FA: ((POWERED_OFF, NP),),
}
"""Table 6: from each state, the conditions of table 7 and where they lead, the highest priority first."""


def settle(state: AtoState, holding: Container[str]) -> tuple[AtoState, list[str]]:
    """The state that consecutive transitions end in (9.10.8.1), and the conditions that led there."""
    taken: list[str] = []
    visited = {state}
    while row := next((row for row in TRANSITIONS[state] if row[0] in holding and row[1] not in visited), None):
        condition, state = row
        taken.append(condition)
        visited.add(state)
        if state is EG:
            break  # engaging passes the stopping point (7.2.1.5 b), so the conditions must be looked at afresh
    return state, taken


class OperationalConditions(NamedTuple):
    """9.1.1.1 a to i."""

    etcs_conditions: bool
    no_emergency_brake: bool
    journey_not_ended: bool
    timing_point_ahead: bool
    segments_available: bool
    data_consistent: bool
    located: bool
    not_inhibited: bool
    data_valid: bool

    @property
    def met_but_for_etcs(self) -> bool:
        return all(self[1:])

    @property
    def met_but_for_inhibition(self) -> bool:
        return all(self[:7]) and self.data_valid


class EngagementConditions(NamedTuple):
    """9.1.2.1 a to i."""

    direction_forward: bool
    authority_clears_platform: bool
    authority_allows_moving: bool
    room_to_stop: bool
    doors_closed: bool
    dwell_elapsed: bool
    train_conditions: bool
    lever_not_in_brake: bool
    no_traction_at_rest: bool


def unmet(conditions: OperationalConditions | EngagementConditions) -> list[str]:
    return [name for name, holds in conditions._asdict().items() if not holds]
