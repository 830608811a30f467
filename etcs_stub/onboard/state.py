"""Everything that the on-board knows, and what a change of mode deletes of it (4.10, 4.12)."""

import math
from collections import deque
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Final, NamedTuple, Protocol

from etcs_stub.onboard.authority import Authority
from etcs_stub.onboard.modes import AD, FS, NP, OS, PT, SB, SN, SR, TR, Condition, Mode
from etcs_stub.onboard.position import Group, Position
from etcs_stub.onboard.relocation import Relocation
from etcs_stub.onboard.session import Error
from etcs_stub.onboard.track_data import TrackData
from etcs_stub.onboard.train_data import TrainData
from protocol import Value
from protocol.etcs import MaRequestReason
from rail_model.national_values import NationalValues

T_ACK_MS: Final = 5000  # A.3.1
_BUFFERED_MESSAGES: Final = 3  # 4.8.5.1


class Report(Protocol):
    def __call__(self, kind: str, /, **details: object) -> None: ...


class Cause(StrEnum):
    """The reasons to brake of 3.14.1, other than trip and speed monitoring."""

    ROLL_AWAY = "roll-away"
    WRONG_DIRECTION = "wrong-direction"
    STANDSTILL = "standstill"
    POST_TRIP_DISTANCE = "post-trip-distance"
    LINKING = "linking"
    BALISE_MESSAGE = "balise-message"
    BALISE_DETECTION = "balise-detection"
    RADIO_CONTACT = "radio-contact"
    OS_NOT_ACKNOWLEDGED = "os-not-acknowledged"
    LEVEL_NOT_ACKNOWLEDGED = "level-not-acknowledged"


MOVEMENTS: Final = frozenset({Cause.ROLL_AWAY, Cause.WRONG_DIRECTION, Cause.STANDSTILL, Cause.POST_TRIP_DISTANCE})


class Question(Enum):
    """What the driver can be asked to acknowledge, the most urgent first."""

    TRIP = auto()
    MOVEMENT = auto()
    LEVEL = auto()
    OS = auto()
    SR = auto()
    SN = auto()
    TRACK_AHEAD_FREE = auto()


class Link(NamedTuple):
    nid: int
    location: float
    accuracy: float
    nominal: bool
    reaction: int


class Delivery(NamedTuple):
    """A radio message, or the packets of a balise group, with the group that its distances start from."""

    message: Value
    reference: Group | None
    issued_ms: int

    @property
    def by_radio(self) -> bool:
        return "NID_MESSAGE" in self.message


class NationalOrder(NamedTuple):
    location: float
    values: NationalValues
    countries: frozenset[int]


@dataclass(slots=True)
class LevelOrder:
    location: float
    acknowledged_from: float
    ntc: int | None
    """None for level 2."""
    asked: bool = False


class Override(NamedTuple):
    """When and where the driver selected it."""

    selected_ms: int
    odometer: float
    former_sr_end: float


class StaffResponsible(NamedTuple):
    end: float = math.inf
    groups: frozenset[int] | None = None
    """The balise groups that may be passed, if the RBC has listed them."""


@dataclass(slots=True)
class Retained:
    """What survives No Power (3.18.2.7, 3.15.11.2)."""

    national: NationalValues
    countries: frozenset[int] = frozenset()
    """Where the national values hold; empty for those that the on-board was set up with."""
    ntc: int | None = None
    """The national system in level NTC, and None in level 2."""
    ato_selected: bool = True


