"""A route interlocking: it sets and locks routes, and releases them section by section behind a train."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from rail_model.actor import TMS, WAYSIDE, Actor, Address
from rail_model.infrastructure import Direction, Marker, PointsPosition
from rail_model.messages.trackside import MovePoints, RouteState, RouteStatus, SectionDetected
from rail_model.signalling import Route, SignallingPlan


@dataclass(eq=False)
class RouteLock:
    """One use of a route, from its setting to its release."""

    route: Route
    sequence: tuple[str, ...]
    """Its sections, and then the one beyond its exit."""
    state: RouteState = RouteState.SETTING
    freed: int = 0
    """How many sections have been released behind the train."""
    visited: set[str] = field(default_factory=set)
    user: Address | None = None
    """The train whose authority leads over it."""
    cancelling: bool = False
    """It is to be released as soon as no authority leads over it."""
    kept: bool = False
    """The train was too close to give it up."""

    @property
    def sections(self) -> tuple[str, ...]:
        """Those still locked."""
        return self.route.sections[self.freed :]


class Interlocking:
    """It speaks through `actor`, and lists in `changes` the sections that the RBC should look at again."""

    def __init__(self, plan: SignallingPlan, actor: Actor) -> None:
        self.occupied = dict.fromkeys(plan.sections, True)
        self.presumed: set[str] = set()
        """The VSS that count as occupied although no train is seen in them. They prove no train's passage."""
        self.under_detection: set[str] = set()
        """The VSS on an occupied TTD. Points in one stay as they lie, even if it is free (21E087 4.4.4.1)."""
        self.points: dict[str, PointsPosition | None] = dict.fromkeys(plan.section_of_points)
        self.called_over: Counter[str] = Counter()
        """By points, how many trains have been called on over them. They stay as they lie."""
        self.changes: list[str] = []
        self._plan = plan
        self._actor = actor
        self._hidden_from_tms: set[str] = set()
        """Presumed occupied since they were free. The TMS follows trains by detection, and would be misled."""
        self._commanded: dict[str, PointsPosition] = {}
        self._locks: dict[str, RouteLock] = {}
        self._locks_near: dict[str, list[RouteLock]] = defaultdict(list)

    def set_route(self, name: str) -> None:
        if (lock := self._locks.get(name)) is not None:
            lock.cancelling = False
            self._answer(name, lock.state)
        elif (route := self._plan.route_by_id.get(name)) is None:
            self._refuse(name, "there is no such route")
        elif obstacle := self._conflict(route) or self._fixed_points(route):
            self._refuse(name, obstacle)
        else:
            self._set(route)

    def cancel_route(self, name: str) -> None:
        lock = self._locks.get(name)
        if lock is None:
            self._answer(name, RouteState.RELEASED)
        elif lock.state is RouteState.OCCUPIED and (lock.user or any(map(self.occupied.get, lock.sections))):
            self._answer(name, lock.state)
        elif lock.user is None:
            self._release(lock)
        else:
            lock.cancelling, lock.kept = True, False
            self.changes += lock.sequence

    def detect_section(self, section: str, occupied: bool, *, presumed: bool = False) -> None:
        newly_occupied = occupied and not presumed and not self._is_seen_in(section)
        if presumed and not self.occupied[section]:
            self._hidden_from_tms.add(section)
        self.occupied[section] = occupied
        (self.presumed.add if presumed else self.presumed.discard)(section)
        self.changes.append(section)
        if not presumed and (occupied or section not in self._hidden_from_tms):
            self._actor.send(TMS, SectionDetected(section, occupied))
        if not presumed:
            self._hidden_from_tms.discard(section)
        for lock in list(self._locks_near[section]):
            approach = self._plan.sections_beside(lock.route.entry)[0]
            if newly_occupied and section == lock.sequence[0] and self.occupied[approach]:
                self.enter(lock)
            if lock.state is RouteState.OCCUPIED:
                self._release_behind(lock)

    def detect_ttd(self, sections: tuple[str, ...], occupied: bool) -> None:
        """The VSS machine tells what this means for each of them."""
        (self.under_detection.update if occupied else self.under_detection.difference_update)(sections)
        self.changes += sections

    def detect_points(self, points: str, position: PointsPosition | None) -> None:
        self.points[points] = position
        section = self._plan.section_of_points[points]
        self.changes.append(section)
        for lock in self._locks_near[section]:
            self.changes += lock.sequence
            if lock.state is RouteState.SETTING and self.points_are_proved(lock):
                self._change(lock, RouteState.LOCKED)

    def route_from(self, marker: Marker) -> RouteLock | None:
        """The route that a train may be authorised to enter at a marker."""
        for route in self._plan.routes_from[marker.id]:
            lock = self._locks.get(route.id)
            if lock and lock.state is RouteState.LOCKED and not lock.cancelling and self.points_are_proved(lock):
                return lock
        return None

    def route_over(self, section: str, track: str, direction: Direction) -> RouteLock | None:
        """The locked or occupied route in which a train stands."""
        for lock in self._locks_near[section]:
            leads_on = lock.route.entry.direction is direction and track in lock.route.tracks
            if leads_on and section in lock.sections and lock.state is not RouteState.SETTING:
                return lock
        return None

    def is_detected(self, section: str) -> bool:
        """What train detection itself says of a section, or of the TTD that a VSS is in."""
        return section in self.under_detection if section in self._plan.vss else self.occupied[section]

    def lay_for_calling_on(self, route: Route) -> bool:
        """Whether a train may follow a route that cannot be locked for it. Points that are free to move are thrown."""
        others = (lock.route for section in (*route.sections, *route.overlap) for lock in self._locks_near[section])
        if any(other.entry.direction is not route.entry.direction and _meet(route, other) for other in others):
            return False
        wrong = replace(route, points=tuple(one for one in route.points if not self._lies(*one)))
        if not self._fixed_points(wrong):
            for name, position in wrong.points:
                if self._commanded.get(name) is not position:
                    self._move(name, position)
        return not wrong.points

    def points_are_proved(self, lock: RouteLock) -> bool:
        return not self.unproved_points(lock)

    def unproved_points(self, lock: RouteLock) -> list[str]:
        """The points of a route that are not detected where it needs them."""
        return [name for name, position in self._locked_points(lock) if not self._lies(name, position)]

    def enter(self, lock: RouteLock) -> None:
        """A train has passed the entry marker."""
        if lock.state is RouteState.LOCKED:
            lock.cancelling = False
            self._change(lock, RouteState.OCCUPIED)

    def release_passed(self, lock: RouteLock, count: int) -> None:
        """The train has reported beyond so many more sections. Whatever is left in them keeps their points fixed."""
        lock.freed += count
        self._release_behind(lock)

    def keep(self, lock: RouteLock) -> None:
        """The train cannot give up a route that was to be cancelled."""
        lock.kept = True
        self._answer(lock.route.id, lock.state)

    def give_up(self, lock: RouteLock) -> None:
        """No authority leads over the route any more."""
        lock.user = None
        self.changes += lock.sequence
        if lock.cancelling:
            self._release(lock)

    def release_under(self, sections: tuple[str, ...]) -> None:
        """Release the routes in which a train has ended its mission. Detection goes on protecting it."""
        for section in sections:
            for lock in list(self._locks_near[section]):
                if lock.state is RouteState.OCCUPIED and lock.user is None and section in lock.sections:
                    self._release(lock)

    def _is_seen_in(self, section: str) -> bool:
        return self.occupied[section] and section not in self.presumed

    def _conflict(self, route: Route) -> str | None:
        for section in (*route.sections, *route.overlap):
            for lock in self._locks_near[section]:
                other = lock.route
                if section in lock.sections and section in route.sections:
                    return f"section {section} is locked by route {other.id}"
                ours = section in route.overlap and _runs_on_into(route, other)
                theirs = section in other.overlap and _runs_on_into(other, route)
                if section in (*lock.sections, *other.overlap) and not (ours or theirs):
                    return f"an overlap in section {section} conflicts with route {other.id}"
        return None

    def _fixed_points(self, route: Route) -> str | None:
        for name, position in route.points:
            section = self._plan.section_of_points[name]
            for lock in self._locks_near[section]:
                if name in dict(self._locked_points(lock)):
                    return f"points {name} are locked by route {lock.route.id}"
            if self.called_over[name] and not self._lies(name, position):
                return f"points {name} cannot move, as a train is called on over them"
            if self.occupied[section] and not self._lies(name, position):
                return f"points {name} cannot move, as section {section} is occupied"
            if section in self.under_detection and not self._lies(name, position):
                return f"points {name} cannot move, as {self._plan.ttd_of[section]} is occupied"
        return None

    def _locked_points(self, lock: RouteLock) -> list[tuple[str, PointsPosition]]:
        freed = lock.route.sections[: lock.freed]
        return [(name, lie) for name, lie in lock.route.points if self._plan.section_of_points[name] not in freed]

    def _lies(self, points: str, position: PointsPosition) -> bool:
        return self.points[points] is position and self._commanded.get(points, position) is position

    def _set(self, route: Route) -> None:
        lock = self._locks[route.id] = RouteLock(route, (*route.sections, self._plan.sections_beside(route.exit)[1]))
        for section in self._near(lock):
            self._locks_near[section].append(lock)
        for name, position in route.points:
            if not self._lies(name, position):
                self._move(name, position)
        self._change(lock, RouteState.LOCKED if self.points_are_proved(lock) else RouteState.SETTING)

    def _move(self, points: str, position: PointsPosition) -> None:
        self._commanded[points] = position
        self._actor.send(WAYSIDE, MovePoints(points, position))

    def _near(self, lock: RouteLock) -> list[str]:
        of_points = (self._plan.section_of_points[name] for name, _ in lock.route.points)
        return list(dict.fromkeys((*lock.sequence, *lock.route.overlap, *of_points)))

    def _release_behind(self, lock: RouteLock) -> None:
        """A section that clears counts as passed only if the train was seen in the next, not if it just vanished."""
        lock.visited.update(filter(self._is_seen_in, lock.sequence))
        while lock.sections and not self.occupied[lock.sections[0]] and lock.sequence[lock.freed + 1] in lock.visited:
            lock.freed += 1
        if not lock.sections:
            self._release(lock)

    def _release(self, lock: RouteLock) -> None:
        lock.cancelling = False
        del self._locks[lock.route.id]
        for section in self._near(lock):
            self._locks_near[section].remove(lock)
        self._change(lock, RouteState.RELEASED)

    def _change(self, lock: RouteLock, state: RouteState) -> None:
        lock.state = state
        self.changes += (self._plan.sections_beside(lock.route.entry)[1], *self._near(lock))
        self._actor.report("route", route=lock.route.id, state=state.value)
        self._answer(lock.route.id, state)

    def _refuse(self, name: str, reason: str) -> None:
        self._actor.report("route", route=name, state=RouteState.REFUSED.value, reason=reason)
        self._answer(name, RouteState.REFUSED)

    def _answer(self, name: str, state: RouteState) -> None:
        self._actor.send(TMS, RouteStatus(name, state))


def _meet(route: Route, other: Route) -> bool:
    return not {*route.sections, *route.overlap}.isdisjoint((*other.sections, *other.overlap))


def _runs_on_into(route: Route, onward: Route) -> bool:
    """Whether `onward` may share the overlap of `route`: it leads the same way over the same track."""
    return route.exit.direction is onward.entry.direction and route.exit.track in onward.tracks
