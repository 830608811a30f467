from itertools import pairwise

import pytest

from atolab.simulation.link_faults import Delivery, Fault, FaultyLink, LinkFaults

PACKETS = [(100 * index, index.to_bytes(4)) for index in range(4000)]


def arrivals(seed=1, **faults):
    """The time, the bytes sent and the delivery, in the order of arrival."""
    link = FaultyLink(LinkFaults(**faults), seed)
    found = [(now + got.delay_ms, data, got) for now, data in PACKETS for got in link.carry(now, data)]
    return sorted(found, key=lambda arrival: arrival[0])


def test_a_link_is_perfect_by_default():
    assert arrivals() == [(now, data, Delivery(0, data)) for now, data in PACKETS]


def test_the_seed_decides():
    faults = {"loss": 0.1, "jitter": 1, "corruption": 0.1, "outage": 0.1}
    assert arrivals(1, **faults) == arrivals(1, **faults) != arrivals(2, **faults)


@pytest.mark.parametrize(("faults", "share"), [({"loss": 0.2}, 0.8), ({"duplication": 0.2}, 1.2), ({"loss": 1}, 0)])
def test_so_many_arrive(faults, share):
    assert len(arrivals(**faults)) / len(PACKETS) == pytest.approx(share, abs=0.02)


def test_jitter_keeps_its_bounds_and_the_order():
    found = arrivals(delay=1, jitter=0.5)
    delays = [got.delay_ms for *_, got in found]
    assert 1000 <= min(delays) < 1100
    assert 1490 < max(delays) <= 1500
    assert [sent for _, sent, _ in found] == [data for _, data in PACKETS]


def test_only_packets_marked_reordered_are_overtaken():
    overtaken = [late for early, late in pairwise(arrivals(reordering=0.1, jitter=0.3)) if late[1] < early[1]]
    assert len(overtaken) > 300
    assert {got.faults for *_, got in overtaken} == {(Fault.REORDERED,)}


def test_corruption_flips_one_bit_and_says_so():
    flips = {
        ((int.from_bytes(sent) ^ int.from_bytes(got.data)).bit_count(), got.faults)
        for _, sent, got in arrivals(corruption=0.5)
    }
    assert flips == {(0, ()), (1, (Fault.CORRUPTED,))}
    assert FaultyLink(LinkFaults(corruption=1), 1).carry(0, b"") == [Delivery(0, b"")]


def test_both_directions_share_their_outages():
    faults = LinkFaults(outage=0.25, outage_duration=0.5)
    up, down = ([bool(link.carry(*packet)) for packet in PACKETS] for link in (FaultyLink(faults, 1, n) for n in "ud"))
    assert up == down
    assert sum(up) / len(up) == pytest.approx(0.75, abs=0.05)
    assert all(len(set(up[start : start + 5])) == 1 for start in range(0, len(up), 5))
