"""Runs a scenario on simulated time."""

from atolab.simulation.bench import Bench, simulate

__all__ = ["Bench", "simulate"]
