"""Run scenarios, conformance cases or fuzzing with many seeds and values, on this machine or a Dask cluster.

The campaign's folder gets results.csv, results.parquet and report.html. After a kill, `resume` does the runs that are
missing. The exit status is 1 if a run fails.

examples:
  atolab campaign run examples/shuttle.yaml --seeds 1..20 --sweep adhesion=dry,low --sweep link-loss=0%,5%
  atolab campaign conform 'UC_01_1_10_*' --seeds 1..5 --scheduler tcp://127.0.0.1:8786
  atolab campaign fuzz ss126 ato-ts --seeds 1..8 --inputs 20000
  atolab campaign resume runs/001
  atolab campaign replay runs/001 17
"""

import argparse
import shlex
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from atolab.campaigns import subjects
from atolab.campaigns.conducting import PlaceLostError, conduct
from atolab.campaigns.page import PAGE_FILE, write_page
from atolab.campaigns.parameters import PARAMETERS
from atolab.campaigns.places import on_cluster, on_this_machine
from atolab.campaigns.plan import MOST_RUNS, Plan, Subject, read_seeds, read_sweeps
from atolab.campaigns.store import Store, create_store, open_store
from atolab.campaigns.table import CSV_FILE, PARQUET_FILE, Table
from atolab.conformance.files import find_cases
from atolab.conformance.suite import usable_cores
from atolab.documents import suggestion
from atolab.errors import InputError
from atolab.folders import new_folder
from atolab.importers.arguments import note_assumptions
from atolab.scenario.arguments import add_source_options, chosen_scenario
from atolab.terminal import format_table, note, print_json, printable
from protocol import KINDS

