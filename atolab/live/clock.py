"""The time of an agent: milliseconds of UTC, which may start anywhere and run faster than the wall clock."""

import time

SLOWEST_PACE, FASTEST_PACE = 0.1, 100.0


class Clock:
    """It shows `start_ms` now, and runs at `pace` times real time."""

    def __init__(self, start_ms: int, pace: float = 1.0) -> None:
        self.pace = pace
        self.set(start_ms)

    def set(self, now_ms: int) -> None:
        self.start_ms, self._started_s = now_ms, time.monotonic()

    @property
    def now_ms(self) -> int:
        return self.start_ms + self.span_ms(time.monotonic() - self._started_s)

    def span_ms(self, real_s: float) -> int:
        """How far this clock goes in so many real seconds."""
        return int(1000 * self.pace * real_s)

    def real_s(self, span_ms: float) -> float:
        return span_ms / 1000 / self.pace


def wall_ms() -> int:
    return time.time_ns() // 1_000_000
