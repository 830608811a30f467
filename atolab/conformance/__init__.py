"""Conformance cases modelled on SUBSET-151, judged from the recorded packets and the true motion."""

from atolab.conformance.files import find_cases
from atolab.conformance.runner import run_case

__all__ = ["find_cases", "run_case"]
