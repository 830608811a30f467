"""What happens as the train nears a place: On Sight areas (5.9), crossings (5.16) and track ahead free (3.15.5)."""

from etcs_stub.onboard.modes import AD, FS, OS, PT, SB, Condition
from etcs_stub.onboard.plan import Plan, on_sight_speed
from etcs_stub.onboard.state import Question, State
from etcs_stub.onboard.track_data import Crossing
from rail_model.braking import Target, TargetKind


def in_on_sight_area(state: State) -> bool:
    """Whether the confidence interval overlaps one. Those that it has left are no longer stored."""
    return bool(state.track.on_sight) and state.track.on_sight[0].start <= state.position.max_front


def in_acknowledgement_area(state: State) -> bool:
    return bool(state.track.on_sight) and state.track.on_sight[0].acknowledged_from <= state.position.front


def distance_to_on_sight(state: State) -> float | None:
    """To the nearest place whose being clear ETCS leaves to whoever watches the track."""
    track = state.track
    if state.mode is OS and not track.on_sight:
        return 0.0
    starts = [area.start for area in track.on_sight] + [crossing.start for crossing in track.crossings.values()]
    return max(min(starts) - state.position.max_front, 0.0) if starts else None


def approach_on_sight(state: State) -> None:
    """5.9.3.2 and 5.9.5.1"""
    if state.mode is OS:
        return
    if not state.track.on_sight or not state.authority:
        state.questions.pop(Question.OS, None)
    elif state.mode in (SB, PT):
        if in_on_sight_area(state):
            state.ask(Question.OS)
    elif state.mode in (FS, AD):
        slow_enough = abs(state.position.speed) <= on_sight_speed(state.track.on_sight[0], state)
        if slow_enough and in_acknowledgement_area(state):
            state.ask(Question.OS)


def approach_track_ahead_free(state: State) -> None:
    assert state.track_ahead_window is not None
    start, end = state.track_ahead_window
    if state.position.front > end:
        state.track_ahead_window = None
        state.questions.pop(Question.TRACK_AHEAD_FREE, None)
    elif state.position.front >= start:
        state.ask(Question.TRACK_AHEAD_FREE)


def approach_crossing(state: State, plan: Plan, displayed: Target | None) -> None:
    """Only the crossing that is the nearest EoA is being approached."""
    for crossing in state.track.crossings.values():
        if crossing.restricted_from is not None or crossing.start != plan.ending.eoa:
            continue
        crossing.restricted_from = _start_of_restriction(state, plan, crossing)
        state.changed |= crossing.restricted_from is not None
        is_displayed = displayed is not None and not displayed.speed and displayed.position == crossing.start
        if not crossing.indicated and (is_displayed or crossing.restricted_from is not None):  # 5.16.1.4
            crossing.indicated = True
            if not state.lookout:
                state.raised.add(Condition.CROSSING_INDICATED)
            state.report("etcs_crossing", distance=round(crossing.start - state.position.front, 1))


def _start_of_restriction(state: State, plan: Plan, crossing: Crossing) -> float | None:
    position = state.position
    if crossing.stopping_area is not None:  # 5.16.2.1
        has_stopped = not position.speed and position.front >= crossing.start - crossing.stopping_area
        return position.front if has_stopped else None
    if position.speed > crossing.speed:
        return None
    eoa, svl = (
        plan.curves(Target(kind, crossing.start)).limits(crossing.speed, position.acceleration, front=position.front)
        for kind in (TargetKind.EOA, TargetKind.SVL)
    )
    # 3.13.9.3.5.12 and 5.16.3.2
    front, limits = (position.front, eoa) if svl.sbi - eoa.sbi >= position.doubt else (position.max_front, svl)
    return limits.permitted if front >= limits.permitted else None
