"""The scheduler: wakes actors at their deadlines and carries their deliveries, on simulated time."""

from collections import deque
from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Protocol

from rail_model.actor import Actor, Address, Event, Packet

MOST_WAKES_AT_ONE_TIME = 1_000_000
_WAKE = object()


class World(Protocol):
    """What lies between the actors, and watches them."""

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> Iterable[tuple[int, Packet]]:
        """What arrives of the packet, each with how long it takes."""

    def observe(self, now_ms: int, sender: Address, event: Event) -> None: ...


class Runtime:
    """Whatever is due at the same time happens in the order in which it was scheduled, so a run repeats exactly."""

    def __init__(self, world: World, start_ms: int) -> None:
        self.now_ms = start_ms
        self.actors: dict[Address, Actor] = {}
        self.in_hand: object = None
        """The delivery that has caused the events now being observed, if one has."""
        self._world = world
        self._order = count()
        self._agenda: list[tuple[int, int, Address, Address, object]] = []
        self._at_once: deque[tuple[Address, Address, object]] = deque()
        self._deadlines: dict[Address, int | None] = {}

    def add(self, actor: Actor) -> None:
        """An actor takes the place of any other at its address."""
        self.actors[actor.address] = actor
        self._deadlines[actor.address] = None
        self._schedule_wake(actor)

    @property
    def next_ms(self) -> int | None:
        """When something is next due."""
        return self._agenda[0][0] if self._agenda else None

    def post(self, time_ms: int, sender: Address, receiver: Address, payload: object) -> None:
        heappush(self._agenda, (max(time_ms, self.now_ms), next(self._order), sender, receiver, payload))

    def interject(self, sender: Address, receiver: Address, payload: object) -> None:
        """Deliver in the next millisecond in which nothing else is due.

        All goes on in the very order of a run in which the receiver wakes then to do the same by itself. In that run
        its later wakes are scheduled only afterwards, so they are scheduled anew here.
        """
        self.run(self.now_ms)
        while self.next_ms == self.now_ms + 1:
            self.run(self.now_ms + 1)
        self._agenda[:] = [entry for entry in self._agenda if entry[3] != receiver or entry[4] is not _WAKE]
        heapify(self._agenda)
        self._deadlines[receiver] = None
        self.post(self.now_ms + 1, sender, receiver, payload)
        self.run(self.now_ms + 1)

    def run(self, until_ms: int, finished: Callable[[], bool] = lambda: False) -> None:
        """Go on until that time, or until `finished` holds when the time is about to advance."""
        agenda, actors, deadlines, at_once = self._agenda, self.actors, self._deadlines, self._at_once
        wakes = 0
        while agenda and agenda[0][0] <= until_ms:
            if agenda[0][0] != self.now_ms:
                if finished():
                    return
                self.now_ms, wakes = agenda[0][0], 0
            now_ms, _, sender, receiver, payload = heappop(agenda)
            if payload is not _WAKE:
                at_once.append((sender, receiver, payload))
            elif (deadline := deadlines[receiver]) is not None and deadline <= now_ms:
                if (wakes := wakes + 1) > MOST_WAKES_AT_ONE_TIME:
                    raise RuntimeError(f"{receiver} does not move its deadline on")
                deadlines[receiver] = None
                actors[receiver].wake(now_ms)
                self._collect(actors[receiver])
            while at_once:
                sender, receiver, payload = at_once.popleft()
                if (actor := actors.get(receiver)) is not None:
                    actor.receive(now_ms, sender, payload)
                    if actor.outbox or actor.events or actor.deadline_ms != deadlines[receiver]:
                        self.in_hand = payload
                        self._collect(actor)
                        self.in_hand = None
        self.now_ms = max(self.now_ms, until_ms)

    def _collect(self, actor: Actor) -> None:
        now_ms, sender, world, at_once = self.now_ms, actor.address, self._world, self._at_once
        if actor.events:
            for event in actor.events:
                world.observe(now_ms, sender, event)
            actor.events.clear()
        for receiver, payload in actor.outbox:
            if not isinstance(payload, Packet):
                at_once.append((sender, receiver, payload))
                continue
            for delay_ms, packet in world.carry(now_ms, sender, receiver, payload):
                if delay_ms:
                    self.post(now_ms + delay_ms, sender, receiver, packet)
                else:
                    at_once.append((sender, receiver, packet))
        actor.outbox.clear()
        self._schedule_wake(actor)

    def _schedule_wake(self, actor: Actor) -> None:
        deadline, address = actor.deadline_ms, actor.address
        if deadline != self._deadlines[address]:
            self._deadlines[address] = deadline
            if deadline is not None:
                due_ms = deadline if deadline > self.now_ms else self.now_ms
                heappush(self._agenda, (due_ms, next(self._order), address, address, _WAKE))
