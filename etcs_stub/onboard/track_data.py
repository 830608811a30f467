"""The track description and the other profiles that are stored on board (3.7, 3.11, 3.12)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Final, NamedTuple

from etcs_stub.onboard.locating import FAR, Ruler, quantity
from etcs_stub.onboard.position import Position
from etcs_stub.onboard.relocation import Anchor, Move, Relocation
from etcs_stub.onboard.train_data import TrainData
from protocol import Value
from rail_model.brake_data import SpecialBrake

KEPT_IN_REAR: Final = 300.0  # A.3.1
_SAME_PLACE: Final = 1e-3
_END_OF_SPEEDS, _END_OF_GRADIENTS, _NOT_REVOCABLE, _NATIONAL_SPEED = 127, 255, 255, 127
_ON_SIGHT: Final = 0  # M_MAMODE
_RADIO_HOLE: Final = 4  # M_TRACKCOND
_INHIBITS: Final[dict[float, SpecialBrake]] = {
    3: SpecialBrake.REGENERATIVE,  # in a powerless section it is taken to need the contact line
    9: SpecialBrake.REGENERATIVE,
    6: SpecialBrake.REGENERATIVE,
    7: SpecialBrake.EDDY_CURRENT,
    10: SpecialBrake.EDDY_CURRENT,
    8: SpecialBrake.MAGNETIC_SHOE,
}


class Stretch(NamedTuple):
    start: float
    end: float
    value: float
    anchor: Anchor
    delay: float = 0.0
    """The train's length, for a speed that holds until the rear has left."""
    nid: int | None = None


@dataclass(slots=True)
class OnSightArea:
    start: float
    end: float
    speed: float | None
    """None for the national value."""
    acknowledged_from: float
    start_is_svl: bool
    anchor: Anchor

    def move(self, move: Move) -> None:
        (self.start, self.end), self.anchor = move.span(self.start, self.end), move.anchor
        self.acknowledged_from += move.shift


@dataclass(slots=True)
class Crossing:
    """A level crossing that is not protected."""

    start: float
    end: float
    speed: float
    stopping_area: float | None
    """Its length, if the train must stop first."""
    anchor: Anchor
    restricted_from: float | None = None
    """Where the speed applies, once it has taken the place of the temporary EoA (5.16.1.2)."""
    indicated: bool = False

    def move(self, move: Move) -> None:
        (self.start, self.end), self.anchor = move.span(self.start, self.end), move.anchor
        if self.restricted_from is not None:
            self.restricted_from = min(self.restricted_from + move.shift, self.start)


