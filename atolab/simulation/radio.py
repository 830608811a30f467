"""The radio between trains and trackside: a delay, holes, cuts and seeded faults."""

from collections.abc import Callable
from dataclasses import dataclass

from atolab.scenario.events import CutRadio
from atolab.scenario.model import Scenario
from atolab.simulation.link_faults import Delivery, Fault, FaultyLink
from rail_model.actor import Address, Event, Interface, Packet, TrainAddresses
from train_sim import Vehicle

RADIO: Address = "radio"
SYSTEMS = {Interface.RADIO: "etcs", Interface.SS126: "ato", Interface.ATO44: "ato"}
AFTER_CORRUPTION = "after-corruption"
"""A corrupted packet that was believed, say with a time stamp in the future, makes sound ones look wrong."""


@dataclass(slots=True)
class Disturbed(Packet):
    """A packet that its receiver may refuse through no fault of the sender."""

    faults: tuple[str, ...]


class RadioNetwork:
    """A packet is lost if, when it is sent, the train's front is in a hole or its radio is cut."""

    def __init__(self, scenario: Scenario, vehicles: dict[str, Vehicle], report: Callable[[Event], None]) -> None:
        self._delay_ms = round(scenario.radio.delay * 1000)
        self._faults = scenario.radio.faults
        self._seed = scenario.seed
        self._holes = scenario.network.radio_holes
        self._vehicles = vehicles
        self._report = report
        self._train_at = {address: number for number in vehicles for address in TrainAddresses.of(number)}
        self._cut_until_ms: dict[tuple[str, str], int] = {}
        self._links: dict[tuple[Address, Address], FaultyLink] = {}
        self._misled: set[tuple[str, str]] = set()
        """The trains and systems on whose link a corrupted packet has arrived."""

    def cut(self, now_ms: int, cut: CutRadio) -> None:
        for system in SYSTEMS.values():
            if cut.affects in (system, "both"):
                until_ms = now_ms + round(cut.duration * 1000)
                self._cut_until_ms[cut.train, system] = max(until_ms, self._cut_until_ms.get((cut.train, system), 0))

    def carry(self, now_ms: int, sender: Address, receiver: Address, packet: Packet) -> list[tuple[int, Packet]]:
        """What arrives, each with its delay."""
        number, system = self._train_at.get(sender) or self._train_at.get(receiver), SYSTEMS[packet.interface]
        if number is None:  # the cable between the RBC and an ATO-TS
            return [(0, packet)]
        if now_ms < self._cut_until_ms.get((number, system), 0):
            return []
        if packet.interface is Interface.ATO44:  # the cable between the two on-boards
            return [(0, packet)]
        position = self._vehicles[number].footprint.chainage
        if any(hole.covers(position) and hole.affects in (system, "both") for hole in self._holes):
            return []
        if (faults := self._faults) is None or faults.affects not in (system, "both"):
            return [(self._delay_ms, packet)]
        if (sender, receiver) not in self._links:
            self._links[sender, receiver] = FaultyLink(faults, f"{self._seed}/{number}", f"{sender}/{receiver}")
        arrivals = []
        for drawn in self._links[sender, receiver].carry(now_ms, packet.data):
            delivery = drawn._replace(delay_ms=self._delay_ms + drawn.delay_ms)
            is_discarded = Fault.CORRUPTED in delivery.faults and faults.integrity_check
            if delivery.faults:
                self._report(_fault_event(sender, receiver, packet, delivery, is_discarded))
            if not is_discarded:
                arrivals.append((delivery.delay_ms, self._as_it_arrives(packet, delivery, (number, system))))
        return arrivals

    def _as_it_arrives(self, packet: Packet, delivery: Delivery, link: tuple[str, str]) -> Packet:
        faults = (*map(str, delivery.faults), *([AFTER_CORRUPTION] if link in self._misled else []))
        if Fault.CORRUPTED in delivery.faults:
            self._misled.add(link)
        return Disturbed(packet.interface, delivery.data, faults) if faults else packet


def _fault_event(sender: Address, receiver: Address, packet: Packet, delivery: Delivery, is_discarded: bool) -> Event:
    return Event(
        "link_fault",
        {
            "sender": sender,
            "receiver": receiver,
            "faults": list(map(str, delivery.faults)),
            "sent": packet.data.hex(),
            "delay": None if is_discarded else delivery.delay_ms / 1000,
        },
    )
