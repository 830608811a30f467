"""What the driver is shown, as SUBSET-130 packet 1 (SUBSET-125 8.2 and table 5)."""

import math

from ato_ob.driving import Advice
from ato_ob.dwell import Doors
from ato_ob.mission import Mission
from ato_ob.states import AV, CO, DE, EG, FA, NA, RE
from protocol import Value, ss126, ss130
from protocol.common import AtoState
from protocol.ss126 import StopSkipPass
from protocol.ss130 import AtoStatus, DoorInfo, DwellInfo, SkipInfo, StopAccuracy
from protocol.ss130 import variables as v
from protocol.ss139 import Lever

WARNING_MS = 5000
LONGEST_DWELL_SHOWN_MS = 100 * 60_000
MOST_STOPS_SHOWN = 255

_PASS = StopSkipPass.PASS
_NOTHING: Value = {
    "NID_PACKET": ss130.PacketNumber.DMI,
    "Q_STOPACCURACY": StopAccuracy.NONE,
    "Q_DWELLTIME_INFO": DwellInfo.NONE,
    "Q_DOORINFO": DoorInfo.NONE,
    "Q_SKIPSTP": SkipInfo.NONE,
    "Q_COASTING": 0,
    "Q_WARNINGSOUND": 0,
    "T_DWELLTIME": ss130.NO_UINT16,
    "V_TAS": ss130.NO_UINT16,
    "D_NEXTADVICE": ss130.NO_UINT32,
    "T_NEXT_STP_ARRIVAL_TIME": ss130.NO_UINT32,
    "X_TEXT_STP": "",
    "stops": [],
}
_STATUSES = {
    **dict.fromkeys((CO, NA, AV), AtoStatus.SELECTED),
    RE: AtoStatus.READY,
    EG: AtoStatus.ENGAGED,
    DE: AtoStatus.DISENGAGING,
    FA: AtoStatus.FAILURE,
}
_ACCURACIES = {
    ss126.StopAccuracy.SHORT: StopAccuracy.UNDERSHOOT,
    ss126.StopAccuracy.ACCURATE: StopAccuracy.ACCURATE,
    ss126.StopAccuracy.BEYOND: StopAccuracy.OVERSHOOT,
}


def status(state: AtoState, *, warns: bool = False) -> Value:
    """8.2.1. The functions below return what may be added to this packet."""
    return {**_NOTHING, "M_ATOSTATUS": _STATUSES[state], "Q_WARNINGSOUND": int(warns)}


def at_stop(now_ms: int, doors: Doors) -> Value:
    """8.2.2 to 8.2.4, for a train that stands at a stopping point."""
    dwell = doors.dwell
    shown: Value = {"Q_STOPACCURACY": _ACCURACIES[dwell.accuracy], "Q_DOORINFO": doors.indication}
    if dwell.accuracy is ss126.StopAccuracy.ACCURATE and not dwell.point.call.ends_journey:
        end_ms = dwell.end_ms
        if end_ms is None or end_ms - now_ms >= LONGEST_DWELL_SHOWN_MS:
            shown["Q_DWELLTIME_INFO"] = DwellInfo.TRAIN_HOLD
        else:
            shown["Q_DWELLTIME_INFO"] = DwellInfo.REMAINING_TIME
            shown["T_DWELLTIME"] = max(math.ceil((end_ms - now_ms) / 1000), 0)
    return shown


def skip_status(mission: Mission, *, may_skip: bool) -> SkipInfo:
    """8.2.5."""
    stop = mission.progress.next_stop
    if stop and stop.call.kind is StopSkipPass.SKIP:
        return SkipInfo.BY_TRACKSIDE
    if mission.progress.skipped_by_driver:
        return SkipInfo.BY_DRIVER
    return SkipInfo.INACTIVE if stop and may_skip else SkipInfo.NONE


def stops_ahead(now_ms: int, mission: Mission, front: float) -> Value:
    """8.2.6, 8.2.7."""
    progress = mission.progress
    stops = [point for point in progress.in_sight if point.call.kind is not _PASS][:MOST_STOPS_SHOWN]
    if not stops:
        return {}
    arrival_ms = mission.estimates(now_ms).get(stops[0].call.id)
    local_s = ss130.NO_UINT32 if arrival_ms is None else (round(arrival_ms / 1000) + stops[0].utc_offset_s) % 86400
    return {
        "X_TEXT_STP": stops[0].name,
        "T_NEXT_STP_ARRIVAL_TIME": local_s,
        "stops": [{"D_STPDISTANCE": max(round(100 * (stop.front(progress.length) - front)), 0)} for stop in stops],
    }


def driving_advice(advice: Advice | None) -> Value:
    """8.2.8."""
    if advice is None or not (advice.coast or advice.speed):
        return {}
    return {
        "Q_COASTING": int(advice.coast),
        "V_TAS": v.V_TAS.from_si(None if advice.coast else advice.speed, clamp=True),
        "D_NEXTADVICE": v.D_NEXTADVICE.from_si(advice.distance, clamp=True),
    }


class WarningSound:
    """8.2.9."""

    def __init__(self) -> None:
        self._lever_left_traction = False
        self._warns_of_lever = False

    def sounds(self, state: AtoState, in_state_ms: int, lever: int) -> bool:
        if state is not EG:
            self._lever_left_traction = self._warns_of_lever = False
            return state is DE or (state is FA and in_state_ms < WARNING_MS)
        if lever == Lever.TRACTION:
            self._warns_of_lever |= self._lever_left_traction or in_state_ms >= WARNING_MS
        else:
            self._lever_left_traction = True
            self._warns_of_lever &= lever != Lever.ZERO
        return self._warns_of_lever
