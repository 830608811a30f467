"""The trace of a live run."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from atolab.scenario.model import Scenario
from atolab.trace import TraceWriter

FLUSH_EVERY_S = 1.0


class _TimelyWriter(TraceWriter):
    """Events may be rare in real time, so it flushes by the clock too."""

    def keep_flushing(self) -> None:
        if self._pending:
            self._flush()
        self.timer = asyncio.get_running_loop().call_later(FLUSH_EVERY_S, self.keep_flushing)


@contextmanager
def recording(path: Path | None, scenario: Scenario, start_ms: int) -> Iterator[TraceWriter | None]:
    if path is None:
        yield None
        return
    with _TimelyWriter(path, scenario, start_ms) as writer:
        writer.keep_flushing()
        try:
            yield writer
        finally:
            writer.timer.cancel()


def unused(path: Path) -> Path:
    """`path`, or else the first of NAME-2.EXT, NAME-3.EXT and so on that does not exist."""
    stem, dot, extensions = path.name.partition(".")
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_name(f"{stem}-{number}{dot}{extensions}")
    return candidate
