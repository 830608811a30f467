"""What a scenario can make happen to a train or to the ground."""

from enum import StrEnum
from typing import Annotated, Literal

from pydantic import Field

from rail_model.automation import ObjectClass
from rail_model.base import Model, Name
from rail_model.infrastructure import LineSpeed, Stretch
from rail_model.messages.driver import Button
from rail_model.timetable import RunningNumber
from rail_model.units import LENGTH, SHARE, SPEED, Duration, Length, Position, Share, Speed, within

_Size = Annotated[Length, within(LENGTH, 0.05, 1000)]
_Velocity = Annotated[float, SPEED.reader, SPEED.writer, within(SPEED, -100, 100)]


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


class FailEtcs(CabAction):
    """The ETCS on-board goes dead for good, which applies the emergency brake."""

    action: Literal["fail-etcs"] = "fail-etcs"


class FailSensor(CabAction):
    """No object lists come for a while, or without a `duration` for good."""

    action: Literal["fail-sensor"] = "fail-sensor"
    duration: Duration | None = None


class OverrideControl(CabAction):
    """The attendant takes control from whoever has it, and brings the train to a stand or drives on by hand."""

    action: Literal["override-control"] = "override-control"
    then: Literal["stop", "drive"] = "stop"


class HandBackControl(CabAction):
    """The attendant ends the override."""

    action: Literal["hand-back-control"] = "hand-back-control"


class PlaceObject(Model):
    """Puts a thing on or beside the line, in the place of any with its `id`. Nothing says whether it is in the way."""

    action: Literal["place-object"] = "place-object"
    id: Name
    kind: ObjectClass
    position: Position
    """Of its centre, as is the `offset`."""
    offset: Annotated[Position, within(LENGTH, -1000, 1000)] = 0.0
    """From the centre of the track, positive to the right of a train running up."""
    track: Name | None = None
    """Without one, the offset holds for every track."""
    length: _Size | None = None
    """Along the track. Each size that is left out is typical of the kind."""
    width: _Size | None = None
    height: _Size | None = None
    along: _Velocity = 0.0
    """Its speed in the up direction."""
    across: _Velocity = 0.0
    """Its speed towards higher offsets."""
    moves_for: Duration | None = None
    on_horn: Literal["ignore", "stop", "flee"] = "ignore"
    reaction: Duration = 1.5
    flight_speed: Annotated[Speed, within(SPEED, 0.1, 30)] = 2.0


class RemoveObject(Model):
    action: Literal["remove-object"] = "remove-object"
    id: Name


class SetVisibility(Model):
    """How far eyes, cameras and sensors can see, on the whole line."""

    action: Literal["set-visibility"] = "set-visibility"
    distance: Annotated[Length, within(LENGTH, 0, 100_000)]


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
AnyDefect = JamBrake | SetOdometryError | SetIntegrity | FailEtcs | FailSensor
AnyCabAction = AnyInstruction | AnyDefect | Press | PressStopButton | SwitchAto | OverrideControl | HandBackControl
AnyGroundAction = SetCrossing | SetFriction | PlaceObject | RemoveObject | SetVisibility
