"""Works out what some segments mean for one train: its course, platforms and inhibition zones (7.1.2.2)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from typing import NamedTuple

from ato_ob.course import AdhesionArea, BrakeArea, Course, SpeedLimit
from ato_ob.etcs import TrainData
from ato_ob.journey.route import Segment, Stretch
from protocol import Value, ss126
from protocol.ss126 import ConstraintType, TunnelCategory
from protocol.ss126 import variables as v
from rail_model.forces import TUNNEL_AIR_FACTOR, Adhesion
from rail_model.infrastructure import Electrification
from rail_model.profile import Section, StepProfile
from rail_model.track_description import authority_reach

_AIR_FACTORS: dict[int, float] = {
    TunnelCategory.SINGLE_TRACK: TUNNEL_AIR_FACTOR["single-track"],
    TunnelCategory.DOUBLE_TRACK: TUNNEL_AIR_FACTOR["double-track"],
    TunnelCategory.WIDE: TUNNEL_AIR_FACTOR["wide"],
}
_VOLTS = [system.volts for system in Electrification]
_CANT_DEFICIENCY, _REPLACING = 0, 1
"""Codes of Q_DIFF."""


class Scope(NamedTuple):
    segments: Sequence[Segment]
    train: TrainData
    open_ended: bool
    """The known journey ends at a passing point. The train is to run past it and disengage there (10.1.4.7), so the
    course goes on at its last speed for as far as braking for its end would take."""


class Survey:
    """An area holds from where the front enters it until the rear has left it (6.4.2.6, 6.4.2.7)."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._segments = segments = scope.segments
        self._train = scope.train
        run_on = self._run_on() if scope.open_ended else ()
        self.course = Course(
            start=segments[0].start,
            end=(run_on or segments)[-1].end,
            speed_limits=(*self._speed_limits(), *run_on),
            gradients=StepProfile(chain.from_iterable(map(_gradients, segments))),
            curvatures=StepProfile(
                (start, 1 / ss126.radius_from_wire(fields["Q_Radius_Category"]))
                for start, _, fields in self._steps("curve_changes")
            ),
            eoa_offsets=StepProfile((s.start, v.D_EoA_Offset.to_si(s.profile["D_EoA_Offset"])) for s in segments),
            air_factors=tuple(
                Section(start, end, _AIR_FACTORS[fields["Q_Tunnel_Category"]])
                for start, end, fields in self._areas("tunnels")
            ),
            power_limits=tuple(chain.from_iterable(map(_power_limits, segments))),
            dynamic_brake_limits=tuple(self._dynamic_brake_limits()),
            adhesion_areas=tuple(
                AdhesionArea(start, end, list(Adhesion)[fields["Q_Adhesion_Category"]])
                for start, end, fields in self._constraints(ConstraintType.LOW_ADHESION)
            ),
            crossing_stops=tuple(sorted(chain.from_iterable(map(_crossing_stops, segments)))),
            train_length=scope.train.length,
        )
        self._platforms = _joined(self._areas("platforms"))
        self._ato_inhibited = self._under_train(self._constraints(ConstraintType.ATO_INHIBITED))
        self._advice_inhibited = self._under_train(self._constraints(ConstraintType.DAS_INHIBITED))

    def inhibits_ato(self, front: float) -> bool:
        return bool(self._ato_inhibited.at(front))

    def inhibits_advice(self, front: float) -> bool:
        return bool(self._advice_inhibited.at(front))

    def to_clear_platform(self, front: float) -> float | None:
        """How far the train must go for its rear to leave the platform, if any part of it is at one."""
        rear = front - self._train.length
        return max((end - rear for start, end in self._platforms if start < front and rear < end), default=None)

    def _run_on(self) -> tuple[SpeedLimit, ...]:
        last = self._segments[-1].steps("speed_changes")[-1]
        speed = v.V_STATIC.to_si(_static_speed(last.fields, self._train))
        return (SpeedLimit(last.end, last.end + authority_reach(speed), speed, until_rear=False),)

    def _under_train(self, zones: Iterable[Stretch]) -> StepProfile:
        return StepProfile.lowest((Section(start, end + self._train.length, 1.0) for start, end, _ in zones), 0.0)

    def _steps(self, changes: str) -> Iterator[Stretch]:
        return (step for segment in self._segments for step in segment.steps(changes))

    def _areas(self, name: str) -> Iterator[Stretch]:
        return (area for segment in self._segments for area in segment.areas(name))

    def _constraints(self, kind: ConstraintType) -> Iterator[Stretch]:
        return (area for segment in self._segments for area in segment.constraints(kind))

    def _speed_limits(self) -> Iterator[SpeedLimit]:
        """7.1.2.4 to 7.1.2.6."""
        for step in self._steps("speed_changes"):
            yield _limit(step, v.V_STATIC.to_si(_static_speed(step.fields, self._train)))
        for area in self._areas("axle_load_limits"):
            if self._train.axle_load_category >= area.fields["M_AXLELOADCAT"]:
                yield _limit(area, v.V_New_Speed_Level.to_si(area.fields["V_New_Speed_Level"]))
        for area in self._constraints(ConstraintType.SPEED_RESTRICTION):
            yield _limit(area, v.V_Speed_Level.to_si(area.fields["V_Speed_Level"]))

    def _dynamic_brake_limits(self) -> Iterator[BrakeArea]:
        for start, end, _ in chain(self._areas("no_regenerative_brake"), self._areas("no_dynamic_brake")):
            yield BrakeArea(start, end, 0.0)
        for start, end, fields in self._areas("dynamic_brake_limits"):
            force = v.M_Dynamic_Brake_Force_Limit.to_si_or_none(fields["M_Dynamic_Brake_Force_Limit"])
            if force is not None:
                yield BrakeArea(start, end, force)


