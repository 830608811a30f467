"""The distance that the train's sensors measure, and the uncertainty that they admit to."""

LEAST_TOLERANCE = 0.015
TOLERANCE_OVER_ERROR = 1.5


class Odometer:
    """`front` is the true running position, and `travelled` the true distance run in either direction."""

    def __init__(self, front: float, error: float) -> None:
        self.scale = 1.0
        self.tolerance = 0.0
        self._origin = (front, 0.0, 0.0, 0.0)
        self.set_error(error, front, 0.0)

    def set_error(self, error: float, front: float, travelled: float) -> None:
        """It holds from here on; what has been measured stays."""
        self._origin = (front, travelled, *self.read(front, travelled))
        self.scale, self.tolerance = 1 + error, max(LEAST_TOLERANCE, TOLERANCE_OVER_ERROR * abs(error))

    def read(self, front: float, travelled: float) -> tuple[float, float]:
        """The measured distance and its uncertainty."""
        front_then, travelled_then, distance, uncertainty = self._origin
        return distance + (front - front_then) * self.scale, uncertainty + (travelled - travelled_then) * self.tolerance
