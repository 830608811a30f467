"""Where the train is (3.6).

All stored locations lie on one axis that grows the way the train faces. Linking tells where on that axis a balise
group is, so passing one corrects the train's position and leaves the stored data, and its braking curves, alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, NamedTuple

from etcs_stub.onboard.relocation import Anchor, Move, Relocation
from protocol.etcs import UNKNOWN_LRBG, join_lrbg
from rail_model.messages.vehicle import Odometry, StoredPosition

REMEMBERED_GROUPS: Final = 64
"""3.6.2.2.2 c asks for eight; an RBC that has not heard from the train for long refers to an older one."""


@dataclass(slots=True)
class Group:
    """A balise group that the antenna has passed, with the odometry at its reference balise."""

    nid: int
    nominal: bool | None
    """Whether the train faces its nominal direction. None for a single balise that nobody has oriented."""
    odometer: float
    uncertainty: float
    accuracy: float
    passed_ms: int | None = None
    n_pig: int = 0
    previous: int = UNKNOWN_LRBG
    location: float = 0.0
    chain: int = -1
    """The distances between groups of one chain are known from linking."""


class Origin(NamedTuple):
    """Where the distances of a message start, and by how much that may be wrong."""

    location: float
    doubt: float = 0.0
    anchor: Anchor = Anchor.LINKED


class Position:
    """The confidence interval refers to the SOLR (3.6.4.2.2), and position reports to the LRBG."""

    __slots__ = (
        "_chain", "acceleration", "antenna", "doubt", "front", "groups", "length", "lrbg",
        "max_front", "measured_ms", "min_front", "odometer", "offset", "solr", "speed", "uncertainty",
    )  # fmt: skip

    def __init__(self, antenna: float, length: float, now_ms: int) -> None:
        self.antenna = antenna
        self.length = length
        self.groups: dict[int, Group] = {}
        self.lrbg: Group | None = None
        self.solr: Group | None = None
        self.offset = 0.0
        """The antenna's place on the axis less the odometer."""
        self._chain = 0
        self.measure(now_ms, Odometry(0.0, 0.0, 0.0, 0.0))

    def measure(self, now_ms: int, odometry: Odometry) -> None:
        self.measured_ms = now_ms
        self.odometer = odometry.distance
        self.speed = odometry.speed
        self.acceleration = odometry.acceleration
        self.uncertainty = odometry.uncertainty
        self._estimate()

    @property
    def min_rear(self) -> float:
        return self.min_front - self.length

    @property
    def min_antenna(self) -> float:
        return self.min_front - self.antenna

    def restore(self, stored: StoredPosition, accuracy: float) -> None:
        nid = join_lrbg(stored.nid_c, stored.nid_bg)
        self.pass_group(Group(nid, stored.faces_nominal, -stored.antenna_distance, -stored.uncertainty, accuracy))

    def forget(self) -> None:
        self.groups.clear()
        self.lrbg = self.solr = None
        self._estimate()

    def doubt_against(self, group: Group | None, uncertainty: float | None = None) -> float:
        """L_DOUBTOVER and L_DOUBTUNDER, now or at the moment when the odometry had that `uncertainty`."""
        uncertainty = self.uncertainty if uncertainty is None else uncertainty
        return uncertainty if group is None else group.accuracy + max(uncertainty - group.uncertainty, 0.0)

    def pass_group(self, group: Group, linked_at: float | None = None) -> Relocation:
        """Make it LRBG and SOLR."""
        if self.lrbg is not None:
            group.previous = self.lrbg.previous if self.lrbg.nid == group.nid else self.lrbg.nid
        self.groups.pop(group.nid, None)
        self.groups[group.nid] = self.lrbg = group
        if len(self.groups) > REMEMBERED_GROUPS:
            del self.groups[next(iter(self.groups))]
        if linked_at is None:
            return self._refer_by_odometry(group, Anchor.BEHIND)
        margin = 2 * self.solr.accuracy if self.solr else None
        former_offset, former_doubt = self.offset, self.doubt
        group.location, group.chain = linked_at, self._chain
        self.solr, self.offset = group, linked_at - group.odometer
        self._estimate()
        return Relocation(Move(self.offset - former_offset, max(former_doubt - self.doubt, 0.0), Anchor.BEHIND), margin)

    def apply_linking(self, reference: Group, distances: Mapping[int, float]) -> Relocation | None:
        """Use the distances from `reference` to groups passed since (3.6.4.2.2)."""
        passed = [g for g in self.groups.values() if g.odometer > reference.odometer and distances.get(g.nid, 0) > 0]
        latest = passed[-1] if passed else reference
        relocation = None if latest is self.solr else self._refer_by_odometry(latest, Anchor.AHEAD)
        if passed:
            reference.location, reference.chain = latest.location - distances[latest.nid], self._chain
        for group in passed[:-1]:
            group.location, group.chain = reference.location + distances[group.nid], self._chain
        return relocation

    def origin(self, group: Group) -> Origin:
        if group.chain == self._chain:
            return Origin(group.location)
        anchor = Anchor.BEHIND if self.solr and group.odometer < self.solr.odometer else Anchor.AHEAD
        return Origin(group.odometer + self.offset, max(self.doubt_against(group) - self.doubt, 0.0), anchor)

    def _refer_by_odometry(self, group: Group, anchor: Anchor) -> Relocation:
        former_doubt = self.doubt
        self._chain += 1
        group.location, group.chain = group.odometer + self.offset, self._chain
        self.solr = group
        self._estimate()
        return Relocation(Move(0.0, max(former_doubt - self.doubt, 0.0), anchor))

    def _estimate(self) -> None:
        self.front: float = self.odometer + self.offset + self.antenna
        self.doubt: float = self.doubt_against(self.solr)
        self.min_front: float = self.front - self.doubt
        self.max_front: float = self.front + self.doubt
