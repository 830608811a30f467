"""The ATO-TS as an actor: its sessions with trains (SUBSET-125 10.1), and its exchange with the TMS."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ato_ts.bearer import DirectBearer, Packet44Bearer
from ato_ts.constraints import Constraints
from ato_ts.delivery import Delivery
from ato_ts.journey import AreaJourney
from ato_ts.link import InvalidPacketError, Link, Stamp, with_header
from ato_ts.platforms import Platforms
from ato_ts.repository import Repository
from ato_ts.segments import Segment, SegmentAtlas
from ato_ts.status import read_automation, read_status
from protocol import PacketError, Value, ss126
from protocol.ato44 import PLATFORM_DATA
from protocol.ss126 import PacketNumber, PassStopDepart, RejectReason
from protocol.ss126.extensions import DRIVERLESS, as_version, named_by
from rail_model.actor import TMS, Actor, Address, Packet, ato_ts_address
from rail_model.infrastructure import AtoArea
from rail_model.messages import traffic
from rail_model.messages.relay import Bearer
from rail_model.messages.trackside import CrossingDetected, TrainLocated
from rail_model.network import Network
from rail_model.operation import Extension

SYSTEM_VERSION = (1, 1)
"""SUBSET-125 7.9.4.1."""
RESPONSE_TIMEOUT_S = 10
REPORTING_TIME_S = 5
REPEAT_AFTER_MS = 5_000
FORGET_AFTER_MS = 600_000
"""The standard sets no limit to a train's silence. One that returns later shakes hands again."""


@dataclass(slots=True, eq=False)
class _Session:
    train: str
    link: Link
    delivery: Delivery
    is_driverless: bool
    is_ending: bool = False
    repeat_ms: int | None = None


