"""How far the track is free for each train, by fixed blocks. No other part decides that.

A section is held for one train at most, from the moment an authority over it is made until the train has passed
it or has confirmed that it will not enter it. Only a train that is called on shares sections, with those ahead of it.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Final, NamedTuple

from etcs_stub.trackside.authority import Authority, Limit
from etcs_stub.trackside.interlocking import Interlocking, RouteLock
from etcs_stub.trackside.line import Line
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.reference import LONGEST_DISTANCE
from rail_model.actor import Address
from rail_model.infrastructure import Direction, Marker, PointsPosition
from rail_model.messages.trackside import CallOn, RouteState
from rail_model.path import Path
from rail_model.signalling import STOPS_SHORT, Piece, SignallingPlan
from rail_model.subsections import VirtualMarker

NEAR_MARKER: Final = 300.0
"""A train that stands this close to a marker is taken to have no other vehicle before it."""
_RECENT_MS: Final = 30_000
"""A train that was last heard moving longer ago than this keeps nobody from being called on."""


class Leg(NamedTuple):
    """The way on to one more marker."""

    marker: Marker
    tracks: tuple[str, ...]
    lock: RouteLock | None
    sections: dict[str, float]
    is_called_on: bool = False
    points: tuple[tuple[str, PointsPosition], ...] = ()
    """Those that it needs without a lock."""

    @property
    def ends(self) -> dict[str, float]:
        """Of its sections."""
        entrances = [*self.sections.values(), Limit.at(self.marker).danger_point]
        return dict(zip(self.sections, entrances[1:], strict=True))


class FixedBlocks:
    def __init__(self, plan: SignallingPlan, interlocking: Interlocking, lines: Mapping[Direction, Line]) -> None:
        self._plan = plan
        self._interlocking = interlocking
        self._lines = lines
        self._holders: dict[str, dict[Authority, Address]] = defaultdict(dict)
        self._waiting: dict[str, dict[Address, None]] = defaultdict(dict)
        self._present: dict[str, dict[Address, float]] = defaultdict(dict)
        """By section, the trains that reported in it, with the chainage of their middles."""
        self._under: dict[Address, tuple[str, ...]] = {}
        self._last: dict[Address, Location] = {}

    def concerned_by(self, section: str) -> list[Address]:
        """The trains to look at again after a change in a section."""
        if not self._interlocking.occupied[section]:
            self._present.pop(section, None)
        return [*self._holders[section].values(), *self._waiting.pop(section, ())]

    def place(self, train: Address, location: Location, length: float) -> None:
        """Remember where a train reported. A parked one is remembered until its section clears."""
        for section in self._under.get(train, ()):
            self._present[section].pop(train, None)
        self._last[train] = location
        path = Path(self._plan.network, location.direction, location.tracks)
        self._under[train] = self._plan.sections_under(path, location.front - max(length, 1.0), location.front)
        for section in self._under[train]:
            self._present[section][train] = path.chainage(location.front - length / 2)

    def park(self, train: Address) -> None:
        """A train has ended its mission, and needs the routes under it no more."""
        self._interlocking.release_under(self._under.get(train, ()))

    def begin(self, train: Address, location: Location, *, proved_free: bool) -> Authority | None:
        """An authority to the end of the section that a train is in, if that section can be its own.

        Detection cannot tell what else is in that section, so the rest of it is run on sight. Not so if the train
        stands near a marker, or a national system has `proved_free` the way. A VSS is given in full supervision on
        no such assumption (16E042 3.2.1.4).
        """
        direction, front = location.direction, location.front
        piece = self._piece_at(location.track, direction, front)
        entrance, end = sorted((direction.sign * piece.start, direction.sign * piece.end))
        others_ahead = any(
            direction.sign * middle > front for other, middle in self._present[piece.section].items() if other != train
        )
        is_held = any(self._rivals(piece.section, train, location))
        if not self._interlocking.occupied[piece.section] or is_held or others_ahead:
            self._waiting[piece.section][train] = None
            return None
        marker = self._plan.next_marker(location.track, direction, front)
        while isinstance(marker, VirtualMarker):
            marker = self._plan.routes_from[marker.id][0].exit
        marker_at = Limit.at(marker).end if marker else math.inf
        stands_near = not location.speed and marker_at - front <= NEAR_MARKER and piece.section not in self._plan.vss
        tracks = location.tracks[: location.tracks.index(location.track) + 1]
        authority = Authority(
            direction, list(tracks), Limit(end, end), -math.inf if stands_near or proved_free else end
        )
        self._hold(train, authority, {piece.section: entrance})
        return authority

    def extend(self, train: Address, authority: Authority, location: Location, goal: float) -> bool:
        """Move the end of an authority from marker to marker until it is beyond `goal`. True if it moved."""
        return self._advance(train, authority, location, goal, None)

    def call_on(self, train: Address, authority: Authority, location: Location, order: CallOn) -> bool:
        """The same on sight, whatever stands in the way and whether or not a route can be locked."""
        return self._advance(train, authority, location, authority.direction.sign * order.position, order.tracks)

    def _advance(
        self, train: Address, authority: Authority, location: Location, goal: float, way: Collection[str] | None
    ) -> bool:
        limit, track, extended = authority.limit, authority.tracks[-1], False
        legs: list[Leg] = []
        authority.obstacle = None
        while legs or limit.end < goal or limit.marker is None:
            leg = self._leg(train, authority, limit, track)
            if way is not None:
                leg = self._called_on(train, leg, limit, way)
            if obstacle := self._obstacle(train, leg, authority, location) if leg else _no_route(limit):
                authority.obstacle = f"{obstacle}, and it may not end in the radio hole before" if legs else obstacle
            if obstacle or leg is None:
                break
            legs.append(leg)
            limit, track = Limit.at(leg.marker), leg.marker.track
            if self._may_end_at(leg.marker, location):
                for taken in legs:
                    self._take(train, authority, taken)
                legs, extended = [], True
        return extended

    def follow(self, authority: Authority, location: Location, length: float) -> None:
        """Let go of what lies behind a train, by its report or, as in a radio hole, by detection alone."""
        rear, occupied = location.min_front - length, self._interlocking.occupied
        held = list(authority.sections.items())
        first_occupied = next((index for index, (section, _) in enumerate(held) if occupied[section]), 0)
        under_rear = bisect_left(held, rear, key=lambda entry: entry[1]) - 1
        self._let_go(authority, [section for section, _ in held[: max(first_occupied, under_rear)]])
        authority.routes = [lock for lock in authority.routes if lock.state is not RouteState.RELEASED]
        for lock in authority.routes:
            if Limit.at(lock.route.entry).end < location.min_front:
                self._interlocking.enter(lock)
        line, behind = self._lines[authority.direction], min(rear, location.lrbg_position)
        while len(authority.tracks) > 1 and line.start_of(authority.tracks[1]) < behind:
            del authority.tracks[0]

    def hazard(self, now_ms: int, authority: Authority, location: Location) -> float | None:
        """The entrance of the first section ahead that something else occupies, or whose points are not proved."""
        interlocking = self._interlocking
        points = [name for lock in authority.routes for name in interlocking.unproved_points(lock)]
        points += (name for name, position in authority.points.items() if interlocking.points[name] is not position)
        unproved = {self._plan.section_of_points[name] for name in points}
        for section, entrance in authority.sections.items():
            is_unexpected = interlocking.occupied[section] and section not in authority.called_into
            intruded = is_unexpected and self._is_intruded(now_ms, section, authority, location)
            if entrance < authority.limit.danger_point and (
                intruded or (section in unproved and entrance > location.max_front)
            ):
                return entrance
        return None

    def shorten(self, authority: Authority, limit: Limit) -> None:
        """What lies beyond stays held until `trim`."""
        line = self._lines[authority.direction]
        authority.limit, authority.proved_free = limit, set()
        last_track = limit.marker.track if limit.marker else None
        while len(authority.tracks) > 1 and (last := authority.tracks[-1]) != last_track:
            if line.start_of(last) < limit.end:
                break
            authority.tracks.pop()

    def trim(self, authority: Authority) -> None:
        """The train has confirmed the limit of its authority, so what lies beyond is free for others."""
        limit = authority.limit
        self._let_go(authority, [name for name, start in authority.sections.items() if start >= limit.danger_point])
        while authority.routes and Limit.at(authority.routes[-1].route.entry).end >= limit.end:
            self._interlocking.give_up(authority.routes.pop())

    def withdraw(self, authority: Authority) -> None:
        """The train holds the authority no more."""
        self._let_go(authority, list(authority.sections))
        while authority.routes:
            self._interlocking.give_up(authority.routes.pop())

    def write_off(self, authority: Authority) -> bool:
        """Free the track of a train that is not heard any more, if detection shows it nowhere on that track."""
        if any(map(self._interlocking.occupied.get, authority.sections)):
            return False
        entered = [lock.route.id for lock in authority.routes if lock.state is RouteState.OCCUPIED]
        self.withdraw(authority)
        for route in entered:
            self._interlocking.cancel_route(route)
        return True

    def discard(self, authority: Authority) -> None:
        """Undo an authority that was never sent. As nothing has changed for them, no other train is woken."""
        changes = self._interlocking.changes
        before = len(changes)
        self.withdraw(authority)
        del changes[before:]

    def _is_intruded(self, now_ms: int, section: str, authority: Authority, location: Location) -> bool:
        """Whether it is something else than the train that occupies a section of its authority."""
        return authority.sections[section] > location.farthest_front(now_ms)

    def _may_enter(self, train: Address, section: str, authority: Authority, location: Location) -> bool:
        """Whether a train may be sent into a section that is not free."""
        return False

    def _leg(self, train: Address, authority: Authority, limit: Limit, track: str) -> Leg | None:
        direction, marker = authority.direction, limit.marker
        if marker is not None:
            section = self._plan.sections_beside(marker)[1]
            lock = self._interlocking.route_from(marker)
            marker = None
        else:
            section = self._piece_at(track, direction, limit.end).section
            marker = self._plan.next_marker(track, direction, limit.end)
            lock = self._interlocking.route_over(section, track, direction)
            if marker and lock and self._is_for_a_follower(lock, train):
                lock = None
        tracks: tuple[str, ...] = (track,)
        if lock and lock.user in (None, train) and self._interlocking.points_are_proved(lock):
            marker, tracks = lock.route.exit, lock.route.tracks[lock.route.tracks.index(track) :]
        else:
            lock = None
        if marker is None:
            self._waiting[section][train] = None
            return None
        path = Path(self._plan.network, direction, tracks)
        return Leg(marker, tracks[1:], lock, self._plan.entrances(path, limit.end, Limit.at(marker).danger_point))

    def _called_on(self, train: Address, locked: Leg | None, limit: Limit, way: Collection[str]) -> Leg | None:
        """The leg over the tracks of `way`. It needs no lock, as its route may be occupied by the train ahead."""
        if locked:
            return locked._replace(is_called_on=True) if all(track in way for track in locked.tracks) else None
        routes = self._plan.routes_from[limit.marker.id] if limit.marker else ()
        route = next((route for route in routes if all(track in way for track in route.tracks)), None)
        if route is None:
            return None
        if not self._interlocking.lay_for_calling_on(route):
            for section in route.sections:
                self._waiting[section][train] = None
            return None
        path = Path(self._plan.network, route.entry.direction, route.tracks)
        sections = self._plan.entrances(path, limit.end, Limit.at(route.exit).danger_point)
        return Leg(route.exit, route.tracks[1:], None, sections, is_called_on=True, points=route.points)

    def _rivals(self, section: str, train: Address, location: Location) -> Iterator[Address]:
        """The other trains for which a section is held. One that was called on behind this train does not count."""
        for authority, other in self._holders[section].items():
            is_behind = authority.direction is location.direction and self._last[other].front < location.front
            if other != train and not (is_behind and section in authority.called_into):
                yield other

    def _stands_in_line(self, other: Address, section: str, location: Location) -> bool:
        """Whether a train may be called on up to this one: it stands ahead, and has no authority towards it."""
        last = self._last[other]
        is_moving = last.speed and location.time_ms - last.time_ms < _RECENT_MS
        is_ahead = last.direction is location.direction and last.front > location.front
        return not is_moving and (is_ahead or other not in self._holders[section].values())

    def _is_for_a_follower(self, lock: RouteLock, train: Address) -> bool:
        """The route awaits a train, and this one is wholly beyond its entry."""
        approach = self._plan.sections_beside(lock.route.entry)[0]
        return lock.state is RouteState.LOCKED and lock.user != train and approach not in self._under[train]

    def _obstacle(self, train: Address, leg: Leg, authority: Authority, location: Location) -> str | None:
        if Limit.at(leg.marker).danger_point - location.lrbg_position > LONGEST_DISTANCE:
            return f"marker {leg.marker.id} is farther than a message can say"
        for section, entrance in leg.sections.items():
            rivals = list(self._rivals(section, train, location))
            if leg.is_called_on:
                others = (other for other in (*rivals, *self._present.get(section, ())) if other != train)
                is_open = all(self._stands_in_line(other, section, location) for other in others)
            else:
                is_in_it = section in authority.sections and entrance <= location.front
                is_barred = self._interlocking.occupied[section] and not is_in_it
                is_open = not rivals and (not is_barred or self._may_enter(train, section, authority, location))
            if not is_open:
                self._waiting[section][train] = None
                return f"section {section} is {f'held for {rivals[0]}' if rivals else 'occupied'}"
        return None

    def _may_end_at(self, marker: Marker, location: Location) -> bool:
        """A train that stopped in a radio hole could never be sent on."""
        end = Limit.at(marker).end
        holes = self._lines[marker.direction].radio_holes.touching(end - STOPS_SHORT, end)
        return not self._plan.routes_from[marker.id] or all(hole.start <= location.front for hole in holes)

    def _take(self, train: Address, authority: Authority, leg: Leg) -> None:
        limit = authority.limit
        if not limit.marker and authority.on_sight_until == limit.end:  # its own section may run on through points
            beyond = (start for section, start in leg.sections.items() if section not in authority.sections)
            authority.on_sight_until = min(next(beyond, math.inf), Limit.at(leg.marker).end)
        self._hold(train, authority, leg.sections)
        authority.tracks += leg.tracks
        authority.limit = Limit.at(leg.marker)
        if leg.lock and leg.lock not in authority.routes:
            leg.lock.user = train
            authority.routes.append(leg.lock)
        if leg.is_called_on:
            authority.called_into.update(leg.sections)
            authority.doubtful |= leg.ends
            authority.proved_free.difference_update(leg.sections)
            authority.on_sight_until = max(authority.on_sight_until, authority.limit.end)
            self._interlocking.called_over.update(name for name, _ in leg.points if name not in authority.points)
            authority.points.update(leg.points)
        else:
            self._trust(authority, [section for section in leg.sections if not self._interlocking.occupied[section]])

    def _hold(self, train: Address, authority: Authority, sections: Mapping[str, float]) -> None:
        for section, entrance in sections.items():
            self._holders[section][authority] = train
            authority.sections.setdefault(section, entrance)

    def _let_go(self, authority: Authority, sections: list[str]) -> None:
        for section in sections:
            del self._holders[section][authority], authority.sections[section]
        self._trust(authority, sections)
        for name in [name for name in authority.points if self._plan.section_of_points[name] in sections]:
            del authority.points[name]
            self._interlocking.called_over[name] -= 1
        self._interlocking.changes += sections

    def _trust(self, authority: Authority, sections: list[str]) -> None:
        for section in sections:
            authority.doubtful.pop(section, None)
            authority.called_into.discard(section)

    def _piece_at(self, track: str, direction: Direction, position: float) -> Piece:
        """On a border between two, the one that a train has not yet left."""
        pieces, chainage = self._plan.pieces[track], direction.sign * position
        index = min(bisect_left(pieces, chainage, key=lambda piece: piece.end), len(pieces) - 1)
        if direction is Direction.DOWN and pieces[index].end == chainage:
            index = min(index + 1, len(pieces) - 1)
        return pieces[index]


def waits_at_end(authority: Authority, location: Location) -> bool:
    return not location.speed and authority.limit.end - location.front <= NEAR_MARKER


def _no_route(limit: Limit) -> str:
    return f"no route is locked from marker {limit.marker.id}" if limit.marker else "no route leads on to a marker"
