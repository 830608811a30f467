"""A token bucket."""

import time


class Allowance:
    """It refills at `per_second`, and holds what `seconds` bring."""

    __slots__ = ("_capacity", "_left", "_per_second", "_refilled_s")

    def __init__(self, per_second: float, seconds: float) -> None:
        self._per_second = per_second
        self._left = self._capacity = per_second * seconds
        self._refilled_s = time.monotonic()

    def spend(self, amount: float = 1.0) -> bool:
        """False, and nothing is spent, if there is not enough."""
        now_s = time.monotonic()
        self._left = min(self._capacity, self._left + (now_s - self._refilled_s) * self._per_second)
        self._refilled_s = now_s
        if self._left < amount:
            return False
        self._left -= amount
        return True
