"""The trace of a run: gzipped JSON lines, a header and then one record for each packet or event."""

import gzip
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import IO, Any, NamedTuple, Self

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
        return self._records(packets=True)

    def events(self) -> Iterator[EventRecord]:
        return (record for record in self._records(packets=False) if isinstance(record, EventRecord))

    def _records(self, packets: bool) -> Iterator[PacketRecord | EventRecord]:
        for number, line in enumerate(_whole_lines(self.path), 1):
            if number == 1 or not line.strip() or (not packets and b'"hex"' in line and b'"event"' not in line):
                continue
            try:
                yield _record(json.loads(line))
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError(f"{self.path}, line {number}: not a record of a trace") from None


def read_trace(path: str | Path) -> Trace:
    """Open a trace, gzipped or not, or the one in a run's folder. A trace cut short ends at its last whole record."""
    path = Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)
    try:
        data = json.loads(next(_whole_lines(path), b""))
    except (ValueError, RecursionError):
        raise InputError(f"{path}, line 1: not the header of an atolab trace") from None
    header = Document(path, "", data)
    body = header.body(FORMAT, VERSION)
    if not isinstance(body.get("start_ms"), int):
        header.refuse(("start_ms",), "expected a whole number")
    scenario = Document(path, "", body.get("scenario")).body(SCENARIO_FORMAT, SCENARIO_VERSION)
    return Trace(path, header.validate(Scenario, scenario, ("scenario",)), body["start_ms"])


def _record(fields: dict[str, Any]) -> PacketRecord | EventRecord:
    if "event" in fields:
        return EventRecord(int(fields["t"]), str(fields["from"]), fields["event"], dict(fields["details"]))
    data = bytes.fromhex(fields["hex"])
    return PacketRecord(int(fields["t"]), fields["from"], fields["to"], fields["kind"], data, "lost" in fields)


def _whole_lines(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            stream: IO[bytes] | gzip.GzipFile = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while (line := stream.readline(LONGEST_LINE)).endswith(b"\n"):
                yield line
            if len(line) == LONGEST_LINE:
                raise InputError(f"{path}: a line is longer than the limit of {LONGEST_LINE >> 20} MiB")
    except EOFError:
        return
    except (zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed data is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
