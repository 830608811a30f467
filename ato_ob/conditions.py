"""Judges the operational and engagement conditions (9.1)."""

from ato_ob.driving import DrivingFunction
from ato_ob.etcs import Etcs
from ato_ob.mission import Mission
from ato_ob.states import EngagementConditions, OperationalConditions
from ato_ob.vehicle import Vehicle
from protocol.ss139 import Lever


def operational_conditions(
    etcs: Etcs, vehicle: Vehicle, mission: Mission, *, arriving: bool, inhibited: bool
) -> OperationalConditions:
    """A train that is `arriving` has not ended its journey until the holding brake is on, or it would disengage.

    It is `inhibited` at GoA1, and while it waits for leave to continue.
    """
    route, progress, survey, front = mission.store.route, mission.progress, mission.survey, mission.front
    has_target = progress.has_target
    return OperationalConditions(
        etcs.conditions_met,
        not vehicle.emergency_brake,
        arriving or not progress.journey_ended,
        has_target or route.lacks_segment or route.fault is not None,
        has_target or not route.lacks_segment,
        (has_target or route.fault is None) and mission.locator.stray_group is None,  # 7.8.2.2, 7.8.3.2
        front is not None,
        not inhibited and (survey is None or front is None or not survey.inhibits_ato(front)),
        etcs.train_data is not None and etcs.identity is not None,
    )


def engagement_conditions(
    now_ms: int, etcs: Etcs, vehicle: Vehicle, mission: Mission, driving: DrivingFunction
) -> EngagementConditions:
    progress, survey, front, standing = mission.progress, mission.survey, mission.front, vehicle.standing
    clears_platform = may_move = True
    if standing and survey and front is not None:
        if (needed := survey.to_clear_platform(front)) is None:
            may_move = driving.may_move
        else:
            clears_platform = etcs.authority - survey.course.eoa_offsets.at(front + needed) >= needed
    halt = progress.next_halt
    return EngagementConditions(
        direction_forward=vehicle.direction_forward,
        authority_clears_platform=clears_platform,
        authority_allows_moving=may_move,
        room_to_stop=standing or halt is None or mission.can_stop_at(halt.front(progress.length)),
        doors_closed=vehicle.doors_closed,
        dwell_elapsed=progress.dwell is None or progress.dwell.ends_by(now_ms),
        train_conditions=vehicle.conditions_met,
        lever_not_in_brake=vehicle.lever != Lever.BRAKE,
        no_traction_at_rest=not standing or vehicle.lever != Lever.TRACTION,
    )
