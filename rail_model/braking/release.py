"""The release speed, at which a train may creep up to its EoA (3.13.9.4)."""

import math
from collections.abc import Iterable

from rail_model.braking.fixed_values import T_41, lowest_reading
from rail_model.braking.limits import TargetCurves
from rail_model.profile import StepProfile


def trip_location(
    eoa: float,
    *,
    reference: float,
    location_accuracy: float,
    confidence_interval: float = 0.0,
    antenna_offset: float = 0.0,
) -> float:
    """d_tripEOA: how far the front may be when the on-board sees that it has passed the EoA (3.13.9.4.8.2).

    `reference` and `location_accuracy` are those of the reference balise group, and `confidence_interval` is the
    max safe less the min safe front end now. Give `antenna_offset`, from antenna to front, in level 1 only.
    """
    predicted_interval = 2 * location_accuracy + 10 + 0.1 * (eoa - reference)
    return eoa + antenna_offset + max(predicted_interval, confidence_interval)


def onboard_release_speed(
    targets: Iterable[TargetCurves], trip: float, *, v_ura: float = 0.0, level_1: bool = False
) -> float:
    """The highest speed at which a train tripped at `trip` still meets every target (3.13.9.4.8).

    `targets` are the SvL and any EBD based target between `trip` and the SvL. The clause tolerates 1 km/h; this
    is the exact solution.
    """
    return min(_release_speed(curves, trip, v_ura, T_41 if level_1 else 0.0) for curves in targets)


def _release_speed(curves: TargetCurves, trip: float, v_ura: float, trip_delay: float) -> float:
    # No warning comes before a trip, so traction is not cut early; nor is the build-up time reduced.
    delay = trip_delay + max(curves.times.t_traction_cut_off, curves.times.t_be)
    speed = curves.curve.speed_before(trip, delay)
    if curves.compensates_speed:
        speed = min(lowest_reading(speed), speed - v_ura)
    return max(speed, curves.target.speed)


def release_monitoring_start(
    eoa: TargetCurves,
    targets: Iterable[TargetCurves],
    release_speed: float,
    *,
    under_reading: float = 0.0,
    front: float = -math.inf,
) -> float:
    """Where the estimated front end is when release speed monitoring starts (3.13.9.4.6).

    `targets` are the SvL and, for a release speed calculated on board, the others that it was calculated from.
    `under_reading` is the max safe less the estimated front end.
    """
    sbi1 = eoa.limits(release_speed, front=front).sbi
    return min([sbi1, *(curves.limits(release_speed, front=front).sbi - under_reading for curves in targets)])


def release_speed_under_mrsp(
    release_speed: float, mrsp: StepProfile, *, start: float, trip: float, confidence_interval: float = 0.0
) -> float:
    """The release speed, lowered to the MRSP between its presumed `start` and `trip` (3.13.9.4.9).

    If it comes out lower, the start of its monitoring must be found again.
    """
    return min([release_speed, *(section.value for section in mrsp.sections(start - confidence_interval, trip))])
