"""Compute the minimum headway of block layouts, with and without train integrity, from ETCS braking curves.

Two like trains run at a steady speed. FILE is YAML or JSON. The smallest one:

  format: atolab-headway
  version: 1
  train:
    length: 200 m
    brakes: {kind: lambda, brake_percentage: 135}
  track: {speed_limit: 160 km/h}
  layouts:
    - {name: Hybrid, sections: [2 km, 3 km], virtual: 500 m}

See docs/engineering.md.

example: atolab headway examples/headway.yaml --plot headway.html
"""

import argparse
from pathlib import Path
from typing import Any

from atolab.documents import Document
from atolab.engineering.headway.blocking import Staircase, staircases
from atolab.engineering.headway.plot import blocking_figure
from atolab.engineering.headway.study import FORMAT, VERSION, Study
from atolab.engineering.options import add_output_options, require_web_page
from atolab.plotting import write_plot
from atolab.terminal import format_table, note, print_json, printable
from rail_model.base import InconsistencyError
from rail_model.units import KMH


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="train, track, delays and layouts")
    add_output_options(parser)


def execute(args: argparse.Namespace) -> int:
    require_web_page(args.plot)
    document = Document.read(args.file)
    study = document.validate(Study, document.body(FORMAT, VERSION))
    try:
        cases = [case for layout in study.layouts for case in staircases(study, layout)]
    except InconsistencyError as error:
        document.refuse(error.place, str(error))
    result = {
        "name": study.name or args.file.name,
        "speed_kmh": round(study.speed / KMH, 6),
        "unhindered_until": study.unhindered_until,
        "cases": [_as_json(case) for case in cases],
    }
    if args.plot:
        write_plot(args.plot, f"Blocking times: {result['name']}", blocking_figure(study, cases))
        note(f"Wrote {args.plot}")
    if args.json:
        print_json({"format": "atolab-headway-result", "version": 1, **result})
    else:
        print(_describe(result))
    return 0


def _as_json(case: Staircase) -> dict[str, Any]:
    block, _, _, parts = case.critical
    return {
        "layout": case.layout.name,
        "integrity": case.integrity,
        "headway_s": round(case.headway, 3),
        "trains_per_hour": round(3600 / case.headway, 3),
        "braking_distances": round(sum(parts) / parts.braking, 4),
        "braking_distances_as_in_annex_c": round(parts.as_in_annex_c, 4),
        "critical_block_m": [round(block.start, 3), round(block.end, 3)],
        "parts_m": {name: round(part, 3) for name, part in parts._asdict().items()},
    }


def _describe(result: dict[str, Any]) -> str:
    headways, parts = [], []
    for case in result["cases"]:
        which = (case["layout"], "yes" if case["integrity"] else "no")
        in_b = (f"{case[key]:.2f}" for key in ("braking_distances", "braking_distances_as_in_annex_c"))
        headways.append((*which, f"{case['headway_s']:.1f}", f"{case['trains_per_hour']:.1f}", *in_b))
        metres = (case["critical_block_m"][0], *case["parts_m"].values())
        parts.append((*which, *(f"{length:.0f}" for length in metres)))
    of_headways = ["Headway (s)", "Trains/h", "In B", "As in annex C"]
    of_parts = ["Begins at", "B", "Block", "Report cycle", "Train", "Position error", "Delays"]
    return "\n".join(
        [
            printable(result["name"]),
            f"At {result['speed_kmh']:g} km/h. B is the braking distance from the {result['unhindered_until']} limit.",
            "Annex C of EUG 16E042 counts only B, the block and the report cycle.",
            "",
            format_table(["Layout", "Integrity", *of_headways], headways, text_columns=(0, 1)),
            "",
            "The critical block, and the metres from front to front:",
            format_table(["Layout", "Integrity", *of_parts], parts, text_columns=(0, 1)),
        ]
    )
