"""Remote driving in a scenario: how a train is fitted for it, and the actions that concern it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from atolab.scenario.faults import LinkFaults
from rail_model.actor import Address
from rail_model.base import InconsistencyError, Model, require_unique
from rail_model.messages.video import CameraSettings
from rail_model.network import Network
from rail_model.timetable import RunningNumber
from rail_model.units import Duration
from remote_driving.actions import AnyDeskAction, Permit, SwitchCamera
from remote_driving.settings import OperatorStyle, Supervision

_MOBILE_NETWORK = LinkFaults(delay=0.05)


def network_address(train: str) -> Address:
    return f"network/{train}"


class RemoteDriving(Model):
    operator: Literal["script", "person"] = "script"
    style: OperatorStyle = OperatorStyle()
    limits: Supervision = Supervision()
    picture: Literal["sketch", "video"] = "sketch"
    cameras: Annotated[tuple[CameraSettings, ...], Field(min_length=1, max_length=255)] = (CameraSettings(),)
    measure: bool = False
    """Whether the video is compared with what the camera saw, and logged."""
    control_link: LinkFaults = _MOBILE_NETWORK
    picture_link: LinkFaults = _MOBILE_NETWORK

    @model_validator(mode="after")
    def _suits_its_picture(self) -> Self:
        require_unique((camera.name for camera in self.cameras), "cameras", "name")
        if self.measure and self.picture != "video":
            raise InconsistencyError("needs 'picture: video'", "measure")
        return self


class DisturbLink(Model):
    """For a while, a link has these faults in the place of its own. By default it loses everything."""

    action: Literal["disturb-remote-link"] = "disturb-remote-link"
    train: RunningNumber
    duration: Duration
    link: Literal["control", "picture", "both"] = "both"
    faults: LinkFaults = LinkFaults(loss=1)

    @property
    def receiver(self) -> Address:
        return network_address(self.train)


AnyRemoteAction = AnyDeskAction | DisturbLink


def check_remote_action(action: AnyRemoteAction, fitted: RemoteDriving | None, network: Network) -> None:
    if fitted is None:
        raise InconsistencyError(f"train {action.train} has no 'remote' under 'trains'", "train")
    if isinstance(action, Permit) and action.past not in (None, *(boards := [m.id for m in network.markers])):
        raise InconsistencyError(f"no marker {action.past!r}; there are {', '.join(boards) or 'none'}", "past")
    if isinstance(action, SwitchCamera) and action.setting not in (None, *(names := [c.name for c in fitted.cameras])):
        raise InconsistencyError(f"no camera setting {action.setting!r}; there are {', '.join(names)}", "setting")
