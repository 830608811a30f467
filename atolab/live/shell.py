"""Some actors on their own in real time, with a log and perhaps a trace, but no judge."""

from collections.abc import Callable
from pathlib import Path

from atolab.live.links.sockets import Sockets
from atolab.live.pump import Pump
from atolab.live.recording import recording
from atolab.scenario.model import Scenario
from atolab.simulation.runtime import Runtime
from atolab.trace import EventRecord, PacketRecord, TraceWriter
from rail_model.actor import Address, Event, Packet


class Shell:
    def __init__(self, scenario: Scenario, sockets: Sockets, tick_s: float) -> None:
        self.scenario = scenario
        self.sockets = sockets
        self.runtime = Runtime(self, sockets.clock.start_ms)
        self.pump = Pump(self.runtime, sockets.clock, sockets.log, tick_s)
        self.observers: list[Callable[[Event], None]] = []
        self.readers: list[Callable[[PacketRecord | EventRecord], None]] = []
        """Each is called with every record that a trace would hold."""
        self.outlets: dict[tuple[Address, Address], Callable[[bytes], None]] = {}
        """By sender and receiver, for receivers that come and go and so are no actors."""
        self.aliases: dict[Address, Address] = {}
        """What the trace calls those."""
        self.trace: TraceWriter | None = None
        self.start_ms = self.runtime.now_ms
        self._early: list[EventRecord] | None = []

    async def run(self, trace: Path | None) -> None:
        with recording(trace, self.scenario, self.start_ms) as self.trace:
            early, self._early = self._early or [], None
            for record in early if self.trace else ():
                self._record(record)
            await self.pump.run()

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        self.record(now_ms, sender, receiver, packet)
        if send := self.outlets.get((sender, receiver)):
            send(packet.data)
        return [(0, packet)]

    def record(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> None:
        sender, receiver = self.aliases.get(sender, sender), self.aliases.get(receiver, receiver)
        if self.trace:
            self.trace.packet(now_ms - self.start_ms, sender, receiver, packet)
        for reader in self.readers:
            reader(PacketRecord(now_ms - self.start_ms, sender, receiver, packet.interface.value, packet.data, False))

    def observe(self, now_ms: int, sender: Address, event: Event) -> None:
        self._record(record := EventRecord(now_ms - self.start_ms, sender, *event))
        for reader in self.readers:
            reader(record)
        self.sockets.log(sender, event.kind, **event.details)
        for observer in self.observers:
            observer(event)

    def _record(self, record: EventRecord) -> None:
        if self._early is not None:
            self._early.append(record)
        elif self.trace:
            self.trace.event(record)
