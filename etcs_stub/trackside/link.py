"""The radio link to one train: time stamps, repeats and signs of life (SUBSET-026 3.16.3)."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from protocol import Value
from protocol.etcs import Message

TICK_MS: Final = 10
"""The step of T_TRAIN. No two messages may bear the same stamp (3.16.3.3.2)."""
REPEAT_MS: Final = 4000
SILENCE_MS: Final = 300_000
"""After this long without a word from the train, nothing more is sent until it speaks (3.5.4.2.1, A.3.1)."""
MOST_RELAYED: Final = 256
_WRAP: Final = 1 << 32
_COPIES_WITHIN_MS: Final = 15_000
"""The time after which the on-board repeats an unanswered message (A.3.1)."""
_UNKNOWN_TIME: Final = _WRAP - 1


class Order(NamedTuple):
    """A message to repeat until it is answered. A repeat is written afresh, from the train's latest position."""

    topic: str
    content: object
    """What an answer confirms. An order with other content takes the place of the one before it at once."""
    write: Callable[[], Value]


@dataclass
class _Unanswered:
    content: object
    stamps: deque[int] = field(default_factory=lambda: deque(maxlen=16))
    repeat_ms: int = 0


class Link:
    def __init__(self, now_ms: int, stamp: int, keep_alive_ms: int) -> None:
        self.replies: deque[Value] = deque()
        """Sent once and before all else; the train asks again if one is lost."""
        self.relayed: deque[list[Value]] = deque(maxlen=MOST_RELAYED)
        """The packets 44 of one message each. Sent once and after all else, so that they delay no order."""
        self.due_ms: int | None = None
        """When to call `next_message` again."""
        self.round_trip_ms = 0
        """Of the last message that was answered, so no less than the age of a report on arrival."""
        self._keep_alive_ms = keep_alive_ms
        self._heard_ms, self._heard_stamp = now_ms, stamp
        self._opened_ms, self._opened_stamp = now_ms, stamp
        self._sent_ms = now_ms
        self._sent_stamp = (stamp - 1) % _WRAP
        self._unanswered: dict[str, _Unanswered] = {}

    def hear(self, now_ms: int, stamp: int) -> bool:
        """Take the time stamp of a message from the train. False if it is older than the one before."""
        if later_by(stamp, self._heard_stamp) < 0:
            return False
        self._heard_ms, self._heard_stamp = now_ms, stamp
        return True

    def was_just_opened_by(self, now_ms: int, stamp: int) -> bool:
        """After a while the same stamp may come from an on-board that has restarted its clock."""
        return stamp == self._opened_stamp and now_ms - self._opened_ms < _COPIES_WITHIN_MS

    def is_lost(self, now_ms: int) -> bool:
        return now_ms - self._heard_ms >= SILENCE_MS

    def answered(self, stamp: int, kinds: tuple[type, ...]) -> object:
        """The content of the order that was sent with this stamp, or None if it is settled or replaced."""
        for topic, order in self._unanswered.items():
            if stamp in order.stamps and isinstance(order.content, kinds):
                self.round_trip_ms = later_by(self._heard_stamp, stamp) * TICK_MS
                return self._unanswered.pop(topic).content
        return None

    def next_message(self, now_ms: int, orders: Iterable[Order], *, keep_alive: bool) -> Value | None:
        """The most urgent message that is due, stamped. `orders` are all that stand, the most urgent first."""
        if self.is_lost(now_ms):
            self.due_ms = None
            return None
        # The train's clock has run at least this far, whatever the delay of its message (3.16.3.2.2).
        stamp = (self._heard_stamp + (now_ms - self._heard_ms) // TICK_MS) % _WRAP
        wait = 1 if stamp == _UNKNOWN_TIME else 1 - later_by(stamp, self._sent_stamp)
        if wait > 0:
            self.due_ms = now_ms + wait * TICK_MS
            return None
        message = self.replies.popleft() if self.replies else self._due_order(now_ms, stamp, list(orders))
        alive_ms = self._sent_ms + self._keep_alive_ms
        if message is None and keep_alive and (self.relayed or now_ms >= alive_ms):
            packets = self.relayed.popleft() if self.relayed else []  # 3.16.3.4.7
            message = {"NID_MESSAGE": Message.GENERAL, "M_ACK": 0, "packets": packets}
        if message is None:
            times = [self._heard_ms + SILENCE_MS, *(order.repeat_ms for order in self._unanswered.values())]
            self.due_ms = min([*times, alive_ms] if keep_alive else times)
            return None
        self._sent_ms, self._sent_stamp, self.due_ms = now_ms, stamp, now_ms + TICK_MS
        return {**message, "T_TRAIN": stamp}

    def _due_order(self, now_ms: int, stamp: int, orders: list[Order]) -> Value | None:
        sent = self._unanswered
        self._unanswered = {
            topic: sent[topic] for topic, content, _ in orders if topic in sent and sent[topic].content == content
        }
        for topic, content, write in orders:
            order = self._unanswered.setdefault(topic, _Unanswered(content))
            if order.repeat_ms <= now_ms:
                order.repeat_ms = now_ms + REPEAT_MS
                order.stamps.append(stamp)
                return write()
        return None


def later_by(stamp: int, other: int) -> int:
    """In ticks, across the wrap-around of the train's clock (3.16.3.2.3)."""
    return (stamp - other + _WRAP // 2) % _WRAP - _WRAP // 2