INTERRUPTED = 130
FAILURES_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def action(name: str, summary: str, function: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        own = actions.add_parser(name, help=summary, description=summary)
        own.set_defaults(action=function, sweep=[], retry=False)
        own.add_argument("--json", action="store_true", help="print JSON instead of tables")
        return own

    run = action("run", "simulate scenarios", _of_scenarios)
    run.add_argument("scenarios", metavar="SCENARIO", type=Path, nargs="*", help="default: the bundled regional line")
    add_source_options(run)
    conform = action("conform", "run conformance cases", _of_cases)
    conform.add_argument("patterns", metavar="PATTERN", nargs="*", help="as for `atolab conform` (default: all cases)")
    fuzz = action("fuzz", "fuzz atolab's decoders and agents", _of_fuzzing)
    fuzz.add_argument("parts", metavar="PART", nargs="*", help="a kind of packet or an agent's role (default: all)")
    fuzz.add_argument("--inputs", metavar="N", type=int, default=10_000, help="in each run (default: 10000)")
    resume = action("resume", "do the runs that a campaign still lacks, and write its table and report", _resume)
    resume.add_argument("--retry", action="store_true", help="also repeat those whose verdict is error")
    replay = action("replay", "repeat one run, and keep its trace and report, or its findings", _replay)

    for own in (resume, replay):
        own.add_argument("folder", metavar="FOLDER", type=Path, help="the campaign's")
    replay.add_argument("number", metavar="RUN", type=int, help="its number in the table")
    for own in (run, conform):
        about = f"one of {', '.join(PARAMETERS)}, or a scenario's key such as radio.delay; repeat it for a grid"
        own.add_argument("--sweep", metavar="PARAMETER=A,B", action="append", help=about)
    for own in (run, conform, fuzz):
        own.add_argument("--seeds", metavar="LIST", default="1..10", help="such as 3,7,20..29 (default: 1..10)")
    for own in (run, conform, fuzz, replay):
        own.add_argument("--out", metavar="FOLDER", type=Path, help="default: the next free one of runs/001, runs/002…")
    for own in (run, conform, fuzz, resume):
        where = own.add_mutually_exclusive_group()
        where.add_argument("--jobs", metavar="N", type=int, help="local processes (default: one for each core)")
        where.add_argument("--scheduler", metavar="URL", help="of a Dask cluster whose workers have atolab")
        own.add_argument("--timeout", metavar="S", type=float, default=7200, help="of one run (default: 7200)")


def execute(args: argparse.Namespace) -> int:
    for name in ("jobs", "inputs", "timeout"):
        if (value := getattr(args, name, None)) is not None and not 0 < value < 1e9:
            raise InputError(f"--{name} must be above 0 and below 1e9, found {value:g}")
    return int(args.action(args))


def _of_scenarios(args: argparse.Namespace) -> int:
    paths = list(dict.fromkeys(args.scenarios)) or [None]
    scenarios = [chosen_scenario(path, args) for path in paths]
    namesakes = Counter(scenario.name for scenario in scenarios)
    names = [one.name if namesakes[one.name] == 1 else str(path) for one, path in zip(scenarios, paths, strict=True)]
    note_assumptions(dict.fromkeys(assumption for scenario in scenarios for assumption in scenario.assumptions))
    return _begin(list(map(subjects.of_scenario, names, scenarios)), args)


def _of_cases(args: argparse.Namespace) -> int:
    return _begin([subjects.of_case(case) for case in find_cases(args.patterns)], args)


def _of_fuzzing(args: argparse.Namespace) -> int:
    known = [*KINDS, *subjects.FUZZED_ROLES]
    for part in args.parts:
        if part not in known:
            raise InputError(f"unknown part {part!r}{suggestion(part, known) or '; there are ' + ', '.join(known)}")
    return _begin([subjects.of_fuzzing(part, args.inputs) for part in dict.fromkeys(args.parts or known)], args)


def _begin(chosen: Sequence[Subject], args: argparse.Namespace) -> int:
    plan = Plan(subjects=tuple(chosen), seeds=read_seeds(args.seeds), sweeps=read_sweeps(args.sweep))
    if plan.size > MOST_RUNS:
        raise InputError(f"that makes {plan.size:,} runs, more than the limit of {MOST_RUNS:,}")
    for subject in plan.subjects:
        for parameter, values in plan.sweeps:
            subjects.check_values(subject, parameter, values)
    # If `--out` was not empty, the campaign went to a numbered folder in it.
    candidates = [args.out, *sorted(args.out.glob("[0-9][0-9][0-9]*"))] if args.out else []
    if begun := next((folder for folder in candidates if _holds_unfinished(folder, plan)), None):
        note(f"{begun} holds this campaign unfinished, so it goes on")
        args.folder = begun
    else:
        args.folder = new_folder(args.out)
        create_store(args.folder, plan)
    return _resume(args)


def _holds_unfinished(folder: Path, plan: Plan) -> bool:
    with suppress(InputError), open_store(folder) as store:
        is_finished = len(store.results()) == plan.size and (folder / PAGE_FILE).exists()
        return store.plan.model_dump_json() == plan.model_dump_json() and not is_finished
    return False


def _resume(args: argparse.Namespace) -> int:
    started = time.perf_counter()
    with open_store(args.folder) as store, store.alone():
        done = {n for n, result in store.results().items() if not (args.retry and result.verdict == "error")}
        numbers = [number for number in range(1, store.plan.size + 1) if number not in done]
        note(f"{args.folder}: {len(numbers):,} of {store.plan.size:,} runs to do")
        (args.folder / PAGE_FILE).unlink(missing_ok=True)  # written last, it shows that the campaign is finished
        status = _conduct(store, numbers, args) if numbers else None
        table = Table(store.plan, store.results(), args.folder)
        table.write()
        write_page(table)
    _summarise(table, time.perf_counter() - started, args)
    if table.missing:
        note(f"To go on: {shlex.join(('atolab', 'campaign', 'resume', str(args.folder)))}")
    return status or int(not table.passed)


def _conduct(store: Store, numbers: Sequence[int], args: argparse.Namespace) -> int | None:
    """The exit status, if it was cut short."""
    jobs = args.jobs or usable_cores()
    try:
        with (
            on_cluster(args.scheduler, args.timeout) if args.scheduler else on_this_machine(jobs, args.timeout) as place
        ):
            conduct(store, numbers, place)
    except KeyboardInterrupt:
        return INTERRUPTED
    except PlaceLostError as error:
        note(f"{args.scheduler or 'This machine'} can do no more runs: {error}")
        return 2
    return None


def _summarise(table: Table, wall_s: float, args: argparse.Namespace) -> None:
    files = {"csv": CSV_FILE, "parquet": PARQUET_FILE, "report": PAGE_FILE}
    paths = {key: str(table.folder / name) for key, name in files.items()}
    verdict = "pass" if table.passed else "unfinished" if table.missing else "fail"
    if args.json:
        counts = {"runs": table.plan.size, "missing": table.missing, "verdicts": table.verdicts}
        print_json({"verdict": verdict, **counts, "wall_s": round(wall_s, 3), **paths})
        return
    failures = [(n, result) for n, result in table.results.items() if result.verdict in ("fail", "error")]
    if failures:
        rows = [(table.replay(n), result.verdict, result.reason[:100]) for n, result in failures[:FAILURES_SHOWN]]
        print(format_table(("Replay", "Verdict", "Why"), rows, text_columns=range(3)), end="\n\n")
    counted = "".join(f", {count:,} {name}" for name, count in table.verdicts.most_common())
    print(f"{verdict.upper()}: {len(table.results):,} of {table.plan.size:,} runs{counted}")
    print(printable(f"Table: {paths['csv']} and {paths['parquet']}"), printable(f"Report: {paths['report']}"), sep="\n")


def _replay(args: argparse.Namespace) -> int:
    with open_store(args.folder) as store:
        plan, before = store.plan, store.results().get(args.number)
    if not 1 <= args.number <= plan.size:
        raise InputError(f"{args.folder}: no run {args.number}; they count from 1 to {plan.size}")
    folder = new_folder(args.out)
    result = subjects.perform(plan.run(args.number), folder)
    same = before and before.revised(wall_s=result.wall_s) == result
    if args.json:
        print_json({**result.model_dump(), "same": same, "folder": str(folder)})
    else:
        print(format_table(("Measure", "Value"), result.measures.items(), text_columns=[0]), end="\n\n")
        print(printable(f"{result.verdict.upper()} {result.reason}".strip()), printable(f"Files: {folder}"), sep="\n")
    if before and not same:
        note(f"The campaign had another result: {before.verdict} {before.reason} {before.measures}")
    return int(result.verdict != "pass")
