"""Write every packet of a run as a capture for Wireshark. See docs/wireshark.md.

example: atolab export runs/001 run.pcapng
"""

import argparse
from pathlib import Path

from atolab.captures import export_pcapng
from atolab.errors import InputError
from atolab.terminal import print_json, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", type=Path, help="the folder of a run, or its trace")
    parser.add_argument("file", metavar="FILE.pcapng", type=Path, help="the capture to write; it must not exist yet")
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def execute(args: argparse.Namespace) -> int:
    if args.file.suffix.lower() != ".pcapng":
        raise InputError(f"{args.file}: the one format is pcapng, so the name must end in .pcapng")
    packets = export_pcapng(args.run, args.file)
    if args.json:
        print_json({"capture": str(args.file), "packets": packets})
    else:
        print(printable(f"{packets} packets written to {args.file}"))
    return 0
