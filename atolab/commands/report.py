"""Judge a recorded run again and write its HTML report, from the trace alone.

A trace that was cut short is read up to its last whole record. The exit status is 1 if the verdict is fail.
The page of a long run is thinned; --train, --from and --until give a part in full. The verdict is always that of the
whole run, and in a comparison that of the first.

examples:
  atolab report runs/001 --out again.html
  atolab report runs/001 --train 4101 --from 08:02 --until 08:03
  atolab report runs/001 --compare supplier.jsonl.gz
"""

import argparse
import math
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from atolab.errors import InputError
from atolab.report.page import Report
from atolab.report.scope import Selection
from atolab.report.text import as_json, as_text, comparison_as_json, comparison_as_text
from atolab.terminal import note, print_json
from atolab.trace import Trace, read_trace
from rail_model.timetable import ClockTime


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", metavar="RUN", type=Path, help="a run's folder, or a trace file")
    parser.add_argument("--compare", metavar="RUN", type=Path, help="a second run, to lay over the first")
    parser.add_argument("--train", metavar="NUMBER", action="append", default=[], help="show this train (repeatable)")
    parser.add_argument("--from", metavar="TIME", dest="start", help="show from this time on the timetable's clock")
    parser.add_argument("--until", metavar="TIME", help="show up to this time, such as 08:05 or 08:05:30")
    parser.add_argument("--out", metavar="FILE.html", type=Path, help="default: a new file beside the trace")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def execute(args: argparse.Namespace) -> int:
    if args.out and args.out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {args.out}: the report is a web page, so its name must end in .html")
    trace = read_trace(args.trace)
    report = Report(trace, _selection(args, trace), args.compare and read_trace(args.compare))
    path = args.out or _unused_name(trace.path.parent)
    report.write(path)
    first, comparison = report.recordings[0], report.comparison
    if not first.simulated:
        note("The trace lacks the trains' true motion, so their stops cannot be judged and it cannot pass")
    for remark in report.thinning():
        note(remark)
    if args.json:
        print_json(
            as_json(first.outcome, path) | ({"comparison": comparison_as_json(comparison)} if comparison else {})
        )
    else:
        print("\n\n".join([*([comparison_as_text(comparison)] if comparison else []), as_text(first.outcome, path)]))
    return int(first.outcome.verdict == "fail")


def _selection(args: argparse.Namespace, trace: Trace) -> Selection:
    def since_start_ms(option: str, given: str) -> int:
        try:
            return trace.scenario.timetable.utc_ms(TypeAdapter(ClockTime).validate_python(given)) - trace.start_ms
        except ValidationError as error:
            raise InputError(f"{option}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None

    from_ms = -math.inf if args.start is None else since_start_ms("--from", args.start)
    until_ms = math.inf if args.until is None else since_start_ms("--until", args.until)
    if until_ms <= from_ms:
        raise InputError(f"--until {args.until} is not after --from {args.start}; after midnight, write 24:10")
    return Selection(tuple(dict.fromkeys(args.train)), from_ms, until_ms)


def _unused_name(folder: Path) -> Path:
    path, number = folder / "report.html", 1
    while path.exists():
        number += 1
        path = folder / f"report-{number}.html"
    return path
