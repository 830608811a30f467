"""What a trace says of each train, gathered for drawing."""

import math
from array import array
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from atolab.trace import EventRecord

Machine = Literal["ato", "etcs"]
MACHINES: dict[Machine, str] = {"ato": "ATO state", "etcs": "ETCS mode"}
TRUTH = "true"
MOTION_EVENTS = ("motion", "moving", "standstill", "journey_end")


class Table:
    """Rows of numbers, kept densely. NaN stands for no value."""

    def __init__(self, *columns: str) -> None:
        self._columns = columns
        self._cells = array("d")

    def __len__(self) -> int:
        return len(self._cells) // len(self._columns)

    def __getitem__(self, column: str) -> NDArray[np.float64]:
        return np.array(self._cells[self._columns.index(column) :: len(self._columns)])

    def append(self, *row: float | None) -> None:
        self._cells.extend([math.nan if cell is None else cell for cell in row])

    def truncate(self, rows: int) -> None:
        del self._cells[rows * len(self._columns) :]


class Timeline(NamedTuple):
    """The states of one machine."""

    source: str
    changes: list[tuple[int, str | None]]
    """None while the source is silent."""

    def note(self, time_ms: int, state: str | None) -> None:
        if not self.changes or self.changes[-1][1] != state:
            self.changes.append((time_ms, state))


class History:
    """Times are milliseconds since the start of the run, and positions are the line's own."""

    def __init__(self, sign: int, step_ms: int) -> None:
        self.sign = sign
        self.motion_source = TRUTH
        self.motion = Table("time", "position", "speed", "acceleration", "effort")
        self.limits = Table("position", "permitted", "intervention")
        self.plan = Table("position", "speed")
        """Each plan up to where the next took over."""
        self.interventions = Table("position", "speed")
        self.tracks: dict[str, None] = {}
        self.timelines: dict[Machine, Timeline] = {
            "ato": Timeline("the ATO-OB's own events", []),
            "etcs": Timeline("the ETCS-OB's own events", []),
        }
        self.first_ms, self.last_ms = math.inf, -math.inf
        self._step_ms = step_ms
        self._motion_due_ms = self._limits_due_ms = 0
        self._latest: tuple[int, float, float] | None = None
        self._plan_ahead: list[float] = []

    def add(self, record: EventRecord, *, is_shown: bool) -> None:
        """Events before the period shown still tell the state and the plan with which it begins."""
        time_ms, _, kind, details = record
        if kind in MOTION_EVENTS:
            self._latest = time_ms, details["position"], details["speed"]
            if not math.isfinite(details["position"] + details["speed"]):
                raise ValueError("position and speed must be finite")
            if is_shown and (kind != "motion" or time_ms >= self._motion_due_ms):
                self._sample(time_ms, details)
        elif kind == "supervision":
            if is_shown and time_ms >= self._limits_due_ms:
                self._limits_due_ms = self._next_step(time_ms)
                speeds = details.get("permitted_speed"), details.get("intervention_speed")
                self.limits.append(self._position_at(time_ms), *speeds)
        elif kind == "plan":
            self._replan(self._position_at(time_ms), details, keeps_earlier=is_shown)
        elif kind == "ato_state":
            self.timelines["ato"].note(time_ms, str(details["state"]))
        elif kind == "etcs_mode":
            self.timelines["etcs"].note(time_ms, str(details["mode"]))
        elif kind == "braked_by_etcs" and is_shown:
            self.interventions.append(details["position"], details["speed"])
        if is_shown:
            self.see(time_ms)

    def see(self, time_ms: int) -> None:
        if time_ms < self.first_ms:
            self.first_ms = time_ms
        self.last_ms = time_ms

    def _sample(self, time_ms: int, details: dict[str, Any]) -> None:
        self._motion_due_ms = self._next_step(time_ms)
        forces = details.get("acceleration"), details.get("effort")
        self.motion.append(time_ms, float(details["position"]), float(details["speed"]), *forces)
        self.tracks[str(details["track"])] = None

    def _next_step(self, time_ms: int) -> int:
        return time_ms - time_ms % self._step_ms + self._step_ms

    def _position_at(self, time_ms: int) -> float:
        if self._latest is None:
            return math.nan
        then_ms, position, speed = self._latest
        return position + self.sign * speed * (time_ms - then_ms) / 1000

    def _replan(self, front: float, details: dict[str, Any], *, keeps_earlier: bool) -> None:
        unused = sum(self.sign * (position - front) > 0 for position in self._plan_ahead)
        self.plan.truncate(len(self.plan) - max(unused - 1, 0) if keeps_earlier else 0)
        self.plan.append(None, None)
        self._plan_ahead = [front + self.sign * distance for distance in details["distance"]]
        for position, speed in zip(self._plan_ahead, details["speed"], strict=True):
            self.plan.append(position, speed)
