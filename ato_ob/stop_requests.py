"""On-request stops, by our own extension: the passengers' requests, the last call and the deadline.

Nothing here skips a stop. The train only says that it can pass, and brakes until the ATO-TS agrees.
"""

from ato_ob.driving.interface import Report
from ato_ob.journey.profiles import Id
from ato_ob.journey.route import TimingPoint
from ato_ob.progress import Progress
from protocol import Value
from protocol.ss126.codes import StopRequest
from protocol.ss139.codes import PacketNumber, PassengerInformation
from rail_model.operation import RequestDistances

SHORTEST_LAST_CALL_MS = 5000
"""Passengers get this long, even where the stop before lies beyond the deadline."""
_ONCE_DECIDED = {
    StopRequest.SHALL_STOP: PassengerInformation.WILL_STOP,
    StopRequest.CAN_PASS: PassengerInformation.BLANK,
}


class StopRequests:
    """`says` is for the status report, and `information` is the packet for the passengers' displays."""

    def __init__(self, distances: RequestDistances, progress: Progress, report: Report) -> None:
        self.says = StopRequest.NONE
        self.information: Value | None = None
        self._distances = distances
        self._progress = progress
        self._report = report
        self._decisions: dict[Id, StopRequest] = {}
        """Of every stop that has been announced as on request."""
        self._last_calls_ms: dict[Id, int] = {}
        self._presses = 0
        """So a request from before a restart is taken again: a needless stop is better than a missed one."""

    def update(self, now_ms: int, front: float | None, presses: int, *, standing: bool) -> None:
        """`presses` is the train's count of requests."""
        self.rest()
        if (point := self._progress.next_halt) is None:
            return
        is_asked_for, self._presses = presses != self._presses, presses
        if point.call.on_request:
            distance = None if standing or front is None else point.front(self._progress.length) - front
            self._decide(now_ms, point, distance, is_asked_for=is_asked_for)
            if point is self._progress.next_stop:
                self.says = self._decisions[point.call.id]
        self.information = {
            "NID_PACKET": PacketNumber.PASSENGER_INFORMATION,
            "M_ATO_PIS": self._shown(point),
            "X_ATO_StopName": point.name,
        }

    def rest(self) -> None:
        """Say nothing, so that the train takes requests to the TMS by itself."""
        self.says, self.information = StopRequest.NONE, None

    def _decide(self, now_ms: int, point: TimingPoint, distance: float | None, *, is_asked_for: bool) -> None:
        stop = point.call.id
        decision = self._decisions.setdefault(stop, StopRequest.NONE)
        if is_asked_for:
            is_in_time = decision is not StopRequest.CAN_PASS
            self._report("stop_request", name=point.name, id=str(stop), in_time=is_in_time)
            if is_in_time:
                self._decisions[stop] = StopRequest.SHALL_STOP
        elif decision is StopRequest.NONE and distance is not None and distance <= self._distances.last_call:
            called_ms = self._last_calls_ms.setdefault(stop, now_ms)
            if distance <= self._distances.deadline and now_ms >= called_ms + SHORTEST_LAST_CALL_MS:
                self._decisions[stop] = StopRequest.CAN_PASS

    def _shown(self, point: TimingPoint) -> PassengerInformation:
        stop = point.call.id
        if not point.call.on_request:
            return PassengerInformation.WILL_STOP if stop in self._decisions else PassengerInformation.NEXT_STOP
        undecided = PassengerInformation.LAST_CALL if stop in self._last_calls_ms else PassengerInformation.ON_REQUEST
        return _ONCE_DECIDED.get(self._decisions[stop], undecided)
