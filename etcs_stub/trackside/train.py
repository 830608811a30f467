"""What the RBC knows of one train, and what it still owes it."""

import math
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from etcs_stub.trackside.authority import Authority
from etcs_stub.trackside.link import Link
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.restrictions import Knowledge
from protocol import Value
from protocol.etcs import UNKNOWN_LRBG, Level, Message, Mode
from rail_model.actor import Address
from rail_model.messages.trackside import CallOn

SUPERVISED: Final = (Mode.FS, Mode.AD, Mode.OS, Mode.LS)
"""The modes in which a train runs on a movement authority."""
UNCONDITIONAL: Final = 0
"""The NID_EM of the dispatcher's stop. Conditional stops take the other numbers in turn."""
STOP_ALREADY_PASSED: Final = 3
"""The Q_EMERGENCYSTOP of a train that ignores a conditional stop."""


class Notice(NamedTuple):
    """A message that tells no place, to be repeated until it is acknowledged."""

    topic: str
    message: Value


class ConditionalStop(NamedTuple):
    number: int
    position: float


@dataclass(eq=False)
class Train:
    address: Address
    engine: int
    link: Link
    in_session: bool = False
    is_opening: bool = False
    """It has asked for a session, and has not yet said that it is established."""
    running_number: str | None = None
    length: float | None = None
    """None until the train data arrive."""
    top_speed: float = math.inf
    is_freight: bool = False
    axles: int | None = None
    mode: Mode = Mode.SB
    level: Level = Level.LEVEL_2
    nid_lrbg: int = UNKNOWN_LRBG
    location: Location | None = None
    told_parameters: bool = False
    wants_to_start: bool = False
    leaving: bool = False
    """It has been ordered to terminate its session."""
    overrides_at: float = -math.inf
    """The end of authority that the driver has chosen to pass."""
    authority: Authority | None = None
    call_on: CallOn | None = None
    """It stands until the authority reaches that far, or the mission ends."""
    held_by: str | None = None
    """What was last reported to limit its authority while it stood."""
    knowledge: Knowledge = field(default_factory=Knowledge)
    notices: dict[str, Value] = field(default_factory=dict)
    shortening_to: str | None = None
    """The marker of a request to shorten that awaits its answer."""
    stop_ordered: bool = False
    stop_answered: bool = False
    conditional_stop: ConditionalStop | None = None
    stops_used: list[int] = field(default_factory=list)
    """The NID_EM of the stops that the on-board may still hold."""
    to_revoke: list[int] = field(default_factory=list)
    conditional_stops: int = 0

    def use_stop(self, number: int) -> None:
        self.stops_used = [*(used for used in self.stops_used if used != number), number]
        self.to_revoke = [revoked for revoked in self.to_revoke if revoked != number]

    def notify(self, topic: str, number: Message, **fields: object) -> None:
        self.notices[topic] = {"NID_MESSAGE": number, **fields}

    def reply(self, number: Message, **fields: object) -> None:
        self.link.replies.append({"NID_MESSAGE": number, "M_ACK": 0, **fields})
