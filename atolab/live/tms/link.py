"""Our own link between the TMS and agents in other processes: one JSON message in each frame.

An ATO-TS exchanges the messages of `rail_model.messages.traffic`. An agent with trains hears the orders, so that its
interlocking and RBC act on them too. Both ends first say `Hello`, and after a break each repeats how things stand.
"""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, is_dataclass
from typing import Any

from pydantic import TypeAdapter

from atolab.live.identity import THE_TMS, Kind, Party
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer
from atolab.live.links.sockets import Sockets
from atolab.live.pump import Pump
from atolab.live.shell import Shell
from atolab.live.tms.store import StoredOrder, digest
from atolab.live.tms.traffic import DISPATCHER, Traffic
from rail_model.actor import TMS, Actor, Address, ato_ts_address
from rail_model.messages import traffic as messages
from rail_model.messages.trackside import TrainLocated
from rail_model.network import Network

VERSION = 1


@dataclass(frozen=True)
class Hello:
    version: int
    party: Party
    network: str
    """A digest, as both ends must have the same line."""


_UPWARD = (messages.SessionChanged, messages.TrainStatus)
_TRAFFIC = tuple(kind for kind in vars(messages).values() if isinstance(kind, type) and is_dataclass(kind))
_DOWNWARD = (*_TRAFFIC, TrainLocated, StoredOrder)
_ADAPTERS = {kind.__name__: TypeAdapter[Any](kind) for kind in (Hello, *_DOWNWARD)}


def _encoded(message: object) -> bytes:
    name = type(message).__name__
    return json.dumps([name, _ADAPTERS[name].dump_python(message, mode="json")]).encode()


def _subject(message: object) -> Hashable | None:
    """What a message says the latest about, if it should be repeated after a break."""
    match message:
        case messages.TimeZone():
            return "time zone"
        case messages.Journey(train) | messages.JourneyEnded(train):
            return "journey", train
        case messages.Constraint(name) | messages.ConstraintLifted(name):
            return "constraint", name
        case messages.SessionChanged(train, trackside):
            return "session", train, trackside
        case messages.TrainStatus(train) | TrainLocated(train):
            return "position", train
    return None


class _Mirror(Actor):
    """Stands for the actor at the other end."""

    def __init__(self, address: Address) -> None:
        super().__init__(address)
        self.connection: Connection | None = None
        self._latest: dict[Hashable, object] = {}

    def attach(self, connection: Connection) -> None:
        self.connection = connection
        for message in self._latest.values():
            connection.send(_encoded(message))

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if (subject := _subject(payload)) is not None:
            self._latest[subject] = payload
        if self.connection:
            self.connection.send(_encoded(payload))

    def wake(self, now_ms: int) -> None:
        """It has no deadlines."""


class _End(Receiver):
    def __init__(self, own: Party, network: Network, expected: tuple[type, ...]) -> None:
        self._hello = Hello(VERSION, own, digest(network))
        self._expected = expected
        self._parties: dict[Connection, Party] = {}

    def opened(self, connection: Connection) -> None:
        connection.send(_encoded(self._hello))

    def closed(self, connection: Connection) -> None:
        self._parties.pop(connection, None)

    def received(self, connection: Connection, packet: bytes) -> None:
        party = self._parties.get(connection)
        try:
            name, body = json.loads(packet)
            message = _ADAPTERS[name].validate_python(body)
        except (ValueError, TypeError, KeyError, RecursionError):
            message = None
        if party and isinstance(message, self._expected):
            self._take(party, message)
        elif party or not isinstance(message, Hello):
            connection.refuse("that is not the next message of the link with the TMS")
        elif objection := self._objection(connection, message):
            connection.refuse(objection)
        else:
            self._parties[connection] = message.party
            self._meet(connection, message.party)

    def _objection(self, connection: Connection, hello: Hello) -> str | None:
        if hello.version != VERSION:
            return f"the peer speaks version {hello.version} of this link, and we {VERSION}"
        if connection.other not in (None, hello.party):
            return f"the peer must be {connection.other}, but says it is {hello.party}"
        return None if hello.network == self._hello.network else "the peer has another line; give both one scenario"

    def _meet(self, connection: Connection, party: Party) -> None:
        raise NotImplementedError

    def _take(self, party: Party, message: object) -> None:
        raise NotImplementedError


class TmsEnd(_End):
    """The TMS's end, for any number of agents."""

    def __init__(self, shell: Shell, traffic: Traffic) -> None:
        network = shell.scenario.network
        super().__init__(THE_TMS, network, _UPWARD)
        self._pump, self._traffic = shell.pump, traffic
        self._areas = {Party.trackside(network.nid_c, area.id): area.id for area in network.ato_areas}
        self._mirrors = {party: _Mirror(ato_ts_address(network.nid_c, area)) for party, area in self._areas.items()}
        for mirror in self._mirrors.values():
            shell.runtime.add(mirror)
        traffic.on_order.append(self._announce)

    def closed(self, connection: Connection) -> None:
        party = self._parties.pop(connection, None)
        if party in self._mirrors and (mirror := self._mirrors[party]).connection is connection:
            mirror.connection = None
            for train, view in self._traffic.trains.items():
                if (area := self._areas[party]) in view.sessions:
                    self._take(party, messages.SessionChanged(train, area, established=False))

    def _meet(self, connection: Connection, party: Party) -> None:
        if mirror := self._mirrors.get(party):
            if mirror.connection:
                mirror.connection.close("the same ATO-TS has connected again")
            mirror.attach(connection)
        elif party.kind is Kind.ENGINE:
            for stored in self._traffic.store.orders():
                _pass_on(stored, connection)
        else:
            connection.refuse(f"the line has no {party}")

    def _take(self, party: Party, message: object) -> None:
        if mirror := self._mirrors.get(party):
            self._pump.post(mirror.address, TMS, message)

    def _announce(self, stored: StoredOrder) -> None:
        for connection, party in list(self._parties.items()):
            if party.kind is Kind.ENGINE:
                _pass_on(stored, connection)


def _pass_on(stored: StoredOrder, connection: Connection) -> None:
    if stored.event is None:  # an agent with trains plays the scenario's events itself
        connection.send(_encoded(stored))


class _AgentEnd(_End):
    def __init__(self, own: Party, network: Network, deliver: Callable[[object], object]) -> None:
        super().__init__(own, network, _DOWNWARD)
        self.mirror = _Mirror(TMS)
        self._deliver = deliver

    def _meet(self, connection: Connection, party: Party) -> None:
        self.mirror.attach(connection)

    def _take(self, party: Party, message: object) -> None:
        self._deliver(message)


def join_as_trackside(shell: Shell, peer: Peer, area: int) -> None:
    """Make the TMS at `peer` that of the one ATO-TS in the shell."""
    network = shell.scenario.network
    own, address = Party.trackside(network.nid_c, area), ato_ts_address(network.nid_c, area)
    end = _AgentEnd(own, network, lambda message: shell.pump.post(TMS, address, message))
    shell.runtime.add(end.mirror)
    shell.sockets.caller(peer, own, THE_TMS, end).call()


def follow_orders(sockets: Sockets, pump: Pump, network: Network, peer: Peer, own: Party) -> None:
    """Give each order of the TMS at `peer`, once, to the local one that sets the routes."""
    followed: set[int] = set()

    def follow(message: object) -> None:
        if isinstance(message, StoredOrder) and message.id not in followed:
            followed.add(message.id)
            pump.post(DISPATCHER, TMS, message.order)

    sockets.caller(peer, own, THE_TMS, _AgentEnd(own, network, follow)).call()
