"""The timers whose expiry is an event. The others are only deadlines, kept with their train."""

from heapq import heappop, heappush
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=tuple[str, str])


class Timers(Generic[Key]):
    """Each is named by its kind and by the train or section that it belongs to."""

    def __init__(self) -> None:
        self._due_ms: dict[Key, int] = {}
        self._agenda: list[tuple[int, Key]] = []

    def __contains__(self, key: Key) -> bool:
        return key in self._due_ms

    @property
    def next_ms(self) -> int | None:
        agenda = self._agenda
        while agenda and self._due_ms.get(agenda[0][1]) != agenda[0][0]:
            heappop(agenda)
        return agenda[0][0] if agenda else None

    def start(self, key: Key, due_ms: int) -> None:
        self._due_ms[key] = due_ms
        heappush(self._agenda, (due_ms, key))

    def stop(self, key: Key) -> None:
        self._due_ms.pop(key, None)

    def pop_expired(self, now_ms: int) -> tuple[int, Key] | None:
        """The earliest that has expired, and when. It is stopped, so that it is handled once (3.4.2.1.3)."""
        due_ms = self.next_ms
        if due_ms is None or due_ms > now_ms:
            return None
        del self._due_ms[self._agenda[0][1]]
        return heappop(self._agenda)
