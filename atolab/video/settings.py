"""What a user chooses: cameras, the limits of a good picture, and the trial that compares them."""

from pathlib import Path
from typing import Annotated, Self

import yaml
from pydantic import Field, model_validator

from atolab.documents import Document
from atolab.scenario.faults import LinkFaults
from rail_model.base import Model, require_unique
from rail_model.messages.video import CameraSettings
from rail_model.units import DURATION, SHARE, Duration, Share, within

FORMAT, VERSION = "atolab-video-trial", 1

_STANDARD = CameraSettings(name="standard", width=640, height=360, frames_per_s=25, kbit_per_s=800)
PRESETS = {
    settings.name: settings
    for settings in (
        CameraSettings(),
        _STANDARD,
        _STANDARD.revised(name="thrifty", frames_per_s=15, kbit_per_s=150),
        _STANDARD.revised(name="wide", field_of_view_deg=90, tilt_deg=-8),
        _STANDARD.revised(name="tele", field_of_view_deg=15, tilt_deg=-1),
        _STANDARD.revised(name="hd", width=1280, height=720, kbit_per_s=2500),
    )
}


class PictureLimits(Model):
    """The use cases ask for "acceptable" video and give no numbers. These are ours, and provisional."""

    frozen_after: Annotated[Duration, within(DURATION, 0.05, 10)] = 0.5
    latency: Annotated[Duration, within(DURATION, 0.001, 10)] = 0.5
    loss: Annotated[Share, within(SHARE, 0, 1)] = 0.2
    """Of the last second's packets, those that gave no picture."""
    quantiser: Annotated[float, Field(ge=0, le=51)] = 42
    """The mean over the last second. The higher, the more blurred."""
    good_after: Annotated[Duration, within(DURATION, 0, 60)] = 1.0
    """For how long a picture must be without defect before it is trusted again."""


class Trial(Model):
    """One stream, in which each camera has its turn."""

    cameras: Annotated[tuple[CameraSettings, ...], Field(min_length=1, max_length=100)] = tuple(
        PRESETS[name] for name in ("small", "thrifty", "standard", "wide", "tele")
    )
    turn: Annotated[Duration, within(DURATION, 0.5, 600)] = 4.0
    link: LinkFaults = LinkFaults()
    limits: PictureLimits = PictureLimits()
    seed: int = 1

    @model_validator(mode="after")
    def _cameras_can_be_told_apart(self) -> Self:
        require_unique((camera.name for camera in self.cameras), "cameras", "name")
        return self


def load_trial(path: Path) -> Trial:
    document = Document.read(path)
    return document.validate(Trial, document.body(FORMAT, VERSION))


def save_trial(trial: Trial, path: Path) -> None:
    document = {"format": FORMAT, "version": VERSION, **trial.model_dump(mode="json")}
    with path.open("x", encoding="utf-8") as file:
        yaml.safe_dump(document, file, sort_keys=False, allow_unicode=True)
