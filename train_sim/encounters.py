"""What truly passes between a train and the things around it, for the record: obstructions, crossings, the horn."""

from typing import Final

from rail_model.actor import WAYSIDE
from rail_model.automation import ObjectClass
from rail_model.messages.gateway import Sighting
from train_sim.body import Body
from train_sim.scenery import HornSounded
from train_sim.sight import BODY, EYESIGHT, is_in_the_way

NOTICE: Final = 10.0
CLOSE_BY: Final = 100.0
"""A thing obstructs a train within its normal braking distance, plus `NOTICE` seconds of running, plus this."""
TOO_NEAR: Final = {ObjectClass.PERSON: 0.5, ObjectClass.ANIMAL: 2.0, ObjectClass.FIRE: 2.0, ObjectClass.SMOKE: 0.0}
"""From the train's side. For a fire, add its width."""


def is_cause_to_stop(seen: Sighting) -> bool:
    """By the bench's own rule, whatever an ATO makes of it."""
    gap = abs(seen.offset) - (BODY.width + seen.width) / 2 - (seen.width if seen.kind is ObjectClass.FIRE else 0.0)
    return is_in_the_way(seen) or (seen.kind in TOO_NEAR and gap < TOO_NEAR[seen.kind])


class Encounters:
    def __init__(self, body: Body) -> None:
        self.is_sounding = False
        self._body = body
        self._obstruction: str | None = None
        self._on_crossings: set[str] = set()

    def sound_horn(self, on: bool) -> None:
        if on != self.is_sounding:
            self.is_sounding = on
            self._body.report("horn", on=on)
        if on:
            self._body.vehicle.send(WAYSIDE, HornSounded(self._body.footprint.chainage))

    def margin(self, now_ms: int) -> dict[str, object]:
        """The details that a standstill gains from the nearest thing or train in the way."""
        seen = next(self._body.sight.in_the_way(now_ms, EYESIGHT), None)
        return {"object": seen.id, "margin": round(seen.distance, 2)} if seen else {}

    def follow_obstruction(self, now_ms: int) -> None:
        """A train in service is no obstruction: to keep trains apart is the signalling's job."""
        body, speed = self._body, self._body.dynamics.speed
        reach = speed**2 / (2 * body.dynamics.train.max_deceleration) + NOTICE * abs(speed) + CLOSE_BY
        causes = filter(is_cause_to_stop, body.sight.ahead(now_ms, max(reach, EYESIGHT), trains=False))
        seen = next((seen for seen in causes if seen.distance <= reach or seen.id == self._obstruction), None)
        if seen and seen.id != self._obstruction:
            body.report("obstructed", object=seen.id, distance=round(seen.distance, 2))
        elif not seen and self._obstruction:
            body.report("way_clear", object=self._obstruction)
        self._obstruction = seen.id if seen else None

    def follow_crossings(self, now_ms: int) -> None:
        self._body.sight.alert_flagmen(now_ms)
        under_the_train = self._body.sight.crossings(now_ms, 0.0, behind=self._body.footprint.length)
        for crossing in under_the_train:
            if crossing.id not in self._on_crossings:
                self._body.report("on_crossing", crossing=crossing.id, signal=crossing.signal.value)
        self._on_crossings = {crossing.id for crossing in under_the_train}
