"""Compute the ATAF distance and timer of a marker (EUG 16E156), and try them on random passages.

FILE is YAML or JSON. The smallest one:

  format: atolab-ataf
  version: 1
  site: {group_to_limit: 80 m, previous_group: 300 m}
  traffic: {shortest_vehicle: 60 m}
  delays:
    report: {min: 0.5 s, max: 2 s}
    detection: {min: 0.5 s, max: 1.5 s}
    emergency_stop: {min: 0.5 s, max: 2 s}

The exit status is 1 if no ATAF distance is safe. See docs/ataf.md.

example: atolab ataf examples/ataf.yaml --plot ataf.html
"""

import argparse
from pathlib import Path
from typing import Any

from atolab.documents import Document
from atolab.engineering.ataf.formulas import Values, values_for
from atolab.engineering.ataf.plot import trade_off_figure
from atolab.engineering.ataf.study import FORMAT, VERSION, Study
from atolab.engineering.ataf.trials import Trials
from atolab.engineering.options import add_output_options, require_web_page
from atolab.errors import InputError
from atolab.plotting import write_plot
from atolab.terminal import format_table, note, print_json, printable

_MOST_TRIALS = 1_000_000
_ROWS = (
    ("marker_group_needs_m", "Least way from the marker's group to the limit", "3.4.1.10.1 *"),
    ("travelled_m", "Way from the reference group to the limit", "3.4.1.10"),
    ("confidence_interval_m", "Confidence interval at the limit", "3.4.1.1"),
    ("timer_s", "ATAF timer", "3.5.1.4"),
    ("longest_safe_distance_m", "Longest safe ATAF distance", "3.4.1.9 *"),
    ("d_safe_m", "D_Safe", "3.4.1.9 *"),
    ("distance_m", "ATAF distance", "3.4.1.10"),
    ("stop_shift_m", "Shift of the conditional stop", "4.2.1.2 *"),
    ("longest_safe_shift_m", "Longest safe shift", "4.2.1.5 *"),
    ("free_distance_m", "Distance guaranteed free", "5.2.1.6 *"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the site, its traffic and its delays")
    parser.add_argument("--trials", metavar="N", type=int, default=100_000, help="random passages (default: 100000)")
    parser.add_argument("--seed", metavar="N", type=int, default=1, help="of the passages (default: 1)")
    add_output_options(parser)


def execute(args: argparse.Namespace) -> int:
    if not 1 <= args.trials <= _MOST_TRIALS:
        raise InputError(f"--trials must be between 1 and {_MOST_TRIALS}, found {args.trials}")
    if args.seed < 0:
        raise InputError(f"--seed must not be negative, found {args.seed}")
    require_web_page(args.plot)
    document = Document.read(args.file)
    study = document.validate(Study, document.body(FORMAT, VERSION))
    values = values_for(study)
    trials = Trials(study, values.travelled, args.trials, args.seed)
    result = {
        "name": study.name or args.file.name,
        **_as_json(values),
        "warnings": _warnings(values),
        "trials": args.trials,
        "seed": args.seed,
        "position_report": (
            None if values.distance is None else trials.by_report(values.distance, values.timer)._asdict()
        ),
        "conditional_stop": trials.by_stop(values.stop_shift)._asdict(),
    }
    if args.plot:
        write_plot(args.plot, f"Automatic Track Ahead Free: {result['name']}", trade_off_figure(study, values, trials))
        note(f"Wrote {args.plot}")
    if args.json:
        print_json({"format": "atolab-ataf-result", "version": 1, **result})
    else:
        print(_describe(result))
    return int(values.distance is None)


def _as_json(values: Values) -> dict[str, Any]:
    numbers = {
        "marker_group_needs_m": values.marker_group_needs,
        "travelled_m": values.travelled,
        "confidence_interval_m": values.interval,
        "timer_s": values.timer,
        "longest_safe_distance_m": values.longest_safe_distance,
        "d_safe_m": values.d_safe,
        "distance_m": values.distance,
        "stop_shift_m": values.stop_shift,
        "longest_safe_shift_m": values.longest_safe_shift,
        "free_distance_m": values.free_distance,
    }
    rounded = {key: None if number is None or number < 0 else round(number, 3) for key, number in numbers.items()}
    return {"reference_group": "marker" if values.uses_marker_group else "previous", **rounded}


def _warnings(values: Values) -> list[str]:
    found = []
    if not values.uses_marker_group:
        found.append("A train may report before it refers to the marker's group. One more group would help (3.4.1.11).")
    if values.d_safe is None:
        found.append("No ATAF distance is safe: a follower can come too close, wherever the group lies (3.4.1.9).")
    elif values.d_safe < values.travelled:
        found.append("D_Safe cuts the ATAF distance short, so a train with poor odometry may stay in OS (3.2.1.7).")
    if values.stop_shift > values.longest_safe_shift:
        found.append("A conditional stop that trips no train alone can be ignored by a follower (4.2.1.3).")
    if values.interval > values.free_distance:
        found.append("The confidence interval is longer than the distance guaranteed free (5.3.1.2).")
    return found


def _describe(result: dict[str, Any]) -> str:
    rows = [
        (what, "none" if result[key] is None else f"{result[key]:.2f} {key[-1]}", clause) for key, what, clause in _ROWS
    ]
    rates = [
        (method.replace("_", " ").capitalize(), *(f"{100 * rate:.3f} %" for rate in result[method].values()))
        for method in ("position_report", "conditional_stop")
        if result[method]
    ]
    reference = "the marker's" if result["reference_group"] == "marker" else "the one before the marker's"
    blocks = [
        f"{printable(result['name'])}\nReference group: {reference}",
        format_table(["", "Value", "16E156"], rows, text_columns=(0, 2))
        + "\n* Our formula, provisional: the guideline names only the factors.",
        format_table([f"In {result['trials']} passages", "Success", "Hazard"], rates, text_columns=(0,)),
        "\n".join(result["warnings"]),
    ]
    return "\n\n".join(filter(None, blocks))
