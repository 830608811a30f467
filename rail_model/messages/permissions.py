"""Between a remote operator's desk and the TMS, which secures the way of each movement. Our own extension."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class SecureWay:
    """To the TMS: up to the next marker board that is not `past`. It replaces the train's last request."""

    train: str
    speed: float
    past: str | None = None


@dataclass(frozen=True, slots=True)
class GiveUpWay:
    """To the TMS: the movement is over."""

    train: str


@dataclass(frozen=True, slots=True)
class WaySecured:
    """To the desk: the routes are locked. `speed` is the one asked for, or the lowest limit on the way."""

    speed: float


@dataclass(frozen=True, slots=True)
class WayWithdrawn:
    """To the desk. Only a new request can secure it again."""
