"""Listening, and calling with back-off."""

import asyncio
import random
import socket
from collections import deque
from contextlib import AsyncExitStack, suppress
from functools import lru_cache

import asyncio_dgram

from atolab.errors import InputError
from atolab.live.allowance import Allowance
from atolab.live.clock import Clock
from atolab.live.identity import Party
from atolab.live.links.connection import BURST_S, Connection, Receiver, Station, Wire
from atolab.live.links.peers import Peer, Url
from atolab.live.links.tls import context_for
from atolab.live.links.wires import Datagrams, Stream, describe, tune
from atolab.live.log import Log
from protocol import KINDS, Codec, codec

FIRST_PAUSE_MS, LONGEST_PAUSE_MS = 500, 8000
"""Between calls, on the agent's clock. Retrying is up to the caller (SUBSET-037-3 6.2.1.1.7); the times are ours."""
BACKLOG = 1024
REMEMBERED_HOSTS = 4096


class Sockets(AsyncExitStack):
    """All the listeners and callers of one run, which end with it.

    `ports` remembers what was bound for port 0, so that the next run can listen at the same place.
    """

    def __init__(self, clock: Clock, log: Log, layout: str, ports: dict[int, int] | None = None) -> None:
        super().__init__()
        self.clock = clock
        self.log = log
        self.layout = layout
        """The profile of SUBSET-126 for peers that imply none."""
        self.urls: list[Url] = []
        self._ports = {} if ports is None else ports

    async def listen(self, peer: Peer, own: Party, receiver: Receiver) -> Url:
        listener = await self.enter_async_context(_Listener(self.station(peer, own, None, receiver)))
        port = await listener.bind(self._ports.get(len(self.urls), peer.url.port))
        self._ports[len(self.urls)] = port
        self.urls.append(url := peer.url._replace(port=port))
        self.log(f"link/{peer.interface}", "listening", url=str(url), party=str(own))
        return url

    def caller(self, peer: Peer, own: Party, called: Party, receiver: Receiver) -> "Caller":
        caller = Caller(self.station(peer, own, called, receiver))
        self.push_async_callback(caller.aclose)
        return caller

    def station(self, peer: Peer, own: Party, called: Party | None, receiver: Receiver) -> Station:
        """Whatever is wrong with the peer's files or settings shows here, before any traffic."""
        if peer.profile.is_stream and peer.profile.framing != "delimited":
            _ = peer.framing
        if called and not peer.url.port:
            raise InputError(f"{peer.url}: port 0 can be listened on, but not called")
        tls = context_for(peer, own, is_calling=called is not None)
        return Station(peer, own, called, receiver, _widest(peer.codec(self.layout)), tls, self.clock, self.log)


class _Listener(AsyncExitStack):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._station = station
        self._connections: set[Connection] = set()
        self._newcomers: dict[Connection, None] = {}
        """Oldest first. Some may have paired since."""
        per_second = station.peer.profile.limits.calls_per_second
        self._calls_from = lru_cache(REMEMBERED_HOSTS)(lambda host: Allowance(per_second, BURST_S))

    async def bind(self, port: int) -> int:
        url = self._station.peer.url._replace(port=port)
        try:
            if self._station.peer.profile.is_stream:
                listening = socket.create_server((url.host, port), family=_family(url))
                tune(listening)
                loop = asyncio.get_running_loop()
                server = await loop.create_server(lambda: Stream(self._accept), sock=listening, backlog=BACKLOG)
                self.callback(server.close)
                address = listening.getsockname()
            else:
                stream = await asyncio_dgram.bind((url.host, port))
                self.push_async_callback(Datagrams(stream, self._accept).aclose)
                address = stream.sockname
        except OSError as error:
            raise InputError(f"cannot listen at {url}: {describe(error)}") from None
        self.callback(self._close_all)
        return int(address[1])

    def _accept(self, name: str, wire: Wire) -> Connection | None:
        station = self._station
        if objection := self._objection(host=name.rpartition(":")[0]):
            station.log(f"link/{station.peer.interface}", "refused", peer=name, reason=objection)
            return None
        connection = Connection(station, name, wire, self._forget)
        self._connections.add(connection)
        self._newcomers[connection] = None
        return connection

    def _objection(self, host: str) -> str | None:
        limits = self._station.peer.profile.limits
        if not self._calls_from(host).spend():
            return f"more than {limits.calls_per_second:g} calls a second from this host"
        return None if self._has_room(limits.connections) else f"{limits.connections} connections are open"

    def _has_room(self, limit: int) -> bool:
        """Idle callers must not lock trains out, so the oldest that has sent no valid packet gives way."""
        while len(self._connections) >= limit and self._newcomers:
            del self._newcomers[oldest := next(iter(self._newcomers))]
            if not oldest.is_paired:
                oldest.refuse("it has sent no valid packet, and its place is needed")
        return len(self._connections) < limit

    def _forget(self, connection: Connection) -> None:
        self._connections.discard(connection)
        self._newcomers.pop(connection, None)

    def _close_all(self) -> None:
        for connection in list(self._connections):
            connection.close("shutting down")


