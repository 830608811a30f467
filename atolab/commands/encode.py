"""Build a packet from its values, and print it as hex. Lengths, counts and CRCs are worked out.

FILE is JSON or YAML (- for JSON on standard input). It holds the value, or all that `decode --json` printed.
A value that does not fit is refused. See docs/codecs.md.

example: atolab decode ss126 --json 031234ffff0010e127f2a8c001ddc000001940 | atolab encode ss126 - --profile ktcs
"""

import argparse
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atolab.errors import InputError
from atolab.packets.lines import Line, answer_lines, failure, heading, parse_object, required, setting
from atolab.packets.options import add_codec_options, add_operand, chosen_codec, standard_input
from atolab.terminal import note, print_json
from protocol import Codec, PacketError, Value
from protocol.declare import Opaque, PaddedText, Text, walk

if TYPE_CHECKING:
    from atolab.documents import Document


def configure(parser: argparse.ArgumentParser) -> None:
    add_operand(parser, "kind", "what to build; see below")
    add_operand(parser, "file", "the values")
    parser.add_argument("--lenient", action="store_true", help="send spare values too, to test a receiver")
    add_codec_options(parser)


def execute(args: argparse.Namespace) -> int:
    if args.jsonl:
        if args.file:
            raise InputError("--jsonl reads standard input and takes no FILE")
        return answer_lines(args, partial(_answer_line, lenient=args.lenient))
    if args.file is None:
        raise InputError("give a kind and a file of values, or --jsonl")
    document = _read(args.file)
    if not isinstance(content := document.data, dict):
        document.refuse((), "expected keys with values")
    wrapped = "value" in content
    stated = {key: setting(content, key) if wrapped else None for key in ("kind", "version", "profile")}
    if stated["kind"] not in (None, args.kind):
        document.refuse(("kind",), f"holds a packet of kind {stated['kind']}, not {args.kind}")
    codec = chosen_codec(args.kind, args.etcs_version or stated["version"], args.profile or stated["profile"])
    value = _with_integers(content["value"] if wrapped else content, _text_keys(codec))
    try:
        data = _encode(codec, value, lenient=args.lenient)
    except PacketError as error:
        steps = re.findall(r"\w+", f"{'value' * wrapped}.{error.path}.{error.field}")
        place = tuple(int(step) if step.isdigit() else step for step in steps)
        document.refuse(place, f"{error.cause} (bit {error.offset})")
    if unsent := _unsent_keys(codec, value, data):
        note(f"{document.path}: not sent, since the packet has no place for them: {', '.join(unsent)}")
    if args.json:
        print_json({**heading(codec), "hex": data.hex()})
    else:
        print(data.hex())
    return 0


def _read(file: str) -> "Document":
    from atolab.documents import Document  # late: --jsonl starts faster without it

    if file != "-":
        return Document.read(file)
    text = standard_input().read()
    try:
        return Document(Path("standard input"), text, parse_object(text))
    except InputError as error:
        raise InputError(f"standard input: {error}") from None


def _text_keys(codec: Codec) -> set[str]:
    nodes = set(walk(codec.layout))
    texts = {node.name for node in nodes if isinstance(node, Text | PaddedText)}
    return texts | {node.key for node in nodes if isinstance(node, Opaque)}


def _with_integers(value: Any, text_keys: set[str]) -> Any:
    """The value with `0x1234FFFF`, `0b101` and `8.0` as integers, which neither JSON nor our YAML makes of them."""
    if isinstance(value, dict):
        return {key: inner if key in text_keys else _with_integers(inner, text_keys) for key, inner in value.items()}
    if isinstance(value, list):
        return [_with_integers(inner, text_keys) for inner in value]
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    written = isinstance(value, str) and re.fullmatch(r"0x[0-9a-f]+(_[0-9a-f]+)*|0b[01]+(_[01]+)*", value.lower())
    return int(value, 0) if written else value


def _answer_line(codec: Codec, line: Line, *, lenient: bool) -> Line:
    try:
        return {"hex": _encode(codec, required(line, "value"), lenient=lenient).hex()}
    except PacketError as error:
        return failure(error)


def _encode(codec: Codec, value: Value, *, lenient: bool) -> bytes:
    return codec.reference_encode(value, strict=False) if lenient else codec.encode(value)


def _unsent_keys(codec: Codec, value: Value, data: bytes) -> list[str]:
    """Keys that the encoder passed over, apart from the lengths and counts that it works out."""
    listing = codec.explain(data)
    on_wire = {(field.path, field.name) for field in listing.fields}

    def missing(given: object, sent: object, path: str) -> Iterator[str]:
        if isinstance(given, list) and isinstance(sent, list):
            for index, pair in enumerate(zip(given, sent, strict=False)):
                yield from missing(*pair, f"{path}[{index}]")
        elif isinstance(given, dict) and isinstance(sent, dict):
            for key, member in given.items():
                inner = f"{path}.{key}" if path else str(key)
                if key in sent:
                    yield from missing(member, sent[key], inner)
                elif (path, key) not in on_wire:
                    yield inner

    return list(missing(value, listing.value, ""))
