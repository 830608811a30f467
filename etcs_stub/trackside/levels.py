"""The borders of class B areas, and the orders that carry a train across them (SUBSET-026 5.10)."""

import math
from bisect import bisect_right
from typing import Final, NamedTuple

from protocol import Value
from protocol.etcs import Level, TrackPacket, finest_scale, from_si
from rail_model.infrastructure import Direction
from rail_model.network import Network
from rail_model.profile import Section, StepProfile

_APPROACH_TIME: Final = 60.0
"""Time enough to open a session and fetch an authority before level 2 begins."""
_SHORTEST_APPROACH: Final = 1100.0
"""Two of the longest default gaps between balise groups."""
_ACKNOWLEDGEMENT_TIME: Final = 5.0
_NOW: Final = 32767
_SHORT_NUMBER: Final = (1 << 64) - 1


class Border(NamedTuple):
    """At this running position a national system begins, or level 2 if `ntc` is None."""

    position: float
    ntc: int | None


class Levels:
    """The levels of a line as a train meets them."""

    def __init__(self, network: Network, direction: Direction) -> None:
        spans = ((*sorted((direction.sign * a.start, direction.sign * a.end)), a.ntc) for a in network.class_b_areas)
        self._profile = StepProfile.lowest(Section(*span) for span in spans)
        self._borders = [
            Border(position, self.ntc_at(position))
            for position in self._profile.starts[1:]
            if network.extent.start < direction.sign * position < network.extent.end
        ]
        self._top_speed = max(network.speed_profile.values)

    def ntc_at(self, position: float) -> int | None:
        value = self._profile.at(position)
        return None if value == math.inf else int(value)

    def next_border(self, position: float) -> Border | None:
        ahead = bisect_right(self._borders, position, key=lambda border: border.position)
        return self._borders[ahead] if ahead < len(self._borders) else None

    def approached_border(self, position: float) -> Border | None:
        """The next border, if it is near enough to be announced."""
        border = self.next_border(position)
        approach = max(self._top_speed * _APPROACH_TIME, _SHORTEST_APPROACH)
        return border if border and border.position - position <= approach else None

    def approaches_level_2(self, position: float) -> bool:
        border = self.approached_border(position)
        return border is not None and border.ntc is None

    def order(self, q_dir: int, ntc: int | None, distance: float | None) -> Value:
        """Packet 41. Without a distance it takes effect at once."""
        acknowledgement = self._top_speed * _ACKNOWLEDGEMENT_TIME
        scale = finest_scale(distance or 0, acknowledgement)
        level = {"M_LEVELTR": Level.LEVEL_2} if ntc is None else {"M_LEVELTR": Level.NTC, "NID_NTC": ntc}
        return {
            "NID_PACKET": TrackPacket.LEVEL_TRANSITION,
            "Q_DIR": q_dir,
            "Q_SCALE": scale,
            "D_LEVELTR": _NOW if distance is None else from_si("D_LEVELTR", distance, scale),
            "levels": [{**level, "L_ACKLEVELTR": from_si("L_ACKLEVELTR", acknowledgement, scale)}],
        }


def session_order(network: Network, q_dir: int, *, establish: bool) -> Value:
    """Packet 42."""
    return {
        "NID_PACKET": TrackPacket.SESSION_MANAGEMENT,
        "Q_DIR": q_dir,
        "Q_RBC": int(establish),
        "NID_C": network.nid_c,
        "NID_RBC": network.rbc,
        "NID_RADIO": _SHORT_NUMBER,
        "Q_SLEEPSESSION": 0,
    }
