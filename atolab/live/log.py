"""An agent's structured log: one event a line, as `key=value` pairs or as JSON."""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from atolab.live.allowance import Allowance
from atolab.live.clock import wall_ms
from atolab.terminal import printable

CYCLIC = frozenset({"motion", "supervision", "plan"})
"""These are for the trace alone."""
LINES_PER_SECOND, BURST_S = 20, 10
"""For each kind of event, so that no peer can fill the disk or hide other events."""


class Log:
    """Call it with the source, the kind of event and its details."""

    def __init__(self, *, as_json: bool = False) -> None:
        self.now_ms: Callable[[], int] = wall_ms
        self.counts: Counter[str] = Counter()
        """Of all events, those left out included."""
        self._as_json = as_json
        self._allowances = defaultdict[str, Allowance](lambda: Allowance(LINES_PER_SECOND, BURST_S))
        self._left_out: Counter[str] = Counter()

    def __call__(self, source: str, event: str, /, **details: object) -> None:
        if event in CYCLIC:
            return
        self.counts[event] += 1
        if not self._allowances[event].spend():
            self._left_out[event] += 1
            return
        moment = datetime.fromtimestamp(self.now_ms() / 1000, UTC)
        record = {"time": moment.isoformat(timespec="milliseconds"), "from": source, "event": event, "details": details}
        if left_out := self._left_out.pop(event, 0):
            details["left_out"] = left_out
        self.write(record)

    def write(self, record: dict[str, Any]) -> None:
        print(json.dumps(record) if self._as_json else _as_text(record), file=sys.stderr, flush=True)


def _as_text(record: dict[str, Any]) -> str:
    pairs = (f"{key}={_quoted(value)}" for key, value in record["details"].items())
    return printable(" ".join([record["time"][11:23], record["from"], record["event"], *pairs]))


def _quoted(value: object) -> str:
    is_word = isinstance(value, str) and value and not set(value) & set(' "=')
    return str(value) if is_word else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
