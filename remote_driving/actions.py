"""What the dispatcher and an operator can do at the desk. A scenario, the console and the script all use these."""

from typing import Annotated, Literal

from rail_model.actor import Address, RemoteAddresses
from rail_model.base import Model, Name
from rail_model.timetable import RunningNumber
from rail_model.units import DURATION, KMH, LENGTH, SHARE, SPEED, Duration, Length, Share, Speed, within


class DeskAction(Model):
    train: RunningNumber

    @property
    def receiver(self) -> Address:
        return RemoteAddresses.of(self.train).centre


class Permit(DeskAction):
    """The dispatcher allows one movement on sight, up to the next marker board."""

    action: Literal["permit-remote-driving"] = "permit-remote-driving"
    speed: Annotated[Speed, within(SPEED, 5 * KMH, 160 * KMH)] = 30 * KMH
    past: Name | None = None
    """A marker board that may be passed first."""
    distance: Annotated[Length, within(LENGTH, 1, 65_000)] | None = None
    """The gateway stops the train once it has run so far."""


class Revoke(DeskAction):
    action: Literal["revoke-remote-driving"] = "revoke-remote-driving"


class SwitchCamera(DeskAction):
    """Switches the camera on or off, or changes its `setting`."""

    action: Literal["switch-camera"] = "switch-camera"
    on: bool = True
    setting: Name | None = None


class ClaimControl(DeskAction):
    """Asks for control with the lever in full brake, and switches the camera on if it is off."""

    action: Literal["remote-take-control"] = "remote-take-control"


class SetLever(DeskAction):
    """Traction is positive, braking negative. The lever stays until it is moved again."""

    action: Literal["remote-lever"] = "remote-lever"
    position: Annotated[Share, within(SHARE, -1, 1)]


class EmergencyBrake(DeskAction):
    """It holds until the train stands."""

    action: Literal["remote-emergency-brake"] = "remote-emergency-brake"


class SoundHorn(DeskAction):
    action: Literal["remote-horn"] = "remote-horn"
    duration: Annotated[Duration, within(DURATION, 0.2, 30)] = 2.0


class GiveUpControl(DeskAction):
    """Ends the movement, and with it the permission."""

    action: Literal["remote-release"] = "remote-release"


AnyDrivingInput = ClaimControl | SetLever | EmergencyBrake | SoundHorn | GiveUpControl
AnyDeskAction = Permit | Revoke | SwitchCamera | AnyDrivingInput
