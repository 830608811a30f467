"""Show a packet field by field, with the offset, width, raw value and meaning of each; or the packets of a capture.

DATA is hex as it was pasted (spaces, colons, 0x, a hex dump), binary or base64, or a file of such text or of raw
bytes. Without it, standard input is read. A spare value, a wrong length or a wrong CRC gives exit status 1, unless
--lenient. A capture is pcap or pcapng; it needs a KIND only to show just that. See docs/codecs.md.

example: atolab decode ss126 03 1234ffff 0010e1 27f2a8c0 01 ddc000001940
example: atolab decode lab.pcapng --port 5000=ss126,profile=ktcs,framing=length16 --fields
"""

import argparse
import sys
from functools import partial

from atolab.captures.files import is_capture
from atolab.captures.ports import add_port_option
from atolab.errors import InputError
from atolab.packets import pasted, sources
from atolab.packets.lines import Line, answer_lines, heading, required
from atolab.packets.listing import as_table, decodes, report
from atolab.packets.options import add_codec_options, add_operand, chosen_codec
from atolab.terminal import note, print_json
from protocol import KINDS, Codec

_RAW = "raw"


def configure(parser: argparse.ArgumentParser) -> None:
    add_operand(parser, "kind", "what the data is (see below), or a capture")
    add_operand(parser, "data", "the packet, in as many pieces as it was pasted; or a file", nargs="+")
    parser.add_argument("--lenient", action="store_true", help="decode as far as possible and mark what is wrong")
    parser.add_argument(
        "--notation", choices=(*pasted.NOTATIONS, _RAW), help="how DATA is written (default: by its look)"
    )
    parser.add_argument("--fields", action="store_true", help="show the fields of each packet of a capture")
    add_port_option(parser)
    add_codec_options(parser)


def execute(args: argparse.Namespace) -> int:
    if args.kind and args.kind.lower() not in KINDS and not args.data and sources.names_a_file(args.kind):
        return _decode_file(args.kind, None, args)
    if args.jsonl and not args.data:
        return answer_lines(args, partial(_answer_line, lenient=args.lenient))
    kind = chosen_codec(args.kind, None, None).kind
    if not args.data and sys.stdin.isatty():
        raise InputError("give the packet after its kind, or - to paste it")
    pieces = args.data or ["-"]
    if len(pieces) == 1 and sources.names_a_file(pieces[0]):
        return _decode_file(pieces[0], kind, args)
    codec = _codec_of_one_packet(kind, args)
    try:
        data = _parse(" ".join(pieces), codec, args.notation)
    except InputError as error:
        raise InputError(f"DATA: {error}") from None
    return _show_packet(codec, data, args)


def _decode_file(name: str, kind: str | None, args: argparse.Namespace) -> int:
    with sources.opened(name) as (opening, stream):
        if is_capture(opening) and args.notation is None:
            from atolab.packets.traffic import show_capture  # late: one packet starts faster without dpkt

            return show_capture(stream, kind, args)
        if kind is None:
            raise InputError(f"neither pcap nor pcapng; for one packet, first name its kind: {', '.join(KINDS)}")
        content = sources.read_limited(stream)
        text = None if args.notation == _RAW else sources.as_text(content)
        if text is None and args.notation not in (None, _RAW):
            raise InputError(f"not text, so not {args.notation}")
        codec = _codec_of_one_packet(kind, args)
        data = content if text is None else _parse(text, codec, args.notation)
    if text is None and args.notation is None:
        note("read as raw bytes")
    return _show_packet(codec, data, args)


def _codec_of_one_packet(kind: str, args: argparse.Namespace) -> Codec:
    if args.jsonl or args.port:
        raise InputError(f"{'--jsonl' if args.jsonl else '--port'} does not go with one packet")
    return chosen_codec(kind, args.etcs_version, args.profile)


def _parse(text: str, codec: Codec, stated: str | None) -> bytes:
    if stated == _RAW:
        raise InputError("raw bytes come from a file or from standard input")
    notation = stated or pasted.guess_notation(text, partial(decodes, codec))
    data = pasted.parse(text, notation)
    if notation != (stated or "hex"):
        note(f"read as {notation}")
    return data


def _show_packet(codec: Codec, data: bytes, args: argparse.Namespace) -> int:
    listing = codec.explain(data)
    findings = report(codec, data, listing, lenient=args.lenient)
    if args.json:
        print_json({**heading(codec), **findings})
    elif args.lenient or not listing.problems:
        print(as_table(listing))
        for problem in listing.problems:
            note(f"atolab: {problem}")
    else:
        note(f"atolab: {findings['error']}; --lenient shows what can be read")
    return int("error" in findings)


def _answer_line(codec: Codec, line: Line, *, lenient: bool) -> Line:
    if not isinstance(text := required(line, "hex"), str):
        raise InputError("hex must be text")
    data = pasted.parse(text, "hex") if text else b""
    return report(codec, data, codec.explain(data), lenient=lenient)
