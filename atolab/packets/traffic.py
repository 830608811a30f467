"""What `decode` prints for a capture."""

import argparse
import json
from collections.abc import Iterator
from typing import IO

from atolab.captures.files import read_frames
from atolab.captures.network import Endpoint
from atolab.captures.ports import chosen_ports
from atolab.captures.reading import CaptureReader, Sighting
from atolab.errors import InputError
from atolab.packets.lines import Line, heading
from atolab.packets.listing import as_table, report, title
from atolab.terminal import note, print_json, printable
from protocol import PacketError

_MOST_PORTS_NAMED = 5


def show_capture(stream: IO[bytes], kind: str | None, args: argparse.Namespace) -> int:
    """Print each packet, or each of one kind, and return the exit status."""
    reader, names = CaptureReader(chosen_ports(args, kind)), dict[bytes, str]()
    collected, first_s, packets, faults = [], None, 0, 0
    for sighting in reader.read(read_frames(stream, names)):
        if kind not in (None, sighting.codec.kind):
            continue
        line = _line(sighting, fields=args.fields, lenient=args.lenient)
        first_s = sighting.frame.time_s if first_s is None else first_s
        packets += not sighting.loss
        faults += "error" in line
        if args.json:
            collected.append(line)
        elif args.jsonl:
            print(json.dumps(line))
        else:
            print("\n".join(_text(sighting, line, sighting.frame.time_s - first_s, names, fields=args.fields)))
    others = ", ".join(f"{what} ({count})" for what, count in reader.passed_over.most_common(_MOST_PORTS_NAMED))
    remarks = [*reader.remarks, *([f"frames passed over: {others}; --port PORT=KIND reads a port"] if others else [])]
    if first_s is None:
        raise InputError("; ".join([f"no packets{f' of kind {kind}' if kind else ''} on the known ports", *remarks]))
    if args.json:
        print_json({"packets": collected, "remarks": remarks})
    note("; ".join([f"packets: {packets}", f"faults: {faults}", *remarks]))
    return int(bool(faults or reader.remarks))


def _line(sighting: Sighting, *, fields: bool, lenient: bool) -> Line:
    frame, route, codec, data, loss = sighting
    line: Line = {"frame": frame.number, "time_s": round(frame.time_s, 6), "transport": route.transport}
    line |= {"source": str(route.source), "destination": str(route.destination), **heading(codec)}
    if frame.comment:
        line["comment"] = frame.comment
    if loss:
        return {**line, "error": loss}
    line["hex"] = data.hex()
    if not fields:
        try:
            return {**line, "value": codec.decode(data)}
        except PacketError:
            pass
    return line | report(codec, data, codec.explain(data), lenient=lenient)


def _text(sighting: Sighting, line: Line, time_s: float, names: dict[bytes, str], *, fields: bool) -> Iterator[str]:
    def party(endpoint: Endpoint) -> str:
        return names.get(endpoint.address) or str(endpoint)

    frame, route, codec, data, loss = sighting
    problems = [line["error"]] if "error" in line else [problem["error"] for problem in line.get("problems", ())]
    words = [
        *([title(codec, line["value"])] if line.get("value") else []),
        *(f"!! {problem}" for problem in problems),
        *([f"({frame.comment})"] if frame.comment else []),
    ]
    parties = f"{party(route.source)} > {party(route.destination)}"
    yield printable(f"{frame.number:>7} {time_s:>10.3f}  {parties:<31}  {codec.kind:<13}  {'  '.join(words)}")
    if fields and not loss:
        yield as_table(codec.explain(data)) + "\n"
