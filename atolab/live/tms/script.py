"""Gives the dispatcher's orders of a scenario, where the trains are known only from their status reports."""

import asyncio
import sqlite3
from collections import defaultdict

from atolab.live.shell import Shell
from atolab.live.tms.traffic import Traffic
from atolab.scenario.events import Trigger
from rail_model.messages.traffic import CallProgress, TrainStatus
from rail_model.orders import AnyOrder
from tms_stub.refusal import RefusalError


class Script:
    """An event whose order is in the store has happened, and does not happen again after a restart."""

    def __init__(self, shell: Shell, traffic: Traffic) -> None:
        self._scenario, self._sockets, self._traffic = shell.scenario, shell.sockets, traffic
        self._waiting: dict[str, list[int]] = defaultdict(list)
        traffic.on_report.append(self._hear)

    def start(self) -> None:
        """Once the clock runs."""
        given = {stored.event for stored in self._traffic.store.orders()}
        for index, event in enumerate(self._scenario.events):
            when = event.when
            if index in given or not isinstance(event.do, AnyOrder):
                continue
            if when.time is not None:
                self._fire(index, self._scenario.timetable.utc_ms(when.time) - self._sockets.clock.now_ms)
            elif when.etcs_mode is not None:
                self._sockets.log("scenario", "event_ignored", index=index, reason="no report tells the ETCS mode")
            else:
                self._waiting[when.train or ""].append(index)

    def _hear(self, status: TrainStatus) -> None:
        for index in list(self._waiting.get(status.train, ())):
            if self._holds(self._scenario.events[index].when, status):
                self._waiting[status.train].remove(index)
                self._fire(index, 0)

    def _holds(self, when: Trigger, status: TrainStatus) -> bool:
        if when.passes is not None:
            path = self._scenario.itineraries[status.train].path
            return status.position is not None and path.running(status.position) >= path.running(when.passes)
        if when.stops_at is not None:
            return status.last_call == (when.stops_at, CallProgress.STOPPED)
        return status.state == when.ato_state

    def _fire(self, index: int, in_ms: int) -> None:
        delay_s = self._sockets.clock.real_s(in_ms + 1000 * self._scenario.events[index].after)
        self._sockets.callback(asyncio.get_running_loop().call_later(delay_s, self._give, index).cancel)

    def _give(self, index: int) -> None:
        order = self._scenario.events[index].do
        assert isinstance(order, AnyOrder)
        try:
            self._traffic.order(order, index)
        except (RefusalError, sqlite3.Error) as error:
            self._sockets.log("scenario", "event_ignored", index=index, reason=str(error))
