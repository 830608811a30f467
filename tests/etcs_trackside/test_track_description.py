from itertools import accumulate, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rail_model.infrastructure import Direction
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.track_description import etcs_gradients, etcs_speed_limits, merged, on_grid
from rail_model.units import KMH
from tests.etcs_trackside.lines import passing_loop, plain_line


@st.composite
def profiles(draw):
    steps = draw(st.lists(st.tuples(st.integers(1, 3000), st.integers(-9, 9)), min_size=1, max_size=60))
    ends = list(accumulate(length / 8 for length, _ in steps))
    return [Section(start, end, value) for start, end, (_, value) in zip([0.0, *ends], ends, steps, strict=False)]


def is_nowhere_higher(result, original):
    profile = StepProfile((section.start, section.value) for section in result)
    return all(part.value <= value for start, end, value in original for part in profile.sections(start, end))


@given(profiles(), st.integers(2, 12))
def test_merging_meets_the_count_and_never_raises_a_value(sections, most):
    result = merged(sections, most)
    assert len(result) <= most
    assert (result[0].start, result[-1].end) == (sections[0].start, sections[-1].end)
    assert is_nowhere_higher(result, sections)


@given(profiles(), st.sampled_from([1.0, 10.0]))
def test_the_grid_never_raises_a_value(sections, step):
    result = on_grid(sections, origin=3.0, step=step)
    assert all((section.start - 3) % step == 0 for section in result)
    assert is_nowhere_higher(result, sections)


def test_the_border_that_costs_least_goes_first():
    sections = [Section(0, 100, 5), Section(100, 110, 6), Section(110, 300, 1)]
    assert merged(sections, 2) == [Section(0, 110, 5), Section(110, 300, 1)]


def test_only_a_crowded_stretch_is_merged():
    sections = [Section(start, end, n % 2) for n, (start, end) in enumerate([(0, 500), (500, 900), (900, 1500)])]
    assert merged(sections, 2, within=300) == sections
    assert len(merged(sections, 2, within=500)) < 3


def test_a_regular_profile_is_thinned_evenly():
    sections = [Section(100 * n, 100 * n + 100, n % 2) for n in range(400)]
    borders = [section.start for section in merged(sections, 10, within=4000)]
    assert max(b - a for a, b in pairwise([*borders, 40_000])) < 4000


def test_a_gradient_is_rounded_down_in_each_direction():
    network = plain_line(gradients=[{"start": 0, "gradient": "2.5 ‰"}])
    found = [etcs_gradients(Path(network, way, ["main"])).at(way.sign * 500) for way in Direction]
    assert found == pytest.approx([0.002, -0.003])


def test_a_tracks_own_limit_counts():
    limits = etcs_speed_limits(Path.through(passing_loop(), Direction.DOWN, ["loop"]))
    assert [limits.at(-at) / KMH for at in (4001, 3999, 3001, 2999)] == pytest.approx([100, 40, 40, 100])
