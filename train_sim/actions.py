"""What a scenario can make happen to a train or to the ground."""

from enum import StrEnum
from typing import Annotated, Literal

from pydantic import Field

from rail_model.base import Model, Name
from rail_model.infrastructure import Stretch
from rail_model.messages.driver import Button
from rail_model.timetable import RunningNumber
from rail_model.units import SHARE, Duration, Share, within


class DrivingStyle(StrEnum):
    ATO = "ato"
    """Engage the ATO whenever it is ready, and drive by hand when it is not available."""
    MANUAL = "manual"
    """Keep the timetable at a steady speed, without coasting."""
    RECKLESS = "reckless"
    """Full traction from the first departure on, whatever the display says."""


class CabAction(Model):
    train: RunningNumber


class Press(CabAction):
    action: Literal["press"] = "press"
    button: Button


class Drive(CabAction):
    action: Literal["drive"] = "drive"
    style: DrivingStyle


class MoveLever(CabAction):
    """The driver holds the lever here for a while: traction is positive, braking negative."""

    action: Literal["move-lever"] = "move-lever"
    position: Annotated[Share, within(SHARE, -1, 1)]
    duration: Duration


class PullEmergencyBrake(CabAction):
    """The driver's or a passenger's. It releases at standstill."""

    action: Literal["pull-emergency-brake"] = "pull-emergency-brake"


class SwitchAto(CabAction):
    action: Literal["switch-ato"] = "switch-ato"
    on: bool


class SetCrossing(Model):
    action: Literal["set-crossing"] = "set-crossing"
    crossing: Name
    protected: bool


class SetFriction(Stretch):
    """The true wheel-rail friction, of which nobody is told. It overrides earlier settings of the same place."""

    action: Literal["set-friction"] = "set-friction"
    friction: Annotated[float, Field(gt=0, le=0.6)]


AnyCabAction = Press | Drive | MoveLever | PullEmergencyBrake | SwitchAto
AnyGroundAction = SetCrossing | SetFriction
