"""Whole runs in which a driver keeps full traction towards a closed marker, on a line and train drawn from a seed."""

from random import Random
from typing import NamedTuple

from atolab.simulation import Bench
from rail_model.braking import brake_model, dv_ebi
from rail_model.units import GRAVITY
from tests.samples import KMH, branch_line, shuttle, suburban_unit

END = 5000
FREIGHT = {
    "length": 400,
    "mass": 9e5,
    "max_speed": 100 * KMH,
    "traction": {"max_force": 5e5, "max_power": 6e6},
    "friction_brake": {"max_force": 8e5, "delay": 1.0, "lag": 2.0},
}
TRAINS = (
    {},
    {"etcs_brakes": {"kind": "lambda", "brake_percentage": 110}},
    {**FREIGHT, "etcs_brakes": {"kind": "lambda", "brake_percentage": 90, "position": "freight-p"}},
    {**FREIGHT, "etcs_brakes": {"kind": "lambda", "brake_percentage": 90, "position": "freight-g"}},
)


class Run(NamedTuple):
    """Places grow the way of the train. `motion` has the true place and speed of its front."""

    motion: list
    events: list
    limits: list
    eoa: float
    svl: float
    run_on: float
    """The most speed that the train can gain while its emergency brake builds up."""

    def worst_excess(self):
        """Over the ceiling EBI and the run-on, which is all that 3.13 promises."""
        return max(
            speed - limit - dv_ebi(limit) - self.run_on
            for place, speed in self.motion
            for start, end, limit in self.limits
            if start <= place <= end
        )


def reckless_run(seed):
    random, sign = Random(seed), -1 if seed // len(TRAINS) % 2 else 1
    train, direction = suburban_unit(**TRAINS[seed % len(TRAINS)]), "up" if sign > 0 else "down"

    def stretch(start, end):
        return dict(zip(("start", "end"), sorted((chainage(start), chainage(end))), strict=True))

    def chainage(place):
        """It is its own inverse."""
        return place if sign > 0 else END - place

    eoa, overlap = random.randrange(3000, 3800), random.choice([20, 50, 100, 200])
    slopes = [random.choice([-0.035, 0.035, random.uniform(-0.035, 0.035)]) for _ in range(7)]
    slow, slow_speed = random.randrange(1300, 2200), random.choice([30, 50, 70]) * KMH
    slippery, crossing = random.choice([slow - 500, eoa - 600]), random.choice([None, None, 2600])
    line = branch_line(
        tracks=[{"id": "main", "start": 0, "end": END}],
        speed_limits=[{"start": 0, "speed": 100 * KMH}],
        gradients=[{"start": 0, "gradient": 0}]
        + [{"start": 750 + 500 * n, "gradient": round(slope, 4)} for n, slope in enumerate([*slopes, 0])],
        stations=[
            {"name": "Harbour", "platforms": [stretch(100, 600)]},
            {"name": "Lighthouse", "platforms": [stretch(4400, 4900)]},
        ],
        markers=[
            {"id": name, "position": chainage(place), "direction": direction, "overlap": length}
            for name, place, length in (("exit", 620, 20), ("closed", eoa, overlap), ("last", 4920, 20))
        ],
        level_crossings=[{"id": "lane", **stretch(2600, 2615), "speed": 20 * KMH, "stop_within": None}],
    )
    actions = [
        {"action": "withhold-route", "marker": "closed"},
        {"action": "restrict-speed", "id": "works", **stretch(slow, slow + 200), "speed": slow_speed},
        {"action": "set-adhesion", "id": "leaves", **stretch(slippery, slippery + 800), "category": "very-low"},
        {"action": "set-friction", **stretch(slippery, slippery + 800), "friction": 0.075},  # A_NVMAXREDADH is 0.7 m/s²
        {"action": "set-crossing", "crossing": "lane", "protected": crossing is None},
    ]
    errors = {"mass": -0.05, "resistance": -0.2, "odometry": random.choice([-0.01, 0.01]), "exact": True}
    calls = [{"station": "Harbour", "departure": "08:00"}, {"station": "Lighthouse", "arrival": "08:10"}]
    bench = Bench(
        shuttle(
            network=line,
            train_types={"unit": train},
            timetable={"services": [{"number": "12", "calls": calls}]},
            trains=[{"number": "12", "driver": "reckless", "errors": errors}],
            events=[{"when": {"time": "07:58"}, "do": action} for action in actions],
            limits={"overtime": 0},
        )
    )
    events = []
    bench.observers.append(events.append)
    bench.run()
    motion = [event.details for event in events if event.kind in ("motion", "standstill")]
    brakes = brake_model(train.etcs_brakes, train.length)
    pull = train.traction.max_force / (0.95 * train.mass) * train.etcs_brakes.traction_cut_off_time
    limits = [(0, END, 100 * KMH), (slow, slow + 200 + train.length, slow_speed)]
    return Run(
        [(chainage(found["position"]), found["speed"]) for found in motion],
        events,
        limits + ([(crossing, crossing + 15, 20 * KMH)] if crossing else []),
        eoa,
        eoa + overlap,
        pull + 0.035 * GRAVITY * brakes.emergency_build_up_time,
    )
