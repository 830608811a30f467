"""Time the planner on a file of reference optima: python -m benchmarks.planner OPTIMA.json [--other FILE]

The folders `tracks` and `trains` lie beside OPTIMA.json. FILE holds another solver's CPU seconds for the same cases,
as a JSON list in their order.
"""

import argparse
import json
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from ato_ob.planner import Plan, Task, Vehicle, plan_run, prepare
from atolab.importers import load_line, load_train
from atolab.plans.stretch import RunningStretch
from atolab.terminal import format_table
from rail_model.units import KWH


class Timing(NamedTuple):
    seconds: float
    plan: Plan


def measure(folder: Path, case: dict[str, Any], repeats: int) -> Timing:
    """The median CPU time from a line in memory to a plan. Nothing is carried from one repeat to the next."""
    train, _ = load_train(folder / "trains" / case["train"])
    network, _ = load_line(folder / "tracks" / case["track"])
    task = Task(*(case[key] for key in ("from_m", "to_m", "time_s", "v_start_ms", "v_end_ms")))
    seconds = []
    for _ in range(repeats):
        began = time.thread_time()
        plan = plan_run(RunningStretch(network, task.start, task.end).road(), Vehicle.of(train), task)
        seconds.append(time.thread_time() - began)
    return Timing(median(seconds), plan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("optima", type=Path)
    parser.add_argument("--other", metavar="FILE", type=Path)
    args = parser.parse_args()
    cases = json.loads(args.optima.read_text(encoding="utf-8"))["cases"]
    others = json.loads(args.other.read_text(encoding="utf-8")) if args.other else []
    if args.other and len(others) != len(cases):
        parser.error(f"{args.other} holds {len(others)} timings for {len(cases)} cases")

    prepare()
    timings = [measure(args.optima.parent, case, repeats=9) for case in cases]
    headers = ["track", "km", "intervals", "kWh", "reference", "ms"]
    print(format_table(headers, map(_row, cases, timings), text_columns=[0]))
    print(f"median {median(timing.seconds for timing in timings) * 1e3:.2f} ms")
    if others:
        ratios = [other / timing.seconds for other, timing in zip(others, timings, strict=True)]
        print(f"other solver: median {median(others):.2f} s")
        print(f"ratio: median {median(ratios):.0f}, from {min(ratios):.0f} to {max(ratios):.0f}")


def _row(case: dict[str, Any], timing: Timing) -> list[object]:
    distance, plan = (case["to_m"] - case["from_m"]) / 1000, timing.plan
    figures = (plan.energy / KWH, case["energy_kwh"], timing.seconds * 1e3)
    return [case["track"], f"{distance:.1f}", len(plan.forces), *(f"{figure:.3f}" for figure in figures)]


if __name__ == "__main__":
    main()
