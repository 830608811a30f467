"""Orders to the cab camera and to the screen at the remote centre, and what the screen tells. All are ours."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated, Final

from pydantic import Field

from rail_model.base import Model, Name
from rail_model.messages.gateway import CabView
from rail_model.units import LENGTH, Length, within

KEY_BYTES: Final = 30
"""An SRTP master key and its salt. Never use one for two streams."""


class CameraSettings(Model):
    """The defaults are small, so that a simulated run stays quick."""

    name: Name = "small"
    width: Annotated[int, Field(ge=64, le=1920, multiple_of=2)] = 320
    height: Annotated[int, Field(ge=64, le=1080, multiple_of=2)] = 180
    frames_per_s: Annotated[int, Field(ge=5, le=60)] = 10
    kbit_per_s: Annotated[int, Field(ge=10, le=20_000)] = 200
    field_of_view_deg: Annotated[float, Field(ge=10, le=120)] = 40.0
    """From left to right."""
    tilt_deg: Annotated[float, Field(ge=-20, le=20)] = -2.0
    """Upwards."""
    above_rail: Annotated[Length, within(LENGTH, 1, 5)] = 2.8


@dataclass(frozen=True, slots=True)
class StartVideo:
    """To the camera and to the screen, with the same key. The screen does not need the settings."""

    key: bytes = field(repr=False)
    settings: CameraSettings = field(default_factory=CameraSettings)


@dataclass(frozen=True, slots=True)
class ChangeCamera:
    settings: CameraSettings


@dataclass(frozen=True, slots=True)
class StopVideo:
    pass


class PictureState(StrEnum):
    NONE = "none"
    """Nothing has been shown yet."""
    GOOD = "good"
    DEGRADED = "degraded"
    FROZEN = "frozen"


@dataclass(frozen=True, slots=True)
class PictureStatus:
    """From the screen, with each new picture and each change of state."""

    state: PictureState
    cause: str
    """In words; empty for a good picture."""
    captured_ms: int | None
    """When the picture on the screen was taken."""
    view: CabView | None = None
    """What the camera saw then. The bench adds it, to stand in for the eyes of a scripted operator."""
