"""Write one journey as SFERA profiles, or as the SUBSET-126 packets that tell a train of it.

The input is a scenario, or files in any known format that give a line and a timetable. With a train and no timetable
it is an all-stations journey. Packets are written one a line, as `atolab decode --jsonl` reads them.
See docs/sfera.md.

examples:
  atolab convert examples/shuttle.yaml --to sfera --out shuttle.xml
  atolab convert examples/sfera-journey.xml --to ss126 | atolab decode --jsonl
"""

import argparse
import json
from pathlib import Path

from atolab.errors import InputError
from atolab.importers import Imported, Options, load_any
from atolab.importers.arguments import add_options, add_output, note_assumptions, options_of, write_new
from atolab.importers.sfera.writing import left_out, write_journey, write_train
from atolab.importers.source import Source
from atolab.profile_packets import profile_packets
from atolab.scenario.assembled import assemble
from atolab.scenario.files import is_scenario, load_scenario
from atolab.terminal import note
from protocol import PacketError
from rail_model.base import InconsistencyError
from rail_model.engineering import with_default_equipment
from rail_model.timetable import Service, Timetable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="a scenario, or its parts")
    parser.add_argument("--to", choices=("sfera", "ss126"), required=True)
    parser.add_argument("--service", metavar="NUMBER", help="the running number, if there are several journeys")
    parser.add_argument("--profile", choices=("b1", "ktcs"), default="b1", help="of SUBSET-126 (default: b1)")
    add_output(parser)
    add_options(parser)


def execute(args: argparse.Namespace) -> int:
    origin = ", ".join(map(str, args.files))
    parts = _read(args, origin)
    try:
        content, service = _convert(args, parts, origin)
    except (InconsistencyError, PacketError) as error:
        raise InputError(f"{origin}: {error}") from None
    write_new(args.out, content)
    note_assumptions(parts.notes)
    for what in left_out(parts.network, service, parts.train) if args.to == "sfera" else ():
        note(f"Not written: {what}")
    return 0


def _read(args: argparse.Namespace, origin: str) -> Imported:
    options = options_of(args)
    if is_scenario(Source.open(args.files[0])):
        if len(args.files) > 1 or options != Options():
            raise InputError(f"{args.files[0]}: a scenario has its own line, trains and times; give it alone")
        scenario = load_scenario(args.files[0])
    else:
        parts = load_any(args.files, options)
        if not (parts.network and parts.train):
            return parts
        scenario = assemble(parts, origin)
    train = scenario.train(_service(scenario.timetable, args.service, origin).number)
    unused = ["the scenario's events"] if scenario.events else []
    return Imported(scenario.network, train, scenario.timetable, assumed=list(scenario.assumptions), unused=unused)


def _convert(args: argparse.Namespace, parts: Imported, origin: str) -> tuple[bytes, Service | None]:
    if parts.train and not (parts.network or parts.timetable) and args.to == "sfera":
        return write_train(parts.train), None
    if parts.network is None or parts.timetable is None:
        raise InputError(f"{origin}: a journey also needs a {'timetable or a train' if parts.network else 'line'}")
    service = _service(parts.timetable, args.service, origin)
    network, added = with_default_equipment(parts.network)
    parts.assumed += added
    if args.to == "sfera":
        return write_journey(network, parts.timetable, service, parts.train), service
    packets = profile_packets(network, parts.timetable, service, args.profile)
    lines = (json.dumps({"kind": "ss126", "profile": args.profile, "hex": packet.hex()}) for packet in packets)
    return "".join(f"{line}\n" for line in lines).encode(), service


def _service(timetable: Timetable, number: str | None, origin: str) -> Service:
    found = [service for service in timetable.services if number in (None, service.number)]
    if len(found) != 1:
        numbers = ", ".join(service.number for service in timetable.services)
        raise InputError(f"{origin}: choose a journey with --service: {numbers}")
    return found[0]
