"""Where runs take place: on this machine, or on a Dask cluster. Both use the same worker processes."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import NamedTuple

from atolab.campaigns.plan import Result, Run
from atolab.campaigns.workers import Workers
from atolab.errors import InputError
from atolab.terminal import note

CONNECT_S = 10
LEAST_QUEUED_ON_CLUSTER = 256
"""Enough to feed workers that join later."""

_WORKERS_OF_THIS_NODE = Workers()
"""A Dask worker keeps its processes here between its tasks."""


class Place(NamedTuple):
    submit: Callable[[Run], Future[Result]]
    queued: int
    """How many runs to hand out ahead."""


@contextmanager
def on_this_machine(jobs: int, limit_s: float) -> Iterator[Place]:
    workers, threads = Workers(), ThreadPoolExecutor(jobs)
    try:
        yield Place(lambda run: threads.submit(workers.perform, run, limit_s), 2 * jobs)
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)
        workers.end_idle()


@contextmanager
def on_cluster(address: str, limit_s: float) -> Iterator[Place]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the extra 'dask': pip install 'atolab[dask]'") from None
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False, name="atolab-campaign")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers: {error}") from None
    with client:
        for worker, found in client.run(version, "atolab", on_error="return").items():
            if found != version("atolab"):
                has = f"version {found}" if isinstance(found, str) else "none"
                raise InputError(f"--scheduler {address}: {worker} needs atolab {version('atolab')}, and has {has}")
        if not (threads := sum(client.nthreads().values())):
            note("The cluster has no workers yet; the campaign waits for some")
        executor = client.get_executor(pure=False)
        try:
            yield Place(
                lambda run: executor.submit(_perform_on_this_node, run, limit_s),
                max(2 * threads, LEAST_QUEUED_ON_CLUSTER),
            )
        finally:
            if client.status == "running":
                executor.shutdown(wait=False)
                with suppress(OSError):
                    client.run(_end_idle_on_this_node, on_error="ignore")


def _perform_on_this_node(run: Run, limit_s: float) -> Result:
    return _WORKERS_OF_THIS_NODE.perform(run, limit_s)


def _end_idle_on_this_node() -> None:
    _WORKERS_OF_THIS_NODE.end_idle()
