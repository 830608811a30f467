"""Compute the ETCS braking curves and supervision limits of one train for one target (SUBSET-026 3.13).

FILE is YAML or JSON. The smallest one:

  format: atolab-curves
  version: 1
  train:
    length: 200 m
    brakes: {kind: lambda, brake_percentage: 135}
  track: {speed_limit: 160 km/h}
  target: {kind: eoa, position: 5000 m}

A file of reference cases from the ERA Braking Curves tool is recognised too. See docs/braking-curves.md.

example: atolab curves examples/curves-gamma-stop.yaml --plot curves.html
"""

import argparse
from pathlib import Path
from typing import Any

from atolab.curves.approach import LONGEST_BRAKING, Approach, tabulate_distances
from atolab.curves.plot import approach_figure
from atolab.curves.reading import read_studies
from atolab.curves.study import Study
from atolab.errors import InputError
from atolab.plotting import write_plot
from atolab.terminal import format_table, note, print_json, printable
from rail_model.units import KMH

_TARGET_NAMES = {"eoa": "EoA", "mrsp": "speed restriction", "loa": "LoA", "sr-distance": "end of the SR distance"}
_OLDER_RULES = {
    "reduced_build_up_times": "build-up times are not reduced",
    "driver_time_in_indication": "the I limit lacks T_driver",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="train, track, target and national values")
    parser.add_argument("--case", metavar="ID", help="one case of a file that holds several (default: all)")
    parser.add_argument("--step", metavar="KMH", type=float, default=10, help="speed between rows (default: 10)")
    parser.add_argument("--plot", metavar="FILE.html", type=Path, help="also write a plot that opens offline")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def execute(args: argparse.Namespace) -> int:
    if not 0.1 <= args.step <= 600:
        raise InputError(f"--step must be between 0.1 and 600 km/h, found {args.step:g}")
    if args.plot and args.plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--plot {args.plot}: the plot is a web page, so its name must end in .html")
    approaches = [_approach(args.file, study) for study in read_studies(args.file, args.case)]
    if args.plot:
        if len(approaches) > 1:
            raise InputError(f"{args.file}: --plot shows one of its {len(approaches)} cases; choose it with --case")
        write_plot(args.plot, f"Braking curves: {approaches[0].study.name}", approach_figure(approaches[0]))
        note(f"Wrote {args.plot}")

    results = [_result(approach, args.step * KMH) for approach in approaches]
    if args.json:
        print_json({"format": "atolab-curves-result", "version": 1, "cases": results})
    else:
        print("\n\n".join(map(_describe, results)))
    return 0


def _approach(path: Path, study: Study) -> Approach:
    approach = Approach(study)
    for name, position in approach.locations(study.ceiling_speed).items():
        if not approach.is_within_reach(position):
            raise InputError(
                f"{path}: in {study.name!r}, the {name} for {study.ceiling_speed / KMH:g} km/h lies over "
                f"{LONGEST_BRAKING / 1000:g} km from the target: the brakes are too weak for the gradient"
            )
    if study.national_values.q_nvguiperm and study.train.brakes.normal_service_deceleration is None:
        note(f"{path}: no guidance curve in {study.name!r}, as the brakes have no normal service deceleration")
    return approach


def _result(approach: Approach, step: float) -> dict[str, Any]:
    study, times, release = approach.study, approach.supervised.times, approach.release
    position = study.target.position
    return {
        "name": study.name,
        "target": study.target.kind,
        "target_position_m": position,
        "target_speed_kmh": round(approach.target_speed / KMH, 6),
        "svl_beyond_eoa_m": approach.supervised.target.position - position if approach.eoa else None,
        "release_speed_kmh": round(release.speed / KMH, 3) if release else None,
        "start_of_release_speed_monitoring_m": round(position - release.start, 3) if release else None,
        "T_be_s": round(times.t_be, 6),
        "T_bs_s": round(times.t_bs, 6),
        "rules": study.rules.model_dump(),
        "distances_m": tabulate_distances(approach, step),
    }


def _describe(result: dict[str, Any]) -> str:
    target = _TARGET_NAMES[result["target"]]
    facts = [f"{target} at {result['target_position_m']:.10g} m"]
    if result["target_speed_kmh"]:
        facts.append(f"{result['target_speed_kmh']:g} km/h")
    if result["svl_beyond_eoa_m"] is not None:
        facts.append(f"SvL {result['svl_beyond_eoa_m']:g} m beyond")
    lines = [
        printable(result["name"]),
        f"Target: {', '.join(facts)}",
        f"Brake build-up: emergency {result['T_be_s']:.2f} s, service {result['T_bs_s']:.2f} s",
    ]
    if result["release_speed_kmh"] is not None:
        start = result["start_of_release_speed_monitoring_m"]
        lines.append(f"Release speed: {result['release_speed_kmh']:.1f} km/h, from {start:.1f} m before the EoA")
    if older := [_OLDER_RULES[rule] for rule, applies in result["rules"].items() if not applies]:
        lines.append(f"Unlike SUBSET-026 4.0.0: {'; '.join(older)}")

    _, *names = result["distances_m"][0]
    rows = [
        [f"{row['speed_kmh']:g}", *(None if row[name] is None else f"{row[name]:.1f}" for name in names)]
        for row in result["distances_m"]
    ]
    heading = f"Metres before the {target} (blank where a limit does not apply):"
    return "\n".join([*lines, "", heading, format_table(["km/h", *names], rows)])
