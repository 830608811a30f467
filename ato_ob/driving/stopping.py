"""The last seconds before a stop (ATSM, SUBSET-125 7.1.4).

The train brakes at a constant rate towards a point a little short of the stop. Just before it gets there, the
deceleration falls evenly to a gentle final value: the *flare*. That is comfortable, and leaves brake force in hand.
"""

import math
from typing import Final, NamedTuple, Self

_FINAL_DECELERATION: Final = 0.2
_FINAL_SHARE: Final = 0.6


class Flare(NamedTuple):
    length: float
    final: float
    """The deceleration at the moment of stopping."""
    short: float
    """How far before the stop the constant braking aims."""
    delay: float
    """How much later the train stops than if it had kept braking at that rate."""

    @classmethod
    def after(cls, deceleration: float, duration: float, least_final: float = 0.0) -> Self:
        final = min(max(min(_FINAL_DECELERATION, _FINAL_SHARE * deceleration), least_final), deceleration)
        speed = (deceleration + final) / 2 * duration
        length = duration**2 * (deceleration + 2 * final) / 6
        return cls(length, final, length - speed**2 / (2 * deceleration), duration - speed / deceleration)

    def acceleration(self, distance: float, speed: float) -> float:
        """What to apply now so that an even change to the final deceleration stops the train after `distance`.

        It is positive for a train so slow that it would stop short.
        """
        duration = (math.sqrt(speed * speed + 6 * self.final * distance) - speed) / self.final
        return self.final - 2 * speed / duration
