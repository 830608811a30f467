"""The rules of driving on sight: where a picture says to stop or slow down, and the lever that does it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from protocol.remote import Signal
from rail_model.train import Train
from rail_model.units import KMH
from remote_driving.display import Crossing, DeskDisplay, Picture, Thing
from remote_driving.settings import OperatorStyle

HALF_CLEARANCE = 2.0
NEAR_THE_TRACK = 3.0
"""Beyond the clearance."""
LOOK_AHEAD_S = 10.0
"""A thing that moves is in the way if it will reach the clearance so soon."""
HORN_DISTANCE, CROSSING_HORN_DISTANCE = 150.0, 30.0
AT_THE_MARK = 2.0
BELOW_THE_LIMIT = 1 * KMH
ACCELERATION = 0.7
EMERGENCY = 1.5
"""Times the usual deceleration."""

_ALLOWING = (Signal.LIGHTS_ON, Signal.FLAG_PROCEED)


class Target(NamedTuple):
    """The speed to be at from `distance` ahead on."""

    distance: float
    speed: float = 0.0


class Response(NamedTuple):
    lever: float
    emergency: bool
    horn: bool
    has_arrived: bool


class OnSight:
    """One movement up to a marker board. It knows the train's data sheet, and nothing of the line."""

    def __init__(self, train: Train, style: OperatorStyle, speed: float, past: str | None) -> None:
        self._train = train
        self._style = style
        self._ceiling = min(speed, train.max_speed) - BELOW_THE_LIMIT
        self._past = past
        self._brake_lag = train.friction_brake.delay + train.friction_brake.lag
        self._looked_until = -math.inf
        """On the odometer: the end of the last open crossing at which the train has stopped."""

    def respond(self, picture: Picture, display: DeskDisplay) -> Response:
        scene, speed, style = picture.scene, max(display.speed, 0.0), self._style
        run = display.odometer - picture.odometer
        sight, lag = min(scene.visibility, style.sight), self._brake_lag + display.round_trip
        things = [thing._replace(distance=thing.distance - run) for thing in scene.things if thing.distance <= sight]
        crossings = [lx._replace(distance=lx.distance - run) for lx in scene.crossings if lx.distance <= sight]
        boards = [b.distance - run for b in scene.boards if 0 <= b.distance <= sight and b.name != self._past]
        targets = [
            *(Target(board - style.stop_short) for board in boards),
            *self._for_things(things),
            *self._for_crossings(crossings, display),
        ]
        # The end of the view moves on with the train, so it is a ceiling and nothing to brake towards.
        ceiling = min(self._ceiling, self._curve(Target(sight - run - style.stop_short), lag))
        acceleration = min(
            [ACCELERATION, _gain(lag) * (ceiling - speed), *(self._towards(target, speed, lag) for target in targets)]
        )
        room = min((target.distance + style.stop_short for target in targets if not target.speed), default=math.inf)
        return Response(
            lever=self._lever(acceleration, speed) if ceiling else -1.0,
            emergency=speed > 0 and speed**2 > 2 * EMERGENCY * style.deceleration * (room - speed * lag),
            horn=speed > 0 and _calls_for_the_horn(things, crossings),
            has_arrived=not speed and any(board - style.stop_short < 2 * AT_THE_MARK for board in boards),
        )

    def _for_things(self, things: list[Thing]) -> Iterator[Target]:
        for thing in things:
            if (gap := _gap(thing)) <= 0:
                yield Target(thing.distance - self._style.stop_short)
            elif gap <= NEAR_THE_TRACK:
                yield Target(thing.distance - self._style.stop_short, self._style.caution)

    def _for_crossings(self, crossings: list[Crossing], display: DeskDisplay) -> Iterator[Target]:
        """One with neither lights nor flagman is crossed after a stop. Once on a crossing, the train clears it."""
        for crossing in crossings:
            mark, start = crossing.distance - self._style.stop_short, display.odometer + crossing.distance
            if crossing.signal is Signal.NONE and not display.speed and mark < 2 * AT_THE_MARK:
                self._looked_until = start + crossing.length
            has_looked = crossing.signal is Signal.NONE and start < self._looked_until
            if crossing.distance > 0 and crossing.signal not in _ALLOWING and not has_looked:
                yield Target(mark)
            elif crossing.signal is not Signal.LIGHTS_ON:
                yield Target(crossing.distance, self._style.caution)

    def _curve(self, target: Target, lag: float) -> float:
        """The speed from which the usual braking, begun `lag` from now, just meets the target."""
        braking = self._style.deceleration
        lost = braking * lag
        return max(math.sqrt(lost**2 + target.speed**2 + 2 * braking * max(target.distance, 0)) - lost, target.speed)

    def _towards(self, target: Target, speed: float, lag: float) -> float:
        """The acceleration that follows the target's curve."""
        braking, curve = self._style.deceleration, self._curve(target, lag)
        if not target.speed and target.distance < AT_THE_MARK:
            return -braking - speed
        slope = braking * speed / (speed + braking * lag) if speed and curve > target.speed else 0.0
        return _gain(lag) * (curve - speed) - slope

    def _lever(self, acceleration: float, speed: float) -> float:
        train = self._train
        force = acceleration * train.inertia + train.resistance.force(speed)
        brakes = train.friction_brake.max_force + train.dynamic_brake_force(speed)
        return min(force / train.traction.force(speed), 1.0) if force > 0 else max(force / brakes, -1.0)


def _gain(lag: float) -> float:
    """Per second. The later the train answers, the gentler the hand must be, or the speed swings."""
    return 0.5 / max(lag, 0.5)


def _gap(thing: Thing) -> float:
    """The least room between the thing and the clearance, as it moves on."""
    later = thing.offset + LOOK_AHEAD_S * thing.across
    nearest = 0.0 if thing.offset * later <= 0 else min(abs(thing.offset), abs(later))
    return nearest - thing.width / 2 - HALF_CLEARANCE


def _calls_for_the_horn(things: list[Thing], crossings: list[Crossing]) -> bool:
    return any(thing.distance < HORN_DISTANCE and _gap(thing) <= NEAR_THE_TRACK for thing in things) or any(
        crossing.distance < CROSSING_HORN_DISTANCE and crossing.signal in (*_ALLOWING, Signal.NONE)
        for crossing in crossings
    )
