"""Turn another tool's line, train or timetable into our YAML.

The files can be of SFERA, railtoolkit, GTFS or TTOBench, or tables in CSV or XLSX. A line with a train becomes a whole
scenario. What was assumed and what was not used is said, and kept in the result. See docs/formats.md.

examples:
  atolab import examples/sfera-journey.xml --as line --out line.yaml
  atolab import examples/sfera-journey.xml examples/high-speed-train.yaml --out scenario.yaml
"""

import argparse
from pathlib import Path
from typing import Any, get_args

from atolab.errors import InputError
from atolab.importers import Imported, load, load_any
from atolab.importers.arguments import add_options, add_output, note_assumptions, options_of, write_new
from atolab.importers.ours import VERSIONS
from atolab.importers.reader import NOT_USED, Part
from atolab.scenario import files
from atolab.scenario.assembled import assemble
from atolab.terminal import printable
from rail_model.base import Model
from rail_model.engineering import with_default_equipment
from rail_model.train import Train


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="+", help="in any known format")
    add("--as", dest="part", choices=("scenario", *get_args(Part)), help="what to write (default: the most there is)")
    add("--supplement", metavar="PERCENT", type=float, help="of an all-stations scenario (default: 10)")
    add_output(parser)
    add_options(parser)


def execute(args: argparse.Namespace) -> int:
    origin = ", ".join(map(str, args.files))
    options = options_of(args)
    parts = load(train=args.files, options=options) if args.part == "train" else load_any(args.files, options)
    models: dict[Part, Model | None] = {"line": parts.network, "train": parts.train, "timetable": parts.timetable}
    present = [part for part in models if models[part]]
    wanted: Part = args.part or present[0]
    if args.part == "scenario" or (args.part is None and parts.network and parts.train):
        document = _scenario(parts, origin, args.supplement)
        notes, comments = document.get("assumptions", []), []
    else:
        if args.supplement is not None:
            raise InputError(f"--supplement is for a scenario, not a {wanted}")
        if (model := models[wanted]) is None:
            raise InputError(f"{origin}: found no {wanted}")
        document = {"format": f"atolab-{wanted}", "version": VERSIONS[wanted], **_without_defaults(model)}
        others = [f"{NOT_USED}the {part}, which --as {part} writes" for part in present if part != wanted]
        notes = comments = [*parts.notes, *others]
    heading = [f"Imported from {', '.join(file.name for file in args.files)}.", *comments]
    text = "".join(f"# {printable(line)}\n" for line in heading) + files.as_yaml(document)
    write_new(args.out, text.encode())
    note_assumptions(notes)
    return 0


def _scenario(parts: Imported, origin: str, supplement: float | None) -> dict[str, Any]:
    """Default markers and balises are left out, so that they follow any change to the line."""
    scenario = assemble(parts, origin, supplement)
    assert parts.network is not None
    placed = with_default_equipment(parts.network)[1]
    bare = scenario.revised(network=parts.network, assumptions=[a for a in scenario.assumptions if a not in placed])
    trains = {name: _without_defaults(train) for name, train in bare.train_types.items()}
    return {"format": files.FORMAT, "version": files.VERSION, **_without_defaults(bare), "train_types": trains}


def _without_defaults(model: Model) -> dict[str, Any]:
    dumped = model.model_dump(mode="json", exclude_defaults=True)
    if isinstance(model, Train):
        dumped["etcs_brakes"] = {"kind": model.etcs_brakes.kind, **dumped["etcs_brakes"]}
    return dumped
