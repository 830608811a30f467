"""The trace of a run: gzipped JSON lines, a header and then one record for each packet or event."""

import gzip
import json
import re
import zlib
from binascii import unhexlify
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from io import BufferedIOBase
from itertools import chain
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple, Self

from atolab.documents import Document
from atolab.errors import InputError
from atolab.scenario.files import FORMAT as SCENARIO_FORMAT
from atolab.scenario.files import VERSION as SCENARIO_VERSION
from atolab.scenario.files import as_document
from atolab.scenario.model import Scenario
from rail_model.actor import Address, Packet

__all__ = ["EventRecord", "PacketRecord", "Trace", "read_trace"]

FORMAT = "atolab-trace"
VERSION = 1
FILE_NAME = "trace.jsonl.gz"
RECORDS_PER_FLUSH = 500
LONGEST_LINE = 64 * 2**20

_BLOCK_BYTES = 2**18
_TIME = re.compile(rb'\{"t":(\d{1,18}),')
_ANY_PACKET = rb'\{"t":\d+,"from":"[^"]*","to":'
_LINK = rb'"from":"[^"]*","to":"[^"]*","kind":"[^"]*"(?:,"profile":"[^"]*")?'
_LINE = rb'\{"t":(\d{1,18}),(%b),"hex":"([^"]*)"(,"lost":true)?\}(?=\n)|([^\n]+)' % _LINK
"""A packet as the writer spells it, which is read without a JSON parser, or else any line."""


class PacketRecord(NamedTuple):
    time_ms: int
    """Since the start of the run."""
    sender: Address
    receiver: Address
    kind: str
    """As `atolab decode` names it."""
    data: bytes
    lost: bool


class EventRecord(NamedTuple):
    time_ms: int
    sender: Address
    kind: str
    details: dict[str, Any]


class TraceWriter:
    """Appends records, and flushes them in a way that leaves the file readable if the process is killed."""

    def __init__(self, path: Path, scenario: Scenario, start_ms: int) -> None:
        self._file = path.open("xb")
        self._stream = gzip.GzipFile(filename="", mode="wb", compresslevel=1, fileobj=self._file, mtime=0)
        self._encode = json.JSONEncoder(separators=(",", ":")).encode
        self._profile = scenario.wire_profile
        self._middles: dict[tuple[Address, Address, str], str] = {}
        header = {"format": FORMAT, "version": VERSION, "start_ms": start_ms, "scenario": as_document(scenario)}
        self._pending = [self._encode(header) + "\n"]
        self._flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        with self._file, self._stream:
            self._flush()

    def packet(self, time_ms: int, sender: Address, receiver: Address, packet: Packet, lost: bool = False) -> None:
        link = (sender, receiver, packet.interface)
        if (middle := self._middles.get(link)) is None:
            profile = {"profile": self._profile} if packet.interface == "ss126" else {}
            fields = {"from": sender, "to": receiver, "kind": packet.interface, **profile}
            middle = self._middles[link] = self._encode(fields)[1:-1]
        end = ',"lost":true}\n' if lost else "}\n"
        self._pending.append(f'{{"t":{time_ms},{middle},"hex":"{packet.data.hex()}"{end}')

    def event(self, record: EventRecord) -> None:
        line = {"t": record.time_ms, "from": record.sender, "event": record.kind, "details": record.details}
        self._pending.append(self._encode(line) + "\n")
        if len(self._pending) >= RECORDS_PER_FLUSH:
            self._flush()

    def _flush(self) -> None:
        self._stream.write("".join(self._pending).encode())
        self._stream.flush()
        self._pending.clear()


