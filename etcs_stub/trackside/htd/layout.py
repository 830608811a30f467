"""The sections of a signalling plan as a chain that can be walked in either direction."""

from bisect import bisect_left
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from rail_model.htd import Htd, PropagationTimer
from rail_model.infrastructure import Direction
from rail_model.path import ways_on
from rail_model.signalling import SignallingPlan


@dataclass(eq=False, slots=True)
class Cell:
    """The part of a section on one track, as a train meets it. `start` and `end` are running positions."""

    section: str
    ttd: str
    track: str
    direction: Direction
    start: float
    end: float
    ahead: list["Cell"] = field(default_factory=list, repr=False)
    behind: list["Cell"] = field(default_factory=list, repr=False)

    @property
    def ends_ttd(self) -> bool:
        return any(cell.ttd != self.ttd for cell in self.ahead)


def choose(cells: list[Cell], tracks: Collection[str]) -> Cell | None:
    """The one on a train's way. None at a buffer, and at points where nothing tells which leg that is."""
    if len(cells) > 1:
        cells = [cell for cell in cells if cell.track in tracks]
    return cells[0] if len(cells) == 1 else None


class Layout:
    """It covers the whole network, so that a train is followed before it enters an area. It never changes."""

    def __init__(self, plan: SignallingPlan, htd: Htd) -> None:
        self.htd = htd
        self.vss = plan.vss
        self.ttd_of = plan.ttd_of
        self.sections_of = plan.ttds
        self.cells_of: dict[str, list[Cell]] = {section: [] for section in plan.sections}
        """Those of both directions."""
        self._cells: dict[tuple[str, Direction], list[Cell]] = {}
        self._extents: dict[str, list[float]] = {section: [] for section in plan.sections}
        for track, pieces in plan.pieces.items():
            for direction in Direction:
                cells = self._cells[track, direction] = []
                for piece in pieces[:: direction.sign]:
                    start, end = sorted((direction.sign * piece.start, direction.sign * piece.end))
                    cells.append(Cell(piece.section, plan.ttd_of[piece.section], track, direction, start, end))
                    self.cells_of[piece.section].append(cells[-1])
                    self._extents[piece.section] += (piece.start, piece.end)
        for (track, direction), cells in self._cells.items():
            onward = (self._cells[way.track.id, direction][0] for way in ways_on(plan.network, track, direction))
            for cell, following in (*pairwise(cells), *((cells[-1], first) for first in onward)):
                cell.ahead.append(following)
                following.behind.append(cell)

    def cell_at(self, track: str, direction: Direction, position: float) -> Cell:
        """On a border, the one that a train has not yet left."""
        cells = self._cells[track, direction]
        return cells[min(bisect_left(cells, position, key=lambda cell: cell.end), len(cells) - 1)]

    def is_entry(self, ttd: str) -> bool:
        """Whether a TTD borders on track outside the areas."""
        cells = (cell for section in self.sections_of[ttd] for cell in self.cells_of[section])
        return any(other.section not in self.vss for cell in cells for other in cell.behind)

    def propagation_ms(self, timer: PropagationTimer, sections: Collection[str]) -> dict[Direction, int]:
        """For each direction in which the timer ever expires."""
        ends = [end for section in sections for end in self._extents[section]]
        times = {way: self.htd.propagation_time(timer, min(ends), max(ends), way) for way in Direction}
        return {way: round(1000 * seconds) for way, seconds in times.items() if seconds is not None}
