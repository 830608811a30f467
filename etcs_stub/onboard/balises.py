"""Reading balise groups: their consistency (3.16.2) and linking (3.4.4)."""

from collections import deque
from typing import Final, NamedTuple

from etcs_stub.onboard.locating import Ruler
from etcs_stub.onboard.modes import PT, UNDER_AUTHORITY, Condition
from etcs_stub.onboard.position import Group, Origin
from etcs_stub.onboard.session import SYSTEM_VERSION, Error
from etcs_stub.onboard.state import Cause, Delivery, Link, State
from protocol import PacketError, Value, codec
from protocol.etcs import TrackPacket, check_balise_group, join_lrbg, split_lrbg, version_name, version_number
from rail_model.actor import Interface
from rail_model.messages.vehicle import BalisePassage
from rail_model.national_values import NationalValues

LONGEST_GAP_IN_GROUP: Final = 12.0  # SUBSET-040 4.1.1.2
_DETECTION_ZONE: Final = 1.3  # 3.16.2.3.1.1
_TRIP, _SERVICE_BRAKE = 0, 1  # Q_LINKREACTION
_DUPLICATES_PREVIOUS: Final = 2
_UNKNOWN_GROUP: Final = 16383


class Balise(NamedTuple):
    nid: int
    telegram: Value
    passage: BalisePassage


def named_groups(entries: list[Value], reference: Group) -> list[int]:
    """The identities in a list whose entries name their country only where it changes."""
    country, identities = split_lrbg(reference.nid)[0], []
    for entry in entries:
        country = entry.get("NID_C", country)
        identities.append(join_lrbg(country, entry["NID_BG"]))
    return identities


def store_linking(state: State, packet: Value, reference: Group, shift: float) -> None:
    """Packet 5. Its distances also relocate to any group that the train has passed since `reference`."""
    position, announced = state.position, []
    entries = Ruler(Origin(shift), packet).entries("links", "D_LINK")
    for nid, (distance, entry) in zip(named_groups(packet["links"], reference), entries, strict=True):
        if entry["NID_BG"] == _UNKNOWN_GROUP:
            break  # repositioning belongs to level 1
        announced.append(Link(nid, distance, entry["Q_LOCACC"], entry["Q_LINKORIENTATION"], entry["Q_LINKREACTION"]))
    if relocation := position.apply_linking(reference, {link.nid: link.location for link in announced}):
        state.relocate(relocation)
    assert position.solr is not None
    links = (link._replace(location=reference.location + link.location) for link in announced)
    state.links = deque(
        link
        for link in links
        if link.nid != position.solr.nid
        and link.location > position.solr.location
        and (link.location + link.accuracy >= position.min_antenna or link.nid == state.group_being_read)
    )


def _composed(telegrams: list[Value]) -> list[Value]:
    """Of two duplicates the later received counts, unless it alone has default information (3.16.2.4.8)."""

    def is_default(packets: list[Value]) -> bool:
        return any(packet["NID_PACKET"] == TrackPacket.DEFAULT_INFORMATION for packet in packets)

    by_place: dict[int, list[Value]] = {}
    for telegram in telegrams:
        place = telegram["N_PIG"] - (telegram["M_DUP"] == _DUPLICATES_PREVIOUS)
        if place not in by_place or is_default(by_place[place]) or not is_default(telegram["packets"]):
            by_place[place] = telegram["packets"]
    return [packet for place in sorted(by_place) for packet in by_place[place]]


