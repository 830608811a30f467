"""Run conformance cases modelled on SUBSET-151. Passing them is no certification.

The run's folder gets report.html, junit.xml, results.json and each case's trace. The exit status is 1 if a case fails,
or if none could be run.

examples:
  atolab conform
  atolab conform 'UC_01_1_10_*' my-case.yaml --profile ktcs
  atolab conform UC_01_1_10_17 --fault ignores-hold
  atolab conform 'SS125_*' --dut ato-ts=tcp://127.0.0.1:7914 --hook ./reset-device
"""

import argparse
import json
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from atolab.conformance.case import Case
from atolab.conformance.devices.options import add_device_options, chosen_device
from atolab.conformance.files import bundled_faults, find_cases, find_fault
from atolab.conformance.proof import catchers_of
from atolab.conformance.reports.junit import write_junit
from atolab.conformance.reports.page import write_page
from atolab.conformance.reports.record import JSON_FILE, JUNIT_FILE, PAGE_FILE, Record, as_json, as_text
from atolab.conformance.results import CaseResult
from atolab.conformance.runner import PROFILES
from atolab.conformance.suite import Job, run_jobs, usable_cores
from atolab.errors import InputError
from atolab.folders import new_folder
from atolab.terminal import format_table, note, print_json

_SETTINGS = ("seed", "profile", "fault", "dut", "supports", "pace")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("patterns", metavar="PATTERN", nargs="*", help="a glob over ids, a case file or a folder (default: all cases)")
    listing = parser.add_mutually_exclusive_group()
    listing.add_argument("--list", action="store_true", help="list the cases instead of running them")
    listing.add_argument("--list-faults", action="store_true", help="list the faults, and which cases catch them")
    add("--fault", metavar="NAME", help="give our agents this fault")
    add("--seed", metavar="N", type=int, help="draws the true train's errors (default: the case's)")
    add("--profile", choices=PROFILES, help="the layout of SUBSET-126 (default: the case's)")
    add("--jobs", metavar="N", type=int, help="how many cases to run at a time (default: one for each core)")
    add("--out", metavar="FOLDER", type=Path, help="default: the next free one of runs/001, runs/002…")
    add("--json", action="store_true", help="print JSON instead of a table")
    add_device_options(parser)


def execute(args: argparse.Namespace) -> int:
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, found {args.jobs}")
    if args.fault is not None:
        find_fault(args.fault)
    device, cases = chosen_device(args), find_cases(args.patterns)
    if args.list or args.list_faults:
        (_list_cases if args.list else _list_faults)(cases, args)
        return 0
    folder, started = new_folder(args.out), time.perf_counter()
    if device is None:
        jobs = [Job(case, folder / case.id, args.seed, args.profile, args.fault) for case in cases]
        finishing = run_jobs(jobs, args.jobs or usable_cores())
    else:
        from atolab.conformance.devices.playing import run_against

        finishing = run_against(device, cases, folder, seed=args.seed, profile=args.profile)
    results = _with_progress(finishing, len(cases))
    given = {name: value for name in _SETTINGS if (value := getattr(args, name)) is not None}
    settings = {name: " ".join(value) if isinstance(value, list) else value for name, value in given.items()}
    record = Record(list(zip(cases, results, strict=True)), settings, folder, time.perf_counter() - started)
    if args.fault is not None and all(result.fault_shown_ms is None for result in results):
        note(f"The fault {args.fault} changed no packet in these cases")
    _report(record, args)
    return int(record.verdict != "pass")


def _with_progress(finishing: Iterable[tuple[int, CaseResult]], total: int) -> list[CaseResult]:
    results: dict[int, CaseResult] = {}
    for index, result in finishing:
        results[index] = result
        note(f"[{len(results):{len(str(total))}}/{total}] {result.id} {result.verdict} ({result.wall_s:.1f} s)")
    return [results[index] for index in range(total)]


def _report(record: Record, args: argparse.Namespace) -> None:
    document = as_json(record)
    (record.folder / JSON_FILE).write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
    write_junit(record, record.folder / JUNIT_FILE)
    write_page(record, record.folder / PAGE_FILE)
    if args.json:
        print_json(document)
    else:
        print(as_text(record))


def _list_cases(cases: Sequence[Case], args: argparse.Namespace) -> None:
    scripts = [case.script for case in cases]
    if args.json:
        keys = {"id", "title", "purpose", "requirements", "needs", "profiles", "catches"}
        print_json({"cases": [{**script.model_dump(include=keys), "tests": script.roles} for script in scripts]})
    else:
        rows = [(script.id, " ".join(script.roles), " ".join(script.needs), script.title) for script in scripts]
        print(format_table(("Case", "Tests", "Needs", "Title"), rows, text_columns=range(4)))


def _list_faults(cases: Sequence[Case], args: argparse.Namespace) -> None:
    """With patterns, only those that the chosen cases catch."""
    faults = [(fault, catchers_of(name, cases)) for name, fault in sorted(bundled_faults().items())]
    faults = [(fault, catchers) for fault, catchers in faults if catchers or not args.patterns]
    if args.json:
        keys = {"name", "role", "description"}
        print_json({"faults": [{**fault.model_dump(include=keys), "caught_by": by} for fault, by in faults]})
    else:
        rows = [(fault.name, fault.role, fault.description, " ".join(by)) for fault, by in faults]
        print(format_table(("Fault", "Role", "The device…", "Caught by"), rows, text_columns=range(4)))
