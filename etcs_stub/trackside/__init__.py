"""The ETCS Level 2 trackside: interlocking, RBC and balise telegrams."""

from etcs_stub.trackside.balises import program_balises

__all__ = ["program_balises"]
