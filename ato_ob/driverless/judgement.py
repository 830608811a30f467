"""The processing module: what an object means for the train, from its position, motion and class.

All figures are our own. They would have to be validated for a line and its animals (D3.1, R_01_01_7_3).
"""

import math
from collections.abc import Iterable
from enum import IntEnum
from typing import Final, NamedTuple

from ato_ob.driverless.repository import Place
from ato_ob.driverless.tracking import Track
from protocol.perception import ObjectClass
from protocol.ss126 import EntryKind

HALF_CLEARANCE: Final = 1.7
"""From the centre of the track."""
_SLOWEST_APPROACH: Final = 0.3
"""In m/s. Anything slower counts as standing."""
_TIME_IN_HAND: Final = 4.0
"""A thing that crosses must be gone this long before the train comes, or arrive this long after its front."""
_IMMINENT: Final = 1.5
"""In seconds: so near the clearance, a thing that is heading for it will not stop short any more."""
_EDGE_OF_PLACE: Final = 0.5
_GARDEN_FIRE: Final = 3.0
"""The most that a fire under control measures."""


class Verdict(IntEnum):
    CLEAR = 0
    CAUTION = 1
    """Pass it slowly."""
    THREAT = 2
    """Be able to stop short of it. It may yet keep clear, so the service brake must do."""
    OBSTACLE = 3
    """Stop short of it, with the emergency brake if need be."""


class Wariness(NamedTuple):
    """The distances are from the edge of the clearance to that of the object."""

    danger: float
    caution: float
    foresight: float
    """For how many seconds its motion is taken to go on."""
    hears: bool = False
    """Whether the horn is of use."""
    worst: Verdict = Verdict.OBSTACLE


WARINESS: Final = {
    ObjectClass.UNKNOWN: Wariness(0.2, 1.0, 4.0, hears=True),
    ObjectClass.PERSON: Wariness(0.2, 1.5, 4.0, hears=True),
    ObjectClass.ROAD_VEHICLE: Wariness(0.2, 1.5, 4.0, hears=True),
    ObjectClass.RAIL_VEHICLE: Wariness(0.0, 0.0, 0.0, hears=True),
    ObjectClass.LARGE_ANIMAL: Wariness(1.0, 3.0, 5.0, hears=True),
    ObjectClass.SMALL_ANIMAL: Wariness(0.0, 0.0, 0.0, hears=True, worst=Verdict.CLEAR),
    ObjectClass.DEBRIS: Wariness(0.0, 0.0, 2.0),
    ObjectClass.FIRE: Wariness(4.0, 10.0, 0.0),
    ObjectClass.SMOKE: Wariness(0.0, 3.0, 0.0, worst=Verdict.THREAT),
}
WARINESS_IN_PLACE: Final = {
    (EntryKind.CROSSING, ObjectClass.PERSON): Wariness(0.2, 1.5, 6.0, hears=True),
    (EntryKind.CROSSING, ObjectClass.ROAD_VEHICLE): Wariness(0.2, 1.5, 6.0, hears=True),
    (EntryKind.ANIMAL_ZONE, ObjectClass.LARGE_ANIMAL): Wariness(2.0, 5.0, 8.0, hears=True),
    (EntryKind.FIRE_PRONE, ObjectClass.FIRE): Wariness(1.0, 1.0, 0.0),
    (EntryKind.FIRE_PRONE, ObjectClass.SMOKE): Wariness(0.0, 0.0, 0.0, worst=Verdict.CLEAR),
    (EntryKind.PARKING_LOT, ObjectClass.ROAD_VEHICLE): Wariness(0.0, 0.0, _IMMINENT, hears=True),
    (EntryKind.PARKING_LOT, ObjectClass.PERSON): Wariness(0.2, 0.2, _IMMINENT, hears=True),
}
"""What the repository changes. Where places overlap, the warier counts."""


class Finding(NamedTuple):
    track: Track
    verdict: Verdict
    calls_for_horn: bool


def judge(track: Track, distance: float, speed: float, places: Iterable[Place]) -> Finding:
    """`distance` is from the front of a train at `speed` to the object, and `places` lie beside that."""
    wariness = _wariness(track, places)
    gap = gap_to_clearance(track)
    # Far away, where the sensor is vague, there is time to look again before the emergency brake is of any use.
    doubt = track.across.sigma
    enters, leaves = _time_in_clearance(track, gap)
    arrival = max(distance, 0.0) / max(speed - track.along.evident_speed, 1.0)
    is_gone_by_then = leaves + _TIME_IN_HAND < arrival
    is_coming = enters < min(wariness.foresight, arrival + _TIME_IN_HAND)
    if is_gone_by_then and track.kind is ObjectClass.ROAD_VEHICLE:  # anything else may well stop halfway
        is_coming = False
    if gap + doubt < wariness.danger:
        verdict = Verdict.THREAT if is_gone_by_then else Verdict.OBSTACLE
    elif is_coming:
        verdict = Verdict.OBSTACLE if enters < _IMMINENT and not is_gone_by_then else Verdict.THREAT
    elif gap < wariness.danger:
        verdict = Verdict.THREAT
    else:
        verdict = Verdict.CAUTION if gap < wariness.caution else Verdict.CLEAR
    return Finding(track, min(verdict, wariness.worst), wariness.hears and verdict is not Verdict.CLEAR)


def gap_to_clearance(track: Track) -> float:
    """Negative for an object that reaches into it."""
    return abs(track.across.position) - track.width / 2 - HALF_CLEARANCE


def _wariness(track: Track, places: Iterable[Place]) -> Wariness:
    size = max(track.length, track.width)
    if track.kind is ObjectClass.FIRE and size > _GARDEN_FIRE:
        usual = WARINESS[ObjectClass.FIRE]
        return usual._replace(danger=usual.danger + min(size / 2, usual.caution - usual.danger))
    specials = (WARINESS_IN_PLACE.get((place.kind, track.kind)) for place in places if _is_within(track, place))
    return max(filter(None, specials), default=WARINESS[track.kind])


def _is_within(track: Track, place: Place) -> bool:
    """Animals and smoke do not keep to their place, and a crossing lies across the track."""
    is_bounded = place.kind is EntryKind.PARKING_LOT or track.kind is ObjectClass.FIRE
    return not is_bounded or abs(track.across.position) - track.width / 2 > place.offset - _EDGE_OF_PLACE


def _time_in_clearance(track: Track, gap: float) -> tuple[float, float]:
    """In how many seconds it enters and has left, if it goes on as it does."""
    lateral, speed = track.across.position, track.across.evident_speed
    if abs(speed) < _SLOWEST_APPROACH:
        return (0.0 if gap <= 0 else math.inf), math.inf
    reach, to_centre = (HALF_CLEARANCE + track.width / 2) / abs(speed), -lateral / speed
    if to_centre + reach < 0:
        return math.inf, 0.0
    return max(to_centre - reach, 0.0), to_centre + reach
