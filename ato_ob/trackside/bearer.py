"""The step between SUBSET-126 values and what travels. Nothing else on board knows bytes or addresses of an ATO-TS."""

from collections.abc import Callable

from ato_ob.journey.profiles import Id
from ato_ob.links import InvalidPacketError
from protocol import Value, codec
from rail_model.actor import Address, Interface, Packet, ato_ts_address


class RadioBearer:
    """One packet at a time, to and from the address of an ATO-TS."""

    def __init__(self, profile: str, send: Callable[[Address, object], None]) -> None:
        self._codec = codec(Interface.SS126.value, profile=profile)
        self._send = send
        self._called: dict[Address, Id] = {}

    def transmit(self, trackside: Id, packet: Value) -> None:
        address = ato_ts_address(*trackside)
        self._called[address] = trackside
        self._send(address, Packet(Interface.SS126, self._codec.encode(packet)))

    def read(self, sender: Address, data: bytes) -> tuple[Id, Value]:
        """Unknown numbers and spare values raise PacketError (10.1.7.2 a and d)."""
        packet = self._codec.decode(data)
        if sender not in self._called:
            raise InvalidPacketError("the train has not called this sender")
        return self._called[sender], packet
