"""The bench's side of the links to a device, and what goes wrong on them."""

import asyncio
from contextlib import suppress
from typing import Any

from atolab.errors import InputError
from atolab.live.bench import LiveBench
from atolab.live.links.sockets import Sockets
from atolab.live.log import Log
from atolab.scenario import Scenario
from protocol import PacketError, codec
from protocol.common import AtoState
from rail_model.actor import Address, Event, Interface, Packet

_TROUBLES = ("pairing_failed", "call_failed", "refused", "frame_ignored", "not_sent", "bad_packet")


class PairingError(InputError):
    """The device and the bench do not get to talk, so further cases would be in vain."""


class LinkLog(Log):
    """Keeps what the links complain of. The trace has all else."""

    def __init__(self) -> None:
        super().__init__()
        self.troubles: dict[str, None] = {}
        """Each once, in their order."""
        self.is_misunderstood = asyncio.Event()
        """Set when a link's first bytes make no sense."""

    def write(self, record: dict[str, Any]) -> None:
        source, details = record["from"], record["details"]
        if record["event"] == "clock_held_back":
            self.troubles["the bench could not keep the pace, so the two clocks have drifted apart"] = None
        elif source.startswith("link/") and record["event"] in _TROUBLES:
            words = [
                details.get("reason"),
                details.get("finding"),
                (raw := details.get("first_bytes")) and f"got {raw}",
            ]
            self.troubles[f"{source.removeprefix('link/')}: {'; '.join(filter(None, words))}"] = None
            if raw:
                self.is_misunderstood.set()


class DeviceBench(LiveBench):
    """A foreign ATO-OB reports no events, so its state is read from its commands to the train."""

    def __init__(self, scenario: Scenario, sockets: Sockets, foreign_onboard: Address | None) -> None:
        super().__init__(scenario, sockets)
        self._foreign_onboard = foreign_onboard
        self._commands = codec("ss139")
        self._state = AtoState.NP

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        arrivals = super().carry(now_ms, sender, receiver, packet)
        if sender == self._foreign_onboard and packet.interface is Interface.SS139:
            with suppress(PacketError):  # the monitor reports that
                state = AtoState(self._commands.decode(packet.data).get("M_ATO_State", self._state))
                if state is not self._state:
                    details: dict[str, object] = {"state": state.name, "previous": self._state.name}
                    self._state = state
                    self.observe(now_ms, sender, Event("ato_state", details))
        return arrivals