@dataclass(frozen=True)
class Trace:
    """Iterate over it for its records, which are read from the file as they are needed."""

    path: Path
    scenario: Scenario
    start_ms: int
    """UTC, in milliseconds since 1970."""

    def __iter__(self) -> Iterator[PacketRecord | EventRecord]:
        return self._records(lambda block: b"")

    def events(self) -> Iterator[EventRecord]:
        return (record for record in self._records(lambda block: _ANY_PACKET) if isinstance(record, EventRecord))

    def skim(self, trains: Collection[str], from_ms: float, until_ms: float) -> Iterator[PacketRecord | EventRecord]:
        """The records, without most packets that stay aboard other trains, or aboard any at other times.

        Those are nine tenths of a trace, and are passed over unparsed. Some may slip through.
        """
        aboard_others, aboard_any = _aboard_all_but(trains), _aboard_all_but(())

        def unwanted(block: bytes) -> bytes:
            first, last = _TIME.match(block), _TIME.match(block, block.rfind(b"\n", 0, -1) + 1)
            is_outside = first and last and (int(last[1]) < from_ms or int(first[1]) > until_ms)
            return aboard_any if is_outside else aboard_others

        return self._records(unwanted)

    def _records(self, unwanted: Callable[[bytes], bytes]) -> Iterator[PacketRecord | EventRecord]:
        """`unwanted` gives, for a block of lines, a pattern for the start of those to leave out."""
        blocks = _blocks(self.path)
        after_header = next(blocks, b"").partition(b"\n")[2]
        for index, block in enumerate(chain([after_header], blocks)):
            for found in _wanted_lines(unwanted(block)).findall(b"\n" + block):
                time_ms, link, digits, lost, line = found[-5:]
                try:
                    if link:
                        yield PacketRecord(int(time_ms), *_link(link), unhexlify(digits), bool(lost))
                    elif not line.isspace():
                        yield _record(json.loads(line))
                except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
                    text = line or b'{"t":%b,%b,"hex":"%b"' % (time_ms, link, digits)
                    number = self._line_number(index, text)
                    raise InputError(f"{self.path}, line {number}: not a record of a trace") from None

    def _line_number(self, block_index: int, text: bytes) -> int:
        """Lines are counted only when one is at fault."""
        number = 1
        for index, block in enumerate(_blocks(self.path)):
            if index >= block_index and (start := (b"\n" + block).find(b"\n" + text, int(index == 0))) >= 0:
                return number + block.count(b"\n", 0, start)
            number += block.count(b"\n")
        return number


def read_trace(path: str | Path) -> Trace:
    """Open a trace, gzipped or not, or the one in a run's folder. A trace cut short ends at its last whole record."""
    path = Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)
    first_line = next(_blocks(path), b"").partition(b"\n")[0]
    try:
        data = json.loads(first_line)
    except (ValueError, RecursionError):
        raise InputError(f"{path}, line 1: not the header of an atolab trace") from None
    header = Document(path, "", data)
    body = header.body(FORMAT, VERSION)
    if not isinstance(body.get("start_ms"), int):
        header.refuse(("start_ms",), "expected a whole number")
    scenario = Document(path, "", body.get("scenario")).body(SCENARIO_FORMAT, SCENARIO_VERSION)
    return Trace(path, header.validate(Scenario, scenario, ("scenario",)), body["start_ms"])


def _aboard_all_but(trains: Collection[str]) -> bytes:
    """A packet stays aboard if both its addresses end in the same running number."""
    spared = b"".join(b'(?!%b")' % re.escape(number.encode()) for number in trains)
    return rb'\{"t":\d+,"from":"[^"/]*/%b(\d+)","to":"[^"/]*/\1"' % spared


@lru_cache(maxsize=8)
def _wanted_lines(unwanted: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"\n%b(?:%b)" % (unwanted and b"(?!%b)" % unwanted, _LINE))


@lru_cache(maxsize=4096)
def _link(members: bytes) -> tuple[Address, Address, str]:
    fields = json.loads(b"{%b}" % members)
    return str(fields["from"]), str(fields["to"]), str(fields["kind"])


def _record(fields: dict[str, Any]) -> PacketRecord | EventRecord:
    time_ms, sender = int(fields["t"]), str(fields["from"])
    if "event" in fields:
        return EventRecord(time_ms, sender, str(fields["event"]), dict(fields["details"]))
    data = bytes.fromhex(fields["hex"])
    return PacketRecord(time_ms, sender, str(fields["to"]), str(fields["kind"]), data, bool(fields.get("lost")))


def _blocks(path: Path) -> Iterator[bytes]:
    """Whole lines, many at a time."""
    try:
        with path.open("rb") as file:
            stream: BufferedIOBase = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            begun = bytearray()
            while piece := stream.read1(_BLOCK_BYTES):  # unlike `read`, it loses nothing of a stream cut short
                whole, newline, rest = piece.rpartition(b"\n")
                if newline:
                    yield b"".join((begun, whole, newline))
                    begun.clear()
                begun += rest
                if len(begun) >= LONGEST_LINE:
                    raise InputError(f"{path}: a line is longer than the limit of {LONGEST_LINE >> 20} MiB")
            with suppress(ValueError, RecursionError):  # the last line may lack its end, or be cut short
                json.loads(begun)
                yield bytes(begun + b"\n")
    except EOFError:
        return
    except (zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed data is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
