"""How a line lets trains into full supervision: Automatic Track Ahead Free (EUG 16E156 version 4)."""

from collections.abc import Collection, Sequence
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from rail_model.base import InconsistencyError, Model, Name
from rail_model.units import DURATION, LENGTH, Duration, Length, within

_Distance = Annotated[Length, within(LENGTH, 0, 2000)]


class Method(StrEnum):
    POSITION_REPORT = "position-report"
    """Chapter 3."""
    CONDITIONAL_STOP = "conditional-stop"
    """Chapter 4."""
    PRE_CHECK = "pre-check"
    """Appendix A."""
    FREE_DISTANCE = "free-distance"
    """Chapter 5."""
    AXLE_COUNT = "axle-count"
    """Appendix B."""
    MANUAL = "manual"
    """The driver confirms it (SUBSET-026 3.15.5)."""


class Approach(StrEnum):
    """How a train runs until the track ahead is proved free."""

    ON_SIGHT = "on-sight"
    STAFF_RESPONSIBLE = "staff-responsible"
    """Without an authority, by optical signals (3.3.2, 5.2.1.5)."""
    ON_SIGHT_TO_SIGNAL = "on-sight-to-signal"
    """In full supervision from an optical signal on, whatever has been proved (3.3.3)."""


_NEEDS = {
    Method.POSITION_REPORT: ("distance", "timer"),
    Method.CONDITIONAL_STOP: ("stop_shift",),
    Method.PRE_CHECK: ("stop_shift", "timer"),
    Method.FREE_DISTANCE: ("free_distance",),
    Method.MANUAL: ("request_distance",),
}
STOPPING_METHODS = frozenset({Method.CONDITIONAL_STOP, Method.PRE_CHECK})


class AtafRule(Model):
    """The values bear on safety, so none has a default. Distances count back from the marker."""

    markers: tuple[Name, ...] = ()
    """Without any, it holds for all that no other rule names."""
    methods: tuple[Method, ...] = ()
    """One of them must succeed (5.3.1.2)."""
    approach: Approach = Approach.ON_SIGHT
    distance: _Distance | None = None
    timer: Annotated[Duration, within(DURATION, 0, 120)] | None = None
    """For how long after the occupation of the section beyond the marker a proof still counts."""
    stop_shift: _Distance | None = None
    free_distance: _Distance | None = None
    request_distance: _Distance | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.methods and self.approach is not Approach.ON_SIGHT_TO_SIGNAL:
            raise InconsistencyError(f"expected at least one of {', '.join(Method)}", "methods")
        for index, method in enumerate(self.methods):
            if lacking := [key for key in _NEEDS.get(method, ()) if getattr(self, key) is None]:
                raise InconsistencyError(f"{method} needs {' and '.join(lacking)}", "methods", index)
            if method in STOPPING_METHODS and self.approach is Approach.STAFF_RESPONSIBLE:
                raise InconsistencyError("a train in SR takes no conditional stop", "methods", index)
        if Method.CONDITIONAL_STOP in self.methods and Method.PRE_CHECK in self.methods:
            raise InconsistencyError("conditional-stop gives the authority that pre-check holds back", "methods")
        return self


class Axles(Model):
    engine: Annotated[int, Field(ge=1, le=1022)]
    """N_AXLE: those of the locomotive or trainset that carries the on-board."""
    hauled: Annotated[int, Field(ge=0, le=1000)] = 0
    """Those of the rest of the train."""


def rules_by_marker(rules: Sequence[AtafRule], markers: Collection[str]) -> dict[str, AtafRule]:
    """Raises InconsistencyError for rules that contradict each other or the line."""
    found: dict[str, AtafRule] = {}
    known = set(markers)
    for index, rule in enumerate(rules):
        if not rule.markers and any(not earlier.markers for earlier in rules[:index]):
            raise InconsistencyError("only one rule can be without markers", "ataf", index)
        for number, name in enumerate(rule.markers):
            if name not in known:
                raise InconsistencyError(f"the line lists no marker {name!r}", "ataf", index, "markers", number)
            if name in found:
                raise InconsistencyError(f"marker {name!r} already has a rule", "ataf", index, "markers", number)
            found[name] = rule
    general = next((rule for rule in rules if not rule.markers), None)
    return (dict.fromkeys(markers, general) if general else {}) | found


def counts_axles(rules: Sequence[AtafRule]) -> bool:
    return any(Method.AXLE_COUNT in rule.methods for rule in rules)
