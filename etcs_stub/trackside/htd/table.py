"""Table 2: the transitions of a VSS, under the document's own labels. docs/htd.md gives our reading of each doubt."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Final, NamedTuple

from etcs_stub.trackside.htd.layout import Layout, choose
from etcs_stub.trackside.htd.trains import TrackedTrain


class State(StrEnum):
    FREE = "free"
    OCCUPIED = "occupied"
    AMBIGUOUS = "ambiguous"
    UNKNOWN = "unknown"

    @property
    def letter(self) -> str:
        return self.name[0]


FREE, OCCUPIED, AMBIGUOUS, UNKNOWN = State


class Picture:
    """What the trackside believes. At start-up every VSS is unknown (5.1.1.4)."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.now_ms = 0
        self.states = dict.fromkeys(layout.vss, UNKNOWN)
        self.free_ttds: set[str] = set()
        self.located: dict[str, list[TrackedTrain]] = {section: [] for section in layout.ttd_of}
        """By section, the connected trains on it."""
        self.granted: dict[str, list[TrackedTrain]] = {ttd: [] for ttd in layout.sections_of}
        """By TTD, the trains with an authority onto it."""

    def is_detected(self, vss: str) -> bool:
        return self.layout.ttd_of[vss] not in self.free_ttds

    def holders(self, vss: str) -> list[TrackedTrain]:
        return [train for train in self.granted[self.layout.ttd_of[vss]] if vss in train.grant.sections]

    def only_train(self, vss: str) -> TrackedTrain | None:
        trains = self.located[vss]
        return trains[0] if len(trains) == 1 else None


@dataclass(slots=True)
class Run:
    """What one run of the machine is about. Its conditions see the states from before it."""

    unexpected: Collection[str] = ()
    """The VSS of a TTD that has become occupied, which neither a train nor an FS authority explains."""
    reporting: TrackedTrain | None = None
    is_reconnecting: bool = False
    follows_occupied: Collection[str] = ()
    """The VSS that a train has entered from an occupied one."""
    released: Collection[str] = ()
    """Those that the confirmed rear end of an integer train has left."""
    abandoned: Collection[str] = ()
    """Those that only an assumed rear end has left."""
    passed: Collection[str] = ()
    """Those of them that lie in the TTD of the rear end, and that the confirmed rear end has left too."""
    memorised: Collection[str] = ()
    """The location of a train that has been disconnected."""
    reached: Mapping[str, Collection[str]] = field(default_factory=dict)
    """By rule, the VSS that the propagation of an expired timer reaches."""
    caught_up: Collection[TrackedTrain] = ()
    """The trains that it reaches from the rear."""


Condition = Callable[[Picture, Run, str], bool]


class Transition(NamedTuple):
    label: str
    source: State
    target: State
    holds: Condition


def _ttd_is_free(picture: Picture, run: Run, vss: str) -> bool:
    return not picture.is_detected(vss)


def _is_unexpected(picture: Picture, run: Run, vss: str) -> bool:
    return vss in run.unexpected


def _is_ahead_of_mute_train(picture: Picture, run: Run, vss: str) -> bool:
    mute = (train for train in picture.holders(vss) if train.is_mute)
    return picture.is_detected(vss) and any(train.has_ahead(vss) for train in mute)


def _is_reached_by(label: str) -> Condition:
    return lambda picture, run, vss: vss in run.reached.get(label, ())


def _has_train(picture: Picture, run: Run, vss: str) -> bool:
    return bool(picture.located[vss]) and picture.is_detected(vss)


def _is_entered_from_occupied(picture: Picture, run: Run, vss: str) -> bool:
    return vss in run.follows_occupied and _has_train(picture, run, vss)


def _is_ahead_of_reconnected_train(picture: Picture, run: Run, vss: str) -> bool:
    train = run.reporting
    if train is None or not run.is_reconnecting or vss not in train.silenced:
        return False
    return train.grant.supervises_fully(vss) and train.has_ahead(vss) and vss not in train.sections


def _is_released(picture: Picture, run: Run, vss: str) -> bool:
    return vss in run.released and not picture.located[vss]


def _is_abandoned(picture: Picture, run: Run, vss: str) -> bool:
    return vss in run.abandoned and not picture.located[vss]


def _is_memorised(picture: Picture, run: Run, vss: str) -> bool:
    return vss in run.memorised and not picture.located[vss]


def _has_train_that_is_not_integer(picture: Picture, run: Run, vss: str) -> bool:
    return any(not train.is_integer for train in picture.located[vss])


def _has_train_that_is_caught_up(picture: Picture, run: Run, vss: str) -> bool:
    return any(train in run.caught_up for train in picture.located[vss])


def _has_train_that_shares_a_vss(picture: Picture, run: Run, vss: str) -> bool:
    return any(_shares_a_vss(picture, train) for train in picture.located[vss])


