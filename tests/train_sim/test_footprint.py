import pytest

from atolab.scenario import load_scenario
from rail_model.infrastructure import Direction, PointsPosition
from rail_model.path import Path
from train_sim.footprint import Footprint
from train_sim.ground import Ground


@pytest.fixture
def ground():
    return Ground(load_scenario().network, {})


def train_at(ground, chainage, track="west", direction=Direction.UP, name="1"):
    path = Path.through(ground.network, direction, [track])
    footprint = Footprint(name, ground, path, path.running(chainage), 75)
    assert footprint.update() is None
    return footprint


def move(footprint, chainage):
    footprint.front = footprint.path.running(chainage)
    return footprint.update()


def test_a_train_goes_where_the_points_lie(ground):
    train = train_at(ground, 5000)
    ground.lay_points("W1", PointsPosition.REVERSE)
    train.update()
    assert move(train, 5650) is None
    assert train.track == "loop"


def test_running_through_points_that_lie_wrong_is_an_accident(ground):
    assert move(train_at(ground, 6300, "loop"), 6420) == "derailed on points W2"


def test_so_is_running_into_the_buffers(ground):
    assert move(train_at(ground, 100, direction=Direction.DOWN), -1) == "ran into the buffers"


def test_trains_collide_on_one_track_but_pass_on_two(ground):
    train_at(ground, 6000, "through", Direction.DOWN, name="2")
    assert move(train_at(ground, 5800, "loop"), 6030) is None
    assert move(train_at(ground, 5800, "through", name="3"), 6030) == "collided with train 2"


def test_balises_are_read_in_the_order_of_passing(ground):
    train = train_at(ground, 500)
    first = train.balises[2].position
    assert [found.n_pig for found in train.balises_between(first - 1, first + 4)] == [0, 1]
    assert [found.n_pig for found in train.balises_between(first + 4, first - 1)] == [1, 0]
