"""The location reference of a radio message, from which its packets measure (SUBSET-026 3.6.2.2, 3.6.3.2.5)."""

import math
from dataclasses import dataclass, replace
from typing import Final

from etcs_stub.trackside.balises import q_dir
from etcs_stub.trackside.location import Location
from protocol import Value, etcs
from rail_model.track_description import whole_steps

LONGEST_DISTANCE: Final = 300_000.0
"""Within what 15 bits can say in steps of 10 m."""
_SCALE_IN_METRES: Final = 1
_MOST_STEPS: Final = 32766


@dataclass(frozen=True, slots=True)
class Reference:
    q_dir: etcs.Direction
    scale: int
    step: float
    origin: float
    """The running position of the reference."""
    shift: int = 0
    """D_REF, which counts in the nominal direction of the LRBG."""

    @classmethod
    def of(cls, location: Location, farthest: float, nearest: float = math.inf) -> "Reference":
        """The train's LRBG, shifted back if that is needed to describe `nearest`."""
        lrbg, valid_for = location.lrbg_position, q_dir(location.lrbg, location.direction)
        nearest = min(nearest, lrbg)
        scale, step = _scale_for(max(farthest, lrbg) - nearest)
        steps = whole_steps(nearest - lrbg, step)
        shift = steps if valid_for is etcs.Direction.NOMINAL else -steps
        return cls(valid_for, scale, step, lrbg + steps * step, shift)

    def reaching(self, farthest: float) -> "Reference":
        """The same place, in the steps that one more packet needs."""
        scale, step = _scale_for(farthest - self.origin)
        return replace(self, scale=scale, step=step)

    def before(self, position: float) -> int:
        """The last step that is not beyond a position. What lies behind the reference is put on it."""
        return max(whole_steps(position - self.origin, self.step), 0)

    def beyond(self, position: float) -> int:
        return max(-whole_steps(self.origin - position, self.step), 0)

    def position(self, steps: int) -> float:
        return self.origin + steps * self.step

    def covering(self, start: float, end: float) -> tuple[int, int]:
        """The distance and the length of an area, which rounding may only widen."""
        return self.before(start), min(self.beyond(end) - self.before(start), _MOST_STEPS)

    def packet(self, number: etcs.TrackPacket, **fields: object) -> Value:
        return {"NID_PACKET": number, "Q_DIR": self.q_dir, "Q_SCALE": self.scale, **fields}


def _scale_for(distance: float) -> tuple[int, float]:
    """Metres wherever they reach, as the line's description is in whole metres. Rounding may add two steps."""
    scale = max(etcs.finest_scale(min(distance + 2, LONGEST_DISTANCE)), _SCALE_IN_METRES)
    return scale, etcs.to_si("D_REF", 1, scale)
