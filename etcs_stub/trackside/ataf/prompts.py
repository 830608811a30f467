"""What ATAF asks of a train. Each prompt is repeated until it is acknowledged."""

import math
from dataclasses import dataclass

from etcs_stub.trackside.location import Location
from etcs_stub.trackside.parameters import report_parameters
from etcs_stub.trackside.reference import Reference
from protocol import Value
from protocol.etcs import Message


@dataclass(frozen=True)
class ReportAt:
    """Packet 58. It has a message of its own, as the longest authority leaves no room for it."""

    limit: float
    cycle: int

    def write(self, now_ms: int, location: Location) -> Value:
        reference = Reference.of(location, self.limit)
        by_max_safe_front = {"D_LOC": reference.beyond(self.limit), "Q_LGTLOC": 1}
        changes = {"Q_DIR": reference.q_dir, "Q_SCALE": reference.scale, "T_CYCLOC": self.cycle}
        packet = {**report_parameters(), **changes, "locations": [by_max_safe_front]}
        return {"NID_MESSAGE": Message.GENERAL, "M_ACK": 1, "packets": [packet]}


@dataclass(frozen=True)
class AskDriver:
    """Message 34, for the stretch in which the driver is asked (SUBSET-026 3.15.5.2)."""

    start: float
    end: float

    def write(self, now_ms: int, location: Location) -> Value:
        reference = Reference.of(location, self.end, max(self.start, location.min_front))
        distance = reference.beyond(self.start)
        return {
            "NID_MESSAGE": Message.TRACK_AHEAD_FREE_REQUEST,
            "M_ACK": 1,
            "Q_SCALE": reference.scale,
            "D_REF": reference.shift,
            "Q_DIR": reference.q_dir,
            "D_TAFDISPLAY": distance,
            "L_TAFDISPLAY": max(reference.before(self.end) - distance, 0),
        }


@dataclass(frozen=True)
class RunInSr:
    """Message 2, as far as the track is held for the train."""

    end: float

    def write(self, now_ms: int, location: Location) -> Value:
        # D_SR counts from where the train is when it hears it.
        front = location.max_front + location.speed * (now_ms - location.time_ms) / 1000
        ruler = Reference.of(location, self.end)
        distance = math.floor(max(self.end - front, 0.0) / ruler.step)
        fields = {"Q_SCALE": ruler.scale, "D_SR": min(distance, ruler.before(self.end)), "packets": []}
        return {"NID_MESSAGE": Message.SR_AUTHORISATION, "M_ACK": 1, **fields}


Prompt = ReportAt | AskDriver | RunInSr
