"""What each role of `atolab serve` puts into its process. A peer without an area is for the first or only one."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

from ato_ob import AtoOnboard
from atolab.errors import InputError
from atolab.live.bench import TICK_S, LiveBench, engine_of, speaking
from atolab.live.identity import THE_TMS, Party
from atolab.live.links.peers import Peer
from atolab.live.links.sockets import Sockets
from atolab.live.remote import Remote
from atolab.live.shell import Shell
from atolab.live.timing import Run, power_up_ms
from atolab.live.tms.link import TmsEnd, follow_orders, join_as_trackside
from atolab.live.tms.script import Script
from atolab.live.tms.store import Store
from atolab.live.tms.traffic import Traffic
from atolab.live.trackside import open_trackside
from atolab.outcome import Outcome
from atolab.scenario.model import Scenario
from atolab.simulation import Bench
from rail_model.actor import Actor, TrainAddresses, ato_ts_address
from rail_model.messages.vehicle import Power

TRACKSIDE_TICK_S = 0.05
"""The trackside's own deadlines are seconds apart."""

ByArea = dict[int | None, Peer]


@dataclass
class Stage:
    """A role that is set up. `play` takes the path of a trace. The clock starts once `cue` is set."""

    world: LiveBench | Shell
    play: Callable[[Path | None], Awaitable[Outcome | None]]
    traffic: Traffic | None = None
    cue: asyncio.Event | None = None


@dataclass
class Role(ABC):
    name: ClassVar[str]
    alter: Callable[[Actor, Scenario], Actor] = field(default=lambda actor, _: actor, kw_only=True)
    """What stands in the place of each agent that the role serves."""

    @property
    def has_tms(self) -> bool:
        return False

    def fit(self, run: Run) -> Run:
        """The run as this role plays it. Raises `InputError` if it cannot."""
        if run.scenario.radio.bearer != "direct":
            raise InputError(f"radio.bearer: live links carry SUBSET-126 directly, not by {run.scenario.radio.bearer}")
        return run

    @abstractmethod
    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage: ...


@dataclass
class Trackside(Role):
    """ATO tracksides, with a TMS of their own unless one is given."""

    name = "ato-ts"
    listen: ByArea
    tms: Peer | None = None

    @property
    def has_tms(self) -> bool:
        return self.tms is None

    def fit(self, run: Run) -> Run:
        if self.tms and len(self.listen) > 1:
            raise InputError("an ATO-TS with --tms serves one area; start one for each")
        _by_area(run.scenario, self.listen)
        return replace(super().fit(run), scenario=speaking(run.scenario, list(self.listen.values())))

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        shell, listen = Shell(scenario, sockets, TRACKSIDE_TICK_S), _by_area(scenario, self.listen)
        for area, peer in listen.items():
            await open_trackside(shell, area, peer)
            trackside = shell.runtime.actors[ato_ts_address(scenario.network.nid_c, area)]
            shell.runtime.add(self.alter(trackside, scenario))
        if self.tms is None:
            return _managed(shell, Traffic(shell, store))
        join_as_trackside(shell, self.tms, *listen)
        return Stage(shell, shell.run)


@dataclass
class Tms(Role):
    name = "tms"
    listen: Peer

    @property
    def has_tms(self) -> bool:
        return True

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        shell = Shell(scenario, sockets, TRACKSIDE_TICK_S)
        traffic = Traffic(shell, store)
        await sockets.listen(self.listen, THE_TMS, TmsEnd(shell, traffic))
        return _managed(shell, traffic)


@dataclass(kw_only=True)
class OnTrain(Role):
    train: str | None = None
    tms: Peer | None = None
    is_for_one_train: ClassVar[bool] = True
    _has_rehearsed: bool = field(default=False, init=False)

    def fit(self, run: Run) -> Run:
        scenario, run = run.scenario, super().fit(run)
        if self.train or self.is_for_one_train:
            run = replace(run, scenario=_alone(scenario, self.train or next(iter(scenario.setups))))
        if run.first_ms > (appears_ms := power_up_ms(run.scenario)):
            late_s = (run.first_ms - appears_ms) / 1000
            raise InputError(f"the train appears {late_s:.0f} s before the clock starts; start earlier or depart later")
        return run

    def _bench(self, scenario: Scenario, sockets: Sockets) -> LiveBench:
        bench = LiveBench(scenario, sockets)
        if self.tms:
            own = engine_of(scenario, next(iter(scenario.setups)))
            follow_orders(sockets, bench.pump, scenario.network, self.tms, own)
        return bench

    def _rehearse(self, scenario: Scenario) -> None:
        """Simulate a departure once. Loading the planner on the way would stall the links beyond their time-outs."""
        if not self._has_rehearsed:
            self._has_rehearsed, first = True, scenario.timetable.services[0]
            Bench(_alone(scenario, first.number)).run(until_ms=scenario.timetable.utc_ms(first.first_departure + 3))


