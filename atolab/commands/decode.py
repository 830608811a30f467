"""Show a packet field by field, with the offset, width, raw value and meaning of each.

DATA is hex as it was pasted (spaces, colons, 0x, a hex dump), binary or base64. Without it, standard input is read.
A spare value, a wrong length or a wrong CRC gives exit status 1, unless --lenient. See docs/codecs.md.

example: atolab decode ss126 03 1234ffff 0010e1 27f2a8c0 01 ddc000001940
"""

import argparse
import sys
from functools import partial

from atolab.errors import InputError
from atolab.packets import pasted
from atolab.packets.lines import Line, answer_lines, failure, heading, required
from atolab.packets.listing import as_json, as_table, decodes, hint
from atolab.packets.options import add_codec_options, add_operand, chosen_codec, standard_input
from atolab.terminal import note, print_json
from protocol import Codec, Listing


def configure(parser: argparse.ArgumentParser) -> None:
    add_operand(parser, "kind", "what the data is; see below")
    add_operand(parser, "data", "the packet, in as many pieces as it was pasted", nargs="+")
    parser.add_argument("--lenient", action="store_true", help="decode as far as possible and mark what is wrong")
    parser.add_argument("--notation", choices=pasted.NOTATIONS, help="how DATA is written (default: by its look)")
    add_codec_options(parser)


def execute(args: argparse.Namespace) -> int:
    if args.jsonl:
        if args.data:
            raise InputError("--jsonl reads standard input and takes no DATA")
        return answer_lines(args, partial(_answer_line, lenient=args.lenient))
    codec = chosen_codec(args.kind, args.etcs_version, args.profile)
    data = _read_data(args, codec)
    listing = codec.explain(data)
    report = _report(codec, data, listing, lenient=args.lenient)
    if args.json:
        print_json({**heading(codec), **report})
    elif args.lenient or not listing.problems:
        print(as_table(listing))
        for problem in listing.problems:
            note(f"atolab: {problem}")
    else:
        note(f"atolab: {report['error']}; --lenient shows what can be read")
    return int("error" in report)


def _read_data(args: argparse.Namespace, codec: Codec) -> bytes:
    from_input = args.data in (None, ["-"])
    if not args.data and sys.stdin.isatty():
        raise InputError("give the packet after its kind, or - to paste it")
    text = standard_input().read() if from_input else " ".join(args.data)
    notation = args.notation or pasted.guess_notation(text, partial(decodes, codec))
    try:
        data = pasted.parse(text, notation)
    except InputError as error:
        raise InputError(f"{'standard input' if from_input else 'DATA'}: {error}") from None
    if notation != (args.notation or "hex"):
        note(f"read as {notation}")
    return data


def _answer_line(codec: Codec, line: Line, *, lenient: bool) -> Line:
    if not isinstance(text := required(line, "hex"), str):
        raise InputError("hex must be text")
    data = pasted.parse(text, "hex") if text else b""
    return _report(codec, data, codec.explain(data), lenient=lenient)


def _report(codec: Codec, data: bytes, listing: Listing, *, lenient: bool) -> Line:
    if not listing.problems or (lenient and listing.value is not None):
        return as_json(listing)
    # Strict decoding stops at the first fault, lenient decoding at the last.
    report = failure(listing.problems[-1 if lenient else 0])
    report["error"] += hint(codec, data)
    return {**as_json(listing), **report} if lenient else report
