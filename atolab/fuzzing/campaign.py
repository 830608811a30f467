"""Drives a target until the inputs or the time are used up."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Generic, NamedTuple

from atolab.fuzzing.cases import Case, Finding, SettingT, Symptom, Target
from atolab.fuzzing.shrinking import shrink

MOST_FINDINGS = 50


class Bounds(NamedTuple):
    inputs: int
    seconds: float


@dataclass
class Campaign(Generic[SettingT]):
    """One seed gives one sequence of cases, so a shorter campaign is the beginning of a longer one."""

    target: Target[SettingT]
    on_finding: Callable[[Finding[SettingT]], None] = lambda finding: None
    """Called at once, so that an interrupted campaign loses nothing."""
    inputs: Counter[str] = field(default_factory=Counter)
    findings: list[Finding[SettingT]] = field(default_factory=list)

    def run(self, seed: int, bounds: Bounds) -> list[Finding[SettingT]]:
        for case in self._cases(Random(seed), bounds):
            symptom = self.target.check(case)
            # A case that fails may have ended at its first input.
            self.inputs[self.target.label(case.setting)] += 1 if symptom else len(case.inputs)
            if symptom:
                self.note(case, symptom)
        return self.findings

    def note(self, case: Case[SettingT], symptom: Symptom) -> None:
        """Count a known symptom, or shrink and report a new one."""
        for finding in self.findings:
            if finding.symptom.is_like(symptom):
                finding.times += 1
                return
        self.findings.append(finding := Finding(case, symptom))
        try:
            shrink(self.target, finding)
        finally:
            self.on_finding(finding)

    def _cases(self, random: Random, bounds: Bounds) -> Iterator[Case[SettingT]]:
        end = time.monotonic() + bounds.seconds
        while (left := bounds.inputs - self.inputs.total()) > 0:
            if time.monotonic() >= end or len(self.findings) >= MOST_FINDINGS:
                return
            setting, inputs = self.target.draw(random)
            yield Case(setting, inputs[:left])
