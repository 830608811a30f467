"""ATO over ETCS packet 44: kind `ato44`, and the way of a SUBSET-126 value through it.

The header follows annex I of D. Emery's 2017 paper on ATO for long distance trains. The bodies are our own layout.

    for payload in split(journey_profile):
        send_by_radio(wrap(payload))

    reassembler = Reassembler()
    if (payload := unwrap(packet)) is not None and (value := reassembler.add(payload)) is not None:
        ...

`layouts` has the keys of each value.
"""

from protocol.ato44.bearer import split, unwrap, wrap
from protocol.ato44.reassembly import Reassembler
from protocol.ato44.variables import PLATFORM_DATA, SCREEN_DOOR_DATA, V_TP

__all__ = ["PLATFORM_DATA", "SCREEN_DOOR_DATA", "V_TP", "Reassembler", "split", "unwrap", "wrap"]