@dataclass(slots=True)
class TrackData:
    speeds: list[Stretch] = field(default_factory=list)
    gradients: list[Stretch] = field(default_factory=list)
    restrictions: list[Stretch] = field(default_factory=list)
    slippery: list[Stretch] = field(default_factory=list)
    conditions: list[Stretch] = field(default_factory=list)
    on_sight: list[OnSightArea] = field(default_factory=list)
    crossings: dict[int, Crossing] = field(default_factory=dict)

    def store_speeds(self, ruler: Ruler, train: TrainData) -> None:
        """Packet 27."""
        elements = [
            Stretch(*span, train.static_speed(entry), ruler.anchor, 0.0 if entry["Q_FRONT"] else train.length)
            for span, entry in _elements(ruler, "speeds", "D_STATIC")
            if entry["V_STATIC"] != _END_OF_SPEEDS
        ]
        self.speeds = _before(self.speeds, _first_place(ruler, "speeds", "D_STATIC")) + elements

    def store_gradients(self, ruler: Ruler) -> None:
        """Packet 21."""
        elements = [
            Stretch(*span, quantity(entry, "G_A") * (1 if entry["Q_GDIR"] else -1), ruler.anchor)
            for span, entry in _elements(ruler, "gradients", "D_GRADIENT")
            if entry["G_A"] != _END_OF_GRADIENTS
        ]
        self.gradients = _before(self.gradients, _first_place(ruler, "gradients", "D_GRADIENT")) + elements

    def store_restriction(self, packet: Value, ruler: Ruler, train: TrainData) -> None:
        """Packet 65."""
        self.revoke_restriction(packet["NID_TSR"])
        span = ruler.span(ruler.place("D_TSR"), ruler.length("L_TSR"))
        delay = 0.0 if packet["Q_FRONT"] else train.length
        restriction = Stretch(*span, quantity(packet, "V_TSR"), ruler.anchor, delay, packet["NID_TSR"])
        if restriction not in self.restrictions:
            self.restrictions.append(restriction)

    def revoke_restriction(self, nid: int) -> None:
        if nid != _NOT_REVOCABLE:
            self.restrictions = [restriction for restriction in self.restrictions if restriction.nid != nid]

    def store_adhesion(self, packet: Value, ruler: Ruler) -> None:
        """Packet 71."""
        start = ruler.place("D_ADHESION")
        self.slippery = _before(self.slippery, start + ruler.doubt)
        if not packet["M_ADHESION"]:
            self.slippery.append(Stretch(*ruler.span(start, ruler.length("L_ADHESION")), 0, ruler.anchor))

    def store_conditions(self, packet: Value, ruler: Ruler) -> None:
        """Packet 68."""
        if packet["Q_TRACKINIT"]:
            self.conditions = _before(self.conditions, ruler.place("D_TRACKINIT") + ruler.doubt)
            return
        self.conditions = _before(self.conditions, _first_place(ruler, "conditions", "D_TRACKCOND")) + [
            Stretch(*ruler.span(start, ruler.length("L_TRACKCOND", entry)), entry["M_TRACKCOND"], ruler.anchor)
            for start, entry in ruler.entries("conditions", "D_TRACKCOND")
        ]

    def store_mode_profile(self, ruler: Ruler) -> float:
        """Packet 80. Returns where it asks for a mode other than On Sight, or infinity."""
        for start, entry in ruler.entries("areas", "D_MAMODE"):
            if entry["M_MAMODE"] != _ON_SIGHT:
                return start
            speed = None if entry["V_MAMODE"] == _NATIONAL_SPEED else quantity(entry, "V_MAMODE")
            span = ruler.span(start, ruler.length("L_MAMODE", entry))
            window = start - ruler.length("L_ACKMAMODE", entry)
            self.on_sight.append(OnSightArea(*span, speed, window, bool(entry["Q_MAMODE"]), ruler.anchor))
        return math.inf

    def store_crossing(self, packet: Value, ruler: Ruler) -> None:
        """Packet 88."""
        former = self.crossings.pop(packet["NID_LX"], None)
        if not packet["Q_LXSTATUS"]:
            return
        span = ruler.span(ruler.place("D_LX"), ruler.length("L_LX"))
        stopping_area = ruler.length("L_STOPLX") if packet["Q_STOPLX"] else None
        crossing = Crossing(*span, quantity(packet, "V_LX"), stopping_area, ruler.anchor)
        if former and former.start <= crossing.end and crossing.start <= former.end:
            # A repetition does not make the train approach it a second time (A.3.5.1).
            crossing.restricted_from, crossing.indicated = former.restricted_from, former.indicated
        self.crossings[packet["NID_LX"]] = crossing

    def described_around(self, position: float) -> tuple[float, float]:
        """The last unbroken stretch of known speeds and gradients that begins at or before a place, if any."""
        runs = _run_around(self.speeds, position), _run_around(self.gradients, position)
        return max(start for start, _ in runs), min(end for _, end in runs)

    def describes(self, start: float, end: float) -> bool:
        return self.described_around(start)[1] >= max(start, end) - _SAME_PLACE

    def inhibited_brakes(self) -> dict[SpecialBrake, float]:
        """Where each is first switched off."""
        inhibiting = (condition for condition in reversed(self.conditions) if condition.value in _INHIBITS)
        return {_INHIBITS[condition.value]: condition.start for condition in inhibiting}

    def in_radio_hole(self, position: Position) -> bool:
        """The whole train counts as the engine, as it does for a multiple unit (3.12.1.2.1.5)."""
        return any(
            condition.value == _RADIO_HOLE and condition.start <= position.front <= condition.end + position.length
            for condition in self.conditions
        )

    def delete_beyond(self, position: float) -> None:
        """A.3.4.1.3: temporary restrictions, adhesion and crossings stay."""
        self.speeds = _before(self.speeds, position)
        self.gradients = _before(self.gradients, position)
        self.conditions = _before(self.conditions, position)
        self.on_sight = [area for area in self.on_sight if area.start <= position]

    def forget_behind(self, position: float) -> None:
        self.speeds, self.gradients = _beyond(self.speeds, position), _beyond(self.gradients, position)

    def change_length(self, length: float) -> None:
        for stretches in (self.speeds, self.restrictions):
            stretches[:] = [stretch._replace(delay=length) if stretch.delay else stretch for stretch in stretches]

    def relocate(self, relocation: Relocation) -> bool:
        """Returns whether anything has moved."""
        moved = False
        for stretches in (self.speeds, self.gradients, self.restrictions, self.slippery, self.conditions):
            for index, each in enumerate(stretches):
                if move := relocation.move(each.anchor):
                    start, end = move.span(each.start, each.end)
                    stretches[index], moved = each._replace(start=start, end=end, anchor=move.anchor), True
        areas: list[OnSightArea | Crossing] = [*self.on_sight, *self.crossings.values()]
        for area in areas:
            if move := relocation.move(area.anchor):
                area.move(move)
                moved = True
        return moved

    def drop_passed(self, position: Position) -> bool:
        """A.3.6.1. Returns whether anything has gone."""
        count = len(self.on_sight) + len(self.crossings) + len(self.conditions)
        if not count:
            return False
        front, rear = position.min_front, position.min_rear
        self.on_sight = [area for area in self.on_sight if area.end >= front]
        self.crossings = {nid: crossing for nid, crossing in self.crossings.items() if crossing.end >= front}
        self.conditions = [condition for condition in self.conditions if condition.end >= rear]
        return count > len(self.on_sight) + len(self.crossings) + len(self.conditions)

    def drop_far_behind(self, position: Position) -> None:
        """A.3.6.2"""
        limit = position.min_rear - KEPT_IN_REAR
        for stretches in (self.speeds, self.gradients, self.restrictions, self.slippery):
            stretches[:] = [stretch for stretch in stretches if stretch.end >= limit]


