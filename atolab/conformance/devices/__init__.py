"""Conformance cases in real time, with somebody's device in the place of the ATO-OB or the ATO-TS."""
