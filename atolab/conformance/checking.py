"""Holds a case's steps and prohibitions against what was observed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from atolab.conformance.case import Case, Prohibition, Statement, Step
from atolab.conformance.evidence import around, describe, spell, when
from atolab.conformance.observations import Observation
from atolab.conformance.results import Check
from protocol import Value

_NO_ACCIDENT = Prohibition.model_validate(
    {"says": "The train has an accident", "tests": "etcs-ob", "see": "train/accident"}
)


class _Candidate(NamedTuple):
    order: int
    seen: Observation
    fits: bool
    others: tuple[Observation | None, ...]
    """The latest of each name under `while`."""


def check_case(case: Case, observations: Sequence[Observation]) -> list[Check]:
    checker = _Checker(case, observations)
    checks = [checker.step(number, step) for number, step in enumerate(case.script.steps, 1)]
    checks += [checker.prohibition(f"never {number}", one) for number, one in enumerate(case.script.never, 1)]
    for train in case.scenario.setups:
        accident = checker.prohibition("never", _NO_ACCIDENT.model_copy(update={"train": train}))
        checks += [accident] if accident.status == "fail" else []
    return checks


class _Checker:
    def __init__(self, case: Case, observations: Sequence[Observation]) -> None:
        self._observations = observations
        self._first_train = case.scenario.timetable.services[0].number
        self._ids = frozenset({"start", *(step.id for step in case.script.steps if step.id)})
        self._reached: dict[str, int] = {"start": -1}
        """The place among the observations, by a step's id."""
        self._values: dict[str, Value] = {}
        self._previous: int | None = -1

    def step(self, number: int, step: Step) -> Check:
        label, start = f"step {number}", self._reached.get(step.after) if step.after else self._previous
        self._previous = None
        if start is None:
            return Check(label, step.says, step.tests, "not reached")
        start_ms, candidates, last = self._time(start), self._candidates(step, start), None
        for found in candidates:
            if found.seen.time_ms > start_ms + step.within * 1000:
                break
            if not found.fits:
                last = found
            elif found.seen.time_ms < start_ms + step.not_within * 1000:
                return self._failure(label, step, f"not yet, for {step.not_within:g} s", found)
            elif lapse := self._lapse(step, found, candidates):
                return self._failure(label, step, f"for {step.lasts:g} s from {when(found.seen)}", lapse)
            else:
                self._previous = found.order
                if step.id:
                    self._reached[step.id], self._values[step.id] = found.order, found.seen.value
                return Check(label, step.says, step.tests, "pass", found.seen.time_ms)
        since = when(self._observations[max(start, 0)]) if self._observations else "the start"
        end_ms = min(start_ms + round(step.within * 1000), self._time(len(self._observations) - 1))
        return self._failure(label, step, f"within {step.within:g} s of {since}", last, end_ms)

    def prohibition(self, label: str, prohibition: Prohibition) -> Check:
        start = self._reached.get(prohibition.after or "start")
        if start is None:
            return Check(label, prohibition.says, prohibition.tests, "not reached")
        end = self._reached.get(prohibition.before or "", len(self._observations))
        start_ms = self._time(start) + prohibition.grace * 1000
        for found in self._candidates(prohibition, start):
            if found.fits and found.order < end and found.seen.time_ms >= start_ms:
                return self._failure(label, prohibition, "never", found)
        return Check(label, prohibition.says, prohibition.tests, "pass")

    def _lapse(self, step: Step, first: _Candidate, later: Iterator[_Candidate]) -> _Candidate | None:
        """What breaks `lasts`. So does a record that ends too soon to tell."""
        end_ms, last = first.seen.time_ms + step.lasts * 1000, first
        while last.seen.time_ms < end_ms and (found := next(later, None)) and found.seen.time_ms <= end_ms:
            if not found.fits:
                return found
            last = found
        return last if self._observations[-1].time_ms < end_ms else None

    def _candidates(self, statement: Statement, start: int) -> Iterator[_Candidate]:
        """The observations of the statement's name and train after the place `start`."""
        wanted, *context = statement.patterns(self._ids)
        train, earlier = statement.train or self._first_train, self._values
        latest: list[Observation | None] = [None] * len(context)
        names = wanted.names.union(*(pattern.names for pattern in context))
        for order, seen in enumerate(self._observations):
            if seen.name not in names or seen.train not in (train, None):
                continue
            if order > start and seen.name in wanted.names:
                fits = wanted.test(seen.value, earlier) and all(
                    other is not None and pattern.test(other.value, earlier)
                    for pattern, other in zip(context, latest, strict=True)
                )
                yield _Candidate(order, seen, fits, tuple(latest))
            latest = [seen if seen.name in pattern.names else old for pattern, old in zip(context, latest, strict=True)]

    def _time(self, order: int) -> int:
        return self._observations[order].time_ms if order >= 0 else 0

    def _failure(
        self, label: str, statement: Statement, timing: str, found: _Candidate | None, end_ms: int = 0
    ) -> Check:
        asked = [(statement.see, statement.where), *statement.meanwhile.items()]
        expected = " while ".join(f"{name} {spell(where) if where else ''}".rstrip() for name, where in asked)
        seen, time_ms = f"no {statement.see}", end_ms
        if found:
            pairs = zip((found.seen, *found.others), asked, strict=True)
            seen = " while ".join(describe(one, where) if one else f"no {name} yet" for one, (name, where) in pairs)
            time_ms = found.seen.time_ms
        nearby = around(self._observations, time_ms, found.seen if found else None)
        return Check(label, statement.says, statement.tests, "fail", time_ms, f"{timing}: {expected}", seen, nearby)
