"""The true motion under a reckless driver. The seeds take each kind of train, both directions, and slippery rail."""

import pytest

from tests.etcs_onboard.reckless_runs import reckless_run


@pytest.mark.parametrize("seed", [3, 4, 9, 14])
def test_the_train_keeps_to_the_limits_and_stops_short_of_the_svl(seed):
    run = reckless_run(seed)
    assert run.eoa - 20 < max(place for place, _ in run.motion) < run.svl
    assert run.worst_excess() < 0