class AtoTrackside(Actor):
    """Serves the trains in one area of a network, in a `profile` of SUBSET-126 or over the `bearer` "packet-44".

    Events: handshake_rejected, session_opened, session_closed, journey_profile_sent, packet_disregarded, bad_packet.
    """

    def __init__(self, network: Network, area: AtoArea, *, profile: str = "b1", bearer: Bearer = "direct") -> None:
        super().__init__(ato_ts_address(network.nid_c, area.id))
        self._network = network
        self._area = area
        is_relayed = bearer == "packet-44"
        self._bearer = Packet44Bearer(network.nid_c, area.id) if is_relayed else DirectBearer(profile)
        self._packets = self._bearer.format
        self._platforms = Platforms(network) if is_relayed else None
        self._atlas = SegmentAtlas(network)
        self._constraints = Constraints(network)
        self._repository = Repository(network)
        self._journeys: dict[str, AreaJourney] = {}
        self._renumbered: dict[str, str] = {}
        """By later running number, the one by which the TMS knows the train."""
        self._served_elsewhere: defaultdict[str, set[int]] = defaultdict(set)
        self._links: dict[int, Link] = {}
        self._sessions: dict[int, _Session] = {}
        """Like the links, by NID_ENGINE."""
        self._sessions_of_train: dict[str, list[_Session]] = {}
        self._repeats: list[tuple[int, int]] = []
        self._silences: list[tuple[int, int]] = []
        """Both are heaps of a time and an engine."""
        self._handlers: dict[int, Callable[[int, _Session, Value], None]] = {
            PacketNumber.JOURNEY_PROFILE_REQUEST: self._answer_journey_request,
            PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT: self._take_acknowledgement,
            PacketNumber.SEGMENT_PROFILE_REQUEST: self._answer_segment_request,
            PacketNumber.STATUS_REPORT: self._take_status_report,
            PacketNumber.SESSION_TERMINATION: self._take_termination,
            PacketNumber.REPOSITORY_REQUEST: self._answer_repository_request,
            PacketNumber.AUTOMATION_REPORT: self._take_automation_report,
        }

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, Packet):
            self._receive_packet(now_ms, sender, payload)
        elif sender == TMS:
            self._hear_of_train(now_ms, payload)
            self._hear_of_line(now_ms, payload)
        self._set_deadline()

    def wake(self, now_ms: int) -> None:
        while self._silences and self._silences[0][0] <= now_ms:
            self._check_silence(now_ms, self._links[heapq.heappop(self._silences)[1]])
        while self._repeats and self._repeats[0][0] <= now_ms:
            due_ms, engine = heapq.heappop(self._repeats)
            if (session := self._sessions.get(engine)) and session.repeat_ms == due_ms:
                self._repeat(now_ms, session)
        self._set_deadline()

    # From the TMS

    def _hear_of_train(self, now_ms: int, message: object) -> None:
        match message:
            case TrainLocated(running_number=train) if train in self._journeys:
                self._journeys[train].locate(message.position, message.length)
            case traffic.Journey(train):
                self._renumbered.update(dict.fromkeys(message.later_numbers, train))
                if train in self._journeys:
                    self._journeys[train].replace(message)
                else:
                    self._journeys[train] = AreaJourney(self._atlas, self._constraints, self._area.id, message)
                self._update(now_ms, self._sessions_of_train.get(train, ()))
            case traffic.JourneyEnded(train):
                self._journeys.pop(train, None)
                self._served_elsewhere.pop(train, None)
            case traffic.SessionChanged(train, trackside, established=True):
                self._served_elsewhere[train].add(trackside)
            case traffic.SessionChanged(train, trackside) if train in self._served_elsewhere:
                self._served_elsewhere[train].discard(trackside)
            case traffic.Continue(train, halt):
                for session in self._sessions_of_train.get(train, ()):
                    if session.is_driverless:
                        self._transmit(now_ms, session.link, PacketNumber.CONTINUE_ORDER, {"N_Halt": halt})
            case traffic.EndSession(train):
                for session in self._sessions_of_train.get(train, ()):
                    session.is_ending = True
                    self._repeat(now_ms, session)

    def _hear_of_line(self, now_ms: int, message: object) -> None:
        match message:
            case traffic.TimeZone(utc_offset):
                self._atlas.set_utc_offset(utc_offset)
            case traffic.Constraint():
                self._constraints.impose(message)
            case traffic.ConstraintLifted(name):
                self._constraints.lift(name)
            case CrossingDetected(crossing, protected=True):
                self._atlas.unprotected_crossings.discard(crossing)
            case CrossingDetected(crossing):
                self._atlas.unprotected_crossings.add(crossing)
            case _:
                return
        self._update(now_ms, self._sessions.values())

    # From trains

    def _receive_packet(self, now_ms: int, sender: Address, packet: Packet) -> None:
        try:
            connection, value = self._bearer.read(sender, packet)
        except (PacketError, InvalidPacketError) as error:
            self.reject(sender, packet, error)
            return
        if value is None:
            return
        number = value["NID_PACKET_ATO"]
        try:
            if not self._dispatch(now_ms, connection, value):
                self.disregard(sender, packet, f"packet {number}: engine {value['NID_ENGINE']} has no session")
        except InvalidPacketError as error:
            self.reject(sender, packet, f"packet {number}: {error}")

    def _dispatch(self, now_ms: int, sender: Address, packet: Value) -> bool:
        """False without a session. The train may not know yet, and it terminates even a mere request (table 9)."""
        number, engine = packet["NID_PACKET_ATO"], packet["NID_ENGINE"]
        if number not in ss126.SENT_BY_TRAIN:
            raise InvalidPacketError("only an ATO-TS sends it (10.1.1.3)")
        if packet["T_Timestamp_Seconds"] == ss126.UNDEFINED_SECONDS:
            raise InvalidPacketError("its timestamp is undefined")
        if number == PacketNumber.HANDSHAKE_REQUEST:
            self._shake_hands(now_ms, sender, packet)
        elif session := self._sessions.get(engine):
            session.link.admit(now_ms, sender, packet)
            self._handlers[number](now_ms, session, packet)
        elif any(other.link.address == sender for other in self._sessions.values()):
            raise InvalidPacketError(f"engine {engine} has no session, and its sender has another's (10.1.7.2 f)")
        else:
            return False
        return True

    def _shake_hands(self, now_ms: int, sender: Address, request: Value) -> None:
        engine, number = request["NID_ENGINE"], ss126.train_number_from_wire(request["NID_OPERATIONAL"])
        train = self._renumbered.get(number, number)
        if engine not in self._links:
            self._links[engine] = Link(engine)
            heapq.heappush(self._silences, (now_ms + FORGET_AFTER_MS, engine))
        link = self._links[engine]
        link.admit_handshake(now_ms, sender, request, RESPONSE_TIMEOUT_S)
        if earlier := self._sessions.get(engine):
            self._close(earlier, "new handshake")
        if rejection := self._rejection(train, request):
            self._transmit(now_ms, link, PacketNumber.HANDSHAKE_REJECT, rejection)
            self.report("handshake_rejected", train=train, reason=_words(rejection["Q_Reject_Reason"].name))
            return
        agreed = self._common_extensions(train, request)
        session = self._sessions[engine] = _Session(train, link, Delivery(self._packets), DRIVERLESS in agreed)
        self._sessions_of_train.setdefault(train, []).append(session)
        acknowledgement = {
            "NID_C": self._network.nid_c,
            "NID_ATOTS": self._area.id,
            "M_ATO_Version": as_version(agreed) if agreed else ss126.version_to_wire(*SYSTEM_VERSION),
            "T_Timeout_ATOTS_Response": RESPONSE_TIMEOUT_S,
            "T_Reporting_Time": REPORTING_TIME_S,
        }
        self._transmit(now_ms, link, PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT, acknowledgement)
        of_the_tms = tuple(Extension(name) for name in agreed if name != DRIVERLESS)
        self.send(TMS, traffic.SessionChanged(train, self._area.id, established=True, extensions=of_the_tms))
        self.report("session_opened", train=train, engine=engine)

    def _common_extensions(self, train: str, request: Value) -> tuple[str, ...]:
        if not self._bearer.carries_extensions or train not in self._journeys:
            return ()
        offered = {name for version in request["versions"] for name in named_by(version["M_ATO_Version"])}
        accepted = (*self._journeys[train].extensions, *([DRIVERLESS] if self._repository.is_in_use else []))
        return tuple(extension for extension in accepted if extension in offered)

    def _rejection(self, train: str, request: Value) -> Value | None:
        """Who is in charge comes before the versions (10.1.3.11), but a handover skips that question (10.1.4.4)."""
        if not self._is_handover(train, request):
            in_charge = self._in_charge_of(train)
            if in_charge is None:
                return {"Q_Reject_Reason": RejectReason.TRACKSIDE_IN_CHARGE_UNKNOWN}
            if in_charge != self._area.id:
                reason = RejectReason.ANOTHER_TRACKSIDE_IN_CHARGE
                return {"Q_Reject_Reason": reason, "NID_C": self._network.nid_c, "NID_ATOTS": in_charge}
        majors = [ss126.version_from_wire(version["M_ATO_Version"])[0] for version in request["versions"]]
        return None if SYSTEM_VERSION[0] in majors else {"Q_Reject_Reason": RejectReason.INCOMPATIBLE_VERSIONS}

    def _is_handover(self, train: str, request: Value) -> bool:
        if "Q_Handover" in request:
            return bool(request["Q_Handover"])
        # The ktcs profile lacks the flag.
        journey = self._journeys.get(train)
        return bool(journey and journey.is_approaching and self._served_elsewhere.get(train))

    def _in_charge_of(self, train: str) -> int | None:
        """The area in which the front of the train is."""
        if train not in self._journeys:
            return None
        chainage = self._journeys[train].chainage
        return next((area.id for area in self._network.ato_areas if area.covers(chainage)), None)

    def _answer_journey_request(self, now_ms: int, session: _Session, request: Value) -> None:
        segment = None if request["NID_SP"] == ss126.UNDEFINED_ID else request["NID_SP"]
        if segment is None or request["NID_C"] == self._network.nid_c:
            answer = session.delivery.answer(self._journeys.get(session.train), segment)
        else:
            answer = {"Q_JP_Status": ss126.JourneyStatus.INVALID}
        self._send_journey_profile(now_ms, session, answer)

    def _take_acknowledgement(self, now_ms: int, session: _Session, packet: Value) -> None:
        date, seconds = packet["T_JP_Reference_Timestamp_Date"], packet["T_JP_Reference_Timestamp_Seconds"]
        session.delivery.acknowledge(Stamp(date, seconds, packet["N_JP_Reference_Packet_Counter"]))
        if not session.delivery.awaits_acknowledgement:
            self._update(now_ms, [session])  # a long revision comes in parts

    def _answer_segment_request(self, now_ms: int, session: _Session, request: Value) -> None:
        """10.1.7.23, in as many packets as it takes."""
        profiles = [self._segment_profile(wanted) for wanted in request["segments"]]
        self._send_platform_data(now_ms, session, request["segments"])
        while True:
            fitting = self._packets.how_many_fit(PacketNumber.SEGMENT_PROFILE, profiles)
            self._transmit(now_ms, session.link, PacketNumber.SEGMENT_PROFILE, {"segments": profiles[:fitting]})
            if not (profiles := profiles[fitting:]):
                return

    def _send_platform_data(self, now_ms: int, session: _Session, wanted: list[Value]) -> None:
        if self._platforms is None:
            return
        journey = self._journeys.get(session.train)
        for segment in filter(None, map(self._own_segment, wanted)):
            if data := self._platforms.describe(segment, journey.min_dwells if journey else {}):
                self._transmit(now_ms, session.link, PLATFORM_DATA, data)

    def _answer_repository_request(self, now_ms: int, session: _Session, request: Value) -> None:
        for wanted in request["segments"]:
            page = self._repository.page(self._own_segment(wanted), wanted["N_First_Entry"])
            self._transmit(now_ms, session.link, PacketNumber.REPOSITORY, {**wanted, **page})

    def _take_automation_report(self, now_ms: int, session: _Session, report: Value) -> None:
        self.send(TMS, read_automation(session.train, report, self._atlas))

    def _own_segment(self, wanted: Value) -> Segment | None:
        segment = self._atlas.by_id.get(wanted["NID_SP"])
        return segment if segment and (wanted["NID_C"], segment.area) == (self._network.nid_c, self._area.id) else None

    def _segment_profile(self, wanted: Value) -> Value:
        if segment := self._own_segment(wanted):
            return self._atlas.profile(segment)
        return {**wanted, "Q_SP_Status": ss126.SegmentStatus.INVALID}

    def _take_status_report(self, now_ms: int, session: _Session, report: Value) -> None:
        acknowledgement = {
            "T_STR_Reference_Timestamp_Date": report["T_Timestamp_Date"],
            "T_STR_Reference_Timestamp_Seconds": report["T_Timestamp_Seconds"],
            "N_STR_Reference_Packet_Counter": report["N_Packet_Counter"],
        }
        self._transmit(now_ms, session.link, PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT, acknowledgement)  # 7.7.1.8
        journey, delivery = self._journeys.get(session.train), session.delivery
        is_informed = delivery.is_vouched_for and not delivery.awaits_acknowledgement
        status = read_status(session.train, report, self._atlas, journey, is_informed=is_informed)
        self.send(TMS, status)
        if journey:
            if status.position is not None:
                journey.locate(status.position, status.length)
            if report["last_point"]["Q_Pass_Stop_Depart"] in (PassStopDepart.PASSED, PassStopDepart.DEPARTED):
                journey.leave_behind(report["last_point"]["NID_TP"])
            if not delivery.is_vouched_for:
                self._send_journey_profile(now_ms, session, delivery.restore(journey))

    def _take_termination(self, now_ms: int, session: _Session, packet: Value) -> None:
        self._close(session, _words(ss126.TerminationReason(packet["Q_Termination_Reason"]).name))

    # To trains

    def _update(self, now_ms: int, sessions: Iterable[_Session], *, repeat: bool = False) -> None:
        for session in sessions:
            if not session.is_ending and (journey := self._journeys.get(session.train)):
                self._send_journey_profile(now_ms, session, session.delivery.update(journey, repeat=repeat))

    def _repeat(self, now_ms: int, session: _Session) -> None:
        """Each repetition is a new packet, as the train would ignore an equal counter (10.1.7.2 c)."""
        if session.is_ending:
            self._transmit(now_ms, session.link, PacketNumber.SESSION_TERMINATION_REQUEST, {})
            self._repeat_later(now_ms, session)
        elif session.delivery.awaits_acknowledgement:
            self._update(now_ms, [session], repeat=True)

    def _send_journey_profile(self, now_ms: int, session: _Session, profile: Value | None) -> None:
        if profile is None:
            return
        stamp = self._transmit(now_ms, session.link, PacketNumber.JOURNEY_PROFILE, profile)
        status, segments = profile["Q_JP_Status"], [entry["NID_SP"] for entry in profile.get("segments", ())]
        self.report("journey_profile_sent", train=session.train, status=_words(status.name), segments=segments)
        if status in (ss126.JourneyStatus.UPDATE, ss126.JourneyStatus.OVERWRITE):
            session.delivery.note_sent(stamp, profile)
            self._repeat_later(now_ms, session)

    def _transmit(self, now_ms: int, link: Link, number: int, body: Value) -> Stamp:
        stamp = link.next_stamp(now_ms, number)
        self.outbox += self._bearer.write(link, with_header(number, link.running_number, link.engine, stamp, body))
        return stamp

    # Time

    def _repeat_later(self, now_ms: int, session: _Session) -> None:
        session.repeat_ms = now_ms + REPEAT_AFTER_MS
        heapq.heappush(self._repeats, (session.repeat_ms, session.link.engine))

    def _check_silence(self, now_ms: int, link: Link) -> None:
        if link.heard_ms + FORGET_AFTER_MS > now_ms:
            heapq.heappush(self._silences, (link.heard_ms + FORGET_AFTER_MS, link.engine))
            return
        if session := self._sessions.get(link.engine):
            self._close(session, "silence")
        del self._links[link.engine]
        self._bearer.forget(link)

    def _close(self, session: _Session, reason: str) -> None:
        del self._sessions[session.link.engine]
        self._sessions_of_train[session.train].remove(session)
        if not self._sessions_of_train[session.train]:
            del self._sessions_of_train[session.train]
            self.send(TMS, traffic.SessionChanged(session.train, self._area.id, established=False))
        self.report("session_closed", train=session.train, engine=session.link.engine, reason=reason)

    def _set_deadline(self) -> None:
        self.deadline_ms = min((heap[0][0] for heap in (self._repeats, self._silences) if heap), default=None)


def _words(name: str) -> str:
    return name.lower().replace("_", " ")
