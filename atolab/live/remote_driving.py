"""The two roles of remote driving: a control centre that listens, and a train that calls it. Both insist on TLS."""

import asyncio
import secrets
from dataclasses import dataclass

from atolab.errors import InputError
from atolab.live.bench import TICK_S, engine_of
from atolab.live.identity import THE_CENTRE
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer
from atolab.live.links.sockets import Sockets
from atolab.live.remote import Remote
from atolab.live.roles import OnTrain, Role, Stage
from atolab.live.shell import Shell
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.scenario.model import Scenario, TrainSetup
from atolab.simulation.director import DIRECTOR
from atolab.simulation.remote import centre_actors
from protocol.remote import PacketNumber
from rail_model.actor import Interface, Packet, RemoteAddresses
from remote_driving.actions import AnyDeskAction
from remote_driving.sketch import SketchScreen


@dataclass
class Centre(Role):
    """A desk for each train that is fitted. The scenario's actions for the desks take place here."""

    name = "centre"
    listen: Peer

    def fit(self, run: Run) -> Run:
        _require_authentication(self.listen)
        _fitted_trains(run.scenario)
        for index, event in enumerate(run.scenario.events):
            if isinstance(event.do, AnyDeskAction) and event.when.time is None:
                raise InputError(f"events[{index}].when: a centre does not see the simulated train, so give a time")
        return run

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        shell = Shell(scenario, sockets, TICK_S)
        for setup in _fitted_trains(scenario):
            screen = SketchScreen(setup.number, setup.engine or 0)
            for actor in (*centre_actors(scenario, setup, secrets.token_bytes), screen):
                shell.runtime.add(self.alter(actor, scenario))
        for event in scenario.events:
            if isinstance(event.do, AnyDeskAction) and event.when.time is not None:
                due_ms = scenario.timetable.utc_ms(event.when.time) + round(1000 * event.after)
                shell.runtime.post(due_ms, DIRECTOR, event.do.receiver, event.do)
        await sockets.listen(self.listen, THE_CENTRE, trains := _Trains(shell))
        return Stage(shell, shell.run, cue=trains.heard)


@dataclass(kw_only=True)
class DrivenTrain(OnTrain):
    """One train with its signalling. It calls the centre twice, so that no picture holds up a command."""

    name = "gateway"
    connect: Peer

    def fit(self, run: Run) -> Run:
        _require_authentication(self.connect)
        self.train = self.train or _fitted_trains(run.scenario)[0].number
        run = super().fit(run)
        _fitted_trains(run.scenario)
        return run

    async def stage(self, scenario: Scenario, sockets: Sockets, store: Store) -> Stage:
        self._rehearse(scenario)
        own_events = tuple(event for event in scenario.events if not isinstance(event.do, AnyDeskAction))
        bench, (number,) = self._bench(scenario.revised(events=own_events), sockets), scenario.setups
        at = RemoteAddresses.of(number)
        for local, far in ((at.gateway, at.centre), (at.camera, at.screen)):
            bench.place(self.alter(bench.actor(local), scenario))
            bench.place(remote := Remote(far, bench.pump, sockets))
            remote.call(local, self.connect, engine_of(scenario, number), THE_CENTRE)
        return Stage(bench, bench.run_live)


class _Trains(Receiver):
    """A connection reaches only the desk of the engine that its certificate names."""

    def __init__(self, shell: Shell) -> None:
        self.heard = asyncio.Event()
        self._shell = shell
        scenario = shell.scenario
        self._trains = {engine_of(scenario, s.number): RemoteAddresses.of(s.number) for s in _fitted_trains(scenario)}

    def received(self, connection: Connection, packet: bytes) -> None:
        if connection.other is None or (at := self._trains.get(connection.other)) is None:
            connection.refuse(f"{connection.other} is no train that this centre drives")
            return
        shell, arrived = self._shell, Packet(Interface.REMOTE, packet)
        if packet.startswith(bytes([PacketNumber.SKETCH])):
            sender, receiver = at.camera, at.screen
        else:
            sender, receiver = at.gateway, at.centre
            shell.outlets[at.centre, at.gateway] = connection.send
        self.heard.set()
        shell.record(shell.pump.post(sender, receiver, arrived), sender, receiver, arrived)


def _require_authentication(peer: Peer) -> None:
    if peer.url.scheme != "tls" or not peer.profile.check_identity:
        raise InputError(f"{peer.url}: remote driving needs tls:// with identities checked, even on loopback")


def _fitted_trains(scenario: Scenario) -> list[TrainSetup]:
    fitted = [setup for setup in scenario.setups.values() if setup.remote]
    if not fitted:
        raise InputError("trains: remote driving needs a train with 'remote'")
    if with_video := [setup.number for setup in fitted if setup.remote and setup.remote.picture == "video"]:
        raise InputError(
            f"trains: between two agents the picture is a sketch, but {with_video[0]} has 'picture: video'"
        )
    return fitted
