"""The conditions of 4.6.3 that are states rather than events."""

from collections.abc import Iterator

from etcs_stub.onboard.approaches import in_acknowledgement_area, in_on_sight_area
from etcs_stub.onboard.modes import AD, OS, SB, SR, UNDER_AUTHORITY, Condition
from etcs_stub.onboard.plan import Plan
from etcs_stub.onboard.state import State


def rear_is_described(state: State, plan: Plan) -> bool:
    """The opposite is shown to the driver as "Entering FS" (4.4.9.1.4)."""
    return plan.described_from <= state.position.min_rear


def lasting_conditions(state: State, plan: Plan, *, braking: bool, ad_requested: bool) -> Iterator[Condition]:
    if not state.desk_open:
        yield Condition.DESK_CLOSED
    if state.track.on_sight and state.authority and in_on_sight_area(state):
        yield Condition.IN_OS_AREA
    elif state.mode not in UNDER_AUTHORITY:
        if state.authority and state.in_level_2:
            yield Condition.FIRST_AUTHORITY if state.mode is SB else Condition.AUTHORITY
    elif state.mode is OS and not in_acknowledgement_area(state):
        yield Condition.OS_AREA_LEFT
    if state.mode in UNDER_AUTHORITY:
        yield from _under_authority(state, plan, braking, ad_requested)
    elif state.mode is SR and plan.end is not None and state.position.front > plan.end and not state.override:
        yield Condition.SR_DISTANCE_PASSED


def _under_authority(state: State, plan: Plan, braking: bool, ad_requested: bool) -> Iterator[Condition]:
    position = state.position
    if position.min_front > plan.ending.trip_at:
        yield Condition.EOA_PASSED
    if position.front < plan.described_from:
        yield Condition.FRONT_NOT_DESCRIBED
    if state.mode is AD:
        if braking:
            yield Condition.BRAKE_COMMANDED
        if not ad_requested:
            yield Condition.AD_NOT_REQUESTED
        if not rear_is_described(state, plan):
            yield Condition.REAR_NOT_DESCRIBED
