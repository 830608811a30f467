"""The verdicts as JUnit XML, for a CI server."""

from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from atolab.conformance.reports.record import Record
from atolab.conformance.results import CaseResult
from atolab.terminal import printable

_SUITE = "atolab.conform"


def write_junit(record: Record, path: Path) -> None:
    """XML cannot hold most control characters, so users' text goes through `printable`."""
    outcomes = [_outcome(result) for result in record.results]
    totals = {
        "tests": str(len(outcomes)),
        "failures": str(outcomes.count("failure")),
        "errors": str(outcomes.count("error")),
        "skipped": str(outcomes.count("skipped")),
        "time": f"{record.wall_s:.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, name=_SUITE)
    properties = SubElement(suite, "properties")
    for name, value in record.settings.items():
        SubElement(properties, "property", name=name, value=printable(str(value)))
    for result, outcome in zip(record.results, outcomes, strict=True):
        case = SubElement(suite, "testcase", classname=_SUITE, name=result.id, time=f"{result.wall_s:.3f}")
        if outcome:
            SubElement(case, outcome, message=printable(result.summary)).text = result.explain()
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _outcome(result: CaseResult) -> str | None:
    if result.verdict == "fail":
        return "failure" if result.checks else "error"
    return "skipped" if result.verdict == "unsupported" else None
