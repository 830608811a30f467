"""What a scenario can make happen to a train or to the ground."""

from enum import StrEnum
from typing import Annotated, Final, Literal

from pydantic import Field

from rail_model.automation import ObjectClass
from rail_model.base import Model, Name
from rail_model.duties import Crew
from rail_model.infrastructure import MAIN_TRACK, LineSpeed, Stretch
from rail_model.messages.driver import Button
from rail_model.timetable import RunningNumber
from rail_model.units import LENGTH, SHARE, SPEED, Duration, Length, Position, Share, Speed, within

SHORTEST_PART: Final = 10.0
CrewName = Literal["driver", "attendant", "nobody"]
CREWS: Final[dict[CrewName, Crew]] = {"driver": Crew.DRIVER, "attendant": Crew.ATTENDANT, "nobody": Crew.NOBODY}

_Part = Annotated[Length, within(LENGTH, SHORTEST_PART, 4095)]
_Size = Annotated[Length, within(LENGTH, 0.05, 1000)]
_Velocity = Annotated[float, SPEED.reader, SPEED.writer, within(SPEED, -100, 100)]


class DrivingStyle(StrEnum):
    ATO = "ato"
    """Engage the ATO whenever it is ready, and drive by hand when it is not available."""
    MANUAL = "manual"
    """Keep the timetable at a steady speed, without coasting."""
    RECKLESS = "reckless"
    """Full traction from the first departure on, whatever the display says."""
    PERSON = "person"
    """Enter the data and start the mission. All else is left to actions, as a person at the console gives them."""


class CabAction(Model):
    train: RunningNumber


class Press(CabAction):
    action: Literal["press"] = "press"
    button: Button


class Drive(CabAction):
    action: Literal["drive"] = "drive"
    style: DrivingStyle


class MoveLever(CabAction):
    """The driver holds the lever here for a while, or until the next `move-lever` or `drive`. Traction is positive."""

    action: Literal["move-lever"] = "move-lever"
    position: Annotated[Share, within(SHARE, -1, 1)]
    duration: Duration | None = None


class WorkDoors(CabAction):
    """They open only at standstill."""

    action: Literal["work-doors"] = "work-doors"
    doors: Literal["open-left", "open-right", "open-both", "close"]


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
    """The ETCS on-board goes to System Failure, which applies the emergency brake."""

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


class ReportMalfunction(CabAction):
    """The train control tells the remote operator of a defect that does not itself stop the train."""

    action: Literal["report-malfunction"] = "report-malfunction"
    what: Name


class SetCrew(CabAction):
    """Somebody boards or leaves."""

    action: Literal["set-crew"] = "set-crew"
    crew: CrewName


class PressContinue(CabAction):
    """Whoever is on board lets a driverless ATO go on after it has stopped out of course."""

    action: Literal["press-continue"] = "press-continue"


class BreakTrain(CabAction):
    """The rear comes off, at any speed. It brakes, and so does the front part unless the break goes `unnoticed`."""

    action: Literal["break-train"] = "break-train"
    keeps: _Part
    unnoticed: bool = False


class SplitTrain(CabAction):
    """The rear is uncoupled at the next standstill. It runs on as the service that it `leaves`, or else stays."""

    action: Literal["split-train"] = "split-train"
    keeps: _Part
    leaves: RunningNumber | None = None


class JoinTrain(CabAction):
    """On sight, the driver closes up `to` the rear of a standing train, couples, and ends the mission."""

    action: Literal["join-train"] = "join-train"
    to: RunningNumber


class EnterTrainLength(CabAction):
    """At the next standstill the driver shuts the brake pipe of what is left, and enters its true length."""

    action: Literal["enter-length"] = "enter-length"


class ObjectShape(Model):
    """Each size that is left out is typical of the kind. `length` and `along` are along the track."""

    kind: ObjectClass
    length: _Size | None = None
    width: _Size | None = None
    height: _Size | None = None
    along: _Velocity = 0.0
    across: _Velocity = 0.0


class PlaceObject(ObjectShape):
    """Puts a thing on or beside the line, in the place of any with its `id`. Nothing says whether it is in the way."""

    action: Literal["place-object"] = "place-object"
    id: Name
    position: Position
    """Of its centre, as is the `offset`."""
    offset: Annotated[Position, within(LENGTH, -1000, 1000)] = 0.0
    """From the track's centre. Offset and speeds are as a train running up sees them: right and away are positive."""
    track: Name | None = None
    """Without one, the offset holds for every track."""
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


class SetDetection(Model):
    """Makes the train detection at a place fail, so that it shows occupied, or mends it."""

    action: Literal["set-detection"] = "set-detection"
    position: Position
    track: Name = MAIN_TRACK
    failed: bool


AnyInstruction = Drive | MoveLever | PullEmergencyBrake | EnterNumber | NoticeRestriction | Distract
AnyDefect = JamBrake | SetOdometryError | SetIntegrity | FailEtcs
AnyAutomationAction = OverrideControl | HandBackControl | FailSensor | ReportMalfunction | SetCrew | PressContinue
AnyFormationAction = BreakTrain | SplitTrain | JoinTrain | EnterTrainLength
AnyControl = Press | PressStopButton | SwitchAto | WorkDoors
AnyCabAction = AnyInstruction | AnyDefect | AnyAutomationAction | AnyFormationAction | AnyControl
AnyGroundAction = SetCrossing | SetFriction | SetDetection | PlaceObject | RemoveObject | SetVisibility
