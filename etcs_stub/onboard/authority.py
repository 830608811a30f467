"""A movement authority with its timers (3.8)."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from etcs_stub.onboard.locating import Ruler, quantity
from etcs_stub.onboard.position import Position
from etcs_stub.onboard.relocation import Move
from protocol import Value


class ReleaseRule(Enum):
    """The special values of V_RELEASEDP and V_RELEASEOL."""

    ON_BOARD = 126
    NATIONAL = 127


class Protection(NamedTuple):
    """What lies between the end of authority and the supervised location."""

    length: float = 0.0
    release: float | ReleaseRule | None = None


@dataclass(slots=True)
class SectionTimer:
    entry: float
    stop: float
    expires_ms: float
    stopped_at: float | None = None
    """The odometer when the min safe front end had passed `stop`."""

    def expired(self, now_ms: int, position: Position) -> bool:
        if self.stopped_at is not None:  # 3.8.4.2.4
            return not position.speed and position.odometer < self.stopped_at and position.min_front < self.stop
        if position.min_front > self.stop:
            self.stopped_at, self.expires_ms = position.odometer, math.inf
        return now_ms > self.expires_ms


@dataclass(slots=True)
class LocationTimer:
    """The end section or overlap timer, which the max safe front end starts."""

    start: float
    duration_ms: float
    started_ms: float | None = None

    def take_over(self, former: "LocationTimer | None", position: Position) -> None:
        """Nobody knows how long ago a start in rear was passed, unless a timer runs (3.8.4.1.3, 3.8.4.4.4)."""
        if position.max_front > self.start:
            self.started_ms = -math.inf if former is None or former.started_ms is None else former.started_ms

    def expired(self, now_ms: int, position: Position) -> bool:
        if self.started_ms is None and position.max_front > self.start:
            self.started_ms = now_ms
        return self.started_ms is not None and now_ms - self.started_ms >= self.duration_ms


class Authority:
    def __init__(self, packet: Value, ruler: Ruler, issued_ms: int) -> None:
        """`issued_ms` is the time stamp of the message, from which its timers run (3.8.4.2.1)."""
        self.end = ruler.origin
        self.doubt = ruler.doubt
        """Grows with each relocation by odometry: the SvL comes closer and the trip later (3.6.4.2.5 c)."""
        self.anchor = ruler.anchor
        self.speed = quantity(packet, "V_EMA")
        """Above zero for a limit of authority."""
        self._speed_expires_ms = issued_ms + 1000 * quantity(packet, "T_EMA") if self.speed else math.inf
        self._sections: list[SectionTimer] = []
        for section in (*packet["sections"], packet):
            if section["Q_SECTIONTIMER"]:
                stop = self.end + ruler.length("D_SECTIONTIMERSTOPLOC", section) + self.doubt
                expires_ms = issued_ms + 1000 * quantity(section, "T_SECTIONTIMER")
                self._sections.append(SectionTimer(self.end, stop, expires_ms))
            self.end += ruler.length("L_ENDSECTION" if section is packet else "L_SECTION", section)

        self._danger_point = _protection(packet, ruler, "DP") if packet["Q_DANGERPOINT"] else Protection()
        self.protection = _protection(packet, ruler, "OL") if packet["Q_OVERLAP"] else self._danger_point
        self._end_timer = self._overlap_timer = None
        if packet["Q_ENDTIMER"]:
            self._end_timer = self._timer(ruler.length("D_ENDTIMERSTARTLOC"), quantity(packet, "T_ENDTIMER"))
        if packet["Q_OVERLAP"]:
            self._overlap_timer = self._timer(ruler.length("D_STARTOL"), quantity(packet, "T_OL"))

    @property
    def svl(self) -> float:
        """The supervised location (3.8.4.5), or the limit of authority, for the max safe front end."""
        return self.end - self.doubt + (0.0 if self.speed else self.protection.length)

    @property
    def next_expiry_ms(self) -> float:
        """Of the timers that call for a new authority (3.8.2.2.1 b)."""
        return min([self._speed_expires_ms, *(section.expires_ms for section in self._sections)])

    def succeed(self, former: "Authority | None", position: Position) -> None:
        if self._end_timer:
            self._end_timer.take_over(former._end_timer if former else None, position)
        if self._overlap_timer:
            self._overlap_timer.take_over(former._overlap_timer if former else None, position)

    def move(self, move: Move) -> None:
        self.end, self.doubt, self.anchor = self.end + move.shift, self.doubt + move.widening, move.anchor
        for section in self._sections:
            section.entry += move.shift
            section.stop += move.shift + move.widening
        for timer in filter(None, (self._end_timer, self._overlap_timer)):
            timer.start += move.shift - move.widening

    def withdraw(self, eoa: float, protection: Protection | None = None) -> None:
        """End the authority here, by default with the SvL at the same place and no release speed."""
        self.end, self.speed, self._speed_expires_ms = eoa, 0.0, math.inf
        self.protection = self._danger_point = protection or Protection()
        self._sections = [section for section in self._sections if section.entry < eoa]
        self._end_timer = self._overlap_timer = None

    def withdraw_to_train(self, position: Position) -> None:
        """A.3.4.1.3 [11]. It never lengthens the authority."""
        eoa, svl = min(position.front, self.end), min(position.max_front, self.svl)
        self.doubt, self._sections = 0.0, []
        self.withdraw(eoa, Protection(max(svl - eoa, 0.0)))

    def stop_at(self, location: float) -> bool:
        """A conditional emergency stop (3.10.2.2 b). Returns whether the end of authority has changed."""
        if location <= self.end or self.speed:
            self.withdraw(min(location, self.end))
            return True
        if location <= self.svl:
            self.protection = Protection(location - self.end)
            self._danger_point = Protection(min(self._danger_point.length, self.protection.length))
        return False

    def run_timers(self, now_ms: int, position: Position) -> bool:
        """3.8.4.1 to 3.8.4.4. Returns whether one of them has restricted the authority."""
        if self._end_timer and self._end_timer.expired(now_ms, position):
            self.withdraw_to_train(position)
            return True
        for section in self._sections:
            if section.expired(now_ms, position):
                self.withdraw(section.entry, Protection(0.0, ReleaseRule.NATIONAL))
                return True
        overlap = self._overlap_timer
        if overlap and (overlap.expired(now_ms, position) or (overlap.started_ms is not None and not position.speed)):
            self.protection, self._overlap_timer = self._danger_point, None
        elif now_ms <= self._speed_expires_ms:
            return False
        self.speed, self._speed_expires_ms = 0.0, math.inf
        return True

    def _timer(self, before_end: float, duration: float) -> LocationTimer:
        return LocationTimer(self.end - self.doubt - before_end, 1000 * duration)


def _protection(packet: Value, ruler: Ruler, kind: str) -> Protection:
    name = f"V_RELEASE{kind}"
    is_rule = packet[name] >= ReleaseRule.ON_BOARD.value
    return Protection(ruler.length(f"D_{kind}"), ReleaseRule(packet[name]) if is_rule else quantity(packet, name))