def _shares_a_vss(picture: Picture, train: TrackedTrain) -> bool:
    return any(len(picture.located[cell.section]) > 1 for cell in train.cells)


def _passes_check_a(picture: Picture, run: Run, vss: str) -> bool:
    train = picture.only_train(vss)
    return train is not None and train is run.reporting and _is_within_timer_a(picture, train)


def _is_within_timer_a(picture: Picture, train: TrackedTrain) -> bool:
    timer, report, seconds = train.shadow_a, train.report, picture.layout.htd.timers.shadow_a
    if timer is None or not train.is_integer or not train.has_just_left(timer) or _shares_a_vss(picture, train):
        return False
    # Ours: a late report is held to timer B's measure too, or it could be from before a shadow train crossed.
    started_ms = timer.expiry_ms - 1000 * seconds
    is_in_time = started_ms - 1000 * seconds < report.time_of_rear_at(timer.last_cell.end)
    is_near = report.assumed_rear - timer.last_cell.end <= report.speed * seconds
    return report.time_ms < timer.expiry_ms and is_near and is_in_time


def _is_passed_within_check_a(picture: Picture, run: Run, vss: str) -> bool:
    train = run.reporting
    return train is not None and vss in run.passed and not picture.located[vss] and _is_within_timer_a(picture, train)


def _passes_check_b(picture: Picture, run: Run, vss: str) -> bool:
    train = picture.only_train(vss)
    if train is None or (timer := train.shadow_b) is None or not train.is_integer or _shares_a_vss(picture, train):
        return False
    return timer.last_cell.ttd in picture.free_ttds and picture.now_ms < timer.expiry_ms and train.has_just_left(timer)


def _has_train_that_reconnects_alone(picture: Picture, run: Run, vss: str) -> bool:
    train = picture.only_train(vss)
    if train is None or train is not run.reporting or not run.is_reconnecting:
        return False
    if not (train.is_integer and train.was_alone and train.grant.sections and train.silenced >= set(train.sections)):
        return False
    rearmost = train.cells[0]
    in_rear = [known] if (known := choose(rearmost.behind, train.report.tracks)) else rearmost.behind
    return bool(in_rear) and all(
        picture.states.get(cell.section) is FREE and picture.is_detected(cell.section) for cell in in_rear
    )


def _is_swept(picture: Picture, run: Run, vss: str) -> bool:
    return vss in run.follows_occupied and not run.is_reconnecting and picture.only_train(vss) is not None


# Of the rows for one state, the first that holds applies. The two without a # are in the text but not in table 2.
TABLE: Final = (
    Transition("#2A", FREE, OCCUPIED, _is_entered_from_occupied),
    Transition("#3A", FREE, AMBIGUOUS, _has_train),
    Transition("#1A", FREE, UNKNOWN, _is_unexpected),
    Transition("#1B", FREE, UNKNOWN, _is_ahead_of_mute_train),
    Transition("#1C", FREE, UNKNOWN, _is_reached_by("#1C")),
    Transition("#1D", FREE, UNKNOWN, _is_reached_by("#1D")),
    Transition("#1E", FREE, UNKNOWN, _is_reached_by("#1E")),
    Transition("#1F", FREE, UNKNOWN, _is_reached_by("#1F")),
    Transition("#4A", UNKNOWN, FREE, _ttd_is_free),
    Transition("#4B", UNKNOWN, FREE, _is_ahead_of_reconnected_train),
    Transition("#12A", UNKNOWN, OCCUPIED, _has_train_that_reconnects_alone),
    Transition("#12B", UNKNOWN, OCCUPIED, _is_swept),
    Transition("#5A", UNKNOWN, AMBIGUOUS, _has_train),
    Transition("#7A", OCCUPIED, UNKNOWN, _is_memorised),
    Transition("#6A", OCCUPIED, FREE, _is_released),
    Transition("3.3.4.3.1", OCCUPIED, UNKNOWN, _is_abandoned),
    Transition("#8A", OCCUPIED, AMBIGUOUS, _has_train_that_is_not_integer),
    Transition("#8B", OCCUPIED, AMBIGUOUS, _has_train_that_is_caught_up),
    Transition("#8C", OCCUPIED, AMBIGUOUS, _has_train_that_shares_a_vss),
    Transition("#9A", AMBIGUOUS, FREE, _ttd_is_free),
    Transition("4.5.1.7", AMBIGUOUS, FREE, _is_passed_within_check_a),
    Transition("#10A", AMBIGUOUS, UNKNOWN, _is_abandoned),
    Transition("#10B", AMBIGUOUS, UNKNOWN, _is_memorised),
    Transition("#11A", AMBIGUOUS, OCCUPIED, _passes_check_a),
    Transition("#11B", AMBIGUOUS, OCCUPIED, _passes_check_b),
)
