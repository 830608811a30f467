"""The enumerations of SFERA that have a counterpart in our model."""

from rail_model.infrastructure import Alignment, Electrification, Side
from rail_model.timetable import Action

ACTIONS = {"Stopping_Point": Action.STOP, "Passing_Point": Action.PASS, "Skipped_Stopping_Point": Action.PASS}
ALIGNMENTS = {"Front": Alignment.FRONT, "Middle": Alignment.MIDDLE, "Rear": Alignment.REAR}
SIDES = {"None": Side.NONE, "Right": Side.RIGHT, "Left": Side.LEFT, "Both": Side.BOTH}
SLOPES = {"Uphill": 1, "Downhill": -1}
TUNNELS = {"SingleTrack": "single-track", "DoubleTrack": "double-track", "Wide-crossSection": "wide"}
BRAKE_AREAS = {
    "SwitchOffRegenerativeBrakeArea": "regenerative",
    "SwitchOffEddyCurrentBrakeArea": "eddy-current-service",
    "SwitchOffEddyCurrentEmergencyBrakeArea": "eddy-current-emergency",
    "SwitchOffMagneticShoeBrakeArea": "magnetic-shoe",
}
HERTZ = {Electrification.AC_25KV: 50.0, Electrification.AC_15KV: 16.7}
STRAIGHT_ABOVE = 65_535
"""A larger radius means straight track, as 0 does."""
NO_CURRENT_LIMIT = 10_000.0
"""SFERA has no value for that, so this one is ours."""
