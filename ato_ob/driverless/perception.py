"""The perception interface: takes object lists, and knows how far the track has been looked over."""

import math
from collections import deque
from typing import Final

from ato_ob.driverless.tracking import HITS_TO_CONFIRM, Detection, Reading, Tracker
from ato_ob.etcs import METRES_PER_COUNT, Etcs
from ato_ob.links import OnboardLink, wrapped
from protocol import Value
from protocol.declare import Variable
from protocol.perception import TIMEOUT_S, ObjectClass, PacketNumber
from protocol.perception import variables as v
from rail_model.actor import Interface

LOOKS: Final = HITS_TO_CONFIRM + 2
"""A place counts as seen once so many lists in a row have covered it: enough to confirm an object despite misses."""
OLDEST_MS: Final = 2000
"""A list that shows an older scene is of no use."""
_TIMEOUTS_MS: Final = {int(PacketNumber.OBJECT_LIST): round(1000 * TIMEOUT_S)}


class Odometer:
    """The way that the front has come since power-up. Unlike a journey position, no balise moves it."""

    def __init__(self, etcs: Etcs) -> None:
        self._etcs = etcs
        self._counter: int | None = None
        self._distance = 0.0

    def at(self, time_ms: int) -> float:
        etcs = self._etcs
        if (counter := etcs.dynamic.get("N_LOC_REF")) is not None:
            if self._counter is not None:
                self._distance += wrapped(counter - self._counter) * etcs.sense * METRES_PER_COUNT
            self._counter = counter
        return self._distance + etcs.speed * min(time_ms - etcs.measured_ms, OLDEST_MS) / 1000


class Perception:
    """Positions are on the `odometer`."""

    def __init__(self, etcs: Etcs) -> None:
        self.odometer = Odometer(etcs)
        self.tracker = Tracker()
        self.visible = 0.0
        self.delay = 0.0
        """The longest time from a place coming into view until it counts as seen."""
        self.seen_up_to = -math.inf
        """It stays where it was while perception does not work."""
        self._link = OnboardLink(Interface.PERCEPTION, _TIMEOUTS_MS, _TIMEOUTS_MS, 0)
        self._looks: deque[tuple[int, float]] = deque(maxlen=LOOKS)
        """When each of the latest lists was captured, and where its horizon lay."""
        self._works_until_ms = -1

    def works(self, now_ms: int) -> bool:
        return now_ms <= self._works_until_ms

    def take(self, now_ms: int, data: bytes) -> None:
        """Raise PacketError or InvalidPacketError unless the list is valid."""
        packet = self._link.read(now_ms, data)
        captured_ms = now_ms - packet["T_AGE"]
        is_new = not self._looks or captured_ms > self._looks[-1][0]
        if not (packet["D_VISIBLE"] and packet["T_AGE"] <= OLDEST_MS and is_new):
            return
        if len(self._looks) == LOOKS and not self.works(now_ms):
            self._looks.clear()
        front, self.visible = self.odometer.at(captured_ms), v.D_VISIBLE.to_si(packet["D_VISIBLE"])
        detections = [_detection(each, front) for each in packet["objects"]]
        self.tracker.update(captured_ms / 1000, detections, front, front + self.visible)
        self._looks.append((captured_ms, front + self.visible))
        if len(self._looks) == LOOKS:
            self.seen_up_to = min(horizon for _, horizon in self._looks)
            cycle_ms = (captured_ms - self._looks[0][0]) / (LOOKS - 1)
            self.delay = (packet["T_AGE"] + LOOKS * cycle_ms) / 1000
            self._works_until_ms = now_ms + _TIMEOUTS_MS[PacketNumber.OBJECT_LIST]


def _detection(fields: Value, front: float) -> Detection:
    def si(variable: Variable) -> float:
        return variable.to_si(fields[variable.name])

    speed_sigma = v.V_SIGMA.to_si_or_none(fields["V_SIGMA"])
    along = Reading(front + si(v.D_AHEAD), si(v.D_AHEAD_SIGMA), si(v.V_ALONG), speed_sigma)
    across = Reading(si(v.D_LATERAL), si(v.D_LATERAL_SIGMA), si(v.V_LATERAL), speed_sigma)
    return Detection(ObjectClass(fields["M_OBJECT_CLASS"]), along, across, si(v.L_ALONG), si(v.L_ACROSS))
