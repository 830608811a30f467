"""What an infrastructure manager and its railway undertakings agree on beyond the standard."""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from rail_model.base import InconsistencyError, Model
from rail_model.forces import Adhesion
from rail_model.units import ACCELERATION, DURATION, LENGTH, Acceleration, Duration, Length, within

Notice = Annotated[Duration, within(DURATION, 0, 600)]
Approach = Annotated[Length, within(LENGTH, 10, 20_000)]


class Extension(StrEnum):
    """Our own additions to the ATO's interfaces. Each is used only if the train and the trackside both have it."""

    ON_REQUEST_STOPS = "on-request-stops"
    ADHESION_CATEGORIES = "adhesion-categories"


class OperatingRules(Model):
    """The trackside's part. `last_call` and `leeway` count back from where a train would have to begin `braking`."""

    extensions: tuple[Extension, ...] = ()
    braking: Annotated[Acceleration, within(ACCELERATION, 0.05, 3)] = 0.4
    last_call: Notice = 15.0
    """An on-request stop that nobody has asked for is skipped."""
    leeway: Notice = 5.0
    """Up to here a request brings a skipped stop back."""
    adhesion_witnesses: Annotated[StrictInt, Field(ge=1, le=20)] | None = None
    """How many trains in a row must agree before an adhesion area changes. None leaves their reports unused."""
    slippery: Adhesion = Adhesion.LOW
    """The category of rail that is only said to be slippery."""

    @model_validator(mode="after")
    def _slippery_is_not_dry(self) -> Self:
        if self.slippery is Adhesion.DRY:
            raise InconsistencyError("slippery rail needs a category worse than dry", "slippery")
        return self


class RequestDistances(Model):
    """The train's part: how far before an on-request stop it makes the last call, and takes no more requests."""

    last_call: Approach = 1200.0
    deadline: Approach = 800.0

    @model_validator(mode="after")
    def _last_call_comes_first(self) -> Self:
        if self.last_call < self.deadline:
            raise InconsistencyError(f"must not be shorter than the deadline, {self.deadline:g} m", "last_call")
        return self
