"""The contents of a file of the format `atolab-headway`."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Annotated, Final, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from atolab.curves import study as curves
from rail_model.base import InconsistencyError, Model, Name, require_unique
from rail_model.braking import brake_model
from rail_model.national_values import NationalValues
from rail_model.units import DURATION, LENGTH, Duration, Length, within

FORMAT: Final = "atolab-headway"
VERSION: Final = 1
MOST_BLOCKS: Final = 5000

_BlockLength = Annotated[Length, within(LENGTH, 5, 100_000)]
_Delay = Annotated[Duration, within(DURATION, 0, 300)]


class Block(NamedTuple):
    start: float
    end: float
    section_end: float
    """Where its detection section ends."""


class Layout(Model):
    """It begins at position 0."""

    name: Name
    sections: Annotated[tuple[_BlockLength, ...], Field(min_length=1)]
    """The lengths of the train detection sections."""
    virtual: _BlockLength | None = None
    """Each section is cut evenly into sub-sections no longer than this."""

    def blocks(self) -> Iterator[Block]:
        for start, end in pairwise(accumulate(self.sections, initial=0.0)):
            parts = self._parts(end - start)
            borders = (start + (end - start) * part / parts for part in range(parts + 1))
            yield from (Block(*ends, end) for ends in pairwise(borders))

    def _parts(self, length: float) -> int:
        return math.ceil(round(length / self.virtual, 9)) if self.virtual else 1

    @model_validator(mode="after")
    def _is_not_too_fine(self) -> Self:
        if (count := sum(map(self._parts, self.sections))) > MOST_BLOCKS:
            raise ValueError(f"it has {count} blocks, and at most {MOST_BLOCKS} are allowed")
        return self


class Delays(Model):
    report_cycle: _Delay = 5.0
    """Between position reports that confirm integrity."""
    report: _Delay = 1.5
    """From measuring a position until the RBC has used it."""
    detection: _Delay = 1.5
    """From the last axle leaving a section until the RBC knows."""
    authority: _Delay = 2.5
    """From a block becoming free until the longer authority is in force on board."""


class Study(Model):
    name: Name | None = None
    train: curves.StudyTrain
    track: curves.StudyTrack
    national_values: NationalValues = NationalValues()
    unhindered_until: Literal["indication", "permitted"] = "indication"
    """The supervision limit that the follower must not reach."""
    margin: Annotated[Length, within(LENGTH, 0, 2000)] = 0.0
    """From the follower's end of authority to the block that is not free, which is its supervised location."""
    delays: Delays = Delays()
    layouts: Annotated[tuple[Layout, ...], Field(min_length=1, max_length=12)]

    @property
    def speed(self) -> float:
        return min(self.track.speed_limit, self.train.max_speed or math.inf)

    def stop_before(self, position: float) -> curves.Study:
        target = curves.EndOfAuthority(kind="eoa", position=position - self.margin, svl_beyond=self.margin)
        return curves.Study(train=self.train, track=self.track, target=target, national_values=self.national_values)

    @model_validator(mode="after")
    def _can_be_computed(self) -> Self:
        require_unique((layout.name for layout in self.layouts), "layouts", "name")
        try:
            brake_model(self.train.brakes, self.train.length, self.speed)
        except ValueError as invalid:
            raise InconsistencyError(str(invalid), "track", "speed_limit") from None
        return self
