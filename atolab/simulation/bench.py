"""Sets up the actors of a scenario, connects them and records what passes between them."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from random import Random

from ato_ob import AtoOnboard
from ato_ts import AtoTrackside
from atolab.judge import Judge
from atolab.outcome import Outcome
from atolab.scenario.model import Scenario, TrainSetup
from atolab.simulation.director import DIRECTOR, Director
from atolab.simulation.radio import RADIO, SYSTEMS, Disturbed, RadioNetwork
from atolab.simulation.remote import wire_remote
from atolab.simulation.runtime import Runtime
from atolab.trace import EventRecord, PacketRecord, TraceWriter
from etcs_stub.onboard import EtcsOnboard
from etcs_stub.trackside import Trackside, program_balises
from rail_model.actor import Actor, Address, Event, Interface, Packet, TrainAddresses
from tms_stub import TrafficManagement
from train_sim import Ground, Vehicle, Wayside
from train_sim.automation import Manning
from train_sim.platforms import PlatformDisplays

TRACKSIDE_LEAD_MS = 1000
"""The trackside starts this long before the first train."""
BENCH: Address = "bench"
_VIDEO = Interface.VIDEO

Link = Callable[[int, Address, Address, Packet], list[tuple[int, Packet]]]
"""Given the time, the sender, the receiver and a packet: what arrives, each with its delay."""


def simulate(scenario: Scenario, trace: str | Path | None = None) -> Outcome:
    """Run a scenario to its end and judge it. `trace` names a new file to record it in."""
    return Bench(scenario).run(trace)


class Bench:
    """One run of a scenario. Before it, an actor can be replaced and observers added."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario = scenario.equipped()
        self.observers: list[Callable[[EventRecord], None]] = []
        """Each is called with every event, the true motion included."""
        self.packet_observers: list[Callable[[PacketRecord], None]] = []
        """Each is called with every packet that a trace would hold."""
        self.links: dict[Interface, Link] = {}
        """What carries the packets of an interface. One without an entry has no delay and loses nothing."""
        network, timetable = scenario.network, scenario.timetable
        self._start_ms = min(map(self._power_up_ms, scenario.setups.values())) - TRACKSIDE_LEAD_MS
        self._runtime = Runtime(self, self._start_ms)
        self._trace: TraceWriter | None = None
        self._judge = Judge(scenario, self._start_ms)
        ground = Ground(network, program_balises(network))
        self.place(Wayside(ground))
        self.place(PlatformDisplays())
        self.place(Trackside(network))
        for area in network.ato_areas:
            self.place(AtoTrackside(network, area, profile=scenario.radio.profile, bearer=scenario.radio.bearer))
        self.place(TrafficManagement(network, timetable))
        vehicles = {number: self._add_train(setup, ground) for number, setup in scenario.setups.items()}
        self._radio = RadioNetwork(scenario, vehicles, lambda event: self.observe(self._runtime.now_ms, RADIO, event))
        self.links.update(dict.fromkeys(SYSTEMS, self._radio.carry))
        self._director = Director(scenario, self._radio)
        self.place(self._director)
        for setup in scenario.setups.values():
            if setup.remote:
                wire_remote(self, setup)

    @property
    def start_ms(self) -> int:
        """From which the times of records count."""
        return self._start_ms

    @property
    def runtime(self) -> Runtime:
        return self._runtime

    def actor(self, address: Address) -> Actor:
        return self._runtime.actors[address]

    def place(self, actor: Actor) -> None:
        """Add an actor, or put it in the place of the one at its address."""
        self._runtime.add(actor)

    def run(self, trace: str | Path | None = None, *, until_ms: int | None = None) -> Outcome:
        """Run until every journey has ended, the scenario's overtime is up, or the time `until_ms` if given."""
        timetable, runtime = self.scenario.timetable, self._runtime
        last_arrival = max(service.last_arrival for service in timetable.services)
        with ExitStack() as stack:
            if trace is not None:
                self._trace = stack.enter_context(TraceWriter(Path(trace), self.scenario, self._start_ms))
            runtime.run(
                until_ms or timetable.utc_ms(last_arrival + self.scenario.limits.overtime), self._judge.all_ended
            )
            self.observe(runtime.now_ms, BENCH, Event("end_of_run", {}))
        return self._judge.outcome()

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        link = self.links.get(packet.interface)
        arrivals = link(now_ms, sender, receiver, packet) if link else [(0, packet)]
        if sender in self._director.overhears and packet.interface is Interface.SS139:
            self._runtime.post(now_ms, sender, DIRECTOR, packet)
        if (self._trace is not None or self.packet_observers) and packet.interface is not _VIDEO:
            time_ms, is_lost = now_ms - self._start_ms, not arrivals
            for _, arrived in arrivals or [(0, packet)]:
                if self._trace is not None:
                    self._trace.packet(time_ms, sender, receiver, arrived, is_lost)
                for observer in self.packet_observers:
                    observer(PacketRecord(time_ms, sender, receiver, packet.interface.value, arrived.data, is_lost))
        return arrivals

    def observe(self, now_ms: int, sender: Address, event: Event) -> None:
        if event.kind == "bad_packet" and isinstance(packet := self._runtime.in_hand, Disturbed):
            event = Event(event.kind, {**event.details, "link_faults": list(packet.faults)})
        record = EventRecord(now_ms - self._start_ms, sender, *event)
        if self._trace is not None:
            self._trace.event(record)
        self._judge.observe(record)
        for observer in self.observers:
            observer(record)
        if self._director.awaits(sender, event):
            self._runtime.post(now_ms, sender, DIRECTOR, event)

    def _power_up_ms(self, setup: TrainSetup) -> int:
        departure = self.scenario.itineraries[setup.number].service.first_departure
        return self.scenario.timetable.utc_ms(departure) - round(setup.preparation * 1000)

    def _add_train(self, setup: TrainSetup, ground: Ground) -> Vehicle:
        scenario, network = self.scenario, self.scenario.network
        addresses, train = TrainAddresses.of(setup.number), scenario.train(setup.number)
        itinerary = scenario.itineraries[setup.number]
        is_split_off = setup.number in scenario.split_off
        sensor_seed = f"{scenario.seed}/{setup.number}/sensor"
        vehicle = Vehicle(
            addresses,
            train,
            ground,
            itinerary,
            scenario.timetable,
            power_up_ms=None if is_split_off else self._power_up_ms(setup),
            deviation=setup.errors.draw(Random(f"{scenario.seed}/{setup.number}")),
            style=setup.driver,
            ato_on=setup.ato_on,
            manning=Manning(scenario.crew(setup.number), setup.remote is not None, sensor_seed, setup.perception),
        )
        stored = vehicle.stored_position() if setup.position_known and not is_split_off else None
        start = vehicle.footprint.chainage
        home = min(network.ato_areas, key=lambda area: max(area.start - start, start - area.end))
        self.place(vehicle)
        self.place(
            EtcsOnboard(
                addresses, setup.engine or 0, train, stored_position=stored, national_values=network.national_values
            )
        )
        radio = scenario.radio
        self.place(AtoOnboard(addresses, train, (network.nid_c, home.id), profile=radio.profile, bearer=radio.bearer))
        return vehicle
