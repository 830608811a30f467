"""Running without a driver, at GoA3 and GoA4: our extension, after Europe's Rail FP6 D3.1, groups 6 and 7.

`perception` and `tracking` turn object lists into tracks, `judgement` (the processing module) weighs each against the
clearance and the `repository`, and `protection` turns the verdicts into limits for the driving function. `grades` says
whether all this is in force, and `halting` keeps a train that has stopped until it is given leave.
"""

from ato_ob.driverless.function import Driverless

__all__ = ["Driverless"]
