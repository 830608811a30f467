"""What truly lies ahead of a train. The line is taken as straight and level: only the visibility hides things."""

import math
from collections.abc import Iterable, Iterator
from typing import Final

from rail_model.automation import ObjectClass
from rail_model.infrastructure import LevelCrossing
from rail_model.messages.gateway import BoardInView, CabView, CrossingInView, CrossingSignal, PlatformInView, Sighting
from train_sim.footprint import Footprint
from train_sim.scenery import TYPICAL_SIZES, Thing

TRACK_SPACING: Final = 4.5
"""Of parallel tracks. One that is listed later lies to the right of a train running up."""
BODY: Final = TYPICAL_SIZES[ObjectClass.TRAIN]
UNDERFLOOR: Final = 0.1
"""A train passes over anything up to this height."""
EYESIGHT: Final = 1000.0
"""Of a driver and of the cab camera."""
FLAGMAN_NOTICES: Final = 100.0
"""A flagman begins to stop the road when a train is this near."""


def is_in_the_way(seen: Sighting) -> bool:
    """Whether the train's body would touch it, were it to stay where it is."""
    is_solid = seen.kind is not ObjectClass.SMOKE and seen.height > UNDERFLOOR
    return is_solid and abs(seen.offset) < (BODY.width + seen.width) / 2


class Sight:
    def __init__(self, footprint: Footprint) -> None:
        self._own = footprint
        self._ground = footprint.ground
        self._crossings = footprint.path.spans(footprint.path.network.level_crossings)
        self._waved_on_ms: dict[str, int] = {}
        self.meets_flagmen = any(crossing.flagman is not None for *_, crossing in self._crossings)

    @property
    def visibility(self) -> float:
        return self._ground.scenery.visibility

    def ahead(self, now_ms: int, reach: float, *, trains: bool = True) -> list[Sighting]:
        """Nearest first, whatever the visibility. Without `trains`, only the parts that trains have left."""
        others = (other for other in self._ground.trains if other is not self._own and (trains or other.is_loose))
        found = [*self._things(now_ms), *self._trains(others)]
        return sorted((seen for seen in found if -seen.length < seen.distance <= reach), key=lambda s: s.distance)

    def in_the_way(self, now_ms: int, reach: float, *, trains: bool = True) -> Iterator[Sighting]:
        return filter(is_in_the_way, self.ahead(now_ms, reach, trains=trains))

    def touched(self, now_ms: int) -> Sighting | None:
        """A thing that overlaps the train's body."""
        beside = (seen for seen in self._things(now_ms) if -self._own.length - seen.length < seen.distance <= 0)
        return next(filter(is_in_the_way, beside), None)

    def boards(self, reach: float) -> tuple[BoardInView, ...]:
        path, front = self._own.path, self._own.front
        boards = (BoardInView(marker.id, path.running(marker.position) - front) for marker in path.markers)
        return tuple(board for board in boards if 0 <= board.distance <= reach)

    def crossings(self, now_ms: int, reach: float, behind: float = 0.0) -> tuple[CrossingInView, ...]:
        front = self._own.front
        return tuple(
            CrossingInView(crossing.id, start - front, end - start, self._signal(now_ms, crossing))
            for start, end, crossing in self._crossings
            if front - behind <= end and start <= front + reach
        )

    def alert_flagmen(self, now_ms: int) -> None:
        for start, _, crossing in self._crossings:
            if crossing.flagman is not None and start - self._own.front <= FLAGMAN_NOTICES:
                self._waved_on_ms.setdefault(crossing.id, now_ms + round(1000 * crossing.flagman))

    def cab_view(self, now_ms: int) -> CabView:
        own, reach = self._own, min(self.visibility, EYESIGHT)
        path, front = own.path, own.front
        beside = (p for station in path.network.stations for p in station.platforms if p.track in path.track_ids)
        platforms = tuple(
            PlatformInView(start - front, end - start, platform.door_side(path.direction))
            for start, end, platform in path.spans(beside)
            if front <= end and start <= front + reach
        )
        objects, boards, crossings = tuple(self.ahead(now_ms, reach)), self.boards(reach), self.crossings(now_ms, reach)
        return CabView(now_ms, front, own.speed, self.visibility, objects, boards, crossings, platforms)

    def _signal(self, now_ms: int, crossing: LevelCrossing) -> CrossingSignal:
        if not crossing.passive:
            return CrossingSignal.LIGHTS_ON if crossing.id in self._ground.lights_on else CrossingSignal.LIGHTS_DARK
        if crossing.flagman is None:
            return CrossingSignal.NONE
        is_waved_on = now_ms >= self._waved_on_ms.get(crossing.id, math.inf)
        return CrossingSignal.FLAG_PROCEED if is_waved_on else CrossingSignal.FLAG_STOP

    def _things(self, now_ms: int) -> Iterator[Sighting]:
        return (self._sighting(thing, now_ms) for thing in self._ground.scenery.things.values())

    def _sighting(self, thing: Thing, now_ms: int) -> Sighting:
        position, offset, along, across = thing.whereabouts(now_ms)
        placed, sign = thing.placed, self._own.path.direction.sign
        if placed.track is not None:
            offset += self._offset_of(placed.track, position)
        distance = sign * position - thing.size.length / 2 - self._own.front
        return Sighting(placed.id, placed.kind, distance, sign * offset, *thing.size, sign * along, sign * across)

    def _trains(self, others: Iterable[Footprint]) -> Iterator[Sighting]:
        """Of a train that stands partly on this one's way, that part is seen."""
        own, sign = self._own, self._own.path.direction.sign
        for other in others:
            extents = list(other.extents())
            parts = [part for part in extents if part[0] in own.path.track_ids] or extents
            ends = [sign * end for _, *both in parts for end in both]
            track, low, high = parts[0]
            offset = sign * self._offset_of(track, (low + high) / 2)
            size = BODY._replace(length=max(ends) - min(ends))
            along = other.speed * sign * other.path.direction.sign
            yield Sighting(f"train {other.name}", ObjectClass.TRAIN, min(ends) - own.front, offset, *size, along)

    def _offset_of(self, track: str, position: float) -> float:
        """Of a track's centre from that of this train's way."""
        path = self._own.path
        if track in path.track_ids:
            return 0.0
        own = path.track_at(path.running(position)).id
        abreast = [each.id for each in path.network.tracks if each.covers(position) or each.id in (own, track)]
        return TRACK_SPACING * (abreast.index(track) - abreast.index(own))
