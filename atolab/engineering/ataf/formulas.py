"""The values for one ATAF marker. Clause numbers are those of EUG 16E156.

The guideline gives formulas for the distance and the timer. For the rest it names the factors alone, so those
formulas are ours, and provisional.
"""

from dataclasses import dataclass

from atolab.engineering.ataf.study import Study


@dataclass(frozen=True)
class Values:
    marker_group_needs: float
    """The shortest D_MBBG_TSL with which every train refers to the marker's group when it reports."""
    uses_marker_group: bool
    travelled: float
    """From the reference group to the limit, on the longest move."""
    timer: float
    longest_safe_distance: float
    d_safe: float | None
    """None if even a group right at the limit leaves too wide a confidence interval."""
    distance: float | None
    stop_shift: float
    """How far before the limit a conditional stop must lie to trip no train that is alone."""
    longest_safe_shift: float
    free_distance: float
    interval: float
    """The confidence interval at the limit. It is the distance, unless D_Safe cuts that short."""


def values_for(study: Study) -> Values:
    site, traffic, delays = study.site, study.traffic, study.delays
    needs = marker_group_needs(study)
    uses_marker_group = site.group_to_limit >= needs
    travelled = site.group_to_limit + (0.0 if uses_marker_group else site.previous_group + site.turnback)  # 3.4.1.10
    timer, interval = ataf_timer(study), ataf_distance(study, travelled)
    longest_distance = follower_stays_back(study, delays.detection.max + timer - delays.report.min)
    d_safe = travel_for(study, longest_distance)
    # Its own first axle is at the limit, and it runs on at least this far until it evaluates the stop (4.2.1.2).
    least_run = traffic.overhang.min + traffic.speed.min * (delays.detection.min + delays.emergency_stop.min)
    return Values(
        marker_group_needs=needs,
        uses_marker_group=uses_marker_group,
        travelled=travelled,
        timer=timer,
        longest_safe_distance=longest_distance,
        d_safe=d_safe,
        distance=None if d_safe is None else ataf_distance(study, min(travelled, d_safe)),
        stop_shift=max(interval - least_run, 0.0),
        longest_safe_shift=follower_stays_back(study, delays.detection.max + delays.emergency_stop.max),
        free_distance=max(traffic.shortest_vehicle - traffic.overhang.max, 0.0),  # 5.2.1.6
        interval=interval,
    )


def ataf_distance(study: Study, travelled: float) -> float:
    """3.4.1.1: the confidence interval when the max safe front end is `travelled` beyond the reference group."""
    under = study.odometry.under_reading
    measured = (travelled - study.site.location_accuracy - under.fixed) / (1 + under.share)
    return _interval(study, max(measured, 0.0))


def travel_for(study: Study, distance: float) -> float | None:
    """The inverse of `ataf_distance`, or None below its least value."""
    under, over = study.odometry.under_reading, study.odometry.over_reading
    measured = (distance - _interval(study, 0.0)) / (under.share + over.share)
    return None if measured < 0 else measured * (1 + under.share) + study.site.location_accuracy + under.fixed


def ataf_timer(study: Study) -> float:
    """3.5.1.4 in the worst case of 3.5.1.5, where the real front is the max safe one."""
    delays, traffic = study.delays, study.traffic
    return max(delays.report.max - delays.detection.min - traffic.overhang.min / traffic.speed.max, 0.0)


def follower_stays_back(study: Study, seconds: float) -> float:
    """How far a follower's front is still from the limit, this long after an unknown vehicle's first axle was there."""
    traffic = study.traffic
    at_first = traffic.shortest_vehicle + traffic.least_separation - traffic.overhang.max  # 3.4.1.7
    return at_first - traffic.speed.max * max(seconds, 0.0)


def marker_group_needs(study: Study) -> float:
    """3.4.1.10.1: where the max safe front end is, beyond the marker's group, just before the odometry is reset."""
    site, over = study.site, study.odometry.over_reading
    real_front = study.odometry.antenna + study.traffic.speed.max * study.delays.balise
    travelled = site.previous_group + site.turnback + real_front
    measured = (travelled + site.location_accuracy + over.fixed) / (1 - over.share)
    return real_front + _interval(study, measured)


def _interval(study: Study, measured: float) -> float:
    under, over = study.odometry.under_reading, study.odometry.over_reading
    return 2 * study.site.location_accuracy + under.fixed + over.fixed + (under.share + over.share) * measured
