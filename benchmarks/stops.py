"""Stopping, punctuality and energy on the whole bench: python -m benchmarks.stops

By default it drives seeded journeys of ten stops over random lines. With --line and --train it drives those files.
"""

import argparse
import statistics
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

import numpy as np
from tabulate import tabulate

from ato_ob.course import Goal
from ato_ob.driving.envelope import Calibration
from ato_ob.driving.schedule import Departure, Schedule
from ato_ob.driving.terrain import Terrain
from ato_ob.planner import Vehicle
from atolab.importers import load_line, load_train
from atolab.outcome import Stop
from atolab.running_times import ENGAGING_TIME, course_along, leg_envelope
from atolab.scenario.all_stations import RUNNING_NUMBER, all_stations
from atolab.scenario.model import Scenario, TrainSetup
from atolab.simulation.bench import Bench
from atolab.trace import EventRecord
from benchmarks.trains import FREIGHT, UNIT
from rail_model.network import Network
from rail_model.train import Train
from rail_model.units import KMH, KWH
from train_sim.actions import DrivingStyle
from train_sim.model_errors import Deviation

STOPS_PER_JOURNEY = 10
STEEPEST = 0.035
FREIGHT_EVERY = 5
ACCURATE, PUNCTUAL = 0.25, 2.0
ON_TIME = 3.0
"""The driver's energy counts only on legs driven this close to the timetable."""


class Job(NamedTuple):
    name: str
    network: Network
    train: Train
    supplement: float
    seed: int
    with_driver: bool


class Leg(NamedTuple):
    ato: Stop
    optimum_kwh: float
    driver: Stop | None


class Result(NamedTuple):
    job: Job
    legs: list[Leg]
    interventions: int
    fallbacks: int
    failures: tuple[str, ...]


def random_line(random: Random, train: Train) -> Network:
    """Gradients are drawn evenly, and mostly lead back to the first height, so that net energies can be added up."""
    shortest = train.length + 500
    stops = list(accumulate((round(random.uniform(shortest, 1900)) for _ in range(STOPS_PER_JOURNEY)), initial=0))
    start, end = -round(train.length) - 400, stops[-1] + 700
    gradients, place, height = [], start, 0.0
    while place < end:
        length, steepness = random.randint(200, 900), round(random.uniform(0, STEEPEST), 4)
        gradient = steepness if height < random.uniform(-10, 10) else -steepness
        gradients.append({"start": place, "gradient": gradient})
        place, height = place + length, height + length * gradient
    limits = [{"start": x, "speed": random.randrange(50, 130, 10) * KMH} for x in range(start, end, 1100)]
    stations = [
        {"name": f"Stop {number}", "platforms": [{"start": x - train.length - 5, "end": x + 5, "stop_up": x}]}
        for number, x in enumerate(stops)
    ]
    track = {"id": "main", "start": start, "end": end}
    return Network.model_validate(
        {"tracks": [track], "speed_limits": limits, "gradients": gradients, "stations": stations}
    )


def random_jobs(seeds: range, driver_every: int) -> Iterator[Job]:
    for seed in seeds:
        random, train = Random(seed), UNIT if seed % FREIGHT_EVERY else FREIGHT
        network, supplement = random_line(random, train), random.uniform(0.05, 0.25)
        yield Job(train.name, network, train, supplement, seed, seed % driver_every == 0)


def drive(job: Job) -> Result:
    scenario = all_stations(job.network, job.train, job.supplement).revised(seed=job.seed)
    events: list[EventRecord] = []
    bench = Bench(scenario)
    bench.observers.append(events.append)
    outcome = bench.run()
    (train,) = outcome.trains
    errors = next(event.details for event in events if event.kind == "power_up")
    optima = optimum_energies(
        scenario, Deviation(*(errors[f"{name}_error"] for name in Deviation._fields)), train.stops
    )
    by_hand: dict[str, Stop] = {}
    if job.with_driver:
        manual = scenario.revised(trains=(TrainSetup(number=RUNNING_NUMBER, driver=DrivingStyle.MANUAL),))
        by_hand = {stop.name: stop for stop in Bench(manual).run().trains[0].stops}
    legs = [Leg(stop, optimum, by_hand.get(stop.name)) for stop, optimum in zip(train.stops, optima, strict=True)]
    fallbacks = sum(event.kind == "plan_fallback" for event in events)
    return Result(job, legs, train.etcs_interventions, fallbacks, outcome.failures)


def optimum_energies(scenario: Scenario, deviation: Deviation, stops: Sequence[Stop]) -> Iterator[float]:
    """In kWh, for a planner that knows the true train, keeps the ATO's limits and arrives when the ATO did."""
    train, itinerary = scenario.train(RUNNING_NUMBER), scenario.itineraries[RUNNING_NUMBER]
    terrain = Terrain(course_along(itinerary.path), train)
    calibration = Calibration(1 + deviation.mass, 1 / (1 + deviation.odometry))
    vehicle = true_vehicle(train, deviation)
    legs = {after.call.station: (before, after) for before, after in pairwise(itinerary.calls)}
    for stop in stops:
        before, after = legs[stop.name]
        start, end = before.front_position(train.length), after.front_position(train.length)
        final = after is itinerary.calls[-1]
        envelope = leg_envelope(terrain, itinerary.path, start, end, final=final, calibration=calibration)
        arrival_ms = round(1000 * ((after.call.arrival or 0) + stop.lateness_s))
        departure = Departure((before.call.departure or 0) + ENGAGING_TIME, start)
        yield Schedule(envelope, vehicle, departure, [Goal(end, True, arrival_ms, arrival_ms)], exact=True).energy / KWH


