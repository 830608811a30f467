"""What a train must still be told, the most urgent first."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Final, NamedTuple

from etcs_stub.trackside.authority import Authority, Limit
from etcs_stub.trackside.authority_packets import AuthorityMessage, limit_packet, mode_packets
from etcs_stub.trackside.line import Line
from etcs_stub.trackside.link import Order
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.reference import Reference
from etcs_stub.trackside.restrictions import News, Restrictions, one_message_of
from etcs_stub.trackside.train import SUPERVISED, UNCONDITIONAL, ConditionalStop, Notice, Train
from protocol import Codec, Value
from protocol.etcs import Message, Mode
from rail_model.infrastructure import Direction, Marker

LONGEST_MESSAGE: Final = 500
"""In bytes (SUBSET-040 4.2.2.1)."""
_BYTES_PER_RESTRICTION: Final = 12
_SHORTEST_RENEWAL: Final = 50.0


class Revocation(NamedTuple):
    number: int


class Shortening(NamedTuple):
    marker: str


class Briefing(NamedTuple):
    """News of restrictions, and with them an edition of the authority unless that is None."""

    authority: Authority
    edition: int | None
    news: tuple[News, ...]


class Orders:
    def __init__(
        self, lines: Mapping[Direction, Line], markers: Mapping[str, Marker], restrictions: Restrictions, radio: Codec
    ) -> None:
        self._markers = markers
        self._lines = lines
        self._restrictions = restrictions
        self._radio = radio

    def standing(self, train: Train) -> Iterator[Order]:
        if not train.in_session:
            return
        yield from _stops(train)
        for topic, message in train.notices.items():
            if topic == "trip exit" or "trip exit" not in train.notices:
                yield Order(topic, Notice(topic, message), partial(_acknowledged, message))
        # Until these are acknowledged the on-board may reject all else (4.8.3, and 4.8.4 exception 1).
        if train.mode is Mode.TR or train.notices.keys() & {"train data", "trip exit", "orientation"}:
            return
        if train.mode in (*SUPERVISED, Mode.PT):
            for number in train.to_revoke:
                message = {"NID_MESSAGE": Message.EMERGENCY_STOP_REVOKED, "NID_EM": number}
                yield Order(f"revocation {number}", Revocation(number), partial(_acknowledged, message))
            if train.to_revoke:
                return  # 3.10.2.4
        authority, location = train.authority, train.location
        if authority is None or location is None or train.stop_ordered or train.conditional_stop:
            return
        if not authority.can_refer_to(location):
            return
        if train.shortening_to:
            write = partial(self._shortening, authority, location, train.shortening_to)
            yield Order("shortening", Shortening(train.shortening_to), write)
        elif briefing := self._briefing(train, authority, location):
            yield Order("briefing", briefing, partial(self._write_briefing, train, location, briefing))

    def _shortening(self, authority: Authority, location: Location, marker: str) -> Value:
        limit = Limit.at(self._markers[marker])
        reference = Reference.of(location, authority.limit.danger_point)
        packets = [limit_packet(reference, limit), *mode_packets(reference, authority, location)]
        return {"NID_MESSAGE": Message.SHORTEN_MA_REQUEST, "M_ACK": 0, "packets": packets}

    def _briefing(self, train: Train, authority: Authority, location: Location) -> Briefing | None:
        """An authority goes with the restrictions on its way, or after them if they do not fit (3.7.2.2)."""
        in_force, rear = self._restrictions.in_force(authority.direction), location.min_front - (train.length or 0)
        lacking = train.knowledge.lacks(in_force, rear, location.front, authority.limit.danger_point)
        news = one_message_of(lacking)
        if not authority.confirmed and len(news) == len(lacking) and self._has_room(train, authority, location, news):
            return Briefing(authority, authority.edition, news)
        return Briefing(authority, None, news) if news else None

    def _has_room(self, train: Train, authority: Authority, location: Location, news: tuple[News, ...]) -> bool:
        if not news:
            return True
        message = self._authority_message(train, authority, location).value
        size = len(self._radio.encode({**message, "T_TRAIN": 0, "M_ACK": 1, "NID_LRBG": train.nid_lrbg}))
        return size + _BYTES_PER_RESTRICTION * len(news) <= LONGEST_MESSAGE

    def _authority_message(self, train: Train, authority: Authority, location: Location) -> AuthorityMessage:
        return AuthorityMessage(self._lines[authority.direction], authority, location, train.length or 0)

    def _write_briefing(self, train: Train, location: Location, briefing: Briefing) -> Value:
        authority, edition, news = briefing
        if edition is None:
            packets = train.knowledge.tell(news, Reference.of(location, location.front))
            return _acknowledged({"NID_MESSAGE": Message.GENERAL, "packets": packets})
        message = self._authority_message(train, authority, location)
        message.value["packets"] += train.knowledge.tell(news, message.reference)
        authority.renew_at = location.front + max((message.complete_until - location.front) / 4, _SHORTEST_RENEWAL)
        return _acknowledged(message.value)


def _stops(train: Train) -> Iterator[Order]:
    """They have an answer of their own, message 147 (3.10.1.4)."""
    if train.mode in (Mode.TR, Mode.PT):
        return
    if train.stop_ordered and not train.stop_answered:
        message = {"NID_MESSAGE": Message.UNCONDITIONAL_EMERGENCY_STOP, "M_ACK": 0, "NID_EM": UNCONDITIONAL}
        yield Order("stop", UNCONDITIONAL, message.copy)
    if (stop := train.conditional_stop) and train.location:
        yield Order("conditional stop", stop, partial(_conditional_stop, stop, train.location))


def _conditional_stop(stop: ConditionalStop, location: Location) -> Value:
    reference = Reference.of(location, stop.position, stop.position)
    return {
        "NID_MESSAGE": Message.CONDITIONAL_EMERGENCY_STOP,
        "M_ACK": 0,
        "NID_EM": stop.number,
        "Q_SCALE": reference.scale,
        "D_REF": reference.shift,
        "Q_DIR": reference.q_dir,
        "D_EMERGENCYSTOP": reference.before(stop.position),
    }


def _acknowledged(message: Value) -> Value:
    return {**message, "M_ACK": 1}
