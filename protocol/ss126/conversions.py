"""Conversions that a resolution cannot express: times, versions, and the tables of tolerances and radii."""

import math
from bisect import bisect_right
from datetime import UTC, datetime

from protocol.declare.wording import Day
from protocol.errors import PacketError
from protocol.ss126.codes import NO_TOLERANCE, UNDEFINED_SECONDS

EPOCH = datetime(2010, 1, 1, tzinfo=UTC)
"""The start of day 0."""

TOLERANCES_M = (0.1, 0.2, 0.3, 0.4, 0.5, 1, 1.5, 2, 2.5, 3, 5, 7.5, 10, 15, 20, 25, 30, 50, 75, 100)
"""By code of Q_Stop_Location_Tolerance and Q_STP_Reached."""

# fmt: off
LARGEST_RADII_M = (
    math.inf, 7000, 4500, 2800, 2000, 1500, 1250, 1075, 925, 825, 725, 625,
    525, 475, 425, 375, 325, 300, 275, 250, 225, 200, 175, 150,
)
"""By code of Q_Radius_Category."""
# fmt: on

_EPOCH_POSIX_S = int(EPOCH.timestamp())
_DAY_S = 86400
_DAYS = 1 << 15

date_text = Day(EPOCH.date())


def time_to_wire(moment: datetime | float) -> tuple[int, int]:
    """The date and seconds of a moment, given with its time zone or as POSIX seconds. Fractions are dropped."""
    if isinstance(moment, datetime):
        if moment.utcoffset() is None:
            raise ValueError(f"{moment} has no time zone")
        moment = moment.timestamp()
    if not 0 <= moment - _EPOCH_POSIX_S < _DAYS * _DAY_S:
        raise PacketError("date", 0, f"POSIX time {moment} is not within 2010-01-01 to {date_text(_DAYS - 1)}")
    return divmod(math.floor(moment) - _EPOCH_POSIX_S, _DAY_S)


def time_from_wire(date: int, seconds: int) -> int | None:
    """POSIX seconds, or None if the time is undefined."""
    return None if seconds == UNDEFINED_SECONDS else _EPOCH_POSIX_S + date * _DAY_S + seconds


def version_to_wire(major: int, minor: int) -> int:
    """M_ATO_Version or M_SP_Version."""
    if major >> 8 or minor >> 8:
        raise PacketError("version", 0, f"each part of {major}.{minor} must lie in 0 to 255")
    return major << 8 | minor


def version_from_wire(raw: int) -> tuple[int, int]:
    """The major and minor number."""
    return divmod(raw, 256)


def tolerance_to_wire(metres: float | None) -> int:
    """The widest tolerance in the table that is no wider than this (at least the narrowest); None for no limit."""
    return NO_TOLERANCE if metres is None else max(bisect_right(TOLERANCES_M, metres + 1e-9) - 1, 0)


def tolerance_from_wire(code: int) -> float | None:
    """Metres, or None where nothing is required."""
    return None if code == NO_TOLERANCE else TOLERANCES_M[code]


def radius_to_wire(metres: float) -> int:
    """The category of a curve of either hand. Straight track has an infinite radius."""
    return sum(abs(metres) <= largest for largest in LARGEST_RADII_M[1:])


def radius_from_wire(category: int) -> float:
    """The largest radius of a category in metres, infinite for category 0."""
    return LARGEST_RADII_M[category]
