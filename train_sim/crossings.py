"""Level crossings at the wayside: their triggers, their barriers and what they tell the interlocking."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from rail_model.actor import RBC, Actor
from rail_model.messages.trackside import CrossingDetected
from rail_model.path import Path
from train_sim.ground import Ground


@dataclass(frozen=True, slots=True)
class TriggerWorked:
    """From a train that has reached a trigger, or has cleared the last of its crossings. `trigger` is an index."""

    trigger: int
    approaching: bool


class Approaches:
    """The stretches in which one train keeps triggers worked."""

    def __init__(self, path: Path, length: float) -> None:
        network = path.network
        self.length = length
        self._stretches = []
        for trigger in network.crossing_triggers:
            crossings = (network.crossing_by_id[name] for name in trigger.crossings)
            edges = [path.running(edge) for crossing in crossings for edge in (crossing.start, crossing.end)]
            self._stretches.append((min(edges) - trigger.distance, max(edges)))
        self._worked: set[int] = set()

    def move_to(self, front: float) -> Iterator[TriggerWorked]:
        worked = {index for index, (start, end) in enumerate(self._stretches) if start <= front <= end + self.length}
        changed, self._worked = worked ^ self._worked, worked
        return (TriggerWorked(index, index in worked) for index in sorted(changed))


class Crossings:
    """The defect of one with a trigger shows when it should close, and that of any other at once."""

    def __init__(self, ground: Ground, wayside: Actor) -> None:
        network = ground.network
        self.closed_by_ms: dict[int, int] = {}
        """By the trigger whose crossings are closing."""
        self._wayside = wayside
        self._triggers = network.crossing_triggers
        self._trigger_of = {name: index for index, trigger in enumerate(self._triggers) for name in trigger.crossings}
        self._trains: dict[int, int] = defaultdict(int)
        self._defective: set[str] = set()
        doubted = {name for trigger in self._triggers if not trigger.relied_on for name in trigger.crossings}
        self._at_rest = {lx.id: not lx.passive and lx.id not in doubted for lx in network.level_crossings}
        """Whether each counts as protected while it is sound and no train approaches."""
        self._told = dict(self._at_rest)
        self._lights_on = ground.lights_on
        self._lights_on |= {lx.id for lx in network.level_crossings if not (lx.passive or lx.id in self._trigger_of)}

    def report_all(self) -> None:
        for name, protected in self._told.items():
            self._wayside.send(RBC, CrossingDetected(name, protected))

    def set_working(self, name: str, working: bool) -> None:
        self._defective = self._defective - {name} if working else self._defective | {name}
        trigger = self._trigger_of.get(name)
        if trigger is None or (self._trains[trigger] and trigger not in self.closed_by_ms):
            self._prove(name)
        elif working:
            self._tell(name, protected=self._at_rest[name])

    def work_trigger(self, now_ms: int, worked: TriggerWorked) -> None:
        index, trigger = worked.trigger, self._triggers[worked.trigger]
        self._trains[index] += 1 if worked.approaching else -1
        if worked.approaching and self._trains[index] == 1:
            self.closed_by_ms[index] = now_ms + round(trigger.closing_time * 1000)
            for name in trigger.crossings:
                self._wayside.report("crossing", crossing=name, state="closing")
        elif not self._trains[index]:
            self.closed_by_ms.pop(index, None)
            for name in trigger.crossings:
                self._wayside.report("crossing", crossing=name, state="open")
                self._lights_on.discard(name)
                self._tell(name, protected=self._at_rest[name] and self._told[name])

    def finish_closing(self, now_ms: int) -> None:
        for index in [index for index, due_ms in self.closed_by_ms.items() if due_ms <= now_ms]:
            del self.closed_by_ms[index]
            for name in self._triggers[index].crossings:
                self._prove(name)

    def _prove(self, name: str) -> None:
        working = name not in self._defective
        self._wayside.report("crossing", crossing=name, state="protected" if working else "failed")
        (self._lights_on.add if working else self._lights_on.discard)(name)
        self._tell(name, protected=working)

    def _tell(self, name: str, *, protected: bool) -> None:
        if protected != self._told[name]:
            self._told[name] = protected
            self._wayside.send(RBC, CrossingDetected(name, protected))
