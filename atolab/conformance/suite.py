"""Runs many cases side by side, each in a process that may die without harm to the others."""

import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

from atolab.conformance.case import Case
from atolab.conformance.files import load_case
from atolab.conformance.results import CaseResult
from atolab.conformance.runner import run_case, unjudged
from atolab.trace import FILE_NAME


class Job(NamedTuple):
    """The arguments of `run_case`."""

    case: Case
    folder: Path | None = None
    seed: int | None = None
    profile: str | None = None
    fault: str | None = None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(jobs: Sequence[Job], processes: int) -> Iterator[tuple[int, CaseResult]]:
    """Each job's index and result, as they finish."""
    if processes == 1 or len(jobs) == 1:
        for index, (case, folder, seed, profile, fault) in enumerate(jobs):
            yield index, run_case(case, folder, seed=seed, profile=profile, fault=fault)
        return
    waiting = dict(enumerate(jobs))
    yield from _run_in_pool(waiting, min(processes, len(jobs)))
    # A process that dies takes its pool along. Running the rest singly shows which case did it.
    for index, job in waiting.items():
        if job.folder is not None:
            (job.folder / FILE_NAME).unlink(missing_ok=True)
        yield from _run_in_pool(alone := {index: job}, 1)
        if alone:
            yield index, unjudged(job.case, "fail", "not judged: its process died")


def _run_in_pool(waiting: dict[int, Job], processes: int) -> Iterator[tuple[int, CaseResult]]:
    """Takes out of `waiting` what it has finished."""
    pool = ProcessPoolExecutor(processes, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_DFL))
    try:
        futures = {pool.submit(_run_file, job.case.path, *job[1:]): index for index, job in waiting.items()}
        for future in as_completed(futures):
            index, error = futures[future], future.exception()
            if not isinstance(error, BrokenProcessPool):
                job = waiting.pop(index)
                yield index, unjudged(job.case, "fail", f"not judged: {error}") if error else future.result()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(cancel_futures=True)


def _run_file(path: Path, folder: Path | None, seed: int | None, profile: str | None, fault: str | None) -> CaseResult:
    """A case holds compiled conditions, which cannot be sent to another process."""
    return run_case(load_case(path), folder, seed=seed, profile=profile, fault=fault)
