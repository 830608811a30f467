"""A person at a remote operator's desk: what it shows, and whether they are still there."""

import base64
import time
from dataclasses import asdict

from atolab.console.layout import Json
from atolab.simulation.runtime import Runtime
from rail_model.actor import RemoteAddresses
from remote_driving.display import DeskDisplay, words

PATIENCE_S = 1.5
"""Of real time, for a page to ask for the next picture."""


class Attendance:
    """Which page drives which train. A page is there for as long as it keeps asking for that train's picture."""

    def __init__(self, patience_s: float) -> None:
        self._patience_s = patience_s
        self._seen: dict[str, tuple[object, float]] = {}

    def __bool__(self) -> bool:
        return bool(self._seen)

    def take(self, train: str, page: object) -> None:
        self._seen[train] = page, time.monotonic()

    def look(self, train: str, page: object) -> bool:
        """Returns whether this page has the desk."""
        if has_desk := train in self.trains_of(page):
            self.take(train, page)
        return has_desk

    def leave(self, train: str) -> None:
        self._seen.pop(train, None)

    def trains_of(self, page: object) -> list[str]:
        return [train for train, (holder, _) in self._seen.items() if holder is page]

    def deserted(self) -> list[str]:
        return [train for train, (_, seen_s) in self._seen.items() if time.monotonic() - seen_s > self._patience_s]


def desk_view(runtime: Runtime, train: str) -> Json | None:
    """None unless the desk is in this process, and has heard from its train."""
    at = RemoteAddresses.of(train)
    display = getattr(runtime.actors.get(at.centre), "display", None)
    if not isinstance(display, DeskDisplay):
        return None
    # Only the screen of the extra `video` has pixels.
    jpeg = getattr(runtime.actors.get(at.screen), "jpeg", lambda: None)()
    return {
        "control": words(display.control),
        "hindrance": words(display.hindrance),
        "has_control": display.has_control,
        "operator": "person" if display.by_hand else "script" if at.operator in runtime.actors else "nobody",
        "speed": display.speed,
        "lever": display.lever,
        "round_trip": display.round_trip,
        "permitted": display.permission and display.permission.speed,
        "alerts": display.alerts,
        "warnings": display.warnings,
        "jpeg": jpeg and base64.b64encode(jpeg).decode(),
        "sketch": display.picture and asdict(display.picture.scene),
    }
