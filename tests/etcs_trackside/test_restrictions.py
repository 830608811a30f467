from random import Random

import pytest

from protocol.etcs import Mode
from rail_model.messages.trackside import CrossingDetected, EmergencyStop, SlipperyArea, SpeedRestriction
from rail_model.units import KMH
from tests.etcs_trackside.lines import plain_line
from tests.etcs_trackside.rig import AUTHORITIES, Rig

CROSSINGS = [
    {"id": "near", "start": 1500, "end": 1510, "speed": "12 km/h"},
    {"id": "far", "start": 3500, "end": 3520, "stop_within": None},
]


@pytest.fixture
def rig():
    rig = Rig(plain_line(level_crossings=CROSSINGS))
    rig.set_line(1, 4)
    return rig


def test_a_restriction_comes_in_the_message_of_the_authority(rig):
    rig.order(SpeedRestriction("works", 2000.5, 2400.5, 42 * KMH))
    cab = rig.train(950)
    assert 65 in cab.authority.packets
    assert cab.speed_restrictions == {127: (2000, 2401, 40)}


def test_a_very_long_restriction_does_not_coarsen_the_authority(rig):
    rig.order(SpeedRestriction("storm", 2000, 90_000, 80 * KMH))
    cab = rig.train(950, length=193)
    assert (cab.end, cab.speed_restrictions) == (4000, {127: (1994, 90_004, 80)})


def test_a_restriction_holds_for_both_directions():
    rig = Rig(plain_line())
    rig.set_line(4, 1, "D")
    rig.order(SpeedRestriction("works", 2000, 2400, 40 * KMH))
    assert list(rig.train(4050, way="down").speed_restrictions.values()) == [(-2400, -2000, 40)]


def test_a_restriction_is_set_changed_and_lifted_under_an_authority(rig):
    cab = rig.train(950)
    rig.order(SpeedRestriction("works", 2000, 2400, 40 * KMH))
    rig.order(SpeedRestriction("works", 2100, 2400, 20 * KMH))
    assert cab.speed_restrictions == {127: (2100, 2400, 20)}
    rig.order(SpeedRestriction("works", 0, 0, None))
    assert cab.speed_restrictions == {}


def test_a_restriction_beyond_the_authority_waits_for_its_extension(rig):
    cab = rig.train(950)
    rig.order(SpeedRestriction("works", 4500, 4600, 40 * KMH))
    assert cab.speed_restrictions == {}
    rig.set_line(4, 5)
    assert len(cab.speed_restrictions) == 1


def test_a_restriction_moved_out_of_reach_is_lifted(rig):
    cab = rig.train(950)
    rig.order(SpeedRestriction("works", 2000, 2400, 40 * KMH))
    rig.order(SpeedRestriction("works", 9000, 9400, 40 * KMH))
    assert cab.speed_restrictions == {}


def test_restrictions_that_do_not_fit_arrive_before_the_authority(rig):
    rig.order(*(SpeedRestriction(f"{n}", 1200 + 100 * n, 1250 + 100 * n, 10) for n in range(25)))
    cab = rig.train(950)
    counts = [sum(packet["NID_PACKET"] == 65 for packet in h.message.get("packets", ())) for h in cab.heard]
    assert counts[-3:] == [10, 10, 5]
    assert [number in AUTHORITIES for number in cab.numbers()[-3:]] == [False, False, True]
    assert len(cab.speed_restrictions) == 25


def test_a_restriction_whose_acknowledgement_was_lost_is_still_lifted(rig):
    cab = rig.train(950)
    cab.mute = lambda: True
    rig.order(SpeedRestriction("works", 2000, 2400, 40 * KMH))
    assert len(cab.speed_restrictions) == 1
    rig.order(SpeedRestriction("works", 0, 0, None))
    assert cab.speed_restrictions == {}


def test_restrictions_are_sent_again_after_a_trip(rig):
    rig.order(CrossingDetected("near", False))
    cab = rig.train(950)
    rig.order(EmergencyStop("1"))
    cab.crossings.clear()
    cab.change_mode(Mode.PT)
    rig.order(EmergencyStop("1", revoke=True))
    cab.start()
    assert len(cab.crossings) == 1


def test_crossings_are_announced_while_they_are_not_protected(rig):
    cab = rig.train(950)
    assert cab.crossings == {}
    rig.order(CrossingDetected("near", False), CrossingDetected("far", False))
    assert sorted(cab.crossings.values()) == [(1500, 1510, 10, 50), (3500, 3520, 10, None)]
    rig.order(CrossingDetected("near", True))
    assert list(cab.crossings.values()) == [(3500, 3520, 10, None)]
    assert rig.told(CrossingDetected)[-1] == CrossingDetected("near", True)


def test_a_crossing_under_the_train_is_not_made_its_end_of_authority(rig):
    cab = rig.train(950)
    cab.run_to(1550)
    rig.order(CrossingDetected("near", False))
    assert cab.crossings == {}


def test_slippery_areas_are_joined_sent_in_order_and_taken_back(rig):
    cab = rig.train(950)
    rig.order(SlipperyArea("c", 3000, 3500, True))
    rig.order(SlipperyArea("a", 1200, 1600, True), SlipperyArea("b", 1500, 2000, True))
    assert cab.slippery == [(1200, 2000), (3000, 3500)]
    rig.order(SlipperyArea("a", 1200, 1600, False))
    assert cab.slippery == [(1500, 2000), (3000, 3500)]
    rig.order(SlipperyArea("b", 0, 0, False), SlipperyArea("c", 0, 0, False))
    assert cab.slippery == []


@pytest.mark.parametrize("seed", range(25))
def test_over_a_lossy_radio_the_train_ends_up_with_what_is_in_force(rig, seed):
    random, cab = Random(seed), rig.train(950)
    cab.deaf = cab.mute = lambda: random.random() < 0.4
    speeds, wet = {}, {}
    for _ in range(40):
        name, start, on = random.choice("abcd"), 100 * random.randrange(10, 35), random.random() < 0.7
        end = start + 100 * random.randint(1, 5)
        if random.random() < 0.5:
            speeds[name] = (start, end, 40) if on else None
            rig.tell(SpeedRestriction(name, start, end, 40 * KMH if on else None))
        else:
            wet[name] = range(start, end, 100) if on else ()
            rig.tell(SlipperyArea(name, start, end, on))
        rig.wait(random.choice([0, 0.01, 0.05, 5]))
    cab.deaf = cab.mute = lambda: False
    cab.report()
    rig.wait(10)
    assert sorted(cab.speed_restrictions.values()) == sorted(filter(None, speeds.values()))
    known = {place for start, end in cab.slippery for place in range(int(start), int(end), 100)}
    assert known == {place for area in wet.values() for place in area}
