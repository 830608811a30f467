"""An ATO-TS that any number of trains can call."""

from contextlib import suppress
from functools import partial

from ato_ts import AtoTrackside
from atolab.live.identity import Party
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer
from atolab.live.remote import Translation
from atolab.live.shell import Shell
from protocol import PacketError, codec, ss126
from rail_model.actor import Address, Packet, TrainAddresses


async def open_trackside(shell: Shell, area: int, peer: Peer) -> None:
    network = shell.scenario.network
    (served,) = (found for found in network.ato_areas if found.id == area)
    shell.runtime.add(actor := AtoTrackside(network, served, profile=shell.scenario.radio.profile))
    await shell.sockets.listen(peer, Party.trackside(network.nid_c, area), _Trains(shell, actor.address, peer))


class _Trains(Receiver):
    """Each connection has an address of its own, so a packet replayed on another cannot divert a session."""

    def __init__(self, shell: Shell, trackside: Address, peer: Peer) -> None:
        self._shell = shell
        self._trackside = trackside
        self._translation = Translation(peer, shell.sockets)

    def opened(self, connection: Connection) -> None:
        send = partial(self._translation.outward, send=connection.send)
        self._shell.outlets[self._trackside, connection.name] = send

    def received(self, connection: Connection, packet: bytes) -> None:
        self._translation.inward(packet, partial(self._deliver, connection.name))

    def closed(self, connection: Connection) -> None:
        del self._shell.outlets[self._trackside, connection.name]
        self._shell.aliases.pop(connection.name, None)

    def _deliver(self, sender: Address, packet: Packet) -> None:
        shell = self._shell
        if (shell.trace or shell.readers) and sender not in shell.aliases:
            with suppress(PacketError):
                header = codec("ss126", profile=shell.sockets.layout).decode(packet.data)
                shell.aliases[sender] = TrainAddresses.of(ss126.train_number_from_wire(header["NID_OPERATIONAL"])).ato
        shell.record(shell.pump.post(sender, self._trackside, packet), sender, self._trackside, packet)
