"""Simulate a scenario, or an all-stations journey on a line, and judge the stops.

A line, train or timetable can also be of SFERA, railtoolkit, GTFS or TTOBench, or tables in CSV or XLSX.
Without arguments it runs the bundled regional line. The run's folder gets the trace, the report, and the scenario
with every default spelt out, from which the run repeats exactly. The exit status is 1 if the verdict is fail.

examples:
  atolab run
  atolab run examples/shuttle.yaml --seed 7
  atolab run --bearer packet-44
  atolab run --line examples/line.yaml --train examples/train.yaml --supplement 15
  atolab run --timetable examples/sfera-journey.xml --train examples/high-speed-train.yaml
"""

import argparse
import time
from pathlib import Path
from typing import get_args

from pydantic import ValidationError

from atolab.errors import InputError
from atolab.folders import new_folder
from atolab.importers import Options, load
from atolab.importers.arguments import add_options, options_of
from atolab.report import write_report
from atolab.report.text import as_json, as_text
from atolab.scenario.assembled import assemble
from atolab.scenario.files import BUNDLED, as_stored, load_scenario, save_scenario
from atolab.scenario.model import Scenario
from atolab.simulation import simulate
from atolab.terminal import note, print_json
from atolab.trace import FILE_NAME, read_trace
from rail_model.messages.relay import Bearer


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", type=Path, nargs="?", help="a scenario file (YAML)")
    for part in ("line", "train", "timetable"):
        about = f"a {part} in any known format; repeat it for several files"
        parser.add_argument(f"--{part}", metavar="FILE", type=Path, action="append", help=about)
    parser.add_argument(
        "--supplement", metavar="PERCENT", type=float, help="over the fastest run that ETCS allows (default: 10)"
    )
    parser.add_argument("--seed", metavar="N", type=int, help="draws the true train's errors (default: the scenario's)")
    parser.add_argument("--profile", choices=("b1", "ktcs"), help="the layout of SUBSET-126 (default: the scenario's)")
    parser.add_argument(
        "--bearer", choices=get_args(Bearer), help="what carries the ATO's data to the train (default: the scenario's)"
    )
    parser.add_argument("--out", metavar="FOLDER", type=Path, help="default: the next free one of runs/001, runs/002…")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    add_options(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = as_stored(_scenario(args))
    if args.seed is not None:
        scenario = scenario.revised(seed=args.seed)
    scenario = _with_radio_options(scenario, args)
    speeds = (call.speed for service in scenario.timetable.services for call in service.calls)
    if scenario.radio.bearer != "packet-44" and any(speeds):
        note("The timetable's passing speeds do not reach the trains; that takes --bearer packet-44")
    for assumption in scenario.assumptions:
        note(f"Assumed: {assumption}")

    folder = new_folder(args.out)
    save_scenario(scenario, folder / "scenario.yaml")
    started = time.perf_counter()
    simulate(scenario, folder / FILE_NAME)
    wall_s = time.perf_counter() - started
    report = folder / "report.html"
    outcome = write_report(read_trace(folder), report)

    if args.json:
        print_json({**as_json(outcome, report), "wall_s": round(wall_s, 3), "trace": str(folder / FILE_NAME)})
    else:
        note(f"Simulated {outcome.simulated_s:.0f} s in {wall_s:.1f} s")
        print(as_text(outcome, report))
    return int(outcome.verdict == "fail")


def _scenario(args: argparse.Namespace) -> Scenario:
    options = options_of(args)
    if not (args.line or args.train or args.timetable) and args.supplement is None and options == Options():
        return load_scenario(args.scenario or BUNDLED)
    if args.scenario is not None:
        raise InputError("a scenario has its own line, trains and times; give it without --line, --train and the like")
    if not (args.line or args.timetable) or not args.train:
        raise InputError("a run needs a scenario, or both --line and --train")
    if args.timetable and args.supplement is not None:
        raise InputError("--supplement makes a timetable; give it without --timetable")
    parts = load(line=args.line, train=args.train, timetable=args.timetable, options=options)
    files = " with ".join(", ".join(map(str, given)) for given in (args.line, args.train, args.timetable) if given)
    return assemble(parts, files, args.supplement)


def _with_radio_options(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    given = {name: value for name in ("profile", "bearer") if (value := getattr(args, name)) is not None}
    try:
        return scenario.revised(radio=scenario.radio.revised(**given))
    except ValidationError as error:
        options = " ".join(f"--{name} {value}" for name, value in given.items())
        raise InputError(f"{options}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
