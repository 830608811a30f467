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
from atolab.importers.arguments import note_assumptions
from atolab.report import write_report
from atolab.report.text import as_json, as_text
from atolab.scenario.arguments import add_source_options, chosen_scenario
from atolab.scenario.files import as_stored, save_scenario
from atolab.scenario.model import Scenario
from atolab.simulation import simulate
from atolab.terminal import note, print_json
from atolab.trace import FILE_NAME, read_trace
from rail_model.messages.relay import Bearer


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", type=Path, nargs="?", help="a scenario file (YAML)")
    add_source_options(parser)
    parser.add_argument("--seed", metavar="N", type=int, help="draws the true train's errors (default: the scenario's)")
    parser.add_argument("--profile", choices=("b1", "ktcs"), help="the layout of SUBSET-126 (default: the scenario's)")
    parser.add_argument(
        "--bearer", choices=get_args(Bearer), help="what carries the ATO's data to the train (default: the scenario's)"
    )
    parser.add_argument("--out", metavar="FOLDER", type=Path, help="default: the next free one of runs/001, runs/002…")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def scenario_of(args: argparse.Namespace) -> Scenario:
    """`atolab console` takes the same arguments."""
    scenario = as_stored(chosen_scenario(args.scenario, args))
    if args.seed is not None:
        scenario = scenario.revised(seed=args.seed)
    scenario = _with_radio_options(scenario, args)
    speeds = (call.speed for service in scenario.timetable.services for call in service.calls)
    if scenario.radio.bearer != "packet-44" and any(speeds):
        note("The timetable's passing speeds do not reach the trains; that takes --bearer packet-44")
    note_assumptions(scenario.assumptions)
    return scenario


def execute(args: argparse.Namespace) -> int:
    scenario = scenario_of(args)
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


def _with_radio_options(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    given = {name: value for name in ("profile", "bearer") if (value := getattr(args, name)) is not None}
    try:
        return scenario.revised(radio=scenario.radio.revised(**given))
    except ValidationError as error:
        options = " ".join(f"--{name} {value}" for name, value in given.items())
        raise InputError(f"{options}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
