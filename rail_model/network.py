"""A railway network: its parts, checked against each other."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rail_model.ataf import AtafRule, rules_by_marker
from rail_model.automation import LineAutomation
from rail_model.base import InconsistencyError, Model, Name, Place, require_unique
from rail_model.htd import Htd
from rail_model.infrastructure import (
    AtoArea,
    BaliseGroup,
    BrakeRestriction,
    ClassBArea,
    CrossingTrigger,
    CurrentLimit,
    CurveStep,
    Direction,
    Electrification,
    GradientStep,
    LevelCrossing,
    Marker,
    Points,
    RadioHole,
    SpeedLimitStep,
    Station,
    Stretch,
    Track,
    Tunnel,
)
from rail_model.national_values import NationalValues
from rail_model.profile import StepProfile
from rail_model.units import LENGTH, Length, Position, within


class AtoSettings(Model):
    """What the segment profiles tell an ATO-OB about stopping (SUBSET-125 6.4.3), and a rule for drivers."""

    areas: tuple[AtoArea, ...] = ()
    eoa_offset: Annotated[Length, within(LENGTH, 0, 500)] = 10.0
    stop_tolerance: Annotated[Length, within(LENGTH, 0.1, 100)] = 0.5
    stop_reached: Annotated[Length, within(LENGTH, 0.1, 100)] = 10.0
    reengage: Literal["beyond-crossing", "on-crossing"] = "beyond-crossing"
    """When the ATO may drive again at an unprotected crossing: once past it, or once it is seen to be clear."""


class Network(Model):
    """Speed limits, gradients, curves and areas hold for all tracks; each step holds up to the next."""

    name: Name = "unnamed line"
    nid_c: Annotated[int, Field(ge=0, le=1023)] = 1
    rbc: Annotated[int, Field(ge=0, le=16382)] = 1
    altitude: Annotated[Position, within(LENGTH, -500, 6000)] = 0.0
    """Above sea level, where the line starts."""
    electrification: Electrification = Electrification.AC_25KV
    tracks: Annotated[tuple[Track, ...], Field(min_length=1)]
    points: tuple[Points, ...] = ()
    speed_limits: Annotated[tuple[SpeedLimitStep, ...], Field(min_length=1)]
    gradients: tuple[GradientStep, ...] = ()
    curves: tuple[CurveStep, ...] = ()
    stations: tuple[Station, ...] = ()
    balise_groups: tuple[BaliseGroup, ...] = ()
    markers: tuple[Marker, ...] = ()
    level_crossings: tuple[LevelCrossing, ...] = ()
    crossing_triggers: tuple[CrossingTrigger, ...] = ()
    radio_holes: tuple[RadioHole, ...] = ()
    tunnels: tuple[Tunnel, ...] = ()
    current_limits: tuple[CurrentLimit, ...] = ()
    brake_restrictions: tuple[BrakeRestriction, ...] = ()
    class_b_areas: tuple[ClassBArea, ...] = ()
    national_values: NationalValues = NationalValues()
    ato: AtoSettings = AtoSettings()
    htd: Htd | None = None
    ataf: tuple[AtafRule, ...] = ()
    automation: LineAutomation = LineAutomation()

    @cached_property
    def extent(self) -> Stretch:
        return Stretch(start=min(track.start for track in self.tracks), end=max(track.end for track in self.tracks))

    @cached_property
    def track_by_id(self) -> dict[str, Track]:
        return {track.id: track for track in self.tracks}

    @cached_property
    def station_by_name(self) -> dict[str, Station]:
        return {station.name: station for station in self.stations}

    @cached_property
    def marker_by_id(self) -> dict[str, Marker]:
        return {marker.id: marker for marker in self.markers}

    @cached_property
    def ataf_by_marker(self) -> dict[str, AtafRule]:
        return rules_by_marker(self.ataf, [marker.id for marker in self.markers])

    @cached_property
    def crossing_by_id(self) -> dict[str, LevelCrossing]:
        return {crossing.id: crossing for crossing in self.level_crossings}

    @cached_property
    def points_at_exit(self) -> dict[tuple[str, Direction], Points]:
        """The points that a train meets on leaving a track in a direction."""
        found: dict[tuple[str, Direction], Points] = {}
        for index, points in enumerate(self.points):
            facing = self._facing_direction(points, index)
            for end in ((points.toe, facing), (points.normal, facing.opposite), (points.reverse, facing.opposite)):
                if found.setdefault(end, points) is not points:
                    cause = f"this end of track {end[0]!r} already belongs to points {found[end].id!r}"
                    raise InconsistencyError(cause, "points", index)
        return found

    @cached_property
    def speed_profile(self) -> StepProfile:
        return StepProfile((step.start, step.speed) for step in self.speed_limits)

    @cached_property
    def gradient_profile(self) -> StepProfile:
        return StepProfile([(step.start, step.gradient) for step in self.gradients] or [(0.0, 0.0)])

    @cached_property
    def curvature_profile(self) -> StepProfile:
        """In 1/m."""
        steps = [(step.start, 1 / step.radius if step.radius else 0.0) for step in self.curves]
        return StepProfile([(steps[0][0] - 1 if steps else 0.0, 0.0), *steps])

    @cached_property
    def ato_areas(self) -> tuple[AtoArea, ...]:
        """As given, or else one ATO-TS for the whole network."""
        return self.ato.areas or (AtoArea(id=1, start=self.extent.start, end=self.extent.end),)

    def _facing_direction(self, points: Points, index: int) -> Direction:
        names = {"toe": points.toe, "normal": points.normal, "reverse": points.reverse}
        toe, normal, reverse = (self._track(name, "points", index, field) for field, name in names.items())
        if normal is reverse:
            raise InconsistencyError("the two legs must be different tracks", "points", index, "reverse")
        for direction in Direction:
            if toe.exit(direction) == normal.exit(direction.opposite) == reverse.exit(direction.opposite):
                return direction
        raise InconsistencyError("both legs must begin where the toe track ends", "points", index)

    def _track(self, name: str, *place: str | int) -> Track:
        if name not in self.track_by_id:
            raise InconsistencyError(f"no track {name!r}; the tracks are {', '.join(self.track_by_id)}", *place)
        return self.track_by_id[name]

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        for field in ("tracks", "points", "balise_groups", "markers", "level_crossings"):
            require_unique((item.id for item in getattr(self, field)), field, "id")
        require_unique((station.name for station in self.stations), "stations", "name")
        require_unique(((m.track, m.direction.value, m.position) for m in self.markers), "markers", "position")
        return self

    @model_validator(mode="after")
    def _triggers_have_crossings_to_close(self) -> Self:
        triggered = set()
        for index, trigger in enumerate(self.crossing_triggers):
            for number, name in enumerate(trigger.crossings):
                place = ("crossing_triggers", index, "crossings", number)
                if name not in self.crossing_by_id:
                    known = ", ".join(self.crossing_by_id) or "none"
                    raise InconsistencyError(f"no level crossing {name!r}; there are {known}", *place)
                if self.crossing_by_id[name].passive:
                    raise InconsistencyError(f"crossing {name!r} is passive, so it has nothing to close", *place)
                if name in triggered:
                    raise InconsistencyError(f"crossing {name!r} already has a trigger", *place)
                triggered.add(name)
        return self

    @model_validator(mode="after")
    def _steps_ascend(self) -> Self:
        tables: dict[str, Sequence[SpeedLimitStep | GradientStep | CurveStep]]
        tables = {"speed_limits": self.speed_limits, "gradients": self.gradients, "curves": self.curves}
        for field, steps in tables.items():
            for index, (before, step) in enumerate(pairwise(steps), 1):
                if step.start <= before.start:
                    cause = f"{step.start:g} m must be beyond the step before it, at {before.start:g} m"
                    raise InconsistencyError(cause, field, index, "start")
        require_unique((area.id for area in self.ato.areas), "ato", "areas")
        for index, (previous, area) in enumerate(pairwise(self.ato.areas), 1):
            if area.start < previous.end:
                raise InconsistencyError("areas must ascend and not overlap", "ato", "areas", index, "start")
        return self

    @model_validator(mode="after")
    def _parts_lie_on_tracks(self) -> Self:
        _ = self.points_at_exit, self.ataf_by_marker
        for place, name, what, positions in self._placed_parts():
            track = self._track(name, *place, "track")
            for position in positions:
                if not track.covers(position):
                    cause = f"{what} at {position:g} m is off track {name!r}, {track.start:g} to {track.end:g} m"
                    raise InconsistencyError(cause, *place)
        for field in (
            "level_crossings",
            "radio_holes",
            "tunnels",
            "current_limits",
            "brake_restrictions",
            "class_b_areas",
        ):
            self._require_on_network(getattr(self, field), field)
        for field in ("areas", "places"):
            self._require_on_network(getattr(self.automation, field), "automation", field)
        return self

    @model_validator(mode="after")
    def _htd_lies_on_tracks(self) -> Self:
        if self.htd is None:
            return self
        for field, borders in (("ttd_borders", self.htd.ttd_borders or ()), ("vss_borders", self.htd.vss_borders)):
            for index, border in enumerate(borders):
                track = self._track(border.track, "htd", field, index, "track")
                if not track.start < border.position < track.end:
                    cause = f"must be inside track {track.id!r}, {track.start:g} to {track.end:g} m"
                    raise InconsistencyError(cause, "htd", field, index, "position")
        for field in ("areas", "local_timers"):
            self._require_on_network(getattr(self.htd, field), "htd", field)
        return self

    def _require_on_network(self, areas: Sequence[Stretch], *place: str) -> None:
        for index, area in enumerate(areas):
            if area.end <= self.extent.start or area.start >= self.extent.end:
                cause = f"lies outside the network, {self.extent.start:g} to {self.extent.end:g} m"
                raise InconsistencyError(cause, *place, index)

    def _placed_parts(self) -> Iterator[tuple[Place, str, str, Sequence[float]]]:
        for index, station in enumerate(self.stations):
            ids = [platform.id for platform in station.platforms]
            for number, platform in enumerate(station.platforms):
                place = ("stations", index, "platforms", number)
                if platform.id in ids[:number]:
                    raise InconsistencyError(f"platform {platform.id!r} is there twice", *place)
                yield place, platform.track, "the platform's end", (platform.start, platform.end)
        for index, group in enumerate(self.balise_groups):
            yield ("balise_groups", index), group.track, "a balise", group.positions
        for index, marker in enumerate(self.markers):
            yield ("markers", index), marker.track, "the marker", (marker.position,)
            yield ("markers", index), marker.track, "the overlap's end", (marker.supervised_location,)
