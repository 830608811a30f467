"""ATO over packet 44 outside the radio: between ATO-TS and RBC, and between the two on-boards. Both hops are ours."""

from dataclasses import dataclass
from typing import Final, Literal

from rail_model.actor import Packet

Bearer = Literal["direct", "packet-44"]
"""What carries the ATO's data: its own radio link, or the messages of ETCS."""

MESSAGE_BYTES: Final = 493
"""To split a value for: the 500 bytes of SUBSET-040 4.2.2.1, less the packet that names the ATO-TS."""


@dataclass(slots=True)
class Relayed(Packet):
    """A payload of kind `ato44` on one hop. The payload has no address, so the hop tells whose it is."""

    trackside: tuple[int, int]
    """NID_C and NID_ATOTS."""
    engine: int | None = None
    """NID_ENGINE. On board it goes without saying."""
