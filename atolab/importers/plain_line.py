"""What is assumed of a line whose file has stopping points, but neither platforms nor tracks."""

import math

from rail_model.infrastructure import MAIN_TRACK, STOP_MARGIN, Platform, Track

TRACK_BEYOND_ENDS = 400.0


def platform_before(stop: float, train_length: float) -> Platform:
    """Just long enough for a train that runs up and halts with its front at `stop`."""
    return Platform(start=stop - math.ceil(train_length) - STOP_MARGIN, end=stop + STOP_MARGIN, stop_up=stop)


def track_around(start: float, end: float) -> Track:
    """With room for a marker and its overlap beyond both ends."""
    return Track(id=MAIN_TRACK, start=start - TRACK_BEYOND_ENDS, end=end + TRACK_BEYOND_ENDS)
