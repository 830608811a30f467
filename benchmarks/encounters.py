"""How a GoA4 train fares with things on and beside its line, on the whole bench.

python -m benchmarks.encounters [SEEDS]
"""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from typing import Any, NamedTuple

from atolab.scenario import Scenario, load_scenario
from atolab.simulation import Bench
from atolab.terminal import format_table
from atolab.trace import EventRecord
from rail_model.units import KMH

BASE = Path(__file__).parent.parent / "atolab" / "conformance" / "bases" / "driverless.yaml"
VISIBILITIES = (50, 100, 200, 400)
POOR_SENSOR = {"misses": 0.25, "false_alarms": 0.2, "confusion": 0.1, "distance_noise": 0.03, "offset_noise": 0.3}
HARMLESS_FROM, OBSTACLE_FROM = 330.0, 900.0
SAME_PLACE = 50.0
"""A halt that is reported this near the obstacle is one for the obstacle."""
COLUMNS = (
    *("Running", "Limit (km/h)", "Sight (m)", "In view at (km/h)", "Collisions", "Worst impact (km/h)"),
    *("Emergency brakes", "Needless stops", "Needless halts", "Margin (m): least, median"),
)

Keys = dict[str, Any]


class Setting(NamedTuple):
    line_speed: int
    visibility: int
    on_sight: bool = False
    walks_in: bool = False
    poor_sensor: bool = False

    @property
    def name(self) -> str:
        variants = ("walks in" * self.walks_in, "poor sensor" * self.poor_sensor)
        return ", ".join(filter(None, ("On sight" if self.on_sight else "Line speed", *variants)))


SETTINGS = (
    *(Setting(80, visibility, on_sight=True) for visibility in VISIBILITIES),
    *(Setting(80, visibility, on_sight=True, poor_sensor=True) for visibility in (100, 400)),
    *(Setting(*each) for each in product((40, 60, 80), VISIBILITIES)),
    *(Setting(60, visibility, walks_in=True) for visibility in (200, 400)),
)


class EncounterEnded(Exception):  # noqa: N818 (it is no error)
    pass


@dataclass
class Encounter:
    """It watches one run until the train has stopped or hit something. All but the halts is the simulation's truth."""

    obstacle: float
    visibility: float
    speed_in_view: float | None = None
    impact_speed: float | None = None
    margin: float | None = None
    needless_stop: bool = False
    needless_halts: int = 0
    emergency_brake: bool = False

    def observe(self, record: EventRecord) -> None:
        details: Keys = record.details
        match record.kind:
            case "motion" if self.speed_in_view is None and details["position"] >= self.obstacle - self.visibility:
                self.speed_in_view = details["speed"]
            case "halt":
                self.emergency_brake |= details["emergency_brake"]
            case "train_halt" if details["cause"] and abs(details["position"] - self.obstacle) > SAME_PLACE:
                self.needless_halts += 1
            case "accident":
                self.impact_speed = details["speed"]
                raise EncounterEnded
            case "standstill":
                self.needless_stop = details["position"] < self.obstacle - self.visibility
                self.margin = None if self.needless_stop else details.get("margin")
                raise EncounterEnded


def harmless_things(random: Random) -> Iterator[tuple[Keys, Keys | None]]:
    """Each with the entry that the repository has for it."""
    drawn: tuple[tuple[Keys, tuple[float, float], Keys | None], ...] = (
        ({"kind": "car", "length": 4.4, "width": 1.8}, (3.2, 5.0), {"kind": "parking-lot", "offset": 2.3}),
        ({"kind": "fire"}, (5.0, 9.0), {"kind": "fire-prone", "offset": 4.0}),
        ({"kind": "animal"}, (8.0, 20.0), {"kind": "animal-zone"}),
        ({"kind": "debris"}, (3.0, 5.0), None),
    )
    for number, (shape, offsets, place) in enumerate(random.sample(drawn, len(drawn))):
        position, side = HARMLESS_FROM + 50 * number, random.choice((-1, 1))
        thing = {**shape, "id": number, "position": position, "offset": side * random.uniform(*offsets)}
        extent = {"id": number, "start": position - 20, "end": position + 20, "side": "right" if side > 0 else "left"}
        yield thing, place and {**place, **extent}


