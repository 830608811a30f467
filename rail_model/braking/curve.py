"""A brake deceleration curve: arcs of parabola, computed in closed form (3.13.8.1.3)."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from rail_model.braking.deceleration import Deceleration, Zone

_REACH: Final = 1e6
"""How far from its reference a curve is followed: a finite stand-in for "without end"."""


class BrakingCurve:
    """The speed at each place from which a train, braking fully, passes `position` at `speed`.

    The curve goes on down to `foot_speed`, by default `speed`, and keeps that speed beyond its `foot`.

    Normally it falls all the way. On a downhill steeper than the brakes can hold it rises, since the train must
    enter slowly enough for what it will gain; if no speed is slow enough, it is zero there. SUBSET-026 leaves
    this case open.
    """

    __slots__ = ("_depths", "_falls", "_positions", "foot", "foot_speed")

    def __init__(
        self, deceleration: Deceleration, position: float, speed: float = 0.0, foot_speed: float | None = None
    ) -> None:
        self.foot_speed = speed if foot_speed is None else min(foot_speed, speed)
        knots = [*_follow(deceleration, position, speed, direction=-1, floor=0.0)][::-1]
        knots.append((position, speed))
        knots.extend(_follow(deceleration, position, speed, direction=1, floor=self.foot_speed))
        self.foot = knots[-1][0]
        self._positions = [place for place, _ in knots]
        # A depth is −v²: linear between knots, and ascending as `bisect` needs it.
        self._depths = [-(value * value) for _, value in knots]
        self._falls = all(earlier <= later for earlier, later in pairwise(self._depths))

    def speed_at(self, position: float) -> float:
        positions, depths = self._positions, self._depths
        if position >= self.foot:
            return self.foot_speed
        end = bisect_right(positions, position, 1)
        share = (positions[end] - position) / (positions[end] - positions[end - 1])
        square = share * (depths[end] - depths[end - 1]) - depths[end]
        return math.sqrt(square) if square > 0 else 0.0

    def position_at(self, speed: float, front: float = -math.inf) -> float:
        """Where the curve comes down to `speed`, or its foot if it never does.

        A curve that also rises can do so several times. Then the place that counts is the next one for a train at
        `front`, or the last one if the train is already above the curve.
        """
        positions, depths, depth = self._positions, self._depths, -(speed * speed)
        end = bisect_left(depths, depth) if self._falls else self._crossing(speed, front)
        if end == 0:
            return positions[0]
        if end == len(depths):
            return self.foot
        share = (depths[end] - depth) / (depths[end] - depths[end - 1])
        return positions[end] - share * (positions[end] - positions[end - 1])

    def speed_before(self, position: float, delay: float) -> float:
        """The speed at which a train at `position` meets the curve after running on for `delay` seconds."""
        positions, depths = self._positions, self._depths
        for end in range(bisect_right(positions, position, 1), len(positions)):
            if position + delay * math.sqrt(-depths[end]) <= positions[end]:
                # Solve v² = v_end² + 2a·(x_end − position − v·delay) on the arc that ends here.
                a = (depths[end] - depths[end - 1]) / (positions[end] - positions[end - 1]) / 2
                square = (a * delay) ** 2 + 2 * a * (positions[end] - position) - depths[end]
                return max(math.sqrt(max(square, 0.0)) - a * delay, 0.0)
        return self.foot_speed

    def _crossing(self, speed: float, front: float) -> int:
        depths, depth = self._depths, -(speed * speed)
        end = bisect_right(self._positions, front)
        if end and self.speed_at(front) <= speed:
            while end and depths[end - 1] >= depth:
                end -= 1
        else:
            while end < len(depths) and depths[end] < depth:
                end += 1
        return end


def _follow(
    deceleration: Deceleration, position: float, speed: float, direction: int, floor: float
) -> Iterator[tuple[float, float]]:
    """Yield the end of each arc, going backwards (-1) or forwards (1). Forwards, stop at the speed `floor`."""
    edges = deceleration.edges
    horizon = position + direction * _REACH
    while position != horizon and (direction < 0 or speed > floor):
        if direction < 0:
            zone = bisect_left(edges, position)
            zone_end = max(edges[zone - 1], horizon) if zone else horizon
        else:
            zone = bisect_right(edges, position)
            zone_end = min(edges[zone], horizon) if zone < len(edges) else horizon
        gain, next_speed = _arc(deceleration.zones[zone], speed, direction, floor)
        room = abs(zone_end - position)
        length = (next_speed * next_speed - speed * speed) / gain if gain else math.inf
        if length < room:
            position, speed = position + direction * length, next_speed
        else:
            position, speed = zone_end, math.sqrt(max(speed * speed + gain * room, floor * floor))
        yield position, speed


def _arc(zone: Zone, speed: float, direction: int, floor: float) -> tuple[float, float]:
    """The gain of v² per metre from `speed` on, and the speed at which that gain changes."""
    edges, values = zone.brake.edges, zone.brake.values
    step = bisect_left(edges, speed)
    gain = -2 * direction * (values[step] + zone.gradient)
    if gain < 0:
        return (gain, max(edges[step - 1], floor) if step else floor) if speed > floor else (0.0, speed)
    if gain > 0 and step < len(edges) and speed == edges[step]:
        # If the step above pushes back, the curve runs along the edge between the two.
        step += 1
        gain = max(-2 * direction * (values[step] + zone.gradient), 0.0)
    return gain, edges[step] if step < len(edges) else math.inf
