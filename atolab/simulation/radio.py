"""The radio between trains and trackside: a delay, holes and cuts."""

from atolab.scenario.events import CutRadio
from atolab.scenario.model import Scenario
from rail_model.actor import Address, Interface, TrainAddresses
from train_sim import Vehicle

SYSTEMS = {Interface.RADIO: "etcs", Interface.SS126: "ato"}


class RadioNetwork:
    """A packet is lost if, when it is sent, the train's front is in a hole or its radio is cut."""

    def __init__(self, scenario: Scenario, vehicles: dict[str, Vehicle]) -> None:
        self._delay_ms = round(scenario.radio.delay * 1000)
        self._holes = scenario.network.radio_holes
        self._vehicles = vehicles
        self._train_at = {address: number for number in vehicles for address in TrainAddresses.of(number)}
        self._cut_until_ms: dict[tuple[str, str], int] = {}

    def cut(self, now_ms: int, cut: CutRadio) -> None:
        for system in SYSTEMS.values():
            if cut.affects in (system, "both"):
                until_ms = now_ms + round(cut.duration * 1000)
                self._cut_until_ms[cut.train, system] = max(until_ms, self._cut_until_ms.get((cut.train, system), 0))

    def delay_ms(self, now_ms: int, sender: Address, receiver: Address, interface: Interface) -> int | None:
        """None for a packet that is lost."""
        number, system = self._train_at.get(sender) or self._train_at[receiver], SYSTEMS[interface]
        position = self._vehicles[number].footprint.chainage
        in_hole = any(hole.covers(position) and hole.affects in (system, "both") for hole in self._holes)
        return None if in_hole or now_ms < self._cut_until_ms.get((number, system), 0) else self._delay_ms
