"""Keeps each train's authority in step with its mode, its position and the state of the track."""

import math
from collections.abc import Mapping
from typing import Final

from etcs_stub.trackside.authority import Authority, Limit
from etcs_stub.trackside.blocks import FixedBlocks, waits_at_end
from etcs_stub.trackside.interlocking import Interlocking
from etcs_stub.trackside.line import Line
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.parameters import REPORT_CYCLE
from etcs_stub.trackside.train import SUPERVISED, UNCONDITIONAL, ConditionalStop, Train
from protocol.etcs import Level, Mode
from rail_model.actor import Actor
from rail_model.infrastructure import Direction
from rail_model.messages.trackside import RouteState
from rail_model.track_description import authority_reach

_TIME_TO_BRAKE: Final = 15.0
"""A moving train is given no first authority that ends short of a marker and less than this far ahead."""
_STOP_NUMBERS: Final = [number for number in range(16) if number != UNCONDITIONAL]
_LEAVING_MARGIN: Final = 500.0
"""So that an order to terminate the session cannot cross a balise's order to open one."""


class Supervision:
    def __init__(
        self, actor: Actor, interlocking: Interlocking, blocks: FixedBlocks, lines: Mapping[Direction, Line]
    ) -> None:
        self._actor = actor
        self._interlocking = interlocking
        self._blocks = blocks
        self._lines = lines

    def review(self, now_ms: int, train: Train) -> None:
        location, is_lost = train.location, train.link.is_lost(now_ms)
        if is_lost and train.authority and self._blocks.write_off(train.authority):
            self.withdraw(train)
        if location is None or train.length is None:
            return
        if train.authority is None:
            if not is_lost:
                self._begin(train, location)
            return
        authority = train.authority
        self._blocks.follow(authority, location, train.length)
        if is_lost or train.mode is Mode.TR:
            return
        position, stop = self._blocks.hazard(now_ms, authority, location), train.conditional_stop
        if position is not None and (stop is None or position < stop.position):
            self.drop_requests(train)  # it waits for no answer
            self.stop_short_of(train, authority, position)
        elif stop or train.shortening_to:
            return
        elif (marker := self._cancelled_at(authority)) is not None:
            self._give_way_at(train, authority, marker)
        elif not train.stop_ordered:
            self._extend(train, authority, location)

    def has_left_level_2(self, train: Train) -> bool:
        """Its rear is in a class B area, and the way out of that is still far (SUBSET-026 5.10.3.6.2)."""
        location = train.location
        if train.level is Level.LEVEL_2 or train.mode is Mode.SB or location is None:
            return False
        levels = self._lines[location.direction].levels
        ends = (location.min_front - (train.length or 0), location.front)
        if any(levels.ntc_at(position) is None for position in ends):
            return False
        return not any(levels.approaches_level_2(location.front + ahead) for ahead in (0, _LEAVING_MARGIN))

    def withdraw(self, train: Train) -> None:
        """Only for a train that cannot hold its authority any more."""
        if train.authority is not None:
            self._blocks.withdraw(train.authority)
            self._actor.report("authority_withdrawn", train=train.running_number)
        train.authority = train.conditional_stop = train.shortening_to = None
        train.knowledge.doubt()

    def drop_requests(self, train: Train) -> None:
        """They are outdated, or the train has left the modes in which it would answer them (4.8.4)."""
        if train.conditional_stop:
            train.to_revoke.append(train.conditional_stop.number)
        train.conditional_stop = train.shortening_to = None

    def answer_shortening(self, train: Train, marker: str, *, granted: bool) -> None:
        """3.8.6.1 c."""
        authority, train.shortening_to = train.authority, None
        if authority is None:
            return
        self._actor.report("shortening", train=train.running_number, marker=marker, granted=granted)
        for lock in authority.routes:
            if lock.route.entry.id == marker and granted:
                self._shorten(train, authority, Limit.at(lock.route.entry))
                self._blocks.trim(authority)
                break
            if lock.route.entry.id == marker:
                self._interlocking.keep(lock)
                authority.renew()  # it may have granted an earlier request, whose answer was lost
                train.knowledge.doubt()

    def answer_conditional_stop(self, train: Train, stop: ConditionalStop, *, accepted: bool) -> None:
        """The stop has done its work once the authority ends there too (3.10.2.2)."""
        train.conditional_stop = None
        train.to_revoke.append(stop.number)
        if (authority := train.authority) is None:
            return
        if accepted:
            self._shorten(train, authority, authority.limit.short_of(stop.position))
            self._blocks.trim(authority)
        else:
            authority.renew()

    def _begin(self, train: Train, location: Location) -> None:
        entering = train.mode is Mode.SN and self._lines[location.direction].levels.approaches_level_2(location.front)
        on_its_way = train.level is Level.LEVEL_2 and (train.mode in (*SUPERVISED, Mode.SR) or train.wants_to_start)
        may_have_one = location.certain and location.front > train.overrides_at and not train.stop_ordered
        if not ((entering or on_its_way) and may_have_one and train.in_session and not train.leaving):
            return
        authority = self._blocks.begin(train.address, location, proved_free=entering)
        if authority is None:
            return
        self._blocks.extend(train.address, authority, location, self._goal(train, location))
        if authority.limit.marker is None and authority.limit.end - location.front < location.speed * _TIME_TO_BRAKE:
            self._blocks.discard(authority)  # what is in its way may be the train itself, which has run on since
            return
        train.authority, train.overrides_at = authority, -math.inf
        self._publish(train, authority)

    def _extend(self, train: Train, authority: Authority, location: Location) -> None:
        has_moved = self._blocks.extend(train.address, authority, location, self._goal(train, location))
        if has_moved or self._call_on(train, authority, location):
            self._publish(train, authority)
        elif location.front >= authority.renew_at:
            authority.renew()
        held_by = authority.obstacle if waits_at_end(authority, location) else None
        if held_by and held_by != train.held_by:
            self._actor.report("authority_limited", train=train.running_number, reason=held_by)
        train.held_by = held_by

    def _call_on(self, train: Train, authority: Authority, location: Location) -> bool:
        """On Sight begins where the train is, so it must stand at its end of authority, or be on sight up to there."""
        order, limit = train.call_on, authority.limit
        if order and limit.marker and limit.end >= authority.direction.sign * order.position:
            order = train.call_on = None
        is_ready = waits_at_end(authority, location) or (authority.confirmed and authority.on_sight_until >= limit.end)
        return bool(order and is_ready and self._blocks.call_on(train.address, authority, location, order))

    def _goal(self, train: Train, location: Location) -> float:
        """How far the authority must reach for the train to see no braking curve before it can be extended."""
        line = self._lines[location.direction]
        speed = min(train.top_speed, line.description.top_speed)
        # Passenger trains brake well enough for the reach on the level to hold downhill too.
        ahead = (location.front, location.front + authority_reach(speed))
        gradient = line.description.gradients.mean(*ahead) if train.is_freight else 0.0
        reach = authority_reach(speed, gradient) + speed * (REPORT_CYCLE + train.link.round_trip_ms / 1000)
        holes = line.radio_holes.touching(location.front, location.front + reach)
        return max([location.front, *(hole.end for hole in holes)]) + reach

    def _cancelled_at(self, authority: Authority) -> Limit | None:
        for lock in authority.routes:
            if lock.cancelling and not lock.kept and lock.state is RouteState.LOCKED:
                return Limit.at(lock.route.entry)
        return None

    def _give_way_at(self, train: Train, authority: Authority, limit: Limit) -> None:
        if train.mode in SUPERVISED and limit.marker:
            train.shortening_to = limit.marker.id
        elif limit.end < authority.limit.end:
            self._shorten(train, authority, limit)

    def stop_short_of(self, train: Train, authority: Authority, position: float) -> None:
        if train.mode not in SUPERVISED:  # it would not take an emergency stop (4.8.4)
            self._shorten(train, authority, authority.limit.short_of(position))
            return
        number = _STOP_NUMBERS[train.conditional_stops % len(_STOP_NUMBERS)]
        train.conditional_stops += 1
        train.conditional_stop = ConditionalStop(number, position)
        train.use_stop(number)
        chainage = authority.direction.sign * position
        self._actor.report("emergency_stop", train=train.running_number, conditional=True, position=chainage)

    def _shorten(self, train: Train, authority: Authority, limit: Limit) -> None:
        self._blocks.shorten(authority, limit)
        self._publish(train, authority)
        train.knowledge.doubt()

    def _publish(self, train: Train, authority: Authority) -> None:
        authority.renew()
        if train.level is not Level.LEVEL_2:
            train.knowledge.doubt()  # its transition buffer keeps only the last three messages (4.8.5.3)
        limit, sign = authority.limit, authority.direction.sign
        self._actor.report(
            "authority",
            train=train.running_number,
            marker=limit.marker and limit.marker.id,
            track=authority.tracks[-1],
            end=sign * limit.end,
            danger_point=sign * limit.danger_point,
        )
