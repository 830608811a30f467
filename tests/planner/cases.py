"""Seeded planning problems, and everything that must hold for their plans."""

from dataclasses import dataclass, replace

import numpy as np

from ato_ob.planner import Limit, Outcome, PlanningError, Polyline, Road, Task, Vehicle, Waypoint, plan_run
from ato_ob.planner.planning import HALT_SPEED, SPEED_TOLERANCE
from ato_ob.planner.roads import track_height
from rail_model.profile import Section, StepProfile
from rail_model.units import GRAVITY, KMH, KWH
from tests.planner.replay import Line, replay

INTERCITY = Vehicle(
    *(400e3 * 1.06, 400e3 * GRAVITY, 6000, 70, 13),
    *(210e3, 2200e3, 0.87),
    *(140e3, 3600e3, 0.7),
    270e3,
    0.66,
    140 * KMH,
)
TRAINS = {
    "intercity": INTERCITY,
    "no regeneration": INTERCITY._replace(dynamic_force=0.0, dynamic_power=0.0, dynamic_efficiency=0.0),
    "freight": Vehicle(
        *(1600e3 * 1.04, 1600e3 * GRAVITY, 22e3, 100, 55),
        *(450e3, 5600e3, 0.85),
        *(150e3, 4e6, 0.7),
        7e5,
        0.3,
        100 * KMH,
    ),
    "metro": Vehicle(
        *(200e3 * 1.08, 200e3 * GRAVITY, 3000, 40, 7), *(260e3, 3e6, 0.85), *(230e3, 4e6, 0.8), 220e3, 1.1, 80 * KMH
    ),
    "high speed": Vehicle(
        *(450e3 * 1.04, 450e3 * GRAVITY, 3500, 110, 7), *(300e3, 8e6, 0.88), *(300e3, 8e6, 0.85), 35e4, 0.5, 300 * KMH
    ),
}


@dataclass
class Case:
    line: Line
    train: Vehicle
    task: Task
    ceiling: Polyline | None = None

    @property
    def road(self):
        line = self.line
        height = track_height(line.gradients, line.curvatures, self.task.start, self.task.end)
        edges = tuple(height.positions.tolist())
        return Road.of(line.limits, height, air_factor=line.air_factor, ceiling=self.ceiling, edges=edges)

    def plan(self, **options):
        return plan_run(self.road, self.train, self.task, **options)

    def with_task(self, **changes):
        return replace(self, task=self.task._replace(**changes))

    def replay(self, plan):
        return replay(self.line, self.train, plan.positions, plan.speeds)


def random_line(rng):
    """A line and its length."""
    length = rng.uniform(2e3, 40e3)

    def steps(spacing, values):
        starts = np.sort(rng.uniform(0, length, int(length / spacing))).round(1)
        return StepProfile((float(start), float(rng.choice(values))) for start in (0, *starts))

    speeds = steps(rng.uniform(1e3, 8e3), np.array([40, 60, 80, 100, 120, 160, 250]) * KMH)
    gradients = steps(rng.uniform(300, 4e3), np.linspace(-1, 1, 21) * rng.choice([0.005, 0.012, 0.025]))
    return Line({Limit.SPEED: speeds}, gradients, steps(2e3, [0, 0, 1 / 250, 1 / 900])), length


def random_case(rng, line, length, *, restricted=False, waypoints=False):
    """A task that can be done on time, or None if the train cannot make the run that was drawn."""
    train = list(TRAINS.values())[rng.integers(len(TRAINS))]
    distance = length if rng.random() < 0.2 else 20 * (length / 20) ** rng.random() ** 0.5
    start = rng.uniform(0, length - distance)
    speeds = [float(rng.choice([0, 0, 1, rng.uniform(0, 40)])) for _ in range(2)]
    case = Case(line, train, Task(start, start + distance, 0.0, *speeds, lenient=True))
    if restricted:
        case = _restricted(rng, case)
    try:
        fastest = case.plan()
    except PlanningError:
        return None
    start_speed, end_speed = (min(wanted, 0.97 * fastest.speeds[i]) for wanted, i in zip(speeds, (0, -1), strict=True))
    case = case.with_task(start_speed=start_speed, end_speed=end_speed, lenient=False)
    try:
        shortest = case.plan().time
    except PlanningError:
        return None
    supplement = rng.choice(
        [0, 10 ** rng.uniform(-4, -1.5), rng.uniform(0.03, 0.3), rng.uniform(0.03, 0.3), rng.uniform(0.3, 2)],
        p=[0.04, 0.16, 0.3, 0.25, 0.25],
    )
    case = case.with_task(time=shortest * (1 + supplement))
    return _with_waypoints(rng, case) if waypoints else case


