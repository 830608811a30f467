"""`--jsonl`: one JSON object in, one out, whatever is wrong with it."""

import argparse
import json
from collections.abc import Callable
from typing import Any, TypeAlias

from atolab.errors import InputError
from atolab.packets.options import applicable, chosen_codec, standard_input
from protocol import Codec, PacketError

Line: TypeAlias = dict[str, Any]


def heading(codec: Codec) -> Line:
    """What a later `encode` needs in order to pick the same codec."""
    return {"kind": codec.kind, "version": codec.version, "profile": codec.profile}


def failure(error: PacketError) -> Line:
    return {"error": str(error), "field": error.field, "offset": error.offset}


def answer_lines(args: argparse.Namespace, answer: Callable[[Codec, Line], Line]) -> int:
    """Answer each line as it arrives, and return the exit status. The command line supplies what a line leaves out."""
    status = 0
    for number, text in enumerate(standard_input(), 1):
        if text.strip():
            try:
                line = parse_object(text)
                codec = _codec_for(line, args)
                reply = {**heading(codec), **answer(codec, line)}
            except InputError as error:
                reply = {"error": f"line {number}: {error}"}
            status |= "error" in reply
            print(json.dumps(reply), flush=True)
    return status


def required(line: Line, key: str) -> Any:
    if key not in line:
        raise InputError(f"the key {key!r} is missing")
    return line[key]


def parse_object(text: str) -> Line:
    try:
        line = json.loads(text.lstrip("\ufeff"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON at character {error.pos + 1}: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    if not isinstance(line, dict):
        raise InputError("expected a JSON object")
    return line


def _without_repeats(pairs: list[tuple[str, Any]]) -> Line:
    line: Line = {}
    for key, member in pairs:
        if key in line:
            raise ValueError(f"the key {key!r} is there twice")
        line[key] = member
    return line


def _codec_for(line: Line, args: argparse.Namespace) -> Codec:
    kind, version, profile = (setting(line, key) for key in ("kind", "version", "profile"))
    kind = kind or args.kind
    default_profile, default_version = applicable(kind, args)
    return chosen_codec(kind, version or default_version, profile or default_profile)


def setting(line: Line, key: str) -> str | None:
    """The kind, version or profile of a line. A version may be written as a number."""
    given = line.get(key)
    if key == "version" and type(given) in (int, float):
        return str(given) if isinstance(given, float) else f"{given}.0"
    if given is not None and not isinstance(given, str):
        raise InputError(f"{key} must be text")
    return given
