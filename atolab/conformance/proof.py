"""What it takes for a case to have caught a fault, and the page that lists which case catches which."""

import re
import sys
from collections.abc import Mapping, Sequence

from atolab.conformance.case import Case, Fault, Role
from atolab.conformance.files import bundled_faults, find_cases
from atolab.conformance.results import CaseResult, Check

REGENERATE = "python -m atolab.conformance.proof > docs/fault-matrix.md"
_CLAUSE = re.compile(r"\d+(?:\.\d+)+")


def catching_checks(case: Case, fault: Fault, result: CaseResult) -> list[Check]:
    """The failures that the fault accounts for and that bear on the case's purpose.

    Such a check fails once the fault has changed a packet, and tests a device, be it the faulty one or one that it has
    misled. A rule of the monitor counts only against the faulty role, and if the case names its clause.
    """
    if (shown_ms := result.fault_shown_ms) is None:
        return []
    named = set(_CLAUSE.findall(" ".join(case.script.requirements)))

    def bears_on_purpose(check: Check) -> bool:
        if check.label.startswith("rule"):
            return check.role == fault.role and not named.isdisjoint(_CLAUSE.findall(check.label))
        return check.role != Role.BENCH

    return [check for check in result.failures if (check.time_ms or 0) >= shown_ms and bears_on_purpose(check)]


def catchers_of(name: str, cases: Sequence[Case]) -> list[str]:
    return [case.id for case in cases if name in case.script.catches]


def matrix_page(cases: Sequence[Case], faults: Mapping[str, Fault]) -> str:
    lines = [
        "# Faults, and the cases that catch them",
        "",
        f"There are {len(faults)} faults and {len(cases)} cases. The tests run every pair on this page and require the",
        "case to fail ([how](conformance.md#the-proof-that-cases-can-fail)). A case may fail under other faults too.",
        "Try one with `atolab conform CASE --fault NAME`. This page is generated:",
        f"`{REGENERATE}`.",
    ]
    for role in Role:
        if of_role := sorted(name for name, fault in faults.items() if fault.role is role):
            lines += ["", f"## {role.upper()}", "", "| Fault | The device… | Caught by |", "|---|---|---|"]
            for name in of_role:
                description = " ".join(faults[name].description.split()).replace("|", "\\|")
                catchers = ", ".join(f"`{case}`" for case in catchers_of(name, cases))
                lines.append(f"| `{name}` | {description} | {catchers} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(matrix_page(find_cases(), bundled_faults()).encode())
