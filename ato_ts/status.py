"""A status report, put into the terms of the TMS (SUBSET-125 7.7.1.6)."""

from functools import cache
from itertools import takewhile

from ato_ts.journey import AreaJourney
from ato_ts.segments import SegmentAtlas
from protocol import Value, ss126
from protocol.common import HaltCause
from protocol.perception import ObjectClass
from protocol.ss126 import variables as v
from rail_model.forces import Adhesion
from rail_model.messages.traffic import AutomationStatus, CallProgress, Halt, StopRequest, TrainStatus

_PROGRESS = dict(enumerate(CallProgress))
_STOP_REQUESTS = dict(enumerate(StopRequest, 1))
_ADHESION = dict(enumerate(Adhesion, 1))


def read_status(
    train: str, report: Value, atlas: SegmentAtlas, journey: AreaJourney | None, *, is_informed: bool
) -> TrainStatus:
    """Places that are undefined or none of ours are left out."""
    last = report["last_point"]
    station, progress = _station(last, atlas), _PROGRESS.get(last["Q_Pass_Stop_Depart"])
    estimates = (
        (_station(point, atlas), ss126.time_from_wire(point["T_Arrival_Date"], point["T_Arrival_Seconds"]))
        for point in report["estimates"]
    )
    return TrainStatus(
        train=train,
        state=ss126.AtoState(report["M_ATO_State"]).name if report["M_ATO_State"] else None,
        position=_chainage(report["position"], atlas),
        speed=v.V_TRAIN_ATO.to_si(report["V_TRAIN_ATO"]),
        length=v.L_TRAIN.to_si(report["L_TRAIN"]),
        last_call=(station, progress) if station and progress else None,
        estimates=tuple((name, seconds * 1000) for name, seconds in estimates if name and seconds),
        indicators=_indicators(report["Q_STR_Indicators"]),
        has_latest_journey=is_informed,
        stop_request=_stop_request(report, atlas, journey),
        adhesion=_ADHESION.get(report.get("Q_Measured_Adhesion", 0)),
    )


def read_automation(train: str, report: Value, atlas: SegmentAtlas) -> AutomationStatus:
    """The automation report of our extension."""
    cause, halt = HaltCause(report["M_Halt"]), None
    if cause:
        seen = _slug(ObjectClass(report["M_Halt_Object"])) if cause in (HaltCause.OBSTACLE, HaltCause.FIRE) else None
        position = _chainage(report["position"], atlas)
        halt = Halt(_slug(cause), seen, position, bool(report["Q_Waiting"]), report["N_Halt"])
    return AutomationStatus(train, report["M_GoA"], halt)


def _slug(code: HaltCause | ObjectClass) -> str:
    return code.name.lower().replace("_", "-")


def _stop_request(report: Value, atlas: SegmentAtlas, journey: AreaJourney | None) -> tuple[str, StopRequest] | None:
    """It concerns the first stop among the estimates, so a late report cannot be taken for the stop after."""
    if journey is None or (request := _STOP_REQUESTS.get(report.get("Q_Stop_Request", 0))) is None:
        return None
    ours = takewhile(lambda point: point["NID_C"] == atlas.network.nid_c, report["estimates"])
    station = journey.next_stop(point["NID_TP"] for point in ours)
    return (station, request) if station else None


def _chainage(position: Value, atlas: SegmentAtlas) -> float | None:
    segment = atlas.by_id.get(position["NID_SP"]) if position["NID_C"] == atlas.network.nid_c else None
    distance: int = position["D_Sending_Position"]
    return (segment.span.start + distance) / 100 if segment and distance <= segment.span.length else None


def _station(point: Value, atlas: SegmentAtlas) -> str | None:
    known = atlas.stopping_points.get(point["NID_TP"]) if point["NID_C"] == atlas.network.nid_c else None
    return known.station if known else None


@cache
def _indicators(bits: int) -> tuple[str, ...]:
    return tuple(indicator.name.lower() for indicator in ss126.Indicator if bits & indicator)
