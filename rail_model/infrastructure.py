"""The parts that a network is made of.

All positions are on one chainage that runs on through points, so a place is a track and a position.
"""

from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rail_model.base import InconsistencyError, Model, Name
from rail_model.units import (
    CURRENT,
    DURATION,
    GRADIENT,
    KMH,
    LENGTH,
    SPEED,
    Current,
    Duration,
    Gradient,
    Length,
    Position,
    Speed,
    within,
)

MAIN_TRACK = "main"
BALISE_SPACING = 3.0
HIGHEST_GROUP_ID = 16382
STOP_MARGIN = 5.0
"""How far short of the platform's end a train stops, unless the platform says otherwise."""

LineSpeed = Annotated[Speed, within(SPEED, 5 * KMH, 600 * KMH)]


class Direction(StrEnum):
    """Up is towards higher positions."""

    UP = "up"
    DOWN = "down"

    @property
    def sign(self) -> int:
        return 1 if self is Direction.UP else -1

    @property
    def opposite(self) -> "Direction":
        return Direction.DOWN if self is Direction.UP else Direction.UP


class Alignment(StrEnum):
    """The part of the train that a timing point refers to."""

    FRONT = "front"
    MIDDLE = "middle"
    REAR = "rear"

    def front_offset(self, train_length: float) -> float:
        """How far beyond the timing point the front of an aligned train is."""
        return train_length * {Alignment.FRONT: 0.0, Alignment.MIDDLE: 0.5, Alignment.REAR: 1.0}[self]


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"
    BOTH = "both"
    NONE = "none"


class PointsPosition(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"


class Stretch(Model):
    start: Position
    end: Position

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.end <= self.start:
            raise InconsistencyError(f"{self.end:g} m must be beyond the start, {self.start:g} m", "end")
        return self

    @property
    def length(self) -> float:
        return self.end - self.start

    def covers(self, position: float) -> bool:
        return self.start <= position <= self.end

    def exit(self, direction: Direction) -> float:
        """The end that a train running in `direction` reaches last."""
        return self.end if direction is Direction.UP else self.start


class Track(Stretch):
    """Plain line between points or buffers. `speed` caps the line's limit, as on a loop."""

    id: Name
    speed: LineSpeed | None = None


class Points(Model):
    """Where the `toe` track divides into the tracks `normal` and `reverse`."""

    id: Name
    toe: Name
    normal: Name
    reverse: Name

    def leg(self, position: PointsPosition) -> str:
        return self.normal if position is PointsPosition.NORMAL else self.reverse


class SpeedLimitStep(Model):
    start: Position
    speed: LineSpeed


class GradientStep(Model):
    """Uphill in the up direction is positive."""

    start: Position
    gradient: Annotated[Gradient, within(GRADIENT, -0.1, 0.1)]


class CurveStep(Model):
    """No radius means straight track."""

    start: Position
    radius: Annotated[Length, within(LENGTH, 60, 1e7)] | None = None


class Platform(Stretch):
    """`side` is where the platform lies for a train running up. `stop_up` and `stop_down` place the train's front."""

    id: Name = "1"
    track: Name = MAIN_TRACK
    side: Side = Side.RIGHT
    stop_up: Position | None = None
    stop_down: Position | None = None

    @model_validator(mode="after")
    def _stops_at_the_platform(self) -> Self:
        for field, stop in (("stop_up", self.stop_up), ("stop_down", self.stop_down)):
            if stop is not None and not self.covers(stop):
                raise InconsistencyError(f"{stop:g} m is off the platform, {self.start:g} to {self.end:g} m", field)
        return self

    def stopping_point(self, direction: Direction, alignment: Alignment = Alignment.FRONT) -> float:
        """Where the aligned part of the train stops. The rear uses the other direction's stopping point."""
        if alignment is Alignment.MIDDLE:
            return (self.start + self.end) / 2
        if alignment is Alignment.REAR:
            direction = direction.opposite
        given = self.stop_up if direction is Direction.UP else self.stop_down
        margin = min(STOP_MARGIN, self.length / 4)
        return self.exit(direction) - direction.sign * margin if given is None else given

    def door_side(self, direction: Direction) -> Side:
        swapped = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT} if direction is Direction.DOWN else {}
        return swapped.get(self.side, self.side)


