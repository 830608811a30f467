"""The `atolab` program: finds the command, runs it and turns unusable input into exit status 2."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword
from pathlib import Path

from atolab.errors import InputError
from atolab.terminal import printable

COMMANDS = {
    "examples": "copy the example files that the manual uses",
    "run": "simulate a scenario, or an all-stations journey on a line",
    "conform": "run conformance cases modelled on SUBSET-151",
    "monitor": "check a trace or a capture against the rules of SUBSET-125",
    "report": "make the HTML report of a trace",
    "campaign": "sweep seeds and parameters over many runs",
    "import": "turn another tool's line, train or timetable into our YAML",
    "convert": "write a journey as SFERA profiles or SUBSET-126 packets",
    "schema": "write the JSON Schema of our files",
    "console": "watch and steer a run in the browser",
    "video": "measure the cab video of remote driving",
    "serve": "run one actor in real time, to pair it with another device",
    "proxy": "record the packets between two devices",
    "certs": "make a lab CA and certificates",
    "decode": "show a packet field by field",
    "encode": "build a packet from its values",
    "export": "write the packets of a run as pcapng",
    "dissector": "write the Wireshark dissector",
    "fuzz": "fuzz a decoder, an agent or a device",
    "curves": "compute ETCS braking curves",
    "plan": "compute an energy-optimal speed profile",
    "check": "check a line against the engineering rules",
    "ataf": "compute the distance and timer of Automatic Track Ahead Free",
    "headway": "compute the minimum headway of block layouts",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot spell is no fault
    args = parse(arguments)
    try:
        return int(args.execute(args))
    except InputError as error:
        return _refuse(str(error))
    except BrokenPipeError:
        # The reader has gone, as with `| head`; keep the interpreter's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        return 130


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    return _parser(chosen=arguments[0] if arguments else None).parse_args(arguments)


def _refuse(message: str) -> int:
    if message.startswith("examples/") and not Path("examples").exists():
        message += "; `atolab examples` makes that folder"
    print(f"atolab: {printable(message)}", file=sys.stderr)
    return 2


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="atolab",
        description="A test bench for Automatic Train Operation over ETCS. Not for operating trains.",
        epilog="Begin with `atolab run`. The examples in each command's --help use the files of `atolab examples`.",
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter)
        # Only the chosen command is imported, so that a light one starts quickly.
        if name == chosen:
            module = import_module(f"atolab.commands.{name}{'_' * iskeyword(name)}")
            command.description = module.__doc__
            module.configure(command)
            command.set_defaults(execute=module.execute)
    return parser


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"atolab {version('atolab')}")
        parser.exit()
