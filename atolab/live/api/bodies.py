"""What the HTTP API takes and gives. Quantities are in SI units, and times in milliseconds of UTC since 1970."""

from typing import Any, Literal

from pydantic import BaseModel, RootModel

from atolab.outcome import Outcome
from rail_model.base import Model
from rail_model.messages.traffic import CallKind, CallProgress
from rail_model.orders import Order


class NewOrder(RootModel[Order]):
    """An order in the words of a scenario file, with units as in `40 km/h`."""


class Reset(Model):
    """Without a `scenario`, the agent keeps its own. The times are those of the options of `atolab serve`."""

    scenario: dict[str, Any] | None = None
    start: str | None = None
    depart: str | None = None
    pace: float | None = None


class Problem(BaseModel):
    error: str


class Status(BaseModel):
    role: str
    scenario: str
    time_ms: int
    pace: float
    listening: list[str]
    events: dict[str, int]
    verdict: Literal["pass", "fail"] | None
    outcome: Outcome | None


class TakenOrder(BaseModel):
    id: int
    time_ms: int
    order: Order


class Report(BaseModel):
    """A status report. `position` is the chainage of the front, and `estimates` are arrivals by station."""

    time_ms: int
    state: str | None
    position: float | None
    speed: float
    length: float
    last_station: str | None
    progress: CallProgress | None
    estimates: dict[str, int]
    indicators: list[str]


class Call(BaseModel):
    station: str
    platform: str
    kind: CallKind
    arrival_ms: int
    departure_ms: int
    held: bool


class Train(BaseModel):
    """`sessions` has the NID_ATOTS of each ATO-TS that the train has a session with."""

    number: str
    sessions: list[int]
    calls: list[Call]
    report: Report | None


class Trains(BaseModel):
    trains: list[Train]


class Reports(BaseModel):
    reports: list[Report]


class Orders(BaseModel):
    orders: list[TakenOrder]
