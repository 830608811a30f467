"""What can be set about remote driving. All defaults are our own: the use cases give no figures."""

from typing import Annotated

from rail_model.base import Model
from rail_model.units import (
    ACCELERATION,
    DURATION,
    KMH,
    LENGTH,
    SPEED,
    Acceleration,
    Duration,
    Length,
    Speed,
    within,
)

_Limit = Annotated[Duration, within(DURATION, 0.2, 30)]


class Supervision(Model):
    """Beyond any of these the train is stopped."""

    silence: _Limit = 0.5
    """Since the last valid command."""
    command_age: _Limit = 1.0
    """From a status leaving the train to the arrival of a command that echoes it."""
    picture_age: _Limit = 1.5
    """From a picture being taken to the arrival of a command given with it on the screen."""
    overspeed: Annotated[Speed, within(SPEED, 0, 20 * KMH)] = 5 * KMH
    """Above the speed of the permission."""
    vigilance: Annotated[Duration, within(DURATION, 2, 600)] = 30.0
    """Since the operator's last input."""


class OperatorStyle(Model):
    """How the scripted operator drives."""

    reaction: Annotated[Duration, within(DURATION, 0, 10)] = 1.0
    """From a picture appearing to acting on it."""
    sight: Annotated[Length, within(LENGTH, 20, 1000)] = 300.0
    """How far things can be made out on the screen, in clear weather."""
    deceleration: Annotated[Acceleration, within(ACCELERATION, 0.1, 1.5)] = 0.6
    stop_short: Annotated[Length, within(LENGTH, 3, 100)] = 10.0
    caution: Annotated[Speed, within(SPEED, 3 * KMH, 60 * KMH)] = 15 * KMH
    """Past things near the track, and over crossings without lights."""
