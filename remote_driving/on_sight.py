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
STRONGEST_PULL = 0.4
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
        self._braking = min(style.deceleration, train.max_deceleration)
        self._feel = _Feel()
        self._brake_lag = train.friction_brake.delay + train.friction_brake.lag
        self._board: str | None = None
        self._board_at = math.inf
        self._looked_until = -math.inf
        """On the odometer: the end of the last open crossing at which the train has stopped."""

    def respond(self, now_ms: int, picture: Picture, display: DeskDisplay) -> Response:
        scene, speed, style = picture.scene, max(display.speed, 0.0), self._style
        run = display.odometer - picture.odometer
        sight, lag = min(scene.visibility, style.sight), self._brake_lag + display.round_trip
        things = [thing._replace(distance=thing.distance - run) for thing in scene.things if thing.distance <= sight]
        crossings = [lx._replace(distance=lx.distance - run) for lx in scene.crossings if lx.distance <= sight]
        self._look_for_the_board(picture, sight)
        to_mark = self._board_at - display.odometer - style.stop_short
        targets = [
            Target(to_mark),
            *self._for_things(things),
            *self._for_crossings(crossings, display),
        ]
        # The end of the view moves on with the train, so it is a ceiling and nothing to brake towards.
        ceiling = min(self._ceiling, self._curve(Target(sight - run - style.stop_short), lag))
        acceleration = min(
            [ACCELERATION, _gain(lag) * (ceiling - speed), *(self._towards(target, speed, lag) for target in targets)]
        )
        room = min(target.distance for target in targets if not target.speed) + style.stop_short
        lever = self._lever(acceleration + self._feel.pull, speed) if ceiling else -1.0
        can_follow = abs(lever) < 1 and (speed > 0 or acceleration > 0)
        self._feel.learn(now_ms, speed, acceleration if can_follow else None, lag)
        return Response(
            lever=lever,
            emergency=speed > 0 and speed**2 > 2 * EMERGENCY * self._braking * (room - speed * lag),
            horn=speed > 0 and _calls_for_the_horn(things, crossings),
            has_arrived=not speed and to_mark < 2 * AT_THE_MARK,
        )

    def _look_for_the_board(self, picture: Picture, sight: float) -> None:
        """The first one seen stays the goal, even if fog hides it or the train slides past it."""
        for board in picture.scene.boards:
            if 0 <= board.distance <= sight and board.name != self._past and self._board in (None, board.name):
                self._board, self._board_at = board.name, picture.odometer + board.distance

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
        lost, squared = self._braking * lag, target.speed**2 + 2 * self._braking * max(target.distance, 0)
        return max(math.sqrt(lost**2 + squared) - lost, target.speed)

    def _towards(self, target: Target, speed: float, lag: float) -> float:
        """The acceleration that follows the target's curve."""
        braking, curve = self._braking, self._curve(target, lag)
        if not target.speed and target.distance < AT_THE_MARK:
            return -braking - speed
        slope = braking * speed / (speed + braking * lag) if speed and curve > target.speed else 0.0
        return _gain(lag) * (curve - speed) - slope

    def _lever(self, acceleration: float, speed: float) -> float:
        train = self._train
        force = acceleration * train.inertia + train.resistance.force(speed)
        brakes = train.friction_brake.max_force + train.dynamic_brake_force(speed)
        return min(force / train.traction.force(speed), 1.0) if force > 0 else max(force / brakes, -1.0)


class _Feel:
    """Learns the `pull` of the gradient from how the speed falls short of what was asked for."""

    def __init__(self) -> None:
        self.pull = 0.0
        self._last: tuple[int, float, float] | None = None

    def learn(self, now_ms: int, speed: float, asked: float | None, lag: float) -> None:
        """`asked` is None while the train cannot do as it is asked."""
        if self._last is not None:
            then_ms, speed_then, asked_then = self._last
            shortfall = speed_then + asked_then * min(now_ms - then_ms, 500) / 1000 - speed
            self.pull = max(-STRONGEST_PULL, min(self.pull + shortfall * _gain(lag) / 5, STRONGEST_PULL))
        self._last = None if asked is None else (now_ms, speed, asked)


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
