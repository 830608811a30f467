"""A train's end of a link to an ATO-TS, without the train: it sends what it is given, and waits for answers."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from atolab.errors import InputError
from atolab.fuzzing.grammar import grammar_of
from atolab.live.clock import Clock, wall_ms
from atolab.live.identity import Party
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer, Security
from atolab.live.links.profiles import PeerProfile
from atolab.live.links.sockets import Sockets
from atolab.live.log import Log
from protocol import PacketError, Value, ss126
from protocol.common import NID_ENGINE
from rail_model.actor import Interface
from rail_model.base import Model
from rail_model.timetable import RunningNumber

RATE_SHARE = 0.8
"""Of the frames a second that the peer profile allows."""
_CALL_PACE = 10
"""Calls are repeated so many times sooner than a train repeats them."""


def _trackside(text: str) -> str:
    Party.parse_trackside(text)
    return text


class Parties(Model):
    """Who is called, and as which train."""

    ato_ts: Annotated[str, AfterValidator(_trackside)]
    train: RunningNumber
    engine: Annotated[int, Field(ge=0, le=NID_ENGINE.highest)]


def peer_at(url: str, profiles: Sequence[PeerProfile], security: Security) -> Peer:
    """Unlike an agent, the fuzzer takes no host for granted."""
    peer = Peer.at(url, Interface.SS126.value, profiles, security)
    if not urlsplit(url.strip()).hostname:
        raise InputError(f"{url!r} names no host, and there is no default address to fuzz")
    if peer.profile.framing == "own":
        raise InputError(f"{url}: under the framing 'own', a lying length would break the stream and not the packet")
    return peer


class _Diary(Log):
    """Keeps the last words of the link, to explain a failure."""

    last = ""

    def write(self, record: dict[str, Any]) -> None:
        details = record["details"]
        self.last = "; ".join(str(details[key]) for key in ("reason", "finding") if key in details) or self.last


class Dialogue(Receiver):
    """`answers`, `faults` and `was_dropped` tell what has happened since `connect`."""

    def __init__(self, peer: Peer, parties: Parties) -> None:
        codec = peer.codec()
        assert codec is not None
        self.codec = codec
        self.answers: list[Value] = []
        self.faults: list[PacketError] = []
        """Of what came and did not decode."""
        self.is_connected = self.was_dropped = False
        self.diary = _Diary()
        self._train = ss126.train_number_to_wire(parties.train)
        self._engine = parties.engine
        self._sockets = Sockets(Clock(wall_ms(), _CALL_PACE), self.diary, "b1")
        self._caller = self._sockets.caller(
            peer, Party.engine(self._engine), Party.parse_trackside(parties.ato_ts), self
        )
        self._news = asyncio.Event()
        self._frame_s = 1 / (RATE_SHARE * peer.profile.limits.frames_per_second)
        self._next_frame_s = 0.0
        self._counters: dict[int, int] = {}
        self._latest_s = 0

    def opened(self, connection: Connection) -> None:
        self.is_connected = True
        self._news.set()

    def received(self, connection: Connection, packet: bytes) -> None:
        try:
            self.answers.append(self.codec.decode(packet))
        except PacketError as error:
            self.faults.append(error)
        self._news.set()

    def closed(self, connection: Connection) -> None:
        self.is_connected, self.was_dropped = False, True
        self._news.set()

    async def connect(self, limit_s: float) -> bool:
        """Begin afresh, on the same connection if it still stands."""
        self._caller.call()
        await self.wait(lambda: self.is_connected, limit_s)
        self.answers, self.faults, self.was_dropped = [], [], False
        return self.is_connected

    async def hang_up(self) -> None:
        await self._caller.aclose()

    async def close(self) -> None:
        await self._sockets.aclose()

    async def wait(self, condition: Callable[[], object], limit_s: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(limit_s):
                while not condition():
                    self._news.clear()
                    await self._news.wait()

    def header(self, number: int) -> Value:
        """One that follows on from the last of this number (SUBSET-125 10.1.7.2)."""
        self._latest_s = max(self._latest_s, wall_ms() // 1000)
        date, seconds = ss126.time_to_wire(self._latest_s)
        # Starting from the clock makes it unlikely that a replay repeats the last counter of the campaign.
        counter = self._counters[number] = (self._counters.get(number, wall_ms()) + 1) % 256
        return {
            "NID_OPERATIONAL": self._train,
            "NID_ENGINE": self._engine,
            "T_Timestamp_Date": date,
            "T_Timestamp_Seconds": seconds,
            "N_Packet_Counter": counter,
        }

    def under(self, header: Value, data: bytes) -> bytes:
        """The data with this header, as far as it reaches. A spare value stays."""
        specimen = grammar_of(self.codec).specimen(data)
        slots = {name: slot for name in header if (slot := specimen.slot(name))}
        legal = {name: header[name] for name, slot in slots.items() if slot.variable.is_legal(slot.read(data))}
        return specimen.having(legal).data if grammar_of(self.codec).with_crc(data) == data else data

    async def say(self, number: int, **values: Any) -> Value:
        """Send a legal packet. Returns its header."""
        header = self.header(number)
        await self.send(self.codec.encode({"NID_PACKET_ATO": number, **header, **values}))
        return header

    async def send(self, data: bytes) -> None:
        await asyncio.sleep(max(self._next_frame_s - time.monotonic(), 0))
        self._next_frame_s = time.monotonic() + self._frame_s * (1 + len(data) / 1024)
        if self.is_connected and not self.was_dropped:
            self._caller.send(data)
