"""The ATO on-board of SUBSET-125. Clause numbers in this package are those of its version 1.1.0."""

from ato_ob.onboard import AtoOnboard

__all__ = ["AtoOnboard"]
