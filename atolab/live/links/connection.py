"""One connection: TLS, framing, identity, limits and injected faults, between a socket and whoever wants packets."""

import asyncio
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from atolab.live.allowance import Allowance
from atolab.live.clock import Clock
from atolab.live.identity import Kind, Party
from atolab.live.links.diagnosis import diagnose
from atolab.live.links.dialects import Ale, Counted, Dialect, Ends, Flagged, LinkError, ReleasedError, Write
from atolab.live.links.impairment import Impairment
from atolab.live.links.ktcs import Ktcs
from atolab.live.links.peers import Peer
from atolab.live.links.tls import Tunnel
from atolab.live.log import Log
from protocol import Codec, PacketError

BURST_S = 5
SAMPLE_BYTES = 1024
SHOWN_BYTES = 32
TLS_OPENINGS = b"\x15\x16"
"""An alert or a handshake."""


class Wire(Protocol):
    """A socket, or one sender's share of a datagram socket."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...

    def get_write_buffer_size(self) -> int: ...


class Receiver:
    """Whoever uses connections. `closed` comes only after `opened`."""

    def opened(self, connection: "Connection") -> None:
        """Packets can pass."""

    def received(self, connection: "Connection", packet: bytes) -> None:
        """It may not decode."""

    def closed(self, connection: "Connection") -> None:
        """For whatever reason."""


@dataclass
class Station:
    """What all connections of one listener or caller share. `called` is None for a listener."""

    peer: Peer
    own: Party
    called: Party | None
    receiver: Receiver
    codec: Codec | None
    tls: ssl.SSLContext | None
    clock: Clock
    log: Log
    diagnoses: Allowance = field(default_factory=lambda: Allowance(per_second=2, seconds=10))
    """Each tries every layout, which is too dear to do for a flood."""


class Connection:
    """`gone` is called once, when it has ended. It `is_paired` from the first packet that decodes."""

    def __init__(self, station: Station, name: str, wire: Wire, gone: Callable[["Connection"], None]) -> None:
        self.name = name
        self.is_open = self.is_paired = self.is_closed = False
        self._station, self._wire, self._gone = station, wire, gone
        self._profile = profile = station.peer.profile
        # On board, both ends belong to one engine.
        other = station.called or (station.own if station.own.kind is Kind.ENGINE else None)
        self._ends = Ends(station.own, other, station.called is not None, profile.check_identity)
        self._tunnel = station.tls and Tunnel(station.tls, self._ends, wire.write)
        self._dialect = _dialect(station.peer, self._ends, self._tunnel.send if self._tunnel else wire.write)
        self._allowance = Allowance(profile.limits.frames_per_second * max(station.clock.pace, 1), BURST_S)
        self._inward = self._outward = None
        if profile.faults:
            self._inward = Impairment(profile.faults, profile.seed, "in", station.clock, self._hand_over)
            self._outward = Impairment(profile.faults, profile.seed, "out", station.clock, self._transmit)
        self._sample = b""
        self._is_explained = False
        self._started_s = self._heard_s = time.monotonic()
        self._frame_begun_s: float | None = None
        self._asked_s: float | None = None
        self._timer = self._tick_later()

    @property
    def other(self) -> Party | None:
        return self._ends.other

    def start(self) -> None:
        if self._tunnel:
            self.feed(b"")
        else:
            self._dialect.start()
            self._note_opening()

    def feed(self, data: bytes) -> None:
        """Take bytes from the socket."""
        if self.is_closed:
            return
        try:
            if self._spend(len(data) / 1024):
                self._read(self._decrypted(self._tunnel, data) if self._tunnel else data)
            if self._tunnel and self._tunnel.release:
                raise self._tunnel.release
        except ReleasedError as release:
            self.lose(str(release))
        except LinkError as error:
            self.refuse(str(error))
        except PacketError as error:
            if self._profile.is_stream:
                self.refuse(f"not a frame of our framing: {error}")
            else:
                self._complain("frame_ignored", f"not a frame of {self._profile.transport}: {error}", data)

    def send(self, packet: bytes) -> None:
        if self._asked_s is None:
            self._asked_s = time.monotonic()
        (self._outward.carry if self._outward else self._transmit)(packet)

    def close(self, reason: str) -> None:
        """In good order: SUBSET-037-3 figure 6."""
        if self._end():
            self._report("disconnected", reason=reason)

    def refuse(self, reason: str) -> None:
        """The peer has broken a rule or a limit."""
        if self._end():
            self._complain("refused", reason, self._sample)

    def lose(self, reason: str) -> None:
        """The other end has gone."""
        if self.is_paired:
            self.close(reason)
        elif self._ends.is_calling:
            self.refuse(f"{reason} without an answer; its log may tell why")
        else:
            self.refuse(f"{reason} before its first valid packet")

    def _decrypted(self, tunnel: Tunnel, data: bytes) -> bytes:
        if tunnel.is_open:
            return tunnel.feed(data)
        if data and not tunnel.has_heard and data[0] not in TLS_OPENINGS:
            self._sample = data[:SAMPLE_BYTES]
            raise LinkError("the peer does not speak TLS")
        plain = tunnel.feed(data)
        if tunnel.is_open:
            self._dialect.start()
            self._note_opening()
        return plain

    def _read(self, data: bytes) -> None:
        if not data:
            return
        if not self.is_paired:
            self._sample = (self._sample + data)[:SAMPLE_BYTES] if self._profile.is_stream else b""
        for packet in self._dialect.feed(data):
            self._heard_s, self._frame_begun_s = time.monotonic(), None
            self._note_opening()
            if packet is None:
                self._sample = b""  # what opened the connection was in order
            if self._spend(1) and packet is not None:
                self._take(packet)
            if self.is_closed:
                return
        if self._dialect.unfinished and self._frame_begun_s is None:
            self._frame_begun_s = time.monotonic()

    def _spend(self, frames: float) -> bool:
        if self._allowance.spend(frames):
            return True
        reason = f"more than {self._profile.limits.frames_per_second:g} frames or KiB a second"
        if self._profile.is_stream:
            raise LinkError(reason)
        self._report("frame_ignored", reason=reason)  # closing would only give the sender a fresh allowance
        return False

    def _note_opening(self) -> None:
        if not self.is_open and self._dialect.is_open:
            self.is_open = True
            self._report("connected")
            self._station.receiver.opened(self)

    def _take(self, packet: bytes) -> None:
        codec = self._station.codec
        is_from_train = codec is not None and codec.kind == "ss126" and not self._ends.is_calling
        try:
            if codec and (is_from_train or not self.is_paired):
                value = codec.decode(packet)
                if is_from_train:
                    self._ends.meet(Party.engine(value["NID_ENGINE"]), "its packet")
            self.is_paired, self._sample = True, b""
        except PacketError as error:
            if not self.is_paired:
                self._explain(f"the first packet does not decode: {error}", packet, in_stream=False)
        (self._inward.carry if self._inward else self._hand_over)(packet)

    def _hand_over(self, packet: bytes) -> None:
        if not self.is_closed:
            self._station.receiver.received(self, packet)

    def _transmit(self, packet: bytes) -> None:
        if self.is_closed:
            return
        try:
            self._dialect.send(packet)
        except PacketError as error:
            self._report("not_sent", reason=f"a packet of {len(packet)} bytes fits no frame: {error}")
        if self._wire.get_write_buffer_size() > (limit := self._profile.limits.unsent_bytes):
            self.refuse(f"the peer does not read: more than {limit} bytes wait for it")

    def _tick_later(self) -> asyncio.TimerHandle:
        limits = self._profile.limits
        return asyncio.get_running_loop().call_later(min(1, limits.patience / 2, limits.silence / 2), self._tick)

    def _tick(self) -> None:
        now_s, limits = time.monotonic(), self._profile.limits
        self._timer = self._tick_later()

        def is_overdue(since_s: float | None) -> bool:
            return since_s is not None and now_s - since_s > limits.patience

        if not self.is_open and is_overdue(self._started_s):
            self.refuse(f"the peer has not opened the connection within {limits.patience:g} s")
        elif is_overdue(self._frame_begun_s):
            self.refuse(f"the peer has not finished a frame within {limits.patience:g} s")
        elif now_s - self._heard_s > limits.silence:
            self.close(f"nothing heard for {limits.silence:g} s")
        else:
            if not self.is_paired and is_overdue(self._asked_s):
                self._explain(f"no answer within {limits.patience:g} s; compare the framing and the layout", b"")
            try:
                self._dialect.tick(now_s, self._heard_s)
            except LinkError as error:
                self.refuse(str(error))

    def _end(self) -> bool:
        """False if it had ended before."""
        if self.is_closed:
            return False
        self.is_closed = True
        self._timer.cancel()
        self._dialect.finish()
        if self._tunnel and self._tunnel.is_open:
            self._tunnel.finish()
        self._wire.close()
        if self.is_open:
            self._station.receiver.closed(self)
        self._gone(self)
        return True

    def _complain(self, event: str, reason: str, sample: bytes) -> None:
        if self.is_paired or self._is_explained:
            self._report(event, reason=reason)
        else:
            self._explain(reason, sample, in_stream=self._profile.is_stream)

    def _explain(self, reason: str, sample: bytes, *, in_stream: bool = False) -> None:
        """Say once why the pairing fails, and what the peer's bytes look like."""
        if self._is_explained:
            return
        self._is_explained = True
        details = {"first_bytes": sample[:SHOWN_BYTES].hex()} if sample else {}
        is_affordable = sample and self._station.diagnoses.spend()
        if finding := is_affordable and diagnose(sample, in_stream=in_stream, expected=self._station.codec):
            details = {"finding": finding, **details}
        self._report("pairing_failed", reason=reason, **details)

    def _report(self, event: str, **details: object) -> None:
        party = {"party": str(self._ends.other)} if self._ends.other else {}
        self._station.log(f"link/{self._station.peer.interface}", event, peer=self.name, **party, **details)


def _dialect(peer: Peer, ends: Ends, write: Write) -> Dialect:
    profile = peer.profile
    if not profile.is_stream:
        return (Ktcs if profile.transport == "ktcs-udp" else Dialect)(profile, ends, write)
    if profile.framing == "delimited":
        return Flagged(profile, ends, write)
    return (Ale if peer.framing.name == "ale" else Counted)(profile, ends, write, peer.framing)
