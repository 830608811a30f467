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


def add_layout_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = KINDS_HELP
    parser.add_argument("--profile", metavar="NAME|FILE", help="b1 (default) or ktcs for ss126, or a profile file")
    parser.add_argument("--etcs-version", metavar="X.Y", help="system version (default: a telegram's own, else 3.0)")


def add_codec_options(parser: argparse.ArgumentParser) -> None:
    add_layout_options(parser)
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print one JSON document")
    output.add_argument(
        "--jsonl", action="store_true", help="print a JSON line for each of standard input or each packet"
    )


def chosen_codec(kind: str | None, version: str | None, profile: str | None) -> Codec:
    if kind is None:
        raise InputError(f"name a kind: {', '.join(KINDS)}")
    try:
        return codec(kind.lower(), version=version, profile=profile)
    except LayoutError as error:
        raise InputError(str(error)) from None


def applicable(kind: str | None, args: argparse.Namespace) -> tuple[str | None, str | None]:
    """`--profile` and `--etcs-version` in a mix of kinds, where each applies to those that it means something for."""
    if kind is None or kind not in KINDS:
        return None, None
    entry = KINDS[kind]
    of_another_kind = args.profile not in entry.profiles and any(args.profile in k.profiles for k in KINDS.values())
    return None if of_another_kind else args.profile, args.etcs_version if entry.versions else None


def standard_input() -> TextIO:
    """Standard input as text: UTF-8, or the UTF-16 of Windows shells. Other bytes become U+FFFD."""
    raw = sys.stdin.buffer
    reader = raw if isinstance(raw, io.BufferedReader) else io.BufferedReader(io.BytesIO(raw.read()))
    return io.TextIOWrapper(reader, encoding=json.detect_encoding(reader.peek(4)[:4]), errors="replace")
