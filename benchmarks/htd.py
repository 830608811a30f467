"""Time the trackside with Hybrid Train Detection as the line grows: python -m benchmarks.htd"""

from time import process_time

from benchmarks.trackside import STEPS, TRAIN_LENGTH, Traffic
from etcs_stub.trackside import Trackside
from protocol import Value
from rail_model.actor import TMS, WAYSIDE
from rail_model.messages.trackside import SectionDetected, SetRoute
from rail_model.network import Network
from rail_model.signalling import SignallingPlan

TRAINS, HEADWAY, VSS, TTD = 200, 2400, 500, 1000


def line(vss: int) -> Network:
    length = VSS * vss
    borders = range(TTD, length, TTD)
    return Network.model_validate(
        {
            "tracks": [{"id": "main", "start": 0, "end": length}],
            "speed_limits": [{"start": 0, "speed": "100 km/h"}],
            "markers": [{"id": at, "position": at, "direction": "up", "overlap": 0} for at in borders],
            "balise_groups": [{"id": at // 500, "position": at} for at in range(0, length, 500)],
            "htd": {
                "areas": [{"start": 0, "end": length, "vss_length": VSS}],
                "margins": {"short_overlap": 0, "long_overlap": None, "rear": 0},
            },
        }
    )


class HybridTraffic(Traffic):
    """The same trains on every length of line. Each starts just before a TTD border, and confirms its integrity."""

    def __init__(self, vss: int) -> None:
        network = line(vss)
        self.plan = SignallingPlan(network)
        self.fronts = {f"{number}": HEADWAY * number // TTD * TTD - 50 for number in range(1, TRAINS + 1)}
        self.now_ms, self.authorities = 0, 0
        self._occupied = set(self.plan.ttds)
        self._routes = [route.id for route in sorted(self.plan.route_by_id.values(), key=lambda r: r.entry.position)]
        started = process_time()
        self.trackside = Trackside(network)
        self.seconds = process_time() - started

    def start(self) -> None:
        self._detect()
        self._set_routes()
        for train in self.fronts:
            self._connect(train)
        self._wait()

    def step(self) -> None:
        self._set_routes()
        super().step()

    def _set_routes(self) -> None:
        for front in self.fronts.values():
            for route in self._routes[front // VSS : front // VSS + 2]:
                self._deliver(TMS, SetRoute(route))

    def _detect(self) -> None:
        ends = (end for front in self.fronts.values() for end in (front, front - TRAIN_LENGTH))
        occupied = {f"TTD {end // TTD + 1}" for end in ends}
        for ttd in [*sorted(occupied - self._occupied), *sorted(self._occupied - occupied)]:
            self._deliver(WAYSIDE, SectionDetected(ttd, ttd in occupied))
        self._occupied = occupied

    def _position(self, train: str) -> Value:
        return super()._position(train) | {"Q_INTEGRITY": 1, "L_TRAININT": TRAIN_LENGTH + 3}


def main() -> None:
    HybridTraffic(1000).start()  # the codecs are generated at first use
    print("   VSS   start (ms)   changes   authorities   per report (µs)   ratio")
    traffics = {vss: HybridTraffic(vss) for vss in (1000, 3000, 10_000)}
    start_ms = {}
    for vss, traffic in traffics.items():
        traffic.start()
        start_ms[vss], traffic.seconds = 1000 * traffic.seconds, 0.0
        traffic.trackside.events.clear()
    for _ in range(STEPS):  # in turns, so that other load on the machine falls on all alike
        for traffic in traffics.values():
            traffic.step()
    for vss, traffic in traffics.items():
        changes = sum(event.kind == "vss" for event in traffic.trackside.events)
        report_us, ratio = traffic.seconds / STEPS / TRAINS * 1e6, traffic.seconds / traffics[1000].seconds
        print(f"{vss:6}{start_ms[vss]:13.0f}{changes:10}{traffic.authorities:14}{report_us:18.0f}{ratio:8.2f}")


if __name__ == "__main__":
    main()
