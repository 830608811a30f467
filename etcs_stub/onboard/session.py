"""The communication session with the RBC (3.5), and the time stamps of its messages (3.16.3)."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Any, Final

from protocol import PacketError, Value, codec
from protocol.etcs import Message, TrainPacket, version_number
from protocol.etcs.messages import radio_messages
from protocol.etcs.track_packets import packets_to_train
from rail_model.actor import Interface

SYSTEM_VERSION: Final = "3.0"
WAIT_MS: Final = 15_000  # A.3.1
REPETITIONS: Final = 3
_TICK_MS: Final = 10
_CLOCK_RANGE: Final = 1 << 32
_WITH_OPTIONAL_PACKETS: Final = frozenset({2, 3, 4, 9, 24, 28, 33, 37})  # 8.4.4.4.1


class Error(IntEnum):
    """M_ERROR"""

    LINKING = 0
    LINKED_GROUP = 1
    UNLINKED_GROUP = 2
    RADIO_MESSAGE = 3
    RADIO_SEQUENCE = 4
    RADIO_CONNECTION = 5
    DOUBLE_LINKING = 7


class Phase(Enum):
    CLOSED = auto()
    OPENING = auto()
    OPEN = auto()
    CLOSING = auto()


@dataclass(slots=True)
class Repetition:
    """A message that is sent again while no answer comes."""

    due_ms: int
    again: Callable[[], None]
    left: float
    give_up: Callable[[], None] | None


class Session:
    """There is no Euroradio layer below it, so a lost connection shows only as silence."""

    def __init__(self, engine: int, now_ms: int, transmit: Callable[[bytes], None]) -> None:
        self.phase = Phase.CLOSED
        self.now_ms = now_ms
        self.unanswered: dict[int, Repetition] = {}
        """By the number of the message that was sent."""
        self._codec = codec(Interface.RADIO, version=SYSTEM_VERSION)
        self._engine = engine
        self._transmit = transmit
        self._started_ms = now_ms
        self._sent_tick = -1
        self._received_ms: int | None = None
        self._reopen = False
        self._rbc_is_newer = False

    @property
    def is_open(self) -> bool:
        return self.phase is Phase.OPEN

    @property
    def last_stamp(self) -> int:
        return self._sent_tick % _CLOCK_RANGE

    def open(self) -> None:
        """3.5.3.4.1 and 3.5.3.4.2"""
        if self.phase is Phase.CLOSING:
            self._reopen = True
        elif self.phase is Phase.CLOSED:
            self.phase, self._received_ms = Phase.OPENING, None
            self._insist(Message.INITIATE_SESSION, float("inf"))  # 3.5.3.7.3

    def close(self) -> None:
        self._reopen = False
        if self.phase is Phase.OPENING:
            self.closed()
        elif self.phase is Phase.OPEN:
            self.unanswered.clear()
            self.phase = Phase.CLOSING
            self._insist(Message.TERMINATE_SESSION, REPETITIONS, self.closed)  # 3.5.5.3

    def closed(self) -> None:
        self.phase, self._rbc_is_newer = Phase.CLOSED, False
        self.unanswered.clear()
        if self._reopen:
            self._reopen = False
            self.open()

    def agree_version(self, m_version: int) -> bool:
        """Answer message 32 (3.5.3.7 d, 3.5.4.7). Returns whether the version is compatible."""
        self.answered(Message.INITIATE_SESSION)
        self.phase = Phase.OPEN
        own = version_number(SYSTEM_VERSION)
        if m_version >> 4 != own >> 4:
            self.send(Message.NO_COMPATIBLE_VERSION)
            self.close()
            return False
        self._rbc_is_newer = m_version > own
        versions = {"NID_PACKET": TrainPacket.SUPPORTED_VERSIONS, "versions": [{"M_VERSION": own}]}
        self._insist(Message.SESSION_ESTABLISHED, 1, self.restart, versions)  # 3.5.3.7.4
        return True

    def restart(self) -> None:
        self.close()
        self.open()

    def decode(self, data: bytes) -> Value | None:
        """Raises `PacketError`. Only a newer RBC may send what is unknown here (7.3.3.4, 3.17.3.11).

        Returns None for such a message.
        """
        if self._rbc_is_newer and data and data[0] not in radio_messages(SYSTEM_VERSION).packets:
            return None
        message = self._codec.decode(data)
        number = message["NID_MESSAGE"]
        if "NID_ENGINE" in message:
            raise PacketError("NID_MESSAGE", 0, f"message {number} is not one for a train")
        if not (self._rbc_is_newer and number in _WITH_OPTIONAL_PACKETS):
            for packet in message.get("packets", ()):
                if packet["NID_PACKET"] not in packets_to_train(SYSTEM_VERSION).packets:
                    cause = f"packet {packet['NID_PACKET']} is unknown in version {SYSTEM_VERSION}"
                    raise PacketError("packets", 0, cause)
        return message

    def send(self, number: Message, *packets: Value, **variables: Any) -> None:
        """Nothing is sent outside a session (3.5.5.3)."""
        if self.phase is Phase.OPEN:
            self._send(number, *packets, **variables)

    def repeat(
        self, number: Message, again: Callable[[], None], times: float, give_up: Callable[[], None] | None = None
    ) -> None:
        self.unanswered[number] = Repetition(self.now_ms + WAIT_MS, again, times, give_up)

    def answered(self, number: Message) -> None:
        self.unanswered.pop(number, None)

    def repeat_unanswered(self) -> None:
        for number, repetition in list(self.unanswered.items()):
            if self.now_ms < repetition.due_ms or self.unanswered.get(number) is not repetition:
                continue
            if repetition.left:
                repetition.due_ms, repetition.left = self.now_ms + WAIT_MS, repetition.left - 1
                repetition.again()
            else:
                del self.unanswered[number]
                if repetition.give_up:
                    repetition.give_up()

    def issued_ms(self, t_train: int) -> int | None:
        """The time that a received stamp stands for, or None if it is no later than the last (3.16.3.3.3)."""
        tick = (self.now_ms - self._started_ms) // _TICK_MS
        age = (tick - t_train + _CLOCK_RANGE // 2) % _CLOCK_RANGE - _CLOCK_RANGE // 2
        issued_ms = self._started_ms + (tick - age) * _TICK_MS
        if self._received_ms is not None and issued_ms <= self._received_ms:
            return None
        self._received_ms = issued_ms
        return min(issued_ms, self.now_ms)  # a stamp from the future must not lengthen a timer

    def _insist(
        self, number: Message, times: float, give_up: Callable[[], None] | None = None, *packets: Value
    ) -> None:
        self._send(number, *packets)
        self.repeat(number, lambda: self._send(number, *packets), times, give_up)

    def _send(self, number: Message, *packets: Value, **variables: Any) -> None:
        self._sent_tick = max((self.now_ms - self._started_ms) // _TICK_MS, self._sent_tick + 1)  # 3.16.3.3.2
        header = {"NID_MESSAGE": int(number), "T_TRAIN": self.last_stamp, "NID_ENGINE": self._engine}
        self._transmit(self._codec.encode({**header, **variables, "packets": list(packets)}))
