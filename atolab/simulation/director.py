"""Watches a run and makes the scenario's events happen."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import count

from atolab.scenario.events import AnyAction, CutRadio, RestartHtd, Trigger
from atolab.scenario.model import Scenario
from atolab.scenario.remote import AnyRemoteAction
from atolab.simulation.radio import RadioNetwork
from protocol import PacketError, codec
from protocol.common import AtoState
from rail_model.actor import RBC, TMS, WAYSIDE, Actor, Address, Event, Interface, Packet, TrainAddresses
from rail_model.messages.trackside import RestartDetection
from train_sim.actions import AnyCabAction, AnyGroundAction

DIRECTOR: Address = "scenario"
_TELLING_EVENTS = {"motion", "standstill", "etcs_mode"}


class Director(Actor):
    """It receives the events that it `awaits`, and the SUBSET-139 packets of the on-boards that it `overhears`.

    An action that is sent to it happens at once, as if it were a further event of the scenario.
    """

    def __init__(self, scenario: Scenario, radio: RadioNetwork) -> None:
        super().__init__(DIRECTOR)
        self._scenario = scenario
        self._radio = radio
        self._due: list[tuple[int, int]] = []
        self._waiting: dict[Address, list[int]] = defaultdict(list)
        self._further_indices = count(len(scenario.events))
        self.overhears: set[Address] = set()
        for index, event in enumerate(scenario.events):
            when = event.when
            if when.time is not None:
                self._fire(scenario.timetable.utc_ms(when.time), index)
            elif when.train is not None:
                ato, etcs, vehicle = TrainAddresses.of(when.train)
                self._waiting[ato if when.ato_state else etcs if when.etcs_mode else vehicle].append(index)
                if when.ato_state:
                    self.overhears.add(ato)

    def awaits(self, sender: Address, event: Event) -> bool:
        return event.kind in _TELLING_EVENTS and bool(self._waiting.get(sender))

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if not isinstance(payload, Packet | Event) and isinstance(payload, AnyAction):
            self._perform(now_ms, next(self._further_indices), payload)
            return
        state = _commanded_state(payload) if isinstance(payload, Packet) else None
        waiting = self._waiting[sender]
        for index in list(waiting):
            when = self._scenario.events[index].when
            if self._holds(when, payload) if isinstance(payload, Event) else state and state == when.ato_state:
                waiting.remove(index)
                self._fire(now_ms, index)
        if not waiting:
            self.overhears.discard(sender)

    def wake(self, now_ms: int) -> None:
        while self._due and self._due[0][0] <= now_ms:
            index = heappop(self._due)[1]
            self._perform(now_ms, index, self._scenario.events[index].do)
        self.deadline_ms = self._due[0][0] if self._due else None

    def _perform(self, now_ms: int, index: int, action: AnyAction) -> None:
        self.report("action", index=index, **action.model_dump(mode="json", exclude_none=True))
        if isinstance(action, CutRadio):
            self._radio.cut(now_ms, action)
        elif isinstance(action, RestartHtd):
            self.send(RBC, RestartDetection())
        elif isinstance(action, AnyRemoteAction):
            self.send(action.receiver, action)
        elif isinstance(action, AnyCabAction):
            self.send(TrainAddresses.of(action.train).vehicle, action)
        else:
            self.send(WAYSIDE if isinstance(action, AnyGroundAction) else TMS, action)

    def _fire(self, now_ms: int, index: int) -> None:
        heappush(self._due, (now_ms + round(self._scenario.events[index].after * 1000), index))
        self.deadline_ms = self._due[0][0]

    def _holds(self, when: Trigger, event: Event) -> bool:
        details = event.details
        if when.ato_state or when.etcs_mode:
            return event.kind == "etcs_mode" and details["mode"] == when.etcs_mode
        position = details["position"]
        assert isinstance(position, float | int)
        if when.passes is not None:
            path = self._scenario.itineraries[when.train or ""].path
            return path.running(position) >= path.running(when.passes)
        platforms = self._scenario.network.station_by_name[when.stops_at or ""].platforms
        length = self._scenario.train(when.train or "").length
        sign = self._scenario.itineraries[when.train or ""].path.direction.sign
        alongside = any(p.covers(position) or p.covers(position - sign * length) for p in platforms)
        return event.kind == "standstill" and alongside


def _commanded_state(packet: Packet) -> str | None:
    try:
        state = codec(Interface.SS139.value).decode(packet.data).get("M_ATO_State")
    except PacketError:
        return None  # the train reports it
    return None if state is None else AtoState(state).name
