"""Compute the speed profile of least net energy between two places, for a given running time.

The train is a point that keeps the line's speed limits and its own; ETCS and stops on the way are left out.
If the time cannot be kept, the result is the fastest run and the exit status is 1. See docs/planner.md.

example: atolab plan --line examples/plan-line.yaml --train examples/plan-train.yaml --from 0 --to 9000 --time 420
"""

import argparse
import math
import time
from pathlib import Path
from typing import Any

import numpy as np

from ato_ob.planner import Outcome, Plan, PlanningError, Task, Vehicle, plan_run, prepare
from atolab.errors import InputError
from atolab.importers import load
from atolab.importers.arguments import add_options, note_assumptions, options_of
from atolab.plans.plot import plan_figure
from atolab.plans.stretch import RunningStretch
from atolab.plotting import write_plot
from atolab.terminal import format_table, note, print_json, printable
from rail_model.infrastructure import Direction
from rail_model.network import Network
from rail_model.units import KMH, KWH

_ON_TIME = 0.01
_SHORTEST_RUN, _LONGEST_TIME, _HIGHEST_SPEED = 1.0, 1e6, 600 * KMH
_TABLE_ROWS = 20


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--line", metavar="FILE", type=Path, action="append", required=True, help="in any known format; repeatable")
    add("--train", metavar="FILE", type=Path, required=True, help="in any known format")
    add("--from", dest="origin", metavar="M", type=float, help="position of the start (default: the first station)")
    add("--to", dest="destination", metavar="M", type=float, help="of the end, in either direction (default: the last)")
    add("--time", metavar="S", type=float, help="running time (default: that of the fastest run)")
    add("--v-start", metavar="M/S", type=float, default=0.0, help="speed at the start (default: 0)")
    add("--v-end", metavar="M/S", type=float, default=0.0, help="speed at the end (default: 0)")
    add("--until-rear", action="store_true", help="keep each speed limit until the rear of the train has left it")
    add("--plot", metavar="FILE.html", type=Path, help="also write a plot that opens offline")
    add("--json", action="store_true", help="print JSON, with the whole profile")
    add_options(parser)


def execute(args: argparse.Namespace) -> int:
    _check_options(args)
    parts = load(line=args.line, train=args.train, options=options_of(args), with_timetable=False)
    network, train, files = parts.network, parts.train, ", ".join(map(str, args.line))
    assert network is not None
    assert train is not None
    stretch = _stretch(args, network, files, train.length if args.until_rear else 0.0)
    vehicle = Vehicle.of(train)
    task = Task(stretch.start, stretch.end, args.time or 0.0, args.v_start, args.v_end)

    prepare()
    try:
        road = stretch.road()
        fastest = plan_run(road, vehicle, task._replace(time=0.0))
        began = time.thread_time()
        plan = plan_run(road, vehicle, task)
        solve_s = time.thread_time() - began
    except PlanningError as error:
        place = "" if error.position is None else f", at {stretch.sign * error.position + 0.0:.0f} m"
        raise InputError(f"{files}{place}: {error.cause}") from None

    result = _result(stretch, plan, fastest, args.time, solve_s)
    title = f"{train.name} on {network.name}, from {stretch.origin:.10g} to {stretch.destination:.10g} m"
    if args.plot:
        write_plot(args.plot, title, plan_figure(stretch, train.max_speed, plan, fastest))
        note(f"Wrote {args.plot}")
    if args.json:
        print_json(result)
    else:
        print(printable(title), _summary(result), "", _table(plan, stretch.sign), sep="\n")
    note_assumptions(parts.notes)
    for remark in _remarks(network, plan, result["lateness_s"]):
        note(remark)
    return 1 if result["lateness_s"] > _ON_TIME or plan.outcome is Outcome.FALLBACK else 0


