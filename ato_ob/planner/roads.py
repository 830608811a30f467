"""Roads from the profiles of a line."""

import numpy as np

from ato_ob.planner.model import Limit, Polyline, Road
from rail_model.forces import curve_resistance
from rail_model.profile import StepProfile

_HEIGHT_SPACING = 5.0


def point_road(
    speed_limits: StepProfile, gradients: StepProfile, curvatures: StepProfile, start: float, end: float
) -> Road:
    """The road between two positions for a train without length."""
    height = track_height(gradients, curvatures, start, end)
    return Road.of({Limit.SPEED: speed_limits}, height, edges=tuple(height.positions.tolist()))


def track_height(gradients: StepProfile, curvatures: StepProfile, start: float, end: float) -> Polyline:
    """The height above `start`, with curve resistance counted as a gradient."""
    changes = np.array([start, end, *gradients.starts[1:], *curvatures.starts[1:]], float)
    positions = np.unique(changes[(changes >= start) & (changes <= end)])

    def by_section(profile: StepProfile, values: list[float]) -> np.ndarray:
        return np.array(values)[np.searchsorted(profile.starts[1:], positions[:-1], side="right")]

    curves = by_section(curvatures, [curve_resistance(curvature) for curvature in curvatures.values])
    rises = (by_section(gradients, gradients.values) + curves) * (positions[1:] - positions[:-1])
    return Polyline(positions, np.concatenate(([0.0], np.cumsum(rises))))


def train_height(gradients: StepProfile, curvatures: StepProfile, start: float, end: float, length: float) -> Polyline:
    """The mean height under a train by the position of its front, at even spacing from `start` to beyond `end`."""
    fronts = start + _HEIGHT_SPACING * np.arange((end - start) // _HEIGHT_SPACING + 2)
    track = track_height(gradients, curvatures, start - length, float(fronts[-1]))
    widths = np.diff(track.positions)
    areas = np.concatenate(([0.0], np.cumsum(widths * (track.values[1:] + track.values[:-1]) / 2)))

    def area_up_to(positions: np.ndarray) -> np.ndarray:
        cell = np.searchsorted(track.positions[1:-1], positions)
        mean = (track.values[cell] + track.at(positions)) / 2
        return np.asarray(areas[cell] + (positions - track.positions[cell]) * mean)

    return Polyline(fronts, (area_up_to(fronts) - area_up_to(fronts - length)) / length)
