import math

import pytest

from rail_model.profile import Section, StepProfile

PROFILE = StepProfile([(0, 1.0), (100, 3.0), (300, 2.0)])


@pytest.mark.parametrize(("position", "value"), [(-50, 1), (99.9, 1), (100, 3), (300, 2), (1e6, 2)])
def test_a_value_holds_from_its_start_and_beyond_the_ends(position, value):
    assert PROFILE.at(position) == value


def test_the_mean_weighs_sections_by_length():
    assert PROFILE.mean(50, 350) == pytest.approx((50 * 1 + 200 * 3 + 50 * 2) / 300)
    assert PROFILE.mean(-100, 0) == 1


def test_sections_are_clipped():
    assert list(PROFILE.sections(50, 150)) == [(50, 100, 1), (100, 150, 3)]


def test_the_lowest_of_overlapping_sections_holds():
    lowest = StepProfile.lowest([Section(0, 100, 30), Section(50, 200, 20), Section(60, 70, 25)])
    assert [lowest.at(x) for x in (-1, 0, 55, 65, 199, 200)] == [math.inf, 30, 20, 20, 20, math.inf]


def test_a_mirrored_gradient_changes_its_sign():
    mirrored = PROFILE.mirrored(-1)
    assert [mirrored.at(-x) for x in (-10, 50, 200, 400)] == [-1, -1, -3, -2]
