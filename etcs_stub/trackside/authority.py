"""A movement authority as the RBC keeps it, in running positions."""

import math
from dataclasses import dataclass, field

from etcs_stub.trackside.interlocking import RouteLock
from etcs_stub.trackside.location import Location
from rail_model.infrastructure import Direction, Marker, PointsPosition
from rail_model.subsections import VirtualMarker


@dataclass(frozen=True, slots=True)
class Limit:
    """Where an authority ends: at a marker with its overlap, or else short of a section that is not free."""

    end: float
    danger_point: float
    marker: Marker | None = None

    @classmethod
    def at(cls, marker: Marker) -> "Limit":
        sign = marker.direction.sign
        return cls(sign * marker.position, sign * marker.supervised_location, marker)

    @property
    def supervised_location(self) -> float:
        """At a virtual marker a margin is held for the train, but not given to it (21E087 5.2.2.1)."""
        margin = self.marker.margin if isinstance(self.marker, VirtualMarker) else 0.0
        return max(self.danger_point - margin, self.end)

    def short_of(self, position: float) -> "Limit":
        if position < self.end:
            return Limit(position, position)
        return Limit(self.end, min(self.danger_point, position), self.marker)


@dataclass(eq=False)
class Authority:
    direction: Direction
    tracks: list[str]
    """From the LRBG's to that of the end of authority."""
    limit: Limit
    on_sight_until: float = -math.inf
    doubtful: dict[str, float] = field(default_factory=dict)
    """The sections that it leads over although they were not known to be free, each with its end."""
    proved_free: set[str] = field(default_factory=set)
    """Those that track ahead free has shown to hold nothing ahead of the train."""
    called_into: set[str] = field(default_factory=set)
    """Those that it was called on into. A train ahead may hold them too."""
    points: dict[str, PointsPosition] = field(default_factory=dict)
    """Those on that way, which no route locks for it."""
    sections: dict[str, float] = field(default_factory=dict)
    """Those held for the train, with their entrances, in the order of travel. It may still run into any of them."""
    routes: list[RouteLock] = field(default_factory=list)
    edition: int = 1
    """It goes up whenever the train must be sent the authority again."""
    confirmed_edition: int = 0
    describes_rear: bool = False
    """Whether the on-board holds a description of the track under the whole train."""
    renew_at: float = math.inf
    """From here on the train needs what did not fit into the last message."""

    obstacle: str | None = None
    """What keeps it from being as long as it should be."""

    @property
    def confirmed(self) -> bool:
        return self.confirmed_edition == self.edition

    @property
    def doubtful_until(self) -> float:
        """So far it must be one for On Sight, whatever else is known."""
        ends = (end for section, end in self.doubtful.items() if section not in self.proved_free)
        return min(max(ends, default=-math.inf), self.limit.end)

    def covers(self, location: Location) -> bool:
        return (
            location.direction is self.direction and location.track in self.tracks and location.front <= self.limit.end
        )

    def can_refer_to(self, location: Location) -> bool:
        """Whether distances from the reported LRBG would mean anything."""
        is_on_its_way = any(track in self.tracks for track in location.tracks)
        return is_on_its_way and min(location.lrbg_position, location.front) <= self.limit.end

    def renew(self) -> None:
        self.edition += 1
        self.renew_at = math.inf

    def repeat(self) -> None:
        """Renew it for an on-board that may hold nothing of it."""
        self.describes_rear = False
        self.renew()