class Station(Model):
    name: Name
    platforms: Annotated[tuple[Platform, ...], Field(min_length=1)]


class BaliseGroup(Model):
    """`position` is that of the first balise; the others follow in the group's nominal `direction`."""

    id: Annotated[int, Field(ge=0, le=HIGHEST_GROUP_ID)]
    position: Position
    track: Name = MAIN_TRACK
    balises: Annotated[int, Field(ge=1, le=7)] = 2
    direction: Direction = Direction.UP
    accuracy: Annotated[Length, within(LENGTH, 0, 63)] = 1.0
    virtual: bool = False
    """Nothing lies in the track: a train reads the group where its satellite positioning says that it is."""

    @property
    def positions(self) -> list[float]:
        """Where each balise lies, by N_PIG."""
        return [self.position + self.direction.sign * BALISE_SPACING * n for n in range(self.balises)]


class Marker(Model):
    """An ETCS stop marker: a possible end of authority, with its supervised location `overlap` beyond it."""

    id: Name
    position: Position
    direction: Direction
    track: Name = MAIN_TRACK
    overlap: Annotated[Length, within(LENGTH, 0, 2000)] = 100.0
    release_speed: Annotated[Speed, within(SPEED, 0, 100 * KMH)] | None = None
    """Without one, the on-board calculates it."""

    @property
    def supervised_location(self) -> float:
        return self.position + self.direction.sign * self.overlap


class LevelCrossing(Stretch):
    """It spans all tracks. `speed` and `stop_within` apply while it is not protected (ETCS packet 88)."""

    id: Name
    speed: LineSpeed = 10 * KMH
    stop_within: Annotated[Length, within(LENGTH, 1, 1000)] | None = 50.0
    """The train must first stop within this distance of the crossing. None lets it pass without stopping."""
    passive: bool = False
    """It has neither barriers nor lights, and so is never protected."""
    flagman: Annotated[Duration, within(DURATION, 0, 3600)] | None = None
    """Ours: a flagman stops the road traffic, and waves a train on this long after it has come near."""

    @model_validator(mode="after")
    def _only_a_passive_one_has_a_flagman(self) -> Self:
        if self.flagman is not None and not self.passive:
            raise InconsistencyError("only a crossing with 'passive: true' has one", "flagman")
        return self


class CrossingTrigger(Model):
    """A train that comes within `distance` of the first of these crossings, from either side, closes them all."""

    crossings: Annotated[tuple[Name, ...], Field(min_length=1)]
    distance: Annotated[Length, within(LENGTH, 1, 10_000)]
    closing_time: Annotated[Duration, within(DURATION, 0, 300)] = 15.0
    """After this, each crossing is protected or has failed."""
    relied_on: bool = True
    """Whether they count as protected until they fail to close. If not, they do so only while they are closed."""


class RadioHole(Stretch):
    affects: Literal["etcs", "ato", "both"] = "both"


class Tunnel(Stretch):
    category: Literal["single-track", "double-track", "wide"] = "double-track"


class CurrentLimit(Stretch):
    """A limit of 0 A is a powerless section."""

    current: Annotated[Current, within(CURRENT, 0, 10_000)]


class BrakeRestriction(Stretch):
    """A brake that must be switched off here."""

    brake: Literal["regenerative", "eddy-current-service", "eddy-current-emergency", "magnetic-shoe"]


class ClassBArea(Stretch):
    """A national system protects trains here (level NTC); `ntc` is its NID_NTC."""

    ntc: Annotated[int, Field(ge=0, le=255)] = 20


class AtoArea(Stretch):
    """The stretch that one ATO-TS serves; `id` is its NID_ATOTS."""

    id: Annotated[int, Field(ge=0, le=16383)]


class Electrification(StrEnum):
    """In the order of M_VOLTAGE."""

    NONE = "none"
    AC_25KV = "25 kV AC"
    AC_15KV = "15 kV AC"
    DC_3KV = "3 kV DC"
    DC_1500V = "1.5 kV DC"
    DC_750V = "750 V DC"

    @property
    def volts(self) -> float | None:
        return (None, 25e3, 15e3, 3e3, 1500.0, 750.0)[list(Electrification).index(self)]
