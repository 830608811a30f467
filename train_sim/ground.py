"""What physically lies on the ground, shared by all trains."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from rail_model.forces import DRY_FRICTION
from rail_model.infrastructure import PointsPosition, Stretch
from rail_model.network import Network
from rail_model.signalling import SignallingPlan
from train_sim.scenery import Scenery

if TYPE_CHECKING:
    from train_sim.footprint import Footprint


class Ground:
    def __init__(self, network: Network, telegrams: Mapping[int, Sequence[bytes]]) -> None:
        """`telegrams` holds each balise group's, by N_PIG."""
        self.network = network
        self.plan = SignallingPlan(network)
        self.telegrams = telegrams
        self.points: dict[str, PointsPosition | None] = {points.id: PointsPosition.NORMAL for points in network.points}
        self.points_changes = 0
        self.occupants: dict[str, list[Footprint]] = defaultdict(list)
        self.trains: dict[Footprint, None] = {}
        """All that stand on the rails, as an ordered set."""
        self.failed_ttds: set[str] = set()
        self.lights_on: set[str] = set()
        """The crossings that warn the road."""
        self.scenery = Scenery()
        self.is_eventful = False
        """Whether anything but trains in service has ever been on or beside the line. Until then nobody looks."""
        self._friction: list[tuple[Stretch, float]] = []

    def lay_points(self, points: str, position: PointsPosition | None) -> None:
        self.points[points] = position
        self.points_changes += 1

    def shows_occupied(self, ttd: str) -> bool:
        return ttd in self.failed_ttds or any(self.occupants[section] for section in self.plan.ttds[ttd])

    def set_friction(self, stretch: Stretch, friction: float) -> None:
        self._friction.insert(0, (stretch, friction))

    def friction(self, train: "Footprint") -> float:
        """At the front of a train."""
        for stretch, friction in self._friction:
            if stretch.start <= train.chainage <= stretch.end:
                return friction
        return DRY_FRICTION
