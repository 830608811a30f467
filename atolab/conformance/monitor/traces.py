"""What the monitor may take for granted in a trace, and whom it must excuse."""

import math
from collections.abc import Iterable, Iterator

from atolab.conformance.monitor.findings import Excuse, Vantage
from atolab.conformance.observations import INTERFERENCE
from atolab.scenario import Scenario
from atolab.simulation.link_faults import Fault
from atolab.trace import EventRecord

_AFTERMATH_MS = {Fault.DUPLICATED: 0, Fault.REORDERED: 45_000, Fault.CORRUPTED: math.inf}
"""How long the two ends may disagree. A packet that was overtaken may cost a time-out and a new handshake, and a
corrupted timestamp that was believed can make every later packet look old."""


def vantage_of(scenario: Scenario, events: Iterable[EventRecord], network_delay_ms: int = 0) -> Vantage:
    radio, faults = scenario.radio, scenario.radio.faults
    delay = radio.delay + (faults.delay + faults.jitter + faults.held_back * bool(faults.reordering) if faults else 0)
    return Vantage(round(delay * 1000) + network_delay_ms, is_complete=True, excuses=list(_excuses(events)))


def _excuses(events: Iterable[EventRecord]) -> Iterator[Excuse]:
    """The trace shows a packet as the bench has changed it, and not in the order of arrival."""
    interfering = set()
    for time_ms, sender, kind, details in events:
        if kind == INTERFERENCE and sender not in interfering:
            interfering.add(sender)
            yield Excuse(sender, time_ms, math.inf)
        elif kind == "link_fault" and details.get("delay") is not None:
            end_ms = time_ms + max(_AFTERMATH_MS[fault] for fault in details["faults"])
            yield from (Excuse(details[end], time_ms, end_ms) for end in ("sender", "receiver"))
