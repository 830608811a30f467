"""The passenger doors."""

from enum import StrEnum

from rail_model.infrastructure import Side
from rail_model.train import Doors


class DoorState(StrEnum):
    CLOSED = "closed"
    OPENING = "opening"
    OPEN = "open"
    CLOSING = "closing"


class DoorSystem:
    """`side` is where the doors are, or last were, open. A train without doors ignores every command."""

    def __init__(self, doors: Doors | None) -> None:
        self.fitted = doors is not None
        self.state = DoorState.CLOSED
        self.closed = True
        self.side = Side.NONE
        self._doors = doors
        self._done_ms = 0

    @property
    def closing_ms(self) -> int:
        return round(self._doors.closing_time * 1000) if self._doors else 0

    def locked(self, side: Side) -> bool:
        return self.closed or self.side not in (side, Side.BOTH)

    def open(self, now_ms: int, side: Side) -> None:
        if self._doors and side is not Side.NONE and self.closed:
            self.state, self.closed, self.side = DoorState.OPENING, False, side
            self._done_ms = now_ms + round(self._doors.opening_time * 1000)

    def close(self, now_ms: int) -> None:
        if self.state in (DoorState.OPENING, DoorState.OPEN):
            self.state, self._done_ms = DoorState.CLOSING, now_ms + self.closing_ms

    def step(self, now_ms: int) -> None:
        if now_ms >= self._done_ms:
            self.closed = self.state in (DoorState.CLOSING, DoorState.CLOSED)
            self.state = DoorState.CLOSED if self.closed else DoorState.OPEN
