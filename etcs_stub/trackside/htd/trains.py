"""A train as the VSS machine knows it: its location (3.3), its integrity (3.5) and its authority."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from etcs_stub.trackside.htd.layout import Cell, choose
from etcs_stub.trackside.location import farthest_front
from rail_model.infrastructure import Direction


class Integrity(Enum):
    NO_INFORMATION = auto()
    CONFIRMED = auto()
    LOST = auto()


class Report(NamedTuple):
    """A position report, in running positions."""

    time_ms: int
    """When it was stamped, on the trackside's clock."""
    direction: Direction
    track: str
    """The one under the front."""
    tracks: Collection[str]
    """Those that the train is known to have taken."""
    front: float
    min_front: float
    max_front: float
    speed: float
    length: float | None
    """Of the train data, once they are known."""
    integrity: Integrity = Integrity.NO_INFORMATION
    confirmed_rear: float = -math.inf

    @property
    def assumed_rear(self) -> float:
        """3.3.4.2."""
        return self.min_front - (self.length or 0.0)

    def is_surely_on(self, cell: Cell) -> bool:
        return cell.start < self.min_front and self.max_front - (self.length or 0.0) < cell.end

    def time_of_rear_at(self, position: float) -> float:
        """When the rear passed a place, at the reported speed (3.4.1.5.2). The report's own time if it has not."""
        if (distance := self.assumed_rear - position) <= 0:
            return self.time_ms
        return self.time_ms - 1000 * distance / self.speed if self.speed else -math.inf


class Grant(NamedTuple):
    """A movement authority."""

    sections: Mapping[str, float]
    """Up to the supervised location, each with its entrance."""
    tracks: Collection[str]
    end: float
    on_sight_until: float = -math.inf
    on_trial: str | None = None
    """The section that track ahead free is about to prove the train the first to enter (4.2.2.1.2)."""

    def supervises_fully(self, section: str) -> bool:
        return self.sections.get(section, -math.inf) >= self.on_sight_until and section in self.sections


NO_GRANT = Grant({}, (), math.inf)


class ShadowTimer(NamedTuple):
    """Timer A or B, in the context of one train's run (5.1.1.6)."""

    last_cell: Cell
    """Of the TTD that the train has left."""
    expiry_ms: float


@dataclass(eq=False, slots=True)
class TrackedTrain:
    name: str
    report: Report
    head: Cell
    """The farthest cell that it has been located on."""
    cells: list[Cell] = field(default_factory=list)
    """Its location from rear to front, without what lies on a free TTD. Memorised while it is mute."""
    skipped: list[Cell] = field(default_factory=list)
    """Cells that its front has passed while their TTD was free, which may be a matter of delay."""
    grant: Grant = NO_GRANT
    granted_ms: dict[str, int] = field(default_factory=dict)
    """By TTD, since when its authority leads onto it."""
    owes_proof: bool = False
    """The TTD on trial has become occupied, and nothing but that proof can tell whether by this train."""
    mute_since_ms: int | None = None
    is_integer: bool = False
    confirmed_rear: float = -math.inf
    wait_integrity_ms: float = -math.inf
    whole_length: float | None = None
    """Its length when it last lost its integrity, until it confirms that length again."""
    shadow_a: ShadowTimer | None = None
    shadow_b: ShadowTimer | None = None
    silenced: set[str] = field(default_factory=set)
    """The VSS that are unknown for no other reason than that it is mute."""
    was_alone: bool = False
    """When it fell mute no shadow train was suspected, and nothing has reached it since."""

    @property
    def is_mute(self) -> bool:
        return self.mute_since_ms is not None

    @property
    def sections(self) -> list[str]:
        return [cell.section for cell in self.cells]

    @property
    def reach(self) -> float:
        """The front end of the location: 3.3.2.1 with its exception 1."""
        report, end = self.report, self.grant.end
        return min(report.max_front, end) if report.min_front <= end else report.max_front

    def has_ahead(self, vss: str) -> bool:
        """Whether a VSS of its authority is in advance of its location."""
        return self.grant.sections[vss] >= self.head.end or any(cell.section == vss for cell in self.skipped)

    def next_cell(self, cell: Cell) -> Cell | None:
        return choose(cell.ahead, self.report.tracks) or choose(cell.ahead, self.grant.tracks)

    def farthest_by(self, now_ms: int) -> float:
        report = self.report
        return farthest_front(report.max_front, report.speed, now_ms - report.time_ms)

    def has_just_left(self, timer: ShadowTimer) -> bool:
        """Whether the timer is that of the TTD in rear of the whole train."""
        return bool(self.cells) and any(cell.ttd == self.cells[0].ttd for cell in timer.last_cell.ahead)

    def take_integrity(self, report: Report, wait_until_ms: int, now_ms: int) -> bool:
        """3.5.1.2 and 3.5.1.3. Returns whether a part of the train may have been left behind just now."""
        length, was_integer = self.report.length, self.is_integer
        has_changed = length is not None and report.length != length
        is_lost = report.integrity is Integrity.LOST
        if is_lost or has_changed:
            self.is_integer, self.wait_integrity_ms = False, -math.inf
            self.shadow_a = self.shadow_b = None
        elif report.integrity is Integrity.CONFIRMED:
            self.is_integer, self.wait_integrity_ms = True, wait_until_ms
            self.confirmed_rear = report.confirmed_rear
        elif now_ms >= self.wait_integrity_ms:
            self.is_integer = False
        is_news = has_changed or (is_lost and self.report.integrity is not Integrity.LOST)
        return is_news or (was_integer and not self.is_integer)
