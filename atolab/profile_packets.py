"""The SUBSET-126 packets in which our ATO-TS would give a train its whole journey."""

import datetime as dt
from collections.abc import Iterator

from ato_ts.constraints import Constraints
from ato_ts.delivery import Delivery
from ato_ts.journey import AreaJourney
from ato_ts.link import PacketFormat, Stamp, with_header
from ato_ts.segments import SegmentAtlas
from atolab.scenario.model import FIRST_ENGINE
from protocol import Value, ss126
from protocol.ss126 import JourneyStatus, PacketNumber
from rail_model.network import Network
from rail_model.timetable import Service, Timetable
from tms_stub.schedule import Schedule


def profile_packets(network: Network, timetable: Timetable, service: Service, profile: str) -> Iterator[bytes]:
    """The journey profiles of each ATO area on the way, and then the segment profiles that they refer to."""
    packets, atlas = PacketFormat(profile), SegmentAtlas(network)
    noon = timetable.local(12 * 3600)
    standard_time = (noon.utcoffset() or dt.timedelta()) - (noon.dst() or dt.timedelta())
    atlas.set_utc_offset(round(standard_time.total_seconds()))
    journey = Schedule.of(network, timetable, service).journey
    areas = network.ato_areas[:: journey.direction.sign]
    journeys = (AreaJourney(atlas, Constraints(network), area.id, journey) for area in areas)
    parts = [part for in_area in journeys for part in _journey_parts(in_area, packets)]
    ids = dict.fromkeys(entry["NID_SP"] for part in parts for entry in part["segments"])
    segments = _segment_parts([atlas.profile(atlas.by_id[number]) for number in ids], packets)

    train = ss126.train_number_to_wire(service.number)
    sent = ss126.time_to_wire(timetable.utc_ms(service.first_departure) // 1000)
    for number, bodies in ((PacketNumber.JOURNEY_PROFILE, parts), (PacketNumber.SEGMENT_PROFILE, segments)):
        for counter, body in enumerate(bodies, 1):
            yield packets.codec.encode(with_header(number, train, FIRST_ENGINE, Stamp(*sent, counter % 256), body))


def _journey_parts(journey: AreaJourney, packets: PacketFormat) -> Iterator[Value]:
    """Each part is asked for from the last segment of the one before (SUBSET-125 10.1.7.19)."""
    delivery, last = Delivery(packets), None
    while (part := delivery.answer(journey, last))["Q_JP_Status"] == JourneyStatus.VALID:
        yield part
        ends = any(point["Q_TP_Information"] for entry in part["segments"] for point in entry["timing_points"])
        if ends or last == part["segments"][-1]["NID_SP"]:
            return
        last = part["segments"][-1]["NID_SP"]


def _segment_parts(profiles: list[Value], packets: PacketFormat) -> Iterator[Value]:
    while profiles:
        fitting = packets.how_many_fit(PacketNumber.SEGMENT_PROFILE, profiles)
        yield {"segments": profiles[:fitting]}
        profiles = profiles[fitting:]
