"""What a trace says of the line: the states of its sections, and where the rails were slippery."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

from atolab.trace import EventRecord
from rail_model.infrastructure import Stretch
from rail_model.network import Network
from rail_model.signalling import SignallingPlan

MOST_SPELLS = 120_000
FREE, OCCUPIED, UNKNOWN, TTD_OCCUPIED = "free", "occupied", "unknown", "TTD occupied"


class Spell(NamedTuple):
    """A time for which a section was not free."""

    section: str
    state: str
    from_ms: float
    until_ms: float
    rule: str
    """The one of the VSS state machine that began it."""


class Area(NamedTuple):
    says: str
    is_true: bool
    """Otherwise it is what the TMS believes."""
    start: float
    end: float
    from_ms: int
    until_ms: float = math.inf


class Ground:
    def __init__(self, network: Network, from_ms: float) -> None:
        self.plan = SignallingPlan(network)
        self.spells: list[Spell] = []
        self.full_at_ms: int | None = None
        self.areas: list[Area] = []
        self._from_ms = from_ms
        self._lasting: dict[tuple[str, bool], Spell] = {}
        self._area_places: dict[Hashable, int] = {}

    def add(self, record: EventRecord) -> None:
        time_ms, _, kind, details = record
        if kind == "vss":
            self._change_vss(time_ms, str(details["vss"]), str(details["state"]), str(details.get("rule", "")))
        elif kind == "section":
            name = str(details["section"])
            is_ttd = any(section in self.plan.vss for section in self.plan.ttds.get(name, ()))
            state = (TTD_OCCUPIED if is_ttd else OCCUPIED) if details["occupied"] else FREE
            self._change((name, False), Spell(name, state, time_ms, time_ms, ""))
        elif kind in ("adhesion_area", "adhesion_area_lifted"):
            self._end_area(key := ("surveyed", details["id"]), time_ms)
            if kind == "adhesion_area":
                self._begin_area(key, time_ms, details["category"], float(details["start"]), float(details["end"]))
        elif kind in ("action", "order_taken"):
            self._take_order(time_ms, details.get("order", details))

    def close(self, time_ms: int) -> None:
        for key, spell in list(self._lasting.items()):
            self._change(key, Spell(spell.section, FREE, time_ms, time_ms, ""))

    def _take_order(self, time_ms: int, order: dict[str, Any]) -> None:
        """One that names an area ends the earlier area of that name."""
        self._end_area(key := ("ordered", order.get("id")), time_ms)
        if order.get("action") in ("set-adhesion", "set-friction"):
            stretch = Stretch.model_validate({"start": order["start"], "end": order["end"]})
            if "friction" in order:
                self.areas.append(
                    Area(f"True friction {order['friction']:g}", True, stretch.start, stretch.end, time_ms)
                )
            else:
                self._begin_area(key, time_ms, order["category"], stretch.start, stretch.end)

    def _begin_area(self, key: Hashable, time_ms: int, category: str, start: float, end: float) -> None:
        self._area_places[key] = len(self.areas)
        self.areas.append(Area(f"Adhesion {category}".replace("-", " "), False, start, end, time_ms))

    def _end_area(self, key: Hashable, time_ms: int) -> None:
        if (place := self._area_places.pop(key, None)) is not None:
            self.areas[place] = self.areas[place]._replace(until_ms=time_ms)

    def _change_vss(self, time_ms: int, name: str, state: str, rule: str) -> None:
        if not any(is_vss for _, is_vss in self._lasting):  # the machine starts with every VSS unknown
            self._lasting |= {(vss, True): Spell(vss, UNKNOWN, 0, 0, "") for vss in self.plan.vss}
        self._change((name, True), Spell(name, state, time_ms, time_ms, rule))

    def _change(self, key: tuple[str, bool], new: Spell) -> None:
        old, self._lasting[key] = self._lasting.get(key), new
        if old is None or old.state == FREE or new.from_ms <= (from_ms := max(old.from_ms, self._from_ms)):
            return
        if len(self.spells) < MOST_SPELLS:
            self.spells.append(old._replace(from_ms=from_ms, until_ms=new.from_ms))
        elif self.full_at_ms is None:
            self.full_at_ms = int(new.from_ms)
