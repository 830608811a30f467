"""What the monitor may take for granted in a trace, and whom it must excuse."""

import math
from collections.abc import Iterable, Iterator

from atolab.conformance.monitor.findings import Excuse, Vantage
from atolab.conformance.observations import INTERFERENCE
from atolab.scenario import Scenario
from atolab.simulation.link_faults import Fault
from atolab.trace import EventRecord

AFTERMATH_MS = 45_000
"""How long the two ends may disagree after a packet was overtaken or came twice: a time-out and a new handshake."""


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
            # A corrupted timestamp that was believed can make every later packet look old.
            end_ms = math.inf if Fault.CORRUPTED in details["faults"] else time_ms + AFTERMATH_MS
            yield from (Excuse(details[end], time_ms, end_ms) for end in ("sender", "receiver"))
