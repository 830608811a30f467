"""The ETCS Level 2 trackside: interlocking, RBC and balise telegrams."""

from etcs_stub.trackside.balises import program_balises
from etcs_stub.trackside.trackside import Trackside

__all__ = ["Trackside", "program_balises"]
