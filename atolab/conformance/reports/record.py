"""A run of cases, and its forms for the terminal and for scripts."""

from collections import Counter
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from atolab.conformance.case import Case
from atolab.conformance.results import CaseResult, Verdict
from atolab.terminal import format_table, printable

FORMAT, VERSION = "atolab-conformance", 1
JSON_FILE, JUNIT_FILE, PAGE_FILE = "results.json", "junit.xml", "report.html"
_VERDICTS: tuple[Verdict, ...] = ("pass", "fail", "unsupported")


@dataclass(frozen=True)
class Record:
    cases: list[tuple[Case, CaseResult]]
    settings: dict[str, str | float]
    """The options that were given and bear on the verdicts."""
    folder: Path
    wall_s: float

    @property
    def results(self) -> list[CaseResult]:
        return [result for _, result in self.cases]

    @property
    def counts(self) -> dict[Verdict, int]:
        counted = Counter(result.verdict for result in self.results)
        return {verdict: counted[verdict] for verdict in _VERDICTS}

    @property
    def verdict(self) -> Verdict:
        """Nothing has passed where nothing could be run."""
        counts = self.counts
        return "fail" if counts["fail"] else "pass" if counts["pass"] else "unsupported"

    @property
    def tally(self) -> str:
        return ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items())


def as_json(record: Record) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "atolab": version("atolab"),
        "verdict": record.verdict,
        "counts": record.counts,
        "settings": record.settings,
        "wall_s": round(record.wall_s, 3),
        "report": str(record.folder / PAGE_FILE),
        "junit": str(record.folder / JUNIT_FILE),
        "cases": [_case_as_json(case, result) for case, result in record.cases],
    }


def as_text(record: Record) -> str:
    failures = [result.explain() for result in record.results if result.verdict == "fail"]
    rows = [(result.id, result.verdict, result.summary or result.title) for result in record.results]
    table = format_table(("Case", "Verdict", "Title, or why it has not passed"), rows, text_columns=(0, 1, 2))
    ending = printable(f"{record.tally} in {record.wall_s:.0f} s. Report: {record.folder / PAGE_FILE}")
    return "\n\n".join([*failures, table, ending])


def _case_as_json(case: Case, result: CaseResult) -> dict[str, Any]:
    return {
        **asdict(result),
        "trace": result.trace and str(result.trace),
        "wall_s": round(result.wall_s, 3),
        "requirements": case.script.requirements,
    }
