"""Stopping distance of a remotely driven train against the latency of its links: python -m benchmarks.remote"""

import sys
import time
from pathlib import Path
from statistics import fmean

from atolab.scenario import Scenario, load_scenario
from atolab.scenario.events import ScenarioEvent, Trigger
from atolab.scenario.faults import LinkFaults
from atolab.scenario.remote import DisturbLink, RemoteDriving
from atolab.simulation import Bench
from atolab.terminal import format_table
from atolab.trace import EventRecord
from rail_model.automation import ObjectClass
from rail_model.units import KMH
from remote_driving.actions import EmergencyBrake, Permit
from train_sim.actions import FailEtcs, PlaceObject

BASE = Path(__file__).parents[1] / "atolab" / "conformance" / "bases" / "remote.yaml"
TRAIN, SPEED, PLACE = "12", 40 * KMH, 380.0
LATENCIES_MS = (0, 50, 100, 200, 300, 400, 600)
SEEDS = range(1, 6)
JITTER = 0.02
CAUSES = {
    "Emergency brake by hand": EmergencyBrake(train=TRAIN),
    "Person appears ahead": PlaceObject(id="walker", kind=ObjectClass.PERSON, position=PLACE + 80),
    "Control link cut": DisturbLink(train=TRAIN, link="control", duration=60),
    "Picture link cut": DisturbLink(train=TRAIN, link="picture", duration=60),
}


def stopping_distance(base: Scenario, cause: object, latency_ms: int, seed: int) -> float | None:
    """From the true position at the cause to that at standstill. None if the train was never let up to speed."""
    link, departure = LinkFaults(delay=latency_ms / 1000, jitter=JITTER), base.timetable.services[0].first_departure
    events = (
        ScenarioEvent(when=Trigger(time=departure - 2), do=FailEtcs(train=TRAIN)),
        ScenarioEvent(when=Trigger(time=departure), do=Permit(train=TRAIN, speed=SPEED, past="A")),
        ScenarioEvent.model_validate({"when": Trigger(train=TRAIN, passes=PLACE), "do": cause}),
    )
    setup = base.trains[0].revised(remote=RemoteDriving(control_link=link, picture_link=link))
    bench = Bench(base.revised(seed=seed, trains=(setup,), events=events))
    records: list[EventRecord] = []
    bench.observers.append(records.append)
    bench.run(until_ms=base.timetable.utc_ms(departure + 50))
    if accidents := [record for record in records if record.kind == "accident"]:
        sys.exit(f"an accident at {latency_ms} ms with seed {seed}: {accidents[0].details}")
    beyond = [r for r in records if r.kind in ("motion", "standstill") and r.details["position"] >= PLACE]
    if not beyond:
        return None
    stop = next(record for record in beyond if record.kind == "standstill")
    return float(stop.details["position"] - beyond[0].details["position"])


def summary(distances: list[float | None]) -> str:
    measured = [distance for distance in distances if distance is not None]
    if len(measured) < len(distances):
        return f"no control in {len(distances) - len(measured)} of {len(distances)}"
    return f"{fmean(measured):.1f} ({max(measured):.1f})"


def main() -> None:
    base = load_scenario(BASE)
    rows = [
        (latency_ms, *(summary([stopping_distance(base, do, latency_ms, s) for s in SEEDS]) for do in CAUSES.values()))
        for latency_ms in LATENCIES_MS
    ]
    print(f"Metres to a stand under a permission for {SPEED / KMH:.0f} km/h: mean (longest) of {len(SEEDS)} seeds\n")
    print(format_table(("One way (ms)", *CAUSES), rows, text_columns=()))
    print(f"\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
