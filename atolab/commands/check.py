"""Check a line against the guideline for Hybrid Train Detection (EUG 21E087), and its ATO data against ETCS.

FILE is a line or a scenario. Each finding names its clause. The exit status is 1 if one of them is an error.
See docs/engineering.md.

example: atolab check examples/check-line.yaml
"""

import argparse
import textwrap
from collections import Counter
from pathlib import Path

from atolab.engineering.check.borders import Borders, check_borders
from atolab.engineering.check.findings import Finding, Level
from atolab.engineering.check.profiles import check_profiles
from atolab.engineering.check.timers import check_timers
from atolab.errors import InputError
from atolab.importers import load_line
from atolab.importers.arguments import add_options, note_assumptions, options_of
from atolab.importers.reader import Options
from atolab.importers.source import Source
from atolab.scenario import files, load_scenario
from atolab.terminal import print_json, printable
from rail_model.base import InconsistencyError
from rail_model.engineering import with_default_equipment
from rail_model.infrastructure import Platform
from rail_model.network import Network

_WIDTH = 100


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a line, or a scenario, which also tells where missions start and end")
    add(
        "--near",
        metavar="M",
        type=float,
        default=300,
        help="how far a TTD border may be from its object (default: 300)",
    )
    add("--json", action="store_true", help="print JSON instead of a list")
    add_options(parser)


def execute(args: argparse.Namespace) -> int:
    if not 0 <= args.near <= 100_000:
        raise InputError(f"--near must be between 0 and 100000 m, found {args.near:g}")
    network, termini, assumptions = _read(args.file, options_of(args))
    findings = list(check_profiles(network))
    if htd := network.htd:
        borders = Borders(network, htd)
        findings += (*check_borders(borders, htd, termini, args.near), *check_timers(borders, htd))
    findings.sort(key=lambda finding: list(Level).index(finding.level))
    counts = Counter(finding.level for finding in findings)
    note_assumptions(assumptions)
    if args.json:
        print_json(
            {
                "format": "atolab-check-result",
                "version": 1,
                "name": network.name,
                "verdict": "fail" if counts[Level.ERROR] else "pass",
                "htd": network.htd is not None,
                "findings": [finding._asdict() for finding in findings],
            }
        )
    else:
        summary = ", ".join(f"{counts[level]} {level}{'' if counts[level] == 1 else 's'}" for level in Level)
        scope = "" if network.htd else " It has no key htd, so only its ATO data were checked."
        print("\n\n".join([*map(_describe, findings), f"{printable(network.name)}: {summary}.{scope}"]))
    return int(bool(counts[Level.ERROR]))


def _read(path: Path, options: Options) -> tuple[Network, list[tuple[str, Platform]], list[str]]:
    source = Source.open(path)
    if "format" in source.keys and source.document.data["format"] == files.FORMAT:
        scenario = load_scenario(path)
        ends = (itinerary.calls[index] for itinerary in scenario.itineraries.values() for index in (0, -1))
        termini = dict.fromkeys((end.call.station, end.platform) for end in ends)
        return scenario.network, list(termini), list(scenario.assumptions)
    bare, assumed = load_line(path, options=options)
    try:
        network, added = with_default_equipment(bare)
    except InconsistencyError as error:
        raise InputError(f"{path}: {error}") from None
    return network, [], assumed + added


def _describe(finding: Finding) -> str:
    place = "" if finding.position is None else f" at {finding.position:.10g} m"
    place += f" on {finding.track}" if finding.track else ""
    text = textwrap.fill(printable(finding.text), _WIDTH, initial_indent="  ", subsequent_indent="  ")
    return f"{finding.level}: {finding.rule}{printable(place)} ({finding.clause})\n{text}"
