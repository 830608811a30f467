"""What a trace says of the line: the states of its sections, and where the rails were slippery."""

import math
from typing import NamedTuple

from atolab.trace import EventRecord
from rail_model.network import Network
from rail_model.signalling import SignallingPlan
from train_sim.actions import SetFriction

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
        self._area_places: dict[str, int] = {}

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
            if (place := self._area_places.pop(details["id"], None)) is not None:
                self.areas[place] = self.areas[place]._replace(until_ms=time_ms)
            if kind == "adhesion_area":
                self._area_places[details["id"]] = len(self.areas)
                says = f"Adhesion {details['category']}".replace("-", " ")
                self.areas.append(Area(says, False, float(details["start"]), float(details["end"]), time_ms))
        elif kind == "action" and details.get("action") == "set-friction":
            action = SetFriction.model_validate({key: details[key] for key in ("start", "end", "friction")})
            self.areas.append(Area(f"True friction {action.friction:g}", True, action.start, action.end, time_ms))

    def close(self, time_ms: int) -> None:
        for key, spell in list(self._lasting.items()):
            self._change(key, Spell(spell.section, FREE, time_ms, time_ms, ""))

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
