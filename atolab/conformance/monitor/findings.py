"""Keeps the monitor's score: how often each rule was tried, and who broke it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from atolab.conformance.monitor.rules import Rule
from atolab.conformance.observations import Observation
from rail_model.actor import Address

DOUBTS_THAT_CONVINCE = 3


class Excuse(NamedTuple):
    """A time in which the bench itself, and not the party, answers for what the party seems to do."""

    party: Address
    start_ms: int
    end_ms: float


class Vantage(NamedTuple):
    """What is known about a record."""

    delay_ms: int
    """The most that a radio packet takes one way."""
    is_complete: bool
    """It begins before any session, and marks every loss. A capture does neither."""
    excuses: Sequence[Excuse] = ()


class Breach(NamedTuple):
    rule: Rule
    party: Address
    time_ms: int
    seen: str
    packet: Observation


@dataclass
class Findings:
    vantage: Vantage
    tried: Counter[Rule] = field(default_factory=Counter)
    broken: Counter[Rule] = field(default_factory=Counter)
    doubtful: Counter[Rule] = field(default_factory=Counter)
    """Breaches that a loss or a duplication which the record does not show would explain."""
    _first: dict[tuple[Rule, Address], Breach] = field(default_factory=dict)
    _doubts_in_a_row: Counter[tuple[Rule, Address]] = field(default_factory=Counter)

    @property
    def breaches(self) -> list[Breach]:
        """The first of each rule by each party, in the order of time."""
        return sorted(self._first.values(), key=lambda breach: breach.time_ms)

    def judge(
        self, rule: Rule, party: Address, packet: Observation, kept: bool, seen: str = "", time_ms: int | None = None
    ) -> bool:
        """Note one occasion on which `party` has kept or broken a rule, and return `kept`."""
        self.tried[rule] += 1
        if kept:
            self._doubts_in_a_row.pop((rule, party), None)
        else:
            self._blame(Breach(rule, party, packet.time_ms if time_ms is None else time_ms, seen, packet))
        return kept

    def _blame(self, breach: Breach) -> None:
        rule, party, time_ms = breach[:3]
        if any(one.party == party and one.start_ms <= time_ms <= one.end_ms for one in self.vantage.excuses):
            return
        if rule.transit_could_explain and not self.vantage.is_complete:
            self._doubts_in_a_row[rule, party] += 1
            if self._doubts_in_a_row[rule, party] < DOUBTS_THAT_CONVINCE:
                self.doubtful[rule] += 1
                return
        self.broken[rule] += 1
        self._first.setdefault((rule, party), breach)
