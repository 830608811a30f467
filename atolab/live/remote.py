"""An actor that is really a device at the far end of some links."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

from atolab.live.identity import Party
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer
from atolab.live.links.sockets import Sockets
from atolab.live.pump import Pump
from protocol import PacketError, codec, perception
from protocol.ss126 import PacketNumber
from rail_model.actor import Actor, Address, Interface, Packet


class Translation:
    """Between a peer's own layout and the built-in one of the actors and the trace. Usually they are the same."""

    def __init__(self, peer: Peer, sockets: Sockets) -> None:
        self.interface = Interface(peer.interface)
        self._ours = codec(peer.interface, profile=sockets.layout if self.interface is Interface.SS126 else None)
        self._theirs = peer.codec(sockets.layout) or self._ours
        self._log = sockets.log

    def inward(self, data: bytes, deliver: Callable[[Packet], None]) -> None:
        if self._is_object_list(data):
            deliver(Packet(Interface.PERCEPTION, data))
            return
        try:
            data = data if self._theirs is self._ours else self._ours.encode(self._theirs.decode(data))
        except PacketError as error:
            self._log(f"link/{self.interface}", "bad_packet", reason=str(error))
        else:
            deliver(Packet(self.interface, data))

    def outward(self, data: bytes, send: Callable[[bytes], None]) -> None:
        try:
            if self._theirs is not self._ours and not self._is_object_list(data):
                data = self._theirs.encode(self._ours.decode(data))
        except PacketError as error:
            self._log(f"link/{self.interface}", "not_sent", reason=f"it does not fit the peer's layout: {error}")
        else:
            send(data)

    def _is_object_list(self, data: bytes) -> bool:
        """Object lists share the vehicle's link, under a packet number that no known packet of SUBSET-139 has."""
        return self.interface is Interface.SS139 and data.startswith(bytes([perception.PacketNumber.OBJECT_LIST]))


class _Arrival(NamedTuple):
    receiver: Address
    packet: Packet


class Remote(Actor):
    """It has one link for each local actor that it speaks with. What is no packet does not reach the device."""

    def __init__(self, address: Address, pump: Pump, sockets: Sockets) -> None:
        super().__init__(address)
        self.heard = asyncio.Event()
        """Set once a valid packet has come over any link."""
        self._pump = pump
        self._sockets = sockets
        self._outlets: dict[Address, Callable[[bytes], None]] = {}

    def call(self, local: Address, peer: Peer, own: Party, called: Party) -> None:
        port = self._port(local, peer)
        caller = self._sockets.caller(peer, own, called, port)

        def send(data: bytes) -> None:
            port.translation.outward(data, caller.send)
            if peer.interface == Interface.SS126 and data[0] == PacketNumber.SESSION_TERMINATION:
                caller.release("the session has ended")  # SUBSET-037-3 6.2.1.1.6

        self._outlets[local] = send
        if peer.interface != Interface.SS126:
            caller.call()

    async def listen(self, local: Address, peer: Peer, own: Party) -> None:
        port = self._port(local, peer)
        await self._sockets.listen(peer, own, port)
        self._outlets[local] = port.answer

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, _Arrival):
            self.send(*payload)
        elif isinstance(payload, Packet) and sender in self._outlets:
            self._outlets[sender](payload.data)

    def wake(self, now_ms: int) -> None:
        """It has no deadlines."""

    def _port(self, local: Address, peer: Peer) -> "_Port":
        def arrive(packet: Packet) -> None:
            self._pump.post(self.address, self.address, _Arrival(local, packet))

        return _Port(Translation(peer, self._sockets), arrive, self.heard)


class _Port(Receiver):
    """The device is whoever has sent the latest packet, of those that have ever sent a valid one."""

    def __init__(self, translation: Translation, arrive: Callable[[Packet], None], heard: asyncio.Event) -> None:
        self.translation = translation
        self._arrive = arrive
        self._heard = heard
        self._device: Connection | None = None

    def received(self, connection: Connection, packet: bytes) -> None:
        if connection.is_paired:
            self._device = connection
            self._heard.set()
        self.translation.inward(packet, self._arrive)

    def answer(self, data: bytes) -> None:
        if self._device:
            self.translation.outward(data, self._device.send)
