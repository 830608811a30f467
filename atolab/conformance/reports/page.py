"""The verdicts as one HTML page: from requirements and use cases to verdicts, and on to each check."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from atolab.conformance.case import Role
from atolab.conformance.files import bundled_cases, natural_order
from atolab.conformance.reports.case_pages import mark_id, write_case_pages
from atolab.conformance.reports.record import Record
from atolab.conformance.reports.requirements import REQUIREMENTS
from atolab.conformance.results import CaseResult
from atolab.plotting import render_page

NOT_RUN, NO_CASE, PARTLY = "not run", "no case", "partly"


class _Row(NamedTuple):
    id: str
    says: str
    cases: dict[str, str]
    """What came of each case that bears on it."""

    @property
    def verdict(self) -> str:
        return _combined(self.cases.values())


def write_page(record: Record, path: Path) -> None:
    verdicts = dict.fromkeys((file.stem for file in bundled_cases()), NOT_RUN)
    verdicts |= {result.id: result.verdict for result in record.results}
    roles = [role for role in Role if any(check.role == role for result in record.results for check in result.checks)]
    page = render_page(
        "conformance.html",
        title="Conformance report",
        record=record,
        roles=roles,
        case_pages=write_case_pages(record.results, path.parent),
        mark_id=mark_id,
        verdict_of_role=_verdict_of_role,
        requirements=list(_annex_rows(record, verdicts)),
        clauses=list(_other_rows(record)),
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


def _annex_rows(record: Record, verdicts: Mapping[str, str]) -> Iterator[_Row]:
    for name, says, use_cases in REQUIREMENTS:
        naming = (case.id for case, _ in record.cases if name in case.script.requirements)
        yield _Row(name, says, {case: verdicts.get(case, NO_CASE) for case in (*use_cases, *naming)})


def _other_rows(record: Record) -> Iterator[_Row]:
    """Whatever else the cases name, such as clauses of SUBSET-125."""
    named = {name for case, _ in record.cases for name in case.script.requirements} - {row.id for row in REQUIREMENTS}
    for name in sorted(named, key=natural_order):
        yield _Row(name, "", {c.id: result.verdict for c, result in record.cases if name in c.script.requirements})


def _verdict_of_role(result: CaseResult, role: Role) -> str:
    return _combined(check.status for check in result.checks if check.role == role)


def _combined(verdicts: Iterable[str]) -> str:
    """It is a pass only if all are."""
    found = set(verdicts)
    if "fail" in found:
        return "fail"
    if len(found) > 1:
        return PARTLY if "pass" in found else NOT_RUN
    return found.pop() if found else ""
