"""Hold recorded traffic to the session and state rules of SUBSET-125, from its packets alone.

It reads a run's folder or trace, or a pcap or pcapng capture. The exit status is 1 if a rule is broken.

examples:
  atolab monitor runs/001
  atolab monitor pairing.pcapng --port 5000=ss126,profile=ktcs --delay 3
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from atolab.captures.files import is_capture, read_frames
from atolab.captures.ports import add_port_option, chosen_ports
from atolab.captures.reading import CaptureReader
from atolab.conformance.facts import add_facts
from atolab.conformance.monitor.captures import observe_capture
from atolab.conformance.monitor.findings import Findings, Vantage
from atolab.conformance.monitor.rules import Rule
from atolab.conformance.monitor.traces import vantage_of
from atolab.conformance.monitor.watching import as_check, watch
from atolab.conformance.observations import Observation, observe
from atolab.errors import InputError
from atolab.terminal import format_table, note, print_json, printable
from atolab.trace import read_trace

DEFAULT_DELAY_S = 2.0
LONGEST_DELAY_S = 60.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="FILE", type=Path, help="a run's folder, a trace or a capture")
    parser.add_argument(
        "--delay",
        metavar="SECONDS",
        type=float,
        help="the most that the radio takes one way (default: 2, or a trace's)",
    )
    parser.add_argument("--profile", metavar="NAME|FILE", help="for a capture: b1 (default), ktcs or a profile file")
    add_port_option(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(etcs_version=None)


def execute(args: argparse.Namespace) -> int:
    if args.delay is not None and not 0 <= args.delay <= LONGEST_DELAY_S:
        raise InputError(f"--delay must be between 0 and {LONGEST_DELAY_S:g} s, found {args.delay:g}")
    observations, findings = _watch_capture(args) if _is_capture(args.record) else _watch_trace(args)
    if not findings.tried:
        raise InputError(f"{args.record}: no packet of SUBSET-126, -130 or -139; --port PORT=KIND reads another port")
    checks = [as_check(breach, observations) for breach in findings.breaches]
    verdict = "fail" if checks else "pass"
    rows = [(r.clause, r.says, findings.tried[r], findings.broken[r], findings.doubtful[r]) for r in Rule]
    if args.json:
        rules = [dict(zip(("clause", "says", "tried", "broken", "doubtful"), row, strict=True)) for row in rows]
        print_json({"verdict": verdict, "rules": rules, "breaches": list(map(asdict, checks))})
    else:
        table = format_table(("Clause", "Rule", "Tried", "Broken", "Doubtful"), rows, text_columns=(0, 1))
        breaches = ("\n".join(map(printable, check.lines())) for check in checks)
        print(table, *breaches, f"Verdict: {verdict}", sep="\n\n")
    return int(bool(checks))


def _is_capture(path: Path) -> bool:
    if path.is_dir():
        return False
    with path.open("rb") as file:
        return is_capture(file.read(12))


def _watch_capture(args: argparse.Namespace) -> tuple[list[Observation], Findings]:
    reader, names = CaptureReader(chosen_ports(args)), dict[bytes, str]()
    try:
        with args.record.open("rb") as file:
            sightings = list(reader.read(read_frames(file, names)))
    except InputError as error:
        raise InputError(f"{args.record}: {error}") from None
    for remark in (*reader.remarks, *(f"frame {one.frame.number}: {one.loss}" for one in sightings if one.loss)):
        note(remark)
    observations = observe_capture(sightings, names)
    delay_ms = round(1000 * (DEFAULT_DELAY_S if args.delay is None else args.delay))
    return observations, watch(observations, Vantage(delay_ms, is_complete=False))


def _watch_trace(args: argparse.Namespace) -> tuple[list[Observation], Findings]:
    if args.port or args.profile:
        raise InputError(f"{args.record}: --port and --profile are for a capture, and this is none")
    trace = read_trace(args.record)
    observations = list(observe(trace, trace.scenario.radio.profile))
    add_facts(observations, trace.scenario, trace.start_ms)
    vantage = vantage_of(trace.scenario, trace.events())
    if args.delay is not None:
        vantage = vantage._replace(delay_ms=round(1000 * args.delay))
    return observations, watch(observations, vantage, trace.start_ms)
