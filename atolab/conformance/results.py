"""What came of a case."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from unittest import SkipTest

from atolab.terminal import printable

Verdict = Literal["pass", "fail", "unsupported"]


@dataclass(frozen=True)
class Check:
    """A step, a prohibition, or a rule of the monitor that was broken."""

    label: str
    """Such as `step 3`, `never 1` or `rule 10.1.7.2 b`."""
    says: str
    role: str
    status: Literal["pass", "fail", "not reached"]
    time_ms: int | None = None
    """When it passed or failed, since the start of the trace."""
    expected: str = ""
    seen: str = ""
    around: tuple[str, ...] = ()
    """The packets and events near a failure."""

    def lines(self, *, with_packets: bool = True) -> Iterator[str]:
        yield f"{self.label} ({self.role}): {self.says}"
        yield f"  expected {self.expected}"
        yield f"  saw {self.seen}"
        yield from (f"    {line}" for line in self.around if with_packets)


@dataclass(frozen=True)
class CaseResult:
    id: str
    title: str
    verdict: Verdict
    checks: tuple[Check, ...] = ()
    reason: str = ""
    """Why it is unsupported, why it failed without being judged, or what trouble a device's link had."""
    trace: Path | None = None
    simulated_s: float = 0.0
    wall_s: float = 0.0
    fault_shown_ms: int | None = None
    """When a fault first changed a packet."""
    vss_states: tuple[str, ...] = ()
    """Of a history: after each step, a letter for each VSS."""

    @property
    def failures(self) -> list[Check]:
        """In the order of time, as the first often causes the others."""
        return sorted((check for check in self.checks if check.status == "fail"), key=lambda check: check.time_ms or 0)

    @property
    def summary(self) -> str:
        """The reason for the verdict in one line; nothing for a pass."""
        return next((next(check.lines()) for check in self.failures), self.reason.partition("\n")[0])

    def explain(self) -> str:
        """Each failure with what was expected and what was seen, and the packets around the first."""
        lines = self.reason.splitlines()
        for index, check in enumerate(self.failures):
            lines += check.lines(with_packets=index == 0)
        return "\n".join(map(printable, [f"{self.id} {self.title}: {self.verdict}", *(f"  {x}" for x in lines)]))

    def require_pass(self) -> None:
        """For pytest and unittest: a failure fails the test, and an unsupported case skips it."""
        if self.verdict == "unsupported":
            raise SkipTest(f"unsupported: {self.reason}")
        if self.verdict != "pass":
            raise AssertionError(self.explain())