def _elements(ruler: Ruler, key: str, increment: str) -> Iterable[tuple[tuple[float, float], Value]]:
    """Each value of a continuous profile holds up to the next, and the last without end (3.6.3.2.2)."""
    entries = [*ruler.entries(key, increment), (FAR, {})]
    return ((ruler.span(start, end - start), entry) for (start, entry), (end, _) in pairwise(entries))


def _first_place(ruler: Ruler, key: str, increment: str) -> float:
    """From where a profile replaces what is stored (3.7.3.1). Within the doubt both hold (3.7.3.1.1)."""
    return next(ruler.entries(key, increment))[0] + ruler.doubt


def _before(stretches: list[Stretch], position: float) -> list[Stretch]:
    kept = (stretch for stretch in stretches if stretch.start < position - _SAME_PLACE)
    return [stretch._replace(end=position) if stretch.end > position else stretch for stretch in kept]


def _beyond(stretches: list[Stretch], position: float) -> list[Stretch]:
    return [stretch._replace(start=max(stretch.start, position)) for stretch in stretches if stretch.end > position]


def _run_around(stretches: list[Stretch], position: float) -> tuple[float, float]:
    start, end = math.inf, -math.inf
    for stretch in sorted(stretches):
        if stretch.start > end + _SAME_PLACE:
            if stretch.start > position + _SAME_PLACE:
                break
            start = stretch.start
        end = max(end, stretch.end)
    return start, end
