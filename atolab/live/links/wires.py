"""Sockets as a `Connection` needs them: TCP with the settings of SUBSET-037-3, and UDP through asyncio-dgram."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from asyncio_dgram.aio import DatagramClient, DatagramServer

from atolab.live.links.connection import Connection, Wire
from atolab.live.links.peers import Url

MOST_WAITING_DATAGRAMS = 8192
LINGER_S = 1.0
"""How long a closed connection may take to send what is left."""
_TCP_OPTIONS = {  # SUBSET-037-3 table 8 and 6.3.4.1.4; asyncio itself turns Nagle off
    "TCP_KEEPIDLE": 12,
    "TCP_KEEPINTVL": 3,
    "TCP_KEEPCNT": 3,
    "TCP_USER_TIMEOUT": 300_000,
    "TCP_MAXSEG": 1416,
}

Accept = Callable[[str, Wire], Connection | None]
"""Makes the connection for a peer of that name, or turns it away."""


def tune(sock: Any) -> None:
    """Each system has its own share of these options."""
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _TCP_OPTIONS.items():
        with suppress(AttributeError, OSError):
            sock.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def name_of(address: Any) -> str:
    return Url("", *address[:2]).authority if address else "unknown"


class Stream(asyncio.Protocol):
    """One TCP connection."""

    def __init__(self, accept: Accept) -> None:
        self._accept = accept
        self._connection: Connection | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        tune(transport.get_extra_info("socket"))
        self._connection = self._accept(name_of(transport.get_extra_info("peername")), self)
        if self._connection:
            self._connection.start()
        else:
            transport.abort()

    def data_received(self, data: bytes) -> None:
        if self._connection:
            self._connection.feed(data)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._connection:
            self._connection.lose("the peer has reset the connection" if exc else "the peer has closed the connection")

    def write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)

    def close(self) -> None:
        self._transport.close()
        if self.get_write_buffer_size():
            asyncio.get_running_loop().call_later(LINGER_S, self._abandon)

    def get_write_buffer_size(self) -> int:
        return self._transport.get_write_buffer_size()

    def _abandon(self) -> None:
        if self.get_write_buffer_size():
            self._transport.abort()


class Datagrams:
    """One UDP socket, with a connection for each address. An answer goes to the address that sent."""

    def __init__(self, stream: DatagramServer | DatagramClient, accept: Accept) -> None:
        self._stream = stream
        self._accept = accept
        self._connections: dict[Any, Connection] = {}
        self._outgoing = asyncio.Queue[tuple[bytes, Any]](MOST_WAITING_DATAGRAMS)
        self._tasks = [asyncio.create_task(self._receive()), asyncio.create_task(self._send())]

    def connect(self, address: Any) -> Connection | None:
        if connection := self._accept(name_of(address), _Sender(self, address)):
            self._connections[address] = connection
            connection.start()
        return connection

    def enqueue(self, data: bytes, address: Any) -> None:
        with suppress(asyncio.QueueFull):
            self._outgoing.put_nowait((data, address))

    def forget(self, address: Any) -> None:
        self._connections.pop(address, None)

    async def aclose(self) -> None:
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._outgoing.join(), LINGER_S)
        finally:
            for task in self._tasks:
                task.cancel()
            self._stream.close()
        await asyncio.sleep(0)  # asyncio frees the port in its next turn, and a reset binds it again at once

    async def _receive(self) -> None:
        while True:
            try:
                data, address = await self._stream.recv()
            except OSError as error:
                self._fail(error)
                continue
            is_server = isinstance(self._stream, DatagramServer)
            if connection := self._connections.get(address) or (is_server and self.connect(address)):
                asyncio.get_running_loop().call_soon(connection.feed, data)  # a failure must not end this task

    async def _send(self) -> None:
        while True:
            data, address = await self._outgoing.get()
            try:
                if isinstance(self._stream, DatagramServer):
                    await self._stream.send(data, address)
                else:
                    await self._stream.send(data)
                _ = self._stream.exception  # raises what the system has reported since
            except OSError as error:
                self._fail(error)
            finally:
                self._outgoing.task_done()

    def _fail(self, error: OSError) -> None:
        """Only a connected socket knows whom an error concerns."""
        if isinstance(self._stream, DatagramClient):
            for connection in list(self._connections.values()):
                connection.refuse(describe(error))


class _Sender:
    def __init__(self, datagrams: Datagrams, address: Any) -> None:
        self._datagrams, self._address = datagrams, address

    def write(self, data: bytes) -> None:
        self._datagrams.enqueue(data, self._address)

    def close(self) -> None:
        self._datagrams.forget(self._address)

    def get_write_buffer_size(self) -> int:
        return 0


def describe(error: OSError) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "nothing listens there"
    return "no answer to the call" if isinstance(error, TimeoutError) else error.strerror or str(error)
