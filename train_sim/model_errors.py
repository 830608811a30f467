"""How the true train differs from its data sheet."""

from random import Random
from typing import Annotated, NamedTuple

from rail_model.base import Model
from rail_model.units import LENGTH, SHARE, Length, Share, within


class Deviation(NamedTuple):
    """The true value over the nominal one, less 1. For odometry, the measured over the true."""

    mass: float = 0.0
    resistance: float = 0.0
    odometry: float = 0.0
    satellite: float = 0.0
    """How many metres late a virtual balise is read."""


class ModelErrors(Model):
    """Each error is drawn evenly from ± its value, or with `exact` is that value."""

    mass: Annotated[Share, within(SHARE, -0.5, 0.5)] = 0.05
    resistance: Annotated[Share, within(SHARE, -0.9, 0.9)] = 0.2
    odometry: Annotated[Share, within(SHARE, -0.1, 0.1)] = 0.01
    satellite: Annotated[Length, within(LENGTH, -50, 50)] = 0.2
    exact: bool = False

    def draw(self, random: Random) -> Deviation:
        bounds = (self.mass, self.resistance, self.odometry, self.satellite)
        return Deviation(*(bound if self.exact else random.uniform(-bound, bound) for bound in bounds))
