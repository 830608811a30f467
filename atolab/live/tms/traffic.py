"""The TMS in a shell: it takes durable orders, and knows the trains by their status reports alone."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from atolab.live.shell import Shell
from atolab.live.tms.store import Store, StoredOrder
from atolab.scenario.model import Scenario
from rail_model.actor import RBC, TMS, Actor, Address, Event
from rail_model.messages.trackside import CancelRoute, RouteState, RouteStatus, SetRoute, TrainLocated
from rail_model.messages.traffic import SessionChanged, TrainStatus
from rail_model.orders import AnyOrder, EndAtoSession
from tms_stub import TrafficManagement
from tms_stub.refusal import RefusalError

DISPATCHER: Address = "dispatcher"
KEPT_REPORTS = 20


@dataclass(slots=True)
class TrainView:
    calls: list[dict[str, Any]] = field(default_factory=list)
    sessions: set[int] = field(default_factory=set)
    """The NID_ATOTS of each."""
    reports: deque[tuple[int, TrainStatus]] = field(default_factory=lambda: deque(maxlen=KEPT_REPORTS))
    """Each with the time at which it came, the latest last."""


class Traffic:
    """Call `start` once the ATO tracksides, or what stands for them, are in the shell."""

    def __init__(self, shell: Shell, store: Store) -> None:
        self.store = store
        self.trains = {number: TrainView() for number in shell.scenario.setups}
        self.on_order: list[Callable[[StoredOrder], None]] = []
        self.on_report: list[Callable[[TrainStatus], None]] = []
        self._shell = shell
        self._refusals: list[object] = []
        shell.observers.append(self._observe)
        shell.runtime.add(_OverheardTms(shell.scenario, self._overhear))
        shell.runtime.add(_AgreeingInterlocking(shell.scenario))

    def start(self) -> None:
        """Publish the journeys, and give the stored orders again in their old order."""
        self._shell.pump.settle(DISPATCHER, TMS, None)
        for stored in self.store.orders():
            if not isinstance(order := stored.order, EndAtoSession):  # that session has gone
                self._shell.pump.settle(DISPATCHER, TMS, order)

    def order(self, order: AnyOrder, event: int | None = None) -> StoredOrder:
        """It is on the disk before any train hears of it. Raises `RefusalError`, and then nothing is kept."""
        self._shell.pump.settle(DISPATCHER, TMS, None)
        stored = self.store.add(self._shell.runtime.now_ms, order, event)
        self._refusals.clear()
        self._shell.pump.settle(DISPATCHER, TMS, order)
        if self._refusals:
            self.store.remove(stored)
            raise RefusalError(self._refusals[0])
        details = {"id": stored.id, "order": order.model_dump(mode="json", exclude_none=True)}
        self._shell.observe(stored.time_ms, TMS, Event("order_taken", details))
        for listener in self.on_order:
            listener(stored)
        return stored

    def _observe(self, event: Event) -> None:
        details: dict[str, Any] = event.details
        if event.kind == "order_refused":
            self._refusals.append(details["cause"])
        elif event.kind == "journey":
            self.trains[details["train"]].calls = details["calls"]

    def _overhear(self, now_ms: int, message: TrainStatus | SessionChanged) -> None:
        if (view := self.trains.get(message.train)) is None:
            return
        if isinstance(message, SessionChanged):
            (view.sessions.add if message.established else view.sessions.discard)(message.trackside)
            return
        view.reports.append((now_ms, message))
        for listener in self.on_report:
            listener(message)


class _OverheardTms(TrafficManagement):
    def __init__(self, scenario: Scenario, overhear: Callable[[int, TrainStatus | SessionChanged], None]) -> None:
        super().__init__(scenario.network, scenario.timetable)
        self._overhear = overhear
        self._has_borders = len(scenario.network.ato_areas) > 1

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        super().receive(now_ms, sender, payload)
        if isinstance(payload, TrainStatus | SessionChanged):
            self._overhear(now_ms, payload)
            if self._has_borders:
                self.send(RBC, payload)


class _AgreeingInterlocking(Actor):
    """Stands for the ETCS trackside, which belongs to whoever brings the train.

    It sets every route. It also locates trains by their reports, as each ATO-TS must know who is in charge of them.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(RBC)
        self._itineraries = scenario.itineraries

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        match payload:
            case SetRoute(route):
                self.send(TMS, RouteStatus(route, RouteState.LOCKED))
            case CancelRoute(route):
                self.send(TMS, RouteStatus(route, RouteState.RELEASED))
            case TrainStatus(train, position=float(position)) if train in self._itineraries:
                direction = self._itineraries[train].path.direction
                self.send(TMS, TrainLocated(train, "", position, direction, payload.speed, payload.length))

    def wake(self, now_ms: int) -> None:
        """It has no deadlines."""
