"""The driving function of the ATO on-board (SUBSET-125 7.1 and 7.11)."""

from ato_ob.driving.function import DrivingFunction
from ato_ob.driving.interface import Advice, Duty, Location

__all__ = ["Advice", "DrivingFunction", "Duty", "Location"]
