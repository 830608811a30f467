"""Passes the packets between two devices on unchanged, and writes them to a capture."""

import asyncio
from functools import partial
from typing import IO

import dpkt

from atolab.captures.export import PcapngWriter
from atolab.captures.ports import DEFAULT_PORTS, Service
from atolab.errors import InputError
from atolab.live.clock import wall_ms
from atolab.live.identity import Party
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer
from atolab.live.links.sockets import Caller, Sockets

MOST_WAITING = 64
"""Packets, while the other device is being called."""
_CALLED_HOST = 0xC6120001  # 198.18.0.1, which RFC 2544 sets aside for test benches
_CALLER_HOSTS = 2**17 - 3
_CALLER_PORT = 49152
_LARGEST_DATAGRAM_BYTES = 65507


class Capture:
    """Each packet becomes a UDP datagram to or from the usual port of its kind, whatever really carried it."""

    def __init__(self, file: IO[bytes], service: Service, called: str) -> None:
        self.packets = 0
        self._file = file
        self._writer = PcapngWriter(file)
        self._called = _CALLED_HOST.to_bytes(4), next(port for port, found in DEFAULT_PORTS.items() if found == service)
        self._hosts: dict[object, bytes] = {}
        self._writer.name(self._called[0], called)
        file.flush()

    def write(self, caller: str, packet: bytes, *, is_answer: bool) -> None:
        if caller not in self._hosts:
            self._hosts[caller] = (_CALLED_HOST + 1 + len(self._hosts) % _CALLER_HOSTS).to_bytes(4)
            self._writer.name(self._hosts[caller], caller)
        ends = [(self._hosts[caller], _CALLER_PORT), self._called]
        (source, source_port), (target, target_port) = reversed(ends) if is_answer else ends
        kept = packet[:_LARGEST_DATAGRAM_BYTES]
        datagram = dpkt.udp.UDP(sport=source_port, dport=target_port, ulen=8 + len(kept), data=kept)
        frame = dpkt.ip.IP(src=source, dst=target, p=dpkt.ip.IP_PROTO_UDP, data=datagram)
        self._writer.packet(1000 * wall_ms(), bytes(frame), "" if kept == packet else f"cut from {len(packet)} bytes")
        self._file.flush()
        self.packets += 1


class Proxy(Receiver):
    """For each device that calls it, it calls `target` as that device. When one connection ends, so does the other."""

    def __init__(self, sockets: Sockets, target: Peer, called: Party, capture: Capture) -> None:
        self._sockets = sockets
        self._target = target
        self._called = called
        self._capture = capture
        self._callers: dict[Connection, Caller] = {}
        self._closing: set[asyncio.Task[None]] = set()

    def received(self, connection: Connection, packet: bytes) -> None:
        own = connection.other or Party.engine(0)
        record = partial(self._capture.write, own.file_stem if connection.other else connection.name)
        record(packet, is_answer=False)
        if connection not in self._callers:
            try:
                station = self._sockets.station(self._target, own, self._called, _Answers(connection, record))
            except InputError as error:
                connection.refuse(str(error))
                return
            self._callers[connection] = Caller(station, MOST_WAITING)
        self._callers[connection].send(packet)

    def closed(self, connection: Connection) -> None:
        if caller := self._callers.pop(connection, None):
            self._closing.add(closing := asyncio.create_task(caller.aclose(drain=True)))
            closing.add_done_callback(self._closing.discard)

    async def aclose(self) -> None:
        """After the listener has closed."""
        await asyncio.gather(*self._closing)


class _Answers(Receiver):
    def __init__(self, caller: Connection, record: "partial[None]") -> None:
        self._caller = caller
        self._record = record

    def received(self, connection: Connection, packet: bytes) -> None:
        self._record(packet, is_answer=True)
        self._caller.send(packet)

    def closed(self, connection: Connection) -> None:
        self._caller.close("the called device has gone")
