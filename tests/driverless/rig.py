"""The whole bench on the line of the driverless cases, with some of its keys changed."""

from importlib.resources import files
from pathlib import Path

from atolab.scenario import load_scenario
from atolab.simulation import Bench
from protocol import codec
from rail_model.actor import Interface

BASE = load_scenario(Path(str(files("atolab.conformance") / "bases" / "driverless.yaml")))
DEPARTURE = 8 * 3600
LEAD = 10
"""The train powers up this long before its departure, and the run begins a second earlier."""


def at(seconds, action, **keys):
    """An event, so many seconds after the departure."""
    return {"when": {"time": "07:59:50"}, "after": LEAD + seconds, "do": {"action": action, **keys}}


def passing(position, action, /, **keys):
    return {"when": {"train": 12, "passes": position}, "do": {"action": action, **keys}}


def thing(kind, position, offset=0, **keys):
    return at(0, "place-object", id=kind, kind=kind, position=position, offset=offset, **keys)


class Run:
    def __init__(self, *events, until=130, line=None, train=None, setup=None, **keys):
        self.scenario = scenario = BASE.revised(
            network=BASE.network.revised(**line or {}),
            train_types={"unit": BASE.train_types["unit"].revised(**train or {})},
            trains=[BASE.trains[0].revised(**setup or {})],
            events=events,
            **keys,
        )
        self.records, self.bench = [], Bench(scenario)
        self.bench.observers.append(self.records.append)
        self._carried = []
        for interface in (Interface.SS126, Interface.SS130, Interface.SS139):
            self.bench.links[interface] = self._tapped(self.bench.links.get(interface))
        self._until_ms = scenario.timetable.utc_ms(DEPARTURE + until)

    def run(self):
        self.outcome = self.bench.run(until_ms=self._until_ms)
        return self

    def events(self, kind):
        return [record.details for record in self.records if record.kind == kind]

    def times(self, kind):
        """In seconds after the departure."""
        return [record.time_ms / 1000 - LEAD - 1 for record in self.records if record.kind == kind]

    def packets(self, kind):
        decode = codec(kind, profile="b1-extended" if kind == "ss126" else None).decode
        return [decode(packet.data) for packet in self._carried if packet.interface == kind]

    def column(self, kind, key):
        return [details[key] for details in self.events(kind)]

    @property
    def has_arrived(self):
        stops = self.outcome.trains[0].stops
        return bool(stops) and stops[-1].name == "Birch" and abs(stops[-1].error_m) < 0.5

    def top_speed(self, start, end):
        return max(motion["speed"] for motion in self.events("motion") if start <= motion["position"] <= end)

    def _tapped(self, link):
        def carry(now_ms, sender, receiver, packet):
            self._carried.append(packet)
            return link(now_ms, sender, receiver, packet) if link else [(0, packet)]

        return carry
