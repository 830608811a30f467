"""Distances on the WGS 84 ellipsoid, which is taken as flat over each straight piece."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_EQUATORIAL_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)

Floats = NDArray[np.float64]


class Point(NamedTuple):
    latitude: float
    longitude: float


def metres_between(one: Point, other: Point) -> float:
    return float(np.hypot(*_offsets(np.array(one), np.array(other))))


class Shape:
    def __init__(self, points: Sequence[Point]) -> None:
        corners = np.array(points)
        self._starts = corners[:-1]
        self._pieces = _offsets(corners[:-1], corners[1:])
        self._lengths = np.hypot(*self._pieces)
        self._before = np.cumsum(self._lengths) - self._lengths

    def locate(self, point: Point) -> tuple[float, float]:
        """How far along the shape its nearest place to a point is, and how far the point lies from there."""
        offsets = _offsets(self._starts, np.array(point))
        shares = np.clip((offsets * self._pieces).sum(axis=0) / np.maximum(self._lengths**2, 1e-9), 0, 1)
        misses = np.hypot(*(offsets - shares * self._pieces))
        nearest = misses.argmin()
        return float(self._before[nearest] + shares[nearest] * self._lengths[nearest]), float(misses[nearest])


def _offsets(origins: Floats, goals: Floats) -> Floats:
    """Metres to the north and to the east, from the radii of curvature half-way."""
    latitude = np.radians(origins[..., 0] + goals[..., 0]) / 2
    bulge = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    across = _EQUATORIAL_RADIUS / np.sqrt(bulge)
    north = np.radians(goals[..., 0] - origins[..., 0]) * across * (1 - _ECCENTRICITY_SQUARED) / bulge
    east = np.radians((goals[..., 1] - origins[..., 1] + 180) % 360 - 180) * across * np.cos(latitude)
    return np.array([north, east])
