"""The flags by which a command is given its scenario: one file, or a line, a train and a timetable."""

import argparse
from pathlib import Path

from atolab.errors import InputError
from atolab.importers import Options, load
from atolab.importers.arguments import add_options, options_of
from atolab.scenario.assembled import assemble
from atolab.scenario.files import BUNDLED, load_scenario
from atolab.scenario.model import Scenario


def add_source_options(parser: argparse.ArgumentParser) -> None:
    for part in ("line", "train", "timetable"):
        about = f"a {part} in any known format; repeat it for several files"
        parser.add_argument(f"--{part}", metavar="FILE", type=Path, action="append", help=about)
    parser.add_argument(
        "--supplement", metavar="PERCENT", type=float, help="over the fastest run that ETCS allows (default: 10)"
    )
    add_options(parser)


def chosen_scenario(path: Path | None, args: argparse.Namespace) -> Scenario:
    """The scenario at `path`, or else the one that the flags describe, or else the bundled one."""
    options = options_of(args)
    if not (args.line or args.train or args.timetable) and args.supplement is None and options == Options():
        return load_scenario(path or BUNDLED)
    if path is not None:
        raise InputError("a scenario has its own line, trains and times; give it without --line, --train and the like")
    if not (args.line or args.timetable) or not args.train:
        raise InputError("a run needs a scenario, or both --line and --train")
    if args.timetable and args.supplement is not None:
        raise InputError("--supplement makes a timetable; give it without --timetable")
    parts = load(line=args.line, train=args.train, timetable=args.timetable, options=options)
    files = " with ".join(", ".join(map(str, given)) for given in (args.line, args.train, args.timetable) if given)
    return assemble(parts, files, args.supplement)