@dataclass(slots=True)
class State:
    train: TrainData
    retained: Retained
    position: Position
    report: Report
    now_ms: int
    mode: Mode = NP

    desk_open: bool = False
    direction_controller: int = 0
    driver_id: str | None = None
    running_number: str | None = None
    train_data_valid: bool = False
    train_data_acknowledged: bool = False
    slippery_by_driver: bool = False
    lookout: bool = False
    """The ATO of a driverless train watches the track (our extension)."""
    ato_drives_on_sight: bool = False
    """That ATO is in charge in mode OS, as it is in AD."""
    questions: dict[Question, float] = field(default_factory=dict)
    """Each with the time at which the lack of an answer brakes the train."""

    track: TrackData = field(default_factory=TrackData)
    authority: Authority | None = None
    links: deque[Link] = field(default_factory=deque)
    group_being_read: int | None = None
    staff_responsible: StaffResponsible | None = None
    override: Override | None = None
    former_eoa: float | None = None
    emergency_stops: set[int] = field(default_factory=set)
    track_ahead_window: tuple[float, float] | None = None
    national_order: NationalOrder | None = None
    level_order: LevelOrder | None = None
    transition_buffer: deque[Delivery] = field(default_factory=lambda: deque(maxlen=_BUFFERED_MESSAGES))
    trip_exit_recognised: bool = False
    contact_ms: int = 0

    brakes: set[Cause] = field(default_factory=set)
    raised: set[Condition] = field(default_factory=set)
    """The conditions of 4.6.3 that are events, until the mode has been decided."""
    errors: list[Error] = field(default_factory=list)
    request_reasons: int = 0
    """The lasting reasons to ask for an authority."""
    report_due: bool = False
    changed: bool = True
    """Something that the braking curves depend on."""

    @property
    def national(self) -> NationalValues:
        return self.retained.national

    @property
    def in_level_2(self) -> bool:
        return self.retained.ntc is None

    @property
    def ato_drives(self) -> bool:
        return self.mode is AD or self.ato_drives_on_sight

    @property
    def mode_on_board(self) -> Mode:
        """For the ATO and the display, to which automatic driving on sight is AD. The RBC is told OS."""
        return AD if self.ato_drives_on_sight else self.mode

    def change_train(self, train: TrainData) -> None:
        """3.18.3.8"""
        if train.length > self.train.length:
            self.track.forget_behind(self.position.min_rear)
        self.track.change_length(train.length)
        self.train, self.position.length, self.changed = train, train.length, True

    def set_national(self, values: NationalValues, countries: frozenset[int]) -> None:
        self.changed |= values != self.national
        self.retained.national, self.retained.countries = values, countries
        self.slippery_by_driver &= values.q_nvdriver_adhes  # 3.18.4.6.2.1

    def ask(self, question: Question) -> None:
        self.questions.setdefault(question, math.inf)

    def acknowledge_on_sight(self) -> None:
        self.questions.pop(Question.OS, None)
        self.brakes.discard(Cause.OS_NOT_ACKNOWLEDGED)
        self.raised.add(Condition.OS_ACKNOWLEDGED)

    def brake(self, cause: Cause) -> None:
        if cause not in self.brakes:
            self.brakes.add(cause)
            self.report_intervention(cause, emergency=not self.train.brakes.service_brake_interface)

    def report_intervention(self, cause: str, *, emergency: bool, **details: object) -> None:
        brake, speed = "emergency" if emergency else "service", round(self.position.speed, 2)
        self.report("etcs_intervention", cause=str(cause), brake=brake, speed=speed, **details)

    def report_authority(self, reason: str) -> None:
        self.changed = True
        if authority := self.authority:
            front = self.position.front
            self.report(
                "etcs_authority",
                reason=reason,
                distance=round(authority.end - front, 1),
                svl_distance=None if authority.speed else round(authority.svl - front, 1),
                target_speed=round(authority.speed, 2),
            )

    def relocate(self, relocation: Relocation) -> None:
        self.changed |= self.track.relocate(relocation)
        if self.authority and (move := relocation.move(self.authority.anchor)):
            self.authority.move(move)
            self.changed = True

    def delete_beyond(self, location: float) -> None:
        """A.3.4.1.3"""
        self.changed = True
        self.track.delete_beyond(location)
        self.links = deque(link for link in self.links if link.location <= location)
        if self.national_order and self.national_order.location > location:
            self.national_order = None

    def authority_restricted(self, reason: str) -> None:
        """The on-board has shortened the authority by itself, and so asks for another (3.8.2.5)."""
        if self.authority:
            self.delete_beyond(max(self.authority.svl, self.position.max_front))
            self.request_reasons |= MaRequestReason.TRACK_DESCRIPTION_DELETED
            self.report_authority(reason)

    def enter(self, mode: Mode) -> None:
        previous, self.mode, self.changed = self.mode, mode, True
        self._delete_data(mode)
        self.brakes -= _REVOKED_ON_ENTRY.get(mode, frozenset())
        if previous is PT:
            self.brakes.discard(Cause.WRONG_DIRECTION)  # 4.12.1.2 [1]
        lasting = set() if mode in (SB, SR) else {Question.LEVEL}
        if {previous, mode} == {FS, AD}:
            lasting.add(Question.OS)  # 5.9.3.4
        self.questions = {question: due for question, due in self.questions.items() if question in lasting}

    def _delete_data(self, mode: Mode) -> None:
        track = self.track
        if mode in (SB, SR, TR, SN):
            self.authority = None
            self.links.clear()
            track.speeds, track.gradients, track.on_sight, track.crossings = [], [], [], {}
        if mode in (SB, SR, SN):
            self.level_order, track.conditions = None, []
            self.transition_buffer.clear()
            self.emergency_stops.clear()
        if mode in (SB, SN):
            track.restrictions, track.slippery, self.request_reasons = [], [], 0
        if mode is SB:
            self.slippery_by_driver = self.train_data_valid = False
            self.driver_id = self.running_number = None
        if mode in (SB, FS, AD, OS, TR, SN):
            self.staff_responsible = self.former_eoa = None
        if mode in (SB, FS, AD, TR, SN):
            self.track_ahead_window = None
        if mode in (SB, OS, TR):
            self.override = None


_AT_REST: Final = frozenset({Cause.STANDSTILL, Cause.POST_TRIP_DISTANCE})
_REVOKED_ON_ENTRY: Final = {
    SB: frozenset(Cause),
    FS: _AT_REST | {Cause.OS_NOT_ACKNOWLEDGED, Cause.LEVEL_NOT_ACKNOWLEDGED},
    OS: _AT_REST | {Cause.LEVEL_NOT_ACKNOWLEDGED},
    SR: _AT_REST | {Cause.RADIO_CONTACT, Cause.OS_NOT_ACKNOWLEDGED, Cause.LEVEL_NOT_ACKNOWLEDGED},
    TR: MOVEMENTS | {Cause.RADIO_CONTACT, Cause.OS_NOT_ACKNOWLEDGED, Cause.LEVEL_NOT_ACKNOWLEDGED},
    SN: MOVEMENTS | {Cause.RADIO_CONTACT, Cause.OS_NOT_ACKNOWLEDGED},
}
