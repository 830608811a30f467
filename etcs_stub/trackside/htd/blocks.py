"""How far the track is free where the sections are VSS: what differs from fixed blocks."""

from collections.abc import Mapping
from itertools import takewhile

from etcs_stub.trackside.authority import Authority, Limit
from etcs_stub.trackside.blocks import FixedBlocks, Leg, waits_at_end
from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.table import FREE, UNKNOWN
from etcs_stub.trackside.interlocking import Interlocking
from etcs_stub.trackside.line import Line
from etcs_stub.trackside.location import Location
from rail_model.actor import Address
from rail_model.infrastructure import Direction
from rail_model.messages.trackside import RouteState
from rail_model.path import Path
from rail_model.signalling import SignallingPlan
from rail_model.subsections import VirtualMarker


class HybridBlocks(FixedBlocks):
    """Only a free VSS is given in full supervision (3.2.1.4). An unknown one may be swept on sight (3.10.1)."""

    def __init__(
        self, plan: SignallingPlan, interlocking: Interlocking, lines: Mapping[Direction, Line], machine: VssMachine
    ) -> None:
        super().__init__(plan, interlocking, lines)
        self._machine = machine
        self._picture = machine.picture

    def extend(self, train: Address, authority: Authority, location: Location, goal: float) -> bool:
        has_moved = super().extend(train, authority, location, goal)
        return self._lengthen_overlap(train, authority, location) or has_moved

    def follow(self, authority: Authority, location: Location, length: float) -> None:
        """A route is released behind its train even over VSS that stay unknown, or no train could sweep them."""
        super().follow(authority, location, length)
        for lock in authority.routes:
            if lock.state is RouteState.OCCUPIED and Limit.at(lock.route.entry).end < location.min_front:
                passed = takewhile(lambda one: one in self._plan.vss and one not in authority.sections, lock.sections)
                self._interlocking.release_passed(lock, len(list(passed)))

    def _lengthen_overlap(self, train: Address, authority: Authority, location: Location) -> bool:
        """21E087 4.4.5.3 c."""
        limit, marker = authority.limit, authority.limit.marker
        if not isinstance(marker, VirtualMarker) or marker.long_overlap is None:
            return False
        if limit.danger_point >= (danger_point := limit.end + marker.long_overlap):
            return False
        path = Path(self._plan.network, authority.direction, (marker.track,))
        sections = self._plan.entrances(path, limit.end, danger_point)
        for section in sections:
            if self._interlocking.occupied[section] or any(self._rivals(section, train, location)):
                self._waiting[section][train] = None
                return False
        self._hold(train, authority, sections)
        authority.limit = Limit(limit.end, danger_point, marker)
        return True

    def _is_intruded(self, now_ms: int, section: str, authority: Authority, location: Location) -> bool:
        """The state of a VSS tells a train from anything else, so there is no need to guess how far it has come."""
        if (state := self._picture.states.get(section)) is None:
            return super()._is_intruded(now_ms, section, authority, location)
        if state is FREE or authority.sections[section] <= location.max_front:
            return False
        train = self._machine.trains.get(self._holders[section][authority])
        if state is UNKNOWN:
            is_its_own = train is not None and (section in train.silenced or section in train.sections)
            return not (is_its_own or section in authority.doubtful or self._take_on_sight(section, authority))
        return any(other is not train for other in self._picture.located[section])

    def _take_on_sight(self, section: str, authority: Authority) -> bool:
        """A VSS that turns unknown needs no stop if the train has confirmed that it will be on sight there."""
        beyond = (start for start in authority.sections.values() if start > authority.sections[section])
        end = next(beyond, authority.limit.danger_point)
        if is_on_sight := authority.confirmed and end <= authority.on_sight_until:
            authority.doubtful[section] = end
        return is_on_sight

    def _may_enter(self, train: Address, section: str, authority: Authority, location: Location) -> bool:
        """Only the TTD that a train is in is swept. Before any other it waits for that to become free (3.8.3.3)."""
        tracked = self._machine.trains.get(train)
        if tracked is None or tracked.is_mute or not tracked.cells or section not in self._picture.states:
            return False
        if self._picture.states[section] is not UNKNOWN:
            return self._picture.only_train(section) is tracked  # its max safe front end is ahead of it
        is_empty = all(other == train for other in self._present.get(section, ()))
        waits = waits_at_end(authority, location)
        may_go_on_sight = waits or location.min_front < authority.on_sight_until or not authority.confirmed_edition
        is_in_its_ttd = self._plan.ttd_of[section] == tracked.cells[-1].ttd
        may_go = may_go_on_sight or section in authority.proved_free
        return section in authority.doubtful or (is_in_its_ttd and is_empty and may_go)

    def _take(self, train: Address, authority: Authority, leg: Leg) -> None:
        before, states = authority.limit, self._picture.states
        new = leg.sections.keys() - authority.sections.keys()
        super()._take(train, authority, leg)
        limit = authority.limit
        if before.danger_point > limit.danger_point:  # the long overlap before reaches beyond this short one
            authority.limit = Limit(limit.end, before.danger_point, limit.marker)
        for section, end in leg.ends.items():
            if section in new and states.get(section, FREE) is not FREE:
                authority.doubtful[section] = end
        authority.on_sight_until = max(authority.on_sight_until, authority.doubtful_until)
