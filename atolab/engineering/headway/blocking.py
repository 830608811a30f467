"""For how long a train at a steady speed keeps each block from the next train."""

from dataclasses import dataclass
from typing import NamedTuple

from atolab.curves.approach import Approach
from atolab.engineering.headway.study import Block, Layout, Study
from rail_model.base import InconsistencyError


class Parts(NamedTuple):
    """The way that the train runs while a block is its own, in metres. The first three are those of annex C."""

    braking: float
    """From the supervision limit to the block, the margin included."""
    block: float
    """Up to the border whose passing frees the block."""
    report_cycle: float
    train: float
    position_error: float
    delays: float

    @property
    def as_in_annex_c(self) -> float:
        """In braking distances (16E042 8.1.1.1)."""
        return (self.braking + self.block + self.report_cycle) / self.braking


class BlockingTime(NamedTuple):
    """The clock starts when the front is at position 0."""

    block: Block
    start: float
    end: float
    parts: Parts


@dataclass(frozen=True)
class Staircase:
    layout: Layout
    integrity: bool
    """Whether the train ahead confirms it."""
    steps: list[BlockingTime]

    @property
    def critical(self) -> BlockingTime:
        """The first of the blocks that are kept longest."""
        return max(self.steps, key=lambda step: round(step.end - step.start, 6))

    @property
    def headway(self) -> float:
        """Both trains run alike, so their staircases touch at the longest step."""
        return self.critical.end - self.critical.start


def staircases(study: Study, layout: Layout) -> list[Staircase]:
    """With train integrity, and without."""
    approaches = [(block, _braking_distance(study, block.start)) for block in layout.blocks()]
    return [
        Staircase(layout, integrity, [_blocking_time(study, *approach, integrity) for approach in approaches])
        for integrity in (True, False)
    ]


def _braking_distance(study: Study, position: float) -> float:
    approach = Approach(study.stop_before(position))
    limit = approach.locations(study.speed)["I" if study.unhindered_until == "indication" else "P"]
    if not approach.is_within_reach(limit):
        raise InconsistencyError(f"the brakes are too weak for the gradient before {position:g} m", "train", "brakes")
    return position - limit


def _blocking_time(study: Study, block: Block, braking: float, integrity: bool) -> BlockingTime:
    """A block is freed by detection, or sooner by a report of the min safe rear end (21E087 3.1.1.5)."""
    speed, delays, train = study.speed, study.delays, study.train
    parts = Parts(
        braking=braking,
        block=block.section_end - block.start,
        report_cycle=0.0,
        train=train.length,
        position_error=0.0,
        delays=speed * (delays.authority + delays.detection),
    )
    if integrity:
        by_report = parts._replace(
            block=block.end - block.start,
            report_cycle=speed * delays.report_cycle,
            position_error=train.position_error,
            delays=speed * (delays.authority + delays.report),
        )
        parts = min(parts, by_report, key=sum)
    start = (block.start - braking) / speed - delays.authority
    return BlockingTime(block, start, start + sum(parts) / speed, parts)
