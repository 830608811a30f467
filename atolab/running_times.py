"""The fastest run that ETCS allows, from which timetables are made.

It is what the ATO would drive with no time in hand: the same margins, braking curves, jerk limit and lags, for the
train of the data sheet. All signals are clear up to the one beyond the last stop, and all level crossings protected.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from ato_ob.course import BrakeArea, Course, Goal, SpeedLimit
from ato_ob.driving.authority import Authority, EmergencyBrake, Supervision
from ato_ob.driving.envelope import Calibration, Envelope
from ato_ob.driving.schedule import Departure, Schedule
from ato_ob.driving.terrain import Terrain
from ato_ob.planner import Vehicle
from rail_model.braking import (
    Braking,
    Target,
    TargetKind,
    Track,
    onboard_release_speed,
    release_monitoring_start,
    trip_location,
)
from rail_model.forces import TUNNEL_AIR_FACTOR
from rail_model.itinerary import Itinerary
from rail_model.network import Network
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.timetable import Action, Service
from rail_model.track_description import etcs_gradients, etcs_speed_limits
from rail_model.train import Train

ENGAGING_TIME = 1.0
"""From the departure time until the ATO is engaged: the driver's reaction and the cycles of SUBSET-130."""

_LOOK_AROUND = 3000.0
_NOMINAL = Calibration()


def fastest_running_times(network: Network, train: Train, service: Service) -> list[float]:
    """The seconds from each call to the next. Raises ValueError if the train cannot make the journey."""
    itinerary = Itinerary(network, service)
    fronts = [call.front_position(train.length) for call in itinerary.calls]
    stops = [index for index, call in enumerate(service.calls) if call.action is not Action.PASS]
    terrain = Terrain(course_along(itinerary.path), train)
    times = []
    for first, last in pairwise(stops):
        leg = f"{train.name} cannot run from {service.calls[first].station} to {service.calls[last].station}"
        envelope = leg_envelope(terrain, itinerary.path, fronts[first], fronts[last], final=last == stops[-1])
        if envelope.authority_halt and envelope.authority_halt.position < fronts[last]:
            short = fronts[last] - envelope.authority_halt.position
            raise ValueError(f"{leg}: the end of authority stops it {short:.0f} m short")
        goal = Goal(fronts[last], stop=True, latest_ms=0, earliest_ms=0)
        run = Schedule(envelope, Vehicle.of(train), Departure(ENGAGING_TIME, fronts[first]), [goal])
        if run.failure:
            raise ValueError(f"{leg}: {run.failure}")
        passing = [0.0, *map(run.time_at, fronts[first + 1 : last + 1])]
        times += [later - earlier for earlier, later in pairwise(passing)]
    return times


def course_along(path: Path) -> Course:
    """What segment profiles would say about a path, in its running positions."""
    network, volts = path.network, path.network.electrification.volts
    limits = etcs_speed_limits(path).sections(path.start, path.end)
    return Course(
        path.start,
        path.end,
        tuple(SpeedLimit(*section, until_rear=True) for section in limits),
        path.gradients,
        path.curvatures,
        StepProfile([(path.start, network.ato.eoa_offset)]),
        air_factors=tuple(Section(a, b, TUNNEL_AIR_FACTOR[t.category]) for a, b, t in path.spans(network.tunnels)),
        power_limits=tuple(
            Section(a, b, limit.current * volts) for a, b, limit in path.spans(network.current_limits) if volts
        ),
        dynamic_brake_limits=tuple(
            BrakeArea(a, b, 0.0)
            for a, b, restriction in path.spans(network.brake_restrictions)
            if restriction.brake == "regenerative"
        ),
    )


def leg_envelope(
    terrain: Terrain, path: Path, start: float, end: float, *, final: bool, calibration: Calibration = _NOMINAL
) -> Envelope:
    """The limits between two stops under ETCS. After the `final` one, the authority ends at the next marker."""
    train = terrain.train
    sections = etcs_gradients(path).sections(start - train.length - _LOOK_AROUND, end + _LOOK_AROUND)
    track = Track(StepProfile((section.start, section.value) for section in sections))
    braking = Braking(train.etcs_brakes, train.length, path.network.national_values, track, max_speed=train.max_speed)
    to_stop, to_speed = (times.t_traction + times.t_berem for times in (braking.times(), braking.times(1.0)))
    brake = EmergencyBrake(braking.a_brake_safe[0][1], to_stop, to_speed)
    supervision = Supervision(terrain.speed_limits, braking.safe, brake)
    endings = _authorities(supervision, braking, path, end) if final else iter(())
    envelope = Envelope(terrain, start, end, None, calibration)
    envelope.supervise(next(endings, Authority(supervision)), start)
    return envelope


def _authorities(supervision: Supervision, braking: Braking, path: Path, stop: float) -> Iterator[Authority]:
    """One to each marker beyond a stop, with the release speed that holds when the train sets out for it."""
    for marker in path.markers:
        eoa, svl = path.running(marker.position), path.running(marker.supervised_location)
        if eoa < stop:
            continue
        curves = [braking.curves(Target(TargetKind.SVL, svl))]
        release_speed = marker.release_speed
        if release_speed is None:
            groups = [group for group in path.balise_groups if path.running(group.position) < stop]
            reference, accuracy = (path.running(groups[-1].position), groups[-1].accuracy) if groups else (stop, 0.0)
            trip = trip_location(eoa, reference=reference, location_accuracy=accuracy)
            release_speed = onboard_release_speed(curves, trip)
        at_eoa = braking.curves(Target(TargetKind.EOA, eoa))
        start = release_monitoring_start(at_eoa, curves, release_speed) if release_speed else math.inf
        yield Authority(supervision, eoa, 0.0, svl, release_speed, start)
