"""Scenarios: a network, trains, a timetable and what happens on the way."""

from atolab.scenario.files import load_scenario
from atolab.scenario.model import Scenario

__all__ = ["Scenario", "load_scenario"]
