"""A case with a `history`, as its file holds it."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from atolab.conformance.case import Role, Script, Step
from atolab.scenario import Scenario
from etcs_stub.trackside.htd.table import TABLE
from rail_model.base import InconsistencyError, Model, Name, Place
from rail_model.infrastructure import MAIN_TRACK, LineSpeed
from rail_model.signalling import SignallingPlan
from rail_model.timetable import ClockTime, RunningNumber
from rail_model.units import DURATION, KMH, LENGTH, Duration, Length, Position, within

TrainLength = Annotated[Length, within(LENGTH, 10, 4095)]


class _OfTrain(Model):
    train: RunningNumber


class Appear(_OfTrain):
    """Its front is `at` a place. It is not connected."""

    action: Literal["appear"]
    at: Position
    length: TrainLength = 100.0


class Operate(_OfTrain):
    action: Literal["start-mission", "end-mission", "override", "enter-length", "cut-radio", "restore-radio", "report"]


class SetRoutes(_OfTrain):
    """All from the train up `to` a place."""

    action: Literal["set-routes"]
    to: Position


class Run(_OfTrain):
    """The history goes on once the train has stopped, or as soon as its front has reached `until`."""

    action: Literal["run"]
    to: Position
    speed: LineSpeed = 72 * KMH
    until: Position | None = None


class SetIntegrity(_OfTrain):
    action: Literal["set-integrity"]
    status: Literal["confirmed", "by-driver", "lost", "unknown"]


class Split(_OfTrain):
    """The train `keeps` a length, and `leaves` the rest as another train. Its train data stay as they were."""

    action: Literal["split"]
    keeps: TrainLength
    leaves: RunningNumber


class Join(_OfTrain):
    """It stands at the rear of another train, and becomes part of that. Its train data stay as they were."""

    action: Literal["join"]
    to_train: RunningNumber


class CallOn(_OfTrain):
    """The dispatcher lets it into occupied track."""

    action: Literal["call-on"]
    to: Position


class SetDetection(Model):
    """While it has failed, the TTD `at` a place reports occupied."""

    action: Literal["set-detection"]
    at: Position
    track: Name = MAIN_TRACK
    failed: bool


class Wait(Model):
    action: Literal["wait"]
    duration: Annotated[Duration, within(DURATION, 0, 7200)]


Action = Annotated[
    Appear | Operate | SetRoutes | Run | SetIntegrity | Split | Join | CallOn | SetDetection | Wait,
    Field(discriminator="action"),
]


class HistoryStep(Model):
    says: str
    do: tuple[Action, ...] = ()
    states: Annotated[str, StringConstraints(pattern=r"^[FOAU]+$")]
    """A letter for each VSS, in the order of the plan."""
    rules: tuple[str, ...] = ()
    """Each must have changed a VSS in this step."""
    modes: dict[RunningNumber, Literal["SB", "SR", "OS", "FS"]] = Field(default_factory=dict)
    """By train, at the end of the step."""
    front_end_only: bool = False
    """The step ends after the first run of the machine that its last action causes. The rest falls to the next."""

    @model_validator(mode="after")
    def _names_known_rules(self) -> Self:
        labels = [row.label for row in TABLE]
        for index, rule in enumerate(self.rules):
            if rule not in labels:
                raise InconsistencyError(f"no rule {rule!r}; there are {', '.join(labels)}", "rules", index)
        return self


class History(Script):
    until: ClockTime = 0
    steps: Annotated[tuple[Step, ...], Field(max_length=0)] = ()
    history: Annotated[tuple[HistoryStep, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_nothing_that_is_not_played(self) -> Self:
        for key in ("until", "never", "interference"):
            if getattr(self, key):
                raise InconsistencyError("does not go with a history", key)
        return self

    @property
    def roles(self) -> list[Role]:
        return [Role.RBC]

    def mismatches(self, scenario: Scenario) -> Iterator[tuple[Place, str]]:
        """What the history asks and the scenario cannot give."""
        vss = SignallingPlan(scenario.network).vss
        present: set[str] = set()
        for index, step in enumerate(self.history):
            if len(step.states) != len(vss):
                yield ("history", index, "states"), f"expected a letter for each of the line's {len(vss)} VSS"
            for number, action in enumerate(step.do):
                for key, cause in _mismatches_of(action, scenario, present):
                    yield ("history", index, "do", number, key), cause
            for train in step.modes.keys() - present:
                yield ("history", index, "modes", train), f"train {train} is not on the line"


def _mismatches_of(action: Action, scenario: Scenario, present: set[str]) -> Iterator[tuple[str, str]]:
    """It keeps `present` up to date with the trains on the line."""
    if isinstance(action, SetDetection):
        track = scenario.network.track_by_id.get(action.track)
        if track is None or not track.covers(action.at):
            yield "at", f"{action.at:g} m is not on a track {action.track!r}"
    if isinstance(action, Wait | SetDetection):
        return
    if not isinstance(action, Appear) and action.train not in present:
        yield "train", f"train {action.train} has not appeared"
    if isinstance(action, Appear | Split):
        key, new = ("train", action.train) if isinstance(action, Appear) else ("leaves", action.leaves)
        if new not in scenario.setups:
            yield key, f"no train {new} in the timetable"
        if new in present:
            yield key, f"train {new} is on the line already"
        present.add(new)
    if isinstance(action, Join):
        present.discard(action.train)
        if action.to_train not in present:
            yield "to_train", f"no other train {action.to_train} is on the line"
    for key in ("at", "to", "until"):
        if (position := getattr(action, key, None)) is not None and not scenario.network.extent.covers(position):
            yield key, f"{position:g} m is off the line"
