"""Point machines, train detection and level crossings, as the interlocking sees them, and whatever else is no train."""

from dataclasses import dataclass

from rail_model.actor import RBC, WAYSIDE, Actor, Address
from rail_model.ataf import counts_axles
from rail_model.infrastructure import PointsPosition
from rail_model.messages.trackside import MovePoints, PointsDetected, SectionDetected
from train_sim.actions import PlaceObject, RemoveObject, SetCrossing, SetDetection, SetFriction, SetVisibility
from train_sim.axle_counters import AxleCounters
from train_sim.crossings import Crossings, TriggerWorked
from train_sim.detection import DelayedDetection
from train_sim.ground import Ground
from train_sim.loose_parts import LoosePart
from train_sim.scenery import HornSounded

POINTS_THROW_MS = 4000


@dataclass(frozen=True, slots=True)
class WheelsMoved:
    """From a train: look at these sections again."""

    sections: tuple[str, ...]


class Wayside(Actor):
    def __init__(self, ground: Ground) -> None:
        super().__init__(WAYSIDE)
        self.deadline_ms = 0
        self._ground = ground
        self._started = False
        self._occupied: dict[str, bool] = {}
        self._counters = AxleCounters(ground) if counts_axles(ground.network.ataf) else None
        self._crossings = Crossings(ground, self)
        self._ttd = ground.network.htd and DelayedDetection(ground, ground.network.htd)
        self._throws: dict[str, tuple[int, PointsPosition]] = {}
        self._scenery = ground.scenery
        self._rolling: list[LoosePart] = []

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        match payload:
            case WheelsMoved(sections):
                self._detect(now_ms, sections)
            case MovePoints(points, position) if self._ground.points[points] is not position:
                self._throws[points] = (now_ms + POINTS_THROW_MS, position)
                self._lay(points, None)
                self._set_deadline()
            case TriggerWorked():
                self._crossings.work_trigger(now_ms, payload)
                self._set_deadline()
            case SetCrossing():
                self._crossings.set_working(payload.crossing, payload.protected)
            case SetFriction():
                self._ground.set_friction(payload, payload.friction)
            case SetDetection():
                self._set_detection(now_ms, payload)
            case PlaceObject():
                self._ground.is_eventful = True
                self._scenery.place(now_ms, payload, self)
            case RemoveObject():
                self._scenery.remove(now_ms, payload.id, self)
            case SetVisibility():
                self._scenery.visibility = payload.distance
            case HornSounded():
                self._scenery.hear(now_ms, payload)
                self._set_deadline()
            case LoosePart():
                self._ground.is_eventful = True
                self._rolling.append(payload)
                self._move_loose_parts(now_ms)
                self._set_deadline()

    def wake(self, now_ms: int) -> None:
        if not self._started:
            self._started = True
            self._report_everything(now_ms)
        for points, (due, position) in list(self._throws.items()):
            if due <= now_ms:
                del self._throws[points]
                self._lay(points, position)
                self.report("points", points=points, position=position.value)
        self._crossings.finish_closing(now_ms)
        self._scenery.react(now_ms, self)
        self._move_loose_parts(now_ms)
        for detected in self._ttd.due(now_ms) if self._ttd else ():
            self._tell(detected.section, detected.occupied)
        self._set_deadline()

    def _set_deadline(self) -> None:
        throws_ms = (due for due, _ in self._throws.values())
        detection_ms = self._ttd.deadlines_ms if self._ttd else ()
        others_ms = (*self._crossings.closed_by_ms.values(), *self._scenery.reactions_ms.values())
        rolling_ms = (part.next_step_ms or 0 for part in self._rolling)
        self.deadline_ms = min((*throws_ms, *detection_ms, *others_ms, *rolling_ms), default=None)

    def _set_detection(self, now_ms: int, action: SetDetection) -> None:
        ground = self._ground
        section = next(piece.section for piece in ground.plan.pieces[action.track] if action.position <= piece.end)
        (ground.failed_ttds.add if action.failed else ground.failed_ttds.discard)(ground.plan.ttd_of[section])
        self._detect(now_ms, (section,))

    def _move_loose_parts(self, now_ms: int) -> None:
        for part in [part for part in self._rolling if (part.next_step_ms or 0) <= now_ms]:
            footprint, before = part.footprint, part.footprint.sections
            part.step(now_ms)
            if footprint.sections != before:
                self._detect(now_ms, (*footprint.sections, *before))
            if part.next_step_ms is None:
                self._rolling.remove(part)
                self.report(
                    "loose_part",
                    name=footprint.name,
                    track=footprint.track,
                    position=round(footprint.chainage, 3),
                    length=round(footprint.length, 1),
                    accident=part.accident,
                )

    def _report_everything(self, now_ms: int) -> None:
        self._detect(now_ms, self._ground.plan.sections)
        for points, position in self._ground.points.items():
            self.send(RBC, PointsDetected(points, position))
        self._crossings.report_all()

    def _detect(self, now_ms: int, sections: tuple[str, ...]) -> None:
        for counted in self._counters.changes(sections) if self._counters else ():
            self.send(RBC, counted)
        if self._ttd:
            self._ttd.look_at(now_ms, sections)
            self._set_deadline()
            return
        for section in sections:
            self._tell(section, self._ground.shows_occupied(section))

    def _tell(self, section: str, occupied: bool) -> None:
        if occupied != self._occupied.get(section, False):
            self.report("section", section=section, occupied=occupied)
        if occupied != self._occupied.get(section):
            self._occupied[section] = occupied
            self.send(RBC, SectionDetected(section, occupied))

    def _lay(self, points: str, position: PointsPosition | None) -> None:
        self._ground.lay_points(points, position)
        self.send(RBC, PointsDetected(points, position))