class BaliseReader:
    """Gathers the telegrams of a group. The messages that pass its checks appear in `accepted`."""

    def __init__(self, state: State) -> None:
        self.accepted: list[Delivery] = []
        self.last_balises: deque[Balise] = deque(maxlen=2)
        self.first_possible_location: float | None = None
        """Of the group that was just found where linking expected it."""
        self._state = state
        self._codec = codec(Interface.BALISE)
        self._group: list[Balise] = []
        self._reading_until: float | None = None
        self._missed_in_a_row = 0

    def read(self, passage: BalisePassage) -> None:
        """Raises `PacketError` for a telegram that does not decode, after taking note of it."""
        state = self._state
        if state.position.speed < 0:
            return  # 3.14.3.6
        self._missed_in_a_row = 0
        if passage.data:
            self._check_version(passage.data[0] & 0x7F)
        if self._reading_until is not None and passage.distance > self._reading_until:
            self._finish()
        self._reading_until = passage.distance + LONGEST_GAP_IN_GROUP
        telegram = self._codec.decode(passage.data)
        balise = Balise(join_lrbg(telegram["NID_C"], telegram["NID_BG"]), telegram, passage)
        if self._group and self._group[0].nid != balise.nid:
            self._finish()
            self._reading_until = passage.distance + LONGEST_GAP_IN_GROUP
        self._group.append(balise)
        self.last_balises.appendleft(balise)
        state.group_being_read = balise.nid
        if len(self._group) > telegram["N_TOTAL"]:
            self._finish()

    def watch(self) -> None:
        """Notice the balises and groups that have not come."""
        state, position = self._state, self._state.position
        if self._reading_until is not None:
            if position.odometer > self._reading_until:
                self._finish()
            return
        while (
            state.links and position.min_antenna > state.links[0].location + state.links[0].accuracy + _DETECTION_ZONE
        ):
            link = state.links.popleft()
            if state.mode in UNDER_AUTHORITY:
                self._react(link, Error.LINKING, "missed")
                self._missed_in_a_row += 1
                if self._missed_in_a_row > 1:
                    state.errors.append(Error.DOUBLE_LINKING)
                    state.brake(Cause.BALISE_DETECTION)  # 3.16.2.7.1.1

    def _check_version(self, m_version: int) -> None:
        """A telegram of these versions is ignored, and so is no fault of its group (3.17.3.5 a, d and e)."""
        too_high = m_version >> 4 > version_number(SYSTEM_VERSION) >> 4
        if too_high:
            self._state.raised.add(Condition.VERSION_TOO_HIGH)
        if too_high or not m_version >> 4:
            raise PacketError("M_VERSION", 1, f"system version {version_name(m_version)} is not supported")

    def _finish(self) -> None:
        state, balises = self._state, self._group
        self._group, self._reading_until, state.group_being_read = [], None, None
        if not balises:
            self._refuse_unannounced([], Error.UNLINKED_GROUP, "no telegram decodes")  # 3.16.2.2.1
            return
        group, telegrams = self._as_group(balises), [balise.telegram for balise in balises]
        linked = bool(telegrams[0]["Q_LINK"])
        checked = linked and bool(state.links) and state.mode in UNDER_AUTHORITY
        link = self._announcement(group, checked) if linked else None
        if checked and link is None:
            return  # 3.4.4.4.2
        if faults := check_balise_group(telegrams, announced=link is not None):
            if checked and link:
                self._react(link, Error.LINKED_GROUP, str(faults[0]))
            else:
                self._refuse_unannounced(telegrams, Error.LINKED_GROUP if linked else Error.UNLINKED_GROUP, faults[0])
        elif link is None or not checked or self._is_as_announced(group, link):
            if linked:
                self._relocate(group, link)
            self._accept(group, telegrams)

    def _as_group(self, balises: list[Balise]) -> Group:
        first, last = balises[0].telegram["N_PIG"], balises[-1].telegram["N_PIG"]
        nid, telegram, passage = min(balises, key=lambda balise: balise.telegram["N_PIG"])
        nominal, accuracy = None if first == last else first < last, self._state.national.q_nvlocacc
        return Group(
            nid, nominal, passage.distance, passage.uncertainty, accuracy, passage.passed_ms, telegram["N_PIG"]
        )

    def _announcement(self, group: Group, checked: bool) -> Link | None:
        """Take the group's link. Those before it have been missed (3.16.2.3.1 c)."""
        links = self._state.links
        if all(link.nid != group.nid for link in links):
            return None
        while (link := links.popleft()).nid != group.nid:
            if checked:
                self._react(link, Error.LINKING, "missed")
        return link

    def _is_as_announced(self, group: Group, link: Link) -> bool:
        state, position = self._state, self._state.position
        window = link.accuracy + position.doubt_against(position.solr, group.uncertainty)
        if abs(group.odometer + position.offset - link.location) > window:
            self._react(link, Error.LINKING, "outside its expectation window")
            return False
        if group.nominal is not None and group.nominal != link.nominal:
            state.raised.add(Condition.GROUP_IN_WRONG_DIRECTION)
            self._note(link.nid, Error.LINKING, "passed in the wrong direction")
            return False
        self.first_possible_location = link.location - link.accuracy
        return True

    def _relocate(self, group: Group, link: Link | None) -> None:
        state = self._state
        if link:
            group.accuracy = link.accuracy
            group.nominal = bool(link.nominal) if group.nominal is None else group.nominal
        state.relocate(state.position.pass_group(group, link.location if link else None))
        state.track.drop_far_behind(state.position)

    def _accept(self, group: Group, telegrams: list[Value]) -> None:
        state = self._state
        if state.retained.countries and telegrams[0]["NID_C"] not in state.retained.countries:
            state.set_national(NationalValues(), frozenset())  # 3.18.2.5
        self.accepted.append(Delivery({"packets": _composed(telegrams)}, group, state.now_ms))

    def _react(self, link: Link, error: Error, cause: str) -> None:
        self._note(link.nid, error, cause)
        if link.reaction == _TRIP:
            self._state.raised.add(Condition.LINKING_REACTION)
        elif link.reaction == _SERVICE_BRAKE:
            self._state.brake(Cause.LINKING)

    def _refuse_unannounced(self, telegrams: list[Value], error: Error, cause: object) -> None:
        """3.16.2.4.4 and 3.16.2.5.1"""
        self._note(join_lrbg(telegrams[0]["NID_C"], telegrams[0]["NID_BG"]) if telegrams else None, error, str(cause))
        numbers = {packet["NID_PACKET"] for telegram in telegrams for packet in telegram["packets"]}
        if TrackPacket.CONSISTENCY_REACTION_INHIBITION not in numbers and self._state.mode is not PT:  # 4.4.14.1.9
            self._state.brake(Cause.BALISE_MESSAGE)

    def _note(self, nid: int | None, error: Error, cause: str) -> None:
        self._state.errors.append(error)
        self._state.report("etcs_balise_error", group=None if nid is None else split_lrbg(nid)[1], cause=cause)
