"""What the report costs: beside the simulation of the regional line, and for a day made of copies of that run.

python -m benchmarks.report [COPIES] [--keep FOLDER]
"""

import argparse
import gzip
import json
import re
import resource
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from atolab.report import write_report
from atolab.scenario.files import BUNDLED, load_scenario
from atolab.simulation import simulate
from atolab.trace import read_trace
from rail_model.timetable import format_clock

_PREFIX = b"\0"
"""Holds the place of the copy's number."""
_NUMBERED = re.compile(rb'("(?:from|to)":"[^"/]*/|"train":")(\d+)"')
_TIMED = re.compile(rb'(\{"t":|"arrival_ms":|"departure_ms":)(\d+)')


def repeat_trace(source: Path, target: Path, copies: int, every_s: int) -> int:
    """A stand-in for a long run: the same trains again and again under new numbers. Returns the count of lines."""
    first, *lines, _ = gzip.decompress(source.read_bytes()).splitlines(keepends=True)
    header, records = json.loads(first), b"".join(lines)
    scenario, services = header["scenario"], read_trace(source).scenario.timetable.services
    scenario["trains"], scenario["timetable"]["services"] = [], []
    for copy in range(copies):
        for service in services:
            calls = [call.model_dump(mode="json", exclude_none=True) for call in service.calls]
            for plain, call in zip(calls, service.calls, strict=True):
                times = {"arrival": call.arrival, "departure": call.departure}
                plain |= {
                    key: format_clock(clock + copy * every_s) for key, clock in times.items() if clock is not None
                }
            scenario["timetable"]["services"].append({"number": f"{copy or ''}{service.number}", "calls": calls})
    times_ms = [int(digits) for _, digits in _TIMED.findall(records)]
    pattern = _TIMED.sub(rb"\1%d", _NUMBERED.sub(rb'\1%b\2"' % _PREFIX, records.replace(b"%", b"%%")))
    with gzip.open(target, "wb", compresslevel=1) as file:
        file.write(json.dumps(header).encode() + b"\n")
        for copy in range(copies):
            later = pattern % tuple(time_ms + copy * every_s * 1000 for time_ms in times_ms)
            file.write(later.replace(_PREFIX, b"%d" % copy if copy else b""))
        file.write(b'{"t":%d,"from":"bench","event":"end_of_run","details":{}}\n' % (copies * every_s * 1000))
    return copies * len(lines)


def _cpu_s(job: Callable[[], object]) -> float:
    started = time.process_time()
    job()
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("copies", type=int, nargs="?", default=150)
    parser.add_argument("--keep", type=Path, help="an empty folder for the traces and pages")
    args = parser.parse_args()
    with TemporaryDirectory() as scratch:
        run, day, page = (Path(args.keep or scratch, name) for name in ("run.gz", "day.gz", "report.html"))
        simulation_s = _cpu_s(lambda: simulate(load_scenario(BUNDLED), run))
        report_s = _cpu_s(lambda: write_report(read_trace(run), page))
        print(f"regional line: simulation {simulation_s:.1f} s, report {report_s:.1f} s, {page.stat().st_size:,} bytes")
        lines = repeat_trace(run, day, args.copies, 900)
        report_s = _cpu_s(lambda: write_report(read_trace(day), page))
        peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        print(f"{lines:,} lines: report {report_s:.0f} s, {page.stat().st_size:,} bytes, at most {peak_mib} MiB")


if __name__ == "__main__":
    main()
