"""The things that a scenario puts on or beside the line: how they move, and what they do on hearing a horn."""

import math
from dataclasses import dataclass
from typing import Final, NamedTuple

from rail_model.actor import Actor
from rail_model.automation import ObjectClass
from train_sim.actions import ObjectShape, PlaceObject

CLEAR_DAY: Final = 10_000.0
HEARING: Final = 400.0
"""Our assumption of how far a horn is heeded."""
SAFETY: Final = 10.0
"""The offset at which a flight ends."""


class Size(NamedTuple):
    length: float
    width: float
    height: float


TYPICAL_SIZES: Final = {
    ObjectClass.UNKNOWN: Size(1.0, 1.0, 1.0),
    ObjectClass.PERSON: Size(0.5, 0.5, 1.75),
    ObjectClass.ANIMAL: Size(0.6, 1.6, 1.3),
    ObjectClass.CAR: Size(1.8, 4.4, 1.5),
    ObjectClass.TRAIN: Size(25.0, 3.0, 4.0),
    ObjectClass.FIRE: Size(2.0, 2.0, 1.5),
    ObjectClass.SMOKE: Size(10.0, 10.0, 8.0),
    ObjectClass.DEBRIS: Size(0.6, 1.5, 0.5),
}
"""Animals and cars stand across the track."""


def size_of(shape: ObjectShape) -> Size:
    typical = TYPICAL_SIZES[shape.kind]
    return Size(shape.length or typical.length, shape.width or typical.width, shape.height or typical.height)


class Whereabouts(NamedTuple):
    """As a train running up sees them."""

    position: float
    offset: float
    along: float
    across: float


@dataclass(frozen=True, slots=True)
class HornSounded:
    """From a train to the wayside, again and again while it sounds. `position` is the chainage of its front."""

    position: float


class Thing:
    """It moves steadily, so its place is worked out only when somebody looks."""

    def __init__(self, now_ms: int, placed: PlaceObject) -> None:
        self.placed = placed
        self.size = size_of(placed)
        self.heeds_horn = placed.on_horn != "ignore"
        start = Whereabouts(placed.position, placed.offset, placed.along, placed.across)
        self._set_off(now_ms, start, math.inf if placed.moves_for is None else placed.moves_for)

    def whereabouts(self, now_ms: int) -> Whereabouts:
        position, offset, along, across = self._start
        elapsed = min((now_ms - self._since_ms) / 1000, self._duration)
        velocity = (along, across) if elapsed < self._duration else (0.0, 0.0)
        return Whereabouts(position + along * elapsed, offset + across * elapsed, *velocity)

    def react(self, now_ms: int) -> None:
        """It stops, or flees to the nearer side."""
        position, offset, _, across = self.whereabouts(now_ms)
        way = max(SAFETY - abs(offset), 0.0) if self.placed.on_horn == "flee" else 0.0
        flight = math.copysign(self.placed.flight_speed, offset or across)
        self._set_off(now_ms, Whereabouts(position, offset, 0.0, flight), way / self.placed.flight_speed)

    def _set_off(self, now_ms: int, start: Whereabouts, duration: float) -> None:
        self._since_ms, self._start, self._duration = now_ms, start, duration


class Scenery:
    """It changes through the `wayside`, which reports each change."""

    def __init__(self) -> None:
        self.visibility = CLEAR_DAY
        self.things: dict[str, Thing] = {}
        self.reactions_ms: dict[str, int] = {}

    def place(self, now_ms: int, placed: PlaceObject, wayside: Actor) -> None:
        self.things[placed.id] = Thing(now_ms, placed)
        self.reactions_ms.pop(placed.id, None)
        self._report(now_ms, placed.id, "placed", wayside)

    def remove(self, now_ms: int, name: str, wayside: Actor) -> None:
        if name in self.things:
            self._report(now_ms, name, "removed", wayside)
            del self.things[name]
            self.reactions_ms.pop(name, None)

    def hear(self, now_ms: int, horn: HornSounded) -> None:
        for name, thing in self.things.items():
            where = thing.whereabouts(now_ms)
            if thing.heeds_horn and math.hypot(where.position - horn.position, where.offset) <= HEARING:
                thing.heeds_horn = False
                self.reactions_ms[name] = now_ms + round(1000 * thing.placed.reaction)

    def react(self, now_ms: int, wayside: Actor) -> None:
        for name in [name for name, due_ms in self.reactions_ms.items() if due_ms <= now_ms]:
            del self.reactions_ms[name]
            thing = self.things[name]
            thing.react(now_ms)
            self._report(now_ms, name, "fleeing" if thing.placed.on_horn == "flee" else "stopped", wayside)

    def _report(self, now_ms: int, name: str, state: str, wayside: Actor) -> None:
        thing = self.things[name]
        position, offset, *_ = thing.whereabouts(now_ms)
        place = {"position": round(position, 2), "offset": round(offset, 2)}
        wayside.report("object", id=name, kind=thing.placed.kind.value, state=state, **place)
