"""Stored locations stay on the safe side when the reference group changes (3.6.4.2.5)."""

import pytest

from rail_model.units import KMH
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import Rig


def slowed_between(rig):
    """Where the true front is when the ceiling falls to 50 km/h, and when it rises again."""

    def slow():
        return rig.etcs._running[0].monitor.ceiling.permitted < 51 * KMH

    return rig.run_until(slow, kmh=36), rig.run_until(lambda: not slow(), kmh=36)


@pytest.mark.parametrize("scale", [0.98, 1.02])
def test_a_restriction_from_an_unlinked_group_does_not_move_with_the_next_linked_one(scale):
    rig = Rig(scale=scale, tolerance=0.02, q_nvlocacc=1).start(5000, p.linking({2: 2100, 3: 2200, 4: 4000}))
    rig.lay_group(7, 2000, p.tsr(1, 500, 100, 50), Q_LINK=0)
    rig.lay_group(2, 2100)
    rig.lay_group(3, 2200)
    start, end = slowed_between(rig)
    assert 2440 < start <= 2501
    assert 2600 <= end <= 2660


@pytest.mark.parametrize("misplaced", [-10, 10])
def test_data_relocated_by_odometry_get_a_margin_when_linking_resumes(misplaced):
    """Group 2 lies 10 m from where the RBC believes it, which its accuracy of 12 m allows."""
    rig = Rig().start(5000, p.tsr(1, 2000, 100, 50))
    rig.lay_group(2, 1000 + misplaced)
    rig.lay_group(3, 1500)
    rig.run_to(1100, kmh=36)
    rig.lrbg = 2
    rig.radio(24, p.linking({3: 500, 4: 3000}))
    assert slowed_between(rig) == pytest.approx((2000 - misplaced - 25, 2100 - misplaced + 25), abs=1)


def test_the_margin_is_taken_once_and_not_from_data_of_the_reference_group():
    rig = Rig().start(5000)
    rig.lay_group(2, 1000)
    rig.lay_group(3, 1500)
    rig.lay_group(4, 1700)
    rig.run_to(1100, kmh=36)
    rig.lrbg = 2
    rig.radio(24, p.linking({3: 500, 4: 700, 5: 3000}), p.tsr(1, 1000, 100, 50))
    assert slowed_between(rig) == pytest.approx((1999, 2101), abs=1)
    assert rig.reported("etcs_balise_error") == []
    assert rig.dynamic["N_LOC_EOALOA"] - rig.dynamic["N_LOC_SVL"] == 2400


def drifting(groups, **authority):
    """Without linking, so that each group relocates by odometry."""
    rig = Rig(tolerance=0.02, q_nvlocacc=1).start(3000, **authority)
    for nid, place in groups.items():
        rig.lay_group(nid, place)
    return rig


def test_a_timer_starts_at_the_same_place_after_relocation_by_odometry():
    def expired_at(groups):
        rig = drifting(groups, Q_ENDTIMER=1, T_ENDTIMER=0, D_ENDTIMERSTARTLOC=500)
        return rig.run_until(lambda: len(rig.reported("etcs_authority")) > 1, kmh=36)

    assert expired_at({2: 2000}) == expired_at({})


def test_a_section_timer_stops_at_the_same_place_after_relocation_by_odometry():
    section = {"Q_SECTIONTIMER": 1, "T_SECTIONTIMER": 222, "D_SECTIONTIMERSTOPLOC": 2500}
    rig = drifting({2: 2000}, **section)
    rig.run_to(2600, kmh=36)
    assert rig.reported("etcs_authority")[-1]["reason"] == "time-out"


def spare_way_after_the_trip(rig):
    """From the max safe front end to the SvL, less a stop from the release speed: 2.5 s, then 1 m/s²."""
    kernel = rig.etcs._running[0]
    rig.run_to(2990, kmh=72)
    rig.speed = 18 * KMH
    while rig.mode != "TR":
        speed, way = kernel.monitor.release.speed, kernel.plan.ending.svl - kernel.state.position.max_front
        rig.step()
    return way - speed * 2.5 - speed**2 / 2


def test_the_release_speed_allows_for_a_trip_that_relocation_has_delayed():
    rig = drifting({2: 2950}, svl=200, release=p.ON_BOARD)
    assert 0 < spare_way_after_the_trip(rig) < 30


def test_the_release_speed_falls_when_the_odometry_is_worse_than_predicted():
    rig = Rig(tolerance=0.065).start(3000, svl=480, release=p.ON_BOARD)
    assert 0 < spare_way_after_the_trip(rig) < 30
