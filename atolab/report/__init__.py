"""The report of a run: one HTML file, made from the trace alone, that opens offline."""

from atolab.report.page import write_report
from atolab.report.scope import Selection

__all__ = ["Selection", "write_report"]
