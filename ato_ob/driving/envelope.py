"""The highest speed at each place from which normal braking keeps every limit ahead (SSEM, SUBSET-125 7.1.3).

All curves hold e = v²/2 on one even grid. Let W(x) be the integral of the deceleration that the train can count on.
Then braking to a stop at s is e = W(s) − W(x), and the envelope under any ceiling is one running minimum.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

import numpy as np

from ato_ob.driving.authority import CREEP_SPEED, POSITION_MARGIN, Authority, Curve, EmergencyBrake, Supervision
from ato_ob.driving.handling import BRAKE_FORCE_SHARE, HOLDING_RESERVE, Handling, coupler_limit
from ato_ob.driving.stopping import Flare
from ato_ob.driving.terrain import Terrain
from ato_ob.planner import Limit, Polyline, Road, train_height
from ato_ob.planner.model import Floats
from rail_model.braking import Deceleration, Track
from rail_model.braking.track import gradient_deceleration
from rail_model.profile import Section, StepProfile
from rail_model.track_description import GRADIENT_STEP, rounded_down
from rail_model.train import BrakeControl
from rail_model.units import GRAVITY

SPACING: Final = 5.0
BELOW_LIMIT: Final = 0.1
"""In m/s, for the ripple of the speed control."""

_BEHIND, _BEYOND = 50.0, 400.0
_WEAKEST_DECELERATION: Final = 0.02
_ABSORBED: Final = 0.3
_SETTLING: Final = 1.6
"""The control takes this many times its pursuit time to settle on a lower speed."""
_IN_HAND: Final = 0.02
_LEAST_RELEASE_SPEED: Final = CREEP_SPEED + 0.5


class Calibration(NamedTuple):
    """What has been learnt about the train."""

    mass: float = 1.0
    """Over that of the data sheet."""
    scale: float = 1.0
    """The true speed over the one that ETCS measures."""


class Halt(NamedTuple):
    """A place to stop at, and the braking curve that leads there."""

    position: float
    flare: Flare
    work: float
    """W at the point that the constant braking aims at."""

    @property
    def aim(self) -> float:
        return self.position - self.flare.short


class Envelope:
    """From `start` to the next stop at `end`. Without `brake`, no EBI is predicted beyond the authority."""

    def __init__(
        self, terrain: Terrain, start: float, end: float, brake: EmergencyBrake | None, calibration: Calibration
    ) -> None:
        train, course = terrain.train, terrain.course
        self.terrain = terrain
        self.calibration = calibration
        self.start = SPACING * math.floor((min(start, end) - _BEHIND) / SPACING)
        self._handling = Handling.of(train)
        self._fronts = self.start + SPACING * np.arange(math.ceil((end + _BEYOND - self.start) / SPACING))
        self._last = float(self._fronts[-1])
        self._height = train_height(course.gradients, course.curvatures, self.start, self._last, train.length)
        self._speeds = self._with_margins(terrain.speed_limits.sections(self.start, self._last), POSITION_MARGIN)
        self._journey_ceiling = self._stepped(self._speeds)
        self._work = self._braking_work()
        self.stop = self.halt_at(end)
        if brake is not None:
            self._apply_decreases(self._journey_ceiling, self._predicted(brake), self.start)
        self.authority_halt: Halt | None = None
        """Where the train has to wait unless its authority is extended (7.1.3.9)."""
        self.imposed: Sequence[Section] = ()
        """Speed limits that change from moment to moment. The control keeps them, and no plan knows them."""
        self._planned = self._limit = self._journey_ceiling
        self.supervise(None, start)

    def supervise(self, authority: Authority | None, front: float) -> None:
        """Keep to this authority from now on. A plan expects one that ends before the stop to be extended."""
        ceiling = self._journey_ceiling.copy()
        self.authority_halt = None
        if authority is None:
            self._planned = self._limit = self._under(ceiling)
            return
        supervision = authority.supervision
        sections = supervision.speeds.sections(front - _BEHIND, self._last)
        np.minimum(ceiling, self._stepped(self._with_margins(sections, supervision.margin)), out=ceiling)
        self._apply_decreases(ceiling, supervision, front)
        self._planned = self._under(ceiling)
        halt = self._apply_end(ceiling, authority, front)
        self._limit = self._under(ceiling)
        if halt < math.inf:
            self.authority_halt = self.halt_at(halt)
        if halt >= self.stop.position and not authority.end_speed:
            self._planned = self._limit

    def limit(self, front: float) -> float:
        """The highest e, halts apart."""
        highest = self._read(self._limit, min(max(front, self.start), self._last))
        for start, end, speed in self.imposed:
            if front < end:
                met_at = max(start - _SETTLING * self._handling.pursuit * speed, front)
                braking = self._read(self._work, met_at) - self._read(self._work, front)
                highest = min(highest, self._below(speed) ** 2 / 2 + braking)
        return highest

    def admits(self, positions: Floats, speeds: Floats) -> bool:
        """Whether a plan keeps to the limits that a new one would be given, but for what the control absorbs."""
        highest = np.sqrt(2 * np.interp(positions, self._fronts, self._planned))
        return bool((speeds <= highest + _ABSORBED).all())

    def towards(self, halt: Halt, front: float) -> float:
        """The e on the braking curve of a halt. It goes on below zero."""
        return halt.work - self._read(self._work, front)

    def halt_at(self, position: float) -> Halt:
        train = self.terrain.train
        deceleration = (self._read(self._work, position) - self._read(self._work, position - SPACING)) / SPACING
        gravity = GRAVITY * train.mass * self.calibration.mass * self.terrain.slope(position)
        if train.brake_control is BrakeControl.BLENDED:
            unavoidable = gravity + train.resistance.a  # under traction, the holding brake would not apply
        else:
            pull = min(train.traction.max_force, self.terrain.at(position).traction)
            unavoidable = (1 + HOLDING_RESERVE) * gravity - pull  # the air brake is on, to hold the train afterwards
        least = unavoidable / (train.inertia * self.calibration.mass) + _IN_HAND
        flare = Flare.after(deceleration, self._handling.flare_time, least)
        return Halt(position, flare, self._read(self._work, position - flare.short))

    def road(self, *, stopping: bool, dynamic_limits: Sequence[Section] = ()) -> Road:
        """For the planner: up to the aim of the stop, or else running through it."""
        terrain = self.terrain
        starts = [terrain.edges[0] - 1 if terrain.edges else 0.0, *terrain.edges]
        traction, power, dynamic, brakes, air = (
            StepProfile(zip(starts, column, strict=True)) for column in zip(*terrain.conditions, strict=True)
        )
        ceiling = np.minimum(self._planned, self.stop.work - self._work + 1e-6) if stopping else self._planned
        if dynamic_limits:
            dynamic = StepProfile.lowest([*dynamic.sections(self.start, self._last), *dynamic_limits])
        limits = {
            Limit.SPEED: self._speeds,
            Limit.TRACTION_FORCE: traction,
            Limit.TRACTION_POWER: power,
            Limit.DYNAMIC_FORCE: dynamic,
            Limit.BRAKE_FORCE: brakes,
        }
        return Road.of(limits, self._height, air_factor=air, ceiling=Polyline(self._fronts, ceiling))

    def _read(self, curve: Floats, front: float) -> float:
        """Linear between the points of the grid, and beyond them."""
        place = (front - self.start) / SPACING
        index = int(place)
        if not 0 <= index < len(curve) - 1:
            index = 0 if index < 0 else len(curve) - 2
        before: float = curve.item(index)
        after: float = curve.item(index + 1)
        return before + (after - before) * (place - index)

    def _under(self, ceiling: Floats) -> Floats:
        return np.minimum.accumulate((ceiling + self._work)[::-1])[::-1] - self._work

    def _braking_work(self) -> Floats:
        terrain, train = self.terrain, self.terrain.train
        cells = self._fronts[:-1]
        speeds = np.sqrt(2 * self._journey_ceiling[:-1])
        conditions = np.array(terrain.conditions)[np.searchsorted(terrain.edges, cells)]
        _, _, dynamic_limit, adhesion, _ = conditions.T
        force = np.full(len(cells), float(train.friction_brake.max_force))
        if brake := train.dynamic_brake:
            at_any_speed = min(brake.max_force, coupler_limit(train, 0.0))
            force += np.minimum(np.minimum(dynamic_limit, at_any_speed), brake.max_power / speeds)
        braking = BRAKE_FORCE_SHARE * np.minimum(force, adhesion) / (train.inertia * self.calibration.mass)
        slopes = np.diff(self._height.at(self._fronts)) / SPACING
        net = braking + slopes * (GRAVITY * train.mass / train.inertia)
        decelerations = np.clip(net, _WEAKEST_DECELERATION, self._handling.deceleration)
        return np.concatenate(([0.0], np.cumsum(decelerations * SPACING)))

    def _with_margins(self, sections: Iterable[Section], margin: float) -> StepProfile:
        """Limits to drive by: met early, left late, and not exceeded by the true or the measured speed (7.1.3.2)."""
        lead = _SETTLING * self._handling.pursuit
        return StepProfile.lowest(
            Section(
                SPACING * math.floor((start - margin - lead * speed) / SPACING),
                SPACING * math.ceil((end + margin) / SPACING),
                self._below(speed),
            )
            for start, end, speed in sections
            if speed < math.inf
        )

    def _below(self, speed: float) -> float:
        return max(speed * min(self.calibration.scale, 1.0) - BELOW_LIMIT, BELOW_LIMIT)

    def _stepped(self, speeds: StepProfile) -> Floats:
        """The lower value holds at an edge."""
        values = np.minimum(speeds.values, self.terrain.train.max_speed)
        before, after = (values[np.searchsorted(speeds.starts[1:], self._fronts + side)] for side in (-1.0, 1.0))
        return np.asarray(np.minimum(before, after) ** 2 / 2)

    def _predicted(self, brake: EmergencyBrake) -> Supervision:
        """What ETCS will presumably supervise, from the journey's own data (7.1.2.7)."""
        train = self.terrain.train
        sections = self.terrain.course.gradients.sections(self.start - train.length, self._last)
        rounded = StepProfile((start, rounded_down(value, GRADIENT_STEP)) for start, _, value in sections)
        lowest = Track(rounded).lowest_gradient(train.length)
        values = (gradient_deceleration(value, train.etcs_brakes.rotating_mass) for value in lowest.values)
        safe = Deceleration(brake.model, StepProfile(zip(lowest.starts, values, strict=True)))
        return Supervision(self.terrain.speed_limits, safe, brake)

    def _apply_decreases(self, ceiling: Floats, supervision: Supervision, front: float) -> None:
        for target, _, speed in supervision.decreases(front, self._last + _BEYOND):
            curve = self._ebi_curve(supervision, target, speed, front)
            self._apply(ceiling, [*curve, (max(target, curve[-1][0]), speed)], floor=self._below(speed))

    def _apply_end(self, ceiling: Floats, authority: Authority, front: float) -> float:
        """Lower the ceiling towards the end of an authority, and return where the train must halt."""
        supervision, end = authority.supervision, authority.end
        if end == math.inf:
            return math.inf
        if authority.end_speed:
            curve = self._ebi_curve(supervision, end, authority.end_speed, front)
            self._apply(ceiling, [*curve, (math.inf, authority.end_speed)], floor=self._below(authority.end_speed))
            return math.inf
        halt = end - self.terrain.course.eoa_offsets.at(end)
        released = authority.release_speed >= _LEAST_RELEASE_SPEED
        floor = self._below(authority.release_speed) if released else CREEP_SPEED
        if released and authority.release_start < math.inf:  # 7.1.3.6
            start = authority.release_start - POSITION_MARGIN - _SETTLING * self._handling.pursuit * floor
            self._apply(ceiling, [(start, 0.0), (math.inf, 0.0)], floor=floor)
        if authority.supervised_location < math.inf:
            curve = self._ebi_curve(supervision, authority.supervised_location, 0.0, front)
            self._apply(ceiling, [*curve, (math.inf, 0.0)], floor=floor)
            if not released:
                halt = min(halt, curve[-1][0])
        return halt

    def _ebi_curve(self, supervision: Supervision, target: float, speed: float, front: float) -> Curve:
        lead, top_speed = self._handling.etcs_lead, self.terrain.train.max_speed
        return supervision.ebi_curve(target, speed, lead=lead, start=front, top_speed=top_speed)

    def _apply(self, ceiling: Floats, curve: Curve, floor: float) -> None:
        """Lower a ceiling to a curve of measured speeds, but not below the true speed `floor`."""
        positions, speeds = np.array(curve).T
        positions = np.minimum(positions, max(self._last, curve[-2][0]) + SPACING)
        reach = slice(*np.searchsorted(self._fronts, positions[[0, -1]]))
        speeds = np.maximum(speeds * min(self.calibration.scale, 1.0) - BELOW_LIMIT, floor)
        np.minimum(ceiling[reach], np.interp(self._fronts[reach], positions, speeds**2 / 2), out=ceiling[reach])
