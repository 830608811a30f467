"""One direction of a TCP connection: its segments put in order, and its bytes cut into frames."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from heapq import heappop, heappush
from typing import NamedTuple

from atolab.captures.files import Frame
from protocol import PacketError
from protocol.framing import Framing, ale_openings

MOST_WAITING_BYTES = 2**22
"""With more than this behind a gap, the missing segment is given up."""
MOST_CANDIDATES = 64
_SEQUENCE_SPACE = 2**32
_TLS_RECORDS = (b"\x16\x03", b"\x17\x03\x03")


class Piece(NamedTuple):
    """Bytes in their order, after so many that are `missing`. They could be read from `frame` on."""

    frame: Frame
    data: bytes
    missing: int = 0


class Reassembly:
    """Drops what is retransmitted, and holds back what comes early."""

    def __init__(self, sequence: int, *, from_start: bool) -> None:
        self.first_sequence = sequence
        self._next = sequence
        """Unlike a sequence number, it does not wrap around."""
        self._settled = from_start
        """Without the handshake, an earlier segment than the first may yet come."""
        self._waiting: list[tuple[int, Frame, bytes]] = []
        self._waiting_bytes = 0

    def add(self, frame: Frame, sequence: int, data: bytes) -> Iterator[Piece]:
        start = self._unwrapped(sequence)
        if data:
            heappush(self._waiting, (start, frame._replace(data=b""), data))
            self._waiting_bytes += len(data)
        if self._settled:
            yield from self._release(frame, self._next)
        while self._waiting and (self._waiting_bytes > MOST_WAITING_BYTES or self._is_long_unsettled()):
            yield from self._release(None, self._waiting[0][0])

    def acknowledge(self, sequence: int) -> Iterator[Piece]:
        """What the peer has received will not be sent again, so a gap before it is one of the capture."""
        # A capture may show an acknowledgement early, so only data beyond the gap counts.
        end = self._unwrapped(sequence)
        while self._waiting and self._waiting[0][0] < end:
            yield from self._release(None, self._waiting[0][0])

    def finish(self) -> Iterator[Piece]:
        while self._waiting:
            yield from self._release(None, self._waiting[0][0])

    def _is_long_unsettled(self) -> bool:
        return not self._settled and len(self._waiting) > MOST_CANDIDATES

    def _unwrapped(self, sequence: int) -> int:
        half = _SEQUENCE_SPACE // 2
        return self._next + (sequence - self._next + half) % _SEQUENCE_SPACE - half

    def _release(self, now: Frame | None, resume: int) -> Iterator[Piece]:
        missing = resume - self._next if self._settled else 0
        self._next, self._settled = resume, True
        while self._waiting and self._waiting[0][0] <= self._next:
            start, frame, data = heappop(self._waiting)
            self._waiting_bytes -= len(data)
            if fresh := data[self._next - start :]:
                self._next += len(fresh)
                yield Piece(now or frame, fresh, missing)
                missing = 0


class Deframer:
    """Yields each whole frame as bytes, and each loss of bytes in words.

    After a gap or a broken header it looks for a frame that is `sound`: at the start of each piece or, since an ALE
    header has a CRC, anywhere.
    """

    def __init__(self, framing: Framing, sound: Callable[[bytes], bool], *, from_start: bool) -> None:
        self._framing = framing
        self._sound = sound
        self._buffer = bytearray()
        self._in_step = from_start
        self._candidates: deque[int] = deque(maxlen=MOST_CANDIDATES)
        self._skipped = 0
        self._fresh = True
        self._encrypted = False

    def feed(self, data: bytes, missing: int = 0) -> Iterator[bytes | str]:
        if self._fresh and data.startswith(_TLS_RECORDS) and not self._opens_soundly(data):
            self._encrypted = True
            yield "the stream is TLS; give Wireshark its keys, or capture inside the tunnel"
        self._fresh = False
        if self._encrypted:
            return
        if missing:
            yield f"{missing} bytes of the stream are not in the capture"
            self._drop(len(self._buffer))
            self._in_step = False
        if not self._in_step:
            self._candidates.append(len(self._buffer))
        self._buffer += data
        while self._in_step or self._find_step():
            yield from self._report_skipped()
            try:
                frame = self._frame_at(0)
            except PacketError as error:
                yield f"not a frame of framing {self._framing.name}: {error}"
                self._in_step = False
                continue
            if frame is None:
                return
            del self._buffer[: len(frame)]
            yield frame

    def finish(self) -> Iterator[str]:
        if not self._in_step:
            self._drop(len(self._buffer))
        yield from self._report_skipped()
        if self._buffer:
            yield f"the stream ends after {len(self._buffer)} bytes of a frame"

    def _report_skipped(self) -> Iterator[str]:
        if self._skipped:
            yield f"{self._skipped} bytes belong to no whole frame of framing {self._framing.name}"
            self._skipped = 0

    def _opens_soundly(self, data: bytes) -> bool:
        with suppress(PacketError):
            size = self._framing.size(data[: self._framing.telling_bytes].ljust(self._framing.telling_bytes))
            return size <= len(data) and self._sound(data[:size])
        return False

    def _frame_at(self, start: int) -> bytes | None:
        opening = bytes(self._buffer[start : start + self._framing.telling_bytes])
        if len(opening) < self._framing.telling_bytes:
            return None
        end = start + self._framing.size(opening)
        return bytes(self._buffer[start:end]) if end <= len(self._buffer) else None

    def _find_step(self) -> bool:
        anywhere = self._framing.name == "ale"
        undecided = []
        for start in ale_openings(bytes(self._buffer)) if anywhere else self._candidates:
            with suppress(PacketError):
                frame = self._frame_at(start)
                if frame is None:
                    undecided.append(start)
                elif anywhere or self._sound(frame):
                    self._drop(start)
                    self._in_step = True
                    return True
                if anywhere:
                    break
        first = min(undecided, default=len(self._buffer))
        self._drop(first)
        self._candidates.extend(start - first for start in undecided)
        return False

    def _drop(self, size: int) -> None:
        del self._buffer[:size]
        self._skipped += size
        self._candidates.clear()
