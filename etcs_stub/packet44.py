"""How the RBC and the on-board put ATO data into a radio message. The arrangement is ours.

A packet 44 may be repeated (SUBSET-026 8.4.1.4.1, 8.4.1.5.1), so one names the ATO-TS and the next holds the payload.
"""

from collections.abc import Iterable, Iterator
from typing import Final

from protocol import Value
from protocol.ato44 import unwrap, wrap
from protocol.ss126.variables import NID_ATOTS
from rail_model.actor import Interface, Packet
from rail_model.messages.relay import Relayed

ADDRESS_XUSER: Final = 501
LONGEST_PAYLOAD_BYTES: Final = 459
"""What is left of 500 bytes (SUBSET-040 4.2.2.1) in message 136, beside the longest position report."""
_ADDRESS_BYTES: Final = 3


class UnfitError(ValueError):
    """Data that no radio message can carry."""


def to_packets(packet: Packet) -> list[Value]:
    if not isinstance(packet, Relayed):
        raise UnfitError("it names no ATO-TS")
    if len(packet.data) > LONGEST_PAYLOAD_BYTES:
        raise UnfitError(f"it has {len(packet.data)} bytes, and a radio message holds {LONGEST_PAYLOAD_BYTES}")
    nid_c, nid_atots = packet.trackside
    address = (nid_c << NID_ATOTS.bits | nid_atots).to_bytes(_ADDRESS_BYTES)
    return [wrap(address, nid_xuser=ADDRESS_XUSER), wrap(packet.data)]


def from_packets(packets: Iterable[Value], engine: int | None = None) -> Iterator[Relayed]:
    """The ATO data among the packets of a message. A payload that follows no address is for nobody."""
    trackside = None
    for packet in packets:
        if (address := unwrap(packet, nid_xuser=ADDRESS_XUSER)) is not None:
            trackside = divmod(int.from_bytes(address), 1 << NID_ATOTS.bits) if len(address) == _ADDRESS_BYTES else None
        elif trackside and (payload := unwrap(packet)) is not None:
            yield Relayed(Interface.ATO44, payload, trackside, engine)
