"""A run's trace as pcapng.

The simulation has no network, so one is made up: each actor is a host under its own name, SUBSET-126 and the ETCS
radio go over TCP, and the rest goes over UDP, on the default ports.
"""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

from atolab.captures.files import BYTE_ORDER_MAGIC, COMMENT, ENHANCED_PACKET, INTERFACE, IPV4_NAME, NAMES, SECTION
from atolab.captures.ports import DEFAULT_PORTS, Service
from atolab.errors import InputError
from protocol import KINDS, PacketError
from protocol.framing import Framing

if TYPE_CHECKING:
    from atolab.trace import PacketRecord, Trace

OVER_TCP = ("ss126", "etcs-message")
SEGMENT_BYTES = 1416  # SUBSET-037-3 table 8
LARGEST_DATAGRAM_BYTES = 65507
LOST = "lost on the radio: never received"

_FIRST_HOST = 0xC6120001  # 198.18.0.1, which RFC 2544 sets aside for test benches
_CLIENT_PORT = 49152
_RAW_IP, _TCP, _UDP = 101, 6, 17
_SYN, _PUSH, _ACK = 0x02, 0x08, 0x10


def export_pcapng(trace: "Trace | str | Path", path: str | Path) -> int:
    """Write every packet of a trace, or of the one in a run's folder, to a new file. Returns their number."""
    from atolab.trace import PacketRecord, Trace, read_trace  # late: `atolab decode` starts faster without it

    trace, path, count = trace if isinstance(trace, Trace) else read_trace(trace), Path(path), 0
    with path.open("xb") as file:
        try:
            network = _MadeUpNetwork(PcapngWriter(file), trace)
            for record in trace:
                if isinstance(record, PacketRecord):
                    network.send(record)
                    count += 1
        except BaseException:
            file.close()
            path.unlink()  # half a capture would pass for the whole run
            raise
    return count


class PcapngWriter:
    """Writes IPv4 packets and the names of their hosts."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._block(SECTION, struct.pack("<IHHq", BYTE_ORDER_MAGIC, 1, 0, -1))
        self._block(INTERFACE, struct.pack("<HHI", _RAW_IP, 0, 0))

    def name(self, host: bytes, name: str) -> None:
        self._block(NAMES, _tagged(IPV4_NAME, host + name.encode(errors="replace")[:255] + b"\0") + bytes(4))

    def packet(self, time_us: int, data: bytes, comment: str = "") -> None:
        header = struct.pack("<IIIII", 0, *divmod(time_us, 2**32), len(data), len(data))
        options = _tagged(COMMENT, comment.encode()) + bytes(4) if comment else b""
        self._block(ENHANCED_PACKET, header + data + bytes(-len(data) % 4) + options)

    def _block(self, kind: int, body: bytes) -> None:
        size = struct.pack("<I", 12 + len(body))
        self._file.write(struct.pack("<I", kind) + size + body + size)


def _tagged(code: int, content: bytes) -> bytes:
    return struct.pack("<HH", code, len(content)) + content + bytes(-len(content) % 4)


@dataclass
class _End:
    """One end of a link, with what it has sent so far."""

    host: bytes
    port: int
    octets: int = 0
    frames: int = 0


class _MadeUpNetwork:
    def __init__(self, writer: PcapngWriter, trace: "Trace") -> None:
        self._writer = writer
        self._trace = trace
        self._time_us = 0
        self._hosts: dict[str, bytes] = {}
        self._links: dict[tuple[str, str, str], tuple[_End, _End, Framing | None]] = {}

    def send(self, record: "PacketRecord") -> None:
        self._time_us = (self._trace.start_ms + record.time_ms) * 1000
        try:
            here, there, framing = self._links.get((record.kind, record.sender, record.receiver)) or self._link(record)
            data = framing.frame(record.data, here.frames) if framing else record.data
            if not framing and len(data) > LARGEST_DATAGRAM_BYTES:
                raise InputError(f"{len(data)} bytes do not fit a datagram")
            if not 0 <= self._time_us < 2**64:
                raise InputError("a capture cannot hold that time")
        except (PacketError, InputError) as error:
            raise InputError(f"{self._trace.path}, packet at {record.time_ms} ms: {error}") from None
        here.frames += 1
        comment = LOST if record.lost else ""
        if framing:
            for start in range(0, len(data), SEGMENT_BYTES):
                self._segment(here, there, _PUSH | _ACK, data[start : start + SEGMENT_BYTES], comment)
                self._segment(there, here, _ACK)
        else:
            self._ip(here, there, _UDP, struct.pack(">HHH", here.port, there.port, 8 + len(data)), data, comment)

    def _link(self, record: "PacketRecord") -> tuple[_End, _End, Framing | None]:
        kind, sender, receiver = record.kind, record.sender, record.receiver
        profile = self._trace.scenario.wire_profile if kind == "ss126" else None
        service = Service(kind, None if kind not in KINDS or profile in KINDS[kind].profiles[:1] else profile)
        port = next((port for port, carried in DEFAULT_PORTS.items() if carried == service), None)
        if port is None:
            raise InputError(f"no port carries the kind {kind!r}")
        framing = service.resolve()[1] if kind in OVER_TCP else None
        client, server = _End(self._host(sender), _CLIENT_PORT if framing else port), _End(self._host(receiver), port)
        self._links[kind, receiver, sender] = (server, client, framing)
        self._links[kind, sender, receiver] = (client, server, framing)
        if framing:
            self._segment(client, server, _SYN)
            self._segment(server, client, _SYN | _ACK)
            self._segment(client, server, _ACK)
        return client, server, framing

    def _host(self, actor: str) -> bytes:
        if actor not in self._hosts:
            self._hosts[actor] = (_FIRST_HOST + len(self._hosts)).to_bytes(4)
            self._writer.name(self._hosts[actor], str(actor))
        return self._hosts[actor]

    def _segment(self, here: _End, there: _End, flags: int, data: bytes = b"", comment: str = "") -> None:
        numbers = (here.octets % 2**32, there.octets % 2**32)
        header = struct.pack(">HHIIBBH", here.port, there.port, *numbers, 5 << 4, flags, 65535)
        self._ip(here, there, _TCP, header, bytes(2) + data, comment)
        here.octets += len(data) + bool(flags & _SYN)

    def _ip(self, here: _End, there: _End, protocol: int, before: bytes, after: bytes, comment: str) -> None:
        """Send what comes `before` and `after` the checksum of TCP or UDP."""
        hosts, size = here.host + there.host, len(before) + 2 + len(after)
        payload = before + _checksum(hosts + struct.pack(">HH", protocol, size) + before + after) + after
        header = struct.pack(">BBHHHBB", 0x45, 0, 20 + size, 0, 0x4000, 64, protocol)
        self._writer.packet(self._time_us, header + _checksum(header + hosts) + hosts + payload, comment)


def _checksum(data: bytes) -> bytes:
    """RFC 1071: the sum of the words with its carries is the remainder modulo 65535."""
    return (-int.from_bytes(data + bytes(len(data) % 2)) % 0xFFFF or 0xFFFF).to_bytes(2)
