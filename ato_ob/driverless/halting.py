"""A stop out of course: the emergency brake, the wait for leave to continue, and what is reported of both."""

from typing import Final

from ato_ob.driverless.protection import Demands, Stop
from ato_ob.driving.interface import Report
from protocol.common import HaltCause

AT_THE_LIMIT: Final = 25.0
"""A train that stands this near a stopping limit stands because of it."""
SETTLING_MS: Final = 3000
"""What the next packet may put right is not reported at once."""
_NEED_LEAVE: Final = (HaltCause.OBSTACLE, HaltCause.FIRE, HaltCause.PERCEPTION_FAILED)


class Halting:
    def __init__(self, report: Report) -> None:
        self.reason = Stop()
        """Why the train brakes or stands."""
        self.emergency_brake = False
        """Once applied, it stays on until standstill."""
        self.is_waiting = False
        self.number = 0
        """Counts the waits."""
        self._report = report
        self._held_since_ms: int | None = None
        self._reported = (HaltCause.NONE, False, False)

    def update(self, now_ms: int, demands: Demands, front: float, *, standing: bool, under_way: bool) -> None:
        """A train is `under_way` while the ATO drives it and it is not at a stopping point."""
        stop = demands.stop
        is_held = standing and stop.position < front + AT_THE_LIMIT
        self._held_since_ms = (self._held_since_ms or now_ms) if is_held else None
        if demands.emergency and not (standing or self.emergency_brake):
            self.emergency_brake, self.reason = True, demands.emergency
        if self.emergency_brake:
            if standing:
                self._wait(self.reason)
            else:
                same = (each for each in (stop, demands.emergency) if each and each.cause is self.reason.cause)
                self.reason = next(same, self.reason)
        elif not self.is_waiting:
            self._follow(now_ms, stop, under_way=under_way, is_held=is_held)
        self._tell(front)

    def give_leave(self) -> None:
        """The train goes on as soon as nothing holds it."""
        self.is_waiting = False

    def _follow(self, now_ms: int, stop: Stop, *, under_way: bool, is_held: bool) -> None:
        has_settled = self._held_since_ms is not None and now_ms >= self._held_since_ms + SETTLING_MS
        is_news = under_way and stop.cause in _NEED_LEAVE
        if is_news and is_held:
            self._wait(stop)
        else:
            self.reason = stop if is_news or has_settled else Stop()

    def _wait(self, reason: Stop) -> None:
        self.emergency_brake, self.is_waiting, self.reason = False, True, reason
        self.number = (self.number + 1) % 256

    def _tell(self, front: float) -> None:
        cause = self.reason.cause
        if self._reported != (gist := (cause, self.emergency_brake, self.is_waiting)):
            self._reported = gist
            self._report(
                "halt",
                cause=cause.name.lower().replace("_", "-") if cause else None,
                distance=round(self.reason.subject - front, 1) if cause else None,
                emergency_brake=self.emergency_brake,
                waiting=self.is_waiting,
            )
