"""Judge a recorded run again and write its HTML report, from the trace alone.

A trace that was cut short is read up to its last whole record. The exit status is 1 if the verdict is fail.

example: atolab report runs/001 --out again.html
"""

import argparse
from pathlib import Path

from atolab.errors import InputError
from atolab.report import write_report
from atolab.report.text import as_json, as_text
from atolab.terminal import print_json
from atolab.trace import read_trace


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", metavar="RUN", type=Path, help="a run's folder, or a trace file")
    parser.add_argument("--out", metavar="FILE.html", type=Path, help="default: a new file beside the trace")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def execute(args: argparse.Namespace) -> int:
    if args.out and args.out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {args.out}: the report is a web page, so its name must end in .html")
    trace = read_trace(args.trace)
    report = args.out or _unused_name(trace.path.parent)
    outcome = write_report(trace, report)
    if args.json:
        print_json(as_json(outcome, report))
    else:
        print(as_text(outcome, report))
    return int(outcome.verdict == "fail")


def _unused_name(folder: Path) -> Path:
    path, number = folder / "report.html", 1
    while path.exists():
        number += 1
        path = folder / f"report-{number}.html"
    return path
