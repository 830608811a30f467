"""What a page may ask. These messages are internal: the page and the server come from the same release."""

from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from rail_model.base import Model

FASTEST_PACE = 1000.0
_Short = Annotated[str, Field(max_length=200)]


class Filter(Model):
    kind: _Short = ""
    train: _Short = ""
    text: _Short = ""
    folded: bool = True


class Look(Model):
    """For the present state, with the cab of one train and the journal after an entry."""

    ask: Literal["look"]
    train: _Short
    journal: int = 0
    packets: Filter | None = None
    desk: bool = False


class Act(Model):
    ask: Literal["act"]
    do: dict[str, Any]


class SetPace(Model):
    ask: Literal["pace"]
    pace: Annotated[float, Field(ge=0, le=FASTEST_PACE)]


class Step(Model):
    ask: Literal["step"]
    seconds: Annotated[float, Field(gt=0, le=60)] = 1.0


class Explain(Model):
    ask: Literal["explain"]
    kind: _Short
    text: str
    variant: _Short | None = None


class Plain(Model):
    ask: Literal["hello", "save"]


Ask = Look | Act | SetPace | Step | Explain | Plain
ASK = TypeAdapter[Ask](Annotated[Ask, Field(discriminator="ask")])