class Caller(Receiver):
    """Calls when there is something to send, and again whenever the connection is lost, until it is released.

    Without a connection only the newest packets wait: a train keeps no old reports (SUBSET-125 10.1.5.5).
    """

    def __init__(self, station: Station, most_waiting: int = 1) -> None:
        self._receiver, station.receiver = station.receiver, self
        self._station = station
        self._connection: Connection | None = None
        self._waiting = deque[bytes](maxlen=most_waiting)
        self._drained = asyncio.Event()
        self._calling: asyncio.Task[None] | None = None
        self._ending: set[asyncio.Task[None]] = set()

    def call(self) -> None:
        self._calling = self._calling or asyncio.create_task(self._keep_calling())

    def send(self, packet: bytes) -> None:
        if self._connection and self._connection.is_open and not self._connection.is_closed:
            self._connection.send(packet)
        else:
            self._waiting.append(packet)
            self.call()

    def release(self, reason: str) -> None:
        calling, self._calling = self._calling, None
        self._waiting.clear()
        if calling:
            calling.cancel()
            self._ending.add(calling)
            calling.add_done_callback(self._ending.discard)
        if self._connection:
            self._connection.close(reason)

    async def aclose(self, *, drain: bool = False) -> None:
        """With `drain`, packets that wait for the connection get a last chance."""
        if drain and self._waiting:
            self._drained.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._drained.wait(), self._station.peer.profile.limits.patience)
        self.release("shutting down")
        if self._ending:
            await asyncio.wait(self._ending)

    def opened(self, connection: Connection) -> None:
        self._receiver.opened(connection)
        while self._waiting:
            connection.send(self._waiting.popleft())
        self._drained.set()

    def received(self, connection: Connection, packet: bytes) -> None:
        self._receiver.received(connection, packet)

    def closed(self, connection: Connection) -> None:
        self._receiver.closed(connection)

    async def _keep_calling(self) -> None:
        station, pause_ms = self._station, FIRST_PAUSE_MS
        while True:
            self._connection = None
            try:
                await self._converse()
            except OSError as error:
                details = {"peer": station.peer.url.authority, "reason": describe(error)}
                station.log(f"link/{station.peer.interface}", "call_failed", **details)
            if self._connection and self._connection.is_paired:
                pause_ms = FIRST_PAUSE_MS
            # Trains that lost one ATO-TS together must not all call back together.
            await asyncio.sleep(station.clock.real_s(pause_ms) * random.uniform(0.5, 1))
            pause_ms = min(2 * pause_ms, LONGEST_PAUSE_MS)

    async def _converse(self) -> None:
        """From the call to the end of one connection."""
        loop, profile, ended = asyncio.get_running_loop(), self._station.peer.profile, asyncio.Event()

        def accept(name: str, wire: Wire) -> Connection:
            self._connection = Connection(self._station, name, wire, lambda _: ended.set())
            return self._connection

        async with asyncio.timeout(profile.limits.patience):
            sock = await _connected_socket(self._station.peer)
        if profile.is_stream:
            await loop.create_connection(lambda: Stream(accept), sock=sock)
            await ended.wait()
            return
        datagrams = Datagrams(await asyncio_dgram.from_socket(sock), accept)
        try:
            datagrams.connect(sock.getpeername())
            await ended.wait()
        finally:
            await datagrams.aclose()


def _widest(packets: Codec | None) -> Codec | None:
    """A connection must be able to read the identity in whatever an actor may accept, our extensions included."""
    if packets and (twin := f"{packets.profile}-extended") in KINDS[packets.kind].profiles:
        return codec(packets.kind, profile=twin)
    return packets


async def _connected_socket(peer: Peer) -> socket.socket:
    sock = socket.socket(_family(peer.url), socket.SOCK_STREAM if peer.profile.is_stream else socket.SOCK_DGRAM)
    try:
        sock.setblocking(False)
        if peer.profile.is_stream:
            tune(sock)
        if peer.profile.source_port:
            with suppress(OSError):
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            sock.bind((peer.url.host if peer.url.is_loopback else "", peer.profile.source_port))
        await asyncio.get_running_loop().sock_connect(sock, (peer.url.host, peer.url.port))
    except BaseException:
        sock.close()
        raise
    return sock


def _family(url: Url) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in url.host else socket.AF_INET
