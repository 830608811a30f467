"""Keeps the profiles that each ATO-TS has sent, and decides which route is in force (10.1.7)."""

import math
from collections.abc import Iterator

from ato_ob.driving.interface import Report
from ato_ob.journey.profiles import Entry, Id, segment_fault, segment_id
from ato_ob.journey.route import Contact, Route, contact_of
from protocol import Value

_Edition = tuple[Id, int]
"""A segment in one version."""


class JourneyStore:
    """A leg is the part of the journey that one ATO-TS has sent. There are two during a handover."""

    def __init__(self, report: Report) -> None:
        self.legs: dict[Id, list[Entry]] = {}
        """In running order."""
        self.route = Route()
        self._report = report
        self._profiles: dict[_Edition, Value] = {}
        self._faults: dict[_Edition, str] = {}
        self._borders: dict[Id, Contact] = {}
        """The contact information that last led to each ATO-TS."""
        self._missing: list[tuple[Id, Entry]] = []
        self._last_laid = self.route
        """The latest route with a segment in it, whose origin the next one keeps."""
        self._passed_up_to = -math.inf

    # What the sessions bring

    def take_journey(self, trackside: Id, entries: list[Entry], *, replaces: bool = False) -> None:
        """Splice a journey profile into its leg (10.1.7.17). One that `replaces` stands for the whole leg."""
        if trackside not in self.legs and not self.leads_to(trackside):
            self.legs.clear()
        held = [] if replaces else self.legs.get(trackside, [])
        self.legs[trackside] = _spliced(held, entries)
        for entry in entries:
            self._faults.pop((entry.id, entry.version), None)  # a new journey profile is worth a new request
        self._lay_out()

    def take_segments(self, profiles: list[Value]) -> None:
        for profile in profiles:
            for _, entry in self._missing:
                if entry.id == segment_id(profile):
                    self._store(entry, profile)
        self._lay_out()

    def discard_leg(self, trackside: Id) -> None:
        self.legs.pop(trackside, None)
        self._lay_out()

    def discard_all(self) -> None:
        """10.1.7.19 e. Segment profiles stay until a route is laid without them."""
        self.legs.clear()
        self.route = Route()
        self._lay_out()

    def leave_behind(self, rear: float, passed_up_to: float) -> Id | None:
        """Drop the segment that the train has left (6.4.2.16), and name the ATO-TS if it was its last."""
        self._passed_up_to = passed_up_to
        for trackside, leg in self.legs.items():
            segment = self.route.by_id.get(leg[0].id)
            if segment and segment.end < rear:
                del leg[0]
                if not leg:
                    del self.legs[trackside]
                    return trackside
            break
        return None

    # What the sessions ask

    def missing_segments(self, trackside: Id) -> list[Id]:
        return [entry.id for source, entry in self._missing if source == trackside]

    def ends_with(self, trackside: Id) -> bool:
        """Whether this ATO-TS has sent the end of the journey."""
        return _ends_journey(self.legs.get(trackside, []))

    def knows_last_segment(self, trackside: Id) -> bool:
        leg = self.legs.get(trackside)
        return bool(leg and (leg[-1].id, leg[-1].version) in self._profiles)

    def contact_beyond(self, trackside: Id) -> Contact | None:
        """The ATO-TS that takes over where a leg ends (10.1.4.1)."""
        if not self.knows_last_segment(trackside):
            return None
        last = self.legs[trackside][-1]
        contact = contact_of(last, self._profiles[last.id, last.version])
        return contact if contact and not self.ends_with(trackside) else None

    def leads_to(self, trackside: Id) -> Contact | None:
        """The contact information by which a leg continues at this ATO-TS."""
        contacts = map(self.contact_beyond, self.legs)
        return next((contact for contact in contacts if contact and contact.trackside == trackside), None)

    # The route

    def _store(self, entry: Entry, profile: Value) -> None:
        fault = segment_fault(profile)
        if not fault and profile["M_SP_Version"] != entry.version:
            fault = "its version is not the one in the journey profile (7.8.3.1 g)"
        if fault:
            self._faults[entry.id, entry.version] = f"segment {entry.id}: {fault}"
        else:
            self._profiles[entry.id, entry.version] = profile

    def _entries(self) -> Iterator[tuple[Id, Entry]]:
        return ((trackside, entry) for trackside, leg in self.legs.items() for entry in leg)

    def _drop_legs_beyond_moved_borders(self) -> None:
        """If the train is now to cross a border on another track, what it knows of the far side no longer joins on."""
        for contact in filter(None, list(map(self.contact_beyond, self.legs))):
            leg = self.legs.get(contact.trackside)
            if leg and leg[0].id != contact.segment and self._borders.get(contact.trackside, contact) != contact:
                del self.legs[contact.trackside]
            self._borders[contact.trackside] = contact

    def _lay_out(self) -> None:
        self._drop_legs_beyond_moved_borders()
        answered = self._profiles.keys() | self._faults.keys()
        self._missing = [(source, e) for source, e in self._entries() if (e.id, e.version) not in answered]
        route = self._new_route()
        if route.lacks_segment and self._has_target(self.route) and not self._has_target(route):
            return  # the old journey stays in use until the new one reaches the next timing point (10.1.7.18)
        if route.fault and route.fault != self.route.fault:
            self._report("inconsistency", cause=route.fault)
        self.route = route
        if route.segments:
            self._last_laid = route
            in_use = {(entry.id, entry.version) for _, entry in self._entries()}
            self._profiles = {edition: profile for edition, profile in self._profiles.items() if edition in in_use}
            self._faults = {edition: fault for edition, fault in self._faults.items() if edition in in_use}

    def _has_target(self, route: Route) -> bool:
        passed_up_to = self._passed_up_to if route.origin == self._last_laid.origin else -math.inf
        return bool(route.points) and route.points[-1].place > passed_up_to

    def _new_route(self) -> Route:
        route, before = self._empty_route(), None
        for trackside, leg in self.legs.items():
            if before and not self.leads_to(trackside):
                break
            for entry in leg:
                if profile := self._profiles.get((entry.id, entry.version)):
                    route.extend(entry, profile)
                else:
                    route.fault = self._faults.get((entry.id, entry.version))
                    route.lacks_segment = not route.fault
                if route.fault or route.lacks_segment:
                    return route
            route.last_places[trackside] = route.points[-1].place if route.points else -math.inf
            before = trackside
        return route

    def _empty_route(self) -> Route:
        """It starts so that the first segment it shares with the last route keeps its position."""
        last, distance = self._last_laid, 0.0
        for _, entry in self._entries():
            shared = last.by_id.get(entry.id)
            if shared and shared.entry.reverse == entry.reverse:
                return Route(last.origin, shared.start - distance)
            if not (profile := self._profiles.get((entry.id, entry.version))):
                break
            distance += profile["L_SP"] / 100
        return Route(last.origin + 1)


def _spliced(held: list[Entry], new: list[Entry]) -> list[Entry]:
    ids = [entry.id for entry in held]
    if new[0].id in ids:
        return held[: ids.index(new[0].id)] + new
    starts_behind = not {entry.id for entry in new}.isdisjoint(ids)
    return new if starts_behind or _ends_journey(held) else held + new


def _ends_journey(leg: list[Entry]) -> bool:
    """6.4.2.12."""
    return next((entry.calls[-1].ends_journey for entry in reversed(leg) if entry.calls), False)
