"""The forward-looking sensor of a driverless train: a seeded model, and the packets that carry its object lists."""

from collections import deque
from dataclasses import replace
from random import Random
from typing import Final, NamedTuple, Protocol

from protocol import Value, perception
from protocol.perception import variables as v
from rail_model.automation import ObjectClass, Sensor
from rail_model.messages.gateway import Sighting
from train_sim.scenery import TYPICAL_SIZES
from train_sim.sight import Sight

SMALL_ANIMAL: Final = 0.5
"""The height below which an animal is classed as small."""
CLUTTER_SPREAD: Final = 3.0
"""The standard deviation of a false alarm's offset."""

_CLASSES: Final = {
    ObjectClass.UNKNOWN: perception.ObjectClass.UNKNOWN,
    ObjectClass.PERSON: perception.ObjectClass.PERSON,
    ObjectClass.ANIMAL: perception.ObjectClass.LARGE_ANIMAL,
    ObjectClass.CAR: perception.ObjectClass.ROAD_VEHICLE,
    ObjectClass.TRAIN: perception.ObjectClass.RAIL_VEHICLE,
    ObjectClass.FIRE: perception.ObjectClass.FIRE,
    ObjectClass.SMOKE: perception.ObjectClass.SMOKE,
    ObjectClass.DEBRIS: perception.ObjectClass.DEBRIS,
}


class Scene(NamedTuple):
    """One object list."""

    visible: float
    objects: list[Sighting]


class Source(Protocol):
    def capture(self, now_ms: int) -> Scene: ...


class SensorModel:
    """Its errors are independent from list to list, and nothing hides behind anything else."""

    def __init__(self, sensor: Sensor, sight: Sight, random: Random) -> None:
        self._sensor = sensor
        self._sight = sight
        self._random = random

    def capture(self, now_ms: int) -> Scene:
        sensor, chance = self._sensor, self._random.random
        visible = min(sensor.range, self._sight.visibility)
        in_field = (s for s in self._sight.ahead(now_ms, visible) if abs(s.offset) - s.width / 2 <= sensor.field)
        objects = [self._measured(seen) for seen in in_field if chance() >= sensor.misses]
        if chance() < sensor.false_alarms:
            place = (chance() * visible, self._random.gauss(0, CLUTTER_SPREAD))
            objects.append(Sighting("", ObjectClass.UNKNOWN, *place, *TYPICAL_SIZES[ObjectClass.UNKNOWN]))
        return Scene(visible, objects)

    def _measured(self, seen: Sighting) -> Sighting:
        sensor, random = self._sensor, self._random
        is_confused = random.random() < sensor.confusion
        return replace(
            seen,
            kind=random.choice([kind for kind in ObjectClass if kind is not seen.kind]) if is_confused else seen.kind,
            distance=random.gauss(seen.distance, sensor.distance_noise * max(seen.distance, 0.0)),
            offset=random.gauss(seen.offset, sensor.offset_noise),
            along=random.gauss(seen.along, sensor.speed_noise),
            across=random.gauss(seen.across, sensor.speed_noise),
        )


class Perception:
    """Takes a scene from its source each cycle, and hands it over once the latency has passed."""

    def __init__(self, sensor: Sensor, source: Source) -> None:
        self._sensor = sensor
        self._source = source
        self._cycle_ms, self._latency_ms = round(1000 * sensor.cycle), round(1000 * sensor.latency)
        self._next_ms = 0
        self._in_process: deque[tuple[int, Scene]] = deque()

    def due(self, now_ms: int) -> Value | None:
        """The packet to send now, without its time stamp."""
        if now_ms >= self._next_ms:
            self._next_ms = now_ms + self._cycle_ms
            self._in_process.append((now_ms, self._source.capture(now_ms)))
        if not self._in_process or now_ms < self._in_process[0][0] + self._latency_ms:
            return None
        captured_ms, (visible, objects) = self._in_process.popleft()
        ahead = sorted((seen for seen in objects if seen.distance + seen.length > 0), key=lambda seen: seen.distance)
        return {
            "NID_PACKET": perception.PacketNumber.OBJECT_LIST,
            "T_AGE": now_ms - captured_ms,
            "D_VISIBLE": v.D_VISIBLE.from_si(visible, clamp=True),
            "objects": [self._entry(seen) for seen in ahead[: perception.MOST_OBJECTS]],
        }

    def _entry(self, seen: Sighting) -> Value:
        """What reaches back beyond the front is cut off there."""
        sensor = self._sensor
        near, far = max(seen.distance, 0.0), seen.distance + seen.length
        is_small = seen.kind is ObjectClass.ANIMAL and seen.height < SMALL_ANIMAL
        quantities = (
            (v.D_AHEAD, (near + far) / 2),
            (v.D_LATERAL, seen.offset),
            (v.L_ALONG, far - near),
            (v.L_ACROSS, seen.width),
            (v.V_ALONG, seen.along),
            (v.V_LATERAL, seen.across),
            (v.D_AHEAD_SIGMA, sensor.distance_noise * near),
            (v.D_LATERAL_SIGMA, sensor.offset_noise),
            (v.V_SIGMA, sensor.speed_noise),
        )
        kind = perception.ObjectClass.SMALL_ANIMAL if is_small else _CLASSES[seen.kind]
        return {"M_OBJECT_CLASS": kind, **{field.name: field.from_si(value, clamp=True) for field, value in quantities}}
