"""Trains in both directions, a dispatcher who sets and cancels routes at random, and a radio that loses much."""

from itertools import combinations
from random import Random

import pytest

from etcs_stub.trackside.blocks import FixedBlocks
from protocol.etcs import Message, Mode, join_lrbg
from protocol.sampling import random_value
from rail_model.actor import Interface, Packet
from rail_model.messages.trackside import CancelRoute, EmergencyStop, SetRoute
from rail_model.path import Path
from tests.etcs_trackside.lines import passing_loop
from tests.etcs_trackside.rig import RADIO, Rig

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


@pytest.mark.parametrize("seed", range(4))
def test_a_train_that_says_anything_at_all_takes_no_track_from_another(seed):
    """Legal messages with random content, most of them about this line's balise groups."""
    random, rig = Random(seed), Rig(passing_loop())
    rig.set_routes("UW1", "UW2", "UT")
    rig.set_routes("DE1", "DE2", "DL")
    honest, liar = rig.train(950, "1", tracks=["through"]), rig.train(6050, "2", way="down", tracks=["loop"])
    liar.deaf = lambda: True
    for _ in range(600):
        message = random_value(RADIO, random, number=random.choice([n for n in Message if n > 128 and n != 156]))
        message |= {"T_TRAIN": liar.clock, "NID_ENGINE": 2}
        if "T_TRAIN_ref" in message:
            message["T_TRAIN_ref"] = liar.sent_to_it[-1][1]["T_TRAIN"]
        for packet in message["packets"]:
            if packet["NID_PACKET"] == 0 and random.random() < 0.8:
                packet.clear()
                packet |= liar.position() | {"M_MODE": random.choice([0, 0, 2, 6, 7, 8])}
            elif "NID_LRBG" in packet and random.random() < 0.9:
                packet |= {"NID_LRBG": join_lrbg(1, random.randint(1, 14)), "Q_SCALE": random.choice([0, 1])}
                packet |= {"D_LRBG": random.randrange(900), "L_DOUBTOVER": 9, "L_DOUBTUNDER": 9}
                packet |= {"M_MODE": random.choice([0, 0, 2, 6, 7, 8, 13]), "Q_DIRLRBG": random.randrange(2)}
        rig.tell(Packet(Interface.RADIO, RADIO.encode(message)), liar.address)
        rig.wait(0.3)
        if random.random() < 0.1:
            liar.open_session()
            liar.give_train_data()
    given = [e.details for e in rig.events if e.kind == "authority" and e.details["train"] != "1"]
    assert len(given) > 1
    assert all(details["track"] in ("east", "loop") for details in given)
    assert honest.end == 3850


def test_the_search_finds_an_rbc_that_does_not_look(monkeypatch):
    monkeypatch.setattr(FixedBlocks, "_obstacle", lambda *arguments: None)
    monkeypatch.setattr(FixedBlocks, "hazard", lambda *arguments: None)

    def finds_a_fault(seed):
        traffic = Traffic(seed)
        return any(traffic.step() or traffic.shared_sections() for _ in range(200))

    assert any(map(finds_a_fault, range(6)))
