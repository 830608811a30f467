import gc
import json
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from atolab.cli import main

pytest_plugins = ["tests.browser"]

SHARED = Path(__file__).resolve().parents[2] / "shared"

# A background job ignores Ctrl+C, and so would the programs that tests start and interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


def pytest_collection_finish():
    """Thousands of collected tests make each search for garbage slow, and a simulation causes many."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party vectors and lines, which is not part of the project."""
    if not (SHARED / "vectors").is_dir():
        pytest.skip("third-party reference data not found in ../shared")
    return SHARED


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def atolab(capsys):
    """Call the command line in this process."""

    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return call
