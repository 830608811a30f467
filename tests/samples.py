"""The project's own example files, as starting points for tests."""

from pathlib import Path

from atolab.importers import load_line, load_train
from atolab.scenario import Scenario, load_scenario

EXAMPLES = Path(__file__).parent.parent / "examples"
KMH = 1 / 3.6


def branch_line(**changes):
    """3.6 km of single track with Harbour, Market and Lighthouse, whose marks are at 195, 1595 and 3295 m."""
    return load_line(EXAMPLES / "line.yaml")[0].revised(**changes)


def suburban_unit(**changes):
    return load_train(EXAMPLES / "train.yaml")[0].revised(**changes)


def shuttle(**changes):
    """Train 12 up the branch line, with no events unless given."""
    timetable = load_scenario(EXAMPLES / "shuttle.yaml").timetable
    parts = {"network": branch_line(), "train_types": {"unit": suburban_unit()}, "timetable": timetable}
    return Scenario(**{**parts, **changes}).equipped()
