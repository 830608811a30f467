"""Moves the front and rear ends of train locations (3.3.2 to 3.3.4)."""

from etcs_stub.trackside.htd.layout import Cell, choose
from etcs_stub.trackside.htd.table import AMBIGUOUS, OCCUPIED, Picture
from etcs_stub.trackside.htd.trains import Report, TrackedTrain


class Locations:
    """It keeps `picture.located` in step with the cells of the connected trains."""

    def __init__(self, picture: Picture) -> None:
        self.entered: list[str] = []
        """The sections that trains have entered or jumped, in that order. Its reader empties it."""
        self._picture = picture
        self._on_ttd: dict[str, dict[TrackedTrain, None]] = {ttd: {} for ttd in picture.layout.sections_of}
        self._before_ttd: dict[str, dict[TrackedTrain, None]] = {}

    def on(self, ttd: str) -> list[TrackedTrain]:
        """Mute trains too."""
        return list(self._on_ttd[ttd])

    def waiting_for(self, ttd: str) -> list[TrackedTrain]:
        """Those whose front was reported on a TTD while it was free."""
        return list(self._before_ttd.pop(ttd, ()))

    def fits(self, train: TrackedTrain, report: Report) -> bool:
        """Whether a report continues the location, and does not put the train elsewhere or farther back."""
        if report.direction is not train.report.direction or not train.cells:
            return False
        rearmost = train.cells[0]
        behind = choose(rearmost.behind, report.tracks)
        if behind and self._is_detected(behind) and report.max_front - (report.length or 0) < rearmost.start:
            return False
        if report.front <= train.head.end:
            return report.front < rearmost.start or report.track in (cell.track for cell in (*train.cells, train.head))
        cell: Cell | None = train.head
        while cell and cell.end < report.front and cell.ahead:
            cell = choose(cell.ahead, report.tracks) or choose(cell.ahead, train.grant.tracks)
        return cell is not None and cell.track == report.track

    def place(self, train: TrackedTrain) -> None:
        """A first location, from the assumed rear end to the estimated front."""
        cells, report = [train.head], train.report
        while cells[0].start > report.assumed_rear and (behind := choose(cells[0].behind, report.tracks)):
            cells.insert(0, behind)
        while len(cells) > 1 and not self._is_detected(cells[0]):  # a TTD in rear would have shown the train first
            del cells[0]
        self.set(train, self._keep_detected(train, cells))

    def advance_front(self, train: TrackedTrain) -> list[str]:
        """Returns the VSS that are entered from an occupied one."""
        reached, reach = [cell for cell in train.skipped if train.report.assumed_rear < cell.end], train.reach
        while reach > train.head.end and (cell := train.next_cell(train.head)):
            if not self._is_detected(cell) and train.report.min_front < cell.end:  # 3.3.2.1.2
                self._before_ttd.setdefault(cell.ttd, {})[train] = None
                break
            train.head = cell
            reached.append(cell)
            self.entered.append(cell.section)
        if not (added := self._keep_detected(train, reached)):
            return []
        follows_occupied = self.leads_from_occupied(train)
        self.set(train, sorted(train.cells + added, key=lambda cell: (cell.start, cell.end)))
        return [cell.section for cell in added] if follows_occupied else []

    def advance_rear(self, train: TrackedTrain) -> list[Cell]:
        """Returns the cells that are left. On an ambiguous VSS the assumed rear end counts (3.3.4.5)."""
        states, count = self._picture.states, 0
        for cell in train.cells[:-1]:
            is_assumed = not train.is_integer or states.get(cell.section, AMBIGUOUS) is AMBIGUOUS
            if cell.end > (train.report.assumed_rear if is_assumed else train.confirmed_rear):
                break
            count += 1
        left = train.cells[:count]
        if left:
            self.set(train, train.cells[count:])
        return left

    def leave_ttd(self, train: TrackedTrain, ttd: str) -> None:
        """A train that would be nowhere jumps to the first VSS of the following occupied TTD (3.3.3.6, 3.3.4.4)."""
        cells = [cell for cell in train.cells if cell.ttd != ttd]
        if cells:  # it may be that only its max safe front end was on the TTD, which it has yet to enter
            train.head, train.skipped = cells[-1], [cell for cell in train.skipped if cell.end <= cells[-1].start]
        self.set(train, cells or self._jump(train, ttd))

    def leads_from_occupied(self, train: TrackedTrain) -> bool:
        return bool(train.cells) and self._picture.states.get(train.cells[-1].section) is OCCUPIED

    def set(self, train: TrackedTrain, cells: list[Cell]) -> None:
        """Also to be called when a train falls mute or reconnects."""
        located = self._picture.located
        for cell in train.cells:
            self._on_ttd[cell.ttd].pop(train, None)
            if train in located[cell.section]:
                located[cell.section].remove(train)
        train.cells = cells
        for cell in cells:
            self._on_ttd[cell.ttd][train] = None
            if not train.is_mute and train not in located[cell.section]:
                located[cell.section].append(train)

    def _keep_detected(self, train: TrackedTrain, cells: list[Cell]) -> list[Cell]:
        """The others join the location if their TTD becomes occupied."""
        train.skipped = [cell for cell in cells if not self._is_detected(cell)]
        for cell in train.skipped:
            self._before_ttd.setdefault(cell.ttd, {})[train] = None
        return list(filter(self._is_detected, cells))

    def _jump(self, train: TrackedTrain, ttd: str) -> list[Cell]:
        passed, cell = [], train.next_cell(train.head)
        while cell and not self._is_detected(cell) and cell.ttd in (ttd, train.head.ttd):
            passed.append(cell.section)
            cell = train.next_cell(cell)
        if cell is None or not self._is_detected(cell):
            return []
        train.head = cell
        self.entered += (*passed, cell.section)
        return [cell]

    def _is_detected(self, cell: Cell) -> bool:
        return cell.ttd not in self._picture.free_ttds
