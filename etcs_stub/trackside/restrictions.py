"""What changes from hour to hour: speed restrictions, unprotected crossings and slippery rail.

`Restrictions` holds what is in force, and each train's `Knowledge` what it has been told of that.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from etcs_stub.trackside.line import Span, Spans
from etcs_stub.trackside.reference import Reference
from protocol import Value
from protocol.etcs import TrackPacket
from rail_model.infrastructure import Direction, LevelCrossing
from rail_model.messages.trackside import SlipperyArea, SpeedRestriction
from rail_model.network import Network
from rail_model.profile import Section, StepProfile
from rail_model.track_description import SPEED_STEP, whole_steps

_MOST_IN_A_MESSAGE: Final = {TrackPacket.TSR: 10, TrackPacket.LEVEL_CROSSING: 10, TrackPacket.ADHESION: 1}
"""SUBSET-040 4.3.2.1 e, v and q."""
_NUMBERS: Final = range(127, 255)
"""The share of NID_TSR and NID_LX that belongs to an RBC."""
_LAST_NUMBER: Final = 255
_FASTEST: Final = 120


@dataclass(frozen=True, slots=True)
class Restriction:
    packet: TrackPacket
    id: str
    speed: float = 0.0
    stop_within: float | None = None


Placed = Span[Restriction]


class News(NamedTuple):
    """That a restriction is in force, or that it is `lifted`."""

    placed: Placed
    lifted: bool = False


class Restrictions:
    def __init__(self, network: Network) -> None:
        self.crossings = {crossing.id: crossing for crossing in network.level_crossings}
        self._speeds: dict[str, SpeedRestriction] = {}
        self._slippery: dict[str, SlipperyArea] = {}
        self._unprotected: dict[str, LevelCrossing] = dict(self.crossings)
        """A crossing is not protected until it says so."""
        self._in_force: dict[Direction, Spans[Restriction]] = {}

    def restrict_speed(self, order: SpeedRestriction) -> None:
        self._speeds[order.id] = order
        if order.speed is None:
            del self._speeds[order.id]
        self._in_force.clear()

    def mark_slippery(self, area: SlipperyArea) -> None:
        self._slippery[area.id] = area
        if not area.slippery:
            del self._slippery[area.id]
        self._in_force.clear()

    def detect_crossing(self, name: str, protected: bool) -> None:
        self._unprotected[name] = self.crossings[name]
        if protected:
            del self._unprotected[name]
        self._in_force.clear()

    def in_force(self, direction: Direction) -> Spans[Restriction]:
        if direction not in self._in_force:
            self._in_force[direction] = Spans(direction, self._by_chainage())
        return self._in_force[direction]

    def _by_chainage(self) -> Iterator[tuple[float, float, Restriction]]:
        for order in self._speeds.values():
            yield order.start, order.end, Restriction(TrackPacket.TSR, order.id, order.speed or 0.0)
        for lx in self._unprotected.values():
            yield lx.start, lx.end, Restriction(TrackPacket.LEVEL_CROSSING, lx.id, lx.speed, lx.stop_within)
        if areas := [Section(area.start, area.end, 0.0) for area in self._slippery.values()]:
            first, last = min(area.start for area in areas), max(area.end for area in areas)
            for start, end, value in StepProfile.lowest(areas).sections(first, last):
                if value < math.inf:
                    yield start, end, Restriction(TrackPacket.ADHESION, f"{start} to {end}")


class Knowledge:
    """A restriction that was sent may be on board, so it needs lifting. Only one acknowledged is sure to be."""

    def __init__(self) -> None:
        self._sent: dict[tuple[TrackPacket, str], Placed] = {}
        self._sure: set[Placed] = set()
        self._numbers: dict[tuple[TrackPacket, str], int] = {}

    def doubt(self) -> None:
        """The on-board may have deleted some of what it was told (A.3.4, 4.10)."""
        self._sure.clear()

    def lacks(self, in_force: Spans[Restriction], rear: float, front: float, end: float) -> list[News]:
        """What a train must hear about the track from its rear to `end`, the nearest first."""
        wanted = {_key(placed): placed for placed in in_force.touching(rear, end)}
        news = [News(placed) for placed in wanted.values() if placed not in self._sure]
        for key, placed in list(self._sent.items()):
            if placed.end <= rear:
                self._forget(key)
            elif key not in wanted and placed not in in_force.touching(placed.start, placed.end):
                news.append(News(placed, lifted=True))
        # An unprotected crossing is an end of authority, which must not be put behind the front.
        ahead = (
            new for new in news if new.placed.start > front or new.placed.item.packet != TrackPacket.LEVEL_CROSSING
        )
        return sorted(ahead, key=lambda new: (new.placed.start, new.lifted))

    def tell(self, news: Iterable[News], reference: Reference) -> list[Value]:
        """The packets for some news, which from now on may have arrived."""
        packets = []
        for placed, lifted in news:
            self._sure -= {old for old in self._sure if _replaces(placed, old)}
            self._sent[_key(placed)] = placed
            packets.append(_packet(reference, placed, self._number(placed), lifted=lifted))
        return packets

    def confirm(self, news: Iterable[News]) -> None:
        for placed, lifted in news:
            if placed.item.packet == TrackPacket.ADHESION:
                for key, old in list(self._sent.items()):
                    if old != placed and _replaces(placed, old) and old.start >= placed.start:
                        self._forget(key)
            if lifted:
                self._forget(_key(placed))
            else:
                self._sure.add(placed)

    def _forget(self, key: tuple[TrackPacket, str]) -> None:
        if key in self._sent:
            self._sure.discard(self._sent.pop(key))
            self._numbers.pop(key)

    def _number(self, placed: Placed) -> int:
        """Identities need only differ within one train, so a line can have any number of restrictions."""
        if (key := _key(placed)) not in self._numbers:
            taken = {number for (packet, _), number in self._numbers.items() if packet == placed.item.packet}
            self._numbers[key] = next((number for number in _NUMBERS if number not in taken), _LAST_NUMBER)
        return self._numbers[key]


def one_message_of(news: list[News]) -> tuple[News, ...]:
    room, taken = dict(_MOST_IN_A_MESSAGE), []
    for new in news:
        if room[new.placed.item.packet]:
            room[new.placed.item.packet] -= 1
            taken.append(new)
    return tuple(taken)


def _key(placed: Placed) -> tuple[TrackPacket, str]:
    return placed.item.packet, placed.item.id


def _replaces(new: Placed, old: Placed) -> bool:
    """Packet 71 has no identity: it replaces all adhesion data from its start on (3.7.3.1 l)."""
    if new.item.packet == old.item.packet == TrackPacket.ADHESION:
        return old.end > new.start
    return _key(new) == _key(old)


def _packet(reference: Reference, placed: Placed, number: int, *, lifted: bool) -> Value:
    start, end, restriction = placed
    kind = restriction.packet
    reference = reference.reaching(end)
    distance, length = reference.covering(start, end)
    speed = min(whole_steps(restriction.speed, SPEED_STEP), _FASTEST)
    if kind == TrackPacket.ADHESION:
        return reference.packet(kind, D_ADHESION=distance, L_ADHESION=length, M_ADHESION=int(lifted))
    if kind == TrackPacket.LEVEL_CROSSING:
        packet = reference.packet(kind, NID_LX=number, D_LX=distance, L_LX=length, Q_LXSTATUS=int(not lifted))
        if not lifted:
            packet |= {"V_LX": speed, "Q_STOPLX": int(restriction.stop_within is not None)}
            if restriction.stop_within is not None:
                packet["L_STOPLX"] = max(whole_steps(restriction.stop_within, reference.step), 1)
        return packet
    if lifted:
        return {"NID_PACKET": TrackPacket.TSR_REVOCATION, "Q_DIR": reference.q_dir, "NID_TSR": number}
    return reference.packet(kind, NID_TSR=number, D_TSR=distance, L_TSR=length, Q_FRONT=0, V_TSR=speed)
