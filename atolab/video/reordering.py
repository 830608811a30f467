"""Puts RTP packets back in order, and decides which to ask for again and which to give up."""

from dataclasses import dataclass

from atolab.video.rtp import SEQUENCE_NUMBERS, RtpPacket, nearest

PATIENCE_MS = 300
ASKING_INTERVAL_MS = 150
LONGEST_REPAIR = 64
"""In packets. After a longer gap a keyframe is the quicker way back."""


@dataclass(slots=True)
class _Hole:
    ask_ms: int
    give_up_ms: int


class ReorderBuffer:
    """Nothing waits unless a packet before it is missing. The stream begins at sequence number 0."""

    def __init__(self) -> None:
        self.lost = 0
        """Packets given up so far."""
        self._next = 0
        self._expected = 0
        """One more than the highest number seen. Neither number wraps."""
        self._waiting: dict[int, RtpPacket] = {}
        self._holes: dict[int, _Hole] = {}

    @property
    def deadline_ms(self) -> int | None:
        return min((min(hole.ask_ms, hole.give_up_ms) for hole in self._holes.values()), default=None)

    def add(self, now_ms: int, packet: RtpPacket) -> None:
        number = nearest(packet.sequence, self._expected, SEQUENCE_NUMBERS)
        if number < self._next:
            return
        if number - self._expected <= LONGEST_REPAIR:
            self._holes |= {missing: _Hole(now_ms, now_ms + PATIENCE_MS) for missing in range(self._expected, number)}
        self._holes.pop(number, None)
        self._waiting[number] = packet
        self._expected = max(self._expected, number + 1)

    def release(self, now_ms: int) -> list[RtpPacket | None]:
        """The packets whose turn it is, with None for each that is given up."""
        released = []
        while self._next < self._expected:
            if (hole := self._holes.get(self._next)) and now_ms < hole.give_up_ms:
                break
            self._holes.pop(self._next, None)
            released.append(self._waiting.pop(self._next, None))
            self._next += 1
        self.lost += released.count(None)
        return released

    def to_ask_for(self, now_ms: int) -> tuple[int, ...]:
        due = [number for number, hole in self._holes.items() if hole.ask_ms <= now_ms][:LONGEST_REPAIR]
        for number in due:
            self._holes[number].ask_ms = now_ms + ASKING_INTERVAL_MS
        return tuple(number % SEQUENCE_NUMBERS for number in due)
