"""Where the train is on its route (7.10), and whether ETCS is leading it elsewhere (7.8.2)."""

from typing import NamedTuple

from ato_ob.driving.interface import Location
from ato_ob.etcs import METRES_PER_COUNT, Etcs
from ato_ob.journey.route import Route
from ato_ob.links import wrapped
from protocol import ss130
from protocol.ss130 import BaliseIdentity, Direction

TRUST_IN_NOMINAL_SCALE = 5.0
"""As many metres of exact odometry as the estimate starts with, so that two balises of one group cannot mislead it."""
SCALE_MEMORY = 5000.0
LARGEST_SCALE_ERROR = 0.05
"""A pair of balises that differs more from the odometer shows wheel slide or wrong data, not the scale."""
LINK_MARGIN, LINK_MARGIN_SHARE = 5.0, 0.02
"""A linked group this close to the end of the route may truly lie beyond it."""
UNKNOWN_GROUP = 16383

_LATEST_FIRST = (
    ("NID_BALISERUNOVER1", "N_LOC_BALISERUNOVER1", "NID_ACTIVE_ANTENNA_BRO1"),
    ("NID_BALISERUNOVER2", "N_LOC_BALISERUNOVER2", "NID_ACTIVE_ANTENNA_BRO2"),
    ("NID_REFBALISE", "N_LOC_REFBALISE", "NID_ACTIVE_ANTENNA_SOLR"),
)


class Fix(NamedTuple):
    """The position counter, and where the front was, as an antenna passed a balise."""

    balise: BaliseIdentity
    counter: int
    front: float


class OdometerScale:
    """True metres for each metre of the odometer, learnt from the distances between balises."""

    def __init__(self) -> None:
        self.value = 1.0
        self._true = self._measured = TRUST_IN_NOMINAL_SCALE

    def learn(self, true: float, measured: float) -> None:
        if true > 0 and abs(measured - true) <= LARGEST_SCALE_ERROR * true:
            kept = min(1.0, SCALE_MEMORY / self._true)
            self._true, self._measured = kept * self._true + true, kept * self._measured + measured
            self.value = self._true / self._measured


def carried_forward(location: Location, etcs: Etcs) -> Location:
    """A location brought up to date by odometry alone."""
    counter = etcs.dynamic["N_LOC_REF"]
    position = location.position + wrapped(counter - location.counter) * location.metres_per_count
    return Location(etcs.measured_ms, position, counter, location.metres_per_count)


class Locator:
    def __init__(self, etcs: Etcs, scale: OdometerScale) -> None:
        self.location: Location | None = None
        """It goes on beyond the ends of the route."""
        self.stray_group: tuple[int, int] | None = None
        """The balise group that shows a routing error."""
        self._etcs = etcs
        self._scale = scale
        self._fix: Fix | None = None
        self._route = Route()
        self._origin_and_sense = (0, 0)
        self._balises_seen: tuple[int, ...] = ()

    def update(self, route: Route) -> None:
        etcs, packet = self._etcs, self._etcs.dynamic
        if not packet:
            return
        seen = packet["N_LOC_BALISERUNOVER1"], packet["N_LOC_REFBALISE"], etcs.sense
        if route.segments and (route is not self._route or seen != self._balises_seen):
            self._route, self._balises_seen = route, seen
            self._take_balises(route)
        if self._fix is None or not etcs.sense:
            self.location = self.stray_group = None
            return
        counter, step = packet["N_LOC_REF"], etcs.sense * METRES_PER_COUNT * self._scale.value
        front = self._fix.front + wrapped(counter - self._fix.counter) * step
        self.location = Location(etcs.measured_ms, front, counter, step)
        self.stray_group = self._find_stray_group(route, front) if route.covers(front) else None

    def front(self, now_ms: int, *, standing: bool) -> float | None:
        """7.10.1.1 e."""
        if self.location is None:
            return None
        return self.location.position + (
            0.0 if standing else self._etcs.speed * (now_ms - self.location.time_ms) / 1000
        )

    def _take_balises(self, route: Route) -> None:
        if (origin_and_sense := (route.origin, self._etcs.sense)) != self._origin_and_sense:
            self._origin_and_sense, self._fix = origin_and_sense, None
        fixes = [fix for fix in self._fixes(route) if not self._is_from_last_lap(fix, route)]
        if not fixes or (self._fix is None and not self._faces_journey(route, fixes)):
            return
        latest, earlier = fixes[0], self._fix or fixes[-1]
        self._scale.learn(latest.front - earlier.front, self._measured(earlier, latest))
        self._fix = latest

    def _fixes(self, route: Route) -> list[Fix]:
        """Those of the three reported balises that the route contains, each once."""
        packet, fixes = self._etcs.dynamic, dict[BaliseIdentity, Fix]()
        for identity, counter, antenna in _LATEST_FIRST:
            balise, offset = BaliseIdentity.from_wire(packet[identity]), self._etcs.antenna(packet[antenna])
            if balise in route.balises and offset is not None and packet[counter] != ss130.NO_INT32:
                fixes.setdefault(balise, Fix(balise, packet[counter], route.balises[balise] + offset))
        return list(fixes.values())

    def _is_from_last_lap(self, fix: Fix, route: Route) -> bool:
        """A segment that the train has left may come again further on (10.1.7.14), with balises passed long ago."""
        if self._fix is None or self.location is None or self._measured(self._fix, fix) > 0:
            return False
        return route.index_at(route.balises[fix.balise]) > route.index_at(self.location.position)

    def _faces_journey(self, route: Route, fixes: list[Fix]) -> bool:
        """Whether the train is known to point the way that the journey goes (7.10.1.7)."""
        if len(fixes) > 1:
            return (fixes[0].front - fixes[1].front) * self._measured(fixes[1], fixes[0]) > 0
        packet, balise = self._etcs.dynamic, fixes[0].balise
        if balise != BaliseIdentity.from_wire(packet["NID_REFBALISE"]) or packet["Q_DIRSOLR"] == Direction.UNKNOWN:
            return False
        return route.groups[balise[:2]] in (None, packet["Q_DIRSOLR"] == Direction.NOMINAL)

    def _measured(self, earlier: Fix, later: Fix) -> float:
        return wrapped(later.counter - earlier.counter) * self._etcs.sense * METRES_PER_COUNT

    def _find_stray_group(self, route: Route, front: float) -> tuple[int, int] | None:
        """7.8.2.1. The error lasts while the train is past that group, though the next one is on the route again."""
        packet = self._etcs.dynamic
        if packet["links"] and (linked := BaliseIdentity.from_wire(packet["links"][0]["NID_LINKNBG"])):
            group = linked.nid_c, linked.nid_bg
            if group not in route.groups and linked.nid_bg != UNKNOWN_GROUP:
                distance = self._etcs.distance_to(packet["links"][0]["N_LOC_LINKNBG"])
                if front + distance * (1 + LINK_MARGIN_SHARE) + LINK_MARGIN <= route.end:
                    return group
        if self.stray_group and self.stray_group not in route.groups:
            reference = BaliseIdentity.from_wire(packet["NID_REFBALISE"])
            if reference and reference[:2] not in route.groups:
                return self.stray_group
        return None
