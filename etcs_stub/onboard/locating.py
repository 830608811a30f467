"""From the distances in a packet to places on the train's axis (3.6.3.2)."""

from collections.abc import Iterator
from typing import Final

from etcs_stub.onboard.position import Origin
from protocol import Value
from protocol.etcs import to_si

FAR: Final = 1e8
"""A finite stand-in for "without end"."""
NOW: Final = 32767
"""D_LEVELTR and D_VALIDNV for what applies at once."""


def quantity(values: Value, name: str) -> float:
    """A speed, time or factor in SI units."""
    return to_si(name, values[name])


class Ruler:
    """Measures the distances of one packet, in its Q_SCALE and from its origin."""

    def __init__(self, origin: Origin, packet: Value) -> None:
        self.origin, self.doubt, self.anchor = origin
        self._packet = packet

    def length(self, name: str, entry: Value | None = None) -> float:
        return min(to_si(name, (entry or self._packet)[name], self._packet["Q_SCALE"]), FAR)

    def place(self, name: str) -> float:
        return self.origin + self.length(name)

    def entries(self, key: str, increment: str) -> Iterator[tuple[float, Value]]:
        """Each entry of a list with its place, which is counted from that of the entry before."""
        place = self.origin
        for entry in self._packet[key]:
            place += self.length(increment, entry)
            yield place, entry

    def span(self, start: float, length: float) -> tuple[float, float]:
        """A restriction, grown at both ends by the doubt about the origin (3.6.4.2.5 c)."""
        return start - self.doubt, start + length + self.doubt
