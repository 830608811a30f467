"""What a campaign runs: each subject with each seed and each combination of values."""

import math
import re
from functools import cached_property
from typing import Any, Literal, NamedTuple

from atolab.errors import InputError
from rail_model.base import Model

MOST_RUNS = 1_000_000

Kind = Literal["run", "conform", "fuzz"]
Verdict = Literal["pass", "fail", "unsupported", "error"]


class Subject(Model):
    """A scenario, a case or a target of fuzzing. It needs no other file, so it runs on any machine, and later."""

    name: str
    kind: Kind
    document: dict[str, Any]


class Run(NamedTuple):
    number: int
    subject: Subject
    seed: int
    values: dict[str, str]
    """By parameter, as the user wrote them."""


class Result(Model):
    verdict: Verdict
    """A run that could not be judged is an `error`."""
    measures: dict[str, int | float | None] = {}  # noqa: RUF012 (pydantic copies it)
    reason: str = ""
    wall_s: float = 0.0


class Plan(Model):
    subjects: tuple[Subject, ...]
    seeds: tuple[int, ...]
    sweeps: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each parameter with its values."""

    @cached_property
    def size(self) -> int:
        return len(self.subjects) * len(self.seeds) * math.prod(len(values) for _, values in self.sweeps)

    def run(self, number: int) -> Run:
        """They count from 1. The seed changes slowest, so an unfinished campaign has seen all values equally."""
        rest, values = number - 1, {}
        for parameter, choices in reversed(self.sweeps):
            rest, index = divmod(rest, len(choices))
            values[parameter] = choices[index]
        seed, subject = divmod(rest, len(self.subjects))
        return Run(number, self.subjects[subject], self.seeds[seed], dict(reversed(values.items())))


def read_seeds(text: str) -> tuple[int, ...]:
    """Such as `1..20` or `3,7,100..110`."""
    seeds: dict[int, None] = {}
    for part in text.split(","):
        if not (bounds := re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(?:\.\.|-)\s*([0-9]{1,18})\s*)?", part)):
            raise InputError(f"--seeds {text}: expected numbers or ranges, such as 1..20 or 3,7, found {part!r}")
        first, last = int(bounds[1]), int(bounds[2] or bounds[1])
        if last < first:
            raise InputError(f"--seeds {text}: {part.strip()} runs backwards")
        if len(seeds) + last - first >= MOST_RUNS:
            raise InputError(f"--seeds {text}: more than the limit of {MOST_RUNS:,} runs")
        seeds |= dict.fromkeys(range(first, last + 1))
    return tuple(seeds)


def read_sweeps(options: list[str]) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """Each is such as `link-loss=0%,5%`."""
    sweeps: dict[str, tuple[str, ...]] = {}
    for option in options:
        parameter, _, listed = (part.strip() for part in option.partition("="))
        values = tuple(value.strip() for value in listed.split(","))
        if not parameter or not all(values):
            raise InputError(f"--sweep {option}: expected a parameter and its values, such as link-loss=0%,5%")
        if parameter in sweeps:
            raise InputError(f"--sweep {option}: {parameter} is swept twice; list all its values at once")
        if len(set(values)) < len(values):
            raise InputError(f"--sweep {option}: a value is there twice")
        sweeps[parameter] = values
    return tuple(sweeps.items())
