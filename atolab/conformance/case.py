"""A conformance case and a fault, as their files hold them."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, StringConstraints, model_validator

from atolab.conformance.conditions import Known, Test, below, compile_conditions, leaves
from atolab.conformance.rules import Rule
from atolab.conformance.vocabulary import Schema, resolve, schema_of
from atolab.scenario import Scenario
from rail_model.base import InconsistencyError, Model, Place, require_unique
from rail_model.timetable import ClockTime, RunningNumber
from rail_model.units import Duration

Identifier = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,79}$")]
Conditions = dict[str, Any]
START = "start"
"""Under `after`, the start of the run."""


class Role(StrEnum):
    ATO_OB = "ato-ob"
    ATO_TS = "ato-ts"
    ETCS_OB = "etcs-ob"
    RBC = "rbc"
    TMS = "tms"
    GATEWAY = "gateway"
    """The train's end of remote driving, with its camera."""
    CENTRE = "centre"
    """The other end, with its screen and operator."""
    BENCH = "bench"
    """The simulated world. Its steps show that the situation came about."""


_Sender = Literal[Role.ATO_OB, Role.ATO_TS, Role.ETCS_OB, Role.RBC, Role.GATEWAY, Role.CENTRE]


class Pattern(NamedTuple):
    names: frozenset[str]
    test: Test


class Statement(Model):
    """Something to look for: a packet or event that fits `where`, while the latest of others fit `while`."""

    says: str
    tests: Role
    see: str
    where: Conditions = Field(default_factory=dict)
    meanwhile: dict[str, Conditions] = Field(default_factory=dict, alias="while")
    train: RunningNumber | None = None
    """The timetable's first, unless given."""
    after: Identifier | None = None

    def patterns(self, known: Known) -> Iterator[Pattern]:
        """The one to see comes first."""
        with below("see"):
            names = frozenset(resolve(self.see))
        with below("where"):
            yield Pattern(names, compile_conditions(self.where, schema_of(self.see), known))
        for name, conditions in self.meanwhile.items():
            with below("while", name):
                yield Pattern(frozenset(resolve(name)), compile_conditions(conditions, schema_of(name), known))

    def leaves(self) -> Iterator[tuple[Place, object]]:
        """Each plain value among its conditions, with its place."""
        return leaves({"where": self.where, "while": self.meanwhile})

    @property
    def references(self) -> set[str]:
        """The steps whose values it compares with."""
        return {str(value).partition(".")[0] for place, value in self.leaves() if place[-1] == "as"}


class Step(Statement):
    """It must be seen after the step before it, or the one named by `after`; `start` names the run's start."""

    id: Identifier | None = None
    within: Duration
    not_within: Duration = 0.0
    """Seeing it this soon is a failure."""
    lasts: Duration = 0.0
    """For this long, every further one of its name must fit too."""

    @model_validator(mode="after")
    def _can_pass(self) -> Self:
        if self.id == START:
            raise InconsistencyError(f"{START!r} stands for the start of the run", "id")
        if self.not_within > self.within:
            raise InconsistencyError("is longer than 'within', so the step cannot pass", "not_within")
        return self


class Prohibition(Statement):
    """It must not be seen from `grace` after the step `after` up to the step `before`, or ever."""

    grace: Duration = 0.0
    before: Identifier | None = None


class Interference(Rule):
    """The bench's peer in this role misbehaves, so that the other side's reaction can be tested."""

    sender: _Sender


class Script(Model):
    """A case's file, apart from its scenario."""

    id: Identifier
    title: str
    purpose: str = ""
    requirements: tuple[str, ...] = ()
    """Requirements and clauses that it bears on."""
    needs: tuple[Identifier, ...] = ()
    """Extensions without which it is unsupported."""
    profiles: Annotated[tuple[Literal["b1", "ktcs"], ...], Field(min_length=1)] = ("b1", "ktcs")
    """Those of SUBSET-126 that can express it."""
    catches: tuple[Identifier, ...] = ()
    """Faults that bear on its purpose, and under which it must fail."""
    until: ClockTime
    interference: tuple[Interference, ...] = ()
    steps: Annotated[tuple[Step, ...], Field(min_length=1)]
    never: tuple[Prohibition, ...] = ()

    @model_validator(mode="after")
    def _statements_make_sense(self) -> Self:
        require_unique((step.id or index for index, step in enumerate(self.steps)), "steps", "id")
        known: dict[str, Schema] = {}
        for index, step in enumerate(self.steps):
            with below("steps", index):
                _check(step, known)
            known |= {step.id: schema_of(step.see)} if step.id else {}
        for index, prohibition in enumerate(self.never):
            with below("never", index):
                _check(prohibition, known)
                if prohibition.before and prohibition.before in (START, prohibition.after):
                    raise InconsistencyError("the prohibition would end as it begins", "before")
        return self

    @property
    def known(self) -> Known:
        return {step.id: schema_of(step.see) for step in self.steps if step.id}

    @property
    def roles(self) -> list[Role]:
        """Those that it tests."""
        tested = {statement.tests for statement in (*self.steps, *self.never)}
        return [role for role in Role if role in tested and role is not Role.BENCH]


def _check(statement: Statement, known: Known) -> None:
    list(statement.patterns(known))
    for key in ("after", "before"):
        if (name := getattr(statement, key, None)) not in (None, START, *known):
            raise InconsistencyError(f"no earlier step has the id {name!r}", key)


@dataclass(frozen=True, repr=False)
class Case:
    """A case as read from its file. It prints as its id."""

    path: Path
    script: Script
    scenario: Scenario

    @property
    def id(self) -> str:
        return self.script.id

    def __repr__(self) -> str:
        return self.id


class Fault(Model):
    """A realistic mistake of a device in a `role`, made by changing the packets that it `hears` and `says`."""

    name: Identifier
    role: _Sender
    description: str
    hears: tuple[Rule, ...] = ()
    says: tuple[Rule, ...] = ()

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (self.hears or self.says):
            raise ValueError("expected rules under 'hears' or 'says'")
        return self