def true_vehicle(train: Train, deviation: Deviation) -> Vehicle:
    a, b, c = (value * (1 + deviation.resistance) for _, value in train.resistance)
    mass = train.mass * (1 + deviation.mass)
    return Vehicle.of(train.revised(mass=mass, resistance=train.resistance.revised(a=a, b=b, c=c)))


def print_progress(result: Result) -> None:
    job, stops = result.job, [leg.ato for leg in result.legs]
    remarks = [f"{stop.lateness_s:+.1f} s at {stop.name}" for stop in stops if abs(stop.lateness_s) > PUNCTUAL]
    remarks += [f"{stop.error_m:+.2f} m at {stop.name}" for stop in stops if abs(stop.error_m) > ACCURATE]
    remarks += [f"jerk {stop.peak_jerk} before {stop.name}" for stop in stops if stop.peak_jerk > job.train.max_jerk]
    summary = "; ".join([*result.failures, *remarks]) or "good"
    print(f"{job.name}, seed {job.seed}, supplement {job.supplement:.1%}: {summary}", file=sys.stderr)


def print_accuracy(groups: dict[str, list[Result]]) -> None:
    rows = []
    for name, results in groups.items():
        stops = [leg.ato for result in results for leg in result.legs]
        for quantity in ("error_m", "lateness_s", "peak_jerk"):
            values = [getattr(stop, quantity) for stop in stops]
            rows.append([name, len(stops), quantity, *np.percentile(values, (0, 1, 50, 99, 100))])
    print(tabulate(rows, ["", "stops", "", "least", "1 %", "median", "99 %", "most"], floatfmt=".3f"), end="\n\n")


def print_energy(groups: dict[str, list[Result]]) -> None:
    rows = []
    for name, results in groups.items():
        legs = [leg for result in results for leg in result.legs]
        used, best = sum(leg.ato.energy_kwh for leg in legs), sum(leg.optimum_kwh for leg in legs)
        row: list[object] = [name, f"{used:.1f}", f"{best:.1f}", f"{used / best - 1:+.2%}"]
        driven = [(leg.ato, leg.driver) for leg in legs if leg.driver]
        if on_time := [(ato, driver) for ato, driver in driven if abs(driver.lateness_s) <= ON_TIME]:
            by_ato, by_hand = (sum(stop.energy_kwh for stop in stops) for stops in zip(*on_time, strict=True))
            lateness = statistics.mean(driver.lateness_s - ato.lateness_s for ato, driver in on_time)
            row += [f"{len(on_time)} of {len(driven)}", f"{lateness:+.1f}", f"{by_ato:.1f}", f"{by_hand:.1f}"]
            row.append(f"{1 - by_ato / by_hand:.1%}")
        rows.append(row)
    headers = ["", "ATO kWh", "optimum", "excess", "driver on time", "s after ATO", "ATO kWh", "driver", "saving"]
    print(tabulate(rows, headers, disable_numparse=True), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--journeys", type=int, default=100, help="every fifth is a freight train's")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--driver-every", type=int, default=7, help="which random journeys a driver repeats")
    parser.add_argument("--line", nargs="+", help="files to drive instead, each by the ATO and by the driver")
    parser.add_argument("--train", help="for --line; by default the benchmark's multiple unit")
    parser.add_argument("--supplement", type=float, default=10, help="for --line, in per cent")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    options = parser.parse_args()
    if options.line:
        train = load_train(options.train)[0] if options.train else UNIT
        lines = [load_line(file, train.length)[0] for file in options.line]
        jobs = [Job(line.name, line, train, options.supplement / 100, options.first_seed, True) for line in lines]
    else:
        jobs = list(random_jobs(range(options.first_seed, options.first_seed + options.journeys), options.driver_every))
    with ProcessPoolExecutor(options.jobs) as pool:
        results = []
        for result in pool.map(drive, jobs):
            results.append(result)
            print_progress(result)

    groups = {job.name: [result for result in results if result.job.name == job.name] for job in jobs}
    print_accuracy({"all": results} if options.line else groups)
    print_energy(groups | {"all": results})
    print(f"ETCS interventions: {sum(result.interventions for result in results)}")
    print(f"plan fallbacks: {sum(result.fallbacks for result in results)}")
    stops = [leg.ato for result in results for leg in result.legs]
    print(f"stops missed: {sum(len(job.network.stations) - 1 for job in jobs) - len(stops)}")
    print(f"arrivals more than {PUNCTUAL:g} s off: {sum(abs(stop.lateness_s) > PUNCTUAL for stop in stops)}")


if __name__ == "__main__":
    main()
