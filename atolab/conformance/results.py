"""What came of a case."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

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
    """Since the start of the trace."""
    expected: str = ""
    seen: str = ""
    around: tuple[str, ...] = ()
    """The packets and events near a failure."""


@dataclass(frozen=True)
class CaseResult:
    id: str
    title: str
    verdict: Verdict
    checks: tuple[Check, ...] = ()
    reason: str = ""
    """Why it is unsupported."""
    trace: Path | None = None

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.status == "fail"]
