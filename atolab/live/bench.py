"""A whole scenario in real time, with devices in the place of some of its actors."""

from collections.abc import Mapping
from pathlib import Path

from atolab.live.identity import Party
from atolab.live.links.peers import Peer
from atolab.live.links.profiles import BUILT_IN_LAYOUTS
from atolab.live.links.sockets import Sockets
from atolab.live.pump import Pump
from atolab.live.recording import recording
from atolab.live.remote import Remote
from atolab.outcome import Outcome
from atolab.scenario.model import Scenario
from atolab.simulation.bench import BENCH, Bench
from rail_model.actor import Event, Interface, TrainAddresses, ato_ts_address

TICK_S = 0.005
"""A tenth of the shortest cycle on board."""


class LiveBench(Bench):
    """It follows the clock of its `sockets`. The scenario's radio, with its delay and holes, stays in the way."""

    def __init__(self, scenario: Scenario, sockets: Sockets) -> None:
        super().__init__(scenario)
        self.pump = Pump(self._runtime, sockets.clock, sockets.log, TICK_S)
        self.observers.append(lambda record: sockets.log(record.sender, record.kind, **record.details))
        self._sockets = sockets

    def replace_trackside(self, area: int, peer: Peer) -> Remote:
        """Each train calls this peer for the ATO-TS of an area."""
        nid_c = self.scenario.network.nid_c
        self.place(remote := Remote(ato_ts_address(nid_c, area), self.pump, self._sockets))
        for number in self.scenario.setups:
            remote.call(
                TrainAddresses.of(number).ato, peer, engine_of(self.scenario, number), Party.trackside(nid_c, area)
            )
        return remote

    async def replace_onboard(
        self, train: str, etcs: Peer, vehicle: Peer, tracksides: Mapping[int, Peer], *, calls: bool = False
    ) -> Remote:
        """A device is the ATO-OB of a train. It calls `tracksides`, by area, and unless the bench `calls`, the rest."""
        addresses, engine = TrainAddresses.of(train), engine_of(self.scenario, train)
        self.place(remote := Remote(addresses.ato, self.pump, self._sockets))
        for local, peer in ((addresses.etcs, etcs), (addresses.vehicle, vehicle)):
            if calls:
                remote.call(local, peer, engine, engine)
            else:
                await remote.listen(local, peer, engine)
        for area, peer in tracksides.items():
            trackside = self.scenario.network.nid_c, area
            await remote.listen(ato_ts_address(*trackside), peer, Party.trackside(*trackside))
        return remote

    async def run_live(self, trace: Path | None = None, *, until_ms: int | None = None) -> Outcome:
        """Like `run`, on the clock."""
        timetable = self.scenario.timetable
        last_arrival = max(service.last_arrival for service in timetable.services)
        with recording(trace, self.scenario, self._start_ms) as self._trace:
            end_ms = until_ms or timetable.utc_ms(last_arrival + self.scenario.limits.overtime)
            await self.pump.run(end_ms, self._judge.all_ended)
            self.observe(self._runtime.now_ms, BENCH, Event("end_of_run", {}))
        return self._judge.outcome()


def engine_of(scenario: Scenario, train: str) -> Party:
    return Party.engine(scenario.setups[train].engine or 0)


def speaking(scenario: Scenario, peers: list[Peer]) -> Scenario:
    """With the layout of SUBSET-126 that the peers use, so that the actors' bytes pass unchanged where they can."""
    for peer in peers:
        if peer.interface == Interface.SS126:
            layout = "ktcs" if peer.url.scheme == "ktcs-udp" else peer.profile.layout
            if layout in BUILT_IN_LAYOUTS:
                return scenario.revised(radio=scenario.radio.revised(profile=layout))
    return scenario
