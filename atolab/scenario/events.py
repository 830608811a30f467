"""The events of a scenario: when something happens, and what."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from atolab.scenario.remote import AnyRemoteAction
from rail_model.base import InconsistencyError, Model, Name
from rail_model.orders import AnyOrder
from rail_model.timetable import ClockTime, RunningNumber
from rail_model.units import Duration, Position
from train_sim.actions import AnyCabAction, AnyGroundAction

_CONDITIONS = ("time", "passes", "stops_at", "ato_state", "etcs_mode")


class Trigger(Model):
    """Exactly one condition. All but `time` concern a `train`. It fires once, the first time that it holds."""

    time: ClockTime | None = None
    train: RunningNumber | None = None
    passes: Position | None = None
    stops_at: Name | None = None
    ato_state: Literal["CO", "NA", "AV", "RE", "EG", "DE", "FA"] | None = None
    etcs_mode: Literal["SB", "SR", "OS", "FS", "AD", "TR", "PT", "SN", "SF", "IS"] | None = None

    @model_validator(mode="after")
    def _has_one_condition(self) -> Self:
        given = [name for name in _CONDITIONS if getattr(self, name) is not None]
        if len(given) != 1:
            raise InconsistencyError(f"expected exactly one of {', '.join(_CONDITIONS)}", *given[1:2])
        if self.time is None and self.train is None:
            raise InconsistencyError(f"{given[0]} needs a train")
        if self.time is not None and self.train is not None:
            raise InconsistencyError("a time concerns no train", "train")
        return self


class CutRadio(Model):
    """Lose all of one train's radio packets for a while."""

    action: Literal["cut-radio"] = "cut-radio"
    train: RunningNumber
    duration: Duration
    affects: Literal["etcs", "ato", "both"] = "both"


class RestartHtd(Model):
    """The RBC forgets the states of all VSS, as after a restart. Its sessions and authorities stay."""

    action: Literal["restart-htd"] = "restart-htd"


AnyAction = AnyOrder | AnyCabAction | AnyGroundAction | AnyRemoteAction | CutRadio | RestartHtd


class ScenarioEvent(Model):
    when: Trigger
    after: Duration = 0.0
    do: Annotated[AnyAction, Field(discriminator="action")]
