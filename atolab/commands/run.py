"""Simulate a scenario, or an all-stations journey on a line, and judge the stops.

Without arguments it runs the bundled regional line. The run's folder gets the trace, the report, and the scenario
with every default spelt out, from which the run repeats exactly. The exit status is 1 if the verdict is fail.

examples:
  atolab run
  atolab run examples/shuttle.yaml --seed 7
  atolab run --bearer packet-44
  atolab run --line examples/line.yaml --train examples/train.yaml --supplement 15
"""

import argparse
import time
from pathlib import Path
from typing import get_args

from pydantic import ValidationError

from atolab.errors import InputError
from atolab.folders import new_folder
from atolab.importers import load_line, load_train
from atolab.report import write_report
from atolab.report.text import as_json, as_text
from atolab.scenario.all_stations import all_stations
from atolab.scenario.files import BUNDLED, as_stored, load_scenario, save_scenario
from atolab.scenario.model import Scenario
from atolab.simulation import simulate
from atolab.terminal import note, print_json
from atolab.trace import FILE_NAME, read_trace
from rail_model.messages.relay import Bearer

DEFAULT_SUPPLEMENT = 10.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", type=Path, nargs="?", help="a scenario file (YAML)")
    parser.add_argument("--line", metavar="FILE", type=Path, help="a line of ours or of TTOBench")
    parser.add_argument("--train", metavar="FILE", type=Path, help="a train of ours or of TTOBench")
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
    if args.line is None and args.train is None and args.supplement is None:
        return load_scenario(args.scenario or BUNDLED)
    if args.scenario is not None:
        raise InputError("a scenario has its own line, trains and times; give it without --line, --train, --supplement")
    if args.line is None or args.train is None:
        raise InputError("an all-stations journey needs both --line and --train")
    supplement = DEFAULT_SUPPLEMENT if args.supplement is None else args.supplement
    if not 0 <= supplement <= 1000:
        raise InputError(f"--supplement must be between 0 and 1000 %, found {supplement:g}")
    train, about_train = load_train(args.train)
    network, about_line = load_line(args.line, train.length)
    try:
        return all_stations(network, train, supplement / 100, [*about_line, *about_train])
    except ValueError as error:
        raise InputError(f"{args.line} with {args.train}: {error}") from None


def _with_radio_options(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    given = {name: value for name in ("profile", "bearer") if (value := getattr(args, name)) is not None}
    try:
        return scenario.revised(radio=scenario.radio.revised(**given))
    except ValidationError as error:
        options = " ".join(f"--{name} {value}" for name, value in given.items())
        raise InputError(f"{options}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