def _check_options(args: argparse.Namespace) -> None:
    if args.time is not None and not 0 < args.time <= _LONGEST_TIME:
        raise InputError(f"--time must be above 0 and at most {_LONGEST_TIME:.0f} s, found {args.time:g}")
    for option, speed in (("--v-start", args.v_start), ("--v-end", args.v_end)):
        if not 0 <= speed <= _HIGHEST_SPEED:
            raise InputError(f"{option} must be between 0 and {_HIGHEST_SPEED:.0f} m/s, found {speed:g}")
    if args.plot and args.plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--plot {args.plot}: the plot is a web page, so its name must end in .html")


def _stretch(args: argparse.Namespace, network: Network, files: str, until_rear: float) -> RunningStretch:
    line = network.extent
    stops = [station.platforms[0].stopping_point(Direction.UP) for station in network.stations]
    if None in (args.origin, args.destination) and len(stops) < 2:
        raise InputError(f"{files}: the line has no two stations, so give --from and --to")
    origin = min(stops) if args.origin is None else args.origin
    destination = max(stops) if args.destination is None else args.destination
    for option, position in (("--from", origin), ("--to", destination)):
        if not line.start <= position <= line.end:
            extent = f"{line.start:.10g} to {line.end:.10g} m"
            raise InputError(f"{option} {position:.10g} is off the line: {files} runs from {extent}")
    if abs(destination - origin) < _SHORTEST_RUN:
        raise InputError(f"--from and --to must be at least {_SHORTEST_RUN:g} m apart")
    return RunningStretch(network, origin, destination, until_rear)


def _result(stretch: RunningStretch, plan: Plan, fastest: Plan, wanted: float | None, solve_s: float) -> dict[str, Any]:
    return {
        "format": "atolab-plan-result",
        "version": 1,
        "outcome": plan.outcome.value,
        "time_s": plan.time,
        "lateness_s": 0.0 if wanted is None else plan.time - wanted,
        "energy_kwh": plan.energy / KWH,
        "fastest_time_s": fastest.time,
        "fastest_energy_kwh": fastest.energy / KWH,
        "solve_s": solve_s,
        "position_m": (stretch.sign * plan.positions + 0.0).tolist(),
        "speed_ms": plan.speeds.tolist(),
        "elapsed_s": plan.times.tolist(),
        "force_n": plan.forces.tolist(),
    }


def _summary(result: dict[str, Any]) -> str:
    fastest = f"Fastest run: {result['fastest_time_s']:.1f} s, {result['fastest_energy_kwh']:.2f} kWh"
    if result["outcome"] != Outcome.OPTIMAL:
        return fastest
    supplement = round(result["time_s"] / result["fastest_time_s"] - 1, 3) + 0.0
    return (
        f"Plan:        {result['time_s']:.1f} s, {result['energy_kwh']:.2f} kWh, supplement {supplement:.1%}\n{fastest}"
    )


def _table(plan: Plan, sign: int) -> str:
    """Rows at even times, which puts more of them where the train is slow."""
    times = np.linspace(0, plan.time, _TABLE_ROWS + 1)
    speeds = np.interp(times, plan.times, plan.speeds)
    cell = np.searchsorted(plan.times[1:-1], times, side="right")
    positions = plan.positions[cell] + (times - plan.times[cell]) * (plan.speeds[cell] + speeds) / 2
    columns = (times, sign * positions, speeds / KMH, plan.forces[cell] / 1000)
    rows = [[f"{value:z.1f}" for value in row] for row in zip(*columns, strict=True)]
    return format_table(["time (s)", "position (m)", "speed (km/h)", "force (kN)"], rows)


def _remarks(network: Network, plan: Plan, lateness: float) -> list[str]:
    remarks = []
    if left_out := [key for key in ("tunnels", "current_limits", "brake_restrictions") if getattr(network, key)]:
        remarks.append(f"The plan leaves out the line's {', '.join(left_out)}.")
    if plan.outcome is Outcome.FALLBACK:
        remarks.append("The solver failed. This is the fastest run, which keeps every limit but saves no energy.")
    elif lateness > _ON_TIME:
        remarks.append(f"The time cannot be kept. This is the fastest run, and it is {lateness:.2f} s late.")
    elif lateness < -1:
        remarks.append(f"The plan is {math.floor(-lateness)} s early: no slower run above 1 m/s saves energy.")
    return remarks
