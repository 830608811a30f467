"""The ETCS on-board: system version 3.0, level 2, and level NTC across class B areas. Not a certified EVC.

Bare clause numbers in this package are those of SUBSET-026 4.0.0. `kernel` is the place to start reading.
"""

from etcs_stub.onboard.actor import EtcsOnboard

__all__ = ["EtcsOnboard"]
