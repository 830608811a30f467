"""The actor that holds the interlocking and the RBC, and keeps their time."""

import math
from collections.abc import Iterable
from heapq import heappop, heappush

from etcs_stub.trackside.interlocking import Interlocking
from etcs_stub.trackside.rbc import Rbc
from rail_model.actor import RBC, TMS, Actor, Address, Interface, Packet
from rail_model.messages.trackside import (
    AxlesCounted,
    CallOn,
    CancelRoute,
    CrossingDetected,
    EmergencyStop,
    PointsDetected,
    RestartDetection,
    SectionDetected,
    SetRoute,
    SlipperyArea,
    SpeedRestriction,
)
from rail_model.network import Network
from rail_model.signalling import SignallingPlan


class Trackside(Actor):
    """The level 2 trackside of a whole network. It knows trains by their radio messages and by train detection."""

    def __init__(self, network: Network) -> None:
        super().__init__(RBC)
        plan = SignallingPlan(network)
        self._interlocking = Interlocking(plan, self)
        self._rbc = Rbc(plan, self._interlocking, self)
        self._htd = self._rbc.htd
        self._ttds = plan.ttds
        self._due_ms: dict[Address, int] = {}
        self._agenda: list[tuple[int, Address]] = []

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if not isinstance(payload, Packet):
            self._take_message(now_ms, sender, payload)
        elif payload.interface is Interface.ATO44:
            self._schedule(now_ms, self._rbc.relay(sender, payload))
        elif payload.interface is not Interface.RADIO:
            self.reject(sender, payload, "an RBC takes radio messages only")
        else:
            self._rbc.hear(now_ms, sender, payload)
            self._schedule(now_ms, [sender])
        self._follow_changes(now_ms)

    def wake(self, now_ms: int) -> None:
        """Trains are served here and not on each delivery, so that simultaneous changes are seen together."""
        if self._htd:
            self._htd.wake(now_ms)
            self._follow_changes(now_ms)
        while self._agenda and self._agenda[0][0] <= now_ms:
            due_ms, address = heappop(self._agenda)
            if self._due_ms.get(address) == due_ms:
                del self._due_ms[address]
                train = self._rbc.trains[address]
                self._rbc.serve(now_ms, train)
                if train.link.due_ms is not None:
                    self._schedule(train.link.due_ms, [address])
                self._follow_changes(now_ms)
        self._follow_changes(now_ms)

    def _take_message(self, now_ms: int, sender: Address, message: object) -> None:
        interlocking, restrictions = self._interlocking, self._rbc.restrictions
        match message:
            case SectionDetected() | RestartDetection() if self._htd and self._htd.knows(message):
                self._htd.take(now_ms, message)
            case SectionDetected(section, occupied) if section in interlocking.occupied and not self._htd:
                interlocking.detect_section(section, occupied)
            case AxlesCounted(ttd, axles) if self._rbc.ataf and ttd in self._ttds:
                self._rbc.ataf.axles[ttd] = axles
                interlocking.changes += self._ttds[ttd]
            case PointsDetected(points, position) if points in interlocking.points:
                interlocking.detect_points(points, position)
            case SetRoute(route):
                interlocking.set_route(route)
            case CancelRoute(route):
                interlocking.cancel_route(route)
            case EmergencyStop():
                self._schedule(now_ms, [train.address for train in self._rbc.order_stop(message)])
            case CallOn():
                self._schedule(now_ms, [train.address for train in self._rbc.call_on(message)])
            case CrossingDetected(crossing, protected) if crossing in restrictions.crossings:
                restrictions.detect_crossing(crossing, protected)
                self.send(TMS, message)
                self._schedule(now_ms, self._rbc.trains)
            case SpeedRestriction() if message.speed is None or (message.start < message.end and message.speed >= 0):
                restrictions.restrict_speed(message)
                self._schedule(now_ms, self._rbc.trains)
            case SlipperyArea() if not message.slippery or message.start < message.end:
                restrictions.mark_slippery(message)
                self._schedule(now_ms, self._rbc.trains)
            case _:
                self.report("bad_message", sender=sender, reason=f"{message!r} does not fit this network")

    def _follow_changes(self, now_ms: int) -> None:
        changes = self._interlocking.changes
        for section in dict.fromkeys(changes):
            self._schedule(now_ms, self._rbc.blocks.concerned_by(section))
        changes.clear()
        agenda = self._agenda
        while agenda and self._due_ms.get(agenda[0][1]) != agenda[0][0]:
            heappop(agenda)
        self.deadline_ms = agenda[0][0] if agenda else None
        if self._htd and (due_ms := self._htd.deadline_ms) is not None:
            self.deadline_ms = min(due_ms, agenda[0][0]) if agenda else due_ms

    def _schedule(self, due_ms: int, trains: Iterable[Address]) -> None:
        for address in trains:
            if address in self._rbc.trains and due_ms < self._due_ms.get(address, math.inf):
                self._due_ms[address] = due_ms
                heappush(self._agenda, (due_ms, address))
