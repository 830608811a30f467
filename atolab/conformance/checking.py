"""Holds a case's steps and prohibitions against what was observed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import merge
from typing import NamedTuple

from atolab.conformance.case import START, Case, Prohibition, Role, Statement, Step
from atolab.conformance.evidence import CYCLIC, around, describe, spell, when
from atolab.conformance.observations import Observation
from atolab.conformance.results import Check
from protocol import Value

LONGEST_SILENCE_MS = 3000
"""The longest time-out of SUBSET-130. A cyclic packet that stays away for longer has not lasted."""

_NO_ACCIDENT = Prohibition.model_validate(
    {"says": "The train has an accident", "tests": "etcs-ob", "see": "train/accident"}
)


class _Candidate(NamedTuple):
    order: int
    seen: Observation
    fits: bool
    others: tuple[Observation | None, ...]
    """The latest of each name under `while`."""


def check_case(case: Case, observations: Sequence[Observation], end_ms: int) -> list[Check]:
    """The checks of a case, for a record that goes on to `end_ms`."""
    script, checker = case.script, _Checker(case, observations, end_ms)
    checks = [checker.step(f"step {number}", step) for number, step in enumerate(script.steps, 1)]
    checks += [checker.prohibition(f"never {number}", one) for number, one in enumerate(script.never, 1)]
    for train in case.scenario.setups:
        accident = checker.prohibition("accident", _NO_ACCIDENT.model_copy(update={"train": train}))
        checks += [accident] if accident.status == "fail" else []
    applied = {seen.value["index"] for seen in observations if seen.name == "scenario/interference"}
    for index, rule in enumerate(script.interference):
        if index not in applied:
            says, expected = "The interference takes place", f"a change to {rule.packet} from the {rule.sender}"
            checks.append(Check(f"interference {index + 1}", says, Role.BENCH, "fail", end_ms, expected, "none"))
    return checks


class _Checker:
    def __init__(self, case: Case, observations: Sequence[Observation], end_ms: int) -> None:
        self._observations = observations
        self._end_ms = end_ms
        self._places: dict[str, list[int]] = defaultdict(list)
        for order, seen in enumerate(observations):
            self._places[seen.name].append(order)
        self._first_train = case.scenario.timetable.services[0].number
        self._known = case.script.known
        self._reached: dict[str, int] = {START: -1}
        """The place among the observations, by a step's id."""
        self._given_up_ms: dict[str, int] = {}
        """When a step failed, by its id."""
        self._values: dict[str, Value] = {}
        self._previous: int | None = -1

    def step(self, label: str, step: Step) -> Check:
        start = self._reached.get(step.after) if step.after else self._previous
        self._previous = None
        if start is None or not step.references <= self._values.keys():
            return Check(label, step.says, step.tests, "not reached")
        outcome = self._look_for(label, step, start)
        if isinstance(outcome, Check):
            self._given_up_ms[step.id or ""] = outcome.time_ms or 0
            return outcome
        self._previous = outcome.order
        if step.id:
            self._reached[step.id], self._values[step.id] = outcome.order, outcome.seen.value
        return Check(label, step.says, step.tests, "pass", outcome.seen.time_ms)

    def prohibition(self, label: str, prohibition: Prohibition) -> Check:
        start, before = self._reached.get(prohibition.after or START), prohibition.before
        end_is_known = before is None or before in self._reached or before in self._given_up_ms
        if start is None or not end_is_known or not prohibition.references <= self._values.keys():
            return Check(label, prohibition.says, prohibition.tests, "not reached")
        start_ms, end = self._time(start) + prohibition.grace * 1000, self._reached.get(before or "")
        end_ms = self._given_up_ms.get(before or START, self._end_ms) if end is None else self._time(end)
        for found in self._candidates(prohibition, start):
            if found.seen.time_ms > end_ms or (end is not None and found.order >= end):
                break
            if found.fits and found.seen.time_ms >= start_ms:
                return self._failure(label, prohibition, "never", found)
        if before in self._given_up_ms:
            return Check(label, prohibition.says, prohibition.tests, "not reached")
        if end_ms <= start_ms:
            ending = "the run" if before is None else f"the step {before}"
            seen = f"{ending} came to an end at {end_ms / 1000:g} s, and it was to begin at {start_ms / 1000:g} s"
            return Check(label, prohibition.says, Role.BENCH, "fail", end_ms, "some time in which to watch", seen)
        return Check(label, prohibition.says, prohibition.tests, "pass")

    def _look_for(self, label: str, step: Step, start: int) -> _Candidate | Check:
        """What passes the step, or its failure."""
        start_ms, candidates, last = self._time(start), self._candidates(step, start), None
        due_ms = start_ms + round(step.within * 1000)
        for found in candidates:
            if found.seen.time_ms > due_ms:
                break
            if not found.fits:
                last = found
            elif found.seen.time_ms < start_ms + step.not_within * 1000:
                return self._failure(label, step, f"not within {step.not_within:g} s of {self._when(start)}", found)
            else:
                return self._lapse(label, step, found, candidates) or found
        timing = f"within {step.within:g} s of {self._when(start)}"
        remark = self._cut_short(due_ms)
        return self._failure(label, step, timing, last, min(due_ms, self._end_ms), remark)

    def _lapse(self, label: str, step: Step, first: _Candidate, later: Iterator[_Candidate]) -> Check | None:
        """What breaks `lasts`. So do a cyclic packet that stays away, and a record that ends too soon to tell."""
        if not step.lasts:
            return None
        timing = f"for {step.lasts:g} s from {when(first.seen)}"
        end_ms, last = first.seen.time_ms + round(step.lasts * 1000), first
        patience_ms = LONGEST_SILENCE_MS if first.seen.name in CYCLIC else end_ms
        for found in later:
            if found.seen.time_ms > min(end_ms, last.seen.time_ms + patience_ms):
                break
            if not found.fits:
                return self._failure(label, step, timing, found)
            last = found
        if (silent_ms := last.seen.time_ms + patience_ms) < min(end_ms, self._end_ms):
            return self._failure(label, step, timing, last, silent_ms, ", and then none")
        if remark := self._cut_short(end_ms):
            return self._failure(label, step, timing, last, self._end_ms, remark)
        return None

    def _candidates(self, statement: Statement, start: int) -> Iterator[_Candidate]:
        """The observations of the statement's name and train after the place `start`."""
        wanted, *context = statement.patterns(self._known)
        train, earlier = statement.train or self._first_train, self._values
        latest: list[Observation | None] = [None] * len(context)
        names = wanted.names.union(*(pattern.names for pattern in context))
        for order in merge(*(self._places[name] for name in names)):
            if (seen := self._observations[order]).train not in (train, None):
                continue
            if order > start and seen.name in wanted.names:
                fits = wanted.test(seen.value, earlier) and all(
                    other is not None and pattern.test(other.value, earlier)
                    for pattern, other in zip(context, latest, strict=True)
                )
                yield _Candidate(order, seen, fits, tuple(latest))
            for index, pattern in enumerate(context):
                if seen.name in pattern.names:
                    latest[index] = seen

    def _time(self, order: int) -> int:
        return self._observations[order].time_ms if order >= 0 else 0

    def _when(self, order: int) -> str:
        return when(self._observations[order]) if order >= 0 else "the start"

    def _cut_short(self, needed_ms: int) -> str:
        missing_ms = needed_ms - self._end_ms
        return f", and the run ended {missing_ms / 1000:g} s before the time was up" if missing_ms > 0 else ""

    def _failure(
        self,
        label: str,
        statement: Statement,
        timing: str,
        found: _Candidate | None,
        time_ms: int | None = None,
        remark: str = "",
    ) -> Check:
        asked = [(statement.see, statement.where), *statement.meanwhile.items()]
        expected = " while ".join(f"{name} {spell(where) if where else ''}".rstrip() for name, where in asked)
        seen, shown_ms = f"no {statement.see}", time_ms or 0
        if found:
            pairs = zip((found.seen, *found.others), asked, strict=True)
            seen = " while ".join(describe(one, where) if one else f"no {name} yet" for one, (name, where) in pairs)
            shown_ms = found.seen.time_ms
        nearby = around(self._observations, shown_ms, found.seen if found else None)
        time_ms = shown_ms if time_ms is None else time_ms
        return Check(
            label, statement.says, statement.tests, "fail", time_ms, f"{timing}: {expected}", seen + remark, nearby
        )