def obstacle_event(random: Random, setting: Setting, position: float) -> Keys:
    """One that walks in starts 8 m from the track, 15 to 20 s before a train at line speed would be there."""
    kinds = ("person", "animal") if setting.walks_in else ("person", "animal", "car", "debris")
    thing = {"action": "place-object", "id": "obstacle", "kind": random.choice(kinds), "position": position}
    if not setting.walks_in:
        return {"when": {"time": "08:00"}, "do": {**thing, "offset": random.uniform(-1.5, 1.5)}}
    side, pace, lead = random.choice((-1, 1)), random.uniform(0.8, 1.6), random.uniform(15, 20)
    walk = {"offset": 8 * side, "across": -side * pace, "moves_for": 8 / pace}
    return {"when": {"train": 12, "passes": position - lead * setting.line_speed * KMH}, "do": {**thing, **walk}}


def staged(base: Scenario, setting: Setting, seed: int) -> tuple[Scenario, Encounter]:
    random = Random(seed)
    obstacle = OBSTACLE_FROM + random.uniform(0, 50)
    things, entries = zip(*harmless_things(random), strict=True)
    places = [entry for entry in entries if entry]
    if setting.on_sight:
        stretch = {"start": obstacle - 2 * setting.visibility, "end": obstacle + 300, "on_sight": True}
        places.append({"id": "cutting", "kind": "animal-zone", **stretch})
    actions = [{"action": "set-visibility", "distance": setting.visibility}]
    actions += [{"action": "place-object", **thing} for thing in things]
    sensor = {"range": max(VISIBILITIES), **(POOR_SENSOR if setting.poor_sensor else {})}
    calls = [{"station": "Ash", "departure": "08:00"}, {"station": "Birch", "arrival": "08:01"}]  # so it hurries
    scenario = base.revised(
        seed=seed,
        network=base.network.revised(
            speed_limits=[{"start": 0, "speed": setting.line_speed * KMH}], automation={"grade": 4, "places": places}
        ),
        train_types={"unit": base.train_types["unit"].revised(automation={"grade": 4, "sensor": sensor})},
        timetable={"services": [{"number": 12, "calls": calls}]},
        events=[*({"when": {"time": "08:00"}, "do": do} for do in actions), obstacle_event(random, setting, obstacle)],
    )
    return scenario, Encounter(obstacle, setting.visibility)


def play(base: Scenario, setting: Setting, seed: int) -> Encounter:
    scenario, encounter = staged(base, setting, seed)
    bench = Bench(scenario)
    bench.observers.append(encounter.observe)
    with suppress(EncounterEnded):
        bench.run()
    return encounter


def row(setting: Setting, encounters: list[Encounter]) -> tuple[str, ...]:
    speeds = [each.speed_in_view for each in encounters if each.speed_in_view is not None]
    impacts = [each.impact_speed for each in encounters if each.impact_speed is not None]
    margins = [each.margin for each in encounters if each.margin is not None]
    return (
        setting.name,
        f"{setting.line_speed}",
        f"{setting.visibility}",
        f"{max(speeds) / KMH:.0f}" if speeds else "",
        f"{len(impacts)}",
        f"{max(impacts) / KMH:.0f}" if impacts else "",
        f"{sum(each.emergency_brake for each in encounters)}",
        f"{sum(each.needless_stop for each in encounters)}",
        f"{sum(each.needless_halts for each in encounters)}",
        f"{min(margins):.1f}, {median(margins):.1f}" if margins else "",
    )


def main(seeds: int) -> None:
    base, started = load_scenario(BASE), time.process_time()
    rows = [
        row(setting, [play(base, setting, index * seeds + seed) for seed in range(seeds)])
        for index, setting in enumerate(SETTINGS)
    ]
    print(format_table(COLUMNS, rows))
    print(f"{seeds} encounters in each row, in {time.process_time() - started:.0f} s of CPU")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
