"""A real Dask scheduler and workers on loopback, each in a process of its own."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

START_UP_S = 120
_LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")


@contextmanager
def loopback_cluster(workers: int) -> Iterator[tuple[str, list[subprocess.Popen[bytes]]]]:
    """The scheduler's address, and the workers, which have one thread each."""
    from distributed import Client

    with TemporaryDirectory() as scratch, ExitStack() as stack:

        def start(role: str, *options: str) -> subprocess.Popen[bytes]:
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *_LOOPBACK, *options]
            process = stack.enter_context(subprocess.Popen(command, cwd=scratch, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        options = ("--scheduler-file", "scheduler.json", "--no-nanny", "--nthreads", "1", "--local-directory", ".")
        started = [start("worker", *options) for _ in range(workers)]
        address = _address_in(Path(scratch, "scheduler.json"))
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, START_UP_S)
        yield address, started


def _address_in(path: Path) -> str:
    end = time.monotonic() + START_UP_S
    while time.monotonic() < end:
        with suppress(OSError, ValueError):
            return str(json.loads(path.read_bytes())["address"])
        time.sleep(0.05)
    raise TimeoutError("the scheduler did not start")
