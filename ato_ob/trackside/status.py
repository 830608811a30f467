"""What a status report says (7.7.1.6)."""

from typing import NamedTuple

from ato_ob.etcs import Etcs
from ato_ob.journey.profiles import Id
from ato_ob.journey.route import Route
from ato_ob.mission import Mission
from ato_ob.vehicle import Vehicle
from protocol import Value, ss126
from protocol.common import AtoState
from protocol.ss126 import Indicator, PassStopDepart, StopSkipPass
from protocol.ss126 import variables as v

_NO_POSITION = {"NID_C": 0, "NID_SP": ss126.UNDEFINED_ID, "D_Sending_Position": ss126.UNDEFINED_POSITION}
_NO_POINT = {"NID_C": 0, "NID_TP": ss126.UNDEFINED_ID, "Q_Pass_Stop_Depart": PassStopDepart.UNDEFINED}


class Gist(NamedTuple):
    """The part of a report whose change sends one at once (7.7.1.3)."""

    state: AtoState
    indicators: int
    length: float
    last_point: tuple[Id, PassStopDepart] | None
    stop_request: int = 0
    adhesion: int = 0
    """Both are codes of our extensions."""


def gist_of(now_ms: int, state: AtoState, operational: bool, etcs: Etcs, vehicle: Vehicle, mission: Mission) -> Gist:
    progress = mission.progress
    next_stop, last = progress.next_stop, progress.last
    skips = progress.skipped_by_driver or (next_stop and next_stop.call.kind is StopSkipPass.SKIP)
    indicators = (
        (Indicator.PROFILES_INCONSISTENT if mission.store.route.fault else 0)
        | (Indicator.ROUTING_ERROR if mission.locator.stray_group else 0)
        | (Indicator.NEXT_STOP_SKIPPED if skips else 0)
        | (Indicator.LOW_ADHESION if etcs.slippery_rail else 0)
        | (Indicator.SLIP_OR_SLIDE if vehicle.slips else 0)
        | (Indicator.OPERATIONAL_CONDITIONS_MET if operational else 0)
        | (0 if vehicle.standing else Indicator.MOVING)
        | (Indicator.UNABLE_TO_STOP if progress.is_unable_to_stop(now_ms) else 0)
    )
    return Gist(state, indicators, progress.length, (last[0].call.id, last[1]) if last else None)


def status_report(now_ms: int, gist: Gist, etcs: Etcs, mission: Mission) -> Value:
    estimates = list(mission.estimates(now_ms).items())[: ss126.MOST_ENTRIES]
    return {
        "M_ATO_State": gist.state,
        "Q_STR_Indicators": gist.indicators,
        "Q_Stop_Request": gist.stop_request,
        "Q_Measured_Adhesion": gist.adhesion,
        "V_TRAIN_ATO": v.V_TRAIN_ATO.from_si(etcs.speed, clamp=True),
        "L_TRAIN": v.L_TRAIN.from_si(gist.length),
        "DRIVER_ID": etcs.driver_id,
        "position": position_record(mission.store.route, mission.front),
        "last_point": _last_point(gist, mission),
        "estimates": [_estimate(point, time_ms) for point, time_ms in estimates],
    }


def position_record(route: Route, front: float | None) -> Value:
    if front is None or not route.covers(front):
        return _NO_POSITION
    segment = route.segments[route.index_at(front)]
    country, number = segment.entry.id
    return {"NID_C": country, "NID_SP": number, "D_Sending_Position": segment.location(front)}


def _last_point(gist: Gist, mission: Mission) -> Value:
    """7.7.1.7."""
    if gist.last_point is None:
        return _NO_POINT
    (country, number), how = gist.last_point
    fields = {"NID_C": country, "NID_TP": number, "Q_Pass_Stop_Depart": how}
    return {**fields, "Q_Accurate_Stopping": dwell.accuracy} if (dwell := mission.progress.dwell) else fields


def _estimate(point: Id, time_ms: int) -> Value:
    date, seconds = ss126.time_to_wire(round(time_ms / 1000))
    return {"NID_C": point.country, "NID_TP": point.number, "T_Arrival_Date": date, "T_Arrival_Seconds": seconds}
