"""The ways to carry packets over a connection, without I/O: bare datagrams, length prefixes, delimiters and ALE.

All are provisional for ATO, as SUBSET-148 and -143 were not available.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from atolab.live.identity import ATO_TS_ID_TYPE, ENGINE_ID_TYPE, Kind, Party
from atolab.live.links.profiles import PeerProfile
from protocol.framing import ALE_HEADER, ALE_HEADER_BYTES, AleType, Framing

Write = Callable[[bytes], None]


class LinkError(Exception):
    """The connection cannot go on. The text says why, in words for the log."""


class ReleasedError(LinkError):
    """The other end has closed it in good order."""


@dataclass(slots=True)
class Ends:
    """Who is connected. The `other` party is known once it has been called or has said who it is."""

    own: Party
    other: Party | None
    is_calling: bool
    checks_identity: bool = True

    def meet(self, claimed: Party, where: str) -> None:
        """The other end stays who it was first known to be."""
        if self.other is None:
            self.other = claimed
        elif claimed != self.other and (self.checks_identity or not self.is_calling):
            raise LinkError(f"the peer must be {self.other}, but {where} says {claimed}")

    def answer(self, called: Party, calling: Party) -> None:
        if self.checks_identity and called != self.own:
            raise LinkError(f"the peer calls {called}, but this is {self.own}")
        self.meet(calling, "its connect request")


class Dialect:
    """As it stands, one packet in each datagram."""

    is_open = True
    """Whether packets can pass yet."""

    def __init__(self, profile: PeerProfile, ends: Ends, write: Write) -> None:
        self._profile = profile
        self._ends = ends
        self._write = write
        self.unfinished = bytearray()
        """The beginning of a frame."""

    def start(self) -> None:
        """Say what opens the connection."""

    def feed(self, data: bytes) -> Iterator[bytes | None]:
        """For each frame that is now whole, its packet if it has one. Raises `LinkError` or `PacketError`."""
        self._require_size(len(data))
        yield data

    def send(self, packet: bytes) -> None:
        self._write(packet)

    def tick(self, now_s: float, heard_s: float) -> None:
        """Called at least once a second, with the time of the last frame received."""

    def finish(self) -> None:
        """Say what closes the connection."""

    def _require_size(self, size: int) -> None:
        if size > (limit := self._profile.limits.frame_bytes):
            raise LinkError(f"a frame of {size} bytes is over the limit of {limit}")


class Counted(Dialect):
    """Each frame states its length."""

    def __init__(self, profile: PeerProfile, ends: Ends, write: Write, framing: Framing) -> None:
        super().__init__(profile, ends, write)
        self._framing = framing

    def feed(self, data: bytes) -> Iterator[bytes | None]:
        buffer, telling = self.unfinished, self._framing.telling_bytes
        buffer += data
        while len(buffer) >= telling:
            self._require_size(size := self._framing.size(bytes(buffer[:telling])))
            if len(buffer) < size:
                return
            frame = bytes(buffer[:size])
            del buffer[:size]
            yield self._take(frame)

    def send(self, packet: bytes) -> None:
        self._write(self._framing.frame(packet, 0))

    def _take(self, frame: bytes) -> bytes | None:
        return frame[self._framing.header_bytes :]


class Ale(Counted):
    """Opened and closed as in SUBSET-037-3 figures 5 and 6. The bodies are those of two implementations of ETCS."""

    is_open = False
    _sent = _received = 0

    def start(self) -> None:
        if self._ends.is_calling and self._ends.other:
            parties = _identity(self._ends.own) + _identity(self._ends.other)
            self._send(AleType.CONNECT_REQUEST, parties + bytes([self._profile.call.class_of_service]))

    def send(self, packet: bytes) -> None:
        self._send(AleType.DATA, packet)

    def finish(self) -> None:
        if self.is_open:
            self._send(AleType.DISCONNECT, b"")

    def _send(self, kind: AleType, body: bytes) -> None:
        call = self._profile.call
        header = {
            "LENGTH": ALE_HEADER_BYTES - 2 + len(body),
            "VERSION": call.ale_version,
            "APPLICATION_TYPE": call.application_type,
            "SEQUENCE": self._sent % 2**16,
            "TYPE": kind,
        }
        self._write(ALE_HEADER.encode(header) + body)
        self._sent += 1

    def _take(self, frame: bytes) -> bytes | None:
        header, body = ALE_HEADER.decode(frame[:ALE_HEADER_BYTES]), frame[ALE_HEADER_BYTES:]
        kind, opening = header["TYPE"], AleType.CONNECT_CONFIRM if self._ends.is_calling else AleType.CONNECT_REQUEST
        if kind == AleType.DISCONNECT:
            was_open, self.is_open = self.is_open, False
            raise ReleasedError("the peer has disconnected") if was_open else LinkError("the peer declines the call")
        if kind != (due := AleType.DATA if self.is_open else opening):
            raise LinkError(f"an ALE {_words(AleType(kind))} frame came where a {_words(due)} frame was due")
        if header["SEQUENCE"] != (sequence := self._received % 2**16):
            raise LinkError(f"ALE frame {header['SEQUENCE']} came where {sequence} was due: one was replayed or lost")
        self._received += 1
        if self.is_open:
            return body
        self._open(header["APPLICATION_TYPE"], body)
        return None

    def _open(self, application: int, body: bytes) -> None:
        if application != (ours := self._profile.call.application_type):
            raise LinkError(f"the peer's application type is {application:#04x}, and ours {ours:#04x}")
        if self._ends.is_calling:
            self._ends.meet(_party(body[:4], Kind.ATO_TS), "its connect confirm")
        else:
            self._ends.answer(called=_party(body[4:8], Kind.ATO_TS), calling=_party(body[:4], Kind.ENGINE))
            self._send(AleType.CONNECT_CONFIRM, _identity(self._ends.own))
        self.is_open = True


class Flagged(Dialect):
    """Each frame lies between delimiters."""

    def __init__(self, profile: PeerProfile, ends: Ends, write: Write) -> None:
        super().__init__(profile, ends, write)
        self._framing = profile.delimiters.framing
        self._in_step = False

    def feed(self, data: bytes) -> Iterator[bytes | None]:
        start, end, buffer = bytes([self._framing.start]), self._framing.end, self.unfinished
        if not self._in_step and not data.startswith(start):
            raise LinkError(f"the stream does not begin with the delimiter 0x{start.hex()}")
        self._in_step = True
        searched = len(buffer)
        buffer += data
        while (stop := buffer.find(end, searched)) >= 0:
            self._require_size(stop)
            # Where both delimiters are alike, two frames may share one.
            escaped, searched = bytes(buffer[:stop]).removeprefix(start), 0
            del buffer[: stop + 1]
            yield self._framing.unframe(escaped) if escaped else None
        self._require_size(len(buffer))

    def send(self, packet: bytes) -> None:
        self._write(self._framing.frame(packet))


def _identity(party: Party) -> bytes:
    return bytes([ATO_TS_ID_TYPE if party.kind is Kind.ATO_TS else ENGINE_ID_TYPE]) + party.id.to_bytes(3)


def _party(identity: bytes, kind: Kind) -> Party:
    """The ID type is not compared: its place in the frame tells what a party is."""
    if len(identity) < 4:
        raise LinkError("the frame that opens ALE is too short for the identities in it")
    return Party(kind, int.from_bytes(identity[1:]))


def _words(kind: AleType) -> str:
    return kind.name.lower().replace("_", " ")
