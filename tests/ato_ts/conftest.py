import pytest

from tests.ato_ts.peer import Site, Train, journey


@pytest.fixture(params=["b1", "ktcs"])
def profile(request):
    return request.param


@pytest.fixture
def site(profile):
    """An ATO-TS that knows the journey of train 1."""
    site = Site(profile)
    site.tell(journey())
    return site


@pytest.fixture
def train(site):
    """Train 1, with a session."""
    train = Train(site)
    train.shake_hands()
    return train
