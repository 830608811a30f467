"""Which journey profiles a train is sent during one session, so that its copy stays true (SUBSET-125 10.1.7)."""

import math
from typing import NamedTuple

from ato_ts.journey import AreaJourney, Entry
from ato_ts.link import InvalidPacketError, PacketFormat, Stamp
from protocol import Value
from protocol.ss126 import JourneyStatus, PacketNumber

PASSING_POINT_BYTES = 11
REMEMBERED_STAMPS = 16


class _Revision(NamedTuple):
    """An update or overwrite from the running position `start` on."""

    start: float
    overwrites: bool


class Delivery:
    """Each method returns the body of the Journey Profile packet to send.

    At most one revision awaits its acknowledgement. A later one takes it in, so the order of losses does not matter.
    """

    def __init__(self, packets: PacketFormat) -> None:
        self._packets = packets
        self._held: list[Entry] = []
        """What the train holds once everything sent has arrived."""
        self._horizon = -math.inf
        """How far the train expects to be kept informed without asking."""
        self._unacknowledged: _Revision | None = None
        self._latest_revision: Value | None = None
        self._stamps: dict[Stamp, bool] = {}
        """Of the latest revisions sent, each with whether it is a copy of the very latest."""
        self.is_vouched_for = False
        """Nothing that the train holds stems from an earlier session."""

    @property
    def awaits_acknowledgement(self) -> bool:
        return self._unacknowledged is not None

    def answer(self, journey: AreaJourney | None, segment: int | None) -> Value:
        """The answer to a request from a segment on, or from the train's position (10.1.7.5, 10.1.7.19 a to c)."""
        entries = journey.entries() if journey else []
        if segment is None:
            self._held, self._unacknowledged, self.is_vouched_for = [], None, True
            self._horizon = -math.inf
        elif journey:
            whole = journey.entries(from_start=True)
            requested = next((entry for entry in whole if entry.segment == segment), None)
            was_sent = any(entry.segment == segment for entry in self._held)
            if requested is None or (self._held and not was_sent):
                return {"Q_JP_Status": JourneyStatus.INVALID}
            self.is_vouched_for |= not entries or requested.start <= entries[0].start
            entries = whole[whole.index(requested) :]
            if was_sent and entries == [requested] and not any(point.ends_journey for point in requested.points):
                entries = []  # the area ends here, and a profile must extend the journey (10.1.7.10)
        if journey is None or not any(entry.points for entry in entries):
            self._horizon = math.inf
            self.is_vouched_for |= journey is None
            return {"Q_JP_Status": JourneyStatus.UNAVAILABLE}
        return self._profile(JourneyStatus.VALID, journey, entries)

    def restore(self, journey: AreaJourney) -> Value | None:
        """Replace what a train kept from a lost session: it may have missed updates, and will not ask (10.1.7.20)."""
        self._held, self._horizon, self.is_vouched_for = [], math.inf, True
        entries = journey.entries()
        if not any(entry.points for entry in entries):
            return None
        # An overwrite before the border would also discard what the handing-over ATO-TS has sent.
        return self._revise(journey, entries, _Revision(entries[0].start, overwrites=not journey.is_approaching))

    def update(self, journey: AreaJourney, *, repeat: bool = False) -> Value | None:
        """A revision if the train's copy is out of date, or if the last one is to be repeated (10.1.7.16)."""
        first_held = self._held[0].start if self._held else -math.inf
        entries = [entry for entry in journey.entries() if entry.end > first_held]
        needed = self._first_difference(journey, entries)
        if needed is None and not repeat:
            return None
        revisions = [revision for revision in (needed, self._unacknowledged) if revision]
        if not revisions:
            return None
        overwrites = any(revision.overwrites for revision in revisions)
        return self._revise(journey, entries, _Revision(min(revisions).start, overwrites))

    def note_sent(self, stamp: Stamp, revision: Value) -> None:
        """The revision just returned went out under this stamp."""
        if revision != self._latest_revision:
            self._latest_revision, self._stamps = revision, dict.fromkeys(self._stamps, False)
        self._stamps[stamp] = True
        if len(self._stamps) > REMEMBERED_STAMPS:
            del self._stamps[next(iter(self._stamps))]

    def acknowledge(self, stamp: Stamp) -> None:
        """Any copy of the latest revision settles it, however slow the link. An earlier revision is no fault."""
        if stamp not in self._stamps:
            raise InvalidPacketError("no journey profile awaits an acknowledgement of that time and counter (10.1.7.3)")
        if self._stamps.pop(stamp):
            self._unacknowledged = self._latest_revision = None

    def _first_difference(self, journey: AreaJourney, entries: list[Entry]) -> _Revision | None:
        if not self._held and not any(entry.points for entry in entries):
            return None
        held = {entry.segment: entry for entry in self._held}
        for index, entry in enumerate(entries):
            if entry.start >= self._horizon:
                break
            if entry.segment not in held:
                # An update discards from its first segment on (10.1.7.17), which the train must therefore know.
                is_astray = index == 0 and bool(held) and not journey.is_approaching
                return _Revision(entries[max(index - 1, 0)].start, overwrites=is_astray)
            if journey.still_ahead(held[entry.segment]) != entry:
                return _Revision(entry.start, overwrites=False)
        if entries and any(entry.points and entry.start >= entries[-1].end for entry in self._held):
            return _Revision(entries[-1].start, overwrites=False)  # the rest has been withdrawn
        return None

    def _revise(self, journey: AreaJourney, entries: list[Entry], revision: _Revision) -> Value | None:
        if revision.overwrites:
            self._held = []
        else:
            entries = [entry for entry in entries if entry.end > revision.start]
        self._unacknowledged = revision if entries else None
        if not entries:
            return None
        return self._profile(JourneyStatus.OVERWRITE if revision.overwrites else JourneyStatus.UPDATE, journey, entries)

    def _profile(self, status: JourneyStatus, journey: AreaJourney, entries: list[Entry]) -> Value:
        """As many of the entries as one packet holds."""
        wire = map(journey.to_wire, entries)
        sent = entries[: self._packets.how_many_fit(PacketNumber.JOURNEY_PROFILE, wire, PASSING_POINT_BYTES)]
        is_split = len(sent) < len(entries)
        # The first entry may be known already, and each part must add a timing point (10.1.7.9, 10.1.7.10).
        if is_split and not any(entry.points for entry in sent[1:]):
            journey.add_passing_point(sent[-1].segment)
            sent[-1] = next(entry for entry in journey.entries(from_start=True) if entry.segment == sent[-1].segment)
        self._held = [*(entry for entry in self._held if entry.end <= sent[0].start), *sent]
        self._horizon = max(self._horizon, sent[-1].end) if is_split else math.inf
        return {"Q_JP_Status": status, "segments": [journey.to_wire(entry) for entry in sent]}
