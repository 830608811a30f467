"""How long the conformance cases take, and whether their verdicts hold over seeds and in both profiles.

python -m benchmarks.conformance [PATTERN...] [--seeds N] [--jobs N]

The exit status is 1 if a case fails under any seed or profile.
"""

import argparse
import os
import sys
import time
from collections import Counter

from atolab.conformance import find_cases
from atolab.conformance.runner import PROFILES
from atolab.conformance.suite import Job, run_jobs, usable_cores


def timed(label: str, jobs: list[Job], processes: int) -> int:
    """Print each failure and the totals, and return the number of failures."""
    started_s, cpu_s = time.perf_counter(), sum(os.times()[:4])
    verdicts, simulated_s = Counter[str](), 0.0
    for index, result in run_jobs(jobs, processes):
        verdicts[result.verdict] += 1
        simulated_s += result.simulated_s
        if result.verdict == "fail":
            job = jobs[index]
            options = f" --seed {job.seed} --profile {job.profile}" if job.profile else ""
            print(f"{result.id}{options}: {result.summary}", flush=True)
    cost = f"{time.perf_counter() - started_s:.0f} s of wall time and {sum(os.times()[:4]) - cpu_s:.0f} s of CPU"
    print(f"{label}: {dict(verdicts)}; {simulated_s:.0f} s simulated in {cost}", flush=True)
    return verdicts["fail"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("patterns", metavar="PATTERN", nargs="*")
    parser.add_argument("--seeds", metavar="N", type=int, default=20, help="0 for the first round alone")
    parser.add_argument("--jobs", metavar="N", type=int, default=usable_cores())
    args = parser.parse_args()
    cases, seeds = find_cases(args.patterns), range(1, args.seeds + 1)
    failures = timed("As written", [Job(case) for case in cases], args.jobs)
    for profile in PROFILES if seeds else ():
        jobs = [Job(case, seed=seed, profile=profile) for case in cases for seed in seeds]
        failures += timed(f"{len(seeds)} seeds in {profile}", jobs, args.jobs)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
