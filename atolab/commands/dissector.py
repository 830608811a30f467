"""Write the Lua dissector for Wireshark, for every kind, version and profile. See docs/wireshark.md.

example: atolab dissector atolab.lua && wireshark -X lua_script:atolab.lua run.pcapng
"""

import argparse
from pathlib import Path

from atolab.captures.dissector import OPENING, dissector_source
from atolab.captures.ports import Service, add_port_option, chosen_ports, with_options
from atolab.errors import InputError
from atolab.packets.options import add_layout_options
from atolab.terminal import note, print_json
from protocol import KINDS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="where to write (default: standard output)")
    add_port_option(parser)
    add_layout_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def execute(args: argparse.Namespace) -> int:
    ports = chosen_ports(args)
    source = dissector_source(ports, {kind: with_options(Service(kind), args) for kind in KINDS})
    if args.file:
        _write(args.file, source)
        note(f"written to {args.file}")
    if args.json:
        written = {"file": str(args.file)} if args.file else {"lua": source}
        print_json({**written, "ports": {port: service._asdict() for port, service in ports.items()}})
    elif not args.file:
        print(source, end="")
    return 0


def _write(path: Path, source: str) -> None:
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(OPENING)) not in (b"", OPENING.encode()):
                raise InputError(f"{path}: exists and is not a dissector of atolab; it is left as it is")
    path.write_text(source, encoding="ascii", newline="\n")