def _restricted(rng, case):
    task, train = case.task, case.train

    def somewhere(value, elsewhere=np.inf, longest=1500):
        start = rng.uniform(task.start, task.end)
        return StepProfile.lowest([Section(start, start + rng.uniform(20, longest), value)], elsewhere)

    limits = {
        Limit.TRACTION_FORCE: somewhere(train.traction_force * rng.choice([0, 0.5]), longest=300),
        Limit.TRACTION_POWER: somewhere(train.traction_power * rng.uniform(0.3, 0.8)),
        Limit.DYNAMIC_FORCE: somewhere(0.0),
        Limit.BRAKE_FORCE: somewhere(train.inertia * rng.uniform(0.3, 0.5)),
    }
    line = replace(case.line, limits=case.line.limits | limits, air_factor=somewhere(2.0, elsewhere=1.0))
    target, speed = rng.uniform(task.start, task.end), rng.uniform(5, 20)
    ceiling = Polyline(
        np.array([target - 9000, target, target + 200, target + 201]), speed**2 / 2 + np.array([4e3, 0, 0, 4e3])
    )
    return replace(case, line=line, ceiling=ceiling)


def _with_waypoints(rng, case):
    """Windows and speeds around a run under a random further speed limit, which proves that they can be kept."""
    task = case.task
    start, end = np.sort(rng.uniform(task.start, task.end, 2))
    slow = Section(start, end, rng.uniform(8, 30))
    speeds = StepProfile.lowest([*case.line.limits[Limit.SPEED].sections(task.start, task.end), slow])
    try:
        proof = replace(case, line=replace(case.line, limits=case.line.limits | {Limit.SPEED: speeds})).plan()
    except PlanningError:
        return None
    points = []
    for index in np.unique(rng.integers(1, len(proof.times) - 1, rng.integers(1, 5))):
        earliest, latest = proof.times[index] + rng.choice([0.5, 5, np.inf], 2) * (-1, 1)
        speed = proof.speeds[index] + SPEED_TOLERANCE / 2 if rng.random() < 0.3 else None
        points.append(Waypoint(proof.positions[index], earliest, latest, speed))
    return case.with_task(time=max(task.time, proof.time + 0.5), waypoints=tuple(points))


def with_wild_waypoints(rng, case):
    """Times and speeds drawn blindly, which mostly cannot all be kept."""
    task = case.task
    shares = np.sort(rng.uniform(0, 1, rng.integers(1, 6)))
    points = [
        Waypoint(
            task.start + share * (task.end - task.start),
            *(task.time * share * rng.uniform(0.6, 1.4) + rng.choice([0, 5, np.inf], 2) * (-1, 1)),
            rng.choice([None, None, None, 0.0, rng.uniform(0, 40)]),
        )
        for share in shares
    ]
    return case.with_task(time=task.time * rng.uniform(0.7, 1.3), waypoints=tuple(points), lenient=True)


def resumed(rng, case):
    """The rest of a run for a train that is a little off its plan, as when the plan is made again under way."""
    plan = case.plan()
    index = rng.integers(len(plan.times) - 1) if rng.random() < 0.7 else -rng.integers(2, 30)
    start, elapsed = plan.positions[index], plan.times[index] + rng.normal(0, 1)
    points = [p._replace(earliest=p.earliest - elapsed, latest=p.latest - elapsed) for p in case.task.waypoints]
    return case.with_task(
        start=min(start, case.task.end - 0.02),
        time=case.task.time - elapsed,
        start_speed=max(plan.speeds[index] + rng.normal(0, 0.3), 0.0),
        waypoints=tuple(point for point in points if point.position > start),
        lenient=True,
    )


def faults(case, plan, *, finer=False):
    """What is wrong with a plan. With `finer`, its energy is also compared with that on a far finer grid."""
    task, (time, energy, broken) = case.task, case.replay(plan)
    ends = (*plan.positions[[0, -1]], *plan.speeds[[0, -1]])
    checks = {
        "fallback": plan.outcome is not Outcome.FALLBACK,
        "ends": np.allclose(ends, (task.start, task.end, task.start_speed, task.end_speed), rtol=0, atol=0.01),
        "late": time <= task.time + 0.02,
        "reported time": abs(time - plan.time) < 1e-6,
        "reported energy": abs(energy - plan.energy) <= 0.005 * abs(energy) + 0.05 * KWH,
    }
    if case.ceiling:
        places = np.union1d(plan.positions, case.ceiling.positions.clip(task.start, task.end))
        speeds = np.sqrt(np.interp(places, plan.positions, plan.speeds**2))
        checks["ceiling"] = np.all(speeds <= np.sqrt(2 * case.ceiling.at(places)) + 0.01)
    for point in task.waypoints:
        passed, speed = (np.interp(point.position, plan.positions, values) for values in (plan.times, plan.speeds))
        checks[f"early at {point.position:.0f}"] = passed >= point.earliest - 0.05
        checks[f"late at {point.position:.0f}"] = passed <= point.latest + 0.05
        if point.speed is not None:
            checks[f"speed at {point.position:.0f}"] = (
                -SPEED_TOLERANCE - 0.01 <= speed - max(point.speed, HALT_SPEED) <= 0.01
            )
    if finer:
        reference = case.plan(intervals=5000)
        best = case.replay(reference).energy
        checks["fallback on the finer grid"] = reference.outcome is not Outcome.FALLBACK
        checks["energy"] = energy <= best + 0.001 * abs(best) + 0.01 * KWH
    return broken | {name for name, holds in checks.items() if not holds}
