"""The speed-up of a campaign on two cores, and what handing out and storing a run costs.

Run it on an idle machine: python -m benchmarks.campaigns
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from atolab.campaigns.store import open_store
from atolab.terminal import format_table
from benchmarks.cluster import loopback_cluster

SHUTTLE = Path(__file__).parent.parent / "examples" / "shuttle.yaml"
REAL_RUNS = ("run", str(SHUTTLE), "--seeds", "1..80")
FEW, MANY = 500, 5500


class Timing(NamedTuple):
    wall_s: float
    in_runs_s: float


def timed(*arguments: str) -> Timing:
    """The whole command, with its start, its table and its report."""
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [sys.executable, "-m", "atolab", "campaign", *arguments, "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
        wall_s = time.perf_counter() - started
        with open_store(Path(folder)) as store:
            return Timing(wall_s, sum(result.wall_s for result in store.results().values()))


def overhead_ms(*place: str) -> float:
    """Runs of one fuzzed input follow each other in one process. All that each adds beyond its own time is overhead."""
    few, many = (timed("fuzz", "ss139", "--inputs", "1", "--seeds", f"1..{runs}", *place) for runs in (FEW, MANY))
    return 1000 * (many.wall_s - many.in_runs_s - few.wall_s + few.in_runs_s) / (MANY - FEW)


def main() -> None:
    timed(*REAL_RUNS[:2], "--seeds", "1")  # compiles the planner
    timings = {"1 process": timed(*REAL_RUNS, "--jobs", "1"), "2 processes": timed(*REAL_RUNS, "--jobs", "2")}
    with loopback_cluster(workers=2) as (address, _):
        timings["Dask, 2 workers"] = timed(*REAL_RUNS, "--scheduler", address)
    alone = timings["1 process"].wall_s
    rows = [(name, f"{wall:.1f}", f"{own:.1f}", f"{alone / wall:.2f}") for name, (wall, own) in timings.items()]
    print(format_table(("80 runs on", "Wall (s)", "In runs (s)", "Speed-up"), rows, text_columns=[0]))
    print(f"\nOverhead of a run, locally: {overhead_ms('--jobs', '1'):.1f} ms")
    with loopback_cluster(workers=1) as (address, _):
        print(f"Overhead of a run, on Dask: {overhead_ms('--scheduler', address):.1f} ms")
    print(f"Largest process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10} MiB")


if __name__ == "__main__":
    main()
