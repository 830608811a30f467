"""Trains in both directions, a dispatcher who sets and cancels routes at random, and a radio that loses much."""

from itertools import combinations
from random import Random

import pytest

from etcs_stub.trackside.blocks import FixedBlocks
from protocol.etcs import Mode
from rail_model.messages.trackside import CancelRoute, EmergencyStop, SetRoute
from rail_model.path import Path
from tests.etcs_trackside.lines import passing_loop
from tests.etcs_trackside.rig import Rig

STARTS = [(1450, "up", "west"), (950, "up", "west"), (2700, "up", "west"), (3800, "up", "loop")]
STARTS += [(6050, "down", "east"), (4250, "down", "east"), (3200, "down", "through"), (5700, "down", "east")]


class Traffic:
    def __init__(self, seed):
        self.random, self.rig = Random(seed), Rig(passing_loop())
        self.cabs = [
            self.rig.train(front, str(number), way=way, tracks=[track])
            for number, (front, way, track) in enumerate(self.random.sample(STARTS, 4), 1)
        ]
        self.distance_run = 0
        for cab in self.cabs:
            cab.deaf = cab.mute = lambda: self.random.random() < 0.3

    def step(self):
        random, rig, cab = self.random, self.rig, self.random.choice(self.cabs)
        route = random.choice(list(rig.plan.route_by_id))
        cab.grants_shortening = random.random() < 0.7
        rig.tell(random.choices([SetRoute(route), CancelRoute(route)], [3, 2])[0])
        if random.random() < 0.1:
            rig.tell(EmergencyStop(cab.number, revoke=random.random() < 0.9))
        for cab in self.cabs:
            self._drive(cab)
        rig.wait(4)

    def _drive(self, cab):
        if cab.mode is Mode.TR:
            cab.speed = 0
            cab.change_mode(Mode.PT)
        elif cab.mode in (Mode.SB, Mode.PT):
            cab.start()
        elif cab.end is not None:
            self._follow_the_authority(cab)
            step = max(0, min(40, cab.end - 10 - cab.front))
            cab.step(cab.front + step, step / 4)
            self.distance_run += step
            cab.report()

    def _follow_the_authority(self, cab):
        """The linking tells which leg it leads over."""
        groups = {group.id: group.track for group in self.rig.network.balise_groups}
        for track in {groups[group] for _, group in cab.authority.links} & {"through", "loop"}:
            cab.path = Path.through(self.rig.network, cab.path.direction, [track])

    def claim(self, cab):
        """The sections that a train stands in or may run into."""
        if cab.end is not None:
            self._follow_the_authority(cab)
        farthest = max(cab.front, cab.front if cab.end is None else cab.danger_point)
        return set(self.rig.plan.sections_under(cab.path, cab.front - cab.length, farthest))

    def shared_sections(self):
        return {section for a, b in combinations(map(self.claim, self.cabs), 2) for section in a & b}

    def points_against_a_train(self):
        lie = {order.points: order.position.value for order in self.rig.to_wayside}
        return [
            points
            for cab in self.cabs
            for points, section in self.rig.plan.section_of_points.items()
            if section in self.claim(cab) and (lie.get(points) == "reverse") != ("loop" in cab.path.track_ids)
        ]


@pytest.mark.parametrize("seed", range(6))
def test_no_two_trains_ever_have_the_same_track(seed):
    traffic = Traffic(seed)
    for _ in range(200):
        traffic.step()
        assert not traffic.shared_sections()
        assert not traffic.points_against_a_train()
    assert traffic.distance_run > 500
    assert traffic.rig.trackside.bad_packets == 0


def test_the_search_finds_an_rbc_that_does_not_look(monkeypatch):
    monkeypatch.setattr(FixedBlocks, "_is_free", lambda *arguments: True)
    monkeypatch.setattr(FixedBlocks, "hazard", lambda *arguments: None)

    def finds_a_fault(seed):
        traffic = Traffic(seed)
        return any(traffic.step() or traffic.shared_sections() for _ in range(200))

    assert any(map(finds_a_fault, range(6)))
