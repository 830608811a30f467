import pytest

from atolab.fuzzing.agents import JOURNEY
from atolab.fuzzing.history import record
from atolab.scenario.files import load_scenario


@pytest.fixture(scope="session")
def histories():
    """Of the bundled run, by address."""
    return {history.address: history for history in record(load_scenario(JOURNEY))}


@pytest.fixture
def recorded_once(histories, monkeypatch):
    """Spares each command the simulation of the bundled run."""
    for module in ("atolab.commands.fuzz", "atolab.fuzzing.replay"):
        monkeypatch.setattr(f"{module}.record", lambda scenario: list(histories.values()))
