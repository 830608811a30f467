"""How bad a link is. `atolab.simulation.link_faults` makes it happen."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rail_model.base import InconsistencyError, Model
from rail_model.units import DURATION, SHARE, Duration, Share, within

_Chance = Annotated[Share, within(SHARE, 0, 1)]
_Wait = Annotated[Duration, within(DURATION, 0, 600)]


class LinkFaults(Model):
    """Each chance is drawn for each packet. The defaults are a perfect link."""

    loss: _Chance = 0.0
    delay: _Wait = 0.0
    jitter: _Wait = 0.0
    """A further delay, drawn evenly up to this. It never changes the order."""
    duplication: _Chance = 0.0
    reordering: _Chance = 0.0
    """The chance to be held back, so that later packets overtake."""
    held_back: _Wait = 2.0
    """For how long."""
    corruption: _Chance = 0.0
    """The chance of one flipped bit."""
    outage: _Chance = 0.0
    """The share of the time in which nothing passes."""
    outage_duration: Annotated[Duration, within(DURATION, 0.001, 3600)] = 10.0
    kbit_per_s: Annotated[float, Field(ge=0.1)] | None = None
    """The bandwidth. Packets wait their turn."""
    queue: _Wait = 1.0
    """A packet that would wait longer than this for the bandwidth is lost."""


class RadioFaults(LinkFaults):
    """The faults of each train's radio, in both directions."""

    affects: Literal["both", "etcs", "ato"] = "both"
    integrity_check: bool = True
    """Whether the layers below the application discard a corrupted packet."""

    @model_validator(mode="after")
    def _etcs_keeps_its_safety_layer(self) -> Self:
        if not self.integrity_check and self.affects != "ato":
            cause = "can be false only with 'affects: ato'; the safety layer of ETCS discards what is corrupted"
            raise InconsistencyError(cause, "integrity_check")
        return self
