"""Where a position report puts a train (SUBSET-026 3.6.5)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from protocol import Value, etcs
from rail_model.infrastructure import BaliseGroup, Direction, PointsPosition
from rail_model.network import Network
from rail_model.path import ways_on

_UNKNOWN_DISTANCE = 32767
_UNKNOWN_DIRECTION = 2
_FARTHEST_FROM_GROUP = 100_000.0
_WIDEST_DOUBT = 5000.0
_TIME_MARGIN = 5.0
_STRONGEST_TRACTION = 1.5


@dataclass(frozen=True, slots=True)
class Location:
    """All in running positions of `direction`, which is the way that the train faces."""

    time_ms: int
    """The train was there at this time or later."""
    lrbg: BaliseGroup
    direction: Direction
    tracks: tuple[str, ...]
    """Those between the LRBG and the front, in the order of travel."""
    track: str
    """The one under the front."""
    certain: bool
    """False if facing points lie between the LRBG and the front, and nothing tells how the train passed them."""
    front: float
    min_front: float
    max_front: float
    speed: float

    @property
    def lrbg_position(self) -> float:
        return self.direction.sign * self.lrbg.position

    def farthest_front(self, now_ms: int) -> float:
        return farthest_front(self.max_front, self.speed, now_ms - self.time_ms)


def farthest_front(max_front: float, speed: float, age_ms: int) -> float:
    """How far a train can have come by now, had it accelerated ever since it sent a report."""
    time = age_ms / 1000 + _TIME_MARGIN
    return max_front + speed * time + _STRONGEST_TRACTION * time**2 / 2


class Locator:
    def __init__(self, network: Network, points: Mapping[str, PointsPosition | None]) -> None:
        """`points` stays up to date with their detected positions."""
        self._network = network
        self._points = points
        self.groups = {etcs.join_lrbg(network.nid_c, group.id): group for group in network.balise_groups}

    def locate(self, time_ms: int, report: Value, known_tracks: Collection[str]) -> Location | None:
        """None if the report tells no place on this line. At facing points the train took one of `known_tracks`."""
        lrbg, nominal = self.groups.get(report["NID_LRBG"]), self.nominal_direction(report)
        distances = [report[name] for name in ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")]
        if lrbg is None or nominal is None or _UNKNOWN_DISTANCE in distances:
            return None
        if _UNKNOWN_DIRECTION in (report["Q_DIRLRBG"], report["Q_DLRBG"]):
            return None
        distance, over, under = (etcs.to_si("D_LRBG", raw, report["Q_SCALE"]) for raw in distances)
        if distance > _FARTHEST_FROM_GROUP or max(over, under) > _WIDEST_DOUBT:
            return None
        direction, side = (nominal if report[name] else nominal.opposite for name in ("Q_DIRLRBG", "Q_DLRBG"))
        chainage = lrbg.position + side.sign * distance
        tracks, certain = self._tracks_to(chainage, lrbg.track, side, known_tracks)
        if side.sign * (chainage - self._network.track_by_id[tracks[-1]].exit(side)) > max(over, under):
            return None  # beyond a buffer
        front = direction.sign * chainage
        return Location(
            time_ms=time_ms,
            lrbg=lrbg,
            direction=direction,
            tracks=tuple(tracks if side is direction else tracks[::-1]),
            track=tracks[-1],
            certain=certain,
            front=front,
            min_front=front - over,
            max_front=front + under,
            speed=etcs.to_si("V_TRAIN", report["V_TRAIN"]),
        )

    def nominal_direction(self, report: Value) -> Direction | None:
        """The direction that a report calls nominal: in packet 1, that from the previous group on (3.4.2.3.3)."""
        lrbg = self.groups.get(report["NID_LRBG"])
        if lrbg is None:
            return None
        if "NID_PRVLRBG" not in report:
            return lrbg.direction
        previous = self.groups.get(report["NID_PRVLRBG"])
        if previous is None or previous.position == lrbg.position:
            return None
        return Direction.UP if previous.position < lrbg.position else Direction.DOWN

    def _tracks_to(
        self, chainage: float, first: str, side: Direction, known: Collection[str]
    ) -> tuple[list[str], bool]:
        track, certain = self._network.track_by_id[first], True
        tracks = [first]
        while side.sign * (chainage - track.exit(side)) > 0 and (ways := ways_on(self._network, track.id, side)):
            taken = [way for way in ways if way.track.id in known] or ways
            if len(taken) > 1:
                certain = False
                taken = [way for way in ways if way.position is self._points[way.points.id]] or ways
            track = taken[0].track
            tracks.append(track.id)
        return tracks, certain
