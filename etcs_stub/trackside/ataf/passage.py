"""One train at one ATAF marker, and what proves the track ahead of it free. Clause numbers are those of EUG 16E156."""

from dataclasses import dataclass
from typing import Final

from etcs_stub.trackside.location import Location
from etcs_stub.trackside.train import ConditionalStop
from protocol.etcs import Mode
from rail_model.ataf import Approach, AtafRule, Method
from rail_model.infrastructure import Marker

_LINKING_STEP: Final = 0.5
"""Linking is in whole metres, so the on-board may take the limit to be this much nearer."""


@dataclass(eq=False)
class Passage:
    """It begins once the train's authority leads past the marker into a free section."""

    marker: Marker
    rule: AtafRule
    section: str
    """The replacement section, which begins at the marker."""
    occupied_ms: int | None = None
    has_failed: bool = False
    reported_at_limit: bool = False
    stop: ConditionalStop | None = None
    stop_ignored: bool = False
    driver_confirmed: bool = False

    @property
    def limit(self) -> float:
        return self.marker.direction.sign * self.marker.position

    @property
    def stop_position(self) -> float:
        return self.limit - (self.rule.stop_shift or 0.0)

    @property
    def request_start(self) -> float:
        return self.limit - (self.rule.request_distance or 0.0)

    @property
    def is_granted_in_advance(self) -> bool:
        """Whether the authority is one for FS from the limit on, before anything is proved (4.1.1.1, 3.3.3.1)."""
        in_advance = Method.CONDITIONAL_STOP in self.rule.methods or self.rule.approach is Approach.ON_SIGHT_TO_SIGNAL
        return in_advance and not self.has_failed

    def is_approached_in_sr(self, location: Location) -> bool:
        """Also by a train whose front may be past the signal, as an OS area up to there might not hold it (3.3.3.2)."""
        is_doubtful = self.rule.approach is Approach.ON_SIGHT_TO_SIGNAL and location.max_front >= self.limit
        return self.rule.approach is Approach.STAFF_RESPONSIBLE or is_doubtful

    def has_taken_up(self, mode: Mode, location: Location) -> bool:
        """The train has left the OS area at the limit, so it would ignore a stop (4.1.3.2.1)."""
        is_past = location.min_front >= self.limit - _LINKING_STEP
        return self.is_granted_in_advance and is_past and mode in (Mode.FS, Mode.AD)

    def is_late(self, now_ms: int) -> bool:
        """The ATAF timer has expired (3.1.4.4). It is only ever read, so nobody needs waking for it."""
        return self.occupied_ms is not None and now_ms - self.occupied_ms > 1000 * (self.rule.timer or 0.0)

    def take_report(self, location: Location) -> None:
        """3.1.4.2. The report may come before the occupation, so it is remembered."""
        self.driver_confirmed &= location.max_front >= self.request_start
        is_near = location.min_front >= self.limit - (self.rule.distance or 0.0)
        self.reported_at_limit |= is_near and location.max_front >= self.limit - _LINKING_STEP

    def proof(self, now_ms: int, location: Location) -> Method | None:
        """The first of the rule's methods that has succeeded."""
        rule, in_time = self.rule, not self.is_late(now_ms)
        succeeded = {
            Method.POSITION_REPORT: in_time and self.occupied_ms is not None and self.reported_at_limit,
            Method.CONDITIONAL_STOP: self.stop_ignored,
            Method.PRE_CHECK: in_time and self.stop_ignored,  # 4.1.1.1.1
            Method.FREE_DISTANCE: in_time and self.limit - location.min_front < (rule.free_distance or 0.0),  # 5.2.1
            Method.MANUAL: in_time and self.driver_confirmed,
        }
        return next((method for method in rule.methods if succeeded.get(method)), None)
