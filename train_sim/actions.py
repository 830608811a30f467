"""What a scenario can make happen to a train or to the ground."""

from enum import StrEnum
from typing import Annotated, Literal

from pydantic import Field

from rail_model.base import Model, Name
from rail_model.infrastructure import LineSpeed, Stretch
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


class EnterNumber(CabAction):
    """The driver enters another running number. The scenario goes on calling the train by its first."""

    action: Literal["enter-number"] = "enter-number"
    number: RunningNumber


class NoticeRestriction(CabAction, Stretch):
    """The driver learns of a speed restriction, and keeps to it by hand unless ETCS supervises it."""

    action: Literal["notice-restriction"] = "notice-restriction"
    speed: LineSpeed


class Distract(CabAction):
    """The driver does not answer the display for a while."""

    action: Literal["distract"] = "distract"
    duration: Duration


class JamBrake(CabAction):
    """A defect applies the full service brake until the train stands."""

    action: Literal["jam-brake"] = "jam-brake"


class SetOdometryError(CabAction):
    """From now on the odometer measures this much too long, and admits to a matching uncertainty."""

    action: Literal["set-odometry-error"] = "set-odometry-error"
    error: Annotated[Share, within(SHARE, -0.1, 0.1)]


class PressStopButton(CabAction):
    """A passenger asks for the next stop."""

    action: Literal["press-stop-button"] = "press-stop-button"


class SetIntegrity(CabAction):
    """What the train's integrity monitoring says from now on. The true train stays whole."""

    action: Literal["set-integrity"] = "set-integrity"
    status: Literal["confirmed", "lost", "unknown"]


class SetCrossing(Model):
    """Makes a crossing fail, or mends it."""

    action: Literal["set-crossing"] = "set-crossing"
    crossing: Name
    protected: bool


class SetFriction(Stretch):
    """The true wheel-rail friction, of which nobody is told. It overrides earlier settings of the same place."""

    action: Literal["set-friction"] = "set-friction"
    friction: Annotated[float, Field(gt=0, le=0.6)]


AnyInstruction = Drive | MoveLever | PullEmergencyBrake | EnterNumber | NoticeRestriction | Distract
AnyCabAction = AnyInstruction | Press | PressStopButton | SwitchAto | JamBrake | SetOdometryError | SetIntegrity
AnyGroundAction = SetCrossing | SetFriction
