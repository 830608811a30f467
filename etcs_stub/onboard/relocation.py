"""How a stored location follows a change of the reference balise group (3.6.4.2.5)."""

from enum import IntEnum, auto
from typing import NamedTuple


class Anchor(IntEnum):
    """How a location is tied to the SOLR."""

    LINKED = auto()
    """Directly, or by linking distances."""
    BEHIND = auto()
    """By the odometry since a group that was passed before the SOLR."""
    AHEAD = auto()
    """By the odometry back to the SOLR, as for an unlinked group. No linking distance can be used for it."""


class Move(NamedTuple):
    shift: float
    widening: float
    """A location for the max safe front end comes closer by this, and one for the min safe front end recedes."""
    anchor: Anchor

    def span(self, start: float, end: float) -> tuple[float, float]:
        return start + self.shift - self.widening, end + self.shift + self.widening


class Relocation(NamedTuple):
    by_odometry: Move
    """Rule c"""
    margin: float | None = None
    """That of rule b, if linking gives the distance between the two groups."""

    def move(self, anchor: Anchor) -> Move | None:
        """None for a location that stays as it is (rule a)."""
        if self.margin is None or anchor is Anchor.AHEAD:
            return self.by_odometry
        return Move(0.0, self.margin, Anchor.LINKED) if anchor is Anchor.BEHIND else None
