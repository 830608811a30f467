"""With which ATO-TS the train has a session: calling, handing over and terminating (10.1.2 to 10.1.6)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ato_ob.driving.interface import Report
from ato_ob.etcs import Identity
from ato_ob.journey.profiles import Id
from ato_ob.journey.store import JourneyStore
from ato_ob.progress import STOPS_IN_SIGHT, Progress
from ato_ob.trackside.channel import Channel, Transmit
from ato_ob.trackside.requests import ProfileRequests
from ato_ob.trackside.session import CSE, CSR, CST, NCE, SYSTEM_VERSIONS, Cause, Session
from protocol import Value, ss126
from protocol.ss126 import PacketNumber, RejectReason, TerminationReason
from protocol.ss126.extensions import named_by

REJECTED_PAUSE_MS = 10_000
"""Ours: how long an ATO-TS that has rejected the train is left alone."""
MOST_SESSIONS = 2


@dataclass(eq=False)
class _Peer:
    session: Session
    requests: ProfileRequests
    owes_report: bool = False


class Sessions:
    """Those of one train running number."""

    def __init__(
        self,
        identity: Identity,
        home: Id,
        store: JourneyStore,
        progress: Progress,
        transmit: Transmit,
        report: Report,
        offered: frozenset[str] = frozenset(),
    ) -> None:
        self.extensions = frozenset[str]()
        """Those of the `offered` that were agreed in the latest handshake."""
        self._offered = offered
        self._identity = identity
        self._home = home
        self._store = store
        self._progress = progress
        self._transmit = transmit
        self._report = report
        self._peers: dict[Id, _Peer] = {}
        self._channels: dict[Id, Channel] = {}
        self._not_before_ms: dict[Id, float] = {}
        self._referred_to: Id | None = None
        self._dismissed = False
        """An ATO-TS has asked the train to go. It calls again only beyond a border, or after the cab was closed."""
        self._incompatible = False

    def take(self, now_ms: int, trackside: Id, packet: Value) -> bool:
        """Say whether a session takes the packet, and raise InvalidPacketError for an invalid one.

        One still on its way to a released connection is dropped.
        """
        peer, number = self._peers.get(trackside), packet["NID_PACKET_ATO"]
        if peer is None:
            return False
        session = peer.session
        session.channel.admit(packet)
        answers_handshake = number in (PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT, PacketNumber.HANDSHAKE_REJECT)
        if session.state is not (CSR if answers_handshake else CSE):
            return False
        match number:
            case PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT:
                session.take_report_acknowledgement(packet)
            case PacketNumber.JOURNEY_PROFILE:
                peer.requests.take_journey(now_ms, packet)
            case PacketNumber.SEGMENT_PROFILE:
                peer.requests.take_segments(now_ms, packet)
            case PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT:
                self._take_acknowledgement(now_ms, peer, packet)
            case PacketNumber.HANDSHAKE_REJECT:
                self._take_rejection(now_ms, session, packet)
            case PacketNumber.SESSION_TERMINATION_REQUEST:
                session.terminate(now_ms, Cause.TERMINATION_REQUESTED, TerminationReason.ASKED_BY_TRACKSIDE)
                self._not_before_ms[trackside], self._dismissed = math.inf, True
        self._forget_ended()
        return True

    def channels_with(self, extension: str) -> list[Channel]:
        """Those of the established sessions that have agreed to it."""
        sessions = (peer.session for peer in self._peers.values())
        return [session.channel for session in sessions if session.state is CSE and extension in session.extensions]

    def terminate_all(self, now_ms: int, cause: Cause, reason: TerminationReason) -> None:
        for peer in self._peers.values():
            peer.session.terminate(now_ms, cause, reason)
        self._peers.clear()
        if cause is Cause.NOT_IN_SERVICE and not self._incompatible:
            self._not_before_ms.clear()
            self._dismissed = False

    def leave(self, now_ms: int, trackside: Id) -> None:
        """The rear has left the last segment of an ATO-TS (10.1.4.5, 10.1.6.1 c)."""
        if peer := self._peers.pop(trackside, None):
            peer.session.terminate(now_ms, Cause.BORDER_LEFT, TerminationReason.LAST_SEGMENT_LEFT)
        for peer in self._peers.values():
            peer.session.accepting = False

    def maintain(self, now_ms: int, rear: float | None) -> None:
        """Open the sessions that are needed, watch their time-outs and fetch the journey."""
        progress = self._progress
        needs_more = progress.stops_in_sight < STOPS_IN_SIGHT
        for peer in self._peers.values():
            peer.session.supervise(now_ms, has_target=bool(progress.in_sight))  # one that is reached is not targeted
        if len(self._peers) == MOST_SESSIONS:
            self._watch_handover(now_ms, rear)
        self._forget_ended()
        if progress.journey_ended:
            return
        if not self._peers:
            self._call_first(now_ms)
        if needs_more and len(self._peers) < MOST_SESSIONS:
            self._call_beyond_border(now_ms)
        for peer in self._peers.values():
            if peer.session.state is CSE:
                peer.requests.ask(now_ms, needs_more=needs_more)

    def send_reports(self, now_ms: int, gist: object, compose: Callable[[int], Value], *, failed: bool) -> None:
        """7.7.1.1, 7.7.1.2. A report is due at once if its `gist` has changed."""
        store, passed_up_to = self._store, self._progress.passed_up_to
        for trackside, peer in self._peers.items():
            has_points_ahead = (
                trackside in store.legs and store.route.last_places.get(trackside, math.inf) > passed_up_to
            )
            peer.owes_report |= has_points_ahead or failed
            if peer.owes_report and peer.session.state is CSE and peer.session.is_report_due(now_ms, gist):
                peer.session.send_report(now_ms, gist, compose(now_ms))
                peer.owes_report = has_points_ahead

    def end_journey(self, now_ms: int, gist: object) -> None:
        """10.1.6.1 a, as soon as the ATO-TS knows of the arrival."""
        for peer in self._peers.values():
            if peer.session.state is CSR or not peer.owes_report or peer.session.has_reported(gist):
                peer.session.terminate(now_ms, Cause.END_OF_JOURNEY, TerminationReason.END_OF_JOURNEY)
        self._forget_ended()

    def _call_first(self, now_ms: int) -> None:
        """10.1.3.2, 10.1.3.13, 10.1.3.14."""
        if self._incompatible or self._dismissed:
            return
        if self._referred_to is None:
            self._call(now_ms, self._home, Cause.READY_TO_CALL)
        elif self._call(now_ms, self._referred_to, Cause.ANOTHER_IN_CHARGE):
            self._referred_to = None

    def _call_beyond_border(self, now_ms: int) -> None:
        """10.1.4.3, 10.1.4.6: only from the leg that the train is in."""
        current = next(iter(self._store.legs), None)
        contact = self._store.contact_beyond(current) if current else None
        if contact and contact.trackside not in self._peers:
            self._call(now_ms, contact.trackside, Cause.BORDER_AHEAD)

    def _call(self, now_ms: int, trackside: Id, cause: Cause) -> bool:
        if now_ms < self._not_before_ms.get(trackside, 0):
            return False
        if trackside not in self._channels:
            self._channels[trackside] = Channel(trackside, self._identity, self._transmit)
        session = Session(self._channels[trackside], self._report, self._offered, accepting=cause is Cause.BORDER_AHEAD)
        self._peers[trackside] = _Peer(session, ProfileRequests(session, self._store, self._report))
        session.change(now_ms, cause)
        return True

    def _watch_handover(self, now_ms: int, rear: float | None) -> None:
        store, (handing_over, accepting) = self._store, self._peers
        session = self._peers[accepting].session
        if handing_over not in store.legs:
            # An overwrite by the accepting ATO-TS has taken the border with it, so the route now starts there.
            is_beyond = accepting in store.legs and rear is not None and store.route.covers(rear)
            if is_beyond and self._peers[handing_over].session.state is not NCE:
                self.leave(now_ms, handing_over)
        elif store.knows_last_segment(handing_over) and not store.leads_to(accepting) and session.state is not NCE:
            session.terminate(now_ms, None, TerminationReason.HANDOVER_CANCELLED)  # 10.1.4.9
            store.discard_leg(accepting)

    def _take_acknowledgement(self, now_ms: int, peer: _Peer, packet: Value) -> None:
        agreed = named_by(version := packet["M_ATO_Version"])
        if ss126.version_from_wire(version)[0] in SYSTEM_VERSIONS or (agreed and agreed <= self._offered):  # 7.9.3.3
            self.extensions = peer.session.extensions = agreed
            peer.session.take_handshake(now_ms, packet)
            peer.requests = ProfileRequests(peer.session, self._store, self._report)
            self._dismissed = False
        else:
            self._give_up(now_ms, peer.session)

    def _take_rejection(self, now_ms: int, session: Session, packet: Value) -> None:
        self._not_before_ms[session.trackside] = now_ms + REJECTED_PAUSE_MS
        if packet["Q_Reject_Reason"] == RejectReason.INCOMPATIBLE_VERSIONS:
            self._give_up(now_ms, session)
        elif packet["Q_Reject_Reason"] == RejectReason.TRACKSIDE_IN_CHARGE_UNKNOWN:
            session.change(now_ms, Cause.NOBODY_IN_CHARGE)
        else:
            session.change(now_ms, Cause.ANOTHER_IN_CHARGE)
            if len(self._peers) == 1:
                self._referred_to = Id(packet["NID_C"], packet["NID_ATOTS"])

    def _give_up(self, now_ms: int, session: Session) -> None:
        """7.9.3.5, 10.1.3.12. No termination reason names the versions, so the nearest one is sent."""
        session.terminate(now_ms, Cause.INCOMPATIBLE, TerminationReason.ASKED_BY_TRACKSIDE)
        self._not_before_ms[session.trackside], self._incompatible = math.inf, True

    def _forget_ended(self) -> None:
        for trackside in [trackside for trackside, peer in self._peers.items() if peer.session.state in (NCE, CST)]:
            del self._peers[trackside]
