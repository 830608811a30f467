"""The engineering data of Hybrid Train Detection (EUG 16E042 version 1C, and 21E087 version 3).

Inside an area, the sections of the signalling plan are virtual sub-sections (VSS), and trackside train detection
(TTD) tells only whether a group of them is free.
"""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import model_validator

from rail_model.base import InconsistencyError, Model, Name
from rail_model.infrastructure import MAIN_TRACK, Direction, Stretch
from rail_model.units import DURATION, LENGTH, Duration, Length, Position, within

TimerValue = Annotated[Duration, within(DURATION, 0.1, 86_400)]
PropagationTimer = Literal["disconnect_propagation", "ghost_propagation", "integrity_loss_propagation"]


class HtdArea(Stretch):
    """It spans all tracks, and both its ends are TTD borders."""

    vss_length: Annotated[Length, within(LENGTH, 25, 100_000)] | None = None
    """Places VSS borders this far apart, in addition to those that are listed."""


class Border(Model):
    position: Position
    track: Name = MAIN_TRACK


class HtdTimers(Model):
    """16E042 3.4. The defaults lie in the ranges of 21E087 6.1. A propagation timer of None never expires."""

    mute: TimerValue = 30.0
    wait_integrity: TimerValue = 12.0
    shadow_a: TimerValue = 10.0
    shadow_b: TimerValue = 10.0
    disconnect_propagation: TimerValue | None = 300.0
    ghost_propagation: TimerValue | None = 60.0
    integrity_loss_propagation: TimerValue | None = 300.0
    radio_hole_reconnection: TimerValue = 40.0
    """What the radio hole timer allows for a new connection, on top of the passage (21E087 4.2.13.5.4)."""


class LocalTimer(Stretch):
    """Another value of a propagation timer for the sections that reach into a stretch (16E042 3.4.2.5)."""

    timer: PropagationTimer
    value: TimerValue | None
    towards: Direction | None = None
    """The way in which it spreads, as where vehicles can roll only downhill. None is both."""


class HtdMargins(Model):
    """What must be free beyond an end of authority at a VSS border that has no marker."""

    short_overlap: Annotated[Length, within(LENGTH, 0, 1000)] = 40.0
    """With this much, the authority has no release speed (21E087 4.4.5.3 b)."""
    long_overlap: Annotated[Length, within(LENGTH, 0, 1000)] | None = 140.0
    """With this much, the on-board calculates one (4.4.5.3 c). None never gives one."""
    rear: Annotated[Length, within(LENGTH, 0, 1000)] = 10.0
    """Kept free beyond the supervised location, for a train ahead that rolls back (4.2.5.10 B, 5.2.2.1)."""

    @model_validator(mode="after")
    def _long_is_longer(self) -> Self:
        if self.long_overlap is not None and self.long_overlap <= self.short_overlap:
            cause = f"{self.long_overlap:g} m must be longer than the short overlap, {self.short_overlap:g} m"
            raise InconsistencyError(cause, "long_overlap")
        return self


class Htd(Model):
    areas: tuple[HtdArea, ...] = ()
    """Without any, the whole network is one area."""
    ttd_borders: tuple[Border, ...] | None = None
    """None keeps the detection of a line without HTD: a border at each marker and at the end of each overlap."""
    vss_borders: tuple[Border, ...] = ()
    """Every TTD border, marker and end of an overlap is a VSS border too."""
    timers: HtdTimers = HtdTimers()
    local_timers: tuple[LocalTimer, ...] = ()
    margins: HtdMargins = HtdMargins()
    detection_delay: Annotated[Duration, within(DURATION, 0, 30)] = 1.0
    """From the wheels to the trackside, for a TTD that becomes occupied."""
    release_delay: Annotated[Duration, within(DURATION, 0, 30)] = 2.0
    """The same for one that becomes free."""
    trust_driver: bool = False
    """Whether integrity confirmed by the driver counts. 21E087 3.4.2.1.2 advises against it."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for index, (previous, area) in enumerate(pairwise(self.areas), 1):
            if area.start < previous.end:
                raise InconsistencyError("areas must ascend and not overlap", "areas", index, "start")
        for field, borders in (("ttd_borders", self.ttd_borders or ()), ("vss_borders", self.vss_borders)):
            for index, border in enumerate(borders):
                if self.areas and not any(area.covers(border.position) for area in self.areas):
                    raise InconsistencyError(f"{border.position:g} m is in no area", field, index, "position")
        if self.release_delay < self.detection_delay:
            cause = "must not be shorter than the detection delay, or a train would vanish between two sections"
            raise InconsistencyError(cause, "release_delay")
        return self

    def propagation_time(self, timer: PropagationTimer, start: float, end: float, way: Direction) -> float | None:
        """For a section between two positions. Of several local values the shortest holds."""
        fitting = (one for one in self.local_timers if one.timer == timer and one.towards in (None, way))
        local = [one.value for one in fitting if one.start < end and start < one.end]
        values: list[float | None] = local or [getattr(self.timers, timer)]
        return min((value for value in values if value is not None), default=None)
