import pytest

from tests.ato_ob.rig import Rig


@pytest.fixture
def profile():
    """Modules about SUBSET-126 override this to run in both."""
    return "b1"


@pytest.fixture
def rig(profile):
    """Just switched on, so a test can still change what it will hear."""
    return Rig(profile)


@pytest.fixture
def engaged(rig):
    """Driving at 20 m/s between the first two stops."""
    rig.depart().go_to(500)
    assert rig.state == "EG"
    return rig
