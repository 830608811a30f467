"""What the train measures, where that differs from the truth."""

import pytest

from rail_model.infrastructure import Direction
from rail_model.path import Path
from tests.samples import branch_line
from train_sim import Ground
from train_sim.footprint import Footprint
from train_sim.odometer import Odometer


def test_a_new_error_leaves_what_was_measured_and_the_uncertainty_covers_both():
    odometer = Odometer(200, 0.01)
    odometer.set_error(-0.04, 1200, 1000)
    assert odometer.read(1200, 1000) == pytest.approx((1010, 15))
    assert odometer.read(2200, 2000) == pytest.approx((1970, 75))


@pytest.mark.parametrize(("direction", "expected"), [(Direction.UP, [500, 900.4]), (Direction.DOWN, [899.6, 500])])
def test_only_a_virtual_group_is_read_late(direction, expected):
    groups = [{"id": 1, "position": 500, "balises": 1}, {"id": 2, "position": 900, "balises": 1, "virtual": True}]
    path = Path(network := branch_line(balise_groups=groups), direction, ["main"])
    footprint = Footprint("12", Ground(network, {}), path, path.running(700), 50, satellite_error=0.4)
    assert [path.chainage(balise.position) for balise in footprint.balises] == pytest.approx(expected)
