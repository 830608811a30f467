"""All that an operator has before them: the picture, and the train's instruments."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self

from protocol.remote import Control, Hindrance, PictureState, Signal
from rail_model.messages.gateway import CabView
from rail_model.messages.video import PictureStatus
from remote_driving.actions import Permit


def words(code: IntEnum) -> str:
    return code.name.lower().replace("_", "-")


class Thing(NamedTuple):
    """`offset` and the speed `across` are to the right of the track's centre."""

    distance: float
    offset: float
    width: float
    across: float


class Board(NamedTuple):
    distance: float
    name: str


class Crossing(NamedTuple):
    distance: float
    length: float
    signal: Signal


@dataclass(frozen=True, slots=True)
class Scene:
    """What can be made out in one picture. Distances are from the train's front as it was then."""

    visibility: float
    things: tuple[Thing, ...] = ()
    boards: tuple[Board, ...] = ()
    crossings: tuple[Crossing, ...] = ()

    @classmethod
    def of(cls, view: CabView) -> Self:
        """Without the train's true position and speed, which no picture tells."""
        return cls(
            view.visibility,
            tuple(Thing(seen.distance, seen.offset, seen.width, seen.across) for seen in view.objects),
            tuple(Board(board.distance, board.id) for board in view.boards),
            tuple(Crossing(lx.distance, lx.length, Signal[lx.signal.name]) for lx in view.crossings),
        )


class Shown(NamedTuple):
    """What is on the screen, with the time on the train's clock at which it was taken."""

    state: PictureState = PictureState.NONE
    captured_ms: int = 0
    scene: Scene | None = None

    @classmethod
    def of(cls, status: PictureStatus) -> "Shown":
        scene = Scene.of(status.view) if status.view else None
        return cls(PictureState[status.state.name], status.captured_ms or 0, scene)


class Picture(NamedTuple):
    scene: Scene
    odometer: float
    """What the train's odometer read as the picture was taken."""


@dataclass(frozen=True, slots=True)
class DeskDisplay:
    """From the desk to the operator, each cycle."""

    control: Control
    hindrance: Hindrance
    has_control: bool
    """Whether the train obeys this desk's present claim."""
    by_hand: bool
    """Whether a person has taken the scripted operator's place."""
    speed: float
    odometer: float
    round_trip: float
    """Seconds from a reading on the train to the arrival there of a command that answers it."""
    lever: float
    permission: Permit | None
    picture: Picture | None
    """None unless it is good."""
    alerts: tuple[str, ...]
    """From the train."""
    warnings: tuple[str, ...]
    """From the desk itself. Each puts the lever in full brake."""
