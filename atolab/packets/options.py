"""The arguments that `decode` and `encode` share, and their standard input."""

import argparse
import io
import json
import sys
from typing import Any, TextIO

from atolab.errors import InputError
from protocol import KINDS, Codec, LayoutError, codec

KINDS_HELP = "kinds:\n" + "\n".join(f"  {kind:18} {entry.summary}" for kind, entry in KINDS.items())


def add_operand(parser: argparse.ArgumentParser, name: str, summary: str, **more: Any) -> None:
    """Add a positional that may be left out. With nargs ? or *, argparse would not let it follow an option."""
    parser.add_argument(name, metavar=name.upper(), help=summary, **more).required = False


def add_codec_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = KINDS_HELP
    parser.add_argument("--profile", metavar="NAME|FILE", help="b1 (default) or ktcs for ss126, or a profile file")
    parser.add_argument("--etcs-version", metavar="X.Y", help="system version (default: a telegram's own, else 3.0)")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print one JSON document")
    output.add_argument("--jsonl", action="store_true", help="answer each JSON line of standard input with one")


def chosen_codec(kind: str | None, version: str | None, profile: str | None) -> Codec:
    if kind is None:
        raise InputError(f"name a kind: {', '.join(KINDS)}")
    try:
        return codec(kind, version=version, profile=profile)
    except LayoutError as error:
        raise InputError(str(error)) from None


def standard_input() -> TextIO:
    """Standard input as text: UTF-8, or the UTF-16 of Windows shells. Other bytes become U+FFFD."""
    raw = sys.stdin.buffer
    reader = raw if isinstance(raw, io.BufferedReader) else io.BufferedReader(io.BytesIO(raw.read()))
    return io.TextIOWrapper(reader, encoding=json.detect_encoding(reader.peek(4)[:4]), errors="replace")
