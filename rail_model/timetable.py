"""The timetable: which train calls where and when, in local time."""

import datetime as dt
import re
from enum import StrEnum
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, ValidationInfo, model_validator

from rail_model.base import InconsistencyError, Model, Name, require_unique
from rail_model.infrastructure import Alignment
from rail_model.operation import OperatingRules
from rail_model.units import DURATION, FROM_FILE, KMH, SPEED, Duration, Speed, within

_CLOCK = re.compile(r"\s*([0-3]?\d|4[0-7]):([0-5]\d)(?::([0-5]\d))?\s*")


def _read_clock(given: object, info: ValidationInfo) -> object:
    if isinstance(given, int) and info.context != FROM_FILE:
        return given
    if not (parts := _CLOCK.fullmatch(str(given))):
        raise ValueError(f"expected a time of day such as 08:05 or 08:05:30, up to 47:59:59, found {given!r}")
    return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)


def format_clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _check_running_number(number: str) -> str:
    if not re.fullmatch(r"[0-9]{1,8}", number):
        raise ValueError(f"a train running number has 1 to 8 digits, found {number!r}")
    return number


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"unknown time zone {name!r}; use a name such as Europe/Zurich") from None
    return name


ClockTime = Annotated[int, BeforeValidator(_read_clock), PlainSerializer(format_clock, when_used="json")]
"""Seconds on the local clock since the timetable's day began. It runs on past 24:00."""
RunningNumber = Annotated[str, AfterValidator(_check_running_number)]
ShortDuration = Annotated[Duration, within(DURATION, 0, 1023)]


class Action(StrEnum):
    STOP = "stop"
    PASS = "pass"
    ON_REQUEST = "on-request"
    """A stop that is skipped unless somebody asks for it."""


class Call(Model):
    """One timing point. The first call needs no arrival; the last and a passing one need no departure."""

    station: Name
    platform: Name | None = None
    """The station's first, unless given."""
    action: Action = Action.STOP
    arrival: ClockTime | None = None
    departure: ClockTime | None = None
    arrival_window: ShortDuration = 0.0
    """How early the train may be."""
    min_dwell: ShortDuration = 15.0
    alignment: Alignment = Alignment.FRONT
    speed: Annotated[Speed, within(SPEED, 1 * KMH, 600 * KMH)] | None = None
    """At which to pass. Only packet 44 can tell the train."""
    doors: Literal["automatic", "manual"] = "automatic"
    """The ATO only releases manual doors: passengers open them, and the driver closes them."""

    @model_validator(mode="after")
    def _only_a_pass_has_a_speed(self) -> Self:
        if self.speed is not None and self.action is not Action.PASS:
            raise InconsistencyError("only a call with 'action: pass' has a speed", "speed")
        return self


class Service(Model):
    """One journey in one direction."""

    number: RunningNumber
    calls: Annotated[tuple[Call, ...], Field(min_length=2)]

    @model_validator(mode="after")
    def _times_ascend(self) -> Self:
        latest = -1
        for index, call in enumerate(self.calls):
            first, last = index == 0, index == len(self.calls) - 1
            if call.action is not Action.STOP and (first or last):
                raise InconsistencyError("a journey begins and ends with a stop", "calls", index, "action")
            if call.arrival is None and not first:
                raise InconsistencyError("an arrival time is needed", "calls", index)
            if call.departure is None and not last and call.action is not Action.PASS:
                raise InconsistencyError("a departure time is needed", "calls", index)
            for field, time in (("arrival", call.arrival), ("departure", call.departure)):
                if time is None:
                    continue
                if time < latest or (time == latest and field == "arrival"):
                    cause = f"{format_clock(time)} must be after {format_clock(latest)}"
                    raise InconsistencyError(cause, "calls", index, field)
                latest = time
        return self

    @property
    def first_departure(self) -> int:
        return self.calls[0].departure or 0

    @property
    def last_arrival(self) -> int:
        return self.calls[-1].arrival or 0


class Timetable(Model):
    date: Annotated[dt.date, Field(ge=dt.date(2010, 1, 3), le=dt.date(2098, 12, 31))] = dt.date(2026, 1, 5)
    """Within the dates that SUBSET-126 can carry."""
    time_zone: Annotated[str, AfterValidator(_check_zone)] = "UTC"
    rules: OperatingRules = OperatingRules()
    services: Annotated[tuple[Service, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _numbers_are_unique(self) -> Self:
        require_unique((service.number for service in self.services), "services", "number")
        return self

    def local(self, clock: float) -> dt.datetime:
        """The moment at which the local clock shows this time."""
        return dt.datetime.combine(self.date, dt.time(), ZoneInfo(self.time_zone)) + dt.timedelta(seconds=clock)

    def utc_ms(self, clock: float) -> int:
        """The same moment as actors count time."""
        return round(self.local(clock).timestamp() * 1000)
