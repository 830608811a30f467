"""A scripted train and TMS that talk to ATO tracksides, and the line and journey that the tests use."""

from collections import Counter
from dataclasses import replace

from ato_ts import AtoTrackside
from protocol import codec, ss126
from protocol.ss126 import JourneyStatus, PacketNumber
from rail_model.actor import TMS, Interface, Packet
from rail_model.infrastructure import Direction
from rail_model.messages.traffic import CallKind, Journey, JourneyCall
from tests.tms.lines import single_track

START_MS = 1_767_600_000_000
"""2026-01-05 08:00 UTC."""
LINE = single_track(loops=2)
TRACKS = ("line0", "main1", "line1", "main2", "line2")


def journey(train="1", stations=("S0", "S1", "S2", "S3"), tracks=TRACKS, direction=Direction.UP, **changes):
    """A call every 300 s with 30 s of dwell. `changes` gives other details by station."""
    times = {name: START_MS + 300_000 * n for n, name in enumerate(stations)}
    calls = (JourneyCall(name, "1", CallKind.STOP, ms - 30_000, ms, min_dwell=15) for name, ms in times.items())
    return Journey(train, direction, tracks, tuple(replace(call, **changes.get(call.station, {})) for call in calls))


def points_of(profile):
    return [point for entry in profile["segments"] for point in entry["timing_points"]]


def ids_of(profile):
    return [entry["NID_SP"] for entry in profile["segments"]]


class Site:
    """One ATO-TS with its clock."""

    def __init__(self, profile, network=LINE, area=0):
        self.profile, self.codec = profile, codec("ss126", profile=profile)
        self.trackside = AtoTrackside(network, network.ato_areas[area], profile=profile)
        self.now_ms = START_MS
        self.to_tms, self.sizes = [], []

    def tell(self, message):
        """As the TMS. Like the others, it returns the packets that the ATO-TS then sends."""
        return self.deliver(TMS, message)

    def deliver(self, sender, payload):
        self.trackside.receive(self.now_ms, sender, payload)
        return self._sent()

    def wait(self, seconds):
        self.now_ms, sent = self.now_ms + round(seconds * 1000), []
        while (deadline := self.trackside.deadline_ms) is not None and deadline <= self.now_ms:
            self.trackside.wake(deadline)
            sent += self._sent()
        return sent

    def reported(self, kind):
        return [event.details for event in self.trackside.events if event.kind == kind]

    def _sent(self):
        outbox, self.trackside.outbox = self.trackside.outbox, []
        self.to_tms += [message for receiver, message in outbox if receiver == TMS]
        packets = [(receiver, packet.data) for receiver, packet in outbox if receiver != TMS]
        self.sizes += [len(data) for _, data in packets]
        return [{**self.codec.decode(data), "to": receiver} for receiver, data in packets]


class Train:
    """`held` is its copy of the journey profile, kept as SUBSET-125 10.1.7.17 and 10.1.7.19 say."""

    def __init__(self, site, number="1", engine=7):
        self.site, self.number, self.engine, self.address = site, number, engine, f"train {engine}"
        self.held = []
        self._counters = Counter()

    def encode(self, number, **body):
        self._counters[number] += 1
        date, seconds = ss126.time_to_wire(self.site.now_ms // 1000)
        header = {
            "NID_PACKET_ATO": number,
            "NID_OPERATIONAL": ss126.train_number_to_wire(self.number),
            "NID_ENGINE": self.engine,
            "T_Timestamp_Date": date,
            "T_Timestamp_Seconds": seconds,
            "N_Packet_Counter": self._counters[number] % 256,
        }
        return Packet(Interface.SS126, self.site.codec.reference_encode(header | body, strict=False))

    def send(self, number, **body):
        return self.site.deliver(self.address, self.encode(number, **body))

    def shake_hands(self, versions=(0x0101,), handover=False, **header):
        listed = [{"M_ATO_Version": version} for version in versions]
        (answer,) = self.send(PacketNumber.HANDSHAKE_REQUEST, versions=listed, Q_Handover=int(handover), **header)
        return answer

    def ask_journey(self, segment=ss126.UNDEFINED_ID, nid_c=1):
        (answer,) = self.send(PacketNumber.JOURNEY_PROFILE_REQUEST, NID_C=nid_c, NID_SP=segment)
        self.take(answer)
        return answer

    def ask_segments(self, ids, nid_c=1):
        batches = ([{"NID_C": nid_c, "NID_SP": n} for n in ids[start : start + 31]] for start in range(0, len(ids), 31))
        answers = [p for batch in batches for p in self.send(PacketNumber.SEGMENT_PROFILE_REQUEST, segments=batch)]
        return [segment for answer in answers for segment in answer["segments"]]

    def fetch_all(self):
        """The whole journey, part by part. Returns the parts."""
        parts = [self.ask_journey()]
        while parts[-1]["Q_JP_Status"] == JourneyStatus.VALID and not points_of(parts[-1])[-1]["Q_TP_Information"]:
            assert len(parts) < 500
            parts.append(self.ask_journey(self.held[-1]["NID_SP"]))
        return parts

    def take(self, profile):
        if entries := profile.get("segments"):
            known = [] if profile["Q_JP_Status"] == JourneyStatus.OVERWRITE else ids_of({"segments": self.held})
            first = entries[0]["NID_SP"]
            assert first in known or not known, "the profile does not join what the train holds"
            self.held = self.held[: known.index(first) if known else 0] + entries

    def acknowledge(self, profile):
        return self.send(
            PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT,
            T_JP_Reference_Timestamp_Date=profile["T_Timestamp_Date"],
            T_JP_Reference_Timestamp_Seconds=profile["T_Timestamp_Seconds"],
            N_JP_Reference_Packet_Counter=profile["N_Packet_Counter"],
        )

    def accept(self, revisions):
        """Take and acknowledge revisions, and whatever follows them. Returns them all."""
        revisions = list(revisions)
        for revision in revisions:
            self.take(revision)
            revisions += self.acknowledge(revision)
        return revisions

    def report(self, segment=ss126.UNDEFINED_ID, cm=ss126.UNDEFINED_POSITION, last=None, estimates=(), **more):
        point, progress = last or (ss126.UNDEFINED_ID, ss126.PassStopDepart.UNDEFINED)
        body = {
            "M_ATO_State": ss126.AtoState.EG,
            "Q_STR_Indicators": 0,
            "V_TRAIN_ATO": 72,
            "L_TRAIN": 100,
            "DRIVER_ID": "A1",
            "position": {"NID_C": 1, "NID_SP": segment, "D_Sending_Position": cm},
            "last_point": {"NID_C": 1, "NID_TP": point, "Q_Pass_Stop_Depart": progress, "Q_Accurate_Stopping": 1},
            "estimates": list(estimates),
        }
        return self.send(PacketNumber.STATUS_REPORT, **body | more)
