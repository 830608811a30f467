"""The report of each failed case, with its checks marked in the message chart."""

import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from atolab.conformance.reports.record import PAGE_FILE
from atolab.conformance.results import CaseResult, Check
from atolab.errors import InputError
from atolab.plotting import plotly_library
from atolab.terminal import note
from atolab.trace import read_trace

LIBRARY_FILE = "plotly.min.js"
"""The pages share it, since it is many times their size."""


def write_case_pages(results: Iterable[CaseResult], folder: Path) -> dict[str, str]:
    """Write each beside its trace. Returns, by case, the page's address as seen from `folder`."""
    addresses = {}
    for result in results:
        if result.verdict == "fail" and result.trace:
            page = result.trace.with_name(PAGE_FILE)
            try:
                write_case_page(result, result.trace, page, _address(folder / LIBRARY_FILE, page.parent))
            except InputError as error:  # the verdicts must not be lost over it
                note(f"{result.id} gets no page of its own: {error}")
            else:
                addresses[result.id] = _address(page, folder)
    if addresses:
        (folder / LIBRARY_FILE).write_text(plotly_library(), encoding="utf-8")
    return addresses


def mark_id(result: CaseResult, check: Check) -> str:
    return f"check-{result.checks.index(check) + 1}"


def write_case_page(result: CaseResult, trace: Path, page: Path, library_url: str | None = None) -> None:
    from atolab.report.chart import Mark  # late: only a failure needs the figures
    from atolab.report.page import CaseVerdict, Report
    from atolab.report.scope import Selection

    marks = [
        Mark(mark_id(result, check), check.time_ms, check.label, check.says, check.status == "fail", _told(check))
        for check in result.checks
        if check.time_ms is not None
    ]
    case = CaseVerdict(f"{result.id} {result.title}", result.verdict, marks)
    Report(read_trace(trace), Selection(), case=case).write(page, library_url=library_url)


def _told(check: Check) -> dict[str, str]:
    told = {"Tests": str(check.role), "Expected": check.expected, "Saw": check.seen}
    return {heading: text for heading, text in told.items() if text}


def _address(target: Path, folder: Path) -> str:
    return quote(Path(os.path.relpath(target, folder)).as_posix())
