"""Builds, changes and removes adhesion areas from weather reports and from what trains say of the rail.

The line is cut into cells, each with a category and with what the last few trains found there.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, groupby

from rail_model import orders
from rail_model.forces import Adhesion
from rail_model.infrastructure import Stretch
from rail_model.messages.traffic import TrainStatus
from rail_model.operation import OperatingRules

CELL = 50.0
LONGEST_GAP_MS = 15_000
"""Between two reports that are farther apart, nothing is known."""
MOST_CELLS_HELD_BACK = 20
"""A change is published once the train has come to the end of it, or after so many cells."""

Change = orders.SetAdhesion | orders.Lift


@dataclass
class _Witness:
    """A train, as of its last report."""

    time_ms: int
    status: TrainStatus
    position: float
    findings: dict[int, Adhesion] = field(default_factory=dict)
    """The worst in each cell that it has not left yet."""
    unpublished: int = 0


class AdhesionSurvey:
    """Each method returns the orders that bring the areas up to date."""

    def __init__(self, extent: Stretch, rules: OperatingRules) -> None:
        self._extent = extent
        self._rules = rules
        self._categories: dict[int, Adhesion] = {}
        """Of the cells that are not dry."""
        self._evidence: dict[int, list[Adhesion]] = {}
        self._witnesses: dict[str, _Witness] = {}
        self._areas: list[orders.SetAdhesion] = []
        self._names = (f"surveyed adhesion {number}" for number in count(1))

    def take_weather(self, report: orders.ReportWeather) -> list[Change]:
        """It overrules what trains have found so far. Only a cell that it covers whole can get better."""
        start, end = max(report.start, self._extent.start), min(report.end, self._extent.end)
        for cell in range(_cell_at(start), math.ceil(end / CELL)):
            lowest, highest = self._bounds(cell, cell)
            is_covered = start <= lowest and highest <= end
            self._grade(cell, report.category if is_covered else _worst(report.category, self._category(cell)))
            self._evidence.pop(cell, None)
        return self._publish()

    def take_status(self, now_ms: int, status: TrainStatus) -> list[Change]:
        """A train reports each change at once, so what it said last holds up to where it reports next."""
        if self._rules.adhesion_witnesses is None:
            return []
        witness, position = self._witnesses.get(status.train), status.position
        if witness is None or position is None or now_ms > witness.time_ms + LONGEST_GAP_MS:
            changes = self.forget(status.train)
            if position is not None:
                self._witnesses[status.train] = _Witness(now_ms, status, position)
            return changes
        if "moving" in witness.status.indicators:
            first, last = sorted(map(_cell_at, (witness.position, position)))
            for cell in range(first, last + 1):
                found = self._finding(witness.status, cell)
                witness.findings[cell] = _worst(found, witness.findings.get(cell, found))
        left = [cell for cell in witness.findings if cell != _cell_at(position)]
        changed = [self._testify(cell, witness.findings.pop(cell)) for cell in left]
        witness.time_ms, witness.status, witness.position = now_ms, status, position
        witness.unpublished += sum(changed)
        is_through = not all(changed) or "moving" not in status.indicators
        if witness.unpublished and (is_through or witness.unpublished >= MOST_CELLS_HELD_BACK):
            witness.unpublished = 0
            return self._publish()
        return []

    def forget(self, train: str) -> list[Change]:
        witness = self._witnesses.pop(train, None)
        return self._publish() if witness and witness.unpublished else []

    def _finding(self, status: TrainStatus, cell: int) -> Adhesion:
        """A complaint without a measurement tells nothing about how slippery it is, so it makes nothing better."""
        if status.adhesion not in (None, Adhesion.DRY):
            return status.adhesion
        slips = status.adhesion is None and "slip_or_slide" in status.indicators
        if not slips and "low_adhesion" not in status.indicators:
            return Adhesion.DRY
        return _worst(self._rules.slippery, self._category(cell))

    def _testify(self, cell: int, found: Adhesion) -> bool:
        """Whether the cell changes. It does once enough trains in a row have found it better, or all worse."""
        needed, current = self._rules.adhesion_witnesses, self._category(cell)
        earlier = self._evidence.pop(cell, [])
        if found is current:
            return False
        is_worse = found.rank > current.rank
        evidence = [*(other for other in earlier if (other.rank > current.rank) == is_worse), found]
        if len(evidence) != needed:
            self._evidence[cell] = evidence
            return False
        self._grade(cell, _worst(*evidence))
        return True

    def _category(self, cell: int) -> Adhesion:
        return self._categories.get(cell, Adhesion.DRY)

    def _grade(self, cell: int, category: Adhesion) -> None:
        self._categories[cell] = category
        if category is Adhesion.DRY:
            del self._categories[cell]

    def _bounds(self, first: int, last: int) -> tuple[float, float]:
        return max(first * CELL, self._extent.start), min((last + 1) * CELL, self._extent.end)

    def _stretches(self) -> Iterator[tuple[float, float, Adhesion]]:
        cells = enumerate(sorted(self._categories.items()))
        for (_, category), run in groupby(cells, key=lambda item: (item[1][0] - item[0], item[1][1])):
            numbers = [cell for _, (cell, _) in run]
            start, end = self._bounds(numbers[0], numbers[-1])
            if start < end:
                yield start, end, category

    def _publish(self) -> list[Change]:
        """An area keeps its name as it changes. New ones come first, so that slippery rail is never left out."""
        before, self._areas = self._areas, []
        unclaimed = list(before)
        for start, end, category in self._stretches():
            old = next((area for area in unclaimed if area.start < end and start < area.end), None)
            if old:
                unclaimed.remove(old)
            name = old.id if old else next(self._names)
            self._areas.append(orders.SetAdhesion(id=name, start=start, end=end, category=category))
        known = {area.id for area in before}
        changed = sorted((area for area in self._areas if area not in before), key=lambda area: area.id in known)
        return [*changed, *(orders.Lift(id=area.id) for area in unclaimed)]


def _cell_at(position: float) -> int:
    return math.floor(position / CELL)


def _worst(*categories: Adhesion) -> Adhesion:
    return max(categories, key=lambda category: category.rank)