def _limit(stretch: Stretch, speed: float) -> SpeedLimit:
    return SpeedLimit(stretch.start, stretch.end, speed, until_rear=stretch.fields["Q_FRONT"] == ss126.TrainEnd.REAR)


def _static_speed(step: Value, train: TrainData) -> int:
    """The train's categories choose as they do in ETCS (SUBSET-026 3.11.3.2.3, 3.11.3.2.6)."""
    by_cant = {-1: step["V_STATIC"]}
    others: list[Value] = []
    for category in step["category_speeds"]:
        if category["Q_DIFF"] == _CANT_DEFICIENCY:
            by_cant[category["NC_CDDIFF"]] = category["V_DIFF"]
        elif train.other_categories >> category["NC_DIFF"] & 1:
            others.append(category)
    speeds: list[int] = [category["V_DIFF"] for category in others]
    if all(category["Q_DIFF"] != _REPLACING for category in others):
        speeds.append(by_cant[max(cant for cant in by_cant if cant <= train.cant_deficiency)])
    return min(speeds)


def _gradients(segment: Segment) -> Iterator[tuple[float, float]]:
    for start, _, fields in segment.steps("gradient_changes"):
        size = v.G_New_Gradient.to_si(fields["G_New_Gradient"])
        climbs = (fields["Q_GDIR"] == ss126.Slope.UPHILL) != segment.entry.reverse
        yield start, size if climbs else -size


def _power_limits(segment: Segment) -> Iterator[Section]:
    """A current limit means nothing where the line is not electrified."""
    limits = chain(segment.steps("current_changes"), segment.constraints(ConstraintType.CURRENT_LIMIT))
    for limit, supply in product(limits, segment.steps("voltage_changes")):
        current, volts = v.M_CURRENT.to_si_or_none(limit.fields["M_CURRENT"]), _VOLTS[supply.fields["M_VOLTAGE"]]
        start, end = max(limit.start, supply.start), min(limit.end, supply.end)
        if current is not None and volts and start < end:
            yield Section(start, end, current * volts)


def _crossing_stops(segment: Segment) -> Iterator[float]:
    key = "D_UnprotectedLx_Stop_Reverse" if segment.entry.reverse else "D_UnprotectedLx_Stop_Nominal"
    return (segment.position(crossing[key]) for crossing in segment.profile["unprotected_crossings"])


def _joined(areas: Iterable[Stretch]) -> list[tuple[float, float]]:
    """An area that runs over several segments is one."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(area[:2] for area in areas):
        if joined and start <= joined[-1][1] + 0.005:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