@dataclass
class Trains(OnTrain):
    """Each ATO-OB with its train, ETCS and signalling."""

    name = "ato-ob"
    is_for_one_train = False
    connect: ByArea

    def fit(self, run: Run) -> Run:
        run = super().fit(run)
        _by_area(run.scenario, self.connect)
        return replace(run, scenario=speaking(run.scenario, list(self.connect.values())))

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        self._rehearse(scenario)
        bench, connect = self._bench(scenario, sockets), _by_area(scenario, self.connect)
        for number in scenario.setups:
            bench.place(self.alter(bench.actor(TrainAddresses.of(number).ato), scenario))
        for area in scenario.network.ato_areas:
            if area.id in connect:
                bench.replace_trackside(area.id, connect[area.id])
            else:
                sockets.log("agent", "simulated", area=area.id, reason="no --connect names this ATO-TS")
        return Stage(bench, bench.run_live)


@dataclass(kw_only=True)
class BareOnboard(Trains):
    """One ATO-OB and nothing else. It has power from the time that its train appears."""

    is_for_one_train = True
    etcs: Peer
    vehicle: Peer

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        self._rehearse(scenario)
        shell, network, (number,) = Shell(scenario, sockets, TICK_S), scenario.network, scenario.setups
        addresses, engine = TrainAddresses.of(number), engine_of(scenario, number)
        connect = _by_area(scenario, self.connect)
        links = [(addresses.etcs, self.etcs, engine), (addresses.vehicle, self.vehicle, engine)]
        for area, peer in connect.items():
            links.append((ato_ts_address(network.nid_c, area), peer, Party.trackside(network.nid_c, area)))
        for address, peer, called in links:
            shell.runtime.add(remote := Remote(address, shell.pump, sockets))
            remote.call(addresses.ato, peer, engine, called)
        home = network.nid_c, next(iter(connect))
        onboard = AtoOnboard(addresses, scenario.train(number), home, profile=scenario.radio.profile)
        shell.runtime.add(self.alter(onboard, scenario))
        shell.runtime.post(power_up_ms(scenario), addresses.vehicle, addresses.ato, Power(on=True))
        return Stage(shell, shell.run)


@dataclass(kw_only=True)
class Etcs(OnTrain):
    """One train with its ETCS and signalling, for an ATO-OB elsewhere."""

    name = "etcs-ob"
    etcs: Peer
    vehicle: Peer
    calls: bool = False

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        bench, (number,) = self._bench(scenario, sockets), scenario.setups
        remote = await bench.replace_onboard(number, self.etcs, self.vehicle, {}, calls=self.calls)
        return Stage(bench, bench.run_live, cue=None if self.calls else remote.heard)


def _managed(shell: Shell, traffic: Traffic) -> Stage:
    traffic.start()

    async def play(trace: Path | None) -> None:
        Script(shell, traffic).start()
        await shell.run(trace)

    return Stage(shell, play, traffic)


def _by_area(scenario: Scenario, peers: ByArea) -> dict[int, Peer]:
    areas = [area.id for area in scenario.network.ato_areas]
    found = {areas[0] if area is None else area: peer for area, peer in peers.items()}
    if unknown := found.keys() - areas:
        raise InputError(f"the line has no ATO area {min(unknown)}; its areas are {', '.join(map(str, areas))}")
    if len(found) < len(peers):
        raise InputError(f"area {areas[0]} is given twice: an address without an area is for the first")
    return found


def _alone(scenario: Scenario, number: str) -> Scenario:
    if number not in scenario.setups:
        raise InputError(f"no train {number}; the timetable has {', '.join(scenario.setups)}")
    services = tuple(service for service in scenario.timetable.services if service.number == number)
    events = tuple(e for e in scenario.events if {e.when.train, getattr(e.do, "train", None)} <= {None, number})
    timetable = scenario.timetable.revised(services=services)
    return scenario.revised(timetable=timetable, trains=(scenario.setups[number],), events=events)
