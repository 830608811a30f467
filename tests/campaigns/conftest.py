import csv
import time

import pytest

from atolab.campaigns.store import FILE_NAME, open_store
from atolab.cli import main

NAME = "=1+1 <b>hop</b>"
SCENARIO = f"""\
format: atolab-scenario
version: 1
name: "{NAME}"
network:
  tracks: [{{id: main, start: 0 m, end: 900 m}}]
  speed_limits: [{{start: 0 m, speed: 60 km/h}}]
  stations:
    - {{name: A, platforms: [{{start: 100 m, end: 250 m}}]}}
    - {{name: B, platforms: [{{start: 400 m, end: 550 m}}]}}
train_types: {{unit: TRAIN}}
trains: [{{number: 1, preparation: 15 s}}]
timetable:
  services: [{{number: 1, calls: [{{station: A, departure: 08:00}}, {{station: B, arrival: 08:00:55}}]}}]
"""
GRID = ("--seeds", "1..3", "--sweep", "adhesion=0.25,0.02", "--sweep", "link-loss=0%,2%")
RUNS = 12


@pytest.fixture(scope="session")
def hop(tmp_path_factory, pytestconfig):
    """A scenario file with one run of 300 m."""
    path = tmp_path_factory.mktemp("campaigns") / "hop.yaml"
    path.write_text(SCENARIO.replace("TRAIN", str(pytestconfig.rootpath / "examples" / "train.yaml")), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def finished(hop):
    """The folder of an undisturbed campaign over the grid."""
    folder = hop.parent / "it's finished"
    assert main(["campaign", "run", str(hop), *GRID, "--jobs", "1", "--out", str(folder)]) == 1
    return folder


def rows_of(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def outcomes_of(folder):
    """The rows, without what depends on the machine and the folder."""
    return [{key: cell for key, cell in row.items() if key not in ("wall_s", "replay")} for row in rows_of(folder)]


def results_in(folder):
    if not (folder / FILE_NAME).exists():
        return {}
    with open_store(folder) as store:
        return store.results()


def wait_until(condition, seconds=180):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "it did not come about"
        time.sleep(0.02)
    return found
