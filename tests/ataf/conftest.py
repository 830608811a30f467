import pytest

from tests.etcs_trackside.lines import plain_line
from tests.etcs_trackside.rig import Rig


@pytest.fixture
def start():
    """A train 100 m before the marker at 1000 m, or at 5000 m running down, with routes set over three blocks."""

    def at_marker(*rules, way="up", front=None, routes=True):
        rig = Rig(plain_line(6000, ataf=list(rules)))
        if routes:
            rig.set_line(*((1, 4, "U") if way == "up" else (5, 2, "D")))
        return rig, rig.train(front or (900 if way == "up" else 5100), way=way)

    return at_marker
