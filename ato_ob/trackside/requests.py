"""Asks one ATO-TS for journey and segment profiles, and takes what it sends (10.1.7.4 to 10.1.7.25)."""

from ato_ob.driving.interface import Report
from ato_ob.journey.profiles import Entry, Id, read_entries
from ato_ob.journey.store import JourneyStore
from ato_ob.links import InvalidPacketError
from ato_ob.trackside.channel import Stamp
from ato_ob.trackside.session import Session
from protocol import Value
from protocol.ss126 import JourneyStatus, PacketNumber

FRUITLESS_PAUSE_MS = 30_000
"""Ours: how long to wait after an answer that brought the journey no further."""


class ProfileRequests:
    """It lasts from one handshake to the next."""

    def __init__(self, session: Session, store: JourneyStore, report: Report) -> None:
        self._session = session
        self._store = store
        self._report = report
        self._asked_from: Id | None = None
        self._refused: set[Id] = set()
        """Segments from which the ATO-TS would not send a journey."""
        self._unavailable = False
        self._not_before_ms = 0
        self._is_stale = session.trackside in store.legs
        """The leg stems from an earlier session, and updates may have been lost with that."""

    def ask(self, now_ms: int, *, needs_more: bool) -> None:
        session, store = self._session, self._store
        if not session.awaits(PacketNumber.SEGMENT_PROFILE) and (missing := store.missing_segments(session.trackside)):
            session.request_segments(now_ms, missing)  # 10.1.7.21
        if self._unavailable or now_ms < self._not_before_ms or session.awaits(PacketNumber.JOURNEY_PROFILE):
            return
        if (starts := self._starts(needs_more)) is not None:
            self._asked_from = next((segment for segment in starts if segment not in self._refused), None)
            session.request_journey(now_ms, self._asked_from)

    def _starts(self, needs_more: bool) -> list[Id] | None:
        """The segments to ask from, the best first; None if there is nothing to ask."""
        store, trackside = self._store, self._session.trackside
        leg = store.legs.get(trackside)
        if leg is None:
            if contact := store.leads_to(trackside):
                return [contact.segment]
            return None if self._session.accepting or (store.legs and not needs_more) else []
        if not (needs_more or self._is_stale) or store.ends_with(trackside):  # 10.1.7.6, 10.1.7.20
            return None
        if self._is_stale:
            return [leg[0].id]
        if not store.knows_last_segment(trackside) or store.contact_beyond(trackside):
            return None
        return [leg[-1].id, leg[0].id]

    def take_journey(self, now_ms: int, packet: Value) -> None:
        """10.1.7.19."""
        session, status, entries = self._session, JourneyStatus(packet["Q_JP_Status"]), read_entries(packet)
        if status in (JourneyStatus.VALID, JourneyStatus.UPDATE) and not entries:
            raise InvalidPacketError("packet 4: the journey profile lists no segment (10.1.7.9)")
        if len({entry.id for entry in entries}) < len(entries):
            raise InvalidPacketError("packet 4: the journey profile lists a segment twice (10.1.7.12)")
        self._report(
            "journey_profile",
            trackside=str(session.trackside),
            status=status.name.lower(),
            segments=[entry.id.number for entry in entries],
        )
        was_awaited = session.awaits(PacketNumber.JOURNEY_PROFILE)
        session.note_journey()
        self._unavailable = status is JourneyStatus.UNAVAILABLE
        if status is JourneyStatus.INVALID:
            self._take_refusal(now_ms)
        elif status is JourneyStatus.VALID:
            self._take_answer(now_ms, entries, whole=was_awaited and self._asked_from is None)
        elif status is not JourneyStatus.UNAVAILABLE:
            session.channel.send(now_ms, PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT, Stamp.of(packet).fields("JP"))
            self._take_revision(entries, overwrites=status is JourneyStatus.OVERWRITE)

    def take_segments(self, now_ms: int, packet: Value) -> None:
        self._session.note_segments(now_ms, packet["segments"])
        self._store.take_segments(packet["segments"])

    def _take_refusal(self, now_ms: int) -> None:
        if self._asked_from is None:
            self._not_before_ms = now_ms + FRUITLESS_PAUSE_MS
        else:
            self._refused.add(self._asked_from)

    def _take_answer(self, now_ms: int, entries: list[Entry], *, whole: bool) -> None:
        leg = self._store.legs.get(self._session.trackside)
        if leg and leg[-1].id == entries[-1].id and not self._is_stale:
            self._not_before_ms = now_ms + FRUITLESS_PAUSE_MS
        self._refused.clear()
        self._is_stale = False
        if self._joins_journey:
            self._store.take_journey(self._session.trackside, entries, replaces=whole)

    def _take_revision(self, entries: list[Entry], *, overwrites: bool) -> None:
        self._not_before_ms = 0
        if overwrites:
            self._store.discard_all()
            self._is_stale = False
        if entries and (overwrites or self._joins_journey):
            self._store.take_journey(self._session.trackside, entries)

    @property
    def _joins_journey(self) -> bool:
        """What lies beyond a border is of no use while the way there is unknown. It is asked for again later."""
        store, trackside = self._store, self._session.trackside
        return not self._session.accepting or trackside in store.legs or bool(store.leads_to(trackside))
