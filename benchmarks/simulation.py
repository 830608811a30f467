"""How much faster than real time a run is, with the trace on, and how its cost grows with trains and line length.

python -m benchmarks.simulation
"""

import math
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from atolab.importers import load_train
from atolab.scenario.all_stations import all_stations
from atolab.scenario.model import Scenario
from atolab.simulation import Bench
from atolab.terminal import format_table
from atolab.trace import EventRecord
from rail_model.infrastructure import MAIN_TRACK, GradientStep, Platform, SpeedLimitStep, Station, Track
from rail_model.network import Network
from rail_model.timetable import Service
from rail_model.units import KMH

STATION_SPACING = 4000
HEADWAY = 360
ROUNDS = 3


def line(legs: int) -> Network:
    """A gradient every 250 m, and two speed limits between stations."""
    end = legs * STATION_SPACING
    platforms = (Platform(start=place - 100, end=place) for place in range(0, end + 1, STATION_SPACING))
    return Network(
        tracks=(Track(id=MAIN_TRACK, start=-500, end=end + 500),),
        speed_limits=tuple(
            SpeedLimitStep(start=x, speed=(100 if x % 4000 else 120) * KMH) for x in range(0, end, 2000)
        ),
        gradients=tuple(
            GradientStep(start=x, gradient=round(0.012 * math.sin(x / 700), 4)) for x in range(0, end, 250)
        ),
        stations=tuple(Station(name=f"Stop {n}", platforms=(platform,)) for n, platform in enumerate(platforms)),
    )


def scenario(legs: int, trains: int) -> Scenario:
    train, _ = load_train(Path(__file__).parent.parent / "examples" / "train.yaml")
    single = all_stations(line(legs), train, 0.1)
    services = tuple(_later(single.timetable.services[0], index) for index in range(trains))
    return single.revised(timetable=single.timetable.revised(services=services))


def _later(service: Service, index: int) -> Service:
    shift = index * HEADWAY
    calls = (
        c.revised(arrival=c.arrival and c.arrival + shift, departure=c.departure and c.departure + shift)
        for c in service.calls
    )
    return Service(number=str(index + 1), calls=tuple(calls))


def cost(case: Scenario) -> float:
    """Seconds of CPU, set-up included, for each second that a train is simulated."""
    train_ms = 0

    def count(record: EventRecord) -> None:
        nonlocal train_ms
        train_ms += {"power_up": -record.time_ms, "journey_end": record.time_ms}.get(record.kind, 0)

    with TemporaryDirectory() as folder:
        started = time.process_time()
        bench = Bench(case)
        bench.observers.append(count)
        outcome = bench.run(Path(folder, "trace"))
        spent = time.process_time() - started
    if outcome.failures:
        raise RuntimeError(outcome.failures[0])
    return spent / (train_ms / 1000)


def main() -> None:
    cases = {"1 train, 20 km": scenario(5, 1), "10 trains, 20 km": scenario(5, 10), "1 train, 200 km": scenario(50, 1)}
    rounds = [[cost(case) for case in cases.values()] for _ in range(ROUNDS)]
    costs = [median(column) for column in zip(*rounds, strict=True)]
    rows = [(name, f"{1 / found:.0f}", f"{found / costs[0]:.2f}") for name, found in zip(cases, costs, strict=True)]
    print(format_table(["Case", "Train seconds a CPU second", "Relative cost"], rows, text_columns=[0]))


if __name__ == "__main__":
    main()
